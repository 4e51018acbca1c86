"""Saves a replay as an animated GIF, a frame at a time, while the window stays alive."""

import io
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from threading import Event

import numpy as np
from PIL import Image
from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QProgressDialog, QWidget

from manypeaks._errors import InputError
from manypeaks._files import check_writable, replacing
from manypeaks._runs import Replay
from manypeaks_app._views.figure import Figure

MOST_FRAMES = 150
_WIDEST = 1000
_FRAME_MILLISECONDS = 100
_LAST_MILLISECONDS = 2000


class AnimationExport(QObject):
    """The view plays the frames as they are taken; a thread reduces their colours and writes."""

    saved = Signal(str)
    failed = Signal(str)

    def __init__(self, figure: Figure, replay: Replay, path: Path, parent: QWidget) -> None:
        check_writable(path)
        super().__init__(parent)
        self.running = True
        self._figure, self._path = figure, path
        frames = replay.frames()[0]
        chosen = np.linspace(0, len(frames) - 1, min(len(frames), MOST_FRAMES)).astype(int)
        self._moments = [frames[index] for index in chosen]
        self._size = figure.size
        self._frames: list[Future[Image.Image]] = []
        self._writing: Future[None] | None = None
        self._cancelled = Event()
        self._worker = ThreadPoolExecutor(1, "animation")
        self.dialog = QProgressDialog("Saving the animation…", "Cancel", 0, len(chosen) + 1, parent)
        self.dialog.setWindowTitle("Save animation")
        self.dialog.setMinimumWidth(360)
        self.dialog.setWindowModality(Qt.WindowModality.WindowModal)
        self.dialog.canceled.connect(self.cancel)
        self.dialog.show()
        self._timer = QTimer(self, singleShot=True, interval=5)
        self._timer.timeout.connect(self._step)
        self._timer.start()

    def cancel(self) -> None:
        self._cancelled.set()
        self._end()

    def _step(self) -> None:
        taken = len(self._frames)
        if taken < len(self._moments):
            self._figure.canvas.hold(self._moments[taken].snapshot())
            image = self._figure.image(min(_WIDEST / self._size.width(), 1.0), self._size)
            self._frames.append(self._worker.submit(_reduced, image))
            self.dialog.setValue(taken + 1)
        elif self._writing is None:
            self._writing = self._worker.submit(self._write, self._frames)
        elif self._writing.done():
            error = self._writing.exception()
            self._end()
            if error is None:
                self.saved.emit(str(self._path))
            else:
                known = isinstance(error, InputError)
                self.failed.emit(str(error) if known else f"Cannot make the animation: {error}")
        if self.running:
            self._timer.start()

    def _write(self, frames: list[Future[Image.Image]]) -> None:
        first, *rest = (frame.result() for frame in frames)
        durations = [_FRAME_MILLISECONDS] * len(rest) + [_LAST_MILLISECONDS]
        wanted = (frame for frame in rest if not self._cancelled.is_set())
        data = io.BytesIO()
        first.save(data, "GIF", save_all=True, append_images=wanted, duration=durations, loop=0)
        if not self._cancelled.is_set():
            with replacing(self._path) as temporary:
                temporary.write_bytes(data.getvalue())

    def _end(self) -> None:
        if self.running:
            self.running = False
            self._timer.stop()
            self._worker.shutdown(cancel_futures=True)
            self._frames, self._moments = [], []
            self._figure.canvas.hold(None)
            self.dialog.hide()
            self.dialog.deleteLater()


def _reduced(image: QImage) -> Image.Image:
    """In a GIF's 256 colours, without dithering, which would make the contours shimmer."""
    image = image.convertToFormat(QImage.Format.Format_RGBX8888)
    size = image.width(), image.height()
    frame = Image.frombytes("RGB", size, bytes(image.constBits()), "raw", "RGBX")
    return frame.quantize(255, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
