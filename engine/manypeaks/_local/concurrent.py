"""Searches are generators, which can be run side by side, cut short, or asked in other terms."""

import contextlib
from collections.abc import Callable, Generator, Iterable, Iterator
from operator import attrgetter
from typing import Any

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import Queries, Query, Reply, Result, Steps


def together(searches: Iterable[Steps[None]], width: int) -> Steps[None]:
    """Run the searches in order, up to `width` at a time, sharing each batch of evaluations."""
    waiting: list[tuple[Steps[None], Floats]] = []
    searches = iter(searches)
    while _fill(waiting, searches, width):
        values = yield np.concatenate([points for _, points in waiting])
        served, waiting, start = waiting, [], 0
        for search, points in served:
            try:
                waiting.append(
                    (search, search.send(values[start : (start := start + len(points))]))
                )
            except StopIteration:
                continue


def queried_together(searches: Iterable[Queries[None]], width: int) -> Queries[None]:
    """Likewise for searches in the user's units. A batch serves those that want the same order."""
    waiting: list[tuple[Queries[None], Query]] = []
    searches = iter(searches)
    while _fill(waiting, searches, width):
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


def _fill(waiting: list[Any], searches: Iterator[Generator[Any, Any, None]], width: int) -> bool:
    """Start searches until so many wait with a question, and say whether any does."""
    while len(waiting) < width and (search := next(searches, None)) is not None:
        if (first := next(search, None)) is not None:
            waiting.append((search, first))
    return bool(waiting)


def counted(
    steps: Queries[Result], is_too_many: Callable[[int], bool] = lambda _count: False
) -> Queries[tuple[Result | None, int]]:
    """The result and the evaluations that it took; or None, once they would be too many."""
    count = 0
    try:
        query = next(steps)
        while not is_too_many(count + len(query.points)):
            count += len(query.points)
            query = steps.send((yield query))
    except StopIteration as end:
        return end.value, count
    return None, count


def translated(
    steps: Generator[Any, Any, Result], ask: Callable[[Any], Any], tell: Callable[[Any], Any]
) -> Generator[Any, Any, Result]:
    """The same search, with `ask` applied to each of its questions and `tell` to each answer."""
    try:
        question = next(steps)
        while True:
            question = steps.send(tell((yield ask(question))))
    except StopIteration as end:
        result: Result = end.value
        return result


def as_queries(steps: Steps[Result]) -> Queries[Result]:
    return translated(steps, Query, attrgetter("values"))


def as_steps(queries: Queries[Result]) -> Steps[Result]:
    return translated(queries, attrgetter("points"), Reply)
