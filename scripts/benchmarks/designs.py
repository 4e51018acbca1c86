"""Constrained problems, as a user would write them in Python.

G1 to G16 are from Liang et al., Problem definitions and evaluation criteria for the CEC 2006
special session on constrained real-parameter optimization. The four designs are the usual ones of
that literature, with every variable continuous.
"""

from collections.abc import Callable, Iterator, Sequence
from math import exp, log, pi, sin, sqrt
from typing import Any, NamedTuple

import numpy as np

Function = Callable[..., Any]


class Design(NamedTuple):
    """The functions take one number for each variable."""

    name: str
    best: float
    bounds: Sequence[tuple[float, float]]
    cost: Function
    excesses: Function | None = None
    """All are at most zero where a point is allowed."""
    residuals: Function | None = None


# fmt: off
def _g1(*x: float) -> list[float]:
    return [
        2*x[0] + 2*x[1] + x[9] + x[10] - 10, 2*x[0] + 2*x[2] + x[9] + x[11] - 10,
        2*x[1] + 2*x[2] + x[10] + x[11] - 10, x[9] - 8*x[0], x[10] - 8*x[1], x[11] - 8*x[2],
        x[9] - 2*x[3] - x[4], x[10] - 2*x[5] - x[6], x[11] - 2*x[7] - x[8],
    ]


def _g2(*x: float) -> float:
    squares = np.cos(x) ** 2
    return float(-abs(squares @ squares - 2*squares.prod()) / sqrt(np.arange(1, 21) @ np.square(x)))


def _g4(a: float, b: float, c: float, d: float, e: float) -> list[float]:
    u = 85.334407 + 0.0056858*b*e + 0.0006262*a*d - 0.0022053*c*e
    v = 80.51249 + 0.0071317*b*e + 0.0029955*a*b + 0.0021813*c*c
    w = 9.300961 + 0.0047026*c*e + 0.0012547*a*c + 0.0019085*c*d
    return [u - 92, -u, v - 110, 90 - v, w - 25, 20 - w]


def _g5(a: float, b: float, c: float, d: float) -> list[float]:
    return [
        1000*(sin(-c - 0.25) + sin(-d - 0.25)) + 894.8 - a,
        1000*(sin(c - 0.25) + sin(c - d - 0.25)) + 894.8 - b,
        1000*(sin(d - 0.25) + sin(d - c - 0.25)) + 1294.8,
    ]


def _g7_cost(*x: float) -> float:
    rest = np.square(np.subtract(x[2:], [10, 5, 3, 1, 0, 11, 10, 7])) @ [1, 4, 1, 2, 5, 7, 2, 1]
    return float(x[0]**2 + x[1]**2 + x[0]*x[1] - 14*x[0] - 16*x[1] + rest + 45)


def _g7(*x: float) -> list[float]:
    a, b, c, d, e, f, g, h, i, j = x
    return [
        4*a + 5*b - 3*g + 9*h - 105, 10*a - 8*b - 17*g + 2*h, -8*a + 2*b + 5*i - 2*j - 12,
        3*(a - 2)**2 + 4*(b - 3)**2 + 2*c*c - 7*d - 120, 5*a*a + 8*b + (c - 6)**2 - 2*d - 40,
        a*a + 2*(b - 2)**2 - 2*a*b + 14*e - 6*f, (a - 8)**2/2 + 2*(b - 4)**2 + 3*e*e - f - 30,
        -3*a + 6*b + 12*(i - 8)**2 - 7*j,
    ]


def _g9_cost(*x: float) -> float:
    a, b, c, d, e, f, g = x
    first = (a - 10)**2 + 5*(b - 12)**2 + c**4 + 3*(d - 11)**2
    return first + 10*e**6 + 7*f*f + g**4 - 4*f*g - 10*f - 8*g


def _g9(*x: float) -> list[float]:
    a, b, c, d, e, f, g = x
    return [
        2*a*a + 3*b**4 + c + 4*d*d + 5*e - 127, 7*a + 3*b + 10*c*c + d - e - 282,
        23*a + b*b + 6*f*f - 8*g - 196, 4*a*a + b*b - 3*a*b + 2*c*c + 5*f - 11*g,
    ]


def _g10(*x: float) -> list[float]:
    a, b, c, d, e, f, g, h = x
    return [
        0.0025*(d + f) - 1, 0.0025*(e + g - d) - 1, 0.01*(h - e) - 1,
        833.33252*d + 100*a - a*f - 83333.333, 1250*(e - d) + b*(d - g),
        1250000 + c*(e - h) - 2500*e,
    ]


_ENERGIES = -6.089, -17.164, -34.054, -5.914, -24.721, -14.986, -24.1, -10.708, -26.662, -22.179


def _g14_cost(*x: float) -> float:
    total = sum(x)
    return sum(each*(energy + log(each/total)) for each, energy in zip(x, _ENERGIES, strict=True))


def _g14(*x: float) -> list[float]:
    a, b, c, d, e, f, g, h, i, j = x
    return [a + 2*b + 2*c + f + j - 2, d + 2*e + f + g - 1, c + g + h + 2*i + j - 1]


_G16_LIMITS = np.array([
    (213.1, 405.23), (17.505, 1053.6667), (11.275, 35.03), (214.228, 665.585), (7.458, 584.463),
    (0.961, 265.916), (1.612, 7.046), (0.146, 0.222), (107.99, 273.366), (922.693, 1286.105),
    (926.832, 1444.046), (18.766, 537.141), (1072.163, 3247.039), (8961.448, 26844.086),
    (0.063, 0.386), (71084.33, 140000), (2802713, 12146108),
]).T


def _g16(a: float, b: float, c: float, d: float, e: float) -> tuple[float, Any]:
    y = [0.0, b + c + 41.6, 12.5/(0.024*d - 4.62) + 12]  # Numbered from 1, as in the report.
    y.append((0.0003535*a*a + 0.5311*a + 0.08705*y[2]*a)/(0.052*a + 78 + 0.002377*y[2]*a))
    y.append(19*y[3])
    loss = 0.04782*(a - y[3]) + 0.1956*(a - y[3])**2/b + 0.6376*y[4] + 1.594*y[3]
    y.append((a - y[3] - y[4])*(0.95 - loss/(100*b)))
    y += [a - y[5] - y[4] - y[3], 0.995*(y[5] + y[4])/y[1], 0.995*(y[5] + y[4])/3798]
    y.append(96.82/(y[7] - 0.0663*y[7]/y[8] - 0.3153) + 0.321*y[1])
    y += [1.29*y[5] + 1.258*y[4] + 2.29*y[3] + 1.71*y[6], 1.71*a - 0.452*y[4] + 0.58*y[3]]
    flow = 0.995*y[10] + 1998
    y += [12.3/752.3*a + 1.75*y[2]*0.995*a/flow, flow - 1.75*y[2]]
    y.append(3623 + 64.4*b + 58.4*c + 146312/(y[9] + e))
    y.append(y[13]/(0.995*y[10] + 60.8*b + 48*d - 0.1121*y[14] - 5095))
    y.append(148000 - 331000*y[15] + 40*y[13] - 61*y[15]*y[13])
    y.append(14130000 - 1328*y[10] - 531*y[11] + (2324*y[10] - 28740000*y[2])/flow)
    cost = 0.000117*y[14] + 0.1365 + 0.00002358*y[13] + 0.000001502*y[16] + 0.0321*y[12]
    cost += 0.004324*y[5] + 0.0001*(y[13]/y[15] - y[13]/0.52)/(1.104 - 0.72*y[15])
    cost += 37.48*y[2]/flow - 0.0000005843*y[17]
    own = 0.28/0.72*y[5] - y[4], c - 1.5*b, 3496*y[2]/flow - 21, 110.6 + y[1] - 62212/(y[9] + e)
    return cost, np.concatenate([own, _G16_LIMITS[0] - y[1:], y[1:] - _G16_LIMITS[1]])


def _beam(weld: float, length: float, height: float, width: float) -> list[float]:
    direct, radius = 6000/(sqrt(2)*weld*length), sqrt(length**2/4 + ((weld + height)/2)**2)
    inertia = 2*sqrt(2)*weld*length*(length**2/12 + ((weld + height)/2)**2)
    twist = 6000*(14 + length/2)*radius/inertia
    shear = sqrt(direct**2 + direct*twist*length/radius + twist**2)
    buckling = 4.013*30e6*height*width**3/6/196*(1 - height/28*sqrt(30/48))
    return [
        shear - 13600, 504000/(width*height**2) - 30000, weld - width, 0.125 - weld,
        0.10471*weld**2 + 0.04811*height*width*(14 + length) - 5,
        2.1952/(height**3*width) - 0.25, 6000 - buckling,
    ]


def _spring(wire: float, coil: float, turns: float) -> list[float]:
    stress = (4*coil - wire)*coil/(12566*wire**3*(coil - wire)) + 1/(5108*wire**2)
    return [
        1 - coil**3*turns/(71785*wire**4), stress - 1, 1 - 140.45*wire/(coil**2*turns),
        (wire + coil)/1.5 - 1,
    ]


def _reducer_cost(*x: float) -> float:
    a, b, c, d, e, f, g = x
    gears = 0.7854*a*b*b*(3.3333*c*c + 14.9334*c - 43.0934) - 1.508*a*(f*f + g*g)
    return gears + 7.4777*(f**3 + g**3) + 0.7854*(d*f*f + e*g*g)


def _reducer(*x: float) -> list[float]:
    a, b, c, d, e, f, g = x
    return [share - 1 for share in (
        27/(a*b*b*c), 397.5/(a*b*b*c*c), 1.93*d**3/(b*c*f**4), 1.93*e**3/(b*c*g**4),
        sqrt((745*d/(b*c))**2 + 16.9e6)/(110*f**3), sqrt((745*e/(b*c))**2 + 157.5e6)/(85*g**3),
        b*c/40, 5*b/a, a/(12*b), (1.5*f + 1.9)/d, (1.1*g + 1.9)/e,
    )]


def designs() -> Iterator[Design]:
    yield Design("G1", -15, [(0, 1)]*9 + [(0, 100)]*3 + [(0, 1)],
                 lambda *x: 5*sum(each - each**2 for each in x[:4]) - sum(x[4:]), _g1)
    yield Design("G2", -0.8036191, [(1e-9, 10)]*20, _g2,
                 lambda *x: [0.75 - np.prod(x), sum(x) - 150])
    yield Design("G3", -1, [(0, 1)]*10, lambda *x: -1e5*np.prod(x), None,
                 lambda *x: [np.dot(x, x) - 1])
    yield Design("G4", -30665.5387, [(78, 102), (33, 45)] + [(27, 45)]*3,
                 lambda a, b, c, d, e: 5.3578547*c*c + 0.8356891*a*e + 37.293239*a - 40792.141, _g4)
    yield Design("G5", 5126.4981, [(0, 1200)]*2 + [(-0.55, 0.55)]*2,
                 lambda a, b, c, d: 3*a + 1e-6*a**3 + 2*b + 2e-6/3*b**3,
                 lambda a, b, c, d: [c - d - 0.55, d - c - 0.55], _g5)
    yield Design("G6", -6961.81388, [(13, 100), (0, 100)], lambda a, b: (a - 10)**3 + (b - 20)**3,
                 lambda a, b: [100 - (a - 5)**2 - (b - 5)**2, (a - 6)**2 + (b - 5)**2 - 82.81])
    yield Design("G7", 24.3062091, [(-10, 10)]*10, _g7_cost, _g7)
    yield Design("G8", -0.095825041, [(1e-9, 10)]*2,
                 lambda a, b: -sin(2*pi*a)**3*sin(2*pi*b)/(a**3*(a + b)),
                 lambda a, b: [a*a - b + 1, 1 - a + (b - 4)**2])
    yield Design("G9", 680.630057, [(-10, 10)]*7, _g9_cost, _g9)
    yield Design("G10", 7049.24802, [(100, 10000)] + [(1000, 10000)]*2 + [(10, 1000)]*5,
                 lambda *x: sum(x[:3]), _g10)
    yield Design("G11", 0.75, [(-1, 1)]*2, lambda a, b: a*a + (b - 1)**2, None,
                 lambda a, b: [b - a*a])
    yield Design("G12", -1, [(0, 10)]*3, lambda *x: sum((each - 5)**2 for each in x)/100 - 1,
                 lambda *x: [sum((each - min(max(round(each), 1), 9))**2 for each in x) - 0.0625])
    yield Design("G13", 0.0539498, [(-2.3, 2.3)]*2 + [(-3.2, 3.2)]*3,
                 lambda a, b, c, d, e: exp(a*b*c*d*e), None,
                 lambda a, b, c, d, e: [a*a + b*b + c*c + d*d + e*e - 10, b*c - 5*d*e,
                                        a**3 + b**3 + 1])
    yield Design("G14", -47.7610909, [(1e-9, 10)]*10, _g14_cost, None, _g14)
    yield Design("G15", 961.715172, [(0, 10)]*3,
                 lambda a, b, c: 1000 - a*a - 2*b*b - c*c - a*b - a*c, None,
                 lambda a, b, c: [a*a + b*b + c*c - 25, 8*a + 14*b + 7*c - 56])
    yield Design("G16", -1.90515526,
                 [(704.4148, 906.3855), (68.6, 288.88), (0, 134.75), (193, 287.0966),
                  (25, 84.1988)],
                 lambda *x: _g16(*x)[0], lambda *x: _g16(*x)[1])
    yield Design("welded beam", 1.7248523, [(0.1, 2), (0.1, 10), (0.1, 10), (0.1, 2)],
                 lambda a, b, c, d: 1.10471*a*a*b + 0.04811*c*d*(14 + b), _beam)
    yield Design("spring", 0.01266523, [(0.05, 2), (0.25, 1.3), (2, 15)],
                 lambda wire, coil, turns: (turns + 2)*coil*wire**2, _spring)
    yield Design("pressure vessel", 5885.33277, [(0, 99)]*2 + [(10, 200)]*2,
                 lambda a, b, c, d: 0.6224*a*c*d + 1.7781*b*c*c + 3.1661*a*a*d + 19.84*a*a*c,
                 lambda a, b, c, d: [0.0193*c - a, 0.00954*c - b, 1296000 - pi*c*c*(d + 4/3*c)])
    yield Design("speed reducer", 2994.47107,
                 [(2.6, 3.6), (0.7, 0.8), (17, 28), (7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5)],
                 _reducer_cost, _reducer)
# fmt: on
