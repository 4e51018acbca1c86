"""The clean-up that serves every method: polish, reject what is no optimum, merge duplicates."""

import numpy as np

from manypeaks._answers import roots
from manypeaks._answers.findings import (
    CONFIRMED,
    NOT_ISOLATED,
    REJECTED,
    UNBOUNDED,
    UNCHECKED,
    Findings,
)
from manypeaks._arrays import Floats, Ints
from manypeaks._ask_tell import UNUSABLE, Steps
from manypeaks._local import PolishedMinimum, Polisher, together
from manypeaks._problems import Objective

MOST_SAMPLES = 20
"""How many points stand for one set of optima that are not isolated."""

_AT_ONCE = 16
_SAME_POINT = 1e-7
_NEARBY = 1e-4
_FRACTIONS = np.array([[0.23], [0.5], [0.81]])


def cost_per_optimum(dimension: int) -> int:
    """About how many evaluations it takes to confirm a smooth optimum that is already polished."""
    return 20 + 40 * dimension + min(dimension, 30) ** 2


class Cleanup:
    """Works through the candidates, best first. `findings` is right wherever the budget ends."""

    def __init__(self, found: Findings, polisher: Polisher, objective: Objective) -> None:
        self._found = found
        self._polisher = polisher
        self._objective = objective
        self._bottoms: dict[int, PolishedMinimum] = {}
        self._reconsidered: set[int] = set()

    def steps(self) -> Steps[None]:
        yield from together(map(self._examine, range(len(self._found))), _AT_ONCE)
        yield from together(map(self._reconsider, self._level_with_a_set(CONFIRMED)), _AT_ONCE)

    def findings(self) -> Findings:
        found = self._found.take(np.arange(len(self._found)))
        found.status[self._level_with_a_set(UNCHECKED)] = NOT_ISOLATED
        for row in set(self._level_with_a_set(CONFIRMED)) - self._reconsidered:
            if self._bottoms[row].soft is not None:
                found.status[row] = NOT_ISOLATED
        found.status[_unchecked_twins(found)] = REJECTED
        found = found.take(found.status != REJECTED).ranked()
        kept = ~np.isin(found.status, (NOT_ISOLATED, UNBOUNDED))
        poles = np.flatnonzero(found.status == UNBOUNDED)
        spread = np.flatnonzero(found.status == NOT_ISOLATED)
        gaps = np.diff(found.values[spread]) > 2 * found.margins[spread][1:]
        for rows in (poles, *np.split(spread, np.flatnonzero(gaps) + 1)):
            kept[rows[_spread_out(found.points[rows])]] = True
        return found.take(kept)

    def _level_with_a_set(self, status: int) -> list[int]:
        """The rows of this status that are as good as some optimum that is not isolated."""
        found = self._found
        level = np.zeros(len(found), np.bool_)
        for row in np.flatnonzero(found.status == NOT_ISOLATED):
            level |= np.abs(found.values - found.values[row]) <= found.margins[row]
        return np.flatnonzero(level & (found.status == status)).tolist()

    def _reconsider(self, row: int) -> Steps[None]:
        """The end of a line of optima looks isolated, unless one knows which way the line runs."""
        found, bottom = self._found, self._bottoms[row]
        offsets = found.points[found.status == NOT_ISOLATED] - bottom.point
        distances = np.linalg.norm(offsets, axis=1)
        for near in np.where(distances < 1e-3, 1e3 - distances, distances).argsort()[:3]:
            bottom.soft = offsets[near] / distances[near]
            if (yield from self._polisher.on_continuum(bottom)):
                found.status[row] = NOT_ISOLATED
                break
        self._reconsidered.add(row)

    def _examine(self, row: int) -> Steps[None]:
        found = self._found
        bottom = yield from self._polisher.polish(found.points[row], float(found.values[row]))
        is_root_search = self._objective.problem.goal == "roots"
        if is_root_search:
            bottom = yield from self._as_root(row, bottom)
        found.points[row], found.values[row] = bottom.point, bottom.value
        if not bottom.converged:
            # The lowest point known is worth reporting even if it cannot be confirmed.
            if is_root_search or bottom.value > found.values.min():
                found.status[row] = REJECTED
            return
        if (yield from self._is_shelf(bottom)) or (yield from self._merge(row, bottom)):
            found.status[row] = REJECTED
            return
        self._bottoms[row] = bottom
        found.status[row] = UNBOUNDED if bottom.unbounded else CONFIRMED
        if not bottom.unbounded:
            found.margins[row] = yield from self._margin(bottom)
            peers = (found.status == NOT_ISOLATED) & (
                np.abs(found.values - bottom.value) <= found.margins[row]
            )
            is_one_more = bottom.soft is not None and peers.sum() >= MOST_SAMPLES / 4
            if is_one_more or (yield from self._polisher.on_continuum(bottom)):
                found.status[row] = NOT_ISOLATED

    def _as_root(self, row: int, bottom: PolishedMinimum) -> Steps[PolishedMinimum]:
        """The bottom, confirmed only if it is a root."""
        for last in (False, True):
            distance, size = yield from roots.distance_to_root(
                bottom, self._polisher.region, self._objective
            )
            if last or not roots.ROOT_DISTANCE < distance < 1e-3:
                break
            bottom = yield from self._polisher.polish(bottom.point, bottom.value, rough=True)
        self._found.residuals[row] = size
        bottom.converged = distance <= roots.ROOT_DISTANCE
        if bottom.converged and bottom.flat:
            bottom.converged = not (yield from roots.is_underflow(bottom, self._polisher.rng))
        return bottom

    def _merge(self, row: int, bottom: PolishedMinimum) -> Steps[bool]:
        """Count the bottom as another hit of a known one, if no hill lies between them."""
        found, tried = self._found, set[int]()
        while True:
            known = np.fromiter(self._bottoms, np.int64)
            distances = np.linalg.norm(found.points[known] - bottom.point, axis=1)
            close = np.flatnonzero(distances < max(_NEARBY, min(4 * bottom.blur, 0.03)))
            waiting = [
                each for each in close[np.argsort(distances[close])[:3]] if each not in tried
            ]
            if not waiting:
                return False
            tried.add(waiting[0])
            twin = int(known[waiting[0]])
            other = self._bottoms[twin]
            same = distances[waiting[0]] < _SAME_POINT or (other.unbounded and bottom.unbounded)
            if not same:
                line = bottom.point + _FRACTIONS * (other.point - bottom.point)
                values = yield self._polisher.region.pull_in(line)
                same = values.max() <= max(bottom.value, other.value) + bottom.slack + other.slack
            if same:
                found.hits[twin] += found.hits[row]
                if bottom.value < found.values[twin]:
                    for column in (found.points, found.values, found.residuals):
                        column[twin] = column[row]
                return True

    def _is_shelf(self, bottom: PolishedMinimum) -> Steps[bool]:
        """Whether level ground drains, somewhere on the way to a better optimum, with no rise."""
        found = self._found
        better = np.flatnonzero(found.values < bottom.value - bottom.slack)
        if not (bottom.flat and len(better)):
            return False
        distances = np.linalg.norm(found.points[better] - bottom.point, axis=1)
        ends = found.points[better[np.argsort(distances)[:4]]]
        fractions = np.linspace(0, 1, 33)[1:, None, None]
        lines = (bottom.point + fractions * (ends - bottom.point)).reshape(-1, len(bottom.point))
        rises = (yield self._polisher.region.pull_in(lines)).reshape(32, -1) - bottom.value
        first = (np.abs(rises) > bottom.slack).argmax(axis=0)
        return bool((rises[first, np.arange(len(ends))] < -bottom.slack).any())

    def _margin(self, bottom: PolishedMinimum) -> Steps[float]:
        """A tenth of what a step of 1e-5 of the range costs: too little to matter to anyone."""
        region = self._polisher.region
        if not region.dimension:
            return 0.0
        values = yield region.pull_in(bottom.point + 1e-5 * np.vstack([region.axes, -region.axes]))
        rise = float(values.max(initial=bottom.value, where=values < UNUSABLE)) - bottom.value
        return max(bottom.slack, min(rise / 10, 1e-7 * self._polisher.scale))


def _unchecked_twins(found: Findings) -> Ints:
    """Rows whose check the budget cut short, right beside a confirmed optimum of their value."""
    from scipy.spatial import KDTree

    rows, sure = (np.flatnonzero(found.status == each) for each in (UNCHECKED, CONFIRMED))
    if not (len(rows) and len(sure)):
        return rows[:0]
    gaps, near = KDTree(found.points[sure]).query(found.points[rows], distance_upper_bound=_NEARBY)
    rows, twins = rows[np.isfinite(gaps)], sure[np.asarray(near)[np.isfinite(gaps)]]
    return rows[~(found.values[rows] < found.values[twins] - found.margins[twins])]


def _spread_out(points: Floats) -> Ints:
    """Up to MOST_SAMPLES rows: the first, then always the one farthest from those chosen."""
    chosen: list[int] = []
    distances = np.full(len(points), np.inf)
    while len(chosen) < min(len(points), MOST_SAMPLES):
        chosen.append(int(distances.argmax()))
        distances = np.minimum(distances, np.linalg.norm(points - points[chosen[-1]], axis=1))
    return np.array(chosen, np.int64)
