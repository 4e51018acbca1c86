"""The answer of a run: the method's candidates, and then what the clean-up makes of them."""

import numpy as np

from manypeaks._answers.cleanup import Cleanup, cost_per_optimum
from manypeaks._answers.findings import CONFIRMED, NOTES, UNBOUNDED, UNCHECKED, Findings
from manypeaks._answers.message import closing_message, nothing_usable
from manypeaks._answers.optima import Optima
from manypeaks._answers.value_scale import ValueScale
from manypeaks._arrays import Bools, Floats
from manypeaks._ask_tell import Steps
from manypeaks._local import Polisher, Region
from manypeaks._methods import Candidates, Method
from manypeaks._problems import Objective

_RUNNERS_UP = 16
_COST_IF_ROUGH = 2000


class Answer:
    def __init__(
        self,
        method: Method[object],
        objective: Objective,
        value_scale: ValueScale,
        *,
        keep_all: bool,
        tol: float | None,
        clean_up: bool,
    ) -> None:
        self.inherited: tuple[Floats, Floats] | None = None
        """The optima of an earlier run, and their values."""
        self._method = method
        self._keep_all, self._tol, self._cleans_up = keep_all, tol, clean_up
        self._objective, self._value_scale = objective, value_scale
        self._problem = objective.problem
        self._cleanup: Cleanup | None = None
        self._cached: tuple[Candidates, Optima] | None = None

    def cleanup_cost(self) -> int:
        """A generous guess at the evaluations that the clean-up would take now."""
        count = len(self._worth_checking(runners_up=2))
        each = cost_per_optimum(self._problem.box.dimension) * (2 if self._method.polishes else 4)
        allowance = max(self._method.task.budget // 12, _COST_IF_ROUGH)
        return count * each + min(min(count, 8) * _COST_IF_ROUGH, allowance)

    def clean_up(self, rng: np.random.Generator) -> Steps[None]:
        region = self._method.task.region or Region(self._problem.box.dimension)
        polisher = Polisher(region, rng, self._value_scale.scale)
        self._cleanup = Cleanup(self._worth_checking(_RUNNERS_UP), polisher, self._objective)
        return self._cleanup.steps()

    def reopen(self) -> None:
        """Forget the clean-up, because the search goes on."""
        self._cleanup = None

    def so_far(self) -> Optima:
        if self._cleanup is not None:
            return self._select(self._cleanup.findings())[0]
        candidates = self._method.candidates()
        if self._cached is None or self._cached[0] is not candidates:
            found = self._gather(candidates, with_best=False)
            found.status[:] = CONFIRMED  # Every row is provisional, so none is singled out.
            self._cached = candidates, self._select(found, provisional=True)[0]
        return self._cached[1]

    def conclude(self, reason: str) -> tuple[Optima, bool, str]:
        """The final optima, whether they answer the question, and the closing message."""
        if self._value_scale.best_point is None:
            why = nothing_usable(self._problem, self._method.task.spent, self._objective.calls)
            return Optima.none(len(self._problem.box.names)), False, f"{why} {reason}"
        if self._cleanup is not None:
            found = self._cleanup.findings()
        else:
            found = self._gather(self._method.candidates(), with_best=False)
            if not len(found):
                found = self._gather(self._method.candidates(), with_best=True)
            if not self._cleans_up:
                found.status[:] = CONFIRMED
        optima, dropped = self._select(found, provisional=self._cleanup is None)
        notes = set(optima.notes)
        success = NOTES[UNBOUNDED] not in notes and notes != {NOTES[UNCHECKED]}
        message = closing_message(self._problem, optima, reason, dropped, self._near_tie(found))
        return optima, success, message

    def _near_tie(self, found: Findings) -> float | None:
        """By how little the next optimum is left out, if a model's own error could explain that."""
        if self._keep_all or self._tol is not None or self._problem.goal == "roots":
            return None
        is_left_out = ~found.is_global(None, self._method.task.tolerance)
        rivals = found.values[is_left_out & (found.status == CONFIRMED)]
        best = float(found.values.min(initial=np.inf))
        gap = float(rivals.min(initial=np.inf)) - best
        is_close = gap <= min(1e-3 * abs(best), 1e-4 * self._value_scale.scale)
        return gap if is_close and self._cleanup is not None else None

    def _gather(self, candidates: Candidates, *, with_best: bool) -> Findings:
        extras = [] if self.inherited is None else [self.inherited]
        best, tolerance = self._value_scale, self._method.task.tolerance
        lowest = candidates.values.min(initial=np.inf)
        if with_best and best.best_point is not None and best.best_value < lowest - tolerance:
            extras.append((best.best_point[None], np.array([best.best_value])))
        for points, values in extras:
            hits = np.ones(len(candidates.values), np.int64)
            candidates = Candidates(
                np.vstack([candidates.points, points]),
                np.append(candidates.values, values),
                np.append(hits if candidates.hits is None else candidates.hits, [1] * len(values)),
            )
        found = Findings.of(candidates)
        return found if self.inherited is None else found.without_twins()

    def _worth_checking(self, runners_up: int) -> Findings:
        found = self._gather(self._method.candidates(), with_best=True)
        if not len(found) or not self._method.polishes or self._method.task.keep_local:
            return found
        # On rough ground a search may have stopped short, so the runners-up get a second look.
        excess = found.values - found.values[0]
        level = int((excess <= 100 * self._method.task.tolerance).sum())
        close = int((excess <= 1e-2 * self._value_scale.scale).sum())
        if self._problem.goal == "roots":
            return found.take(np.arange(min(len(found), level + 4 * runners_up)))
        return found.take(np.arange(max(level, min(close, level + runners_up))))

    def _select(self, found: Findings, *, provisional: bool = False) -> tuple[Optima, int]:
        """The rows that the user asked for, and how many were left out as unfinished."""
        is_global = found.is_global(self._tol, self._method.task.tolerance)
        unchecked = found.status == UNCHECKED
        wanted: Bools = is_global | (self._keep_all)
        if self._problem.goal == "roots":
            vanishes = found.values <= 1e-14 * self._value_scale.scale
            wanted = vanishes if provisional else vanishes | ~unchecked
        elif not (provisional or self._method.polishes):
            wanted &= is_global | ~unchecked
        dropped = 0 if provisional or self._method.polishes else int((unchecked & ~wanted).sum())
        return found.take(wanted).as_optima(self._problem, is_global[wanted]), dropped
