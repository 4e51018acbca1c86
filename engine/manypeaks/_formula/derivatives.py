"""Exact derivatives: a program is differentiated, in forward mode, into another program.

The derivatives along all the variables share one new axis, so there are only a few instructions
for each of the original's. At a kink the result is one of the two slopes, or lies between them.
"""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._formula.builder import Builder
from manypeaks._formula.functions import STEP_FUNCTIONS
from manypeaks._formula.program import POINTS, Instruction, Program
from manypeaks._formula.special import HIGHEST_ORDER

_STEP = 2.0**-11


@dataclass(frozen=True)
class _Term:
    """A register, with operators, so that the rules read as formulas."""

    builder: Builder
    register: int

    def of(self, operation: str, *others: "_Term | float") -> "_Term":
        registers = [self.like(each).register for each in others]
        return _Term(self.builder, self.builder.apply(operation, self.register, *registers))

    def like(self, other: "_Term | float") -> "_Term":
        return other if isinstance(other, _Term) else self.constant(np.float64(other))

    def constant(self, value: Any) -> "_Term":
        return _Term(self.builder, self.builder.constant(value))

    def __add__(self, other: "_Term | float") -> "_Term":
        return self.of("+", other)

    def __sub__(self, other: "_Term | float") -> "_Term":
        return self.of("-", other)

    def __rsub__(self, other: float) -> "_Term":
        return self.like(other) - self

    def __mul__(self, other: "_Term | float") -> "_Term":
        return self.of("*", other)

    def __truediv__(self, other: "_Term | float") -> "_Term":
        return self.of("/", other)

    def __rtruediv__(self, other: float) -> "_Term":
        return self.like(other) / self

    def __neg__(self) -> "_Term":
        return self.of("negative")


def _pi(x: _Term) -> _Term:
    return _Term(x.builder, x.builder.number(math.pi, "pi"))


def _bell(x: _Term) -> _Term:
    return (-(x * x)).of("exp") * 2 / _pi(x).of("sqrt")


def _difference(function: Callable[[_Term], _Term], x: _Term) -> _Term:
    """Where there is no closed form, as along a Bessel function's order: to about twelve digits."""
    near, far = (function(x + step) - function(x - step) for step in (_STEP, 2 * _STEP))
    return ((near * 8 - far) / (12 * _STEP)).of("estimate")


def _along_first(operation: str, a: _Term, b: _Term, _y: _Term) -> _Term:
    return _difference(lambda near: near.of(operation, b), a)


def _along_second(operation: str, a: _Term, b: _Term, _y: _Term) -> _Term:
    return _difference(lambda near: a.of(operation, near), b)


def _by_orders(operation: str, lower: float, higher: float, n: _Term, x: _Term, _y: _Term) -> _Term:
    return (n - 1).of(operation, x) * lower + (n + 1).of(operation, x) * higher


def _spherical(operation: str, n: _Term, x: _Term, y: _Term) -> _Term:
    """This recurrence does not divide by x. The absolute value keeps order 0 defined."""
    lower, higher = ((n - 1).of("abs").of(operation, x), (n + 1).of(operation, x))
    return (n * lower - (n + 1) * higher) / (n * 2 + 1)


def _legendre(n: _Term, x: _Term, y: _Term) -> _Term:
    """For one whole degree, it is the sum of (2k + 1) P(k, x) over k = n - 1, n - 3 and so on."""
    degree = n.builder.registers[n.register]
    if degree is None or degree.ndim or degree not in range(1, HIGHEST_ORDER + 1):
        return _along_second("eval_legendre", n, x, y)
    lower = range(int(degree) - 1, -1, -2)
    return _total([n.like(k).of("eval_legendre", x) * (2 * k + 1) for k in lower])


def _elliptic_root(angle: _Term, m: _Term) -> _Term:
    return (1 - m * angle.of("sin").of("square")).of("sqrt")


_SLOPES: dict[str, Callable[[_Term, _Term], _Term]] = {
    "sin": lambda x, y: x.of("cos"),
    "cos": lambda x, y: -x.of("sin"),
    "tan": lambda x, y: y * y + 1,
    "sec": lambda x, y: y * x.of("tan"),
    "csc": lambda x, y: -(y * x.of("cot")),
    "cot": lambda x, y: -(y * y + 1),
    "sinh": lambda x, y: x.of("cosh"),
    "cosh": lambda x, y: x.of("sinh"),
    "tanh": lambda x, y: x.of("sech").of("square"),
    "sech": lambda x, y: -(y * x.of("tanh")),
    "csch": lambda x, y: -(y * x.of("coth")),
    "coth": lambda x, y: -x.of("csch").of("square"),
    "asin": lambda x, y: 1 / (1 - x * x).of("sqrt"),
    "acos": lambda x, y: -1 / (1 - x * x).of("sqrt"),
    "atan": lambda x, y: 1 / (x * x + 1),
    "asec": lambda x, y: 1 / (x.of("abs") * (x * x - 1).of("sqrt")),
    "acsc": lambda x, y: -1 / (x.of("abs") * (x * x - 1).of("sqrt")),
    "acot": lambda x, y: -1 / (x * x + 1),
    "asinh": lambda x, y: 1 / x.of("hypot", 1),
    "acosh": lambda x, y: 1 / (x * x - 1).of("sqrt"),
    "atanh": lambda x, y: 1 / (1 - x * x),
    "asech": lambda x, y: -1 / (x * (1 - x * x).of("sqrt")),
    "acsch": lambda x, y: -1 / (x.of("abs") * x.of("hypot", 1)),
    "acoth": lambda x, y: 1 / (1 - x * x),
    "exp": lambda x, y: y,
    "expm1": lambda x, y: x.of("exp"),
    "log": lambda x, y: 1 / x,
    "log2": lambda x, y: 1 / (x * x.like(2).of("log")),
    "log10": lambda x, y: 1 / (x * x.like(10).of("log")),
    "log1p": lambda x, y: 1 / (x + 1),
    "sqrt": lambda x, y: 0.5 / y,
    "cbrt": lambda x, y: 1 / (y * y * 3),
    "square": lambda x, y: x * 2,
    "abs": lambda x, y: x.of("sign"),
    "radians": lambda x, y: x.like(1).of("radians"),
    "degrees": lambda x, y: x.like(1).of("degrees"),
    "erf": lambda x, y: _bell(x),
    "erfc": lambda x, y: -_bell(x),
    "gamma": lambda x, y: y * x.of("polygamma", 0),
    "factorial": lambda x, y: y * (x + 1).of("polygamma", 0),
    "lgamma": lambda x, y: x.of("polygamma", 0),
    "digamma": lambda x, y: x.of("polygamma", 1),
    "airy 0": lambda x, y: x.of("airy 1"),
    "airy 1": lambda x, y: x * x.of("airy 0"),
    "airy 2": lambda x, y: x.of("airy 3"),
    "airy 3": lambda x, y: x * x.of("airy 2"),
    "ellipk": lambda x, y: (x.of("ellipe") / (1 - x) - y) / (x * 2),
    "ellipe": lambda x, y: (y - x.of("ellipk")) / (x * 2),
    "erfinv": lambda x, y: 1 / _bell(y),
    "erfcinv": lambda x, y: -1 / _bell(y),
    "erfcx": lambda x, y: x * y * 2 - _bell(x.like(0)),
    "ndtri": lambda x, y: (y * y / 2).of("exp") * (_pi(x) * 2).of("sqrt"),
    "zeta": lambda x, y: _difference(lambda near: near.of("zeta"), x),
    "expi": lambda x, y: x.of("exp") / x,
    "exp1": lambda x, y: -((-x).of("exp") / x),
    "sine integral": lambda x, y: x.like(0).of("spherical_jn", x),
    "cosine integral": lambda x, y: x.of("cos") / x,
    "fresnel s": lambda x, y: (x * x * _pi(x) / 2).of("sin"),
    "fresnel c": lambda x, y: (x * x * _pi(x) / 2).of("cos"),
}
"""The derivative of y = f(x)."""

_Partial = Callable[[_Term, _Term, _Term], _Term]
_PARTIALS: dict[str, tuple[_Partial, _Partial]] = {
    "*": (lambda a, b, y: b, lambda a, b, y: a),
    "pow": (lambda a, b, y: b * a.of("pow", b - 1), lambda a, b, y: y * a.of("log")),
    "root": (lambda a, b, y: y / (a * b), lambda a, b, y: -(y * a.of("abs").of("log") / (b * b))),
    "log to base": (lambda a, b, y: 1 / (a * b.of("log")), lambda a, b, y: -y / (b * b.of("log"))),
    "atan2": (lambda a, b, y: b / (a * a + b * b), lambda a, b, y: -a / (a * a + b * b)),
    "hypot": (lambda a, b, y: a / y, lambda a, b, y: b / y),
    "mod": (lambda a, b, y: a.like(1), lambda a, b, y: -(a / b).of("floor")),
    "fmod": (lambda a, b, y: a.like(1), lambda a, b, y: -(a / b).of("trunc")),
    "copysign": (lambda a, b, y: a.of("sign") * b.of("sign"), lambda a, b, y: a.like(0)),
    "polygamma": (lambda a, b, y: a.of("polygamma", b + 1), lambda a, b, y: a.like(0)),
    "lambertw": (lambda a, b, y: (-y).of("exp") / (y + 1), lambda a, b, y: a.like(0)),
    "beta": (
        lambda a, b, y: y * (a.of("digamma") - (a + b).of("digamma")),
        lambda a, b, y: y * (b.of("digamma") - (a + b).of("digamma")),
    ),
    "ellipkinc": (lambda a, b, y: 1 / _elliptic_root(a, b), partial(_along_second, "ellipkinc")),
    "ellipeinc": (lambda a, b, y: _elliptic_root(a, b), partial(_along_second, "ellipeinc")),
    "binom": (partial(_along_first, "binom"), partial(_along_second, "binom")),
    "eval_legendre": (partial(_along_first, "eval_legendre"), _legendre),
    **{
        name: (lambda a, b, y: a.like(0), partial(_spherical, name))
        for name in ("spherical_jn", "spherical_yn")
    },
    **{
        name: (partial(_along_first, name), partial(_by_orders, name, lower / 2, higher / 2))
        for name, lower, higher in (("jv", 1, -1), ("yv", 1, -1), ("iv", 1, 1), ("kv", -1, -1))
    },
}
"""The partial derivatives of y = f(a, b)."""


class Derivatives:
    """Of each output, along the `free` ones of so many variables. They are compiled when needed."""

    def __init__(self, program: Program, variables: int, free: Sequence[int]) -> None:
        self.program, self._variables, self._free = program, variables, free

    @functools.cached_property
    def first_program(self) -> Program:
        return differentiated(self.program, self._variables, self._free)

    @functools.cached_property
    def second_program(self) -> Program:
        return differentiated(self.first_program, self._variables, self._free)

    def first(self, points: Floats) -> Floats:
        """(S, outputs, D)."""
        return self.first_program.table(points)

    def second(self, points: Floats) -> Floats:
        """(S, outputs, D, D)."""
        return self.second_program.table(points)


class Gradient(Derivatives):
    """The slopes of one output as a system of equations, whose own slopes are the Hessian."""

    def __init__(self, of: Derivatives) -> None:
        super().__init__(of.first_program, of._variables, of._free)
        self.function = of.program

    def first(self, points: Floats) -> Floats:
        return super().first(points)[:, 0]


def differentiated(program: Program, variables: int, free: Sequence[int]) -> Program:
    return _Differentiator(program, np.eye(variables)[:, free]).program()


class _Differentiator:
    """A derivative of None is zero."""

    def __init__(self, source: Program, seeds: Any) -> None:
        self._source, self._seeds = source, seeds
        self._builder = Builder()
        self._points = _Term(self._builder, POINTS)
        self._zero = self._points.like(0)
        self._values: dict[int, _Term] = {}
        self._derivatives: dict[int, _Term | None] = {}

    def program(self) -> Program:
        count = self._seeds.shape[1]
        for register in self._source.origins:  # In order, so that a long sum is no deep recursion.
            self._value(register)
        for instruction in self._source.instructions:
            self._builder.terms = instruction.size * count
            pair = self._differentiate(instruction)
            self._values[instruction.result], self._derivatives[instruction.result] = pair
        outputs = [self._derivatives.get(each) or self._zero for each in self._source.outputs]
        axes = (*self._source.axes, count)
        return self._builder.program([each.register for each in outputs], axes)

    def _value(self, register: int) -> _Term:
        if register in self._values:
            return self._values[register]
        origin = self._source.origins.get(register, "")
        if not isinstance(origin, str):
            first, *others = map(self._value, origin.arguments)
            self._values[register] = first.of(origin.operation, *others)
            return self._values[register]
        constant = self._source.registers[register]
        constant = np.expand_dims(constant, -2) if constant.ndim else constant
        return _Term(self._builder, self._builder.constant(constant, origin))

    def _differentiate(self, instruction: Instruction) -> tuple[_Term, _Term | None]:
        operation, registers = instruction.operation, instruction.arguments
        if operation == "variables":
            rows = self._source.registers[registers[1]]
            seed = self._seeds[rows].reshape(*rows.shape, *[1] * len(self._source.axes), -1, 1)
            value = self._points.of(operation, self._points.constant(rows))
            return value, self._points.constant(seed) if seed.any() else None
        arguments = [self._value(each) for each in registers]
        changes = [self._derivatives.get(each) for each in registers]
        value = arguments[0].of(operation, *arguments[1:])
        if operation in STEP_FUNCTIONS or not any(changes):
            return value, None
        return value, self._rule(operation, value, arguments, changes)

    def _rule(
        self, operation: str, y: _Term, arguments: list[_Term], changes: list[_Term | None]
    ) -> _Term | None:
        a, b, c = (*arguments, y, y)[:3]
        da, db, dc = (each or self._zero for each in (*changes, None, None)[:3])
        if operation in _SLOPES:
            return _SLOPES[operation](a, y) * da
        if operation == "*" and a == b:
            return a * 2 * da
        if operation in _PARTIALS:
            pairs = zip(_PARTIALS[operation], changes, strict=True)
            return _total([slope(a, b, y) * change for slope, change in pairs if change])
        match operation:
            case "+":
                return _total([each for each in changes if each])
            case "-":
                return (da - db if changes[0] else -db) if changes[1] else da
            case "/":
                return _total([da] * bool(changes[0]) + [-y * db] * bool(changes[1])) / b
            case "negative" | "sum" | "some terms" | "estimate":
                return da.of(operation, *arguments[1:])
            case "strictly":
                return da
            case "if":
                return a.of("if", db, dc) if any(changes[1:]) else None
            case "live terms":
                return a.of(operation, db, 0)
            case "min" | "either":
                return a.of("<=", b).of("if", da, db)
            case "max":
                return a.of(">=", b).of("if", da, db)
            case "clip":
                return a.of("max", b).of(">", c).of("if", dc, a.of("<", b).of("if", db, da))
        assert operation == "prod", operation
        return _of_product(a, da, int(self._builder.registers[b.register]))


def _total(terms: list[_Term]) -> _Term:
    return functools.reduce(_Term.__add__, terms)


def _of_product(terms: _Term, changes: _Term, count: int) -> _Term:
    """By halves, since dividing the product by each term would fail where one is zero."""

    def part(first: int, length: int) -> tuple[_Term, _Term]:
        return terms.of("some terms", first, length), changes.of("some terms", first, length)

    def times(one: tuple[_Term, _Term], other: tuple[_Term, _Term]) -> tuple[_Term, _Term]:
        return one[0] * other[0], one[1] * other[0] + one[0] * other[1]

    left_over = []
    while count > 1:
        count, is_odd = divmod(count, 2)
        left_over += [part(2 * count, 1)] if is_odd else []
        terms, changes = times(part(0, count), part(count, count))
    return functools.reduce(times, left_over, (terms, changes))[1].of("sum", 1)
