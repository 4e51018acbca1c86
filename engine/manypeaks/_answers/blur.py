"""Whether two optima are one, parted only by rounding.

Near zero, exp(x) - 1 - x is computed as a sawtooth. Each tooth crosses zero cleanly, so no test at
one point can tell it from a simple root. Between two of them, though, there is only noise.
"""

import numpy as np

from manypeaks._answers.noise import PLACES, roughness
from manypeaks._answers.optimum import Optimum
from manypeaks._arrays import Bools, Floats
from manypeaks._ask_tell import UNUSABLE, Queries, Query
from manypeaks._local import Domain, rounded

_CLOSE = 2e-2
"""Of a variable's size. A triple root in single precision is blurred over about half of that."""
_BETWEEN = np.array([[0.17], [0.382], [0.59], [0.83]])
_SHORT_LINE = 1 / 64
_FAR, _FAINT = 0.2, 1e-3
"""Rounding is below this share of the rise so far away; a fast oscillation is not."""
_FEW_TEETH, _MANY_TEETH = 1e-5, 57.3
"""Of a variable's size: some dozens of floats in single precision. And an uneven factor."""
_HUMP = 16
"""A rise of so many times the noise parts two optima."""


def blur_between(one: Optimum, other: Optimum, domain: Domain, are_roots: bool) -> Queries[float]:
    """The largest rise between them if it is only noise, and otherwise NaN."""
    gap, sizes = other.point - one.point, np.minimum(domain.spans, np.maximum(np.abs(one.point), 1))
    if not 0 < (closeness := np.abs(gap / sizes).max(initial=0)) <= _CLOSE:
        return np.nan

    def rises(offsets: Floats) -> Queries[Floats]:
        reply = yield Query(domain.clip(one.point + offsets))
        if are_roots and reply.residuals is not None:
            return reply.residuals
        values = np.where(reply.values < UNUSABLE, reply.values, np.nan)
        return values[:, None] - min(one.value, other.value)

    def largest_around(share: float, axes: bool = True) -> Queries[Floats]:
        offsets = share * np.vstack(
            [gap / closeness, np.diag(sizes) if axes else gap / closeness / 7]
        )
        table = yield from rises(np.vstack([offsets, -offsets]))
        return np.asarray(np.fmax.reduce(np.abs(table), axis=0))

    table = yield from rises(
        np.vstack([_BETWEEN, _BETWEEN[1] + _SHORT_LINE * PLACES[:, None]]) * gap
    )
    if not np.isfinite(table).all():
        return np.nan
    humps = np.maximum(np.abs(table).max(axis=0), abs(one.value - other.value) * (not are_roots))
    noises = np.array([roughness(column) for column in table[len(_BETWEEN) :].T])
    is_noise, is_level = humps <= _HUMP * noises, abs(one.value - other.value) <= _FAINT * humps[0]
    if closeness <= _FEW_TEETH and (are_roots or is_level) and not is_noise.all():
        # A few teeth are smooth, but unlike the walls around two optima they never grow.
        is_noise |= (
            yield from largest_around(_MANY_TEETH * closeness, axes=False)
        ) <= _HUMP * humps
    if not is_noise.any():
        return np.nan
    if not is_noise.all():  # The line may cut a corner of the curve on which the others vanish.
        beside = yield from largest_around(closeness)
        is_blurred = is_noise & (humps > 0) & (beside <= _HUMP * humps)
        if not (is_blurred.any() and (is_noise | (humps <= _FAINT * beside)).all()):
            return np.nan
    is_faint = (humps <= _FAINT * (yield from largest_around(_FAR))).all()
    return float(humps.max()) if is_faint else np.nan


def are_close(point: Floats, others: Floats, domain: Domain) -> Bools:
    """Whether one blur could cover both."""
    sizes = np.minimum(domain.spans, np.maximum(np.abs(point), 1))
    return np.asarray((np.abs(others - point) <= _CLOSE * sizes).all(axis=1))


def widen(optimum: Optimum, to: Floats, domain: Domain, is_root: bool) -> Queries[None]:
    """Let it stand for that point too, and move it to a rounder one if that is as good."""
    optimum.extent = np.maximum(optimum.extent, 2 * np.abs(to - optimum.point))
    short = domain.allowed(domain.clip(rounded(optimum.point, optimum.extent))[None])[0]
    reply = yield Query(short[None])
    value = reply.values.item(0)
    if is_root and reply.residuals is not None and value < UNUSABLE:
        value = float(np.hypot.reduce(np.abs(reply.residuals[0])))
    if value <= optimum.value and (is_root or optimum.value - value <= _FAINT * optimum.margin):
        optimum.extent = optimum.extent + np.abs(short - optimum.point)
        optimum.point, optimum.value = short, value
