"""Every sentence of the closing message is true, and users' own errors reach them."""

import math
import re

import numpy as np
import pytest

from manypeaks import find_optima


def test_a_bounded_jump_is_no_pole():
    found = find_optima(lambda x: x[0] ** 2 + 5 * (x[0] < 1), [(-3, 3)], rng=0)
    assert found.xl == pytest.approx(np.array([[1.0]]), abs=1e-9)
    assert "infinity" not in found.message


@pytest.mark.parametrize("formula", ["x^2/x", "(1 - cos(x))/sin(x)"])
def test_a_point_where_the_formula_is_undefined_is_no_root(formula):
    assert not len(find_optima(formula, [(-1, 7)], goal="roots", rng=0).xl)


def test_the_idle_evaluations_do_not_exceed_the_total():
    found = find_optima(lambda x: x[0] + x[1], [(-9, 9)] * 2, constraints="x1^2+x2^2<=1", rng=0)
    idle = re.search(r"its last ([\d,]+) evaluations", found.message)[1]
    assert int(idle.replace(",", "")) <= found.nfev


def test_an_optimum_on_a_bound_is_said_to_be():
    bounds = {"x": (0, 1), "y": (-1, 1)}
    assert "lies on a bound of x," in find_optima("(x - 2)^2 + y^2", bounds, rng=0).message
    assert "on a bound" not in find_optima("(x - 0.5)^2 + y^2", bounds, rng=0).message


@pytest.mark.parametrize("error", [ValueError("expected a 2D array"), StopIteration("no more")])
def test_an_error_of_the_users_comes_through_as_it_is(error):
    def function(x):
        raise error

    with pytest.raises(type(error)) as raised:
        find_optima(function, [(0, 1)], rng=0)
    assert raised.value is error


def test_leaving_the_domain_of_a_square_root_is_no_such_error():
    found = find_optima(lambda x: (math.sqrt(x[0]) - 1) ** 2, [(-4, 4)], maxfev=2000, rng=0)
    assert found.x == pytest.approx([1])


def test_an_interrupt_carries_the_optima_so_far():
    calls = iter(range(10**9))

    def function(x):
        if next(calls) == 2000:
            raise KeyboardInterrupt
        return (x[0] ** 2 - 1) ** 2

    with pytest.raises(KeyboardInterrupt) as raised:
        find_optima(function, [(-2, 2)], maxfev=5000, rng=0)
    assert np.sort(raised.value.result.xl[:, 0]) == pytest.approx([-1, 1], abs=1e-6)


def test_it_says_when_every_value_was_complex():
    found = find_optima(lambda x: complex(x[0], 1), [(-1, 1)], maxfev=200, rng=0)
    assert not found.success
    assert "complex" in found.message


def test_it_says_how_closely_ties_agree():
    found = find_optima(lambda x: (x[0] ** 2 - 1) ** 2 + 9e-5 * x[0], [(-2, 2)], tol=1e-3, rng=0)
    assert len(found.xl) == 2
    assert "Their values agree to within 0.0002" in found.message


def test_a_function_that_repeats_its_values_is_not_called_noisy():
    def hashed(x):
        return x[0] ** 2 + 1e-3 * (hash(float(x[0])) * 2654435761 % 1009) / 1009

    assert "is noisy" not in find_optima(hashed, [(-2, 2)], maxfev=3000, rng=0).message


@pytest.mark.parametrize("budget", [30, 100, 700, 5000])
@pytest.mark.parametrize("method", ["auto", "hillvallea"])
def test_a_run_that_ends_with_its_budget_has_spent_most_of_it(method, budget):
    found = find_optima(lambda x: abs(x).sum(), [(-1, 2)] * 3, method=method, maxfev=budget, rng=0)
    assert "budget" in found.message
    assert ("ended with its budget" in found.message) == (found.nfev >= 0.8 * budget)
