"""Minima where variables are integers, or equalities tie them together.

The integers are held while the rest is settled. Then no neighbour may be lower: one that differs by
1 in one integer, or under equalities in two. For a best row, none may be lower after it is settled.
"""

import itertools
from functools import cached_property

import numpy as np

from manypeaks._answers.minima.descent import Descent
from manypeaks._answers.minima.kind import Minima
from manypeaks._answers.verdicts import UNBOUNDED, Optimum, Outcome
from manypeaks._arrays import Floats
from manypeaks._ask_tell import Queries
from manypeaks._local import EPSILON, allowed, restore, values_at

_ROUNDS = 40
_MOST_PAIRED, _MOST_NEIGHBOURS = 12, 2000
_BRANCH_PROBES = (1e-3, 1e-5)
"""Of the ranges. Where branches of the equalities cross, a descent follows only one of them."""
_WAYS = 12
"""So many random directions are tried. Each is restored to the other of two branches with a chance
of a half."""


class RestrictedMinima(Minima):
    @property
    def guessed_cost(self) -> float:
        is_whole = self._domain.is_integer.all()
        return 6 + 3 * self._domain.dimension if is_whole else super().guessed_cost

    @cached_property
    def _steps(self) -> Floats:
        """First those along one integer."""
        axes = np.eye(self._domain.dimension)[self._domain.is_integer]
        steps = np.vstack([axes, -axes])
        is_paired = self._domain.equalities and len(axes) <= _MOST_PAIRED
        pairs = itertools.combinations(steps, 2) if is_paired else ()
        return np.vstack([steps, *(a + b for a, b in pairs if (a + b).any())])

    def _in_full(self, descent: Descent) -> Queries[Optimum]:
        at = descent.at
        for _ in range(_ROUNDS):
            optimum = yield from super()._in_full(descent)
            if optimum.outcome is not Outcome.CONFIRMED or optimum.note == UNBOUNDED:
                return optimum
            lower = yield from self._down_the_lattice(optimum)
            lower = lower or (yield from self._on_another_branch(optimum))
            if not (lower or self._task.keep_local or self._domain.is_integer.all()):
                lower = yield from self._lower_once_settled(optimum)
            if not lower:
                return optimum
            at.move_to(*lower)
            at.active = ()
        return Optimum.undecided(at.point, at.value)

    def _around(self, point: Floats, steps: Floats) -> Floats:
        points = point + steps
        return allowed(self._domain, points[(self._domain.clip(points) == points).all(axis=1)])[0]

    def _note_if_equal(self, optimum: Optimum, point: Floats, value: float, margin: float) -> None:
        """A search sees no hill between two equal neighbours, and offers only one of them."""
        if (
            value <= optimum.value + max(margin, self._tol)
            and len(self.neighbours) < _MOST_NEIGHBOURS
        ):
            self.neighbours[point.tobytes()] = point, value

    def _down_the_lattice(self, optimum: Optimum) -> Queries[tuple[Floats, float] | None]:
        """A lower point, by ever longer strides while they gain; None if no neighbour is lower."""
        point, value = optimum.point, optimum.value
        while len(around := self._around(point, self._steps)):
            values = yield from values_at(around)
            if point is optimum.point:
                rounding = whole_number_rounding(point, np.array([value]), around, values[:, None])
                optimum.margin = rounding.item(0) + optimum.margin * (
                    not self._domain.is_integer.all()
                )
            if not values.min() < value - optimum.margin:
                for each in (
                    zip(around, values.tolist(), strict=True) if point is optimum.point else ()
                ):
                    self._note_if_equal(optimum, *each, optimum.margin)
                break
            stride = (around[values.argmin()] - point) * self._domain.is_integer
            point, value = around[values.argmin()], float(values.min())
            while len(ahead := self._around(point, (stride := 2 * stride)[None])):
                if not (reached := (yield from values_at(ahead)).item(0)) < value:
                    break
                point, value = ahead[0], reached
        return None if point is optimum.point else (point, value)

    def _lower_once_settled(self, optimum: Optimum) -> Queries[tuple[Floats, float] | None]:
        steps = self._steps[: 2 * self._domain.is_integer.sum()]
        is_best = optimum.value <= self._best + self._tie
        for point in (
            restore(self._domain, self._around(optimum.point, steps))[0] if is_best else ()
        ):
            if (value := (yield from values_at(point[None])).item(0)) < np.inf:
                yield from (descent := self._descent(point, value)).run()
                other, margin = descent.at, optimum.margin + descent.at.slack
                if other.value < optimum.value - margin:
                    return other.point, other.value
                self._note_if_equal(optimum, other.point, other.value, margin)
        return None

    def _on_another_branch(self, optimum: Optimum) -> Queries[tuple[Floats, float] | None]:
        domain, point = self._domain, optimum.point
        if not domain.equalities or domain.is_integer.all():
            return None
        ways = self._rng.standard_normal((_WAYS + domain.dimension, domain.dimension))
        ways = np.vstack([ways, -ways]) * ~domain.is_integer * domain.lengths(point)
        for share in _BRANCH_PROBES:
            values = yield from values_at(probes := restore(domain, point + share * ways)[0])
            if not values.min() < optimum.value - 4 * optimum.margin:
                return None
        return probes[values.argmin()], float(values.min())


def whole_number_rounding(point: Floats, here: Floats, around: Floats, table: Floats) -> Floats:
    """Of each result at a point, whose terms are judged by its changes to the neighbours around.

    A whole number is exact. The lesser change along a variable is used, as the other may be a
    cliff.
    """
    changes, terms = np.fmin(np.abs(table - here), np.inf), np.abs(here)
    for moved, size in zip((around != point).T, np.abs(point), strict=True):
        least = changes[moved].min(axis=0, initial=np.inf)
        terms = terms + np.where(least < np.inf, least, 0) * size
    return np.asarray(np.where(here % 1 == 0, 0, 16 * EPSILON * terms))
