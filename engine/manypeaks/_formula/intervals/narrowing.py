"""Each operation backwards: given bounds on its result, tighter ones on its arguments (HC4).

What is returned may be NaN, which says nothing, or have its ends crossed, which says that no
argument fits.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._formula.intervals.arithmetic import (
    EPSILON,
    LIBRARY_ERROR,
    MONOTONE,
    TINY,
    Interval,
    Monotone,
    outward,
)


def _quotient(product: Interval, factor: Interval, x: Interval) -> Interval:
    """The x for which x × factor can be the product."""
    near, far = factor.mignitude, factor.magnitude
    is_negative = factor.high < 0
    low = np.where(is_negative, -product.high, product.low)
    high = np.where(is_negative, -product.low, product.high)
    low, high = outward(low / np.where(low < 0, near, far), high / np.where(high > 0, near, far))
    if near.all():
        return Interval(low, high)
    # With zero in the factor, x may have either sign, but it cannot be too small.
    least = np.minimum(product.mignitude / far * (1 - 4 * EPSILON) - TINY, 1e308)
    has_zero = near == 0
    np.copyto(low, np.where(x.low > -least, least, np.nan), where=has_zero)
    np.copyto(high, np.where(x.high < least, -least, np.nan), where=has_zero)
    return Interval(low, high)


def _times(y: Interval, a: Interval, b: Interval) -> list[Interval]:
    return [_quotient(y, b, a), _quotient(y, a, b)]


def _reciprocal(y: Interval, x: Interval) -> list[Interval]:
    return [_quotient(Interval(np.ones(1), np.ones(1)), y, x)]


def _either_sign(size: Interval, x: Interval) -> list[Interval]:
    low = np.where(x.low > -size.low, size.low, -size.high)
    return [Interval(low, np.where(x.high < size.low, -size.low, size.high))]


def _power(y: Interval, x: Interval, exponent: int) -> list[Interval]:
    if exponent in (2, 3):
        (low, high), error = map(np.sqrt if exponent == 2 else np.cbrt, y), LIBRARY_ERROR
    else:  # The rounding of 1/n counts as many times as the logarithm of a float can be large.
        low, high = (np.copysign(np.abs(end) ** (1 / exponent), end) for end in y)
        error = 400 * EPSILON
    root = outward(low, high, error)
    return [root] if exponent % 2 else _either_sign(root, x)


def _monotone(function: Monotone, y: Interval, _x: Interval) -> list[Interval]:
    low, high = function.domain
    if function.inverse is None:
        return [Interval(np.full_like(y.low, low), np.full_like(y.high, high))]
    x = outward(function.inverse(y.low), function.inverse(y.high), LIBRARY_ERROR)
    return [Interval(np.maximum(x.low, low), np.minimum(x.high, high))]


def _periodic(x: Interval, pieces: list[tuple[Floats, Floats]], period: float) -> list[Interval]:
    """From the first to the last place in x that lies in some piece, shifted by whole periods."""
    margin = 64 * EPSILON * (x.magnitude + period)
    lows, highs = [], []
    for first, last in pieces:
        lows.append(first + np.ceil((x.low - last - 2 * margin) / period) * period - margin)
        highs.append(last + np.floor((x.high - first + 2 * margin) / period) * period + margin)
    return [Interval(np.minimum.reduce(lows), np.maximum.reduce(highs))]


def _wave(crest: float, y: Interval, x: Interval) -> list[Interval]:
    near, far = np.arccos(y.high), np.arccos(y.low)
    return _periodic(x, [(crest + near, crest + far), (crest - far, crest - near)], math.tau)


def _least(y: Interval, a: Interval, b: Interval) -> list[Interval]:
    return [Interval(y.low, np.where(other.low > y.high, y.high, np.inf)) for other in (b, a)]


NARROWINGS: dict[str, Callable[..., list[Interval]]] = {
    **{name: partial(_monotone, function) for name, function in MONOTONE.items()},
    "*": _times,
    "power": _power,
    "reciprocal": _reciprocal,
    "abs": _either_sign,
    "cosh": lambda y, x: _either_sign(
        outward(np.arccosh(y.low), np.arccosh(y.high), LIBRARY_ERROR), x
    ),
    "sin": partial(_wave, math.pi / 2),
    "cos": partial(_wave, 0.0),
    "tan": lambda y, x: _periodic(x, [(np.arctan(y.low), np.arctan(y.high))], math.pi),
    "min": _least,
    "strictly": lambda y, _x: [y],
    "given": lambda y, _x, other: [y, other],
    "hole": lambda y, _x, other: [y, other],
    "real power": lambda y, base, exponent, _value: [base, exponent, y],
}
