"""Assembles a program, folding constants and computing each repeated part once."""

from typing import Any

import numpy as np

from manypeaks._formula.folding import MOST_TERMS, exact_values, folded
from manypeaks._formula.functions import STEP_FUNCTIONS
from manypeaks._formula.program import Instruction, Program

_JUMPING = {*STEP_FUNCTIONS, "mod", "fmod", "if"}
"""Operations on which the last digit of an argument can have any effect."""
_NEARLY_WHOLE = 1e-9


class Builder:
    def __init__(self) -> None:
        self.registers: list[Any] = [None]
        self.terms = 1
        """How many numbers each point has in the results to come."""
        self._instructions: list[Instruction] = []
        self._origins: dict[int, Instruction | str] = {}
        self._seen: dict[object, int] = {}

    def constant(self, value: Any, exact: str = "") -> int:
        value = np.asarray(value)
        identity = (value.dtype.str, value.shape, value.tobytes(), exact)
        if identity not in self._seen:
            register = self._seen[identity] = len(self.registers)
            self.registers.append(value)
            if exact:
                self._origins[register] = exact
        return self._seen[identity]

    def number(self, value: float, exact: str = "") -> int:
        return self.constant(np.float64(value), exact)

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
                if operation in _JUMPING:
                    self.registers[result] = self._exactly(result)[0]
            else:
                self.registers.append(None)
                self._instructions.append(instruction)
        return self._seen[identity]

    def are_whole(self, register: int) -> Any:
        """Of a constant, as it was typed: 0.3/0.1 is whole, and 1 + 1e-17 is not."""
        value = self.registers[register]
        is_near = np.abs(value - np.round(value)) <= _NEARLY_WHOLE * np.abs(value)
        return is_near & self._exactly(register)[1] if is_near.any() else is_near

    def _exactly(self, register: int) -> tuple[Any, Any]:
        """A constant's exact values, rounded once, and which of them are whole."""
        rough = self.registers[register]
        if register not in self._origins or rough.size > MOST_TERMS:
            return rough, rough == np.round(rough)
        return exact_values(Program(self.registers, [], [register], self._origins))

    def program(self, outputs: list[int], axes: tuple[int, ...] = ()) -> Program:
        """Without the instructions that no output needs."""
        needed, kept = set(outputs), []
        for instruction in reversed(self._instructions):
            if instruction.result in needed:
                needed.update(instruction.arguments)
                kept.append(instruction)
        return Program(self.registers, kept[::-1], outputs, self._origins, axes)
