"""scipy's constraints, as inequalities and equalities on batches of points."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from manypeaks._api.callables import Undefined, UserCall, real_values
from manypeaks._arrays import Floats
from manypeaks._errors import InputError
from manypeaks._problems import BatchFunction, Box, WithJacobian

Sides = tuple[BatchFunction | None, BatchFunction | None]
"""The inequalities and the equalities."""

_TRIES = 200
"""Points at which a constraint is tried, to learn how many values it has."""


def scipy_constraint(given: Any, box: Box) -> Sides:
    from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

    if isinstance(given, Mapping) and callable(given.get("fun")):
        if (kind := str(given.get("type")).lower()) not in ("eq", "ineq"):
            raise InputError(f"A constraint's type must be 'eq' or 'ineq', not {kind!r}.")
        limits = 0, np.inf if kind == "ineq" else 0
        return _of_code(given["fun"], given.get("jac"), given.get("args", ()), *limits, box)
    if isinstance(given, NonlinearConstraint):
        return _of_code(given.fun, given.jac, (), given.lb, given.ub, box)
    if not isinstance(given, LinearConstraint | Bounds):
        raise InputError(
            "A constraint must be an inequality or equality as text, or scipy's LinearConstraint, "
            f"NonlinearConstraint, Bounds or dictionary, not {given!r}."
        )
    matrix = _dense(given.A) if isinstance(given, LinearConstraint) else np.eye(len(box.names))
    if matrix.shape[1] != len(box.names):
        raise InputError(
            f"The linear constraint has {matrix.shape[1]} columns, not {len(box.names)}."
        )
    # Unlike a matrix product, this rounds a point's result in the same way in any batch.
    return _between(
        lambda points: (points[:, None] * matrix).sum(axis=2),
        lambda points: np.broadcast_to(matrix, (len(points), *matrix.shape)),
        len(matrix),
        given.lb,
        given.ub,
    )


def _of_code(
    fun: Callable[..., Any], jac: Any, args: Sequence[Any], lower: Any, upper: Any, box: Box
) -> Sides:
    call, count = UserCall(fun, tuple(args)), max(np.size(lower), np.size(upper))
    for point in box.to_user(np.random.default_rng(0).random((_TRIES, box.dimension))):
        if not isinstance(result := call(point), Undefined):
            count = real_values(result, "A constraint").size
            break
    jacobian = None
    if callable(jac):
        dense = UserCall(lambda *arguments: _dense(jac(*arguments)), tuple(args))
        jacobian = _pointwise(dense, (count, len(box.names)), "A constraint's jac")
    return _between(_pointwise(call, (count,), "A constraint"), jacobian, count, lower, upper)


def _dense(matrix: Any) -> Floats:
    return np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix)


def _pointwise(call: UserCall, shape: tuple[int, ...], name: str) -> BatchFunction:
    """A point at which the arithmetic fails is undefined, as it is for the function itself."""

    def row(result: Any) -> Floats:
        numbers = (
            np.full(shape, np.nan) if isinstance(result, Undefined) else real_values(result, name)
        )
        if numbers.size != np.prod(shape):
            raise InputError(f"{name} gave {numbers.size} values, not {np.prod(shape)}.")
        return numbers.reshape(shape)

    def values(points: Floats) -> Floats:
        results = [call.in_quiet(point) for point in points.copy()]
        try:
            return real_values(results, name).reshape(len(points), *shape)
        except ValueError:  # They differ in shape, as when only some are undefined.
            return np.array(list(map(row, results)))

    return values


def _between(
    function: BatchFunction, jacobian: BatchFunction | None, count: int, lower: Any, upper: Any
) -> Sides:
    if len({np.size(lower), np.size(upper)} - {1}) > 1:
        raise InputError("A constraint's lower and upper limits differ in number.")
    if not {np.size(lower), np.size(upper)} <= {1, count}:
        raise InputError(f"A constraint gives {count} values, which does not match its limits.")
    limits = np.hstack([np.broadcast_to(np.ravel(end), count) for end in (lower, upper)]) * 1.0
    is_equality, is_upper = (
        np.tile(limits[:count] == limits[count:], 2),
        np.arange(2 * count) >= count,
    )

    def side(chosen: Any) -> BatchFunction | None:
        rows, ends = np.flatnonzero(chosen) % count, limits[chosen]
        signs = np.where(is_upper[chosen], 1.0, -1.0)

        def values(points: Floats) -> Floats:
            return np.asarray((function(points).take(rows, 1) - ends) * signs)

        if jacobian is None or not len(rows):
            return values if len(rows) else None
        return WithJacobian(values, lambda points: jacobian(points)[:, rows] * signs[:, None])

    return side(np.isfinite(limits) & ~is_equality), side(is_equality & is_upper)
