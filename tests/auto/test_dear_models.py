"""Few evaluations, noise and starting points."""

import re

import numpy as np
import pytest

from auto.dear_cases import DEAR
from manypeaks import InputError, find_optima
from manypeaks._catalogue import find_entry
from manypeaks._runs import Plan, Run

BY_NAME = {case.name: case for case in DEAR}
BOX = [(-6, 6)] * 2
MINIMA = np.array([[3, 2], [-2.805118, 3.131313], [-3.77931, -3.283186], [3.584428, -1.848127]])


def himmelblau(x):
    return (x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2


def reached(found, within):
    return int((np.abs(found.xl[:, None] - MINIMA).max(axis=2).min(axis=0) < within).sum())


def logged(function, calls):
    def call(x):
        calls.append(tuple(x))
        return function(x)

    return call


def test_a_hundred_evaluations_find_nearly_all_of_four_minima_and_say_that_it_was_few():
    runs = [find_optima(himmelblau, BOX, maxfev=100, rng=seed) for seed in range(5)]
    assert sum(reached(each, 0.12) for each in runs) >= 18
    assert all(each.nfev <= 100 and "budget was too small" in each.message for each in runs)


def test_a_formula_does_as_well_on_a_small_budget():
    found = find_optima("(x^2+y-11)^2 + (x+y^2-7)^2", BOX, maxfev=200, rng=0)
    assert reached(found, 0.01) == len(found.xl) == 4


def test_only_the_test_for_noise_repeats_a_point():
    calls = []
    find_optima(logged(himmelblau, calls), BOX, maxfev=300, rng=0)
    assert len(calls) - len(set(calls)) == 1


@pytest.mark.parametrize("budget", [60, 400])
@pytest.mark.parametrize("name", [name for name in BY_NAME if name != "ring"])
def test_a_coarse_check_passes_no_false_row(name, budget):
    case = BY_NAME[name]
    assert case.judge(case.solve(0, maxfev=budget), 0.012, allow_local=True)[1] == 0


def test_a_ring_is_seldom_taken_for_a_bowl():
    ring = BY_NAME["ring"]
    assert sum(ring.judge(ring.solve(seed, maxfev=150), 0.01)[1] for seed in range(6)) <= 1


def test_a_larger_budget_polishes_what_was_coarse():
    run = Run(find_entry("cec4").problem(), Plan(budget=120), 0)
    run.finish()
    assert "placed only to" in run.message
    run.extend(4000)
    optima = run.finish()
    assert "placed only to" not in run.message
    assert optima.values == pytest.approx([200] * 4, abs=1e-12)


def test_sixteen_workers_are_kept_busy_from_the_first_batch():
    sizes = []

    def workers(function, points):
        sizes.append(len(points))
        return map(function, points)

    found = find_optima(himmelblau, BOX, maxfev=900, rng=0, workers=workers)
    assert sizes[0] == 16
    assert found.nfev / np.ceil(np.array(sizes) / 16).sum() > 12


def test_an_easy_model_stops_within_five_thousand_evaluations():
    found = find_optima(himmelblau, BOX, rng=0)
    assert reached(found, 1e-5) == len(found.xl) == 4
    assert found.nfev < 5000
    assert "too small" not in found.message


def test_double_roots_of_a_python_function_are_found():
    for seed in range(4):
        found = find_optima(lambda x: 1 - np.cos(x[0]), [(-1, 13)], goal="roots", rng=seed)
        assert np.sort(found.xl[:, 0]) == pytest.approx([0, 2 * np.pi, 4 * np.pi], abs=1e-5)


def test_optima_too_many_to_polish_are_checked_by_their_ties():
    entry = find_entry("vincent")
    run = Run(entry.problem(4), Plan(budget=60_000, tol=1e-5), 0)
    optima = run.finish()
    assert entry.known(4).count_among(optima.points, optima.values) == len(optima) > 1200
    assert set(optima.notes) == {""}


@pytest.mark.parametrize("name", [case.name for case in DEAR if case.minima])
def test_a_noisy_model_gets_one_row_for_each_basin(name):
    case = BY_NAME[name]
    found = case.solve(0, 0.003 * case.spread(), maxfev=12_000)
    assert case.judge(found, 0.04) == (0, 0)


def test_noise_is_sized_and_the_value_is_not_the_luckiest_draw():
    noise = np.random.default_rng(0)
    found = find_optima(lambda x: himmelblau(x) + noise.normal(0, 2), BOX, maxfev=20_000, rng=0)
    assert reached(found, 0.15) == len(found.xl) == 4
    assert np.abs(found.funl).max() < 1
    size = re.search(r"noisy, with a standard deviation of about ([\d.]+)", found.message)
    assert float(size[1]) == pytest.approx(2, rel=0.2)


def test_a_tolerance_above_the_noise_adds_no_rows():
    found = BY_NAME["double well"].solve(0, 0.05, maxfev=10_000, tol=0.5)
    assert len(found.xl) == 2


def test_noise_that_is_fixed_by_the_point_is_averaged_too():
    def function(x):
        return himmelblau(x) + np.random.default_rng(x.view(np.uint64).tolist()).normal()

    found = find_optima(function, BOX, maxfev=30_000, rng=0)
    assert reached(found, 0.15) == len(found.xl) == 4


def test_noise_in_proportion_to_the_value_is_followed_down():
    noise = np.random.default_rng(0)
    found = find_optima(lambda x: himmelblau(x) * noise.normal(1, 0.02), BOX, maxfev=30_000, rng=0)
    assert reached(found, 0.01) == len(found.xl) == 4


def test_a_noisy_line_of_minima_is_not_passed_as_isolated():
    assert set(BY_NAME["line"].solve(0, 0.05, maxfev=8000).note) == {"unchecked"}


def needle(x):
    return 0.1 * x @ x - 5 * np.exp(-np.sum((x - [4.1, -3.3]) ** 2) / 1e-3)


@pytest.mark.parametrize(
    "arguments",
    [{"maxfev": 80}, {"maxfev": 3000}, {"maxfev": 9000}, {"method": "tdme", "maxfev": 3000}],
)
def test_a_starting_point_leads_to_a_needle(arguments):
    found = find_optima(needle, BOX, x0=[4.11, -3.29], rng=0, **arguments)
    assert found.x == pytest.approx([4.1, -3.3], abs=0.01)


def test_a_starting_point_leads_to_a_root():
    found = find_optima(
        lambda x: [needle(x) - 0.1 * x @ x + 4, x[0] - 4.1],
        BOX,
        goal="roots",
        x0=[[4.1, -3.28]],
        maxfev=600,
        rng=0,
    )
    assert np.abs(found.xl[:, 1] + 3.3) == pytest.approx(np.sqrt(1e-3 * np.log(1.25)))


@pytest.mark.parametrize(
    ("x0", "words"),
    [
        ([1, 2, 3], "shape"),
        ([7, 0], "within the bounds"),
        ("here", "x0 must be"),
        ([np.nan, 0], "within"),
    ],
)
def test_a_wrong_starting_point_is_refused(x0, words):
    with pytest.raises(InputError, match=words):
        find_optima(himmelblau, BOX, x0=x0)


def test_a_hundred_evaluations_find_two_plain_roots():
    for seed in range(10):
        found = find_optima(
            lambda x: np.sin(x[0]) - 0.7, [(0, 3)], goal="roots", maxfev=100, rng=seed
        )
        assert np.sort(found.xl[:, 0]) == pytest.approx([0.775397, 2.366195])


@pytest.mark.parametrize("seed", [1, 9])
def test_a_kink_across_the_flattest_axis_is_no_plain_bowl(seed):
    def function(x):
        return abs(x[0] - 0.3) + (x[1] - 0.5) ** 2

    found = find_optima(function, [(-2, 2)] * 2, maxfev=300, rng=seed)
    assert found.note == ("unchecked",) or found.x == pytest.approx([0.3, 0.5], abs=1e-3)


def test_a_second_kink_that_the_budget_cannot_check_is_listed_too():
    found = find_optima(lambda x: abs(x[0] ** 2 - 1) + x[1] ** 2, [(-2, 2)] * 2, maxfev=1000, rng=0)
    assert np.sort(found.xl[:, 0]) == pytest.approx([-1, 1], abs=1e-3)


def test_plain_bowls_that_nearly_tie_are_told_apart():
    def function(x):
        return (x[0] ** 2 - 1) ** 2 + 1e-4 * x[0] + x[1] ** 2

    found = find_optima(function, [(-2, 2)] * 2, maxfev=1000, rng=2)
    assert found.xl == pytest.approx(np.array([[-1, 0]]), abs=1e-2)


@pytest.mark.parametrize(
    ("function", "minimum"),
    [(np.sum, [0, 0, 0]), (lambda x: x[0] ** 2 + (x[1] - 0.4) ** 2, [0, 0.4])],
)
def test_a_small_budget_confirms_a_minimum_on_bounds(function, minimum):
    found = find_optima(function, [(0, 1)] * len(minimum), maxfev=120, rng=0)
    assert (found.note, found.x) == (("",), pytest.approx(minimum, abs=1e-3))
