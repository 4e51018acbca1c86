"""Tell roots from near misses, jumps and underflow, without reference to any unit."""

import numpy as np

from manypeaks._ask_tell import Steps
from manypeaks._local import PolishedMinimum, Region
from manypeaks._problems import Objective

ROOT_DISTANCE = 1e-8
"""A root lies within this fraction of the range of where every residual reaches zero."""


def distance_to_root(
    bottom: PolishedMinimum, region: Region, objective: Objective
) -> Steps[tuple[float, float]]:
    """How far off, judging by the slopes, the residuals vanish; and their size at the point."""
    point = bottom.point
    rays = ROOT_DISTANCE * np.vstack([region.axes, -region.axes])
    probes = np.vstack([point, region.pull_in(point + np.vstack([0.5 * rays, 1.5 * rays]))])
    yield probes
    results = objective.results_at(probes).reshape(len(probes), -1)
    residuals = np.abs(results[0])
    # Slopes are measured beside the point, so that a jump at it does not pass for a steep one.
    changes = np.abs(results[1 + len(rays) :] - results[1 : 1 + len(rays)])
    change = np.fmax.reduce(changes, axis=0, initial=0.0)
    change += np.sqrt(bottom.noise) / objective.weights
    distances = np.where(residuals == 0, 0.0, ROOT_DISTANCE * residuals / change)
    return float(distances.max()), float(np.hypot.reduce(residuals))


def is_underflow(bottom: PolishedMinimum, rng: np.random.Generator) -> Steps[bool]:
    """Whether a stretch of zeros is only a tail, like that of exp(-x^2), too small for a float."""
    others = rng.random((16, len(bottom.point)))
    values = yield others
    if not (values > 0).any():
        return False
    inside, outside, edge = bottom.point, others[values.argmax()], float(values.max())
    for _ in range(20):
        middle = (inside + outside) / 2
        value = float((yield middle[None])[0])
        if value > 0:
            outside, edge = middle, value
        else:
            inside = middle
    return edge < 1e-250
