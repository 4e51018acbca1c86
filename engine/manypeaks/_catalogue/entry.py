"""One test function, and what is known of its optima."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._errors import InputError
from manypeaks._limits import MAX_VARIABLES
from manypeaks._problems import BatchFunction, Box, Goal, Problem

if TYPE_CHECKING:
    from scipy.spatial import KDTree

ANY_DIMENSION = range(1, MAX_VARIABLES + 1)
TWO_OR_MORE = ANY_DIMENSION[1:]
MOST_LISTED = 50_000
"""Past this many global optima, only their number is given."""

Answer = tuple[float, int, Floats | None]
"""The best value, the number of global optima, and where they are."""


def usual_budget(dimension: int) -> int:
    """Wehr and Saleska's budget, which is the competition's from its problem 6 on."""
    return 200_000 if dimension <= 2 else 400_000


@dataclass(frozen=True)
class Known:
    """The global optima. No method ever sees this."""

    best: float
    count: int
    points: Floats | None
    """(count, variables) in the problem's units; None if there are too many to list."""
    radius: float
    """Points closer than this are the same optimum."""
    budget: int
    """The evaluations that the function's own benchmark allows."""

    def count_among(self, points: Floats, values: Floats) -> int:
        """How many of them a list of distinct optima holds, to within 1e-4 in value."""
        reached = points[np.abs(values - self.best) <= 1e-4]
        if self.points is None or not len(reached):
            return min(len(reached), self.count)
        return len(np.unique(self._tree.query(reached)[1]))

    @cached_property
    def _tree(self) -> "KDTree":
        from scipy.spatial import KDTree

        assert self.points is not None
        return KDTree(self.points)


@dataclass(frozen=True)
class Entry:
    name: str
    title: str
    family: str
    description: str
    dimensions: Sequence[int]
    """The numbers of variables allowed, in order: a range, or a tuple that may have gaps."""
    default_dimension: int
    goal: Goal
    domain: tuple[tuple[float, float], ...]
    """One interval for all variables, or one for each."""
    function: Callable[[int], BatchFunction]
    answer: Callable[[int], Answer]
    radius: float = 0.01
    budget: Callable[[int], int] = usual_budget
    leading: Callable[[int], Floats] | None = None
    """The few best optima, local ones included, for Shir's maximum peak ratio."""
    instance: "Callable[[int], Entry] | None" = None
    """Another of its kind for each seed, so that no benchmark run meets one that was tuned on."""

    @property
    def dimensions_in_words(self) -> str:
        if len(self.dimensions) == 1:
            return str(self.dimensions[0])
        if isinstance(self.dimensions, range):
            return f"{self.dimensions[0]} to {self.dimensions[-1]}"
        return f"{', '.join(map(str, self.dimensions[:-1]))} or {self.dimensions[-1]}"

    def box(self, dimension: int | None = None) -> Box:
        dimension = self._checked(dimension)
        names = "xy" if dimension <= 2 else [f"x{index + 1}" for index in range(dimension)]
        intervals = itertools.cycle(self.domain)
        return Box((name, *next(intervals)) for name in names[:dimension])

    def problem(self, dimension: int | None = None) -> Problem:
        box = self.box(dimension)
        return Problem(self.function(len(box.names)), box, self.goal, title=self.title)

    def known(self, dimension: int | None = None) -> Known:
        dimension = self._checked(dimension)
        return Known(*self.answer(dimension), self.radius, self.budget(dimension))

    def _checked(self, dimension: int | None) -> int:
        if dimension is None:
            return self.default_dimension
        if dimension not in self.dimensions:
            noun = "variable" if self.dimensions[-1] == 1 else "variables"
            raise InputError(
                f"The problem {self.name} has {self.dimensions_in_words} {noun}, not {dimension}."
            )
        return dimension


def listed(best: float, points: Floats | Sequence[Sequence[float]]) -> Answer:
    return best, len(points), np.array(points, dtype=float)


def on_diagonal(best: float, *coordinates: float) -> Callable[[int], Answer]:
    """Optima whose variables are all equal."""
    return lambda dimension: listed(best, [[each] * dimension for each in coordinates])


def grid(axes: Sequence[Floats]) -> Floats:
    """Every point that takes one coordinate from each axis."""
    return np.array(list(itertools.product(*(axis.tolist() for axis in axes))))


def on_grid(best: float, axis: Floats) -> Callable[[int], Answer]:
    """The optima of a sum of one function of each variable."""

    def answer(dimension: int) -> Answer:
        count = len(axis) ** dimension
        return best, count, grid([axis] * dimension) if count <= MOST_LISTED else None

    return answer
