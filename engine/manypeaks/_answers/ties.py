"""The check of minima by their ties, where they are too many to polish each.

A point as low as the checked best, and parted from its nearest neighbour by a far higher hill,
lies at the bottom of a basin of its own.
"""

import numpy as np

from manypeaks._answers.archive import CheckedArchive
from manypeaks._answers.optimum import Optimum
from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Queries, Query
from manypeaks._local import Domain

_LEAST_CHECKED = 32
"""So many must have passed the full check, all as plain bowls, before ties are believed."""
_WITH_TOL, _WITHOUT_TOL = 1e-4, 1e-8
"""Of the hill: the most by which a tie may lie above the best. Its root is how far off it is."""
_TEST_POINT = 0.382


def are_ties_believed(archive: CheckedArchive, band: float) -> bool:
    """Not if a checked minimum within the band proved to be only nearly as good."""
    is_global = archive.are_global()
    rows = np.flatnonzero(is_global)[: 8 * _LEAST_CHECKED].tolist()
    return (
        len(rows) >= _LEAST_CHECKED
        and not (archive.has_notes or any(archive.optima[row].is_soft for row in rows))
        and not (archive.values[~is_global] < archive.values.min() + band).any()
    )


def check_ties(
    points: Floats, values: Floats, archive: CheckedArchive, domain: Domain, tol: float | None
) -> Queries[list[Optimum | None]]:
    """It takes one evaluation for each."""
    from scipy.spatial import KDTree

    rows, distances = archive.nearest(points)
    others, scaled = archive.points[rows], domain.scaled(points)
    if len(points) > 1:
        gaps, fellows = (np.asarray(each)[:, 1] for each in KDTree(scaled).query(scaled, 2))
        others = np.where((gaps < distances)[:, None], points[fellows], others)
        distances = np.minimum(gaps, distances)
    best = archive.values.argmin()
    rounding, excesses = archive.margins[best], values - archive.values[best]
    hills = (yield Query(points + _TEST_POINT * (others - points))).values - values
    share = _WITHOUT_TOL if tol is None else _WITH_TOL
    is_tie = (np.abs(excesses) + rounding < share * hills) & (hills < UNUSABLE / 2)
    is_tie &= (excesses >= -16 * rounding) & (excesses <= (np.inf if tol is None else tol))
    extents = share**0.5 * distances[:, None] * domain.lengths(points)
    return [
        Optimum(point, value, abs(excess) + rounding, extent, is_coarse=True) if ties else None
        for point, value, excess, extent, ties in zip(
            points, values.tolist(), excesses.tolist(), extents, is_tie.tolist(), strict=True
        )
    ]
