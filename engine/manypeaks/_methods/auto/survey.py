"""Searches that cover the whole box: an ever finer even sample, and descents from anywhere.

The survey is multi-level single linkage (MLSL), with nearest neighbours for its critical distance.
"""

import itertools
from collections.abc import Callable

import numpy as np

from manypeaks._arrays import Bools, Floats, Ints
from manypeaks._ask_tell import UNUSABLE, Steps
from manypeaks._local import together
from manypeaks._methods.auto.local_search import local_search
from manypeaks._methods.auto.state import SearchState

SURVEY, RANDOM_START = "the survey", "a random start"

_AT_ONCE = 8
"""Descents side by side. More widen the batches, but more of them reach the same optimum."""
_AT_ONCE_IF_CONSTRAINED = 4
"""Such a run ends after a few dozen descents, and those that are then under way are wasted."""
_BUDGET_A_DESCENT = 25
"""Times the square of the variables: a few times what BFGS takes on a hard bowl."""
_BATCH = 256
_FIRST_SAMPLE = 16
"""Points for each variable. More delay the first optimum; fewer start from worse points."""
_START_SHARE = 0.1
"""The most descents for each new sample. More reach poor basins, and delay the finer sample."""
_MOST_NEIGHBOURS = 12
"""A start must beat two for each variable, up to this. More skip repeats, and small basins."""
_LOG_STEPS = (-2.3, -1.3)
"""The first step from a random start. Longer is quicker, but jumps over small basins."""
_LONGER_FOR_SQP = 6
"""Its steps take far longer, and each lands on a constraint, wherever it began."""
_BY_A_BOUND, _LOG_GAPS, _BY_THE_LOWER = 0.25, (-7, -1.5), 0.7
"""Random starts close to a bound, how close, and to which. They are wasted on even functions."""


Descent = Callable[[SearchState, Floats, float, float], Steps[None]]
"""From a point with its value, and a first step."""


def descend(
    state: SearchState, point: Floats, value: float, reach: float, finder: str = SURVEY
) -> Steps[None]:
    yield from state.record((yield from local_search(state, point, value, reach)), finder)


def survey(state: SearchState, descent: Descent = descend) -> Steps[None]:
    """Double an even sample again and again, and descend from points with no better neighbour."""
    dimension = state.dimension
    largest = 2**15 if dimension <= 3 else 2**12 if dimension <= 6 else 2**9
    while True:
        points, values, tried = np.empty((0, dimension)), np.empty(0), np.empty(0, np.bool_)
        shift = state.rng.random(dimension)
        while len(points) < largest:
            count = max(len(points), _FIRST_SAMPLE * (min(dimension, 4) + 1))
            fresh = state.stretched(_even_points(state, shift, len(points), count), restores=False)
            for start in range(0, count, _BATCH):
                batch = fresh[start : start + _BATCH]
                values = np.append(values, (yield from state.evaluate("sample", batch)))
            points, tried = np.vstack([points, fresh]), np.append(tried, np.zeros(count, np.bool_))
            rows, reaches = _dips(state, points, values, tried)
            rows = rows[: max(_AT_ONCE, int(count * _START_SHARE))]
            tried[rows] = True
            descents = (
                descent(state, points[row], float(values[row]), float(reach))
                for row, reach in zip(rows, reaches, strict=False)
            )
            yield from together(descents, _width(state))


def _width(state: SearchState) -> int:
    """Descents that share a small budget would all be cut off before any ended."""
    most = _AT_ONCE_IF_CONSTRAINED if state.region.is_constrained else _AT_ONCE
    return int(np.clip(state.task.budget // (_BUDGET_A_DESCENT * state.dimension**2), 1, most))


def _even_points(state: SearchState, shift: Floats, first: int, count: int) -> Floats:
    """Roberts's additive recurrence is even at every length, but too regular in many variables."""
    dimension = state.dimension
    if dimension > 6:
        return state.rng.random((count, dimension))
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (dimension + 1))
    strides = ratio ** -np.arange(1.0, dimension + 1)
    return np.asarray((shift + np.arange(first, first + count)[:, None] * strides) % 1)


def _dips(state: SearchState, points: Floats, values: Floats, tried: Bools) -> tuple[Ints, Floats]:
    """Untried samples that beat their neighbours, best first, and a first step for each."""
    from scipy.spatial import KDTree

    rows = np.argsort(values, kind="stable")
    rows = rows[~tried[rows] & (values[rows] < UNUSABLE)]
    if not len(rows):
        return rows, np.empty(0)
    nodes = np.vstack([state.archive.points, points])
    heights = np.append(state.archive.values, values)
    ranks = heights.argsort(kind="stable").argsort()
    neighbours = min(2 * state.dimension, _MOST_NEIGHBOURS)
    rows = rows[: len(rows) if state.dimension <= 6 else 4 * _AT_ONCE]  # Trees are slow there.
    distances, near = map(np.asarray, KDTree(nodes).query(points[rows], neighbours + 1))
    lowest = ranks[near].min(axis=1) >= ranks[rows + len(state.archive)]
    lowest &= (heights[near].max(axis=1) > values[rows]) | (distances[:, -1] == 0)  # No plateau.
    return rows[lowest], np.clip(distances[lowest, -1] / 3, 1e-6, 0.1)


def random_starts(state: SearchState) -> Steps[None]:
    """Descend from uniformly random points: each basin is hit in proportion to its size."""
    return together((_random_start(state) for _ in itertools.count()), _width(state))


def _random_start(state: SearchState) -> Steps[None]:
    rng, point = state.rng, state.random_points(1)
    reach = 10 ** rng.uniform(*_LOG_STEPS)
    if state.region.is_constrained and not state.task.keep_local:
        reach *= _LONGER_FOR_SQP
    elif rng.random() < _BY_A_BOUND:
        # A variable that spans decades has most of its basins pressed against a bound.
        axes = rng.integers(state.dimension, size=rng.integers(1, 3))
        gaps = 10 ** rng.uniform(*_LOG_GAPS, len(axes))
        point[0, axes] = np.where(rng.random(len(axes)) < _BY_THE_LOWER, gaps, 1 - gaps)
        point, reach = state.region.pull_in(point), float(gaps.min()) / 4
    value = float((yield point)[0])
    yield from descend(state, point[0], value, reach, RANDOM_START)
