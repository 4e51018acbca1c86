"""Which check a candidate gets: the full one, or one that suits noise or a small budget."""

import math

import numpy as np

from manypeaks._answers.archive import CheckedArchive
from manypeaks._answers.coarse import check_coarsely
from manypeaks._answers.fit_check import check_fit, margin_of_fit
from manypeaks._answers.formula_tests import is_bounded_near, is_refuted_root
from manypeaks._answers.gauss_newton import gauss_newton
from manypeaks._answers.minimum import check_minimum, drains_to
from manypeaks._answers.noise import least_noise
from manypeaks._answers.optimum import NOT_ISOLATED, UNCHECKED, Optimum
from manypeaks._answers.regression import check_by_regression, pairs_in_a_round
from manypeaks._answers.repeats import changes_when_repeated, noise_near
from manypeaks._answers.restricted import Restricted
from manypeaks._answers.root import check_root
from manypeaks._answers.seam import within_one_period
from manypeaks._answers.value_scale import ValueScale
from manypeaks._arrays import Floats
from manypeaks._ask_tell import Queries
from manypeaks._local import counted
from manypeaks._methods import Task
from manypeaks._problems import Objective

PENDING, REJECTED = -1, -2
"""A candidate's outcome, unless that is a row of the archive."""

_NEARBY = 1e-2
"""Of the ranges. A candidate this close to a checked optimum gets a hill-valley test first."""
_SAME_VALLEY = 0.1
"""Likewise for the costlier test along a curved valley."""
_MOST_NOISE = 1e-5
"""Of the function's scale. With more, a level stretch is no sign of a set of optima."""
_REGRESSION_SHARE, _REGRESSION_EFFORT = 0.04, 400
"""The last sample of a regression takes this share of the budget, up to so many a variable."""
_MANY_VARIABLES = 20
"""With more, a check usually needs several Hessians."""
_COST_OF_A_FIT = 12
_NO_NOISE = 1e-10
"""Of the function's scale. Noise in proportion to the value would be followed down for ever."""


def usual_check_cost(dimension: int) -> int:
    """A generous guess at the evaluations that the full check of a minimum takes."""
    return 40 + 20 * dimension + dimension**2


class Examiner:
    def __init__(
        self,
        task: Task,
        objective: Objective,
        scale: ValueScale,
        archive: CheckedArchive,
        *,
        method_polishes: bool,
    ) -> None:
        assert task.domain is not None
        self.roughness = 0.0
        """If not zero, about the size of a rounding that hid the function's shape."""
        self.has_repeated = objective.is_exact or not task.dimension
        """Whether the function has been tested for noise, or needs no test."""
        self._task, self._domain, self._objective = task, task.domain, objective
        self._scale, self._archive, self._method_polishes = scale, archive, method_polishes
        self._tol = task.asked_tolerance if task.asked_tolerance < math.inf else 0.0
        self._rng = task.rng.spawn(1)[0]
        self.restricted: Restricted | None = None
        if objective.is_restricted:
            self.restricted = Restricted(
                objective, task.domain, self._rng, self._tol, archive.has_sampled
            )

    @property
    def is_coarse(self) -> bool:
        return self._task.is_frugal and self._method_polishes and not self._task.is_averaging

    @property
    def guessed_cost(self) -> float:
        task, dimension = self._task, self._domain.dimension
        if self._domain.is_integer.all():
            return 2 + 3 * dimension
        if task.model_form is not None:
            return _COST_OF_A_FIT
        if task.is_averaging:
            return self._effort + 10 * pairs_in_a_round(dimension)
        guess = 60 + 4 * dimension if task.seeks_roots else usual_check_cost(dimension)
        if self.is_coarse:  # What needs the full check is no plain bowl, and takes longer.
            return 2 * dimension + 2 if task.budget < 3 * guess else 4 * guess
        return guess * (1 if self._method_polishes else 2) * max(1, dimension / _MANY_VARIABLES)

    @property
    def _effort(self) -> int:
        task = self._task
        return int(min(_REGRESSION_SHARE * task.budget, _REGRESSION_EFFORT * task.dimension))

    def repeat_best(self) -> Queries[None]:
        """Test for noise, and measure it."""
        scale, task, self.has_repeated = self._scale, self._task, True
        assert scale.best_point is not None
        point, value = scale.best_point, None if task.is_restricted else scale.best_value
        if self._can_pay(2) and (yield from changes_when_repeated(point, value, scale.scale)):
            yield from self._measure_noise(point, None)

    def examine(self, point: Floats, value: float, *, may_wait: bool) -> Queries[Optimum | int]:
        """A new optimum, the row of a known one, REJECTED, or if it `may_wait`, PENDING."""
        task, domain = self._task, self._domain
        if task.is_averaging:
            return (yield from self._by_regression(point))
        if self.is_coarse:
            if (coarse := (yield from self._coarsely(point, value, may_wait))) is not None:
                return coarse
            steps = self._in_full(point, value)
            optimum = (yield from counted(steps, task.budget - task.spent))[0]
            return self._unchecked(point, value) if optimum is None else optimum
        optimum = yield from self._in_full(point, value)
        is_hidden = isinstance(optimum, Optimum) and optimum.note == UNCHECKED
        if is_hidden and not (task.noise or self._objective.is_exact):
            yield from self._measure_noise(domain.allowed(point[None])[0], self._scale.scale)
        return PENDING if task.is_averaging else optimum

    def _measure_noise(self, point: Floats, scale: float | None) -> Queries[None]:
        task = self._task
        pairs = min(16, task.budget // 50 + 1, (task.budget - task.spent) // 2)
        if pairs and (
            noise := (yield from noise_near(point, self._domain, self._rng, pairs, scale))
        ):
            task.noise = noise
            if task.on_event is not None:
                task.on_event("the function is noisy")

    def _can_pay(self, count: float) -> bool:
        return self._task.spent + count <= self._task.budget

    def _unchecked(self, point: Floats, value: float) -> Optimum:
        return Optimum(point, value, 0.0, point * 0, UNCHECKED)

    def _coarsely(
        self, point: Floats, value: float, may_wait: bool
    ) -> Queries[Optimum | int | None]:
        """None if it is left to the full check."""
        task, domain = self._task, self._domain
        assert task.evaluated is not None
        optimum = yield from check_coarsely(
            point,
            value,
            domain,
            task.evaluated,
            self._rng,
            lambda count: not may_wait and self._can_pay(count),
        )
        if optimum is not None or may_wait:
            return PENDING if optimum is None else optimum
        is_affordable = self._can_pay(usual_check_cost(domain.dimension) / 2)
        return None if is_affordable else self._unchecked(point, value)

    def _by_regression(self, point: Floats) -> Queries[Optimum | int]:
        task, archive = self._task, self._archive
        if (row := archive.holding(point)) is not None:
            return row

        def ceiling() -> float:
            best = (archive.values + archive.margins).min(initial=np.inf)
            return np.inf if task.keep_local else float(best) + self._tol

        optimum, noise = yield from check_by_regression(
            point,
            self._domain,
            self._rng,
            effort=self._effort,
            least_noise=max(
                _NO_NOISE * self._scale.scale, 16 * least_noise(self._scale.best_value)
            ),
            is_known=lambda centre: archive.holding(centre) is not None,
            ceiling=ceiling,
        )
        if optimum.note:
            return optimum if (row := archive.holding(optimum.point)) is None else row
        if optimum.value <= ceiling() and noise > task.noise / 3:
            task.noise = noise  # It is known far better now, and where it matters.
        return optimum

    def _in_full(self, point: Floats, value: float) -> Queries[Optimum | int]:
        task, domain = self._task, self._domain
        optimum = yield from (
            self._root(point) if task.seeks_roots else self._minimum(point, value)
        )
        if isinstance(optimum, Optimum) and domain.is_periodic.any():
            optimum = yield from within_one_period(optimum, domain, task.seeks_roots)
        if not isinstance(optimum, Optimum):
            return REJECTED if optimum is None else optimum
        if (fit := (problem := self._objective.problem).fit) is not None and domain.dimension:
            optimum.margin = max(optimum.margin, margin_of_fit(optimum.point, problem.box, fit))
        if optimum.note == NOT_ISOLATED and self._is_lost_in_noise(optimum):
            optimum.note, self.roughness = UNCHECKED, optimum.margin / 4
        elif task.noise and not task.is_averaging and task.is_restricted:
            optimum.note = UNCHECKED  # Its comparisons with its neighbours mean nothing.
        return optimum

    def _is_lost_in_noise(self, optimum: Optimum) -> bool:
        """Everything looks level once the noise rivals the function itself."""
        is_rounding = optimum.margin <= 1e3 * least_noise(optimum.value)
        return not is_rounding and optimum.margin > _MOST_NOISE * self._scale.scale > 0

    def _root(self, point: Floats) -> Queries[Optimum | int | None]:
        objective, domain = self._objective, self._domain
        if self.restricted is not None:
            root = yield from self.restricted.root(point)
            return None if root is None or is_refuted_root(root, objective, domain) else root
        reached = yield from gauss_newton(point, self._domain)
        if reached is None:
            return None
        if len(self._archive):
            rows = self._archive.nearest(reached.point[None])[0]
            if self._archive.covering(reached.point[None], rows)[0]:
                return int(rows[0])
        root = yield from check_root(
            reached, domain, objective, self._rng, self._archive.has_sampled
        )
        return None if root is None or is_refuted_root(root, objective, domain) else root

    def _minimum(self, point: Floats, value: float) -> Queries[Optimum | int | None]:
        archive, domain = self._archive, self._domain
        if self.restricted is not None:
            best = archive.values.min(initial=np.inf) + self._scale.tolerance
            return (
                yield from self.restricted.minimum(
                    point, -np.inf if self._task.keep_local else best
                )
            )
        problem = self._objective.problem
        if problem.fit is not None and domain.dimension and not problem.fit.model.has_steps:
            found = yield from check_fit(point, domain, problem.box, problem.fit)
            if found is not None:
                return found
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
            tol=self._tol,
            is_bounded=lambda near: is_bounded_near(near, self._objective, domain),
            is_known_set=archive.has_sampled,
        )
        return (yield from steps)
