"""A graph of scalar nodes, in which sums are exact linear forms and products are monomials.

So 0.1 is one tenth, x - x is zero, and x*y*x is x²·y, whose enclosure is tighter.
"""

import math
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

Rational = int | Fraction
ONE = -1
"""In a form, the key of the constant term."""

_PARTIAL = """reciprocal tan log log1p sqrt asin acos acosh atanh lgamma polygamma jv yv iv kv
spherical_yn lambertw ellipk ellipe erfinv erfcinv expi exp1"""
PARTIAL = {*_PARTIAL.split(), "sign of base", "cosine integral"}
"""The operations that are not defined everywhere."""

_MOST_BITS = 4000
_HIGHEST_POWER = 1000


class NoEnclosure(Exception):
    """The formula holds something that has no trustworthy bounds here."""


class Node(NamedTuple):
    operation: str
    arguments: tuple[int, ...] = ()
    parameter: Any = None
    """A variable's place, a `Constant`, a sum's coefficients, an exponent or a function's order."""


class Constant(NamedTuple):
    low: float
    high: float
    exact: Rational | str | None
    """A number, "pi" or "e"; or None if only the bounds are known."""


class Form:
    """A sum of nodes times rational numbers."""

    __slots__ = ("terms",)

    def __init__(self, terms: dict[int, Rational]) -> None:
        self.terms = terms

    @property
    def constant(self) -> Rational | None:
        return self.terms.get(ONE, 0) if len(self.terms) == (ONE in self.terms) else None

    def plus(self, other: "Form") -> "Form":
        if not (self.terms and other.terms):
            return self if self.terms else other
        terms = self.terms.copy()
        for node, coefficient in other.terms.items():
            if total := terms.pop(node, 0) + coefficient:
                terms[node] = total
        return Form(terms)

    def scaled(self, factor: Rational) -> "Form":
        if factor == 1 or not self.terms:
            return self
        if factor.numerator.bit_length() + factor.denominator.bit_length() > _MOST_BITS:
            raise NoEnclosure
        return Form({node: each * factor for node, each in self.terms.items()} if factor else {})

    def minus(self, other: "Form") -> "Form":
        return self.plus(other.scaled(-1))


def rational(value: Rational) -> Form:
    return Form({ONE: value.numerator if value.denominator == 1 else value} if value else {})


class Graph:
    def __init__(self, variables: int) -> None:
        self.nodes: list[Node] = []
        self.partial: set[int] = set()
        """The nodes that may be undefined."""
        self._numbers: dict[Node, int] = {}
        self._factors: dict[int, Counter[int]] = {}
        self.variables = [self.form_of(Node("variable", (), place)) for place in range(variables)]

    def form_of(self, node: Node) -> Form:
        return Form({self._number(node): 1})

    def rounded(self, value: float, exact: Rational | str | None = None) -> Form:
        """A number that rounds to this one."""
        if not math.isfinite(value):
            raise NoEnclosure
        bounds = math.nextafter(value, -math.inf), math.nextafter(value, math.inf)
        return self.form_of(Node("constant", (), Constant(*bounds, exact)))

    def node_of(self, form: Form) -> int:
        if len(form.terms) == 1 and ONE not in form.terms and 1 in form.terms.values():
            return next(iter(form.terms))
        if (constant := form.constant) is not None:
            if not -1e308 <= constant <= 1e308:
                raise NoEnclosure
            if Fraction(nearest := float(constant)) != constant:
                return self.node_of(self.rounded(nearest, constant))
            return self._number(Node("constant", (), Constant(nearest, nearest, constant)))
        nodes = tuple(sorted(form.terms.keys() - {ONE}))
        coefficients = (*(form.terms[each] for each in nodes), form.terms.get(ONE, 0))
        return self._number(Node("sum", nodes, coefficients))

    @property
    def pi(self) -> Form:
        return self.rounded(math.pi, "pi")

    def call(self, operation: str, *arguments: Form, parameter: Rational | None = None) -> Form:
        return self.form_of(Node(operation, tuple(map(self.node_of, arguments)), parameter))

    def times(self, a: Form, b: Form) -> Form:
        if (constant := a.constant) is not None:
            return b.scaled(constant)
        if (constant := b.constant) is not None:
            return a.scaled(constant)
        (one, first), (other, second) = self.as_monomial(a), self.as_monomial(b)
        return self.monomial(first + second).scaled(one * other)

    def whole_power(self, base: Form, exponent: int) -> Form:
        if abs(exponent) > _HIGHEST_POWER:
            raise NoEnclosure
        if exponent < 0:
            return self.whole_power(self.reciprocal(base), -exponent)
        if (constant := base.constant) is not None:
            return rational(1).scaled(constant**exponent)
        scale, factors = self.as_monomial(base)
        powers = Counter({node: each * exponent for node, each in factors.items() if exponent})
        return self.monomial(powers).scaled(scale**exponent)

    def reciprocal(self, form: Form) -> Form:
        if constant := form.constant:
            return rational(1 / Fraction(constant))
        return self.call("reciprocal", form)

    def as_monomial(self, form: Form) -> tuple[Rational, Counter[int]]:
        """A coefficient, and the power of each factor."""
        if len(form.terms) == 1 and ONE not in form.terms:
            [(node, scale)] = form.terms.items()
            return scale, self._factors.get(node) or Counter({node: 1})
        return 1, Counter({self.node_of(form): 1})

    def monomial(self, factors: Counter[int]) -> Form:
        product, so_far = None, Counter[int]()
        for node, exponent in sorted(factors.items()):
            if exponent > _HIGHEST_POWER:
                raise NoEnclosure
            factor, so_far[node] = node, exponent
            if exponent > 1:
                factor = self._number(Node("power", (node,), exponent))
                self._factors[factor] = Counter({node: exponent})
            product = factor if product is None else self._number(Node("*", (product, factor)))
            self._factors[product] = so_far.copy()
        return Form({ONE if product is None else product: 1})

    def needed_by(self, outputs: list[int], used: Mapping[str, slice] | None = None) -> set[int]:
        """For some operations, only the `used` arguments count."""
        needed, waiting = set(outputs), list(outputs)
        while waiting:
            operation, arguments, _ = self.nodes[waiting.pop()]
            if used and operation in used:
                arguments = arguments[used[operation]]
            waiting += [each for each in arguments if each not in needed]
            needed.update(arguments)
        return needed

    def _number(self, node: Node) -> int:
        number = self._numbers.setdefault(node, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(node)
        if node.operation in PARTIAL:
            self.partial.add(number)
        return number
