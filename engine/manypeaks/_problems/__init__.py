"""What is optimised: a function, its box, its goal and its constraints."""

from manypeaks._problems.box import Bound, Box, Kind, read_kind
from manypeaks._problems.objective import Objective
from manypeaks._problems.problem import BatchFunction, Goal, Problem, undefined

__all__ = [
    "BatchFunction",
    "Bound",
    "Box",
    "Goal",
    "Kind",
    "Objective",
    "Problem",
    "read_kind",
    "undefined",
]
