"""A user's Python callable as a function of a batch of points."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._errors import InputError
from manypeaks._evaluators import stacked

Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], list[Any]]

_UNDEFINED = ("math domain error", "expected a ")  # How the math module words it, by version.


@dataclass(frozen=True, eq=False)
class _Call:
    """One call, which can be sent to another process."""

    function: Callable[..., Any]
    args: tuple[Any, ...]

    @np.errstate(all="ignore")
    def __call__(self, argument: Floats) -> Any:
        try:
            return self.function(argument, *self.args)
        except (ZeroDivisionError, OverflowError):
            return np.nan
        except ValueError as error:
            if str(error).startswith(_UNDEFINED) and not isinstance(error, InputError):
                return np.nan
            raise


class Batched:
    """`several` allows a vector of residuals. A vectorised function gets `slices` parts a batch."""

    def __init__(
        self,
        function: Callable[..., Any],
        args: tuple[Any, ...],
        mapper: Mapper,
        *,
        several: bool,
        slices: int | None,
    ) -> None:
        self._call, self._map = _Call(function, args), mapper
        self._several, self._slices = several, slices
        self._width = 1

    def __call__(self, points: Floats) -> Floats:
        if self._slices is not None:
            return self._vectorised(points, self._slices)
        results = self._map(self._call, points.copy())
        if not self._several and all(isinstance(each, float) for each in results):
            return np.array(results)
        rows = [_real(each).ravel() for each in results]
        for row in rows:
            if len(row) != 1 or not np.isnan(row[0]):
                self._check_width(len(row))
        return stacked([*rows, np.empty(self._width)], self._several)[:-1]

    def _vectorised(self, points: Floats, slices: int) -> Floats:
        if slices == 1:
            return self._table(points, self._map(self._call, [points.T.copy()])[0])
        parts = np.array_split(points, min(slices, len(points)))
        results = self._map(self._call, [each.T.copy() for each in parts])
        return np.concatenate(list(map(self._table, parts, results)))

    def _table(self, points: Floats, result: Any) -> Floats:
        """A vectorised function's result, with a row for each point."""
        table = _real(result)
        if table.shape in ((len(points),), (len(points), 1)) and not self._several:
            return table.ravel()
        table = np.atleast_2d(table)
        if table.ndim > 2 or table.shape[1] != len(points):
            raise InputError(
                f"With vectorized=True, the function gets shape {points.T.shape} and must "
                f"return shape ({len(points)},), not {np.shape(result)}."
            )
        self._check_width(len(table))
        return table.T.copy() if self._several else table[0]

    def _check_width(self, width: int) -> None:
        if width != 1 and not (self._several and width):
            raise InputError(
                f"The function returned {width} values for one point. It must return one number, "
                'unless goal="roots".'
            )
        if self._width not in (1, width):
            raise InputError(f"The function returned {self._width} values, and then {width}.")
        self._width = width


def _real(result: Any) -> Floats:
    """Complex values, such as Python's (-1) ** 0.5, are undefined."""
    try:
        values = np.asarray(result)
        if values.dtype.kind == "c":
            return np.where(values.imag == 0, values.real, np.nan)
        if result is not None and values.dtype.kind not in "SU":
            return values.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"The function must return a number, but it returned {result!r:.80}.")
