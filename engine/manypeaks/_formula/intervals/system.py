"""A function and its constraints as one graph, with enclosures of them and their derivatives."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from manypeaks._formula.derivatives import Derivatives
from manypeaks._formula.intervals.enclosure import Enclosure
from manypeaks._formula.intervals.graph import Form, Graph, NoEnclosure, rational
from manypeaks._formula.intervals.unrolling import unrolled
from manypeaks._formula.program import Program


class IntervalSystem:
    """It raises `NoEnclosure`, here or when a part is first used, if there are no sure bounds."""

    def __init__(
        self,
        function: Derivatives,
        constraints: Sequence[Derivatives],
        fixed: Sequence[float | None],
        sign: int = 1,
    ) -> None:
        """`fixed` has each variable's value, or None if it is free. `sign` turns the function."""
        self._parts, self._sign = [function, *constraints], sign
        self._graph = graph = Graph(fixed.count(None))
        free = iter(graph.variables)
        self._variables = [next(free) if each is None else self._fixed(each) for each in fixed]
        self.equations = len(function.program.outputs) * math.prod(function.program.axes)
        """The first outputs are the function's, and the rest are the constraints' excesses."""
        self.values = Enclosure(graph, self._forms([each.program for each in self._parts]))
        if not graph.partial <= self.values.needed:  # As in log(x) - log(x), which hides a domain.
            raise NoEnclosure

    @cached_property
    def gradients(self) -> Enclosure:
        """Of each output in turn."""
        return Enclosure(self._graph, self._forms([each.first_program for each in self._parts]))

    @cached_property
    def hessian(self) -> Enclosure:
        return Enclosure(self._graph, self._forms([self._parts[0].second_program]))

    def _forms(self, programs: list[Program]) -> list[Form]:
        first, *others = (unrolled(each, self._graph, self._variables) for each in programs)
        return [form.scaled(self._sign) for form in first] + [
            form for each in others for form in each
        ]

    def _fixed(self, value: float) -> Form:
        is_exact = Fraction(repr(value)) == Fraction(value)
        return rational(Fraction(value)) if is_exact else self._graph.rounded(value)
