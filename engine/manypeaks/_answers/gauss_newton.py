"""Drive the residuals as close to zero as rounding allows, from a point that is near a root."""

from typing import NamedTuple

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import Queries, Query
from manypeaks._local import EPSILON, Domain

_ITERATIONS = 60
_FIRST_WIDTH, _NARROW_WIDTH = 1e-4, 1e-10
"""Of a variable's magnitude: wide enough for differences in single precision; and what is tried if
that fails, as it may have straddled another root."""
_QUICK = 0.03
"""While each step leaves less than this share of the residual, the Jacobian is kept."""
_NEARER, _LAST_FLOATS = 0.7, 64
_OTHER_SHARES = np.array([2, 3, 4, 6, 1 / 2, 1 / 3, 1 / 10, 1 / 100])[:, None]
"""A root of multiplicity m is m steps away, and that of a cube root a third of one."""


class Iterate(NamedTuple):
    point: Floats
    residuals: Floats
    jacobian: Floats | None


def spacing(point: Floats) -> Floats:
    """Of the floats. A root may be a concentration of 1e-60, so no fraction of the range enters."""
    return np.maximum(EPSILON * np.abs(point), 1e-290)


def residuals_at(points: Floats) -> Queries[Floats]:
    residuals = (yield Query(points)).residuals
    assert residuals is not None
    return residuals


def gauss_newton(point: Floats, domain: Domain) -> Queries[Iterate | None]:
    """None if the function is undefined there."""
    reply = yield Query(point[None], 1)
    assert reply.residuals is not None
    residuals, is_exact = reply.residuals[0], reply.gradients is not None
    if not np.isfinite(residuals).all():
        return None
    if not len(point):
        return Iterate(point, residuals, None)
    widths = _FIRST_WIDTH * domain.magnitude(point)
    jacobian = None if reply.gradients is None else reply.gradients[0]
    trusted, is_fresh = None, True
    for _ in range(_ITERATIONS):
        if jacobian is None or not np.isfinite(jacobian).all():
            jacobian, is_fresh = (yield from _differences(point, residuals, widths, domain)), True
        trusted = jacobian if trusted is None or is_exact else trusted
        if not residuals.any():
            break
        inverse, weights = _inverse(point, residuals, jacobian, domain)
        step = yield from _step(point, residuals, inverse, weights, domain)
        if step is None:
            narrow = _NARROW_WIDTH * domain.magnitude(point)
            is_short = (np.abs(inverse @ residuals) > _LAST_FLOATS * spacing(point)).any()
            if is_fresh and (is_exact or not is_short or (widths <= narrow).all()):
                break
            widths = np.minimum(widths, narrow) if is_fresh else widths
            jacobian = None
            continue
        reached, table, is_quick = step
        widths = np.clip(np.abs(reached - point) / 100, 1e4 * spacing(point), widths)
        point, residuals, trusted, is_fresh = reached, table, jacobian, is_exact
        if is_exact:
            gradients = (yield Query(point[None], 1)).gradients
            jacobian = None if gradients is None else gradients[0]
        elif not is_quick:
            jacobian = None
    return Iterate(point, residuals, trusted)


def with_narrow_differences(reached: Iterate, domain: Domain) -> Queries[Iterate | None]:
    """If it is all but a root. A descent that starts there never narrows its first differences."""
    point, residuals, jacobian = reached
    widths = _NARROW_WIDTH * domain.magnitude(point)
    if jacobian is None or not (np.abs(residuals) <= np.abs(jacobian) @ widths).all():
        return None
    return Iterate(point, residuals, (yield from _differences(point, residuals, widths, domain)))


def _step(
    point: Floats, residuals: Floats, inverse: Floats, weights: Floats, domain: Domain
) -> Queries[tuple[Floats, Floats, bool] | None]:
    """A better point, its residuals, and whether Newton's full step did very well."""
    move, units = -inverse @ residuals, domain.magnitude(point)
    is_rounding = (np.abs(move) <= _LAST_FLOATS * spacing(point)).all()

    def shares_left(tables: Floats) -> Floats:
        """Of the residual; or of the distance (Deuflhard's test), which a curved valley spares."""
        sizes = _lengths(tables * weights) / _lengths(residuals * weights)
        distances = _lengths(tables @ inverse.T / units) / _lengths(move / units)
        if not is_rounding and len(residuals) == len(point):
            sizes = np.where(distances < _NEARER, np.minimum(sizes, distances), sizes)
        return np.nan_to_num(sizes, nan=np.inf)

    trials = domain.clip(point + move)[None]
    if (trials == point).all():
        return None
    tables = yield from residuals_at(trials)
    is_quick = bool(shares_left(tables)[0] <= _QUICK)
    if not (is_quick or is_rounding):
        others = domain.clip(point + _OTHER_SHARES * move)
        trials = np.vstack([trials, others])
        tables = np.vstack([tables, (yield from residuals_at(others))])
    best = shares_left(tables).argmin()
    reached, table = trials[best], tables[best]
    # Towards zero the floats never run out, so it is tried as soon as it is within reach.
    is_near_zero = (np.abs(reached) <= 4 * np.abs(reached - point)) & (reached != 0)
    if is_near_zero.any():
        zeroed = domain.clip(np.where(is_near_zero, 0, reached))
        there = (yield from residuals_at(zeroed[None]))[0]
        if _lengths(there * weights) <= min(
            _lengths(table * weights), _QUICK * _lengths(residuals * weights)
        ):
            reached, table = zeroed, there
    return (reached, table, is_quick) if shares_left(table) < 1 else None


def _lengths(rows: Floats) -> Floats:
    return np.asarray(np.hypot.reduce(np.abs(rows), axis=-1))


def _inverse(
    point: Floats, residuals: Floats, jacobian: Floats, domain: Domain
) -> tuple[Floats, Floats]:
    """The pseudoinverse, without variables that a bound holds; and the equations' weights."""
    units = domain.magnitude(point)
    sizes = np.abs(jacobian) @ units + np.abs(residuals)
    weights = 1 / np.where(sizes > 1e-300, sizes, 1.0)
    scaled = jacobian * weights[:, None] * units
    lengths = np.abs(scaled).max(axis=0)
    lengths[lengths == 0] = 1
    scaled = np.nan_to_num(scaled / lengths, posinf=0, neginf=0)
    for _ in range(2):
        inverse = np.linalg.pinv(scaled, 1e-14) * weights * (units / lengths)[:, None]
        move = -inverse @ residuals
        is_blocked = ((point <= domain.low) & (move < 0)) | ((point >= domain.high) & (move > 0))
        if not is_blocked.any():
            break
        scaled[:, is_blocked] = 0
    return np.nan_to_num(inverse, posinf=0, neginf=0), weights


def _differences(
    point: Floats, residuals: Floats, widths: Floats, domain: Domain
) -> Queries[Floats]:
    """Forward differences. A step that changes nothing is widened, and once more when it does."""
    steps = np.where(domain.high - point < point - domain.low, -widths, widths)
    jacobian = np.zeros((len(residuals), len(point)))
    columns, was_zero = np.arange(len(point)), np.zeros(len(point), np.bool_)
    for attempt in range(12):
        probes = domain.clip(point + np.diag(steps)[columns])
        changes = (yield from residuals_at(probes)) - residuals
        slopes = changes / (probes - point).sum(axis=1)[:, None]
        is_defined = np.isfinite(slopes).all(axis=1)
        jacobian[:, columns[is_defined]] = slopes[is_defined].T
        is_zero = is_defined & ~changes.any(axis=1)
        widens = (is_zero | was_zero[columns]) & (np.abs(steps) < domain.spans / 1e4)[columns]
        turns = ~is_defined & (attempt < 3)
        was_zero[columns] = is_zero
        steps[columns] *= np.where(turns, -1 / 10**attempt, np.where(is_zero, 1000, 100))
        if not len(columns := columns[widens | turns]):
            break
    return jacobian
