"""Problems of the kinds that optimisers get wrong, with answers worked out by other means."""

import itertools
import json
import re
from dataclasses import dataclass, field
from math import asin, e, pi, sqrt
from pathlib import Path

import numpy as np

import manypeaks


@dataclass(frozen=True)
class Case:
    name: str
    formula: str
    bounds: dict
    points: list
    goal: str = "min"
    keep: str = "global"
    constraints: list = field(default_factory=list)
    within: float = 1e-4
    tests: str = ""
    scale: str = "range"
    """What `within` is a share of: the range, the true coordinate, or the unit."""
    budget: int | None = None
    float32: bool = False
    not_isolated: bool = False

    def solve(self, seed, **arguments):
        function = self.formula
        if self.float32:
            function, arguments["vectorized"] = self._in_single_precision, True
        return manypeaks.find_optima(
            function,
            self.bounds,
            goal=self.goal,
            keep=self.keep,
            constraints=self.constraints,
            rng=seed,
            **{"maxfev": self.budget} | arguments,
        )

    def _in_single_precision(self, x):
        python = re.sub(r"(\d)([a-z])", r"\1*\2", self.formula).replace("^", "**")
        return eval(python, dict(zip(self.bounds, x.astype(np.float32), strict=True)))

    def compare(self, found):
        """The optima that are missing, and the rows that are extra or wrongly noted."""
        notes = np.array(found.note, str)
        if self.not_isolated:
            return [] if len(notes) else ["the set"], found.xl[notes != "not isolated"].tolist()
        ranges = np.array([float(high) - float(low) or 1 for low, high, *_ in self.bounds.values()])
        true = np.reshape(self.points, (-1, len(ranges)))
        scale = {"range": ranges, "coordinate": np.abs(true), "unit": 1}[self.scale]
        matches = (np.abs(found.xl[:, None] - true) <= self.within * scale).all(axis=2)
        extra = ~matches.any(axis=1) | (matches.cumsum(axis=0) * matches > 1).any(axis=1)
        return true[~matches.any(axis=0)].tolist(), found.xl[extra | (notes != "")].tolist()


def read_cases(path):
    """In such a file `within` is in the variables' units, or if `relative` a share of each."""
    return [
        Case(
            **{key: value for key, value in case.items() if key in Case.__dataclass_fields__},
            scale="coordinate" if case.get("relative") else "unit",
        )
        for case in json.loads(path.read_text(encoding="utf-8"))
    ]


def box(reach, names="xy"):
    return dict.fromkeys(names, (-reach, reach))


def grid(*axes):
    return list(itertools.product(*axes))


USER_PROBLEMS = [
    Case(**case) for case in json.loads(Path(__file__).with_name("user_problems.json").read_text())
]

HIMMELBLAU = "(x^2+y-11)^2 + (x+y^2-7)^2"
FOUR = USER_PROBLEMS[0].points
SIGNS = (-1, 1)
HALF = sqrt(0.5)

MORE_OF_EACH_KIND = [
    Case("wide-bounds", HIMMELBLAU, box(1000), FOUR, within=1e-6),
    Case("far-box", HIMMELBLAU.replace("x", "(x-1e6)"), {"x": (1e6 - 6, 1e6 + 6), "y": (-6, 6)},
         [(x + 1e6, y) for x, y in FOUR]),
    Case("huge-values", f"1e120*({HIMMELBLAU})", box(6), FOUR),
    Case("minute-values", f"1e-120*({HIMMELBLAU})", box(6), FOUR, keep="all"),
    Case("large-offset", f"{HIMMELBLAU} - 1e10", box(6), FOUR, keep="all"),
    Case("wide-tilted-wells", "(x^2-1)^2 + 0.1*x", box(1000, "x"), [-1.0122731314], within=1e-6),
    Case("barely-tilted-wells", "(x^2-1)^2 + 1e-5*x + y^2", box(2), [(-1, 0)]),
    Case("offset-tilted-wells", "1e8 + (x^2-1)^2 + 0.01*x + y^2", box(2), [(-1.00125, 0)]),
    Case("goldstein-price", "(1+(x+y+1)^2*(19-14x+3x^2-14y+6x*y+3y^2))"
         "*(30+(2x-3y)^2*(18-32x+12x^2+48y-36x*y+27y^2))", box(2),
         [(0, -1), (-0.6, -0.4), (1.8, 0.2), (1.2, 0.8)], keep="all"),
    Case("branin", "(y-5.1/(4pi^2)*x^2+5/pi*x-6)^2+10*(1-1/(8pi))*cos(x)+10",
         {"x": (-5, 10), "y": (0, 15)}, [(-pi, 12.275), (pi, 2.275), (3 * pi, 2.475)]),
    Case("corners", "x^2 + y^2 + z^2", box(1, "xyz"), grid(*[SIGNS] * 3), goal="max"),
    Case("plane", "x + 2y", box(1), [(-1, -1)], keep="all"),
    Case("inflection", "x^3", {"x": (-1, 2)}, [-1], keep="all"),
    Case("raised-inflection", "5 + x^3 + y^2", box(1), [(-1, 0)], keep="all"),
    Case("turned-saddle", "x*y", box(1), [(-1, 1), (1, -1)], keep="all"),
    Case("monkey-saddle", "x^3 - 3*x*y^2", box(1), [(-1, 0), (1, 1), (1, -1)], keep="all"),
    Case("flat-bottom", "x^4 + y^6", {"x": (-1, 2), "y": (-3, 1)}, [(0, 0)], keep="all",
         within=1e-3),
    Case("expanded-quartic", "x^4-4x^3+6x^2-4x+1 + y^2", box(3), [(1, 0)], keep="all", within=1e-3),
    Case("narrow-valley", "1e6*(y - x^2)^2 + (1-x)^2", box(2), [(1, 1)], keep="all"),
    Case("oblique-valley", "1e8*(x-y)^2 + (x+y-1)^2", box(2), [(0.5, 0.5)], keep="all"),
    Case("sharp-valley", "10*abs(y - x^2) + abs(1-x)", box(2), [(1, 1)], keep="all"),
    Case("oblique-kinks", "abs(x+y-1) + 3*abs(x-2y+z) + abs(z^2-1)", box(3, "xyz"),
         [(1 / 3, 2 / 3, 1), (1, 0, -1)], keep="all"),
    Case("largest-of", "max(abs(x^2-1), abs(y))", box(2), [(-1, 0), (1, 0)], keep="all"),
    Case("cusps", "sqrt(abs(x^2-1)) + sqrt(abs(y))", box(1.7), [(-1, 0), (1, 0)]),
    Case("kinked-wave", "abs(sin(x))", {"x": (-1, 20)}, [k * pi for k in range(7)]),
    Case("jump", "if(x <= 1, (x-2)^2, 3 + (x-3)^2)", {"x": (0, 5)}, [1, 3], keep="all"),
    Case("edge-of-domain", "sqrt(x) + (y^2-1)^2", box(2), [(0, -1), (0, 1)], keep="all"),
    Case("dome", "x + sqrt(1 - x^2 - y^2)", box(3), [(HALF, 0)], goal="max", keep="all"),
    Case("entropy", "x*log(x) + y*log(y)", box(5), [(1 / e, 1 / e)], keep="all"),
    Case("wells-in-a-plain", "1 - exp(-(x-3)^2-y^2) - 0.5*exp(-(x+3)^2-y^2)", box(20),
         [(3, 0), (-3, 0)], keep="all"),
    Case("bump-in-zeros", "exp(-(x-3)^2-y^2)", box(60), [(3, 0)], goal="max", keep="all"),
    Case("close-minima", "((x-1)*(x-1.01))^2 + y^2", box(5), [(1, 0), (1.01, 0)]),
    Case("crowding-minima", "sin(10 ln(x))", {"x": (0.001, 10)},
         [e ** ((2 * k - 0.5) * pi / 10) for k in range(-10, 4)], within=1e-6),
    Case("egg-box", "cos(x) + cos(y) + cos(z)", box(10, "xyz"),
         grid(*[np.array([-3, -1, 1, 3]) * pi] * 3)),
    Case("wells-8d", " + ".join(f"({name}^2-1)^2" for name in "abcdfghk"), box(2, "abcdfghk"),
         grid(*[SIGNS] * 8)),
    Case("all-fixed", "x + y", {"x": (1, 1), "y": (2, 2)}, [(1, 2)]),
    Case("outside-a-disc", "x^2 + 2y^2", box(2), [(-1, 0), (1, 0)], keep="all",
         constraints=["x^2 + y^2 >= 1"]),
    Case("triangle", "(x-0.3)^2 + (y-0.3)^2", box(2), [(0, 0), (1, 0), (0, 1)], goal="max",
         keep="all", constraints=["x >= 0", "y >= 0", "x + y <= 1"]),
    Case("ball", "x*y*z", box(2, "xyz"), [(x, y, x * y) for x, y in grid(SIGNS, SIGNS)],
         goal="max", constraints=["x^2 + y^2 + z^2 <= 3"]),
    Case("ball-6d", "a+b+c+d+f+g", box(2, "abcdfg"), [[-1] * 6], keep="all",
         constraints=["a^2+b^2+c^2+d^2+f^2+g^2 <= 6"]),
    Case("tiny-region", "x + y", box(10), [(3 - 0.01 * HALF, 4 - 0.01 * HALF)], within=1e-6,
         constraints=["(x-3)^2 + (y-4)^2 <= 1e-4"]),
    Case("islands", "y", box(3), [(-2, -0.5), (2, -0.5)],
         constraints=["(abs(x)-2)^2 + y^2 <= 0.25"]),
    Case("half-plane", HIMMELBLAU, box(6), FOUR[2:], constraints=["x > 0"]),
    Case("cut-roots", "sin(x)", box(7, "x"), [pi, 2 * pi], goal="roots", constraints=["x >= 1"]),
    Case("tangent", "tan(x)", {"x": (-1, 10)}, [0, pi, 2 * pi, 3 * pi], goal="roots"),
    Case("three-close-roots", "(x-2)*(x-2.001)*(x-2.002)", {"x": (0, 10)}, [2, 2.001, 2.002],
         goal="roots", within=1e-5),
    Case("expanded-triple-root", "x^3 - 3x^2 + 3x - 1", box(4, "x"), [1], goal="roots"),
    Case("expanded-double-roots", "x^4 - 4x^2 + 4", box(3, "x"), [-sqrt(2), sqrt(2)], goal="roots"),
    Case("wilkinson", "*".join(f"(x-{k})" for k in range(1, 16)), {"x": (0, 16)},
         list(range(1, 16)), goal="roots"),
    Case("many-roots", "sin(x^2)", {"x": (1, 15)}, [sqrt(k * pi) for k in range(1, 72)],
         goal="roots"),
    Case("crowding-roots", "sin(1/x)", {"x": (0.005, 1)}, [1 / (k * pi) for k in range(1, 64)],
         goal="roots", within=1e-6),
    Case("roots-over-decades", "sin(ln(x))", {"x": (1e-6, 1)}, [e ** (-k * pi) for k in range(5)],
         goal="roots", within=1e-7),
    Case("narrow-miss", "(x-1)^2 + 1e-10", box(3, "x"), [], goal="roots"),
    Case("fading", "exp(-x)", {"x": (0, 100)}, [], goal="roots"),
    Case("underflow", "(x-1)*exp(-x^2)", box(50, "x"), [1], goal="roots"),
    Case("jump-over-zero", "if(x < 1, x - 1.5, x)", box(3, "x"), [], goal="roots"),
    Case("steep-root", "cbrt(x - 1)", box(3, "x"), [1], goal="roots"),
    Case("root-at-domain-edge", "sqrt(x) * (x - 2)", box(3, "x"), [0, 2], goal="roots"),
    Case("minute-roots", "1e-30*(sin(x) - 0.5)", box(3, "x"), [asin(0.5), pi - asin(0.5)],
         goal="roots"),
    Case("unequal-equations", "1e9*(x^2 + y^2 - 5) = 0; 1e-9*(x*y - 2) = 0", box(4),
         [(1, 2), (2, 1), (-1, -2), (-2, -1)], goal="roots"),
    Case("touching-curves", "x^2 + y^2 = 1; y = 1", box(2), [(0, 1)], goal="roots", within=1e-3),
    Case("curves-that-miss", "x^2 + y^2 = 1; y = 1.001", box(2), [], goal="roots"),
    Case("three-equations", "x+y+z = 6; x*y+y*z+z*x = 11; x*y*z = 6", box(5, "xyz"),
         list(itertools.permutations((1, 2, 3))), goal="roots"),
]  # fmt: skip
