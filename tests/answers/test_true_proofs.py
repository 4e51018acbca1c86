"""The first sentence of a proof is true by itself, and ordinary problems get one."""

import json
from math import inf, pi
from pathlib import Path

import pytest

from answers.exact_problems import KINDS, exact_problem
from answers.textbook import TEXTBOOK
from auto.hard_cases import read_cases
from manypeaks import find_optima

TRAPS = Path(__file__).with_name("untrue_proofs.json")
MAY_GIVE_UP = {
    each["name"] for each in json.loads(TRAPS.read_text("utf-8")) if "may_give_up" in each
}
PROVABLE = read_cases(Path(__file__).with_name("unproved.json")) + TEXTBOOK


@pytest.mark.parametrize("case", read_cases(TRAPS), ids=lambda case: case.name)
def test_a_trap_gives_the_exact_answer_or_no_proof(case):
    found = case.solve(1)
    assert "missed" not in found.message
    if case.compare(found) != ([], []):
        assert case.name in MAY_GIVE_UP
        assert all(found.note)
        assert not found.proved


@pytest.mark.parametrize("case", PROVABLE, ids=lambda case: case.name)
def test_an_ordinary_problem_is_proved(case):
    found = case.solve(1)
    assert case.compare(found) == ([], [])
    assert found.proved


@pytest.mark.parametrize("kind", range(len(KINDS)), ids=[each.__name__ for each in KINDS])
def test_no_proof_differs_from_the_exact_answer(kind):
    proved = 0
    for seed in range(kind, 4 * len(KINDS), len(KINDS)):
        found = (problem := exact_problem(seed)).solve(seed)
        assert problem.is_answered_by(found) or not found.proved, seed
        proved += found.proved
    assert proved


def test_a_root_that_only_touches_zero_is_proved_in_those_words():
    found = find_optima("sin(x)^2", [(1, 7)], goal="roots", rng=1)
    assert found.proved
    assert (
        "of one of these 2 points, where the residual touches zero" in found.message.split(". ")[0]
    )


@pytest.mark.parametrize(
    "formula", ["(x - 1)*(x - 1 - 1e-18)", "(x - 1)^2*(x - 1 - 1e-15)", "x^2 - 2x + 1 + 1e-40"]
)
def test_what_lies_between_two_floats_is_not_proved_to_be_one_root(formula):
    found = find_optima(formula, [(0, 3)], goal="roots", maxfev=3000, rng=1)
    assert not (found.proved and len(found.xl) == 1)


@pytest.mark.parametrize(
    ("formula", "constraints", "note"),
    [
        ("x", ["x > 0.3"], "only approached"),
        ("x", ["x >= 0.3"], ""),
        ("(x - 0.3)^2", ["x > 0.3"], "only approached"),
        ("(x - 0.3)^2", ["x > 0.29999999"], ""),
        ("if(x > 0.3, x, 1)", [], "only approached"),
        ("if(x >= 0.3, x, 1)", [], ""),
    ],
)
def test_a_least_value_that_is_only_approached_has_a_note_and_no_proof(formula, constraints, note):
    found = find_optima(formula, [(-1, 1)], constraints=constraints, rng=1)
    assert found.xl[:, 0] == pytest.approx([0.3])
    assert (found.note, found.proved) == ((note,), not note)


def test_a_tie_that_only_rounding_makes_is_named_in_the_first_sentence():
    found = find_optima("1 + (x^2 - 1)^2 + 1e-20x", [(-2, 2)], rng=1)
    assert "taking values that tie" in found.message.split(". ")[0]


def test_the_distance_that_a_proof_names_holds_for_its_simple_roots_too():
    found = find_optima("x^2*(x - 1000000.1)", [(-1, 2e6)], goal="roots", rng=1)
    assert 2e-11 < float(found.message.split("lies within ")[1].split()[0]) < 1e-8


@pytest.mark.parametrize(("slope", "words"), [(0, "cannot separate"), (1e-15, "as equal")])
def test_values_at_jumps_are_compared_on_their_edges(slope, words):
    found = find_optima(f"1 + mod(x, 1) + {slope}x", [(0, 3)], rng=1)
    assert words in found.message
    assert "e-15" in found.message or "e-16" in found.message


def test_a_limit_is_no_row_where_its_value_is_attained_elsewhere():
    found = find_optima("(x^2 - 1)^2", [(-2, 2)], constraints=["x < 1"], maxfev=1000, rng=1)
    assert (found.xl.tolist(), found.note) == ([[-1.0]], ("",))


@pytest.mark.parametrize(
    ("formula", "high", "rules", "notes"),
    [
        ("x", 1, ["x > 0"], ("only approached",)),
        ("sin(x)", pi, ["0 < x < pi"], ("only approached",) * 2),
        ("-1/log(x)", 0.5, [], ("",)),
    ],
)
def test_an_edge_that_is_also_a_bound_is_not_proved_to_hold_a_minimum(formula, high, rules, notes):
    found = find_optima(formula, [(0, high)], constraints=rules, maxfev=1000, rng=1)
    assert (found.note, found.proved) == (notes, False)


def test_a_minimum_on_the_seam_stays_where_its_other_side_is_not_allowed():
    bounds = [(0, 2 * pi, "periodic")]
    found = find_optima("sin(t)", bounds, keep="all", constraints=["t <= 3"], maxfev=1000, rng=1)
    assert sorted(found.xl[:, 0]) == pytest.approx([0, 3], abs=1e-9)


def test_a_narrow_pole_is_not_cleared_for_having_no_stationary_point():
    found = find_optima("x^2 + 1e-3log(3 - x)", [(-2, 3)], maxfev=2000, rng=1)
    assert not found.proved


def test_a_hole_keeps_its_row_but_is_not_proved():
    found = find_optima("sin(x)/x", [(-5, 5)], goal="max", rng=1)
    assert (found.note, found.proved) == (("",), False)
    assert "undefined there" in found.message


@pytest.mark.parametrize(
    ("formula", "goal"), [("1e-15x^2 - x", "roots"), ("x^2 - 1e-20x^3", "min")]
)
def test_what_lies_beyond_the_reach_of_the_search_prevents_a_proof(formula, goal):
    found = find_optima(formula, [(-inf, inf)], goal=goal, rng=1)
    assert not found.proved
    assert "no further out" in found.message


def test_a_seam_across_which_the_formula_jumps_is_not_proved_to_hold_a_minimum():
    assert not find_optima("-x", [(0, 2 * pi, "periodic")], maxfev=3000, rng=1).proved
