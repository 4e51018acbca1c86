"""A specialist is a search for one kind of problem: roots, fits or whole numbers.

It asks in the user's units, and keeps its ends there, as the unit cube cannot hold their digits.
"""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from manypeaks._arrays import Bools, Floats, Ints
from manypeaks._ask_tell import Queries
from manypeaks._local import Domain, PointSet
from manypeaks._methods.auto.state import SearchState


class Found(NamedTuple):
    """Candidates, from one of the searches. A specialist's are in the user's units."""

    points: Floats
    values: Floats
    hits: Ints
    converged: Bools

    @classmethod
    def of(
        cls, points: Floats, values: Floats, hits: Ints | int = 1, converged: bool = False
    ) -> "Found":
        return cls(points, values, np.full(len(values), hits), np.full(len(values), converged))

    def joined(self, *others: "Found") -> "Found":
        return Found(*map(np.concatenate, zip(self, *others, strict=True)))


class Specialist(ABC):
    name: ClassVar[str]
    share: ClassVar[float]
    """It gets so many times the evaluations of all the general searches."""
    is_alone = False
    """Whether it can reach every optimum, so that no general search is run."""

    def __init__(self, state: SearchState, domain: Domain) -> None:
        self._state, self._task, self._domain = state, state.task, domain
        self._ends = Found.of(np.empty((0, domain.dimension)), np.empty(0))
        self._index = PointSet()

    @abstractmethod
    def steps(self) -> Queries[None]: ...

    def found(self) -> Found:
        return self._ends

    def _count_repeats(self, points: Floats, errors: Floats | float) -> Bools:
        """Which of the points lie within their errors of an end, which then gains a hit."""
        if not len(self._index):
            return np.zeros(len(points), np.bool_)
        rows = self._index.nearest(self._domain.scaled(points))[0]
        is_repeat = (np.abs(self._ends.points[rows] - points) <= errors).all(axis=1)
        np.add.at(self._ends.hits, rows[is_repeat], 1)
        self._state.changes += bool(is_repeat.any())
        return np.asarray(is_repeat)

    def _add_end(self, point: Floats, value: float, converged: bool = False) -> None:
        self._ends = self._ends.joined(Found.of(point[None], np.array([value]), 1, converged))
        self._index.append(self._domain.scaled(point))
        self._state.changes += 1
