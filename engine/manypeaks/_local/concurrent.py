"""Many searches at once, sharing each batch of evaluations."""

import contextlib
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import Queries, Query, Result, Steps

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


def queried_together(searches: Iterable[Queries[None]], width: int) -> Queries[None]:
    """Likewise for searches in the user's units. A batch serves those that want the same order."""
    waiting: list[tuple[Queries[None], Query]] = []
    searches = iter(searches)
    while True:
        while len(waiting) < width and (search := next(searches, None)) is not None:
            if (first := next(search, None)) is not None:
                waiting.append((search, first))
        if not waiting:
            return
        # Derivatives take longest, so those who want them wait until there is nothing else to do.
        order = min(query.order for _, query in waiting)
        served = [each for each in waiting if each[1].order == order]
        waiting = [each for each in waiting if each[1].order != order]
        reply = yield Query(np.concatenate([query.points for _, query in served]), order)
        start = 0
        for search, query in served:
            end = start + len(query.points)
            with contextlib.suppress(StopIteration):
                waiting.append((search, search.send(reply.part(slice(start, end)))))
            start = end


def counted(steps: Queries[Result], most: float = math.inf) -> Queries[tuple[Result | None, int]]:
    """The result and the evaluations that it took; or None, once they are too many."""
    count = 0
    try:
        query = next(steps)
        while (count := count + len(query.points)) <= most:
            query = steps.send((yield query))
    except StopIteration as end:
        return end.value, count
    return None, count
