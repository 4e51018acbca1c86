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
    errors: Floats | None = None
    """The standard errors of finished fits, like the points."""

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

    def in_order_of_position(self) -> Ints:
        """The rows, with equally good ones from the least first variable up, and so on."""
        if not len(self):
            return np.empty(0, np.int64)
        is_leading = np.array([kind in ("global", "root") for kind in self.kinds])
        is_tie = np.isclose(self.values[1:], self.values[:-1], rtol=1e-9, atol=0)
        is_tie = (is_tie & ~(is_leading[1:] | is_leading[:-1])) | (is_leading[1:] & is_leading[:-1])
        # Coordinates that differ only by error must not decide.
        sizes = np.maximum(np.ptp(self.points, axis=0), 1e-4 * np.abs(self.points).max(axis=0))
        places = np.rint(self.points / np.maximum(1e-5 * sizes, 1e-300) + 0.123)
        return np.lexsort((*places.T[::-1], np.append(0, np.cumsum(~is_tie))))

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
            None if self.errors is None else self.errors[rows],
        )
