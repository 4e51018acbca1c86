"""Univariate AMaLGaM: a Gaussian with a diagonal covariance, fitted anew to the best points."""

from collections import deque

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import Steps
from manypeaks._compiled import compiled
from manypeaks._methods.picture import Points

SELECTED = 0.35
_SHRINK = 0.9
_SHIFT = 4.0
"""The anticipated mean shift, in moves of the mean: δ = 2, which the authors' code doubles."""


class Amalgam:
    """One cluster's search. `points` are its selection, best first."""

    def __init__(self, points: Floats, values: Floats, size: int, lone_deviation: float) -> None:
        order = np.argsort(values, kind="stable")
        self.points, self.values = points[order], values[order]
        self._drawn = self.points, self.values
        self.mean: Floats = points.mean(axis=0)
        self.deviations = np.full(points.shape[1], lone_deviation)
        """Of the selection, before the multiplier."""
        self.multiplier = 1.0
        self.gaussian = self.mean.copy(), points.std(axis=0)
        """The mean and deviations from which the last generation was drawn."""
        self.age = 0
        self.averages = deque([_average(self.values)], maxlen=5)
        """The selection's mean value in the last generations."""
        self._size, self._stretch = size, 0

    def advance(self, rng: np.random.Generator) -> Steps[None]:
        """One generation. The best point survives it."""
        sample = rng.standard_normal((self._size - 1, len(self.mean)))
        _fit_and_draw(self.points, self.mean, self.deviations, self.multiplier, sample)
        values = yield sample
        self._drawn = sample, values
        self.gaussian = self.mean.copy(), self.deviations * self.multiplier**0.5
        self.points, self.values, ratio = _select(
            self.points, self.values, sample, values, self.mean, self.deviations
        )
        self._adapt(ratio / self.multiplier**0.5)
        self.averages.append(_average(self.values))
        self.age += 1

    def _adapt(self, ratio: float) -> None:
        """Adaptive variance scaling; `ratio` is negative when nothing improved."""
        if ratio >= 0:
            self._stretch = 0
            self.multiplier = max(self.multiplier, 1.0) / (_SHRINK if ratio > 1 else 1.0)
            return
        self._stretch += self.multiplier <= 1
        if self._stretch >= 25 + len(self.mean):
            self.multiplier *= _SHRINK
        else:
            self.multiplier = max(self.multiplier * _SHRINK, 1.0)

    def leader(self, group: int) -> Points:
        return Points(self.points[:1], self.values[:1], np.full(1, group))

    def drawn(self, group: int) -> Points:
        """The last generation."""
        return Points(*self._drawn, np.full(len(self._drawn[1]), group))

    def converged(self) -> bool:
        best, worst = float(self.values[0]), float(self.values[-1])
        return self.age > 0 and (
            worst - best <= 2e-12 * abs(best)
            or self.multiplier < 1e-10
            or max(self.deviations.tolist()) < 2e-16
        )


def _average(values: Floats) -> float:
    return float(sum(values.tolist())) / len(values)


@compiled
def _fit_and_draw(
    points: Floats, mean: Floats, deviations: Floats, multiplier: float, sample: Floats
) -> None:
    """Fit `mean` and `deviations` to the points, and turn standard normals into the sample."""
    count, dimension = points.shape
    move = np.empty(dimension)
    for d in range(dimension):
        centre = points[0, d]  # A shrinking search centres on its best point.
        if multiplier >= 1:
            for i in range(1, count):
                centre += (points[i, d] - points[0, d]) / count
        move[d], mean[d] = centre - mean[d], centre
        if count > 1:
            variance = 0.0
            for i in range(count):
                variance += (points[i, d] - centre) ** 2 / count
            deviations[d] = variance**0.5
        for i in range(len(sample)):
            drawn = centre + multiplier**0.5 * deviations[d] * sample[i, d]
            sample[i, d] = min(max(drawn, 0.0), 1.0)
    for i in range(int(SELECTED / 2 * (len(sample) + 1))):
        shift = _SHIFT * multiplier
        for d in range(dimension):
            while shift > 0 and not 0 <= sample[i, d] + shift * move[d] <= 1:
                shift = shift / 2 if shift > 1e-9 else 0.0
        for d in range(dimension):
            sample[i, d] += shift * move[d]


@compiled
def _select(
    points: Floats, values: Floats, sample: Floats, tried: Floats, mean: Floats, deviations: Floats
) -> tuple[Floats, Floats, float]:
    """The best of the sample and the old best point, and the standard-deviation ratio.

    That is how many deviations the improvements lie from the mean, or -1 if there are none.
    """
    size, dimension = sample.shape
    count = int(SELECTED * (size + 1))
    kept, kept_values = np.empty((count, dimension)), np.empty(count)
    for i in range(-1, size):  # The old best point is -1, and wins ties.
        value = values[0] if i < 0 else tried[i]
        rank = int(i >= 0 and values[0] <= value)
        for other in range(size):
            rank += tried[other] < value or (tried[other] == value and other < i)
        if rank < count:
            kept_values[rank] = value
            for d in range(dimension):
                kept[rank, d] = points[0, d] if i < 0 else sample[i, d]
    ratio = -1.0
    if kept_values[0] < values[0]:
        for d in range(dimension):
            offset, improved = 0.0, 0
            for i in range(size):
                if tried[i] < values[0]:
                    offset, improved = offset + sample[i, d] - mean[d], improved + 1
            ratio = max(ratio, abs(offset) / improved / max(deviations[d], 1e-100))
    return kept, kept_values, ratio
