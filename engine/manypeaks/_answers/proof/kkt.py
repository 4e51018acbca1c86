"""The Karush-Kuhn-Tucker conditions over a batch of boxes (Hansen and Walster, Global Optimization
Using Interval Analysis, 2004, chapters 13 to 15).

Where the normals of the constraints that may bind are independent, every local minimum has
multipliers with which the Lagrangian's slope vanishes. Enclosing them first shows that
independence. Tables are (outputs, …, boxes), with the function first and then each constraint.
"""

from functools import reduce

import numpy as np

from manypeaks._arrays import Bools, Floats
from manypeaks._formula import Interval, outward, plus, times
from manypeaks._local import EPSILON

_MOST_CONTRACTION = 0.9


def masked(values: Interval, is_kept: Bools | np.bool_) -> Interval:
    return Interval(np.where(is_kept, values.low, 0), np.where(is_kept, values.high, 0))


def lagrangian(table: Interval, multipliers: Interval) -> Interval:
    """The function's row, plus each constraint's times its multiplier."""
    rows = np.flatnonzero(multipliers.magnitude.any(axis=1)).tolist()
    terms = (
        times(masked(table.take(1 + row), multipliers.magnitude[row] > 0), multipliers.take(row))
        for row in rows
    )
    return reduce(plus, terms, table.take(0))


def multipliers_of(
    slopes: Interval, binds: Bools, moving: Bools, units: Floats
) -> tuple[Interval, Bools]:
    """Enclosures for every point of each box, and where they hold. They are zero elsewhere.

    With a left inverse C of the normals N, and any guess g, the multipliers λ obey
    λ - g = -C (∇f + N g) + (I - C N)(λ - g), which bounds them if I - C N is small.
    """
    rounding = (len(units) + len(binds) + 8) * EPSILON
    slopes = masked(slopes, np.vstack([binds[:1] | True, binds])[:, None] & moving)
    is_known = np.isfinite(slopes.magnitude).all(axis=(0, 1))
    slopes = masked(slopes, is_known)
    normals = slopes.take(slice(1, None))
    middle, scaled = normals.middle.T, (normals.middle * units).T
    sizes = np.abs(scaled).max(axis=1, keepdims=True) + 1e-150
    inverses = np.linalg.pinv(scaled / sizes) * units.T[:, None] / sizes.transpose(0, 2, 1)
    inverses = np.nan_to_num(inverses, posinf=0, neginf=0) * binds.T[..., None]
    guess = -(inverses @ slopes.middle[0].T[..., None])[..., 0].T
    left = masked(lagrangian(slopes, Interval(guess, guess)), moving)
    centre = left.middle.T[..., None]
    doubt = left.about(left.middle).T[..., None] + rounding * np.abs(centre)
    first = np.abs(inverses @ centre) + np.abs(inverses) @ doubt
    spread = normals.about(normals.middle).T + rounding * np.abs(middle)
    errors = np.abs(inverses @ middle - np.eye(len(binds)) * binds.T[..., None])
    errors = (errors + np.abs(inverses) @ spread) * (1 + rounding)
    weights = 1 / sizes.transpose(0, 2, 1)  # Each multiplier is measured against its normal.
    contraction = (errors @ weights / weights).max(axis=1, keepdims=True)
    radii = first + errors @ weights * (first / weights).max(axis=1, keepdims=True) / (
        1 - contraction
    )
    radii = radii[..., 0].T * (1 + 100 * rounding)
    is_known &= (contraction[:, 0, 0] < _MOST_CONTRACTION) & np.isfinite(radii).all(axis=0)
    return masked(outward(guess - radii, guess + radii), binds & is_known), np.asarray(is_known)


def bordered(hessian: Interval, normals: Interval) -> Interval:
    """The Jacobian of the conditions: the Lagrangian's Hessian, with the normals as its border."""
    count, _, boxes = normals.low.shape
    return Interval(
        *(
            np.vstack(
                [
                    np.hstack([inner, border.swapaxes(0, 1)]),
                    np.hstack([border, np.zeros((count, count, boxes))]),
                ]
            )
            for inner, border in zip(hessian, normals, strict=True)
        )
    )


def downward_directions(matrices: Floats, moving: Bools) -> np.ndarray:
    """How many eigenvalues of each symmetric matrix are negative, among the moving unknowns.

    A strict local minimum has one for each active constraint, and no more (Gould, 1985).
    """
    matrices = np.where(moving & moving[:, None], matrices, np.eye(len(moving))[..., None]).T
    for _ in range(8):  # Scaling the unknowns changes no sign (Sylvester).
        scales = 1 / np.sqrt(np.abs(matrices).max(axis=2, keepdims=True) + 1e-300)
        matrices = matrices * scales * scales.transpose(0, 2, 1)
    return np.asarray((np.linalg.eigvalsh(np.nan_to_num(matrices)) < 0).sum(axis=1))
