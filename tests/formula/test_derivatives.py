import numpy as np
import pytest

from manypeaks._formula import parse_formula
from manypeaks._formula.derivatives import differentiated
from manypeaks._formula.functions import FUNCTIONS

NAMES = ["x1", "x2", "x3"]
ARGUMENTS = ["0.3x1*x2 + 0.2", "x2 + x3/2", "x3 + x1"]
BEYOND_ONE = {"acosh", "asec", "acsc", "acoth"}


def called(name):
    arguments = ARGUMENTS[: FUNCTIONS[name].arguments or 3]
    return f"x3*{name}({', '.join(arguments)}{' + 1' * (name in BEYOND_ONE)})"


@pytest.mark.parametrize(
    "text",
    [
        *map(called, FUNCTIONS),
        "x1/x2 - 3/x3 - x1^7 + (x2 - 2)^(1/3) + (x2 - 2)^-2 + 2^x1 + log(x1, x2 + 1)",
        "if(x1 < x2, x1^2*x3, sin(x2)); 4; x1 - x2*x3",
        "sum(i*x[i]^3) + mean(cos(x[i])) + sum(sum(x[i]*x[j]^2, j = 1..i), i = 1..3)",
        "prod(x[i] + i) + prod(sum(k*cos(k*x[i]), k = 1..5), i = 1..3) + prod(x1 + k, k = 1..7)",
        "sum(prod(x[j] + 1, j = 1..i), i = 1..3) + prod(x1, k = 1..1)",
    ],
)
def test_first_and_second_derivatives_agree_with_differences(text):
    points, width = np.random.default_rng(0).uniform(0.2, 0.9, (7, 3)), 1e-6
    program = parse_formula(text, NAMES).bind(NAMES)
    for _ in range(2):
        derived = differentiated(program, 3, [0, 1, 2])
        differences = [
            (program.table(points + step) - program.table(points - step)) / (2 * width)
            for step in width * np.eye(3)
        ]
        assert derived.table(points) == pytest.approx(np.stack(differences, -1), 1e-5, 1e-6)
        program = derived


def test_a_product_has_a_slope_where_a_factor_is_zero():
    program = parse_formula("prod(x[i])", NAMES).bind(NAMES)
    slopes = differentiated(program, 3, [0, 2]).table(np.array([[0.0, 2.0, 3.0]]))
    assert slopes.tolist() == [[[6, 0]]]
