"""What every method owes its users, whatever its algorithm."""

import numpy as np
import pytest

from manypeaks._methods.registry import METHODS, load_method
from manypeaks._methods.settings import describe_settings
from manypeaks._problems.box import Box
from manypeaks._problems.problem import Problem
from manypeaks._runs.options import read_setting
from manypeaks._runs.plan import Plan
from manypeaks._runs.run import Run

pytestmark = [pytest.mark.parametrize("method", METHODS), pytest.mark.filterwarnings("error")]

UNEQUAL = Box([("x", -2e-6, 3e-6), ("fixed", 7, 7), ("y", -1e7, 2e7)])


class Wells:
    """Minima of value `floor` at x = ±1e-6, y = 5e6; undefined below y = -4e6."""

    def __init__(self, floor):
        self.floor, self.asked = floor, []

    def __call__(self, points):
        self.asked.append(points.copy())
        x, y = points[:, 0] * 1e6, points[:, 2] / 1e7
        return np.where(y < -0.4, np.nan, self.floor + (x**2 - 1) ** 2 + (y - 0.5) ** 2)


@pytest.mark.parametrize("floor", [-50.0, 50.0])
def test_it_finds_a_minimum_within_bounds_and_budget(method, floor):
    wells = Wells(floor)
    run = Run(Problem(wells, UNEQUAL), Plan(method, budget=6000), 1)
    optima = run.finish()
    asked = np.vstack(wells.asked)
    assert len(asked) == run.evaluations <= 6000
    assert np.all((asked >= UNEQUAL.low) & (asked <= UNEQUAL.high))
    assert 1 <= len(optima) <= 2
    assert np.abs(optima.points) == pytest.approx(np.tile([1e-6, 7, 5e6], (len(optima), 1)), 1e-4)
    assert optima.values == pytest.approx(floor, abs=1e-9)


def test_the_same_seed_gives_the_same_run_watched_or_not(method):
    def asked(seed, watched):
        wells = Wells(0.0)
        run = Run(Problem(wells, UNEQUAL), Plan(method, budget=2000), seed, watched=watched)
        while run.step():
            if watched:
                run.snapshot()
        return np.vstack(wells.asked)

    assert np.array_equal(asked(1, watched=False), asked(1, watched=True))
    assert not np.array_equal(asked(1, watched=False)[:5], asked(2, watched=False)[:5])


def test_a_snapshot_does_not_change_afterwards(method):
    run = Run(Problem(Wells(0.0), UNEQUAL), Plan(method, budget=3000), 1, watched=True)
    for _ in range(3):
        run.step()
    population = run.snapshot().picture.population
    before = population.positions.copy()
    run.finish()
    assert before.shape == (len(population.values), 2)
    assert np.array_equal(population.positions, before)


@pytest.mark.parametrize("budget", [1, 7, 150])
def test_a_tiny_budget_still_gives_the_best_point_seen(method, budget):
    box = Box([("x", -1, 2)])
    run = Run(Problem(lambda points: points[:, 0] ** 2, box), Plan(method, budget=budget), 1)
    optima = run.finish()
    assert 1 <= run.evaluations <= budget
    assert optima.values[0] == pytest.approx(optima.points[0, 0] ** 2)


def test_a_function_that_is_nowhere_defined_has_no_optimum(method):
    problem = Problem(lambda points: np.full(len(points), np.nan), UNEQUAL)
    run = Run(problem, Plan(method, budget=1500), 1)
    assert len(run.finish()) == 0
    assert not run.success
    assert "undefined" in run.message


def test_it_can_be_stopped_before_its_first_step(method):
    run = Run(Problem(Wells(0.0), UNEQUAL), Plan(method), 1)
    run.stop()
    assert (run.finished, len(run.snapshot().optima)) == (True, 0)


def test_it_explains_itself(method):
    kind = load_method(method)
    assert len(kind.explanation.split()) > 15
    for setting in describe_settings(kind.settings_type):
        assert setting.help
        assert read_setting(setting, str(setting.default)) == setting.default
