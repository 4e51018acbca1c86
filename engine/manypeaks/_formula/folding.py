"""Operations on constants, correctly rounded so that a formula reads the same on every machine.

numpy's powers and transcendental functions may be a few units off in the last place, and which
way depends on the processor.
"""

import functools
import threading
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from manypeaks._formula.functions import OPERATIONS

_BITS = 160
"""So far above a float's 53 that rounding twice is rounding once."""
_MOST_TERMS = 2000
"""A longer array, as in a long sum, is left to numpy: each term takes tens of microseconds."""
_HIGHEST_EXACT_POWER = 400

_SAME_NAME = """sin cos tan sinh cosh tanh asin acos atan asinh acosh atanh sec csc cot sech csch
coth asec acsc acot asech acsch acoth exp expm1 log log10 log1p erf erfc gamma factorial atan2
hypot radians degrees"""
_PRECISE: dict[str, Callable[..., Any]] = {
    **{name: lambda mp, *x, name=name: getattr(mp, name)(*x) for name in _SAME_NAME.split()},
    "pow": lambda mp, base, exponent: mp.power(base, exponent),
    "log2": lambda mp, x: mp.log(x, 2),
    "log to base": lambda mp, x, base: mp.log(x, base),
    "cbrt": lambda mp, x: mp.sign(x) * mp.cbrt(abs(x)),
    "root": lambda mp, x, degree: mp.sign(x) * mp.power(abs(x), 1 / degree),
    "lgamma": lambda mp, x: mp.re(mp.loggamma(x)),
}
"""The rest are exact, or correctly rounded by IEEE 754."""

_precision_lock = threading.Lock()  # mpmath's functions change their context as they work.


def folded(operation: str, *arguments: Any) -> Any:
    rough = OPERATIONS[operation](*arguments)
    if operation not in _PRECISE or np.size(rough) > _MOST_TERMS:
        return rough
    each_term = np.vectorize(functools.partial(_rounded, operation), otypes=[np.float64])
    return each_term(rough, *arguments)


@functools.lru_cache(maxsize=4 * _MOST_TERMS)
def _precise(operation: str, *arguments: float) -> float:
    if operation == "pow" and arguments[1] % 1 == 0 and abs(arguments[1]) <= _HIGHEST_EXACT_POWER:
        return float(Fraction(arguments[0]) ** int(arguments[1]))  # Spares loading mpmath.
    with _precision_lock:
        context = _context()
        return float(_PRECISE[operation](context, *map(context.mpf, arguments)))


def _rounded(operation: str, rough: float, *arguments: float) -> float:
    """numpy decides what is zero, infinite or undefined."""
    if rough == 0 or not np.isfinite([rough, *arguments]).all():
        return rough
    try:
        return _precise(operation, *map(float, arguments))
    except (ArithmeticError, ValueError):  # A pole on the way, as in acot(0).
        return rough


@functools.cache
def _context() -> Any:
    import mpmath

    context = mpmath.MPContext()
    context.prec = _BITS
    return context
