"""Discard boxes that can hold no root: by their values, the mean value form and Newton's method."""

import numpy as np

from manypeaks._answers.proof.boxes import columns, count, intersection
from manypeaks._answers.proof.newton import NewtonStep
from manypeaks._answers.proof.pruning import Pruned, Pruner, mean_value_form
from manypeaks._arrays import Bools
from manypeaks._formula import Interval, Values

_NARROWINGS = 3
_BLUR = 2
"""Times the rounding error at its centre: an enclosure so narrow gains nothing by a cut."""
_MOST_FOR_CURVATURES = 4


class RootPruner(Pruner):
    def prune(self, boxes: Interval) -> Pruned:
        system, limits = self.system, self.limits()
        for _ in range(_NARROWINGS):
            values = self._evaluate(system.values, boxes)
            boxes, is_left = self._narrow(system.values, values, *limits)
            boxes = columns(boxes, is_left)
            is_smooth = ~np.asarray(values.irregular[: system.equations, is_left].any(axis=0))
            if not count(boxes):
                return Pruned.nothing(boxes)
        at_centres, slopes = self._linearised(boxes)
        sizes = slopes.magnitude
        spread = mean_value_form(boxes, boxes.middle, at_centres, sizes)
        is_left = ~(is_smooth & ((spread.low > 0) | (spread.high < 0)).any(axis=0))
        image, is_settled, is_converging, _ = self._newton(boxes, at_centres, slopes, is_smooth)
        noise = at_centres.high - at_centres.low
        is_blurred = ((at_centres.mignitude == 0) & (spread.high - spread.low < _BLUR * noise)).all(
            axis=0
        )
        boxes = intersection(boxes, image)
        is_left &= (boxes.low <= boxes.high).all(axis=0)
        boxes = columns(boxes, is_left)
        priorities = self._priorities(boxes, sizes[..., is_left])
        return Pruned(
            boxes, priorities, is_settled[is_left], is_converging[is_left], is_blurred[is_left]
        )

    def newton(self, boxes: Interval, moving: Bools) -> NewtonStep:
        irregular = self._evaluate(self.system.values, boxes).irregular[: self.system.equations]
        return self._newton(boxes, *self._linearised(boxes), ~np.asarray(irregular.any(axis=0)))

    def _hold(self, values: Values) -> Bools:
        """The equalities are among the equations."""
        excesses = values.outputs.high[self.system.equations :]
        return np.asarray((excesses <= 0).all(axis=0) & ~values.irregular.any(axis=0))

    def _newton(
        self, boxes: Interval, at_centres: Interval, slopes: Interval, is_smooth: Bools
    ) -> NewtonStep:
        """In the real variables, once the integers are fixed."""
        if self.is_real.all() and self.dimension <= self.system.equations:
            return self._newton_step(boxes, boxes.middle, at_centres, slopes, is_smooth, None)
        is_real, image = (
            self.is_real[:, 0],
            Interval(*np.full((2, *boxes.low.shape), [[[-np.inf]], [[np.inf]]])),
        )
        if not 0 < is_real.sum() <= self.system.equations:
            return NewtonStep(image, *np.zeros((2, count(boxes)), np.bool_))
        is_smooth = is_smooth & (boxes.low == boxes.high)[~is_real].all(axis=0)
        reals, slopes = boxes.take(is_real), slopes.take(np.s_[:, is_real])
        step = self._newton_step(reals, reals.middle, at_centres, slopes, is_smooth, None)
        image.low[is_real], image.high[is_real] = step.image
        return step._replace(image=image)

    def _linearised(self, boxes: Interval) -> tuple[Interval, Interval]:
        """In high precision the slopes get a mean value form too, as a cluster of roots needs."""
        system, centres, equations = self.system, boxes.middle, slice(self.system.equations)
        derivatives = self._evaluate(system.gradients, boxes)
        slopes = derivatives.outputs
        if self.is_precise and self.dimension <= _MOST_FOR_CURVATURES:
            curvatures = self._by_output(self._evaluate(system.hessians, boxes).outputs).magnitude
            spread = mean_value_form(
                boxes, centres, self._at_points(system.gradients, centres), curvatures
            )
            slopes = intersection(
                slopes, Interval(*np.where(derivatives.irregular, np.nan, spread))
            )
        at_centres = self._at_points(system.values, centres)
        return at_centres.take(equations), self._by_output(slopes).take(equations)
