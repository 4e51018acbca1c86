"""What can be said of a batch of boxes without splitting them, whatever is sought."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from manypeaks._answers.proof.boxes import count, intersection
from manypeaks._answers.proof.newton import NewtonStep, newton_step
from manypeaks._arrays import Bools, Floats
from manypeaks._formula import Enclosure, Interval, IntervalSystem, Values
from manypeaks._local import EPSILON

_INFLATIONS, _INFLATION, _PRECISE_INFLATION = 3, 8, 2
_SPECIAL_EFFORT = 2
"""For each box. It is far below their true cost, or one batch would use up a run's allowance."""
_WIDTH_WEIGHT = 0.15


class Pruned(NamedTuple):
    """What is left. Every optimum that was in the boxes is in these."""

    boxes: Interval
    priorities: Floats
    """How much splitting each side should help."""
    is_settled: Bools
    """Newton's method has contracted it as far as rounding allows."""
    is_converging: Bools
    is_blurred: Bools | bool = False
    """Rounding, and no longer its width, keeps it from being cleared."""

    @classmethod
    def nothing(cls, boxes: Interval) -> "Pruned":
        return cls(boxes, boxes.low, *np.empty((2, 0), np.bool_))


class Pruner(ABC):
    def __init__(self, system: IntervalSystem, bounds: Interval, is_integer: Bools) -> None:
        self.system, self.bounds, self.is_real = system, bounds, ~is_integer[:, None]
        self.dimension = len(bounds.low)
        self.is_precise = False
        """Whether the centres of boxes are evaluated in high precision, which is slow."""
        self.effort = 0.0
        """A count of operations, weighted so that one is about a microsecond."""
        self.cutoff = math.inf
        """No wanted optimum has a higher value."""

    @abstractmethod
    def prune(self, boxes: Interval) -> Pruned: ...

    @abstractmethod
    def newton(self, boxes: Interval, moving: Bools) -> NewtonStep:
        """Where the conditions of an optimum can hold; everywhere, if they are not smooth."""

    def limits(self) -> tuple[Floats, Floats]:
        """The least and the most that each output can be at an optimum."""
        is_equation = np.arange(len(self.system.values.outputs))[:, None] < self.system.equations
        return np.where(is_equation, 0, -np.inf), np.zeros(is_equation.shape)

    def whole(self, boxes: Interval) -> Interval:
        """With the sides of integers cut back to whole numbers, which may leave none."""
        if self.is_real.all():
            return boxes
        return Interval(*np.where(self.is_real, boxes, (np.ceil(boxes.low), np.floor(boxes.high))))

    def centres(self, boxes: Interval) -> Floats:
        return np.where(self.is_real, boxes.middle, np.rint(boxes.middle))

    def moving(self, boxes: Interval) -> Bools:
        """The sides along which the conditions of an optimum are equations."""
        return np.broadcast_to(self.is_real, boxes.low.shape)

    def isolate(self, boxes: Interval, moving: Bools) -> tuple[Interval, Interval, Bools]:
        """Wider boxes, the enclosures of their solutions, and which hold exactly one (Rump)."""
        centres, image = boxes.middle, boxes
        inflation = _PRECISE_INFLATION if self.is_precise else _INFLATION
        wider, found, is_done = boxes, boxes, np.zeros(count(boxes), np.bool_)
        for _ in range(_INFLATIONS):
            radii = np.maximum(boxes.about(centres), np.nan_to_num(image.about(centres), posinf=0))
            radii = (inflation * (radii + inflation * EPSILON * np.abs(centres)) + 1e-270) * moving
            trial = Interval(
                np.minimum(centres - radii, boxes.low), np.maximum(centres + radii, boxes.high)
            )
            image, _, _, may_exist = self.newton(trial, moving)
            is_inside = may_exist & (
                ((image.low > trial.low) & (image.high < trial.high)) | ~moving
            ).all(axis=0)
            is_new = is_inside & ~is_done
            wider = Interval(*np.where(is_new, trial, wider))
            found = Interval(*np.where(is_new, intersection(trial, image), found))
            if (is_done := is_done | is_inside).all():
                break
        return wider, found, is_done

    def are_allowed(self, boxes: Interval) -> Bools:
        """Whether each lies, for certain, within the bounds and the constraints."""
        is_inside = ((boxes.low >= self.bounds.low) & (boxes.high <= self.bounds.high)).all(axis=0)
        return np.asarray(is_inside & self._hold(self._evaluate(self.system.values, boxes)))

    def are_smooth(self, boxes: Interval) -> Bools:
        values, slopes = (
            self._evaluate(each, boxes) for each in (self.system.values, self.system.gradients)
        )
        return np.asarray(~values.irregular.any(axis=0) & ~slopes.irregular.any(axis=0))

    def _hold(self, values: Values) -> Bools:
        """Whether everything is surely defined, and the constraints hold."""
        excesses = values.outputs.high[self.system.equations :]
        is_free = self.system.results == self.system.equations
        return np.asarray(is_free & (excesses <= 0).all(axis=0) & ~values.irregular.any(axis=0))

    def _evaluate(self, enclosure: Enclosure, boxes: Interval) -> Values:
        per_box = 0.011 * enclosure.size + _SPECIAL_EFFORT * enclosure.specials
        self.effort += 22 * len(enclosure.layers) + 20 + per_box * count(boxes)
        return enclosure(boxes)

    def _at_points(self, enclosure: Enclosure, points: Floats) -> Interval:
        values = self._evaluate(enclosure, Interval(points, points)).outputs
        if not self.is_precise:
            return values
        self.effort += (10 + 3 * enclosure.size + 100 * enclosure.specials) * points.shape[1]
        return intersection(values, enclosure.precise.enclosures(points))

    def _narrow(
        self, enclosure: Enclosure, values: Values, least: Floats, most: Floats
    ) -> tuple[Interval, Bools]:
        self.effort += (
            60 * len(enclosure.layers) + 30 + 0.04 * enclosure.size * len(values.undefined)
        )
        boxes, is_left = enclosure.narrow(values, least, most)
        boxes = self.whole(boxes)
        return boxes, is_left & (boxes.low <= boxes.high).all(axis=0)

    def _newton_step(
        self,
        boxes: Interval,
        centres: Floats,
        at_centres: Interval,
        slopes: Interval,
        is_smooth: Bools,
        moving: Bools | None,
    ) -> NewtonStep:
        self.effort += 200 + count(boxes) * (0.6 + 0.06 * len(slopes.low) * len(centres))
        unknown = Interval(np.where(is_smooth, at_centres.low, -np.inf), at_centres.high)
        return newton_step(boxes, centres, unknown, slopes, moving)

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


def mean_value_form(
    boxes: Interval, centres: Floats, at_centres: Interval, slopes: Floats
) -> Interval:
    """From the largest slopes, (outputs, variables, boxes). NaN where it says nothing."""
    reach = (slopes * boxes.about(centres)).sum(axis=1) * (1 + (len(boxes.low) + 4) * EPSILON)
    reach += EPSILON * at_centres.magnitude + 1e-290
    return Interval(at_centres.low - reach, at_centres.high + reach)
