"""The optima that the checks have confirmed or left undecided, each of them once."""

from collections.abc import Collection

import numpy as np

from manypeaks._answers.verdicts.optimum import NOT_ISOLATED, UNBOUNDED, Optimum
from manypeaks._arrays import Bools, Floats, Ints
from manypeaks._local import FLOATS, Domain, PointSet

MOST_SAMPLES = 20
"""How many points stand for one set of optima that are not isolated."""

_PLAINLY_APART = 1e4
"""In margins. An extent is a box, which around an oblique valley may hold other minima; but those
have plainly other values."""


class Archive:
    def __init__(self, domain: Domain) -> None:
        self.optima: list[Optimum] = []
        self.version = 0
        self.withdrawn: set[int] = set()
        """Rows that later evidence has refuted, or has shown to repeat another."""
        self.approached: set[int] = set()
        """Rows whose values are only limits, towards a jump or a strict inequality's edge."""
        self._domain, self._index = domain, PointSet()
        self._table = np.empty((64, 2 * domain.dimension + 2))
        self._notes: dict[int, str] = {}

    def __len__(self) -> int:
        return len(self.optima)

    @property
    def points(self) -> Floats:
        return self._table[: len(self), : self._domain.dimension]

    @property
    def extents(self) -> Floats:
        return self._table[: len(self), self._domain.dimension : -2]

    @property
    def values(self) -> Floats:
        return self._table[: len(self), -2]

    @property
    def margins(self) -> Floats:
        return self._table[: len(self), -1]

    def noted(self, *notes: str) -> Bools:
        """The rows with one of these notes; or, given none, with any."""
        flags = np.zeros(len(self), np.bool_)
        flags[[row for row, note in self._notes.items() if note in notes or not notes]] = True
        return flags

    def samples(self, value: float, margin: float) -> Ints:
        """The rows that lie in a set of optima at this level."""
        is_level = np.abs(self.values - value) <= 2 * (self.margins + margin)
        return np.flatnonzero(is_level & self.noted(NOT_ISOLATED))

    def hits(self, rows: Ints, counts: Ints) -> Ints:
        """How many searches ended at each, given the row of each candidate, or less than zero."""
        totals = np.bincount(rows[rows >= 0], counts[rows >= 0], len(self))
        return np.maximum(totals.astype(np.int64), 1)

    def nearest(self, points: Floats) -> tuple[Ints, Floats]:
        """Rows, and distances as fractions of the ranges."""
        if not self._domain.dimension:
            return np.zeros(len(points), np.int64), np.full(len(points), 0 if len(self) else np.inf)
        return self._index.nearest(self._domain.scaled(points))

    def are_at(self, rows: Ints | slice, points: Floats, extents: Floats) -> Bools:
        """The test for the same point: whether the precisions of the two overlap."""
        reach = self.extents[rows] + extents + FLOATS * self._domain.resolution(points)
        gaps = np.abs(self._domain.offsets(points, self.points[rows]))
        return np.asarray((gaps <= reach * ~self._domain.is_integer).all(axis=1))

    def holding(self, optimum: Optimum) -> int | None:
        """The row that this optimum is, as far as their precisions can tell."""
        is_same = self.are_at(slice(None), optimum.point, optimum.extent)
        is_apart = np.abs(self.values - optimum.value) > _PLAINLY_APART * (
            self.margins + optimum.margin
        )
        rows = set(np.flatnonzero(is_same & ~is_apart).tolist()) - self.withdrawn
        return min(rows, default=None)

    def append(self, optimum: Optimum) -> int:
        row = len(self)
        if row == len(self._table):
            self._table = np.vstack([self._table, self._table])
        self.optima.append(optimum)
        self._index.append(self._domain.scaled(optimum.point))
        self.write(row, optimum)
        return row

    def write(self, row: int, optimum: Optimum) -> None:
        self.optima[row] = optimum
        self._table[row] = *optimum.point, *optimum.extent, optimum.value, optimum.margin
        self.version += 1
        self._notes.pop(row, None)
        (self.approached.add if optimum.approach == "edge" else self.approached.discard)(row)
        if optimum.note:
            self._notes[row] = optimum.note

    def withdraw(self, optima: Collection[Optimum]) -> None:
        self.withdrawn |= {row for row, each in enumerate(self.optima) if each in optima}
        self.version += bool(optima)

    def shown(self, rows: Ints) -> Ints:
        """These rows, best first; but of a set, or of poles, only some samples."""
        rows = rows[np.argsort(self.values[rows], kind="stable")]
        is_in_set, is_pole = self.noted(NOT_ISOLATED)[rows], self.noted(UNBOUNDED)[rows]
        kept, in_sets = ~(is_in_set | is_pole), np.flatnonzero(is_in_set)
        gaps = np.diff(self.values[rows[in_sets]]) > 4 * self.margins[rows[in_sets]][1:]
        for places in (np.flatnonzero(is_pole), *np.split(in_sets, np.flatnonzero(gaps) + 1)):
            kept[places[_spread_out(self._domain.scaled(self.points[rows[places]]))]] = True
        return rows[kept]


def _spread_out(points: Floats) -> Ints:
    """Up to MOST_SAMPLES rows: the first, then always the one farthest from those chosen."""
    chosen: list[int] = []
    distances = np.full(len(points), np.inf)
    while len(chosen) < min(len(points), MOST_SAMPLES):
        chosen.append(int(distances.argmax()))
        distances = np.minimum(distances, np.linalg.norm(points - points[chosen[-1]], axis=1))
    return np.array(chosen, np.int64)
