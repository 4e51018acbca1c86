"""What is proved is true: with any one optimum hidden from it, no proof may close."""

from math import pi, sqrt

import numpy as np
import pytest

from answers.planted import plant
from auto.hard_cases import HIMMELBLAU, USER_PROBLEMS, Case, box, grid
from manypeaks import find_optima
from manypeaks._answers.proof.proof import Proof
from manypeaks._jobs import Job, Recipe
from manypeaks._runs import Plan

SIGNS = (-1, 1)
NEEDLE = "x^2 + y^2 - 3exp(-((x - 0.7)^2 + (y + 0.4)^2)/1e-8)"
KINDS = [
    Case("maxima", "sin(x)", box(7, "x"), [pi / 2, -1.5 * pi], "max"),
    Case("corners", "x*y", box(1), [(1, -1), (-1, 1)]),
    Case("local-on-bounds", "x^3 - 3x", box(3, "x"), [-3, 1], keep="all"),
    Case("inequality", "x*y", box(2), [(1, -1), (-1, 1)], constraints=["x^2 + y^2 <= 2"]),
    Case("roots-allowed", "sin(x)", box(7, "x"), [pi, 2 * pi], "roots", constraints=["x >= 1"]),
    Case("kinks", "abs(x^2 - 2) + abs(y)", box(3), grid((-sqrt(2), sqrt(2)), [0])),
    Case("branches", "if(x < 0, (x + 1)^2, (x - 2)^2)", box(3, "x"), [-1, 2]),
    Case("undefined", "sqrt(x^2 - 1) - 1", box(3, "x"), [-sqrt(2), sqrt(2)], "roots"),
    Case("poles", "tan(x) - 1", box(4, "x"), [pi / 4, -0.75 * pi, 1.25 * pi], "roots"),
    Case("division", "1/(x - 1) + 1/(x + 1) - 4/3", box(4, "x"), [2, -0.5], "roots"),
    Case("sums", "sum((x[i]^2 - 1)^2)", box(2, ["x1", "x2", "x3"]), grid(SIGNS, SIGNS, SIGNS)),
    Case("double-roots", "cos(x) + 1", box(4, "x"), [-pi, pi], "roots"),
    Case("needle", NEEDLE, box(1), [(0.7, -0.4)]),
]


@pytest.mark.parametrize("case", KINDS + USER_PROBLEMS, ids=lambda case: case.name)
def test_it_is_proved_but_not_with_an_optimum_hidden(case, monkeypatch):
    asked, verdict = [], Proof.verdict

    def remembering(proof, rows):
        asked.append((proof, rows))
        return verdict(proof, rows)

    monkeypatch.setattr(Proof, "verdict", remembering)
    found = case.solve(0)
    assert case.compare(found) == ([], [])
    assert found.proved
    assert found.message.startswith("Proved: ")
    proof, rows = asked[-1]
    for hidden in range(0, len(rows), len(rows) // 3 + 1):
        others = rows[:hidden] + rows[hidden + 1 :]
        fresh = Proof(proof._objective, proof._domain, proof._tol)
        with np.errstate(all="ignore"):
            while fresh.can_advance(1e5, is_capped=True):
                fresh.advance(others)
            assert not verdict(fresh, others).is_proved
            assert not verdict(proof, others).is_proved


@pytest.mark.parametrize("first", range(100, 120, 10))
def test_a_planted_problem_is_only_proved_if_nothing_is_missing(first):
    proved = 0
    for seed in range(first, first + 10):
        problem = plant(seed)
        with np.errstate(all="ignore"):
            found = problem.solve(True, seed, maxfev=6000)
        assert not (found.proved and problem.missed(found)), seed
        proved += found.proved
    assert proved


def test_it_proves_that_there_is_no_root_and_ends_at_once():
    found = find_optima("x^2 + 4", [(-1e9, 1e9)], goal="roots", rng=0)
    assert found.message == "Proved: there is no root within the bounds."
    assert found.nfev < 2500


def test_a_decimal_is_not_taken_for_its_float():
    """In floats 0.1 + 0.2 exceeds 0.3, which would leave this with no root."""
    assert (
        "no root within"
        not in find_optima("x^2 + 0.1 + 0.2 - 0.3", [(-1, 1)], goal="roots").message
    )


def test_ties_are_said_to_be_ties():
    assert "tie to within" in find_optima(HIMMELBLAU, box(6), rng=0).message


@pytest.mark.parametrize("function", ["zeta(x + 1)", lambda x: (x[0] - 1) ** 2])
def test_without_an_enclosure_there_is_no_proof(function):
    found = find_optima(function, [(0.5, 3)], maxfev=2000, rng=0)
    assert not found.proved
    assert "No search can prove" in found.message


def test_a_published_method_keeps_its_own_answer_and_is_told_what_it_missed():
    plan = Plan("m-cma", {"niches": 1, "restart_points": 0}, budget=3000)
    bounds = (("x", -6.0, 6.0), ("y", -6.0, 6.0))
    with Job(Recipe("formula", HIMMELBLAU, bounds, plan=plan, seed=1), watched=True) as job:
        while job.step():
            pass
        last = job.snapshot()
    assert len(last.optima) < 4
    assert len(last.optima) + len(last.picture.missed) == 4
    assert f"missed {len(last.picture.missed)} global minim" in last.message


def test_searching_more_goes_on_with_an_open_proof():
    formula = "; ".join(f"sin(9{a}) = {b}/3" for a, b in zip("abc", "bca", strict=True))
    bounds = tuple((name, -0.6, 0.6) for name in "abc")
    with Job(Recipe("formula", formula, bounds, "roots", plan=Plan(budget=100), seed=1)) as job:
        job.run.finish()
        assert not job.run.proved
        job.extend(100_000)
        job.run.finish()
    assert job.run.proved
    assert not job.run.can_extend
