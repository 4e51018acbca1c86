"""Small models with traps for a check that has few points, or noisy ones."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from manypeaks import find_optima


@dataclass
class Dear:
    name: str
    function: Callable
    bounds: list
    minima: list | None
    """The global ones; None for a set."""
    others: list = field(default_factory=list)
    """Local ones, which a search that is too short may take for global."""
    arguments: dict = field(default_factory=dict)

    def solve(self, seed, sigma=0.0, **arguments):
        noise = np.random.default_rng([seed, 7])

        def function(x):
            return self.function(*x) + (noise.normal(0, sigma) if sigma else 0)

        return find_optima(function, self.bounds, rng=seed, **self.arguments | arguments)

    def spread(self):
        low, high = np.array([each[:2] for each in self.bounds], float).T
        points = np.random.default_rng(0).uniform(low, high, (500, len(low)))
        return np.nanstd([self.function(*each) for each in points])

    def judge(self, found, within, allow_local=False):
        """How many were missed, and how many rows that carry no note are false."""
        rows = found.xl[[not note for note in found.note]]
        if self.minima is None:
            return 0, len(rows)
        spans = np.array([each[1] - each[0] for each in self.bounds])
        gaps = np.abs(rows[:, None] - np.array(self.minima + self.others * allow_local)) / spans
        gaps = np.where(
            [len(each) > 2 and each[2] == "periodic" for each in self.bounds],
            np.minimum(gaps, 1 - gaps),
            gaps,
        )
        reached = (gaps <= within).all(axis=2).any(axis=0)
        return int((~reached[: len(self.minima)]).sum()), len(rows) - int(reached.sum())


SQUARE = [(-2, 2)] * 2
ROOT_HALF = math.sqrt(0.5)
DEAR = [
    Dear(
        "double well",
        lambda x, y: (x * x - 1) ** 2 + 3 * (y - x / 3) ** 2,
        SQUARE,
        [[1, 1 / 3], [-1, -1 / 3]],
    ),
    Dear("inflection", lambda x, y: (x - 0.3) ** 3 + 2 * (y - 0.2) ** 2, SQUARE, [[-2, 0.2]]),
    Dear("saddle", lambda x, y: 2 * x * x - y * y, SQUARE, [[0, 2], [0, -2]]),
    Dear("corners", lambda x, y: x * y, SQUARE, [[2, -2], [-2, 2]]),
    Dear("ring", lambda x, y: (math.hypot(x, y) - 1.2) ** 2, SQUARE, None),
    Dear("line", lambda x, y: (x - 2 * y - 0.1) ** 2, SQUARE, None),
    Dear("plateau", lambda x, y: max(x * x + y * y - 1, 0) ** 2, SQUARE, None),
    Dear(
        "kinked valley",
        lambda x, y: 4 * abs(x - y - 0.3) + (x + y - 1) ** 2,
        SQUARE,
        [[0.65, 0.35]],
    ),
    Dear("flat bottom", lambda x, y: (x - 0.4) ** 4 + 4 * (y + 0.3) ** 2, SQUARE, [[0.4, -0.3]]),
    Dear("one variable", lambda x: math.sin(3 * x), [(0, 5)], [[math.pi / 2], [7 * math.pi / 6]]),
    Dear(
        "uneven",
        lambda x, y: (x * x - 1) ** 2 + 0.25 * (x**3 - 3 * x) + y * y,
        SQUARE,
        [[1, 0]],
        [[-1, 0]],
    ),
    Dear(
        "maxima",
        lambda x, y: -((x * x - 1) ** 2) - 2 * y * y,
        SQUARE,
        [[1, 0], [-1, 0]],
        arguments={"goal": "max"},
    ),
    Dear(
        "disc",
        lambda x, y: -x * y,
        [(-1.2, 1.2)] * 2,
        [[ROOT_HALF] * 2, [-ROOT_HALF] * 2],
        arguments={"constraints": "x1^2 + x2^2 <= 1"},
    ),
    Dear(
        "undefined",
        lambda x, y: (x - 1) ** 2 + (y - 0.5) ** 2 if x + y > 0 else math.nan,
        SQUARE,
        [[1, 0.5]],
    ),
    Dear(
        "seam",
        lambda t, y: -math.cos(2 * t) + (y - 0.3) ** 2,
        [(0, 2 * math.pi, "periodic"), (-2, 2)],
        [[0, 0.3], [math.pi, 0.3]],
    ),
    Dear(
        "decades",
        lambda k, y: (math.log10(k) - 2) ** 2 + 4 * y * y,
        [(1e-3, 1e3, "log"), (-2, 2)],
        [[100, 0]],
    ),
    Dear(
        "five variables",
        lambda *x: (x[0] ** 2 - 1) ** 2 + sum((b - a / 2) ** 2 for a, b in pairwise(x)),
        [(-2, 2)] * 5,
        [[sign / 2**k for k in range(5)] for sign in (1, -1)],
    ),
]
