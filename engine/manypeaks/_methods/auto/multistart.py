"""Newton-type descents from starts at every scale, for equations and for formulas."""

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Queries
from manypeaks._local import (
    DEFLATED,
    Domain,
    Ends,
    LevenbergMarquardt,
    Newton,
    PointSet,
    Starts,
    allowed,
    distance_table,
)
from manypeaks._methods.auto.edges import starts_by_edges
from manypeaks._methods.auto.state import SearchState

NEWTON = "Newton's method"

_WIDTH, _DESCENTS_A_BUDGET = 128, 400
"""Descents side by side, unless the budget is less than so many evaluations of a slope for each.
More share the interpreter's time, but the first root comes later."""
_WIDTH_A_VARIABLE = 16
_NARROW, _SPREAD = 4, 6
"""If the budget allows so few side by side, so many starts for each variable are spread first."""
_ANYWHERE, _NEAR_ZERO, _NEAR_AXES, _BESIDE, _RECOMBINED = range(5)
_KINDS = np.cumsum([0.25, 0.15, 0.1, 0.15])
"""Their shares of the starts. Those near zero serve wide bounds, and those near the axes serve
concentrations; the last two find roots that are crowded or symmetric."""
_IN_OPEN_BOXES = 0.8
"""Of the starts anywhere. The rest keep going should the proof's boxes be a poor sample."""
_RARITY = 2
"""The power by which starts at ever finer scales become rarer."""
_JITTER = 0.1
"""Of the gaps between known points. Without it, children share their parents' singularities."""
_EDGES_AGAIN = 3
"""Starts by the edges are added whenever the descents have grown by this factor."""
_MOST_COMPARED = 64
_DECADES = 16
"""How much nearer to zero a start may be."""
_DECADES_BESIDE = (-6, 1)
"""How far from a known point, over its size. Deflation carries a near start a long way further."""
_LEAST_KEPT, _KEPT_PER_OPTIMUM, _SPENT_PER_KEPT = 60, 4, 500
"""A curve or plateau of roots would fill the archive, so it may grow only with the isolated ones
that are confirmed, and slowly with time."""


class Multistart:
    """It has an archive of its own, as the unit cube cannot hold its digits."""

    def __init__(self, state: SearchState, domain: Domain) -> None:
        self.points: Floats = np.empty((0, domain.dimension))
        self.values: Floats = np.empty(0)
        self.hits = np.empty(0, np.int64)
        self.is_regular = np.empty(0, np.bool_)
        self.changes = 0
        self._state, self._domain, self._index = state, domain, PointSet()
        self._spread = self.points
        self._queued: list[tuple[Floats, Floats]] = []
        self._kept = [0, 0]
        """Of those with a regular and a singular derivative."""

    def steps(self) -> Queries[None]:
        task, domain = self._state.task, self._domain
        cost = 1 if task.has_derivatives else domain.dimension + 1
        most = min(
            _WIDTH if task.seeks_roots else _WIDTH // 2, max(4, 20_000 // domain.dimension**2)
        )
        if not task.is_formula:  # A model that may be dear should show its first roots early.
            most = min(most, _WIDTH_A_VARIABLE * domain.dimension)
        elif not task.seeks_roots:  # Wide batches would get few turns beside the other searches.
            most = min(most, _WIDTH_A_VARIABLE * max(domain.dimension - 1, 1))
        width = int(np.clip(task.budget // (_DESCENTS_A_BUDGET * cost), 2, most))
        descents = (LevenbergMarquardt if task.seeks_roots else Newton)(domain, width)
        is_narrow = width <= _NARROW and not task.is_formula
        next_edges = width
        while True:
            if task.seeks_roots and not is_narrow and self._state.searches > next_edges:
                next_edges = _EDGES_AGAIN * self._state.searches
                self._queued += yield from starts_by_edges(self._state, domain)
            if count := len(descents.vacant):
                is_opening = is_narrow and len(self._spread) < _SPREAD * domain.dimension
                descents.start(self._spread_starts(count) if is_opening else self._starts(count))
            self._record((yield from descents.iterate()))
            self._state.searches += len(descents.vacant)
            places, values = domain.to_unit(descents.points), descents.values.copy()
            self._state.active.show_each("Newton", places, values, descents.vacant)

    def _spread_starts(self, count: int) -> Starts:
        """Each is the farthest of some random points from the earlier starts and their ends."""
        domain = self._domain
        for _ in range(count):
            offered = 0.05 + 0.9 * self._state.rng.random((10, domain.dimension))
            offered = self._state.stretched(offered)
            taken = np.vstack([self._spread, domain.to_unit(self.points)])
            room = distance_table(offered, taken).min(axis=1, initial=np.inf)
            self._spread = np.vstack([self._spread, offered[room.argmax()]])
        points = domain.from_unit(self._spread[-count:])
        avoided = np.full((count, DEFLATED, domain.dimension), np.inf)
        return Starts(points, domain.lengths(points) / 2, avoided)

    def _starts(self, count: int) -> Starts:
        domain, rng = self._domain, self._state.rng
        kinds = np.searchsorted(_KINDS, rng.random(count))
        shrinkage = 10 ** (-_DECADES * rng.random((count, domain.dimension)) ** _RARITY)
        shrinkage = np.where((kinds == _NEAR_ZERO)[:, None], shrinkage[:, :1], shrinkage)
        shrinkage[(kinds != _NEAR_ZERO) & (kinds != _NEAR_AXES)] = 1
        if self._state.task.seeks_roots and not self._state.searches and count > 4:
            shrinkage[-1] = (
                0  # Zero is often a root, and where it ends a domain no descent gets there.
            )
        zero = domain.clip(np.zeros(domain.dimension))
        points = zero + (domain.from_unit(self._state.random_points(count)) - zero) * shrinkage
        lengths = domain.lengths(points) / 2 * shrinkage
        avoided = np.full((count, DEFLATED, domain.dimension), np.inf)
        if (boxes := self._state.task.progress.open_boxes) is not None:
            rows = np.flatnonzero((kinds == _ANYWHERE) & (rng.random(count) < _IN_OPEN_BOXES))
            low, high = np.array(boxes)[:, rng.integers(len(boxes[0]), size=len(rows))]
            points[rows] = low + (high - low) * rng.random(low.shape)
            lengths[rows] = high - low + 1e-9 * np.abs(high)
        if len(known := self._known()):
            if len(rows := np.flatnonzero(kinds == _BESIDE)):
                centres = known[rng.integers(len(known), size=len(rows))]
                lengths[rows] = self._lengths_beside(centres)
                points[rows] = centres + lengths[rows] * rng.standard_normal(centres.shape) / 2
                if self._state.task.seeks_roots:
                    avoided[rows] = _nearest(centres, lengths[rows], known, rng)
            if len(rows := np.flatnonzero(kinds == _RECOMBINED)) and len(known) > 1:
                points[rows] = _recombined(known, len(rows), rng)
                lengths[rows] = np.minimum(
                    np.ptp(known, axis=0) + np.abs(points[rows]), domain.spans
                )
        for row in range(min(len(self._queued), count // 2 + 1)):
            points[row], lengths[row], avoided[row] = *self._queued.pop(), np.inf
        inside = domain.clip(points)
        return Starts(domain.clip(2 * inside - points), np.maximum(lengths, 1e-300), avoided)

    def _lengths_beside(self, centres: Floats) -> Floats:
        """In proportion to each coordinate, or to the ranges, as either may be the natural unit."""
        spans, (coin, at_zero, nearness) = (
            self._domain.spans,
            self._state.rng.random((3, len(centres), 1)),
        )
        sizes = np.minimum(np.abs(centres), spans)
        shares = (sizes / spans).max(axis=1, keepdims=True)
        even = np.where(shares > 0, shares, 10 ** (-_DECADES * at_zero)) * spans
        sizes = np.where((sizes > 0) & (coin < 0.5), sizes, even)
        low, high = _DECADES_BESIDE
        decades = high + (low - high) * nearness**_RARITY
        return np.asarray(np.minimum(sizes * 10**decades, spans / 2))

    def _known(self) -> Floats:
        task = self._state.task
        if task.seeks_roots or task.keep_local or not len(self.values):
            return self.points
        return self.points[np.argsort(self.values)[: 2 * len(self._wanted()) + 4]]

    def _wanted(self) -> Floats:
        return np.extract(
            self.values <= self.values.min() + self._state.task.tolerance, self.values
        )

    def _record(self, ends: Ends) -> None:
        if not len(ends.values):
            return
        task, scaled = self._state.task, self._domain.scaled
        ends = ends._replace(points=allowed(self._domain, ends.points)[0])
        confirmed = len(task.progress.checked.optima) if task.progress.checked else len(self.values)
        most = (
            _LEAST_KEPT
            + _KEPT_PER_OPTIMUM * confirmed
            + task.progress.effort.spent // _SPENT_PER_KEPT
        )
        is_known = np.zeros(len(ends.values), np.bool_)
        if len(self.values):
            near = self._index.nearest(scaled(ends.points))[0]
            is_known[:] = (np.abs(self.points[near] - ends.points) <= ends.errors).all(axis=1)
            np.add.at(self.hits, near[is_known], 1)
        for point, value, errors, is_singular in zip(
            *(each[~is_known] for each in ends), strict=True
        ):
            is_same = (np.abs(self.points - point) <= errors).all(axis=1)
            is_best = value < self.values.min(initial=UNUSABLE) - task.tolerance
            if is_same.any():
                self.hits[is_same.argmax()] += 1
            elif (
                is_best
                or self._kept[int(is_singular)] < most
                or not (is_singular or task.seeks_roots)
            ):
                self._kept[int(is_singular)] += 1
                self._index.append(scaled(point))
                self.points, self.values = (
                    np.vstack([self.points, point]),
                    np.append(self.values, value),
                )
                self.hits = np.append(self.hits, 1)
                self.is_regular = np.append(self.is_regular, not is_singular)
                best = min(self._state.archive.best, self.values.min())
                if not is_singular and (
                    task.seeks_roots or task.keep_local or value <= best + task.tolerance
                ):
                    self._state.note_find(NEWTON)
        self.changes += 1


def _nearest(centres: Floats, lengths: Floats, known: Floats, rng: np.random.Generator) -> Floats:
    """Each centre itself, and the known roots nearest to it."""
    others = known[rng.permutation(len(known))[:_MOST_COMPARED]]
    gaps = np.square((others - centres[:, None]) / lengths[:, None]).sum(axis=2)
    gaps[gaps == 0] = np.inf
    rows = gaps.argsort(axis=1)[:, : min(DEFLATED - 1, len(others) - 1)]
    nearest = np.full((len(centres), DEFLATED, known.shape[1]), np.inf)
    nearest[:, 0], nearest[:, 1 : 1 + rows.shape[1]] = centres, others[rows]
    return nearest


def _recombined(known: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Crossovers, shifts by the gap between two, and swaps of two variables; each a little off."""
    first, second, third = known[rng.integers(len(known), size=(3, count))]
    kinds, rows = rng.random((count, 1)), np.arange(count)
    one, other = rng.integers(known.shape[1], size=(2, count))
    swapped = first.copy()
    swapped[rows, one], swapped[rows, other] = first[rows, other], first[rows, one]
    crossed = np.where(rng.random(first.shape) < 0.4, second, first)
    children = np.where(
        kinds < 0.4, crossed, np.where(kinds < 0.7, swapped, first + second - third)
    )
    return np.asarray(children + _JITTER * (second - third) * rng.standard_normal(first.shape))
