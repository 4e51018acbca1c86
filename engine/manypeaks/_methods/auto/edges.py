"""Starts at every distance from a bound, the edge of the function's domain, or a change of sign.

A logarithm or a pole changes as much in the last millionth before such an edge as in all the rest,
and tanh(1e9x) is level until its last billionth. No even sample reaches a root that lies there, but
bisection passes through every scale.
"""

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import Queries, Query
from manypeaks._local import Domain
from manypeaks._methods.auto.state import SearchState

_BISECTIONS, _A_START_EVERY = 36, 4
_PAIRS = 4
"""Half of them end on the two bounds of one variable, and the others heed a residual's sign."""


def starts_by_edges(state: SearchState, domain: Domain) -> Queries[list[tuple[Floats, Floats]]]:
    """Each with the lengths over which the function is expected to change there."""
    ends, heeds_sign = state.random_points(2 * _PAIRS), np.arange(_PAIRS) > 1
    ends[_PAIRS : _PAIRS + 2, state.rng.integers(state.dimension)] = 0, 1
    (near, far), choice = np.split(domain.from_unit(ends), 2), state.rng.random()
    starts: list[tuple[Floats, Floats]] = []

    def sides(points: Floats) -> Queries[Floats]:
        residuals = (yield Query(points)).residuals
        assert residuals is not None
        chosen = residuals[:, int(choice * residuals.shape[1])]
        return np.where(np.isfinite(chosen), 1 + heeds_sign * (chosen > 0), 0)[:, None]

    side = yield from sides(near)
    for step in range(1, _BISECTIONS + 1):
        is_same = (yield from sides(middle := (near + far) / 2)) == side
        near, far = np.where(is_same, [middle, far], [near, middle])
        if step % _A_START_EVERY == 0:
            gaps = np.where(near == far, domain.lengths(near) / 2, np.abs(near - far))
            starts += zip(np.where(side > 0, near, far), gaps, strict=True)
    return starts
