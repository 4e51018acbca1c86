"""Kinds of variable, equality constraints and stationary points, alone and together."""

import itertools
from collections import Counter
from math import e, inf, pi, sqrt, tau
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

from auto.hard_cases import Case, box, grid, read_cases
from manypeaks import InputError, find_optima
from manypeaks._formula import parse_formula

SAMPLES = read_cases(Path(__file__).with_name("statements.json"))
SIGNS, HALF, THIRD = (-1, 1), sqrt(0.5), sqrt(1 / 3)
ANGLE, DECADES = (0, tau, "periodic"), (1e-12, 1e6, "log")


def whole(low, high):
    return low, high, "integer"


def case(name, formula, bounds, points, goal="min", where=(), keep="global", scale="unit"):
    return Case(name, formula, bounds, points, goal, keep, where, 1e-6, scale=scale)


TRIPLES = [p for p in grid(*[range(1, 21)] * 3) if p[0] ** 2 + p[1] ** 2 == p[2] ** 2]
OWN = [
    case(
        "log-roots",
        "(k - 1e-9)(k - 2e-9)(k - 5e4)",
        {"k": DECADES},
        [1e-9, 2e-9, 5e4],
        "roots",
        scale="coordinate",
    ),
    case(
        "log-two",
        "(ln(a*b) + 20)^2 + (ln(a/b)^2 - 100)^2",
        {"a": DECADES, "b": DECADES},
        [(e**-5, e**-15), (e**-15, e**-5)],
        scale="coordinate",
    ),
    case(
        "log-local",
        "cos(ln(k))",
        {"k": (1e-8, 1e3, "log")},
        [e ** (n * pi) for n in (-5, -3, -1, 1)],
        scale="coordinate",
    ),
    case(
        "line",
        "(x^2 - 4)^2 + (y - 300)^2",
        {"x": (-inf, inf), "y": (0, inf)},
        [(-2, 300), (2, 300)],
    ),
    case("half-line", "x*exp(-x)", {"x": (0, inf)}, [1], "max"),
    case(
        "fading",
        "x*exp(-x) = 0.1",
        {"x": (-inf, inf)},
        [0.11183255915896297, 3.577152063957297],
        "roots",
    ),
    case("seam", "-cos(t)", {"t": ANGLE}, [0]),
    case("beside-seam", "-cos(t + 0.01)", {"t": ANGLE}, [tau - 0.01], keep="all"),
    case("flat-seam", "(1 - cos(t))^2", {"t": ANGLE}, [0], keep="all"),
    case(
        "torus", "cos(2p) + cos(q)", {"p": ANGLE, "q": ANGLE}, grid((0, pi), [0]), "max", keep="all"
    ),
    case("degrees", "sin(radians(a))", {"a": (-180, 180, "periodic")}, [-180, 0], "roots"),
    case("triples", "a^2 + b^2 = c^2", dict.fromkeys("abc", whole(1, 20)), TRIPLES, "roots"),
    case(
        "decimals",
        "0.1a + 0.2b = 0.7",
        dict.fromkeys("ab", whole(0, 9)),
        [(7, 0), (5, 1), (3, 2), (1, 3)],
        "roots",
    ),
    case("no-whole-root", "n^2 = 2", {"n": whole(-9, 9)}, [], "roots"),
    case("neighbours-tie", "(n - 2.5)^2", {"n": whole(-1e6, 1e6)}, [2, 3]),
    case(
        "many-integers",
        "sum((x[i]^2 - 49)^2) + (x1 + x2 + x3 + x4 - 14)^2",
        dict.fromkeys(["x1", "x2", "x3", "x4"], whole(-500, 500)),
        list(set(itertools.permutations([7, 7, 7, -7]))),
    ),
    case(
        "factors",
        "a*b = 391; a + b = 40",
        dict.fromkeys("ab", whole(0, 5000)),
        [(17, 23), (23, 17)],
        "roots",
    ),
    case("whole-line", "n^2 = 144", {"n": whole(-inf, inf)}, [-12, 12], "roots"),
    case(
        "mixed",
        "100(x - n/2)^2 + (n^2 - 9)^2",
        {"n": whole(-20, 20), "x": (-9, 9)},
        [(3, 1.5), (-3, -1.5)],
    ),
    case(
        "mixed-tie",
        "100(x - n)^2 + (x - 2.5)^2",
        {"n": whole(0, 9), "x": (0, 9)},
        [(2, 202.5 / 101), (3, 302.5 / 101)],
    ),
    case(
        "mixed-roots",
        "x^2 = n",
        {"n": whole(1, 3), "x": (-2, 2)},
        [(n, s * sqrt(n)) for n in (1, 2, 3) for s in SIGNS],
        "roots",
    ),
    case(
        "knapsack",
        "5a + 4b",
        dict.fromkeys("ab", whole(0, 9)),
        [(4, 0)],
        "max",
        ["6a + 4b <= 24; a + 2b <= 6"],
    ),
    case(
        "whole-sum",
        "a*b",
        dict.fromkeys("ab", whole(0, 11)),
        [(5, 6), (6, 5)],
        "max",
        ["a + b = 11"],
        "all",
    ),
    case(
        "stepped-limit",
        "n - 1.5x",
        {"n": whole(0, 40), "x": (0, 99)},
        [(9, 12)],
        where=["x^2 <= 16n"],
    ),
    case("straight", "x^2 + y^2", box(2), [(0.5, 0.5)], where=["x + y = 1"]),
    case("circle", "x", box(2), [(-1, 0)], where=["x^2 + y^2 = 1"], keep="all"),
    case("branches", "x^2 + y^2", box(5), [(1, 1), (-1, -1)], where=["x*y = 1"]),
    case(
        "ends", "x*(x - 1.2)", box(2), [(0.6, 1 / 0.6), (-0.5, -2)], where=["x*y = 1"], keep="all"
    ),
    case("crossing", "x^2 + y", box(1), [(0, -1)], where=["x*y = 0"], keep="all"),
    case(
        "sphere",
        "x*y*z",
        box(2, "xyz"),
        [THIRD * np.array(p) for p in grid(*[SIGNS] * 3) if np.prod(p) > 0],
        "max",
        ["x^2 + y^2 + z^2 = 1"],
    ),
    case(
        "two-at-once",
        "z^2",
        box(2, "xyz"),
        [
            (-HALF / sqrt(3), -HALF / sqrt(3), 2 * HALF / sqrt(3)),
            (HALF / sqrt(3), HALF / sqrt(3), -2 * HALF / sqrt(3)),
        ],
        "max",
        ["x^2 + y^2 + z^2 = 1; x + y + z = 0"],
    ),
    case(
        "arc",
        "y",
        box(2),
        [(-HALF, -HALF), (HALF, -HALF)],
        where=["x^2 + y^2 = 1", "y >= -sqrt(0.5)"],
    ),
    case(
        "simplex",
        "x^2 + y^2 + z^2",
        dict.fromkeys("xyz", (0, 1)),
        np.eye(3),
        "max",
        ["x + y + z = 1"],
    ),
    case(
        "roots-on-curve",
        "x*y",
        box(2),
        [(1, 0), (-1, 0), (0, 1), (0, -1)],
        "roots",
        ["x^2 + y^2 = 1"],
    ),
    case(
        "log-equality",
        "a + b",
        {"a": DECADES, "b": DECADES},
        [(1e-4, 1e-4)],
        where=["a*b = 1e-8"],
        scale="coordinate",
    ),
    case(
        "all-kinds",
        "(n - 2)^2 + ln(k/1e-3)^2 - cos(t) + (x - 5)^2",
        {"n": whole(-5, 5), "k": DECADES, "t": ANGLE, "x": (0, inf)},
        [(2, 1e-3, 0, 5)],
    ),
    case(
        "whole-and-equality",
        "(x - 1.2)^2 + y^2",
        {"n": whole(1, 4), "x": (-3, 3), "y": (-3, 3)},
        [(1, 1, 0)],
        where=["x^2 + y^2 = n^2"],
    ),
    case("stationary-angle", "cos(t)", {"t": ANGLE}, [0, pi], "stationary"),
    case("kink-is-not-stationary", "abs(x) - x^2", box(2, "x"), [-0.5, 0.5], "stationary"),
    case("undefined-is-not-stationary", "ln(x) - x^2/2", box(2, "x"), [1], "stationary"),
]


@pytest.mark.parametrize("case", SAMPLES + OWN, ids=lambda case: case.name)
def test_nothing_missing_and_nothing_extra(case):
    found = case.solve(0, options={"patience": 0.3})
    assert case.compare(found) == ([], [])
    for rule in case.constraints:
        if "<" not in rule and ">" not in rule:
            residuals = parse_formula(rule, case.bounds).bind(list(case.bounds))(found.xl)
            assert np.abs(residuals).max() < 1e-14


@pytest.mark.parametrize("method", ["tdme", "m-s-cma"])
@pytest.mark.parametrize("name", ["log-two", "torus", "mixed", "branches", "stationary-angle"])
def test_the_published_methods_take_them_too(name, method):
    [chosen] = [case for case in OWN if case.name == name]
    assert chosen.compare(
        chosen.solve(0, method=method, maxfev=6000 if chosen.constraints else 15_000)
    ) == ([], [])


@pytest.mark.parametrize("size", [12, 700])
def test_local_minima_among_integers_are_those_of_brute_force(size):
    a, b = np.meshgrid(*[np.arange(size + 1.0)] * 2, indexing="ij")
    values = np.pad(np.sin(9 * a / size) + np.cos(7 * b / size + 1), 1, constant_values=inf)
    around = [np.roll(values, step, axis) for step in SIGNS for axis in (0, 1)]
    expected = np.argwhere((values <= np.min(around, axis=0))[1:-1, 1:-1]).tolist()
    formula = f"sin(9a/{size}) + cos(7b/{size} + 1)"
    found = find_optima(formula, [(0, size)] * 2, integrality=[1, 1], keep="all", rng=0)
    assert sorted(found.xl.tolist()) == expected


def test_the_function_only_sees_points_that_its_kinds_and_constraints_allow():
    seen = []

    def function(x):
        seen.append(x.copy())
        return (x[0] - 2) ** 2 - np.cos(x[1]) + x[2] ** 2 + x[3] ** 2

    bounds = [whole(-3, 3), ANGLE, (-1, 1), (-1, 1)]
    rule = {"type": "eq", "fun": lambda x: x[2] + x[3] - 1}
    found = find_optima(function, bounds, constraints=rule, maxfev=2000, rng=0)
    n, angle, a, b = np.array(seen).T
    assert found.xl == pytest.approx(np.array([[2, 0, 0.5, 0.5]]), abs=1e-6)
    assert (n == np.rint(n)).all()
    assert ((angle >= 0) & (angle < tau) & (np.abs(a) <= 1) & (np.abs(b) <= 1)).all()
    assert np.abs(a + b - 1).max() < 1e-14
    assert found.nfev == len(seen) <= 2000


@pytest.mark.parametrize(
    "rule",
    [
        LinearConstraint([[1, 1], [1, 0]], [1, -inf], [1, 0.25]),
        NonlinearConstraint(lambda x: [x[0] + x[1], x[0]], [1, -inf], [1, 0.25]),
    ],
)
def test_scipys_constraints_may_mix_equalities_with_inequalities(rule):
    found = find_optima(lambda x: x @ x, [(-2, 2)] * 2, constraints=rule, maxfev=800, rng=0)
    assert found.xl == pytest.approx(np.array([[0.25, 0.75]]))


def test_an_equality_holds_to_rounding_at_a_kink():
    found = find_optima("x + y", box(2), constraints="abs(x) + 2abs(y) = 1", maxfev=1500, rng=1)
    assert found.xl == pytest.approx(np.array([[-1, 0]]), abs=1e-11)


def test_a_variable_may_occur_in_the_constraints_alone():
    found = find_optima("y", [(0, 9), (-9, 9)], constraints="y = (x - 3)^2", maxfev=999, rng=0)
    assert found.xl == pytest.approx(np.array([[3, 0]]), abs=1e-9)


def test_equalities_that_nothing_satisfies_are_said_to_be():
    found = find_optima("x", box(2), constraints="x^2 + y^2 = -1", maxfev=100, rng=0)
    assert (len(found.xl), found.success) == (0, False)
    assert "equalities can hold" in found.message


@pytest.mark.parametrize(
    ("formula", "kinds"),
    [
        ("x^3 - 12x + y^3 - 3y", {"minimum": 1, "maximum": 1, "saddle": 2}),
        ("(x^2+y-11)^2 + (x+y^2-7)^2", {"minimum": 4, "maximum": 1, "saddle": 4}),
        ("1e-9x^2 - 1e9y^2", {"saddle": 1}),
        ("x*y", {"saddle": 1}),
        ("(x - 0.3)^3 + y^2", {"degenerate": 1}),
        ("x^3 - 3x*y^2", {"degenerate": 1}),
    ],
)
def test_stationary_points_are_classified_and_valued(formula, kinds):
    found = find_optima(formula, box(5), goal="stationary", rng=0)
    assert Counter(found.kind) == kinds
    assert found.funl.tolist() == sorted(parse_formula(formula).bind("xy")(found.xl).tolist())
    assert found.proved


def test_with_no_bound_it_says_how_far_it_looked_and_claims_no_proof():
    found = find_optima("1e-20x^3 + x^2 = 4", {"x": (-inf, inf)}, rng=0)
    assert (len(found.xl), found.proved) == (2, False)
    assert "from -1e+12 to 1e+12" in found.message
    found = find_optima(lambda x: 1 / x[0], [(1, None)], maxfev=3000, rng=0)
    assert (found.note, found.success) == (("runs off to infinity",), False)
    assert "still improving" in found.message
    assert "from 1 to 1e+12" in found.message
    found = find_optima("exp(-x)", [(0, inf)], maxfev=5000, rng=0)
    assert (set(found.note), found.success) == ({"runs off to infinity"}, False)


@pytest.mark.parametrize(
    ("formula", "count", "row"),
    [("b = 2; 2a = 2b", 2, [2, 2]), ("b = 2; 2a = 2b", 1, [2]), ("E^x = 4; x = 2", 2, [2, 2])],
)
def test_the_number_of_bounds_says_which_names_are_variables(formula, count, row):
    assert find_optima(formula, [(0, 5)] * count, rng=0).xl == pytest.approx(np.array([row]))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"bounds": [(0, 1, "log")]}, "above zero"),
        ({"bounds": [(0, inf, "periodic")]}, "one period"),
        ({"bounds": [(0.2, 0.8, "integer")]}, "no whole number"),
        ({"bounds": [(0, 1, "integr")]}, "Did you mean integer"),
        ({"bounds": [(inf, inf)]}, "numbers between"),
        ({"integrality": [1, 0]}, "each of the 1"),
        ({"constraints": "x = 1"}, "too many equality"),
        ({"goal": "stationary", "integrality": True}, "move freely"),
        ({"goal": "stationary", "fun": abs}, "typed formula"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        find_optima(**{"fun": "x^2", "bounds": [(0, 2)]} | arguments)
