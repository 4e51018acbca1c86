"""What a check establishes about one point."""

import math
from dataclasses import dataclass
from enum import Enum, auto

from manypeaks._arrays import Floats
from manypeaks._formula import Approach

UNCHECKED, NOT_ISOLATED, UNBOUNDED = "unchecked", "not isolated", "runs off to infinity"
APPROACHED = "only approached"
"""The notes of the table."""


class Outcome(Enum):
    """Only evidence refutes. A check that does not converge, or lacks budget, is undecided."""

    CONFIRMED = auto()
    REFUTED = auto()
    UNDECIDED = auto()


@dataclass(eq=False)
class Optimum:
    """In the user's units, with the value that is minimised, or the size of a root's residual."""

    point: Floats
    value: float
    margin: float
    """How far the value may be from the true optimum's: noise, and what polishing could still gain.
    It is infinite for a root, whose residual is no reason to prefer another; and zero for an
    undecided point whose residual is still too large for it to be listed."""
    extent: Floats
    """How far the point may be from the true one, in each variable."""
    note: str = ""
    is_coarse: bool = False
    """Whether it was judged as the search left it, and not polished."""
    approach: Approach | None = None
    """If its value is only a limit: towards what."""

    @property
    def outcome(self) -> Outcome:
        if self.note == UNCHECKED:
            return Outcome.UNDECIDED
        return Outcome.REFUTED if self.value == math.inf else Outcome.CONFIRMED

    @classmethod
    def undecided(cls, point: Floats, value: float, margin: float = 0.0) -> "Optimum":
        return cls(point, value, margin, 0 * point, UNCHECKED)

    @classmethod
    def refuted(cls, point: Floats) -> "Optimum":
        return cls(point, math.inf, 0.0, 0 * point)
