"""How a problem is to be searched."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from manypeaks._errors import InputError
from manypeaks._limits import MAX_BUDGET
from manypeaks._methods import DEFAULT_METHOD, method_name
from manypeaks._runs.starts import Starts

Keep = Literal["global", "all"]


@dataclass(frozen=True)
class Plan:
    method: str = DEFAULT_METHOD
    options: Mapping[str, object] = field(default_factory=dict)
    keep: Keep = "global"
    budget: int | None = None
    """The most points evaluated. None lets the method decide."""
    tol: float | None = None
    """How far from the best an optimum is still global. None derives it from the function."""
    clean_up: bool = True
    """Whether the method's answer is polished, checked and merged. Off, it stands as published."""
    starts: Starts | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "method", method_name(self.method))
        if not isinstance(self.options, Mapping):
            raise InputError("The options must be a dictionary of the method's settings.")
        if self.keep not in get_args(Keep):
            raise InputError(f"keep must be global or all, not {self.keep!r}.")
        if self.budget is not None:
            object.__setattr__(self, "budget", checked_budget(self.budget))
        if self.tol is not None and not (_is_number(self.tol) and self.tol >= 0):
            raise InputError(f"The tolerance must be a number, zero or more, not {self.tol!r}.")


def checked_budget(budget: float) -> int:
    if not (_is_number(budget) and 1 <= budget <= MAX_BUDGET and budget == int(budget)):
        raise InputError(
            f"The budget must be a whole number from 1 to {MAX_BUDGET:,}, not {budget!r}."
        )
    return int(budget)


def _is_number(value: object) -> bool:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return False
    return isinstance(value, int) or math.isfinite(value)
