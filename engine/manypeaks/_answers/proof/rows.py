"""The tiny region around a row, and what the formula as typed says of that, with no paving."""

import numpy as np

from manypeaks._answers.proof.boxes import widened
from manypeaks._answers.verdicts import Optimum
from manypeaks._arrays import Floats
from manypeaks._formula import Approach, Interval, Refinement
from manypeaks._local import Domain
from manypeaks._problems import Objective

_REGION_EXTENTS, _REGION_DIGITS, LARGEST_REGION = 32, 1e-9, 1e-2
"""A row's region is so many times its extent, and at least this share of its size. It is no longer
tiny if it exceeds the last share of its size, or of 1, or of the range."""


def region_radii(points: Floats, extents: Floats, domain: Domain) -> Floats:
    """From each variable's own size. One that cannot be told from zero has none, and borrows."""
    sizes = np.minimum(np.abs(points), domain.spans)
    shared = (sizes / domain.spans).max(axis=1, keepdims=True, initial=0) * domain.spans
    borrowed = 1e-3 * np.minimum(shared, sizes.max(axis=1, keepdims=True, initial=0))
    own = np.where(np.abs(points) <= _REGION_EXTENTS * extents + 1e-260, borrowed, sizes)
    least = np.maximum(_REGION_DIGITS * own, 1e-14 * np.abs(points))
    most = LARGEST_REGION * np.minimum(domain.spans, np.maximum(sizes, 1))
    return np.where(
        domain.is_integer, 0, np.minimum(_REGION_EXTENTS * extents + least + 1e-260, most)
    )


def searched_box(objective: Objective) -> Interval:
    box = objective.problem.box
    return Interval(box.low[box.free, None], box.high[box.free, None])


def around_row(objective: Objective, row: Optimum, *, holds_bounds: bool = True) -> Refinement:
    """If it `holds_bounds`, a minimum's variables stay on those where they lie."""
    assert objective.intervals is not None
    domain, bounds = objective.domain, searched_box(objective)
    [radii] = region_radii(row.point[None], row.extent[None], domain)
    if holds_bounds and not objective.problem.seeks_roots:
        radii *= (row.point > domain.low) & (row.point < domain.high)
    bounds = widened(bounds, ~domain.is_integer[:, None])
    return Refinement(objective.intervals, row.point, radii, bounds)


def is_off_the_edge(objective: Objective, root: Optimum) -> bool:
    """Whether it is only a limit: towards a jump, or the edge of a strict inequality."""
    if objective.intervals is None or not objective.intervals.values.may_have_edges:
        return False
    if not (near := around_row(objective, root)).edges:
        return False
    return near.has_jump if (witness := near.root()) is None else not witness.is_allowed


def approach_to(objective: Objective, minimum: Optimum) -> Approach | None:
    if objective.intervals is None or not objective.intervals.values.may_have_edges:
        return None
    # The edge may cross a bound on which the point lies, or be that bound itself.
    approaches = (
        around_row(objective, minimum, holds_bounds=each).approach() for each in (True, False)
    )
    return next(filter(None, approaches), None)
