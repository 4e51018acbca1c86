"""Newton's method in a trust region, on a formula's exact gradient and Hessian."""

import numpy as np

from manypeaks._arrays import Bools, Floats
from manypeaks._ask_tell import UNUSABLE, Queries, Reply
from manypeaks._local.domain import EPSILON, Domain
from manypeaks._local.multistart import Descents, Ends

_FIRST_RADIUS = 0.1
"""In lengths. Larger is quicker, but jumps over small basins."""
_MOST_FAILURES = 5
"""In a row. A descent that fails so often has met a kink or a constraint, and is dropped."""
_CONVERGED = 1e-9
"""The last move, over the point's size."""


class Newton(Descents):
    _order = 2
    _reach = 1.0

    def __init__(self, domain: Domain, width: int) -> None:
        super().__init__(domain, width)
        self._gradients = np.zeros((width, domain.dimension))
        self._hessians = np.zeros((width, domain.dimension, domain.dimension))
        self._radii = np.ones(width)

    def _are_better(self, reply: Reply, is_new: Bools) -> Bools:
        assert reply.gradients is not None
        assert reply.hessians is not None
        is_finite = np.isfinite(reply.gradients.sum(axis=(1, 2)) + reply.hessians.sum(axis=(1, 2)))
        return np.asarray(is_finite & (reply.values < np.where(is_new, UNUSABLE, self.values)))

    def _learn(self, reply: Reply, is_taken: Bools, is_new: Bools) -> Queries[None]:
        assert reply.gradients is not None
        assert reply.hessians is not None
        self._gradients[is_taken] = reply.gradients[is_taken, 0]
        self._hessians[is_taken] = reply.hessians[is_taken]
        tried = np.where(is_taken[:, None], self._moves, self._trials - self.points)
        length = np.linalg.norm(tried / self._lengths, axis=1)
        changed = np.where(is_taken, np.maximum(2.5 * length, self._radii / 4), length / 4)
        self._radii = np.where(is_new, _FIRST_RADIUS, changed)
        yield from ()

    def _next_moves(self, must_end: Bools) -> tuple[Floats, Bools, Ends]:
        points, lengths, domain, gradients = (
            self.points,
            self._lengths,
            self.domain,
            self._gradients,
        )
        is_held = np.where(gradients > 0, points <= domain.low, points >= domain.high)
        units = lengths * ~is_held
        hessians = np.nan_to_num(
            self._hessians * units[:, None] * units[..., None], posinf=0, neginf=0
        )
        slopes = np.nan_to_num(gradients * units, posinf=0, neginf=0)
        # Scaled to a unit diagonal, as the variables of a fit may differ by many decades.
        floors = np.abs(slopes) / np.maximum(self._radii[:, None], 1e-300) / 100
        sizes = np.sqrt(np.abs(np.einsum("sii->si", hessians)) + floors + 1e-300)
        curvatures, axes = np.linalg.eigh(
            np.clip(hessians / sizes[:, None] / sizes[..., None], -1e8, 1e8)
        )
        along = ((slopes / sizes)[:, None] @ axes)[:, 0]
        shares = -along / np.maximum(np.abs(curvatures), 16 * EPSILON)
        newton = (axes @ shares[..., None])[..., 0] / sizes
        # Each principal direction is cut to the radius apart, so a flat one holds up no other.
        extents = np.abs(shares) * np.linalg.norm(axes / sizes[..., None], axis=1)
        cut = shares * np.minimum(1, self._radii[:, None] / np.maximum(extents, 1e-300))
        moves = np.nan_to_num((axes @ cut[..., None])[..., 0] / sizes * units)

        errors = np.abs(newton * units)
        is_small = (
            errors <= _CONVERGED * (np.minimum(np.abs(points), domain.spans) + 1e-9 * lengths)
        ).all(axis=1)
        gains = -(along * shares).sum(axis=1)
        is_bottom = is_small | (gains <= 16 * EPSILON * np.abs(self.values))
        is_bottom |= (self._failures > 0) & (gains <= 1e-10 * np.abs(self.values))
        has_ended = must_end | is_bottom | (self._failures >= _MOST_FAILURES)
        is_minimum = is_bottom & (curvatures[:, 0] > -1e-6) & ((self._ages > 1) | ~must_end)
        is_singular = (curvatures < 1e-9).sum(axis=1) > is_held.sum(axis=1)
        rows = np.flatnonzero(is_minimum & np.isfinite(errors).all(axis=1))
        errors = 10 * errors + _CONVERGED * np.abs(points)
        return (
            moves,
            has_ended,
            Ends(points[rows], self.values[rows], errors[rows], is_singular[rows]),
        )
