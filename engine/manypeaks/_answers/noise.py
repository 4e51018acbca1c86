"""How precisely the function is computed near a point.

Values on a short line are fitted by a parabola, and what is left over is noise (compare Moré and
Wild, Estimating computational noise, 2011). The line is the shortest on which the value changes.
So this sees single precision, cancellation, printed digits and the rounding of the point itself.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Queries, Query
from manypeaks._local import EPSILON, Domain

UNDERFLOW = 1e-305
"""Smaller numbers lose digits."""

PLACES = np.sqrt([1.0, 1.279, 1.721, 2.017, 2.657, 3.203, 3.613, 4.451])
"""They have no common measure, so that they do not fall in step with the rounding."""
_FIRST_STEP = 8
"""In units of the resolution: long enough that the places round to different floats."""
_CLEAR = 64
_LEAST_LEVELS = 3
_WIDEST_ROUNDING = 1e-3
"""Of a variable's size. Wider steps of a staircase are the function's own, as floor's are..."""
_COARSEST_DIGIT = 1e-5
"""...unless they are lower than this share of its value."""


def _leftovers() -> Floats:
    """For each gap in the line, the projection that removes a parabola and a jump in that gap."""
    count, projections = len(PLACES), []
    for gap in range(1, count):
        model = np.column_stack([np.vander(PLACES, 3), np.arange(count) >= gap])
        projections.append(np.eye(count) - model @ np.linalg.pinv(model))
    return np.array(projections)


_LEFTOVERS = _leftovers()


class Noise(NamedTuple):
    size: float
    """About the largest error of one value."""
    clear: float
    """A rise of this much shows its shape to within a few percent."""
    per_float: float = 0.0
    """How much the value changes from one float to the next, beside the point."""
    step: Floats | None = None
    """If the value stays the same over the shortest steps: one over which it does not."""

    @classmethod
    def of(cls, size: float, last_digit: float = 0.0) -> "Noise":
        """An error made before squaring grows with the rise, unlike one in the last digit."""
        return cls(size, size * (_CLEAR if size <= 4 * last_digit else _CLEAR**2))

    @property
    def slack(self) -> float:
        """Values this close cannot be told apart."""
        return 4 * self.size


def least_noise(value: float) -> float:
    return max(EPSILON * abs(value), UNDERFLOW)


def is_rounding_width(step: Floats, point: Floats, domain: Domain) -> bool:
    """No test can tell exp(x) - 1 near zero from a fine floor(x), so here one unit counts."""
    sizes = np.minimum(domain.spans, np.maximum(np.abs(point), 1))
    return bool((np.abs(step) <= _WIDEST_ROUNDING * sizes).all())


def measure_noise(
    point: Floats,
    value: float,
    domain: Domain,
    rng: np.random.Generator,
    finest: Floats,
    place: Callable[[Floats], Floats],
    outwards: Floats | None = None,
) -> Queries[Noise]:
    """`finest` is the least change of each variable, and is zero for one that is to stay."""
    widest = np.maximum(domain.spans / 8, finest * _FIRST_STEP)
    moving = finest > 0
    if not moving.any():
        return Noise.of(least_noise(value), least_noise(value))
    octaves = np.log2(widest[moving]) - np.log2(finest[moving] * _FIRST_STEP)
    for _ in range(4):  # Another direction is tried if this one meets undefined values.
        signs = np.where(rng.random(len(point)) < 0.5, -1.0, 1.0)
        signs = signs if outwards is None else np.sign(outwards)
        near = np.minimum(widest, domain.magnitude(point) / 100)
        signs[point - domain.low < near], signs[domain.high - point < near] = 1, -1
        first = finest * _FIRST_STEP * signs * rng.uniform(0.7, 1.3, len(point))

        def step_at(share: float, first: Floats = first) -> Floats:
            step = first.copy()
            step[moving] = np.copysign(
                np.exp2(np.log2(np.abs(first[moving])) + share * octaves), first[moving]
            )
            return step

        share = yield from _first_change(point, value, step_at, float(octaves.max()), place)
        if share is None:
            break
        noise = yield from _along_line(point, value, step_at(share), domain, place)
        if noise is not None:
            return noise if share == 0 else noise._replace(per_float=0.0, step=step_at(share))
    return Noise.of(least_noise(value), least_noise(value))


def _first_change(
    point: Floats,
    value: float,
    step_at: Callable[[float], Floats],
    octaves: float,
    place: Callable[[Floats], Floats],
) -> Queries[float | None]:
    """By bisection, on a logarithmic scale: how far one must go for the value to change at all."""
    same, changed, share = 0.0, math.inf, 0.0
    while True:
        reached = (yield Query(place((point + step_at(share))[None]))).values.item(0)
        if reached == value:
            same = share
        else:
            changed = share
            if abs(reached - value) <= 64 * least_noise(value):
                return share
        if (min(changed, 1) - same) * octaves <= 1:
            return changed if changed <= 1 else None
        share = (same + min(changed, 1)) / 2


def _along_line(
    point: Floats, value: float, step: Floats, domain: Domain, place: Callable[[Floats], Floats]
) -> Queries[Noise | None]:
    size, digit = 0.0, least_noise(value)
    for widening in (1, 3, 9):
        values = (yield Query(place(point + widening * PLACES[:, None] * step))).values
        if not np.abs(values).max() < UNUSABLE:
            return None
        rises, levels = values - values[0], np.unique(values)
        if len(levels) >= _LEAST_LEVELS:
            digit = max(digit, last_digit_of(levels))
            size = max(
                roughness(values), digit, float(np.diff(levels).min()) * (len(levels) < len(values))
            )
            break
        if np.abs(values - value).max() <= 4 * digit:
            break
    if not (is_rounding_width(step, point, domain) or size <= _COARSEST_DIGIT * abs(value)):
        size = 0.0
    slope = float(np.median(np.abs(np.diff(rises) / np.diff(PLACES)))) / widening
    noise = Noise.of(max(size, least_noise(value)), digit * (digit < _COARSEST_DIGIT * abs(value)))
    return noise._replace(per_float=slope / _FIRST_STEP)


def roughness(values: Floats) -> float:
    """The noise in values at PLACES along a line: what a parabola and one jump leave over."""
    leftover = 2 * float(np.abs(_LEFTOVERS @ (values - values[0])).max(axis=1).min())
    return max(leftover, last_digit_of(values))


def last_digit_of(values: Floats) -> float:
    """The largest power of two of which they are all multiples."""
    fractions, exponents = np.frexp(values[values != 0] if values.any() else np.array([UNDERFLOW]))
    whole = np.ldexp(fractions, 53).astype(np.int64)
    return float(np.ldexp((whole & -whole).astype(float), exponents - 53).min())
