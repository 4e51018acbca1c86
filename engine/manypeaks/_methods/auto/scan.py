"""Search along one variable at a time. Where variables act separately, that finds every optimum.

An even sample shows the dips of a line, and each is narrowed by sampling ever shorter intervals
about its lowest point. Unlike a parabola, that also reaches the tip of a cusp or of a fractal.
"""

from dataclasses import dataclass

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Steps
from manypeaks._local import EPSILON, clipped
from manypeaks._methods.auto.state import SearchState

_OFFSETS = np.linspace(-1, 1, 10)
_SHRINKAGE = _OFFSETS[1] - _OFFSETS[0]
"""Of an interval, at each step: the next one reaches as far as the neighbouring samples."""


@dataclass(frozen=True)
class Line:
    """Through a point, whose value is known, along one axis."""

    state: SearchState
    point: Floats
    value: float
    axis: int

    def dips(
        self, low: float, high: float, samples: int, most: int, precision: float, *, own: bool
    ) -> Steps[tuple[Floats, Floats]]:
        """The `most` lowest between two places, with their values; and the point's `own`."""
        width = (high - low) / (samples - 2)
        shares = clipped((np.arange(samples) - self.state.rng.random()) / (samples - 2))
        places = low + (high - low) * shares
        values = yield from self.state.evaluate("scan", self._at(places))
        places, first = np.unique(np.append(self.point[self.axis], places), return_index=True)
        values = np.append(self.value, values)[first]
        padded = np.concatenate([(np.inf,), values, (np.inf,)])
        is_dip = (values < padded[:-2]) & (values <= padded[2:]) & (values < UNUSABLE)
        rows = np.flatnonzero(is_dip & (first != 0))
        rows = rows[np.argsort(values[rows], kind="stable")[:most]]
        rows = np.append(rows, np.flatnonzero(own & (first == 0)))
        return (yield from self._narrowed(places[rows], values[rows], width, precision))

    def _narrowed(
        self, places: Floats, values: Floats, width: float, precision: float
    ) -> Steps[tuple[Floats, Floats]]:
        """A dip may still gain as much as the rise across its interval.

        It is left once that is below `precision`, or too little to make it the line's lowest.
        """
        rows = np.arange(len(places))
        while len(rows) and width > EPSILON:
            offsets = _OFFSETS + _SHRINKAGE * (self.state.rng.random() - 0.5) / 2
            trials = clipped(places[rows, None] + width * offsets)
            reached = (yield self._at(trials.ravel())).reshape(trials.shape)
            lowest, sofar = reached.min(axis=1), values[rows]
            is_better = lowest < sofar
            places[rows[is_better]] = trials[is_better, reached.argmin(axis=1)[is_better]]
            values[rows] = lowest = np.minimum(sofar, lowest)
            needed = np.maximum(lowest - min(self.value, *values.tolist()), precision)
            rows, width = rows[reached.max(axis=1) - lowest > needed], width * _SHRINKAGE
        return self._at(places), values

    def _at(self, places: Floats) -> Floats:
        points = self.point[None].repeat(len(places), axis=0)
        points[:, self.axis] = places
        return self.state.region.pull_in(points)
