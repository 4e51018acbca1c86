"""Minima under a budget that allows only a few full checks. The points in hand are tried first."""

import numpy as np

from manypeaks._answers.minima.coarse import check_coarsely
from manypeaks._answers.minima.kind import Minima, usual_check_cost
from manypeaks._answers.verdicts import Optimum
from manypeaks._arrays import Bools, Floats
from manypeaks._ask_tell import Queries

_UNPOLISHED = 1e-3
"""Of the function's scale: how far above its bottom such a search leaves a candidate."""


class FrugalMinima(Minima):
    @property
    def guessed_cost(self) -> float:
        """What needs the full check is no plain bowl, and takes longer than usual."""
        dimension = self._domain.dimension
        usual = usual_check_cost(dimension)
        return 2 * dimension + 2 if self._task.budget < 3 * usual else 4 * usual

    def cost_of_one(self, costs: list[int]) -> float:
        return self.guessed_cost

    def may_be_best(self, values: Floats, converged: Bools) -> Bools:
        lowest = self.archive.values.min(initial=values.min(initial=np.inf))
        return np.asarray(
            values <= lowest + max(_UNPOLISHED * self._scale.scale, self._task.tolerance)
        )

    def are_worth_checking(self, values: Floats, may_improve: Bools | bool, spare: bool) -> Bools:
        return super().are_worth_checking(values, True, False)

    def are_urgent(self, values: Floats) -> Bools:
        """All: until the search ends, a check uses only the points in hand, and is free."""
        return np.ones(len(values), np.bool_)

    def examine(
        self, point: Floats, value: float, room: int, may_wait: bool
    ) -> Queries[Optimum | int | None]:
        task, domain = self._task, self._domain
        assert task.evaluated is not None

        def can_pay(count: float) -> bool:
            return not may_wait and task.spent + count <= task.budget

        optimum = yield from check_coarsely(
            point, value, domain, task.evaluated, self._rng, can_pay
        )
        if optimum is None and can_pay(usual_check_cost(domain.dimension) / 2):
            return (yield from super().examine(point, value, task.budget - task.spent - 8, False))
        return optimum

    def _are_one(self, known: Optimum, other: Optimum) -> Queries[bool]:
        """A bowl's extent is all that is needed, and a test would cost evaluations."""
        is_bowl = other.is_coarse and other.extent.any()
        return not is_bowl and (yield from super()._are_one(known, other))
