import doctest
import math

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, OptimizeResult

import manypeaks
from manypeaks import InputError, find_optima

SQUARE = [(-2, 2), (-2, 2)]
QUICK = {"maxfev": 3000, "rng": 0}


def wells(x, depth=1.0):
    return (x[0] ** 2 - 1) ** 2 + (x[1] - 0.5) ** 2 - depth


def assert_points(found, expected):
    assert np.array(sorted(found.xl.round(5).tolist())) == pytest.approx(np.array(expected))


def test_the_public_surface():
    assert manypeaks.__all__ == ["InputError", "__version__", "find_optima"]
    assert issubclass(InputError, ValueError)
    example = doctest.DocTestFinder().find(find_optima, globs={"find_optima": find_optima})[0]
    assert tuple(doctest.DocTestRunner().run(example)) == (0, 2)


def test_the_result_is_in_the_users_terms_and_counts_every_call():
    calls = []

    def hills(x, depth):
        calls.append(x.shape)
        return -wells(x, depth)

    found = find_optima(hills, SQUARE, args=(3.0,), goal="max", **QUICK)
    assert isinstance(found, OptimizeResult)
    assert_points(found, [[-1, 0.5], [1, 0.5]])
    assert found.funl == pytest.approx([3, 3])
    assert (found.x.tolist(), found.fun) == (found.xl[0].tolist(), found.funl[0])
    assert found.kind == ("global", "global")
    assert calls == [(2,)] * found.nfev
    assert found.nfev <= 3000
    assert found.nit > 0


@pytest.mark.parametrize(
    "bounds", [np.array(SQUARE), Bounds([-2, -2], 2), {"a": (-2, 2), "b": [-2, 2]}, iter(SQUARE)]
)
def test_every_form_of_bounds(bounds):
    assert_points(find_optima(wells, bounds, **QUICK), [[-1, 0.5], [1, 0.5]])


def test_a_dictionary_orders_a_formulas_columns():
    formula = "(x-1)^2 + (y+0.5)^2"
    assert_points(find_optima(formula, SQUARE, **QUICK), [[1, -0.5]])
    assert_points(find_optima(formula, {"y": (-2, 2), "x": (-2, 2)}, **QUICK), [[-0.5, 1]])


@pytest.mark.parametrize(
    "arguments",
    [
        {"vectorized": True},
        {"workers": 2},
        {"workers": 2, "vectorized": True},
        {"workers": map},
        {"rng": np.random.default_rng(0)},
    ],
)
def test_how_it_is_evaluated_changes_nothing(arguments):
    depth = 2.0

    def closure(x):
        return (x[0] * x[0] - 1) * (x[0] * x[0] - 1) + x[1] * x[1] - depth

    plain = find_optima(closure, SQUARE, maxfev=600, rng=0)
    other = find_optima(closure, SQUARE, **{"maxfev": 600, "rng": 0} | arguments)
    assert (other.xl.tolist(), other.nfev) == (plain.xl.tolist(), plain.nfev)


@pytest.mark.parametrize(
    "constraint",
    [
        "x1 >= 1.5",
        ["x[0] >= 1.5"],
        LinearConstraint([[1, 0]], 1.5),
        NonlinearConstraint(lambda x: [x[0], x[1]], [1.5, -np.inf], np.inf),
        {"type": "ineq", "fun": lambda x, least: x[0] - least, "args": (1.5,)},
        Bounds([1.5, -2], [2, 2]),
    ],
)
def test_every_form_of_constraint(constraint):
    def guarded(x):
        assert x[0] >= 1.5
        return wells(x)

    found = find_optima(guarded, SQUARE, constraints=constraint, maxfev=1000, rng=0)
    assert_points(found, [[1.5, 0.5]])


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_system_of_equations(vectorized):
    def system(x):
        return [x[0] ** 2 + x[1] ** 2 - 2, x[0] - x[1]]

    found = find_optima(system, SQUARE, goal="roots", vectorized=vectorized, **QUICK)
    assert_points(found, [[-1, -1], [1, 1]])
    assert found.kind == ("root", "root")


def test_no_root_is_an_ordinary_answer():
    found = find_optima("x^2 + 1", [(-2, 2)], goal="roots", **QUICK)
    assert (found.xl.shape, found.funl.shape, found.success) == ((0, 1), (0,), True)
    assert math.isnan(found.fun)


@pytest.mark.parametrize(
    "function",
    [
        lambda x: (math.sqrt(x[0]) - 1) ** 2,
        lambda x: (float(x[0]) ** 0.5 - 1) ** 2,
        lambda x: (np.sqrt(x) - 1) ** 2,
        lambda x: (x[0] - 1) ** 2 if x[0] > 0 else 1 / 0,
    ],
)
def test_undefined_points_are_passed_over(function):
    assert_points(find_optima(function, [(-2, 2)], **QUICK), [[1]])


def test_a_function_may_scribble_on_its_argument():
    def careless(x):
        x -= 1
        return x @ x

    assert_points(find_optima(careless, SQUARE, **QUICK), [[1, 1]])


def test_the_users_own_exception_comes_through():
    with pytest.raises(KeyError, match="mine"):
        find_optima(lambda x: {}["mine"], SQUARE)


def test_a_callback_can_stop_the_search():
    seen = []
    found = find_optima(wells, SQUARE, callback=lambda now: seen.append(now.nit) or now.nit == 5)
    assert (seen, found.nit, found.success) == ([1, 2, 3, 4, 5], 5, False)
    assert "Stopped" in found.message


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"fun": 3}, "callable"),
        ({"fun": "x + y + z"}, "3 variables"),
        ({"fun": "sine(x) + y"}, "sin"),
        ({"fun": "x + y", "args": (1,)}, "no args"),
        ({"fun": lambda x: None}, "must return a number"),
        ({"fun": lambda x: x}, "2 values"),
        ({"fun": lambda x: x.sum(), "vectorized": True}, "shape"),
        ({"bounds": []}, "no variables"),
        ({"bounds": (-2, 2)}, "pair"),
        ({"bounds": [(0, "far")]}, "pair of numbers"),
        ({"bounds": [(0, np.nan)]}, "numbers between"),
        ({"bounds": [(2, 1)]}, "above"),
        ({"bounds": [(0, 1)] * 201}, "limit is 200"),
        ({"goal": "minimum"}, "goal"),
        ({"keep": "local"}, "keep"),
        ({"method": "tmde"}, "Did you mean tdme"),
        ({"options": {"patiense": 2}}, "Did you mean patience"),
        ({"options": {"patience": -1}}, "from 0.01"),
        ({"maxfev": 0}, "budget"),
        ({"maxfev": 1e10}, "1,000,000,000"),
        ({"tol": -1}, "tolerance"),
        ({"rng": "seed"}, "rng"),
        ({"workers": 0}, "workers"),
        ({"constraints": "x1 = x2; x1 = 0"}, "too many equality"),
        ({"constraints": LinearConstraint(np.eye(2), 1, 1)}, "too many equality"),
        ({"constraints": LinearConstraint([[1, 1, 1]], 1)}, "3 columns"),
        ({"constraints": lambda x: x[0]}, "A constraint must be"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        find_optima(**{"fun": wells, "bounds": SQUARE} | arguments)
