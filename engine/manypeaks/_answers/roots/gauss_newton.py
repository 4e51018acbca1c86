"""The damped Gauss-Newton method, which drives residuals as near to zero as rounding allows.

Its steps are the pseudoinverse's, so it takes any number of equations and any rank (Ben-Israel,
1966). A step is good if it shrinks the residuals, or Newton's next step, which a curved valley
does not spoil (Deuflhard's natural monotonicity test, Newton Methods for Nonlinear Problems, 2004).
"""

from typing import NamedTuple

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import Queries, Query, Reply
from manypeaks._local import (
    EPSILON,
    FLOATS,
    UNDERFLOW,
    Domain,
    Trial,
    damped_step,
    forward_jacobian,
    restore,
)

WIDTHS = (1e-4, 1e-7, 1e-10)
"""Of differences, over a variable's magnitude. The first is wide enough for single precision, and
the others are for a root that has another close beside it."""

_ITERATIONS = 60
_QUICK = 0.03
"""While each step leaves less than this share of the residual, the Jacobian is kept."""
_NEARER = 0.7
"""The next Newton step must be shorter than this share of the last, to count as progress."""
_RANK = 1e-14


class Iterate(NamedTuple):
    point: Floats
    residuals: Floats
    jacobian: Floats


def spacing(point: Floats) -> Floats:
    """Of the floats. A root may be a concentration of 1e-60, so no fraction of the range enters."""
    return np.maximum(EPSILON * np.abs(point), UNDERFLOW)


def norms(rows: Floats) -> Floats:
    return np.asarray(np.hypot.reduce(np.abs(rows), axis=-1))


def residuals_at(points: Floats) -> Queries[Floats]:
    residuals = (yield Query(points)).residuals
    assert residuals is not None
    return residuals


def residual_sizes(points: Floats) -> Queries[Floats]:
    return np.asarray(np.fmin(norms((yield from residuals_at(points))), np.inf))


def residuals_around(point: Floats, share: float, domain: Domain) -> Queries[Floats]:
    """On both sides along each real variable, at this share of its magnitude."""
    offsets = np.diag(share * domain.magnitude(point))[~domain.is_integer]
    return residuals_at(domain.clip(point + np.vstack([offsets, -offsets])))


def gauss_newton(point: Floats, domain: Domain) -> Queries[Iterate | None]:
    """None if the function is undefined there. The Jacobian is the latest that gave a good step."""
    _, table, gradients, _ = yield Query(point[None], 1)
    assert table is not None
    if not np.isfinite(residuals := table[0]).all():
        return None
    jacobian, is_exact = None if gradients is None else gradients[0], gradients is not None
    widths, trusted = WIDTHS[0] * domain.magnitude(point), None
    for _ in range(_ITERATIONS):
        is_fresh = is_exact
        if jacobian is None or not np.isfinite(jacobian).all():
            steps = forward_jacobian(residuals_at, point, residuals, widths, domain)
            jacobian, is_fresh = (yield from steps), True
        trusted = jacobian if trusted is None or is_exact else trusted
        inverse, weights = pseudoinverse(Iterate(point, residuals, jacobian), domain)
        is_there = (np.abs(inverse @ residuals) <= FLOATS * spacing(point)).all()
        trial = yield from _step(point, residuals, inverse, weights, domain, is_there)
        if trial is None:
            narrowest = WIDTHS[-1] * domain.magnitude(point)
            if is_there or (is_fresh and (is_exact or (widths <= narrowest).all())):
                break
            widths, jacobian = np.minimum(widths, narrowest) if is_fresh else widths, None
            continue
        assert trial.reply.residuals is not None
        widths = np.clip(np.abs(trial.point - point) / 100, 1e4 * spacing(point), widths)
        point, residuals, trusted = trial.point, trial.reply.residuals[0], jacobian
        if is_exact:
            gradients = (yield Query(point[None], 1)).gradients
        jacobian = gradients[0] if gradients is not None else jacobian if trial.was_full else None
    assert trusted is not None
    return Iterate(point, residuals, trusted)


def _step(
    point: Floats,
    residuals: Floats,
    inverse: Floats,
    weights: Floats,
    domain: Domain,
    is_there: bool,
) -> Queries[Trial | None]:
    move, units = -inverse @ residuals, domain.magnitude(point)
    if (domain.clip(point + move) == point).all():
        return None

    def shares_left(reply: Reply) -> Floats:
        assert reply.residuals is not None
        sizes = norms(reply.residuals * weights) / norms(residuals * weights)
        distances = norms(reply.residuals @ inverse.T / units) / norms(move / units)
        is_nearer = (distances < _NEARER) & (not is_there and len(residuals) == len(point))
        return np.where(is_nearer, np.minimum(sizes, distances), sizes)

    trial = yield from damped_step(
        point,
        move,
        lambda points: restore(domain, points)[0],
        shares_left,
        lambda share: is_there or share <= _QUICK,
    )
    return trial if trial.merit < 1 else None


def with_equalities(iterate: Iterate, domain: Domain) -> Floats:
    """The Jacobian, with a row for each equality constraint, as those must go on holding too."""
    if domain.constraints is None:
        return iterate.jacobian
    normals = domain.constraints.jacobians(iterate.point[None])[0, : domain.equalities]
    return np.vstack([iterate.jacobian, normals])


def pseudoinverse(iterate: Iterate, domain: Domain) -> tuple[Floats, Floats]:
    """Without the variables that a bound holds; and the weights that balance the equations."""
    point, residuals, _ = iterate
    jacobian, units, count = (
        with_equalities(iterate, domain),
        domain.magnitude(point),
        len(residuals),
    )
    sizes = np.abs(jacobian) @ units
    sizes[:count] += np.abs(residuals)
    weights = 1 / np.where(sizes > UNDERFLOW, sizes, 1.0)
    scaled = jacobian * weights[:, None] * units
    lengths = np.maximum(np.abs(scaled).max(axis=0), UNDERFLOW)
    scaled = np.nan_to_num(scaled / lengths, posinf=0, neginf=0)
    for _ in range(2):
        inverse = np.linalg.pinv(scaled, _RANK)[:, :count] * scaled.any(axis=0)[:, None]
        inverse = np.nan_to_num(
            inverse * weights[:count] * (units / lengths)[:, None], posinf=0, neginf=0
        )
        move = -inverse @ residuals
        is_blocked = ((point <= domain.low) & (move < 0)) | ((point >= domain.high) & (move > 0))
        if not is_blocked.any():
            break
        scaled[:, is_blocked] = 0
    return inverse, weights[:count]
