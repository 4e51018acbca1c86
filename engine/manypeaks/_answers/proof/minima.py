"""Discard boxes that can hold no minimum: by their values, slopes and curvatures."""

import math

import numpy as np

from manypeaks._answers.proof.boxes import columns, count, intersection
from manypeaks._answers.proof.newton import NewtonStep
from manypeaks._answers.proof.pruning import Pruned, Pruner, centres_of, mean_value_form
from manypeaks._arrays import Bools, Floats
from manypeaks._formula import Interval, IntervalSystem, Values
from manypeaks._local import EPSILON

MOST_FOR_HESSIANS = 12
_FRANK_WOLFE_STEPS = 8


class MinimumPruner(Pruner):
    def __init__(self, system: IntervalSystem, bounds: Interval, tol: float) -> None:
        """`tol` is how far above the least value a minimum is wanted, and may be infinite."""
        super().__init__(system, bounds)
        self._tol = tol
        self.best_value = math.inf
        self.best_point: Floats | None = None

    def try_points(self, points: Interval) -> Interval:
        """Their values. One that is certainly defined and allowed lowers the cutoff."""
        values = self._evaluate(self.system.values, points)
        is_allowed = ~values.irregular.any(axis=0) & (values.outputs.high[1:] <= 0).all(axis=0)
        highs = np.where(is_allowed, values.outputs.high[0], np.inf)
        if highs.min(initial=np.inf) < self.best_value:
            self.best_value, self.best_point = float(highs.min()), points.low[:, highs.argmin()]
            self.cutoff = math.nextafter(self.best_value + self._tol, math.inf)
        return values.outputs

    def least_values(self, boxes: Interval) -> Floats:
        values = self._evaluate(self.system.values, boxes)
        slopes = self._by_output(self._evaluate(self.system.gradients, boxes).outputs)
        spread = mean_value_form(boxes, self.try_points(centres_of(boxes)), slopes.magnitude)
        by_slopes = np.where(values.irregular[0], np.nan, spread.low[0])
        return np.asarray(np.fmax(values.outputs.low[0], by_slopes))

    def spread_of_values(self, boxes: Interval, points: Floats) -> float:
        """How far the least value in the boxes may lie below the highest at the points."""
        highest = self.try_points(Interval(points, points)).high[0].max()
        return float(highest - self.least_values(boxes).min())

    def prune(self, boxes: Interval) -> Pruned:
        system = self.system
        values = self._evaluate(system.values, boxes)
        most = np.append(self.cutoff, np.zeros(len(system.values.outputs) - 1))[:, None]
        boxes, is_left = self._narrow(system.values, values, np.full_like(most, -np.inf), most)
        boxes, is_regular = columns(boxes, is_left), ~values.irregular[:, is_left]
        lowest, may_bind = values.outputs.low[0, is_left], values.outputs.high[1:, is_left] >= 0
        if not count(boxes):
            return Pruned.nothing(boxes)
        at_centres = self.try_points(centres_of(boxes))
        derivatives = self._evaluate(system.gradients, boxes)
        slopes = self._by_output(derivatives.outputs)
        spread = mean_value_form(boxes, at_centres, slopes.magnitude)
        lowest = np.fmax(lowest, np.where(is_regular[0], spread.low[0], np.nan))
        is_left = (lowest <= self.cutoff) & ~(is_regular[1:] & (spread.low[1:] > 0)).any(axis=0)
        is_free = is_regular.all(axis=0) & ~may_bind.any(axis=0)
        if len(may_bind) and (rows := is_left & is_regular.all(axis=0) & ~is_free).any():
            is_left[rows] = ~self._have_descent(
                columns(boxes, rows), columns(slopes, rows), may_bind[:, rows]
            )
        boxes, is_stationary, is_smooth = self._narrow_by_slopes(
            boxes, derivatives, np.asarray(is_free)
        )
        is_left &= is_stationary
        boxes, is_smooth = columns(boxes, is_left), is_smooth[is_left]
        sizes = slopes.magnitude[..., is_left]
        sizes[1:] *= may_bind[:, None, is_left]
        is_settled = is_converging = np.zeros(count(boxes), np.bool_)
        if is_smooth.any() and self.dimension <= MOST_FOR_HESSIANS:
            hessians = self._by_output(self._evaluate(system.hessian, boxes).outputs)
            inside = self._moving(boxes)
            is_left = ~(is_smooth & self._curve_down(hessians, inside))
            image, is_settled, is_converging = self._newton(boxes, hessians, is_smooth, inside)
            boxes = intersection(boxes, image)
            is_left &= (boxes.low <= boxes.high).all(axis=0)
            is_decided = (inside | (boxes.low == boxes.high)).all(axis=0)
            is_settled, is_converging = (
                is_settled & is_decided,
                (is_converging & is_decided)[is_left],
            )
            boxes, is_settled = (columns(boxes, is_left), is_settled[is_left])
            curving = hessians.magnitude[..., is_left] * is_smooth[is_left]
            sizes = np.concatenate([sizes[..., is_left], curving])
        return Pruned(boxes, self._priorities(boxes, sizes), is_settled, is_converging)

    def newton(self, boxes: Interval, moving: Bools) -> NewtonStep:
        system = self.system
        irregular = self._evaluate(system.values, boxes).irregular[0]
        irregular |= self._evaluate(system.gradients, boxes).irregular[: self.dimension].any(axis=0)
        hessians = self._by_output(self._evaluate(system.hessian, boxes).outputs)
        return self._newton(boxes, hessians, ~irregular, moving)

    def _newton(
        self, boxes: Interval, hessians: Interval, is_smooth: Bools, moving: Bools
    ) -> NewtonStep:
        slopes = self._evaluate(self.system.gradients, centres_of(boxes)).outputs.take(
            slice(self.dimension)
        )
        # The slope along a variable that a bound may hold need not vanish, so it is no equation.
        slopes = Interval(*np.where(moving, slopes, 0))
        hessians = Interval(*np.where(moving[:, None], hessians, 0))
        return self._newton_step(boxes, slopes, hessians, is_smooth, moving)

    def _moving(self, boxes: Interval) -> Bools:
        """The sides that touch no bound."""
        return np.asarray((boxes.low > self.bounds.low) & (boxes.high < self.bounds.high))

    def _narrow_by_slopes(
        self, boxes: Interval, derivatives: Values, is_free: Bools
    ) -> tuple[Interval, Bools, Bools]:
        """Away from constraints, a slope vanishes at a minimum or presses it against a bound."""
        bounds, own = self.bounds, slice(self.dimension)
        on_low, on_high = boxes.low <= bounds.low, boxes.high >= bounds.high
        slopes = derivatives.outputs.take(own)
        rises, falls = is_free & (slopes.low > 0), is_free & (slopes.high < 0)
        is_left = ~((rises & ~on_low) | (falls & ~on_high)).any(axis=0)
        boxes = Interval(
            np.where(falls, boxes.high, boxes.low), np.where(rises, boxes.low, boxes.high)
        )
        is_smooth = is_free & ~derivatives.irregular.any(axis=0)
        if (is_smooth & is_left).any():
            least = np.full(derivatives.irregular.shape, -np.inf)
            most = -least
            least[own], most[own] = np.where(on_high, -np.inf, 0), np.where(on_low, np.inf, 0)
            narrowed, fits = self._narrow(self.system.gradients, derivatives, least, most)
            boxes = intersection(boxes, Interval(*np.where(is_smooth, narrowed, np.nan)))
            is_left &= (fits | ~is_smooth) & (boxes.low <= boxes.high).all(axis=0)
        return boxes, np.asarray(is_left), is_smooth

    def _curve_down(self, hessians: Interval, inside: Bools) -> Bools:
        """Whether along some direction that no bound blocks, it is concave throughout."""
        is_concave = ((np.einsum("iis->is", hessians.high) < 0) & inside).any(axis=0)
        middle = np.where(inside & inside[:, None], hessians.middle, 0)
        rows = np.flatnonzero(~is_concave & np.isfinite(middle).all(axis=(0, 1)))
        if self.dimension > 1 and len(rows):
            self.effort += 60 + len(rows) * 0.25 * self.dimension**2
            ways = (
                np.linalg.eigh(middle[..., rows].transpose(2, 0, 1))[1][..., 0].T * inside[:, rows]
            )
            weights = ways * ways[:, None]
            terms = (
                np.where(weights > 0, hessians.high[..., rows], hessians.low[..., rows]) * weights
            )
            terms[weights == 0] = 0
            error = (self.dimension**2 + 4) * EPSILON * np.abs(terms).sum(axis=(0, 1)) + 1e-290
            is_concave[rows] = terms.sum(axis=(0, 1)) < -error
        return np.asarray(is_concave)

    def _have_descent(self, boxes: Interval, slopes: Interval, may_bind: Bools) -> Bools:
        """Whether one direction lowers the function and every constraint that may bind (Gordan)."""
        self.effort += 400 + count(boxes) * 0.3 * len(slopes.low) * self.dimension
        bounds, dimension = self.bounds, self.dimension
        on_low, on_high = boxes.low <= bounds.low, boxes.high >= bounds.high
        spans = bounds.high - bounds.low
        units = ((boxes.high - boxes.low) / spans).max(axis=0) * spans * 1e-3 + (
            boxes.high - boxes.low
        )
        counts = np.vstack([np.ones((1, count(boxes)), np.bool_), may_bind])
        walls = np.eye(dimension)[..., None] * (on_high * 1.0 - on_low)
        normals = np.concatenate([np.nan_to_num(slopes.middle * units, posinf=0, neginf=0), walls])
        normals /= np.abs(normals).max(axis=1, keepdims=True) + 1e-300
        normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300
        is_used, every = np.vstack([counts, on_low != on_high]), np.arange(count(boxes))
        nearest = normals[0]  # To zero, of the normals' convex hull; its opposite is the direction.
        for _ in range(_FRANK_WOLFE_STEPS):
            worst = np.where(is_used, (normals * nearest).sum(axis=1), np.inf).argmin(axis=0)
            change = normals[worst, :, every].T - nearest
            share = -(nearest * change).sum(axis=0) / (np.square(change).sum(axis=0) + 1e-300)
            nearest = nearest + np.clip(share, 0, 1) * change
        ways = -nearest * units
        ways = np.where(np.where(ways < 0, on_low, on_high), 0, ways)
        terms = np.where(ways == 0, 0, np.where(ways > 0, slopes.high, slopes.low) * ways)
        error = (dimension + 4) * EPSILON * np.abs(terms).sum(axis=1) + 1e-290
        return np.asarray(((terms.sum(axis=1) < -error) | ~counts).all(axis=0))
