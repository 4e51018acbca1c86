"""Tell a pole from a cusp, a jump, or a limit that depends on the direction.

The point is approached along a few rays, by equal factors of distance. Towards a finite limit the
gains shrink. Towards a pole each is at least as large as the one before, as a logarithm's is.
"""

import numpy as np

from manypeaks._answers.minima.landscape import Position
from manypeaks._ask_tell import UNUSABLE, Queries, Query
from manypeaks._local import CLEAR, EPSILON

_RUNGS, _RAYS = np.linspace(0, 1, 5)[:, None, None], 4
_NEAREST, _NEAREST_IF_SINGLE = 100, 1e-5
"""In floats; or of the point itself, if the function rounds it as single precision does."""
_FARTHEST, _LEAST_REACH = 1e8, 1e-9
"""Times the nearest distance; and of the point's size, for a pole at zero."""
_STEADY = 0.9
_LOGARITHMIC, _DEPTH = 3, 30
"""Gains that grow by more than this factor must also dwarf the differences between the rays, by
that one. If not, the limit may only depend on the direction."""


def is_pole(at: Position) -> Queries[bool]:
    if at.value <= -UNUSABLE:
        return True
    domain, rng, point = at.landscape.domain, at.landscape.rng, at.point
    nearest, farthest = _NEAREST * domain.resolution(point), domain.magnitude(point) / 100
    if at.landscape.rounding is None and not (yield from at.rise_within(_NEAREST * EPSILON)):
        nearest = np.maximum(nearest, _NEAREST_IF_SINGLE * np.abs(point))
    farthest = np.minimum(_FARTHEST * nearest, farthest) + _LEAST_REACH * domain.size(point)
    lengths = np.minimum(nearest, farthest) ** (1 - _RUNGS) * farthest**_RUNGS
    rays = rng.uniform(0.5, 1, (_RAYS, len(point))) * rng.choice([-1, 1], (_RAYS, len(point)))
    rays = np.vstack([rays, -rays]) * ~at.fixed
    rays = np.where(point - domain.low < farthest, np.abs(rays), rays)
    rays = np.where(domain.high - point < farthest, -np.abs(rays), rays)
    values = (yield Query((point + lengths * rays).reshape(-1, len(point)))).values
    values = values.reshape(len(_RUNGS), -1)
    values = values[:, (np.abs(values) < UNUSABLE).all(axis=0)]
    gains, outermost = np.diff(values, axis=0), values[-1]
    is_steady = (gains[:-1] > _STEADY * gains[1:]).all(axis=0) & (values[0] > at.value)
    is_steady &= gains[-1] > max(CLEAR * EPSILON * np.abs(outermost).max(initial=0), at.scatter)
    is_logarithmic = gains[0] < _LOGARITHMIC ** (len(gains) - 1) * gains[-1]
    is_deep = outermost - at.value > _DEPTH * (np.ptp(outermost) if len(outermost) else 0)
    return bool((is_steady & (is_logarithmic | is_deep)).any())
