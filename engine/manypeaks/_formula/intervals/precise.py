"""A graph's outputs at one point, to hundreds of bits. Arb is loaded only when that is needed."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._formula.intervals.arithmetic import Interval
from manypeaks._formula.intervals.graph import Constant, Graph

USED_ARGUMENTS = {"hole": slice(1), "real power": slice(2)}
"""The others only serve enclosures in floats."""

_LEAST_BITS, _MOST_BITS = 200, 2400


class Precise:
    def __init__(self, graph: Graph, outputs: list[int]) -> None:
        self._graph, self._outputs = graph, outputs
        self.nodes = graph.needed_by(outputs, USED_ARGUMENTS)

    @cached_property
    def bits(self) -> int:
        """Numbers that agree so far count as equal: 60 digits beyond those of any constant."""
        numbers = [0]
        for operation, _, parameter in map(self._graph.nodes.__getitem__, self.nodes):
            if operation in ("sum", "constant"):
                numbers += parameter if operation == "sum" else [parameter.exact]
        ratios = (each.as_integer_ratio() for each in numbers if not isinstance(each, str | None))
        return min(
            _LEAST_BITS + max(max(map(abs, each)).bit_length() for each in ratios), _MOST_BITS
        )

    def __call__(self, point: Sequence[Any], pinned: Mapping[int, int] | None = None) -> list[Any]:
        """In the precision that is set.

        A `pinned` node passes on the value given for it, and how far it is from that is one more
        output. So a point near an edge is evaluated as if it lay on it.
        """
        from manypeaks._formula.intervals import balls

        held: dict[int, Any] = {}
        gaps, pinned = {}, pinned or {}
        for number, operation, arguments, parameters in self._steps:
            values = [held[each] for each in arguments]
            if operation == "variable":
                value = point[number]
            elif operation == "constant":
                value = _constant(*parameters)
            elif operation == "sum":
                value = sum(map(lambda a, b: a * b, values, parameters), parameters[-1])
            elif operation in balls.CHOICES:
                value = balls.CHOICES[operation](*values)
            elif all(map(balls.is_defined, values)):
                value = balls.FUNCTIONS[operation](*values, *parameters)
            else:
                value = balls.NAN
            if number in pinned:
                gaps[number], value = value - pinned[number], balls.exact(pinned[number])
            held[number] = value
        return [held[each] for each in self._outputs] + list(gaps.values())

    def enclosures(self, points: Floats) -> Interval:
        """From (variables, points) to (outputs, points); NaN where it is undefined."""
        from manypeaks._formula.intervals import balls

        with balls.precision(self.bits):
            table = [
                list(map(balls.bounds, self(list(map(balls.ball, point)))))
                for point in points.T.tolist()
            ]
        return Interval(*np.reshape(table, (-1, len(self._outputs), 2)).T)

    def differences(self, points: Floats) -> Interval:
        """Of the first output: at each of the (variables, points), less at the first of them."""
        from manypeaks._formula.intervals import balls

        with balls.precision(self.bits):
            values = [self(list(map(balls.ball, point)))[0] for point in points.T.tolist()]
            return Interval(*np.array([balls.bounds(each - values[0]) for each in values]).T)

    @cached_property
    def _steps(self) -> list[tuple[int, str, tuple[int, ...], list[Any]]]:
        from manypeaks._formula.intervals.balls import exact

        steps = []
        for number in sorted(self.nodes):
            operation, arguments, parameter = self._graph.nodes[number]
            parameters = [] if parameter is None else [parameter]
            if operation != "constant":
                parameters = list(map(exact, parameter if operation == "sum" else parameters))
            used = USED_ARGUMENTS.get(operation, slice(None))
            steps.append((number, operation, arguments[used], parameters))
        return steps


def constant_value(graph: Graph, node: int) -> tuple[float, bool]:
    """The nearest float, or NaN; and whether it is a whole number."""
    from manypeaks._formula.intervals import balls

    precise = Precise(graph, [node])
    for bits in (precise.bits, _MOST_BITS):  # What looks whole gets a second look, as tanh(100).
        with balls.precision(bits):
            value = balls.ball(balls.snapped(precise([])[0]))
            if not value.is_integer():
                break
    return (float(value) if value.is_finite() else math.nan), value.is_integer()


def _constant(constant: Constant) -> Any:
    from manypeaks._formula.intervals.balls import ball, exact

    if constant.exact is None:
        return ball(constant.low).union(constant.high)
    if isinstance(constant.exact, str):
        return ball.pi() if constant.exact == "pi" else ball.const_e()
    return exact(constant.exact)
