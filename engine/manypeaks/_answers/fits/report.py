"""What is said of fits: their standard errors, and what the data leaves open."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from manypeaks._answers.fits.kind import SINGULAR, scaled_axes
from manypeaks._answers.table.optima import Optima
from manypeaks._answers.verdicts import NOT_ISOLATED, UNBOUNDED, UNCHECKED
from manypeaks._arrays import Bools, Floats
from manypeaks._problems import Box, Fit

_IN_THE_NULL_SPACE = 1e-5
_SAME_CURVE, _SAME_NUMBER = 1e-6, 1e-5
_MOST_IF_UNBOUNDED, _SHOWN_IF_UNBOUNDED = 40, 8
_MOST_WITH_ERRORS = 2 * 10**7
"""Fits times rows. The errors of further local fits are left out."""


class FitReport(NamedTuple):
    optima: Optima
    sentences: list[str]


def report_on_fits(optima: Optima, fit: Fit, box: Box) -> FitReport:
    optima, left_out = _one_of_each_set(optima), ""
    best = np.flatnonzero(np.array(optima.kinds, object) == "global")
    if box.is_open.any() and len(best) > _MOST_IF_UNBOUNDED:
        larger = best[np.abs(optima.points[best]).max(axis=1).argsort()[_SHOWN_IF_UNBOUNDED:]]
        optima = optima.take(np.setdiff1d(np.arange(len(optima)), larger))
        left_out = f"These are the smallest of {len(best):,} that were found."
    errors = np.full(optima.points.shape, np.nan)
    for row in range(min(len(optima), max(_MOST_WITH_ERRORS // len(fit), 8))):
        if optima.notes[row] not in (UNCHECKED, UNBOUNDED):
            errors[row] = _standard_errors(optima.points[row], fit, ~box.is_integer)
    optima = replace(optima, errors=errors)
    sentences = [
        left_out,
        _equivalence(optima, fit, box),
        _undetermined(optima, box),
        _size(optima, fit),
    ]
    return FitReport(optima, sentences)


def _standard_errors(point: Floats, fit: Fit, is_real: Bools) -> Floats:
    """From the Jacobian. With no deviations given, the residuals' own scatter stands for them."""
    errors = np.zeros(len(point))
    if not is_real.any():
        return errors
    if (linear := fit.linearised(point)) is None:
        return errors + np.nan
    units, sizes, axes = scaled_axes(linear.factor[:, is_real])
    is_regular = sizes > SINGULAR
    variance, freedom = 1.0, len(fit) - int(is_regular.sum())
    if fit.data.sigma is None:
        variance = linear.value / freedom if freedom > 0 else np.nan
    spreads = units * np.linalg.norm(axes[is_regular].T / sizes[is_regular], axis=1)
    is_open = np.abs(axes[~is_regular]).max(axis=0, initial=0) > _IN_THE_NULL_SPACE
    errors[fit.free[is_real]] = np.where(is_open, np.inf, spreads * variance**0.5)
    return errors


def _curves(points: Floats, fit: Fit) -> Floats:
    """Between the data too, where two fits may differ that agree at every row."""
    rows = fit.sample(200).rows
    rows = np.hstack([rows, rows + 0.382 * (np.roll(rows, 1, axis=1) - rows)])
    return np.array([fit.at(fit.model.predicted, point, rows) for point in points])


def _are_same(one: Floats, other: Floats) -> bool:
    size = np.nanmax(np.abs(one), initial=0)
    return bool(np.allclose(one, other, 0, _SAME_CURVE * size, equal_nan=True))


def _one_of_each_set(optima: Optima) -> Optima:
    """Of samples of one set of fits, the one with the most ordinary numbers."""
    in_sets = np.flatnonzero(np.array(optima.notes, object) == NOT_ISOLATED)
    oddness = np.abs(np.log(np.abs(optima.points[in_sets]) + 1e-300)).sum(axis=1)
    kept: list[int] = []
    for row in in_sets[np.argsort(oddness, kind="stable")].tolist():
        if not any(_are_level(optima, row, other) for other in kept):
            kept.append(row)
    return optima.take(np.setdiff1d(np.arange(len(optima)), np.setdiff1d(in_sets, kept)))


def _are_level(optima: Optima, one: int, other: int) -> bool:
    are_best = optima.kinds[one] == optima.kinds[other] == "global"
    return are_best or math.isclose(optima.values[one], optima.values[other], rel_tol=_SAME_CURVE)


def _equivalence(optima: Optima, fit: Fit, box: Box) -> str:
    rows = [
        row for row, kind in enumerate(optima.kinds) if kind == "global" and not optima.notes[row]
    ]
    if len(rows) < 2:
        return ""
    points = optima.points[rows]
    sizes = np.sort(np.abs(points), axis=1)
    doubt = _SAME_NUMBER * (sizes[0] + _SAME_NUMBER * sizes[0].max())
    groups: list[Floats] = []
    for curve in _curves(points, fit):
        groups += [] if any(_are_same(curve, each) for each in groups) else [curve]
    if len(groups) == len(rows):
        return "They fit equally well, but are different curves."
    if len(groups) > 1:
        return (
            f"They are {len(groups):,} different curves; fits that share one are a relabelling "
            "of each other, or otherwise equivalent."
        )
    if not (np.abs(sizes - sizes[0]) <= doubt).all():
        return "They give the same curve, so no data could tell them apart."
    changes = _changes(points[0], points[1], box.names) if len(rows) == 2 else ""
    return f"They are only a relabelling of each other{changes}, and give the same curve."


def _changes(one: Floats, other: Floats, names: tuple[str, ...]) -> str:
    parts = []
    for place, name in enumerate(names):
        if not np.isclose(one[place], other[place], _SAME_NUMBER, 0):
            partner = int(np.abs(np.abs(other) - abs(one[place])).argmin())
            if partner >= place:
                parts.append(
                    f"{name} ↔ {'−' * bool(one[place] * other[partner] < 0)}{names[partner]}"
                )
    return f" ({', '.join(parts)})" if parts else ""


def _undetermined(optima: Optima, box: Box) -> str:
    assert optima.errors is not None
    if not len(optima):
        return ""
    errors, point = optima.errors[0], optima.points[0]
    if len(columns := np.flatnonzero(errors == np.inf)):
        names = _listed([box.names[column] for column in columns])
        if optima.notes[0] != NOT_ISOLATED:
            return f"The fit is singular in {names}, so no standard error can be given there."
        if len(columns) == 1:
            return f"The data cannot determine {names}: other values fit as well as the one shown."
        return (
            f"The data cannot determine {names} separately: other combinations fit as well as "
            "the one shown. Fix one of them, or rewrite the model."
        )
    if optima.notes[0] == NOT_ISOLATED:
        return "Other values fit as well as the one shown."
    is_loose = (errors > box.high - box.low) & (errors > np.abs(point))
    if is_loose.any():
        names = _listed([box.names[column] for column in np.flatnonzero(is_loose)])
        return f"The data hardly determines {names}: the standard error exceeds the whole range."
    return ""


def _size(optima: Optima, fit: Fit) -> str:
    data, freedom = fit.data, len(fit) - len(fit.free)
    rows = f"{len(data):,} row{'s' * (len(data) > 1)}"
    if data.left_out:
        verb = "was" if data.left_out == 1 else "were"
        rows += f"; {data.left_out:,} with a missing value {verb} left out"
    if data.sigma is None or not len(optima) or freedom <= 0:
        few = " That leaves nothing over from which to estimate errors." * (freedom <= 0)
        what = "the sum of squared residuals" if data.sigma is None else "χ²"
        return f"The value is {what} over {rows}.{few * (data.sigma is None)}"
    return f"The value is χ² ({optima.values[0] / freedom:.3g} a degree of freedom) over {rows}."


def _listed(names: list[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]
