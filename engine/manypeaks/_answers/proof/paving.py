"""Branch and prune: the boxes that are still open, and what has become of the others."""

from collections import deque

import numpy as np

from manypeaks._answers.proof.boxes import (
    are_inside,
    can_be_cut,
    columns,
    count,
    joined,
    lie_in,
    split,
)
from manypeaks._answers.proof.pruning import Pruned, Pruner
from manypeaks._arrays import Bools
from manypeaks._formula import Interval

MOST_NUMBERS = 4_000_000
"""In the open boxes, 64 MB in all. Half way there it goes depth first, which needs no more."""

_BATCH_NUMBERS, _LARGEST_BATCH = 150_000, 2048
"""A batch's tables should stay in the processor's cache."""
_LEAST_BATCH, _LEAST_DEAR_BATCH = 128, 16
"""A few boxes take as long as so many, so they are split several times over; less so with Arb."""
_MOST_KEPT = 20_000
_LARGE_BLOCK = 24_000_000


class Paving:
    def __init__(self, pruner: Pruner) -> None:
        self.pruner, self._spans = pruner, pruner.bounds.high - pruner.bounds.low + ~pruner.is_real
        none = columns(pruner.bounds, slice(0))
        self._open = deque([pruner.bounds])
        self.open_count = self._most_open = 1
        self.solutions = self._unique_in = none
        """Each holds exactly one point that meets the conditions, the only one in a wider box."""
        self.undecided = none
        """Boxes that lie in a row's region, or that no more splitting could decide."""
        self.regions = none
        self.least_sizes = np.minimum(self._spans, 1)
        """Of each variable: 1, or less if its range, its bounds or a row's coordinate is."""
        self._take_sizes(pruner.bounds)
        self.latest = Pruned.nothing(none)
        # Once glibc has freed a large block it keeps smaller ones, which halves a batch's time.
        np.empty(_LARGE_BLOCK, np.uint8)

    @property
    def is_closed(self) -> bool:
        return not self._open

    @property
    def is_closing(self) -> bool:
        """Whether the open boxes are few, or fewer than they have been."""
        return self.open_count < max(self._most_open, 4 * _LEAST_BATCH)

    @property
    def is_full(self) -> bool:
        kept = max(count(self.solutions), count(self.undecided))
        return self.open_count * self.pruner.dimension > MOST_NUMBERS or kept > _MOST_KEPT

    @property
    def open_share(self) -> float:
        """Of the box's volume."""
        widths = (each.high - each.low + ~self.pruner.is_real for each in self._open)
        return float(sum((each / self._spans).prod(axis=0).sum() for each in widths))

    def open_boxes(self, most: int) -> Interval:
        """Up to so many, from all over the queue."""
        every = -(-self.open_count // most) or 1
        return joined(
            [
                columns(self.regions, slice(0)),
                *(columns(each, slice(None, None, every)) for each in self._open),
            ]
        )

    def advance(self) -> None:
        """Prune one batch."""
        before = self._take()
        self.latest = pruned = self.pruner.prune(before)
        boxes, priorities, is_open = pruned.boxes, pruned.priorities, ~pruned.is_settled
        if pruned.is_settled.any():
            is_open[pruned.is_settled] = ~self.isolate(columns(boxes, pruned.is_settled))
        is_parked = ~can_be_cut(boxes, self.least_sizes).any(axis=0) | pruned.is_blurred
        if count(self.regions):
            is_parked |= self._are_in_regions(boxes) & ~pruned.is_converging
        self.undecided = joined([self.undecided, columns(boxes, is_open & is_parked)])
        is_open &= ~is_parked
        self._put(columns(boxes, is_open & pruned.is_converging))
        is_open &= ~pruned.is_converging
        if left := int(is_open.sum()):
            is_dear = self.pruner.is_precise or self.pruner.system.values.specials
            least = _LEAST_DEAR_BATCH if is_dear else _LEAST_BATCH
            times = max(1, int(np.log2(least / (left + self.open_count))))
            parts = split(
                columns(boxes, is_open),
                priorities[:, is_open],
                times,
                self.least_sizes,
                self.pruner.whole,
            )
            self._put(parts)
        self._most_open = max(self._most_open, self.open_count)
        self.pruner.effort += 250 + 0.06 * before.low.size

    def set_regions(self, regions: Interval) -> None:
        self.regions = regions
        self._take_sizes(regions)

    def _take_sizes(self, boxes: Interval) -> None:
        sizes = np.where(boxes.mignitude > 0, boxes.mignitude, 1)
        self.least_sizes = np.minimum(self.least_sizes, sizes.min(axis=1, initial=1)[:, None])

    def reopen(self, boxes: Interval) -> None:
        """Go on with these in place of the undecided ones, until they are too small to split."""
        self.undecided = self.regions = columns(boxes, slice(0))
        self._put(boxes)

    def give_up(self) -> None:
        """Leave the open boxes undecided."""
        self.undecided, self.open_count = joined([self.undecided, *self._open]), 0
        self._open.clear()

    def unexplained(self) -> Interval:
        """The undecided boxes, but for those in which a solution is known to be alone."""
        return columns(self.undecided, ~lie_in(self.undecided, self._unique_in))

    def _are_in_regions(self, boxes: Interval) -> Bools:
        is_inside = np.zeros(count(boxes), np.bool_)
        widest = (self.regions.high - self.regions.low).max(axis=1, keepdims=True)
        if (is_small := (boxes.high - boxes.low <= widest).all(axis=0)).any():
            is_inside[is_small] = are_inside(columns(boxes, is_small), self.regions).any(axis=0)
            self.pruner.effort += 0.003 * is_small.sum() * self.regions.low.size
        return is_inside

    def isolate(self, boxes: Interval) -> Bools:
        """Which of them are now accounted for by a solution."""
        moving = self.pruner.moving(boxes)
        wider, found, is_unique = self.pruner.isolate(boxes, moving)
        is_unique &= (moving | (boxes.low == boxes.high)).all(axis=0) & self.pruner.is_real.any()
        for column in np.flatnonzero(is_unique).tolist():
            one, around = (columns(each, slice(column, column + 1)) for each in (found, wider))
            if not (
                are_inside(one, self._unique_in).any() or are_inside(self.solutions, around).any()
            ):
                self.solutions = joined([self.solutions, one])
                self._unique_in = joined([self._unique_in, around])
            self.pruner.effort += 40
        return is_unique

    def _put(self, boxes: Interval) -> None:
        if count(boxes):
            self._open.append(boxes)
            self.open_count += count(boxes)

    def _take(self) -> Interval:
        system = self.pruner.system
        room = int(np.clip(_BATCH_NUMBERS // system.gradients.size, _LEAST_BATCH, _LARGEST_BATCH))
        is_deep = 2 * self.open_count * self.pruner.dimension > MOST_NUMBERS
        room = _LEAST_BATCH if self.pruner.is_precise or system.values.specials else room
        parts = []
        while self._open and room:
            boxes = self._open.pop() if is_deep else self._open.popleft()
            if count(boxes) > room:
                (self._open.append if is_deep else self._open.appendleft)(
                    columns(boxes, slice(room, None))
                )
                boxes = columns(boxes, slice(room))
            parts.append(boxes)
            room, self.open_count = room - count(boxes), self.open_count - count(boxes)
        return joined(parts)
