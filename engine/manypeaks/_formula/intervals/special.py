"""Enclosures of special functions, from Arb's values at the two ends of an interval.

Arb's own balls over a wide argument are far too wide. So the stretch between the ends is bounded
by what is known of each function (NIST's DLMF): that it is monotone, an enclosure of its slope, or
a bound M on its curvature, with which it strays from its chord by at most M × width² / 8.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np

from manypeaks._arrays import Bools, Floats
from manypeaks._formula.intervals.arithmetic import (
    ENCLOSURES,
    LIBRARY_ERROR,
    Interval,
    Monotone,
    Result,
    outward,
    plus,
    power,
    reciprocal,
    times,
    within,
)

Order = int | Fraction

_INF, _SAFETY = math.inf, 1 + 1e-12
"""The second covers the rounding of a bound that takes a few operations."""
_PI = outward(np.array([math.pi]), np.array([math.pi]))


def _values(name: str, x: Floats, order: Order | None = None, where: Bools | bool = True) -> Floats:
    """NaN at a pole, and wherever it is not asked for."""
    from manypeaks._formula.intervals.balls import nearest_float

    values, is_asked = np.full(x.shape, np.nan), np.broadcast_to(where, x.shape)
    values[is_asked] = [nearest_float(name, each, order) for each in x[is_asked].tolist()]
    return values


def _ends(name: str, x: Interval, order: Order | None = None, where: Bools | bool = True) -> Floats:
    return np.array([_values(name, end, order, where) for end in x])


def _chord(ends: Floats, slack: Floats | float = 0.0) -> Interval:
    reach = np.asarray(slack * _SAFETY)
    return plus(outward(ends.min(axis=0), ends.max(axis=0), LIBRARY_ERROR), Interval(-reach, reach))


def _monotone(ends: Floats, increasing: bool) -> Interval:
    return outward(ends[1 - increasing], ends[int(increasing)], LIBRARY_ERROR)


def _by_slopes(ends: Floats, x: Interval, slopes: Interval) -> Interval:
    first, last = (outward(end, end, LIBRARY_ERROR) for end in ends)
    change = times(slopes, Interval(0 * x.low, (x.high - x.low) * _SAFETY))
    onward, back = plus(first, change), plus(last, Interval(-change.high, -change.low))
    return Interval(np.maximum(onward.low, back.low), np.minimum(onward.high, back.high))


def _oscillation(ends: Floats, x: Interval, most: Floats) -> Interval:
    """Of a function with |u''| ≤ most × |u|."""
    share = most * np.square(x.high - x.low) / 8
    return _chord(ends, np.where(share < 0.9, np.abs(ends).max(axis=0) * share / (1 - share), _INF))


def _chosen(condition: Bools, one: Interval, other: Interval) -> Interval:
    return Interval(*(np.where(condition, *pair) for pair in zip(one, other, strict=True)))


def _bessel(name: str, x: Interval, order: Order) -> Result:
    """Where it is defined for negative x too, it is even or odd."""
    is_spherical = name.startswith("spherical")
    if not (is_spherical or (name in ("jv", "iv") and order % 1 == 0)):
        return Result(_bessel_of_positive(name, within(x, 0, _INF), order), x.low <= 0, x.high < 0)
    value = _bessel_of_positive(name, Interval(x.mignitude, x.magnitude), order)
    if (order + (name == "spherical_yn")) % 2:
        both = Interval(-value.magnitude, value.magnitude)
        value = _chosen(
            x.low >= 0, value, _chosen(x.high <= 0, Interval(-value.high, -value.low), both)
        )
    return Result(value, (x.mignitude == 0) & (name == "spherical_yn"))


def _bessel_of_positive(name: str, x: Interval, order: Order) -> Interval:
    """It is monotone up to its order (DLMF 10.21.3). Beyond, √x times it obeys u'' = q u (10.13.1).

    The spherical ones are those of order n + 1/2, over √x.
    """
    size, is_spherical = abs(float(order)), name.startswith("spherical")
    is_usual = order >= 0 or order % 1 == 0 or name == "kv"
    reach = {"j": size or 3, "y": size + 1}.get(name.removeprefix("spherical_")[0], _INF)
    is_monotone = (x.high <= reach) & is_usual
    most = 1 + (size + is_spherical + 0.5) ** 2 / np.square(x.low)
    ends = _ends(name, x, order, is_monotone | (most * np.square(x.high - x.low) < 8))
    growth = (x.high / x.low) ** (1 if is_spherical else 0.5)
    weighted = _oscillation(ends * np.array([1 + 0 * growth, growth]), x, most)
    value = times(weighted, outward(1 / growth, 1 + 0 * growth, LIBRARY_ERROR))
    if name in ("kv", "yv", "spherical_yn"):  # The end at zero is a pole, with no value.
        increasing = name != "kv" and not (order < 0 and order % 2)
        return _chosen(is_monotone, _monotone(ends, increasing), value)
    value = _chosen(is_monotone, _chord(ends), value)
    return within(value, -1, 1) if is_usual and name != "iv" else value


def _airy(place: int, x: Interval) -> Result:
    """u'' = x u. Both functions, and their slopes, are monotone from zero on."""
    ends = _ends(f"airy {place}", x, where=(x.low >= 0) | (x.high - x.low < 3))
    if place % 2:
        value = _by_slopes(ends, x, times(x, _airy(place - 1, x).value))
    else:
        value = _oscillation(ends, x, x.magnitude)
    value = _chosen(x.low >= 0, _chord(ends), value)
    return Result(value if place else within(value, -0.54, 0.54))


def _legendre(x: Interval, degree: Order) -> Result:
    """It is at most 1 in size from -1 to 1, where it curves most at the ends, and grows beyond."""
    ends, n = _ends("eval_legendre", x, degree), float(degree)
    size = np.maximum(np.abs(ends).max(axis=0), 1) * _SAFETY
    curvature = (n - 1) * n * (n + 1) * (n + 2) / 8 * size
    value = _chord(ends, np.where(x.mignitude < 1, curvature * np.square(x.high - x.low) / 8, 0))
    return Result(Interval(np.fmax(value.low, -size), np.fmin(value.high, size)))


def _has_pole(x: Interval) -> Bools:
    """Of the gamma function."""
    return np.asarray(np.ceil(x.low) <= np.minimum(x.high, 0))


def _polygamma(x: Interval, order: Order) -> Result:
    """Even orders increase between poles. Odd ones exceed 1 up to 1, and fall from zero on."""
    ends = _ends("polygamma", x, order)
    value = _monotone(ends, order % 2 == 0)
    if order % 2 and (x.low < 0).any():
        value = _chosen(x.low < 0, _by_slopes(ends, x, _polygamma(x, order + 1).value), value)
    unknown = Interval(np.where(order % 2 == 1, x.high <= 1, -_INF), np.array(_INF))
    return Result(_chosen(_has_pole(x) & (x.low < 0), unknown, value), _has_pole(x))


def _lgamma_of_positive(x: Interval) -> Interval:
    x = within(x, 0, _INF)
    return _by_slopes(_ends("lgamma", x, where=x.high > 0), x, _polygamma(x, 0).value)


def _reciprocal_gamma(x: Interval) -> Result:
    """Below 1 it is sin(πx) Γ(1 - x) / π."""
    logarithm = _lgamma_of_positive(x)
    value = ENCLOSURES["exp"](Interval(-logarithm.high, -logarithm.low)).value
    if (x.low < 0).any():
        mirrored = ENCLOSURES["exp"](_lgamma_of_positive(outward(1 - x.high, 1 - x.low))).value
        wave = times(ENCLOSURES["sin"](times(x, _PI)).value, reciprocal(_PI).value)
        unknown = Interval(np.array(-_INF), np.array(_INF))
        value = _chosen(x.low >= 0, value, _chosen(x.high < 0.9, times(wave, mirrored), unknown))
    return Result(value)


def _lgamma(x: Interval) -> Result:
    value = _lgamma_of_positive(x)
    if (x.low < 0).any():
        logarithm = ENCLOSURES["log"](ENCLOSURES["abs"](_reciprocal_gamma(x).value).value).value
        value = _chosen(x.low >= 0, value, Interval(-logarithm.high, -logarithm.low))
    return Result(value, _has_pole(x))


def _sine_integral(x: Interval) -> Result:
    slopes = _bessel("spherical_jn", x, 0).value
    return Result(within(_by_slopes(_ends("sine integral", x), x, slopes), -1.86, 1.86))


def _over_x_integrated(name: str, top: str, x: Interval) -> Result:
    """Ci and Ei, which fall to minus infinity at zero. The first has no real value below it."""
    inside = x if name == "expi" else within(x, 0, _INF)
    slopes = times(ENCLOSURES[top](inside).value, reciprocal(inside).value)
    ends, has_pole = _ends(name, inside), inside.mignitude == 0
    value, highest = _by_slopes(ends, inside, slopes), np.fmax(*ends)
    is_falling = (inside.high < 1.5) | (name == "expi")
    by_pole = outward(
        np.full_like(highest, -_INF), np.where(is_falling, highest, _INF), LIBRARY_ERROR
    )
    is_undefined = (x.high < 0) & (name != "expi")
    return Result(_chosen(has_pole, by_pole, value), has_pole, is_undefined)


def _fresnel(name: str, wave: str, x: Interval) -> Result:
    angles = times(power(x, 2).value, Interval(_PI.low / 2, _PI.high / 2))
    return Result(
        within(_by_slopes(_ends(name, x), x, ENCLOSURES[wave](angles).value), -0.78, 0.78)
    )


def _lambert_w(x: Interval, branch: Order) -> Result:
    """Its domain starts at -1/e, which lies between these two floats, with the value -1."""
    before, after = math.nextafter(-1 / math.e, -1), math.nextafter(-1 / math.e, 0)
    inside = within(x, after, 0 if branch else _INF)
    ends = _ends("lambertw", inside, branch)
    ends[0, x.low < after] = -1
    is_beyond = x.low >= 0 if branch else np.zeros_like(x.low, np.bool_)
    irregular = (x.low < after) | ((x.high >= 0) & bool(branch))
    return Result(_monotone(ends, not branch), irregular, (x.high < before) | is_beyond)


def _one_way(
    name: str, domain: tuple[float, float], least: float, *, increasing: bool
) -> Callable[[Interval], Result]:
    return Monotone(partial(_values, name), None, domain, (least, _INF), increasing).__call__


SPECIAL_ENCLOSURES: dict[str, Callable[..., Result]] = {
    **{
        name: partial(_bessel, name)
        for name in ["jv", "yv", "iv", "kv", "spherical_jn", "spherical_yn"]
    },
    **{f"airy {place}": partial(_airy, place) for place in range(4)},
    "eval_legendre": _legendre,
    "polygamma": _polygamma,
    "reciprocal gamma": _reciprocal_gamma,
    "lgamma": _lgamma,
    "lambertw": _lambert_w,
    "sine integral": _sine_integral,
    "cosine integral": partial(_over_x_integrated, "cosine integral", "cos"),
    "expi": partial(_over_x_integrated, "expi", "exp"),
    "fresnel s": partial(_fresnel, "fresnel s", "sin"),
    "fresnel c": partial(_fresnel, "fresnel c", "cos"),
    "exp1": _one_way("exp1", (0, _INF), 0, increasing=False),
    "erfcx": _one_way("erfcx", (-_INF, _INF), 0, increasing=False),
    "erfinv": _one_way("erfinv", (-1, 1), -_INF, increasing=True),
    "erfcinv": _one_way("erfcinv", (0, 2), -_INF, increasing=False),
    "ellipk": _one_way("ellipk", (-_INF, 1), 0, increasing=True),
    "ellipe": _one_way("ellipe", (-_INF, 1), 1, increasing=False),
}
