"""Where each equation holds, on a map."""

from collections.abc import Callable
from functools import partial

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._scenes.contours import Tracer
from manypeaks._scenes.sampling import LandscapeRequest

_MOST_CURVES = 7
_POLE = 1e10
"""So much larger than the others, a value on the grid is a pole that rounding has missed."""


def zero_curves(
    residuals: Callable[[Floats], Floats],
    request: LandscapeRequest,
    size: int,
    abandoned: Callable[[], bool],
) -> list[Floats]:
    """The lines of each residual, without those at which it leaps across zero."""

    def column_of(column: int, points: Floats) -> Floats:
        return residuals(points).reshape(len(points), -1)[:, column]

    box, extent, curves = request.problem.box, request.extent, []
    for column in range(min(residuals(box.low[None]).size, _MOST_CURVES)):
        residual = partial(column_of, column)
        values = request.sample(residual, size, abandoned)
        values = np.where(np.isfinite(values), np.clip(values, -1e150, 1e150), np.nan)
        typical = float(np.median(np.abs(np.nan_to_num(values[::8, ::8]))))
        lines = Tracer(values, extent).lines(0.0)
        if len(rows := np.flatnonzero(~np.isnan(lines[:, 0]))):
            there = residual(box.to_user(request.cut.points(np.clip(lines[rows], 0, 1))))
            sides = extent.right - extent.left, extent.top - extent.bottom
            cells = (lines[rows] - (extent.left, extent.bottom)) / sides * (size - 1)
            low, high = (
                np.clip(f(cells.round(6)), 0, size - 1).astype(int).T for f in (np.floor, np.ceil)
            )
            ends = np.abs([values[low[1], low[0]], values[high[1], high[0]]])
            # Between two values of opposite sign, a pole or a jump is no smaller than the lesser.
            is_leap = ~(np.abs(there) <= 0.99 * ends.min(axis=0) + 0.1 * ends.max(axis=0))
            is_leap |= ends.max(axis=0) > _POLE * ends.min(axis=0) + _POLE * typical
            is_leap = np.convolve(is_leap, np.ones(5), "full")[2:-2] >= 2
            lines[rows[is_leap]] = np.nan
        curves.append(lines)
    return curves
