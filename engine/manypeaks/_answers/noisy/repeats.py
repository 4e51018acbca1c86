"""Whether the function is noisy: whether a point gives the same value again.

Some models seed their random numbers from the point itself. They repeat their values, but differ as
much between points that all but coincide. That counts as noise too, if it holds all over the box: a
function that is only chaotic in one part of it is judged like any other.
"""

import math

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import Queries
from manypeaks._local import Domain, values_at

_LEAST_NOISE, _LEAST_ROUGHNESS = 1e-8, 1e-6
"""Of the function's scale, between exact twins and inexact ones. Less is like any rounding; and no
slope, or fractal in use, changes so much between those."""
_AROUND, _NUDGE = 1e-3, 1e-13
"""Of the ranges: how far from the point the pairs lie, and how far apart inexact twins."""


def measure_noise(
    point: Floats, value: float, scale: float, pairs: int, domain: Domain, rng: np.random.Generator
) -> Queries[tuple[float, bool]]:
    """The standard deviation of a value near the point, or zero; and whether values repeat.

    Most functions cost two evaluations.
    """
    lengths = domain.lengths(point) * ~domain.is_integer
    nudge = _NUDGE * lengths * np.sign(0.5 - domain.to_unit(point) + 1e-9)
    again, beside = (yield from values_at(np.array([point, point + nudge]))).tolist()
    if domain.equalities:  # A search's own value also counts how far it was from them.
        value = (yield from values_at(point[None])).item(0)
    least = max(_LEAST_NOISE * min(scale or math.inf, abs(value)), _NUDGE * abs(value))
    if repeats := not abs(again - value) > least:
        if not abs(beside - again) > _LEAST_ROUGHNESS * scale:
            return 0.0, True
        anywhere = domain.from_unit(rng.random((pairs, len(point))))
        differences = yield from _differences(anywhere, domain.clip(anywhere + nudge))
        if len(differences) < 4 or np.quantile(differences, 0.1) <= _LEAST_ROUGHNESS * scale:
            return 0.0, True
    around = domain.clip(point + _AROUND * lengths * rng.uniform(-1, 1, (pairs, len(point))))
    differences = yield from _differences(around, domain.clip(around + nudge * repeats))
    if 4 * np.count_nonzero(differences) <= len(differences):
        return 0.0, True
    return math.hypot(*differences.tolist()) / math.sqrt(2 * len(differences)), repeats


def _differences(points: Floats, twins: Floats) -> Queries[Floats]:
    differences = np.abs(
        np.subtract(*(yield from values_at(np.vstack([points, twins]))).reshape(2, -1))
    )
    return np.asarray(differences[np.isfinite(differences)])
