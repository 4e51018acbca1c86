"""Share the evaluations between kinds of search, in favour of those that find new optima."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import Steps

_WIDTH = 32
"""Batches of about this many points keep parallel workers busy."""
_LEAD = 2000
"""How far ahead of its share a search may get to fill a batch. More is wider, and less fair."""
_REWARD = 0.05
"""The share earned by each recent find. More exploits a lucky search, and starves the others."""
_LEAST_MEMORY, _MEMORY_SHARE = 300, 0.15
"""Finds fade over so many evaluations, plus this share of the run. Shorter adapts more quickly."""


@dataclass
class ScheduledSearch:
    """One kind of search, which never ends."""

    name: str
    steps: Steps[None]
    share: float
    opens_at: int
    asked: Floats | None = None
    clock: float = 0.0
    """Its evaluations over its share. The search that is most behind goes next."""
    cost: float = 0.0
    gains: float = 0.0
    """Recent evaluations and recent finds, both fading."""
    finds: int = 0


class Scheduler:
    def __init__(self, searches: list[ScheduledSearch], finds: Mapping[str, int]) -> None:
        self._searches, self._finds = searches, finds
        self._first_opening = min(search.opens_at for search in searches)
        self._batch: list[tuple[ScheduledSearch, Floats]] = []

    def ask(self, spent: int) -> Floats:
        now = max(spent, self._first_opening)
        opened = [search for search in self._searches if search.opens_at <= now]
        self._batch, count = [], 0
        opened.sort(key=lambda search: search.clock)
        for search in opened:
            if count >= _WIDTH or (count and search.clock > self._batch[0][0].clock + _LEAD):
                break
            if search.asked is None:
                search.asked, search.clock = next(search.steps), opened[-1].clock
            self._batch.append((search, search.asked))
            count += len(search.asked)
        if len(self._batch) == 1:
            return self._batch[0][1]
        return np.concatenate([asked for _, asked in self._batch])

    def tell(self, values: Floats, spent: int) -> None:
        total, start = sum(search.cost for search in self._searches) + 1, 0
        for search, asked in self._batch:
            search.asked = search.steps.send(values[start : start + len(asked)])
            start += len(asked)
            search.cost += len(asked)
            search.gains += self._finds[search.name] - search.finds
            search.finds = self._finds[search.name]
            earned = _REWARD * search.gains / (0.1 + search.cost / total)
            search.clock += len(asked) / (search.share + earned)
        fading = math.exp(-len(values) / (_LEAST_MEMORY + _MEMORY_SHARE * spent))
        for search in self._searches:
            search.cost *= fading
            search.gains *= fading
