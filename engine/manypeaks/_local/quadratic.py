"""Quadratic models through scattered points, and their lowest point within a trust region."""

import math

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._local.bfgs import length
from manypeaks._local.domain import UNDERFLOW
from manypeaks._local.region import Region
from manypeaks._local.sqp import Walls

_HIGHER_TERMS = 1e-3
"""The variance of each further order of the Taylor series, over the one before, at one radius.
More trusts distant points less."""
_FREE_SLOPE = 1e4
"""The slope's variance, likewise: large, so that the points alone decide it."""
_ROUNDEST = 0.01
"""Of the largest bend, added to each when the metric is made. Less makes it unsteady."""
_JITTER = 1e-11
"""Keeps points that all but coincide from making the system singular."""


def coefficient_count(dimension: int) -> int:
    return (dimension + 1) * (dimension + 2) // 2


def quadratic_terms(offsets: Floats) -> Floats:
    """Columns for the slopes, and then for the upper triangle of the Hessian."""
    first, second = np.triu_indices(offsets.shape[1])
    products = offsets[:, first] * offsets[:, second] * np.where(first == second, 0.5, 1)
    return np.hstack([offsets, products])


def slope_and_hessian(coefficients: Floats, dimension: int) -> tuple[Floats, Floats]:
    """From the coefficients of `quadratic_terms`. Any that follow them are left out."""
    hessian, upper = np.zeros((dimension, dimension)), np.triu_indices(dimension)
    hessian[upper] = hessian.T[upper] = coefficients[dimension : dimension + len(upper[0])]
    return coefficients[:dimension], hessian


def interpolate(offsets: Floats, rises: Floats, hessian: Floats) -> tuple[Floats, Floats]:
    """The slope and Hessian at zero, from any number of points, with offsets in radii.

    It is Powell's least change to the earlier Hessian, but with cubic and quartic terms to take
    up what a quadratic cannot fit: a Gaussian process whose kernel is a Taylor series. Change is
    measured half way to the Hessian's own metric, which is quicker in a narrow valley.
    """
    rises = rises - 0.5 * np.einsum("sd,sd->s", offsets @ hessian, offsets)
    bends, axes = np.linalg.eigh(hessian)
    stretches = (np.abs(bends) / max(np.abs(bends).max(), UNDERFLOW) + _ROUNDEST) ** 0.5
    pulled = offsets @ (axes * (stretches / np.exp(np.log(stretches).mean()))) @ axes.T
    products = pulled @ offsets.T
    higher = _HIGHER_TERMS * products
    kernel = _FREE_SLOPE * products + products**2 * (1 + higher * (1 + higher))
    diagonal = products.diagonal()
    kernel[np.diag_indices_from(kernel)] += (
        diagonal**2 * higher.diagonal() ** 3 + _JITTER * kernel.diagonal()
    )
    sizes = np.sqrt(kernel.diagonal())
    weights = np.linalg.solve(kernel / sizes / sizes[:, None], rises / sizes) / sizes
    return _FREE_SLOPE * weights @ pulled, hessian + 2 * (pulled.T * weights) @ pulled


def trust_step(
    point: Floats, slope: Floats, hessian: Floats, radius: float, region: Region
) -> Floats:
    """The allowed point within the radius at which the model is about lowest.

    The slope and the Hessian are for offsets in radii.
    """
    step, damped = _within_ball(slope, hessian, 1.0)
    target = point + radius * step
    reached: Floats = region.pull_in(target[None])[0]
    if (reached == target).all():
        return reached
    if region.is_constrained:
        move = (
            radius * Walls(region.domain, point, np.full(len(point), radius)).step(slope, damped)[0]
        )
        move *= min(1, radius / max(length(move), UNDERFLOW))
        return np.asarray(region.pull_in((point + move)[None])[0])
    is_free = np.ones(len(point), np.bool_)
    while (is_out := is_free & (reached != target)).any():
        # The bound that the step meets first is held, and the other variables are solved again.
        shares = np.where(is_out, (reached - point) / (target - point), np.inf)
        is_free[held := shares.argmin()] = False
        target[held] = reached[held]
        step = np.where(is_free, 0, (target - point) / radius)
        if is_free.any():
            room = math.sqrt(max(1 - step.dot(step), 1e-12))
            shifted, part = (slope + hessian @ step)[is_free], hessian[is_free][:, is_free]
            target[is_free] = point[is_free] + radius * _within_ball(shifted, part, room)[0]
        reached = region.pull_in(target[None])[0]
    return reached


def _within_ball(slope: Floats, hessian: Floats, radius: float) -> tuple[Floats, Floats]:
    """The step, and the damped Hessian for which it is Newton's (Moré and Sorensen)."""
    bends, axes = np.linalg.eigh(hessian)
    along = slope @ axes
    least = 1e-12 * (np.abs(bends).max() + length(slope)) + UNDERFLOW
    bends = bends + max(0.0, least - bends[0])
    for _ in range(30):
        step = -along / bends
        if (size := length(step)) <= 1.01 * radius:
            break
        bends = bends + (size / radius - 1) / float(np.square(step / size) @ (1 / bends))
    return axes @ step, (axes * bends) @ axes.T
