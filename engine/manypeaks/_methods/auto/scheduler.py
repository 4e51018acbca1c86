"""Share the evaluations between kinds of search, in favour of those that find new optima."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import Query, Reply, StepsOrQueries

_WIDTH = 128
"""Batches of up to about this many points keep workers busy, and share the interpreter's time."""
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
    steps: StepsOrQueries[None]
    share: float
    opens_at: int
    needs: int = 0
    """Local searches that must have ended first, if it builds on their results."""
    has_work: Callable[[], bool] | None = None
    """If it is not always to be run."""
    asked: Floats | Query | None = None
    clock: float = 0.0
    """Its evaluations over its share. The search that is most behind goes next."""
    cost: float = 0.0
    gains: float = 0.0
    """Recent evaluations and recent finds, both fading."""
    finds: int = 0
    earned: float = 0.0


class Scheduler:
    def __init__(self, searches: list[ScheduledSearch], finds: Mapping[str, int]) -> None:
        self._searches, self._finds = searches, finds
        self._first_opening = min(
            each.opens_at for each in searches if not (each.needs or each.has_work)
        )
        self._batch: list[tuple[ScheduledSearch, int]] = []

    def ask(self, spent: int, ended: int) -> Floats | Query:
        """A query in the user's units has a batch to itself."""
        now = max(spent, self._first_opening)
        opened = [each for each in self._searches if each.opens_at <= now and each.needs <= ended]
        opened.sort(key=lambda search: search.clock)
        self._batch, parts, count = [], [], 0
        for search in opened:
            if count >= _WIDTH or (count and search.clock > self._batch[0][0].clock + _LEAD):
                break
            if search.has_work is not None and not search.has_work():
                search.clock = opened[min(1, len(opened) - 1)].clock  # It saves nothing up.
                continue
            if search.asked is None:
                search.asked = next(search.steps)
                search.clock = opened[
                    -1 if search.has_work is None else min(1, len(opened) - 1)
                ].clock
            if not isinstance(search.asked, Query):
                self._batch.append((search, len(search.asked)))
                parts.append(search.asked)
                count += len(search.asked)
            elif not count:
                self._batch.append((search, len(search.asked.points)))
                return search.asked
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def tell(self, reply: Floats | Reply, spent: int) -> None:
        total, start = sum(search.cost for search in self._searches) + 1, 0
        for search, count in self._batch:
            part = reply if isinstance(reply, Reply) else reply[start : start + count]
            search.asked = search.steps.send(part)
            start += count
            search.cost += count
            search.gains += self._finds[search.name] - search.finds
            search.finds = self._finds[search.name]
            earned = _REWARD * search.gains / (0.1 + search.cost / total)
            search.earned = earned
            if search.has_work is not None:  # No run of luck may starve work that must be done.
                earned = max(each.earned for each in self._searches)
            search.clock += count / (search.share + earned)
        fading = math.exp(-start / (_LEAST_MEMORY + _MEMORY_SHARE * spent))
        for search in self._searches:
            search.cost *= fading
            search.gains *= fading
