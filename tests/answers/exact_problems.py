"""Random problems of the kinds on which a proof can go wrong, solved in exact fractions."""

import itertools
import math
import operator
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from manypeaks import find_optima

SIGNS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Exact(NamedTuple):
    formula: str
    bounds: list
    points: list
    goal: str = "roots"
    keep: str = "global"
    constraints: tuple = ()

    def solve(self, seed):
        arguments = {"goal": self.goal, "keep": self.keep, "constraints": list(self.constraints)}
        return find_optima(
            self.formula, self.bounds, rng=seed, options={"patience": 0.3}, **arguments
        )

    def is_answered_by(self, found):
        true = np.array(self.points, float).reshape(-1, len(self.bounds))
        is_near = np.abs(found.xl[:, None] - true) <= 1e-3 * np.abs(true) + 1e-6 * (true == 0)
        is_near = is_near.all(axis=2)
        return (
            len(true) == len(found.xl) and is_near.any(axis=0).all() and is_near.any(axis=1).all()
        )


def typed(number):
    with localcontext(prec=200):
        return f"({Decimal(number.numerator) / number.denominator:f})"


def tenths(rng, most=30):
    return Fraction(int(rng.integers(-most, most + 1)), 10)


def expanded(roots, lift=0):
    """The polynomial with these roots, plus the lift."""
    terms = [Fraction(1)]
    for root in roots:
        terms = [a - root * b for a, b in zip([0, *terms], [*terms, 0], strict=True)]
    terms[0] += lift
    return " + ".join(f"{typed(each)}*x^{power}" for power, each in enumerate(terms))


def clustered_roots(rng):
    centre, gap = tenths(rng), Fraction(1, 10 ** int(rng.integers(2, 16)))
    roots = [centre + gap * int(each) for each in rng.integers(-1, 3, rng.integers(2, 4))]
    roots += [tenths(rng)] * int(rng.integers(2))
    product = "*".join(f"(x - {typed(each)})" for each in roots)
    return Exact(product if rng.random() < 0.5 else expanded(roots), [(-4, 4)], sorted(set(roots)))


def near_miss(rng):
    centre, gap, side = (
        tenths(rng),
        Fraction(1, 10 ** int(rng.integers(3, 14))),
        rng.integers(-1, 2),
    )
    roots = {-1: [centre - gap, centre + gap], 0: [centre], 1: []}[side]
    parabola = expanded([centre, centre], int(side) * gap**2)
    if rng.random() < 0.5:
        return Exact(parabola, [(-4, 4)], roots)
    return Exact(f"{parabola} + y = 3x; y = 3x", [(-4, 4), (-20, 20)], [(x, 3 * x) for x in roots])


def two_lines(rng):
    """They meet a jump, at which either of them, or both, may reach zero."""
    edge, sign = tenths(rng, 20), rng.choice(list(SIGNS))
    slopes = [Fraction(int(each)) for each in rng.choice([-3, -1, 1, 2], 2)]
    heights = [tenths(rng, 10) * int(rng.integers(2)) for _ in slopes]
    texts = [
        f"{typed(a)}*(x - {typed(edge)}) + {typed(b)}" for a, b in zip(slopes, heights, strict=True)
    ]

    def branch(x):
        return int(not SIGNS[sign](x, edge))

    return f"if(x {sign} {typed(edge)}, {texts[0]}, {texts[1]})", edge, slopes, heights, branch


def roots_at_a_jump(rng):
    formula, edge, slopes, heights, branch = two_lines(rng)
    zeros = [edge - height / slope for slope, height in zip(slopes, heights, strict=True)]
    return Exact(formula, [(-4, 4)], sorted({x for k, x in enumerate(zeros) if branch(x) == k}))


def minima_at_a_jump(rng):
    formula, edge, slopes, heights, branch = two_lines(rng)
    values = {x: slopes[branch(x)] * (x - edge) + heights[branch(x)] for x in (-4, edge, 4)}
    least = min(*values.values(), *heights)
    return Exact(formula, [(-4, 4)], [x for x in values if values[x] == least], "min")


def staircase(rng):
    slope, level = (
        Fraction(int(rng.choice([-4, -2, 1, 2, 5])), 2),
        Fraction(int(rng.integers(-6, 7)), 2),
    )
    name, step = [("floor", math.floor), ("ceil", math.ceil)][rng.integers(2)]
    zeros = {(level - whole) / slope: whole for whole in range(-4, 5)}
    roots = [x for x, whole in zeros.items() if step(x) == whole and abs(x) <= 3]
    return Exact(f"{name}(x) + {typed(slope)}*x = {typed(level)}", [(-3, 3)], roots)


def roots_on_an_edge(rng):
    roots, sign = [tenths(rng) for _ in range(3)], rng.choice(list(SIGNS))
    edge = roots[0] + int(rng.integers(-1, 2)) * Fraction(1, 10 ** int(rng.integers(8, 20)))
    allowed = sorted({x for x in roots if SIGNS[sign](x, edge)})
    return Exact(expanded(roots), [(-3, 3)], allowed, constraints=(f"x {sign} {typed(edge)}",))


def waves_to_their_bounds(rng):
    """The bounds are multiples of π/2, so that optima lie on them."""
    rate, first, count = (int(rng.integers(*each)) for each in ((1, 4), (-8, 8), (1, 7)))
    bounds = [(first * math.pi / 2, (first + count) * math.pi / 2)]
    quarters = range(rate * first, rate * (first + count) + 1)
    goal = rng.choice(["roots", "stationary", "min"])
    if goal == "min":
        heights = [(0, 1, 0, -1)[k % 4] for k in quarters]
        padded = [2, *heights, 2]
        kept = [
            k
            for k, a, b, c in zip(quarters, padded, heights, padded[2:], strict=False)
            if a > b < c
        ]
    else:
        kept = [k for k in quarters if k % 2 == (goal == "stationary")]
    points = [k * math.pi / 2 / rate for k in kept]
    return Exact(f"sin({rate}x)", bounds, points, goal, "all" if goal == "min" else "global")


def across_decades(rng):
    xs = sorted({tenths(rng) for _ in range(2)})
    powers = sorted(rng.choice(np.arange(-19, -1), rng.integers(2, 4), replace=False).tolist())
    across = "*".join(f"(x - {typed(each)})" for each in xs)
    along = "*".join(f"(log10(y) + {-each})" for each in powers)
    points, bounds = (
        list(itertools.product(xs, [10.0**each for each in powers])),
        [(-4, 4), (1e-20, 1, "log")],
    )
    if rng.random() < 0.5:
        return Exact(f"{across}; {along}", bounds, points)
    return Exact(f"({across})^2 + ({along})^2", bounds, points, "min")


def whole_numbers(rng):
    a, b, c, most = (int(each) for each in rng.integers(1, [9, 9, 60, 14]))
    sign = rng.choice(["<", "<="])
    pairs = [
        each for each in itertools.product(range(13), repeat=2) if SIGNS[sign](sum(each), most)
    ]
    bounds, rules = [(0, 12, "integer")] * 2, (f"x + y {sign} {most}",)
    misses = {(x, y): abs(a * x + b * y - c) for x, y in pairs}
    if rng.random() < 0.5:
        roots = [each for each in pairs if not misses[each]]
        return Exact(f"0.{a}x + 0.{b}y = {c}/10", bounds, roots, constraints=rules)
    best = [each for each in pairs if misses[each] == min(misses.values())]
    return Exact(f"({a}x + {b}y - {c})^2", bounds, best, "min", constraints=rules)


KINDS = [
    clustered_roots,
    near_miss,
    roots_at_a_jump,
    minima_at_a_jump,
    staircase,
    roots_on_an_edge,
    waves_to_their_bounds,
    across_decades,
    whole_numbers,
]


def exact_problem(seed):
    return KINDS[seed % len(KINDS)](np.random.default_rng(seed))
