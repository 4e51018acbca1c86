"""Clouds: restarts of CMA-ES far from the best optima known, pushed away from them by deflation."""

import itertools

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import Steps
from manypeaks._local import Cma, together
from manypeaks._methods.auto.focus import Focus
from manypeaks._methods.auto.local_search import COARSE, converge, evolve, strategy_at
from manypeaks._methods.auto.state import SearchState

CLOUD = "a cloud"

CAPTURE = 0.4
"""A search this share of the way from a known optimum is tested for capture. Larger drops
doomed searches sooner, but loses neighbouring optima."""

_FIRST_CLOUDS, _AT_FIRST, _AT_ONCE = 6, 2, 4
"""Side by side. More share the interpreter's time, but learn later of each other's finds."""
_LOG2_STARTS = 5
"""A cloud starts from the farthest of up to 2^this random points. More favour the corners."""
_LOG_STEPS = (-1.85, -1.1)
"""The first step. Short ones keep to a narrow funnel; long ones see past ripples."""
_WIDE_SHARE, _WIDE_STEPS = 0.1, (0.1, 0.3)
"""Clouds as wide as the box solve a single funnel, and are wasted where there are many."""
_DEFLATED_SHARE, _DEFLATED_STEP, _DEFLATED_SIZE = 0.9, 0.1, 2
"""The others first explore the deflated function, for a few large generations."""
_POWERS = (1.2, 1.8)
"""Of the distance, in deflation. Higher fills known funnels, but drives clouds to the bounds."""
_LOG2_SIZES = (0.0, 1.0)
"""Offspring, over the usual number. More are surer on ripples, and slower."""
_CONTRACTION, _CONTRACTED = 8, 2e-3
"""A cloud that has shrunk by this factor, and to this spread, has chosen its basin."""
_ON_THE_WAY = np.array([[0.25], [0.5], [0.75]])


def clouds(state: SearchState) -> Steps[None]:
    yield from together((_cloud(state) for _ in range(_FIRST_CLOUDS)), _AT_FIRST)
    yield from together((_cloud(state) for _ in itertools.count()), _AT_ONCE)


def _cloud(state: SearchState) -> Steps[None]:
    rng, focus = state.rng, Focus.choose(state)
    starts = focus.random_points(state, int(2 ** rng.uniform(0, _LOG2_STARTS)))
    start = starts[focus.distances(starts).min(axis=1, initial=1e9).argmax()]
    step = focus.size * 10 ** rng.uniform(*_LOG_STEPS)
    if rng.random() < _WIDE_SHARE:
        step = focus.size * rng.uniform(*_WIDE_STEPS)
    elif len(focus.known) and rng.random() < _DEFLATED_SHARE:
        explorer = strategy_at(state, start, _DEFLATED_STEP * focus.size, _DEFLATED_SIZE)
        steps = _explore_deflated(explorer, focus, rng.uniform(*_POWERS))
        yield from state.active.watch("repelled cloud", steps, explorer)
        start = explorer.best_point
    strategy = strategy_at(state, start, step, 2 ** rng.uniform(*_LOG2_SIZES))
    if not (yield from is_captured(state, strategy, focus)):
        yield from state.record((yield from converge(state, strategy, COARSE)), CLOUD)


def _explore_deflated(strategy: Cma, focus: Focus, power: float) -> Steps[None]:
    for _ in range(5 + len(strategy.mean)):
        points = strategy.ask()
        strategy.tell(focus.deflated(points, (yield points), power))


def is_captured(state: SearchState, strategy: Cma, focus: Focus) -> Steps[bool]:
    """Evolve until the cloud contracts, or until it is plainly draining into a known optimum."""
    if not len(focus.known):
        return False
    limits = CAPTURE * focus.distances(strategy.mean[None])[0]
    contracted = min(strategy.spread / _CONTRACTION, _CONTRACTED)
    far: Floats | None = None  # The best point seldom changes, so the last answer is kept.

    def is_near() -> bool:
        nonlocal far
        point = strategy.best_point
        if point is not far and np.count_nonzero(focus.distances(point[None])[0] < limits):
            return True
        far = point
        return False

    while strategy.spread >= contracted:
        minimum = yield from evolve(state, strategy, COARSE, contracted, is_near)
        if not is_near():
            break
        distances = focus.distances(minimum.point[None])[0]
        row = (distances - limits).argmin()
        line = minimum.point + _ON_THE_WAY * (focus.known[row] - minimum.point)
        if (yield state.region.pull_in(line)).max() < minimum.value:
            return True
        limits[row] = distances[row] / 2
    return False
