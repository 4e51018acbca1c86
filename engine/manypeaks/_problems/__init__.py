"""What is optimised: a function, its box, its goal and its constraints."""

from manypeaks._problems.box import Bound, Box
from manypeaks._problems.objective import Objective
from manypeaks._problems.problem import BatchFunction, Goal, Problem, undefined

__all__ = ["BatchFunction", "Bound", "Box", "Goal", "Objective", "Problem", "undefined"]
