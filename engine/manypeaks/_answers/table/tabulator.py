"""From points and values as the search has them to rows as the user gets them."""

from dataclasses import replace

import numpy as np

from manypeaks._answers.table.optima import Optima
from manypeaks._answers.verdicts import APPROACHED, NOT_ISOLATED, UNBOUNDED, Archive
from manypeaks._arrays import Bools, Floats, Ints
from manypeaks._ask_tell import UNUSABLE
from manypeaks._problems import Objective

_MOST_AT_REACH = 3
"""Rows that stand for a function which still improves where the search ends."""


class Tabulator:
    def __init__(self, objective: Objective) -> None:
        self._objective, self._problem, self._domain = (
            objective,
            objective.problem,
            objective.domain,
        )
        self._kinds: dict[bytes, str] = {}

    def shown(self, values: Floats) -> Floats:
        shown = self._problem.shown(values)
        return np.where(np.abs(shown) >= UNUSABLE, np.copysign(np.inf, shown), shown)

    def table(
        self,
        points: Floats,
        values: Floats,
        is_global: Bools,
        hits: Ints,
        note: str,
        extents: Floats | None = None,
    ) -> Optima:
        words = ("root", "root") if self._problem.seeks_roots else ("local", "global")
        kinds = tuple(words[each] for each in is_global.tolist())
        whole = self._problem.box.with_fixed(points) + 0.0  # Turns -0.0 into 0.0.
        if self._problem.goal == "stationary" and self._problem.formula is not None:
            extents = 1e-9 * np.abs(points) if extents is None else extents
            kinds = tuple(map(self._stationary_kind, points, extents))
            values = self._problem.formula(whole)
        return Optima(whole, values + 0.0, kinds, hits, (note,) * len(values))

    def of_archive(self, archive: Archive, rows: Ints, is_global: Bools, hits: Ints) -> Optima:
        points, values, is_root = (
            archive.points[rows],
            archive.values[rows],
            self._problem.seeks_roots,
        )
        table = self.table(
            points,
            values if is_root else self.shown(values),
            is_global,
            hits,
            "",
            archive.extents[rows],
        )
        notes = np.array(
            [
                each.note or APPROACHED * (each.approach == "edge")
                for each in map(archive.optima.__getitem__, rows.tolist())
            ],
            object,
        )
        is_far = self._are_at_reach(points, notes.tolist()) & (not is_root)
        notes[is_far] = UNBOUNDED
        is_far[np.flatnonzero(is_far & is_global)[:_MOST_AT_REACH]] = False
        return replace(table, notes=tuple(notes)).take(np.flatnonzero(~is_far))

    def _stationary_kind(self, point: Floats, extent: Floats) -> str:
        if (key := point.tobytes() + extent.tobytes()) not in self._kinds:
            self._kinds[key] = self._objective.stationary_kind(point, extent)
        return self._kinds[key]

    def in_order(self, optima: Optima) -> Optima:
        """Stationary points go by their values, and not by how nearly the gradient vanishes."""
        if self._problem.goal != "stationary":
            return optima
        return optima.take(np.argsort(optima.values, kind="stable"))

    def _are_at_reach(self, points: Floats, notes: list[str]) -> Bools:
        """Whether each only rests where the search or the floats end, with no bound to stop it."""
        (is_open_below, is_open_above), domain = self._problem.box.is_open, self._domain
        is_far = (is_open_below & (points <= domain.low)) | (
            is_open_above & (points >= domain.high)
        )
        is_far = np.asarray(is_far.any(axis=1))
        if self._problem.box.is_open.any():
            is_far |= [
                note == NOT_ISOLATED and self._objective.underflows(point)
                for point, note in zip(points, notes, strict=True)
            ] or False
        return np.asarray(is_far)
