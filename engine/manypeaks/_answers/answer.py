"""The answer of a run: from a method's candidates and their checks to the table of optima."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from manypeaks._answers.checker import Checker, Offer
from manypeaks._answers.examiner import PENDING
from manypeaks._answers.fit_report import report_on_fits
from manypeaks._answers.message import Summary, closing_message, nothing_usable
from manypeaks._answers.optima import Optima
from manypeaks._answers.optimum import UNBOUNDED, UNCHECKED, Optimum
from manypeaks._answers.proof.proof import Proof, Verdict
from manypeaks._answers.tabulator import Tabulator
from manypeaks._answers.value_scale import ValueScale
from manypeaks._arrays import Bools, Floats, Ints
from manypeaks._ask_tell import UNUSABLE
from manypeaks._methods import Candidates, Checked, Method
from manypeaks._problems import Objective

_FEW = 3
"""How many points are shown, noted, when none could be checked."""
_FAIR_SEARCH = 5
"""In costs of a check. After so long with no candidate for a root, no point stands in for one."""
_DISTINCT = 1e-4
"""Of the ranges. Unchecked points that are closer are shown as one."""
_APART, _UNPOLISHED = 0.04, 1e-3
"""Likewise in the final table; and how far above its bottom such a point may be, in scales."""
_LOOKS_LIKE_A_ROOT = 1e-14
"""Of the function's scale. It only chooses which unchecked points to show while a run goes on."""


class Conclusion(NamedTuple):
    optima: Optima
    success: bool
    """Whether they answer the question."""
    message: str
    verdict: Verdict | None = None


class Answer:
    def __init__(
        self, method: Method[object], objective: Objective, scale: ValueScale, tol: float | None
    ) -> None:
        task = method.task
        assert task.domain is not None
        self._method, self._task, self._domain = method, task, task.domain
        self._objective, self._problem = objective, objective.problem
        self._scale, self._tol = scale, tol
        self.checker: Checker | None = None
        self.proof: Proof | None = None
        self.has_stale_starts = False
        if task.checked is not None:
            self.checker = self._new_checker()
            if objective.formula_size and not (
                objective.is_restricted or task.domain.is_periodic.any()
            ):
                self.proof = Proof(
                    objective, task.domain, math.inf if task.keep_local else tol or 0.0
                )
        self._extras: list[tuple[Floats, Floats, bool]] = []
        self._rows = Tabulator(objective, task.domain)
        self._cached: tuple[Candidates, int, Optima] | None = None

    def add_candidates(self, points: Floats, values: Floats, *, urgent: bool) -> None:
        """Those that are not the method's: an earlier run's optima, or the proof's suggestions."""
        self._extras.append((points, values, urgent))

    def check_again(self) -> None:
        """Forget what a smaller budget made of the candidates."""
        if (old := self.checker) is not None:
            self._extras.append((old.archive.points, old.archive.values, True))
            self._task.checked, self._cached = Checked(), None
            self.checker = self._new_checker()

    def _new_checker(self) -> Checker:
        polishes = self._method.polishes
        return Checker(
            self._task, self._objective, self._scale, self._tol, method_polishes=polishes
        )

    def provable_rows(self) -> list[Optimum] | None:
        """The checked optima that are wanted; None if there is a set or a pole among them."""
        assert self.checker is not None
        archive = self.checker.archive
        rows = [archive.optima[row] for row in self._wanted_rows()[0].tolist()]
        return None if any(row.note or row.is_coarse for row in rows) else rows

    def verdict(self) -> Verdict | None:
        if self.proof is None or (rows := self.provable_rows()) is None:
            return None
        return self.proof.verdict(rows)

    def offer(self, *, with_best: bool = True) -> Offer:
        return self._offer_of(self._method.candidates(), with_best=with_best)

    def so_far(self) -> Optima:
        """What has been checked, and what looks as good. No row is singled out by a note."""
        candidates = self._method.candidates()
        version = self.checker.archive.version + self.checker.rejections if self.checker else 0
        if self._cached is None or self._cached[0] is not candidates or self._cached[1] != version:
            offer = self._offer_of(candidates, with_best=False)
            self._cached = candidates, version, self._rows.in_order(self._with_unchecked(offer, ""))
        return self._cached[2]

    def conclude(self, reason: str, *, stopped: bool) -> Conclusion:
        if self._scale.best_point is None:
            why = nothing_usable(self._problem, self._task.spent, self._objective.calls)
            return Conclusion(Optima.none(len(self._problem.box.names)), False, f"{why} {reason}")
        summary, verdict = Summary(), self.verdict()
        if self.checker is None or (stopped and not (verdict and verdict.is_proved)):
            note = UNCHECKED if self.checker else ""
            optima = self._with_unchecked(self.offer(with_best=False), note)
            if not len(optima):
                optima = self._with_unchecked(self.offer(), note)
        else:
            optima, summary = self._only_checked(self.checker, bool(verdict and verdict.is_proved))
        if self._task.seeks_roots and not len(optima):
            summary = summary._replace(always_zero=self._objective.always_zero)
        notes = set(optima.notes)
        if verdict is not None and notes - {""}:  # Its rows are not those of the table.
            verdict = Verdict(cleared=verdict.cleared)
        optima = self._rows.in_order(optima)
        if self._problem.fit is not None:
            optima, sentences = report_on_fits(optima, self._problem.fit, self._problem.box)
            summary = summary._replace(of_fits=" ".join(filter(None, sentences)))
        summary = summary._replace(
            verdict=verdict,
            keeps_local=self._task.keep_local,
            farthest=self._objective.farthest,
            has_pole=self.checker is not None and self.checker.archive.has_pole,
            has_tried_all=self._method.has_tried_all and not stopped,
            has_stale_starts=self.has_stale_starts and not self._task.noise,
            noise=self._task.noise,
            is_averaged=self._task.is_averaging,
            was_short=self._was_short() and not stopped,
            coarse=self._coarse(),
        )
        message = closing_message(self._problem, optima, reason, summary)
        return Conclusion(optima, UNBOUNDED not in notes and notes != {UNCHECKED}, message, verdict)

    def _was_short(self) -> bool:
        """Whether the search had far less to spend than it needs to be confident."""
        task, method = self._task, self._method
        if task.checked is None or method.has_tried_all or not method.least_evaluations:
            return False
        needed = max(method.least_evaluations / 6, 1.25 * task.checked.last_find.spent)
        return task.effort.spent < needed and task.spent > task.budget / 2

    def _coarse(self) -> tuple[int, float]:
        """How many rows were not polished, and by what share of a range they may be off."""
        if self.checker is None:
            return 0, 0.0
        archive, rows = self.checker.archive, self._wanted_rows()[0]
        rows = rows[np.array([archive.optima[row].is_coarse for row in rows.tolist()], np.bool_)]
        shares = archive.extents[rows] / self._domain.lengths(archive.points[rows])
        return len(rows), float(shares.max(initial=0))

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
        restricted = self.checker.examiner.restricted if self.checker else None
        if restricted and (equals := restricted.equals):
            points, values = map(np.array, zip(*equals.values(), strict=True))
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
        return Offer(
            self._domain.allowed(points[order]), values[order], hits[order], converged[order]
        )

    def _is_unexplained(self, candidates: Candidates) -> bool:
        """Whether the best point seen is better than the candidates and the checked optima."""
        lowest, scale = candidates.values.min(initial=np.inf), self._scale
        if self._task.is_averaging:
            return not len(candidates.values)
        if self.checker is None or not len(self.checker.archive):
            return bool(scale.best_value < lowest - scale.tolerance)
        return self._lower_seen() < np.inf and scale.best_value < lowest

    def _lower_seen(self) -> float:
        """The best value seen, if it shows that the checked optima are not the best."""
        assert self.checker is not None
        archive, scale = self.checker.archive, self._scale
        if self._task.seeks_roots or scale.best_point is None or archive.has_pole:
            return np.inf
        if self._task.is_averaging:
            unsure = (each.value + each.margin for each in self.checker.unfinished)
            return min(unsure, default=np.inf)
        # The least of many noisy values lies well below the true one.
        floor = (archive.values - 16 * archive.margins).min(initial=np.inf)
        return scale.best_value if scale.best_value < floor else np.inf

    def _wanted_rows(self) -> tuple[Ints, Bools]:
        """Of the archive; and which of all its rows are global."""
        assert self.checker is not None
        archive = self.checker.archive
        is_global = archive.are_global(self._lower_seen())
        is_wanted = is_global | self._task.keep_local
        is_wanted[
            [*archive.absorbed(), *self.checker.shelves, *self.checker.untested_shelves()]
        ] = False
        return np.flatnonzero(is_wanted), is_global

    def _checked_rows(self, offer: Offer, outcomes: Ints) -> Optima:
        assert self.checker is not None
        archive, (wanted, is_global) = self.checker.archive, self._wanted_rows()
        rows, notes = archive.shown_rows(wanted)
        hits = archive.hits(outcomes, offer.hits)
        values = archive.values[rows]
        shown = values if self._task.seeks_roots else self._rows.shown(values)
        points = archive.points[rows]
        table = self._rows.table(points, shown, is_global[rows], hits[rows], archive.extents[rows])
        if self._task.seeks_roots or not (is_far := self._rows.are_at_reach(points, notes)).any():
            return replace(table, notes=tuple(notes))
        notes = [
            UNBOUNDED if far else note for note, far in zip(notes, is_far.tolist(), strict=True)
        ]
        is_kept = ~is_far
        is_kept[np.flatnonzero(is_far & is_global[rows])[:_FEW]] = True
        return replace(table, notes=tuple(notes)).take(np.flatnonzero(is_kept))

    def _only_checked(self, checker: Checker, is_proved: bool) -> tuple[Optima, Summary]:
        offer = self.offer()
        outcomes = checker.outcomes(offer)
        optima = self._checked_rows(offer, outcomes)
        if is_proved and (len(optima) or self._task.seeks_roots):
            return optima, Summary(near_tie=self._near_tie(checker) if len(optima) else None)
        left = np.flatnonzero(checker.could_be_rows(offer, outcomes, True))
        left = left[self._are_distinct(offer.points[left])]
        summary = Summary(
            unchecked=len(left),
            unfinished=len(checker.unfinished) if self._task.keep_local else 0,
            near_tie=self._near_tie(checker) if len(optima) else None,
        )
        has_verdict = self._task.seeks_roots and (
            checker.rejections
            or self._method.has_tried_all
            or (not len(left) and self._task.spent > _FAIR_SEARCH * checker.cost_of_one)
        )
        if len(optima) and (checker.examiner.is_coarse or self._task.is_averaging):
            return self._with_unsure(optima, checker), summary
        if len(optima) or has_verdict:
            return optima, summary
        points = np.vstack(
            [offer.points[outcomes == PENDING], *(each.point for each in checker.unfinished)]
        )
        values = np.hstack(
            [offer.values[outcomes == PENDING], [each.value for each in checker.unfinished]]
        )
        if (
            self._scale.best_point is not None
            and not values.min(initial=np.inf) <= self._scale.best_value
            and not (self._task.is_averaging and len(values))
        ):
            points = np.vstack([points, self._scale.best_point])
            values = np.append(values, self._scale.best_value)
        points, order = self._domain.allowed(points), np.argsort(values, kind="stable")[:1000]
        order = order[self._are_distinct(points[order], _APART, beside_checked=False)]
        is_best = values[order] <= values[order[0]] + self._doubt(checker)
        order = order[: max(_FEW, min(int(is_best.sum()), 2 * _FEW))]
        is_best = is_best[: len(order)]
        table = self._rows.table(
            points[order], self._rows.shown(values[order]), is_best, np.ones(len(order), np.int64)
        )
        summary = Summary(
            unchecked=max(0, len(left) - len(order)), roughness=checker.examiner.roughness
        )
        return replace(table, notes=(UNCHECKED,) * len(order)), summary

    def _doubt(self, checker: Checker) -> float:
        """How far above the best an unchecked point may be, and still be as good."""
        task = self._task
        coarse = _UNPOLISHED * self._scale.scale * checker.examiner.is_coarse
        return max(task.tolerance, coarse, task.noise * task.is_averaging)

    def _with_unsure(self, optima: Optima, checker: Checker) -> Optima:
        """With a few points, noted, that look as good and whose checks could not be finished."""
        best = checker.archive.values.min() + self._doubt(checker)
        unsure = sorted(checker.unfinished, key=lambda each: each.value)
        if not (unsure := [each for each in unsure if each.value <= best]):
            return optima
        points, values = np.array([each.point for each in unsure]), [each.value for each in unsure]
        rows = np.flatnonzero(self._are_distinct(points, _APART))[:_FEW]
        ones = np.ones(len(rows), np.int64)
        table = self._rows.table(
            points[rows], self._rows.shown(np.array(values)[rows]), ones > 0, ones
        )
        table = replace(table, notes=(UNCHECKED,) * len(rows))
        return optima.joined(table, descending=self._problem.goal == "max")

    def _with_unchecked(self, offer: Offer, note: str) -> Optima:
        checker, task = self.checker, self._task
        checked, best = Optima.none(len(self._problem.box.names)), offer.values.min(initial=np.inf)
        is_shown = np.ones(len(offer.values), np.bool_)
        if checker is not None:
            outcomes = checker.outcomes(offer)
            checked, is_shown = self._checked_rows(offer, outcomes), outcomes == PENDING
            best = checker.archive.values.min(initial=best)
        is_global = offer.values <= best + task.tolerance
        if task.seeks_roots:
            is_shown &= offer.converged | (offer.values <= _LOOKS_LIKE_A_ROOT * self._scale.scale)
        elif not task.keep_local:
            is_shown &= is_global
        rows = np.flatnonzero(is_shown)
        if checker is not None or self._extras:
            rows = rows[self._are_distinct(offer.points[rows])]
        hits = np.maximum(offer.hits[rows], 1)
        others = self._rows.table(
            offer.points[rows], self._rows.shown(offer.values[rows]), is_global[rows], hits
        )
        others = replace(others, notes=(note,) * len(rows))
        return (
            checked.joined(others, descending=self._problem.goal == "max")
            if len(checked)
            else others
        )

    def _are_distinct(
        self, points: Floats, apart: float = _DISTINCT, *, beside_checked: bool = True
    ) -> Bools:
        """Of points that all but coincide, the first, unless a checked optimum lies there."""
        from scipy.spatial import KDTree

        kept = np.ones(len(points), np.bool_)
        if not points.size:
            kept[1:] = False
            return kept
        unit = self._domain.scaled(points)
        # Crowds are thinned by cell first, as their pairs would be too many.
        first = np.sort(np.unique(np.floor(unit / apart * 2), axis=0, return_index=True)[1])
        kept[:] = False
        kept[first] = True
        kept[first[KDTree(unit[first]).query_pairs(apart, output_type="ndarray")[:, 1]]] = False
        if beside_checked and self.checker is not None:
            kept &= self.checker.archive.nearest(points)[1] > apart
        return kept

    def _near_tie(self, checker: Checker) -> float | None:
        """By how little the next optimum is left out, if a model's own error could explain that."""
        archive = checker.archive
        if self._task.keep_local or self._tol is not None or archive.has_pole:
            return None
        if archive.is_estimated:
            return None
        best = float(archive.values.min())
        gap = float(archive.values[~archive.are_global()].min(initial=np.inf)) - best
        is_close = gap <= min(1e-3 * abs(best), 1e-4 * self._scale.scale)
        return gap if is_close or gap <= 1e4 * archive.margins[archive.values.argmin()] else None
