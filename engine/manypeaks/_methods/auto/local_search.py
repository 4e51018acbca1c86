"""From a starting point to the bottom of its basin: by gradient if smooth, else by evolution."""

import math
from collections.abc import Callable

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Steps
from manypeaks._local import (
    EPSILON,
    Cma,
    LocalMinimum,
    as_steps,
    descend,
    length,
    sqp_descent,
    usual_offspring,
)
from manypeaks._methods.auto.state import SearchState

COARSE, FINE = 0.03, 0.003
"""How precisely a poor optimum is wanted, as a fraction of its shortfall."""

_BOWL_PROBES = np.array([[3e-4], [5e-5]])
"""Where a minimum is tested for smoothness. Nearer mistakes ripples for bowls; farther, the
reverse."""
_SMOOTH_RATIO, _SMOOTH_RATIO_AT_BOUND = 12, 5
"""The least ratio of the probes' rises: a bowl gives 36, and a slope 6."""
_ROUGH_STEP, _ROUGH_SIZE = 0.5, 1.5
"""CMA-ES after a failed descent. Larger gets over more ripples, but may leave the basin."""
_CHECKPOINTS = (2e-3, 3e-4, 1e-5)
"""Spreads at which CMA-ES tries to hand over to BFGS. Each try costs a few evaluations."""
_LAST_STEP, _LAST_GAIN = 1e-7, 0.01
"""A descent to a wanted optimum ends with a shorter step that gains this share of the tolerance."""
_SAME_PLACE = 1e-4
"""Under constraints, one that has drawn level with the best ends with a shorter step than this."""
_LAST_POOR_STEP, _LAST_POOR_GAIN = 1e-5, 1e-6
"""Likewise for a poor one, over its shortfall. Looser saves evaluations, but blurs the archive."""
_PARABOLA_ERROR = 0.02
"""Third differences of a smooth line, over its rise. More hands ripples to BFGS, which stalls."""


def local_search(
    state: SearchState, point: Floats, value: float, reach: float
) -> Steps[LocalMinimum]:
    """BFGS, and then CMA-ES if the function proves rough."""
    minimum = yield from quasi_newton(state, point, value, reach)
    if not minimum.rough:
        return minimum
    step = _ROUGH_STEP * reach / math.sqrt(state.dimension)
    evolved = yield from converge(
        state, strategy_at(state, minimum.point, step, _ROUGH_SIZE), COARSE
    )
    return evolved if evolved.value < minimum.value else minimum


def quasi_newton(
    state: SearchState, point: Floats, value: float, reach: float, inverse: Floats | None = None
) -> Steps[LocalMinimum]:
    """A quasi-Newton descent, as precise as the optimum's rank deserves."""

    def enough(value: float, distance: float, gain: float) -> bool:
        if (
            state.region.is_constrained
            and distance < _SAME_PLACE
            and state.is_level_with_best(value)
        ):
            return True
        if distance < _LAST_STEP and gain < _LAST_GAIN * state.task.tolerance:
            return True
        return distance < _LAST_POOR_STEP and gain < _LAST_POOR_GAIN * state.shortfall(value)

    if value >= UNUSABLE:
        return LocalMinimum(point, value)
    if state.region.is_constrained:
        steps = as_steps(
            sqp_descent(point, value, state.region.domain, np.ones(len(point)), reach, enough)
        )
    else:
        steps = descend(point, value, reach, enough, inverse)
    minimum = yield from state.active.watch("descent", steps)
    ties = abs(minimum.value - state.archive.best) <= state.task.tolerance
    if minimum.converged and (minimum.active or state.region.domain.equalities):
        return minimum  # Its multipliers say more than a probe across the walls could.
    is_wanted = ties or state.task.keep_local
    # A start made from other optima may be a bottom already, and then no step can succeed.
    if not (minimum.converged or ties or (is_wanted and minimum.point is point)):
        return LocalMinimum(minimum.point, minimum.value, rough=True)
    minimum = yield from _classified(state, minimum)
    # Optima closer together than the probes look like ripples, and evolution would leave.
    minimum.rough &= not is_wanted
    return minimum


def _classified(state: SearchState, minimum: LocalMinimum) -> Steps[LocalMinimum]:
    """A smooth bowl rises as the square of the distance, and a slope off a wall in proportion."""
    point = minimum.point
    direction = state.rng.standard_normal(state.dimension)
    walled = bool((point % 1 == 0).any())
    if walled:
        direction = _inward(point, direction)
    probes = state.region.pull_in(point + _BOWL_PROBES * (direction / length(direction)))
    far, near = ((yield probes) - minimum.value).tolist()
    if abs(far) <= 100 * EPSILON * abs(minimum.value):
        return LocalMinimum(point, minimum.value, flat=not walled)
    ratio = _SMOOTH_RATIO_AT_BOUND if walled else _SMOOTH_RATIO
    if ratio * abs(near) < far < UNUSABLE / 2:
        return LocalMinimum(point, minimum.value, inverse=minimum.inverse)
    return LocalMinimum(point, minimum.value, rough=True)


def _inward(point: Floats, direction: Floats) -> Floats:
    return np.copysign(direction, 0.5 - point)


def strategy_at(state: SearchState, point: Floats, step: float, size: float) -> Cma:
    """`size` is the number of offspring, in multiples of the usual."""
    return Cma(point, step, int(size * usual_offspring(state.dimension)), state.rng)


def converge(state: SearchState, strategy: Cma, precision: float) -> Steps[LocalMinimum]:
    """Evolve to the bottom, taking a short cut if it is known already or the function is smooth."""
    for spread in (min(_CHECKPOINTS[0], strategy.spread / 4), *_CHECKPOINTS[1:]):
        minimum = yield from evolve(state, strategy, precision, spread)
        if minimum.value >= UNUSABLE or minimum.flat:
            return minimum
        if (known := _known_minimum(state, strategy)) is not None:
            return known
        if (yield from _is_smooth(state, minimum, min(strategy.spread, 1e-3) / 20)):
            descended = yield from quasi_newton(
                state, minimum.point, minimum.value, 3 * strategy.spread
            )
            if not descended.rough:
                return descended
        if strategy.spread >= spread:
            return minimum
    return (yield from evolve(state, strategy, precision))


def _known_minimum(state: SearchState, strategy: Cma) -> LocalMinimum | None:
    """The optimum on which the cloud is closing, unless a far better one could hide beside it."""
    width = 2 * min(strategy.spread, _CHECKPOINTS[0]) * math.sqrt(state.dimension)
    rows, distances = state.archive.nearest(strategy.best_point[None], width)
    if distances[0] >= width:
        return None
    known = state.archive.minimum(int(rows[0]))
    variation = strategy.values[strategy.offspring // 2] - known.value
    is_final = state.is_leading(known.value) or variation < 2 * (known.value - state.archive.best)
    return known if is_final and known.value <= strategy.best_value else None


def _is_smooth(state: SearchState, minimum: LocalMinimum, step: float) -> Steps[bool]:
    """Whether a short line from the minimum is close to a parabola."""
    direction = _inward(minimum.point, step * state.rng.standard_normal(state.dimension))
    values = yield state.region.pull_in(minimum.point + np.arange(1.0, 5.0)[:, None] * direction)
    line = np.append(minimum.value, values)
    allowed = _PARABOLA_ERROR * np.ptp(line) + 16 * EPSILON * abs(minimum.value)
    return bool(np.abs(np.diff(line, 3)).max() <= allowed)


def evolve(
    state: SearchState,
    strategy: Cma,
    precision: float,
    least_spread: float = 1e-16,
    interrupt: Callable[[], bool] | None = None,
) -> Steps[LocalMinimum]:
    """Evolve until the values agree to that precision, or progress ends."""

    def generations() -> Steps[None]:
        size = strategy.offspring
        patience = 20 + 10 * math.sqrt(state.dimension) + 100 * state.dimension / size
        record, improved = math.inf, strategy.age
        while strategy.age - improved <= patience:
            strategy.tell((yield strategy.ask()))
            low, high = strategy.values.item(0), strategy.values.item(size * 2 // 3)
            if high < record:
                record, improved = high, strategy.age
            spread, variation = strategy.spread, high - low
            if (
                not least_spread < spread < 1
                or (variation <= 4 * EPSILON * abs(low) and (low < UNUSABLE or strategy.age > 5))
                or (spread < 1e-2 and variation < precision * state.shortfall(strategy.best_value))
                or (spread < _LAST_STEP and variation < 0.1 * state.task.tolerance)
                or (spread < _CHECKPOINTS[0] and state.is_level_with_best(strategy.best_value))
                or (interrupt is not None and interrupt())
            ):
                return

    yield from state.active.watch("cloud", generations(), strategy)
    flat = bool(strategy.values[0] == strategy.values[-2] and strategy.spread > 1e-5)
    return LocalMinimum(strategy.best_point, strategy.best_value, rough=not flat, flat=flat)
