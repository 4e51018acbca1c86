"""When a run with no budget ends: once it has long found only the same optima again."""

import numpy as np

from manypeaks._methods.auto.state import SearchState
from manypeaks._methods.auto.zoom import Zoom

_LEAST_IDLE = 3000
"""Evaluations for each variable that must pass with no new optimum before the search ends."""
_LEAST_FRUITLESS = 150
"""Likewise, local searches. Both trade the length of every run against small basins missed."""

_WAIT_FOR_FORMULAS = 3
"""A formula is cheap, and a longer search allows its proof more effort."""
_WAIT_IF_CONSTRAINED, _FRUITLESS_IF_CONSTRAINED = 0.05, 30
"""Restoring a point to the constraints takes far longer than evaluating it, so there the wait is
cut to this share, and the descents decide: so many, or five times that if optima may be rare."""
_MOST_IF_CONSTRAINED = 60_000
_WAIT_IF_EASY, _FRUITLESS_IF_EASY, _EASY_HITS, _APART = 0.45, 15, 3, 0.05
"""The wait is cut to this share, and these searches, if each wanted optimum was reached so often,
no more others only once, and none lie closer than this share of the ranges."""
_ENOUGH_HITS, _CROWDED, _MOST_DOUBT = 16, 0.005, 4
"""The wait is up to so many times as long if a root has fewer hits, or optima lie closer."""


class StoppingRule:
    def __init__(self, state: SearchState) -> None:
        self._state, self._task, self._patience = state, state.task, state.settings.patience

    @property
    def least_evaluations(self) -> int:
        factor = _WAIT_FOR_FORMULAS if self._task.has_derivatives else 1
        return int(self._patience * _LEAST_IDLE * factor * self._task.dimension)

    def reason(self, zoom: Zoom | None) -> str | None:
        state, patience, now = self._state, self._patience, self._task.progress.effort
        last_find = state.last_find
        idle = now.spent - last_find.spent
        fruitless = state.searches * idle / max(now.spent, 1)
        is_easy = self._looks_easy()
        wait, searches = (_WAIT_IF_EASY, _FRUITLESS_IF_EASY) if is_easy else (1, _LEAST_FRUITLESS)
        share = 1.0
        if state.region.is_constrained and not self._task.seeks_roots:
            if now.spent > patience * _MOST_IF_CONSTRAINED:
                return "The search ended at its usual limit under constraints; a budget lifts that."
            share, is_rare = _WAIT_IF_CONSTRAINED, self._task.keep_local or self._doubt(zoom) > 1
            searches = _FRUITLESS_IF_CONSTRAINED * (5 if is_rare else 1 if is_easy else 2)
        needed = max(
            share * wait * self.least_evaluations,
            patience * (2 if share == 1 else 1) * last_find.spent,
        )
        is_overdue = self._task.is_restricted and idle > _MOST_DOUBT * needed  # Descents are long.
        if idle < needed or (fruitless < patience * searches and not is_overdue):
            return None
        if zoom is not None and zoom.has_work():
            return None
        if (
            not is_easy
            and idle < share * patience * _LEAST_IDLE * self._task.dimension * self._doubt(zoom)
        ):
            return None
        calls = now.calls - last_find.calls
        if not calls:
            return "The search ended by itself."
        return f"The search ended by itself: its last {calls:,} evaluations found nothing new."

    def _looks_easy(self) -> bool:
        """Whether a model that may be dear has a few optima, far apart, that turn up repeatedly."""
        task, checked, archive = self._task, self._task.progress.checked, self._state.archive
        if task.is_formula or checked is None or not checked.optima or checked.least_gap < _APART:
            return False
        if task.seeks_roots:
            return checked.least_hits >= 2 * _ENOUGH_HITS and not task.progress.has_met_undefined
        rare_poor_ones = np.count_nonzero(archive.hits == 1)
        least_hits = archive.hits[self._state.wanted()].min(initial=_EASY_HITS)
        return bool(len(archive) and least_hits >= _EASY_HITS and rare_poor_ones <= _EASY_HITS)

    def _doubt(self, zoom: Zoom | None) -> float:
        """An optimum that is rarely reached, or two close together, hint at hidden ones."""
        checked = self._task.progress.checked
        if checked is None or checked.sets:
            return 1
        if self._task.seeks_roots:
            return min(_ENOUGH_HITS / max(checked.least_hits, 1), _MOST_DOUBT)
        if checked.least_gap < _CROWDED and not (zoom and zoom.searches):
            return _MOST_DOUBT
        return 2 if checked.least_hits == 1 else 1
