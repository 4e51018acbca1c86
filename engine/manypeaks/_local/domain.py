"""Where a search may go, in the user's own units."""

import sys
from collections.abc import Callable

import numpy as np

from manypeaks._arrays import Floats

EPSILON = sys.float_info.epsilon

_FINEST = EPSILON**2
"""Of the range. Floats get ever finer towards zero, and a minimum there must be reached at last."""
_NORMAL_WIDTHS = 10.0 ** -np.arange(3, 25, 3)


class Domain:
    """The bounds of the free variables, and constraints, whose excesses cost no evaluations."""

    def __init__(
        self,
        low: Floats,
        high: Floats,
        excesses: Callable[[Floats], Floats] | None = None,
        excess_derivatives: Callable[[Floats, int], Floats | None] = lambda _point, _order: None,
    ) -> None:
        self.low, self.high, self.spans = low, high, high - low
        self.dimension = len(low)
        self.excesses, self.excess_derivatives = excesses, excess_derivatives
        self._finest = np.maximum(_FINEST * self.spans, 1e-300)

    def clip(self, points: Floats) -> Floats:
        return np.minimum(np.maximum(points, self.low), self.high)

    def from_unit(self, unit: Floats) -> Floats:
        return np.where(unit == 1, self.high, np.minimum(self.low + unit * self.spans, self.high))

    def to_unit(self, points: Floats) -> Floats:
        return (points - self.low) / self.spans

    def resolution(self, point: Floats) -> Floats:
        """The least change of each variable that counts."""
        return np.maximum(EPSILON * np.abs(point), self._finest)

    def magnitude(self, point: Floats) -> Floats:
        """A first guess at the length over which each variable matters, before any probing."""
        sizes = np.minimum(np.abs(point), self.spans)
        return np.where(sizes > self._finest, sizes, 1e-3 * np.minimum(self.spans, 1))

    def normals(self, point: Floats) -> Floats:
        """(C, D): the gradients of the excesses."""
        assert self.excesses is not None
        exact = self.excess_derivatives(point, 1)
        if exact is not None and np.isfinite(exact).all():
            return exact
        # No one width suits every scale, so each slope is taken where two widths agree best.
        offsets = _NORMAL_WIDTHS[:, None, None] * np.diag(self.spans)
        ahead, behind = self.clip(point + offsets), self.clip(point - offsets)
        excesses = self.excesses(np.stack([ahead, behind]).reshape(-1, self.dimension))
        rises = -np.diff(excesses.reshape(2, *offsets.shape[:2], -1), axis=0)[0]
        slopes = rises / (ahead - behind).sum(axis=2)[..., None]
        errors = np.nan_to_num(np.abs(slopes[:-1] / slopes[1:] - 1), nan=np.inf)
        best = np.take_along_axis(slopes, errors.argmin(axis=0)[None], axis=0)[0]
        return np.asarray(np.nan_to_num(best.T, posinf=0, neginf=0))


def rounded(point: Floats, width: Floats) -> Floats:
    """Each number as a much shorter decimal, or zero, where one lies within the width."""
    places = np.floor(-np.log10(np.clip(width, 1e-300, 1e300))).astype(int) - 2
    short = np.array(list(map(round, point.tolist(), places.tolist()))) + 0.0
    return np.where(np.abs(short - point) <= width, short, point)
