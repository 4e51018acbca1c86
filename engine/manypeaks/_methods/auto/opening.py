"""The opening, for when each evaluation counts: descents on models that reuse every point.

A start is a sample that is far from any better point. Before a descent is paid for, one point on
the way to that better one tests for a hill between them.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Steps
from manypeaks._local import Evaluated, LocalMinimum, TrustRegion, distance_table, length
from manypeaks._methods.auto.state import SearchState

OPENING = "the opening"

_WIDTH, _BUDGET_FOR_WIDTH, _ROUNDS = 16, 800, 60
"""Points in a batch, from that budget up. Below it, so many batches are kept for each variable, as
a point that is chosen after the others is worth more."""
_SAMPLE_SHARE = 0.12
"""The least share of the evaluations that goes to new ground."""
_MARGIN = 0.1
"""The first samples keep this far from the bounds, where half of their worth would lie outside."""
_REMOTE, _RANK_WEIGHT = 0.4, 3
"""A start is this share of the samples' spacing from a better point; the worst, e^3 times that."""
_ON_THE_WAY, _SAME_SLOPE = 0.45, 0.3
"""Where the test point lies, and how much of the way down it must be to rule out a hill."""
_FIRST_RADIUS, _CAPTURE = 0.12, 0.1
"""Of the cube. A descent that heads for a known optimum within `_CAPTURE` and its radius ends."""
_LAST_STRIDE, _LAST_RADIUS, _LEAST_RADIUS = 2e-3, 0.04, 1e-5
"""Of the cube. A descent whose radius has shrunk to the last has met a kink, and is left to the
checks."""
_PLAINLY_POOR, _POOR_GAIN = 1e-3, 0.03
"""An optimum that falls short by more of the function's scale is polished only until the next step
promises this share of its shortfall."""
_COARSEST_GAIN, _POINTS_A_DIGIT = 1e-4, 25
"""Of the function's scale. So many more evaluations for each variable buy another digit."""


class _Start(NamedTuple):
    point: Floats
    value: float
    radius: float
    ceiling: float = -math.inf
    """A test point above this shows a hill."""


class Opening:
    def __init__(self, state: SearchState, evaluated: Evaluated) -> None:
        self.descents: list[TrustRegion] = []
        self._state, self._task, self._evaluated = state, state.task, evaluated
        self._ready: deque[_Start] = deque()
        self._untried: list[int] = []
        """Rows of `evaluated` that may yet be starts."""
        self._sampled = 0

    def steps(self) -> Steps[None]:
        """It goes on to the end of a small budget."""
        task, evaluated = self._task, self._evaluated
        if task.progress.starts is not None:
            given = zip(task.progress.starts[0], task.progress.starts[1].tolist(), strict=True)
            self._ready += (self._given(*each) for each in given if each[1] < UNUSABLE)
        is_informed = len(evaluated) > task.dimension + 4
        if not is_informed:
            count = min(max(task.dimension + 4, self._width()), task.budget - task.spent)
            first = self._spread(max(count, 1))
            first[0] = self._state.region.pull_in(np.full((1, task.dimension), 0.5))[0]
            yield from self._state.evaluate("sample", first)
            self._untried += range(len(evaluated) - len(first), len(evaluated))
        self._sampled = len(evaluated)
        while not evaluated.is_full and (self._goes_on() or self.descents or self._ready):
            yield from self._round()

    def _given(self, point: Floats, value: float) -> _Start:
        """It may be at the bottom already, so the first model uses whatever lies close around."""
        around = self._evaluated.points[self._evaluated.nearest(point, len(point) + 1, 1e-6)]
        reach = length(around[-1] - point) if len(around) > len(point) else 1
        return _Start(point, value, min(max(reach, _LAST_STRIDE / 2), _FIRST_RADIUS / 4))

    def _goes_on(self) -> bool:
        task = self._task
        most = (
            max(1000, 150 * task.dimension) if task.is_frugal else min(200 * task.dimension, 1000)
        )
        return task.spent < most

    def _width(self) -> int:
        task = self._task
        if task.budget >= _BUDGET_FOR_WIDTH * max(1, task.dimension / 8):
            return _WIDTH
        return max(1, task.budget // (_ROUNDS * task.dimension))

    def _round(self) -> Steps[None]:
        state, task, evaluated = self._state, self._task, self._evaluated
        width = max(min(self._width(), task.budget - task.spent), 1)
        each = 1 if width < _WIDTH else min(task.dimension // 2 + 1, _WIDTH // 4)
        most = width // each - (width == _WIDTH)
        while self._ready and len(self.descents) < most:
            start = self._ready.popleft()
            self.descents.append(TrustRegion(*start[:3], evaluated, state.region, state.rng))
        asking = [(descent, descent.ask(each)) for descent in self.descents[: width // each]]
        room = width - each * len(asking)
        may_test = self._sampled >= _SAMPLE_SHARE * len(evaluated) and self._goes_on()
        tests = self._tests(room) if room and may_test and not self._ready else []
        if not asking and self._ready:
            return
        samples = self._spread(room - len(tests))
        batch = np.vstack([*(points for _, points in asking), *(at for _, at in tests), samples])
        values = yield batch
        first, rest = len(evaluated) - len(batch), each * len(asking)
        for place, (descent, points) in enumerate(asking):
            own = values[place * each : (place + 1) * each]
            descent.tell(points, own)
            self._follow(descent, points, own)
        for place, (start, _) in enumerate(tests, rest):
            if values[place] > start.ceiling:
                self._ready.append(start)
            else:
                self._untried.append(first + place)
        self._untried += range(len(evaluated) - len(samples), len(evaluated))
        self._sampled += len(samples)
        if room:
            state.active.show("sample", batch[rest:], values[rest:])

    def _tests(self, count: int) -> list[tuple[_Start, Floats]]:
        """The best starts, each with its test point. The best of all needs none."""
        points, values = self._evaluated.points, self._evaluated.values
        rows = np.array([row for row in self._untried if values[row] < UNUSABLE], np.int64)
        if not len(rows):
            return []
        table, ranks = distance_table(points[rows], points), values.argsort(kind="stable").argsort()
        table[ranks >= ranks[rows, None]] = np.inf
        distances, dimension = table.min(axis=1), self._task.dimension
        spacing = self._sampled ** (-1 / dimension) * math.sqrt(dimension / 2)
        weights = np.exp(-_RANK_WEIGHT * ranks[rows].argsort().argsort() / len(rows))
        scores, tests = distances * weights / spacing, []
        for place in np.argsort(-scores, kind="stable")[: min(count, (scores > _REMOTE).sum())]:
            self._untried.remove(rows[place])
            point, value, better = points[rows[place]], values[rows[place]], table[place].argmin()
            start = _Start(point.copy(), float(value), min(_FIRST_RADIUS, distances[place] / 3))
            if distances[place] == np.inf:
                self._ready.append(start)
                continue
            ceiling = value - _SAME_SLOPE * (value - values[better])
            between = point + _ON_THE_WAY * (points[better] - point)
            tests.append(
                (start._replace(ceiling=ceiling), self._state.region.pull_in(between[None]))
            )
        return tests

    def _spread(self, count: int) -> Floats:
        """Each is the farthest of ten random points from all that were evaluated."""
        state, dimension, known = self._state, self._task.dimension, self._evaluated.points
        if not count:
            return known[:0]
        margin = min(_MARGIN, (self._sampled + 1) ** (-1 / dimension) / 2 - 0.02)
        offered = margin + (1 - 2 * margin) * state.rng.random((10 * count, dimension))
        chosen = []
        room = distance_table(offered, known if len(known) else offered[:1] * 0 + 0.5).min(axis=1)
        for _ in range(count):
            chosen.append(offered[room.argmax()])
            room = np.minimum(room, np.linalg.norm(offered - chosen[-1], axis=1))
        return state.region.pull_in(np.array(chosen))

    def _follow(self, descent: TrustRegion, points: Floats, values: Floats) -> None:
        """Show its step, or let it go if it has ended."""
        state, archive, name = self._state, self._state.archive, f"descent {id(descent)}"
        reach, precision = min(descent.radius, _CAPTURE), self._precision()
        [row], [distance] = archive.nearest(descent.target[None])
        if distance < reach and archive.values[row] <= descent.value + precision:
            archive.hit(row, LocalMinimum(descent.point, descent.value), precision)
        elif self._has_converged(descent, precision):
            state.enter(LocalMinimum(descent.point, descent.value), OPENING)
        elif not any(
            other.value < descent.value and length(other.point - descent.target) < reach / 2
            for other in self.descents
        ):
            shown = np.vstack([descent.point, points]), np.append(descent.value, values)
            state.active.show("descent", *shown, key=name)
            return
        state.searches += 1
        state.active.hide(name)
        self.descents.remove(descent)

    def _precision(self) -> float:
        """The gain at which a descent to a wanted optimum ends."""
        task = self._task
        finest = max(task.tolerance / 100, task.noise)
        if not task.is_frugal:
            return finest
        share = 10 ** (-2 - task.budget / (_POINTS_A_DIGIT * task.dimension))
        coarse = min(share, _COARSEST_GAIN) * task.progress.scale
        return max(min(coarse, task.tol / 10 or coarse), finest)

    def _has_converged(self, descent: TrustRegion, precision: float) -> bool:
        if descent.is_level or descent.radius < _LEAST_RADIUS:
            return True
        if not (descent.is_at_bottom and descent.radius < _LAST_RADIUS):
            return False
        shortfall = self._state.shortfall(descent.value) if len(self._state.archive) else 0
        is_precise = descent.gain < precision and descent.stride < _LAST_STRIDE
        is_poor = shortfall > _PLAINLY_POOR * self._task.progress.scale
        return is_precise or (is_poor and descent.gain < _POOR_GAIN * shortfall)
