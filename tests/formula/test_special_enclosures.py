"""The enclosures of special functions, and of their slopes, against mpmath."""

import mpmath
import numpy as np
import pytest

from manypeaks._formula import Derivatives, Interval, IntervalSystem, parse_formula

mp = mpmath.MPContext()
mp.dps = 30


def spherical(bessel, n, sign_below_zero):
    return lambda x: (
        (sign_below_zero if x < 0 else 1) * bessel(n + 0.5, abs(x)) * mp.sqrt(mp.pi / 2 / abs(x))
    )


EXACT = {
    **{
        f"bessel{kind}({order}, x)": lambda x, kind=kind, order=order: getattr(mp, f"bessel{kind}")(
            order, x
        )
        for kind in "jyik"
        for order in (0, -1, 2.5, -0.5, 7)
    },
    **{f"airy({k}, x)": lambda x, k=k: (mp.airyai, mp.airybi)[k // 2](x, k % 2) for k in range(4)},
    "spherical_jn(0, x)": mp.sinc,
    "spherical_jn(3, x)": spherical(mp.besselj, 3, -1),
    "spherical_yn(2, x)": spherical(mp.bessely, 2, -1),
    "legendrep(7, x/8)": lambda x: mp.legendre(7, x / 8),
    "gamma(x)": mp.gamma,
    "factorial(x)": mp.factorial,
    "lgamma(x)": lambda x: mp.log(abs(mp.gamma(x))),
    "digamma(x)": mp.digamma,
    "beta(x, 2.5)": lambda x: mp.beta(x, 2.5),
    "lambertw(x)": mp.lambertw,
    "lambertw(x/32, -1)": lambda x: mp.lambertw(x / 32, -1),
    "si(x)": mp.si,
    "ci(x)": mp.ci,
    "expi(x)": mp.ei,
    "exp1(x)": mp.e1,
    "fresnels(x)": mp.fresnels,
    "fresnelc(x)": mp.fresnelc,
    "erfcx(x)": lambda x: mp.exp(x * x) * mp.erfc(x),
    "erfinv(x/16)": lambda x: mp.erfinv(x / 16),
    "norminv(0.5 + x/32)": lambda x: mp.sqrt(2) * mp.erfinv(x / 16),
    "ellipk(x/8)": lambda x: mp.ellipk(x / 8),
    "ellipe(x/8)": lambda x: mp.ellipe(x / 8),
}


def test_the_curvature_of_gamma_far_below_zero_is_given_up_rather_than_waited_for():
    derivatives = Derivatives(parse_formula("gamma(x)", ["x"]).bind(["x"]), 1, [0])
    assert np.isnan(derivatives.second(np.array([[-1e15 - 0.5]]))).all()


@pytest.mark.parametrize("text", EXACT)
@np.errstate(all="ignore")
def test_they_hold_the_true_values_and_close_in_on_them(text):
    program = parse_formula(f"1*{text}", ["x"]).bind(["x"])
    system, rng = IntervalSystem(Derivatives(program, 1, [0]), [], [None]), np.random.default_rng(0)
    points = rng.uniform(-8, 12, 16) * rng.choice([1, 1, 0.1], 16)
    reach = 10 ** rng.uniform(-2, 0.5, (2, 16)) * (np.arange(16) > 3)
    boxes = Interval((points - reach[0])[None], (points + reach[1])[None])
    values, slopes = system.values(boxes), system.gradients(boxes).outputs
    checked = 0
    for place, point in enumerate(map(mp.mpf, points.tolist())):
        if mp.im(true := EXACT[text](point)):
            assert values.irregular[0, place]
            continue
        low, high = values.outputs.take((0, place))
        assert low <= mp.re(true) <= high, point
        assert reach[0, place] or high - low < 1e-11 * (1 + abs(true))
        slope = mp.re(EXACT[text](point + 1e-12) - true) * 1e12
        low, high = slopes.take((0, place))
        assert low - 1e-7 * abs(slope) - 1e-9 <= slope <= high + 1e-7 * abs(slope) + 1e-9, point
        checked += 1
    assert checked > 2
