"""Look along one variable for other dips. Where variables act separately, that finds them all."""

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Steps
from manypeaks._local import clipped
from manypeaks._methods.auto.state import SearchState

_BRACKETS = np.array([[0, 0, 1], [0, 1, 2], [1, 2, 3], [2, 3, 3]])
"""Each of four places with its neighbours."""


def scan(
    state: SearchState,
    point: Floats,
    value: float,
    axis: int,
    reach: float,
    *,
    samples: int,
    most: int,
) -> Steps[tuple[Floats, Floats]]:
    """The lowest `most` dips within `reach` of the point, other than its own, and their values."""
    low, high = max(0.0, point[axis] - reach), min(1.0, point[axis] + reach)
    shares = clipped((np.arange(samples) - state.rng.random()) / (samples - 2))
    places = low + (high - low) * shares
    values = yield from state.evaluate("scan", _along(state, point, axis, places))
    places, first = np.unique(np.append(point[axis], places), return_index=True)
    values = np.append(value, values)[first]
    padded = np.concatenate([(np.inf,), values, (np.inf,)])
    dips = np.flatnonzero(
        (values < padded[:-2]) & (values <= padded[2:]) & (first != 0) & (values < UNUSABLE)
    )
    around = np.clip(dips[:, None] + (-1, 0, 1), 0, len(places) - 1)
    places, values = places[around], values[around]
    for keep in (2 * most, most):
        best = np.argsort(values[:, 1], kind="stable")[:keep]
        places, values = places[best], values[best]
        if len(best):
            places, values = yield from _narrow(state, point, axis, places, values)
    return _along(state, point, axis, places[:, 1]), values[:, 1]


def _along(state: SearchState, point: Floats, axis: int, places: Floats) -> Floats:
    points = point[None].repeat(len(places), axis=0)
    points[:, axis] = places
    return state.region.pull_in(points)


def _narrow(
    state: SearchState, point: Floats, axis: int, places: Floats, values: Floats
) -> Steps[tuple[Floats, Floats]]:
    """One step of parabolic interpolation in each row's bracket."""
    left, right = places[:, 1] - places[:, 0], places[:, 2] - places[:, 1]
    over_left, over_right = values[:, 0] - values[:, 1], values[:, 2] - values[:, 1]
    shift = (right**2 * over_left - left**2 * over_right) / (right * over_left + left * over_right)
    vertex = places[:, 1] + np.where(np.isfinite(shift), shift, right - left) / 2
    reached = yield _along(state, point, axis, vertex)
    places = np.concatenate([places, vertex[:, None]], axis=1)
    values = np.concatenate([values, reached[:, None]], axis=1)
    rows, order = np.arange(len(places))[:, None], places.argsort(axis=1, kind="stable")
    places, values = places[rows, order], values[rows, order]
    around = _BRACKETS[values.argmin(axis=1)]
    return places[rows, around], values[rows, around]
