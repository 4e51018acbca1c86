"""The points at which the equality constraints hold, and how to reach them from nearby."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from manypeaks._arrays import Bools, Floats
from manypeaks._errors import InputError
from manypeaks._formula import Derivatives, Program
from manypeaks._problems.problem import Problem

_EPSILON = float(np.finfo(float).eps)
_ITERATIONS, _MOST_FAILURES = 60, 4
_EXACT, _ROUNDED, _NOISY = 2 * _EPSILON, 32 * _EPSILON, 1e-10
"""A residual over its terms: where the iteration ends; where it may end if it stalls; and where, if
noise may be why. A kink stalls it too, and a search would exploit any slack there."""
_DIFFERENCE = 1e-7
_INSIDE = 1e-11
"""Of an inequality's typical excess: enough that rounding does not leave a point outside."""


class Manifold:
    """Points are the free variables, in the user's units. Nothing here costs an evaluation."""

    def __init__(self, problem: Problem) -> None:
        equalities, box = problem.equalities, problem.box
        self._problem, self._box = problem, box
        self._low = np.where(box.is_periodic, -np.inf, box.low[box.free])
        self._high = np.where(box.is_periodic, np.inf, box.high[box.free])
        self._derivatives = [
            Derivatives(each, len(box.names), box.free.tolist())
            for each in equalities
            if isinstance(each, Program)
        ]
        self.is_exact = len(self._derivatives) == len(equalities)
        with np.errstate(all="ignore"):
            self.count = self.residuals(box.free_from_unit(np.full((1, box.dimension), 0.5))).size

    def check_freedom(self) -> None:
        if self.count >= (dimension := self._box.dimension):
            raise InputError(
                f"There are too many equality constraints: {self.count} for {dimension} free "
                f"variable{'s' * (dimension != 1)} leave nothing to choose. To find the points "
                "that meet them, give them as equations, with the goal roots."
            )

    def nearest(self, free: Floats, *, past_walls: bool) -> tuple[Floats, Floats]:
        """As `reach`; and from beyond an inequality, on to where that meets the equalities."""
        box, problem = self._box, self._problem
        points, breaches = self.reach(free, ~box.is_integer)
        if past_walls and problem.constraints and not box.is_integer.all():
            excesses = problem.excesses(box.with_fixed(box.wrapped(points))).max(axis=1)
            if len(rows := np.flatnonzero((excesses > 0) & (excesses < np.inf) & (breaches == 0))):
                inside, failures = self._rim.reach(points[rows], ~box.is_integer)
                points[rows[failures == 0]] = inside[failures == 0]
        return box.wrapped(points), breaches

    @cached_property
    def _rim(self) -> "Manifold":
        """Just inside the inequality that binds most. A search stalls at a cliff of exclusion."""
        problem, box = self._problem, self._box
        diagonal = np.linspace(0.1, 0.9, 7)[:, None] * np.ones(box.dimension)
        sizes = np.abs(problem.excesses(box.to_user(diagonal)))
        margins = _INSIDE * np.nan_to_num(np.median(sizes, axis=0), posinf=0)

        def wall(points: Floats) -> Floats:
            return np.asarray((problem.excesses(points) + margins).max(axis=1))

        return Manifold(replace(problem, equalities=(*problem.equalities, wall)))

    def residuals(self, free: Floats) -> Floats:
        return self._problem.equality_residuals(self._box.with_fixed(self._box.wrapped(free)))

    def jacobians(self, free: Floats, residuals: Floats) -> Floats:
        """(S, equalities, D)."""
        if self.is_exact:
            points = self._box.with_fixed(self._box.wrapped(free))
            slopes = np.hstack([each.first(points) for each in self._derivatives])
        else:
            count, dimension = free.shape
            steps = _DIFFERENCE * np.maximum(np.abs(free), 1e-2 * np.minimum(self.units(free), 1))
            steps = np.where(self._box.is_integer, 1, steps)
            steps = np.where(free + steps > self._high, -steps, steps)
            probes = free[:, None] + steps[:, None] * np.eye(dimension)
            ahead = self.residuals(probes.reshape(-1, dimension)).reshape(count, dimension, -1)
            slopes = (ahead - residuals[:, None]).transpose(0, 2, 1) / steps[:, None]
        return np.where(np.isfinite(slopes), slopes, 0)

    def hessians(self, free: Floats) -> Floats:
        """(S, equalities, D, D), if it `is_exact`."""
        points = self._box.with_fixed(self._box.wrapped(free))
        return np.hstack([each.second(points) for each in self._derivatives])

    def units(self, free: Floats) -> Floats:
        """The length of each variable that matches a unit of the cube, there."""
        box = self._box
        least = np.where(box.is_log, 0, 1)
        return np.where(box.is_warped, (np.abs(free) + least) * box.lengths, box.spans)

    def reach(self, free: Floats, moving: Bools, *, bounded: bool = True) -> tuple[Floats, Floats]:
        """By Gauss-Newton steps of least length. Also each point's breach: 0 if it got there."""
        points, residuals = free.copy(), self.residuals(free)
        breaches, shares = np.full(len(free), np.inf), np.ones(len(free))
        rows = np.flatnonzero(np.isfinite(residuals).all(axis=1))
        for _ in range(_ITERATIONS):
            if not len(rows):
                break
            here, values = points[rows], residuals[rows]
            slopes, units = self.jacobians(here, values), self.units(here)
            terms = (np.abs(slopes) * (np.abs(here) + _EPSILON**2 * units)[:, None]).sum(axis=2)
            errors = np.where(values == 0, 0, np.abs(values) / terms).max(axis=1)
            is_stalled = (shares[rows] < 4.0**-_MOST_FAILURES) | (not moving.any())
            has_few_bits = (np.frexp(values)[0] * 16 % 1 == 0).any(axis=1, where=values != 0)
            slack = np.where(has_few_bits | (not self.is_exact), _NOISY, _ROUNDED)
            is_there = (errors <= _EXACT) | ((shares[rows] < 1) & (errors <= slack))
            is_there |= is_stalled & (errors <= 8 * _EXACT)
            breaches[rows] = np.where(is_there, 0, np.abs(values).sum(axis=1))
            going = ~(is_there | is_stalled)
            rows, here, values, slopes = rows[going], here[going], values[going], slopes[going]
            if not len(rows):
                break
            moves, weights = self._moves(here, values, slopes, units[going] * moving, bounded)
            trials = here + shares[rows, None] * moves
            # Towards zero the floats never run out, so it is taken once it is within rounding.
            trials[np.abs(trials) <= 8 * _EPSILON * np.abs(moves)] = 0
            trials = np.clip(trials, self._low, self._high) if bounded else trials
            reached = self.residuals(trials)
            before, after = (np.abs(each * weights).sum(axis=1) for each in (values, reached))
            is_better = after < before * (1 - shares[rows] / 20)
            better = rows[is_better]
            points[better], residuals[better] = trials[is_better], reached[is_better]
            shares[rows] = np.where(is_better, np.minimum(4 * shares[rows], 1), shares[rows] / 4)
        return points, breaches

    def _moves(
        self, points: Floats, residuals: Floats, slopes: Floats, units: Floats, bounded: bool
    ) -> tuple[Floats, Floats]:
        """And the weights of the equalities. A variable that presses on a bound stays."""
        weights = 1 / (np.abs(slopes * units[:, None]).max(axis=2) + 1e-150)
        for _ in range(3):
            scaled = slopes * units[:, None] * weights[..., None]
            normal = scaled @ scaled.transpose(0, 2, 1) + 1e-14 * np.eye(self.count)
            pressures = np.linalg.solve(normal, (residuals * weights)[..., None])
            moves = -(scaled * pressures).sum(axis=1) * units
            is_held = ((points <= self._low) & (moves < 0)) | ((points >= self._high) & (moves > 0))
            if not (bounded and is_held.any()):
                break
            units = units * ~is_held
        return np.where(np.isfinite(moves), moves, 0), weights
