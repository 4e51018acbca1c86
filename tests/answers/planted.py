"""Random problems whose roots or minima are planted, and then disguised."""

from dataclasses import dataclass, field

import numpy as np

from manypeaks import find_optima
from manypeaks._formula import parse_formula


@dataclass
class Planted:
    formula: str
    bounds: dict
    goal: str
    points: np.ndarray
    within: np.ndarray
    keep: str = "global"
    single_precision: bool = False
    disguises: list = field(default_factory=list)

    def solve(self, as_formula, seed, **arguments):
        function, names = self.formula, list(self.bounds)
        if self.single_precision or not as_formula:
            program = parse_formula(self.formula, names).bind(names)
            kind = np.float32 if self.single_precision else np.float64

            def function(x):
                return program(x.T.astype(kind).astype(float)).T.astype(kind)

            arguments["vectorized"] = True
        return find_optima(
            function, self.bounds, goal=self.goal, keep=self.keep, rng=seed, **arguments
        )

    def false_rows(self, found):
        """Those that match no planted point, repeat one, or carry a note that is untrue."""
        matches = (np.abs(found.xl[:, None] - self.points) <= self.within).all(axis=2)
        is_false = ~matches.any(axis=1) | (matches.cumsum(axis=0) * matches > 1).any(axis=1)
        notes = np.array(found.note, str)
        return found.xl[(is_false | (notes != "")) & (notes != "unchecked")].tolist()

    def missed(self, found):
        matches = (np.abs(found.xl[:, None] - self.points) <= self.within).all(axis=2)
        return int((~matches.any(axis=0)).sum())


def plant(seed):
    """In its own coordinates u, every problem has its features within a few units of zero."""
    rng, disguises = np.random.default_rng(seed), []

    def disguise(name, chance):
        if rng.random() < chance:
            disguises.append(name)
        return name in disguises

    dimension, goal = int(rng.choice([1, 2, 2, 3])), str(rng.choice(["roots", "min", "max"]))
    single = disguise("float32", 0.15)
    decades = (2 if single else 8) * disguise("variables across decades", 0.5)
    units = 10.0 ** rng.uniform(-decades, decades, dimension)
    centre = units * rng.uniform(-3, 3, dimension) * (1 if single else 10 ** rng.choice([0, 0, 3]))
    names = ["x", "y", "z"][:dimension]
    own = [
        f"(({n} - ({c!r}))/{s!r})"
        for n, c, s in zip(names, centre.tolist(), units.tolist(), strict=True)
    ]

    # Each v is a u bent by the ones before it, so the points are known and the valleys curve.
    bends = (rng.uniform(-0.5, 0.5, dimension) * disguise("bent", 0.6)).tolist()
    bent = [own[0], *(f"({own[i]} - ({bends[i]!r})*{own[i - 1]}^2)" for i in range(1, dimension))]
    zeros = [_spaced(rng, int(rng.integers(1, 4 if dimension < 3 else 3))) for _ in names]
    points = np.stack(np.meshgrid(*zeros), -1).reshape(-1, dimension)
    for i in range(1, dimension):
        points[:, i] += bends[i] * points[:, i - 1] ** 2

    is_flat = disguise("flat bottom", 0.25)
    factors = [
        "*".join(f"({v} - ({z!r}))" for z in each.tolist())
        for v, each in zip(bent, zeros, strict=True)
    ]
    value_decades = (3 if single else 15) * disguise("values across decades", 0.5)

    def scale():
        return repr(10 ** rng.uniform(-value_decades, value_decades))

    if goal == "roots":
        terms = [
            _as_equation(*each, is_flat, disguise, rng) for each in zip(factors, bent, strict=True)
        ]
        formula = "; ".join(f"{scale()}*({term}) = 0" for term in terms)
    else:
        shape = "({})^4" if is_flat else "abs({})" if disguise("kinks", 0.25) else "({})^2"
        total = " + ".join(shape.format(each) for each in factors)
        if disguise("wall", 0.3):
            total += " + 1e9*" + f"max(0, abs({own[-1]}) - 12)^4"
        if disguise("jump", 0.2):
            total += f" + if({own[0]} > {zeros[0].max() + 0.13!r}, 7, 0)".replace("np.float64", "")
        if disguise("pole", 0.15):
            total = f"({total})*(1 + 1/({own[0]} - 2.345)^2)"
        offset = rng.choice([-3.0, 1.0]) * (not (single and is_flat) and disguise("offset", 0.5))
        formula = f"{'-' * (goal == 'max')}{scale()}*({total} + ({float(offset)!r}))"

    widest = 3 if single else 12
    reach = 30 * 10 ** rng.uniform(0, widest - 1.5) if disguise("wide bounds", 0.5) else 15
    low, high = (
        centre + sign * units * reach * rng.uniform(0.7, 1.3, dimension) for sign in (-1, 1)
    )
    bounds = {name: (a, b) for name, a, b in zip(names, low.tolist(), high.tolist(), strict=True)}
    within = units * (0.05 if is_flat else 0.02 if single else 1e-4)
    return Planted(
        formula, bounds, goal, centre + points * units, within, "global", single, disguises
    )


def _spaced(rng, count):
    return np.sort(
        rng.choice(np.arange(-2, 2.0), count, replace=False) + rng.uniform(0, 0.6, count)
    )


def _as_equation(factor, variable, is_flat, disguise, rng):
    """Each factor here changes sign, or nearly vanishes, without a root."""
    term = f"({factor})^{rng.choice([2, 3])}" if is_flat else factor
    if disguise("pole", 0.25):
        term += f"/({variable} - 2.345)"
    if disguise("jump", 0.25):
        term += f"*if({variable} < -2.6, -1, 1)"
    if disguise("near miss", 0.25):
        term += f"*(({variable} - 2.9)^2 + 1e-4)"
    if disguise("fading tail", 0.15):
        term += f"*exp(-{variable}^2/4)"
    if disguise("wall", 0.15):
        term += f"*(1 + 1e9*max(0, abs({variable}) - 12)^4)"
    return term
