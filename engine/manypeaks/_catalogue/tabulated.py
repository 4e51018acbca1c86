"""Test functions made from a table of constants, and the search for their optima."""

from dataclasses import dataclass

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._catalogue.instances import generator
from manypeaks._problems import BatchFunction

# Kowalik and Osborne's (1968) enzyme reaction rates, and the concentrations that gave them.
_RATES = np.array([1957, 1947, 1735, 1600, 844, 627, 456, 342, 323, 235, 246]) / 10_000
_CONCENTRATIONS = 1 / np.array([0.25, 0.5, 1, 2, 4, 6, 8, 10, 12, 14, 16])


def kowalik(points: Floats) -> Floats:
    b = _CONCENTRATIONS
    x1, x2, x3, x4 = points.T[:, :, None]
    with np.errstate(all="ignore"):
        return np.asarray(np.square(_RATES - x1 * b * (b + x2) / (b * (b + x3) + x4)).sum(axis=1))


@dataclass(frozen=True)
class Shekel:
    """Wells of depth 1/c and steepness k at the centres."""

    centres: Floats
    c: Floats
    k: Floats | float = 1.0

    def __call__(self, points: Floats) -> Floats:
        offsets = points[:, None] - self.centres
        distances = np.einsum("swd,swd->sw", offsets, offsets)
        return np.asarray((-1 / (self.k * distances + self.c)).sum(axis=1))

    @classmethod
    def classic(cls, wells: int) -> "Shekel":
        """The four-variable instance of Dixon and Szegő (1978), whose centres repeat a pair."""
        pairs = np.array([[4, 1, 8, 6, 3, 2, 5, 8, 6, 7], [4, 1, 8, 6, 7, 9, 5, 1, 2, 3.6]])
        centres = np.tile(pairs.T, 2)
        centres[6, 2:] = 3
        return cls(centres[:wells], np.array([1, 2, 2, 4, 4, 6, 3, 7, 5, 5])[:wells] / 10)

    @classmethod
    def diagonal(cls, dimension: int) -> "Shekel":
        """The ten wells in one variable of Törn and Žilinskas (1989), along the box's diagonal."""
        centres = np.array([4696, 4885, 800, 4986, 3901, 2395, 945, 8371, 6181, 5713]) / 1000
        k = np.array([2871, 2328, 1111, 1263, 2399, 2629, 2853, 2344, 2592, 2929]) / 1000
        c = np.array([149, 166, 175, 183, 128, 117, 115, 148, 188, 198]) / 1000
        return cls(np.tile(centres[:, None], dimension), c, k**2)

    @classmethod
    def seeded(cls, dimension: int) -> "Shekel":
        rng = generator("Shekel", dimension)
        centres = rng.uniform(0.5, 9.5, (10, dimension))
        return cls(centres, rng.uniform(0.1, 0.2, 10), rng.uniform(1, 9, 10))


class FletcherPowell:
    """The squared residuals of D trigonometric equations with one planted solution."""

    def __init__(self, dimension: int) -> None:
        rng = generator("Fletcher-Powell", dimension)
        self._a, self._b = rng.uniform(-100, 100, (2, dimension, dimension))
        self._target = self._sums(rng.uniform(-np.pi, np.pi, (1, dimension)))
        self._starts = rng.uniform(-np.pi, np.pi, (400 * dimension, dimension))

    def __call__(self, points: Floats) -> Floats:
        return np.asarray(np.square(self._sums(points) - self._target).sum(axis=1))

    def solutions(self) -> Floats:
        """The distinct global minima that Levenberg-Marquardt reaches from many starts."""
        points, damping = self._starts.copy(), np.full(len(self._starts), 1e3)
        values, moving = self(points), np.arange(len(points))
        for _ in range(60):
            at = points[moving]
            transposed = np.cos(at)[..., None] * self._a - np.sin(at)[..., None] * self._b
            normal = transposed @ transposed.mT + damping[moving, None, None] * np.eye(at.shape[1])
            gradient = transposed @ (self._sums(at) - self._target)[..., None]
            trial = at - np.linalg.solve(normal, gradient)[..., 0]
            reached = self(trial)
            better = reached < values[moving]
            points[moving[better]], values[moving[better]] = trial[better], reached[better]
            damping[moving] = np.maximum(damping[moving] * np.where(better, 0.3, 5), 1e-6)
            moving = moving[np.abs(trial - at).max(axis=1) > 1e-9]
        return _best_distinct(self, (points[values < 1e-15] + np.pi) % (2 * np.pi) - np.pi)

    def _sums(self, points: Floats) -> Floats:
        return np.asarray(np.sin(points) @ self._a + np.cos(points) @ self._b)


def polished(function: BatchFunction, starts: Floats) -> Floats:
    """The distinct minima, best first, at the bottom of the basins in which `starts` lie."""
    from scipy.optimize import minimize

    def descend(start: Floats) -> Floats:
        # A first step is at most one unit long, so small units keep it in its basin.
        def height(step: Floats) -> float:
            return float(function(start + step[None] / 100)[0])

        moved = minimize(height, np.zeros(len(start)), method="BFGS", jac="3-point", tol=1e-10)
        return start + np.asarray(moved.x) / 100

    return _best_distinct(function, np.array([descend(start) for start in starts]))


def _best_distinct(function: BatchFunction, points: Floats) -> Floats:
    points = points[np.argsort(function(points), kind="stable")]
    kept = []
    while len(points):
        kept.append(points[0])
        points = points[np.abs(points - points[0]).max(axis=1) > 1e-3]
    return np.array(kept)
