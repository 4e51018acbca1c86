"""Starts where the optima found suggest another: at the fourth corner of three that are neighbours.

The pattern need only hold nearby, as a descent makes up for the rest.
"""

from typing import NamedTuple

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import Steps
from manypeaks._local import distance_table
from manypeaks._methods.auto.state import SearchState

_MOST_CORNERS, _TRIPLES_A_CORNER, _MOST_EVALUATED = 64, 4, 64
_NEIGHBOURS, _MOST_COMPARED = 8, 1500
"""For each variable. More reach across wider gaps, with less accuracy."""
_NOVELTY, _BENDING = 0.4, 0.5
"""A guess must lie farther from every known optimum than this share of its shorter side, and this
multiple of the product of its sides, which is about how far off it may be."""
_PAST_THE_BOUNDS, _KNOWN = 0.02, 1e-5
_FIRST_STEP = 0.1
"""Of the distance to the nearest optimum."""


class Guess(NamedTuple):
    point: Floats
    value: float
    reach: float


def extrapolate(state: SearchState, parents: Floats, most: int) -> Steps[list[Guess]]:
    """The best few guesses that a hill parts from the nearest known optimum."""
    from scipy.spatial import KDTree

    if len(parents) > _MOST_COMPARED:
        around = distance_table(parents[state.rng.integers(len(parents), size=1)], parents)[0]
        parents = parents[around.argsort(kind="stable")[:_MOST_COMPARED]]
    points, sides = _fourth_corners(state.rng, parents)
    distances, nearest = map(np.asarray, KDTree(parents, balanced_tree=False).query(points))
    is_new = distances > np.maximum(_NOVELTY * sides.min(axis=0), _BENDING * sides.prod(axis=0))
    is_new[is_new] = ~state.archive.has_near(points[is_new], _KNOWN)
    if not len(rows := np.flatnonzero(is_new)[:_MOST_EVALUATED]):
        return []
    points, nearest, distances = state.region.pull_in(points[rows]), nearest[rows], distances[rows]
    reaches = _FIRST_STEP * np.minimum(distances, sides.min(axis=0)[rows])
    values = yield from state.evaluate("offspring", points)
    best = np.argsort(values, kind="stable")[: 3 * most]
    is_twin = np.tril(distance_table(points[best], points[best]) < distances[best, None] / 2, -1)
    best = best[~is_twin.any(axis=1)]
    middles = yield state.region.pull_in((points[best] + parents[nearest[best]]) / 2)
    best = best[middles > values[best]][:most]
    return [Guess(points[row], float(values[row]), float(reaches[row])) for row in best]


def _fourth_corners(rng: np.random.Generator, parents: Floats) -> tuple[Floats, Floats]:
    """With the lengths of the two sides of each. Nearer neighbours are chosen more often."""
    corners = parents[rng.integers(len(parents), size=min(2 + len(parents) // 2, _MOST_CORNERS))]
    table = distance_table(corners, parents)
    count = min(len(parents), _NEIGHBOURS * parents.shape[1] + 1)
    rows = np.tile(np.arange(len(corners)), _TRIPLES_A_CORNER)
    ranks = np.minimum(count ** rng.random((2, len(rows))), count - 1).astype(np.int64)
    one, other = neighbours = table.argsort(axis=1)[rows, ranks]
    points = parents[one] + parents[other] - corners[rows]
    is_inside = (np.abs(points - 0.5) < 0.5 + _PAST_THE_BOUNDS).all(axis=1)
    return np.clip(points[is_inside], 0, 1), table[rows, neighbours][:, is_inside]
