"""Fits, checked from the residuals' own derivatives. A doubtful one is checked like any minimum.

Gauss-Newton steps on a QR factorisation go on until they are only rounding (Björck, Numerical
Methods for Least Squares Problems, 1996, chapter 9). The fit is confirmed if the whole Hessian is
then positive definite. If the Jacobian lacks rank, a step along its null space shows whether other
fits are as good.
"""

import math

import numpy as np

from manypeaks._answers.minima.kind import Minima
from manypeaks._answers.verdicts import NOT_ISOLATED, Optimum, Outcome, within_one_period
from manypeaks._arrays import Bools, Floats
from manypeaks._ask_tell import Queries, Query
from manypeaks._local import EPSILON, UNDERFLOW, Domain, damped_step, values_at
from manypeaks._problems import Box, Fit, Linearised

SINGULAR = 1e-11
"""A singular value of the Jacobian, with columns of length 1, that is only rounding."""
_ITERATIONS = 100
_ROUNDINGS = 4
_SADDLE, _WELL_CONDITIONED = 1e-6, 1e-3
_ALONG_A_SET = 1e-2
"""Of the parameters' sizes."""


class Fits(Minima):
    @property
    def guessed_cost(self) -> float:
        return 12

    def examine(
        self, point: Floats, value: float, room: int, may_wait: bool
    ) -> Queries[Optimum | int | None]:
        box, fit = self._objective.problem.box, self._objective.problem.fit
        assert fit is not None
        found = None if fit.model.has_steps else (yield from _check(point, self._domain, box, fit))
        if found is not None:
            return (yield from within_one_period(found, self._domain, values_at))
        verdict = yield from super().examine(point, value, room, may_wait)
        if isinstance(verdict, Optimum) and verdict.outcome is not Outcome.REFUTED:
            # Huge parameters round so coarsely that a value may be lower than any true fit's.
            linear = fit.linearised(box.with_fixed(verdict.point[None])[0])
            verdict.margin = max(verdict.margin, 0.0 if linear is None else _margin(linear))
        return verdict

    def _are_blurred(self, one: Optimum, other: Optimum) -> bool:
        """A fit's extent already allows for its rounding."""
        return False


def _check(point: Floats, domain: Domain, box: Box, fit: Fit) -> Queries[Optimum | None]:
    """None unless it converges, to a point from which no direction curves down."""
    if (reached := (yield from _polish(point, domain, box, fit))) is None:
        return None
    point, linear, value = reached
    is_free, margin = _free(point, linear, domain), _margin(linear)
    units, sizes, axes = scaled_axes(linear.factor[:, is_free])
    is_regular = sizes > SINGULAR
    curvature = fit.curvature(box.with_fixed(point[None])[0])[is_free][:, is_free]
    bends = axes @ (curvature * units * units[:, None]) @ axes.T
    # An exact fit leaves residuals of rounding, whose curvature means nothing.
    doubt = np.abs(bends).max(initial=0) * min(1, margin / max(value, UNDERFLOW)) + SINGULAR**2
    lengths = np.sqrt(sizes**2 + _SADDLE * np.abs(bends).max(initial=0) * ~is_regular + doubt)
    hessian = (bends + np.diag(lengths**2)) / lengths / lengths[:, None]
    if len(sizes) and np.linalg.eigvalsh(hessian)[0] <= 0 and value > margin:
        return None
    extent = 4 * domain.resolution(point)
    if is_regular.all():
        extent[is_free] += units * np.linalg.norm(axes.T / sizes, axis=1) * (4 * margin) ** 0.5
        widest = _ALONG_A_SET * fit.sizes(point)
        if (extent < widest).all() or (sizes.min(initial=1) > _WELL_CONDITIONED and value > margin):
            return Optimum(point, value, margin, np.minimum(extent, widest))
        return None
    step = np.zeros(len(point))
    step[is_free] = axes[-1] * units
    step *= _ALONG_A_SET / np.abs(step / fit.sizes(point)).max()
    others = []
    for start in (domain.clip(point + step), domain.clip(point - step)):
        if (other := (yield from _polish(start, domain, box, fit))) is None:
            return None
        others.append(other)
    moves = [np.abs((other[0] - point) / fit.sizes(point)).max() for other in others]
    is_level = all(abs(other[2] - value) <= margin + _margin(other[1]) for other in others)
    is_set = is_level and max(moves) > _ALONG_A_SET / 4
    return Optimum(point, value, margin, point * 0, NOT_ISOLATED) if is_set else None


def scaled_axes(factor: Floats) -> tuple[Floats, Floats, Floats]:
    """Units that give each column length 1, and then the singular values and their directions."""
    lengths = np.hypot.reduce(factor, axis=0, initial=0)
    units = 1 / np.where(lengths > 1e-150, lengths, 1)
    _, sizes, axes = np.linalg.svd(factor * units, full_matrices=False)
    return units, sizes, axes


def _margin(linear: Linearised) -> float:
    rounding = _ROUNDINGS * linear.rounding
    return rounding * (math.sqrt(linear.value) + rounding) + 64 * EPSILON * linear.value + UNDERFLOW


def _free(point: Floats, linear: Linearised, domain: Domain) -> Bools:
    """All but those that the residuals press against a bound."""
    slopes = linear.projection @ linear.factor
    doubt = _ROUNDINGS * linear.rounding * np.linalg.norm(linear.factor, axis=0)
    is_held = ((point <= domain.low) & (slopes > doubt)) | (
        (point >= domain.high) & (slopes < -doubt)
    )
    return np.asarray(~is_held)


def _polish(
    point: Floats, domain: Domain, box: Box, fit: Fit
) -> Queries[tuple[Floats, Linearised, float] | None]:
    """Gauss-Newton, until its step is rounding; Newton, if large residuals make that slow."""
    value, promised = (yield Query(point[None])).values.item(0), np.inf
    for iteration in range(_ITERATIONS):
        whole = box.with_fixed(point[None])[0]
        if not np.isfinite(value) or (linear := fit.linearised(whole)) is None:
            return None
        is_free, margin = _free(point, linear, domain), _margin(linear)
        units, sizes, axes = scaled_axes(linear.factor[:, is_free])
        basis = (axes.T * units[:, None])[:, sizes > SINGULAR] / sizes[sizes > SINGULAR]
        shares = -linear.projection @ (linear.factor[:, is_free] @ basis)
        last, promised = promised, float(shares @ shares)
        is_rounding = promised <= linear.rounding**2 + EPSILON**1.5 * value
        if is_rounding or (promised <= margin and promised > last / 2 and iteration > 4):
            return point, linear, value
        if iteration > 1 and promised > last / 100:
            curvature = fit.curvature(whole)[is_free][:, is_free]
            hessian = np.eye(len(shares)) + basis.T @ curvature @ basis
            if np.isfinite(hessian).all() and np.linalg.eigvalsh(hessian)[0] > _SADDLE:
                shares = np.asarray(np.linalg.solve(hessian, shares), float)
        move = np.zeros(len(point))
        move[is_free] = basis @ shares
        ceiling = value + margin * (promised <= 4 * margin)
        steps = damped_step(point, move, domain.clip, lambda reply: reply.values, ceiling.__gt__)
        if not (trial := (yield from steps)).merit < ceiling:
            return (point, linear, value) if promised <= margin else None
        point, value = trial.point, trial.merit
    return None
