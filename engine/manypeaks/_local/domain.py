"""Where a search may go, in the user's own units."""

import sys
from collections.abc import Callable
from typing import Protocol

import numpy as np

from manypeaks._arrays import Bools, Floats, Ints

EPSILON = sys.float_info.epsilon

_FINEST = EPSILON**2
"""Of the range. Floats get ever finer towards zero, and a minimum there must be reached at last."""
_NORMAL_WIDTHS = 10.0 ** -np.arange(3, 25, 3)
_PERIODS_OF_ROOM = 2


class Variables(Protocol):
    """The free ones, with their kinds."""

    is_integer: Bools
    is_periodic: Bools
    is_log: Bools
    is_warped: Bools

    def free_from_unit(self, unit: Floats) -> Floats: ...

    def free_to_unit(self, free: Floats) -> Floats: ...


class Domain:
    """The bounds of the free variables, and constraints, whose excesses cost no evaluations."""

    def __init__(
        self,
        low: Floats,
        high: Floats,
        excesses: Callable[[Floats], Floats] | None = None,
        excess_derivatives: Callable[[Floats, int], Floats | None] = lambda _point, _order: None,
        variables: Variables | None = None,
        allowed: Callable[[Floats], Floats] = lambda points: points,
    ) -> None:
        """`allowed` gives the points that are evaluated when others are asked for."""
        self.start, self.spans, self.dimension = low, high - low, len(low)
        self.excesses, self.excess_derivatives, self.allowed = excesses, excess_derivatives, allowed
        self._variables, plain = variables, np.zeros(len(low), np.bool_)
        self.is_integer = variables.is_integer if variables else plain
        self.is_periodic = variables.is_periodic if variables else plain
        room = _PERIODS_OF_ROOM * self.spans * self.is_periodic  # So that the seam is no edge.
        self.low, self.high, self._end = low - room, high + room, high
        finest = np.where(variables.is_log if variables else plain, EPSILON * low, np.inf)
        self._finest = np.maximum(np.minimum(_FINEST * self.spans, finest), 1e-300)

    def part(self, columns: Ints, excesses: Callable[[Floats], Floats] | None) -> "Domain":
        """Of some of the variables, all of them continuous."""
        part = Domain(self.start[columns], self._end[columns], excesses)
        part.low, part.high, part._finest = (
            each[columns] for each in (self.low, self.high, self._finest)
        )
        return part

    def clip(self, points: Floats) -> Floats:
        return np.minimum(np.maximum(points, self.low), self.high)

    def from_unit(self, unit: Floats) -> Floats:
        if self._variables is not None:
            return self._variables.free_from_unit(unit)
        return np.where(unit == 1, self._end, np.minimum(self.start + unit * self.spans, self._end))

    def to_unit(self, points: Floats) -> Floats:
        if self._variables is not None:
            return self._variables.free_to_unit(points)
        return (points - self.start) / self.spans

    def scaled(self, points: Floats) -> Floats:
        """Distances are as in the unit cube, but the digits near zero are kept."""
        if self._variables is None or not self._variables.is_warped.any():
            return points / self.spans
        return np.where(self._variables.is_warped, self.to_unit(points), points / self.spans)

    def lengths(self, points: Floats) -> Floats:
        """About how far the variables range at the scale of these points."""
        if self._variables is None or not self._variables.is_warped.any():
            return np.broadcast_to(self.spans, points.shape)
        sizes = np.minimum(10 * (np.abs(points) + ~self._variables.is_log), self.spans)
        return np.where(self._variables.is_warped, sizes, self.spans)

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
