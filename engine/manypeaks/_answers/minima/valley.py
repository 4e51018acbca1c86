"""Whether a bottom that is no bowl is isolated: by profiles, as in profile likelihood.

One variable is held a little way off, and the function is minimised over the others. That follows
the floor of a valley however it curves. The floor may rise, lead lower, or stay level.

Rounding makes the bottom of x⁴ + 1 level too. What tells it from a ring or a plateau is how the
level stretch ends: a power rises gradually there, and a set of optima all at once.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from manypeaks._answers.minima.descent import Descent
from manypeaks._answers.minima.landscape import Position
from manypeaks._answers.minima.newton import FIRST_REACH
from manypeaks._arrays import Floats
from manypeaks._ask_tell import Queries
from manypeaks._local import CLEAR, FLOATS, UNDERFLOW, restore, take_stencil, values_at

_LONG, _SHORT = 0.1, 1e-6
"""A floor that is level for this share of a range is a set, for all that the function can tell. One
within that share of the variable's own size may be a single step of rounding."""
_END_BRACKET, _ABRUPT = 1.2, 1e3
"""Within this factor of distance, no power up to the 37th rises by that one."""
_LONGEST_LEAP = 256
_STRIDES, _MOST_FAILURES = 60, 7


class Valley(NamedTuple):
    extent: Floats
    """How far the level stretch reaches, in each variable."""
    is_set: bool = False
    led_lower: bool = False
    """If so, the descent's point has moved there."""


def follow_valleys(descent: Descent) -> Queries[Valley]:
    at, extent = descent.at, 0 * descent.at.point
    for column, way in _likely_valleys(descent.steps, at):
        stencil = yield from take_stencil(
            at.point,
            at.value,
            np.array([way, -way]),
            CLEAR * at.noise,
            at.landscape.domain,
            at.interior().place,
            one_sided=True,
        )
        for step in stencil.steps:
            valley = yield from _follow(at, step / 4, column)
            if valley.is_set or valley.led_lower:
                return valley
            extent = np.maximum(extent, valley.extent)
    return Valley(extent)


def _likely_valleys(steps: Floats, at: Position) -> list[tuple[int, Floats]]:
    """Variables to hold, each with the way in which the others follow it.

    They are the two that are least well placed, and the one that the others best make up for.
    """
    spreads = np.hypot.reduce(steps, axis=0, initial=0)
    columns = np.flatnonzero(spreads > UNDERFLOW)
    scaled = steps[:, columns] / spreads[columns]
    correlations, size = scaled.T @ scaled, at.landscape.domain.size(at.point)
    loosest = np.argsort(-(spreads / size)[columns], kind="stable")[:2].tolist()
    inflated = np.argsort(-np.square(correlations).sum(axis=0), kind="stable")[:1].tolist()
    ways = np.zeros((len(columns), len(spreads)))
    ways[:, columns] = correlations * spreads[columns]
    return [(int(columns[each]), ways[each]) for each in dict.fromkeys(loosest + inflated)]


def _follow(at: Position, step: Floats, column: int) -> Queries[Valley]:
    """Outwards by ever longer leaps while the floor is level, and then by bisection to its end."""
    domain, start, unit = at.landscape.domain, at.point.item(column), abs(step.item(column))
    room = domain.high[column] - start if step[column] > 0 else start - domain.low[column]
    long, extent = _LONG * domain.lengths(at.point)[column], np.abs(step)
    distance = min(max(unit, FLOATS * domain.resolution(at.point)[column]), room, long)
    level, risen, leap, way = 0.0, math.inf, 2.0, step / unit
    while level < distance and _END_BRACKET * level < risen:
        floor = yield from _floor(at, distance * way, column)
        height = (floor.value - at.value) / (2 * max(at.slack, floor.slack))
        if height < -1:
            yield from slide(at, floor.point - at.point, column)
            return Valley(extent, led_lower=True)
        if height <= 1:
            level, way = distance, (floor.point - at.point) / distance
            extent = np.maximum(extent, 2 * np.abs(floor.point - at.point))
            if level >= long:
                return Valley(extent, is_set=True)
        elif height < _ABRUPT or not level:
            return Valley(np.maximum(extent, min(distance, 4 * level) * np.abs(way)))
        else:
            risen = distance
        leap = min(leap**2, _LONGEST_LEAP)
        distance = min(level * leap, long, room, math.sqrt(level) * math.sqrt(risen))
    is_long_enough = level > _SHORT * domain.size(at.point)[column]
    return Valley(extent, is_set=is_long_enough and risen < math.inf)


def slide(at: Position, stride: Floats, column: int) -> Queries[None]:
    """Down the valley, by strides that double while they gain."""
    failures = 0
    for _ in range(_STRIDES):
        floor = yield from _floor(at, stride, column)
        if floor.value < at.value:
            stride, failures = (floor.point - at.point) * (1 if failures else 2), 0
            at.move_to(floor.point, floor.value)
        else:
            stride, failures = stride * (-0.4 if failures else 0.4), failures + 1
        if failures == _MOST_FAILURES or at.point[column] + stride[column] == at.point[column]:
            break
    at.active = ()
    yield from at.tidy(64 * np.abs(stride))


def _floor(at: Position, offset: Floats, column: int) -> Queries[Position]:
    """The lowest point across the valley, where that variable has moved by the offset."""
    domain, fixed = at.landscape.domain, at.fixed | (np.arange(len(offset)) == column)
    points, breaches = restore(domain, (at.point + offset)[None], ~fixed)
    value = math.inf if breaches.any() else (yield from values_at(points)).item(0)
    floor = replace(at, point=points[0], value=value, fixed=fixed, active=())
    if at.slack < abs(floor.value - at.value) < math.inf:
        reach = max(float(np.abs(offset / domain.size(at.point)).max()), FIRST_REACH)
        yield from Descent(floor, at.value, reach).run()
    return floor
