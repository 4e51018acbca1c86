"""Many Levenberg-Marquardt descents towards roots at once, each replaced as soon as it ends.

Each equation is weighted so that its row of the Jacobian has length 1, and so none drowns the
others. A descent may have known roots deflated: its residuals are multiplied by a factor that grows
without bound towards each of them (Brown and Gearhart, 1971).
"""

from typing import NamedTuple

import numpy as np

from manypeaks._arrays import Bools, Floats, Ints
from manypeaks._ask_tell import Queries, Query
from manypeaks._local.domain import EPSILON, UNDERFLOW, Domain

DEFLATED = 4
"""How many known roots a descent may be kept away from."""

_ITERATIONS = 40
_TO_THE_BOUND = 0.99
"""A step goes only so far towards a bound, since a concentration of exactly zero stays there."""
_ROUNDING = 1e-14
"""Of a residual's steepest change. At a double root, differences vanish before it does."""
_FIRST_DAMPING, _LEAST_DAMPING, _STALLED = 0.05, 1e-15, 1e3
"""More at first keeps to the nearest root, and is slower."""
_LESS_DAMPING, _MORE_DAMPING = 0.2, 8
_CONVERGED, _NEARLY = 1e-11, 1e-5
"""The distance to where the residuals vanish, over the point's size. A descent that stalls
nearly there may have met noise, so it is worth a check."""
_NEARLY_IF_MULTIPLE, _FLATTENED = 1e-2, 1e-2
"""So is one that stalls further off, if the slopes have fallen to this share on the way."""
_PROGRESS_EVERY, _LEAST_PROGRESS = 6, 0.5
"""A descent is dropped if so many iterations leave more than this share of its squares."""
_DEFLATION_REACH = 30
"""In lengths. Further out a known root no longer repels, or descents would flee to the bounds."""
_WIDEST_DIFFERENCE = 1e-4
"""Of a variable's size: wide enough for single precision. It narrows with the moves."""


class Arrived(NamedTuple):
    """The descents that have converged, or nearly."""

    points: Floats
    values: Floats
    errors: Floats
    """(S, D): how far each may be from where it was going."""
    is_regular: Bools
    """Whether enough of the equations have a slope there to fix the point."""


class LevenbergMarquardt:
    def __init__(self, domain: Domain, width: int) -> None:
        shape = (width, domain.dimension)
        self.points, self._trials, self._lengths, self._moves = np.zeros((4, *shape))
        self.values = np.full(width, np.inf)
        self.vacant: Ints = np.arange(width)
        self._domain, self._deflated = domain, np.full((width, DEFLATED, domain.dimension), np.inf)
        self._ages, self._failures = np.zeros((2, width), np.int64)
        self._dampings, self._merits = np.ones(width), np.zeros(width)
        self._make_room(0)

    def start(self, points: Floats, lengths: Floats, deflated: Floats) -> None:
        """Fill the vacant places.

        Each variable is expected to matter over its length. `deflated` is (S, DEFLATED, D), and
        holds known roots or infinities.
        """
        rows = self.vacant
        self.points[rows] = self._trials[rows] = points
        self._lengths[rows] = self._moves[rows] = lengths
        self._deflated[rows], self._ages[rows] = deflated, 0

    def iterate(self) -> Queries[Arrived]:
        is_new, self._ages, domain = self._ages == 0, self._ages + 1, self._domain
        values, residuals, gradients, _ = yield Query(self._trials.copy(), 1)
        assert residuals is not None
        if residuals.shape[1] > self._residuals.shape[1]:
            self._make_room(residuals.shape[1])
        merits = np.square(residuals * self._weights).sum(axis=1)
        merits *= self._deflation(self._trials)[0] ** 2
        is_taken = np.where(is_new, np.isfinite(residuals).all(axis=1), merits < self._merits)
        moved, rows = is_taken & ~is_new, np.flatnonzero(is_taken)
        self._moves[moved] = (self._trials - self.points)[moved]
        self.points[rows], self.values[rows] = self._trials[rows], values[rows]
        self._residuals[rows] = residuals[rows]
        if len(rows):
            slopes = (yield from self._differences(rows)) if gradients is None else gradients[rows]
            self._jacobians[rows] = np.where(np.isfinite(slopes), slopes, 0)
        self._failures = np.where(is_taken, 0, self._failures + 1)
        factors = np.where(is_taken, _LESS_DAMPING, _MORE_DAMPING)
        changed = np.maximum(self._dampings * factors, np.where(is_taken, _LEAST_DAMPING, 1e-6))
        self._dampings = np.where(is_new, _FIRST_DAMPING, changed)
        moves, arrived = self._next_moves((is_new & ~is_taken) | (self._ages > _ITERATIONS))
        rooms = _TO_THE_BOUND * (np.array([domain.low, domain.high])[:, None] - self.points)
        self._trials = domain.clip(self.points + np.clip(moves, *rooms))
        return arrived

    def _make_room(self, equations: int) -> None:
        """Their number is only known once the function has been defined somewhere."""
        shape = len(self.points), equations
        self._residuals, self._weights, self._steepest, self._earlier = np.zeros((4, *shape))
        self._jacobians = np.zeros((*shape, self._domain.dimension))

    def _differences(self, rows: Ints) -> Queries[Floats]:
        points, lengths, domain = self.points[rows], self._lengths[rows], self._domain
        sizes = np.minimum(np.abs(points), domain.spans)
        moved = np.abs(self._moves[rows] / lengths).max(axis=1, keepdims=True) * lengths
        widths = np.minimum(_WIDEST_DIFFERENCE * np.maximum(sizes, moved), moved / 100)
        widths = np.maximum(widths, 1e5 * EPSILON * np.abs(points) + UNDERFLOW)
        widths = np.where(domain.high - points < points - domain.low, -widths, widths)
        probes = domain.clip(points[:, None] + widths[:, None] * np.eye(domain.dimension))
        residuals = (yield Query(probes.reshape(-1, domain.dimension))).residuals
        assert residuals is not None
        changes = residuals.reshape(len(rows), domain.dimension, -1) - self._residuals[rows, None]
        return np.asarray(
            changes.transpose(0, 2, 1) / (probes - points[:, None]).sum(axis=2)[:, None]
        )

    def _next_moves(self, must_end: Bools) -> tuple[Floats, Arrived]:
        """It also frees the places of the descents that end."""
        points, residuals, domain = self.points, self._residuals, self._domain
        sizes = np.minimum(np.abs(points), domain.spans)
        lengths = np.maximum(self._lengths, sizes)
        scaled = self._jacobians * lengths[:, None]
        norms = np.abs(scaled).max(axis=2)
        self._weights = weights = 1 / np.maximum(
            np.maximum(norms, 1e-3 * np.abs(residuals)), UNDERFLOW
        )
        scaled, weighted = scaled * weights[..., None], residuals * weights
        factors, slopes = self._deflation(points)
        self._merits = np.square(weighted).sum(axis=1) * factors**2
        deflated = scaled + weighted[..., None] * (slopes * lengths)[:, None]
        normal = deflated.transpose(0, 2, 1) @ deflated
        diagonal, dampings = np.einsum("sii->si", normal), self._dampings[:, None]
        # Marquardt's scaling, so that a variable that hardly matters still moves at the last.
        diagonal += dampings * np.maximum(diagonal, np.minimum(dampings, 1)) + UNDERFLOW
        moves = -solved_each(normal, (weighted[:, None] @ deflated)[:, 0]) * lengths

        sizes += 1e-9 * self._lengths
        reach = np.abs(self._jacobians) @ sizes[..., None]
        each = np.where(residuals == 0, 0, np.abs(residuals) / reach[..., 0])
        self._steepest = np.where(self._ages[:, None] > 1, np.maximum(self._steepest, norms), norms)
        allowed = np.where(norms < _FLATTENED * self._steepest, _NEARLY_IF_MULTIPLE, _NEARLY)
        is_rounding = (np.abs(residuals) < _ROUNDING * self._steepest) & ~(each < allowed)
        each = np.where(is_rounding, allowed / 100, each)
        distances, is_close = each.max(axis=1), (each < allowed).all(axis=1)
        has_ended = must_end | (distances < _CONVERGED) | (self._dampings > _STALLED)
        if (is_due := self._ages % _PROGRESS_EVERY == 1).any():
            size = np.square(self._earlier * weights).sum(axis=1)
            is_slow = np.square(weighted).sum(axis=1) > _LEAST_PROGRESS * size
            has_ended |= is_due & (self._ages > 1) & is_slow & (factors == 1)
            self._earlier[is_due] = residuals[is_due]
        has_ended |= (is_close & (self._failures > 3)) | ~moves.any(axis=1)
        self.vacant = np.flatnonzero(has_ended)
        rows = np.flatnonzero(has_ended & is_close & ((self._ages > 1) | ~must_end))
        errors = 100 * np.maximum(distances[rows, None], _CONVERGED) * sizes[rows]
        errors += np.abs(self._moves[rows]) * (self._ages[rows, None] > 1)
        is_regular = (norms[rows] > 0).sum(axis=1) >= domain.dimension
        return moves, Arrived(points[rows], self.values[rows], errors, is_regular)

    def _deflation(self, points: Floats) -> tuple[Floats, Floats]:
        """The factor on the residuals, and the gradient of its logarithm."""
        offsets = (points[:, None] - self._deflated) / self._lengths[:, None]
        distances = np.sqrt(np.square(offsets).sum(axis=2))
        ratios = _DEFLATION_REACH / distances
        pulls = (ratios / (1 + ratios) / distances**2)[..., None] * offsets
        slopes = -np.where(np.isfinite(pulls), pulls, 0).sum(axis=1) / self._lengths
        return (1 + ratios).prod(axis=1), slopes


def solved_each(matrices: Floats, vectors: Floats) -> Floats:
    """Zeros for a system that is not finite."""
    is_usable = np.isfinite(matrices.sum(axis=(1, 2)) + vectors.sum(axis=1))
    matrices[~is_usable], vectors[~is_usable] = np.eye(vectors.shape[1]), 0
    try:
        solutions = np.linalg.solve(matrices, vectors[..., None])
    except np.linalg.LinAlgError:
        solutions = np.linalg.pinv(matrices) @ vectors[..., None]
    return np.where(np.isfinite(solutions[..., 0]), solutions[..., 0], 0)
