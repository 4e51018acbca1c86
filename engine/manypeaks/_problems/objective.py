"""A problem as searches see it: values to minimise, never NaN."""

from functools import cached_property

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Query, Reply
from manypeaks._errors import InputError
from manypeaks._formula import (
    Derivatives,
    Gradient,
    IntervalSystem,
    NoEnclosure,
    Program,
    rounding_errors,
)
from manypeaks._local import Domain, allowed
from manypeaks._problems.constraints import check_freedom, constraints_of
from manypeaks._problems.fit import Fit
from manypeaks._problems.problem import Problem
from manypeaks._problems.stationary import has_kink, stationary_kind

_MOST_ENCLOSED = 20_000
"""Operations. A longer formula takes too long to write out as a graph."""
_ON_THE_MANIFOLD = 1e-12
"""Of the ranges."""


class Objective:
    """Deals once with the goal, constraints, kinds of variable and undefined values."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.calls = 0
        """Points at which the function was evaluated. An excluded point never reaches it."""
        self.nonzero_at: dict[int, Floats] = {}
        """For each equation, the free variables of some point at which it does not hold."""
        self._weights: Floats | None = None
        """What each equation's residual is multiplied by, so that none drowns the others."""
        self._equations = 1
        self._formula = self._derivatives = self._differentiated(problem.formula)
        if problem.goal == "stationary":
            if self._formula is None:
                raise InputError(
                    "Stationary points need a typed formula, for its derivatives, with a variable "
                    "that is not fixed."
                )
            self._derivatives = Gradient(self._formula)
        self._inequalities = list(map(self._differentiated, problem.constraints))
        self._equalities = list(map(self._differentiated, problem.equalities))
        box = problem.box
        self.domain = Domain(
            box.low[box.free],
            box.high[box.free],
            constraints_of(problem),
            None if box.is_plain else box,
        )
        check_freedom(self.domain)
        self.farthest = np.zeros((2, problem.box.dimension))
        """The least and greatest value of each free variable that was tried, unless it is plain."""
        self._is_plain = box.is_plain and not self.domain.equalities
        self._stiffness = 0.0

    def __call__(self, unit: Floats) -> Floats:
        if self._is_plain:
            return self._evaluate(self.problem.box.to_user(unit))[0]
        return self._evaluate_nearest(self.problem.box.free_from_unit(unit))[1]

    def reply(self, query: Query) -> Reply:
        if query.order and self.problem.fit is not None:
            return self._gauss_newton(query, self.problem.fit)
        if self._is_plain:
            points = self.problem.box.with_fixed(query.points)
            values, results = self._evaluate(points)
        else:
            points, values, results = self._evaluate_nearest(query.points)
        has_slopes = bool(query.order and self._derivatives)
        if self.problem.seeks_roots:
            residuals = results.reshape(len(points), -1)
            return Reply(values, residuals, self._slopes(points) if has_slopes else None)
        if not (has_slopes and self._derivatives):
            return Reply(values)
        sign = -1 if self.problem.goal == "max" else 1
        hessians = sign * self._derivatives.second(points)[:, 0] if query.order > 1 else None
        if hessians is not None and self.domain.is_integer.any():
            is_real = ~self.problem.box.is_integer
            hessians = np.where(is_real & is_real[:, None], hessians, 0)
        return Reply(values, None, sign * self._slopes(points), hessians)

    def _gauss_newton(self, query: Query, fit: Fit) -> Reply:
        points = self.problem.box.with_fixed(query.points)
        if not query.is_estimate:
            values = self.reply(Query(query.points)).values
            return fit.gauss_newton(points)._replace(values=values)
        reply = fit.thinned.gauss_newton(points)
        is_allowed = (self.problem.excesses(points) <= 0).all(axis=1)
        values = self._values(points, reply.values)
        return reply._replace(values=np.where(is_allowed, values, np.inf))

    def allowed(self, free: Floats) -> Floats:
        """The points that are evaluated when these are asked for."""
        return free if self._is_plain else allowed(self.domain, free)[0]

    def rounding(self, free: Floats, errors: Floats) -> Floats:
        """Bounds on the errors of a formula's results, at a point that has these errors itself."""
        assert self._derivatives is not None
        point, reach = self._with_reaches(free, errors)
        return rounding_errors(self._derivatives.program, point, reach)

    def stationary_kind(self, free: Floats, extent: Floats) -> str:
        assert self._formula is not None
        return stationary_kind(self._formula, *self._with_reaches(free, 2 * extent))

    def has_kink(self, free: Floats, near: Floats, far: Floats) -> bool:
        assert self._formula is not None
        return has_kink(self._formula, *self._with_reaches(free, near, far))

    @property
    def has_derivatives(self) -> bool:
        return self._derivatives is not None

    @property
    def is_exact(self) -> bool:
        """Whether it is known to have no noise but rounding."""
        return self.has_derivatives or self.problem.fit is not None

    @property
    def formula_size(self) -> int:
        """Its operations, with those of the constraints; or 0 unless all of them are formulas."""
        parts = [self._derivatives, *self._inequalities, *self._equalities]
        programs = [each.program for each in parts if each is not None]
        sizes = (1 + sum(step.size for step in each.instructions) for each in programs)
        return sum(sizes) if len(programs) == len(parts) else 0

    @cached_property
    def intervals(self) -> IntervalSystem | None:
        """Sure bounds on what is minimised, or on the residuals, if they can be had."""
        if self._derivatives is None or not 0 < self.formula_size <= _MOST_ENCLOSED:
            return None
        problem = self.problem
        ends = zip(problem.box.low.tolist(), problem.box.high.tolist(), strict=True)
        fixed = [low if low == high else None for low, high in ends]
        inequalities, equalities = (
            list(filter(None, each)) for each in (self._inequalities, self._equalities)
        )
        sign = -1 if problem.goal == "max" else 1
        try:
            return IntervalSystem(self._derivatives, inequalities, fixed, sign, equalities)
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
        point = self.problem.box.with_fixed(free[None])
        slopes = self._slopes(point)[0, equation]
        return not (slopes.any() or self._derivatives.first_program.underflows(point))

    def _differentiated(self, function: object) -> Derivatives | None:
        box = self.problem.box
        if not (isinstance(function, Program) and box.dimension):
            return None
        return Derivatives(function, len(box.names), box.free.tolist())

    def _with_reaches(self, free: Floats, *reaches: Floats) -> list[Floats]:
        box = self.problem.box
        whole = np.zeros((len(reaches), len(box.names)))
        whole[:, box.free] = reaches
        return [box.with_fixed(free[None])[0], *whole]

    def _slopes(self, points: Floats) -> Floats:
        assert self._derivatives is not None
        slopes, box = self._derivatives.first(points), self.problem.box
        if box.is_integer.any():
            slopes = np.where(box.is_integer, 0, slopes)
        constraints, count = self.domain.constraints, self.domain.equalities
        if constraints and count and self.problem.seeks_roots:  # Those along the equalities.
            free = points[:, box.free]
            units = self.domain.lengths(free)[:, None] * ~box.is_integer
            normals = constraints.jacobians(free)[:, :count]
            slopes = slopes - (slopes * units) @ np.linalg.pinv(normals * units) @ normals
        return slopes

    def _evaluate_nearest(self, asked: Floats) -> tuple[Floats, Floats, Floats]:
        """Off the equalities, a value also rises with the distance, so minima stay isolated."""
        box, (free, breaches) = self.problem.box, allowed(self.domain, asked)
        seen = np.vstack([free, self.farthest]) if self.calls else free
        self.farthest = np.array([seen.min(axis=0), seen.max(axis=0)])
        points = box.with_fixed(free)
        values, results = self._evaluate(points, breaches if self.domain.equalities else None)
        if self.domain.equalities:
            is_usable = np.abs(values) < UNUSABLE
            if not self._stiffness and is_usable.any():
                typical = np.median(values[is_usable])
                self._stiffness = 10 * float(np.median(np.abs(values[is_usable] - typical)))
            gaps = np.abs(box.free_to_unit(free) - box.free_to_unit(box.allowed(asked)))
            gaps = np.where(box.is_periodic, np.minimum(gaps, 1 - gaps), gaps)
            distances = np.square(np.where(gaps > _ON_THE_MANIFOLD, gaps, 0)).sum(axis=1)
            values = np.where(is_usable, values + self._stiffness * distances, values)
        return points, values, results

    def _evaluate(self, points: Floats, breach: Floats | None = None) -> tuple[Floats, Floats]:
        """The values, and the function's own results or its gradient."""
        if not self.problem.constraints and breach is None:
            results = self._results(points)
            return self._values(points, results), results
        excess = np.maximum(self.problem.excesses(points), 0).sum(axis=1)
        breach = excess if breach is None else breach + excess
        is_allowed = breach == 0
        values = np.empty(len(points))
        # The logarithm of a float lies within 750 of zero.
        values[~is_allowed] = UNUSABLE * (2 + np.log(breach[~is_allowed]) / 750)
        if not is_allowed.any():
            return values, np.full((len(points), self._equations), np.nan)
        some = self._results(points[is_allowed])
        values[is_allowed] = self._values(points[is_allowed], some)
        results = np.full((len(points), *some.shape[1:]), np.nan)
        results[is_allowed] = some
        return values, results

    def _results(self, points: Floats) -> Floats:
        results = self.problem.function(points)
        if self._formula is None or self.problem.goal != "stationary":
            return results
        return np.where(np.isfinite(results)[:, None], self._formula.first(points)[:, 0], np.nan)

    def _values(self, points: Floats, results: Floats) -> Floats:
        self.calls += len(results)
        values: Floats
        if self.problem.seeks_roots:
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
