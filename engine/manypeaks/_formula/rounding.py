"""A bound on a formula's rounding error, by running error analysis (Higham, Accuracy and Stability
of Numerical Algorithms, 2002, section 3.3).

Each operation adds its own rounding to what it inherits from its arguments. What it inherits is
found by moving each argument by its error, so that special functions need no rule of their own.
A jump is part of the function, and is never counted as an error.
"""

import sys
from typing import Any

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._formula.functions import OPERATIONS, STEP_FUNCTIONS
from manypeaks._formula.program import Program

_OWN_ERROR = 2 * sys.float_info.epsilon
"""Of an operation's result. Arithmetic is four times better, and library functions about so."""
_WITH_JUMPS = {"mod", "fmod", "atan2", "acot", "copysign"}


@np.errstate(all="ignore")
def rounding_errors(program: Program, point: Floats, errors: Floats) -> Floats:
    """Of each result, at one point whose variables have these errors."""
    held = program.registers.copy()
    held[0] = program.by_variable(point[None])
    bounds: dict[int, Any] = {0: program.by_variable(errors[None])}
    for operation, result, registers, _ in program.instructions:
        arguments = [held[each] for each in registers]
        held[result] = value = OPERATIONS[operation](*arguments)
        if operation not in STEP_FUNCTIONS:
            bounds[result] = _OWN_ERROR * np.abs(value)
            for place, register in enumerate(registers):
                if register in bounds:
                    inherited = _inherited(operation, arguments, place, bounds[register], value)
                    bounds[result] = bounds[result] + inherited
    table = np.empty((len(program.outputs), *program.axes, 1))
    for row, output in enumerate(program.outputs):
        table[row] = bounds.get(output, 0)
    return np.nan_to_num(table.ravel(), posinf=0)


def _inherited(operation: str, arguments: list[Any], place: int, error: Any, value: Any) -> Any:
    if operation in ("+", "-", "negative", "abs"):
        return error
    if operation == "*":
        return (np.abs(arguments[1 - place]) + error * (arguments[0] is arguments[1])) * error
    if operation in ("variables", "sum", "some terms"):
        return OPERATIONS[operation](error, *arguments[1:])
    if place == 0 and operation == "if":
        return 0
    outwards, changes = np.copysign(error, arguments[place]), []
    for moved in (arguments[place] + outwards, arguments[place] - outwards):
        others = [*arguments[:place], moved, *arguments[place + 1 :]]
        changes.append(np.abs(OPERATIONS[operation](*others) - value))
    change = (np.fmin if operation in _WITH_JUMPS else np.fmax)(*changes)
    return np.where(change < np.inf, change, 0)
