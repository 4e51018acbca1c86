"""What a stencil implies: the step to the bottom, and directions that act independently."""

from typing import NamedTuple

import numpy as np

from manypeaks._answers.stencil import Place, Stencil
from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Queries, Query

_WELL_CONDITIONED = 0.25
"""The least eigenvalue of a Hessian with unit diagonal at which no valley hides between steps."""
_SEPARABLE = 0.3
"""How much two steps together may rise less than apart, if no valley is to lie between them."""
_FLAT_BOTTOM = 8
_MOST_SHRINKAGE = 1e-8


class Model(NamedTuple):
    move: Floats
    gain: float
    """What the move promises."""
    steps: Floats
    bends: Floats
    """The steps to use next, and their expected bends."""
    decoupled: bool = True
    """Whether those steps can be trusted to act independently."""
    well_conditioned: bool = True
    """Whether the stencil's own steps did, so that no valley can run between them."""


def separate_model(stencil: Stencil) -> Model:
    """A parabola along each smooth step, and two lines that meet along each rough one."""
    ahead, behind, far_ahead, far_behind = stencil.rises
    bends = np.maximum(np.abs(stencil.bends), stencil.noise.size)
    slopes = _slopes(stencil)
    shares = -slopes / bends
    gains = -slopes * shares / 2
    if (rough := stencil.rough).any():
        right, left = far_ahead - ahead, far_behind - behind
        meeting = (behind - ahead + right - left) / (right + left)
        has_corner = rough & (right > 0) & (left > 0) & (np.abs(meeting) <= 1)
        shares = np.where(has_corner, meeting, np.where(rough, 0, shares))
        gains = np.where(has_corner, right * (1 - meeting) - ahead, np.where(rough, 0, gains))
    usable = np.isfinite(shares + gains) & ~stencil.level
    move = np.where(usable, shares, 0) @ stencil.steps
    return Model(move, float(np.maximum(gains, 0)[usable].sum()), stencil.steps, bends)


def quadratic_model(point: Floats, value: float, stencil: Stencil, place: Place) -> Queries[Model]:
    """Measure the Hessian, take Newton's step, and turn the steps to its principal axes."""
    rows = np.flatnonzero(~stencil.level & (np.abs(stencil.bends) > 16 * stencil.noise.size))
    separate = separate_model(stencil)
    if len(rows) < 2:
        return separate
    steps, bends = stencil.steps[rows], stencil.bends[rows]
    first, second = np.triu_indices(len(rows), 1)
    sides = 1 if (np.abs(stencil.growth[rows] - 4) < 0.2).all() else 2  # One does for a parabola.
    corners = np.array([1.0, -1.0])[:sides, None, None] * (steps[first] + steps[second])
    values = (yield Query(place((point + corners).reshape(-1, len(point))))).values
    if values.max() >= UNUSABLE:
        return separate._replace(decoupled=False, well_conditioned=False)
    alone, together = stencil.rises[:sides, rows], values.reshape(sides, -1) - value
    sizes, least_growth = np.sqrt(np.abs(bends)), stencil.growth[rows].min()
    is_flat_bottom = least_growth > _FLAT_BOTTOM and min(alone.min(), together.min()) >= 0
    power = np.log2(least_growth) if is_flat_bottom else 2.0
    if is_flat_bottom:  # A root of the rises is more like a quadratic form.
        alone, together = alone ** (2 / power), together ** (2 / power)
        sizes = np.sqrt(2 * alone.mean(axis=0))
    mixed = (together - alone[:, first] - alone[:, second]).mean(axis=0)
    hessian = np.diag(np.sign(bends))
    hessian[second, first] = np.clip(mixed / sizes[first] / sizes[second], -1e3, 1e3)
    curvatures, axes = np.linalg.eigh(hessian)
    error = (
        8 * stencil.noise.size / np.abs(bends).min() + np.abs(stencil.growth[rows] - 4).max() / 16
    )
    error = min(max(error, _MOST_SHRINKAGE), 0.05)
    curvatures_used = np.maximum(np.abs(curvatures), error)
    slopes = axes.T @ (_slopes(stencil)[rows] / sizes)
    turned = axes.T @ (steps / sizes[:, None])
    shares = -slopes / curvatures_used
    move, gain = shares @ turned, float(-slopes @ shares / 2)
    if is_flat_bottom:
        move, gain = separate.move, separate.gain
    if curvatures[0] >= 1 - _WELL_CONDITIONED / 10:
        return Model(move, gain, separate.steps, separate.bends)
    new_steps, new_bends = stencil.steps.copy(), separate.bends.copy()
    new_bends[rows] = np.abs(bends).min()
    new_steps[rows] = turned * np.sqrt(sizes.min() ** 2 / curvatures_used)[:, None]
    # Any rotation of these is as independent. This one leaves a valley to the first step alone.
    units = axis_lengths(new_steps)
    new_steps[rows] = (
        np.linalg.svd(new_steps[rows] / units, full_matrices=False)[0].T @ new_steps[rows]
    )
    is_sure = curvatures[0] >= min(_WELL_CONDITIONED, 0.01 + 20 * error * np.sqrt(len(rows)))
    return Model(
        move, gain, new_steps, new_bends, bool(is_sure), bool(curvatures[0] >= _WELL_CONDITIONED)
    )


def is_separable(
    point: Floats, value: float, noise: float, probes: Floats, rises: Floats, place: Place
) -> Queries[bool]:
    """Whether the rises of the probes, (sides, K) of them, add up when taken in pairs."""
    sides, count = rises.shape
    offsets, rises = (probes - point).reshape(-1, len(point)), rises.ravel()
    first, second = np.triu_indices(sides * count, 1)
    moves = np.asarray(offsets.any(axis=1))
    is_pair = (first % count != second % count) & moves[first] & moves[second]
    is_pair &= (offsets[first] != offsets[second]).any(axis=1)
    first, second = first[is_pair], second[is_pair]
    if not len(first):
        return True
    if not np.isfinite(rises).all():
        return False
    together = (yield Query(place(point + offsets[first] + offsets[second]))).values - value
    allowed = (
        _SEPARABLE / (count - 1) * np.sqrt(np.abs(rises[first])) * np.sqrt(np.abs(rises[second]))
    )
    return bool((together >= rises[first] + rises[second] - allowed - 8 * noise).all())


def axis_lengths(steps: Floats) -> Floats:
    """How far each variable alone can move for the rise that each of these steps has."""
    widest = np.abs(steps).max(axis=0) + 1e-300
    inverse = np.linalg.pinv(np.nan_to_num(steps / widest), 1e-15)
    return np.asarray(widest / np.maximum(np.linalg.norm(inverse, axis=1), 1e-3))


def _slopes(stencil: Stencil) -> Floats:
    """Central differences, of the fourth order where the function is close to a parabola."""
    ahead, behind, far_ahead, far_behind = stencil.rises
    near = (ahead - behind) / 2
    extrapolated = near + (near - (far_ahead - far_behind) / 4) / 3
    return np.asarray(np.where(stencil.soft, near, extrapolated))
