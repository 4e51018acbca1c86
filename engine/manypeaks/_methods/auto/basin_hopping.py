"""A walk is monotonic basin hopping (Wales and Doye 1997; Leary 2000) down a funnel of optima.

It has three moves, and keeps the end of one if that is better. A scan takes each variable in turn
to its best dip, which solves a separable funnel cheaply, so it comes first. A hop searches again
from a stride away. A shift, by the gaps between the optima met, suits a funnel that repeats itself.
"""

import math

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import Steps
from manypeaks._local import LocalMinimum, length
from manypeaks._methods.auto.clouds import CAPTURE, is_captured
from manypeaks._methods.auto.focus import Focus
from manypeaks._methods.auto.local_search import (
    FINE,
    converge,
    quasi_newton,
    strategy_at,
)
from manypeaks._methods.auto.scan import Line
from manypeaks._methods.auto.shifts import Shifter
from manypeaks._methods.auto.state import SearchState

WALK = "a walk"

_PATIENCE = (2.0, 0.3)
"""Failures before a walk ends: a constant, and so many for each variable. More follow one
funnel further, and try fewer funnels."""
_CHEAP_FAILURE = 0.3
"""A scan, or a hop by gradient, costs little, so its failure counts for less."""
_DEFLATION = 0.7
"""The power of the distance to known optima. Higher avoids their funnels, and their neighbours."""
_REAL_GAIN = 0.03
"""On a rough function, a smaller share is no step. Lower lets a walk creep on for long."""
_LOG_STRIDES = (-2.3, -1.2)
"""The first stride, over the diagonal. Too short falls back; too long leaves the funnel."""
_LONGER_IF_SMOOTH, _LONGER_IF_ROUGH, _SHORTER, _SHORTER_IF_CAPTURED = 1.4, 2, 0.85, 0.6
"""The stride grows if a hop falls back, and shrinks if it fails. Further from 1 is less steady."""
_SCAN_SAMPLES, _SCAN_DIPS, _SCAN_PRECISION = 28, 3, 0.01
"""Of each variable: samples, dips narrowed, and how finely, as a share of the shortfall. More help
on separable functions, and are wasted on others."""
_RESCANS, _WHOLE_SCANS = 0.15, 0.7
"""The share of moves that scan though the last scan failed, and of scans that span the focus
rather than a few strides."""
_STEP_AFTER_A_SCAN = 3e-3
_KNOWN = 1e-3
"""A minimum this close to a known optimum is taken for it."""


class Walk:
    def __init__(self, state: SearchState, focus: Focus, row: int) -> None:
        self._state = state
        self._row, self._here = row, state.archive.minimum(row)
        self._focus = focus.without_known() if state.is_leading(self._here.value) else focus
        self._taboo_radii = CAPTURE * self._focus.distances(self._here.point[None])[0]
        self._visited, self._shifted = [self._here], 0
        """The optima met, and how many of them had been met when shifts last failed."""
        self._shifter = Shifter(state, self._merit)
        self._diagonal = math.sqrt(state.dimension)
        self._stride = focus.size * self._diagonal * 10 ** state.rng.uniform(*_LOG_STRIDES)

    def steps(self) -> Steps[None]:
        state = self._state
        state.archive.visits[self._row] += 1
        failures, scans = 0.0, True
        while failures < _PATIENCE[0] + _PATIENCE[1] * state.dimension:
            minimum = yield from (self._scan() if scans else self._hop())
            if scans and minimum is not None and self._is_taboo(minimum.point, minimum.value):
                break  # This funnel is a known optimum's.
            has_moved = yield from self._offer(minimum)
            won = has_moved or (not self._has_arrived() and (yield from self._shift()))
            if self._has_arrived() or (won and state.archive.visits[self._row]):
                break
            is_cheap = scans or not self._here.rough
            failures = 0 if won else failures + (_CHEAP_FAILURE if is_cheap else 1)
            scans = (scans and has_moved) or state.rng.random() < _RESCANS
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

    def _is_taboo(self, point: Floats, value: float) -> bool:
        return bool(self._merit(point[None], np.array([value]))[0] == np.inf)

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

    def _scan(self) -> Steps[LocalMinimum | None]:
        """Sweep the variables, within the focus, and again while that halves the shortfall."""
        state, low, high = self._state, self._focus.low, self._focus.high
        if len(self._focus.known) < 2:  # A lone best may be local, and far from the best of all.
            low, high = np.zeros_like(low), np.ones_like(low)
        point = state.region.pull_in(np.clip(self._here.point, low, high)[None])[0]
        first = value = float((yield point[None])[0])
        reach = 1.0 if state.rng.random() < _WHOLE_SCANS else 4 * self._stride
        while True:
            before = state.shortfall(value)
            for axis in state.rng.permutation(state.dimension).tolist():
                precision = max(_SCAN_PRECISION * state.shortfall(value), state.task.tolerance / 10)
                points, values = yield from Line(state, point, value, axis).dips(
                    max(low[axis], point[axis] - reach),
                    min(high[axis], point[axis] + reach),
                    _SCAN_SAMPLES,
                    _SCAN_DIPS,
                    precision / state.dimension,
                    own=self._here.rough,
                )
                if values.min(initial=np.inf) < value:
                    point, value = points[values.argmin()], float(values.min())
                    if self._is_taboo(point, value):
                        return LocalMinimum(point, value)
            if not state.task.tolerance < state.shortfall(value) < before / 2:
                break
        if first - value <= max(_REAL_GAIN * state.shortfall(value), state.task.tolerance):
            return None
        return (yield from quasi_newton(state, point, value, _STEP_AFTER_A_SCAN))

    def _shift(self) -> Steps[bool]:
        """Shift for as long as that gains, if an optimum has been met since it last failed."""
        state, start = self._state, self._here
        while state.settings.shifts and len(self._visited) > self._shifted:
            here, stride = self._here, self._stride
            minimum = yield from self._shifter.best_new_point(here, self._visited, stride / 20)
            if minimum is not None and here.rough:
                strategy = strategy_at(state, minimum.point, 0.05 * stride / self._diagonal, 3)
                minimum = yield from converge(state, strategy, FINE)
            elif minimum is not None:
                minimum = yield from quasi_newton(
                    state, minimum.point, minimum.value, stride / 10, here.inverse
                )
            if not (yield from self._offer(minimum)) or self._has_arrived():
                self._shifted = len(self._visited)
                return here is not start
        return False
