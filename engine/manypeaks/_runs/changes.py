"""One table of optima as a difference from another, so that frames can share most rows."""

from dataclasses import dataclass

import numpy as np

from manypeaks._answers import Optima
from manypeaks._arrays import Ints


@dataclass(frozen=True)
class Changes:
    """A table made of stretches of rows from `base` followed by `extra`."""

    base: Optima
    extra: Optima
    stretches: Ints
    """(R, 2): the first row and the length of each."""

    @classmethod
    def whole(cls, optima: Optima) -> "Changes":
        return cls(optima, Optima.none(optima.points.shape[1]), np.array([[0, len(optima)]]))

    @classmethod
    def between(cls, base: Optima, optima: Optima) -> "Changes":
        """Describe `optima`, as a new base if too little of the old one is left in it."""
        rows = same_places(base, optima)
        kept = np.flatnonzero(rows >= 0)
        alike = (base.hits[rows[kept]] == optima.hits[kept]) & (
            base.values[rows[kept]] == optima.values[kept]
        )
        for old, new in ((base.kinds, optima.kinds), (base.notes, optima.notes)):
            alike &= np.array(old, object)[rows[kept]] == np.array(new, object)[kept]
        rows[kept[~alike]] = -1
        fresh = np.flatnonzero(rows < 0)
        # Differences from a base only grow; near the square root of its size a new one is cheaper.
        if len(fresh) >= min(len(optima) / 2, 8 * len(optima) ** 0.5):
            return cls.whole(optima)
        rows[fresh] = len(base) + np.arange(len(fresh))
        starts = np.flatnonzero(np.diff(rows, prepend=-2) != 1)
        lengths = np.diff(starts, append=len(rows))
        return cls(base, optima.take(fresh), np.column_stack([rows[starts], lengths]))

    def __len__(self) -> int:
        return int(self.stretches[:, 1].sum())

    @property
    def is_whole(self) -> bool:
        return not len(self.extra) and self.stretches.tolist() == [[0, len(self.base)]]

    def optima(self) -> Optima:
        base, extra = self.base, self.extra
        if self.is_whole:
            return base
        starts, lengths = self.stretches.T
        rows = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths) + np.arange(len(self))
        return Optima(
            np.concatenate([base.points, extra.points])[rows],
            np.concatenate([base.values, extra.values])[rows],
            tuple(np.array(base.kinds + extra.kinds, object)[rows]),
            np.concatenate([base.hits, extra.hits])[rows],
            tuple(np.array(base.notes + extra.notes, object)[rows]),
        )


def same_places(old: Optima, new: Optima) -> Ints:
    """For each new optimum, the row of the old one at exactly its point, or -1."""
    if not len(old) or not len(new):
        return np.full(len(new), -1)
    old_keys, new_keys = _keys(old), _keys(new)
    order = np.argsort(old_keys)
    rows = order[np.minimum(np.searchsorted(old_keys[order], new_keys), len(old) - 1)]
    return np.where((old.points[rows] == new.points).all(axis=1), rows, -1)


def _keys(optima: Optima) -> Ints:
    """A hash of each point's bits. A collision only makes an old row look new."""
    bits = np.ascontiguousarray(optima.points, np.float64).view(np.int64)
    odd = np.cumprod(np.full(bits.shape[1], 0x5851F42D4C957F2D))
    return np.asarray((bits ^ (bits >> 31)) @ odd)
