"""What a run shows of itself: its optima, and a picture of one generation."""

from dataclasses import dataclass

from manypeaks._answers import Optima
from manypeaks._methods import Picture


@dataclass(frozen=True)
class Event:
    generation: int
    evaluations: int
    text: str


@dataclass(frozen=True)
class Snapshot:
    """One generation. `Box.to_user` and `Problem.shown` put the picture in users' units."""

    generation: int
    evaluations: int
    budget: int
    best: float
    """The best value seen, in users' units; NaN until there is one."""
    picture: Picture
    optima: Optima
    events: tuple[Event, ...]
    """What happened since the snapshot before."""
    finished: bool
    message: str
    """Once finished: what was found, how complete it looks, and why the search ended."""
