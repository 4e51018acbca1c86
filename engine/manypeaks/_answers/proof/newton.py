"""The interval Newton operator of Hansen and Sengupta, for a batch of boxes."""

from typing import NamedTuple

import numpy as np

from manypeaks._arrays import Bools, Floats
from manypeaks._formula import Interval, outward
from manypeaks._local import EPSILON

_UNDERFLOW = 1e-290


class NewtonStep(NamedTuple):
    image: Interval
    """It holds every zero in the box. If it lies strictly inside, there is exactly one."""
    is_settled: Bools
    """Whether rounding, and no longer the box's width, makes up the image."""
    is_converging: Bools
    """Whether it is not settled, but so much narrower that another step will do more than a cut."""
    may_exist: Bools | bool = True
    """Whether any further unknowns, which the image leaves out, lie strictly inside theirs."""


def newton_step(
    boxes: Interval,
    centres: Floats,
    at_centres: Interval,
    slopes: Interval,
    moving: Bools | None = None,
) -> NewtonStep:
    """`slopes` is (equations, variables, boxes). Variables that are not `moving` are parameters.

    Any real matrix is a valid preconditioner, so only the products need their rounding bounded.
    """
    dimension = len(centres)
    rounding = (len(at_centres.low) + dimension + 4) * EPSILON
    middle, value = slopes.middle, at_centres.middle
    spread = slopes.about(middle) + rounding * np.abs(middle)
    doubt = at_centres.about(value) + rounding * np.abs(value)
    radii = boxes.about(centres)
    middle, spread = middle.transpose(2, 0, 1).copy(), spread.transpose(2, 0, 1).copy()
    is_bounded = np.isfinite(spread.sum(axis=(1, 2)) + doubt.sum(axis=0))
    inverses = _preconditioners(middle, is_bounded, None if moving is None else moving.T)
    sizes = np.abs(inverses)
    errors = np.abs(inverses @ middle - np.eye(dimension)) * (1 + rounding) + sizes @ spread
    errors = errors * (1 + rounding) + _UNDERFLOW
    own = np.einsum("sii->si", errors)
    diagonal = own.T.copy()
    own[...] = 0
    steps = -(inverses @ value.T[..., None])[..., 0].T
    noise = (sizes @ doubt.T[..., None])[..., 0].T + _UNDERFLOW
    others = (errors @ radii.T[..., None])[..., 0].T
    reach = (noise + others) * (1 + 4 * rounding)
    low, high = steps - reach, steps + reach
    # Where the diagonal may be zero, Krawczyk's form still says something.
    is_regular = diagonal < 0.9
    low = np.where(is_regular, low / (1 + np.copysign(diagonal, low)), low - diagonal * radii)
    high = np.where(is_regular, high / (1 - np.copysign(diagonal, high)), high + diagonal * radii)
    low, high = outward(low, high, 32 * EPSILON)
    image = outward(centres + low, centres + high)
    is_known = is_bounded & (True if moving is None else moving)
    image = Interval(np.where(is_known, image.low, -np.inf), np.where(is_known, image.high, np.inf))
    floor = 4 * (noise + EPSILON * np.abs(centres))
    is_settled = (is_regular & (others + diagonal * np.abs(steps) <= floor)) | ~is_known
    is_settled = is_bounded & is_settled.all(axis=0)
    goal = np.maximum(radii / 4, floor * is_regular)
    is_narrower = (others + diagonal * radii <= goal) | ~is_known
    return NewtonStep(image, is_settled, is_bounded & ~is_settled & is_narrower.all(axis=0))


def _preconditioners(matrices: Floats, usable: Bools, moving: Bools | None) -> Floats:
    """Approximate inverses, (boxes, variables, equations)."""
    _, equations, dimension = matrices.shape
    scaled = np.where(usable[:, None, None], matrices, 0)
    if moving is not None:
        scaled = np.where(
            moving[:, None] & moving[..., None], scaled, np.eye(dimension) * ~moving[:, None]
        )
    weights = 1 / (np.abs(scaled).max(axis=2, keepdims=True) + 1e-150)
    scaled = scaled * weights
    right = np.broadcast_to(np.eye(dimension), scaled.shape[:1] + (dimension,) * 2)
    if equations != dimension:
        right = scaled.transpose(0, 2, 1)
        scaled = right @ scaled
    try:
        inverses = np.linalg.solve(scaled + 1e-30 * np.eye(dimension), right)
    except np.linalg.LinAlgError:
        inverses = np.linalg.solve(scaled + np.diag(1e-9 * np.linspace(1, 1.7, dimension)), right)
    inverses = inverses * weights.transpose(0, 2, 1)
    if moving is not None:
        inverses *= moving[:, None]
    return np.where(np.isfinite(inverses), inverses, 0)
