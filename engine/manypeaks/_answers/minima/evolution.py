"""Polishing where a parabola is no guide: CMA-ES (Hansen and Ostermeier, 2001), to the last digits.

It only compares values, so kinks, jumps and edges do not trouble it. Its samples surround the point
at every scale on the way down, so that when it ends the function has been seen to rise on all
sides.
"""

import math

import numpy as np

from manypeaks._answers.minima.landscape import Position, least_noise
from manypeaks._answers.minima.newton import HOPELESS
from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Queries, Query
from manypeaks._local import Cma, rounded, usual_offspring

_GENERATIONS_PER_LOOK = 8
"""How often the spread is set against the resolution, and a round number is tried."""
_CLOSED_IN = 1e-8
"""It ends if the spread shrinks by this factor around a point that stays the best."""


def evolve(at: Position, steps: Floats, goal: float | None) -> Queries[Floats]:
    """Move within the span of the steps, which are also the first standard deviations.

    Returns the last ones. With a `goal`, it ends once it is plain on which side the minimum lies.
    """
    domain, count, place = at.landscape.domain, len(steps), at.interior().place
    cma = Cma(np.zeros(count), 1.0, usual_offspring(count) + 2, at.landscape.rng, bounded=False)
    origin, record, idle, spread_at_gain = at.point, math.inf, 0, 1.0
    for generation in range(1, 400 + 200 * count):
        points = origin + cma.ask() @ steps
        inside = place(points)
        if (inside != points).any():  # Mirrored, as the ground beyond a wall would be level.
            inside = place(inside + (inside - points))
        values = (yield Query(inside)).values
        cma.tell(values)
        if (lowest := cma.values.item(0)) < at.value:
            at.move_to(inside[values.argmin()], lowest)
            spread_at_gain = cma.spread
        middle = cma.values.item(cma.offspring // 2)
        is_level = middle - lowest <= max(2 * least_noise(at.value), at.scatter / 4)
        idle, record = 0 if middle < record else idle + (8 if is_level else 1), min(record, middle)
        is_plain = goal is not None and middle - at.value < HOPELESS * abs(at.value - goal)
        if idle > 30 + 10 * count or at.value <= -UNUSABLE or (is_plain and generation > 3):
            break
        if generation % _GENERATIONS_PER_LOOK == 0:
            origin, cma.mean = origin + cma.mean @ steps, np.zeros(count)  # Keeps the digits.
            spreads = np.abs(cma.axes.T @ steps).max(axis=0)
            is_resolved = (spreads < domain.resolution(at.point) / 2).all()
            if (rounding := at.landscape.rounding) is not None:
                is_resolved |= middle - at.value < rounding(at.point, at.value)
            if (
                is_resolved
                or cma.spread < _CLOSED_IN * spread_at_gain
                or not (spreads < domain.spans).all()
            ):
                break
            short = np.where(at.fixed, at.point, rounded(at.point, 8 * spreads))
            yield from at.try_point(place(short[None])[0])
    return np.asarray(np.nan_to_num(cma.axes.T @ steps))
