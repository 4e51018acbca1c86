"""The four composition functions: their components, centres and rotations."""

import importlib.util
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._catalogue.entry import Answer, listed
from manypeaks._catalogue.instances import generator, rotation
from manypeaks._catalogue.kernel import Kernel
from manypeaks._errors import InputError

SPHERE, RASTRIGIN, GRIEWANK, WEIERSTRASS, EF8F2 = range(5)
_NAMES = ("sphere", "Rastrigin", "Griewank", "Weierstrass", "Griewank-Rosenbrock")


class Blend(NamedTuple):
    kinds: tuple[int, ...]
    """There are two components of each."""
    sigmas: tuple[float, ...]
    lambdas: tuple[float, ...]
    rotated: bool

    @property
    def description(self) -> str:
        *most, last = (_NAMES[kind] for kind in self.kinds)
        return (
            f"A blend of two {'rotated ' if self.rotated else ''}copies each of the "
            f"{', '.join(most)} and {last} functions. Their {len(self.sigmas)} centres are the "
            "global maxima, among very many local ones."
        )


BLENDS = {
    1: Blend((GRIEWANK, WEIERSTRASS, SPHERE), (1,) * 6, (1, 1, 8, 8, 1 / 5, 1 / 5), False),
    2: Blend(
        (RASTRIGIN, WEIERSTRASS, GRIEWANK, SPHERE),
        (1,) * 8,
        (1, 1, 10, 10, 1 / 10, 1 / 10, 1 / 7, 1 / 7),
        False,
    ),
    3: Blend((EF8F2, WEIERSTRASS, GRIEWANK), (1, 1, 2, 2, 2, 2), (1 / 4, 1 / 10, 2, 1, 2, 5), True),
    4: Blend(
        (RASTRIGIN, EF8F2, WEIERSTRASS, GRIEWANK),
        (1, 1, 1, 1, 1, 2, 2, 2),
        (4, 1, 4, 1, 1 / 10, 1 / 5, 1 / 10, 1 / 40),
        True,
    ),
}


@dataclass(frozen=True)
class Composition:
    number: int
    label: str | None
    """It seeds new centres and rotations, in place of the competition's."""
    dimension: int

    def __call__(self, points: Floats) -> Floats:
        return self._kernel(points)

    def answer(self) -> Answer:
        return listed(0.0, self.centres())

    def centres(self) -> Floats:
        shape = len(BLENDS[self.number].sigmas), self.dimension
        if self.label:
            return generator(f"centres of {self.label}", self.dimension).uniform(-5, 5, shape)
        return _competition_data("optima.dat")[: shape[0], : shape[1]].copy()

    def rotations(self) -> Floats:
        blend, dimension = BLENDS[self.number], self.dimension
        if not blend.rotated:
            return np.array([np.eye(dimension) for _ in blend.sigmas])
        if self.label:
            rng = generator(f"rotations of {self.label}", dimension)
            return np.array([rotation(rng, dimension) for _ in blend.sigmas])
        stacked = _competition_data(f"CF{self.number}_M_D{dimension}.dat")
        return stacked.reshape(-1, dimension, dimension)[: len(blend.sigmas)]

    @cached_property
    def _kernel(self) -> Kernel:
        blend, centres = BLENDS[self.number], self.centres()
        kinds = np.repeat(np.array(blend.kinds, np.int64), 2)
        matrices = self.rotations() / np.reshape(blend.lambdas, (-1, 1, 1))
        matrices[kinds == GRIEWANK] /= np.sqrt(np.arange(1, self.dimension + 1))
        offsets = np.einsum("nci,cij->ncj", centres[:, None] - centres, matrices)
        return Kernel(
            "composition.composition",
            kinds,
            centres,
            1 / (2 * self.dimension * np.square(blend.sigmas)),
            np.concatenate(matrices, axis=1),
            offsets.reshape(len(kinds), -1).copy(),
            2000 / np.array(list(map(_corner_value, kinds.tolist(), matrices))),
        )


def _corner_value(kind: int, matrix: Floats) -> float:
    """The value by which a component is normalised: its own, 5 from its centre on every axis."""
    origin, one = np.zeros((1, len(matrix))), np.ones(1)
    kinds = np.array([kind], np.int64)
    alone = Kernel("composition.composition", kinds, origin, one, matrix, origin, one)
    return -float(alone(origin + 5)[0])


@cache
def _competition_data(name: str) -> Floats:
    """A table that the ioh package ships, read without the cost of importing it."""
    found = importlib.util.find_spec("ioh")
    if found is None or found.origin is None:
        raise InputError("The composition functions need the data of the ioh package; install it.")
    return np.loadtxt(Path(found.origin).parent / "static/cec_transformations/2013" / name)
