"""Many damped Newton descents at once, in the user's units, each replaced as soon as it ends."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from manypeaks._arrays import Bools, Floats, Ints
from manypeaks._ask_tell import Queries, Query, Reply
from manypeaks._local.domain import Domain

DEFLATED = 4
"""How many known points a start may be kept away from."""

_ITERATIONS = 40
_TO_THE_BOUND = 0.99
"""A step goes only so far towards a bound, since a concentration of exactly zero stays there."""


class Starts(NamedTuple):
    points: Floats
    lengths: Floats
    """(S, D): over which each variable is expected to matter."""
    avoided: Floats
    """(S, DEFLATED, D): known roots to deflate, or infinities."""


class Ends(NamedTuple):
    """The descents that have converged, or nearly."""

    points: Floats
    values: Floats
    errors: Floats
    """(S, D): how far each may be from where it was going."""
    is_singular: Bools


class Descents(ABC):
    def __init__(self, domain: Domain, width: int) -> None:
        shape = (width, domain.dimension)
        self.domain = domain
        self.points, self.values = np.zeros(shape), np.full(width, np.inf)
        self.vacant: Ints = np.arange(width)
        self._trials, self._lengths, self._moves = np.zeros(shape), np.ones(shape), np.zeros(shape)
        self._avoided = np.full((width, DEFLATED, domain.dimension), np.inf)
        self._ages, self._failures = np.zeros(width, np.int64), np.zeros(width, np.int64)

    def start(self, starts: Starts) -> None:
        """Fill the vacant places."""
        rows = self.vacant
        self._trials[rows], self._lengths[rows], self._avoided[rows] = starts
        self.points[rows], self._moves[rows] = starts.points, starts.lengths
        self._ages[rows] = self._failures[rows] = 0

    def iterate(self) -> Queries[Ends]:
        is_new, self._ages = self._ages == 0, self._ages + 1
        reply = yield Query(self._trials.copy(), self._order)
        is_taken = self._are_better(reply, is_new)
        moved = is_taken & ~is_new
        self._moves[moved] = (self._trials - self.points)[moved]
        self.points[is_taken], self.values[is_taken] = (
            self._trials[is_taken],
            reply.values[is_taken],
        )
        self._failures = np.where(is_taken, 0, self._failures + 1)
        yield from self._learn(reply, is_taken, is_new)
        moves, has_ended, ends = self._next_moves((is_new & ~is_taken) | (self._ages > _ITERATIONS))
        self.vacant = np.flatnonzero(has_ended)
        low, high = self.domain.low - self.points, self.domain.high - self.points
        reach = self._reach
        self._trials = self.domain.clip(self.points + np.clip(moves, reach * low, reach * high))
        return ends

    _order = 1
    _reach = _TO_THE_BOUND

    @abstractmethod
    def _are_better(self, reply: Reply, is_new: Bools) -> Bools: ...

    @abstractmethod
    def _learn(self, reply: Reply, is_taken: Bools, is_new: Bools) -> Queries[None]: ...

    @abstractmethod
    def _next_moves(self, must_end: Bools) -> tuple[Floats, Bools, Ends]:
        """The moves, which descents end, and those of them that are worth reporting."""
