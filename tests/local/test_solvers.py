"""The local solvers, on problems whose answers are known in closed form."""

import numpy as np
import pytest

from local.driving import cube, drive
from manypeaks._answers.roots.gauss_newton import gauss_newton
from manypeaks._local import Domain, between, damped_step, descend, restore, sqp_descent


def rosenbrock(x):
    return 100 * (x[:, 1] - x[:, 0] ** 2) ** 2 + (1 - x[:, 0]) ** 2


def is_short(_value, distance, _gain):
    return distance < 1e-8


def by_sqp(function, start, domain):
    start = restore(domain, np.array([start], float))[0]
    steps = sqp_descent(start[0], function(start).item(), domain, np.ones(start.size), 1, is_short)
    return drive(steps, function)


def test_bfgs_follows_a_curved_valley_to_a_bound():
    start = np.array([0.1, 0.9])
    steps = descend(start, rosenbrock(start[None] / 2).item(), 0.1, is_short, None)
    minimum, seen = drive(steps, lambda x: rosenbrock(x / 2))
    assert minimum.point == pytest.approx([1, 0.5], abs=1e-6)
    assert 0 <= seen.min() <= seen.max() <= 1


@pytest.mark.parametrize("power", [2, 3, 5])
def test_the_damped_step_reaches_a_multiple_root_at_once(power):
    start, move = np.array([1 + np.pi]), np.array([-np.pi / power])
    steps = damped_step(start, move, lambda x: x, lambda reply: reply.values, lambda _: False)
    trial, _ = drive(steps, lambda x: np.abs(x[:, 0] - 1) ** power)
    assert trial.point == pytest.approx([1], abs=1e-14)


@pytest.mark.parametrize(
    ("residuals", "start", "root"),
    [
        (lambda x, y: [x * x + y * y - 2, np.exp(x - 1) - y], [1.5, 0.6], [1, 1]),
        (lambda x, y: [np.arctan(x - 1), y - 2], [4, 0], [1, 2]),  # Plain Newton diverges.
        (lambda x, y: [1e-20 * (x - 3), 1e20 * (x * y - 6)], [2, 1], [3, 2]),
        (lambda x, y: [x - 1, y - 2, x * y - 2], [2, 3], [1, 2]),
    ],
)
def test_gauss_newton_gets_a_root_to_the_last_digits(residuals, start, root):
    steps = gauss_newton(np.array(start, float), cube(2))
    reached, _ = drive(steps, lambda x: np.transpose(residuals(*x.T)))
    assert reached.point == pytest.approx(root, rel=1e-14)


def test_sqp_solves_hock_and_schittkowski_71_without_leaving_the_feasible_set():
    limits = cube(
        4, 5, lambda a, b, c, d: [a * a + b * b + c * c + d * d - 40, 25 - a * b * c * d], 1
    ).constraints
    domain = Domain(np.ones(4), np.full(4, 5.0), limits)
    minimum, seen = by_sqp(
        lambda x: x[:, 0] * x[:, 3] * x[:, :3].sum(axis=1) + x[:, 2], [1, 5, 5, 1], domain
    )
    assert minimum.value == pytest.approx(17.0140173, abs=1e-6)
    assert minimum.active == (1,)
    assert np.abs(limits.values(seen)[:, 0]).max() < 1e-10
    assert len(seen) < 100


def test_sqp_leaves_a_constraint_whose_multiplier_is_negative():
    domain = cube(2, 3, lambda x, y: [x * x + y * y - 4])
    minimum, _ = by_sqp(rosenbrock, [0, 2], domain)
    assert minimum.point == pytest.approx([1, 1], abs=1e-3)
    assert minimum.active == ()


def test_an_equality_that_repeats_another_does_no_harm():
    domain = cube(3, 5, lambda x, y, z: [x + y + z - 3, 2 * (x + y + z) - 6], 2)
    minimum, _ = by_sqp(lambda x: np.square(x).sum(axis=1), [3, 0, 0], domain)
    assert minimum.point == pytest.approx([1, 1, 1], abs=1e-5)


def test_restoring_meets_every_constraint_or_reports_a_breach():
    points = np.random.default_rng(0).uniform(-5, 5, (200, 3))
    domain = cube(3, 5, lambda x, y, z: [x * x + y * y + z * z - 9, 1 - x], 1)
    with np.errstate(all="ignore"):
        restored, breaches = restore(domain, points)
        impossible = restore(cube(3, 5, lambda x, y, z: [x * x + 1]), points)[1]
    met = restored[breaches == 0]
    assert len(met) >= 170  # From behind the sphere, the two constraints pull apart.
    assert np.linalg.norm(met, axis=1) == pytest.approx(3, abs=1e-13)
    assert met[:, 0].min() >= 1
    assert impossible.min() >= 1


@pytest.mark.parametrize(("angle", "radius"), [(0.05, 1), (np.pi, 0)])
def test_the_way_between_two_points_bends_with_a_short_arc_only(angle, radius):
    ends = np.array([[1, 0], [np.cos(angle), np.sin(angle)]])
    with np.errstate(all="ignore"):
        way = between(cube(2, 2, lambda x, y: [x * x + y * y - 1]), *ends, np.array([[0.5]]))
    assert np.linalg.norm(way) == pytest.approx(radius, abs=1e-9)


def test_sqp_strides_along_a_wall_that_bears_nearly_all_of_the_slope():
    domain = cube(2, 5, lambda x, y: [-y])
    minimum, seen = by_sqp(lambda x: 1000 * x[:, 1] + (x[:, 0] - 3) ** 2 / 10, [-4, 0], domain)
    assert minimum.point == pytest.approx([3, 0], abs=1e-3)
    assert len(seen) < 80
