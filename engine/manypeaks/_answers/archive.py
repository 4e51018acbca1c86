"""The optima that have been checked: each one once, and which of them are global."""

import numpy as np

from manypeaks._answers.blur import are_close, blur_between, widen
from manypeaks._answers.optimum import NOT_ISOLATED, UNBOUNDED, Optimum
from manypeaks._arrays import Bools, Floats, Ints
from manypeaks._ask_tell import UNUSABLE, Queries, Query
from manypeaks._local import Domain, PointSet

MOST_SAMPLES = 20
"""How many points stand for one set of optima that are not isolated."""

_TEST_POINTS = np.array([[0.382]]), np.array([[0.06], [0.73]])
"""Of a hill-valley test. They are uneven fractions, as the middle may be another optimum."""


class CheckedArchive:
    def __init__(self, domain: Domain, tol: float | None, seeks_roots: bool) -> None:
        self.optima: list[Optimum] = []
        self.version = 0
        self.is_estimated = False
        """Whether values have errors that count even beside `tol`, as under noise."""
        self._domain, self._tol, self._seeks_roots = domain, tol, seeks_roots
        self._index = PointSet(domain.dimension)
        self._table = np.empty((64, 2 * domain.dimension + 2))
        self._set_rows: list[int] = []
        self._poles: list[int] = []
        self._absorbed: set[int] = set()
        self._blurred: set[int] = set()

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

    @property
    def has_pole(self) -> bool:
        return bool(self._poles)

    @property
    def has_notes(self) -> bool:
        return bool(self._poles or self._set_rows)

    def are_global(self, lower_seen: float = np.inf) -> Bools:
        """Within `tol` of the best, or else within what the two values' margins explain."""
        if self._seeks_roots:
            return np.ones(len(self), np.bool_)
        if self._poles:
            return np.isin(np.arange(len(self)), self._poles)
        margins = self.margins if self._tol is None or self.is_estimated else 0
        ceiling = (self.values + margins).min(initial=lower_seen) + (self._tol or 0)
        return np.asarray(self.values - margins <= ceiling)

    def absorbed(self) -> list[int]:
        """Rows within the blur of another; and ripples, which are blurred beside a lower one."""
        return list(self._absorbed) + [
            row
            for row in self._blurred
            if are_close(
                self.points[row], self.points[self.values < self.values[row]], self._domain
            ).any()
        ]

    def hits(self, rows: Ints, counts: Ints) -> Ints:
        """How many searches ended at each, given the row of each candidate, or less than zero."""
        totals = np.bincount(rows[rows >= 0], counts[rows >= 0], len(self))
        return np.maximum(totals.astype(np.int64), 1)

    def has_sampled(self, value: float, margin: float) -> bool:
        """Whether a set of optima of this value has been confirmed at enough points."""
        return len(self._sets_level_with(value, margin)) >= MOST_SAMPLES

    def is_new_set(self, row: int) -> bool:
        return len(self._sets_level_with(self.values[row], self.margins[row])) == 1

    def nearest(self, points: Floats) -> tuple[Ints, Floats]:
        """Rows, and distances as fractions of the ranges."""
        if not self._domain.dimension:
            return np.zeros(len(points), np.int64), np.full(len(points), 0 if len(self) else np.inf)
        return self._index.nearest(self._domain.scaled(points))

    def covering(self, points: Floats, rows: Ints) -> Bools:
        """Whether each point is that row's optimum, as far as its precision can tell."""
        reach = 2 * self.extents[rows] + 1e-12 * np.abs(points)
        reach *= ~self._domain.is_integer
        return np.asarray((np.abs(points - self.points[rows]) <= reach).all(axis=1))

    def holding(self, point: Floats, extent: Floats | None = None) -> int | None:
        """The row that a point is, by their extents alone; its own is taken to be the row's."""
        gaps, spans = np.abs(self.points - point), self._domain.spans
        gaps = np.where(self._domain.is_periodic, np.minimum(gaps, np.abs(spans - gaps)), gaps)
        is_same = (gaps <= self.extents + (self.extents if extent is None else extent)).all(axis=1)
        return int(is_same.argmax()) if is_same.any() else None

    def merge_by_extent(self, optimum: Optimum) -> tuple[int, bool]:
        """Like `merge`, for an estimate, whose extent is all that is known of its basin."""
        self.is_estimated = True
        if (row := self.holding(optimum.point, optimum.extent)) is None:
            return self.append(optimum), True
        if optimum.margin < self.margins[row] and not self.optima[row].note:
            self._write(row, optimum)
        return row, False

    def has_no_hill(self, point: Floats, ceiling: float, row: int) -> Queries[bool]:
        for fractions in _TEST_POINTS:
            values = (yield Query(point + fractions * (self.points[row] - point))).values
            if values.max() > ceiling + self.margins[row]:
                return False
        return True

    def merge(self, optimum: Optimum) -> Queries[tuple[int, bool]]:
        """Its row, and whether that is a new one."""
        row = self._overlapping(optimum)
        if row is None and not self._seeks_roots and self._may_join_nearest(optimum):
            near = int(self.nearest(optimum.point[None])[0][0])
            is_level = abs(optimum.value - self.values[near]) <= optimum.margin + self.margins[near]
            ceiling = max(optimum.value, self.values[near]) + optimum.margin
            if is_level and (yield from self.has_no_hill(optimum.point, ceiling, near)):
                row = near
            else:  # Another check may have reached the same optimum in the meantime.
                row = self._overlapping(optimum)
        if row is None and self._may_join_nearest(optimum):
            row = yield from self._blurred_with(optimum)
        if row is None:
            return self.append(optimum), True
        known = self.optima[row]
        if optimum.value < known.value - known.margin or (
            self._seeks_roots and optimum.value < known.value
        ):
            optimum.note = optimum.note or known.note
            optimum.extent = np.maximum(optimum.extent, known.extent)
            self._write(row, optimum)
        elif not (known.note or optimum.note):
            known.extent = np.maximum(known.extent, optimum.extent)
            known.margin = max(known.margin, optimum.margin, known.value - optimum.value)
            self._write(row, known)
        return row, False

    def shown_rows(self, rows: Ints) -> tuple[Ints, list[str]]:
        """These rows, best first, with their notes; of a set or of poles, only some samples."""
        rows = rows[np.argsort(self.values[rows], kind="stable")]
        notes = np.array([self._note(row) for row in rows.tolist()], object)
        kept = notes == ""
        in_sets = np.flatnonzero(notes == NOT_ISOLATED)
        gaps = np.diff(self.values[rows[in_sets]]) > 4 * self.margins[rows[in_sets]][1:]
        levels = [in_sets] if self._seeks_roots else np.split(in_sets, np.flatnonzero(gaps) + 1)
        for places in (np.flatnonzero(notes == UNBOUNDED), *levels):
            kept[places[_spread_out(self._domain.scaled(self.points[rows[places]]))]] = True
        return rows[kept], notes[kept].tolist()

    def _note(self, row: int) -> str:
        """The end of a line of optima may look isolated, but not like a plain bowl."""
        optimum = self.optima[row]
        if not optimum.note and optimum.is_soft and self._set_rows:
            samples = self._sets_level_with(optimum.value, optimum.margin)
            gaps = np.abs(self.points[samples] - optimum.point) / self._domain.spans
            spreads = (
                np.ptp(self.points[samples], axis=0) / self._domain.spans if len(samples) else 0
            )
            if len(samples) and gaps.max(axis=1).min() <= np.max(spreads) / 2:
                return NOT_ISOLATED
        return optimum.note

    def _sets_level_with(self, value: float, margin: float) -> Ints:
        rows = np.array(self._set_rows, np.int64)
        if self._seeks_roots:
            return rows
        return rows[np.abs(self.values[rows] - value) <= 2 * (self.margins[rows] + margin)]

    def _may_join_nearest(self, optimum: Optimum) -> bool:
        """Different whole numbers are different optima, whatever lies between them."""
        if optimum.note or not len(self):
            return False
        near = self.points[self.nearest(optimum.point[None])[0][0]]
        return not ((near != optimum.point) & self._domain.is_integer).any()

    def _blurred_with(self, optimum: Optimum) -> Queries[int | None]:
        near = int(self.nearest(optimum.point[None])[0][0])
        known, domain, is_root = self.optima[near], self._domain, self._seeks_roots
        if known.note or np.isnan(
            blur := (yield from blur_between(known, optimum, domain, is_root))
        ):
            return self._overlapping(optimum)  # Another check may have reached it in the meantime.
        optimum.margin = 0.0 if is_root else max(optimum.margin, blur)
        if not is_root:
            self._blurred.add(near)
        yield from widen(optimum, known.point, domain, is_root)
        if optimum.value <= (known := self.optima[near]).value:
            optimum.extent = np.maximum(optimum.extent, known.extent)
            self._write(near, optimum)
            is_inside = (np.abs(self.points - optimum.point) <= optimum.extent).all(axis=1)
            is_inside &= is_root or np.abs(self.values - optimum.value) <= optimum.margin
            self._absorbed = (self._absorbed | set(np.flatnonzero(is_inside).tolist())) - {near}
        return near

    def _overlapping(self, optimum: Optimum) -> int | None:
        gaps = np.abs(self.points - optimum.point)
        is_same = (gaps <= self.extents + optimum.extent).all(axis=1)
        if not self._seeks_roots and optimum.note != UNBOUNDED and abs(optimum.value) < UNUSABLE:
            # The extent of an oblique valley is a box, which may hold other, separate minima.
            is_same &= np.abs(self.values - optimum.value) <= 1e4 * (self.margins + optimum.margin)
        return int(is_same.argmax()) if is_same.any() else None

    def append(self, optimum: Optimum) -> int:
        row = len(self)
        if row == len(self._table):
            self._table = np.vstack([self._table, self._table])
        self.optima.append(optimum)
        self._index.append(self._domain.scaled(optimum.point))
        self._write(row, optimum)
        return row

    def _write(self, row: int, optimum: Optimum) -> None:
        self.optima[row] = optimum
        self._table[row] = *optimum.point, *optimum.extent, optimum.value, optimum.margin
        self.version += 1
        for note, rows in ((NOT_ISOLATED, self._set_rows), (UNBOUNDED, self._poles)):
            if optimum.note == note and row not in rows:
                rows.append(row)


def _spread_out(points: Floats) -> Ints:
    """Up to MOST_SAMPLES rows: the first, then always the one farthest from those chosen."""
    chosen: list[int] = []
    distances = np.full(len(points), np.inf)
    while len(chosen) < min(len(points), MOST_SAMPLES):
        chosen.append(int(distances.argmax()))
        distances = np.minimum(distances, np.linalg.norm(points - points[chosen[-1]], axis=1))
    return np.array(chosen, np.int64)
