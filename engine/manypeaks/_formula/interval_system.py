"""A function and its constraints as one graph, with enclosures of them and their derivatives."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from manypeaks._formula.derivatives import Derivatives, Gradient
from manypeaks._formula.intervals.enclosure import Enclosure
from manypeaks._formula.intervals.graph import Form, Graph, NoEnclosure, rational
from manypeaks._formula.intervals.holes import Holes
from manypeaks._formula.intervals.precise import Precise
from manypeaks._formula.intervals.unrolling import Rules, unrolled
from manypeaks._formula.program import Program

_MOST_TYPED_DIGITS = 12
"""A fixed variable with more digits stands for any number that rounds to it, such as π."""


class IntervalSystem:
    """It raises `NoEnclosure`, here or when a part is first used, if there are no sure bounds.

    The outputs are the function's, the residuals of the equalities, and the inequalities' excesses.
    """

    def __init__(
        self,
        function: Derivatives,
        inequalities: Sequence[Derivatives],
        fixed: Sequence[float | None],
        sign: int = 1,
        equalities: Sequence[Derivatives] = (),
    ) -> None:
        """`fixed` has each variable's value, or None if it is free. `sign` turns the function."""
        self._parts, self._sign = [function, *equalities, *inequalities], sign
        self._graph = graph = Graph(fixed.count(None))
        free, self._holes = iter(graph.variables), Holes(graph)
        self._variables = [next(free) if each is None else self._fixed(each) for each in fixed]
        self.results = len(function.program.outputs) * math.prod(function.program.axes)
        self.equations = self.results + sum(len(each.program.outputs) for each in equalities)
        """How many outputs are the function's, and how many come before the inequalities."""
        forms = self._forms([each.program for each in self._parts], self._holes)
        self.potential: Precise | None = None
        """For stationary points, the function whose gradient the results are."""
        if isinstance(function, Gradient):
            [potential] = unrolled(function.function, Rules(graph), self._variables)
            self.potential = Precise(graph, [graph.node_of(potential)])
            forms[0] = graph.call("given", forms[0], potential)
        self.values = Enclosure(graph, forms)
        if not graph.partial <= self.values.needed:  # As in log(x) - log(x), which hides a domain.
            raise NoEnclosure

    @cached_property
    def gradients(self) -> Enclosure:
        """Of each output in turn."""
        holes = self._holes if self._holes.count else None
        return Enclosure(
            self._graph, self._forms([each.first_program for each in self._parts], holes)
        )

    @cached_property
    def hessians(self) -> Enclosure:
        return Enclosure(self._graph, self._forms([each.second_program for each in self._parts]))

    def _forms(self, programs: list[Program], holes: Holes | None = None) -> list[Form]:
        rules = Rules(self._graph, holes)
        first, *others = (unrolled(each, rules, self._variables) for each in programs)
        return [form.scaled(self._sign) for form in first] + [
            form for each in others for form in each
        ]

    def _fixed(self, value: float) -> Form:
        typed = f"{value:.{_MOST_TYPED_DIGITS}g}"
        if float(typed) == value or (value % 1 == 0 and abs(value) <= 2**53):
            return rational(Fraction(typed if float(typed) == value else value))
        return self._graph.rounded(value)
