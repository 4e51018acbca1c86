"""A walk is monotonic basin hopping: from optimum to better optimum, down a funnel."""

import math
from dataclasses import dataclass, field

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import Steps
from manypeaks._local import LocalMinimum, length
from manypeaks._methods.auto.clouds import CAPTURE, is_captured
from manypeaks._methods.auto.focus import Focus
from manypeaks._methods.auto.local_search import (
    FINE,
    converge,
    local_search,
    quasi_newton,
    strategy_at,
)
from manypeaks._methods.auto.scan import scan
from manypeaks._methods.auto.shifts import Shifter
from manypeaks._methods.auto.state import SearchState

WALK = "a walk"

HOP, SMOOTH_OVER, SCAN = range(3)
_PREFERENCE = np.array([3.0, 1.0, 0.5])
"""The odds of the three moves before any are tried. The cheapest is tried most."""
_PATIENCE = (2.0, 0.3)
"""Failures before a walk ends: a constant, and so many for each variable. More follow one
funnel further, and try fewer funnels."""
_CHEAP_FAILURE = 0.3
"""A hop by gradient costs little, so its failure counts for less."""
_DEFLATION = 0.7
"""The power of the distance to known optima. Higher avoids their funnels, and their neighbours."""
_REAL_GAIN = 0.03
"""On a rough function, a smaller share is no step. Lower lets a walk creep on for long."""
_LOG_STRIDES = (-2.3, -1.2)
"""The first stride, over the diagonal. Too short falls back; too long leaves the funnel."""
_LONGER_IF_SMOOTH, _LONGER_IF_ROUGH, _SHORTER, _SHORTER_IF_CAPTURED = 1.4, 2, 0.85, 0.6
"""The stride grows if a hop falls back, and shrinks if it fails. Further from 1 is less steady."""
_LOG_SMOOTHING_STEPS, _LOG2_SMOOTHING_SIZES = (-2.2, -1.2), (1.5, 3)
"""A wider cloud with more offspring averages out larger ripples, at a cost in proportion."""
_SCAN_SAMPLES, _WHOLE_SCANS, _TRIAL_SCANS = 28, 0.7, 8
"""Samples of a variable, how often over its whole range, and variables tried before giving up.
More help on separable functions, and are wasted on others."""
_KNOWN = 1e-3
"""A minimum this close to a known optimum is taken for it."""


@dataclass
class MoveStatistics:
    """How often each move has led to a better optimum, over all the walks of a run."""

    wins: Floats = field(default_factory=lambda: np.ones(3))
    tries: Floats = field(default_factory=lambda: np.ones(3))

    def choose(self, rng: np.random.Generator) -> int:
        odds = _PREFERENCE * self.wins / self.tries
        return int(rng.choice(len(odds), p=odds / odds.sum()))


class Walk:
    def __init__(
        self, state: SearchState, focus: Focus, row: int, statistics: MoveStatistics
    ) -> None:
        self._state, self._statistics = state, statistics
        self._row, self._here = row, state.archive.minimum(row)
        self._focus = focus.without_known() if state.is_leading(self._here.value) else focus
        self._taboo_radii = CAPTURE * self._focus.distances(self._here.point[None])[0]
        self._visited = [self._here]
        self._shifter = Shifter(state, self._merit)
        self._diagonal = math.sqrt(state.dimension)
        self._stride = focus.size * self._diagonal * 10 ** state.rng.uniform(*_LOG_STRIDES)

    def steps(self) -> Steps[None]:
        state, statistics = self._state, self._statistics
        state.archive.visits[self._row] += 1
        failures = 0.0
        while failures < _PATIENCE[0] + _PATIENCE[1] * state.dimension:
            move = statistics.choose(state.rng)
            minimum = yield from (self._hop, self._smooth_over, self._scan)[move]()
            won = yield from self._offer(minimum)
            statistics.wins[move] += won
            statistics.tries[move] += 1
            while state.settings.shifts and not self._has_arrived():
                if not (yield from self._offer((yield from self._shift()))):
                    break
                won = True
            if self._has_arrived() or (won and state.archive.visits[self._row]):
                break
            is_cheap = move == HOP and not self._here.rough
            failures = 0 if won else failures + (_CHEAP_FAILURE if is_cheap else 1)
        state.archive.visits[self._row] += 1

    def _has_arrived(self) -> bool:
        """Whether a poor start has drawn level with the best. Passing it, the walk goes on."""
        level = abs(self._here.value - self._focus.floor) <= self._state.task.tolerance
        return level and len(self._focus.known) > 0

    def _merit(self, points: Floats, values: Floats) -> Floats:
        """Lower is better. Points close to a known optimum are taboo."""
        taboo = (self._focus.distances(points) < self._taboo_radii).any(axis=1)
        taboo &= values > self._focus.floor + self._state.task.tolerance
        return np.where(taboo, np.inf, self._focus.deflated(points, values, _DEFLATION))

    def _offer(self, minimum: LocalMinimum | None) -> Steps[bool]:
        """Record the minimum and go there if it is better. Returns whether that was a real step."""
        if minimum is None:
            return False
        row = yield from self._state.record(minimum, WALK)
        here, tolerance = self._here, self._state.task.tolerance
        is_known = (self._focus.distances(minimum.point[None]) < _KNOWN).any()
        if row is None or (is_known and minimum.value > self._focus.floor - tolerance):
            return False
        moved = length(minimum.point - here.point) > self._stride / 50
        if moved:
            self._visited.append(minimum)
        old, new = self._merit(
            np.array([here.point, minimum.point]), np.array([here.value, minimum.value])
        )
        if not (new < old and abs(minimum.value - here.value) > tolerance):
            return False
        self._here, self._row = minimum, row
        return moved and (
            old - new > _REAL_GAIN * abs(old) or not (here.rough and len(self._focus.known))
        )

    def _hop(self) -> Steps[LocalMinimum | None]:
        """Search again from one stride away. The stride adapts to the gap between optima."""
        state, here = self._state, self._here
        offset = state.rng.standard_normal((1, state.dimension))
        point = state.region.pull_in(here.point + offset * (self._stride / length(offset[0])))
        if here.rough:
            strategy = strategy_at(state, point[0], 0.3 * self._stride / self._diagonal, 3)
            if (yield from is_captured(state, strategy, self._focus)):
                self._stride *= _SHORTER_IF_CAPTURED
                return None
            minimum = yield from converge(state, strategy, FINE)
        else:
            value = float((yield point)[0])
            minimum = yield from quasi_newton(
                state, point[0], value, self._stride / 2, here.inverse
            )
        distance = length(minimum.point - here.point)
        if distance < self._stride / 3:
            longer = _LONGER_IF_ROUGH if here.rough else _LONGER_IF_SMOOTH
            self._stride = min(self._stride * longer, 0.3 * self._diagonal)
        elif minimum.value >= here.value or distance > 3 * self._stride:
            self._stride = max(self._stride * _SHORTER, 1e-6)
        return minimum if here.rough or not minimum.rough else None

    def _smooth_over(self) -> Steps[LocalMinimum | None]:
        """A large cloud feels the slope beneath the ripples."""
        state = self._state
        step = self._focus.size * 10 ** state.rng.uniform(*_LOG_SMOOTHING_STEPS)
        strategy = strategy_at(
            state, self._here.point, step, 2 ** state.rng.uniform(*_LOG2_SMOOTHING_SIZES)
        )
        if (yield from is_captured(state, strategy, self._focus)):
            return None
        return (yield from converge(state, strategy, FINE))

    def _scan(self) -> Steps[LocalMinimum | None]:
        """Take each variable in turn to its best dip."""
        state, point, value = self._state, self._here.point, self._here.value
        reach = 1.0 if state.rng.random() < _WHOLE_SCANS else min(1.0, 4 * self._stride)
        has_ever_paid = self._statistics.wins[SCAN] > 1
        for count, axis in enumerate(state.rng.permutation(state.dimension).tolist()):
            points, values = yield from scan(
                state, point, value, axis, reach, samples=_SCAN_SAMPLES, most=2
            )
            if values.min(initial=np.inf) < value:
                point, value = points[values.argmin()], float(values.min())
            if count >= _TRIAL_SCANS and value == self._here.value and not has_ever_paid:
                break
        if value == self._here.value:
            return None
        return (yield from local_search(state, point, value, 3e-3))

    def _shift(self) -> Steps[LocalMinimum | None]:
        state, here = self._state, self._here
        minimum = yield from self._shifter.best_new_point(here, self._visited, self._stride / 20)
        if minimum is None:
            return None
        if not here.rough:
            return (
                yield from quasi_newton(
                    state, minimum.point, minimum.value, self._stride / 10, here.inverse
                )
            )
        strategy = strategy_at(state, minimum.point, 0.05 * self._stride / self._diagonal, 3)
        return (yield from converge(state, strategy, FINE))
