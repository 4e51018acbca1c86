"""Many Levenberg-Marquardt descents on a sum of squares at once, within bounds.

Linear parameters are not damped, and are solved for anew after each step of the others. That is
variable projection (Golub and Pereyra, 1973), in the form of Hong, Zach and Fitzgibbon (2017).
"""

import numpy as np

from manypeaks._arrays import Bools, Floats
from manypeaks._ask_tell import UNUSABLE, Reply
from manypeaks._local.domain import Domain
from manypeaks._local.levenberg_marquardt import solved_each

_ITERATIONS, _PROGRESS_EVERY, _LEAST_PROGRESS = 300, 10, 0.03
"""A descent is dropped if so many iterations close less of its gap to the best than this."""
_FIRST_DAMPING, _STALLED = 0.1, 1e9
_CONVERGED = 1e-10
"""Of the value: what a full step would still gain."""
_CRAWLING = 1e-7
"""Likewise what those iterations gained. Large residuals make convergence slow."""
_WORTH_SOLVING = 0.02
"""Of the value. A smaller gain from the linear parameters is left to the next step."""
_RIDGE = 1e-14
_TO_THE_BOUND = 0.9
"""The first step towards a bound stops short, since a rate or a width of zero is a dead end."""


class LeastSquaresDescents:
    def __init__(self, domain: Domain, width: int, is_linear: Bools) -> None:
        shape = width, domain.dimension
        self.points, self.trials, self._lengths = np.zeros((3, *shape))
        self.values = np.full(width, np.inf)
        self.hessians = np.zeros((*shape, domain.dimension))
        self._gradients, self._was_cut = np.zeros(shape), np.zeros(shape, np.int64)
        self._domain, self._is_linear = domain, is_linear
        self._dampings, self._earlier = np.ones(width), np.zeros(width)
        self._ages, self._is_solving = np.zeros(width, np.int64), np.zeros(width, np.bool_)

    def start(self, rows: Bools, points: Floats, lengths: Floats) -> None:
        self.points[rows] = self.trials[rows] = points
        self._lengths[rows], self._dampings[rows] = lengths, _FIRST_DAMPING
        self.values[rows] = self._earlier[rows] = np.inf
        self._ages[rows] = self._was_cut[rows] = self._is_solving[rows] = False

    def tell(self, reply: Reply, best: float | None) -> tuple[Bools, Bools]:
        """Take the values at the trials. Gives the descents that end, and those that converged.

        Given the `best` value, those that will not reach it are dropped.
        """
        assert reply.gradients is not None
        assert reply.hessians is not None
        values, gradients, hessians = reply.values, reply.gradients[:, 0], reply.hessians
        is_usable = np.isfinite(hessians.sum(axis=(1, 2))) & (values < UNUSABLE)
        gradients[~is_usable], hessians[~is_usable] = 0, 0
        self._ages += 1
        solved, is_solving = self.trials, np.zeros(len(values), np.bool_)
        if self._is_linear.any():
            solved = self._step(self.trials, gradients, hessians, None)
            gains = _gains(solved - self.trials, gradients, hessians)
            is_solving = is_usable & ~self._is_solving & (gains > _WORTH_SOLVING * values)
            is_solving &= values - gains < self.values + 1e-9 * values
        is_taken = is_usable & (values < self.values) & ~is_solving
        is_judged = ~is_solving & np.isfinite(self.values)
        self._dampings *= np.where(is_judged, np.where(is_taken, 0.15, 8), 1)
        self.points[is_taken], self.values[is_taken] = self.trials[is_taken], values[is_taken]
        self._gradients[is_taken], self.hessians[is_taken] = gradients[is_taken], hessians[is_taken]

        stepped = self._step(self.points, self._gradients, self.hessians, self._dampings)
        promised = _gains(stepped - self.points, self._gradients, self.hessians)
        is_still = (np.abs(promised) <= _CONVERGED * self.values) & (self._dampings < 1e-4)
        is_due, progress = self._ages % _PROGRESS_EVERY == 0, self._earlier - self.values
        is_still |= is_due & (progress < _CRAWLING * self.values)
        is_still |= (self._dampings > _STALLED) | (stepped == self.points).all(axis=1)
        has_ended = (is_still | ~np.isfinite(self.values)) & ~is_solving
        has_ended |= self._ages >= _ITERATIONS
        if best is not None:
            has_ended |= is_due & (progress < _LEAST_PROGRESS * (self.values - best))
        self._earlier[is_due] = self.values[is_due]
        self.trials = np.where(is_solving[:, None], solved, self._short_of_bounds(stepped))
        self._is_solving = is_solving
        is_near = (promised <= _CONVERGED**0.5 * self.values) & (self._dampings < 1e-2)
        is_near |= self.values <= (self.values.min() if best is None else best)
        return has_ended, has_ended & (is_still | is_near) & np.isfinite(self.values)

    def _step(
        self, points: Floats, gradients: Floats, hessians: Floats, dampings: Floats | None
    ) -> Floats:
        """Without dampings, only the linear parameters move."""
        domain, diagonal = self._domain, np.einsum("sii->si", hessians)
        is_held = (diagonal == 0) | ((points <= domain.low) & (gradients > 0))
        is_held |= (points >= domain.high) & (gradients < 0)
        added = _RIDGE * diagonal
        if dampings is None:
            is_held |= ~self._is_linear
        else:
            lengths = np.abs(points) + 0.01 * self._lengths
            pull = np.minimum(self.values, 1e300)[:, None] / lengths**2
            added += dampings[:, None] * pull * np.where(self._is_linear, 0, 1)
            added += np.maximum(dampings[:, None] - 1e3, 0) * 1e-4 * diagonal
        units = 1 / np.sqrt(np.where(is_held, np.inf, diagonal + added))
        scaled = hessians * units[:, None] * units[..., None]
        np.einsum("sii->si", scaled)[:] = 1
        target = points + units * solved_each(scaled, -gradients * units)
        inside = domain.clip(target)
        if len(rows := np.flatnonzero((is_cut := inside != target).any(axis=1))):
            # The others make up for those that stop at a bound.
            is_cut, cut = is_cut[rows], np.where(is_cut, inside - points, 0)[rows]
            if dampings is not None:
                cut *= np.where(self._is_linear | (self._was_cut[rows] > 1), 1, _TO_THE_BOUND)
            slopes = gradients[rows] + (hessians[rows] @ cut[..., None])[..., 0]
            scaled = scaled[rows] * ~(is_cut[:, None] | is_cut[..., None])
            np.einsum("sii->si", scaled)[:] = 1
            moves = units[rows] * solved_each(scaled, -slopes * units[rows] * ~is_cut)
            inside[rows] = np.where(is_cut, inside[rows], domain.clip(points[rows] + moves))
        return np.where(np.isfinite(inside), inside, points)

    def _short_of_bounds(self, targets: Floats) -> Floats:
        is_cut = ((targets <= self._domain.low) | (targets >= self._domain.high)) & ~self._is_linear
        is_short = is_cut & (self._was_cut <= 1)
        self._was_cut = np.where(is_cut, self._was_cut + 1, 0)
        return np.where(is_short, self.points + _TO_THE_BOUND * (targets - self.points), targets)


def _gains(moves: Floats, gradients: Floats, hessians: Floats) -> Floats:
    return np.asarray(
        -(moves * (gradients + (hessians @ moves[..., None])[..., 0] / 2)).sum(axis=1)
    )
