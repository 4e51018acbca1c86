"""The `workers` argument of `find_optima`."""

import contextlib
import pickle
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from manypeaks._evaluators.outcome import Failure, Task
from manypeaks._evaluators.pool import WorkerPool, worker_count

MapLike = Callable[[Task, Iterable[Any]], Iterable[Any]]


@contextlib.contextmanager
def worker_map(workers: int | MapLike) -> Iterator[Callable[[Task, Iterable[Any]], list[Any]]]:
    """Give a `map` that returns a list. An exception in the function is raised from it."""
    if callable(workers) or worker_count(workers) == 1:
        given: MapLike = workers if callable(workers) else map
        yield lambda function, items: list(given(function, items))
        return
    with contextlib.closing(_ProcessMap(workers)) as mapper:
        yield mapper


class _ProcessMap:
    """The function is sent to the workers once, and again only if another takes its place."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._function: Task | None = None
        self._pool: WorkerPool | None = None

    def __call__(self, function: Task, items: Iterable[Any]) -> list[Any]:
        if self._pool is None or function != self._function:
            self.close()
            self._function, self._pool = function, WorkerPool(function, self._size)
        results = list(items)
        for row, outcome in self._pool.run(results.copy()):
            if isinstance(outcome, Failure):
                raise _exception(outcome)
            results[row] = outcome
        return results

    def close(self) -> None:
        if self._pool is not None:
            self._pool.close()


def _exception(failure: Failure) -> BaseException:
    if failure.error is not None:
        with contextlib.suppress(Exception):  # Not every exception can be rebuilt.
            error: BaseException = pickle.loads(failure.error)
            if failure.text != str(error):
                error.add_note(f"In the worker process:\n{failure.text}")
            return error
    return RuntimeError(f"The function failed in a worker process.\n{failure.text}")
