"""Second enclosures for removable singularities, such as those of sin(x)/x and x log x at zero.

If N and D both vanish where some node t equals z, then N/D = N'(ξ)/D'(η) for some ξ and η between
t and z, by the mean value theorem; and likewise with higher derivatives (l'Hôpital's rule). That
stays narrow where the quotient's own enclosure is infinite. The hole itself stays undefined.
"""

import contextlib
import math
from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import reduce

from manypeaks._formula.intervals.graph import Form, Graph, Node, NoEnclosure, Rational, rational

_MOST_NODES, _MOST_DERIVATIVES = 60, 4
_ZERO, _ONE = rational(0), rational(1)
_ODD = "sin tan sinh tanh asin atan erf expm1 log1p"
_EXACT_VALUES = {(name, 0): 0 for name in _ODD.split()}
_EXACT_VALUES |= {("exp", 0): 1, ("cos", 0): 1, ("cosh", 0): 1, ("log", 1): 0}
_SLOPES: dict[str, Callable[[Graph, Form, Form], Form]] = {
    "reciprocal": lambda g, x, y: g.times(y, y).scaled(-1),
    "exp": lambda g, x, y: y,
    "expm1": lambda g, x, y: y.plus(_ONE),
    "log": lambda g, x, y: g.reciprocal(x),
    "log1p": lambda g, x, y: g.reciprocal(x.plus(_ONE)),
    "sqrt": lambda g, x, y: g.reciprocal(y).scaled(Fraction(1, 2)),
    "sin": lambda g, x, y: g.call("cos", x),
    "cos": lambda g, x, y: g.call("sin", x).scaled(-1),
    "tan": lambda g, x, y: g.times(y, y).plus(_ONE),
    "sinh": lambda g, x, y: g.call("cosh", x),
    "cosh": lambda g, x, y: g.call("sinh", x),
    "tanh": lambda g, x, y: _ONE.minus(g.times(y, y)),
    "asin": lambda g, x, y: g.reciprocal(g.call("sqrt", _ONE.minus(g.times(x, x)))),
    "atan": lambda g, x, y: g.reciprocal(g.times(x, x).plus(_ONE)),
    "erf": lambda g, x, y: g.times(
        g.call("exp", g.times(x, x).scaled(-1)), g.reciprocal(g.call("sqrt", g.pi))
    ).scaled(2),
}
"""The derivative of y = f(x)."""


class Holes:
    def __init__(self, graph: Graph) -> None:
        self._graph, self.count = graph, 0
        self._zeros: dict[int, list[tuple[int, Rational]]] = {}

    def filled(self, product: Form) -> Form:
        """The same value; with a second enclosure, if two of its factors make such a hole."""
        graph = self._graph
        if product.constant is not None or len(product.terms) > 1:
            return product
        scale, factors = graph.as_monomial(product)
        typed = graph.partial.copy() if len(factors) > 1 else graph.partial
        second = next(self._second_forms(factors), None)
        graph.partial = typed  # What was only tried is no part of the formula.
        if second is None:
            return product
        self.count += 1
        return graph.call("hole", graph.monomial(factors), second).scaled(scale)

    def _second_forms(self, factors: Counter[int]) -> Iterator[Form]:
        graph = self._graph
        for factor, exponent in factors.items() if len(factors) > 1 else ():
            operation, arguments, _ = graph.nodes[factor]
            is_log = (operation, exponent) == ("log", 1)
            if not (is_log or operation == "reciprocal"):
                continue
            [inner] = arguments
            if is_log and graph.nodes[inner].operation == "abs":
                [inner] = graph.nodes[inner].arguments
            top = graph.monomial(factors - Counter({factor: exponent}))
            bottom = graph.whole_power(Form({inner: 1}), exponent)
            for node, zero in self._zeros_of(inner):
                with contextlib.suppress(NoEnclosure):
                    quotient = self._quotient(top, bottom, node, zero)
                    yield graph.times(quotient, graph.call("x log x", bottom) if is_log else _ONE)

    def _zeros_of(self, divisor: int) -> list[tuple[int, Rational]]:
        """Nodes within it, each with a value at which it is exactly zero."""
        graph = self._graph
        if divisor not in self._zeros:
            self._zeros[divisor], below = [], sorted(graph.needed_by([divisor]))
            guesses: list[tuple[int, Rational]] = []
            for number in below if len(below) <= _MOST_NODES else ():
                operation, arguments, numbers = graph.nodes[number]
                if operation == "sum" and len(arguments) == 1:
                    guesses.append((arguments[0], -Fraction(numbers[1]) / numbers[0]))
                if operation in ("variable", "sqrt", "abs") or number == divisor:
                    guesses += [(number, 0), (number, 1)]
            for node, zero in dict.fromkeys(guesses):
                with contextlib.suppress(NoEnclosure):
                    if self._with(Form({divisor: 1}), node, rational(zero)).constant == 0:
                        self._zeros[divisor].append((node, zero))
        return self._zeros[divisor]

    def _quotient(self, top: Form, bottom: Form, node: int, zero: Rational) -> Form:
        graph, there = self._graph, rational(zero)
        for _ in range(_MOST_DERIVATIVES):
            if self._with(top, node, there).constant != 0:
                break
            top, bottom = self._slope(top, node), self._slope(bottom, node)
            if self._with(bottom, node, there).constant != 0:
                between = graph.call("hull", Form({node: 1}), there)
                top, bottom = (self._with(each, node, between) for each in (top, bottom))
                return self.filled(graph.times(top, graph.reciprocal(bottom)))
        raise NoEnclosure

    def _above(self, form: Form, node: int) -> tuple[int, list[int]]:
        """The form's own node, and in order those within it that depend on the given one."""
        top = self._graph.node_of(form)
        if len(below := self._graph.needed_by([top])) > _MOST_NODES:
            raise NoEnclosure
        above = [node]
        for number in sorted(below):
            above += [number] * any(each in above for each in self._graph.nodes[number].arguments)
        return top, above[1:]

    def _with(self, form: Form, node: int, value: Form) -> Form:
        """With the value put in for the node."""
        if form.constant is not None:
            return form
        (top, above), new = self._above(form, node), {node: value}
        for number in above:
            each = self._graph.nodes[number]
            new[number] = self._built(each, [new.get(at, Form({at: 1})) for at in each.arguments])
        return new.get(top, form)

    def _built(self, node: Node, arguments: list[Form]) -> Form:
        graph, (operation, _, parameter), x = self._graph, node, arguments[0].constant
        if operation == "sum":
            return reduce(Form.plus, map(Form.scaled, [*arguments, _ONE], parameter))
        if operation == "*":
            return graph.times(*arguments)
        if operation == "power":
            return graph.whole_power(arguments[0], parameter)
        if operation == "jv" and parameter % 1 == 0:
            return (
                rational(int(not parameter))
                if x == 0
                else graph.call("jv", *arguments, parameter=parameter)
            )
        if operation not in _SLOPES or (x == 0 and operation in ("reciprocal", "log", "sqrt")):
            raise NoEnclosure
        if operation == "reciprocal":
            return graph.reciprocal(arguments[0])
        if operation == "sqrt" and x is not None and x > 0 and math.isqrt(int(x)) ** 2 == x:
            return rational(math.isqrt(int(x)))
        known = _EXACT_VALUES.get((operation, int(x))) if x in (0, 1) else None
        return graph.call(operation, *arguments) if known is None else rational(known)

    def _slope(self, form: Form, node: int) -> Form:
        """Along the node. The form has been built anew once, so all its operations are smooth."""
        graph, (top, above), slopes = self._graph, self._above(form, node), {node: _ONE}
        for number in above:
            operation, arguments, parameter = graph.nodes[number]
            x, *others = (Form({each: 1}) for each in arguments)
            if operation == "sum":
                partials = list(map(rational, parameter))
            elif operation == "*":
                partials = [others[0], x]
            elif operation == "power":
                partials = [graph.whole_power(x, parameter - 1).scaled(parameter)]
            elif operation == "jv":
                lower, higher = (graph.call("jv", x, parameter=parameter + k) for k in (-1, 1))
                partials = [lower.minus(higher).scaled(Fraction(1, 2))]
            else:
                partials = [_SLOPES[operation](graph, x, Form({number: 1}))]
            changes = (slopes.get(each, _ZERO) for each in arguments)
            slopes[number] = reduce(Form.plus, map(graph.times, changes, partials))
        return slopes.get(top, _ZERO)
