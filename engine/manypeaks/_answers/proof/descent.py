"""Boxes in which some direction leads down, so that they hold no minimum."""

import numpy as np

from manypeaks._arrays import Bools
from manypeaks._formula import Interval
from manypeaks._local import EPSILON

_FRANK_WOLFE_STEPS = 8


def curve_down(hessians: Interval, inside: Bools) -> Bools:
    """Whether along some direction that no bound blocks, the function is concave throughout."""
    is_concave = ((np.einsum("iis->is", hessians.high) < 0) & inside).any(axis=0)
    middle = np.where(inside & inside[:, None], hessians.middle, 0)
    rows = np.flatnonzero(~is_concave & np.isfinite(middle).all(axis=(0, 1)))
    if len(inside) > 1 and len(rows):
        ways = np.linalg.eigh(middle[..., rows].transpose(2, 0, 1))[1][..., 0].T * inside[:, rows]
        weights = ways * ways[:, None]
        terms = np.where(weights > 0, hessians.high[..., rows], hessians.low[..., rows]) * weights
        terms[weights == 0] = 0
        error = (len(inside) ** 2 + 4) * EPSILON * np.abs(terms).sum(axis=(0, 1)) + 1e-290
        is_concave[rows] = terms.sum(axis=(0, 1)) < -error
    return np.asarray(is_concave)


def have_descent(
    boxes: Interval, bounds: Interval, slopes: Interval, may_bind: Bools, is_real: Bools
) -> Bools:
    """Whether one direction lowers the function and every inequality that may bind (Gordan).

    Unlike the multipliers, this needs neither smoothness nor independent normals.
    """
    (dimension, count), widths = boxes.low.shape, boxes.high - boxes.low
    on_low, on_high = boxes.low <= bounds.low, boxes.high >= bounds.high
    spans = bounds.high - bounds.low
    units = ((widths / spans).max(axis=0) * spans * 1e-3 + widths) * is_real
    counts = np.vstack([np.ones((1, count), np.bool_), may_bind])
    walls = np.eye(dimension)[..., None] * (on_high * 1.0 - on_low)
    normals = np.concatenate([np.nan_to_num(slopes.middle * units, posinf=0, neginf=0), walls])
    normals /= np.abs(normals).max(axis=1, keepdims=True) + 1e-300
    normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300
    is_used, every = np.vstack([counts, on_low != on_high]), np.arange(count)
    nearest = normals[0]  # To zero, of the normals' convex hull; its opposite is the direction.
    for _ in range(_FRANK_WOLFE_STEPS):
        worst = np.where(is_used, (normals * nearest).sum(axis=1), np.inf).argmin(axis=0)
        change = normals[worst, :, every].T - nearest
        share = -(nearest * change).sum(axis=0) / (np.square(change).sum(axis=0) + 1e-300)
        nearest = nearest + np.clip(share, 0, 1) * change
    ways = -nearest * units
    ways = np.where(np.where(ways < 0, on_low, on_high), 0, ways)
    terms = np.where(ways == 0, 0, np.where(ways > 0, slopes.high, slopes.low) * ways)
    error = (dimension + 4) * EPSILON * np.abs(terms).sum(axis=1) + 1e-290
    return np.asarray(((terms.sum(axis=1) < -error) | ~counts).all(axis=0))
