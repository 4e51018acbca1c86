"""Discard boxes that can hold no minimum: by their values, slopes and curvatures.

What is left is narrowed by the interval Newton method, on the gradient or, where constraints may
bind, on the Karush-Kuhn-Tucker conditions.
"""

import math
from typing import NamedTuple

import numpy as np

from manypeaks._answers.proof.boxes import columns, count, intersection, widened
from manypeaks._answers.proof.descent import curve_down, have_descent
from manypeaks._answers.proof.kkt import (
    bordered,
    downward_directions,
    lagrangian,
    masked,
    multipliers_of,
)
from manypeaks._answers.proof.newton import NewtonStep
from manypeaks._answers.proof.pruning import Pruned, Pruner, mean_value_form
from manypeaks._arrays import Bools, Floats
from manypeaks._formula import Interval, IntervalSystem, Values

MOST_FOR_HESSIANS = 12
_MOST_CONSTRAINTS = 16
_ROOM_FOR_MULTIPLIERS = 4
"""Newton's method can only show that they exist in a box that is wider than their enclosure."""


class _Conditions(NamedTuple):
    """What the slope must do at a minimum in each box."""

    slopes: Interval
    """(outputs, variables, boxes)."""
    binds: Bools
    """(constraints, boxes): those that may hold a real variable back."""
    multipliers: Interval
    apply: Bools
    """Whether the Lagrangian's slope must vanish, or press a variable against its bound."""
    is_smooth: Bools
    """Whether, besides, it is defined and continuous throughout."""

    def take(self, which: Bools) -> "_Conditions":
        slopes, multipliers = (columns(each, which) for each in (self.slopes, self.multipliers))
        return _Conditions(
            slopes, self.binds[:, which], multipliers, self.apply[which], self.is_smooth[which]
        )


class MinimumPruner(Pruner):
    def __init__(
        self, system: IntervalSystem, bounds: Interval, is_integer: Bools, tol: float
    ) -> None:
        """`tol` is how far above the least value a minimum is wanted, and may be infinite."""
        super().__init__(system, bounds, is_integer)
        self.tol = tol
        self.best_value = math.inf
        self.best_point: Floats | None = None
        self._is_equality = np.arange(1, len(system.values.outputs))[:, None] < system.equations

    def try_points(self, points: Floats) -> Interval:
        """Their values. One that is certainly defined and allowed lowers the cutoff."""
        values = self._evaluate(self.system.values, Interval(points, points))
        highs = np.where(self._hold(values), values.outputs.high[0], np.inf)
        if highs.min(initial=np.inf) < self.best_value:
            self.best_point = points[:, highs.argmin()]
            self.lower_cutoff(float(highs.min()))
        return values.outputs

    def lower_cutoff(self, value: float) -> None:
        """Some allowed point is known to be no higher."""
        self.best_value = min(self.best_value, value)
        self.cutoff = math.nextafter(self.best_value + self.tol, math.inf)

    def value_ranges(self, boxes: Interval) -> Interval:
        values, centres = self._evaluate(self.system.values, boxes), self.centres(boxes)
        slopes = self._by_output(self._evaluate(self.system.gradients, boxes).outputs)
        spread = mean_value_form(boxes, centres, self.try_points(centres), slopes.magnitude)
        return intersection(
            values.outputs.take(0), Interval(*np.where(values.irregular[0], np.nan, spread.take(0)))
        )

    def tie_of(self, boxes: Interval, highest: float) -> tuple[float, bool]:
        """How far the least values in tiny boxes may lie below that, and if they surely differ."""
        centres = boxes.middle
        tie = highest - float(self.value_ranges(boxes).low.min())
        slopes = self._by_output(self._evaluate(self.system.gradients, boxes).outputs).magnitude[0]
        reach = np.nan_to_num(2 * (slopes * boxes.about(centres)).sum(axis=0), nan=np.inf)
        reach[self._evaluate(self.system.values, boxes).irregular[0]] = np.inf
        if not tie > 4 * np.sort(reach)[1]:  # High precision could tell no more.
            return tie, False
        low, high = self.system.values.precise.differences(centres)
        return tie, bool(np.fmax.reduce(low - reach) > np.fmin.reduce(high + reach))

    def limits(self) -> tuple[Floats, Floats]:
        least, most = super().limits()
        least[0], most[0] = -np.inf, self.cutoff
        return least, most

    def prune(self, boxes: Interval) -> Pruned:
        system, (least, most) = self.system, self.limits()
        values = self._evaluate(system.values, boxes)
        boxes, is_left = self._narrow(system.values, values, least, most)
        boxes, values = columns(boxes, is_left), _some(values, is_left)
        if not count(boxes):
            return Pruned.nothing(boxes)
        at_centres = self.try_points(centres := self.centres(boxes))
        derivatives = self._evaluate(system.gradients, boxes)
        conditions = self._conditions(boxes, values, derivatives, self.moving(boxes))
        spread = mean_value_form(boxes, centres, at_centres, conditions.slopes.magnitude)
        most[0] = self.cutoff
        is_out = ~values.irregular & ((spread.low > most) | (spread.high < least))
        is_left = np.asarray(~is_out.any(axis=0))
        is_left &= values.outputs.low[0] <= self.cutoff
        is_left &= ~((conditions.multipliers.high < 0) & ~self._is_equality).any(axis=0)
        rows = is_left & conditions.binds.any(axis=0) & ~values.irregular.any(axis=0)
        if rows.any() and not self._is_equality.any():
            self.effort += 400 + 0.3 * columns(conditions.slopes, rows).low.size
            slopes, binds = columns(conditions.slopes, rows), conditions.binds[:, rows]
            is_left[rows] = ~have_descent(
                columns(boxes, rows), self.bounds, slopes, binds, self.is_real
            )
        boxes, is_stationary = self._narrow_by_slopes(boxes, values, derivatives, conditions)
        is_left &= is_stationary
        return self._narrow_by_curvatures(columns(boxes, is_left), conditions.take(is_left))

    def newton(self, boxes: Interval, moving: Bools) -> NewtonStep:
        return self._newton(
            boxes, self._conditions_over(boxes, moving), self._hessians(boxes), moving
        )

    def moving(self, boxes: Interval) -> Bools:
        """The real sides that touch no bound."""
        is_inside = (boxes.low > self.bounds.low) & (boxes.high < self.bounds.high)
        return np.asarray(is_inside & self.is_real)

    def classify(self, boxes: Interval) -> tuple[Interval, Bools, Bools]:
        """Of tiny boxes: narrower ones, those that hold exactly one minimum, and those with none.

        A bound holds a variable only if the slope presses on it within rounding of the bound too.
        If not, a point where the slope vanishes counts as lying on it, as that of cos(x) does at π.
        """
        wide = intersection(widened(boxes, self.is_real), self.bounds)
        conditions = self._conditions_over(wide, self.moving(wide))
        wide = self._pressed(wide, conditions)
        moving = self.is_real & (wide.low < wide.high)
        if not self._has_hessians:
            return wide, conditions.apply & ~moving.any(axis=0), np.zeros(count(boxes), np.bool_)
        around, found, is_unique = self.isolate(wide, moving)
        conditions, hessians = self._conditions_over(around, moving), self._hessians(around)
        matrices, unknowns = self._jacobian(conditions, hessians, moving)
        is_unique &= (unknowns[self.dimension :] == conditions.binds).all(axis=0)
        is_minimum = downward_directions(matrices.middle, unknowns) == conditions.binds.sum(axis=0)
        touches = moving & ~self.moving(wide)
        is_on_bounds = ~(touches & self.moving(widened(found, self.is_real))).any(axis=0)
        # One bound leaves open either sense of any direction, but a corner only its own edges.
        is_concave = ((np.einsum("iis->is", hessians.high[0]) < 0) & moving).any(axis=0)
        has_way_down = (touches.sum(axis=0) < 2) | (is_concave & ~conditions.binds.any(axis=0))
        found = Interval(*np.clip(np.where(is_unique, found, boxes), *self.bounds))
        return found, is_unique & is_minimum, is_unique & ~is_minimum & is_on_bounds & has_way_down

    @property
    def _has_hessians(self) -> bool:
        return self.dimension <= MOST_FOR_HESSIANS and bool(self.is_real.any())

    def _hessians(self, boxes: Interval) -> Interval:
        table = self._evaluate(self.system.hessians, boxes).outputs
        return Interval(*(end.reshape(-1, self.dimension, *boxes.low.shape) for end in table))

    def _conditions_over(self, boxes: Interval, moving: Bools) -> _Conditions:
        values = self._evaluate(self.system.values, boxes)
        return self._conditions(boxes, values, self._evaluate(self.system.gradients, boxes), moving)

    def _conditions(
        self, boxes: Interval, values: Values, derivatives: Values, moving: Bools
    ) -> _Conditions:
        slopes = self._by_output(derivatives.outputs)
        binds: Bools = (values.outputs.high[1:] >= 0) | self._is_equality
        binds &= (slopes.magnitude[1:] * self.is_real != 0).any(axis=1) | values.irregular[1:]
        has_kink = np.asarray(derivatives.irregular.reshape(slopes.low.shape).any(axis=1))
        is_regular = ~values.irregular.any(axis=0)
        is_smooth = is_regular & ~has_kink[0] & ~(has_kink[1:] & binds).any(axis=0)
        # Beside a hole the function is smooth wherever it is defined, so a local minimum there is
        # stationary. A least value need not be, as it may only be approached.
        is_local = (self.tol == math.inf) & (values.outputs.low[0] > -np.inf)
        apply = np.asarray(is_regular | (is_local & ~(values.has_edge | derivatives.has_edge)))
        is_held, multipliers = binds.any(axis=0), Interval(*np.zeros((2, *binds.shape)))
        apply &= ~is_held
        rows = np.asarray(is_held & is_smooth & (binds.sum(axis=0) <= moving.sum(axis=0)))
        if rows.any() and len(binds) <= _MOST_CONSTRAINTS:
            self.effort += 500 + rows.sum() * (3 + 0.1 * len(binds) * self.dimension)
            spans = np.minimum(self.bounds.high - self.bounds.low, boxes.magnitude + 1)
            (multipliers.low[:, rows], multipliers.high[:, rows]), apply[rows] = multipliers_of(
                columns(slopes, rows), binds[:, rows], moving[:, rows], spans[:, rows]
            )
        return _Conditions(slopes, binds, multipliers, apply, apply & is_smooth)

    def _signs(self, conditions: _Conditions) -> tuple[Bools, Bools]:
        """The real variables along which the Lagrangian surely rises, and surely falls."""
        slopes, apply = lagrangian(conditions.slopes, conditions.multipliers), conditions.apply
        return apply & self.is_real & (slopes.low > 0), apply & self.is_real & (slopes.high < 0)

    def _pressed(self, boxes: Interval, conditions: _Conditions) -> Interval:
        """With each side that the slope presses against its bound reduced to that."""
        (rises, falls), (low, high) = self._signs(conditions), self.bounds
        rises, falls = rises & (boxes.low <= low), falls & (boxes.high >= high)
        return Interval(np.where(falls, high, boxes.low), np.where(rises, low, boxes.high))

    def _narrow_by_slopes(
        self, boxes: Interval, values: Values, derivatives: Values, conditions: _Conditions
    ) -> tuple[Interval, Bools]:
        on_low, on_high = boxes.low <= self.bounds.low, boxes.high >= self.bounds.high
        rises, falls = self._signs(conditions)
        is_left = ~((rises & ~on_low) | (falls & ~on_high)).any(axis=0)
        if not self.is_real.all():  # An integer goes to the lower end of a side that slopes.
            is_free = ~values.irregular.any(axis=0) & (values.outputs.high[1:] < 0).all(axis=0)
            is_free &= not self._is_equality.any()
            rises |= is_free & (conditions.slopes.low[0] > 0) & ~self.is_real
            falls |= is_free & (conditions.slopes.high[0] < 0) & ~self.is_real
        boxes = Interval(
            np.where(falls, boxes.high, boxes.low), np.where(rises, boxes.low, boxes.high)
        )
        is_smooth = conditions.apply & ~conditions.binds.any(axis=0) & ~derivatives.has_edge
        if (is_smooth & is_left).any() and self.is_real.all():
            least = np.full(derivatives.irregular.shape, -np.inf)
            most, own = -least, slice(self.dimension)
            least[own], most[own] = np.where(on_high, -np.inf, 0), np.where(on_low, np.inf, 0)
            narrowed, fits = self._narrow(self.system.gradients, derivatives, least, most)
            boxes = intersection(boxes, Interval(*np.where(is_smooth, narrowed, np.nan)))
            is_left &= (fits | ~is_smooth) & (boxes.low <= boxes.high).all(axis=0)
        return boxes, np.asarray(is_left)

    def _narrow_by_curvatures(self, boxes: Interval, conditions: _Conditions) -> Pruned:
        sizes = conditions.slopes.magnitude
        sizes[1:] *= conditions.binds[:, None]
        if not (conditions.is_smooth.any() and self._has_hessians):
            none = np.zeros(count(boxes), np.bool_)
            return Pruned(boxes, self._priorities(boxes, sizes), none, none)
        hessians, inside = self._hessians(boxes), self.moving(boxes)
        self.effort += (60 + count(boxes) * 0.25 * self.dimension**2) * (self.dimension > 1)
        is_free = conditions.is_smooth & ~conditions.binds.any(axis=0)
        is_left = ~(is_free & curve_down(hessians.take(0), inside))
        image, is_settled, is_converging, _ = self._newton(boxes, conditions, hessians, inside)
        boxes = intersection(boxes, image)
        is_left &= (boxes.low <= boxes.high).all(axis=0)
        is_decided = (inside | (boxes.low == boxes.high)).all(axis=0)
        sizes = np.concatenate([sizes, hessians.magnitude[0] * conditions.is_smooth])[..., is_left]
        boxes = columns(boxes, is_left)
        flags = ((each & is_decided)[is_left] for each in (is_settled, is_converging))
        return Pruned(boxes, self._priorities(boxes, sizes), *flags)

    def _jacobian(
        self, conditions: _Conditions, hessians: Interval, moving: Bools
    ) -> tuple[Interval, Bools]:
        """Of the conditions, in the variables and then the multipliers; and which are unknowns.

        A constraint is an equation only if it surely binds. The slope along a variable that a bound
        may hold need not vanish, so it is none.
        """
        slopes, binds, multipliers, _, _ = conditions
        unknowns = np.vstack([moving, binds & ((multipliers.low > 0) | self._is_equality)])
        normals = masked(slopes.take(slice(1, None)), binds[:, None])
        return masked(
            bordered(lagrangian(hessians, multipliers), normals), unknowns[:, None]
        ), unknowns

    def _newton(
        self, boxes: Interval, conditions: _Conditions, hessians: Interval, moving: Bools
    ) -> NewtonStep:
        centres, own, (_, binds, multipliers, _, is_smooth) = (
            boxes.middle,
            slice(self.dimension),
            conditions,
        )
        slopes = self._by_output(self._at_points(self.system.gradients, centres))
        if not binds.any():
            hessian = masked(hessians.take(0), moving[:, None])
            return self._newton_step(
                boxes, centres, masked(slopes.take(0), moving), hessian, is_smooth, moving
            )
        guess = multipliers.middle
        radii = _ROOM_FOR_MULTIPLIERS * multipliers.about(guess)
        roomy = Interval(guess - radii, guess + radii)
        matrices, unknowns = self._jacobian(
            conditions._replace(multipliers=roomy), hessians, moving
        )
        constraints = self._at_points(self.system.values, centres).take(slice(1, None))
        residuals = _stacked(lagrangian(slopes, Interval(guess, guess)), constraints)
        image, is_settled, is_converging, _ = self._newton_step(
            _stacked(boxes, roomy),
            np.vstack([centres, guess]),
            masked(residuals, unknowns),
            matrices,
            is_smooth,
            unknowns,
        )
        found = image.take(slice(self.dimension, None))
        are_active = (unknowns[self.dimension :] == binds).all(axis=0)
        exist = are_active & (((found.low > roomy.low) & (found.high < roomy.high)) | ~binds).all(
            axis=0
        )
        return NewtonStep(
            image.take(own), is_settled & are_active, is_converging & are_active, exist
        )


def _stacked(one: Interval, other: Interval) -> Interval:
    return Interval(np.vstack([one.low, other.low]), np.vstack([one.high, other.high]))


def _some(values: Values, which: Bools) -> Values:
    """Without the nodes, which are many."""
    outputs, flags = (
        columns(values.outputs, which),
        (values.undefined[which], values.has_edge[which]),
    )
    return Values(outputs, outputs, values.irregular[:, which], *flags)
