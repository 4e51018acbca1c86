"""How trials are made: mutation, crossover, and jDE's self-adaptive F and CR."""

import random

import numpy as np

from manypeaks._arrays import Floats, Ints
from manypeaks._compiled import compiled
from manypeaks._methods.parts.differential import random_index, reflect
from manypeaks._methods.settings import setting

FIRST_F, FIRST_CR = 0.5, 0.9


def adaptation_setting() -> float:
    rate: float = setting(
        0.1, "Chance that a trial draws a new F, and likewise a new CR (τ₁, τ₂).", low=0, high=1
    )
    return rate


def vary_controls(controls: Floats, adaptation: float, rng: np.random.Generator) -> Floats:
    """Equations 6 and 7, for rows of (F, CR). A trial carries its row into the population."""
    fresh, chances = rng.random((2, *controls.shape))
    fresh[:, 0] = 0.1 + 0.9 * fresh[:, 0]
    return np.where(chances < adaptation, fresh, controls)


@compiled
def random_donors(size: int, random_seed: int) -> Ints:
    """For each member, three different others."""
    random.seed(random_seed)
    donors = np.empty((size, 3), np.int64)
    for i in range(size):
        a = b = c = i
        while a == i or b == i or c == i or a == b or a == c or b == c:  # noqa: SIM109, for numba
            a, b, c = random_index(size), random_index(size), random_index(size)
        donors[i, 0], donors[i, 1], donors[i, 2] = a, b, c
    return donors


@compiled
def make_trials(points: Floats, donors: Ints, controls: Floats, random_seed: int) -> Floats:
    """Equations 2 or 14, and 3: cross point i with the mutant a + F (b - c) of its donors."""
    random.seed(random_seed)
    trials = np.empty((len(donors), points.shape[1]))
    for i in range(len(donors)):
        a, b, c, forced = donors[i, 0], donors[i, 1], donors[i, 2], random_index(points.shape[1])
        for d in range(points.shape[1]):
            if random.random() <= controls[i, 1] or d == forced:
                trials[i, d] = reflect(
                    points[a, d] + controls[i, 0] * (points[b, d] - points[c, d])
                )
            else:
                trials[i, d] = points[i, d]
    return trials
