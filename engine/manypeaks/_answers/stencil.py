"""Probes on both sides of a point, with each step just long enough to rise clear of the noise."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from manypeaks._answers.noise import Noise
from manypeaks._arrays import Bools, Floats
from manypeaks._ask_tell import UNUSABLE, Queries, Query
from manypeaks._local import Domain

Place = Callable[[Floats], Floats]

_LEAST_FLOATS = 16
"""A step is at least so many times the resolution, or rounding would turn it."""
_RESIZINGS = 14
_PLAINLY_DOWNHILL = 1e4
"""A step that falls by this many clear rises need not be made longer."""
_KINK, _FLATTER = 3.2, 4.8
"""Doubling a step multiplies the bend by 2 at a kink, by 4 in a bowl, by 16 in a quartic."""


class Probe(NamedTuple):
    point: Floats
    value: float
    row: int


@dataclass
class Stencil:
    steps: Floats
    """(K, D)."""
    points: Floats
    """(4, K, D): at 1, -1, 2 and -2 steps. On a one-sided stencil the two sides are the same."""
    rises: Floats
    """(4, K), infinite where the function is undefined or excluded."""
    noise: Noise
    lowest: Probe
    """Of all the probes that were made in fitting it."""
    abrupt: Bools
    """Steps with no length between too little change and far too much."""
    shortest: Bools

    @property
    def bends(self) -> Floats:
        return np.asarray(self.rises[0] + self.rises[1])

    @property
    def growth(self) -> Floats:
        return np.asarray((self.rises[2] + self.rises[3]) / self.bends)

    @property
    def level(self) -> Bools:
        """Steps that show no rise on at least one side."""
        sides = np.abs(self.rises).reshape(2, 2, -1).max(axis=0)
        return np.asarray(sides.min(axis=0) <= self.noise.slack)

    @property
    def weak(self) -> Bools:
        """Steps that show no clear rise on at least one side."""
        return np.asarray(self.level | (self.rises[2:].min(axis=0) < self.noise.clear / 8))

    @property
    def never_rises(self) -> bool:
        return bool((self.rises.max(axis=0) < self.noise.clear / 4).any())

    @property
    def rough(self) -> Bools:
        """Steps across a kink, a jump or the edge of what is defined."""
        is_measured = np.abs(self.bends) > 16 * self.noise.size
        undefined = ~np.isfinite(self.rises).all(axis=0)
        return np.asarray(undefined | (is_measured & (self.growth < _KINK)))

    @property
    def soft(self) -> Bools:
        """Steps along which the function curves less than a parabola: a valley may run there."""
        return np.asarray(self.weak | (self.growth > _FLATTER))

    @property
    def is_tight(self) -> bool:
        """Whether nothing that matters can hide between the point and its probes."""
        bends, clear = np.abs(self.bends), self.noise.clear
        is_parabola = np.abs(self.growth - 4) * bends <= clear / 2
        is_small = (bends <= 16 * clear) | (is_parabola & (bends <= 4096 * clear))
        return bool((is_small | self.shortest | self.abrupt).all())


def fit_stencil(
    point: Floats,
    value: float,
    noise: Noise,
    steps: Floats,
    domain: Domain,
    place: Place,
    *,
    tight: bool,
    one_sided: bool = False,
) -> Queries[Stencil]:
    """Steps that bend too little are made longer; if `tight`, those that bend much are cut."""
    count, lowest = len(steps), Probe(point, value, 0)
    sizes = np.abs(steps)
    least = (_LEAST_FLOATS * domain.resolution(point) / sizes).min(axis=1)
    most = np.maximum((domain.spans / 2 / sizes).min(axis=1), least)
    scales = np.minimum(np.maximum(1.0, least), most)
    searches = [_LengthSearch(*each) for each in zip(scales, least, most, strict=True)]
    points, rises = np.empty((4, count, len(point))), np.empty((4, count))
    signs = np.array([1.0] if one_sided else [1.0, -1.0])[:, None, None]

    def probe(rows: list[int], multiple: int) -> Queries[None]:
        nonlocal lowest
        offsets = signs * (multiple * scales[rows, None] * steps[rows])
        placed = place((point + offsets).reshape(-1, len(point)))
        values = (yield Query(placed)).values
        if values[best := int(values.argmin())] < lowest.value:
            lowest = Probe(placed[best], values.item(best), rows[best % len(rows)])
        sides = slice(2 * multiple - 2, 2 * multiple)
        points[sides, rows] = placed.reshape(offsets.shape)
        rises[sides, rows] = np.where(values < UNUSABLE, values - value, np.inf).reshape(
            len(signs), -1
        )

    rows = list(range(count))
    for _ in range(_RESIZINGS):
        scales[rows] = [searches[row].scale for row in rows]
        yield from probe(rows, 1)
        rows = [
            row
            for row, (ahead, behind) in zip(rows, rises[:2, rows].T.tolist(), strict=True)
            if searches[row].goes_on(ahead, behind, noise, tight)
        ]
        if not rows:
            break
    yield from probe(list(range(count)), 2)
    abrupt = np.array([each.abrupt for each in searches])
    abrupt[rows] = True
    return Stencil(steps * scales[:, None], points, rises, noise, lowest, abrupt, scales <= least)


@dataclass(slots=True)
class _LengthSearch:
    """Extrapolates as for a parabola, and bisects once a length is bracketed."""

    scale: float
    least: float
    most: float
    too_short: float = 0.0
    too_long: float = math.inf
    leap: float = 4.0
    abrupt: bool = False

    def goes_on(self, ahead: float, behind: float, noise: Noise, tight: bool) -> bool:
        bend, clear = abs(ahead + behind), noise.clear
        if self.abrupt or min(ahead, behind) < -_PLAINLY_DOWNHILL * clear:
            return False
        if bend < clear and self.scale < self.most:
            self.too_short = self.scale
        elif (bend == math.inf or (tight and bend > 16 * clear)) and self.scale > self.least:
            self.too_long = self.scale
        else:
            return False
        if self.too_long <= 2 * self.too_short:
            self.abrupt, was_short = True, self.scale == self.too_short
            self.scale = self.too_long
            return was_short
        self.leap = min(self.leap**2, 1e8)
        if self.too_short and self.too_long < math.inf:
            scale = math.sqrt(self.too_short) * math.sqrt(self.too_long)
        elif bend == math.inf:
            scale = self.scale / self.leap
        elif bend > clear:  # A kink needs the first power, and has had its chance as a bowl.
            scale = self.scale * (4 * clear / bend) ** (0.5 if self.leap <= 16 else 1)
        else:
            scale = self.scale * (math.sqrt(4 * clear / bend) if bend > noise.slack else self.leap)
        self.scale = min(max(scale, self.least), self.most)
        return True
