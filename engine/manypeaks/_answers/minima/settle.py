"""The full test of a local minimum: descend, and if the bottom is no bowl, follow its valleys."""

from collections.abc import Callable

import numpy as np

from manypeaks._answers.minima.descent import Descent
from manypeaks._answers.minima.landscape import Position
from manypeaks._answers.minima.newton import Shape
from manypeaks._answers.minima.pole import is_pole
from manypeaks._answers.minima.valley import Valley, follow_valleys, slide
from manypeaks._answers.verdicts import DISTINCT, MOST_SAMPLES, NOT_ISOLATED, UNBOUNDED, Optimum
from manypeaks._arrays import Floats, Ints
from manypeaks._ask_tell import Queries
from manypeaks._local import FLOATS

_ROUNDS = 8
"""Of descending and following a valley to lower ground, before the point is left undecided."""
TRUSTED_DIGITS = 1e-12
"""A user's code may round a variable far more coarsely than a float does, as x + 1000 does. So the
margin allows for a point that is off by this share of itself."""
_UNFINISHED = 4
"""In slacks. At a kink the noise stops CMA-ES while it is still about so far above the bottom."""
_BENDING = 3
"""A level stretch is only bracketed, so it may be so many times longer than was measured."""
_POLE_EXTENT = 1e-9


def settle(
    descent: Descent,
    samples_of_set: Callable[[float, float], Ints],
    may_be_pole: Callable[[Floats], bool],
) -> Queries[Optimum]:
    """The minimum to which the descent's point drains."""
    at, domain, gain = descent.at, descent.at.landscape.domain, 0.0
    for _ in range(_ROUNDS):
        yield from descent.run()
        descent.has_ended = True
        value, floats = at.value, FLOATS * domain.resolution(at.point)
        spreads = np.maximum(np.hypot.reduce(descent.steps, axis=0, initial=0), floats)
        if descent.shape is not Shape.BOWL and may_be_pole(at.point) and (yield from is_pole(at)):
            return Optimum(
                at.point, value, np.inf, _POLE_EXTENT * domain.magnitude(at.point), UNBOUNDED
            )
        if descent.shape is Shape.SLOPE:
            yield from slide(at, descent.heading, int(np.abs(descent.heading / spreads).argmax()))
            continue
        if descent.shape is Shape.BOWL:
            valley = Valley(spreads / 4)
        elif len(samples_of_set(value, at.slack)) >= MOST_SAMPLES:
            valley = Valley(floats, is_set=True)
        else:
            valley = yield from follow_valleys(descent)
        if not (valley.led_lower or valley.is_set):
            is_exact = (
                at.landscape.has_derivatives and descent.shape is Shape.BOWL and not at.active
            )
            yield from at.tidy(floats if is_exact else valley.extent + floats)
        if (gain := value - at.value) > 2 * at.slack or valley.led_lower:
            continue
        margin = at.slack * (_UNFINISHED if descent.shape is Shape.ROUGH else 1) + descent.promised
        if at.landscape.rounding is None:
            margin += yield from at.rise_within(TRUSTED_DIGITS)
        if valley.is_set:
            return Optimum(at.point, at.value, margin, 0 * floats, NOT_ISOLATED)
        size = domain.size(at.point)
        is_spread = descent.shape is Shape.ROUGH and (valley.extent > DISTINCT * size).all()
        if is_spread and (yield from _is_cusp(at)):
            # The floats miss such a valley's floor by more than it slopes, so no rise is evidence.
            return Optimum.undecided(at.point, at.value, margin)
        # A floor may bend, so the other variables are unsure by the square of its length.
        bend = (
            size
            * (_BENDING * (valley.extent / size).max()) ** 2
            * (descent.shape is not Shape.BOWL)
        )
        return Optimum(at.point, at.value, margin, (valley.extent + bend + floats) * ~at.fixed)
    return Optimum.undecided(at.point, at.value, at.slack + gain)


def _is_cusp(at: Position) -> Queries[bool]:
    """A hundred times as far out a kink is a hundred times as high, and a square root only ten."""
    near = yield from at.rise_within(TRUSTED_DIGITS)
    return 3 * near < (yield from at.rise_within(100 * TRUSTED_DIGITS)) < 50 * near
