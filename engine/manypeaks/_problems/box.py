"""Named variables with bounds and kinds, and the map between users' units and the unit cube."""

import difflib
import math
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple, get_args

import numpy as np

from manypeaks._arrays import Bools, Floats
from manypeaks._errors import InputError
from manypeaks._limits import MAX_VARIABLES

Bound = tuple[str, float, float]
Kind = Literal["real", "log", "integer", "periodic"]

_REACH = 1e12
"""How far the search goes where there is no bound. The checks are tested on ranges this wide."""
_LARGEST_INTEGER = 1e15
_PRINTED = 1e-8
"""How precisely a spreadsheet saves a number."""
_DECADES_FOR_LOG = 3
_KIND_NAMES: dict[str, Kind] = {
    **{kind: kind for kind in get_args(Kind)},
    **dict.fromkeys(("", "linear", "continuous", "float"), "real"),
    **dict.fromkeys(("logarithmic", "log10"), "log"),
    **dict.fromkeys(("int", "whole"), "integer"),
    **dict.fromkeys(("angle", "cyclic"), "periodic"),
}


class Axis(NamedTuple):
    """How a free variable is spread over the unit interval."""

    start: float
    end: float
    centre: float = 0.0
    knee: float | None = None
    """Evenly; or if there is a knee, logarithmically from so far beyond the centre."""


class Box:
    """Methods search the unit cube of the free variables; equal bounds fix a variable."""

    def __init__(self, bounds: Iterable[Bound], kinds: Sequence[Kind] = ()) -> None:
        self.bounds = tuple((name, float(low), float(high)) for name, low, high in bounds)
        self.kinds: tuple[Kind, ...] = tuple(kinds or ["real" for _ in self.bounds])
        _check(self.bounds, self.kinds)
        self.names = tuple(name for name, _, _ in self.bounds)
        self.low, self.high = np.array(list(map(_searched, self.bounds, self.kinds))).T.copy()
        """Finite, and whole numbers for an integer."""
        self.free = np.flatnonzero(self.high > self.low)
        self.free_names = tuple(self.names[index] for index in self.free)
        self.dimension = len(self.free)
        self.spans: Floats = (self.high - self.low)[self.free]
        self._free_low, self._free_high = self.low[self.free], self.high[self.free]
        self._rounds_off = bool(np.any(self._free_low + self.spans != self._free_high))

        free_kinds = np.array(self.kinds)[self.free]
        self.is_integer, self.is_periodic = free_kinds == "integer", free_kinds == "periodic"
        self.integers = [column for column, kind in enumerate(self.kinds) if kind == "integer"]
        """Among all the variables, fixed ones too."""
        self.is_log = free_kinds == "log"
        self.is_open = np.isinf(np.array([each[1:] for each in self.bounds]).T[:, self.free])
        """(2, dimension): whether the low and the high end are only as far as the search goes."""
        self.is_plain = bool((free_kinds == "real").all() and not self.is_open.any())
        self.axes = [self._axis(index) for index in self.free.tolist()]
        self.is_warped = np.array([axis.knee is not None for axis in self.axes], np.bool_)
        self._centres = np.array([axis.centre for axis in self.axes])
        self._knees = np.array([axis.knee or 1.0 for axis in self.axes])
        self._start, end = self._warp(np.reshape([axis[:2] for axis in self.axes], (-1, 2)).T)
        self.lengths: Floats = end - self._start
        """The ranges; or where those are spread logarithmically, their logarithms' ranges."""

    def to_user(self, unit: Floats) -> Floats:
        """Map (S, dimension) points of the unit cube to (S, all variables) in users' units."""
        return self.with_fixed(self.free_from_unit(unit))

    def free_from_unit(self, unit: Floats) -> Floats:
        free: Floats = unit * self.lengths
        free += self._start
        if not self.is_plain:
            warped = self._centres + self._knees * np.sinh(free * self.is_warped)
            free = np.maximum(np.where(self.is_warped, warped, free), self._free_low)
            free = np.where(
                unit == 0, self._free_low, np.where(self.is_integer, np.rint(free), free)
            )
        if self._rounds_off or not self.is_plain:
            free = np.where(unit == 1, self._free_high, np.minimum(free, self._free_high))
        return free

    def with_fixed(self, free: Floats) -> Floats:
        """(S, dimension) points in users' units, with the fixed variables put in."""
        if self.dimension == len(self.names):
            return free
        points = np.tile(self.low, (len(free), 1))
        points[:, self.free] = free
        return points

    def to_unit(self, points: Floats) -> Floats:
        """The inverse of `to_user`."""
        return np.ascontiguousarray(self.free_to_unit(points[:, self.free]))

    def free_to_unit(self, free: Floats) -> Floats:
        if self.is_plain:
            return np.asarray((free - self._free_low) / self.spans)
        return np.asarray((self._warp(self.wrapped(free)) - self._start) / self.lengths)

    def holds(self, points: Floats) -> Bools:
        """Whether (S, all variables) lie within the bounds, but for a spreadsheet's rounding."""
        slack = _PRINTED * np.abs(np.clip(points, self.low, self.high))
        is_inside = (points >= self.low - slack) & (points <= self.high + slack)
        is_inside[:, self.free] |= self.is_periodic & np.isfinite(points[:, self.free])
        return np.asarray(is_inside.all(axis=1))

    def wrapped(self, free: Floats) -> Floats:
        """With each periodic variable from its lower bound up to, but without, its upper."""
        if not self.is_periodic.any():
            return free
        low, high = self._free_low, self._free_high
        inside = np.where((low <= free) & (free < high), free, low + (free - low) % self.spans)
        return np.where(self.is_periodic, np.where(inside >= high, low, inside), free)

    def allowed(self, free: Floats) -> Floats:
        """The nearest points that the kinds allow."""
        return np.where(self.is_integer, np.rint(free), self.wrapped(free)) + 0.0

    def advice(self) -> str:
        """On a variable that would be better searched by its logarithm."""
        for (name, low, high), kind in zip(self.bounds, self.kinds, strict=True):
            if kind == "real" and 0 < low * 10**_DECADES_FOR_LOG <= high < math.inf:
                decades = math.log10(high) - math.log10(low)
                return f"{name} spans {decades:.0f} decades; the kind log would search them evenly."
        return ""

    def _warp(self, free: Floats) -> Floats:
        if not self.is_warped.any():
            return free
        return np.where(self.is_warped, np.arcsinh((free - self._centres) / self._knees), free)

    def _axis(self, index: int) -> Axis:
        (_, low, high), kind = self.bounds[index], self.kinds[index]
        room = 0.5 * (kind == "integer")  # So that the first and last get a whole share.
        start, end = float(self.low[index]) - room, float(self.high[index]) + room
        if kind == "log":
            return Axis(start, end, 0.0, max(start * 1e-8, 1e-308))
        if math.isfinite(high - low):
            return Axis(start, end)
        centre = min(max(low, 0.0), high)
        return Axis(start, end, centre, max(1.0, abs(centre) / 100))


def read_kind(word: object, name: object) -> Kind:
    spelt = "real" if word is None else str(getattr(word, "__name__", word)).strip().lower()
    if spelt not in _KIND_NAMES:
        close = difflib.get_close_matches(spelt[:30], get_args(Kind), 1)
        advice = (
            f"Did you mean {close[0]}?" if close else "The kinds are log, integer and periodic."
        )
        raise InputError(f"The kind of {name} cannot be {str(word)[:30]!r}. {advice}")
    return _KIND_NAMES[spelt]


def _searched(bound: Bound, kind: Kind) -> tuple[float, float]:
    _, low, high = bound
    reach = _REACH * max([1.0, *(abs(end) for end in (low, high) if math.isfinite(end))])
    reach = min(reach, _LARGEST_INTEGER if kind == "integer" else 1e307)
    low, high = (end if math.isfinite(end) else math.copysign(reach, end) for end in (low, high))
    return (float(math.ceil(low)), float(math.floor(high))) if kind == "integer" else (low, high)


def _check(bounds: tuple[Bound, ...], kinds: tuple[Kind, ...]) -> None:
    if not bounds:
        raise InputError("There are no variables. Give at least one, with its bounds.")
    if len(bounds) > MAX_VARIABLES:
        raise InputError(f"There are {len(bounds):,} variables; the limit is {MAX_VARIABLES}.")
    seen: set[str] = set()
    for bound, kind in zip(bounds, kinds, strict=True):
        if bound[0] in seen:
            raise InputError(f"The variable {bound[0]} has bounds twice.")
        seen.add(bound[0])
        _check_one(bound, kind)


def _check_one(bound: Bound, kind: Kind) -> None:
    name, low, high = bound
    both, is_open = f"{low:g} and {high:g}", math.isinf(low) or math.isinf(high)
    if math.isnan(high - low):
        raise InputError(f"The bounds of {name} must have numbers between them, not {both}.")
    if low > high:
        raise InputError(
            f"The lower bound of {name} ({low:g}) is above its upper bound ({high:g})."
        )
    first, last = _searched(bound, kind)
    if not math.isfinite(last - first) or (kind == "log" and low > 0 and last / low > 1e299):
        raise InputError(f"The bounds of {name}, {both}, are too far apart to compute with.")
    if kind == "log" and low <= 0:
        raise InputError(f"The bounds of {name} must be above zero for the kind log, not {both}.")
    if kind == "periodic" and is_open:
        raise InputError(f"The bounds of {name} must be one period apart, not {both}.")
    if kind == "integer" and max(-first, last, first, -last) > _LARGEST_INTEGER:
        raise InputError(f"The integer {name} must stay within ±{_LARGEST_INTEGER:g}.")
    if first > last:
        raise InputError(f"There is no whole number between the bounds of {name}, {both}.")
