"""Levenberg-Marquardt on residuals, with deflation of known roots (Brown and Gearhart, 1971)."""

import numpy as np

from manypeaks._arrays import Bools, Floats, Ints
from manypeaks._ask_tell import Queries, Query, Reply
from manypeaks._local.domain import EPSILON, Domain
from manypeaks._local.multistart import Descents, Ends

_ROUNDING = 1e-14
"""Of a residual's steepest change. At a double root, differences vanish before it does."""
_FIRST_DAMPING, _LEAST_DAMPING, _STALLED = 0.05, 1e-15, 1e3
"""The Jacobian's rows have length 1. More at first keeps to the nearest root, and is slower."""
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


class LevenbergMarquardt(Descents):
    def __init__(self, domain: Domain, width: int) -> None:
        super().__init__(domain, width)
        self._residuals = self._weights = self._steepest = self._earlier = np.empty((width, 0))
        self._jacobians = np.empty((width, 0, domain.dimension))
        self._dampings, self._merits = np.ones(width), np.zeros(width)

    def _are_better(self, reply: Reply, is_new: Bools) -> Bools:
        residuals = reply.residuals
        assert residuals is not None
        if residuals.shape[1] > self._residuals.shape[1]:  # Only now is the width known.
            self._residuals, self._weights = np.zeros_like(residuals), np.zeros_like(residuals)
            self._steepest, self._earlier = np.zeros_like(residuals), np.zeros_like(residuals)
            self._jacobians = np.zeros((*residuals.shape, self.domain.dimension))
        merits = (
            np.square(residuals * self._weights).sum(axis=1) * self._deflation(self._trials)[0] ** 2
        )
        return np.where(is_new, np.isfinite(residuals).all(axis=1), merits < self._merits)

    def _learn(self, reply: Reply, is_taken: Bools, is_new: Bools) -> Queries[None]:
        assert reply.residuals is not None
        rows = np.flatnonzero(is_taken)
        self._residuals[rows] = reply.residuals[rows]
        if reply.gradients is not None:
            self._jacobians[rows] = reply.gradients[rows]
        elif len(rows):
            yield from self._take_differences(rows)
        self._jacobians[~np.isfinite(self._jacobians)] = 0
        factors = np.where(is_taken, _LESS_DAMPING, _MORE_DAMPING)
        changed = np.maximum(self._dampings * factors, np.where(is_taken, _LEAST_DAMPING, 1e-6))
        self._dampings = np.where(is_new, _FIRST_DAMPING, changed)

    def _take_differences(self, rows: Ints) -> Queries[None]:
        points, lengths, domain = self.points[rows], self._lengths[rows], self.domain
        sizes = np.minimum(np.abs(points), domain.spans)
        moved = np.abs(self._moves[rows] / lengths).max(axis=1, keepdims=True) * lengths
        widths = np.minimum(_WIDEST_DIFFERENCE * np.maximum(sizes, moved), moved / 100)
        widths = np.maximum(widths, 1e5 * EPSILON * np.abs(points) + 1e-300)
        widths = np.where(domain.high - points < points - domain.low, -widths, widths)
        probes = domain.clip(points[:, None] + widths[:, None] * np.eye(domain.dimension))
        residuals = (yield Query(probes.reshape(-1, domain.dimension))).residuals
        assert residuals is not None
        changes = residuals.reshape(len(rows), domain.dimension, -1) - self._residuals[rows, None]
        self._jacobians[rows] = (
            changes.transpose(0, 2, 1) / (probes - points[:, None]).sum(axis=2)[:, None]
        )

    def _next_moves(self, must_end: Bools) -> tuple[Floats, Bools, Ends]:
        points, residuals, domain = self.points, self._residuals, self.domain
        sizes = np.minimum(np.abs(points), domain.spans)
        lengths = np.maximum(self._lengths, sizes)
        scaled = self._jacobians * lengths[:, None]
        norms = np.abs(scaled).max(axis=2)
        self._weights = weights = 1 / np.maximum(
            np.maximum(norms, 1e-3 * np.abs(residuals)), 1e-300
        )
        scaled, weighted = scaled * weights[..., None], residuals * weights
        factors, slopes = self._deflation(points)
        self._merits = np.square(weighted).sum(axis=1) * factors**2
        deflated = scaled + weighted[..., None] * (slopes * lengths)[:, None]
        normal = deflated.transpose(0, 2, 1) @ deflated
        diagonal = np.einsum("sii->si", normal)
        # Marquardt's scaling, so that a variable that hardly matters still moves at the last.
        diagonal += (
            self._dampings[:, None] * np.maximum(diagonal, np.minimum(self._dampings[:, None], 1))
            + 1e-300
        )
        gradients = (weighted[:, None] @ deflated)[:, 0]
        moves = -solved_each(normal, gradients) * lengths

        reach = np.abs(self._jacobians) @ (sizes + 1e-9 * self._lengths)[..., None]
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
        rows = np.flatnonzero(has_ended & is_close & ((self._ages > 1) | ~must_end))
        errors = (
            100
            * np.maximum(distances[rows, None], _CONVERGED)
            * (sizes + 1e-9 * self._lengths)[rows]
        )
        errors += np.abs(self._moves[rows]) * (self._ages[rows, None] > 1)
        is_singular = (norms[rows] > 0).sum(axis=1) < domain.dimension
        return moves, has_ended, Ends(points[rows], self.values[rows], errors, is_singular)

    def _deflation(self, points: Floats) -> tuple[Floats, Floats]:
        """The factor on the residuals, and the gradient of its logarithm."""
        offsets = (points[:, None] - self._avoided) / self._lengths[:, None]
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
