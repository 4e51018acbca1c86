"""Assembles a program, folding constants and computing each repeated part once."""

from typing import Any

import numpy as np

from manypeaks._formula.folding import folded
from manypeaks._formula.program import Instruction, Program

POINTS = 0
"""The register that receives the points."""


class Builder:
    def __init__(self) -> None:
        self.registers: list[Any] = [None]
        self.terms = 1
        """How many numbers each point has in the results to come."""
        self._instructions: list[Instruction] = []
        self._seen: dict[object, int] = {}

    def constant(self, value: Any) -> int:
        value = np.asarray(value)
        identity = (value.dtype.str, value.shape, value.tobytes())
        if identity not in self._seen:
            self._seen[identity] = len(self.registers)
            self.registers.append(value)
        return self._seen[identity]

    def number(self, value: float) -> int:
        return self.constant(np.float64(value))

    def apply(self, operation: str, *arguments: int) -> int:
        identity = (operation, arguments)
        if identity not in self._seen:
            known = [self.registers[each] for each in arguments]
            if all(value is not None for value in known):
                with np.errstate(all="ignore"):
                    self._seen[identity] = self.constant(folded(operation, *known))
            else:
                result = self._seen[identity] = len(self.registers)
                self.registers.append(None)
                self._instructions.append(Instruction(operation, result, arguments, self.terms))
        return self._seen[identity]

    def program(self, outputs: list[int], axes: tuple[int, ...] = ()) -> Program:
        """Without the instructions that no output needs."""
        needed, kept = set(outputs), []
        for instruction in reversed(self._instructions):
            if instruction.result in needed:
                needed.update(instruction.arguments)
                kept.append(instruction)
        return Program(self.registers, kept[::-1], outputs, axes)
