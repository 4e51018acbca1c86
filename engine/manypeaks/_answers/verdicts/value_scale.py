"""The function's scale over the box, learnt from the values that a run sees anyway.

It steers the search, and chooses what is worth checking. No verdict rests on it.
"""

import math

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE
from manypeaks._local import UNDERFLOW, Domain

_SAMPLE = 24


class ValueScale:
    """Tracks the best point, and how far the first values lie above it."""

    def __init__(self) -> None:
        self.best_point: Floats | None = None
        """In the user's units."""
        self.best_value = math.inf
        self.scale = 0.0
        self._sample: Floats = np.empty(0)
        self._typical = math.nan

    @property
    def tolerance(self) -> float:
        """A first idea of which values are equal. The checks judge more finely."""
        if self.best_point is None:
            return UNDERFLOW
        return max(1e-8 * self.scale, 1e-14 * abs(self.best_value), UNDERFLOW)

    def take_sample(self, values: Floats) -> None:
        """Given ones. The few that a run then pays for may all lie at the bottom."""
        values = values[np.abs(values) < UNUSABLE]
        if len(values) >= _SAMPLE:
            self._sample, self._typical = values, float(np.quantile(values, 0.75))
            self.scale = max(self._typical - self.best_value, self.scale)

    def see(self, points: Floats, values: Floats, domain: Domain | None) -> bool:
        """Take in a batch, and say whether the tolerance may have changed.

        With a `domain`, the points are in its unit cube.
        """
        best = values.argmin()
        improved = bool(values.item(best) < min(self.best_value, UNUSABLE))
        if improved:
            self.best_point = domain.from_unit(points[best]) if domain else points[best].copy()
            self.best_value = float(values[best])
        sampling = len(self._sample) < _SAMPLE
        if sampling:
            self._sample = np.append(self._sample, values[np.abs(values) < UNUSABLE])
            above = self._sample[self._sample > self._sample.min(initial=np.inf)]
            if len(self._sample):
                self._typical = float(np.median(above)) if len(above) else float(self._sample[0])
        if (improved or sampling) and len(self._sample) and self.best_value > -UNUSABLE:
            self.scale = self._typical - self.best_value
        return improved or sampling
