"""Shift an optimum by the gaps between others.

Where a function nearly repeats itself, that lands close to the bottom of another basin, for one
evaluation instead of a whole local search. This is differential evolution with a factor of 1.
"""

from collections.abc import Callable

import numpy as np

from manypeaks._arrays import Floats, Ints
from manypeaks._ask_tell import Steps
from manypeaks._local import LocalMinimum, distance_table
from manypeaks._methods.auto.state import SearchState

_PATIENCE = 15
"""Generations with no gain. More find the period more surely, and waste more if there is none."""


class Shifter:
    """Keeps its population from one call to the next, as its gaps shrink to the period."""

    def __init__(self, state: SearchState, merit: Callable[[Floats, Floats], Floats]) -> None:
        self._state, self._merit = state, merit
        self._size = 4 * min(state.dimension, 25) + 8
        self._points: Floats = np.empty((0, state.dimension))
        self._values: Floats = np.empty(0)
        self._ones = np.ones(state.dimension)  # A product sums short rows faster than `any`.

    def best_new_point(
        self, here: LocalMinimum, visited: list[LocalMinimum], apart: float
    ) -> Steps[LocalMinimum | None]:
        """The best that is no known optimum. Points closer than `apart` count as one."""
        visited = visited[-self._size :]
        settled = np.array([minimum.point for minimum in visited])
        donors = np.vstack([settled, self._neighbours(here)])
        if len(donors) < 3:
            return None
        points = np.vstack([here.point, settled, self._points])
        values = np.hstack([here.value, [minimum.value for minimum in visited], self._values])
        merits = self._merit(points, values)
        record = merits[0]
        idle = 0
        has_newcomers = True
        while True:
            if has_newcomers:
                rows = self._survivors(points, merits, apart)
                points, values, merits = points[rows], values[rows], merits[rows]
            idle, record = 0 if merits[0] < record else idle + 1, merits[0]
            if idle >= _PATIENCE:
                break
            trials = self._trials(points, donors, apart)
            if not len(trials):
                continue
            reached = yield from self._state.evaluate("shifts", trials)
            earned = self._merit(trials, reached)
            fit = np.flatnonzero(earned < (merits[-1] if len(merits) == self._size else np.inf))
            if has_newcomers := bool(len(fit)):
                points = np.concatenate([points, trials[fit]])
                values = np.concatenate([values, reached[fit]])
                merits = np.concatenate([merits, earned[fit]])
        is_new = (distance_table(points, donors).min(axis=1) > apart) & (merits < np.inf)
        row = int(is_new.argmax())
        self._points, self._values = np.delete(points, [0, row], 0), np.delete(values, [0, row])
        return LocalMinimum(points[row], float(values[row])) if is_new[row] else None

    def _neighbours(self, here: LocalMinimum) -> Floats:
        archive = self._state.archive
        poor = archive.points[archive.values > archive.best + self._state.task.tolerance]
        return poor[np.argsort(distance_table(here.point[None], poor)[0])[: self._size]]

    def _survivors(self, points: Floats, merits: Floats, apart: float) -> Ints:
        order = np.argsort(merits, kind="stable")[: 2 * self._size]
        first_twin = (distance_table(points[order], points[order]) < apart).argmax(axis=1)
        return np.asarray(order[first_twin == np.arange(len(order))][: self._size])

    def _trials(self, points: Floats, donors: Floats, apart: float) -> Floats:
        rng, count = self._state.rng, 2 * self._size
        pool, draws = np.concatenate([points, donors]), rng.random((3, count))
        draws[0] *= np.square(draws[0]) * len(points)  # The better points are shifted more often.
        draws[1:] *= len(pool)
        base, one, other = pool.take(draws.astype(int), axis=0)
        trials: Floats = base + one - other
        trials = trials[(np.abs(trials - 0.5) > 0.5).dot(self._ones) == 0]
        trials = trials[distance_table(points, trials).min(axis=0) > apart]
        return self._state.region.pull_in(trials)
