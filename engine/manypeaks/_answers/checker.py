"""Which candidates are checked, and when. The checks go on beside the search."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from manypeaks._answers.archive import CheckedArchive
from manypeaks._answers.examiner import PENDING, REJECTED, Examiner
from manypeaks._answers.optimum import NOT_ISOLATED, UNCHECKED, Optimum
from manypeaks._answers.shelf import is_shelf
from manypeaks._answers.ties import are_ties_believed, check_ties
from manypeaks._answers.value_scale import ValueScale
from manypeaks._arrays import Bools, Floats, Ints
from manypeaks._ask_tell import Queries
from manypeaks._local import counted, queried_together
from manypeaks._methods import CheckedOptimum, Effort, Task
from manypeaks._problems import Objective

Urgency = Literal["settled", "needed", "spare"]
"""Candidates that the method has kept a while; all that could be rows; and the runners-up too."""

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
_MOST_FOR_AN_EARLY_ONE = 20_000
"""Past this the search is likely to get there sooner than the check."""
_ALL_BUT_KNOWN = 1e-4
"""Of the ranges. So near to a checked optimum, a hill-valley test is all that a candidate costs."""
_NOISE_BAND = 6
"""In noises: how far above the best a noisy candidate may still tie."""
_POLISH_SHARE, _POLISH_SHARE_FOR_FORMULAS = 0.1, 0.5
"""Of the budget. If full checks would take more, candidates are checked by their ties."""
_MOST_TIES = 4096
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
    is_waiting: bool = False
    """An early check did not settle it, and more is spent only once it is needed."""
    has_failed_tie: bool = False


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
        self.examiner = Examiner(
            task, objective, scale, self.archive, method_polishes=method_polishes
        )
        self._task, self._domain, self._checked = task, task.domain, task.checked
        self._scale, self._tol, self._method_polishes = scale, tol, method_polishes
        self._records: dict[bytes, _Record] = {}
        self._offered: list[_Record] = []
        self._shelf_tests: dict[int, int] = {}
        self._costs: list[int] = []
        self._early_cost = self._total_cost = 0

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
            if not (self._task.seeks_roots or self._task.is_averaging):
                floors = self.archive.values[near] - 16 * self.archive.margins[near]
                is_covered &= offer.values[rows] >= floors
            outcomes[rows[is_covered]] = near[is_covered]
        return outcomes

    @property
    def cost_of_one(self) -> float:
        """A generous guess at the evaluations that a check takes."""
        costs, guess = self._costs[-_AT_ONCE:], self.examiner.guessed_cost
        if self._domain.is_integer.all() or self.examiner.is_coarse or not costs:
            return guess
        return 1.3 * sum(costs) / len(costs)

    @property
    def _tie(self) -> float:
        return max(self._scale.tolerance, self._tol or 0, 3 * self._task.noise)

    def cost_of_needed(self) -> float:
        rows = self.due("needed")
        ties = self._ties_among(rows)
        rows = np.setdiff1d(rows, ties)
        is_near = self.archive.nearest(self._offer.points[rows])[1] < _ALL_BUT_KNOWN
        count = max(int((~is_near).sum()), 0 if self.examiner.is_coarse else 1)
        return 2 * len(ties) + 4 * int(is_near.sum()) + self.cost_of_one * count

    def due(self, urgency: Urgency) -> Ints:
        """Rows of the latest offer, best first."""
        outcomes = np.array([each.outcome for each in self._offered], np.int64)
        seen = np.array([each.first_seen.spent for each in self._offered], np.int64)
        is_settled = seen < _AGE * self._task.effort.spent
        is_due = self.could_be_rows(self._offer, outcomes, is_settled, spare=urgency == "spare")
        if urgency == "settled":
            is_due &= np.array([not each.is_waiting for each in self._offered], np.bool_)
        if urgency == "settled" and not self.examiner.is_coarse:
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
        lowest = 0 if task.seeks_roots else scale.best_value
        if task.is_averaging:  # The best value seen is only the luckiest.
            lowest = self.archive.values.min(
                initial=np.inf if len(self.archive) else offer.values[0]
            )
            bands = np.array(max(wide, _NOISE_BAND * task.noise))
        elif self.examiner.is_coarse:
            bands = np.array(wide)
        elif spare:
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
        is_close = (offer.values <= lowest + bands) & (failures < _MOST_FAILURES)
        is_close[0] |= spare or not task.seeks_roots
        return np.asarray(is_pending & (is_close | offer.converged))

    def steps(self, urgency: Urgency) -> Queries[None]:
        """Check what is due, in waves, since each outcome bears on what else is worth it."""
        wave = 1 if urgency == "settled" and not len(self.archive) else _MOST_FAILURES // 2
        if self._must_repeat:
            yield from self.examiner.repeat_best()
        while len(rows := self.due(urgency)):
            room = self._task.budget - self._task.spent
            if len(ties := self._ties_among(rows)[: min(room, _MOST_TIES)]):
                yield from self._check_ties(ties)
                continue
            # Candidates in one noisy basin lie far apart, and only its row shows that they are one.
            most = 1 if self._task.is_averaging else _AT_ONCE
            width = int(min(max(room / (3 * self.cost_of_one), 1), most))
            checks = (self._check(row, urgency) for row in rows[:wave].tolist())
            yield from queried_together(checks, width)
            wave = min(2 * wave, 32 * _AT_ONCE)
        self._count_hits()
        if self._task.keep_local:
            yield from queried_together(map(self._test_shelf, range(len(self.archive))), _AT_ONCE)

    def has_work(self, urgency: Urgency) -> bool:
        rows = range(len(self.archive)) if self._task.keep_local else ()
        is_due = self._must_repeat or bool(len(self.due(urgency)))
        return is_due or any(map(self._needs_shelf_test, rows))

    @property
    def _must_repeat(self) -> bool:
        return not self.examiner.has_repeated and self._scale.best_point is not None

    def _is_worth_checking_early(self) -> Bools:
        """One that ties with a checked best is a row. A new best may not stay the best."""
        best = self.archive.values.min(initial=np.inf)
        ties = np.abs(self._offer.values - best) <= self._tie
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
        early_most = max(_MOST_FOR_AN_EARLY_ONE, 3 * self.examiner.guessed_cost)
        is_early = urgency == "settled" and most > early_most
        steps = self.examiner.examine(point, value, may_wait=urgency == "settled")
        optimum, cost = yield from counted(steps, early_most if is_early else most)
        record.cost, self._total_cost = cost, self._total_cost + cost
        if optimum is None and is_early:
            record.is_waiting, self._early_cost = True, self._early_cost + cost
            return
        if isinstance(optimum, int) and optimum != REJECTED:
            record.outcome, record.is_waiting = optimum, self.examiner.is_coarse
            return
        self._costs.append(cost)
        if not isinstance(optimum, Optimum) or optimum.note == UNCHECKED:
            record.outcome, self.rejections = REJECTED, self.rejections + (optimum == REJECTED)
            self.unfinished += [optimum] if isinstance(optimum, Optimum) else []
            self._early_cost += cost
            return
        if optimum.is_coarse or self._task.is_averaging:
            record.outcome, is_new = archive.merge_by_extent(optimum)
        else:
            record.outcome, is_new = yield from archive.merge(optimum)
        is_tie = abs(optimum.value - best) <= self._tie
        is_wanted = self._task.keep_local or archive.are_global()[record.outcome]
        self._early_cost += cost * (urgency == "settled" and not (is_new and is_tie and is_wanted))
        if is_new:
            self._tell_method(record, optimum, is_wanted)

    def _ties_among(self, rows: Ints) -> Ints:
        """Those that are to be checked by their ties."""
        task, archive = self._task, self.archive
        share = _POLISH_SHARE_FOR_FORMULAS if task.is_cheap else _POLISH_SHARE
        if (
            self._total_cost + len(rows) * self.cost_of_one < share * task.budget
            or task.keep_local
            or task.seeks_roots
            or task.is_restricted
            or task.noise
            or self._domain.is_periodic.any()
            or not are_ties_believed(archive, _TIE_BAND * self._scale.tolerance)
        ):
            return rows[:0]
        is_fresh = [not self._offered[row].has_failed_tie for row in rows.tolist()]
        is_tie = self._offer.values[rows] <= archive.values.min() + self._tie
        return np.asarray(rows[is_tie & np.array(is_fresh, np.bool_)])

    def _check_ties(self, rows: Ints) -> Queries[None]:
        offer, archive = self._offer, self.archive
        steps = check_ties(offer.points[rows], offer.values[rows], archive, self._domain, self._tol)
        for row, optimum in zip(rows.tolist(), (yield from steps), strict=True):
            record = self._offered[row]
            record.has_failed_tie = optimum is None
            if optimum is not None:
                record.outcome = archive.append(optimum)
                self._tell_method(record, optimum, True)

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
