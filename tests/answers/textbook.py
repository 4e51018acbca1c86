"""Fifty problems of the kinds that textbooks set, with answers from algebra or from scipy."""

from math import atan, e, inf, log, pi, sqrt

import numpy as np
from scipy import special
from scipy.optimize import brentq

from auto.hard_cases import Case, box, grid

ANGLE, LINE, SIGNS = (0, 2 * pi, "periodic"), (-inf, inf), (-1, 1)


def zeros(function, low, high):
    """Where it changes sign on a fine grid, but for poles."""
    x = np.linspace(low, high, 4001)
    found = [brentq(function, x[k], x[k + 1]) for k in np.flatnonzero(np.diff(function(x) > 0))]
    return [each for each in found if abs(function(each)) < 1e-6]


def case(goal, formula, bounds, points, *constraints):
    """The goal "local" is for all minima. One pair of bounds is that of x."""
    bounds, keep = (
        bounds if isinstance(bounds, dict) else {"x": bounds},
        "all" if goal == "local" else "global",
    )
    return Case(
        formula,
        formula,
        bounds,
        points,
        goal.replace("local", "min"),
        keep,
        list(constraints),
        1e-5,
        scale="unit",
    )


def whole(low, high, names):
    return dict.fromkeys(names, (low, high, "integer"))


TEXTBOOK = [
    case(
        "roots",
        "x - 0.6sin(x) = 1.2",
        (0, 2 * pi),
        zeros(lambda x: x - 0.6 * np.sin(x) - 1.2, 0, 7),
    ),
    case("roots", "tan(x) = x", (1, 15), zeros(lambda x: np.tan(x) - x, 1, 15)),
    case(
        "roots", "cos(x)*cosh(x) = -1", (0, 12), zeros(lambda x: np.cos(x) * np.cosh(x) + 1, 0, 12)
    ),
    case(
        "roots",
        "x*tan(x) = sqrt(36 - x^2)",
        (0, 6),
        zeros(lambda x: x * np.tan(x) - np.sqrt(36 - x * x), 0, 6),
    ),
    case("roots", "5(1 - exp(-x)) = x", (0, 10), [0, 5 + special.lambertw(-5 * e**-5).real]),
    case("roots", "2cos(x)^2 = 1 + sin(x)", (0, 2 * pi), [pi / 6, 5 * pi / 6, 1.5 * pi]),
    case("roots", "sin(2x) = cos(x)", ANGLE, [pi / 6, pi / 2, 5 * pi / 6, 1.5 * pi]),
    case("roots", "abs(2x - 3) = x + 1", (-10, 10), [2 / 3, 4]),
    case("roots", "sqrt(x + 7) = x - 5", (-10, 20), [9]),
    case("roots", "2^x = x^2", LINE, [zeros(lambda x: 2**x - x * x, -2, 0)[0], 2, 4]),
    case("roots", "x^5 - x = 1", LINE, zeros(lambda x: x**5 - x - 1, -3, 3)),
    case("roots", "x^4 - 10x^2 + 9 = 0", LINE, [-3, -1, 1, 3]),
    case("roots", "x^3 - 3x + 2 = 0", (-5, 5), [-2, 1]),
    case("roots", "x^x = 2", (0, 3), zeros(lambda x: x**x - 2, 0.1, 3)),
    case(
        "roots", "(sin(x)/x)^2 = 0.5", (-5, 5), zeros(lambda x: np.sinc(x / pi) ** 2 - 0.5, -5, 5)
    ),
    case(
        "roots",
        "1000(1 - (1 + x)^-20)/x = 12000",
        (0, 1),
        zeros(lambda x: (1 - (1 + x) ** -20) / x - 12, 0.001, 1),
    ),
    case("roots", "besselj(2, x) = 0", (1, 25), special.jn_zeros(2, 7)),
    case("roots", "besselj(0, x) = besselj(2, x)", (0, 20), special.jnp_zeros(1, 6)),
    case("roots", "airybi(-x)", (0, 10), -special.bi_zeros(7)[0]),
    case("roots", "legendrep(6, x)", (-1, 1), special.roots_legendre(6)[0]),
    case(
        "roots", "factorial(x) = 1000", (0, 20), zeros(lambda x: special.gamma(x + 1) - 1000, 0, 20)
    ),
    case("roots", "4ellipe(x) = 5", (0, 1), zeros(lambda x: 4 * special.ellipe(x) - 5, 0, 1)),
    case(
        "roots",
        "x^2 + y^2 = 25; y = x^2 - 13",
        dict.fromkeys("xy", LINE),
        [(-3, -4), (3, -4), (-4, 3), (4, 3)],
    ),
    case(
        "roots",
        "x*(3 - x - 2y) = 0; y*(2 - x - y) = 0",
        dict.fromkeys("xy", (0, 5)),
        [(0, 0), (0, 2), (3, 0), (1, 1)],
    ),
    case(
        "roots",
        "10(y - x); x*(28 - z) - y; x*y - 8z/3",
        box(50, "xyz"),
        [(0, 0, 0), *((s * sqrt(72), s * sqrt(72), 27) for s in SIGNS)],
    ),
    case(
        "roots",
        "x + y + z = 100; 5x + 3y + z/3 = 100",
        whole(0, 100, "xyz"),
        [(4 * k, 25 - 7 * k, 75 + 3 * k) for k in range(4)],
    ),
    case("roots", "x^3 + y^3 = 1729", whole(1, 100, "xy"), [(1, 12), (12, 1), (9, 10), (10, 9)]),
    case("max", "x*(20 - 2x)*(20 - 2x)", (0, 10), [10 / 3]),
    case("max", "log(x)/x", (0, 10), [e]),
    case("max", "x^2*exp(-x^2)", LINE, [-1, 1]),
    case("max", "x^5/(exp(x) - 1)", (0, 30), [5 + special.lambertw(-5 * e**-5).real]),
    case("max", "3sin(x) + 4cos(x)", ANGLE, [atan(3 / 4)]),
    case("max", "besselj(1, x)", (0, 30), special.jnp_zeros(1, 1)),
    case("min", "x*log(x) + (1 - x)*log(1 - x)", (0, 1), [0.5]),
    case("min", "x^-12 - 2x^-6", (0, 5), [1]),
    case("min", "lgamma(x)", (0, 10), zeros(special.digamma, 1, 2)),
    case("min", "exp(x) - 2x", LINE, [log(2)]),
    case("min", "x^2 + x*y + y^2 - 3x", dict.fromkeys("xy", LINE), [(2, -1)]),
    case("local", "3x^4 - 4x^3 - 12x^2 + 5", LINE, [-1, 2]),
    case("local", "x + 2sin(x)", (0, 4 * pi), [0, 4 * pi / 3, 10 * pi / 3]),
    case("local", "cos(3x) + 1", ANGLE, [pi / 3, pi, 5 * pi / 3]),
    case("stationary", "x^3 + y^3 - 3x*y", box(3), [(0, 0), (1, 1)]),
    case("stationary", "x*y*exp(-(x^2 + y^2)/2)", box(3), [(0, 0), *grid(SIGNS, SIGNS)]),
    case("max", "x^2 + 2y^2", box(2), [(0, -1), (0, 1)], "x^2 + y^2 = 1"),
    case("max", "x*y*z", dict.fromkeys("xyz", (0, 10)), [(2, 2, 1)], "2x*z + 2y*z + x*y = 12"),
    case(
        "min",
        "(x - 3)^2 + (y - 1)^2 + (z + 1)^2",
        box(3, "xyz"),
        [np.array([6, 2, -2]) / sqrt(11)],
        "x^2 + y^2 + z^2 = 4",
    ),
    case("min", "(x - 2)^2 + (y - 1)^2", box(3), [(1, 1)], "x^2 <= y", "x + y <= 2"),
    case(
        "max",
        "3x + 5y",
        dict.fromkeys("xy", (0, 10)),
        [(2, 6)],
        "x <= 4",
        "2y <= 12",
        "3x + 2y <= 18",
    ),
    case("max", "x*y", dict.fromkeys("xy", (0, inf)), [(600, 1200)], "2x + y = 2400"),
    case(
        "max", "8a + 11b + 6c + 4d", whole(0, 1, "abcd"), [(0, 1, 1, 1)], "5a + 7b + 4c + 3d <= 14"
    ),
]
