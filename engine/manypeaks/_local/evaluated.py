"""The evaluations in hand, for the searches and checks that cannot afford to waste one."""

import numpy as np

from manypeaks._arrays import Floats, Ints
from manypeaks._ask_tell import UNUSABLE

_MOST_KEPT = 16_000
"""Each model looks through them all. A run that makes more can afford to do without."""


class Evaluated:
    """Points of the unit cube, with their values, usable or not."""

    def __init__(self, dimension: int) -> None:
        self._table = np.empty((_MOST_KEPT, dimension + 1))
        self._count = 0

    def __len__(self) -> int:
        return self._count

    @property
    def is_full(self) -> bool:
        return self._count == _MOST_KEPT

    @property
    def points(self) -> Floats:
        return self._table[: self._count, :-1]

    @property
    def values(self) -> Floats:
        return self._table[: self._count, -1]

    def add(self, points: Floats, values: Floats) -> None:
        count = min(len(values), _MOST_KEPT - self._count)
        rows = slice(self._count, self._count + count)
        self._table[rows, :-1], self._table[rows, -1] = points[:count], values[:count]
        self._count += count

    def nearest(self, point: Floats, count: int, beyond: float) -> Ints:
        """Rows of usable points that are more than `beyond` away, nearest first."""
        offsets = self.points - point
        squares = np.einsum("sd,sd->s", offsets, offsets)
        rows = np.flatnonzero((squares > beyond**2) & (np.abs(self.values) < UNUSABLE))
        return rows[np.argsort(squares[rows], kind="stable")[:count]]
