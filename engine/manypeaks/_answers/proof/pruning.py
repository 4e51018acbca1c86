"""What can be said of a batch of boxes without splitting them."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from manypeaks._answers.proof.boxes import columns, count, intersection
from manypeaks._answers.proof.newton import NewtonStep, newton_step
from manypeaks._arrays import Bools, Floats
from manypeaks._formula import Enclosure, Interval, IntervalSystem, Values
from manypeaks._local import EPSILON

_INFLATIONS, _INFLATION = 3, 8
_WIDTH_WEIGHT = 0.15


class Pruned(NamedTuple):
    """What is left. Every optimum that was in the boxes is in these."""

    boxes: Interval
    priorities: Floats
    """How much splitting each side should help."""
    is_settled: Bools
    """Newton's method has contracted it as far as rounding allows."""
    is_converging: Bools

    @classmethod
    def nothing(cls, boxes: Interval) -> "Pruned":
        return cls(boxes, boxes.low, *np.empty((2, 0), np.bool_))


class Pruner(ABC):
    def __init__(self, system: IntervalSystem, bounds: Interval) -> None:
        self.system, self.bounds = system, bounds
        self.dimension = len(bounds.low)
        self.effort = 0.0
        """A count of operations, weighted so that one is about a microsecond."""
        self.cutoff = math.inf
        """No wanted optimum has a higher value."""

    @abstractmethod
    def prune(self, boxes: Interval) -> Pruned: ...

    @abstractmethod
    def newton(self, boxes: Interval, moving: Bools) -> NewtonStep:
        """Where the conditions of an optimum can hold; everywhere, if they are not smooth."""

    def isolate(self, boxes: Interval) -> tuple[Interval, Interval, Bools]:
        """Wider boxes, the enclosures of their solutions, and which hold exactly one (Rump)."""
        moving = self._moving(boxes)
        centres, image = boxes.middle, boxes
        wider, found, is_done = boxes, boxes, np.zeros(count(boxes), np.bool_)
        for _ in range(_INFLATIONS):
            radii = np.maximum(boxes.about(centres), np.nan_to_num(image.about(centres), posinf=0))
            radii = (_INFLATION * radii + 64 * EPSILON * np.abs(centres) + 1e-270) * moving
            trial = Interval(
                np.minimum(centres - radii, boxes.low), np.maximum(centres + radii, boxes.high)
            )
            image = self.newton(trial, moving).image
            is_inside = (((image.low > trial.low) & (image.high < trial.high)) | ~moving).all(
                axis=0
            )
            is_new = is_inside & ~is_done
            wider = Interval(*np.where(is_new, trial, wider))
            found = Interval(*np.where(is_new, intersection(trial, image), found))
            if (is_done := is_done | is_inside).all():
                break
        return wider, found, is_done

    def are_allowed(self, boxes: Interval) -> Bools:
        """Whether each lies, for certain, within the bounds and the constraints."""
        values, equations = self._evaluate(self.system.values, boxes), self.system.equations
        is_inside = ((boxes.low >= self.bounds.low) & (boxes.high <= self.bounds.high)).all(axis=0)
        holds = (values.outputs.high[equations:] <= 0).all(axis=0) & ~values.irregular.any(axis=0)
        return np.asarray(is_inside & holds)

    def least_values(self, boxes: Interval) -> Floats:
        return np.full(count(boxes), -math.inf)

    def _moving(self, boxes: Interval) -> Bools:
        return np.ones(boxes.low.shape, np.bool_)

    def _evaluate(self, enclosure: Enclosure, boxes: Interval) -> Values:
        self.effort += 22 * len(enclosure.layers) + 20 + 0.011 * enclosure.size * count(boxes)
        return enclosure(boxes)

    def _narrow(
        self, enclosure: Enclosure, values: Values, least: Floats, most: Floats
    ) -> tuple[Interval, Bools]:
        self.effort += (
            60 * len(enclosure.layers) + 30 + 0.04 * enclosure.size * len(values.undefined)
        )
        return enclosure.narrow(values, least, most)

    def _newton_step(
        self,
        boxes: Interval,
        at_centres: Interval,
        slopes: Interval,
        is_smooth: Bools,
        moving: Bools | None,
    ) -> NewtonStep:
        self.effort += 200 + count(boxes) * (0.6 + 0.06 * len(slopes.low) * self.dimension)
        unknown = Interval(np.where(is_smooth, at_centres.low, -np.inf), at_centres.high)
        return newton_step(boxes, boxes.middle, unknown, slopes, moving)

    def _by_output(self, derivatives: Interval) -> Interval:
        """(outputs × variables, boxes) as (outputs, variables, boxes)."""
        return Interval(*(end.reshape(-1, self.dimension, end.shape[1]) for end in derivatives))

    def _priorities(self, boxes: Interval, slopes: Floats) -> Floats:
        """Each side's share in the spread of each output (the relative smear), summed."""
        widths = boxes.high - boxes.low
        shares = widths / (self.bounds.high - self.bounds.low)
        shares /= shares.max(axis=0) + 1e-300
        smears = np.minimum(slopes * widths, 1e290 * shares)
        smears[np.isnan(smears)] = 0
        smears /= smears.sum(axis=1, keepdims=True) + 1e-300
        # An equation whose variables are all settled must not keep the cuts to itself.
        return np.asarray((smears.sum(axis=0) + 0.05 * shares) * shares**_WIDTH_WEIGHT)


def centres_of(boxes: Interval) -> Interval:
    return Interval(boxes.middle, boxes.middle)


def mean_value_form(boxes: Interval, at_centres: Interval, slopes: Floats) -> Interval:
    """From the largest slopes, (outputs, variables, boxes). NaN where it says nothing."""
    reach = (slopes * boxes.about(boxes.middle)).sum(axis=1) * (1 + (len(boxes.low) + 4) * EPSILON)
    reach += EPSILON * at_centres.magnitude + 1e-290
    return Interval(at_centres.low - reach, at_centres.high + reach)


class RootPruner(Pruner):
    _NARROWINGS = 3

    def prune(self, boxes: Interval) -> Pruned:
        system, equations = self.system, self.system.equations
        least = np.where(np.arange(len(system.values.outputs)) < equations, 0, -np.inf)[:, None]
        for _ in range(self._NARROWINGS):
            values = self._evaluate(system.values, boxes)
            boxes, is_left = self._narrow(system.values, values, least, np.zeros_like(least))
            boxes = columns(boxes, is_left)
            is_smooth = ~np.asarray(values.irregular[:equations, is_left].any(axis=0))
            if not count(boxes):
                return Pruned.nothing(boxes)
        at_centres, slopes = self._linearised(boxes)
        sizes = slopes.magnitude
        spread = mean_value_form(boxes, at_centres, sizes)
        is_left = ~(is_smooth & ((spread.low > 0) | (spread.high < 0)).any(axis=0))
        is_settled = is_converging = np.zeros(count(boxes), np.bool_)
        if equations >= self.dimension:
            image, is_settled, is_converging = self._newton_step(
                boxes, at_centres, slopes, is_smooth, None
            )
            boxes = intersection(boxes, image)
            is_left &= (boxes.low <= boxes.high).all(axis=0)
        boxes = columns(boxes, is_left)
        return Pruned(
            boxes,
            self._priorities(boxes, sizes[..., is_left]),
            is_settled[is_left],
            is_converging[is_left],
        )

    def newton(self, boxes: Interval, moving: Bools) -> NewtonStep:
        irregular = self._evaluate(self.system.values, boxes).irregular[: self.system.equations]
        is_smooth = ~np.asarray(irregular.any(axis=0))
        return self._newton_step(boxes, *self._linearised(boxes), is_smooth, None)

    def _linearised(self, boxes: Interval) -> tuple[Interval, Interval]:
        equations = slice(self.system.equations)
        at_centres = self._evaluate(self.system.values, centres_of(boxes)).outputs
        slopes = self._by_output(self._evaluate(self.system.gradients, boxes).outputs)
        return at_centres.take(equations), slopes.take(equations)
