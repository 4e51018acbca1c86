"""What runs on a Dask worker.

Each of its threads hands the points to a process of its own, so that time limits, crashes and
stopping work as they do on one machine, and users' code cannot take the Dask worker down.
"""

import contextlib
import threading
import time
from collections.abc import Callable
from typing import Any

from manypeaks._errors import Interrupted
from manypeaks._evaluators.outcome import Task
from manypeaks._evaluators.pool import WorkerPool

_IDLE_SECONDS = 600
"""A process unused for this long is ended, as its run may have been killed."""
_REPORT_SECONDS = 0.5
"""A share that proves slow is cut short after this long, so that its results can be saved."""


class Request:
    """A plain class, so that Dask does not search its contents for other tasks."""

    def __init__(self, token: str, task: Task, timeout: float | None, items: list[Any]) -> None:
        self.token, self.task, self.timeout, self.items = token, task, timeout, items


class _Helper:
    def __init__(self, request: Request) -> None:
        self.token = request.token
        self.unwanted: Callable[[], bool] = bool
        self.idle_since: float | None = None
        self.dismissed = threading.Event()
        self.pool = WorkerPool(
            request.task, 1, request.timeout, lambda: self.dismissed.is_set() or self.unwanted()
        )
        threading.Thread(target=self._end_when_unused, daemon=True).start()

    def _end_when_unused(self) -> None:
        while True:
            if self.dismissed.wait(_IDLE_SECONDS / 10):
                time.sleep(0.05)  # Its Dask thread may still be leaving it.
            with _lock:
                if self.idle_since is not None and (
                    self.dismissed.is_set() or time.monotonic() - self.idle_since > _IDLE_SECONDS
                ):
                    _helpers.remove(self)
                    break
        self.pool.close()


_lock = threading.Lock()
_helpers: list[_Helper] = []


def evaluate(request: Request) -> tuple[list[Any], float | None]:
    """The outcomes of the first items, usually all, and the seconds that each took."""
    helper = _claim(request)
    outcomes: list[Any] = []
    try:
        with contextlib.suppress(Interrupted):
            helper.pool.start()
            began = time.monotonic()
            for item in request.items:
                outcomes += [outcome for _, outcome in helper.pool.run([item])]
                if time.monotonic() - began > _REPORT_SECONDS:
                    break
            return outcomes, (time.monotonic() - began) / len(outcomes)
        return outcomes, None
    finally:
        helper.idle_since = time.monotonic()


def finish(token: str) -> None:
    """End the processes of one run, busy or not."""
    with _lock:
        for helper in _helpers:
            if helper.token == token:
                helper.dismissed.set()


def _claim(request: Request) -> _Helper:
    import distributed

    worker = distributed.get_worker()
    key = worker.get_current_task()
    with _lock:
        for helper in _helpers:
            if helper.token == request.token and helper.idle_since is not None:
                break
        else:
            helper = _Helper(request)
            _helpers.append(helper)
        helper.idle_since = None
    # The scheduler cancels the tasks of a client that has gone, but cannot stop their threads.
    helper.unwanted = lambda: getattr(worker.state.tasks.get(key), "state", "") == "cancelled"
    return helper
