"""The variables in which a point can move freely, so that the checks can treat it as any other.

Integers are held. For each equality constraint one variable is solved for, as the implicit function
theorem allows near the point, and its bounds become constraints on the rest.
"""

from dataclasses import replace

import numpy as np

from manypeaks._answers.optimum import Optimum
from manypeaks._arrays import Floats, Ints
from manypeaks._ask_tell import UNUSABLE, Queries, Query, Reply, Result
from manypeaks._local import Domain
from manypeaks._problems import Objective

_DEPENDENT = 1e-9
"""An equality whose normal is at a smaller angle to the others' adds nothing to them."""


class Chart:
    def __init__(self, objective: Objective, whole: Domain, anchor: Floats) -> None:
        self._objective, self._whole, self._anchor = objective, whole, anchor
        self._manifold = objective.manifold
        self._solved = self._variables_to_solve()
        is_free = ~whole.is_integer
        is_free[self._solved] = False
        self.free = np.flatnonzero(is_free)
        self._tangents = self._slopes(anchor[None])[0]
        is_limited = len(self._solved) or whole.excesses is not None
        self.domain = whole.part(self.free, self._excesses if is_limited else None)
        self._latest: tuple[bytes, Floats] = b"?", anchor

    @property
    def nonzero_at(self) -> dict[int, Floats]:
        return {row: point[self.free] for row, point in self._objective.nonzero_at.items()}

    def underflows(self, free: Floats) -> bool:
        return self._objective.underflows(self._expanded(free[None])[0])

    def is_level_at(self, free: Floats, equation: int) -> bool:
        return self._objective.is_level_at(self._expanded(free[None])[0], equation, self.free)

    def run(self, steps: Queries[Result]) -> Queries[Result]:
        """A search in these variables, as one in all of them."""
        try:
            query = next(steps)
            while True:
                query = steps.send((yield from self._reply(query)))
        except StopIteration as end:
            result: Result = end.value
            return result

    def lifted(self, optimum: Optimum) -> Optimum:
        point = self._expanded(optimum.point[None])[0]
        extent = np.abs(self._slopes(point[None])[0]) @ optimum.extent
        extent[self._solved] += 16 * self._whole.resolution(point)[self._solved]
        if len(self._solved):  # Where a solved variable turns, its slope is no measure.
            sides = optimum.point + np.vstack([np.diag(optimum.extent), -np.diag(optimum.extent)])
            extent = np.fmax(
                extent, np.fmax.reduce(np.abs(self._expanded(sides) - point), initial=0)
            )
        return replace(optimum, point=self._whole.clip(point), extent=extent, valley=None)

    def is_sound_at(self, point: Floats) -> bool:
        """Whether the solved variables still follow the others gently, far from any fold."""
        if self._manifold is None:
            return True
        units = self._manifold.units(point)
        slopes = self._slopes(point[None])[0] * units[self.free] / units[:, None]
        return bool((np.abs(slopes) < 10).all())

    def _variables_to_solve(self) -> Ints:
        """Those on which the equalities depend most, and if possible none that lies on a bound."""
        whole, point = self._whole, self._anchor
        if self._manifold is None or whole.is_integer.all():
            return np.empty(0, np.int64)
        from scipy.linalg import qr

        normals = self._normals(point[None])[0] * self._manifold.units(point) * ~whole.is_integer
        normals /= np.abs(normals).max(axis=1, keepdims=True) + 1e-300
        is_held = (point <= whole.low) | (point >= whole.high)
        _, triangle, order = qr(normals * np.where(is_held, 1e-4, 1), pivoting=True)
        return np.asarray(
            order[: np.count_nonzero(np.abs(np.diag(triangle)) > _DEPENDENT)], np.int64
        )

    def _normals(self, points: Floats) -> Floats:
        assert self._manifold is not None
        return self._manifold.jacobians(points, self._manifold.residuals(points))

    def _slopes(self, points: Floats) -> Floats:
        """(S, all variables, free ones)."""
        slopes = np.tile(np.eye(len(self._anchor))[:, self.free], (len(points), 1, 1))
        if len(self._solved):
            normals = self._normals(points)
            slopes[:, self._solved] = -self._inverse(normals) @ normals[..., self.free]
        return slopes

    def _inverse(self, normals: Floats) -> Floats:
        block = normals[..., self._solved]
        rows = 1 / (np.abs(block).max(axis=2, keepdims=True) + 1e-150)
        columns = 1 / (np.abs(block * rows).max(axis=1, keepdims=True) + 1e-150)
        inverse = np.linalg.pinv(block * rows * columns)
        return np.asarray(inverse * columns.transpose(0, 2, 1) * rows.transpose(0, 2, 1))

    def _expanded(self, free: Floats) -> Floats:
        """NaN where the equalities have no solution."""
        if (key := free.tobytes()) == self._latest[0] and key:
            return self._latest[1]
        points: Floats = self._anchor + (free - self._anchor[self.free]) @ self._tangents.T
        points[:, self.free] = free
        if self._manifold is not None and len(points):
            moving = np.isin(np.arange(len(self._anchor)), self._solved)
            points, breaches = self._manifold.reach(points, moving, bounded=False)
            points[breaches > 0] = np.nan
        self._latest = key, points
        return points

    def _excesses(self, free: Floats) -> Floats:
        points, whole, solved = self._expanded(free), self._whole, self._solved
        parts = [(whole.low - points)[:, solved], (points - whole.high)[:, solved]]
        if whole.excesses is not None:
            is_lost = np.isnan(points).any(axis=1, keepdims=True)
            excesses = whole.excesses(whole.clip(np.where(is_lost, self._anchor, points)))
            parts.append(np.where(is_lost, np.nan, excesses))
        return np.asarray(np.fmin(np.hstack(parts), np.inf))

    def _reply(self, query: Query) -> Queries[Reply]:
        points = self._expanded(query.points)
        is_inside = (self._whole.clip(points) == points).all(axis=1)
        is_exact = self._manifold is None or self._manifold.is_exact
        # With nothing else to ask, the anchor keeps the count going and gives the reply its shape.
        asked = points[is_inside] if is_inside.any() else self._anchor[None]
        values, residuals, gradients, hessians = yield Query(asked, query.order * is_exact)
        if gradients is not None:
            slopes = self._slopes(asked)
            if hessians is not None:
                hessians = slopes.transpose(0, 2, 1) @ self._lagrangian(asked, gradients, hessians)
                hessians = hessians @ slopes
            gradients = gradients @ slopes

        def spread(part: Floats, filling: float = np.nan) -> Floats:
            whole = np.full((len(points), *part.shape[1:]), filling)
            whole[is_inside] = part[: is_inside.sum()]
            return whole

        parts = (
            None if part is None else spread(part) for part in (residuals, gradients, hessians)
        )
        return Reply(spread(values, 2 * UNUSABLE), *parts)

    def _lagrangian(self, points: Floats, gradients: Floats, hessians: Floats) -> Floats:
        if self._manifold is None or not len(self._solved):
            return hessians
        multipliers = -gradients[..., self._solved] @ self._inverse(self._normals(points))
        bends = np.einsum("se,seij->sij", multipliers[:, 0], self._manifold.hessians(points))
        return np.asarray(hessians + bends)
