"""A run's optima as it works on them, and their conversion to the user's terms."""

from dataclasses import dataclass, fields

import numpy as np

from manypeaks._answers.optima import Optima
from manypeaks._arrays import Bools, Floats, Ints
from manypeaks._ask_tell import UNUSABLE
from manypeaks._methods import Candidates
from manypeaks._problems import Problem

NOTES = ("", "unchecked", "not isolated", "runs off to infinity", "no optimum")
CONFIRMED, UNCHECKED, NOT_ISOLATED, UNBOUNDED, REJECTED = range(len(NOTES))


@dataclass
class Findings:
    """One row an optimum, in the unit cube and with the values that methods minimise."""

    points: Floats
    values: Floats
    hits: Ints
    status: Ints
    margins: Floats
    """How much of each value may be due to imperfect polishing."""
    residuals: Floats
    """For roots, the measured size of the residual; NaN otherwise."""

    @classmethod
    def of(cls, candidates: Candidates) -> "Findings":
        """The usable candidates, best first, all unchecked."""
        count = len(candidates.values)
        hits = np.ones(count, np.int64) if candidates.hits is None else candidates.hits
        status = np.full(count, UNCHECKED)
        unknown = np.full(count, np.nan)
        found = cls(candidates.points, candidates.values, hits, status, unknown, unknown)
        return found.take(found.values < UNUSABLE).ranked()

    def __len__(self) -> int:
        return len(self.values)

    def take(self, rows: Ints | Bools) -> "Findings":
        return Findings(*(getattr(self, field.name)[rows] for field in fields(self)))

    def ranked(self) -> "Findings":
        return self.take(np.argsort(self.values, kind="stable"))

    def without_twins(self) -> "Findings":
        """Of rows that all but coincide, keep the first."""
        from scipy.spatial import KDTree

        if not self.points.size:
            return self
        kept = np.ones(len(self), np.bool_)
        kept[KDTree(self.points).query_pairs(1e-5, output_type="ndarray")[:, 1]] = False
        return self.take(kept)

    def is_global(self, tol: float | None, fallback: float) -> Bools:
        """Within `tol` of the best, or else within what the two values' precision explains."""
        unbounded = self.status == UNBOUNDED
        if unbounded.any() or not len(self):
            return np.asarray(unbounded)
        best = self.values.argmin()
        if tol is not None:
            return np.asarray(self.values <= self.values[best] + tol)
        margins = np.nan_to_num(self.margins, nan=fallback / 2)
        return np.asarray(self.values - margins <= self.values[best] + margins[best])

    def as_optima(self, problem: Problem, is_global: Bools) -> Optima:
        values = np.where(np.isnan(self.residuals), problem.shown(self.values), self.residuals)
        values = np.where(np.abs(values) >= UNUSABLE, np.copysign(np.inf, values), values)
        words = ("root", "root") if problem.goal == "roots" else ("local", "global")
        return Optima(
            problem.box.to_user(self.points),
            values + 0.0,  # Turns -0.0 into 0.0.
            tuple(words[each] for each in is_global.tolist()),
            self.hits.copy(),
            tuple(NOTES[each] for each in self.status.tolist()),
        )
