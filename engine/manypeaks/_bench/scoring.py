"""Judging an answer. Only its points are believed: their values are computed again here."""

from functools import cached_property
from typing import Any

import numpy as np

from manypeaks._arrays import Floats, Ints
from manypeaks._bench.suites import ACCURACIES, Case, Suite
from manypeaks._catalogue import find_entry

MPR_SHIFT = 1e-3
"""Added to values whose minimum is zero, to make them positive."""
_SAME_VALUE = 1e-3
_LEVELS = np.array([float(accuracy) for accuracy in ACCURACIES])


class Judge:
    def __init__(self, suite: Suite, case: Case, seed: int = 0) -> None:
        entry = find_entry(case.entry)
        entry = entry.instance(seed) if entry.instance else entry
        self.problem, self.known = entry.problem(case.dimension), entry.known(case.dimension)
        self._by_radius = suite.distinct_by == "radius"
        self._leading = np.empty(0)
        if entry.leading is not None:
            self._leading = np.sort(self.problem.function(entry.leading(case.dimension)))

    def shortfalls(self, values: Floats) -> Floats:
        """How much worse than the best possible each value is."""
        return self.known.best - values if self.problem.goal == "max" else values - self.known.best

    def peaks(self, points: Floats) -> tuple[int, ...]:
        """How many global optima the points have found, at each accuracy."""
        points, shortfalls = self._best_first(points, _LEVELS[0])
        if self._by_radius:
            rows = self._apart(points, self.known.count)
        else:
            optima, rows = np.unique(self._nearest(points), return_index=True)
            rows = rows[optima < self.known.count]
        return tuple((shortfalls[rows, None] <= _LEVELS).sum(axis=0).tolist())

    def missed(self, points: Floats, accuracy: float) -> list[int]:
        """The known optima, numbered from 1, that no point has reached."""
        reached = set(self._nearest(self._best_first(points, accuracy)[0]).tolist())
        return [index + 1 for index in range(self.known.count) if index not in reached]

    def maximum_peak_ratio(self, points: Floats) -> float:
        """Equation 30 of Shir, Emmerich and Bäck, over the q best points, however close."""
        found = self._best_first(points, np.inf)[1][: len(self._leading)] + self.known.best
        if not len(found):
            return 0.0
        if self.known.best < 0:  # These functions are peaks turned over: compare their heights.
            return min(float(np.minimum(found, 0).sum() / self._leading.sum()), 1.0)
        share, true = len(found) / len(self._leading), self._leading[: len(found)]
        return share * min(float((true + MPR_SHIFT).sum() / (found + MPR_SHIFT).sum()), 1.0)

    def distinct_optima(self, points: Floats) -> int:
        """How many points that stand apart have the value of one of the q best optima."""
        points, shortfalls = self._best_first(points, np.inf)
        values = shortfalls[self._apart(points, len(points))] + self.known.best
        is_optimum = (np.abs(values[:, None] - self._leading) <= _SAME_VALUE).any(axis=1)
        return min(int(is_optimum.sum()), len(self._leading))

    def _best_first(self, points: Floats, within: float) -> tuple[Floats, Floats]:
        box = self.problem.box
        points = points[((box.low <= points) & (points <= box.high)).all(axis=1)]
        shortfalls = self.shortfalls(self.problem.function(points))
        order = np.argsort(shortfalls, kind="stable")[: np.count_nonzero(shortfalls <= within)]
        return points[order], shortfalls[order]

    def _apart(self, points: Floats, most: int) -> Ints:
        """The competition's rule: in order, drop each point within the radius of a kept one."""
        left, kept = np.arange(len(points)), list[int]()
        while len(left) and len(kept) < most:
            kept.append(left[0])
            offsets = points[left] - points[left[0]]
            left = left[np.einsum("sd,sd->s", offsets, offsets) > self.known.radius**2]
        return np.array(kept, np.int64)

    def _nearest(self, points: Floats) -> Ints:
        """The known optimum next to each point, or their count where there is none.

        Far out in the expanded domains, Weierstrass's periods come very close to the best value.
        """
        reach = self.problem.box.spans.max() / 10
        return np.asarray(self._tree.query(points, distance_upper_bound=reach)[1], np.int64)

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        assert self.known.points is not None
        return KDTree(self.known.points)


def fit_logistic(times: Floats, ratios: Floats) -> tuple[float, float, float] | None:
    """a, c and T of Shir's Equation 31, a / (1 + exp(c (t - T))), by least squares.

    Each sample weighs as much as the generations that it stands for.
    """
    if len(times) < 4 or not np.ptp(ratios):
        return None
    from scipy.optimize import least_squares
    from scipy.special import expit

    top = ratios.max()
    half = max(times[np.argmax(ratios >= top / 2)], 1.0)
    weights = np.sqrt(np.gradient(times) / times[-1])

    def residuals(scaled: Floats) -> Floats:
        height, rate, delay = scaled
        return np.asarray(weights * (height * expit(rate * (delay - times / half)) - ratios / top))

    fit = least_squares(
        residuals, [1, -2, 1], bounds=([0, -np.inf, -np.inf], [1 / top + 1e-9, 0, np.inf])
    )
    return float(fit.x[0] * top), float(fit.x[1] / half), float(fit.x[2] * half)
