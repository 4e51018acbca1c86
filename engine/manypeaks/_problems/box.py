"""Named variables with bounds, and the map between users' units and the unit cube."""

import math
from collections.abc import Iterable

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._errors import InputError
from manypeaks._limits import MAX_VARIABLES

Bound = tuple[str, float, float]


class Box:
    """Methods search the unit cube of the free variables; equal bounds fix a variable."""

    def __init__(self, bounds: Iterable[Bound]) -> None:
        self.bounds = tuple((name, float(low), float(high)) for name, low, high in bounds)
        _check(self.bounds)
        self.names = tuple(name for name, _, _ in self.bounds)
        self.low = np.array([low for _, low, _ in self.bounds])
        self.high = np.array([high for _, _, high in self.bounds])
        self.free = np.flatnonzero(self.high > self.low)
        self.free_names = tuple(self.names[index] for index in self.free)
        self.dimension = len(self.free)
        self.spans: Floats = (self.high - self.low)[self.free]
        self._free_low, self._free_high = self.low[self.free], self.high[self.free]
        self._rounds_off = bool(np.any(self._free_low + self.spans != self._free_high))

    def to_user(self, unit: Floats) -> Floats:
        """Map (S, dimension) points of the unit cube to (S, all variables) in users' units."""
        free: Floats = unit * self.spans
        free += self._free_low
        if self._rounds_off:
            free = np.where(unit == 1, self._free_high, np.minimum(free, self._free_high))
        return self.with_fixed(free)

    def with_fixed(self, free: Floats) -> Floats:
        """(S, dimension) points in users' units, with the fixed variables put in."""
        if self.dimension == len(self.names):
            return free
        points = np.tile(self.low, (len(free), 1))
        points[:, self.free] = free
        return points

    def to_unit(self, points: Floats) -> Floats:
        """The inverse of `to_user`."""
        return np.ascontiguousarray((points[:, self.free] - self._free_low) / self.spans)


def _check(bounds: tuple[Bound, ...]) -> None:
    if not bounds:
        raise InputError("There are no variables. Give at least one, with its bounds.")
    if len(bounds) > MAX_VARIABLES:
        raise InputError(f"There are {len(bounds):,} variables; the limit is {MAX_VARIABLES}.")
    seen: set[str] = set()
    for name, low, high in bounds:
        if name in seen:
            raise InputError(f"The variable {name} has bounds twice.")
        seen.add(name)
        if not math.isfinite(high - low):
            raise InputError(f"The bounds of {name} must be finite, not {low:g} and {high:g}.")
        if low > high:
            raise InputError(
                f"The lower bound of {name} ({low:g}) is above its upper bound ({high:g})."
            )
