"""A problem as searches see it: values to minimise, never NaN."""

from functools import cached_property

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Query, Reply
from manypeaks._formula import Derivatives, IntervalSystem, NoEnclosure, Program
from manypeaks._problems.problem import Problem

_MOST_ENCLOSED = 20_000
"""Operations. A longer formula takes too long to write out as a graph."""


class Objective:
    """Deals once with maximising, roots, constraints, fixed variables and undefined values."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.calls = 0
        """Points at which the function was evaluated. An excluded point never reaches it."""
        self.nonzero_at: dict[int, Floats] = {}
        """For each equation, the free variables of some point at which it does not hold."""
        self._weights: Floats | None = None
        """What each equation's residual is multiplied by, so that none drowns the others."""
        self._equations = 1
        self._derivatives = self._differentiated(problem.formula)
        self._constraint_derivatives = list(map(self._differentiated, problem.constraints))

    def __call__(self, unit: Floats) -> Floats:
        return self._evaluate(self.problem.box.to_user(unit))[0]

    def reply(self, query: Query) -> Reply:
        points = self.problem.box.with_fixed(query.points)
        values, results = self._evaluate(points)
        if self.problem.goal == "roots":
            residuals = results.reshape(len(points), -1)
            if not (query.order and self._derivatives):
                return Reply(values, residuals)
            return Reply(values, residuals, self._derivatives.first(points))
        if not (query.order and self._derivatives):
            return Reply(values)
        sign = -1 if self.problem.goal == "max" else 1
        hessians = sign * self._derivatives.second(points)[:, 0] if query.order > 1 else None
        return Reply(values, None, sign * self._derivatives.first(points), hessians)

    @property
    def has_derivatives(self) -> bool:
        return self._derivatives is not None

    @property
    def formula_size(self) -> int:
        """Its operations, with those of the constraints; or 0 unless all of them are formulas."""
        parts = [self._derivatives, *self._constraint_derivatives]
        programs = [each.program for each in parts if each is not None]
        sizes = (1 + sum(step.size for step in each.instructions) for each in programs)
        return sum(sizes) if len(programs) == len(parts) else 0

    @cached_property
    def intervals(self) -> IntervalSystem | None:
        """Sure bounds on what is minimised, or on the residuals, if they can be had."""
        if self._derivatives is None or not 0 < self.formula_size <= _MOST_ENCLOSED:
            return None
        problem = self.problem
        fixed = [low if low == high else None for _, low, high in problem.box.bounds]
        constraints = [each for each in self._constraint_derivatives if each is not None]
        try:
            return IntervalSystem(
                self._derivatives, constraints, fixed, -1 if problem.goal == "max" else 1
            )
        except NoEnclosure:
            return None

    @property
    def always_zero(self) -> bool:
        return self._weights is not None and len(self.nonzero_at) < self._equations

    def underflows(self, free: Floats) -> bool:
        """Whether a part of the formula is too small for a float at this point."""
        formula, point = self.problem.formula, self.problem.box.with_fixed(free[None])
        return formula is not None and formula.underflows(point)

    def is_level_at(self, free: Floats, equation: int) -> bool:
        """Whether the formula shows that this residual has no slope at all."""
        if self._derivatives is None:
            return False
        slopes, point = self._derivatives.first_program, self.problem.box.with_fixed(free[None])
        return not (slopes.table(point)[0, equation].any() or slopes.underflows(point))

    def excesses(self, free: Floats) -> Floats:
        """(S, C) at points in the user's units. These cost no evaluations."""
        return self.problem.excesses(self.problem.box.with_fixed(free))

    def excess_derivatives(self, free: Floats, order: int) -> Floats | None:
        """(C, D) or (C, D, D) at one point, if all the constraints are formulas."""
        point, parts = self.problem.box.with_fixed(free[None]), []
        for each in self._constraint_derivatives:
            if each is None:
                return None
            parts.append((each.first if order == 1 else each.second)(point)[0])
        return np.concatenate(parts)

    def _differentiated(self, function: object) -> Derivatives | None:
        box = self.problem.box
        if not (isinstance(function, Program) and box.dimension):
            return None
        return Derivatives(function, len(box.names), box.free.tolist())

    def _evaluate(self, points: Floats) -> tuple[Floats, Floats]:
        """The values, and the function's own results."""
        if not self.problem.constraints:
            results = self.problem.function(points)
            return self._values(points, results), results
        breach = np.maximum(self.problem.excesses(points), 0).sum(axis=1)
        allowed = breach == 0
        values = np.empty(len(points))
        # The logarithm of a float lies within 750 of zero.
        values[~allowed] = UNUSABLE * (2 + np.log(breach[~allowed]) / 750)
        if not allowed.any():
            return values, np.full((len(points), self._equations), np.nan)
        some = self.problem.function(points[allowed])
        values[allowed] = self._values(points[allowed], some)
        results = np.full((len(points), *some.shape[1:]), np.nan)
        results[allowed] = some
        return values, results

    def _values(self, points: Floats, results: Floats) -> Floats:
        self.calls += len(results)
        values: Floats
        if self.problem.goal == "roots":
            residuals = results.reshape(len(results), -1)
            self._equations = residuals.shape[1]
            if len(self.nonzero_at) < self._equations:
                is_nonzero = np.isfinite(residuals) & (residuals != 0)
                for row in np.flatnonzero(is_nonzero.any(axis=0)).tolist():
                    self.nonzero_at[row] = points[
                        is_nonzero[:, row].argmax(), self.problem.box.free
                    ]
            if self._weights is None:
                self._weights = _balancing_weights(np.abs(residuals))
            weighted = residuals if self._weights is None else residuals * self._weights
            values = np.square(weighted).sum(axis=1)
        else:
            values = -results if self.problem.goal == "max" else results.copy()
        if not values.dot(values) < UNUSABLE:  # The quickest test for anything out of the ordinary.
            values = np.where(values < UNUSABLE, np.maximum(values, -UNUSABLE), np.inf)
        return values


def _balancing_weights(sizes: Floats) -> Floats | None:
    """From the first defined points; a single equation keeps its own units."""
    sizes = sizes[np.isfinite(sizes).all(axis=1)]
    if not len(sizes):
        return None
    typical = np.median(sizes, axis=0)
    logarithms = np.log(np.where(typical > 0, typical, 1.0))
    return np.asarray(np.exp(logarithms.mean() - logarithms))
