"""Polishing where gradients are of no use: CMA-ES, down to the last digits."""

import math
from typing import NamedTuple

import numpy as np

from manypeaks._answers.noise import least_noise
from manypeaks._answers.stencil import Place
from manypeaks._arrays import Floats
from manypeaks._ask_tell import Queries, Query
from manypeaks._local import Cma, Domain, rounded, usual_offspring

_GENERATIONS_PER_LOOK = 8
"""How often the spread is set against the resolution, and a round number is tried."""
_HOPELESS = 0.02
"""Values that vary by less than this share of their height above a goal will not reach it."""


class Evolved(NamedTuple):
    point: Floats
    value: float
    long_axis: Floats
    """Of the last distribution. If it stalled in a valley, that runs this way."""


def evolve(
    point: Floats,
    value: float,
    steps: Floats,
    domain: Domain,
    place: Place,
    rng: np.random.Generator,
    *,
    may_round: bool,
    goal: float | None = None,
) -> Queries[Evolved]:
    """Search the span of the steps, which are also the first standard deviations.

    With a `goal`, it ends once it is plain on which side of that the least value lies.
    """
    count = len(steps)
    origin, cma = point, Cma(np.zeros(count), 1.0, usual_offspring(count) + 2, rng, bounded=False)
    record, idle = math.inf, 0
    for generation in range(1, 400 + 200 * count):
        points = origin + cma.ask() @ steps
        inside = domain.clip(points)
        points = place(inside + (inside - points))  # Mirrored, as clipping would make a plateau.
        values = (yield Query(points)).values
        cma.tell(values)
        if (lowest := cma.values.item(0)) < value:
            point, value = points[values.argmin()], lowest
        middle = cma.values.item(cma.offspring // 2)
        is_level = middle - lowest <= 2 * least_noise(value)
        idle = 0 if middle < record else idle + (8 if is_level else 1)
        record = min(record, middle)
        if idle > 30 + 10 * count:
            break
        if goal is not None and generation > 3 and middle - value < _HOPELESS * abs(value - goal):
            break
        if generation % _GENERATIONS_PER_LOOK:
            continue
        origin, cma.mean = origin + cma.mean @ steps, np.zeros(count)  # Keeps the digits.
        spreads = np.abs(cma.axes.T @ steps).max(axis=0)
        if (spreads < domain.resolution(point) / 2).all() or not (spreads < domain.spans).all():
            break
        short = domain.clip(rounded(point, 8 * spreads))
        if may_round and (short != point).any():
            reached = (yield Query(short[None])).values.item(0)
            if reached < value:
                point, value = short, reached
                if (rounded(point, spreads / 1e6) == point).all() and (short != origin).all():
                    break
    return Evolved(point, value, np.linalg.svd(np.nan_to_num(cma.axes))[0][:, 0] @ steps)
