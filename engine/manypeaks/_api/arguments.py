"""Bounds, constraints and seeds, in the forms that users of scipy know."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from manypeaks._api.callables import shielded
from manypeaks._arrays import Floats
from manypeaks._errors import InputError
from manypeaks._formula import parse_formula, parse_inequalities
from manypeaks._problems import BatchFunction, Box

_NO_EQUALITIES = (
    "Equality constraints are not supported. Solve the equation for one variable and substitute "
    "it, or allow a band around it with two inequalities."
)


def read_bounds(bounds: Any, formula: str | None) -> Box:
    """Without names, a formula's variables take the bounds in the order that it lists them."""
    if isinstance(bounds, Mapping):
        return Box((str(name), *_pair(pair, name)) for name, pair in bounds.items())
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = np.column_stack(np.broadcast_arrays(np.atleast_1d(bounds.lb), bounds.ub))
    if isinstance(bounds, str) or not isinstance(bounds, Iterable):
        raise InputError(
            f"The bounds must be (low, high) pairs, a Bounds or a dictionary, not {bounds!r}."
        )
    pairs = [_pair(pair, f"variable {place}") for place, pair in enumerate(bounds, 1)]
    names = tuple(f"x{place}" for place in range(1, len(pairs) + 1))
    if formula is not None and pairs:
        names = parse_formula(formula).variables(len(pairs)) or names
        if len(names) != len(pairs):
            raise InputError(
                f"The formula has {len(names)} variables ({', '.join(names)}), but the bounds are "
                f"for {len(pairs)}. Give one pair for each, or a dictionary by name."
            )
    return Box((name, *pair) for name, pair in zip(names, pairs, strict=True))


def _pair(pair: Any, name: object) -> tuple[float, float]:
    try:
        low, high = [pair] if isinstance(pair, str) else pair
        return float(low), float(high)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"The bounds of {name} must be a pair of finite numbers (low, high), not {pair!r}."
        ) from None


def read_seed(rng: Any) -> np.random.Generator:
    try:
        # A generator of our own, so that any kind can be spawned from and shared.
        if isinstance(rng, np.random.RandomState):
            return np.random.default_rng(rng.randint(2**31, size=4))
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng must be None, a whole number from 0 or a numpy Generator, not {rng!r}."
        ) from None


def read_constraints(given: Any, box: Box, counts_from_zero: bool) -> tuple[BatchFunction, ...]:
    if given is None:
        return ()
    if isinstance(given, str) or not isinstance(given, Sequence):
        given = [given]
    return tuple(
        parse_inequalities(each, box.names).bind(box.names, counts_from_zero=counts_from_zero)
        if isinstance(each, str)
        else _scipy_constraint(each, box)
        for each in given
    )


def _scipy_constraint(given: Any, box: Box) -> BatchFunction:
    from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

    if isinstance(given, Mapping) and callable(given.get("fun")):
        if given.get("type") != "ineq":
            raise InputError(f'A constraint\'s type must be "ineq". {_NO_EQUALITIES}')
        return _between(_pointwise(given["fun"], given.get("args", ())), 0, np.inf)
    if isinstance(given, NonlinearConstraint):
        return _between(_pointwise(given.fun, ()), given.lb, given.ub)
    if isinstance(given, LinearConstraint):
        matrix: Any = given.A
        if matrix.shape[1] != len(box.names):
            raise InputError(
                f"The linear constraint has {matrix.shape[1]} columns, not {len(box.names)}."
            )
        return _between(lambda points: np.asarray(matrix @ points.T).T, given.lb, given.ub)
    if isinstance(given, Bounds):
        return _between(lambda points: points, given.lb, given.ub)
    raise InputError(
        "A constraint must be an inequality as text, or scipy's LinearConstraint, "
        f"NonlinearConstraint, Bounds or dictionary, not {given!r}."
    )


def _pointwise(function: Callable[..., Any], args: Sequence[Any]) -> BatchFunction:
    def values(points: Floats) -> Floats:
        return np.array(
            [np.ravel(shielded(function, point.copy(), *args)) for point in points], float
        )

    return values


def _between(function: BatchFunction, lower: Any, upper: Any) -> BatchFunction:
    low, high = np.asarray(lower, float), np.asarray(upper, float)
    if np.any(low == high):
        raise InputError(_NO_EQUALITIES)

    def excesses(points: Floats) -> Floats:
        values = function(points)
        if not {low.size, high.size} <= {1, values.shape[1]}:
            raise InputError(
                f"A constraint gives {values.shape[1]} values, which does not match its limits."
            )
        limited = np.hstack(
            [np.broadcast_to(np.isfinite(end), values.shape[1]) for end in (low, high)]
        )
        sides = np.hstack([low - values, values - high])
        return sides[:, limited] if limited.any() else np.full((len(points), 1), -1.0)

    return excesses
