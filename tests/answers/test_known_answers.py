"""Inputs of the kinds on which a verdict by the box, and not by the point, goes wrong."""

from pathlib import Path

import numpy as np
import pytest

from auto.hard_cases import HIMMELBLAU, box, read_cases
from manypeaks import find_optima
from manypeaks._formula import parse_formula

TOO_LONG = {"powersum"}
"""It takes 200,000 evaluations, and is left to scripts/known_answers.py."""
CASES = [
    case
    for case in read_cases(Path(__file__).with_name("wrong_answers.json"))
    if case.name not in TOO_LONG
]


def as_function(formula, names):
    program = parse_formula(formula, list(names)).bind(list(names))
    return lambda x: program(x.T).T


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_nothing_missing_and_nothing_extra(case):
    assert case.compare(case.solve(0)) == ([], [])


@pytest.mark.parametrize("is_formula", [True, False], ids=["formula", "function"])
@pytest.mark.parametrize(
    ("formula", "goal"),
    [
        ("exp(x) - 1 - x", "roots"),
        ("(x + 1)^2 - 1 - 2x", "roots"),
        ("exp(x) - 1 - x; y = x^2 + x", "roots"),
        ("abs(exp(x) - 1 - x)", "min"),
        ("(ln(1 + x) - x)^2", "min"),
    ],
)
def test_the_teeth_of_rounding_are_one_optimum(formula, goal, is_formula):
    bounds = box(4, "xy" if "y" in formula else "x")
    function = formula if is_formula else as_function(formula, bounds)
    found = find_optima(function, bounds, goal=goal, maxfev=8000, rng=1, vectorized=not is_formula)
    assert found.xl == pytest.approx(np.zeros((1, len(bounds))), abs=1e-6)


@pytest.mark.parametrize("gap", [1e-3, 1e-6])
def test_close_roots_with_a_real_hump_between_them_stay_apart(gap):
    found = find_optima(lambda x: (x[0] - 1) * (x[0] - 1 - gap), [(-4, 4)], goal="roots", rng=0)
    assert np.sort(found.xl[:, 0]) == pytest.approx([1, 1 + gap], abs=gap / 100)


def test_simple_optima_of_a_formula_are_right_to_their_last_digits():
    assert [3.0, 2.0] in find_optima(HIMMELBLAU, box(6), rng=0).xl.tolist()
    roots = find_optima("x^2 = 2", [(-1e9, 1e9)], goal="roots", rng=0).xl
    assert np.abs(roots[:, 0]) == pytest.approx([2**0.5] * 2, rel=3e-16)


def test_a_convex_function_is_checked_within_its_budget():
    powell = "(a+10b)^2 + 5(c-d)^2 + (b-2c)^4 + 10(a-d)^4"
    bounds = dict.fromkeys("abcd", (-4, 5))
    found = find_optima(as_function(powell, bounds), bounds, maxfev=20_000, rng=0, vectorized=True)
    assert (found.success, found.note) == (True, ("",))
    assert np.abs(found.x).max() < 1e-3


def test_with_no_budget_to_check_it_gives_a_few_points_and_says_so():
    found = find_optima(as_function(HIMMELBLAU, "xy"), box(6), maxfev=12, rng=0, vectorized=True)
    assert 1 <= len(found.xl) <= 3
    assert set(found.note) == {"unchecked"}
    assert not found.success
    assert "unchecked" in found.message
