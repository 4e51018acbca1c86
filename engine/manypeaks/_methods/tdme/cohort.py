"""The species that search at one time, each by rcDE in its own territory."""

import numpy as np

from manypeaks._arrays import Floats, Ints
from manypeaks._ask_tell import Steps
from manypeaks._methods.base import Task
from manypeaks._methods.parts.differential import kernel_seed
from manypeaks._methods.picture import GroupState, Points
from manypeaks._methods.tdme.breeding import breed, select
from manypeaks._methods.tdme.termination import FATES, SEARCHING, judge
from manypeaks._methods.tdme.territory import Borders, populate


class Cohort:
    """Row k of each array is the species that grew from seed k, and is numbered `first` + k."""

    def __init__(
        self, task: Task, borders: Borders, size: int, margin: float, patience: int, first: int
    ) -> None:
        self._task, self.borders, self._margin, self.first = task, borders, margin, first
        count = len(borders.rivals)
        if len(borders.seeds) > 1:  # Algorithm 3, lines 34-38.
            self.members = np.array([populate(borders, k, size, task.rng) for k in range(count)])
        else:
            self.members = task.rng.random((1, size, task.dimension))
        self.values = np.full((count, size), np.inf)
        self.fates = np.full(count, SEARCHING, np.int64)
        self.live = self._shown = np.arange(count, dtype=np.int64)
        self.age = 0
        self.best = np.inf
        """The best value found by any species so far, those of earlier cohorts included."""
        self._final_ages: dict[int, int] = {}
        self._means = np.empty((count, patience))

    def begin(self, best: float) -> Steps[None]:
        """Evaluate the founders."""
        values = yield self.members.reshape(-1, self._task.dimension).copy()
        self.values = values.reshape(self.values.shape).copy()
        self.best = min(best, float(values.min()))
        self._means[:] = self.values.mean(axis=1, keepdims=True)

    def advance(self) -> Steps[list[int]]:
        """One generation of all live species (Algorithm 1, lines 5-8). Gives those that end."""
        task, members, live = self._task, self.members, self.live
        offspring = breed(members, live, *self.borders, self._margin, kernel_seed(task.rng))
        tried = yield offspring
        self.best = min(self.best, select(members, self.values, live, offspring, tried))
        self.age += 1
        self._shown = live
        ended = judge(
            members,
            self.values,
            live,
            *self.borders,
            self._means,
            self.age,
            self.best,
            float(task.tolerance),
            task.budget,
            self.fates,
        )
        return [int(row) for row in live[self.fates[live] != SEARCHING]] if ended else []

    def retire(self, species: int) -> None:
        """Algorithm 5, line 45: its territory stays, as a ghost's."""
        self.live = self.live[self.live != species]
        self._final_ages[species] = self.age

    def leaders(self, rows: Ints) -> Points:
        """The fittest member of each of these species."""
        fittest = self.values[rows].argmin(axis=1)
        return Points(self.members[rows, fittest], self.values[rows, fittest], self.first + rows)

    def spreads(self) -> Floats:
        """Each species' width in the variable where it is widest."""
        return np.asarray(np.ptp(self.members, axis=1).max(axis=1))

    def population(self) -> Points:
        """The species that took part in the last generation."""
        rows = self._shown
        return Points(
            self.members[rows].reshape(-1, self._task.dimension),
            self.values[rows].ravel(),
            np.repeat(self.first + rows, self.values.shape[1]),
        )

    def states(self) -> dict[int, GroupState]:
        bests, spreads = self.values.min(axis=1).tolist(), self.spreads().tolist()
        return {
            self.first + row: GroupState(
                f"species {self.first + row}",
                best=bests[row],
                step=spreads[row],
                age=self._final_ages.get(row, self.age),
                remark="" if fate == SEARCHING else f"It {FATES[fate]}.",
            )
            for row, fate in enumerate(self.fates.tolist())
        }
