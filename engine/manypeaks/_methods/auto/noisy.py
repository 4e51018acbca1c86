"""The search of a noisy function: clouds, which average the noise, until it drowns their signal."""

import itertools
import math

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Steps
from manypeaks._local import Cma, LocalMinimum, folded, length, together
from manypeaks._methods.auto.local_search import COARSE, strategy_at
from manypeaks._methods.auto.state import SearchState
from manypeaks._methods.auto.survey import SURVEY

_REPEATS = 2
"""Points of each generation that are evaluated twice, as the noise may vary from place to place."""
_DROWNED, _QUIET_GENERATIONS = 1.6, 2
"""A cloud ends once its values have deviated by less than so many noises, so often in a row."""
_LEAST_SPREAD, _MOST_GENERATIONS = 1e-5, 300
_LOG_STEPS, _LOG2_SIZES = (-1.5, -0.6), (1, 2.5)
"""Of a cloud from a random point: its first step, and its offspring over the usual number."""


def descend_in_noise(state: SearchState, point: Floats, _value: float, reach: float) -> Steps[None]:
    step = reach / math.sqrt(state.dimension / 2)
    return _settle(state, strategy_at(state, point, step, 1.5), SURVEY)


def clouds_in_noise(state: SearchState, finder: str) -> Steps[None]:
    def cloud() -> Steps[None]:
        step, size = 10 ** state.rng.uniform(*_LOG_STEPS), 2 ** state.rng.uniform(*_LOG2_SIZES)
        return _settle(state, strategy_at(state, state.random_points(1)[0], step, size), finder)

    return together((cloud() for _ in itertools.count()), 2)


def _settle(state: SearchState, strategy: Cma, finder: str) -> Steps[None]:
    """Archive the cloud's mean, with the value of its last generation and not of a lucky point."""
    floor = yield from state.active.watch("cloud", _generations(state, strategy), strategy)
    state.searches += 1
    if floor >= UNUSABLE:
        return
    minimum = LocalMinimum(state.region.pull_in(folded(strategy.mean)[None])[0], floor, rough=True)
    [row], [distance] = state.archive.nearest(minimum.point[None])
    if distance < strategy.spread:
        state.archive.hit(row, minimum)
    else:
        state.enter(minimum, finder)


def _generations(state: SearchState, strategy: Cma) -> Steps[float]:
    variance, quiet, floor = math.nan, 0, math.inf
    while quiet < _QUIET_GENERATIONS and strategy.age < _MOST_GENERATIONS:
        points = strategy.ask()
        values = yield np.vstack([points, points[:_REPEATS] * (1 - 1e-12)])
        strategy.tell(values[: len(points)])
        if len(usable := strategy.values[strategy.values < UNUSABLE]) < len(points) / 2:
            if strategy.age > 10 or not len(usable):
                break
            continue
        if (differences := np.abs(values[len(points) :] - values[:_REPEATS])).max() < 1e150:
            latest = float(np.square(differences).mean()) / 2
            variance = latest if math.isnan(variance) else 0.7 * variance + 0.3 * latest
        floor, deviation = float(usable[: len(usable) * 3 // 4].mean()), float(usable.std())
        is_poor = strategy.spread < 1e-2 and deviation < COARSE * state.shortfall(floor)
        quiet = quiet + 1 if deviation <= _DROWNED * math.sqrt(variance) or is_poor else 0
        if not _LEAST_SPREAD < strategy.spread < 1 or _is_on_checked_optimum(state, strategy):
            break
    return floor


def _is_on_checked_optimum(state: SearchState, strategy: Cma) -> bool:
    checked, domain = state.task.progress.checked, state.task.domain
    if checked is None or domain is None:
        return False
    centre = domain.from_unit(folded(strategy.mean))
    return any(
        (np.abs(centre - each.point) < 2 * each.extent).all()
        and strategy.spread < 3 * length(each.extent / domain.lengths(each.point))
        for each in checked.optima[-64:]
    )
