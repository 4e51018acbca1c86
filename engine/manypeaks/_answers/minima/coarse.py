"""The check of a minimum from the points in hand, for a budget that allows no more.

It accepts only a plain bowl. A quadratic is fitted to the nearest points, and what it leaves over
measures the cubic terms. Kantorovich's condition must hold with room to spare, which rules out
inflections, valleys and kinks.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from manypeaks._answers.minima.landscape import least_noise
from manypeaks._answers.verdicts import Frame, Optimum
from manypeaks._arrays import Bools, Floats
from manypeaks._ask_tell import UNUSABLE, Queries, Steps
from manypeaks._local import (
    Domain,
    Evaluated,
    Walls,
    coefficient_count,
    length,
    quadratic_terms,
    slope_and_hessian,
)

_SPARE_POINTS = 3
"""The least beyond the number of coefficients, to show how well they fit."""
_CONFIDENCE = 3
"""Standard errors."""
_TOO_NEAR = (1e-6, 1e-4, 1e-3)
"""Of the cube, tried in turn. Points that are nearer than this may show only rounding."""
_WIDEST_EXTENT = 0.01
_MOST_CONDITION = 1e3
"""Once each variable is scaled. A longer oblique bowl may be a valley, seen a little askew."""
_ROUNDS, _REACH = 4, 0.01
"""How often a few more points are added, and how far out, in the cube."""
_PROBES = ((8, 1e-3), (50, 2e-4))
"""From each condition number up, the least curvature is measured directly, so close by."""
_INWARD = np.array([5e-4, 1e-3])


class _Bowl(NamedTuple):
    step: Floats
    """To the model's minimum."""
    axes: Floats
    """Columns, along each of which it rises by half the height."""
    height: float
    extent: Floats
    margin: float
    is_sure: bool


def check_coarsely(
    point: Floats,
    value: float,
    domain: Domain,
    evaluated: Evaluated,
    rng: np.random.Generator,
    can_pay: Callable[[int], bool],
) -> Queries[Optimum | None]:
    """None if that does not settle it. What it asks for must be added to `evaluated`."""
    frame = Frame(domain, point, turned=False)
    check = _Check(frame, value, evaluated, rng, can_pay)
    if (bowl := (yield from frame.queries(check.steps()))) is None:
        return None
    unit, is_free = check.point, check.is_free
    reach = np.full(len(unit), 1e-9)
    reach[is_free] += bowl.extent
    margin = bowl.margin + 64 * least_noise(check.value)
    point = point if unit is frame.start else frame.to_user(unit)
    return Optimum(point, check.value, margin, frame.extent(unit, reach), is_coarse=True)


class _Check:
    def __init__(
        self,
        frame: Frame,
        value: float,
        evaluated: Evaluated,
        rng: np.random.Generator,
        can_pay: Callable[[int], bool],
    ) -> None:
        self.point, self.value = frame.start, value
        self._region, self._evaluated, self._rng = frame.region, evaluated, rng
        self._can_pay = can_pay

    @property
    def is_free(self) -> Bools:
        return (self.point > 0) & (self.point < 1)

    def steps(self) -> Steps[_Bowl | None]:
        for round_ in range(_ROUNDS + 1):
            if self._region.is_constrained and self._touches_a_constraint():
                return None
            offsets, rises = self._on_the_face()
            bowl = None
            for least in _TOO_NEAR:
                is_used = np.vecdot(offsets, offsets) > least**2
                bowl = _fit(offsets[is_used], rises[is_used]) or bowl
                if bowl is not None and bowl.is_sure and rises.min(initial=0) >= -bowl.margin:
                    is_sure = yield from self._curves_as_fitted(bowl)
                    return bowl if is_sure and (yield from self._is_pressed_to_bounds()) else None
            if round_ < _ROUNDS and not (yield from self._add_points(bowl, offsets)):
                break
        return None

    def _touches_a_constraint(self) -> bool:
        gaps = Walls(self._region.domain, self.point, np.ones(len(self.point))).gaps
        return bool(gaps[: -2 * len(self.point)].min() < _TOO_NEAR[0])

    def _on_the_face(self) -> tuple[Floats, Floats]:
        evaluated, is_free = self._evaluated, self.is_free
        rows = evaluated.nearest(self.point, len(evaluated), 0)
        rows = rows[(evaluated.points[rows] == self.point)[:, ~is_free].all(axis=1)]
        rows = rows[: 6 * coefficient_count(int(is_free.sum()))]
        offsets, rises = evaluated.points[rows] - self.point, evaluated.values[rows] - self.value
        is_kept = (rises >= 0) | (np.abs(offsets).max(axis=1, initial=0) < 2 * _REACH)
        return offsets[is_kept][:, is_free], rises[is_kept]

    def _add_points(self, bowl: _Bowl | None, offsets: Floats) -> Steps[bool]:
        """The model's minimum, and pairs of opposite points."""
        free = int(self.is_free.sum())
        near = int((np.abs(offsets).max(axis=1, initial=0) < 10 * _REACH).sum())
        pairs = max(free // 2 + 1, (coefficient_count(free) + _SPARE_POINTS - near) // 2)
        if not self._can_pay(2 * pairs + 1):
            return False
        moves = self._rng.standard_normal((pairs, free))
        moves /= np.linalg.norm(moves, axis=1, keepdims=True)
        step = np.zeros(free)
        if bowl is not None:
            moves = moves @ bowl.axes.T / np.linalg.norm(bowl.axes, 2)
            step = bowl.step * min(1, 3 * _REACH / max(length(bowl.step), 1e-300))
        moves *= _REACH * self._rng.uniform(0.3, 1, (pairs, 1))
        points = np.tile(self.point, (2 * pairs + bool(step.any()), 1))
        points[:, self.is_free] += np.vstack([step + moves, step - moves, step])[: len(points)]
        points = self._region.pull_in(points)
        values = yield points
        if values.min() < self.value:
            self.point, self.value = points[values.argmin()], float(values.min())
        return bool(np.abs(values).max() < UNUSABLE)

    def _curves_as_fitted(self, bowl: _Bowl) -> Steps[bool]:
        """Distant points make a curved valley or a flat bottom look like a long bowl."""
        directions, lengths, _ = np.linalg.svd(bowl.axes)
        for condition, reach in _PROBES:
            if not len(lengths) or (lengths[0] / lengths[-1]) ** 2 < condition:
                break
            probes = np.tile(self.point, (2, 1))
            probes[:, self.is_free] += np.outer([reach, -reach], directions[:, 0])
            if not self._can_pay(2) or (self._region.pull_in(probes) != probes).any():
                return False
            bend = float(((yield probes) - self.value).sum())
            if not 0.6 < bend / (bowl.height * (reach / lengths[0]) ** 2) < 1.6:
                return False
        return True

    def _is_pressed_to_bounds(self) -> Steps[bool]:
        """It must rise away from each in proportion to the distance."""
        inward = (np.eye(len(self.point)) * np.sign(0.5 - self.point))[~self.is_free]
        if not len(inward):
            return True
        if not self._can_pay(2 * len(inward)):
            return False
        values = yield np.vstack([self.point + each * inward for each in _INWARD])
        near, far = (values - self.value).reshape(2, -1)
        is_rise = (near > 64 * least_noise(self.value)) & (far < UNUSABLE / 2)
        return bool((is_rise & (near < far) & (far < 3 * near)).all())


def _fit(offsets: Floats, rises: Floats) -> _Bowl | None:
    """First in the cube's own metric, then twice in that of the bowl."""
    dimension = offsets.shape[1]
    if not dimension:
        return _Bowl(np.empty(0), np.empty((0, 0)), 0.0, np.empty(0), 0.0, True)
    least = coefficient_count(dimension) - 1 + _SPARE_POINTS
    if len(rises) < least or not 0 < (size := float(np.abs(rises[:least]).max())) < UNUSABLE:
        return None
    axes = np.eye(dimension) * length(offsets[least - 1])
    try:
        for _ in range(3):
            places = np.asarray(np.linalg.solve(axes, offsets.T).T, float)
            rows = np.argsort(np.vecdot(places, places))[: least + dimension]
            coefficients, errors, cubic = _regress(places[rows], rises[rows] / size)
            slope, hessian = slope_and_hessian(coefficients, dimension)
            bends, directions = np.linalg.eigh(hessian)
            if not bends[0] > 0:
                return None
            step, before = -axes @ np.linalg.solve(hessian, slope), axes
            axes = axes @ directions / np.sqrt(bends)
    except np.linalg.LinAlgError:
        return None
    slope_errors, bend_errors = slope_and_hessian(_CONFIDENCE * errors, dimension)
    miss = (length(slope) + length(slope_errors)) / bends[0]
    extent = 2 * miss * np.linalg.norm(before, axis=1)
    is_sure = bool(
        np.linalg.norm(bend_errors, axis=1).max() < bends[0]
        and 6 * _CONFIDENCE * cubic * miss < bends[0] / 2
        and extent.max() < _WIDEST_EXTENT
        and np.linalg.cond(axes / np.linalg.norm(axes, axis=1, keepdims=True)) ** 2
        < _MOST_CONDITION
    )
    margin = size * (bends[-1] * miss**2 + _CONFIDENCE * cubic * length(places[rows[0]]) ** 3)
    return _Bowl(step, axes, size, extent, float(margin), is_sure)


def _regress(places: Floats, rises: Floats) -> tuple[Floats, Floats, float]:
    """Generalised least squares: the coefficients, their errors, and the cubic terms' size."""
    radii = np.linalg.norm(places, axis=1)
    directions = places / radii[:, None]
    correlations = (directions @ directions.T) ** 3 + 0.2 * np.eye(len(places))
    weighted = np.column_stack([quadratic_terms(places), rises]) / radii[:, None] ** 3
    whitened = np.linalg.solve(np.linalg.cholesky(correlations), weighted)
    orthogonal, triangular = np.linalg.qr(terms := whitened[:, :-1])
    inverse = np.linalg.inv(triangular)
    coefficients = inverse @ (whitened[:, -1] @ orthogonal)
    cubic = length(whitened[:, -1] - terms @ coefficients) / (len(rises) - len(inverse)) ** 0.5
    return coefficients, cubic * np.linalg.norm(inverse, axis=1), cubic
