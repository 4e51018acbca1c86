"""The candidates that are offered to the checks: a method's own, and those from elsewhere."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from manypeaks._arrays import Bools, Floats, Ints
from manypeaks._ask_tell import UNUSABLE
from manypeaks._methods import Candidates
from manypeaks._problems import Objective

Extra = tuple[Floats, Floats, bool]
"""Points in the user's units, their values, and whether they are to be checked at once."""


@dataclass(frozen=True, eq=False)
class Offer:
    """The usable ones, best first, in the user's units."""

    points: Floats
    values: Floats
    hits: Ints
    converged: Bools

    @cached_property
    def keys(self) -> list[bytes]:
        return [point.tobytes() for point in self.points]


def offer_of(
    candidates: Candidates,
    extras: list[Extra],
    objective: Objective,
    could_matter: Callable[[Floats], Bools],
) -> Offer:
    """`could_matter` is given the values in order. Most of a long run's candidates do not."""
    count, precise = len(candidates.values), candidates.precise
    own = (
        objective.domain.from_unit(candidates.points) if precise is None else precise,
        candidates.values,
        np.ones(count, np.int64) if candidates.hits is None else candidates.hits,
        np.zeros(count, np.bool_) if candidates.converged is None else candidates.converged,
    )
    others = [
        (points, values, np.zeros(len(values), np.int64), np.full(len(values), urgent))
        for points, values, urgent in extras
    ]
    points, values, hits, converged = map(np.concatenate, zip(own, *others, strict=True))
    order = np.argsort(values, kind="stable")
    order = order[values[order] < UNUSABLE]
    order = order[could_matter(values[order]) | converged[order]]
    return Offer(objective.allowed(points[order]), values[order], hits[order], converged[order])


def are_distinct(points: Floats, listed: Floats, apart: float) -> Bools:
    """Of points that lie close together, the first; unless a listed one lies there."""
    from scipy.spatial import KDTree

    if not points.size:
        return np.arange(len(points)) + len(listed) < 1
    # Crowds are thinned by cell first, as their pairs would be too many.
    first = np.sort(np.unique(np.floor(points / apart * 2), axis=0, return_index=True)[1])
    repeats = first[KDTree(points[first]).query_pairs(apart, output_type="ndarray")[:, 1]]
    is_kept = np.isin(np.arange(len(points)), np.setdiff1d(first, repeats))
    return np.asarray(is_kept & (KDTree(listed).query(points)[0] > apart))
