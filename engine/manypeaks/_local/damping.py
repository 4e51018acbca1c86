"""One step of a damped Newton method, as the checks of minima, roots and fits all take it.

Newton's full step is tried first. If it disappoints, other multiples are tried together: shorter
ones, which is the usual damping; and longer ones, since a root of multiplicity m is m steps away
(Schröder, 1870), and the bottom of x^p is p - 1. Towards zero the floats never run out, so a point
also moves to a much rounder number within its reach, if that is no worse.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import Queries, Query, Reply
from manypeaks._local.differences import Place
from manypeaks._local.domain import rounded

_MULTIPLES = np.array([2, 3, 4, 5, 7, 1 / 2, 1 / 3, 1 / 10, 1 / 100, 1 / 1000])[:, None]


class Trial(NamedTuple):
    point: Floats
    merit: float
    reply: Reply
    """For that one point."""
    was_full: bool = False
    """Whether Newton's own step did as well as it should."""


def damped_step(
    point: Floats,
    move: Floats,
    place: Place,
    merits: Callable[[Reply], Floats],
    is_enough: Callable[[float], bool],
) -> Queries[Trial]:
    """The trial of least merit. The caller decides whether that is good enough to take."""

    def best_of(points: Floats) -> Queries[Trial]:
        reply = yield Query(points := place(points))
        row = int((table := np.fmin(merits(reply), np.inf)).argmin())
        return Trial(points[row], table.item(row), reply.part(slice(row, row + 1)))

    best = yield from best_of((point + move)[None])
    if not (was_full := is_enough(best.merit)):
        other = yield from best_of(point + _MULTIPLES * move)
        best = other if other.merit < best.merit else best
    short = rounded(best.point, np.abs(best.point - point))
    if (short != best.point).any():
        other = yield from best_of(short[None])
        best = other if other.merit <= best.merit else best
    return best._replace(was_full=was_full)
