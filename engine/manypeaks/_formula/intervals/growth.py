"""Enclosures far from the origin, where those of terms that grow together would cancel to nothing.

For every size s from some least one up, each node is s to a power, its order, times a number in an
interval. A sum takes the highest order of its terms, and the others only widen its interval a
little. That is the argument of Cauchy's bound on the roots of a polynomial.
"""

import math
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from manypeaks._formula.intervals.arithmetic import LIBRARY_ERROR, Interval, outward, plus, times
from manypeaks._formula.intervals.enclosure import OPERATIONS, Enclosure
from manypeaks._formula.intervals.graph import Node

_ORDER_OF_EXP, _ORDER_OF_LOG = 100.0, 0.25
"""The first is at least so high, and the second no higher. Orders are exact in floats."""


class Growth(NamedTuple):
    order: float
    factor: Interval

    def values(self, least: float, order: float = 0.0) -> Interval:
        """The factor that it has at another order, for every size from the least up."""
        if order == self.order:
            return self.factor
        ratio = float(np.clip(np.float64(least) ** (self.order - order), 1e-300, 1e300))
        ends = (ratio / 2, math.inf) if self.order > order else (0, 2 * ratio)
        return times(self.factor, Interval(*np.array(ends)[:, None]))


def far_values(
    enclosure: Enclosure, variables: list[Growth], least: float, *, signs_only: bool = False
) -> Interval:
    """(outputs, cells), for variables with a factor in each cell, at sizes from `least` up.

    For `signs_only` it gives the factors, which keep clear of zero even where the values fade.
    """
    held, cells = dict(enumerate(variables)), variables[0].factor.low.shape
    for number in sorted(enclosure.needed - held.keys()):
        node = enclosure.graph.nodes[number]
        order, factor = _growth(node, [held[each] for each in node.arguments], least)
        held[number] = Growth(order, Interval(*(np.broadcast_to(end, cells) for end in factor)))
    outputs = [
        held[each].values(least, held[each].order * signs_only) for each in enclosure.output_nodes
    ]
    return Interval(*np.swapaxes(outputs, 0, 1))


def _number(low: Any, high: Any) -> Interval:
    return outward(np.array([float(low)]), np.array([float(high)]))


def _growth(node: Node, arguments: list[Growth], least: float) -> Growth:
    operation, _, parameter = node
    if operation == "constant":
        return Growth(0, _number(*parameter[:2]))
    if operation == "sum":
        terms = [*arguments, Growth(0, _number(1, 1))][: len(arguments) + bool(parameter[-1])]
        order = max(each.order for each in terms)
        pairs = zip(terms, parameter, strict=False)
        return Growth(
            order, reduce(plus, (times(a.values(least, order), _number(c, c)) for a, c in pairs))
        )
    if operation in ("hole", "given", "strictly", "real power"):
        return arguments[-1 if operation == "real power" else 0]
    (order, factor), parameters = arguments[0], () if parameter is None else (parameter,)
    if operation == "*":
        return Growth(order + arguments[1].order, times(factor, arguments[1].factor))
    if scale := {"power": parameter, "reciprocal": -1, "sqrt": 0.5, "abs": 1}.get(operation):
        return Growth(order * scale, OPERATIONS[operation](factor, *parameters).value)
    if operation == "log" and order and (factor.low > 0).all():  # log(s) < 2 s^(1/4).
        most = OPERATIONS["log"](factor).value.magnitude + 2 * abs(order)
        return Growth(_ORDER_OF_LOG, outward(-most, most, LIBRARY_ERROR))
    plain = [each.values(least) for each in arguments]
    if operation == "exp" and order > 0:
        steep = _ORDER_OF_EXP * max(math.log(least), 1 / order)
        if (plain[0].low > steep).all():
            return Growth(_ORDER_OF_EXP, _number(1, math.inf))
        if (plain[0].high < -steep).all():
            return Growth(-_ORDER_OF_EXP, _number(0, 1))
    return Growth(0, OPERATIONS[operation](*plain, *parameters).value)
