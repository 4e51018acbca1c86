"""A compiled formula: a flat list of numpy calls on whole columns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._formula.functions import OPERATIONS, Operation

POINTS = 0
"""The register that receives the points."""

_NUMBERS_AT_ONCE = 4_000_000


class Instruction(NamedTuple):
    operation: str
    result: int
    arguments: tuple[int, ...]
    """The registers of its one to three arguments."""
    size: int
    """The most numbers that its result has for each point."""


@dataclass(frozen=True, eq=False)
class Program:
    """Maps (S, variables) to (S,), or to (S, E) if there are several outputs."""

    registers: list[Any]
    """Constants in place. Register 0 receives the points, one variable a row."""
    instructions: list[Instruction]
    outputs: list[int]
    origins: dict[int, Instruction | str]
    """What each rounded constant is exactly: the result of folding, or a number such as "pi"."""
    axes: tuple[int, ...] = ()
    """Of a program of derivatives: the lengths of their axes, which come before the points'."""

    def __call__(self, points: Floats) -> Floats:
        results = self.table(points)
        return results[:, 0] if len(self.outputs) == 1 else results

    def table(self, points: Floats) -> Floats:
        """(S, outputs, *axes)."""
        results = np.empty((len(points), len(self.outputs), *self.axes))
        by_output = results.transpose(*range(1, results.ndim), 0)
        rows = self.most_rows
        with np.errstate(all="ignore"):
            for start in range(0, len(points), rows):
                self._run(points[start : start + rows], by_output[..., start : start + rows])
        return results

    def underflows(self, points: Floats) -> bool:
        try:
            with np.errstate(all="ignore", under="raise"):
                self._run(points, np.empty((len(self.outputs), *self.axes, len(points))))
        except FloatingPointError:
            return True
        return False

    @cached_property
    def most_rows(self) -> int:
        """How many points can be worked on at once, in a bounded memory."""
        return max(1, _NUMBERS_AT_ONCE // (1 + sum(each.size for each in self.instructions)))

    def by_variable(self, points: Floats) -> Floats:
        """The points as register 0 holds them."""
        columns = np.ascontiguousarray(points.T, dtype=np.float64)
        return columns.reshape(len(columns), *[1] * len(self.axes), len(points))

    @cached_property
    def _calls(self) -> list[tuple[Operation, int, int, int | None, int | None]]:
        """The instructions in the form that is quickest to run."""
        calls = []
        for operation, result, (first, *others), _ in self.instructions:
            second, third = (*others, None, None)[:2]
            calls.append((OPERATIONS[operation], result, first, second, third))
        return calls

    def _run(self, points: Floats, results: Floats) -> None:
        held = self.registers.copy()
        held[0] = self.by_variable(points)
        for operation, result, first, second, third in self._calls:
            if second is None:
                held[result] = operation(held[first])
            elif third is None:
                held[result] = operation(held[first], held[second])
            else:
                held[result] = operation(held[first], held[second], held[third])
        for row, output in enumerate(self.outputs):
            results[row] = held[output]
