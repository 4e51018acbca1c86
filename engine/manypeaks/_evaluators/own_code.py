"""Users' own code as a function of a batch of points, with NaN where an evaluation failed."""

import itertools
import math
import threading
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._errors import EvaluationError, InputError, Interrupted
from manypeaks._evaluators.outcome import Failure, Task, Workers
from manypeaks._evaluators.pool import WorkerPool
from manypeaks._evaluators.program import ExternalProgram
from manypeaks._evaluators.python_file import PythonFile

_FEWEST_TRIES, _MOST_TRIES = 10, 1000
_PATIENCE = 500
"""Until something works, tries go on while their number times their seconds is under this: a
quick function may fail on 99% of the box, and a slow one is not waited for all night."""


class Evaluator:
    """A `BatchFunction` whose points are evaluated one at a time by workers."""

    def __init__(
        self,
        task: Task,
        names: Sequence[str],
        *,
        several: bool = False,
        workers: int = 1,
        scheduler: str | None = None,
        timeout: float | None = None,
        integers: Sequence[int] = (),
    ) -> None:
        if timeout is not None and not 0 < timeout < math.inf:
            raise InputError(f"The time limit must be a number of seconds above 0, not {timeout}.")
        self.interruption = threading.Event()
        """While it is set, waiting for the workers raises `Interrupted`."""
        self.width: int | None = None
        """How many values a point has; None until an evaluation has worked."""
        self._names, self._several, self._integers = names, several, integers
        self._tries, self._mistakes, self._wasted = 0, 0, 0.0
        self._latest = ""
        self._workers: Workers
        if scheduler:
            from manypeaks._evaluators.cluster import Cluster

            self._workers = Cluster(task, scheduler, timeout, self._interrupted)
        else:
            self._workers = WorkerPool(task, workers, timeout, self._interrupted)
        self.start: Callable[[], None] = self._workers.start
        self.close: Callable[[], None] = self._workers.close

    def __call__(self, points: Floats) -> Floats:
        results = {row: values for row, values, _ in self.each(points)}
        return stacked([results[row] for row in range(len(points))], self._several)

    def each(self, points: Floats) -> Generator[tuple[int, Floats, str | None], None, None]:
        """Yield each point's row, its values and any failure, as soon as it is finished."""
        since = time.monotonic()
        listed = points.tolist()
        for point, column in itertools.product(listed, self._integers):
            point[column] = int(point[column])
        finished = self._workers.run(listed)
        with closing(finished):
            for row, outcome in finished:
                if not isinstance(outcome, Failure) and len(outcome) != (
                    self.width or len(outcome)
                ):
                    if all(map(math.isnan, outcome)):
                        outcome = [math.nan] * (self.width or 1)
                    else:
                        outcome = Failure(f"It gave {len(outcome)} values, not {self.width}.")
                if isinstance(outcome, Failure):
                    place = zip(self._names, listed[row], strict=True)
                    where = ", ".join(f"{name} = {number!r}" for name, number in place)
                    self._latest = f"At {where}:\n{outcome.text}"
                    yield row, np.full(self.width or 1, np.nan), self._latest
                    if self.width is None:
                        self._count_try(outcome, time.monotonic() - since)
                        since = time.monotonic()
                else:
                    if not all(map(math.isnan, outcome)):
                        self.width = len(outcome)
                    yield row, np.array(outcome), None
                if self._interrupted():
                    raise Interrupted

    def check_something_worked(self) -> None:
        if self.width is None and self._tries:
            tries, self._tries, self._mistakes, self._wasted = self._tries, 0, 0, 0.0
            raise EvaluationError(
                f"No evaluation gave a value, and {tries:,} failed. The last one:\n{self._latest}"
            )

    def _count_try(self, failure: Failure, seconds: float) -> None:
        self._tries += 1
        self._mistakes += failure.mistake
        self._wasted += seconds
        hopeless = self._mistakes == self._tries or self._tries * self._wasted >= _PATIENCE
        if self._tries >= (_FEWEST_TRIES if hopeless else _MOST_TRIES):
            self.check_something_worked()

    def _interrupted(self) -> bool:
        return self.interruption.is_set()


def stacked(results: Sequence[Floats], several: bool) -> Floats:
    """One array for a batch. A point that failed before the width was known has one NaN."""
    table = np.full((len(results), max(map(len, results))), np.nan)
    for row, values in enumerate(results):
        table[row, : len(values)] = values
    return table if several else table[:, 0]


def _maker(kind: type[PythonFile | ExternalProgram]) -> Callable[..., Evaluator]:
    def make(
        text: str,
        names: Sequence[str],
        *,
        folder: str | Path | None = None,
        several: bool = False,
        workers: int = 1,
        scheduler: str | None = None,
        timeout: float | None = None,
        integers: Sequence[int] = (),
    ) -> Evaluator:
        task = kind(text, names, Path(folder or ".").absolute(), several)
        return Evaluator(
            task,
            names,
            several=several,
            workers=workers,
            scheduler=scheduler,
            timeout=timeout,
            integers=integers,
        )

    return make


python_function = _maker(PythonFile)
"""For ``FILE.py:FUNCTION``. No process starts until the result is started or called."""
command_function = _maker(ExternalProgram)
"""Likewise for a command line."""
