"""Differences measure the function's own slope, bend and noise, at any scale."""

import numpy as np
import pytest

from local.driving import cube, drive
from manypeaks._ask_tell import Query
from manypeaks._local import forward_jacobian, is_noise, noise_near, take_stencil, values_at

SPOT = np.array([0.7, -1.3])


def stencil_of(function, target=1e-9):
    domain, value = cube(2), function(SPOT[None]).item()
    steps = take_stencil(SPOT, value, 1e-3 * np.eye(2), target, domain, domain.clip)
    return drive(steps, function)[0]


@pytest.mark.parametrize("stiffness", [1e-6, 1, 1e12])
def test_each_step_is_fitted_to_its_own_curvature(stiffness):
    stencil = stencil_of(lambda x: np.square(x - SPOT) @ [stiffness, 1])
    assert stencil.bends == pytest.approx([1e-9, 1e-9], rel=3)
    assert stencil.bends / np.diag(stencil.steps) ** 2 == pytest.approx([2 * stiffness, 2], 1e-3)


@pytest.mark.parametrize(("power", "is_kinked", "is_parabola"), [(1, 1, 0), (2, 0, 1), (4, 0, 0)])
def test_a_kink_a_bowl_and_a_flat_bottom_are_told_apart(power, is_kinked, is_parabola):
    stencil = stencil_of(lambda x: (np.abs(x - SPOT) ** power).sum(axis=1))
    assert stencil.growth == pytest.approx([2**power] * 2, rel=1e-3)
    assert (stencil.is_kinked(1e-12), stencil.is_parabola(1e-12)) == (is_kinked, is_parabola)


def test_slopes_are_of_the_fourth_order():
    stencil = stencil_of(lambda x: np.exp(x).sum(axis=1), target=1e-4)
    assert stencil.slopes / np.diag(stencil.steps) == pytest.approx(np.exp(SPOT), rel=1e-7)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("spoiled", "step"),
    [
        (lambda y: (y + 1).astype(np.float32) - 1.0, 2.0**-23),
        (lambda y: y.round(9), 1e-9),
        (lambda y: (y + 1e5) - 1e5, 2.0**-36),
    ],
    ids=["single precision", "printed digits", "cancellation"],
)
def test_the_noise_is_about_one_step_of_rounding(spoiled, step, seed):
    rng = np.random.default_rng(seed)
    steps = noise_near(values_at, SPOT, (1e-18, 1e-15), np.ones(2), cube(2), rng)
    noise = drive(steps, lambda x: spoiled(np.square(x - SPOT).sum(axis=1)).astype(float))[0]
    assert step / 30 < noise < 4 * step


def test_a_near_miss_is_not_noise():
    steps = is_noise(values_at, SPOT, 1e-10, cube(2), np.random.default_rng(0))
    assert not drive(steps, lambda x: np.square(x - SPOT).sum(axis=1) + 1e-10)[0]


def test_a_jacobian_turns_away_from_undefined_values():
    def residuals(x):
        return np.column_stack([x[:, 0] * x[:, 1], np.where(x[:, 1] > -1.3, np.nan, 3 * x[:, 1])])

    def measure(points):
        return (yield Query(points)).residuals

    steps = forward_jacobian(measure, SPOT, residuals(SPOT[None])[0], np.full(2, 1e-7), cube(2))
    jacobian = drive(steps, residuals)[0]
    assert jacobian == pytest.approx(np.array([[-1.3, 0.7], [0, 3]]), abs=1e-6)
