"""Quasi-Newton descent (BFGS) in the unit cube, on forward differences.

It is Nocedal and Wright's Algorithm 6.1 (Numerical Optimization, 2006) with backtracking, and with
variables held that press on a bound. Its steps are short at first, and grow only with success, so
that it ends in the basin where it began.
"""

import math
from collections.abc import Callable

import numpy as np

from manypeaks._arrays import Bools, Floats
from manypeaks._ask_tell import UNUSABLE, Steps
from manypeaks._local.domain import EPSILON, UNDERFLOW
from manypeaks._local.minimum import LocalMinimum
from manypeaks._local.region import clipped

Enough = Callable[[float, float, float], bool]
"""Given the value, the next move's length and its promised gain: stop here?"""


def length(vector: Floats) -> float:
    """The Euclidean norm, without overflow."""
    return math.hypot(*vector.tolist())


def descend(
    point: Floats, value: float, reach: float, enough: Enough, inverse: Floats | None = None
) -> Steps[LocalMinimum]:
    """Go downhill from a usable point. `reach` bounds the first step, and grows with success."""
    axes = np.eye(len(point))
    gradient = yield from _gradient(point, value, axes, 1e-8)
    failures, flattening = 0, False
    for _ in range(100 + 40 * len(point)):
        if gradient is None:
            break
        guessed = inverse is None
        if inverse is None:
            steepness = length(gradient)
            if steepness < UNDERFLOW:
                return LocalMinimum(point, value, True)
            inverse = axes * (reach / steepness)
        free = _free(point, gradient)
        move = -inverse.dot(gradient) if free is None else -inverse.dot(gradient * free) * free
        distance, gain = length(move), -float(gradient.dot(move))
        if not (math.isfinite(distance) and math.isfinite(gain)):
            break
        # In a narrow valley the moves are short too, but the slope along it does not flatten.
        if distance < 1e-15 or (
            flattening
            and not guessed
            and (gain < EPSILON * abs(value) or enough(value, distance, gain))
        ):
            return LocalMinimum(point, value, True, None if guessed else inverse)

        share = min(1.0, reach / distance)
        found = yield from backtracked(point, value, clipped, move, gain, share)
        if found is None:
            failures += 1
            at_rest = not guessed and (distance < 1e-6 or gain < 1000 * EPSILON * abs(value))
            if at_rest or guessed or failures > 2:
                return LocalMinimum(point, value, at_rest, inverse)
            inverse, reach = None, min(reach, distance) / 10
            continue

        reached, value, taken = found
        step = reached - point
        stride = length(step)
        reach = max(reach, 2.5 * stride) if taken == share else max(2 * stride, reach / 4)
        # The width balances rounding against curvature, and shrinks with the steps.
        rounding = 2 * math.sqrt(EPSILON * abs(value) * stride * distance / gain)
        width = min(max(rounding, min(1e-4 * stride, 1e-8), 1e-12), 1e-4)
        point, before = reached, gradient
        gradient = yield from _gradient(point, value, axes, width)
        if gradient is not None:
            change = gradient - before if free is None else (gradient - before) * free
            flattening = abs(float(gradient.dot(step))) < 0.6 * abs(float(before.dot(step)))
            inverse = _updated(inverse, step, change, guessed)
    return LocalMinimum(point, value, False)


def _free(point: Floats, gradient: Floats) -> Bools | None:
    """The variables that do not press on a bound; or None, which is quicker, if all are inside."""
    places = point.tolist()
    if min(places) > 0 and max(places) < 1:
        return None
    return ~(((point <= 0) & (gradient > 0)) | ((point >= 1) & (gradient < 0)))


def _gradient(point: Floats, value: float, axes: Floats, width: float) -> Steps[Floats | None]:
    """Forward differences, widened until they rise above rounding. None beside undefined values."""
    dimension, widened = len(point), False
    while True:
        steps = np.copysign(width, 0.5 - point)
        probes = point + axes * steps
        rises = (
            yield np.vstack([probes, point + axes * (steps / 2)]) if widened else probes
        ) - value
        largest = max(map(abs, rises.tolist()))
        if not largest < UNUSABLE / 1e13:
            return None
        if largest > 100 * EPSILON * abs(value) or width >= 1e-5:
            if widened:
                # A wide step would mistake the bowl's curvature for a slope; this cancels it.
                rises = 4 * rises[dimension:] - rises[:dimension]
            return rises / steps
        width, widened = 100 * width, True


def backtracked(
    point: Floats,
    value: float,
    place: Callable[[Floats], Floats],
    move: Floats,
    gain: float,
    share: float,
) -> Steps[tuple[Floats, float, float] | None]:
    """The first share of the move to pass Armijo's test: the point, its value, that share."""
    for _ in range(0 if gain <= EPSILON * abs(value) else 2 if length(move) < 1e-8 else 7):
        trial = place((point + share * move)[None])
        reached = (yield trial).item(0)
        if reached < value - 1e-4 * share * gain:
            return trial[0], reached, share
        overshoot = reached - value + share * gain
        vertex = share * gain / (2 * overshoot) if overshoot > 0 else 0.5
        share *= min(max(vertex, 0.1), 0.5)
    return None


def _updated(inverse: Floats, step: Floats, change: Floats, guessed: bool) -> Floats | None:
    curvature = float(step.dot(change))
    turned: Floats = inverse.dot(change)
    expected = float(change.dot(turned))
    if not (curvature > 0 and expected > 0 and math.isfinite(curvature / expected)):
        return None if guessed else inverse * 3  # Not convex here, so lengthen the steps.
    if guessed or curvature > expected:
        # BFGS corrects too small an inverse only slowly, so rescale (Oren and Luenberger).
        ratio = curvature / expected if guessed else min(curvature / expected, 1.5)
        inverse, turned, expected = inverse * ratio, turned * ratio, expected * ratio
    half = (step / curvature)[:, None] * (step * (0.5 + 0.5 * expected / curvature) - turned)
    updated = inverse + half
    updated += half.T
    return updated
