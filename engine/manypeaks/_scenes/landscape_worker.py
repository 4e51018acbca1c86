"""Works out landscapes in a thread of its own, so that whoever draws them never waits."""

import importlib
import threading

import numpy as np

from manypeaks._errors import Interrupted
from manypeaks._scenes.landscape import Landscape, landscape_of
from manypeaks._scenes.sampling import LandscapeRequest

_REST_SECONDS = 0.5


class LandscapeWorker:
    """Only the newest request counts. The thread lives only while there is work."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._wanted: LandscapeRequest | None = None
        self._latest: Landscape | None = None
        self._thread: threading.Thread | None = None
        self._working = False

    @property
    def busy(self) -> bool:
        """Whether the landscape that was last asked for has yet to arrive."""
        wanted, latest = self._wanted, self._latest
        return wanted is not None and (latest is None or latest.request is not wanted)

    @property
    def latest(self) -> Landscape | None:
        """The newest landscape of the problem and axes that were last asked for."""
        wanted, latest = self._wanted, self._latest
        return latest if wanted and latest and _same_subject(wanted, latest.request) else None

    def ask(self, request: LandscapeRequest) -> None:
        with self._changed:
            wanted = self._wanted
            same = wanted and _same_view(wanted, request)
            if (
                wanted
                and same
                and (wanted.cut, wanted.evaluated) == (request.cut, request.evaluated)
            ):
                return
            self._wanted = request
            self._changed.notify_all()
            if not self._working:
                self._working = True
                self._thread = threading.Thread(target=self._work, name="landscape", daemon=True)
                self._thread.start()

    def wait(self, seconds: float) -> None:
        """Give the landscape that was last asked for this long to arrive."""
        with self._changed:
            self._changed.wait_for(lambda: not self.busy, seconds)

    def close(self) -> None:
        """Abandon the work in hand, and wait for the thread to end."""
        with self._changed:
            self._wanted = None
            self._changed.notify_all()
        if self._thread is not None:
            self._thread.join()

    def _work(self) -> None:
        while True:
            with self._changed:
                request = self._wanted
                if request is None or not self.busy:
                    self._working = False
                    return
            self._survey(request)

    def _survey(self, request: LandscapeRequest) -> None:
        def outdated() -> bool:
            wanted = self._wanted
            return not (wanted and _same_view(wanted, request))

        try:
            landscape = landscape_of(request, outdated)
        except Interrupted:
            return
        except Exception as error:  # Whatever the user's function raises is shown, not fatal.
            relief = np.full((2,) * len(request.cut.axes), np.nan)
            landscape = Landscape(request, relief, remark=f"The function cannot be drawn: {error}")
        with self._changed:
            self._latest = landscape
            self._changed.notify_all()
            # A slice that follows a moving optimum must not take all the time there is.
            if self._changed.wait_for(outdated, _REST_SECONDS):
                return
        importlib.import_module("scipy.spatial")  # Spares the first territories a stall.


def _same_subject(one: LandscapeRequest, other: LandscapeRequest) -> bool:
    return one.problem is other.problem and one.cut.axes == other.cut.axes


def _same_view(one: LandscapeRequest, other: LandscapeRequest) -> bool:
    return _same_subject(one, other) and one.extent == other.extent
