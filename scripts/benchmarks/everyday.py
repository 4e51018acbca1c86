"""Random everyday equations and functions in one to three variables, with their true answers.

Each is built from sums of familiar terms with three-digit constants. A function of one variable is
solved by a fine grid and Brent's method. One of several is made of those, after a random change of
variables, so its answer is every combination of theirs that lies within the bounds.
"""

import itertools
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special
from scipy.optimize import brentq

Floats = NDArray[np.float64]

_TERMS = (
    "sin({w}*u + {p})",
    "cos({w}*u + {big})",
    "exp({k}*u)/5",
    "exp(-{w}*(u - {c})**2)",
    "log(u + {far})",
    "sqrt(u + {far})",
    "u/3",
    "(u - {c})**2/8",
    "(u - {c})**3/30",
    "tanh({w}*(u - {c}))",
    "atan({w}*u + {c})",
    "1/(1 + (u - {c})**2)",
    "u/(u + {far})",
    "(1 + {small}*u)**14",
    "exp(7 - 2090/(u + 273.15))",
    "u*sin({w}*u)/3",
    "erf(u - {c})",
)
_NAMES = {each: getattr(np, each) for each in ("sin", "cos", "exp", "log", "sqrt", "tanh", "atan")}
_NAMES["erf"] = special.erf
_REACH, _GRID = 5, 40_001
"""Every variable of a term stays within this of zero."""
_CLEARANCE = 1e-3
"""A problem is drawn again if its reference is in doubt: an answer lies so near to a bound."""


class Everyday(NamedTuple):
    texts: list[str]
    """The function, or each equation's residual, as Python writes it."""
    bounds: dict[str, tuple[float, float]]
    goal: Literal["roots", "min", "max"]
    keep: Literal["global", "all"]
    points: Floats

    @property
    def formula(self) -> str:
        return "; ".join(each + " = 0" * (self.goal == "roots") for each in self.texts)

    def function(self) -> Any:
        """Vectorised."""
        return eval(
            f"lambda x: (lambda {', '.join(self.bounds)}: [{', '.join(self.texts)}])(*x)", _NAMES
        )


def everyday(seed: int) -> Everyday:
    rng = np.random.default_rng([seed, 21])
    dimension, is_roots = int(rng.choice([1, 1, 1, 2, 2, 3])), rng.random() < 0.5
    while (problem := _drawn(rng, dimension, is_roots)) is None:
        pass
    return problem


def _drawn(rng: np.random.Generator, dimension: int, is_roots: bool) -> Everyday | None:
    """A system is sheared. A sum is not, as its minima on the bounds would have no reference."""
    names, sums = "xyz"[:dimension], [_sum(rng) for _ in range(dimension)]
    ends = [(-round(rng.uniform(1, 3.5), 1), round(rng.uniform(1, 3.5), 1)) for _ in names]
    bounds = dict(zip(names, ends, strict=True))
    if not is_roots:
        dips = [_dips(text, *each) for text, each in zip(sums, ends, strict=True)]
        points = np.array(list(itertools.product(*dips)))
        text = " + ".join(each.replace("u", name) for each, name in zip(sums, names, strict=True))
        is_max, is_all = rng.random(2) < 0.5
        if not is_all:
            points = points[[eval(text, _NAMES | dict(zip(names, points.T, strict=True))).argmin()]]
        texts = [f"-({text})" if is_max else text]
        return Everyday(
            texts, bounds, "max" if is_max else "min", "all" if is_all else "global", points
        )
    shear = np.eye(dimension) + rng.uniform(-0.2, 0.2, (dimension,) * 2).round(2) * (
        1 - np.eye(dimension)
    )
    texts, roots = [], []
    for text, row in zip(sums, shear.tolist(), strict=True):
        text += f" - ({_function(text)(rng.uniform(-1, 1)):.4g})"
        roots.append(_crossings(_function(text), -_REACH, _REACH))
        mixed = " + ".join(f"({share})*{name}" for share, name in zip(row, names, strict=True))
        texts.append(text.replace("u", f"({mixed})" if dimension > 1 else "x"))
    points = np.reshape(list(itertools.product(*roots)), (-1, dimension)) @ np.linalg.inv(shear).T
    room = np.minimum(points - np.array(ends)[:, 0], np.array(ends)[:, 1] - points).min(axis=1)
    is_clear = (np.abs(room) > _CLEARANCE).all()
    return Everyday(texts, bounds, "roots", "global", points[room > 0]) if is_clear else None


def _sum(rng: np.random.Generator) -> str:
    terms = []
    for term in rng.choice(_TERMS, rng.integers(2, 5), replace=False).tolist():
        ranges = {"w": (0.5, 3), "p": (0, 6), "big": (10, 400), "k": (-0.8, 0.8), "c": (-2, 2)}
        ranges |= {"far": (5.5, 60), "small": (0.001, 0.02)}
        constants = {name: f"({rng.uniform(*each):.3g})" for name, each in ranges.items()}
        terms.append(
            f"({rng.choice([-1, 1]) * rng.uniform(0.3, 3):.3g})*{term.format(**constants)}"
        )
    return " + ".join(terms)


def _function(text: str) -> Any:
    return eval(f"lambda u: {text}", _NAMES)


def _crossings(function: Any, low: float, high: float, sign: int = 0) -> list[float]:
    """Where it changes sign; given a sign, only to that one."""
    grid = np.linspace(low, high, _GRID)
    signs = np.sign(function(grid))
    places = np.flatnonzero((signs[:-1] != signs[1:]) & (sign * signs[1:] >= 0))
    # A zero that falls on the grid ends two intervals.
    return sorted({brentq(function, grid[each], grid[each + 1], xtol=1e-14) for each in places})


def _dips(text: str, low: float, high: float) -> list[float]:
    """Its local minima, by the complex-step derivative."""

    def slope(u: Any) -> Any:
        return _function(text)(u + 1e-30j).imag * 1e30

    return (
        [low] * bool(slope(low) > 0)
        + _crossings(slope, low, high, 1)
        + [high] * bool(slope(high) < 0)
    )
