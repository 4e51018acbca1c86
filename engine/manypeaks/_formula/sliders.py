"""The constants that are written as plain numbers, which a slider can change in the text."""

import math
import re
from typing import NamedTuple

from manypeaks._formula.formula import Formula
from manypeaks._formula.tree import Call, Number

_SIGN = re.compile(r"[-−–+]\s*$")


class Constant(NamedTuple):
    name: str
    value: float
    start: int
    end: int
    """Of the number in the text, with its sign."""

    def natural_range(self) -> tuple[float, float]:
        """From zero to twice the value, a little rounded up; about zero, it runs both ways."""
        if not self.value:
            return -1.0, 1.0
        unit = 10.0 ** math.floor(math.log10(2 * abs(self.value)))
        end = math.copysign(math.ceil(2 * abs(self.value) / unit - 1e-9) * unit, self.value)
        return min(end, 0.0), max(end, 0.0)


def plain_constants(formula: Formula) -> list[Constant]:
    constants = []
    for name, parameters, body in formula.definitions.values():
        is_negative = isinstance(body, Call) and body.operation == "negative"
        number = body.arguments[0] if isinstance(body, Call) and is_negative else body
        if parameters or not isinstance(number, Number) or not 0 <= abs(number.value) < 1e300:
            continue
        sign = _SIGN.search(formula.text, 0, number.start)
        is_plain = re.fullmatch(r"[\d.]+(?:[eE][-+]?\d+)?", formula.text[number.start : number.end])
        if is_plain and (sign is not None or not is_negative):
            value = -number.value if is_negative else number.value
            constants.append(
                Constant(name, value, sign.start() if sign else number.start, number.end)
            )
    return constants
