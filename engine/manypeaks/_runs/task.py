"""What a method is told of a problem and a plan."""

import math

import numpy as np

from manypeaks._answers import usual_check_cost
from manypeaks._local import ConstrainedRegion, Domain, Evaluated
from manypeaks._methods import Checked, Task
from manypeaks._problems import Objective, form_of
from manypeaks._runs.plan import Plan

_FRUGAL_CHECKS, _FRUGAL_CHECKS_OF_A_FORMULA = 12, 5
"""A budget of fewer full checks than this is spent frugally. A formula's rows may earn a proof."""
_AMPLE_BUDGET, _MOST_FOR_MODELS = 2500, 20
"""From so many evaluations for each variable, or with more variables, models are not worth their
time."""


def new_task(objective: Objective, plan: Plan, budget: int, rng: np.random.Generator) -> Task:
    problem, box = objective.problem, objective.problem.box
    is_constrained = bool(problem.constraints and box.dimension)
    domain = Domain(
        box.low[box.free],
        box.high[box.free],
        objective.excesses if is_constrained else None,
        objective.excess_derivatives,
        None if box.is_plain else box,
        objective.allowed,
    )
    task = Task(
        box.lengths,
        budget,
        1e-300 if plan.tol is None else plan.tol,
        rng,
        plan.keep == "all" and not problem.seeks_roots,
        checked=Checked() if plan.clean_up else None,
        domain=domain,
        seeks_roots=problem.seeks_roots,
        has_derivatives=objective.has_derivatives and not problem.equalities,
        is_cheap=objective.has_derivatives,
        is_restricted=objective.is_restricted,
        asked_tolerance=math.inf if plan.tol is None else plan.tol,
    )
    if problem.fit is not None and box.dimension:
        task.model_form = form_of(problem.fit, box)
    if is_constrained and not objective.is_restricted:
        task.region = ConstrainedRegion(
            box.dimension, lambda unit: problem.excesses(box.to_user(unit))
        )
    return task


def keep_evaluations_if_dear(task: Task, plan: Plan) -> None:
    """They are under a small budget; or for a user's own model, under none or a modest one."""
    dimension = task.dimension
    if task.seeks_roots or task.is_restricted or not 0 < dimension <= _MOST_FOR_MODELS:
        return
    if task.model_form is not None:
        return
    checks = _FRUGAL_CHECKS_OF_A_FORMULA if task.is_cheap else _FRUGAL_CHECKS
    task.frugal_below = checks * usual_check_cost(dimension)
    is_modest = plan.budget is None or task.budget < _AMPLE_BUDGET * dimension
    if task.budget < task.frugal_below or (is_modest and not task.is_cheap):
        task.evaluated = Evaluated(dimension)
