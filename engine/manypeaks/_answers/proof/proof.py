"""A run's proof: when it works, what it tells the search, and what it shows of the rows."""

import math
from typing import NamedTuple

import numpy as np

from manypeaks._answers.proof.boxes import are_inside, columns, count, joined
from manypeaks._answers.proof.minima import MOST_FOR_HESSIANS, MinimumPruner
from manypeaks._answers.proof.paving import Paving
from manypeaks._answers.proof.pruning import RootPruner
from manypeaks._answers.verdicts import Optimum
from manypeaks._arrays import Bools, Floats
from manypeaks._formula import Interval, NoEnclosure
from manypeaks._local import Domain
from manypeaks._problems import Objective

_SHARE, _CLOSING_SHARE = 0.3, 0.5
"""Of the search's effort; more once it is likely to succeed."""
_LEAST_EFFORT, _MOST_EFFORT = 4e4, 1.5e6
"""Too short to notice, however short the search; and a second or two."""
_MOST_BUILD_EFFORT = 1.5e6
"""Writing the formula out as a graph cannot be interrupted, so it must be short."""
_REGION_EXTENTS, _REGION_DIGITS, _LARGEST_REGION = 32, 1e-9, 1e-2
"""A row's region is so many times its extent, and at least this share of its size. It is no longer
tiny if it exceeds the last share of its size, or of 1, or of the range."""
_SMALL = 1e-4
"""Of the ranges. An open box so narrow probably holds an optimum that Newton cannot isolate."""
_MOST_GUESSES = 40
_SAMPLED_NUMBERS = 6000


class Verdict(NamedTuple):
    is_proved: bool = False
    """Every optimum lies in the region of a row, and no row is ruled out."""
    cleared: float = 0.0
    """The share of the box that holds no other optimum."""
    missed: Floats | None = None
    """Optima that are certain to exist, and are no row."""
    is_closed: bool = False
    """Whether there are none besides the rows and the missed ones."""
    blurred: int = 0
    blur: float = 0.0
    """How many regions may hold several optima, or none; and how far from its row each may lie."""
    tie: float = 0.0
    """By how much the rows' values may differ."""
    radii: Floats | None = None
    """Of the boxes that hold those which were missed."""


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
        self._has_failed = self._build_effort > _MOST_BUILD_EFFORT
        self._rows: list[Optimum] = []
        self._suggested = np.empty((0, dimension))
        self._solutions_suggested = self._guesses = 0
        self._best_suggested = math.inf

    @property
    def is_closed(self) -> bool:
        return self._paving is not None and self._paving.is_closed

    def can_advance(self, search_effort: float, *, is_capped: bool) -> bool:
        """Whether it has work to do, and has not used up its share of the search's effort."""
        if self._has_failed:
            return False
        paving = self._paving
        allowance = search_effort * (_CLOSING_SHARE if paving and paving.is_closing else _SHARE)
        allowance = max(min(allowance, _MOST_EFFORT) if is_capped else allowance, _LEAST_EFFORT)
        if paving is None:
            return 2 * self._build_effort < allowance
        return not (paving.is_closed or paving.is_full) and paving.pruner.effort < allowance

    def advance(self, rows: list[Optimum]) -> None:
        try:
            paving = self._paving = self._paving or self._begin()
            self._take_rows(paving, rows)
            paving.advance()
        except NoEnclosure:
            self._paving, self._has_failed = None, True

    def open_boxes(self) -> Interval | None:
        """Some of them, (boxes, variables)."""
        if self._paving is None or self._paving.is_closed:
            return None
        low, high = self._paving.open_boxes(max(_SAMPLED_NUMBERS // self._domain.dimension**2, 200))
        return Interval(low.T, high.T)

    def suggestions(self) -> Floats:
        """Points, not given before, at which an optimum that is no row yet may lie."""
        paving, parts = self._paving, [self._suggested[:0].T]
        if paving is None:
            return parts[0].T
        pruner, regions = paving.pruner, paving.regions
        solutions = columns(paving.solutions, slice(self._solutions_suggested, None))
        self._solutions_suggested = count(paving.solutions)
        parts.append(self._wanted(paving, columns(solutions, ~_lie_in(solutions, regions))).middle)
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
        regions, cleared = paving.regions, 1 - paving.open_share
        solutions, undecided = (
            self._wanted(paving, each) for each in (paving.solutions, paving.undecided)
        )
        others = columns(solutions, ~_lie_in(solutions, regions))
        is_certain = paving.pruner.are_allowed(others) if count(others) else np.zeros(0, np.bool_)
        if self._seeks_roots:  # With more equations than variables, a solution may only be near.
            is_certain &= paving.pruner.system.equations == self._domain.dimension
        is_closed = paving.is_closed and bool(
            is_certain.all() and _lie_in(undecided, regions).all()
        )
        is_final = is_closed or self._seeks_roots or self._tol == math.inf
        lost = columns(others, is_certain & is_final)
        missed = lost.middle.T
        isolated = np.array(
            [are_inside(solutions, _one(regions, row)).sum() for row in range(len(rows))], int
        )
        blurred = np.array(
            [are_inside(undecided, _one(regions, row)).any() for row in range(len(rows))], bool
        )
        if not is_closed or len(missed) or not ((isolated > 0) | blurred).all():
            return Verdict(False, cleared, missed, is_closed, radii=(lost.high - lost.low).T / 2)
        blurred |= isolated > 1
        both, blur, tie = joined([solutions, undecided]), 0.0, 0.0
        for row in np.flatnonzero(blurred).tolist():
            near = columns(both, are_inside(both, _one(regions, row))[0])
            blur = max(blur, float(near.about(rows[row].point[:, None]).max()))
        if isinstance(paving.pruner, MinimumPruner) and self._tol == 0 and len(rows) > 1:
            tie = paving.pruner.spread_of_values(both, np.array([row.point for row in rows]).T)
        return Verdict(True, 1.0, None, True, int(blurred.sum()), blur, tie)

    def _begin(self) -> Paving:
        if (system := self._objective.intervals) is None:
            raise NoEnclosure
        bounds = Interval(self._domain.low[:, None], self._domain.high[:, None])
        pruner = (
            RootPruner(system, bounds)
            if self._seeks_roots
            else MinimumPruner(system, bounds, self._tol)
        )
        pruner.effort = self._build_effort
        return Paving(pruner)

    def _take_rows(self, paving: Paving, rows: list[Optimum]) -> None:
        if len(rows) == len(self._rows) and all(
            a is b for a, b in zip(rows, self._rows, strict=True)
        ):
            return
        self._rows, shape = rows, (len(rows), self._domain.dimension)
        points = np.reshape([row.point for row in rows], shape)
        radii = region_radii(points, np.reshape([row.extent for row in rows], shape), self._domain)
        paving.regions = Interval((points - radii).T, (points + radii).T)
        if isinstance(paving.pruner, MinimumPruner) and rows:
            paving.pruner.try_points(Interval(points.T, points.T))

    def _wanted(self, paving: Paving, boxes: Interval) -> Interval:
        """Those that are low enough, by the cutoff as it is now."""
        if paving.pruner.cutoff == math.inf or not count(boxes):
            return boxes
        return columns(boxes, paving.pruner.least_values(boxes) <= paving.pruner.cutoff)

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


def region_radii(points: Floats, extents: Floats, domain: Domain) -> Floats:
    """A coordinate of zero borrows a size from the others, as their rounding affects it."""
    sizes = np.minimum(np.abs(points), domain.spans)
    shared = (sizes / domain.spans).max(axis=1, keepdims=True, initial=0) * domain.spans
    borrowed = np.minimum(shared, sizes.max(axis=1, keepdims=True, initial=0))
    least = np.maximum(_REGION_DIGITS * np.maximum(sizes, 1e-3 * borrowed), 1e-14 * np.abs(points))
    most = _LARGEST_REGION * np.minimum(domain.spans, np.maximum(sizes, 1))
    return np.asarray(np.minimum(_REGION_EXTENTS * extents + least + 1e-260, most))


def _one(boxes: Interval, column: int) -> Interval:
    return columns(boxes, slice(column, column + 1))


def _lie_in(boxes: Interval, regions: Interval) -> Bools:
    is_inside = np.zeros(count(boxes), np.bool_)
    for first in range(0, count(regions), 64):
        is_inside |= are_inside(boxes, columns(regions, slice(first, first + 64))).any(axis=0)
    return is_inside
