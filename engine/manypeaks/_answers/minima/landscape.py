"""What a descent knows of the function, and the point that it has reached."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from manypeaks._arrays import Bools, Floats
from manypeaks._ask_tell import UNUSABLE, Queries
from manypeaks._local import (
    CLEAR,
    EPSILON,
    FLOATS,
    UNDERFLOW,
    Domain,
    Face,
    noise_near,
    rounded,
    values_at,
)

_FIRST_STEP = 1e-6
"""Of a variable's magnitude. It is only where the search for a step's length starts."""
_STRIDES = 40


class Landscape(NamedTuple):
    domain: Domain
    rng: np.random.Generator
    rounding: Callable[[Floats, float], float] | None = None
    """A formula's error, at a point with this value. That of a user's code has to be measured."""
    has_derivatives: bool = False


def least_noise(value: float) -> float:
    return max(EPSILON * abs(value), UNDERFLOW)


@dataclass
class Position:
    landscape: Landscape
    point: Floats
    value: float
    fixed: Bools
    """The variables that stay as they are."""
    active: tuple[int, ...] = ()
    """The inequalities that hold the point back."""
    noise: float = 0.0
    """About the largest error of a value here, with that of the point's own rounding."""
    scatter: float = 0.0
    """The part of that which was measured on a line."""

    @property
    def slack(self) -> float:
        """Values this close cannot be told apart."""
        return 4 * self.noise

    @property
    def first_lengths(self) -> Floats:
        return _FIRST_STEP * self.landscape.domain.magnitude(self.point)

    def face(self) -> Face:
        return Face(self.landscape.domain, self.point, self.fixed, self.active)

    def interior(self) -> Face:
        """The face that keeps only the equalities."""
        return Face(self.landscape.domain, self.point, self.fixed, holds_bounds=False)

    def move_to(self, point: Floats, value: float) -> None:
        if self.value - value > max(abs(value), CLEAR * self.scatter):
            self.scatter = 0.0  # It may have been in proportion to the value.
        self.point, self.value = point, value

    def try_point(self, point: Floats, allowance: float = 0.0) -> Queries[bool]:
        """Go there if that is lower, or higher by less than the allowance."""
        if (point == self.point).all() or self.value <= -UNUSABLE:
            return False
        value = (yield from values_at(point[None])).item(0)
        if is_taken := value < self.value + allowance:
            self.move_to(point, value)
        return is_taken

    def extend(self, origin: Floats, face: Face) -> Queries[None]:
        """Keep lengthening a move that went down: it gets over a flat bottom or an inflection."""
        for _ in range(_STRIDES):
            target = face.place((origin + 3 * (self.point - origin))[None])[0]
            if not (yield from self.try_point(target)):
                break

    def tidy(self, width: Floats) -> Queries[None]:
        """Move to a bound or a much rounder number within the width, if that is no worse."""
        domain, point = self.landscape.domain, self.point
        short = np.where(point - domain.low <= width, domain.low, rounded(point, width))
        short = np.where(
            self.fixed, point, np.where(domain.high - point <= width, domain.high, short)
        )
        if (short != point).any():
            yield from self.try_point(self.face().place(short[None])[0], least_noise(self.value))

    def rise_within(self, share: float) -> Queries[float]:
        """How much the value changes if the point is off by this share of itself.

        It is the lesser side, since the other may lie across a jump. A bound is met exactly.
        """
        domain, point = self.landscape.domain, self.point
        way = (
            domain.resolution(point)
            * (share / EPSILON)
            * self.landscape.rng.choice([-1, 1], len(point))
        )
        way *= (point > domain.low) & (point < domain.high) & ~self.fixed
        if not way.any():
            return 0.0
        rises = np.abs(
            (yield from values_at(domain.clip(point + np.outer([1, -1], way)))) - self.value
        )
        return float(np.nan_to_num(rises.min(), posinf=0))

    def find_noise(self) -> Queries[None]:
        """A formula's is known. For a user's code, the point's own rounding is the least."""
        rounding, by_floats = self.landscape.rounding, 0.0
        if rounding is None or self.active or self.landscape.domain.equalities:
            by_floats = yield from self.rise_within(FLOATS * EPSILON)
        known = 0.0 if rounding is None else rounding(self.point, self.value)
        self.noise = max(least_noise(self.value), known, by_floats, self.scatter)

    def finds_more_noise(self) -> Queries[bool]:
        """The search starts a little way out, as a smooth term may hide a staircase close by."""
        domain, rng, rounding, _ = self.landscape
        if rounding is not None:
            return False
        face = self.face()

        def rises(points: Floats) -> Queries[Floats]:
            return (yield from values_at(face.place(points))) - self.value

        levels = self.noise, max(self.noise, (yield from self.rise_within(_FIRST_STEP)) / CLEAR)
        units = domain.magnitude(self.point) * face.moving
        found = yield from noise_near(rises, self.point, levels, units, domain, rng)
        if is_more := found > 2 * self.noise:
            self.noise = self.scatter = found
        return is_more
