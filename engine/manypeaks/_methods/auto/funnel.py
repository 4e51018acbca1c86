"""Where a funnel's bottom is, judging by a bowl fitted to the local optima on its sides."""

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._local import distance_table, length
from manypeaks._methods.auto.state import SearchState

_MOST_OVER_LEAST = 4
"""The number of fitted optima varies by this factor. More see further, and less sharply."""
_LOWER_SHARE = 2 / 3
"""Of the nearest optima. The others may be mere ripples, far above the funnel's floor."""
_FARTHEST = 1.5
"""In radii of the fitted optima."""
_LEAST_JUMP = 0.3
"""Of the gap to the nearest optimum. A shorter one would only fall back."""


def funnel_bottom(state: SearchState, point: Floats) -> Floats | None:
    """`point` is a local optimum. The bowl is round, so that a few optima determine it."""
    archive, least = state.archive, state.dimension + 3
    is_poor = archive.values > archive.best + state.task.tolerance
    points, heights = archive.points[is_poor], archive.values[is_poor] - archive.best
    if len(points) < least:
        return None
    distances = distance_table(point[None], points)[0]
    count = int(least * _MOST_OVER_LEAST ** state.rng.random())
    near = distances.argsort(kind="stable")[: int(count / _LOWER_SHARE)]
    rows = near[heights[near].argsort(kind="stable")[:count]]
    radius, heights = distances[rows].max(), heights[rows] / heights[rows].min()
    offsets = (points[rows] - point) / radius
    terms = np.column_stack([np.ones(len(rows)), offsets, np.vecdot(offsets, offsets)])
    if not np.isfinite(terms := terms / heights[:, None]).all():
        return None
    fitted = np.linalg.lstsq(terms, np.ones(len(rows)), rcond=1e-3)[0]
    height, slope, bend = max(fitted[0], 1), fitted[1:-1], fitted[-1]
    # The bowl may not reach below the best value known.
    move = -slope / (2 * max(bend, slope @ slope / (4 * height), 1e-300))
    move *= radius / max(1, length(move) / _FARTHEST)
    if length(move) < _LEAST_JUMP * distances[near[1]]:
        return None
    return np.asarray(state.region.pull_in((point + move)[None])[0])
