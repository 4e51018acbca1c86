"""What is optimised: a function, its box, its goal and its constraints."""

from manypeaks._problems.box import Bound, Box, Kind, read_kind
from manypeaks._problems.constraints import WithJacobian
from manypeaks._problems.data import Data
from manypeaks._problems.fit import Fit, Linearised
from manypeaks._problems.model_form import form_of
from manypeaks._problems.objective import Objective
from manypeaks._problems.problem import BatchFunction, Goal, Problem, undefined

__all__ = [
    "BatchFunction",
    "Bound",
    "Box",
    "Data",
    "Fit",
    "Goal",
    "Kind",
    "Linearised",
    "Objective",
    "Problem",
    "WithJacobian",
    "form_of",
    "read_kind",
    "undefined",
]
