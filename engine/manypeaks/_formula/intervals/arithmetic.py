"""Enclosures of the elementary operations, rounded outwards.

An interval holds every value that the operation takes where it is defined. It is never empty and
never NaN: what cannot be bounded is infinite. Whether the operation may be undefined, or may jump,
is returned apart from it.
"""

import importlib
import math
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from manypeaks._arrays import Bools, Floats

EPSILON = sys.float_info.epsilon
TINY = 16 * sys.float_info.min
"""Covers underflow, even where the processor flushes it to zero."""
LIBRARY_ERROR = 16 * EPSILON
"""numpy's AVX-512 functions are promised to 4 units in the last place, as are C libraries'."""
_ERF_ERROR = 1e-12
"""Cephes, behind scipy's erfc, reports a peak relative error of 5.7e-14."""
_LARGEST = sys.float_info.max


class Interval(NamedTuple):
    low: Floats
    high: Floats

    @property
    def middle(self) -> Floats:
        return self.low / 2 + self.high / 2

    @property
    def magnitude(self) -> Floats:
        return np.maximum(-self.low, self.high)

    @property
    def mignitude(self) -> Floats:
        """The least absolute value."""
        return np.maximum(np.maximum(self.low, -self.high), 0)

    def take(self, index: Any) -> "Interval":
        return Interval(self.low[index], self.high[index])

    def about(self, centre: Floats) -> Floats:
        """A radius from the centre that covers it."""
        return np.maximum(self.high - centre, centre - self.low) * (1 + 2 * EPSILON)


class Result(NamedTuple):
    value: Interval
    irregular: Bools | None = None
    """Where it may jump or be undefined, in the box or arbitrarily close to it."""
    undefined: Bools | None = None
    """Where it is undefined throughout."""


def outward(low: Floats, high: Floats, error: float = EPSILON) -> Interval:
    """Widened by a relative error. An overflow is only known to exceed the largest float."""
    low, high = np.minimum(low, _LARGEST), np.maximum(high, -_LARGEST)
    low -= np.abs(low) * error + TINY
    high += np.abs(high) * error + TINY
    return Interval(np.fmax(low, -np.inf, out=low), np.fmin(high, np.inf, out=high))


def times(a: Interval, b: Interval) -> Interval:
    """0 × inf is NaN in floats, but stands for 0 × a real number, which a neighbour covers."""
    p, q, r, s = a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high
    return outward(np.fmin(np.fmin(p, q), np.fmin(r, s)), np.fmax(np.fmax(p, q), np.fmax(r, s)))


def plus(a: Interval, b: Interval) -> Interval:
    return outward(a.low + b.low, a.high + b.high)


def raised(x: Floats, exponent: int) -> Floats:
    if exponent == 1:
        return x
    half = raised(x, exponent // 2)
    return half * half * x if exponent % 2 else half * half


def power(x: Interval, exponent: int) -> Result:
    if exponent % 2:
        return Result(
            outward(raised(x.low, exponent), raised(x.high, exponent), exponent * EPSILON)
        )
    ends = raised(x.mignitude, exponent), raised(x.magnitude, exponent)
    return Result(within(outward(*ends, exponent * EPSILON), 0, math.inf))


def reciprocal(x: Interval) -> Result:
    """Beside a pole on one side only, the other end is still finite."""
    low = np.where((x.low < 0) & (x.high >= 0), -np.inf, 1 / x.high)
    high = np.where((x.low <= 0) & (x.high > 0), np.inf, 1 / x.low)
    is_zero = (x.low == 0) & (x.high == 0)
    value = outward(np.where(is_zero, -np.inf, low), np.where(is_zero, np.inf, high))
    return Result(value, (x.low <= 0) & (x.high >= 0))


def within(x: Interval, least: float, most: float) -> Interval:
    return Interval(np.clip(x.low, least, most), np.clip(x.high, least, most))


class Monotone(NamedTuple):
    function: Callable[[Floats], Floats]
    inverse: Callable[[Floats], Floats] | None
    domain: tuple[float, float] = (-math.inf, math.inf)
    range: tuple[float, float] = (-math.inf, math.inf)
    increasing: bool = True
    error: float = LIBRARY_ERROR

    def __call__(self, x: Interval) -> Result:
        first, last = self.domain
        is_total = self.domain == (-math.inf, math.inf)
        low, high = map(self.function, x if is_total else within(x, first, last))
        value = (
            outward(low, high, self.error) if self.increasing else outward(high, low, self.error)
        )
        if self.range != (-math.inf, math.inf):
            value = within(value, *self.range)
        if is_total:
            return Result(value)
        return Result(value, (x.low <= first) | (x.high >= last), (x.high < first) | (x.low > last))


def _special(name: str) -> Callable[[Floats], Floats]:
    return lambda x: getattr(importlib.import_module("scipy.special"), name)(x)


_POSITIVE, _UNIT = (0.0, math.inf), (-1.0, 1.0)
MONOTONE = {
    "exp": Monotone(np.exp, np.log, range=_POSITIVE),
    "expm1": Monotone(np.expm1, np.log1p, range=(-1, math.inf)),
    "log": Monotone(np.log, np.exp, _POSITIVE),
    "log1p": Monotone(np.log1p, np.expm1, (-1, math.inf)),
    "sqrt": Monotone(np.sqrt, np.square, _POSITIVE, _POSITIVE),
    "cbrt": Monotone(np.cbrt, lambda y: y * y * y),
    "sinh": Monotone(np.sinh, np.arcsinh),
    "tanh": Monotone(np.tanh, np.arctanh, range=_UNIT),
    "asinh": Monotone(np.arcsinh, np.sinh),
    "acosh": Monotone(np.arccosh, np.cosh, (1, math.inf), _POSITIVE),
    "atanh": Monotone(np.arctanh, np.tanh, _UNIT),
    "asin": Monotone(np.arcsin, None, _UNIT),
    "acos": Monotone(np.arccos, None, _UNIT, _POSITIVE, increasing=False),
    "atan": Monotone(np.arctan, None),
    "erf": Monotone(_special("erf"), None, range=_UNIT, error=_ERF_ERROR),
    "erfc": Monotone(_special("erfc"), None, range=(0, 2), increasing=False, error=_ERF_ERROR),
}


def _may_hold(x: Interval, phase: float, period: float) -> Bools:
    """Whether phase + k × period may lie in it, for some whole k. A huge argument always may."""
    turns = outward((x.low - phase) / period, (x.high - phase) / period, 4 * EPSILON)
    return np.asarray(~(np.ceil(turns.low - 4 * EPSILON) > np.floor(turns.high + 4 * EPSILON)))


def _wave(function: Callable[[Floats], Floats], crest: float) -> Callable[[Interval], Result]:
    def enclose(x: Interval) -> Result:
        first, last = function(x.low), function(x.high)
        low = np.where(_may_hold(x, crest - math.pi, math.tau), -1, np.minimum(first, last))
        high = np.where(_may_hold(x, crest, math.tau), 1, np.maximum(first, last))
        return Result(within(outward(low, high, LIBRARY_ERROR), -1, 1))

    return enclose


def _tan(x: Interval) -> Result:
    has_pole = _may_hold(x, math.pi / 2, math.pi)
    ends = np.where(has_pole, -np.inf, np.tan(x.low)), np.where(has_pole, np.inf, np.tan(x.high))
    return Result(outward(*ends, LIBRARY_ERROR), has_pole)


def _atan2(y: Interval, x: Interval) -> Result:
    on_cut = (x.low <= 0) & (y.low <= 0) & (y.high >= 0)
    corners = np.array([np.arctan2(up, across) for up in y for across in x])
    low = np.where(on_cut, -math.pi, corners.min(axis=0))
    return Result(
        outward(low, np.where(on_cut, math.pi, corners.max(axis=0)), LIBRARY_ERROR), on_cut
    )


def _floor(x: Interval) -> Result:
    """An end exactly on a step counts as crossing it. Past 2^53 every float is on one."""
    low = np.where(np.abs(x.low) < 2.0**52, np.ceil(x.low) - 1, outward(x.low - 1, x.low).low)
    high = np.floor(x.high)
    return Result(Interval(low, high), low != high)


def _truth(surely: Bools, possibly: Bools) -> Result:
    return Result(Interval(surely.astype(float), possibly.astype(float)), surely != possibly)


def _if(condition: Interval, yes: Interval, no: Interval) -> Result:
    may_be_true, may_be_false = condition.high > 0, condition.low == 0
    low = np.minimum(np.where(may_be_true, yes.low, np.inf), np.where(may_be_false, no.low, np.inf))
    high = np.maximum(
        np.where(may_be_true, yes.high, -np.inf), np.where(may_be_false, no.high, -np.inf)
    )
    return Result(Interval(low, high), may_be_true & may_be_false)


def _sign_of_base(x: Interval) -> Result:
    """A negative base has a real power, of either sign, at some exponents."""
    return Result(Interval(np.where(x.low >= 0, 1.0, -1.0), np.ones_like(x.high)), x.low <= 0)


def _least(a: Interval, b: Interval) -> Result:
    return Result(Interval(np.minimum(a.low, b.low), np.minimum(a.high, b.high)))


def _x_log_x(x: Interval) -> Result:
    """Only near zero, where its size grows with that of x."""
    size = np.maximum(x.magnitude, TINY)
    most = np.where(size < 0.3, -size * np.log(size), np.inf)
    return Result(outward(-most, most, 2 * LIBRARY_ERROR))


def _cosh(x: Interval) -> Result:
    ends = np.cosh(x.mignitude), np.cosh(x.magnitude)
    return Result(within(outward(*ends, LIBRARY_ERROR), 1, math.inf))


ENCLOSURES: dict[str, Callable[..., Result]] = {
    **{name: function.__call__ for name, function in MONOTONE.items()},
    "*": lambda a, b: Result(times(a, b)),
    "power": power,
    "reciprocal": reciprocal,
    "abs": lambda x: Result(Interval(x.mignitude, x.magnitude)),
    "sin": _wave(np.sin, math.pi / 2),
    "cos": _wave(np.cos, 0.0),
    "tan": _tan,
    "cosh": _cosh,
    "atan2": _atan2,
    "floor": _floor,
    "positive": lambda x, _at_zero: _truth(x.low > 0, x.high >= 0),
    "zero": lambda x: _truth(x.low > np.inf, (x.low <= 0) & (x.high >= 0)),
    "if": _if,
    "sign of base": _sign_of_base,
    "min": _least,
    "either": _least,
    "cbrt": lambda x: Result(MONOTONE["cbrt"](x).value, (x.low <= 0) & (x.high >= 0)),
    "real power": lambda base, _exponent, value: Result(value, base.low <= 0),
    "strictly": lambda x: Result(Interval(x.low, np.where(x.high == 0, TINY, x.high))),
    "given": lambda x, _defined: Result(x),
    "hull": lambda a, b: Result(Interval(np.minimum(a.low, b.low), np.maximum(a.high, b.high))),
    "x log x": _x_log_x,
}
SMOOTH_WHERE_DEFINED = {"reciprocal", "tan", "log", "log1p", "atanh", "lgamma", "polygamma"}
"""These are irregular only at poles, and beyond the open ends of their domains."""
