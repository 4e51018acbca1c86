"""Finite differences whose steps are fitted to the function, and the noise that limits them.

No one step suits every function: a short one measures rounding, and a long one the next basin. So
each is searched for, until the change over it is a set multiple of the noise (Gill, Murray,
Saunders and Wright, 1983). The noise of a user's code is what a polynomial leaves over of the
values on a short line (Moré and Wild, 2011).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from manypeaks._arrays import Floats, Ints
from manypeaks._ask_tell import UNUSABLE, Queries, Query
from manypeaks._local.domain import UNDERFLOW, Domain

CLEAR = 1000
"""In noises. A change of this size shows the function's shape to within a few percent."""
FLOATS = 8
"""A point is only known to so many floats, and a shorter step would be turned by rounding."""

Place = Callable[[Floats], Floats]
"""Takes points to allowed ones nearby."""
Measure = Callable[[Floats], Queries[Floats]]
"""Gives a number for each point, which is not finite where it is undefined."""

_NEAR_ENOUGH, _RESIZINGS = 4, 16
"""A change within this factor of the one sought will do; and how often a step is resized."""
_LINE = 1 + np.sqrt([1, 1.28, 1.72, 2.02, 2.66, 3.2, 3.61, 4.45, 5.03, 5.77]) / 14 - 1 / 14
"""Places a tenth of their distance apart in all, with no common measure, so that they do not fall
in step with the rounding. Over so short a line a smooth function is all but a polynomial."""
_POWERS = np.vander(20 * (_LINE - _LINE.mean()), 6)
_LEFT_OVER = np.eye(len(_LINE)) - _POWERS @ np.linalg.pinv(_POWERS)
_NOISE_PER_LEFT_OVER = 2
"""The norm of what is left over, with its four degrees of freedom, is two standard deviations."""
_LEVELS = 8
_FIRST_PROBE = 1e-9
"""Of a variable's size. It is only where the search for the line's distance starts."""
_PARABOLA = 0.15
"""The share by which a rise may differ from a parabola's."""
_KINK = 3
"""Doubling a step multiplies the bend by 2 at a kink, by 4 in a bowl, by 16 in a quartic."""
_PLAINLY_DOWNHILL = 1e6
"""A step that falls by so many times the bend that is sought need not be made longer."""


def values_at(points: Floats) -> Queries[Floats]:
    values = (yield Query(points)).values
    return np.where(values < UNUSABLE, values, np.inf)


def fitted_lengths(
    change: Callable[[Floats, Ints], Queries[Floats]],
    target: float,
    least: Floats,
    most: Floats,
    *,
    may_shorten: bool = True,
) -> Queries[Floats]:
    """Multiples of some steps, over each of which the change is about the target.

    `change` is given multiples, and the rows of their steps. It guesses as for a parabola, and
    bisects once a length is bracketed. At a jump it ends on the far side.
    """
    lengths, rows = np.clip(1.0, least, np.maximum(most, least)), np.arange(len(least))
    short, long = np.zeros(len(rows)), np.full(len(rows), np.inf)
    for attempt in range(_RESIZINGS):
        tried = lengths[rows]
        ratios = np.fmin((yield from change(tried, rows)) / target, np.inf)
        is_short = (ratios < 1 / _NEAR_ENOUGH) & (tried < most[rows])
        most_ratio = np.where(may_shorten | (short[rows] > 0), _NEAR_ENOUGH, UNUSABLE)
        is_long = (ratios > most_ratio) & (tried > least[rows])
        is_open = is_short | (is_long & (tried > 1.5 * short[rows]))
        if not is_open.any() or attempt == _RESIZINGS - 1:
            break
        short[rows[is_short]], long[rows[is_long]] = tried[is_short], tried[is_long]
        rows, tried, ratios = rows[is_open], tried[is_open], ratios[is_open]
        leap = 30.0 ** (1 + attempt)
        factors = np.where(ratios > 1, ratios ** -min(0.5 + attempt / 4, 1), ratios**-0.5)
        factors = np.where(ratios == np.inf, 1 / leap, np.minimum(factors, leap))
        low, high = short[rows], long[rows]
        middle = np.where(high < 1.5 * low, high, np.sqrt(low) * np.sqrt(high))
        guesses = np.where((low > 0) & (high < np.inf), middle, tried * factors)
        lengths[rows] = np.maximum(np.minimum(guesses, most[rows]), least[rows])
    return np.asarray(lengths)


def limits_of(steps: Floats, point: Floats, domain: Domain) -> tuple[Floats, Floats]:
    """The least and the greatest multiple of each step that is worth probing."""
    sizes = np.abs(steps)
    least = (FLOATS * domain.resolution(point) / sizes).min(axis=1)
    return least, (domain.lengths(point) / 4 / sizes).min(axis=1)


@dataclass
class Stencil:
    value: float
    steps: Floats
    """(K, D)."""
    points: Floats
    """(2, sides, K, D): at one and at two steps; ahead, and behind unless it is one-sided."""
    rises: Floats
    """(2, sides, K), infinite where the function is undefined."""

    @property
    def bends(self) -> Floats:
        return np.asarray(self.rises[0].sum(axis=0))

    @property
    def slopes(self) -> Floats:
        """Central differences: of fourth order, unless the bottom is flatter than a parabola."""
        near, far = (self.rises[:, 0] - self.rises[:, 1]) / 2
        return np.asarray(near + np.where(np.abs(self.growth - 4) < 1, (near - far / 2) / 3, 0))

    @property
    def growth(self) -> Floats:
        return np.asarray(self.rises[1].sum(axis=0) / self.bends)

    def is_kinked(self, noise: float) -> bool:
        is_kink = (np.abs(self.bends) > CLEAR / 16 * noise) & (self.growth < _KINK)
        return bool(is_kink.any() or np.isinf(self.rises).any())

    def is_parabola(self, noise: float) -> bool:
        """Whether every step bends clearly, and twice as far out the same parabola still fits."""
        tilts = np.outer([1, -1], self.rises[0, 0] - self.rises[0, 1])
        misfits = np.abs((self.rises[1] - tilts) / (2 * self.bends) - 1)
        return bool((misfits < _PARABOLA).all() and (self.bends > CLEAR / 16 * noise).all())

    def lowest(self) -> tuple[Floats, float]:
        if not self.rises.size:
            return self.steps, np.inf
        points = self.points.reshape(-1, self.steps.shape[1])
        return points[self.rises.argmin()], self.value + float(self.rises.min())

    def noise(self) -> float:
        """From the fourth differences, which a parabola and a cubic lack."""
        fourth = self.rises[1].sum(axis=0) - 4 * self.bends
        return float(np.abs(fourth).max(initial=0)) / 8


def take_stencil(
    point: Floats,
    value: float,
    steps: Floats,
    target: float,
    domain: Domain,
    place: Place,
    *,
    may_shorten: bool = True,
    one_sided: bool = False,
) -> Queries[Stencil]:
    """Each step is resized until its second difference, or its one rise, is about the target."""
    signs = np.array([1.0] if one_sided else [1.0, -1.0])[:, None, None]
    points = np.empty((2, len(signs), *steps.shape))
    rises = np.empty(points.shape[:3])

    def probe(lengths: Floats, rows: Ints, ring: int = 0) -> Queries[Floats]:
        offsets = signs * (lengths[:, None] * steps[rows])
        placed = place((point + offsets).reshape(-1, len(point)))
        changes = (yield from values_at(placed)).reshape(len(signs), -1) - value
        points[ring][:, rows], rises[ring][:, rows] = placed.reshape(offsets.shape), changes
        falls = -changes.min(axis=0) / _PLAINLY_DOWNHILL
        return np.asarray(np.maximum(np.abs(changes.sum(axis=0)), falls))

    if len(steps):
        limits = limits_of(steps, point, domain)
        lengths = yield from fitted_lengths(probe, target, *limits, may_shorten=may_shorten)
        yield from probe(2 * lengths, np.arange(len(steps)), 1)
        steps = steps * lengths[:, None]
    return Stencil(value, steps, points, rises)


def noise_near(
    measure: Measure,
    point: Floats,
    levels: tuple[float, float],
    units: Floats,
    domain: Domain,
    rng: np.random.Generator,
) -> Queries[float]:
    """The noise of a measure that is about zero at the point; or 0 if it is below the first level.

    A level is the noise if, where the measure has risen clear of it, a short line scatters as much.
    That line crosses about a hundred steps of rounding, cancellation, single precision or printed
    digits. The second level is tried first, and then whatever the line shows. A jump, a pole and a
    tail have no such level, since the measure never rises so far above them.
    """
    (least, level), size, change, has_turned = levels, domain.size(point), np.zeros(1), False
    signs = np.where(rng.random(len(point)) < 0.5, -1.0, 1.0)
    signs[point - domain.low < size / 4], signs[domain.high - point < size / 4] = 1, -1
    way = signs * rng.uniform(0.5, 1, len(point)) * units * _FIRST_PROBE

    def change_at(lengths: Floats, _rows: Ints) -> Queries[Floats]:
        change[:] = np.abs((yield from measure(point + lengths[:, None] * way)))
        return change

    for _ in range(_LEVELS * units.any()):
        limits = (
            limits_of(way[None], point, domain)[0],
            np.min(size / 2 / np.abs(way), keepdims=True),
        )
        way = way * (yield from fitted_lengths(change_at, CLEAR * level, *limits))
        lines = yield from measure(point + np.outer([_LINE, _LINE * _LINE[-1]], way))
        left_over = (lines.reshape(2, -1) - lines[0]) @ _LEFT_OVER
        # A pole or a jump may cross one line, but noise shows on both.
        noise = _NOISE_PER_LEFT_OVER * float(np.hypot.reduce(left_over, axis=1).min())
        if not np.isfinite(noise) or _NEAR_ENOUGH**2 * change[0] < CLEAR * level:
            way, has_turned = -way, not has_turned
            if not has_turned:  # Both sides are undefined, or rise too little.
                break
        elif not noise or change[0] > _NEAR_ENOUGH**2 * CLEAR * level:  # It is one step of a stair.
            level = change.item(0)
        elif level / _NEAR_ENOUGH**2 < noise < _NEAR_ENOUGH * level:
            return noise
        elif (level := noise) < least:
            break
    return 0.0


def is_noise(
    measure: Measure, point: Floats, level: float, domain: Domain, rng: np.random.Generator
) -> Queries[bool]:
    """Whether a value of this size, at this point, is only an error in computing zero."""
    for units in (domain.magnitude(point), domain.size(point)):  # They differ only near zero.
        units = units * ~domain.is_integer
        if level <= 4 * (
            yield from noise_near(measure, point, (level / 4, level), units, domain, rng)
        ):
            return True
    return False


def forward_jacobian(
    residuals_at: Measure, point: Floats, residuals: Floats, widths: Floats, domain: Domain
) -> Queries[Floats]:
    """A step that changes nothing is widened, and one into undefined values is turned round."""
    steps = np.where(domain.high - point < point - domain.low, -widths, widths)
    jacobian = np.zeros((len(residuals), len(point)))
    columns, was_zero = np.flatnonzero(~domain.is_integer), np.zeros(len(point), np.bool_)
    for attempt in range(_RESIZINGS):
        if not len(columns):
            break
        probes = domain.clip(point + np.diag(steps)[columns])
        changes = (yield from residuals_at(probes)) - residuals
        slopes = changes / (probes - point).sum(axis=1)[:, None]
        is_defined = np.isfinite(slopes).all(axis=1)
        jacobian[:, columns[is_defined]] = slopes[is_defined].T
        is_zero = is_defined & (np.abs(changes) < UNDERFLOW).all(axis=1)
        # The first step that changes anything crosses only one step of rounding, so it grows again.
        widens = (is_zero | was_zero[columns]) & (CLEAR * np.abs(steps) < domain.spans)[columns]
        turns = ~is_defined & (attempt < 3)
        was_zero[columns] = is_zero
        steps[columns] *= np.where(turns, -1 / 10**attempt, 100)
        columns = columns[widens | turns]
    return jacobian
