import numpy as np
import pytest

from auto.hard_cases import FOUR, HIMMELBLAU, MORE_OF_EACH_KIND, USER_PROBLEMS, box
from manypeaks import find_optima

BY_NAME = {case.name: case for case in USER_PROBLEMS}


@pytest.mark.parametrize("case", USER_PROBLEMS + MORE_OF_EACH_KIND, ids=lambda case: case.name)
def test_nothing_missing_and_nothing_extra(case):
    # Less patience for the second set keeps the suite quick, and is a harder test.
    found = case.solve(0, options={} if case.name in BY_NAME else {"patience": 0.25})
    assert case.compare(found) == ([], [])
    assert found.success
    assert not any(found.note)


@pytest.mark.parametrize(
    ("formula", "arguments", "distance_from_set"),
    [
        ("(x^2+y^2-1)^2", {}, lambda x, y: np.hypot(x, y) - 1),
        ("x^2+y^2-1", {"goal": "roots"}, lambda x, y: np.hypot(x, y) - 1),
        (
            "x^2+y^2",
            {"goal": "max", "constraints": "x^2+y^2<=1"},
            lambda x, y: np.hypot(x, y) - 1,
        ),
        ("abs(x*y-0.3)", {}, lambda x, y: x * y - 0.3),
        ("(x-y)^2", {"keep": "all"}, lambda x, y: x - y),
        ("max(0, x^2+y^2-1)", {}, lambda x, y: np.maximum(np.hypot(x, y) - 1, 0)),
        ("3", {}, lambda x, y: 0 * x),
    ],
)
def test_optima_that_are_not_isolated_are_sampled(formula, arguments, distance_from_set):
    found = find_optima(formula, box(2), rng=0, options={"patience": 0.25}, **arguments)
    assert 10 <= len(found.xl) <= 20
    assert set(found.note) == {"not isolated"}
    assert np.abs(distance_from_set(*found.xl.T)).max() < 1e-6
    assert np.ptp(found.xl, axis=0).min() > 1.5
    assert "not isolated" in found.message


def test_an_isolated_optimum_survives_beside_a_ring():
    found = find_optima("(x^2+y^2)*(x^2+y^2-1)^2", box(2), rng=0)
    alone = found.xl[[not note for note in found.note]]
    assert alone == pytest.approx(np.zeros((1, 2)), abs=1e-6)


@pytest.mark.parametrize(
    ("formula", "goal", "pole"),
    [("log(x)", "min", 0), ("1/(x-0.3)", "min", 0.3), ("tan(x)", "max", np.pi / 2)],
)
def test_a_pole_is_reported_as_one(formula, goal, pole):
    found = find_optima(formula, [(-1, 2)], goal=goal, rng=0)
    assert found.xl == pytest.approx(np.array([[pole]]), abs=1e-9)
    assert found.note == ("runs off to infinity",)
    assert not found.success
    assert "infinity" in found.message


def test_an_empty_feasible_region_says_what_to_do():
    found = find_optima("x", [(-2, 2)], constraints=["x > 1", "x < 0"], maxfev=500, rng=0)
    assert (found.xl.shape, found.nfev, found.success) == ((0, 1), 0, False)
    assert "contradict" in found.message


def test_without_a_proof_it_stops_by_itself_and_claims_none():
    found = find_optima(lambda x: (x[0] ** 2 - 1) ** 2 + x[1] ** 2, box(6), rng=0)
    assert found.nfev < 50_000
    assert found.times_found.min() > 3
    assert f"at least {found.times_found.min()} times" in found.message
    assert "ended by itself" in found.message
    assert "No search can prove" in found.message


def test_an_offset_does_not_make_smooth_ground_look_rough():
    plain, raised = (
        find_optima(formula, box(6), keep="all", rng=0, callback=lambda so_far: len(so_far.xl) == 4)
        for formula in (HIMMELBLAU, f"1e6 + {HIMMELBLAU}")
    )
    assert raised.nfev < 3 * plain.nfev < 3000


def test_a_budget_too_small_to_check_anything_is_no_success():
    found = find_optima(HIMMELBLAU, box(6), maxfev=10, rng=0)
    assert (set(found.note), found.success) == ({"unchecked"}, False)


def test_tol_widens_what_counts_as_global():
    tilted = f"{HIMMELBLAU} + 0.01*x"
    assert len(find_optima(tilted, box(6), rng=0).xl) == 1
    near_best = find_optima(tilted, box(6), tol=0.02, rng=0).xl
    assert near_best == pytest.approx(np.array(FOUR[:2]), abs=1e-3)


def test_a_near_tie_is_mentioned():
    found = find_optima(lambda x: 5 + (x[0] ** 2 - 1) ** 2 + 1e-5 * x[0], [(-2, 2)], rng=0)
    assert "only 2e-05 worse" in found.message
    assert "worse" not in find_optima("5 + (x^2-1)^2 + 0.1x", [(-2, 2)], rng=0).message


@pytest.mark.parametrize("method", ["tdme", "m-s-cma"])
@pytest.mark.parametrize("name", ["himmelblau", "saddle", "system", "disc", "pole"])
def test_the_clean_up_serves_other_methods(method, name):
    case = BY_NAME[name]
    assert case.compare(case.solve(0, method=method)) == ([], [])
