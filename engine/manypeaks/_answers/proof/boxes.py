"""Batches of boxes, of shape (variables, boxes): joining them, and splitting them."""

from collections.abc import Callable, Iterable

import numpy as np

from manypeaks._arrays import Bools, Floats, Ints
from manypeaks._formula import Interval
from manypeaks._local import EPSILON

_ROUNDING = 4 * EPSILON
_FINEST = 1e-20
"""Floats go on far below this near zero, where splitting would never end."""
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


def widened(boxes: Interval, is_real: Bools) -> Interval:
    """By what rounding may have done to a bound such as 2π."""
    low, high = boxes
    return Interval(
        low - _ROUNDING * np.abs(low) * is_real, high + _ROUNDING * np.abs(high) * is_real
    )


def hull(boxes: Interval) -> Interval:
    return Interval(boxes.low.min(axis=1, keepdims=True), boxes.high.max(axis=1, keepdims=True))


def clusters(boxes: Interval) -> Interval:
    """The hulls of groups of boxes, which are parted by gaps wider than themselves."""
    hulls, waiting = [columns(boxes, slice(0))], [boxes] * bool(count(boxes))
    while waiting:
        group = waiting.pop()
        parts = (_apart(*side) for side in zip(*group, strict=True))
        if several := next((each for each in parts if len(each) > 1), None):
            waiting += [columns(group, each) for each in several]
        else:
            hulls.append(hull(group))
    return joined(hulls)


def _apart(low: Floats, high: Floats) -> list[Ints]:
    order = np.argsort(low, kind="stable")
    low, high = low[order], np.maximum.accumulate(high[order])
    starts = np.arange(len(low))
    while True:
        first, last = low[starts], high[np.append(starts[1:], len(low)) - 1]
        least = (last - first)[:-1] + (last - first)[1:] + _ROUNDING * np.abs(first[1:])
        is_apart = first[1:] - last[:-1] > least
        if is_apart.all():
            return np.split(order, starts[1:])
        starts = starts[np.append(True, is_apart)]


def are_inside(boxes: Interval, regions: Interval) -> Bools:
    """(regions, boxes)."""
    low, high = regions.low[..., None], regions.high[..., None]
    return np.asarray(((boxes.low[:, None] >= low) & (boxes.high[:, None] <= high)).all(axis=0))


def lie_in(boxes: Interval, regions: Interval) -> Bools:
    """Whether each lies in some region."""
    is_inside = np.zeros(count(boxes), np.bool_)
    for first in range(0, count(regions), 64):
        is_inside |= are_inside(boxes, columns(regions, slice(first, first + 64))).any(axis=0)
    return is_inside


def can_be_cut(boxes: Interval, sizes: Floats) -> Bools:
    """For each side. `sizes` are the least that the variables are known to need."""
    return np.asarray(boxes.high - boxes.low > 1e-15 * boxes.magnitude + _FINEST * sizes + 1e-280)


def split(
    boxes: Interval,
    priorities: Floats,
    times: int,
    sizes: Floats,
    whole: Callable[[Interval], Interval],
) -> Interval:
    """Halve each box along its most urgent side, so many times over.

    `sizes` are the least that the variables are known to need. Far above, cuts go by decades.
    `whole` cuts the sides of integers back to whole numbers.
    """
    low, high = boxes
    done = []
    for _ in range(times):
        may_cut = can_be_cut(Interval(low, high), sizes)
        if not (is_open := may_cut.any(axis=0)).all():
            done.append(Interval(low[:, ~is_open], high[:, ~is_open]))
            low, high, may_cut = low[:, is_open], high[:, is_open], may_cut[:, is_open]
            priorities = priorities[:, is_open]
        priorities = np.where(may_cut, priorities, -1)
        sides = priorities.argmax(axis=0), np.arange(low.shape[1])
        first, last = low[sides], high[sides]
        cuts = first * (1 - _CUT) + last * _CUT
        near = np.maximum(np.maximum(first, -last), sizes[sides[0], 0])
        far = np.maximum(-first, last)
        is_wide = far > _DECADES_APART * near
        cuts = np.where(is_wide, np.copysign(np.sqrt(near) * np.sqrt(far), first + last), cuts)
        lower_high, upper_low = high.copy(), low.copy()
        lower_high[sides] = upper_low[sides] = np.clip(cuts, first, last)
        priorities[sides] /= 2
        low, high = whole(Interval(np.hstack([low, upper_low]), np.hstack([lower_high, high])))
        priorities = np.hstack([priorities, priorities])
    return joined([Interval(low, high), *done])
