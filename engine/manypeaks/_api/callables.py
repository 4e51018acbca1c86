"""A user's Python callable as a function of a batch of points."""

import functools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._errors import InputError
from manypeaks._evaluators import stacked

Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], list[Any]]


@functools.cache
def _domain_errors() -> tuple[str, ...]:
    """How this Python's math module words them, without the number that it may quote."""
    calls: list[tuple[Callable[[float], float], float]]
    calls = [(math.sqrt, -1), (math.log, -1), (math.log1p, -2), (math.acos, 2), (math.acosh, 0)]
    calls += [(math.atanh, 2), (math.sin, math.inf), (math.gamma, -1), (math.lgamma, -1)]
    texts = {"math domain error"}
    for function, argument in calls:
        try:
            function(argument)
        except ValueError as error:
            texts.add(str(error).partition(", got")[0])
    return tuple(texts)


class Undefined(float):
    """NaN, with the error that it stands for."""

    cause = ""


class UserStopIteration(Exception):
    """Carries the user's StopIteration, which `map` and generators would take for their own end."""


@dataclass(frozen=True, eq=False)
class UserCall:
    """One call, which can be sent to another process."""

    function: Callable[..., Any]
    args: tuple[Any, ...]

    @np.errstate(all="ignore")
    def __call__(self, argument: Floats) -> Any:
        return self.in_quiet(argument)

    def in_quiet(self, argument: Floats) -> Any:
        """For a caller that has turned numpy's warnings off itself."""
        try:
            return self.function(argument, *self.args)
        except StopIteration as error:
            raise UserStopIteration(error) from error
        except (ZeroDivisionError, OverflowError, ValueError) as error:
            is_arithmetic = isinstance(error, ArithmeticError)
            if not (is_arithmetic or str(error).partition(", got")[0] in _domain_errors()):
                raise
            undefined = Undefined("nan")
            undefined.cause = f"raised {type(error).__name__}: {error}"
            return undefined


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
        self._call, self._map = UserCall(function, args), mapper
        self._several, self._slices = several, slices
        self._width = 1
        self.latest_cause = ""
        """What the function did at a recent point that is undefined, as a clause."""

    def __call__(self, points: Floats) -> Floats:
        if self._slices is not None:
            return self._vectorised(points, self._slices)
        results = self._map(self._call, points.copy())
        self.latest_cause = getattr(results[0], "cause", self.latest_cause)
        if not self._several and all(isinstance(each, float) for each in results):
            return np.array(results)
        rows = [self._real(each).ravel() for each in results]
        for row in rows:
            if len(row) != 1 or not np.isnan(row[0]):
                self._check_width(len(row))
        return stacked([*rows, np.empty(self._width)], self._several)[:-1]

    def _real(self, result: Any) -> Floats:
        values = real_values(result)
        if np.iscomplexobj(result) and np.isnan(values).any():
            self.latest_cause = "returned complex values. Return their real part, or their size."
        return values

    def _vectorised(self, points: Floats, slices: int) -> Floats:
        if slices == 1:
            return self._table(points, self._map(self._call, [points.T.copy()])[0])
        parts = np.array_split(points, min(slices, len(points)))
        results = self._map(self._call, [each.T.copy() for each in parts])
        return self._joined(list(map(self._table, parts, results)))

    def _joined(self, tables: list[Floats]) -> Floats:
        """Undefined points may have come before the number of equations was known."""
        if self._several:
            tables = [np.broadcast_to(each, (len(each), self._width)) for each in tables]
        return np.concatenate(tables)

    def _table(self, points: Floats, result: Any) -> Floats:
        """A vectorised function's result, with a row for each point."""
        if isinstance(result, Undefined):  # It cannot be told which of the points caused it.
            self.latest_cause = result.cause
            if len(points) > 1:
                return self._joined([self._vectorised(point[None], 1) for point in points])
            return np.full((1, self._width) if self._several else 1, np.nan)
        table = self._real(result)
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


def real_values(result: Any, source: str = "The function") -> Floats:
    """Complex values, such as Python's (-1) ** 0.5, are undefined."""
    try:
        values = np.asarray(result)
        if values.dtype.kind == "c":
            return np.where(values.imag == 0, values.real, np.nan)
        if result is not None and values.dtype.kind not in "SU":
            return values.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{source} must return a number, but it returned {result!r:.80}.")
