"""The table of optima, as users get it."""

from dataclasses import dataclass

import numpy as np

from manypeaks._arrays import Floats, Ints
from manypeaks._problems import Box


@dataclass(frozen=True)
class Optima:
    """Best first, in the user's own units and sign."""

    points: Floats
    """(K, all variables)."""
    values: Floats
    kinds: tuple[str, ...]
    """global, local or root."""
    hits: Ints
    """How many separate searches ended at each."""
    notes: tuple[str, ...]
    """Empty, or a caveat such as "not isolated" or "unchecked"."""

    def __len__(self) -> int:
        return len(self.values)

    @classmethod
    def none(cls, variables: int) -> "Optima":
        return cls(np.empty((0, variables)), np.empty(0), (), np.empty(0, np.int64), ())

    def rows_near(self, points: Floats, box: Box) -> Ints:
        """For each point, the nearest optimum, if one lies within a hundredth of the ranges."""
        ours, rows = box.to_unit(self.points), []
        for point in box.to_unit(points) if len(self) else ():
            distances = np.abs(ours - point).max(axis=1, initial=0)
            rows += [distances.argmin()] * bool(distances.min() < 0.01)
        return np.array(rows, np.int64)

    def joined(self, other: "Optima", *, descending: bool) -> "Optima":
        both = Optima(
            np.vstack([self.points, other.points]),
            np.append(self.values, other.values),
            self.kinds + other.kinds,
            np.append(self.hits, other.hits),
            self.notes + other.notes,
        )
        is_local = np.array(both.kinds, object) == "local"
        return both.take(
            np.lexsort((-both.values if descending else both.values, is_local)).tolist()
        )

    def take(self, rows: Ints | list[int]) -> "Optima":
        return Optima(
            self.points[rows],
            self.values[rows],
            tuple(self.kinds[row] for row in rows),
            self.hits[rows],
            tuple(self.notes[row] for row in rows),
        )
