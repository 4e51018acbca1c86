"""No enclosure may miss a value that mpmath computes at high precision, nor narrowing a point."""

import mpmath
import numpy as np
import pytest

from manypeaks._formula import parse_formula
from manypeaks._formula.derivatives import Derivatives
from manypeaks._formula.functions import FUNCTIONS
from manypeaks._formula.interval_system import IntervalSystem
from manypeaks._formula.intervals.arithmetic import Interval
from manypeaks._formula.intervals.graph import NoEnclosure

mp = mpmath.MPContext()
mp.prec = 1200  # Enough to reduce the argument of sin(1e300), and to add 1e300 to 1.
TENTH = mp.mpf(1) / 10
BY_ARB = {"gamma", "lgamma", "factorial"}
"""They are in test_special_enclosures.py."""


def sign(x):
    return mp.sign(x)


def trunc(x):
    return sign(x) * mp.floor(abs(x))


OWN = {
    "square": lambda x: x * x,
    "abs": abs,
    "cbrt": lambda x: sign(x) * mp.cbrt(abs(x)),
    "log2": lambda x: mp.log(x, 2),
    "trunc": trunc,
    "round": lambda x: sign(x) * mp.floor(abs(x) + 0.5),
    "heaviside": lambda x: (sign(x) + 1) / 2,
    "not": lambda x: int(x == 0),
    "erfc": lambda x: mp.erfc(x) if abs(x) < 1e3 else mp.mpf(2 * (x < 0)),
    "erf": lambda x: mp.erf(x) if abs(x) < 1e3 else sign(x),
}
EXACT = {
    f"{name}(x)": lambda x, y, name=name: (OWN.get(name) or getattr(mp, name))(x)
    for name, function in FUNCTIONS.items()
    if function.arguments == 1 and name not in BY_ARB
} | {
    "x + y": lambda x, y: x + y,
    "0.1x - 3y + 0.7": lambda x, y: TENTH * x - 3 * y + 7 * TENTH,
    "x*y": lambda x, y: x * y,
    "x/y": lambda x, y: x / y,
    "x^y": lambda x, y: x**y if abs(y) < 1e6 else None,
    "x^2*y^3*x": lambda x, y: x**3 * y**3,
    "x^-2 + y^7": lambda x, y: x**-2 + y**7,
    "x^24": lambda x, y: x**24,
    "x^1.5": lambda x, y: x**1.5,
    "x^0.3": lambda x, y: x ** (3 * TENTH),
    "x^(1/3) + x^(2/3)": lambda x, y: (sign(x) + mp.cbrt(abs(x))) * mp.cbrt(abs(x)),
    "2^x": lambda x, y: 2**x,
    "root(x, 5) + root(y, 4)": lambda x, y: sign(x) * abs(x) ** (2 * TENTH) + y**0.25,
    "pi*x - e": lambda x, y: mp.pi * x - mp.e,
    "sqrt(2)*x - 1.00000000000000000001": lambda x, y: mp.sqrt(2) * x - 1 - TENTH**20,
    "atan2(x, y)": mp.atan2,
    "hypot(x, y)": mp.hypot,
    "log(x, y)": lambda x, y: mp.log(x) / mp.log(y) if min(x, y) > 0 else None,
    "mod(x, y)": lambda x, y: x - y * mp.floor(x / y),
    "fmod(x, y)": lambda x, y: x - y * trunc(x / y),
    "min(x, y)": min,
    "max(x, y)": max,
    "clip(x, y, 2)": lambda x, y: min(max(x, y), 2),
    "if(x < y, sqrt(y - x), log(x))": lambda x, y: mp.sqrt(y - x) if x < y else mp.log(x),
    "if(x >= 1 and y != 0 or x = y, x, -y)": lambda x, y: x if (x >= 1 and y) or x == y else -y,
    "sum(k*x^k, k = 1..4) - prod(y + k, k = 1..3)": lambda x, y: (
        sum(k * x**k for k in range(1, 5)) - (y + 1) * (y + 2) * (y + 3)
    ),
    "1/x - 1/y": lambda x, y: 1 / x - 1 / y,
    "exp(x) - exp(y)": lambda x, y: mp.exp(x) - mp.exp(y),
    "sin(1/x)*x": lambda x, y: mp.sin(1 / x) * x,
    "sin(x*y)/x": lambda x, y: mp.sin(x * y) / x,
    "(1 - cos(x))/x^2": lambda x, y: 2 * (mp.sin(x / 2) / x) ** 2,
    "x/(exp(x) - 1)": lambda x, y: x / mp.expm1(x),
    "(x^2 - 1)/(x - 1) + log(y)/(y - 1)": lambda x, y: (x * x - 1) / (x - 1) + mp.log(y) / (y - 1),
    "x*y*log(x)": lambda x, y: x * y * mp.log(x) if x > 0 else None,
    "sin(hypot(x, y))/hypot(x, y)": lambda x, y: mp.sin(mp.hypot(x, y)) / mp.hypot(x, y),
}
SPECIAL = [
    0,
    1,
    -1,
    2,
    0.5,
    np.pi,
    np.pi / 2,
    -np.pi / 2,
    710,
    -745,
    1e-308,
    5e-324,
    2.0**53,
    1e300,
]


def system(text):
    program = parse_formula(text, ["x", "y"]).bind(["x", "y"])
    return IntervalSystem(Derivatives(program, 2, [0, 1]), [], [None, None])


def random_boxes(rng, count):
    """Boxes of every size, many with an end on a pole or a step; and a point in each."""
    shape = (2, count)
    decades = rng.choice([1, 1, 3, 20, 300], shape) * rng.uniform(-1, 1, shape)
    points = np.where(
        rng.random(shape) < 0.25,
        rng.choice(SPECIAL, shape),
        rng.choice([-1, 1], shape) * 10**decades,
    )
    reach = np.where(rng.random(shape) < 0.5, np.abs(points), 1) * 10 ** rng.uniform(
        -17, 1, (2, *shape)
    )
    reach *= rng.random(reach.shape) < 0.75
    return Interval(points - reach[0], points + reach[1]), points


def exactly(function, point):
    try:
        value = function(*map(mp.mpf, point))
    except (ZeroDivisionError, ValueError):
        return None
    return None if value is None or mp.im(value) or not mp.isfinite(value) else mp.re(value)


@pytest.mark.parametrize("text", EXACT)
@np.errstate(all="ignore")
def test_enclosures_hold_the_true_value_and_narrowing_keeps_its_point(text):
    enclosure = system(text).values
    boxes, points = random_boxes(np.random.default_rng(len(text)), 250)
    values = enclosure(boxes)
    [low], [high] = values.outputs
    assert (low <= high).all()
    true = [exactly(EXACT[text], point) for point in points.T.tolist()]
    defined = np.array([each is not None for each in true])
    assert defined.sum() > 20
    for row in np.flatnonzero(defined):
        assert low[row] <= true[row] <= high[row], points[:, row]
    assert not values.undefined[defined].any()

    nearest = np.array([[float(each or 0) for each in true]])
    limits = np.nextafter(nearest, -np.inf), np.nextafter(nearest, np.inf)
    narrowed, is_left = enclosure.narrow(values, *limits)
    is_kept = is_left & ((narrowed.low <= points) & (points <= narrowed.high)).all(axis=0)
    assert points[:, defined & ~is_kept].size == 0


@pytest.mark.parametrize("text", [each for each in EXACT if "^y" not in each])
@np.errstate(all="ignore")
def test_where_it_is_regular_it_is_defined_and_its_slopes_bound_its_changes(text):
    rng, whole = np.random.default_rng(1), system(text)
    points = np.where(
        rng.random((2, 60)) < 0.2, rng.choice(SPECIAL[:8], (2, 60)), rng.normal(0, 2, (2, 60))
    )
    others = points + 10 ** rng.uniform(-6, 0.5, points.shape)
    boxes = Interval(points, others)
    slopes = whole.gradients(boxes).outputs
    regular = np.flatnonzero(~whole.values(boxes).irregular[0])
    assert len(regular) > 3
    for row in regular:
        start, end = (exactly(EXACT[text], each[:, row].tolist()) for each in (points, others))
        steps = [mp.mpf(b) - mp.mpf(a) for a, b in zip(points[:, row], others[:, row], strict=True)]
        least, most = (mp.fdot(side[:, row].tolist(), steps) for side in slopes)
        assert least - 1e-300 <= end - start <= most + 1e-300, points[:, row]


@pytest.mark.parametrize("text", EXACT)
def test_values_in_high_precision_are_right_to_the_last_place(text):
    points = np.random.default_rng(2).normal(0, 2, (2, 20))
    [low], [high] = system(text).values.precise.enclosures(points)
    for point, least, most in zip(points.T.tolist(), low, high, strict=True):
        if (true := exactly(EXACT[text], point)) is None:
            assert np.isnan(least)
        else:
            assert least <= true <= most <= least + 1e-15 * abs(true) + 1e-50


@pytest.mark.parametrize(
    "text", ["sin(x)/x", "(1 - cos(x))/x^2", "x*log(x)", "besselj(1, x)/x", "x^x"]
)
@np.errstate(all="ignore")
def test_an_enclosure_stays_narrow_over_a_hole(text):
    values = system(text).values(Interval(np.zeros((2, 1)), np.full((2, 1), 1e-6)))
    assert values.irregular.all()
    assert values.outputs.high - values.outputs.low < 1e-4


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("sum(x, k = 1..floor(0.3/0.1))", -6),
        ("sum(x, k = 1..0.3/0.1)", -6),
        ("x^(0.3/0.1)", -8),
        ("x*floor(log(1000)/log(10))", -6),
        ("if(0.1 + 0.2 = 0.3, x, 0)", -2),
        ("x*mod(0.3, 0.1) + sign(sin(pi))", 0),
        ("x*ceil(1 + 1e-17)", -4),
        ("x*floor(tanh(100))", 0),
        ("x*(1.00000000000000000001 > 1)", -2),
    ],
)
def test_a_constant_that_decides_something_is_exact(text, value):
    assert parse_formula(text, ["x"]).bind(["x"])(np.array([[-2.0]])) == value


@pytest.mark.parametrize(
    "text", ["besselj(y, x)", "zeta(x) + y", "log(x) - log(x) + y", "x + inf*y", "0*sqrt(x) + y"]
)
def test_what_has_no_sure_bounds_is_refused(text):
    with pytest.raises(NoEnclosure):
        system(text)


def test_enclosures_are_tight_enough_to_be_of_use():
    low, high = (
        system("x^2 - 2x*y + sin(y)")
        .values(Interval(np.array([[-1.0], [0]]), np.array([[2.0], [1]])))
        .outputs
    )
    assert (low.item(), high.item()) == pytest.approx((-4, 6 + np.sin(1)))
