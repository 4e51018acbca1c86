"""Random constants from fixed seeds, where a paper prints none."""

import zlib

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._problems import BatchFunction


def generator(label: str, dimension: int) -> np.random.Generator:
    return np.random.default_rng([zlib.crc32(label.encode()), dimension])


def rotation(rng: np.random.Generator, dimension: int) -> Floats:
    """A uniformly random orthogonal matrix."""
    orthogonal, triangular = np.linalg.qr(rng.standard_normal((dimension, dimension)))
    return np.asarray(orthogonal * np.sign(np.diag(triangular)))


class Rotated:
    """A function of ``(x - centre) @ matrix``, with a matrix of the given condition number."""

    def __init__(
        self,
        function: BatchFunction,
        label: str,
        dimension: int,
        centre_within: tuple[float, float],
        condition: float = 1.0,
    ) -> None:
        rng = generator(label, dimension)
        self._function = function
        self.centre = rng.uniform(*centre_within, dimension)
        stretch = np.geomspace(1, condition, dimension)
        self._matrix = rotation(rng, dimension) * stretch @ rotation(rng, dimension)

    def __call__(self, points: Floats) -> Floats:
        return self._function((points - self.centre) @ self._matrix)

    def locate(self, plain: Floats) -> Floats:
        """Where points of the plain function have moved to."""
        return np.asarray(plain @ np.linalg.inv(self._matrix) + self.centre)
