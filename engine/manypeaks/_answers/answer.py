"""The answer of a run: from a method's candidates and their checks to the table of optima."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from manypeaks._answers.checker import PENDING, Checker, Offer, kind_of
from manypeaks._answers.fits.report import report_on_fits
from manypeaks._answers.proof.proof import Proof, Verdict
from manypeaks._answers.table.message import Summary, closing_message, nothing_usable
from manypeaks._answers.table.optima import Optima
from manypeaks._answers.table.tabulator import Tabulator
from manypeaks._answers.verdicts.optimum import UNBOUNDED, UNCHECKED, Optimum
from manypeaks._answers.verdicts.value_scale import ValueScale
from manypeaks._arrays import Bools, Floats, Ints
from manypeaks._ask_tell import UNUSABLE, Reply
from manypeaks._methods import Candidates, Method
from manypeaks._problems import Objective

_DISTINCT, _DISTINCT_IF_UNPOLISHED = 1e-4, 0.04
"""Of the ranges. With no evaluation left to test for a hill, closer candidates are one basin."""
_FAIR_SEARCH = 5
"""In costs of a check. After so long with no candidate for a root, no point stands in for one."""


class Conclusion(NamedTuple):
    optima: Optima
    success: bool
    """Whether they answer the question."""
    message: str
    verdict: Verdict | None = None


class Answer:
    def __init__(self, method: Method[object], objective: Objective, scale: ValueScale) -> None:
        self._method, self._task, self._domain = method, method.task, objective.domain
        self._objective, self._problem, self._scale = objective, objective.problem, scale
        task, domain, polishes = self._task, self._domain, method.polishes
        clean_up = task.progress.checked is not None
        self.checker = Checker(task, objective, scale, polishes) if clean_up else None
        self.proof: Proof | None = None
        self.has_stale_starts = False
        if (
            clean_up
            and objective.formula_size
            and not (domain.is_restricted or domain.is_periodic.any())
        ):
            tol = task.asked_tolerance if task.asked_tolerance < math.inf else 0.0
            self.proof = Proof(objective, domain, math.inf if task.keep_local else tol)
        self._extras: list[tuple[Floats, Floats, bool]] = []
        self._rows = Tabulator(objective)
        self._cached: tuple[Candidates, int, Optima] | None = None

    def add_candidates(self, points: Floats, values: Floats, *, urgent: bool) -> None:
        """Those that are not the method's: an earlier run's optima, or the proof's suggestions."""
        self._extras.append((points, values, urgent))

    def add_proved(self, points: Floats, reply: Reply) -> None:
        """Optima that interval Newton has shown to exist are rows, whatever sampling made of them."""
        assert self.checker is not None
        is_root, best = reply.residuals is not None, self._scale.best_value
        values = (
            reply.values if reply.residuals is None else self._problem.height_of(reply.residuals)
        )
        for point, value in zip(points, np.reshape(values, (len(points), -1)), strict=True):
            if not np.isfinite(value).all():  # Only its gradient was enclosed, and it is undefined.
                continue
            size = float(np.hypot.reduce(value)) if is_root else value.item(0)
            margin = math.inf if is_root else (size - best) * (not self._task.keep_local)
            self.checker.accept(Optimum(point, size, margin, 1e-9 * np.abs(point)))

    def check_again(self) -> None:
        """Forget what a smaller budget made of the candidates."""
        if (old := self.checker) is not None:
            self._extras.append((old.kind.archive.points, old.kind.archive.values, True))
            self.checker = Checker(self._task, self._objective, self._scale, self._method.polishes)
            self._cached = None

    def provable_rows(self) -> list[Optimum] | None:
        """The checked optima that are wanted; None if one of them has a note or is unpolished."""
        assert self.checker is not None
        kind = self.checker.kind
        rows = [kind.archive.optima[row] for row in np.flatnonzero(kind.are_wanted()).tolist()]
        return None if any(row.note or row.is_coarse for row in rows) else rows

    def verdict(self) -> Verdict | None:
        if self.proof is None or (rows := self.provable_rows()) is None:
            return None
        return self.proof.verdict(rows)

    def offer(self) -> Offer:
        return self._offer_of(self._method.candidates(), with_best=True)

    def so_far(self) -> Optima:
        """What has been checked, and what looks as good. No row is singled out by a note."""
        candidates, checker = self._method.candidates(), self.checker
        version = checker.kind.archive.version + checker.refutations if checker else 0
        if self._cached is None or self._cached[0] is not candidates or self._cached[1] != version:
            offer = self._offer_of(candidates, with_best=False)
            self._cached = candidates, version, self._table(offer, "", self._task.keep_local)[0]
        return self._cached[2]

    def conclude(self, reason: str, *, stopped: bool) -> Conclusion:
        task, checker, verdict = self._task, self.checker, self.verdict()
        if (best_point := self._scale.best_point) is None:
            why = nothing_usable(self._problem, task.spent, self._objective.calls)
            return Conclusion(Optima.none(len(self._problem.box.names)), False, f"{why} {reason}")
        offer = self._offer_of(self._method.candidates(), with_best=bool(checker) and not stopped)
        if is_proved := bool(verdict and verdict.is_proved):
            offer = replace(offer, values=offer.values + np.inf, converged=offer.converged & False)
        note = UNCHECKED if checker else ""
        optima, left_out = self._table(offer, note, task.keep_local and (stopped or not checker))
        if not (len(optima) or is_proved or self._has_shown_no_root()):
            value, one = self._rows.shown(np.array([self._scale.best_value])), np.ones(1, np.int64)
            optima = self._rows.table(
                self._objective.allowed(best_point[None]), value, one > 0, one, note
            )
        notes = set(optima.notes)
        if verdict is not None and notes - {""}:  # Its rows are not those of the table.
            verdict = Verdict(cleared=verdict.cleared)
        sentences: list[str] = []
        if self._problem.fit is not None:
            optima, sentences = report_on_fits(optima, self._problem.fit, self._problem.box)
        summary = Summary(
            unchecked=0 if stopped or is_proved else left_out,
            near_tie=self._near_tie() if len(optima) else None,
            noise=task.noise,
            values_repeat=checker is None or checker.values_repeat,
            is_averaged=task.is_averaging,
            was_short=self._was_short() and not stopped,
            has_stale_starts=self.has_stale_starts and not task.noise,
            coarse=self._coarse(),
            always_zero=task.seeks_roots and not len(optima) and self._objective.always_zero,
            verdict=verdict,
            keeps_local=task.keep_local,
            farthest=self._objective.farthest,
            has_pole=checker is not None and checker.checked.unbounded,
            has_tried_all=self._method.has_tried_all and not stopped,
            of_fits=" ".join(filter(None, sentences)),
        )
        message = closing_message(self._problem, optima, reason, summary)
        return Conclusion(optima, UNBOUNDED not in notes and notes != {UNCHECKED}, message, verdict)

    def _table(self, offer: Offer, note: str, with_local: bool) -> tuple[Optima, int]:
        """The rows, with the pending candidates that may be best; and how many others are open."""
        checker, task, rows = self.checker, self._task, self._rows
        kind = (
            checker.kind
            if checker
            else kind_of(task, False)(task, self._objective, self._scale, False)
        )
        archive = kind.archive
        places = checker.rows_of(offer) if checker else np.full(len(offer.values), PENDING)
        seen = offer.values.min(initial=np.inf, where=places == PENDING)
        wanted, is_best = (
            archive.shown(np.flatnonzero(is_wanted := kind.are_wanted(seen))),
            kind.are_best(seen),
        )
        checked = rows.of_archive(
            archive, wanted, is_best[wanted], archive.hits(places, offer.hits)[wanted]
        )
        looks_best = kind.may_be_best(offer.values) | (offer.converged & task.seeks_roots)
        is_open = places == PENDING
        if checker is not None and note and not with_local:
            is_open = checker.could_be_rows(offer, places)
        is_shown = is_open & (looks_best | with_local) & (offer.values < np.inf)
        if note and archive.noted().any() and checked.notes and UNCHECKED not in checked.notes:
            is_shown &= ~looks_best | (offer.values < archive.values.min() - task.tolerance)
        if checker is not None or self._extras:
            is_rough = note and (task.is_averaging or task.is_frugal or not self._method.polishes)
            apart = _DISTINCT_IF_UNPOLISHED if is_rough else _DISTINCT
            is_open[is_open] = self._are_distinct(
                offer.points[is_open], archive.points[is_wanted], apart
            )
        shown = np.flatnonzero(is_shown & is_open)
        values, hits = rows.shown(offer.values[shown]), np.maximum(offer.hits[shown], 1)
        others = rows.table(offer.points[shown], values, looks_best[shown], hits, note)
        undecided = int((archive.noted(UNCHECKED) & ~is_wanted).sum()) * task.keep_local
        both = (
            checked.joined(others, descending=self._problem.goal == "max")
            if len(checked)
            else others
        )
        return rows.in_order(both), int(is_open.sum()) - len(shown) + undecided

    def _are_distinct(self, points: Floats, listed: Floats, apart: float) -> Bools:
        """Of points that lie close together, the first; unless a listed optimum lies there."""
        from scipy.spatial import KDTree

        if not points.size:
            return np.arange(len(points)) + len(listed) < 1
        unit, kept = self._domain.scaled(points), np.zeros(len(points), np.bool_)
        # Crowds are thinned by cell first, as their pairs would be too many.
        first: Ints = np.sort(np.unique(np.floor(unit / apart * 2), axis=0, return_index=True)[1])
        kept[first] = True
        kept[first[KDTree(unit[first]).query_pairs(apart, output_type="ndarray")[:, 1]]] = False
        return np.asarray(kept & (KDTree(self._domain.scaled(listed)).query(unit)[0] > apart))

    def _has_shown_no_root(self) -> bool:
        """If not, the best point seen stands in for a root."""
        checker, task = self.checker, self._task
        if checker is None or not task.seeks_roots:
            return task.seeks_roots
        is_fair = task.spent > _FAIR_SEARCH * checker.cost_of_one
        return bool(checker.refutations or self._method.has_tried_all or is_fair)

    def _was_short(self) -> bool:
        """Whether the search had far less to spend than it needs to be confident."""
        task, method = self._task, self._method
        if self.checker is None or method.has_tried_all or not method.least_evaluations:
            return False
        needed = max(method.least_evaluations / 6, 1.25 * self.checker.checked.last_find.spent)
        return task.progress.effort.spent < needed and task.spent > task.budget / 2

    def _coarse(self) -> tuple[int, float]:
        """How many rows were not polished, and by what share of a range they may be off."""
        if self.checker is None:
            return 0, 0.0
        archive = self.checker.kind.archive
        rows = self.checker.kind.are_wanted() & np.array(
            [each.is_coarse for each in archive.optima], np.bool_
        )
        shares = archive.extents[rows] / self._domain.lengths(archive.points[rows])
        return int(rows.sum()), float(shares.max(initial=0))

    def _offer_of(self, candidates: Candidates, *, with_best: bool) -> Offer:
        count, scale = len(candidates.values), self._scale
        points = candidates.precise
        parts = [
            (
                self._domain.from_unit(candidates.points) if points is None else points,
                candidates.values,
                np.ones(count, np.int64) if candidates.hits is None else candidates.hits,
                np.zeros(count, np.bool_) if candidates.converged is None else candidates.converged,
            )
        ]
        extras = self._extras.copy()
        if self.checker and (neighbours := self.checker.kind.neighbours):
            points, values = map(np.array, zip(*neighbours.values(), strict=True))
            extras.append((points, values, True))
        if with_best and scale.best_point is not None and self._is_unexplained(candidates):
            extras.append((scale.best_point[None], np.array([scale.best_value]), False))
        parts += [
            (points, values, np.zeros(len(values), np.int64), np.full(len(values), urgent))
            for points, values, urgent in extras
        ]
        points, values, hits, converged = (
            np.concatenate(each) for each in zip(*parts, strict=True)
        )
        order = np.argsort(values, kind="stable")
        order = order[(values[order] < UNUSABLE) | converged[order]]
        points = self._objective.allowed(points[order])
        return Offer(points, values[order], hits[order], converged[order])

    def _is_unexplained(self, candidates: Candidates) -> bool:
        """Whether the best point seen is better than the candidates and the checked optima."""
        lowest, scale = candidates.values.min(initial=np.inf), self._scale
        if self._task.is_averaging:
            return not len(candidates.values)
        if self.checker is None or not len(self.checker.kind.archive):
            return bool(scale.best_value < lowest - scale.tolerance)
        is_sure = self.checker.kind.are_best(scale.best_value) & ~self.checker.kind.archive.noted(
            UNCHECKED
        )
        return scale.best_value < lowest and not is_sure.any()

    def _near_tie(self) -> float | None:
        """By how little the next optimum is left out, if a model's own error could explain that."""
        task, checker = self._task, self.checker
        if checker is None or task.keep_local or task.asked_tolerance < math.inf:
            return None
        archive, is_best = checker.kind.archive, checker.kind.are_best()
        if checker.checked.unbounded or task.is_frugal or task.noise or not is_best.any():
            return None
        best, is_other = float(archive.values.min()), ~(is_best | archive.noted(UNCHECKED))
        gap = float(archive.values[is_other].min(initial=np.inf)) - best
        is_close = gap <= max(
            min(1e-3 * abs(best), 1e-4 * self._scale.scale), 1e4 * archive.margins[is_best].min()
        )
        return gap if is_close and gap < math.inf else None
