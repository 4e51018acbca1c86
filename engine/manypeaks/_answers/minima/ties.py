"""The check of minima by their ties, where they are too many to polish each.

A point as low as the checked best, and parted from its nearest neighbour by a far higher hill,
lies at the bottom of a basin of its own. That takes one evaluation.
"""

import numpy as np

from manypeaks._answers.verdicts import BETWEEN, Archive, Optimum
from manypeaks._arrays import Floats
from manypeaks._ask_tell import Queries
from manypeaks._local import Domain, values_at

_WITH_TOL, _WITHOUT_TOL = 1e-4, 1e-7
"""Of the hill: the most by which a tie may lie above the best. Its square root bounds how far
the point is from the bottom, as a share of the way to the hill."""


def check_ties(
    points: Floats, values: Floats, archive: Archive, domain: Domain, tol: float
) -> Queries[list[Optimum | None]]:
    """None for a candidate that needs a check of its own."""
    from scipy.spatial import KDTree

    rows, distances = archive.nearest(points)
    others, scaled = archive.points[rows], domain.scaled(points)
    if len(points) > 1:
        gaps, fellows = (np.asarray(each)[:, 1] for each in KDTree(scaled).query(scaled, 2))
        others = np.where((gaps < distances)[:, None], points[fellows], others)
        distances = np.minimum(gaps, distances)
    best = archive.values.argmin()
    rounding, excesses = archive.margins[best], values - archive.values[best]
    hills = (yield from values_at(points + BETWEEN[0] * domain.offsets(others, points))) - values
    share = _WITH_TOL if tol else _WITHOUT_TOL
    is_tie = (np.abs(excesses) + rounding < share * hills) & (hills < np.inf)
    is_tie &= excesses >= -16 * rounding
    extents = share**0.5 * distances[:, None] * domain.lengths(points)
    return [
        Optimum(point, value, abs(excess) + rounding, extent, is_coarse=True) if ties else None
        for point, value, excess, extent, ties in zip(
            points, values.tolist(), excesses.tolist(), extents, is_tie.tolist(), strict=True
        )
    ]
