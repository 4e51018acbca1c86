"""A periodic variable's two bounds are one point, which is shown as the lower."""

import numpy as np

from manypeaks._answers.optimum import Optimum
from manypeaks._ask_tell import UNUSABLE, Queries, Query
from manypeaks._local import EPSILON, Domain


def within_one_period(optimum: Optimum, domain: Domain, is_root: bool) -> Queries[Optimum | None]:
    """None if the check slid so many periods that it met the end of its room."""
    point, start, period = optimum.point, domain.start, domain.spans
    if (domain.is_periodic & ((point <= domain.low) | (point >= domain.high))).any():
        return None
    optimum.point = point = domain.allowed(point[None])[0]
    rounding = 8 * EPSILON * (np.abs(start) + period) * domain.is_periodic
    optimum.extent = reach = optimum.extent + rounding
    gaps = np.where(point - start < period / 2, point - start, point - start - period)
    is_near = domain.is_periodic & (np.abs(gaps) <= reach) & (gaps != 0)
    if not is_near.any():
        return optimum
    # The function need not be periodic at all, so the seam must be as good as the point's own side.
    moved = np.where(is_near, [start, point + 4 * reach * np.sign(gaps)], point)
    moved = domain.allowed(moved)
    reply = yield Query(moved)
    if reply.values[0] <= min(reply.values[1] + optimum.margin, UNUSABLE):
        optimum.point, optimum.value = moved[0], reply.values.item(0)
        if is_root and reply.residuals is not None:
            optimum.value = float(np.hypot.reduce(np.abs(reply.residuals[0])))
    return optimum
