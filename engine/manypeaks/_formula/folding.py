"""Operations on constants, correctly rounded so that a formula reads the same on every machine.

numpy's powers and transcendental functions may be a few units off in the last place, and which
way depends on the processor. Where the last place decides something, as in floor(0.3/0.1), the
whole constant is worked out again from what was typed.
"""

import functools
from fractions import Fraction
from typing import Any

import numpy as np

from manypeaks._formula.functions import OPERATIONS
from manypeaks._formula.intervals.graph import Form, Graph, NoEnclosure, rational
from manypeaks._formula.intervals.precise import constant_value
from manypeaks._formula.intervals.unrolling import Rules, forms_of
from manypeaks._formula.program import Program

MOST_TERMS = 2000
"""A longer array, as in a long sum, is left to numpy: each term takes tens of microseconds."""

_HIGHEST_EXACT_POWER = 400
_NAMES = """sin cos tan sinh cosh tanh asin acos atan asinh acosh atanh sec csc cot sech csch coth
asec acsc acot asech acsch acoth exp expm1 log log2 log10 log1p erf erfc gamma lgamma factorial
atan2 hypot radians degrees pow cbrt root"""
_INEXACT = {*_NAMES.split(), "log to base"}
"""The rest are exact, correctly rounded by IEEE 754, or scipy's on any processor."""


def folded(operation: str, *arguments: Any) -> Any:
    rough = OPERATIONS[operation](*arguments)
    if operation not in _INEXACT or np.size(rough) > MOST_TERMS:
        return rough
    each_term = np.vectorize(functools.partial(_rounded, operation), otypes=[np.float64])
    return each_term(rough, *arguments)


def exact_values(constant: Program) -> tuple[Any, Any]:
    """Of its one output: the exact values, rounded once, and which of them are whole."""
    rough, graph = constant.registers[constant.outputs[0]], Graph(0)
    try:
        [forms] = forms_of(constant, Rules(graph), [])
        each_term = np.vectorize(functools.partial(_value, graph), otypes=[np.float64, np.bool_])
        values, are_whole = each_term(forms)
    except (NoEnclosure, OverflowError):
        return rough, rough == np.round(rough)
    return np.where(np.isnan(values), rough, values), are_whole


def _rounded(operation: str, rough: float, *arguments: float) -> float:
    """numpy decides what is zero, infinite or undefined."""
    if rough == 0 or not np.isfinite([rough, *arguments]).all():
        return rough
    try:
        value = _precise(operation, *map(float, arguments))
    except (NoEnclosure, OverflowError):
        return rough
    return value if value and np.isfinite(value) else rough


@functools.lru_cache(maxsize=4 * MOST_TERMS)
def _precise(operation: str, *arguments: float) -> float:
    if operation == "pow" and arguments[1] % 1 == 0 and abs(arguments[1]) <= _HIGHEST_EXACT_POWER:
        return float(Fraction(arguments[0]) ** int(arguments[1]))
    graph = Graph(0)
    rule = Rules(graph).rule_for(operation)
    return _value(graph, rule(*(rational(Fraction(each)) for each in arguments)))[0]


def _value(graph: Graph, form: Form) -> tuple[float, bool]:
    if (number := form.constant) is not None:
        return float(number), number.denominator == 1
    return constant_value(graph, graph.node_of(form))
