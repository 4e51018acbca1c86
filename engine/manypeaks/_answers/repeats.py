"""Whether the function is noisy: whether it gives the same point the same value again."""

import math

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Queries, Query
from manypeaks._local import Domain

_LEAST_NOISE = 1e-8
"""Of the values or their spread. Less is a matter for the usual checks, like any rounding."""
_AROUND, _NUDGE = 1e-3, 1e-13
"""Of the ranges: how far from the point the pairs lie, and how far apart inexact twins."""
_LEAST_ROUGHNESS = 1e-6
"""Of the spread, between inexact twins. No slope, and no fractal in use, changes so much there."""


def changes_when_repeated(point: Floats, value: float | None, scale: float) -> Queries[bool]:
    """With no value to compare, the point is evaluated twice."""
    values = (yield Query(np.tile(point, (1 if value is not None else 2, 1)))).values
    first, second = values.item(0), values.item(1) if value is None else value
    if max(abs(first), abs(second)) >= UNUSABLE:
        return False
    least = _LEAST_NOISE * min(scale or math.inf, max(abs(first), abs(second)))
    return abs(first - second) > max(least, 1e-13 * abs(first))


def noise_near(
    point: Floats, domain: Domain, rng: np.random.Generator, pairs: int, scale: float | None = None
) -> Queries[float]:
    """The standard deviation of a value, or zero.

    Given the function's `scale`, twins differ a little, to find noise that depends on the point.
    """
    lengths = domain.lengths(point) * ~domain.is_integer
    points = domain.clip(point + _AROUND * lengths * rng.uniform(-1, 1, (pairs, len(point))))
    twins = points if scale is None else domain.clip(points + _NUDGE * lengths)
    values = (yield Query(np.vstack([points, twins]))).values.reshape(2, -1)
    differences = np.abs(np.diff(values[:, np.abs(values).max(axis=0) < UNUSABLE], axis=0))
    if 4 * np.count_nonzero(differences > _LEAST_ROUGHNESS * (scale or 0)) <= differences.size:
        return 0.0
    return math.hypot(*differences[0].tolist()) / math.sqrt(2 * differences.size)
