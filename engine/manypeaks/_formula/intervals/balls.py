"""The graph's operations on single numbers in high precision, by Arb (Johansson, 2017).

A number is an exact fraction for as long as it can be, and then a ball: a midpoint with a sure
radius. What is undefined is NaN. No arithmetic can show that two numbers are equal, so one rule
settles that: a ball of hundreds of bits that holds the place of a jump or an edge lies on it.
"""

import contextlib
import functools
import math
import threading
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from flint import acb, arb, ctx, fmpq

Number = Any
"""An `fmpq` or an `arb`."""

ball, NAN = arb, arb("nan")
_FIRST_BITS, _MOST_BITS, _FLOAT_BITS = 80, 2560, 56
_lock = threading.RLock()


@contextlib.contextmanager
def precision(bits: int) -> Iterator[None]:
    """Arb has one precision for all threads."""
    with _lock, ctx.workprec(bits):
        yield


def exact(number: int | float | Fraction) -> Number:
    return fmpq(*number.as_integer_ratio())


def is_defined(x: Number) -> bool:
    return not isinstance(x, arb) or x.is_finite()


def snapped(x: Number) -> Number:
    """The whole number that a ball holds, if there is one."""
    whole = x.unique_fmpz() if isinstance(x, arb) and x.is_finite() else None
    return x if whole is None else fmpq(whole)


def bounds(x: Number) -> tuple[float, float]:
    """NaN if it is undefined."""
    if not is_defined(x := arb(x)):
        return math.nan, math.nan
    return math.nextafter(float(x.lower()), -math.inf), math.nextafter(float(x.upper()), math.inf)


def least_excess() -> Number:
    """Of a strict inequality on its edge: positive, but below anything that is computed."""
    return fmpq(1, 1 << 8 * ctx.prec)


@functools.lru_cache(maxsize=1 << 16)
def nearest_float(operation: str, x: float, order: int | Fraction | None) -> float:
    """A function's value, to within a unit in the last place; or else NaN."""
    bits, parameters = _FIRST_BITS, () if order is None else (exact(order),)
    while bits <= _MOST_BITS and math.isfinite(x):
        with precision(bits):
            value = arb(FUNCTIONS[operation](arb(x), *parameters))
            if value.is_finite() and value.rel_accuracy_bits() >= _FLOAT_BITS:
                return float(value)
        bits *= 2
    return math.nan


def _method(name: str, *fixed: Any) -> Callable[..., Number]:
    return lambda x, *order: getattr(arb(x), name)(*fixed, *order)


def _at_edges(function: Callable[..., Number]) -> Callable[..., Number]:
    return lambda x, *others: function(snapped(x), *others)


def _least(a: Number, b: Number) -> Number:
    return a if a <= b else b if b <= a else arb(a).min(b)


def _real_power(base: Number, exponent: Number) -> Number:
    exponent = snapped(exponent)
    if base == 0:
        return fmpq(exponent == 0) if exponent >= 0 else NAN
    if isinstance(exponent, fmpq) and exponent.q == 1:
        return arb(base) ** exponent.p
    return arb(base) ** arb(exponent)


def _cube_root(x: Number) -> Number:
    return x if x == 0 else abs(arb(x)).root(3) * (1 if x > 0 else -1)


def _spherical_j(x: Number, n: Number) -> Number:
    """DLMF 10.53.1, which has no quotient."""
    x, whole = arb(x), int(n.p)
    series = (-x * x / 4).hypgeom_0f1(n + fmpq(3, 2))
    return math.prod([x] * whole) * series / math.prod(range(1, 2 * whole + 2, 2))


def _spherical_y(x: Number, n: Number) -> Number:
    size, sign = abs(arb(x)), 1 if x > 0 else (-1) ** (int(n.p) + 1)
    return sign * size.bessel_y(n + fmpq(1, 2)) * (arb.pi() / 2 / size).sqrt()


_SAME_NAME = "exp expm1 sin cos tan sinh cosh tanh asinh atan erf erfc"
_WITH_EDGES = "log log1p sqrt asin acos acosh atanh erfinv erfcinv"
FUNCTIONS: dict[str, Callable[..., Number]] = {
    **{name: _method(name) for name in _SAME_NAME.split()},
    **{name: _at_edges(_method(name)) for name in _WITH_EDGES.split()},
    "*": lambda a, b: a * b,
    "power": lambda x, n: x ** int(n.p) if x != 0 else math.prod([x] * int(n.p)),
    "reciprocal": _at_edges(lambda x: NAN if x == 0 else 1 / x),
    "real power": _at_edges(_real_power),
    "cbrt": _at_edges(_cube_root),
    "abs": abs,
    "min": _least,
    "atan2": _at_edges(lambda y, x: arb.atan2(arb(y), arb(snapped(x)))),
    "floor": _at_edges(lambda x: x.floor() + fmpq(0)),
    "positive": _at_edges(lambda x, at_zero: at_zero if x == 0 else fmpq(x > 0)),
    "zero": _at_edges(lambda x: fmpq(x == 0)),
    "strictly": _at_edges(lambda x: least_excess() if x == 0 else x),
    "given": lambda x, _defined: x,
    "hole": lambda x: x,
    "reciprocal gamma": _method("rgamma"),
    "lgamma": lambda x: arb(x).lgamma() if x > 0 else -abs(arb(x).rgamma()).log(),
    "polygamma": lambda x, n: acb(x).polygamma(acb(n)).real,
    **{f"{kind}v": _method(f"bessel_{kind}") for kind in "jyik"},
    "spherical_jn": _spherical_j,
    "spherical_yn": _spherical_y,
    **{f"airy {k}": lambda x, k=k: arb(x).airy()[k] for k in range(4)},
    "eval_legendre": _method("legendre_p"),
    "lambertw": lambda x, branch: arb(x).lambertw(int(branch.p)),
    "ellipk": _at_edges(lambda m: acb(m).elliptic_k().real if m < 1 else NAN),
    "ellipe": _at_edges(lambda m: acb(m).elliptic_e().real if m < 1 else m if m == 1 else NAN),
    "erfcx": lambda x: (arb(x) * x).exp() * arb(x).erfc(),
    "expi": _method("ei"),
    "exp1": _method("expint", 1),
    "sine integral": _method("si"),
    "cosine integral": _method("ci"),
    "fresnel s": _method("fresnel_s"),
    "fresnel c": _method("fresnel_c"),
}
"""Each is undefined if an argument is."""
CHOICES: dict[str, Callable[..., Number]] = {
    "if": lambda test, yes, no: NAN if not is_defined(test) else no if test == 0 else yes,
    "either": lambda a, b: b if not is_defined(a) else _least(a, b) if is_defined(b) else a,
}
"""These may pass over an argument that is undefined."""
