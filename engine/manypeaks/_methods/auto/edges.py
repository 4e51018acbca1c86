"""Starts at every distance from a bound, or from the edge of the function's domain.

A logarithm or a pole changes as much in the last millionth before such an edge as in all the rest,
so a root may lie there that no even sample reaches. Bisection towards the edge passes every scale.
"""

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Queries, Query
from manypeaks._local import Domain
from manypeaks._methods.auto.state import SearchState

_BISECTIONS, _A_START_EVERY = 30, 3


def starts_by_edges(state: SearchState, domain: Domain) -> Queries[list[tuple[Floats, Floats]]]:
    """Each with the lengths over which the function is expected to change there."""
    inside = state.random_points(2)
    outside, axis = inside.copy(), state.rng.integers(state.dimension)
    outside[:, axis] = 0, 1
    inside, outside, starts = domain.from_unit(inside), domain.from_unit(outside), []
    is_defined = (yield Query(inside)).values[:, None] < UNUSABLE
    inside, outside = np.where(is_defined, [inside, outside], [outside, inside])
    for step in range(1, _BISECTIONS + 1):
        middle = (inside + outside) / 2
        is_defined = (yield Query(middle)).values[:, None] < UNUSABLE
        inside, outside = np.where(is_defined, [middle, outside], [inside, middle])
        if step % _A_START_EVERY == 0:
            gaps = np.where(inside == outside, domain.lengths(inside) / 2, np.abs(inside - outside))
            starts += zip(inside, gaps, strict=True)
    return starts
