"""Searches among whole numbers: all of them if they are few, and otherwise by strides."""

import math

import numpy as np

from manypeaks._arrays import Bools, Floats, Ints
from manypeaks._ask_tell import UNUSABLE, Queries, Query
from manypeaks._local import Domain
from manypeaks._methods.auto.specialist import Found, Specialist
from manypeaks._methods.auto.state import SearchState

_BATCHES, _LEAST_BATCH, _MOST_SHOWN = 40, 16, 500
_SHARE_OF_BUDGET = 0.8
"""The rest is for the checks."""
_NEARLY_ZERO = 1e-16
"""Of a typical sum of squares: far above rounding, so that no root goes unchecked."""
_WALKERS, _MOST_KEPT = 32, 5000


def whole_number_search(state: SearchState, domain: Domain, patience: float) -> Specialist:
    """`patience` is how many evaluations a search would wait for news anyway."""
    most = min(
        _SHARE_OF_BUDGET * state.task.budget, patience * (10 if state.task.is_formula else 2)
    )
    is_few = math.prod((domain.spans + 1).tolist()) <= most
    return (Enumeration if is_few else Strides)(state, domain)


class Enumeration(Specialist):
    name, share, is_alone = "whole numbers", 1, True

    def __init__(self, state: SearchState, domain: Domain) -> None:
        super().__init__(state, domain)
        self._values, self.tried = np.full((domain.spans + 1).astype(np.int64), np.inf), 0

    def steps(self) -> Queries[None]:
        """In random order, so that a run that is stopped has an even sample."""
        order = self._state.rng.permutation(self._values.size)
        size = max(len(order) // _BATCHES, _LEAST_BATCH)
        for places in np.split(order, range(size, len(order), size)):
            self._values.flat[places] = values = (yield Query(self._points(places))).values
            self.tried, self._state.changes = self.tried + len(values), self._state.changes + 1
            shown = self._domain.to_unit(self._points(places[:_MOST_SHOWN]))
            self._state.active.show(self.name, shown, values[:_MOST_SHOWN])

    def found(self) -> Found:
        task, values = self._task, self._values
        is_wanted = values < UNUSABLE
        if task.seeks_roots:
            is_wanted &= values <= _NEARLY_ZERO * task.progress.scale
        elif task.keep_local:
            is_wanted &= self._are_lowest_around()
        else:
            is_wanted &= values <= values.min() + task.tolerance
        places = np.flatnonzero(is_wanted)
        return Found.of(self._points(places), values.flat[places], 1, self.tried == values.size)

    def _points(self, places: Ints) -> Floats:
        return np.asarray(
            self._domain.low + np.column_stack(np.unravel_index(places, self._values.shape))
        )

    def _are_lowest_around(self) -> Bools:
        values, is_lowest = self._values, np.ones(self._values.shape, np.bool_)
        slack = np.where(values < UNUSABLE, 1e-13 * np.abs(values), 0)
        for axis in range(values.ndim):
            here, flags, room = (np.moveaxis(each, axis, 0) for each in (values, is_lowest, slack))
            flags[1:] &= here[1:] <= here[:-1] + room[1:]
            flags[:-1] &= here[:-1] <= here[1:] + room[:-1]
        return is_lowest


class Strides(Specialist):
    """Each walker tries random steps in a few integers, of any length up to one that it adapts."""

    name, share = "strides", 5

    def steps(self) -> Queries[None]:
        domain, rng, shape = self._domain, self._state.rng, (_WALKERS, self._domain.dimension)
        points, values, moves = np.zeros(shape), np.full(_WALKERS, np.inf), np.zeros(shape)
        reaches, failures = np.ones((_WALKERS, 1)), np.full(_WALKERS, -1)
        patience = 12 + 10 * domain.dimension
        while True:
            is_new = failures < 0
            order = rng.random(shape).argsort(axis=1)
            is_moved = order < rng.choice([1, 1, 2, 2, 3], (_WALKERS, 1))
            lengths = np.rint((1 + reaches) ** (rng.random(shape) * 1.3)) * rng.choice(
                [-1, 1], shape
            )
            moves = np.where((failures == 0)[:, None], 2 * moves, lengths * is_moved)
            trials = domain.clip(points + moves)
            if is_new.any():
                trials[is_new] = self._starts(int(is_new.sum()))
            reached = (yield Query(trials)).values
            is_better = is_new | (reached < values)
            points[is_better], values[is_better] = trials[is_better], reached[is_better]
            strides = np.abs(np.where(is_new[:, None], points, moves)).max(axis=1, keepdims=True)
            reaches = np.where(is_better[:, None], 2 + strides, np.maximum(0.8 * reaches, 2))
            failures = np.where(is_new, 1, np.where(is_better, 0, failures + 1))
            is_root = self._task.seeks_roots & (values == 0)
            for row in np.flatnonzero((failures > patience) | is_root):
                self._record(points[row].copy(), values.item(row))
                failures[row] = -1
            self._state.active.show(self.name, domain.to_unit(points), values.copy())

    def _starts(self, count: int) -> Floats:
        """Anywhere; or, for half of them, a known best end moved by the gap between two others."""
        domain, rng = self._domain, self._state.rng
        starts = domain.from_unit(self._state.random_points(count))
        if len(values := self._ends.values):
            best = self._ends.points[values.argsort(kind="stable")[: 8 + len(values) // 8]]
            a, b, c = best[rng.integers(len(best), size=(3, count))]
            near = domain.clip(
                a + b - c + rng.integers(-1, 2, a.shape) * (rng.random((count, 1)) < 0.5)
            )
            starts = np.where(rng.random((count, 1)) < 0.5, near, starts)
        return starts

    def _record(self, point: Floats, value: float) -> None:
        self._state.searches += 1
        values = self._ends.values
        is_wanted = self._task.keep_local or len(values) < _MOST_KEPT or value <= values.min()
        if value < UNUSABLE and is_wanted and not self._count_repeats(point[None], 0)[0]:
            self._add_end(point, value)
