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
        self._origins: dict[int, Instruction | None] = {}
        self._seen: dict[object, int] = {}

    def constant(self, value: Any, *, is_decimal: bool = True) -> int:
        value = np.asarray(value)
        identity = (value.dtype.str, value.shape, value.tobytes(), is_decimal)
        if identity not in self._seen:
            register = self._seen[identity] = len(self.registers)
            self.registers.append(value)
            if not is_decimal:
                self._origins[register] = None
        return self._seen[identity]

    def number(self, value: float, *, is_decimal: bool = True) -> int:
        return self.constant(np.float64(value), is_decimal=is_decimal)

    def apply(self, operation: str, *arguments: int) -> int:
        identity = (operation, arguments)
        if identity not in self._seen:
            result = self._seen[identity] = len(self.registers)
            instruction = Instruction(operation, result, arguments, self.terms)
            known = [self.registers[each] for each in arguments]
            if all(value is not None for value in known):
                with np.errstate(all="ignore"):
                    self.registers.append(np.asarray(folded(operation, *known)))
                self._origins[result] = instruction
            else:
                self.registers.append(None)
                self._instructions.append(instruction)
        return self._seen[identity]

    def program(self, outputs: list[int], axes: tuple[int, ...] = ()) -> Program:
        """Without the instructions that no output needs."""
        needed, kept = set(outputs), []
        for instruction in reversed(self._instructions):
            if instruction.result in needed:
                needed.update(instruction.arguments)
                kept.append(instruction)
        return Program(self.registers, kept[::-1], outputs, self._origins, axes)
