"""The terminal point log: where species ended, and which of those places are ghosts."""

from dataclasses import dataclass

import numpy as np

from manypeaks._arrays import Floats, Ints
from manypeaks._ask_tell import Steps
from manypeaks._methods.parts.hill_valley import between, single_valley


@dataclass
class LogRecord:
    species: int
    """The number of the species that first ended here."""
    hits: int = 0
    """How many species ended here for any reason but migration, which proves no optimum."""
    eligible: bool = False
    """Whether it has been found twice, and so may be a ghost."""
    age: int = 1
    lifetime: int = 0


def valley_fractions(dimension: int) -> Floats:
    """Algorithm 6, lines 1-7: both ends of a line, and D + 1 places between them."""
    return np.linspace(0, 1, dimension + 3)


class TerminalLog:
    def __init__(self, dimension: int, closeness: float, lifetime: int) -> None:
        self.points: Floats = np.empty((0, dimension))
        self.values: Floats = np.empty(0)
        self.entries: list[LogRecord] = []
        self._closeness, self._lifetime = closeness, lifetime

    def record(
        self, point: Floats, value: float, species: int, best: float, tolerance: float
    ) -> Steps[LogRecord]:
        """Algorithm 5, lines 21-44, for the fittest member of a species that has ended."""
        row = yield from self._find(point, value, tolerance)
        if row is None:  # Lines 41-43.
            self.points = np.vstack([self.points, point])
            self.values = np.append(self.values, value)
            self.entries.append(LogRecord(species))
            return self.entries[-1]

        entry, gain = self.entries[row], float(self.values[row]) - value
        nearly_same = abs(gain) <= max(tolerance, value - best) / 10  # Section 2.4.
        if nearly_same and not entry.eligible:  # Lines 24-25.
            entry.eligible, entry.lifetime = True, self._lifetime
        elif nearly_same or gain < 0:  # Lines 27 and 33.
            entry.lifetime = min(2 * entry.lifetime, 2**30)
        else:  # Line 31.
            entry.eligible = False
        if gain > 0:  # Line 37.
            self.points[row], self.values[row] = point, value
        entry.age = 1
        return entry

    def _find(self, point: Floats, value: float, tolerance: float) -> Steps[int | None]:
        """Line 21: the nearest entry, if it is close and in the same basin."""
        gaps = np.abs(self.points - point).max(axis=1)
        if gaps.min(initial=np.inf) > self._closeness:
            return None
        row = int(gaps.argmin())
        inner = yield between(point, self.points[row], valley_fractions(len(point))[1:-1])
        profile = np.concatenate([[value], inner, [self.values[row]]])
        return row if single_valley(profile, tolerance) else None

    def raise_ghosts(self) -> Ints:
        """Algorithm 3, lines 9-15: the rows that are ghosts in the next cohort. All grow older."""
        rows = []
        for row, entry in enumerate(self.entries):
            if entry.eligible and entry.age <= entry.lifetime:
                rows.append(row)
            entry.age += 1
        return np.array(rows, np.int64)

    def confirmed_best(self, tolerance: float) -> Ints:
        """The rows of the candidate global optima that have been found twice (Section 2.5)."""
        eligible = np.array([entry.eligible for entry in self.entries], bool)
        return np.flatnonzero(
            eligible & (self.values <= self.values.min(initial=np.inf) + tolerance)
        )

    def fittest(self, count: int, tolerance: float, rng: np.random.Generator) -> Floats:
        """Algorithm 4, line 1. Ties are broken at random, and all candidate global optima tie."""
        fitness = np.maximum(self.values, self.values.min() + tolerance)
        return self.points[np.lexsort((rng.random(len(fitness)), fitness))[:count]]
