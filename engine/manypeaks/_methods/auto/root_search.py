"""The search for roots: Levenberg-Marquardt descents from starts at every scale."""

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Queries
from manypeaks._local import (
    DEFLATED,
    UNDERFLOW,
    Arrived,
    Domain,
    LevenbergMarquardt,
    allowed,
    distance_table,
)
from manypeaks._methods.auto.edges import starts_by_edges
from manypeaks._methods.auto.specialist import Specialist
from manypeaks._methods.auto.state import SearchState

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


class RootSearch(Specialist):
    name = "Newton's method"
    share = 20
    """Less helps where residuals have no useful slope, and slows the rest."""

    def __init__(self, state: SearchState, domain: Domain) -> None:
        super().__init__(state, domain)
        self._spread = self._ends.points
        self._queued: list[tuple[Floats, Floats]] = []

    def steps(self) -> Queries[None]:
        state, task, domain = self._state, self._task, self._domain
        cost = 1 if task.has_derivatives else domain.dimension + 1
        most = min(_WIDTH, max(4, 20_000 // domain.dimension**2))
        if not task.is_formula:  # A model that may be dear should show its first roots early.
            most = min(most, _WIDTH_A_VARIABLE * domain.dimension)
        width = next_edges = int(np.clip(task.budget // (_DESCENTS_A_BUDGET * cost), 2, most))
        descents = LevenbergMarquardt(domain, width)
        is_narrow = width <= _NARROW and not task.is_formula
        while True:
            if not is_narrow and state.searches > next_edges:
                next_edges = _EDGES_AGAIN * state.searches
                self._queued += yield from starts_by_edges(state, domain)
            if count := len(descents.vacant):
                is_opening = is_narrow and len(self._spread) < _SPREAD * domain.dimension
                descents.start(*(self._spread_starts if is_opening else self._starts)(count))
            self._record((yield from descents.iterate()))
            state.searches += len(descents.vacant)
            places, values = domain.to_unit(descents.points), descents.values.copy()
            state.active.show_each("Newton", places, values, descents.vacant)

    def _spread_starts(self, count: int) -> tuple[Floats, Floats, Floats]:
        """Each is the farthest of some random points from the earlier starts and their ends."""
        domain = self._domain
        for _ in range(count):
            offered = 0.05 + 0.9 * self._state.rng.random((10, domain.dimension))
            offered = self._state.stretched(offered)
            taken = np.vstack([self._spread, domain.to_unit(self._ends.points)])
            room = distance_table(offered, taken).min(axis=1, initial=np.inf)
            self._spread = np.vstack([self._spread, offered[room.argmax()]])
        points = domain.from_unit(self._spread[-count:])
        return points, domain.lengths(points) / 2, np.array(np.inf)

    def _starts(self, count: int) -> tuple[Floats, Floats, Floats]:
        """With their lengths, and the roots that are deflated for each."""
        domain, rng, known = self._domain, self._state.rng, self._ends.points
        kinds = np.searchsorted(_KINDS, rng.random(count))
        shrinkage = 10 ** (-_DECADES * rng.random((count, domain.dimension)) ** _RARITY)
        shrinkage = np.where((kinds == _NEAR_ZERO)[:, None], shrinkage[:, :1], shrinkage)
        shrinkage[(kinds != _NEAR_ZERO) & (kinds != _NEAR_AXES)] = 1
        # Zero is often a root, and where it ends a domain no descent gets there.
        shrinkage[-1] *= bool(self._state.searches) or count <= _NARROW
        zero = domain.clip(np.zeros(domain.dimension))
        points = zero + (domain.from_unit(self._state.random_points(count)) - zero) * shrinkage
        lengths = domain.lengths(points) / 2 * shrinkage
        deflated = np.full((count, DEFLATED, domain.dimension), np.inf)
        if (boxes := self._task.progress.open_boxes) is not None:
            rows = np.flatnonzero((kinds == _ANYWHERE) & (rng.random(count) < _IN_OPEN_BOXES))
            low, high = np.array(boxes)[:, rng.integers(len(boxes[0]), size=len(rows))]
            points[rows] = low + (high - low) * rng.random(low.shape)
            lengths[rows] = high - low + 1e-9 * np.abs(high)
        if len(known) and len(rows := np.flatnonzero(kinds == _BESIDE)):
            centres = known[rng.integers(len(known), size=len(rows))]
            lengths[rows] = self._lengths_beside(centres)
            points[rows] = centres + lengths[rows] * rng.standard_normal(centres.shape) / 2
            deflated[rows] = _nearest(centres, lengths[rows], known, rng)
        if len(known) > 1 and len(rows := np.flatnonzero(kinds == _RECOMBINED)):
            points[rows] = _recombined(known, len(rows), rng)
            lengths[rows] = np.minimum(np.ptp(known, axis=0) + np.abs(points[rows]), domain.spans)
        for row in range(min(len(self._queued), count // 2 + 1)):
            points[row], lengths[row], deflated[row] = *self._queued.pop(), np.inf
        mirrored = domain.clip(2 * domain.clip(points) - points)
        return mirrored, np.maximum(lengths, UNDERFLOW), deflated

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

    def _record(self, arrived: Arrived) -> None:
        if not len(arrived.values):
            return
        progress = self._task.progress
        arrived = arrived._replace(points=allowed(self._domain, arrived.points)[0])
        confirmed = len(progress.checked.optima if progress.checked else self._ends.values)
        most = _LEAST_KEPT + _KEPT_PER_OPTIMUM * confirmed
        most += progress.effort.spent // _SPENT_PER_KEPT
        for row in np.flatnonzero(~self._count_repeats(arrived.points, arrived.errors)).tolist():
            ends, (point, value, errors, is_regular) = self._ends, (each[row] for each in arrived)
            is_best = value < ends.values.min(initial=UNUSABLE) - progress.tolerance
            has_room = is_best or np.count_nonzero(ends.converged == is_regular) < most
            if not self._count_repeats(point[None], errors)[0] and has_room:
                self._add_end(point, value, is_regular)
                if is_regular:
                    self._state.note_find(self.name)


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
