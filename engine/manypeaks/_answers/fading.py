"""A stretch where a residual is exactly zero may be only a tail that floats cannot hold.

Those of exp(-x^2) and 1 - tanh(x) are. Such a stretch ends in a step of rounding; that of
max(0, x) ends in a ramp, and that of floor(x) in a step as high as its other values.
"""

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from manypeaks._answers.gauss_newton import residuals_at
from manypeaks._arrays import Bools, Floats
from manypeaks._ask_tell import Queries
from manypeaks._local import Domain

_FADED = 1e-6
"""The first value beside the zeros, over the largest seen, if it is only rounding."""
_SAMPLES = 24
_EDGE, _BEYOND_EDGE = 1e-9, 1e-5
"""Of the point's size: how closely the end is found, and how far beyond it a ramp would rise."""


class Residuals(Protocol):
    """What is known of the equations besides their values."""

    @property
    def nonzero_at(self) -> Mapping[int, Floats]: ...

    def underflows(self, free: Floats) -> bool: ...

    def is_level_at(self, free: Floats, equation: int) -> bool: ...


def any_has_faded(
    point: Floats, equations: Bools, domain: Domain, objective: Residuals, rng: np.random.Generator
) -> Queries[bool]:
    if equations.any() and objective.underflows(point):
        return True
    for row in np.flatnonzero(equations).tolist():
        shape, zero = (_SAMPLES, len(point)), domain.clip(point * 0)
        shrinkage = np.append(np.geomspace(1e-16, 1, _SAMPLES // 2), np.ones(_SAMPLES // 2))
        others = zero + (domain.from_unit(rng.random(shape)) - zero) * shrinkage[:, None]
        others = np.vstack([others, *objective.nonzero_at.values()])
        sizes = np.nan_to_num(np.abs((yield from residuals_at(others))[:, row]), posinf=0)
        if not sizes.any():
            if not objective.is_level_at(point, row):
                return True
        elif (
            yield from _ends_in_rounding(point, others[sizes.argmax()], sizes.max(), row, domain)
        ):
            return True
    return False


def _ends_in_rounding(
    point: Floats, outside: Floats, largest: float, row: int, domain: Domain
) -> Queries[bool]:
    inside, edge = point, largest
    for _ in range(200):
        middle = (inside + outside) / 2
        if (np.abs(inside - outside) <= _EDGE * domain.magnitude(middle)).all():
            break
        size = abs((yield from residuals_at(middle[None]))[0, row])
        if size == 0:
            inside = middle
        else:
            outside, edge = middle, size
    outwards = (outside - inside) / np.abs((outside - inside) / domain.magnitude(outside)).max()
    further = domain.clip(outside + _BEYOND_EDGE * np.nan_to_num(outwards))
    opposite = domain.clip(point - 4 * (outside - point))
    beyond, behind = np.abs((yield from residuals_at(np.array([further, opposite])))[:, row])
    if not np.isfinite(edge):
        return True  # As where a huge factor meets a vanishing one.
    is_rounding = edge < 1e-280 or (edge < _FADED * largest and beyond <= 2 * edge)
    # A flat root, such as that of x - tanh(x), has such a stretch too, but with two ends.
    is_enclosed = 0 < behind < np.inf and (np.abs(outside - point) < domain.spans / 100).all()
    return bool(is_rounding and not (is_enclosed and edge > 1e-280))
