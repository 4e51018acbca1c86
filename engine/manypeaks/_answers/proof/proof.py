"""A run's proof: when it works, what it tells the search, and what it shows of the rows."""

import itertools
import math
from collections.abc import Generator

import numpy as np

from manypeaks._answers.proof.boxes import columns, count, joined, lie_in, widened
from manypeaks._answers.proof.findings import (
    Finding,
    Status,
    certain_findings,
    findings_of,
    wanted,
)
from manypeaks._answers.proof.minima import MOST_FOR_HESSIANS, MinimumPruner
from manypeaks._answers.proof.paving import Paving
from manypeaks._answers.proof.pruning import Pruner
from manypeaks._answers.proof.roots import RootPruner
from manypeaks._answers.proof.rows import around_row, region_radii, searched_box
from manypeaks._answers.proof.seam import around_the_seam, with_images
from manypeaks._answers.proof.tails import are_tails_clear
from manypeaks._answers.proof.verdict import Verdict, paired
from manypeaks._answers.verdicts import Optimum
from manypeaks._arrays import Floats
from manypeaks._formula import Interval, NoEnclosure
from manypeaks._local import EPSILON, Domain
from manypeaks._problems import Objective

_SHARE, _CLOSING_SHARE = 0.3, 0.5
"""Of the search's effort; more once it is likely to succeed."""
_LEAST_EFFORT, _MOST_EFFORT = 4e4, 1.5e6
"""Too short to notice, however short the search; and a second or two."""
_MOST_BUILD_EFFORT = 1.5e6
"""Writing the formula out as a graph cannot be interrupted, so it must be short."""
_SMALL = 1e-4
"""Of the ranges. An open box so narrow probably holds an optimum that Newton cannot isolate."""
_LEAST_TIE = 1e-25
"""Above the error of a value in high precision, even at a square root's edge."""
_MOST_GUESSES = 40
_SAMPLED_NUMBERS = 6000


class Proof:
    def __init__(self, objective: Objective, domain: Domain, tol: float) -> None:
        """`tol` is how far above the least value a minimum is wanted, and may be infinite."""
        self._objective, self._domain, self._tol = objective, domain, tol
        self._seeks_roots = objective.problem.seeks_roots
        dimension = domain.dimension
        per_term = 25 + 4 * dimension
        if not self._seeks_roots and dimension <= MOST_FOR_HESSIANS:
            per_term += 60 + 6 * dimension**2
        self._build_effort = 1000 + objective.formula_size * per_term
        self._paving: Paving | None = None
        self._closing: Generator[None, None, list[Finding]] | None = None
        self._findings: list[Finding] | None = None
        self._has_failed = self._build_effort > _MOST_BUILD_EFFORT
        self._rows: list[Optimum] = []
        self._suggested = np.empty((0, dimension))
        self._regions = Interval(self._suggested.T, self._suggested.T)
        self._solutions_suggested = self._guesses = 0
        self._best_suggested = math.inf

    @property
    def is_closed(self) -> bool:
        return self._findings is not None

    def can_advance(self, search_effort: float, *, is_capped: bool) -> bool:
        """Whether it has work to do, and has not used up its share of the search's effort."""
        if self._has_failed or self._closing is not None:
            return not (self._has_failed or self.is_closed)
        paving = self._paving
        allowance = search_effort * (_CLOSING_SHARE if paving and paving.is_closing else _SHARE)
        allowance = max(min(allowance, _MOST_EFFORT) if is_capped else allowance, _LEAST_EFFORT)
        if paving is None:
            return 2 * self._build_effort < allowance
        return not paving.is_full and paving.pruner.effort < allowance

    def advance(self, rows: list[Optimum]) -> None:
        try:
            paving = self._paving = self._paving or self._begin()
            if self._closing is None:
                self._take_rows(paving, rows)
                paving.advance()
                self._closing = findings_of(paving) if paving.is_closed else None
            if self._closing is not None:
                next(self._closing)
        except StopIteration as end:
            self._findings = end.value
        except NoEnclosure:
            self._paving, self._has_failed = None, True

    def open_boxes(self) -> Interval | None:
        """Some of them, (boxes, variables)."""
        if self._paving is None or self._closing is not None:
            return None
        low, high = self._paving.open_boxes(max(_SAMPLED_NUMBERS // self._domain.dimension**2, 200))
        return Interval(low.T, high.T)

    def suggestions(self) -> Floats:
        """Points, not given before, at which an optimum that is no row yet may lie."""
        paving, parts = self._paving, [self._suggested[:0].T]
        if paving is None:
            return parts[0].T
        if self._closing is not None:  # What is certain needs no check; a kink or an edge does.
            possible = [each for each in self._findings or () if each.status is Status.POSSIBLE]
            unmatched = (each for each in possible if not lie_in(each.box, self._regions)[0])
            guesses = [each.point for each in unmatched][:_MOST_GUESSES]
            return self._domain.clip(np.reshape(guesses, (-1, self._domain.dimension)))
        pruner, regions = paving.pruner, paving.regions
        solutions = columns(paving.solutions, slice(self._solutions_suggested, None))
        self._solutions_suggested = count(paving.solutions)
        parts.append(wanted(pruner, columns(solutions, ~lie_in(solutions, regions))).middle)
        if isinstance(pruner, MinimumPruner) and pruner.best_point is not None:
            best = min((row.value - row.margin for row in self._rows), default=math.inf)
            # Each check finds the bottom of its basin, so only a much better point is news.
            gap = self._best_suggested - pruner.best_value
            if (
                pruner.best_value < best
                and self._tol < math.inf
                and (self._rows or gap == math.inf)
                and gap > 0
            ):
                self._best_suggested = pruner.best_value
                parts.append(pruner.best_point[:, None])
        parts.append(self._guess(paving))
        points = self._domain.clip(np.hstack(parts).T)
        self._suggested = np.vstack([self._suggested, points])
        return points

    def verdict(self, rows: list[Optimum]) -> Verdict | None:
        """None if no proof was tried."""
        if (paving := self._paving) is None:
            return None
        self._take_rows(paving, rows)
        pruner, domain = paving.pruner, self._domain
        is_global = isinstance(pruner, MinimumPruner) and self._tol < math.inf
        if self._findings is None:
            findings = [] if is_global else certain_findings(pruner, paving.solutions)[0]
            found = paired(rows, around_the_seam(findings, pruner, domain), domain)
            return Verdict(False, 1 - paving.open_share, found.missed, merged=found.merged)
        findings = self._findings
        if isinstance(pruner, MinimumPruner) and is_global and findings:
            values = pruner.value_ranges(joined(each.box for each in findings))
            findings = list(itertools.compress(findings, values.low <= pruner.cutoff))
        verdict = paired(rows, around_the_seam(findings, pruner, domain), domain)
        if is_global and not (verdict.missed and verdict.is_closed):
            # A row that is worse by only a few units in the last place is still a tie to its user.
            verdict = verdict._replace(missed=(), refuted=(), merged=())
        if not verdict.is_proved:
            return verdict
        if isinstance(pruner, MinimumPruner) and is_global and len(rows) > 1:
            tie, is_near_tie = self._tie(pruner, rows, joined(each.box for each in findings))
            verdict = verdict._replace(tie=tie, is_near_tie=is_near_tie)
        is_open = self._objective.problem.box.is_open
        return verdict._replace(covers_tails=not is_open.any() or are_tails_clear(pruner, is_open))

    def _tie(
        self, pruner: MinimumPruner, rows: list[Optimum], boxes: Interval
    ) -> tuple[float, bool]:
        """By how much the rows' values may differ, and whether they surely do.

        An enclosure across a jump says nothing, so there the values on the edges are compared.
        """
        if not pruner.system.values(boxes).irregular[0].any():
            points = np.array([row.point for row in rows]).T
            return pruner.tie_of(boxes, float(pruner.try_points(points).high[0].max()))
        values = np.array([around_row(self._objective, row).allowed_value() for row in rows])
        values = np.where(values < np.inf, values, [row.value for row in rows])
        rounding = max(4 * EPSILON * float(np.abs(values).max()), _LEAST_TIE)
        return float(np.ptp(values)) + rounding, bool(np.ptp(values) > rounding)

    def _begin(self) -> Paving:
        if (system := self._objective.intervals) is None:
            raise NoEnclosure
        bounds, is_integer = searched_box(self._objective), self._domain.is_integer
        pruner: Pruner = (
            RootPruner(system, widened(bounds, ~is_integer[:, None]), is_integer)
            if self._seeks_roots
            else MinimumPruner(system, bounds, is_integer, self._tol)
        )
        pruner.effort = self._build_effort
        return Paving(pruner)

    def _take_rows(self, paving: Paving, rows: list[Optimum]) -> None:
        """Boxes in their regions are left for later, and the best of them lowers the cutoff."""
        if len(rows) == len(self._rows) and all(
            a is b for a, b in zip(rows, self._rows, strict=True)
        ):
            return
        self._rows, shape, domain = rows, (len(rows), self._domain.dimension), self._domain
        points = np.reshape([row.point for row in rows], shape)
        radii = region_radii(points, np.reshape([row.extent for row in rows], shape), domain)
        self._regions = with_images(Interval((points - radii).T, (points + radii).T), domain)
        if self._closing is None:
            paving.set_regions(self._regions)
        pruner = paving.pruner
        if isinstance(pruner, MinimumPruner) and rows and self._tol < math.inf:
            best = min(range(len(rows)), key=lambda place: rows[place].value)
            pruner.try_points(points.T)
            if not pruner.are_allowed(Interval(points[[best]].T, points[[best]].T))[0]:
                pruner.lower_cutoff(around_row(self._objective, rows[best]).allowed_value())

    def _guess(self, paving: Paving) -> Floats:
        """The middle of the narrowest box, if it is small and far from earlier suggestions."""
        latest = columns(
            paving.latest.boxes, ~(paving.latest.is_converging | paving.latest.is_settled)
        )
        shares = ((latest.high - latest.low) / self._domain.spans[:, None]).max(axis=0)
        boxes = columns(latest, np.argsort(shares)[: min(int((shares < _SMALL).sum()), 64)])
        known = np.vstack([self._suggested[-200:], *(row.point for row in self._rows[:200])]).T
        widths = 30 * (boxes.high - boxes.low) + 1e-6 * boxes.magnitude
        is_new = ~(np.abs(boxes.middle[:, None] - known[..., None]) <= widths[:, None]).all(
            axis=0
        ).any(axis=0)
        if self._guesses >= _MOST_GUESSES or not is_new.any():
            return known[:, :0]
        self._guesses += 1
        return boxes.middle[:, is_new][:, :1]
