"""A costly layer, which need not follow every frame of a quick run."""

import time
from collections.abc import Callable

from manypeaks._scenes.scene import Scene
from manypeaks._scenes.shapes import Shape

_REST = 12
"""After it is made, a layer is reused for so many times as long as that took."""
_LONGEST_REST = 0.25
"""Seconds."""


class LayerCache:
    """It gives an old layer only while the replay grows, and never for a finished run."""

    def __init__(self) -> None:
        self._shapes: tuple[Shape, ...] = ()
        self._view: object = None
        self._version, self._due = -1, 0.0

    def shapes(
        self, scene: Scene, view: object, make: Callable[[], tuple[Shape, ...]]
    ) -> tuple[Shape, ...]:
        """A change of `view` always remakes it."""
        version, now = scene.replay.version if scene.replay else -1, time.monotonic()
        is_growing = version > self._version and not (scene.snapshot and scene.snapshot.finished)
        if not (is_growing and view == self._view and now < self._due):
            self._shapes, self._view = make(), view
            self._due = now + min(_REST * (time.monotonic() - now), _LONGEST_REST)
        self._version = version
        return self._shapes
