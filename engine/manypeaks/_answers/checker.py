"""Which candidates are checked, and when. The checks go on beside the search."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from manypeaks._answers.archive import CheckedArchive
from manypeaks._answers.formula_tests import is_bounded_near, is_refuted_root
from manypeaks._answers.gauss_newton import gauss_newton
from manypeaks._answers.minimum import check_minimum, drains_to
from manypeaks._answers.noise import least_noise
from manypeaks._answers.optimum import NOT_ISOLATED, UNCHECKED, Optimum
from manypeaks._answers.restricted import Restricted
from manypeaks._answers.root import check_root
from manypeaks._answers.seam import within_one_period
from manypeaks._answers.shelf import is_shelf
from manypeaks._answers.value_scale import ValueScale
from manypeaks._arrays import Bools, Floats, Ints
from manypeaks._ask_tell import Queries
from manypeaks._local import counted, queried_together
from manypeaks._methods import CheckedOptimum, Effort, Task
from manypeaks._problems import Objective

Urgency = Literal["settled", "needed", "spare"]
"""Candidates that the method has kept a while; all that could be rows; and the runners-up too."""

PENDING, REJECTED = -1, -2
"""A candidate's outcome, unless that is a row of the archive."""

_AGE = 0.8
"""A candidate has settled if it was offered before this share of the search so far."""
_EARLY_SHARE = 0.1
"""Of the evaluations, for checking a new best that a better one may yet make useless."""
_TIE_BAND, _RUNNER_UP_BAND = 100, 1e-2
"""How far above the best a candidate may still tie: in tolerances if it has converged, and in the
function's scale if it may not have. Wider checks more, and misses fewer."""
_MOST_FAILURES = 16
"""Once so many candidates in order of value have proved unwanted, the rest are passed over."""
_COST_OF_A_FAILURE = 500
"""A costly check that brought nothing new counts once for every so many evaluations."""
_MOST_FOR_ONE, _ENOUGH_FOR_ONE = 0.2, 4000
"""A check is given up past this share of the budget, and so many evaluations for each variable."""
_NEARBY = 1e-2
"""Of the ranges. A candidate this close to a checked optimum gets a hill-valley test first."""
_SAME_VALLEY = 0.1
"""Likewise for the costlier test along a curved valley."""
_MOST_NOISE = 1e-5
_AT_ONCE = 32


@dataclass(frozen=True, eq=False)
class Offer:
    """A method's usable candidates, best first, in the user's units."""

    points: Floats
    values: Floats
    hits: Ints
    converged: Bools

    @cached_property
    def keys(self) -> list[bytes]:
        return [point.tobytes() for point in self.points]


@dataclass(slots=True)
class _Record:
    first_seen: Effort
    outcome: int = PENDING
    cost: int = 0


class Checker:
    def __init__(
        self,
        task: Task,
        objective: Objective,
        scale: ValueScale,
        tol: float | None,
        *,
        method_polishes: bool,
    ) -> None:
        assert task.domain is not None
        assert task.checked is not None
        self.archive = CheckedArchive(task.domain, tol, task.seeks_roots)
        self.shelves: set[int] = set()
        """Rows that were found to drain to a later, lower one."""
        self.unfinished: list[Optimum] = []
        """Where checks were given up."""
        self.rejections = 0
        self.noise = 0.0
        """If not zero, about the size of a noise that hid the function's shape."""
        self._task, self._domain, self._checked = task, task.domain, task.checked
        self._scale, self._tol, self._method_polishes = scale, tol, method_polishes
        self._objective = objective
        self._rng = task.rng.spawn(1)[0]
        self.restricted: Restricted | None = None
        if objective.is_restricted:
            is_known_set = self.archive.has_sampled
            self.restricted = Restricted(
                objective, task.domain, self._rng, tol or 0.0, is_known_set
            )
        self._records: dict[bytes, _Record] = {}
        self._offered: list[_Record] = []
        self._shelf_tests: dict[int, int] = {}
        self._costs: list[int] = []
        self._early_cost = 0

    def look(self, offer: Offer) -> None:
        """Take the method's present candidates in place of its earlier ones."""
        now, keys = self._task.effort, offer.keys
        outcomes = self.outcomes(offer)
        self._offer = offer
        self._offered = [self._records.get(key) or _Record(now) for key in keys]
        self._records = {
            key: each for key, each in self._records.items() if each.outcome != PENDING
        }
        self._records |= dict(zip(keys, self._offered, strict=True))
        for record, outcome in zip(self._offered, outcomes.tolist(), strict=True):
            record.outcome = outcome
        self._count_hits()

    def _count_hits(self) -> None:
        from scipy.spatial import KDTree

        archive, outcomes = (
            self.archive,
            np.array([each.outcome for each in self._offered], np.int64),
        )
        is_wanted = archive.are_global() | self._task.keep_local
        is_wanted &= np.array([not each.note for each in archive.optima], np.bool_)
        if is_wanted.any():
            hits = archive.hits(outcomes, self._offer.hits)
            self._checked.least_hits = int(hits[is_wanted].min())
        if is_wanted.sum() > 1:
            unit = self._domain.scaled(archive.points[is_wanted])
            self._checked.least_gap = float(np.asarray(KDTree(unit).query(unit, 2)[0])[:, 1].min())

    def outcomes(self, offer: Offer) -> Ints:
        """What is known of each candidate. This changes nothing."""
        records = map(self._records.get, offer.keys)
        outcomes = np.array([each.outcome if each else PENDING for each in records], np.int64)
        rows = np.flatnonzero(outcomes == PENDING)
        if len(rows) and len(self.archive):
            near = self.archive.nearest(offer.points[rows])[0]
            is_covered = self.archive.covering(offer.points[rows], near)
            if not self._task.seeks_roots:
                floors = self.archive.values[near] - 16 * self.archive.margins[near]
                is_covered &= offer.values[rows] >= floors
            outcomes[rows[is_covered]] = near[is_covered]
        return outcomes

    @property
    def cost_of_one(self) -> float:
        """A generous guess at the evaluations that a check takes."""
        dimension = self._domain.dimension
        if self._domain.is_integer.all():
            return 2 + 3 * dimension
        guess = 60 + 4 * dimension if self._task.seeks_roots else 40 + 20 * dimension + dimension**2
        costs = self._costs[-_AT_ONCE:]
        return (
            1.3 * sum(costs) / len(costs) if costs else guess * (1 if self._method_polishes else 2)
        )

    def cost_of_needed(self) -> float:
        rows = self.due("needed")
        is_near = self.archive.nearest(self._offer.points[rows])[1] < _NEARBY / 100
        return 4 * int(is_near.sum()) + self.cost_of_one * max(1, int((~is_near).sum()))

    def due(self, urgency: Urgency) -> Ints:
        """Rows of the latest offer, best first."""
        outcomes = np.array([each.outcome for each in self._offered], np.int64)
        seen = np.array([each.first_seen.spent for each in self._offered], np.int64)
        is_settled = seen < _AGE * self._task.effort.spent
        is_due = self.could_be_rows(self._offer, outcomes, is_settled, spare=urgency == "spare")
        if urgency == "settled":
            is_due &= is_settled | self._offer.converged
            if not (self._task.keep_local or self._task.seeks_roots):
                is_due &= self._is_worth_checking_early() | self._offer.converged
        return np.flatnonzero(is_due)

    def could_be_rows(
        self, offer: Offer, outcomes: Ints, is_settled: Bools | bool, *, spare: bool = False
    ) -> Bools:
        task, scale, is_pending = self._task, self._scale, outcomes == PENDING
        if task.keep_local or not is_pending.any():
            return np.asarray(is_pending)
        tie = max(_TIE_BAND * scale.tolerance, 2 * (self._tol or 0))
        wide = max(tie, _RUNNER_UP_BAND * scale.scale)
        if spare:
            bands = np.array(wide if self._method_polishes and not task.seeks_roots else np.inf)
        else:
            bands = np.where(is_settled | self._method_polishes, tie, wide)
        is_wanted = np.append(self.archive.are_global(), [False, False])[outcomes]
        is_first = self._is_first_of_its_outcome(outcomes) & ~is_pending
        costs = np.array(
            [self._records[key].cost if key in self._records else 0 for key in offer.keys]
        )
        failures = np.cumsum(np.maximum(is_first, costs / _COST_OF_A_FAILURE))
        failures -= np.maximum.accumulate(np.where(is_wanted & is_first, failures, 0))
        is_close = (offer.values <= (0 if task.seeks_roots else scale.best_value) + bands) & (
            failures < _MOST_FAILURES
        )
        is_close[0] |= spare or not task.seeks_roots
        return np.asarray(is_pending & (is_close | offer.converged))

    def steps(self, urgency: Urgency) -> Queries[None]:
        """Check what is due, in waves, since each outcome bears on what else is worth it."""
        wave = 1 if urgency == "settled" and not len(self.archive) else _MOST_FAILURES // 2
        while len(rows := self.due(urgency)[:wave]):
            affordable = (self._task.budget - self._task.spent) / (3 * self.cost_of_one)
            width = int(min(max(affordable, 1), _AT_ONCE))
            yield from queried_together((self._check(row, urgency) for row in rows.tolist()), width)
            wave = min(2 * wave, 32 * _AT_ONCE)
        self._count_hits()
        if self._task.keep_local:
            yield from queried_together(map(self._test_shelf, range(len(self.archive))), _AT_ONCE)

    def has_work(self, urgency: Urgency) -> bool:
        rows = range(len(self.archive)) if self._task.keep_local else ()
        return bool(len(self.due(urgency))) or any(map(self._needs_shelf_test, rows))

    def _is_worth_checking_early(self) -> Bools:
        """One that ties with a checked best is a row. A new best may not stay the best."""
        best = self.archive.values.min(initial=np.inf)
        ties = np.abs(self._offer.values - best) <= max(self._scale.tolerance, self._tol or 0)
        has_room = self._early_cost + self.cost_of_one <= _EARLY_SHARE * self._task.spent
        return np.asarray(ties | has_room)

    @staticmethod
    def _is_first_of_its_outcome(outcomes: Ints) -> Bools:
        is_first = outcomes == REJECTED
        is_first[np.unique(outcomes, return_index=True)[1]] = True
        return np.asarray(is_first)

    def _check(self, row: int, urgency: Urgency) -> Queries[None]:
        record, archive = self._offered[row], self.archive
        point, value = self._offer.points[row], self._offer.values.item(row)
        best = archive.values.min(initial=np.inf)
        most = max(_MOST_FOR_ONE * self._task.budget, _ENOUGH_FOR_ONE * self._domain.dimension, 100)
        examine = self._examine_root if self._task.seeks_roots else self._examine_minimum
        optimum, cost = yield from counted(examine(point, value), most)
        record.cost = cost
        if isinstance(optimum, int):
            record.outcome = optimum
            return
        self._costs.append(cost)
        if optimum is not None and self._domain.is_periodic.any():
            optimum = yield from within_one_period(optimum, self._domain, self._task.seeks_roots)
        if optimum is not None and optimum.note == NOT_ISOLATED and self._is_lost_in_noise(optimum):
            optimum.note, self.noise = UNCHECKED, optimum.margin / 4
        if optimum is None or optimum.note == UNCHECKED:
            record.outcome, self.rejections = (
                REJECTED,
                self.rejections + (optimum is None and cost <= most),
            )
            self.unfinished += [optimum] if optimum else []
            self._early_cost += cost
            return
        record.outcome, is_new = yield from archive.merge(optimum)
        is_tie = abs(optimum.value - best) <= max(self._scale.tolerance, self._tol or 0)
        is_wanted = self._task.keep_local or archive.are_global()[record.outcome]
        self._early_cost += cost * (urgency == "settled" and not (is_new and is_tie and is_wanted))
        if is_new:
            self._tell_method(record, optimum, is_wanted)

    def _is_lost_in_noise(self, optimum: Optimum) -> bool:
        """Everything looks level once the noise rivals the function itself."""
        is_rounding = optimum.margin <= 1e3 * least_noise(optimum.value)
        return not is_rounding and optimum.margin > _MOST_NOISE * self._scale.scale > 0

    def _examine_root(self, point: Floats, _value: float) -> Queries[Optimum | int | None]:
        """A new optimum, the row of a known one, or None."""
        objective, domain = self._objective, self._domain
        if self.restricted is not None:
            root = yield from self.restricted.root(point)
            return None if root is None or is_refuted_root(root, objective, domain) else root
        reached = yield from gauss_newton(point, self._domain)
        if reached is None:
            return None
        if len(self.archive):
            rows = self.archive.nearest(reached.point[None])[0]
            if self.archive.covering(reached.point[None], rows)[0]:
                return int(rows[0])
        root = yield from check_root(
            reached, domain, objective, self._rng, self.archive.has_sampled
        )
        return None if root is None or is_refuted_root(root, objective, domain) else root

    def _examine_minimum(self, point: Floats, value: float) -> Queries[Optimum | int | None]:
        archive, domain = self.archive, self._domain
        if self.restricted is not None:
            best = archive.values.min(initial=np.inf) + self._scale.tolerance
            return (
                yield from self.restricted.minimum(
                    point, -np.inf if self._task.keep_local else best
                )
            )
        if len(archive):
            rows, distances = archive.nearest(point[None])
            row, known = int(rows[0]), archive.optima[rows[0]]
            if value >= known.value - known.margin and known.note != NOT_ISOLATED:
                if archive.covering(point[None], rows)[0]:
                    return row
                if distances[0] < _NEARBY and (yield from archive.has_no_hill(point, value, row)):
                    return row
                is_in_reach = known.valley is not None and distances[0] < _SAME_VALLEY
                if is_in_reach and (yield from drains_to(known, point, value, domain, self._rng)):
                    return row
        steps = check_minimum(
            point,
            value,
            domain,
            self._rng,
            has_derivatives=self._task.has_derivatives,
            tol=self._tol or 0.0,
            is_bounded=lambda near: is_bounded_near(near, self._objective, domain),
            is_known_set=archive.has_sampled,
        )
        return (yield from steps)

    def _tell_method(self, record: _Record, optimum: Optimum, is_wanted: bool) -> None:
        checked, is_news = self._checked, is_wanted and not optimum.note
        if optimum.note == NOT_ISOLATED and self.archive.is_new_set(record.outcome):
            checked.sets.append((optimum.value, optimum.is_level))
            is_news = is_wanted
        elif is_news:
            checked.optima.append(CheckedOptimum(optimum.point, optimum.value, optimum.extent))
        checked.unbounded = self.archive.has_pole
        if is_news:
            checked.last_find = max(checked.last_find, record.first_seen)

    def _needs_shelf_test(self, row: int) -> bool:
        optimum = self.archive.optima[row]
        if not optimum.is_level or row in self.shelves:
            return False
        lower = int((self.archive.values < optimum.value - 4 * optimum.margin).sum())
        return lower > 2 * self._shelf_tests.get(row, 0)

    def _test_shelf(self, row: int) -> Queries[None]:
        if self._needs_shelf_test(row):
            archive, optimum = self.archive, self.archive.optima[row]
            lower = archive.points[archive.values < optimum.value - 4 * optimum.margin]
            if (yield from is_shelf(optimum, lower, self._domain.spans)):
                self.shelves.add(row)
            self._shelf_tests[row] = len(lower)

    def untested_shelves(self) -> list[int]:
        rows = range(len(self.archive)) if self._task.keep_local else ()
        return [row for row in rows if row not in self._shelf_tests and self._needs_shelf_test(row)]
