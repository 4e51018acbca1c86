"""A numba kernel as a problem's function."""

import importlib
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._problems import BatchFunction


class Kernel:
    """Loads numba at the first call. It is pickled by name, so that workers use numba's cache."""

    def __init__(self, location: str, *constants: object) -> None:
        """`location` is ``module.function`` below `kernels`; `constants` follow the points."""
        self._location, self._constants = location, constants

    def __call__(self, points: Floats) -> Floats:
        return self._compiled(np.ascontiguousarray(points, np.float64), *self._constants)

    def __reduce__(self) -> tuple[Any, ...]:
        return Kernel, (self._location, *self._constants)

    @cached_property
    def _compiled(self) -> Callable[..., Floats]:
        module, name = self._location.split(".")
        kernel: Callable[..., Floats]
        kernel = getattr(importlib.import_module(f"{__package__}.kernels.{module}"), name)
        return kernel


def simple(name: str, *constants: float) -> Callable[[int], BatchFunction]:
    """A kernel that is the same in every dimension."""
    return lambda dimension: Kernel(f"simple.{name}", *constants)
