"""Batches of boxes, of shape (variables, boxes): joining them, and splitting them."""

from collections.abc import Iterable

import numpy as np

from manypeaks._arrays import Bools, Floats
from manypeaks._formula import Interval

_CUT = 0.4873
"""Off centre, since an optimum often lies in the very middle, and would then be in both halves."""
_DECADES_APART = 1e3
"""A side whose ends differ by this factor is cut at their geometric mean."""


def joined(parts: Iterable[Interval]) -> Interval:
    return Interval(*(np.concatenate(ends, axis=1) for ends in zip(*parts, strict=True)))


def columns(boxes: Interval, which: Bools | slice | np.ndarray) -> Interval:
    return Interval(boxes.low[..., which], boxes.high[..., which])


def count(boxes: Interval) -> int:
    return int(boxes.low.shape[-1])


def intersection(one: Interval, other: Interval) -> Interval:
    """NaN in the other says nothing."""
    return Interval(np.fmax(one.low, other.low), np.fmin(one.high, other.high))


def are_inside(boxes: Interval, regions: Interval) -> Bools:
    """(regions, boxes)."""
    low, high = regions.low[..., None], regions.high[..., None]
    return np.asarray(((boxes.low[:, None] >= low) & (boxes.high[:, None] <= high)).all(axis=0))


def can_be_cut(boxes: Interval) -> Bools:
    """For each side."""
    return np.asarray(boxes.high - boxes.low > 1e-15 * boxes.magnitude + 1e-280)


def split(boxes: Interval, priorities: Floats, times: int, sizes: Floats) -> Interval:
    """Halve each box along its most urgent side, so many times over.

    `sizes` are those of the known optima, near which cuts should be finer than far outside.
    """
    low, high = boxes
    priorities = np.where(can_be_cut(boxes), priorities, -1)
    for _ in range(times):
        sides = priorities.argmax(axis=0), np.arange(low.shape[1])
        first, last = low[sides], high[sides]
        cuts = first * (1 - _CUT) + last * _CUT
        near = np.maximum(np.maximum(np.maximum(first, -last), sizes[sides[0]]), 0)
        far = np.maximum(-first, last)
        is_wide = (far > _DECADES_APART * near) & (near > 1e-100)  # Not zero, rounded outwards.
        cuts = np.where(is_wide, np.copysign(np.sqrt(near) * np.sqrt(far), first + last), cuts)
        lower_high, upper_low = high.copy(), low.copy()
        lower_high[sides] = upper_low[sides] = np.clip(cuts, first, last)
        priorities[sides] /= 2
        low, high = np.hstack([low, upper_low]), np.hstack([lower_high, high])
        priorities = np.hstack([priorities, priorities])
    return Interval(low, high)
