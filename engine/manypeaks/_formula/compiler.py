"""Turn trees into a program.

The points run along the last axis of every array. Each enclosing sum adds an axis in front, along
which its index runs, so a sum over 200 variables takes as few numpy calls as one term.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial, reduce
from typing import Any

import numpy as np

from manypeaks._formula.builder import Builder
from manypeaks._formula.columns import Columns
from manypeaks._formula.functions import PAIRWISE, REDUCTIONS
from manypeaks._formula.program import POINTS, Program
from manypeaks._formula.tree import MAX_TERMS, Call, Element, Name, Node, Number, Reduction, walk

_HIGHEST_MULTIPLIED_POWER = 16
_CHAINS = {"+": ("negative", "-"), "*": ("reciprocal", "/")}


@dataclass(frozen=True)
class _Scope:
    """The sums around a node."""

    indices: Mapping[str, int] = field(default_factory=dict)
    shape: tuple[int, ...] = (1,)
    live: Any = True
    """Which terms count, where an inner sum's limits depend on an outer index."""


def compile_program(expressions: Sequence[Node], columns: Columns) -> Program:
    compiler = _Compiler(columns)
    return compiler.program([compiler.register_of(each, _Scope()) for each in expressions])


class _Compiler(Builder):
    def __init__(self, columns: Columns) -> None:
        super().__init__()
        self.columns = columns

    def register_of(self, node: Node, scope: _Scope) -> int:
        if isinstance(node, Number):
            return self.number(node.value, node.exact)
        if isinstance(node, Name):
            if node.text in scope.indices:
                return scope.indices[node.text]
            if (count := self.columns.count_named(node.text)) is not None:
                return self.number(count)
            return self._columns(self.columns.of_name(node))
        if isinstance(node, Element):
            subscripts = self._whole(node.subscript, scope)
            return self._columns(self.columns.of_element(node, subscripts, scope.live))
        if isinstance(node, Reduction):
            return self._reduction(node, scope)
        if node.operation in _CHAINS:
            return self._chain(node, scope)
        arguments = [self.register_of(each, scope) for each in node.arguments]
        if node.operation == "pow":
            return self._power(arguments[0], arguments[1], node.arguments[1])
        if node.operation in PAIRWISE:
            return reduce(partial(self.apply, node.operation), arguments)
        return self.apply(node.operation, *arguments)

    def _columns(self, columns: Any) -> int:
        rows = columns[..., 0] if np.ndim(columns) else columns
        return self.apply("variables", POINTS, self.constant(rows))

    def _chain(self, node: Call, scope: _Scope) -> int:
        marker, backward = _CHAINS[node.operation]
        result = self.register_of(node.arguments[0], scope)
        for each in node.arguments[1:]:
            if isinstance(each, Call) and each.operation == marker:
                result = self.apply(backward, result, self.register_of(each.arguments[0], scope))
            else:
                result = self.apply(node.operation, result, self.register_of(each, scope))
        return result

    def _power(self, base: int, exponent: int, written: Node) -> int:
        value = self.registers[exponent]
        if value is not None and value.ndim == 0:
            if is_whole := bool(self.are_whole(exponent)):
                exponent = self.number(value := np.round(value))
            whole = is_whole and 1 <= value <= _HIGHEST_MULTIPLIED_POWER
            if whole and self.registers[base] is not None:
                return self.apply("pow", base, exponent)
            if whole:
                return self._multiplied(base, int(value))
            if (numerator := _numerator_over_odd(written)) is not None:
                size = self.apply("pow", self.apply("abs", base), exponent)
                return self.apply("copysign", size, base) if numerator % 2 else size
        if base == self.number(math.e, "e"):
            return self.apply("exp", exponent)
        return self.apply("pow", base, exponent)

    def _multiplied(self, base: int, power: int) -> int:
        if power == 1:
            return base
        half = self._multiplied(base, power // 2)
        square = self.apply("*", half, half)
        return self.apply("*", square, base) if power % 2 else square

    def _whole(self, node: Node, scope: _Scope) -> Any:
        value = self.registers[register := self.register_of(node, scope)]
        if value is None or not np.all(self.are_whole(register) & (np.abs(value) < 1e15)):
            raise node.error("A subscript or limit must be a whole number, with no variable in it.")
        return np.round(value).astype(np.int64)

    def _reduction(self, node: Reduction, scope: _Scope) -> int:
        if node.limits:
            first, last = (self._whole(limit, scope) for limit in node.limits)
        else:
            first, last = self._widest_limits(node, scope)
        low, high = int(np.min(first)), int(np.max(last))
        if high < low:
            raise node.error(f"This {node.operation} has no terms: it runs from {low} to {high}.")
        shape = (high - low + 1, *scope.shape)
        if math.prod(shape) > MAX_TERMS:
            raise node.error(f"This {node.operation} has more than {MAX_TERMS:,} terms.")
        index = np.arange(low, high + 1).reshape(-1, *[1] * len(scope.shape))
        live = (index >= first) & (index <= last)
        outer_terms, self.terms = self.terms, math.prod(shape)
        if node.vector:
            each = Element(node.start, node.end, node.vector, node)
            bound = self._columns(self.columns.of_element(each, index, True))
        else:
            bound = self.constant(index.astype(np.float64))
        inner = _Scope({**scope.indices, node.index: bound}, shape, live & scope.live)
        terms = self.register_of(node.body, inner)
        combine, identity = REDUCTIONS[node.operation]
        # This also spreads a term that does not depend on the index along the index's axis.
        neutral = self.number(identity)
        terms = self.apply("live terms", self.constant(live), terms, neutral)
        result = self.apply(combine, terms, self.number(shape[0]))
        self.terms = outer_terms
        if node.operation == "mean":
            return self.apply("/", result, self.constant(live.sum(axis=0)))
        return result

    def _widest_limits(self, node: Reduction, scope: _Scope) -> tuple[int, int]:
        """The range of the index over which every subscript names a variable."""
        elements = [each for each in walk(node.body) if isinstance(each, Element)]
        leader = Element(node.start, node.end, node.vector, node) if node.vector else elements[0]
        index = np.array(sorted(self.columns.vector(leader)))
        trial = index.reshape(-1, *[1] * len(scope.shape))
        inner = _Scope({**scope.indices, node.index: self.constant(trial.astype(np.float64))})
        fits = np.ones(len(index), bool)
        for each in walk(node.body, into_reductions=False):
            if isinstance(each, Element) and not node.vector:
                subscripts = self._whole(each.subscript, inner) + np.zeros_like(trial)
                named = np.isin(subscripts, list(self.columns.vector(each)))
                fits &= named.reshape(len(index), -1).all(axis=1)
        if not fits.any():
            raise node.error(f"This {node.operation} needs more than {len(index)} variable(s).")
        return int(index[fits][0]), int(index[fits][-1])


def _numerator_over_odd(exponent: Node) -> int | None:
    """p, if the exponent is written ±p/q with q odd: then a negative base has a real power."""
    numbers = []
    for node in walk(exponent):
        if isinstance(node, Number) and node.value.is_integer():
            numbers.append(int(node.value))
        elif not (isinstance(node, Call) and node.operation in ("*", "reciprocal", "negative")):
            return None
    divides = any(isinstance(n, Call) and n.operation == "reciprocal" for n in walk(exponent))
    return numbers[0] if divides and len(numbers) == 2 and numbers[1] % 2 else None
