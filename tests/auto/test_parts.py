import numpy as np
import pytest

from manypeaks import InputError, find_optima
from manypeaks._catalogue import find_entry
from manypeaks._local.cma import Cma, folded
from manypeaks._local.point_set import PointSet
from manypeaks._runs.plan import Plan
from manypeaks._runs.run import Run


def share_found(name, dimension, budget, seed=0, **options):
    entry = find_entry(name)
    plan = Plan(options=options, budget=budget, tol=1e-5)
    optima, known = Run(entry.problem(dimension), plan, seed).finish(), entry.known(dimension)
    return known.count_among(optima.points, optima.values) / known.count


def test_recombination_finds_what_separate_searches_cannot_afford():
    assert share_found("vincent", 3, 30_000) == 1
    assert share_found("vincent", 3, 30_000, recombination=False) < 0.8


def test_walks_get_down_a_funnel_of_separate_variables():
    assert share_found("schwefel", 15, 100_000) == 1
    assert share_found("schwefel", 15, 60_000, walks=False, recombination=False) == 0


@pytest.mark.parametrize("seed", [1001, 1002])
def test_a_stall_beside_a_fractal_optimum_does_not_hide_it(seed):
    assert share_found("cec11", 2, 60_000, seed) == 1


@pytest.mark.parametrize("only", ["survey", "random_starts", "clouds"])
def test_each_source_of_starts_works_alone(only):
    options = {name: name == only for name in ("survey", "random_starts", "clouds")}
    assert share_found("cec4", 2, 10_000, **options) == 1


def test_something_must_make_starts():
    options = dict.fromkeys(("survey", "random_starts", "clouds"), False)
    with pytest.raises(InputError, match="At least one"):
        find_optima("x^2", [(-1, 1)], options=options)


def test_nearest_agrees_with_comparing_every_pair():
    rng = np.random.default_rng(0)
    members, queries = PointSet(3), rng.random((50, 3))
    for count, point in enumerate(rng.random((2000, 3)), 1):
        members.append(point)
        if count % 450 == 0:
            table = np.linalg.norm(queries[:, None] - members.points, axis=2)
            rows, distances = members.nearest(queries)
            assert rows.tolist() == table.argmin(axis=1).tolist()
            assert distances == pytest.approx(table.min(axis=1))
            assert members.has_near(queries, 0.05).tolist() == (distances < 0.05).tolist()


def test_folding_mirrors_at_both_walls():
    assert folded(np.array([-0.2, 0.4, 1.3, 2.1])) == pytest.approx([0.2, 0.4, 0.7, 0.1])


def test_the_strategy_learns_the_shape_of_a_valley():
    strategy = Cma(np.array([0.3, 0.6]), 0.05, 10, np.random.default_rng(0))
    for _ in range(80):
        x, y = (strategy.ask() - 0.5).T
        strategy.tell((x + y) ** 2 + 1e4 * (x - y) ** 2)
    directions, sizes, _ = np.linalg.svd(strategy.axes)
    assert 30 < sizes[0] / sizes[1] < 300
    assert np.abs(directions[:, 0]) == pytest.approx([0.5**0.5] * 2, abs=0.02)
    assert strategy.best_value < 1e-12
