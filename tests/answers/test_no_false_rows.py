"""A false row is a bug, and so is dropping an optimum that the search reached."""

import numpy as np
import pytest

from answers.planted import plant
from manypeaks._methods import Candidates, OnlyPoint
from manypeaks._methods.auto.settings import AutoSettings
from manypeaks._runs import run


class Idle(OnlyPoint):
    """It finds nothing, so that the given starts are the only candidates."""

    settings_type = AutoSettings

    def search(self):
        yield self.task.rng.random((30, self.task.dimension))
        self.generation += 1
        return "It ended."

    def candidates(self):
        return Candidates(np.empty((0, self.task.dimension)), np.empty(0))


@pytest.mark.parametrize("as_formula", [True, False], ids=["formula", "function"])
@pytest.mark.parametrize("first", range(0, 20, 10))
def test_planted_and_disguised_problems_give_no_false_row(first, as_formula):
    planted = found = 0
    for seed in range(first, first + 10):
        problem = plant(seed)
        with np.errstate(all="ignore"):
            result = problem.solve(as_formula, seed, maxfev=15_000)
        assert problem.false_rows(result) == [], (seed, problem.disguises)
        planted += len(problem.points)
        found += len(problem.points) - problem.missed(result)
    assert found >= 0.75 * planted  # In bounds up to 1e12 too wide, the search misses some.


@pytest.mark.parametrize("as_formula", [True, False], ids=["formula", "function"])
@pytest.mark.parametrize("first", range(100, 120, 10))
def test_every_planted_optimum_that_is_reached_is_listed(first, as_formula, monkeypatch):
    monkeypatch.setattr(run, "load_method", lambda _: Idle)
    for seed in range(first, first + 10):
        problem = plant(seed)
        offsets = np.random.default_rng(seed).uniform(-1, 1, problem.points.shape)
        with np.errstate(all="ignore"):
            starts = problem.points + problem.within * offsets
            result = problem.solve(as_formula, seed, maxfev=300_000, x0=starts)
        assert (problem.false_rows(result), problem.missed(result)) == ([], 0), seed


@pytest.mark.parametrize(("seed", "as_formula"), [(2042, True), (3108, False), (4131, False)])
def test_narrow_valleys_and_nearby_walls_change_no_verdict(seed, as_formula):
    problem = plant(seed)
    with np.errstate(all="ignore"):
        assert problem.false_rows(problem.solve(as_formula, seed, maxfev=20_000)) == []
