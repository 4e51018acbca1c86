"""Where the next search goes: the whole box, or the part of it around the best optima known.

Bounds are often far wider than they need be, and then the optima crowd into one corner.
"""

from dataclasses import dataclass, replace

import numpy as np

from manypeaks._arrays import Bools, Floats
from manypeaks._ask_tell import UNUSABLE
from manypeaks._local import distance_table
from manypeaks._methods.auto.state import SearchState

_MOST_DEFLATED = 64
"""Known optima that a search keeps away from. More cost time at every evaluation."""
_UNFOCUSED_SHARE = 0.4
"""With one or two optima known. Each further one in the same part makes a distant one less
likely."""
_REACH_IN_DEVIATIONS = (1.8, 2.3)
"""Even points within r of a centre deviate by r / 1.73. Wider is safer, and slower."""
_REACH_AROUND_ONE = (0.1, 0.4)
"""A single optimum says nothing of the spread, so several are tried."""
_LEAST_REACH, _MOST_REACH = 0.02, 0.4
"""Narrower is the work of recombination; wider is as good as the whole box."""


@dataclass(frozen=True)
class Focus:
    low: Floats
    high: Floats
    size: float
    """Its width, as a fraction of the box's. Steps scale with it."""
    known: Floats
    """The best optima, from which the search is to keep away."""
    floor: float
    """Their value."""

    @classmethod
    def choose(cls, state: SearchState) -> "Focus":
        rng, rows = state.rng, state.leading()
        if len(rows) > _MOST_DEFLATED:
            rows = rng.choice(rows, _MOST_DEFLATED, replace=False)
        known = state.archive.points[rows]
        centre, reach = np.full(state.dimension, 0.5), 0.5
        is_focused = rng.random() > _UNFOCUSED_SHARE / np.clip(len(known) - 1, 1, 4)
        if state.settings.focus and len(known) and is_focused:
            if len(known) > 1:
                spread = float(np.sqrt(known.var(axis=0, ddof=1).mean()))
                around = spread * rng.uniform(*_REACH_IN_DEVIATIONS) * (1 + 0.5 / len(known))
            else:
                around = rng.uniform(*_REACH_AROUND_ONE)
            if around < _MOST_REACH:
                centre, reach = known.mean(axis=0), max(around, _LEAST_REACH)
        low, high = np.maximum(centre - reach, 0), np.minimum(centre + reach, 1)
        return cls(low, high, float((high - low).mean()), known, state.archive.best)

    def without_known(self) -> "Focus":
        return replace(self, known=self.known[:0])

    def random_points(self, state: SearchState, count: int) -> Floats:
        shares = state.rng.random((count, state.dimension))
        return state.region.pull_in(self.low + shares * (self.high - self.low))

    def holds(self, points: Floats) -> Bools:
        return np.asarray(((points >= self.low) & (points <= self.high)).all(axis=1))

    def distances(self, points: Floats) -> Floats:
        """From each point to each known optimum."""
        return distance_table(points, self.known)

    def deflated(self, points: Floats, values: Floats, power: float) -> Floats:
        """Deflation: height above the floor, over a power of the distance to known optima."""
        if not len(self.known):
            return values
        if self.size == 1:
            room = self.distances(points).min(axis=1)
        else:
            inside = np.minimum(np.maximum(points, self.low), self.high)
            excess = points - inside
            trespass = np.sqrt(np.vecdot(excess, excess))
            room = self.distances(inside).min(axis=1) - 2 * trespass
        scaled: Floats = (values - self.floor) / np.maximum(room, 1e-9) ** power
        if values.dot(values) + scaled.dot(scaled) < UNUSABLE:  # Quick: nothing is unusable.
            return scaled
        return np.where(values < UNUSABLE, np.minimum(scaled, UNUSABLE), values)
