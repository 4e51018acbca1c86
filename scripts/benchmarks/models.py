"""Smooth functions with known minima, as stand-ins for users' own models."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


class Model(NamedTuple):
    name: str
    function: Callable[[Floats], float]
    bounds: list[tuple[float, float]]
    minima: Floats

    def matches(self, points: Floats, within: float = 0.01) -> NDArray[np.bool_]:
        """(points, minima): whether they agree to that share of every variable's range."""
        gaps = np.abs(points[:, None] - self.minima) / np.ptp(self.bounds, axis=1)
        return np.asarray((gaps <= within).all(axis=2))


def _himmelblau(x: Floats) -> float:
    return float((x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2)


def _branin(x: Floats) -> float:
    valley = x[1] - 5.1 / (4 * np.pi**2) * x[0] ** 2 + 5 / np.pi * x[0] - 6
    return float(valley**2 + 10 * (1 - 1 / (8 * np.pi)) * np.cos(x[0]) + 10)


def _camel(x: Floats) -> float:
    a, b = x**2
    return float((4 - 2.1 * a + a * a / 3) * a + x[0] * x[1] + (4 * b - 4) * b)


def _hartmann(rates: list[list[float]], centres: list[list[int]]) -> Callable[[Floats], float]:
    a, p, depths = np.array(rates), 1e-4 * np.array(centres), np.array([1, 1.2, 3, 3.2])
    return lambda x: float(-depths @ np.exp(-(a * (x - p) ** 2).sum(axis=1)))


def _shekel(centres: Floats, widths: Floats) -> Callable[[Floats], float]:
    return lambda x: float(-(1 / (((x - centres) ** 2).sum(axis=1) + widths)).sum())


def standard() -> list[Model]:
    """The constants are those of Dixon and Szegő, Towards Global Optimisation 2 (1978)."""
    hartmann3 = _hartmann(
        [[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]],
        [[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381, 5743, 8828]],
    )
    hartmann6 = _hartmann(
        [
            [10, 3, 17, 3.5, 1.7, 8],
            [0.05, 10, 17, 0.1, 8, 14],
            [3, 3.5, 1.7, 10, 17, 8],
            [17, 8, 0.05, 10, 0.1, 14],
        ],
        [
            [1312, 1696, 5569, 124, 8283, 5886],
            [2329, 4135, 8307, 3736, 1004, 9991],
            [2348, 1451, 3522, 2883, 3047, 6650],
            [4047, 8828, 8732, 5743, 1091, 381],
        ],
    )
    shekel = _shekel(
        np.tile([[4.0, 4], [1, 1], [8, 8], [6, 6], [3, 7]], 2), np.array([1, 2, 2, 4, 4]) / 10
    )
    four = [[3, 2], [-2.805118, 3.131313], [-3.77931, -3.283186], [3.584428, -1.848127]]
    three = [[-np.pi, 12.275], [np.pi, 2.275], [3 * np.pi, 2.475]]
    six = [[0.20169, 0.150011, 0.476874, 0.275332, 0.311652, 0.6573]]
    return [
        Model("Himmelblau", _himmelblau, [(-6, 6)] * 2, np.array(four)),
        Model("Branin", _branin, [(-5, 10), (0, 15)], np.array(three)),
        Model("camel", _camel, [(-3, 3), (-2, 2)], np.outer([1, -1], [0.089842, -0.712656])),
        Model("Hartmann 3", hartmann3, [(0, 1)] * 3, np.array([[0.114614, 0.555649, 0.852547]])),
        Model("Hartmann 6", hartmann6, [(0, 1)] * 6, np.array(six)),
        Model("Shekel 5", shekel, [(0, 10)] * 4, np.full((1, 4), 4.0)),
    ]


def random_models(seed: int) -> Iterator[Model]:
    """Two kinds in each of 2, 3, 4, 6, 8 and 10 variables."""
    for dimension in (2, 3, 4, 6, 8, 10):
        for kind in ("valleys", "wells"):
            yield _random_model(
                kind, dimension, np.random.default_rng([seed, dimension, len(kind)])
            )


def _random_model(kind: str, dimension: int, rng: np.random.Generator) -> Model:
    """One to three global minima and two poorer dips, each in a turned and stretched basin."""
    count = int(rng.integers(1, 4))
    centres = rng.uniform(0.08, 0.92, (1, dimension))
    while len(centres) < count + 2:
        centre = rng.uniform(0.08, 0.92, dimension)
        if np.linalg.norm(centres - centre, axis=1).min() > 0.25:
            centres = np.vstack([centres, centre])
    turns = np.linalg.qr(rng.standard_normal((len(centres), dimension, dimension)))[0]
    shapes = turns * 10 ** rng.uniform(0, 0.6, (len(centres), 1, dimension)) * 4 / dimension**0.5
    floors = np.append(np.zeros(count), rng.uniform(0.1, 0.5, 2))

    def function(x: Floats) -> float:
        squares = np.square(np.einsum("cd,cde->ce", x - centres, shapes)).sum(axis=1) + floors
        if kind == "valleys":
            return float(1 / (1 / (squares + 1e-300)).sum())
        return float(np.prod(squares / (1 + squares)))

    return Model(f"{kind} {dimension}", function, [(0, 1)] * dimension, centres[:count])
