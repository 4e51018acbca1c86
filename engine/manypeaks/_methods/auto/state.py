"""What the searches of `auto` share: the archive, and the decision whether a minimum is new."""

from collections import Counter

import numpy as np

from manypeaks._arrays import Floats, Ints
from manypeaks._ask_tell import UNUSABLE, Steps
from manypeaks._local import EPSILON, LocalMinimum, Region, allowed, clipped
from manypeaks._methods.auto.archive import Archive
from manypeaks._methods.auto.display import ActiveSearches
from manypeaks._methods.auto.settings import AutoSettings
from manypeaks._methods.base import Effort, Task

# Distances are fractions of the range.
_SAME_WANTED, _SAME_SMOOTH, _SAME_ROUGH = 1e-6, 1e-4, 1e-3
"""Minima this close are one, with no test. Larger saves tests, but merges close optima."""
_WIDEST_OPTIMUM = 0.05
"""Up to this distance, a hill-valley test decides. Larger costs tests; smaller leaves twins."""
_NOISE_MATTERS = 1e-3
"""Between points this close, a hill may be only rounding error, so that is measured."""
_SAMPLES_OF_A_SET = 60
"""Points kept of a line or region of optima. More show it better, but each must be checked."""
_LEVEL = 1e-8
"""Of a value, or of 1. In a very wide box, the tolerance alone would level everything."""
_MOST_EVENTS = 200
_FIRST_TEST_POINTS = np.array([[0.382]])  # An uneven fraction: the middle may be another optimum.
_SECOND_TEST_POINTS = np.array([[0.13], [0.71], [0.93]])


class SearchState:
    """An optimum is *leading* if it ties with the best, and *wanted* if the user asked for it."""

    def __init__(self, task: Task, settings: AutoSettings) -> None:
        self.task = task
        self.settings = settings
        self.rng = task.rng
        self.dimension = task.dimension
        self.region = task.region or Region(task.dimension)
        self.archive = Archive(task.dimension)
        self.active = ActiveSearches(task.on_event is not None)
        self.finds: Counter[str] = Counter()
        """How many wanted optima each kind of search was the first to reach."""
        self.searches = 0
        """How many local searches have ended."""
        self.changes = 0
        """It grows when the candidates change, other than in the archive."""
        self._own_last_find = Effort()
        self._set_samples = 0

    @property
    def last_find(self) -> Effort:
        """Where candidates are checked, only a checked optimum counts: a stall is no news."""
        return (
            self.task.progress.checked.last_find
            if self.task.progress.checked
            else self._own_last_find
        )

    def leading(self) -> Ints:
        return np.flatnonzero(self.archive.values <= self.archive.best + self.task.tolerance)

    def wanted(self) -> Ints:
        return np.arange(len(self.archive)) if self.task.keep_local else self.leading()

    def is_leading(self, value: float) -> bool:
        return value <= self.archive.best + self.task.tolerance

    def negligible(self, value: float) -> float:
        """A difference that a check will take for a tie, so that the search need not polish it."""
        return min(self.task.tolerance / 4, _LEVEL * max(abs(value), 1))

    def is_level_with_best(self, value: float) -> bool:
        return 0 <= value - self.archive.best <= self.negligible(value) and not self.task.keep_local

    def shortfall(self, value: float) -> float:
        """By how much a value misses being wanted."""
        return 0.0 if self.task.keep_local else max(0.0, value - self.archive.best)

    def random_points(self, count: int) -> Floats:
        return self.stretched(self.rng.random((count, self.dimension)))

    def stretched(self, points: Floats, *, restores: bool = True) -> Floats:
        """With 1% of them on each bound, where an optimum's basin may be thin.

        Points that break an inequality are only moved if it `restores` them, which takes time.
        """
        pull_in = self.region.pull_in if restores or self.region.domain.equalities else clipped
        points, domain = pull_in(points * 1.02 - 0.01), self.task.domain
        if domain is None or not domain.is_integer.any():
            return points
        return np.clip(domain.to_unit(allowed(domain, domain.from_unit(points))[0]), 0, 1)

    def evaluate(self, name: str, points: Floats) -> Steps[Floats]:
        """One batch, shown as a group of its own."""
        return self.active.watch(name, _asking(points))

    def record(self, minimum: LocalMinimum, finder: str) -> Steps[int | None]:
        """Archive the minimum or count another hit, and return its row unless it is of no use."""
        self.searches += 1
        if minimum.value >= UNUSABLE:
            return None
        row = yield from self._recognise(minimum)
        if row is None and self._is_in_a_set(minimum):
            return self._sample_set(minimum)
        if row is None:
            return self.enter(minimum, finder)
        improved = self.archive.values[row] > minimum.value + self.task.tolerance
        if improved and self.is_leading(minimum.value) and not self.task.keep_local:
            self.note_find(finder)
        self.archive.hit(row, minimum, self.negligible(minimum.value))
        return row

    def enter(self, minimum: LocalMinimum, finder: str) -> int:
        """Archive a minimum that is known to be new."""
        if self._is_wanted(minimum.value):
            self.note_find(finder)
        return self.archive.enter(minimum)

    def _is_wanted(self, value: float) -> bool:
        return self.task.keep_local or self.is_leading(value)

    def note_find(self, finder: str) -> None:
        self.finds[finder] += 1
        self._own_last_find = self.task.progress.effort
        if self.task.on_event is not None and self.finds.total() <= _MOST_EVENTS:
            self.task.on_event(f"{finder} found a new candidate")

    def _is_in_a_set(self, minimum: LocalMinimum) -> bool:
        sets = self.task.progress.checked.sets if self.task.progress.checked else ()
        return any(abs(minimum.value - value) <= self.task.tolerance for value in sets)

    def _sample_set(self, minimum: LocalMinimum) -> int | None:
        """Keep a few points, and after that only one that lies apart: it may stand on its own."""
        if self._set_samples >= _SAMPLES_OF_A_SET and (
            minimum.flat
            or self._set_samples >= 4 * _SAMPLES_OF_A_SET
            or self.archive.has_near(minimum.point[None], _WIDEST_OPTIMUM)[0]
        ):
            return None
        self._set_samples += 1
        return self.archive.enter(minimum)

    def _recognise(self, minimum: LocalMinimum) -> Steps[int | None]:
        """The row of the optimum in whose basin the minimum lies, if there is one."""
        archive, wanted = self.archive, self._is_wanted(minimum.value)
        same = _SAME_WANTED if wanted else _SAME_ROUGH if minimum.rough else _SAME_SMOOTH
        reach = _WIDEST_OPTIMUM if wanted else same
        rows, distances = archive.nearest(minimum.point[None], reach)
        row, distance = int(rows[0]), float(distances[0])
        while distance >= same:
            if distance >= reach:
                return None
            seen = len(archive)
            if (yield from self._same_basin(minimum, row, distance)):
                break
            # Other searches may have entered the same optimum in the meantime.
            newer = np.linalg.norm(archive.points[seen:] - minimum.point, axis=1)
            if newer.min(initial=np.inf) >= distance:
                return None
            row, distance = seen + int(newer.argmin()), float(newer.min())
        return row

    def _same_basin(self, minimum: LocalMinimum, row: int, distance: float) -> Steps[bool]:
        """Ursem's hill-valley test."""
        other, value = self.archive.points[row], float(self.archive.values[row])
        ceiling = max(value, minimum.value) + 8 * EPSILON * abs(value)
        if distance < _NOISE_MATTERS:
            ceiling += 4 * (yield from self._rounding_error(minimum))
        elif abs(value - minimum.value) > self.task.tolerance:
            return False
        for fractions in (_FIRST_TEST_POINTS, _SECOND_TEST_POINTS):
            line = self.region.pull_in(minimum.point + fractions * (other - minimum.point))
            if (yield line).max() > ceiling:
                return False
        return True

    def _rounding_error(self, minimum: LocalMinimum) -> Steps[float]:
        """From second differences, over steps too short to show real curvature."""
        point = minimum.point
        inward = np.where(point > 0.5, -1.0, 1.0) * np.linspace(1, 1.7, len(point))
        values = yield self.region.pull_in(point + 1.1e-12 * np.arange(1, 5)[:, None] * inward)
        floor = 2 * EPSILON * abs(minimum.value)
        if values.max() >= UNUSABLE:
            return floor
        return max(floor, float(np.abs(np.diff(values, 2)).max()))


def _asking(points: Floats) -> Steps[Floats]:
    return (yield points)
