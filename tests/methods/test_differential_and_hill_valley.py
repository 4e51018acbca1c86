"""What the DE family and HillVallEA must do by themselves, before any clean-up."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from manypeaks._ask_tell import UNUSABLE
from methods.driving import HIMMELBLAU_MINIMA, bowl, drive, himmelblau, make_task

AWKWARD = {
    "constant": (lambda points: np.full(len(points), -3.0), -3),
    "undefined in part": (lambda points: np.where(points[:, 0] > 0.4, np.inf, bowl(points)), 0),
    "unbounded": (lambda points: np.where(points[:, 0] < 0.3, -UNUSABLE, 1e299), -UNUSABLE),
    "undefined": (lambda points: np.full(len(points), np.inf), None),
    "excluded": (lambda points: UNUSABLE * (2 + bowl(points) / 750), None),
}


@pytest.mark.parametrize("name", ["tdme", "hillvallea", "nsjde"])
def test_the_candidates_are_himmelblaus_four_minima(name):
    found = drive(name, himmelblau, make_task(2, 30_000)).candidates()
    gaps = cdist(12 * found.points - 6, HIMMELBLAU_MINIMA)
    assert sorted(gaps.argmin(axis=1)) == [0, 1, 2, 3]
    assert gaps.min(axis=1).max() < 1e-3


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("dimension", [1, 2])
@pytest.mark.parametrize("kind", AWKWARD)
@pytest.mark.parametrize("name", ["tdme", "rcde", "hillvallea", "nsjde", "jde", "de"])
def test_awkward_values_give_the_right_best_or_none(name, kind, dimension):
    function, best = AWKWARD[kind]
    method = drive(name, function, make_task(dimension, 4000))
    method.picture()
    values = method.candidates().values
    assert min(values[values < UNUSABLE], default=None) == pytest.approx(best, abs=1e-4)
