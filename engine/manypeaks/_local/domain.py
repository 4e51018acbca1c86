"""Where a search may go, in the user's own units, and the lengths that matter at a point."""

import sys
from typing import Protocol

import numpy as np

from manypeaks._arrays import Bools, Floats
from manypeaks._local.constraints import Constraints

EPSILON = sys.float_info.epsilon
UNDERFLOW = 1e-300
"""Smaller numbers are about to lose their digits, and count as zero."""

_PERIODS_OF_ROOM = 2
"""A periodic variable may go so far beyond its bounds, so that the seam is no edge."""
_SIZE_AT_ZERO = 1e-3
"""A coordinate of zero has no size of its own, and is given this share of 1 or of its range."""


class Variables(Protocol):
    """The free ones, with their kinds."""

    is_integer: Bools
    is_periodic: Bools
    is_log: Bools
    is_warped: Bools

    def free_from_unit(self, unit: Floats) -> Floats: ...

    def free_to_unit(self, free: Floats) -> Floats: ...

    def allowed(self, free: Floats) -> Floats: ...


class Domain:
    """The bounds and kinds of the free variables, and any constraints on them."""

    def __init__(
        self,
        low: Floats,
        high: Floats,
        constraints: Constraints | None = None,
        variables: Variables | None = None,
        finest: float = EPSILON**2,
    ) -> None:
        """Floats get ever finer towards zero, so changes count down to `finest` of a range."""
        self.start, self.spans, self.dimension = low, high - low, len(low)
        self.constraints, self._variables = constraints, variables
        self.equalities = constraints.equalities if constraints else 0
        plain = np.zeros(len(low), np.bool_)
        self.is_integer = variables.is_integer if variables else plain
        self.is_periodic = variables.is_periodic if variables else plain
        room = _PERIODS_OF_ROOM * self.spans * self.is_periodic
        self.low, self.high, self._end = low - room, high + room, high
        of_logs = np.where(variables.is_log if variables else plain, EPSILON * low, np.inf)
        self._finest = np.maximum(np.minimum(finest * self.spans, of_logs), UNDERFLOW)

    @property
    def is_restricted(self) -> bool:
        """Whether integers or equalities keep a point from moving in every direction."""
        return bool(self.equalities or self.is_integer.any())

    def clip(self, points: Floats) -> Floats:
        return np.minimum(np.maximum(points, self.low), self.high)

    def wrapped(self, points: Floats) -> Floats:
        """With whole numbers for integers, and periodic variables within their bounds."""
        return points if self._variables is None else self._variables.allowed(points)

    def offsets(self, points: Floats, origin: Floats) -> Floats:
        """From the origin to the points, the short way round a periodic variable."""
        offsets = points - origin
        if not self.is_periodic.any():
            return offsets
        return np.asarray(offsets - np.rint(offsets / self.spans) * self.spans * self.is_periodic)

    def from_unit(self, unit: Floats) -> Floats:
        if self._variables is not None:
            return self._variables.free_from_unit(unit)
        return np.where(unit == 1, self._end, np.minimum(self.start + unit * self.spans, self._end))

    def to_unit(self, points: Floats) -> Floats:
        if self._variables is not None:
            return self._variables.free_to_unit(points)
        return (points - self.start) / self.spans

    def scaled(self, points: Floats) -> Floats:
        """Coordinates for distances: as in the unit cube, but with the digits near zero kept.

        A periodic variable is bent into a circle, which adds a column.
        """
        scaled = points / self.spans
        if self._variables is None:
            return scaled
        if self._variables.is_warped.any():
            scaled = np.where(self._variables.is_warped, self.to_unit(points), scaled)
        angles = 2 * np.pi * scaled[..., self.is_periodic]
        circles = np.concatenate([np.cos(angles), np.sin(angles)], axis=-1) / (2 * np.pi)
        return np.concatenate([scaled[..., ~self.is_periodic], circles], axis=-1)

    def lengths(self, points: Floats) -> Floats:
        """About how far the variables range at the scale of these points."""
        if self._variables is None or not self._variables.is_warped.any():
            return self.spans + 0 * points
        sizes = np.minimum(10 * (np.abs(points) + ~self._variables.is_log), self.spans)
        return np.where(self._variables.is_warped, sizes, self.spans)

    def resolution(self, points: Floats) -> Floats:
        """The least change of each variable that counts."""
        return np.maximum(EPSILON * np.abs(points), self._finest)

    def magnitude(self, points: Floats) -> Floats:
        """A first guess at the length over which each variable matters, before any probing."""
        sizes = np.minimum(np.abs(points), self.spans)
        return np.where(sizes > self._finest, sizes, _SIZE_AT_ZERO * np.minimum(self.spans, 1))

    def size(self, points: Floats) -> Floats:
        """Each variable's own size, but at least 1: a formula may add it to a number like that."""
        return np.minimum(np.maximum(np.abs(points), 1), self.lengths(points))


def rounded(point: Floats, width: Floats) -> Floats:
    """Each number as a much shorter decimal, or zero, where one lies within the width."""
    places = np.floor(-np.log10(np.clip(width, UNDERFLOW, 1 / UNDERFLOW))).astype(int) - 2
    short = np.array(list(map(round, point.tolist(), places.tolist()))) + 0.0
    return np.where(np.abs(short - point) <= width, short, point)
