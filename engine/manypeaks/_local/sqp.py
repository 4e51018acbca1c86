"""Sequential quadratic programming (SQP) in which every iterate is feasible.

Each step minimises a quadratic model of the Lagrangian within the linearised constraints, and is
then restored to the true ones (Panier and Tits, 1993). So the function itself judges the steps, and
no penalty is needed. The model's Hessian is Powell's damped BFGS update (1978). It ends where the
step vanishes, which is where the Karush-Kuhn-Tucker conditions hold.
"""

import math

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Queries, Query
from manypeaks._local.bfgs import Enough, backtracked, length
from manypeaks._local.concurrent import as_queries
from manypeaks._local.constraints import null_space, shortest_move, unit_normals
from manypeaks._local.domain import EPSILON, UNDERFLOW, Domain
from manypeaks._local.minimum import LocalMinimum
from manypeaks._local.restoration import restore

_WIDTHS = (2e-8, 1e-5, 1e-3)
"""Of forward differences, in units. A wider one is used if rounding hides the change."""
_ERROR = 1e-7
"""The relative error of a slope from such differences."""
_TOUCHING = 1e-10
"""In units: the gap to a wall on which the point lies, but for rounding."""
_AT_REST = 1e-5
"""In units. A shorter step that fails has only met the error of those differences."""
_LEAST_CURVATURE = 0.2
"""Powell's: one update leaves at least this share of the model's curvature along the step."""
_LEAST_RESCALING = 0.4
_LONGEST = 1e4
"""In units: of the step before the walls cut it. They bear most of the slope, so a shorter limit
would slow the move along them; and a longer step is cut with too little precision."""
_JUST_OFF = 0.01
"""Of a move. If inequalities push a variable farther from its bound, they seldom allow it there."""
_FARTHEST = 1e3
"""In units: the gap to a constraint that has no slope."""


class Walls:
    """The constraints and bounds at a point, to first order, with lengths measured in `units`."""

    def __init__(self, domain: Domain, point: Floats, units: Floats) -> None:
        assert domain.constraints is not None
        count, is_moving = domain.equalities, units > 0
        self.jacobian = domain.constraints.jacobians(point[None])[0]
        self.tangents = null_space(
            np.vstack([self.jacobian[:count] * units, np.eye(len(point))[~is_moving]])
        )
        """Rows that span the moves which keep the equalities."""
        self.slopes = np.vstack([self.jacobian[count:] * units, np.diag(units), -np.diag(units)])
        """Of the inequalities, then the upper bounds, then the lower ones."""
        excesses = domain.constraints.values(point[None])[0, count:]
        self._normals, self._lengths = unit_normals(self.slopes @ self.tangents.T)
        gaps = np.hstack([-excesses, domain.high - point, point - domain.low]) / self._lengths
        is_level = self._lengths <= _ERROR * np.abs(self.slopes).max(axis=1)
        self._normals[is_level] = 0
        self.gaps = np.where(is_level, _FARTHEST, np.fmin(gaps, _FARTHEST))

    def inward(self, depth: float) -> Floats:
        """The shortest move to a point so far inside every wall."""
        return np.asarray(shortest_move(self._normals, self.gaps - depth)[0] @ self.tangents)

    def step(self, gradient: Floats, hessian: Floats) -> tuple[Floats, Floats]:
        """The minimum of the quadratic within the walls, and each wall's multiplier there."""
        bends, axes = np.linalg.eigh(self.tangents @ hessian @ self.tangents.T)
        bends = np.maximum(bends, max(length(self.tangents @ gradient) / _LONGEST, UNDERFLOW))
        size = bends.max(initial=UNDERFLOW)
        root = axes / np.sqrt(np.maximum(bends / size, _ERROR**2))
        newton = -root @ (self.tangents @ gradient @ root) / size
        normals, lengths = unit_normals(self._normals @ root)
        gaps = np.fmin((self.gaps - self._normals @ newton) / lengths, _FARTHEST / _ERROR)
        correction, pressures = shortest_move(normals, gaps)
        multipliers = np.where(pressures > 0, pressures * size / lengths / self._lengths, 0)
        return (newton + root @ correction) @ self.tangents, multipliers


def sqp_descent(
    point: Floats, value: float, domain: Domain, units: Floats, reach: float, enough: Enough
) -> Queries[LocalMinimum]:
    """From a feasible point. A variable whose unit is zero stays; `reach` bounds the first step."""
    hessian: Floats | None = None
    before, has_failed, active = None, False, tuple[int, ...]()
    for _ in range(50 + 20 * domain.dimension):
        walls = Walls(domain, point, units)

        def place(moves: Floats, walls: Walls = walls, point: Floats = point) -> Floats:
            return _placed(point, moves, domain, units, walls.jacobian)

        if (gradient := (yield from _gradient(point, value, walls, domain, units))) is None:
            break
        if before is not None and hessian is not None:
            step, multipliers, lagrangian = before
            change = (gradient + multipliers @ walls.slopes - lagrangian) @ walls.tangents.T
            hessian = _updated(hessian, step, change @ walls.tangents)
        if is_guess := hessian is None:
            hessian = np.eye(len(point)) * max(length(gradient), UNDERFLOW) / reach
        move, multipliers = walls.step(gradient, hessian)
        # Where more walls meet than are needed, some that hold the point back get no multiplier.
        is_active = (multipliers > 0) | (walls.gaps < _TOUCHING)
        pressed = np.flatnonzero(is_active[: -2 * len(point)]) + domain.equalities
        distance, gain, active = length(move), -float(gradient @ move), tuple(pressed.tolist())
        if not math.isfinite(distance + gain):
            break
        if distance < 8 * EPSILON or (not is_guess and enough(value, distance, abs(gain))):
            return LocalMinimum(point, value, True, active=active)
        share = min(1.0, reach / distance)
        found = yield from as_queries(backtracked(0 * point, value, place, move, gain, share))
        if found is None:
            if distance < _AT_REST or is_guess or has_failed:
                return LocalMinimum(point, value, distance < _AT_REST, active=active)
            hessian, before, has_failed, reach = None, None, True, min(reach, distance) / 10
            continue
        reached, value, taken = found
        step = np.divide(reached - point, units, out=np.zeros(len(point)), where=units > 0)
        before, point = (step, multipliers, gradient + multipliers @ walls.slopes), reached
        reach = max(reach, 4 * length(step)) if taken == share else 2 * length(step)
    return LocalMinimum(point, value, False, active=active)


def _placed(point: Floats, moves: Floats, domain: Domain, units: Floats, near: Floats) -> Floats:
    """A move that the model takes to a bound ends exactly on it."""
    targets, slack = point + moves * units, _ERROR * np.abs(moves).max() * units
    targets = np.where(targets - domain.low < slack, domain.low, targets)
    targets = np.where(domain.high - targets < slack, domain.high, targets)
    placed = restore(domain, targets, units > 0, jacobian=near)[0]
    # Restoring may push it off again at every step, and then the bound is never reached.
    is_held = (targets == domain.low) | (targets == domain.high)
    if not domain.equalities:
        is_held &= np.abs(placed - targets) < _JUST_OFF * np.abs(moves).max() * units
    if not (placed != targets)[is_held].any():
        return placed
    held, breaches = restore(domain, np.where(is_held, targets, placed), (units > 0) & ~is_held[0])
    return placed if breaches.any() else held


def _gradient(
    point: Floats, value: float, walls: Walls, domain: Domain, units: Floats
) -> Queries[Floats | None]:
    """Along the equalities, from just inside the walls. None beside undefined values.

    The probes need no restoring, since over so short a step a tangent is off by about a rounding.
    """
    for width in _WIDTHS:
        base = walls.inward(2 * width)
        moves = base + width * np.vstack([0 * base, walls.tangents])
        probes = point + units * moves[int(not base.any() and len(moves) > 1) :]
        values = (yield Query(domain.clip(probes))).values
        rises = values[len(values) - len(moves) + 1 :] - (values[0] if base.any() else value)
        if not (largest := np.abs(rises).max(initial=0)) < UNUSABLE * width**2:
            return None
        if largest > 100 * EPSILON * abs(value):
            break
    return np.asarray(rises / width @ walls.tangents)


def _updated(hessian: Floats, step: Floats, change: Floats) -> Floats:
    expected, curvature = float(step @ hessian @ step), float(step @ change)
    if 0 < expected < math.inf:
        # BFGS corrects too large a Hessian only slowly, so it is rescaled (Oren and Luenberger).
        ratio = min(max(curvature / expected, _LEAST_RESCALING), 1)
        hessian, expected = hessian * ratio, expected * ratio
    pushed = hessian @ step
    if curvature < _LEAST_CURVATURE * expected:
        share = (1 - _LEAST_CURVATURE) * expected / (expected - curvature)
        change, curvature = share * change + (1 - share) * pushed, _LEAST_CURVATURE * expected
    updated = hessian + np.outer(change, change / curvature) - np.outer(pushed, pushed / expected)
    return updated if np.isfinite(updated).all() else hessian
