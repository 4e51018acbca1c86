"""What a method is given, and what it must provide."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from manypeaks._arrays import Floats, Ints
from manypeaks._ask_tell import Steps
from manypeaks._local import Region
from manypeaks._methods.picture import Picture

Settings = TypeVar("Settings")


@dataclass
class Task:
    """All that a method may know. The run keeps `spent`, `budget` and `scale` up to date."""

    spans: Floats
    """Each variable's range in users' units, for published rules that depend on units."""
    budget: int
    tolerance: float
    """Values closer than this count as equally good. Unless the user set it, the run revises it."""
    rng: np.random.Generator
    keep_local: bool = False
    spent: int = 0
    scale: float = 0.0
    """How far a typical value lies above the best so far."""
    on_event: Callable[[str], None] | None = None
    region: Region | None = None
    """The allowed part of the cube, if there are constraints. A method is free to ignore it."""

    @property
    def dimension(self) -> int:
        return len(self.spans)


@dataclass(frozen=True)
class Candidates:
    """The distinct optima, global and local, that a method believes it has found."""

    points: Floats
    values: Floats
    hits: Ints | None = None
    """How many separate searches ended at each, if the method knows."""


class Method(ABC, Generic[Settings]):
    """An optimiser. `candidates` and `picture` may be called whenever `search` is waiting.

    Neither may draw random numbers or change the search, so that watching changes nothing.
    """

    settings_type: ClassVar[type[Any]]
    """A frozen dataclass whose fields come from `setting`."""
    explanation: ClassVar[str]
    """A paragraph for newcomers on what the picture shows."""
    polishes: ClassVar[bool] = False
    """Whether its candidates have converged, so that a poor one cannot turn out to be global."""

    def __init__(self, task: Task, settings: Settings) -> None:
        self.task = task
        self.settings = settings
        self.generation = 0
        """The method adds one for each step worth showing."""
        self.settled: str | None = None
        """Why more searching is unlikely to pay. It ends a run that was given no budget."""

    @classmethod
    def default_budget(cls, dimension: int) -> int:
        """The most evaluations of a run that was given no budget."""
        return min(25_000 * dimension, 400_000)

    @abstractmethod
    def search(self) -> Steps[str]:
        """Ask for points until the run stops listening, or return why there is no more to do."""

    @abstractmethod
    def candidates(self) -> Candidates:
        """The answer so far, in any order."""

    @abstractmethod
    def picture(self) -> Picture:
        """The present generation, in arrays that the method will not change afterwards."""

    def report(self, event: str) -> None:
        """Tell whoever watches, in plain words, what has just happened."""
        if self.task.on_event is not None:
            self.task.on_event(event)
