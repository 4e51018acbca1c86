"""An evolution strategy for functions that are too rough for gradients.

It is CMA-ES in Beyer and Sendhoff's matrix form, with Hansen's constants and negative weights.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._local.bfgs import length


class _Rates(NamedTuple):
    """Weights apply to the ranked normal numbers with the path as one more row."""

    mixing: Floats
    """Two rows: for the shift of the mean, and for the next path."""
    shaping: Floats
    retained: Floats
    step_rate: float
    expected_length: float


@functools.lru_cache(maxsize=256)
def _rates(dimension: int, offspring: int) -> _Rates:
    raw = math.log((offspring + 1) / 2) - np.log(np.arange(1, offspring + 1))
    good, bad = np.maximum(raw, 0), np.minimum(raw, 0)
    good, bad = good / good.sum(), bad / -bad.sum()
    mass = 1 / float(good @ good)
    path_rate = (mass + 2) / (dimension + mass + 5)
    rank_one = 2 / ((dimension + 1.3) ** 2 + mass)
    rank_mu = min(1 - rank_one, 2 * (mass - 1.75 + 1 / mass) / ((dimension + 2) ** 2 + mass))
    against = min(1 + rank_one / rank_mu, (1 - rank_one - rank_mu) / (dimension * rank_mu))
    shaping = rank_mu * (good + against * bad) / 2
    damping = 1 + path_rate + 2 * max(0.0, math.sqrt((mass - 1) / (dimension + 1)) - 1)
    path_gain = math.sqrt(mass * path_rate * (2 - path_rate))
    return _Rates(
        np.array([[*good, 0], [*path_gain * good, 1 - path_rate]]),
        np.append(shaping, rank_one / 2),
        np.eye(dimension) * (1 - rank_one / 2 - shaping.sum()),
        path_rate / damping,
        math.sqrt(dimension) * (1 - 1 / (4 * dimension) + 1 / (21 * dimension**2)),
    )


def usual_offspring(dimension: int) -> int:
    return max(6, 4 + int(3 * math.log(dimension)))


def folded(points: Floats) -> Floats:
    """Mirror points at the walls of the unit cube until they lie inside."""
    turns = np.rint(points * 0.5)
    turns += turns
    turns -= points
    inside: Floats = np.abs(turns)
    return inside


class Cma:
    """Samples are ``mean + axes @ z`` for standard normal z, mirrored into the cube if bounded."""

    def __init__(
        self,
        mean: Floats,
        step: float,
        offspring: int,
        rng: np.random.Generator,
        *,
        bounded: bool = True,
    ) -> None:
        self._bounded = bounded
        self.mean = mean
        self.axes: Floats = np.eye(len(mean)) * step
        self.offspring = offspring
        self.age = 0
        self.best_point, self.best_value = mean, math.inf
        self.values: Floats = np.empty(0)
        """Those of the latest generation, best first."""
        self.spread = step
        """The root mean square of the samples' deviation along one variable."""
        self._rows = np.zeros((offspring + 1, len(mean)))
        self._ranked, self._path = self._rows[:-1], self._rows[-1]
        self._rates = _rates(len(mean), offspring)
        self._rng = rng
        self._normals = self._points = np.empty((0, len(mean)))

    def ask(self) -> Floats:
        self._normals = self._rng.standard_normal(self._ranked.shape)
        points = self._normals.dot(self.axes.T) + self.mean
        self._points = folded(points) if self._bounded else points
        return self._points

    def tell(self, values: Floats) -> None:
        """At these sizes each numpy call costs more than its work, and `dot` less than ``@``."""
        rates, rows, path = self._rates, self._rows, self._path
        order = values.argsort()
        self.values = values[order]
        self.age += 1
        if (lowest := self.values.item(0)) < self.best_value:
            self.best_point, self.best_value = self._points[order.item(0)], lowest

        self._normals.take(order, 0, self._ranked, "clip")
        mixed = rates.mixing.dot(rows)
        path[:] = mixed[1]
        self.mean = self.mean + self.axes.dot(mixed[0])
        change = (rows.T * rates.shaping).dot(rows)
        change += rates.retained
        change *= math.exp(min(1.0, rates.step_rate * (length(path) / rates.expected_length - 1)))
        self.axes = self.axes.dot(change)
        entries = self.axes.ravel()
        self.spread = math.sqrt(entries.dot(entries) / len(path))

    def mirrored_axes(self) -> Floats:
        """The axes as they appear around the mean once it is mirrored into the cube."""
        return np.asarray(np.where(self.mean % 2 > 1, -1.0, 1.0)[:, None] * self.axes)
