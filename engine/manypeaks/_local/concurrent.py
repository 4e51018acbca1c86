"""Many searches at once, sharing each batch of evaluations."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import Steps

Tag = TypeVar("Tag")


@dataclass(slots=True)
class Member(Generic[Tag]):
    steps: Steps[None]
    tag: Tag
    asked: Floats


class ConcurrentSearches(Generic[Tag]):
    def __init__(self) -> None:
        self.members: list[Member[Tag]] = []

    def add(self, steps: Steps[None], tag: Tag) -> bool:
        """Start a search, and say whether it asked for anything."""
        asked = next(steps, None)
        if asked is not None:
            self.members.append(Member(steps, tag, asked))
        return asked is not None

    def asked(self) -> Floats:
        return np.concatenate([member.asked for member in self.members])

    def tell(self, values: Floats) -> None:
        """Hand each search its values, and let go of those that end."""
        start, going = 0, []
        for member in self.members:
            end = start + len(member.asked)
            try:
                member.asked = member.steps.send(values[start:end])
                going.append(member)
            except StopIteration:
                pass
            start = end
        self.members = going


def together(searches: Iterable[Steps[None]], width: int) -> Steps[None]:
    """Run the searches in order, up to `width` at a time."""
    pool: ConcurrentSearches[None] = ConcurrentSearches()
    for search in searches:
        pool.add(search, None)
        while len(pool.members) >= width:
            pool.tell((yield pool.asked()))
    while pool.members:
        pool.tell((yield pool.asked()))
