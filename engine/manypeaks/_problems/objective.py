"""A problem as methods see it: values to minimise on the unit cube, never NaN."""

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE
from manypeaks._problems.problem import Problem


class Objective:
    """Deals once with maximising, roots, constraints, fixed variables and undefined values."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.calls = 0
        """Points at which the function was evaluated. An excluded point never reaches it."""
        self.weights: Floats = np.ones(1)
        """What each equation's residual is multiplied by, so that none drowns the others."""
        self._balanced = False
        self._latest: tuple[Floats, Floats] = np.empty((0, 0)), np.empty(0)

    def __call__(self, unit: Floats) -> Floats:
        points = self.problem.box.to_user(unit)
        if not self.problem.constraints:
            return self._evaluate(unit, points)
        breach = np.maximum(self.problem.excesses(points), 0).sum(axis=1)
        allowed = breach == 0
        values = np.empty(len(points))
        # The logarithm of a float lies within 750 of zero.
        values[~allowed] = UNUSABLE * (2 + np.log(breach[~allowed]) / 750)
        if allowed.any():
            values[allowed] = self._evaluate(unit[allowed], points[allowed])
        return values

    def excesses(self, unit: Floats) -> Floats:
        return self.problem.excesses(self.problem.box.to_user(unit))

    def results_at(self, unit: Floats) -> Floats:
        """What the function itself returned for points of the latest batch; NaN if excluded."""
        points, results = self._latest
        matches = (unit[:, None] == points).all(axis=2)
        found: Floats = results[matches.argmax(axis=1)]
        found[~matches.any(axis=1)] = np.nan
        return found

    def _evaluate(self, unit: Floats, points: Floats) -> Floats:
        results = self.problem.function(points)
        self.calls += len(results)
        values: Floats
        if self.problem.goal == "roots":
            self._latest = unit, results
            residuals = results.reshape(len(results), -1)
            if not self._balanced:
                self._balance(np.abs(residuals))
            values = np.square(residuals * self.weights).sum(axis=1)
        else:
            values = -results if self.problem.goal == "max" else results.copy()
        if not values.dot(values) < UNUSABLE:  # The quickest test for anything out of the ordinary.
            values = np.where(values < UNUSABLE, np.maximum(values, -UNUSABLE), np.inf)
        return values

    def _balance(self, sizes: Floats) -> None:
        """Fix the weights on the first defined points; a single equation keeps its own units."""
        sizes = sizes[np.isfinite(sizes).all(axis=1)]
        if len(sizes):
            typical = np.median(sizes, axis=0)
            logarithms = np.log(np.where(typical > 0, typical, 1.0))
            self.weights, self._balanced = np.exp(logarithms.mean() - logarithms), True
