"""A periodic variable's two bounds are one point, which is shown as the lower."""

import numpy as np

from manypeaks._answers.verdicts.optimum import Optimum
from manypeaks._arrays import Floats
from manypeaks._ask_tell import Queries
from manypeaks._local import EPSILON, FLOATS, Domain, Measure, allowed


def within_one_period(optimum: Optimum, domain: Domain, heights: Measure) -> Queries[Optimum]:
    """It is refuted if the check slid so many periods that it met the end of its room."""
    point, is_periodic = optimum.point, domain.is_periodic
    if not is_periodic.any():
        return optimum
    if (is_periodic & ((point <= domain.low) | (point >= domain.high))).any():
        return Optimum.refuted(point)
    optimum.point = point = domain.wrapped(point)
    rounding: Floats = FLOATS * EPSILON * (np.abs(domain.start) + domain.spans) * is_periodic
    optimum.extent = reach = optimum.extent + rounding
    gaps = domain.offsets(point, domain.start)
    if (is_near := is_periodic & (np.abs(gaps) <= reach) & (gaps != 0)).any():
        # The function need not be periodic, so the seam must be as good as the point's own side.
        moved = np.where(is_near, [domain.start, point + 4 * reach * np.sign(gaps)], point)
        at_seam, beside = (yield from heights(moved := allowed(domain, moved)[0])).tolist()
        if at_seam <= max(beside, optimum.value) + EPSILON * abs(at_seam) < np.inf:
            optimum.point, optimum.value = moved[0], at_seam
    return optimum
