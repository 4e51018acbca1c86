"""The check of one candidate for a minimum."""

from collections.abc import Callable

import numpy as np

from manypeaks._answers.exact_newton import MOST_FOR_HESSIANS, exact_newton
from manypeaks._answers.face import Face
from manypeaks._answers.noise import Noise, least_noise
from manypeaks._answers.optimum import NOT_ISOLATED, UNBOUNDED, UNCHECKED, Optimum
from manypeaks._answers.pole import is_pole
from manypeaks._answers.polish import Polish
from manypeaks._answers.valley import Valley, descend_valley, floor_at, follow_valley
from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Queries
from manypeaks._local import Domain

_ROUNDS = 12
"""Of polishing and following a valley, before the candidate is given up."""
_RESTARTS = 1
_NEGLIGIBLE = 1e-6
"""Of the user's tolerance."""
_ABOVE_ROUNDING, _SOLVER_ERROR, _SOLVER_DIGITS = 30, 1e4, 1e-9


def check_minimum(
    point: Floats,
    value: float,
    domain: Domain,
    rng: np.random.Generator,
    *,
    has_derivatives: bool = False,
    tol: float = 0.0,
    is_bounded: Callable[[Floats], bool] = lambda _point: False,
    is_known_set: Callable[[float, float], bool] = lambda _value, _margin: False,
) -> Queries[Optimum]:
    """The minimum to which the point drains. It is noted as unchecked if that was not reached."""
    polish = Polish(Face(domain, point), value, rng)
    polish.negligible = _NEGLIGIBLE * tol
    is_exact = has_derivatives and domain.dimension <= MOST_FOR_HESSIANS
    if not domain.dimension:
        return Optimum(point, value, 0.0, point * 0, UNBOUNDED * (value <= -UNUSABLE))
    restarts = 0
    for round_ in range(_ROUNDS):
        if is_exact and round_ < 2 and polish.value > -UNUSABLE:
            yield from exact_newton(polish)
        start = polish.point
        converged = yield from polish.run()
        is_suspect = polish.is_rough or polish.is_soft or not converged or polish.value <= -UNUSABLE
        if is_suspect and (yield from _is_pole(polish)) and not is_bounded(polish.point):
            return _optimum(polish, 1e-9 * domain.magnitude(polish.point), UNBOUNDED)
        if polish.has_given_up:
            break
        if not converged:
            yield from descend_valley(polish, polish.recent_move)
            continue
        if polish.is_neglecting and not tol and restarts < _RESTARTS:
            # Sliding into a very narrow valley looks like a flat bottom, until it is tried afresh.
            polish, restarts = Polish(polish.face, polish.value, rng), restarts + 1
            continue
        if polish.is_rough and (yield from polish.try_axes()):
            continue
        if polish.is_soft and is_known_set(polish.value, polish.noise.slack):
            return _optimum(polish, polish.point * 0, NOT_ISOLATED)
        valley = yield from _valleys(polish)
        if valley.lower is not None:
            move = valley.lower.point - polish.point
            polish.move_to(valley.lower.point, valley.lower.value)
            yield from descend_valley(polish, move)
        elif valley.is_set:
            return _optimum(polish, polish.point * 0, NOT_ISOLATED)
        else:
            centre, value = polish.point, polish.value
            if not is_exact or polish.is_rough:
                yield from polish.try_round(valley.extent / 4, strictly=False)
            elif round_ or (polish.point != start).any() or polish.is_soft or polish.face.active:
                yield from exact_newton(polish)
            if polish.value < value - polish.noise.clear:
                continue
            optimum = _optimum(polish, valley.extent + np.abs(polish.point - centre))
            if not has_derivatives:
                optimum.margin = max(optimum.margin, _solver_error(polish.value, polish.noise.size))
            optimum.valley = polish.steps if round_ or polish.is_soft else None
            return optimum
    return _optimum(polish, 4 * domain.resolution(polish.point), UNCHECKED)


def drains_to(
    known: Optimum, point: Floats, value: float, domain: Domain, rng: np.random.Generator
) -> Queries[bool]:
    """A hill-valley test that follows the floor of the optimum's valley, however that curves."""
    here = Polish(Face(domain, point), value, rng)
    if known.valley is None or known.valley.shape != here.steps.shape or len(here.steps) < 2:
        return False
    here.steps, here.noise = known.valley, Noise.of(max(known.margin / 4, least_noise(value)))
    way = known.point - point
    for share in (0.1, 0.45):
        floor = yield from floor_at(here, point + share * way, here.across(way), stop_if_level=True)
        if floor.value > value + floor.noise.slack:
            return False
    return True


def _solver_error(value: float, noise: float) -> float:
    """Noise well above rounding betrays a solver inside the model, whose smooth error is larger."""
    if noise < _ABOVE_ROUNDING * least_noise(value):
        return 0.0
    return min(_SOLVER_ERROR * noise, _SOLVER_DIGITS * abs(value))


def _optimum(polish: Polish, extent: Floats, note: str = "") -> Optimum:
    return Optimum(
        polish.point,
        polish.value,
        polish.noise.slack,
        extent,
        note,
        is_soft=polish.is_soft,
        is_level=polish.is_level,
    )


def _is_pole(polish: Polish) -> Queries[bool]:
    resolution = polish.domain.resolution(polish.point)
    if polish.noise.step is not None:  # As when the function rounds its arguments.
        resolution = np.maximum(resolution, np.abs(polish.noise.step) / 8)
    return is_pole(polish.point, polish.value, resolution, polish.domain, polish.rng)


def _valleys(polish: Polish) -> Queries[Valley]:
    """Follow the soft directions, until one of them is more than rounding."""
    extent = np.abs(polish.steps).sum(axis=0) + 4 * polish.domain.resolution(polish.point)
    for along, across in polish.valleys:
        valley = yield from follow_valley(polish, along, across)
        if valley.is_set or valley.lower is not None:
            return valley
        extent = np.maximum(extent, valley.extent)
    return Valley(extent)
