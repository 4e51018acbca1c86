"""A formula's bound on its rounding error holds, and is not far too wide."""

import mpmath
import numpy as np
import pytest

from manypeaks._formula import parse_formula
from manypeaks._formula.rounding import rounding_errors


@pytest.mark.parametrize(
    "text",
    [
        "sin(x + 35) - x/3",
        "(1 + x/128)**360 - 7",
        "exp(x) - 1 - x",
        "x**3 - 3*x**2 + 3*x - 1",
        "sqrt(x + 1000000) - 1000",
        "log(1 + x/4096)*erf(x)",
    ],
)
def test_the_bound_holds_against_fifty_digits(text):
    program, ratios = parse_formula(text, ["x"]).bind(["x"]), []
    for point in np.random.default_rng(0).uniform(0.1, 2, (100, 1)):
        with mpmath.workdps(50):
            exact = eval(text, vars(mpmath) | {"x": mpmath.mpf(point.item())})
            error = float(abs(program(point[None]).item() - exact))
        ratios.append(error / rounding_errors(program, point, np.zeros(1)).item())
    assert 0.01 < max(ratios) <= 1


def test_a_jump_is_no_rounding_error():
    program = parse_formula("floor(x) + x", ["x"]).bind(["x"])
    assert rounding_errors(program, np.array([1.0]), np.array([1e-15])) < 1e-14
