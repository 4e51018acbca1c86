"""Answers whose right scores are known."""

import numpy as np
import pytest

from manypeaks._bench.scoring import Judge, fit_logistic
from manypeaks._bench.suites import SUITES
from manypeaks._catalogue import find_entry
from manypeaks._catalogue.compositions import Composition


def judge_of(suite, problem):
    (case,) = SUITES[suite].select([problem])
    return Judge(SUITES[suite], case)


@pytest.mark.parametrize("suite", ["cec2013", "wehr86"])
def test_each_optimum_counts_once_at_the_accuracy_it_reaches(suite):
    judge = judge_of(suite, "cec4")
    a, b, c, _ = judge.known.points
    points = np.array([a + 1e-5, a, b + np.array([1e-3, 0]), c + np.array([0.02, 0]), [0, 0]])
    assert judge.peaks(points) == (3, 2, 2, 2, 1)
    assert judge.missed(points, 1e-4) == [3, 4]
    assert judge.peaks(np.empty((0, 2))) == (0,) * 5


def test_points_outside_the_bounds_earn_nothing():
    assert judge_of("cec2013", "cec2").peaks(np.array([[0.1], [1.1], [np.nan]])) == (1,) * 5


@pytest.mark.parametrize(
    "name", ["shubert-6d", "vincent-6d", "reflected-schwefel-50d", "reflected-rosenbrock-50d"]
)
def test_the_largest_problems_can_be_solved_in_floating_point(name):
    judge = judge_of("wehr86", name)
    box = judge.problem.box
    reachable = box.to_user(box.to_unit(judge.known.points))
    assert judge.peaks(np.vstack([reachable, reachable])) == (judge.known.count,) * 5


def test_a_far_near_miss_in_an_expanded_domain_is_no_optimum():
    judge, blend = judge_of("wehr86", "cf3-expanded-2d"), Composition(3, None, 2)
    periods = np.mgrid[-20:21, -20:21].reshape(2, -1).T * 2.0
    points = blend.centres()[2] + periods @ blend.rotations()[2].T
    points = points[periods.any(axis=1)]
    inside = points[((points >= -25) & (points <= 5)).all(axis=1)]
    assert judge.problem.function(inside).max() > -1e-4
    assert judge.peaks(inside) == (0,) * 5


def test_maximum_peak_ratio():
    judge, best = judge_of("shir", "shir-rastrigin-3d"), find_entry("shir-rastrigin").leading(3)
    assert judge.maximum_peak_ratio(best) == pytest.approx(1)
    # Equation 30 sums the values of the leaders, wherever they are.
    assert judge.maximum_peak_ratio(best[[0, 0, 0, 0]]) == pytest.approx(1)
    assert [judge.distinct_optima(each) for each in (best, best[[0, 0, 0, 0]])] == [4, 1]
    poorer = np.vstack([best[:3], [2, 0, 0]])
    assert judge.maximum_peak_ratio(poorer) == pytest.approx(3 * 0.995 / (2 * 0.995 + 4), abs=1e-3)

    judge, best = judge_of("shir", "shir-l-3d"), find_entry("shir-l").leading(3)
    assert judge.maximum_peak_ratio(best[:2]) == pytest.approx(1.7723 / 3.3169, abs=1e-4)


def test_the_logistic_fit_recovers_its_curve():
    times = np.geomspace(1, 3000, 200)
    ratios = 0.8 / (1 + np.exp(-0.05 * (times - 70)))
    assert fit_logistic(times, ratios) == pytest.approx((0.8, -0.05, 70), rel=1e-3)
    assert fit_logistic(times, np.zeros(200)) is None
