"""What a model's form tells a search: which parameters are linear, and which can trade places.

It is learnt from the model at a few made-up points, and never from how well that fits.
"""

import itertools
import math

import numpy as np

from manypeaks._arrays import Bools, Floats, Ints
from manypeaks._ask_tell import ModelForm
from manypeaks._problems.box import Box
from manypeaks._problems.fit import Fit, beside_rows

_ROWS, _SAME = 5, 1e-11
_MOST_SWAPS = 20_000


def form_of(fit: Fit, box: Box) -> ModelForm:
    rng = np.random.default_rng(0)
    landmarks = fit.thinned.rows[[list(fit.data.columns).index(n) for n in fit.model.predictors]]
    toy = fit.with_rows(rng.uniform(0.6, 1.4, (len(fit.rows), _ROWS)), np.ones(_ROWS))
    is_linear, swaps, signs = np.zeros(box.dimension, np.bool_), np.empty((0, 0), np.int64), None
    with np.errstate(all="ignore"):
        for point in box.with_fixed(rng.uniform(0.1, 0.9, (8, box.dimension))):
            if np.isfinite(toy.slopes(point)).all() and np.isfinite(toy(point[None])[0]):
                is_linear, (swaps, signs) = _linear(toy, point), _relabellings(toy, point)
                break
    relabellings = [] if signs is None else list(zip(swaps, signs, strict=True))
    return ModelForm(
        is_linear,
        relabellings,
        landmarks.ravel(),
        fit.thinned is not fit,
        fit.model.has_steps,
        box.is_open.any(axis=0),
    )


def _linear(toy: Fit, point: Floats) -> Bools:
    """A set of parameters of which none changes the slope along any of them."""
    slopes, is_linear = toy.slopes(point), np.zeros(len(toy.free), np.bool_)
    for place, column in enumerate(toy.free):
        is_linear[place] = True
        for factor in (1.37, -7.1):
            moved = point.copy()
            moved[column] *= factor
            same = np.allclose(toy.slopes(moved)[:, is_linear], slopes[:, is_linear], _SAME, 0)
            is_linear[place] &= same and bool(slopes[:, place].any())
    return is_linear


def _relabellings(toy: Fit, point: Floats) -> tuple[Ints, Floats]:
    """Swaps, and changes of up to three signs, that leave the model as it is."""
    count = len(toy.free)
    choices = [[None, *itertools.combinations(each, 2)] for each in _alike(toy, point)]
    orders = []
    if math.prod(map(len, choices)) <= _MOST_SWAPS:
        for pairs in itertools.islice(itertools.product(*choices), 1, None):
            orders.append(order := list(range(count)))
            for one, other in filter(None, pairs):
                order[one], order[other] = other, one
    flips = [
        [-1.0 if place in flipped else 1.0 for place in range(count)]
        for size in (1, 2, 3)
        if math.comb(count, size) <= _MOST_SWAPS
        for flipped in itertools.combinations(range(count), size)
    ]
    swaps = np.array(orders + [list(range(count))] * len(flips), np.int64)
    signs = np.array([[1.0] * count] * len(orders) + flips)
    images = np.tile(point, (len(swaps), 1))
    images[:, toy.free] = point[toy.free][swaps] * signs
    residuals = toy.model.residual(beside_rows(images, toy.rows)).reshape(len(images), -1)
    is_same = np.isclose(residuals, toy.at(toy.model.residual, point), _SAME, 0).all(axis=1)
    return swaps[is_same], signs[is_same]


def _alike(toy: Fit, point: Floats) -> list[list[int]]:
    """Parameters that can trade places have equal slopes where all the parameters are equal."""
    level = point.copy()
    level[toy.free] = point[toy.free[0]]
    groups: list[list[int]] = []
    for place, slopes in enumerate(columns := np.nan_to_num(toy.slopes(level).T)):
        group = next((g for g in groups if np.allclose(columns[g[0]], slopes, _SAME, 0)), [])
        groups += [] if group else [group]
        group.append(place)
    return groups
