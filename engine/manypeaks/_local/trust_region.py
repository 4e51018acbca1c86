"""A descent on quadratic models of the points in hand. A step costs one evaluation."""

import math

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE
from manypeaks._local.bfgs import length
from manypeaks._local.evaluated import Evaluated
from manypeaks._local.quadratic import coefficient_count, interpolate, trust_step
from manypeaks._local.region import Region

_WIDEST = 0.25
"""Of the cube. Longer steps jump over basins."""
_POOR, _GOOD = 0.1, 0.6
"""Shares of the promised gain, below which the radius shrinks and above which it may grow."""
_NEAR, _POISED = 2.5, 0.25
"""The points within so many radii must spread by this much of one in every direction."""
_SHORT = 2e-3
"""Of the cube. Within this radius, well spread points are believed without a successful step."""
_MOST_FITTED = 120
"""A fit takes time as the cube of its points."""


class TrustRegion:
    """It reads its own results from `evaluated`, to which the caller must add them."""

    def __init__(
        self,
        point: Floats,
        value: float,
        radius: float,
        evaluated: Evaluated,
        region: Region,
        rng: np.random.Generator,
    ) -> None:
        self.point, self.value, self.radius = point, value, radius
        self.target, self.gain = point, math.inf
        """Where the model is lowest within the radius, and by how much."""
        self.is_level = False
        self._evaluated, self._region, self._rng = evaluated, region, rng
        self._hessian: Floats = np.zeros((len(point), len(point)))
        self._slope: Floats = np.zeros(len(point))
        self._gaps: Floats = np.eye(len(point))
        """Directions in which the points around do not spread."""
        self._has_failed, self._was_accurate, self._is_trial = True, False, False
        self._fit()

    @property
    def stride(self) -> float:
        return length(self.target - self.point)

    @property
    def is_at_bottom(self) -> bool:
        """Whether the model has its minimum within the radius, and can be believed."""
        is_believed = not len(self._gaps) and (self._was_accurate or self.radius < _SHORT)
        return is_believed and self.stride < 0.9 * self.radius

    def ask(self, count: int) -> Floats:
        """One step, if the model is fit for that; the other points improve the model."""
        self._is_trial = not (self._has_failed and len(self._gaps)) and self.gain > 0
        if self._is_trial and count == 1:
            return self.target[None]
        centre = self.target if self._is_trial else self.point
        reach = max(self.stride, self.radius / 4) / 2 if self._is_trial else self.radius
        directions = self._rng.standard_normal((count, len(centre)))
        directions[: len(self._gaps)] = self._gaps[:count]
        directions *= reach / np.linalg.norm(directions, axis=1, keepdims=True)
        directions[directions @ self._slope > 0] *= -1
        ahead, behind = (self._region.pull_in(centre + sign * directions) for sign in (1, -1))
        is_blocked = np.vecdot(2 * ahead + behind - 3 * centre, directions) < 0
        points = np.where(is_blocked[:, None], behind, ahead)
        return np.vstack([self.target, points[:-1]]) if self._is_trial else points

    def tell(self, points: Floats, values: Floats) -> None:
        gaps, self._was_accurate = len(self._gaps), False
        if self._is_trial:
            self._adapt((self.value - values.item(0)) / self.gain)
        elif not gaps or values.max() >= UNUSABLE:
            self.radius /= 2
        if has_moved := values.min() < self.value:
            self.point, self.value = points[values.argmin()], float(values.min())
        self._fit()
        if not (self._is_trial or has_moved) and len(self._gaps) >= gaps:
            self.radius *= 0.8  # Walls may leave no room to spread at this radius.

    def _adapt(self, ratio: float) -> None:
        self._has_failed, self._was_accurate = not ratio > _POOR, abs(ratio - 1) < 1 - _GOOD
        if ratio > _GOOD:
            self.radius = min(max(self.radius / 2, 2 * self.stride), _WIDEST)
        elif ratio > _POOR:
            self.radius = max(self.radius / 2, self.stride)
        elif len(self._gaps):
            self.radius *= 0.8
        else:
            self.radius = max(min(self.radius / 2, 2 * self.stride), self.radius / 8)

    def _fit(self) -> None:
        evaluated, radius = self._evaluated, self.radius
        count = min(2 * coefficient_count(len(self.point)), _MOST_FITTED)
        rows = evaluated.nearest(self.point, count, 1e-3 * radius)
        offsets = (evaluated.points[rows] - self.point) / radius
        rises = evaluated.values[rows] - self.value
        is_near = np.vecdot(offsets, offsets) < _NEAR**2
        spreads, directions = np.linalg.eigh(offsets[is_near].T @ offsets[is_near])
        self._gaps = directions.T[spreads < _POISED**2]
        self.is_level = not (len(self._gaps) or rises[is_near].any())
        self.target, self.gain = self.point, 0.0
        if not (size := float(np.abs(rises).max(initial=0))):
            return
        try:
            slope, hessian = interpolate(offsets, rises / size, self._hessian * radius**2 / size)
            target = trust_step(self.point, slope, hessian, radius, self._region)
        except np.linalg.LinAlgError:  # Values that differ by hundreds of decades overflow.
            self._hessian[:] = 0
            return
        step = (target - self.point) / radius
        if math.isfinite(gain := -size * float(step @ (slope + hessian @ step / 2))):
            self._slope, self._hessian = slope, hessian * (size / radius**2)
            self.target, self.gain = target, gain
