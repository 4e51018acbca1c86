"""Answering a resumed run from its file, for as long as it asks what the saved run asked."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._files import Evaluations, Extension, Record


class Diverged(Exception):
    """The run asks for other points than the file holds."""


class Playback:
    """A batch's evaluations stand together in the file, though in the order of finishing."""

    def __init__(self, records: Iterable[Record] = (), variables: int = 0) -> None:
        self._items = _items(records, variables)
        self._next = next(self._items, None)
        self._row = 0
        self._spare: defaultdict[bytes, deque[Floats]] = defaultdict(deque)

    @property
    def exhausted(self) -> bool:
        return self._next is None

    @property
    def idle(self) -> bool:
        """Whether it has nothing at all to offer."""
        return self._next is None and not self._spare

    @property
    def extension(self) -> Extension | None:
        """The change of budget that comes before any further evaluations."""
        return self._next if isinstance(self._next, Extension) else None

    def advance(self) -> None:
        self._next, self._row = next(self._items, None), 0

    def whole(self, points: Floats) -> Floats | None:
        """The results, in the usual case that the points come next and in this order."""
        saved, rows = self._next, slice(self._row, self._row + len(points))
        if self._spare or not isinstance(saved, Evaluations):
            return None
        if not np.array_equal(saved.points[rows], points):
            return None
        self._consume(saved, len(points))
        return saved.results[rows].copy()

    def some(self, points: Floats) -> dict[int, Floats]:
        """The results that it has, by row. Others were not finished when the run was ended."""
        results = {}
        missing: defaultdict[bytes, deque[int]] = defaultdict(deque)
        for row, point in enumerate(points):
            key = point.tobytes()
            if key in self._spare:
                results[row] = self._spare[key].popleft()
                if not self._spare[key]:
                    del self._spare[key]
            else:
                missing[key].append(row)
        while len(results) < len(points) and isinstance(saved := self._next, Evaluations):
            rows = missing[saved.points[self._row].tobytes()]
            if not rows:
                raise Diverged
            results[rows.popleft()] = np.atleast_1d(saved.results[self._row])
            self._consume(saved, 1)
        return results

    def put_by(self, points: Floats, results: dict[int, Floats]) -> None:
        """Keep what was finished of an abandoned batch, which is likely to be asked again."""
        for row, values in results.items():
            self._spare[points[row].tobytes()].append(values)

    def _consume(self, saved: Evaluations, count: int) -> None:
        self._row += count
        if self._row == len(saved.points):
            self.advance()


def _items(records: Iterable[Record], variables: int) -> Iterator[Evaluations | Extension]:
    for record in records:
        if record.kind == "evaluations":
            yield Evaluations.read(record.fields, variables)
        elif record.kind == "extension":
            yield Extension.read(record.fields)
