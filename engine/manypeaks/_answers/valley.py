"""Follow the floor of a valley: it may lead lower, rise out of the noise, or be a set of optima.

Rounding makes the bottom of x⁴ + 1 level too. What tells it from a true plateau or ring is the
end of the level stretch: there the function rises gradually, and not all at once.
"""

import math
from typing import NamedTuple

import numpy as np

from manypeaks._answers.face import Face
from manypeaks._answers.noise import Noise, is_rounding_width
from manypeaks._answers.polish import Polish
from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Queries, Query

_LONG = 0.1
"""Of a range. A stretch that is level so far is a set for all that the function can tell."""
_SHORTEST_SET = 4e-7
"""Of the point's size. Rounding it to single precision explains a shorter one."""
_END_BRACKET, _BEYOND_END = 1.2, 1.25
_FAR_BEYOND_STRAIGHT = 1e3
_GRADUAL = 700
"""A little beyond the end, a power of up to 16 has risen by less than so many clear rises."""
_EDGE_BISECTIONS, _STRIDES = 16, 60
_FADING = 1e-200
"""A smaller rise is a tail coming out of underflow, however steeply."""


class Floor(NamedTuple):
    """The lowest point across the valley, at some distance along it."""

    point: Floats
    value: float
    noise: Noise
    converged: bool = True


class Valley(NamedTuple):
    extent: Floats
    """How far the level stretch reaches, in each variable."""
    is_set: bool = False
    lower: Floor | None = None


def follow_valley(centre: Polish, along: Floats, across: Floats) -> Queries[Valley]:
    """In one direction, starting from a step that rises clearly if there is no valley."""
    point, domain = centre.point, centre.domain
    room = np.where(along > 0, domain.high - point, point - domain.low) / np.abs(along)
    farthest = float(np.min(room, where=along != 0, initial=math.inf))
    long = _LONG * float((domain.spans / np.abs(along)).min())
    size = float((np.minimum(np.abs(point), domain.spans) / domain.spans).max()) * domain.spans
    least = np.maximum(_SHORTEST_SET * size, 1e4 * domain.resolution(point))
    shortest = float((least / np.abs(along)).min())
    level, rising, factor = 0.0, math.inf, 2.0
    distance, extent = min(0.25, long, farthest), np.abs(along) / 4
    while distance > level and rising > _END_BRACKET * level:
        floor = yield from floor_at(centre, point + distance * along, across, stop_if_level=True)
        rise = floor.value - centre.value
        if rise < -floor.noise.slack:
            return Valley(extent, lower=floor)
        if rise <= floor.noise.clear / 2:
            level, extent = distance, np.maximum(extent, 2 * np.abs(floor.point - point))
            if level >= long and rise <= 4 * floor.noise.slack:
                return Valley(extent, is_set=True)
        elif not level or _is_gradual(floor, centre):
            return Valley(np.maximum(extent, min(distance, 4 * level) * np.abs(along)))
        else:
            rising = distance
        factor = min(factor**2, 256)
        distance = min(level * factor, max(long, 2 * level), farthest, (level * rising) ** 0.5)
    if level < shortest or rising == math.inf:
        return Valley(extent, is_set=level >= long)
    beyond = point + min(rising * _BEYOND_END, farthest) * along
    floor = yield from floor_at(centre, beyond, across, stop_if_level=True)
    if _is_gradual(floor, centre) or not (floor.converged or level > _FAR_BEYOND_STRAIGHT):
        return Valley(extent)
    if not is_rounding_width(level * along, point, domain):
        return Valley(extent, is_set=True)
    # So short a stretch may be one step of rounding, which ends in a jump and not in a ramp.
    for _ in range(_EDGE_BISECTIONS):
        middle = (level + rising) / 2
        edge = yield from floor_at(centre, point + middle * along, across, stop_if_level=True)
        if edge.value - centre.value <= edge.noise.clear / 2:
            level = middle
        elif _GRADUAL * (edge.value - centre.value) < floor.value - centre.value < UNUSABLE / 2:
            return Valley(extent, is_set=True)
        else:
            rising = middle
    return Valley(extent)


def descend_valley(polish: Polish, move: Floats) -> Queries[None]:
    """Straight steps crawl along a curved valley, so take long ones and correct each across it."""
    if len(polish.steps) < 2 or not move.any():
        return
    key, failures = polish.face.key, 0
    for _ in range(_STRIDES):
        start, value = polish.point, polish.value
        floor = yield from floor_at(polish, start + move, polish.across(move), stop_if_level=False)
        if floor.value < value:
            polish.move_to(floor.point, floor.value)
            move, failures = (floor.point - start) * (1 if failures else 2), 0
            yield from polish.try_round(4 * np.abs(move), strictly=True)
        else:
            move, failures = move * (-0.4 if failures else 0.4), failures + 1
        is_level = abs(floor.value - value) <= min(1e-3 * abs(value), floor.noise.slack)
        if is_level or polish.face.key != key or failures > 6:
            return


def _is_gradual(floor: Floor, centre: Polish) -> bool:
    return floor.value - centre.value <= max(_GRADUAL * floor.noise.clear / 2, _FADING)


def floor_at(
    centre: Polish, target: Floats, across: Floats, *, stop_if_level: bool
) -> Queries[Floor]:
    """With the larger of the noises there and at the centre."""
    face, noise = centre.face, centre.noise
    point = face.place_far(target)
    value = (yield Query(point[None])).values.item(0)
    enough = centre.value + noise.slack if stop_if_level else -UNUSABLE
    if value <= enough or value >= UNUSABLE:
        return Floor(point, value, noise)
    face = Face(face.domain, point, face.active)
    # The floor lies about as far across as a parabola needs to rise so high.
    steps = face.along(across) * max(1, math.sqrt(abs(value - centre.value) / noise.clear) / 16)
    steps *= np.minimum(1, (face.domain.spans / 50 / np.abs(steps)).min(axis=1))[:, None]
    corrector = centre.corrector(face, value, steps)
    converged = yield from corrector.run(enough)
    return Floor(
        corrector.point, corrector.value, max(noise, corrector.noise, key=_size), converged
    )


def _size(noise: Noise) -> float:
    return noise.size
