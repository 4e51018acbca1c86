"""What kind of point it is where a formula's gradient vanishes."""

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._formula import Derivatives

_SINGULAR = 1e-11
"""Of the largest curvature. A smaller one may be only rounding."""


def stationary_kind(formula: Derivatives, point: Floats, reach: Floats) -> str:
    """By the signs of the Hessian's eigenvalues, if they hold wherever the true point may be.

    `point` and `reach` have all the variables, fixed ones too.
    """
    here, *around = formula.second(point + _offsets(reach))[:, 0]
    if not np.isfinite([here, *around]).all():
        return "degenerate"
    scales = np.ones(len(here))
    for _ in range(4):  # Scaling the variables changes no sign (Sylvester).
        sizes = np.abs(here * np.outer(scales, scales)).max(axis=1)
        scales /= np.sqrt(np.where(sizes > 0, sizes, 1))
    curvatures, *others = np.linalg.eigvalsh(np.array([here, *around]) * np.outer(scales, scales))
    doubt = 4 * np.abs(others - curvatures).max(axis=0) + _SINGULAR * np.abs(curvatures).max()
    rises, falls = curvatures > doubt, curvatures < -doubt
    if rises.any() and falls.any():
        return "saddle"
    return "minimum" if rises.all() else "maximum" if falls.all() else "degenerate"


def has_kink(formula: Derivatives, point: Floats, near: Floats, far: Floats) -> bool:
    """Whether the gradient jumps here, as that of |x| does, rather than fading to zero."""
    close, distant = (
        np.fmax.reduce(np.abs(formula.first(point + _offsets(reach)[1:])[:, 0]), axis=0)
        for reach in (near, far)
    )
    return bool((close > distant / 2).any())


def _offsets(reach: Floats) -> Floats:
    uneven = reach * np.cos(1 + 2.4 * np.arange(len(reach)))
    return np.array([0 * reach, reach, -reach, uneven, -uneven])
