"""Where a variable has no bound, show that nothing lies beyond the reach of the search.

Each tail is a slab in which one variable is past that reach. Narrowing may empty it, as it does for
a sum of squares. If not, it is enough to clear the part where that variable is the largest, and
there the terms of highest order decide. They do so too towards a pole at zero.
"""

import itertools

import numpy as np

from manypeaks._answers.proof.minima import MinimumPruner
from manypeaks._answers.proof.pruning import Pruner
from manypeaks._arrays import Bools
from manypeaks._formula import Growth, Interval, far_values

_NARROWINGS, _MOST_CELLS, _MOST_A_SIDE = 6, 4096, 64


def are_tails_clear(pruner: Pruner, is_open: Bools) -> bool:
    """`is_open` is (2, variables): whether the low and the high end are only the search's reach."""
    reach = float(np.abs(np.array(pruner.bounds)[..., 0])[is_open].min())
    return all(
        _is_clear(pruner, is_open, reach, int(column), 2 * int(side) - 1)
        for side, column in zip(*np.nonzero(is_open), strict=True)
    )


def _is_clear(pruner: Pruner, is_open: Bools, reach: float, column: int, sign: int) -> bool:
    system, (least, most) = pruner.system, pruner.limits()
    slab = Interval(*np.where(is_open[..., None], [[[-np.inf]], [[np.inf]]], pruner.bounds))
    slab.low[column], slab.high[column] = sorted((sign * reach, sign * np.inf))
    narrowed = slab
    for _ in range(_NARROWINGS):
        narrowed, is_left = system.values.narrow(system.values(narrowed), least, most)
        if not is_left[0]:
            return True
    is_free = is_open.all(axis=0) | (np.arange(pruner.dimension) == column)
    variables = _directions(pruner, is_open, reach, column, sign)
    return _is_clear_by_growth(pruner, slab, variables, reach, is_free)


def is_a_bare_pole(pruner: Pruner, box: Interval) -> bool:
    """Whether a lone variable's box holds only a pole at zero, whose terms cancel in floats."""
    if pruner.dimension > 1 or box.mignitude.item() or not 0 < box.magnitude.item() < 1 / 16:
        return False
    if not np.isnan(pruner.system.values.precise.enclosures(np.zeros((1, 1))).low).any():
        return False
    signs = np.sign(np.ravel(box))
    variable = Growth(-1, Interval(signs[signs != 0], signs[signs != 0]))
    reach = 0.5 / box.magnitude.item()
    is_bounded_below = far_values(pruner.system.values, [variable], reach).low[0].min() > -np.inf
    return _is_clear_by_growth(pruner, box, [variable], reach, np.array([is_bounded_below]))


def _is_clear_by_growth(
    pruner: Pruner, box: Interval, variables: list[Growth], reach: float, is_free: Bools
) -> bool:
    """At a local minimum in the box, the slope must vanish along the variables that are free."""
    system, (least, most) = pruner.system, pruner.limits()
    values = far_values(system.values, variables, reach, signs_only=True)
    if isinstance(pruner, MinimumPruner):
        values.low[0] = far_values(system.values, variables, reach).low[0]
    is_clear = ((values.low > most) | (values.high < least)).any(axis=0)
    is_local = isinstance(pruner, MinimumPruner) and pruner.tol == np.inf and len(least) == 1
    if is_local and not (system.values(box).has_edge[0] or system.gradients(box).has_edge[0]):
        slopes = far_values(system.gradients, variables, reach, signs_only=True)
        is_clear |= (slopes.mignitude[is_free] > 0).any(axis=0)
    return bool(is_clear.all())


def _directions(
    pruner: Pruner, is_open: Bools, reach: float, column: int, sign: int
) -> list[Growth]:
    """Each unbounded variable as a multiple of the largest, in a grid of cells."""
    others = max(int(is_open.any(axis=0).sum()) - 1, 1)
    cuts, sides = min(int(_MOST_CELLS ** (1 / others)), _MOST_A_SIDE), []
    for place, ends in enumerate(np.array(pruner.bounds)[..., 0].T):
        if place == column:
            sides.append([(sign, sign)])
        elif is_open[:, place].any():
            first, last = np.where(is_open[:, place], [-1, 1], 2 * np.abs(ends) / reach * [-1, 1])
            sides.append(list(itertools.pairwise(np.linspace(first, last, cuts + 1))))
        else:
            sides.append([tuple(ends)])
    cells = np.array(list(itertools.product(*sides)), float).transpose(1, 2, 0)
    return [
        Growth(int(is_open[:, place].any()), Interval(*each)) for place, each in enumerate(cells)
    ]
