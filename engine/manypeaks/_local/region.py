"""Where a local search may go: the unit cube, less whatever the constraints exclude."""

import functools
from collections.abc import Callable

import numpy as np

from manypeaks._arrays import Floats

_TOUCHING = 1e-9
_NORMAL_WIDTH = 1e-7
_ATTEMPTS = 24

Projection = Callable[[Floats], Floats]

Bend = Callable[[Floats, Floats], Floats]
"""Given the next point and the change of gradient, the change that is felt along the walls."""


def clipped(points: Floats) -> Floats:
    return np.minimum(np.maximum(points, 0.0), 1.0)


class Region:
    """The unit cube."""

    has_curved_walls = False

    def __init__(self, dimension: int) -> None:
        self.dimension = dimension
        self.axes: Floats = np.eye(dimension)

    def pull_in(self, points: Floats) -> Floats:
        """The nearest allowed points."""
        return clipped(points)

    def along_walls(self, point: Floats) -> Projection:
        """Like `pull_in`, for points near this one, but keeping to any wall that it touches."""
        return self.pull_in

    def stencil(self, point: Floats, width: float) -> tuple[Floats, Floats]:
        """A base at or beside the point, and an allowed step from it along each axis."""
        return point, np.copysign(width, 0.5 - point)

    def heading(self, point: Floats, gradient: Floats, inverse: Floats) -> tuple[Floats, Bend]:
        """The quasi-Newton move, for an inverse Hessian, that does not push into a wall."""
        places = point.tolist()  # Quicker than numpy, for so few numbers.
        if min(places) > 0 and max(places) < 1:
            return -inverse.dot(gradient), lambda _, change: change
        free = ~(((point <= 0) & (gradient > 0)) | ((point >= 1) & (gradient < 0)))
        return -(inverse @ (gradient * free)) * free, lambda _, change: change * free

    def tangents(self, point: Floats) -> Floats:
        """Orthonormal rows spanning the directions in which the point can move either way."""
        return self.axes[(point > _TOUCHING) & (point < 1 - _TOUCHING)]


class ConstrainedRegion(Region):
    """The part of the cube where no excess is positive. Excesses cost no evaluations."""

    has_curved_walls = True

    def __init__(self, dimension: int, excesses: Callable[[Floats], Floats]) -> None:
        super().__init__(dimension)
        self._excesses = excesses
        self._stencil = _NORMAL_WIDTH * np.vstack([np.zeros(dimension), self.axes, -self.axes])
        self._box_normals = np.vstack([self.axes, -self.axes])
        self._recent_walls = functools.lru_cache(maxsize=128)(self._find_walls)

    def pull_in(self, points: Floats) -> Floats:
        """A point from which no way in is found stays excluded."""
        points = clipped(points)
        if not len(points):
            return points
        rows = np.flatnonzero(self._excesses(points).max(axis=1) > 0)
        for attempt in range(_ATTEMPTS):
            if not len(rows):
                break
            normals, gaps = self._constraint_walls(points[rows])
            # Aim a little inside, or a curved wall and rounding keep the point just outside.
            breaches = np.maximum(-gaps, 0)
            gaps -= breaches * np.minimum(0.02, 4 * breaches) + 2e-16 * 2**attempt
            moves = np.einsum("pc,pcd->pd", np.minimum(gaps, 0), normals)
            moved = points[rows] + moves
            cornered = ((gaps < 0).sum(axis=1) > 1) | (clipped(moved) != moved).any(axis=1)
            for each in np.flatnonzero(cornered | (attempt > 3 and gaps.shape[1] > 1)):
                point = points[rows[each]]
                walls = self._with_box(point, normals[each], gaps[each])
                moved[each] = point + _shortest_move(*walls)[0]
            stuck = (moved == points[rows]).all(axis=1) & (breaches.max(axis=1) > 1e-14)
            points[rows] = clipped(moved)
            rows = rows[
                ~stuck & (self._excesses(points[rows]).max(axis=1) > 0) & normals.any(axis=(1, 2))
            ]
        return points

    def along_walls(self, point: Floats) -> Projection:
        normals, gaps = self._walls(point)
        outward = normals[gaps < _TOUCHING].sum(axis=0)

        def projection(points: Floats) -> Floats:
            distances = np.linalg.norm(points - point, axis=1, keepdims=True)
            return self.pull_in(points + np.minimum(0.1, 100 * distances) * distances * outward)

        return projection

    def stencil(self, point: Floats, width: float) -> tuple[Floats, Floats]:
        normals, gaps = self._walls(point)
        if gaps.min() < 2 * width:
            point = clipped(point + _shortest_move(normals, gaps - 2 * width)[0])
        return super().stencil(point, width)

    def heading(self, point: Floats, gradient: Floats, inverse: Floats) -> tuple[Floats, Bend]:
        """One step of sequential quadratic programming."""
        normals, gaps = self._walls(point)
        variances, directions = np.linalg.eigh(inverse)
        size = variances.max()
        root = directions * np.sqrt(np.maximum(variances / size, 1e-14))
        newton = -(inverse @ gradient)
        correction, pressures = _shortest_move(normals @ root, gaps - normals @ newton)

        def bend(reached: Floats, change: Floats) -> Floats:
            return np.asarray(change + pressures @ (self._walls(reached)[0] - normals) / size)

        return newton + root @ correction, bend

    def tangents(self, point: Floats) -> Floats:
        normals, gaps = self._walls(point)
        touched = normals[gaps < _TOUCHING]
        if not len(touched):
            return self.axes
        _, sizes, directions = np.linalg.svd(touched)
        return np.asarray(directions[np.count_nonzero(sizes > 1e-6) :])

    def _walls(self, point: Floats) -> tuple[Floats, Floats]:
        """The outward unit normal of every wall, and the distance to it, to first order."""
        return self._recent_walls(point.tobytes())

    def _find_walls(self, key: bytes) -> tuple[Floats, Floats]:
        point = np.frombuffer(key)
        normals, gaps = self._constraint_walls(point[None])
        return self._with_box(point, normals[0], gaps[0])

    def _with_box(self, point: Floats, normals: Floats, gaps: Floats) -> tuple[Floats, Floats]:
        return np.concatenate([normals, self._box_normals]), np.concatenate(
            [gaps, 1 - point, point]
        )

    def _constraint_walls(self, points: Floats) -> tuple[Floats, Floats]:
        """Normals (points, constraints, D) and gaps; a constraint with no slope has no wall."""
        dimension = self.dimension
        probes = clipped(points[:, None] + self._stencil)
        excesses = self._excesses(probes.reshape(-1, dimension)).reshape(*probes.shape[:2], -1)
        widths = (probes[:, 1 : dimension + 1] - probes[:, dimension + 1 :]).sum(axis=2)
        rises = excesses[:, 1 : dimension + 1] - excesses[:, dimension + 1 :]
        slopes = (rises / widths[..., None]).transpose(0, 2, 1)
        sizes = np.hypot.reduce(np.abs(slopes), axis=2)
        gaps = -excesses[:, 0] / sizes
        known = np.isfinite(sizes) & np.isfinite(gaps)
        normals = np.where(known[..., None], slopes / sizes[..., None], 0.0)
        return normals, np.where(known, np.minimum(gaps, 1e3), 1.0)


def _shortest_move(normals: Floats, gaps: Floats) -> tuple[Floats, Floats]:
    """The shortest d with ``normals @ d <= gaps``, and its multipliers; zeros if there is none.

    Least-distance programming, from Lawson and Hanson, Solving Least Squares Problems.
    """
    from scipy.optimize import nnls

    nothing = np.zeros(normals.shape[1]), np.zeros(len(gaps))
    breach = -gaps.min()
    if not (0 < breach < np.inf and np.isfinite(normals).all()):
        return nothing
    system = -np.vstack([normals.T, np.minimum(gaps / breach, 1e6)])
    target = np.append(nothing[0], 1.0)
    try:
        weights = nnls(system, target)[0]
    except RuntimeError:  # It ran out of iterations.
        return nothing
    residual = system @ weights - target
    if residual[-1] > -1e-14:
        return nothing
    scale = -breach / residual[-1]
    return residual[:-1] * scale, weights * scale
