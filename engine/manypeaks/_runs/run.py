"""The run: it steps a method, evaluates what the method asks for, and keeps the count."""

from collections import deque
from typing import Any

import numpy as np

from manypeaks._answers import Answer, Optima, ValueScale
from manypeaks._arrays import Floats
from manypeaks._ask_tell import Steps
from manypeaks._local import ConstrainedRegion, clipped
from manypeaks._methods import OnlyPoint, Picture, Task, load_method
from manypeaks._problems import Objective, Problem
from manypeaks._runs.options import read_settings
from manypeaks._runs.plan import Plan, checked_budget
from manypeaks._runs.snapshot import Event, Snapshot

_LEAST_RESERVE, _MOST_RESERVE = 0.02, 0.3
"""The share of the budget that is kept for the clean-up."""

_CLEANUP_BATCHES_A_STEP = 25
_BUDGET_SPENT = "The search ended with its budget."


class _Asker:
    """A generator of points, with the batch for which it is waiting."""

    def __init__(self, steps: Steps[Any]) -> None:
        self._steps = steps
        self._asked: Floats | None = None
        self.ended = False
        self.reason = ""

    def asked(self) -> Floats | None:
        if self._asked is None and not self.ended:
            self.tell(None)
        return self._asked

    def tell(self, values: Floats | None) -> None:
        try:
            self._asked = next(self._steps) if values is None else self._steps.send(values)
        except StopIteration as end:
            self._asked, self.ended, self.reason = None, True, end.value


class Run:
    """The same problem, plan, seed and calls of `extend` give the same points in the same order.

    If the function raises, the run is unchanged: it can be stopped, or stepped again.
    """

    def __init__(
        self,
        problem: Problem,
        plan: Plan,
        rng: np.random.Generator | int | None = None,
        *,
        watched: bool = False,
        known: Floats | None = None,
        spent: int = 0,
    ) -> None:
        """`watched` collects events. `known` and `spent` carry over from an earlier run."""
        self.problem, self.plan = problem, plan
        dimension = problem.box.dimension
        kind = load_method(plan.method)
        settings = read_settings(kind.settings_type, plan.options)
        self.budget = plan.budget or kind.default_budget(max(dimension, 1))
        self.success = False
        self.message = ""
        self._open_ended = plan.budget is None
        self._objective = Objective(problem)
        self._value_scale = ValueScale()
        self._events: deque[Event] = deque(maxlen=200)
        self._task = Task(
            problem.box.spans,
            self.budget,
            self._value_scale.tolerance if plan.tol is None else plan.tol,
            np.random.default_rng(rng),
            plan.keep == "all" and problem.goal != "roots",
            spent=spent,
            on_event=self._record if watched else None,
        )
        if problem.constraints and dimension:
            self._task.region = ConstrainedRegion(dimension, self._objective.excesses)
        self._method = (kind if dimension else OnlyPoint)(self._task, settings)
        self._answer = Answer(
            self._method,
            self._objective,
            self._value_scale,
            keep_all=plan.keep == "all",
            tol=plan.tol,
            clean_up=plan.clean_up,
        )
        self._search = _Asker(self._searching(known))
        self._cleanup: _Asker | None = None
        self._cleanup_steps = 0
        self._limit = 0
        self._reason = ""
        self._final: Optima | None = None

    @property
    def evaluations(self) -> int:
        """Points counted against the budget."""
        return self._task.spent

    @property
    def function_calls(self) -> int:
        """Those of them that reached the function: all, unless constraints excluded some."""
        return self._objective.calls

    @property
    def generation(self) -> int:
        return self._method.generation + self._cleanup_steps

    @property
    def best(self) -> float:
        return float(self.problem.shown(np.array([self._value_scale.best_value]))[0])

    @property
    def finished(self) -> bool:
        return self._final is not None

    @property
    def can_extend(self) -> bool:
        """Whether the method would have more to do with a larger budget."""
        return not self._search.ended

    @np.errstate(all="ignore")  # Undefined and huge values are ordinary here.
    def step(self) -> bool:
        """Advance one generation, and say whether there is more to do."""
        if self._final is None:
            if self._cleanup is None:
                self._step_search()
            else:
                self._step_cleanup(self._cleanup)
        return self._final is None

    def finish(self) -> Optima:
        """Step to the end."""
        while self.step():
            pass
        return self.optima()

    def stop(self) -> None:
        """End now, with the optima so far."""
        if not self.finished:
            self._end("Stopped before the end.")

    def extend(self, budget: int) -> None:
        """Raise the whole budget to this, and let a finished or stopped run go on."""
        self.budget = self._task.budget = checked_budget(budget)
        self._open_ended, self._limit = False, 0
        self._cleanup = self._final = None
        self.success, self.message = False, ""
        self._answer.reopen()

    def optima(self) -> Optima:
        """The optima so far, or the final ones."""
        if self._final is not None:
            return self._final
        if not self._method.generation and self._cleanup is None:
            return Optima.none(len(self.problem.box.names))
        return self._answer.so_far()

    def snapshot(self) -> Snapshot:
        events = tuple(self._events)
        self._events.clear()
        with np.errstate(all="ignore"):
            picture = self._method.picture() if self._has_picture() else Picture()
        return Snapshot(
            self.generation,
            self.evaluations,
            self.budget,
            self.best,
            picture,
            self.optima(),
            events,
            self.finished,
            self.message,
        )

    def _has_picture(self) -> bool:
        """A method that polishes its optima ends with nothing to show but abandoned searches."""
        is_over = self._cleanup is not None and self._method.polishes
        return self._method.generation > 0 and not is_over

    def _searching(self, known: Floats | None) -> Steps[str]:
        if known is not None and len(known):
            points = clipped(self.problem.box.to_unit(known))[
                : max(1, (self.budget - self._task.spent) // 2)
            ]
            self._answer.inherited = points, (yield points)
        return (yield from self._method.search())

    def _step_search(self) -> None:
        generation = self._method.generation
        while self._method.generation == generation:
            asked = self._search.asked()
            if asked is None:
                return self._end_search(self._search.reason)
            if self._open_ended and self._method.settled:
                return self._end_search(self._method.settled)
            if not self._search_may_spend(len(asked)):
                room = self._limit - self._task.spent
                if room > 0 and (self._value_scale.best_point is None or not self.plan.clean_up):
                    self._evaluate(asked[:room])  # Part of a batch still gives a best point.
                return self._end_search(_BUDGET_SPENT)
            self._search.tell(self._evaluate(asked))
        return None

    def _search_may_spend(self, count: int) -> bool:
        needed = self._task.spent + count
        if needed > self._limit:
            reserve = _MOST_RESERVE * self.budget if self.plan.clean_up else 0
            if reserve and not self._open_ended and needed > self.budget - reserve:
                wanted = max(self._answer.cleanup_cost(), _LEAST_RESERVE * self.budget)
                reserve = min(reserve, wanted)
            # Go only half way, as the clean-up's needs grow with what is found meanwhile.
            end = self.budget - int(reserve)
            self._limit = min(end, max(needed, (needed + end) // 2))
        return needed <= self._limit

    def _end_search(self, reason: str) -> None:
        if not self.plan.clean_up:
            return self._end(reason)
        self._reason = reason
        self._record("polishing and checking the optima")
        self._cleanup = _Asker(self._answer.clean_up(self._task.rng.spawn(1)[0]))
        return None

    def _step_cleanup(self, cleanup: _Asker) -> None:
        for _ in range(_CLEANUP_BATCHES_A_STEP):
            asked = cleanup.asked()
            if asked is None or self._task.spent + len(asked) > self.budget:
                self._end(self._reason)
                break
            cleanup.tell(self._evaluate(asked))
        self._cleanup_steps += 1

    def _evaluate(self, points: Floats) -> Floats:
        values = self._objective(points)
        self._task.spent += len(values)
        if self._value_scale.see(points, values):
            self._task.scale = self._value_scale.scale
            if self.plan.tol is None:
                self._task.tolerance = self._value_scale.tolerance
        return values

    def _end(self, reason: str) -> None:
        self._final, self.success, self.message = self._answer.conclude(reason)

    def _record(self, text: str) -> None:
        self._events.append(Event(self.generation, self.evaluations, text))
