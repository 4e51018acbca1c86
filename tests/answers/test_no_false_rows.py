"""A missed optimum is a limit; a false row is a bug."""

import numpy as np
import pytest

from answers.planted import plant


@pytest.mark.parametrize("as_formula", [True, False], ids=["formula", "function"])
@pytest.mark.parametrize("first", range(0, 40, 10))
def test_planted_and_disguised_problems_give_no_false_row(first, as_formula):
    planted = found = 0
    for seed in range(first, first + 10):
        problem = plant(seed)
        with np.errstate(all="ignore"):
            result = problem.solve(as_formula, seed, maxfev=15_000)
        assert problem.false_rows(result) == [], (seed, problem.disguises)
        planted += len(problem.points)
        found += len(problem.points) - problem.missed(result)
    assert found > planted / 2  # An empty answer has no false row either.


@pytest.mark.parametrize(("seed", "as_formula"), [(2042, True), (3108, False), (4131, False)])
def test_narrow_valleys_and_nearby_walls_change_no_verdict(seed, as_formula):
    problem = plant(seed)
    with np.errstate(all="ignore"):
        assert problem.false_rows(problem.solve(as_formula, seed, maxfev=20_000)) == []
