"""The misfit of a model to data: the sum of the squared residuals, each over its deviation."""

import copy
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import Reply
from manypeaks._errors import InputError
from manypeaks._formula import Derivatives, Model, Program
from manypeaks._problems.box import Box
from manypeaks._problems.data import Data

SAMPLE_ROWS = 1000
"""A larger table is searched and drawn by a random sample. Every fit is finished on all of it."""
_AT_ONCE = 12_000
"""Numbers in one array. Larger ones are mapped afresh each time, which is five times slower."""
_NO_EFFECT = 1e3
"""In roundings. A parameter that changes no more, like the rate of a vanished term, has none."""


class Linearised(NamedTuple):
    """At one point: the residuals' Jacobian is Q times `factor`, and Qᵀr is `projection`."""

    factor: Floats
    projection: Floats
    value: float
    rounding: float
    """About the norm of the residuals' own errors."""


class Fit:
    """Called with (S, parameters), it gives (S,)."""

    def __init__(self, text: str, data: Data, box: Box) -> None:
        names, free = box.names, box.free
        self.data, self.free, self._least_sizes = data, free, np.minimum(box.spans, 1)
        self.model = model = Model(text, list(data.columns), names)
        if unbounded := model.parameters[len(names) :]:
            raise InputError(f"The parameter {unbounded[0]} has no bounds.")
        self.rows = np.array(list(data.columns.values()))
        """One line for each column."""
        self.weights = np.ones(len(data)) if data.sigma is None else 1 / data.columns[data.sigma]
        self._derivatives = Derivatives(model.residual, len(names) + len(self.rows), free.tolist())

    def __len__(self) -> int:
        return len(self.weights)

    def __call__(self, points: Floats) -> Floats:
        totals = np.zeros(len(points))
        with np.errstate(all="ignore"):
            for some, rows, table in self._blocks(points, 0):
                residuals = self._weighted(self.model.residual, table, rows)
                totals[some] += np.einsum("sn,sn->s", residuals, residuals)
        return totals

    def sample(self, count: int) -> Self:
        """Of so many rows, weighted so that its values estimate those of the whole."""
        if len(self) <= count:
            return self
        rows = np.sort(np.random.default_rng(0).choice(len(self), count, replace=False))
        return self.with_rows(self.rows[:, rows], self.weights[rows] * (len(self) / count) ** 0.5)

    def with_rows(self, rows: Floats, weights: Floats) -> Self:
        other = copy.copy(self)
        other.rows, other.weights = rows, weights
        vars(other).pop("thinned", None)
        return other

    @cached_property
    def thinned(self) -> Self:
        return self.sample(SAMPLE_ROWS)

    def at(self, program: Program, point: Floats, rows: Floats | None = None) -> Floats:
        """One of the model's programs, for these rows or for all."""
        return program(beside_rows(point[None], self.rows if rows is None else rows))

    def slopes(self, point: Floats) -> Floats:
        """(rows, free parameters), unweighted."""
        return self._derivatives.first(beside_rows(point[None], self.rows))[:, 0]

    def gauss_newton(self, points: Floats) -> Reply:
        """The values and gradients, with 2JᵀJ for the Hessians."""
        size = len(self.free)
        products = np.zeros((len(points), size + 1, size + 1))
        for some, rows, table in self._blocks(points, 1):
            both = self._jacobian_and_residuals(table, rows)
            products[some] += both.transpose(0, 2, 1) @ both
        values, gradients = products[:, -1, -1], 2 * products[:, -1:, :-1]
        return Reply(values, None, gradients, 2 * products[:, :-1, :-1])

    def linearised(self, point: Floats) -> Linearised | None:
        """By QR, which keeps twice the digits of JᵀJ. None where that is undefined."""
        size = len(self.free)
        triangle, sizes = np.zeros((size + 1, size + 1)), 0.0
        for _, rows, table in self._blocks(point[None], 1):
            both = self._jacobian_and_residuals(table, rows)[0]
            if not np.isfinite(both).all():
                return None
            triangle = np.asarray(np.linalg.qr(np.vstack([triangle, both]), mode="r"))
            terms = np.abs(both[:, :-1]) @ np.abs(point[self.free])
            terms += np.abs(self._weighted(self.model.observed, table, rows)[0])
            sizes += float(terms @ terms)
        value, rounding = float(triangle[:, -1] @ triangle[:, -1]), 2.0**-52 * sizes**0.5
        effects = np.hypot.reduce(triangle[:, :-1], axis=0) * self.sizes(point[self.free])
        triangle[:, :-1] *= effects > _NO_EFFECT * rounding
        return Linearised(triangle[:-1, :-1], triangle[:-1, -1], value, rounding)

    def sizes(self, free: Floats) -> Floats:
        """Of the free parameters. That of one near zero says nothing, so there a unit counts."""
        return np.maximum(np.abs(free), self._least_sizes)

    def curvature(self, point: Floats) -> Floats:
        """What JᵀJ lacks of half the Hessian."""
        total = np.zeros((len(self.free),) * 2)
        for _, rows, table in self._blocks(point[None], 1):
            residuals = self._weighted(self.model.residual, table, rows)[0] * self.weights[rows]
            bends = np.nan_to_num(self._derivatives.second(table)[:, 0], posinf=0, neginf=0)
            total += np.tensordot(residuals, bends, 1)
        return total

    def _jacobian_and_residuals(self, table: Floats, rows: slice) -> Floats:
        """(S, rows, free parameters + 1)."""
        both = np.empty((len(table), len(self.free) + 1))
        both[:, :-1], both[:, -1] = self._derivatives.first(table)[:, 0], self.model.residual(table)
        if not np.isfinite(both.sum()):  # As the slope of x^b at x = 0, which is 0 times infinity.
            np.copyto(both[:, :-1], 0, where=np.isnan(both[:, :-1]))
        weights = self.weights[rows]
        by_point = both.reshape(-1, len(weights), both.shape[1])
        is_weighted = self.data.sigma is not None or len(self) < len(self.data)
        return by_point * weights[:, None] if is_weighted else by_point

    def _weighted(self, program: Program, table: Floats, rows: slice) -> Floats:
        weights = self.weights[rows]
        return np.asarray(program(table).reshape(-1, len(weights)) * weights)

    def _blocks(self, points: Floats, order: int) -> Iterator[tuple[slice, slice, Floats]]:
        most = max(_AT_ONCE // (len(self.free) + 1) ** order, 256)
        width = max(1, most // len(self))
        for first in range(0, len(points), width):
            for start in range(0, len(self), most):
                some, rows = slice(first, first + width), slice(start, start + most)
                yield some, rows, beside_rows(points[some], self.rows[:, rows])


def beside_rows(points: Floats, rows: Floats) -> Floats:
    """Each point beside each row."""
    table = np.empty((points.shape[1] + len(rows), len(points), rows.shape[1]))
    table[: points.shape[1]], table[points.shape[1] :] = points.T[:, :, None], rows[:, None]
    return table.reshape(len(table), -1).T
