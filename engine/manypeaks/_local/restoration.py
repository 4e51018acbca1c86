"""Restoration: from a point that breaks the constraints to one nearby that meets them.

The user's function is never evaluated where a constraint is broken, so every solver here is a
feasible one, and restores each trial point first (Rosen, 1961; Abadie and Carpentier, 1969). It is
Newton's method with steps of least length, on a whole batch at once. The Jacobian is kept for as
long as it converges quickly, since a user's constraints may have to be differenced.
"""

import numpy as np

from manypeaks._arrays import Bools, Floats
from manypeaks._local.constraints import null_space, shortest_move, unit_normals
from manypeaks._local.domain import EPSILON, Domain

_ITERATIONS, _LEAST_SHARE = 60, 4.0**-4
"""A point is given up after so many steps, or once this share of Newton's step has failed."""
_SMOOTHLY = 4
"""Steps within which Newton's method all but converges, unless it has met a kink."""
_QUICK = 0.03
"""While each step leaves less than this share of the breach, the Jacobian is kept."""
_ON_IT, _STALLED = 4, 4000
"""In roundings: how nearly an equality must hold; and how nearly, if no step improves it."""
_CANCELLED = 1e6
"""Likewise for a residual with only a few bits, which is the difference of much larger terms."""
_DEEPEST = 0.02
"""Of its gap: how far inside an inequality a distant point aims."""
_LEAST_ANGLE = 0.01
"""Between faces. A step that turns straight back has only overshot."""
_SLIGHT = 0.1
"""Of a chord: how far an arc may bulge. Beyond that, restoring would slide back to the ends."""
_RIDGE = 1e-14
"""Keeps the normal equations solvable when constraints repeat each other."""


def restore(
    domain: Domain,
    points: Floats,
    moving: Bools | None = None,
    active: tuple[int, ...] = (),
    jacobian: Floats | None = None,
) -> tuple[Floats, Floats]:
    """Points that meet the bounds and constraints, and each one's breach: 0 if it got there.

    Only the `moving` variables change. The `active` inequalities are met with no room to spare.
    A `jacobian` from nearby saves computing one.
    """
    points, breaches = domain.clip(points), np.zeros(len(points))
    if (constraints := domain.constraints) is None or not len(points):
        return points, breaches
    values, equalities = constraints.values(points), constraints.equalities
    if not (equalities or active) and values.max() <= 0:
        return points, breaches
    is_equality = np.arange(values.shape[1]) < equalities
    is_tight = is_equality.copy()
    is_tight[list(active)] = True
    breaches = np.where(is_equality, np.abs(values), np.maximum(values, 0)).sum(axis=1)
    rows = np.flatnonzero(((breaches > 0) | bool(active)) & (breaches < np.inf))
    here, values, shares = points[rows], values[rows], np.ones((len(rows), 1))
    slopes = np.zeros((*values.shape, domain.dimension)) + (0 if jacobian is None else jacobian)
    is_stale = np.full(len(rows), jacobian is None)
    moving = ~domain.is_integer if moving is None else moving
    taken = np.zeros(here.shape)
    for iteration in range(_ITERATIONS):
        if is_stale.any():
            slopes[is_stale] = constraints.jacobians(here[is_stale])
        rounding = np.vecdot(np.abs(slopes), domain.resolution(here)[:, None])
        # Rounding leaves half of the points just outside an inequality, so they aim ever deeper.
        inside, slack = rounding * ~is_equality / shares**2, _ON_IT * rounding
        if equalities and shares.min(initial=1) < 1:
            # A mantissa of at most four bits is what is left when large terms cancel.
            has_few_bits = np.frexp(values)[0] * 16 % 1 == 0
            slack = np.where(
                shares < 1, np.where(has_few_bits, _CANCELLED, _STALLED) * rounding, slack
            )
        is_broken = np.where(is_equality, np.abs(values) > slack, values > 0)
        points[rows], breaches[rows] = here, np.vecdot(np.abs(values), is_broken)
        is_off = is_broken | (is_tight & (values < -slack - 2 * inside))
        if (
            not (going := is_off.any(axis=1) & (shares[:, 0] >= _LEAST_SHARE)).any()
            or not moving.any()
        ):
            break
        if not going.all():
            rows, here, values, slopes, inside, shares, is_stale, taken = (
                each[going]
                for each in (rows, here, values, slopes, inside, shares, is_stale, taken)
            )
        units = domain.lengths(here) * moving
        normals, lengths = unit_normals(slopes * units[:, None])
        gaps = -(values + inside) / lengths
        wanted = gaps + np.minimum(gaps, 0) * np.minimum(np.abs(gaps) ** 0.5, _DEEPEST) * ~is_tight
        rooms = np.hstack([domain.high - here, here - domain.low]) / np.hstack([units, units])
        steps = _shortest(normals, wanted, is_tight, rooms)
        moves = shares * units * (steps if iteration < _SMOOTHLY else _into_corner(steps, taken))
        trials = domain.clip(here + moves)
        # Rounding would leave a variable that heads for zero ever closer, and never there.
        trials[np.abs(trials) < _ON_IT * EPSILON * np.abs(moves)] = 0
        reached = constraints.values(trials)
        both = np.array([gaps, -(reached + inside) / lengths])
        before, after = np.where(is_tight, np.abs(both), np.maximum(-both, 0)).sum(axis=2)
        is_better = after < before * (1 - shares[:, 0] / 20)
        here[is_better], values[is_better] = trials[is_better], reached[is_better]
        taken = steps * is_better[:, None]
        shares[:, 0] *= np.where(is_better, 4, np.where(is_stale, 0.25, 1))
        shares, is_stale = np.minimum(shares, 1), ~(after < _QUICK * before)
    return points, breaches


def allowed(domain: Domain, points: Floats) -> tuple[Floats, Floats]:
    """The points that are evaluated when these are asked for, and their breaches of equalities.

    One cannot hit an equality by chance, so points are moved onto them. A solver's points are there
    already, and one more value of the constraints shows that without a Jacobian.
    """
    points, breaches = domain.wrapped(points), np.zeros(len(points))
    if domain.constraints is None or not (count := domain.equalities) or not len(points):
        return points, breaches
    # A nudge with irregular signs shows how much each equality changes over the last digits.
    nudge = EPSILON**0.5 * np.sign(np.cos(np.arange(domain.dimension) ** 2)) * ~domain.is_integer
    both = domain.constraints.values(np.vstack([points, domain.clip(points * (1 + nudge))]))
    here, beside = both[:, :count].reshape(2, -1, count)
    is_off = ~(np.abs(here) <= 4 * _ON_IT * EPSILON**0.5 * np.abs(beside - here)).all(axis=1)
    is_off |= (both[: len(points), count:] > 0).any(axis=1) | np.isinf(beside).any(axis=1)
    points = points.copy()
    points[is_off], breaches[is_off] = restore(domain, points[is_off])
    return domain.wrapped(points), breaches


def between(domain: Domain, one: Floats, other: Floats, fractions: Floats) -> Floats:
    """Feasible points on the way. It bends with the inequalities on which both ends lie."""
    chord = domain.offsets(other, one)
    line, breaches = restore(domain, one + fractions * chord)
    if domain.constraints is None or breaches.any():
        return line
    gaps = np.abs(domain.constraints.values(np.vstack([one, other, line[0]])))
    active = np.flatnonzero(gaps[:2].max(axis=0) < _SLIGHT * gaps[2])
    bent, breaches = restore(domain, line, active=tuple(active.tolist()))
    moves = np.abs(np.vstack([chord, bent - line]) / domain.lengths(one)).max(axis=1)
    return line if breaches.any() or moves[1:].max() > _SLIGHT * moves[0] else bent


def _into_corner(steps: Floats, before: Floats) -> Floats:
    """Steps zigzag between the two faces of a kink. The conjugate step stays on both."""
    ways, _ = unit_normals(before)
    along = np.vecdot(steps, ways)[:, None]
    squared_sines = 1 - (along / unit_normals(steps)[1][:, None]) ** 2
    is_zigzag = (along < 0) & (squared_sines > _LEAST_ANGLE**2)
    return np.where(is_zigzag, (steps - along * ways) / squared_sines, steps)


def _shortest(normals: Floats, gaps: Floats, is_tight: Bools, rooms: Floats) -> Floats:
    """The shortest moves that close the gaps. One that meets a further wall is solved by itself."""
    gaps = np.where(normals.any(axis=2), gaps, 0)
    used, wanted = normals * (is_used := is_tight | (gaps < 0))[..., None], gaps * is_used
    squares = used @ used.transpose(0, 2, 1) + _RIDGE * np.eye(len(is_tight))
    moves = (used * np.linalg.solve(squares, wanted[..., None])).sum(axis=1)
    overshoots = np.hstack(
        [np.vecdot(normals, moves[:, None]) - gaps, np.hstack([moves, -moves]) - rooms]
    )
    for row in np.flatnonzero(
        np.fmax.reduce(overshoots, axis=1) > _QUICK * np.abs(wanted).max(axis=1)
    ):
        axes, tight = np.eye(moves.shape[1]), normals[row, is_tight]
        walls = np.vstack([normals[row, ~is_tight], axes, -axes])
        across, free = np.linalg.lstsq(tight, gaps[row, is_tight])[0], null_space(tight)
        left = np.fmin(np.hstack([gaps[row, ~is_tight], rooms[row]]), np.inf) - walls @ across
        if (move := across + shortest_move(walls @ free.T, left)[0] @ free).any():
            moves[row] = move
    return np.where(np.isfinite(moves), moves, 0)
