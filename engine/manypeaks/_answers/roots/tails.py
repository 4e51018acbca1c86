"""A stretch where a residual is exactly zero may be only a tail that floats cannot hold.

Those of exp(-x²) and 1 - tanh(x) are. The end of the stretch tells: theirs is one step of rounding,
whereas that of max(0, x) is a ramp, and that of floor(x) a step as high as its other values.
"""

import numpy as np

from manypeaks._answers.roots.evidence import one_residual
from manypeaks._arrays import Floats
from manypeaks._ask_tell import Queries
from manypeaks._local import EPSILON, UNDERFLOW, Domain, Measure
from manypeaks._problems import Objective

_FADED = 1e-6
"""The first value beside the zeros, over the largest seen, if it is only rounding."""
_SAMPLES, _BISECTIONS = 24, 200
_EDGE, _BEYOND_EDGE = 1e-9, 1e-5
"""Of the point's size: how closely the end is found, and how far beyond it a ramp would rise."""


def is_in_a_tail(
    point: Floats, row: int, objective: Objective, rng: np.random.Generator
) -> Queries[bool]:
    """For one equation, whose residual is zero all around the point."""
    if objective.underflows(point):
        return True
    domain, residual = objective.domain, one_residual(row, objective.domain)
    zero, shrinkage = (
        domain.clip(0 * point),
        np.geomspace(EPSILON, 1 / EPSILON, _SAMPLES).clip(0, 1),
    )
    others = (
        zero + (domain.from_unit(rng.random((_SAMPLES, len(point)))) - zero) * shrinkage[:, None]
    )
    others = np.where(domain.is_integer, point, np.vstack([others, *objective.nonzero_at.values()]))
    sizes = np.nan_to_num(np.abs((yield from residual(others))), posinf=0)
    if not sizes.any():
        return not objective.is_level_at(point, row)
    return (
        yield from _ends_in_rounding(point, others[sizes.argmax()], sizes.max(), residual, domain)
    )


def _ends_in_rounding(
    point: Floats, outside: Floats, largest: float, residual: Measure, domain: Domain
) -> Queries[bool]:
    inside, edge = point, largest
    for _ in range(_BISECTIONS):
        middle = (inside + outside) / 2
        if (np.abs(inside - outside) <= _EDGE * domain.size(middle)).all():
            break
        if size := abs((yield from residual(middle[None])).item(0)):
            outside, edge = middle, size
        else:
            inside = middle
    outwards = (outside - inside) / np.abs((outside - inside) / domain.size(outside)).max()
    probes = np.array(
        [outside + _BEYOND_EDGE * np.nan_to_num(outwards), point - 4 * (outside - point)]
    )
    beyond, behind = np.abs((yield from residual(probes)))
    if not UNDERFLOW / EPSILON < edge < np.inf:  # Or a huge factor has met a vanishing one.
        return True
    # A flat root, such as that of x - tanh(x), has such a stretch too, but with two ends.
    is_enclosed = 0 < behind < np.inf and (np.abs(outside - point) < domain.spans / 100).all()
    return bool(edge < _FADED * largest and beyond <= 2 * edge and not is_enclosed)
