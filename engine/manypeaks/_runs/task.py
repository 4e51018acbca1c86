"""What a method is told of a problem and a plan."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from manypeaks._answers import usual_check_cost
from manypeaks._local import Evaluated, Region
from manypeaks._methods import Progress, Task
from manypeaks._problems import Objective, form_of
from manypeaks._runs.plan import Plan

_FRUGAL_CHECKS, _FRUGAL_CHECKS_OF_A_FORMULA = 12, 5
"""A budget of fewer full checks than this is spent frugally. A formula's rows may earn a proof."""
_AMPLE_BUDGET, _MOST_FOR_MODELS = 2500, 20
"""From so many evaluations for each variable, or with more variables, models are not worth their
time."""


def new_task(
    objective: Objective,
    plan: Plan,
    progress: Progress,
    rng: np.random.Generator,
    on_event: Callable[[str], None] | None,
    method_polishes: bool,
) -> Task:
    problem, box, domain = objective.problem, objective.problem.box, objective.domain
    region = None
    if domain.constraints is not None and not domain.is_integer.any():
        region = Region(box.dimension, domain.constraints.through(domain.from_unit))
    task = Task(
        box.lengths,
        rng,
        progress,
        plan.keep == "all" and not problem.seeks_roots,
        on_event,
        region,
        domain,
        problem.seeks_roots,
        objective.has_derivatives,
        form_of(problem.fit, box) if problem.fit is not None and box.dimension else None,
        plan.tol or 0.0,
    )
    return _with_evaluations_if_dear(task, plan) if plan.clean_up and method_polishes else task


def _with_evaluations_if_dear(task: Task, plan: Plan) -> Task:
    """They are under a small budget; or for a user's own model, under none or a modest one."""
    dimension = task.dimension
    if (
        task.seeks_roots
        or task.is_restricted
        or task.model_form
        or not 0 < dimension <= _MOST_FOR_MODELS
    ):
        return task
    checks = _FRUGAL_CHECKS_OF_A_FORMULA if task.is_formula else _FRUGAL_CHECKS
    frugal_below = checks * usual_check_cost(dimension)
    is_modest = plan.budget is None or task.budget < _AMPLE_BUDGET * dimension
    if task.budget < frugal_below or (is_modest and not (task.is_formula or task.region)):
        return replace(task, evaluated=Evaluated(dimension), frugal_below=frugal_below)
    return task
