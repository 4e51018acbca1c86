"""A kind of problem owns its descent, its verdict and its ties. This is what they all provide."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from manypeaks._answers.verdicts.archive import Archive
from manypeaks._answers.verdicts.optimum import UNCHECKED, Optimum, Outcome
from manypeaks._answers.verdicts.value_scale import ValueScale
from manypeaks._arrays import Bools, Floats
from manypeaks._ask_tell import Queries
from manypeaks._methods import Task
from manypeaks._problems import Objective

BETWEEN = np.array([[0.382], [0.06], [0.73]])
"""Where a hill is looked for. They are uneven fractions, as the middle may be another optimum."""
BLUR = 2e-2
"""Of a variable's size: the most that rounding blurs. A triple root in single precision takes half."""

_MOST_FOR_ONE, _ENOUGH_FOR_ONE = 0.2, 4000
"""A check is undecided past this share of the budget, and so many evaluations for each variable."""


class Kind(ABC):
    at_once: ClassVar[int] = 32
    """How many checks may share a batch of evaluations."""

    def __init__(
        self, task: Task, objective: Objective, scale: ValueScale, method_polishes: bool
    ) -> None:
        self.archive = Archive(objective.domain)
        self.neighbours: dict[bytes, tuple[Floats, float]] = {}
        """Points that a check has met, which are as good as an optimum and may be others."""
        self._task, self._objective, self._domain = task, objective, objective.domain
        self._scale, self._method_polishes, self._rng = scale, method_polishes, task.rng.spawn(1)[0]
        self._tol = task.asked_tolerance if task.asked_tolerance < math.inf else 0.0

    @property
    @abstractmethod
    def guessed_cost(self) -> float:
        """A generous guess at the evaluations that one check takes."""

    @abstractmethod
    def examine(
        self, point: Floats, value: float, room: int, may_wait: bool
    ) -> Queries[Optimum | int | None]:
        """The verdict on a candidate, or the row to which it belongs, within `room` evaluations.

        If it `may_wait`, None puts off a verdict that would be dear now.
        """

    @abstractmethod
    def are_best(self, seen: float = np.inf) -> Bools:
        """The rows of the archive that are not shown to be worse than another, or a value `seen`."""

    @abstractmethod
    def may_be_best(self, values: Floats) -> Bools:
        """Which of the candidates, with these values, look as good as an optimum."""

    @abstractmethod
    def are_worth_checking(self, values: Floats, may_improve: Bools | bool, spare: bool) -> Bools:
        """Which could turn out so. With evaluations to `spare`, the runners-up are included."""

    @abstractmethod
    def _are_one(self, known: Optimum, other: Optimum) -> Queries[bool]:
        """Whether nothing but noise parts two optima, though their precisions do not overlap."""

    def cost_of_one(self, costs: list[int]) -> float:
        """What the next check is likely to take, given what the latest have."""
        return 1 + 1.3 * sum(costs) / len(costs) if costs else self.guessed_cost

    def are_urgent(self, values: Floats) -> Bools:
        """Candidates that are worth their check at once, since no later find can outdo them."""
        return np.ones(len(values), np.bool_)

    def are_ties(self, values: Floats, cost_in_full: float) -> Bools:
        """Candidates that `check_ties` is to judge, as checking all in full would cost so much."""
        return np.zeros(len(values), np.bool_)

    def check_ties(self, points: Floats, values: Floats) -> Queries[list[Optimum | None]]:
        raise NotImplementedError

    def reviews(self) -> Iterator[Queries[None]]:
        """Further tests of rows in the archive, which later rows have made necessary."""
        return iter(())

    def are_wanted(self, seen: float = np.inf) -> Bools:
        """Of the archive. An undecided point is only listed if it may be a best one."""
        is_wanted = self.are_best(seen)
        if self._task.keep_local:
            is_wanted |= [
                each.outcome is Outcome.CONFIRMED for each in self.archive.optima
            ] or False
        is_wanted[list(self.archive.withdrawn)] = False
        return is_wanted

    def are_known(self, points: Floats, values: Floats) -> tuple[Bools, np.ndarray]:
        """Which candidates lie within the precision of a row; and each one's nearest row."""
        rows = self.archive.nearest(points)[0]
        is_lower = values < self.archive.values[rows] - 16 * self.archive.margins[rows]
        is_known = self.archive.are_at(rows, points, self.archive.extents[rows]) & ~is_lower
        return is_known & ~self.archive.noted(UNCHECKED)[rows], rows

    def enter(self, optimum: Optimum) -> Queries[tuple[int, bool]]:
        """Put it in the archive. Gives its row, and whether that is news."""
        archive, domain, tested = self.archive, self._domain, None
        while (row := archive.holding(optimum)) is None:
            # Another check may enter the same optimum while the hill is being tested.
            if (
                not len(archive)
                or (row := int(archive.nearest(optimum.point[None])[0][0])) == tested
            ):
                return archive.append(optimum), True
            known, tested = archive.optima[row], row
            gaps = np.abs(domain.offsets(optimum.point, known.point))
            if row in archive.withdrawn or gaps[domain.is_integer].any():
                continue
            if (yield from self._are_one(known, optimum)):
                if known.outcome is optimum.outcome is Outcome.CONFIRMED:
                    optimum.extent = np.maximum(optimum.extent, 2 * gaps)
                break
        known = archive.optima[row]
        better, other = (optimum, known) if self._prefers(optimum, known) else (known, optimum)
        if other.outcome is better.outcome:
            better.extent, better.note = (
                np.maximum(better.extent, other.extent),
                better.note or other.note,
            )
        archive.write(row, better)
        if tested == row:
            is_inside = archive.are_at(slice(None), better.point, better.extent) & ~archive.noted()
            is_inside &= archive.values >= better.value
            archive.withdrawn |= set(np.flatnonzero(is_inside).tolist()) - {row}
        return row, better is optimum and known.outcome is not optimum.outcome

    def _prefers(self, new: Optimum, known: Optimum) -> bool:
        """Of two verdicts on one optimum: the plainly lower one, or else the surer one."""
        if abs(new.value - known.value) > new.margin + known.margin:
            return new.value < known.value
        if new.outcome is not known.outcome:
            return new.outcome is Outcome.CONFIRMED
        return (new.is_coarse, new.value) < (known.is_coarse, known.value)

    def _are_blurred(self, one: Optimum, other: Optimum) -> bool:
        """Whether they are close enough for the rounding of a user's code to have made two."""
        gaps = np.abs(self._domain.offsets(one.point, other.point))
        is_close = (gaps <= BLUR * self._domain.size(one.point)).all()
        return bool(is_close and not (one.note or other.note or self._task.is_formula))

    def _most_for_one(self, room: int) -> float:
        enough = _ENOUGH_FOR_ONE * max(self._domain.dimension, 1)
        return min(max(_MOST_FOR_ONE * self._task.budget, enough), room)
