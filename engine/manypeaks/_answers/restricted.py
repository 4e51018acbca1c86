"""The checks where variables are integers, or equality constraints tie them together."""

import itertools
from collections.abc import Callable

import numpy as np

from manypeaks._answers.chart import Chart
from manypeaks._answers.gauss_newton import gauss_newton, residuals_at
from manypeaks._answers.minimum import check_minimum
from manypeaks._answers.optimum import UNBOUNDED, UNCHECKED, Optimum
from manypeaks._answers.root import check_root
from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Queries, Query
from manypeaks._local import EPSILON, ConstrainedRegion, Domain
from manypeaks._problems import Objective

_ROUNDS = 40
_ROUNDING = 16 * EPSILON
"""Of the terms that make up a value, as its changes to the neighbours suggest them."""
_MOST_PAIRED = 12
_MOST_EQUALS = 2000
_BRANCH_PROBES = (1e-3, 1e-5)
"""Of the ranges. Where branches of the equalities cross, a chart follows only one of them."""


class Restricted:
    def __init__(
        self,
        objective: Objective,
        domain: Domain,
        rng: np.random.Generator,
        tol: float,
        is_known_set: Callable[[float, float], bool],
    ) -> None:
        self.equals: dict[bytes, tuple[Floats, float]] = {}
        """Integer neighbours as good as an optimum. A search sees no hill to tell them from it."""
        self._objective, self._domain, self._rng = objective, domain, rng
        self._tol, self._is_known_set = tol, is_known_set
        steps = np.eye(domain.dimension)[domain.is_integer]
        self._axis_steps = np.vstack([steps, -steps])
        self._steps = self._axis_steps
        if objective.manifold is not None and len(steps) <= _MOST_PAIRED:
            # One step alone would break an equality among integers.
            pairs = [a + b for a, b in itertools.combinations(self._steps, 2) if (a + b).any()]
            self._steps = np.vstack([self._steps, *pairs])

    def root(self, point: Floats) -> Queries[Optimum | None]:
        chart = Chart(self._objective, self._domain, point)
        if not len(chart.free):
            return (yield from self._lone_root(point))
        reached = yield from chart.run(gauss_newton(point[chart.free], chart.domain))
        if reached is None:
            return None
        steps = check_root(reached, chart.domain, chart, self._rng, self._is_known_set)
        root = yield from chart.run(steps)
        return None if root is None else chart.lifted(root)

    def minimum(self, point: Floats, ceiling: float) -> Queries[Optimum | None]:
        """No integer neighbour is lower. Below the ceiling, none is after being polished either."""
        optimum = None
        for _ in range(_ROUNDS):
            optimum = yield from self._polished(point)
            if optimum is None or optimum.note in (UNCHECKED, UNBOUNDED):
                return optimum
            lower = yield from self._down_the_lattice(optimum)
            if lower is None:
                lower = yield from self._on_another_branch(optimum)
            if lower is None and optimum.value < ceiling and not self._domain.is_integer.all():
                lower = yield from self._better_polished_neighbour(optimum)
            if lower is None:
                return optimum
            point = lower
        assert optimum is not None
        optimum.note = UNCHECKED
        return optimum

    def _polished(self, point: Floats) -> Queries[Optimum | None]:
        manifold = self._objective.manifold
        for _ in range(_ROUNDS):
            if (value := (yield Query(point[None])).values.item(0)) >= UNUSABLE:
                return None
            chart = Chart(self._objective, self._domain, point)
            steps = check_minimum(
                point[chart.free],
                value,
                chart.domain,
                self._rng,
                has_derivatives=self._objective.has_derivatives
                and (not manifold or manifold.is_exact),
                tol=self._tol,
                is_known_set=self._is_known_set,
            )
            optimum = chart.lifted((yield from chart.run(steps)))
            if np.isnan(optimum.point).any():
                return None
            if chart.is_sound_at(optimum.point) or optimum.value >= value - optimum.margin:
                return optimum
            point = optimum.point
        return None

    def _neighbours(self, point: Floats, steps: Floats) -> Floats:
        points = point + steps
        return self._domain.allowed(points[(self._domain.clip(points) == points).all(axis=1)])

    def _down_the_lattice(self, optimum: Optimum) -> Queries[Floats | None]:
        """A lower point, by ever longer strides while they gain; None if no neighbour is lower."""
        point, value, lower = optimum.point, optimum.value, None
        while len(around := self._neighbours(point, self._steps)):
            values = (yield Query(around)).values
            if lower is None:
                slack = self._rounding(point, value, around, values[:, None]).item(0)
                optimum.margin = max(optimum.margin, slack)
            if not values.min() < value - optimum.margin:
                for row in np.flatnonzero(values <= value + max(optimum.margin, self._tol)):
                    if lower is None and len(self.equals) < _MOST_EQUALS:
                        self.equals[around[row].tobytes()] = around[row], values[row]
                break
            stride = (around[values.argmin()] - point) * self._domain.is_integer
            point, value = around[values.argmin()], values.min()
            while len(ahead := self._neighbours(point, (stride := 2 * stride)[None])):
                if not (reached := (yield Query(ahead)).values.item(0)) < value:
                    break
                point, value = ahead[0], reached
            lower = point
        return lower

    def _better_polished_neighbour(self, optimum: Optimum) -> Queries[Floats | None]:
        for point in self._neighbours(optimum.point, self._axis_steps):
            other = yield from self._polished(self._pulled_in(point))
            if other is None:
                continue
            margin = optimum.margin + other.margin
            if other.value < optimum.value - margin:
                return other.point
            if other.value <= optimum.value + max(margin, self._tol):
                self.equals[other.point.tobytes()] = other.point, other.value
        return None

    def _pulled_in(self, point: Floats) -> Floats:
        """Within the inequalities, if moving the continuous variables can bring that about."""
        domain = self._domain
        if (excesses := domain.excesses) is None or excesses(point[None]).max() <= 0:
            return point

        def with_same_integers(unit: Floats) -> Floats:
            return np.where(domain.is_integer, point, domain.from_unit(unit))

        region = ConstrainedRegion(len(point), lambda unit: excesses(with_same_integers(unit)))
        return np.asarray(
            domain.allowed(with_same_integers(region.pull_in(domain.to_unit(point[None]))))[0]
        )

    def _on_another_branch(self, optimum: Optimum) -> Queries[Floats | None]:
        manifold, domain, point = self._objective.manifold, self._domain, optimum.point
        if manifold is None or domain.is_integer.all():
            return None
        ways = self._rng.standard_normal((2 + domain.dimension, domain.dimension))
        ways = np.vstack([ways, -ways]) * ~domain.is_integer * manifold.units(point)
        for share in _BRANCH_PROBES:
            probes = domain.allowed(domain.clip(point + share * ways))
            values = (yield Query(probes)).values
            if not values.min() < optimum.value - 4 * optimum.margin:
                return None
        return np.asarray(probes[values.argmin()])

    def _lone_root(self, point: Floats) -> Queries[Optimum | None]:
        """With nothing left to move, a residual may still be rounding, as in 0.1a + 0.2b = 0.3."""
        residuals = (yield from residuals_at(point[None]))[0]
        if not np.isfinite(residuals).all():
            return None
        if residuals.any():
            if not len(around := self._neighbours(point, self._steps)):
                return None
            table = yield from residuals_at(around)
            if (np.abs(residuals) > self._rounding(point, residuals, around, table)).any():
                return None
        elif self._objective.underflows(point):
            return None
        return Optimum(point, float(np.hypot.reduce(np.abs(residuals))), 0.0, point * 0)

    @staticmethod
    def _rounding(point: Floats, here: Floats | float, around: Floats, table: Floats) -> Floats:
        """Of each column. Whole numbers are exact, and the lesser change hides no cliff."""
        changes = np.where(np.abs(table) < UNUSABLE, np.abs(table - here), np.inf)
        terms = np.abs(here)
        for moved, size in zip((around != point).T, np.abs(point), strict=True):
            least = changes[moved].min(axis=0, initial=np.inf)
            terms = terms + np.where(least < np.inf, least, 0) * size
        return np.asarray(np.where(np.mod(here, 1) == 0, 0, _ROUNDING * terms))
