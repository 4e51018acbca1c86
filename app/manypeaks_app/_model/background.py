"""Slow tasks, such as loading a method or writing a file, kept off the GUI thread."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

Result = TypeVar("Result")


class BackgroundTasks(QObject):
    """Does one thing at a time, in order, and answers in the GUI thread."""

    _ended = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(1, thread_name_prefix="background")
        self._waiting: dict[Future[Any], tuple[Callable[[Any], None], Callable[[Any], None]]] = {}
        self._ended.connect(self._answer, Qt.ConnectionType.QueuedConnection)

    def busy(self) -> bool:
        return bool(self._waiting)

    def send(
        self,
        work: Callable[[], Result],
        done: Callable[[Result], None],
        failed: Callable[[BaseException], None],
    ) -> None:
        future = self._pool.submit(work)
        self._waiting[future] = done, failed
        future.add_done_callback(self._ended.emit)

    def forget(self) -> None:
        """Drop the answers still to come, and the work that has not begun."""
        waiting, self._waiting = self._waiting, {}
        for future in waiting:
            future.cancel()

    def shutdown(self) -> None:
        """Finish the work, and answer no more."""
        self._waiting.clear()
        self._pool.shutdown()

    def _answer(self, future: Future[Any]) -> None:
        if future not in self._waiting:
            return
        done, failed = self._waiting.pop(future)
        if (error := future.exception()) is None:
            done(future.result())
        else:
            failed(error)
