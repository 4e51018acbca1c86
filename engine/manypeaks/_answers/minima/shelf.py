"""Level ground is no minimum if, somewhere, it leads down with no rise on the way."""

import numpy as np

from manypeaks._answers.verdicts import Optimum
from manypeaks._arrays import Floats
from manypeaks._ask_tell import Queries, Query

_BISECTIONS = 30
_MOST_LINES = 3


def is_shelf(optimum: Optimum, lower: Floats, spans: Floats) -> Queries[bool]:
    """Look for the end of the level stretch on the lines to the nearest of the lower points."""
    distances = np.linalg.norm((lower - optimum.point) / spans, axis=1)
    for end in lower[np.argsort(distances)[:_MOST_LINES]]:
        level, rise = optimum.point, -np.inf
        for _ in range(_BISECTIONS):
            middle = (level + end) / 2
            change = (yield Query(middle[None])).values.item(0) - optimum.value
            if abs(change) <= optimum.margin:
                level = middle
            else:
                end, rise = middle, change
        if rise < 0:
            return True
    return False
