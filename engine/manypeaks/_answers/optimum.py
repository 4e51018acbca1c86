"""What a check establishes about one point."""

from dataclasses import dataclass

from manypeaks._arrays import Floats

UNCHECKED, NOT_ISOLATED, UNBOUNDED = "unchecked", "not isolated", "runs off to infinity"
"""The notes of the table."""


@dataclass(eq=False)
class Optimum:
    """In the user's units, with the value that is minimised, or the size of a root's residual."""

    point: Floats
    value: float
    margin: float
    """How far the value may be from the true one, through noise and the rounding of the point."""
    extent: Floats
    """How far the point may be from the true one, in each variable."""
    note: str = ""
    is_soft: bool = False
    """Whether it curves less than a parabola in some direction."""
    valley: Floats | None = None
    """If it lies in one, where searches stall: steps along and across it."""
    is_level: bool = False
    """Whether it does not change at all in some direction."""
    is_coarse: bool = False
    """Whether it was judged from the points in hand, and not polished."""
