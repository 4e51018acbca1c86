"""The classical evidence for a root: residuals that have shrunk to rounding, and a Newton step that
contracts. Nothing else about the function or its bounds counts."""

import numpy as np

from manypeaks._answers.roots.gauss_newton import (
    Iterate,
    norms,
    residuals_at,
    spacing,
    with_equalities,
)
from manypeaks._arrays import Floats
from manypeaks._ask_tell import Queries
from manypeaks._local import CLEAR, FLOATS, UNDERFLOW, Domain, Measure, is_noise, restore

_SINGULAR = 1e-10
"""The least singular value of a regular Jacobian, once its rows and columns are scaled."""
_CONTRACTION = 0.5
_COMPARABLE = 30
"""Residuals are alike if they put the point this nearly as far from their zeros."""


def one_residual(row: int, domain: Domain) -> Measure:
    def measure(points: Floats) -> Queries[Floats]:
        return (yield from residuals_at(restore(domain, points)[0]))[:, row]

    return measure


def are_rounding(
    reached: Iterate, explained: Floats, domain: Domain, rng: np.random.Generator
) -> Queries[bool]:
    """Whether each residual of a user's code is as small as it can be, or is `explained` already.

    It is if it has doubled on both sides within a few floats, or if noise nearby is as large. The
    noise of one equation also blurs the point, which explains as much of the others.
    """
    point, residuals, jacobian = reached
    sizes, offsets = np.abs(residuals), np.diag(FLOATS * spacing(point))[~domain.is_integer]
    if not (is_open := sizes > explained).any():
        return True
    sides = domain.clip(point + np.vstack([offsets, -offsets]))
    has_grown = ~(np.abs((yield from residuals_at(sides))) < 2 * sizes)
    has_grown |= (sides == point).all(axis=1, keepdims=True)
    is_open &= ~has_grown.reshape(2, len(offsets), -1).all(axis=0).any(axis=0)
    distances = sizes / (np.abs(jacobian) @ domain.size(point))
    for row in np.argsort(-distances).tolist():
        is_telling = _COMPARABLE * distances[row] >= distances[is_open].max(initial=0) > 0
        steps = is_noise(one_residual(row, domain), point, sizes[row], domain, rng)
        if is_telling and (yield from steps):
            is_open &= (distances == np.inf) & (np.arange(len(sizes)) != row)
    return not is_open.any()


def simple_extent(reached: Iterate, tolerances: Floats, domain: Domain) -> Queries[Floats | None]:
    """How well a simple root is placed; or None unless Newton's step contracts towards the point.

    It is tried from both sides, along the Jacobian's weakest direction and along a mixture of all,
    where the residuals stand clear of their tolerances.
    """
    point, residuals, _ = reached
    is_real, jacobian = ~domain.is_integer, with_equalities(reached, domain)
    floats = np.abs(jacobian) @ (
        FLOATS * np.where(point == 0, domain.resolution(point), spacing(point))
    )
    tolerances = np.maximum(np.append(tolerances, np.zeros(domain.equalities)), floats + UNDERFLOW)
    scaled = jacobian[:, is_real] / tolerances[:, None]
    units = np.abs(scaled).max(axis=0)
    if len(scaled) < len(units) or not (np.isfinite(units).all() and units.all()):
        return None
    left, sizes, right = np.linalg.svd(scaled / units, full_matrices=False)
    if sizes[-1] < _SINGULAR:
        return None
    steps = np.zeros((len(sizes), len(point)))
    steps[:, is_real] = right / sizes[:, None] / units
    inverse, ways = steps.T @ left.T, CLEAR * np.array([steps[-1], steps.sum(axis=0)])[: len(sizes)]
    probes = restore(domain, point + np.vstack([ways, -ways]))[0]
    back = ((yield from residuals_at(probes)) / tolerances[: len(residuals)]) @ inverse.T[
        : len(residuals)
    ]
    extent = np.abs(inverse).sum(axis=1) + UNDERFLOW
    misses, distances = norms((probes - point - back) / extent), norms((probes - point) / extent)
    is_far = distances > FLOATS  # A wall may have put a probe back on the point.
    return extent if is_far.any() and (misses <= _CONTRACTION * distances)[is_far].all() else None
