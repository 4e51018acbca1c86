"""The function that a job's run calls: it never pays twice, and writes down what it pays for."""

import functools
import threading
from collections.abc import Callable
from contextlib import closing

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._errors import Interrupted
from manypeaks._evaluators import Evaluator, command_function, python_function, stacked
from manypeaks._files import Evaluations
from manypeaks._jobs.build import build_function
from manypeaks._jobs.playback import Playback
from manypeaks._jobs.recipe import Recipe
from manypeaks._jobs.saved_run import Tally
from manypeaks._problems import BatchFunction


class RecordedFunction:
    def __init__(
        self,
        recipe: Recipe,
        interruption: threading.Event,
        keep: Callable[[Floats, Floats, str | None], None],
    ) -> None:
        """`keep` is given each new evaluation."""
        self.tally = Tally(recipe)
        self.playback = Playback()
        self.before_paying: Callable[[], None] = lambda: None
        """It may raise, to prevent evaluations that the playback cannot supply."""
        self._interruption, self._keep = interruption, keep
        self._several = recipe.goal == "roots"
        names = [name for name, _, _ in recipe.bounds]
        self.evaluator: Evaluator | None = None
        self.plain: BatchFunction
        """The function itself, for drawing: nothing is counted or written."""
        if recipe.runs_code:
            make = python_function if recipe.source == "python" else command_function
            self.plain = self.evaluator = make(
                recipe.text,
                names,
                folder=recipe.folder,
                several=self._several,
                workers=recipe.workers,
                scheduler=recipe.scheduler,
                timeout=recipe.timeout,
                integers=recipe.box().integers,
            )
        else:
            self.plain = build_function(recipe)
            if recipe.scheduler:
                task = functools.partial(_at_one_point, self.plain)
                self.evaluator = Evaluator(
                    task, names, several=self._several, scheduler=recipe.scheduler
                )
        if self.evaluator is not None:
            self.evaluator.interruption = interruption

    def __call__(self, points: Floats) -> Floats:
        if self._interruption.is_set():
            raise Interrupted
        if self.evaluator is None and self.playback.idle:
            return self._compute(points)
        if (saved := self.playback.whole(points)) is not None:
            return saved
        results = self.playback.some(points)
        if rows := [row for row in range(len(points)) if row not in results]:
            try:
                self.before_paying()
                self._pay(points, rows, results)
            except BaseException:
                self.playback.put_by(points, results)
                raise
        return stacked([results[row] for row in range(len(points))], self._several)

    def _compute(self, points: Floats) -> Floats:
        results = self.plain(points)
        if results.ndim > 1:
            self.tally.width = results.shape[1]
        self._keep(points, results, None)
        return results

    def _pay(self, points: Floats, rows: list[int], results: dict[int, Floats]) -> None:
        if self.evaluator is None:
            # The whole batch, as the last digits of array functions can depend on its size.
            computed = self.plain(points)[rows]
            self._keep(points[rows], computed, None)
            results.update(zip(rows, computed.reshape(len(rows), -1), strict=True))
            return
        with closing(self.evaluator.each(points[rows])) as finished:
            for index, values, failure in finished:
                row = rows[index]
                results[row] = values
                point, result = points[row : row + 1], values[None] if self._several else values
                self.tally.add(Evaluations(point, result, np.array([bool(failure)]), failure or ""))
                self._keep(point, result, failure)


def _at_one_point(function: BatchFunction, point: list[float]) -> list[float]:
    values: list[float] = function(np.array([point])).ravel().tolist()
    return values
