"""Tell a pole from a cusp, a jump, or a limit that depends on the direction."""

import numpy as np

from manypeaks._answers.noise import last_digit_of
from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Queries, Query
from manypeaks._local import Domain

_RUNGS = np.linspace(0, 1, 5)[:, None, None]
_NEAREST, _FARTHEST = 100, 1e10
"""In units of the resolution."""
_RAYS = 4
_STEADY = 0.9
"""Towards a pole each step gains at least as much as the one before, as a logarithm's does."""
_ABOVE_ROUNDING = 1e3
_LOGARITHMIC = 3
_DEPTH = 30
"""A pole of a power is this much deeper than the differences between the directions to it."""


def is_pole(
    point: Floats, value: float, resolution: Floats, domain: Domain, rng: np.random.Generator
) -> Queries[bool]:
    if value <= -UNUSABLE:
        return True
    farthest = np.minimum(
        np.maximum(_FARTHEST * resolution, 1e-9 * np.minimum(domain.spans, 1)),
        domain.magnitude(point) / 100 + 1e-9 * np.minimum(domain.spans, 1),
    )
    lengths = (_NEAREST * resolution) ** (1 - _RUNGS) * farthest**_RUNGS
    rays = rng.uniform(0.5, 1, (_RAYS, len(point))) * rng.choice([-1, 1], (_RAYS, len(point)))
    inward = np.where(point - domain.low < farthest, 1.0, -1.0)
    is_walled = np.minimum(point - domain.low, domain.high - point) < farthest
    rays = np.vstack([rays, -rays])
    probes = point + lengths * np.where(is_walled, np.abs(rays) * inward, rays)
    values = (yield Query(probes.reshape(-1, len(point)))).values.reshape(len(_RUNGS), -1)
    values = values[:, (np.abs(values) < UNUSABLE).all(axis=0)]
    gains = np.diff(values, axis=0)
    is_steady = (gains[:-1] > _STEADY * gains[1:]).all(axis=0) & (values[0] > value)
    is_steady &= gains[-1] > _ABOVE_ROUNDING * last_digit_of(values[-1])
    if not is_steady.any():
        return False
    is_logarithmic = gains[0] < _LOGARITHMIC ** (len(gains) - 1) * gains[-1]
    is_deep = values[-1] - value > _DEPTH * np.ptp(values[-1])
    return bool((is_steady & (is_logarithmic | is_deep)).any())
