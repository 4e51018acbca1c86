"""Slanting lines that fill outlines, worked out so that no file format needs to clip them."""

import numpy as np

from manypeaks._arrays import Floats


def hatching(outlines: Floats, slope: int, spacing: float, span: tuple[float, float]) -> Floats:
    """(N, 4) ends of the parts inside closed outlines of the lines x + slope·y = k·spacing.

    Only lines with x + slope·y in the span are made. Holes stay clear.
    """
    levels = (outlines[:, 0] + slope * outlines[:, 1]) / spacing + 0.371  # Off the corners.
    edges = np.flatnonzero(~np.isnan(levels[:-1] + levels[1:]))
    start, end = levels[edges], levels[edges + 1]
    low, high = span[0] / spacing, span[1] / spacing + 1
    first = np.ceil(np.clip(np.minimum(start, end), low, high)).astype(np.int64)
    counts = np.ceil(np.clip(np.maximum(start, end), low, high)).astype(np.int64) - first
    edge = np.repeat(np.arange(len(edges)), counts)
    line = first[edge] + np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]
    share = ((line - start[edge]) / (end - start)[edge])[:, None]
    crossings = outlines[edges[edge]] * (1 - share) + outlines[edges[edge] + 1] * share
    return np.asarray(crossings[np.lexsort((crossings[:, 0], line))]).reshape(-1, 4)
