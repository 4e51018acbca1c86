"""Seeded random formulas: well-formed ones agree with Python, and no text causes a crash."""

import random

import numpy as np
import pytest

from manypeaks._formula import FormulaError, parse_constraints, parse_formula

WORDS = (
    "x y xy e i n x1 x[i] x[0] x_ 2 0.5 1e3 + - * / // % ^ ² ₁ ( ) [ ] { } | , ; : .. = < >= √ ∑ π "
    r"sin max if else and or not sum( for in range( len lambda def return @ \frac \sum_ f(x) $ ."
)
PIECES = [*WORDS.split(), " ", "\n"]


def random_expression(rng, depth):
    """The same expression as Python and in mixed spellings, leaving precedence to each parser."""
    if depth == 0:
        return (rng.choice(["x", "y", "2.0", "0.25"]),) * 2
    python, typed = random_expression(rng, depth - 1)
    match rng.randrange(6):
        case 0:
            return f"np.sin({python})", f"{rng.choice(['sin', 'SIN', 'math.sin'])}({typed})"
        case 1:
            return f"-{python}", rng.choice("-−–") + typed
        case 2:
            return f"({python})**2", f"({typed}){rng.choice(['^2', '**2', '.^2', '^{2}'])}"
    other, other_typed = random_expression(rng, rng.randrange(depth))
    sign, spellings = rng.choice([("+", "+"), ("-", "-−"), ("*", "*×·"), ("/", "/÷")])
    space = rng.choice(["", " ", "\u00a0", "\n"])
    return f"{python}{sign}{other}", f"{typed}{space}{rng.choice(spellings)}{space}{other_typed}"


@pytest.mark.parametrize("seed", range(3))
def test_random_formulas_agree_with_python(seed):
    rng = random.Random(seed)
    points = np.random.default_rng(seed).uniform(-3, 3, (5, 2))
    for _ in range(200):
        python, typed = random_expression(rng, 6)
        with np.errstate(all="ignore"):
            scope = {"np": np, "x": points[:, 0], "y": points[:, 1]}
            expected = eval(python.replace("2.0", "np.float64(2)"), scope)
        actual = parse_formula(typed).bind("xy")(points)
        np.testing.assert_allclose(actual, expected, rtol=1e-9, atol=1e-12, err_msg=typed)


@pytest.mark.parametrize("is_constraint", [False, True])
def test_any_text_gives_a_function_or_a_placed_error(is_constraint):
    rng = random.Random(1)
    accepted, errors = 0, []
    more = [
        "besselj(",
        "airy",
        "h(t)=",
        "h(",
        "a=2;",
        "a",
        "\\{",
        "\\}",
        "[",
        "]",
        "If(",
        "E",
        "1j",
    ]
    for _ in range(6000):
        text = "".join(rng.choices([*PIECES, *more], k=rng.randint(1, 8)))
        try:
            names = ("x", "y") if is_constraint else parse_formula(text).variables(3)
            if is_constraint:
                program = parse_constraints(f"{text}<1", names).inequalities
            else:
                program = parse_formula(text).bind(names)
            accepted += len(program(np.ones((2, len(names))))) == 2
        except FormulaError as error:
            errors.append(error)
    assert accepted > 100
    assert all(0 <= each.start <= each.end <= len(each.text) for each in errors)
