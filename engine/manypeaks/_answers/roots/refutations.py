"""Points whose residuals pass for zero, and which are no roots: tails, holes and near misses.

A stretch where a residual is exactly zero may be only a tail that floats cannot hold, as those of
exp(-x²) and 1 - tanh(x) are. The end of the stretch tells: theirs is one step of rounding, whereas
that of max(0, x) is a ramp, and that of floor(x) a step as high as its other values.
"""

import numpy as np

from manypeaks._answers.proof.rows import is_off_the_edge, region_radii
from manypeaks._answers.roots.evidence import one_residual
from manypeaks._answers.roots.gauss_newton import residual_sizes, residuals_around
from manypeaks._answers.verdicts import Optimum
from manypeaks._arrays import Floats
from manypeaks._ask_tell import Queries
from manypeaks._formula import Interval
from manypeaks._local import CLEAR, EPSILON, UNDERFLOW, Domain, Measure, allowed, restore, rounded
from manypeaks._problems import Objective

_CANCELLED = 1e-7
"""Of the point's size. Within it, cancellation can make 1 - cos(x) exactly zero."""
_FADED = 1e-6
"""The first value beside the zeros, over the largest seen, if it is only rounding."""
_SAMPLES, _BISECTIONS = 24, 200
_EDGE, _BEYOND_EDGE = 1e-9, 1e-5
"""Of the point's size: how closely the end is found, and how far beyond it a ramp would rise."""


def is_excluded(root: Optimum, objective: Objective) -> bool:
    """Whether the formula shows that a residual cannot vanish here, or that a divisor can;
    or that the root is only a limit, at a jump or the edge of a strict inequality.

    A gradient that jumps across zero, as that of |x| does, makes no stationary point either.
    """
    domain, point = objective.domain, root.point
    near = np.maximum(4 * root.extent, CLEAR * EPSILON * domain.size(point))
    is_sharp = not root.note and (near < _EDGE * domain.size(point)).all()
    if (
        objective.problem.goal == "stationary"
        and is_sharp
        and objective.has_kink(point, near, CLEAR * near)
    ):
        return True
    if (system := objective.intervals) is None:
        return False
    wide, narrow = (
        Interval((point - radii)[:, None], (point + radii)[:, None])
        for radii in (region_radii(point[None], root.extent[None], domain)[0], 2 * root.extent)
    )
    low, high = system.values(wide).outputs.take(slice(system.equations))
    is_out = ((low > 0) | (high < 0)).any() or system.values.may_divide_by_zero(narrow)
    return bool(is_out or is_off_the_edge(objective, root))


def is_hole(root: Optimum, domain: Domain) -> Queries[bool]:
    """Whether the residuals only tend to zero, towards a round number at which they are 0/0.

    If they are defined there and no larger, the root moves to that number.
    """
    point = root.point
    width = CLEAR / 4 * (root.extent + domain.resolution(point))
    width += _CANCELLED * domain.size(point) * bool(root.note)
    short = np.where(domain.is_integer, point, domain.clip(rounded(point, width)))
    if (short == point).all():
        return False
    probes = domain.clip(np.array([short, short + 2 * width * np.sign(short - point)]))
    there, beyond = (yield from residual_sizes(probes := allowed(domain, probes)[0])).tolist()
    if there <= root.value and (np.abs(probes[0] - point) <= width).all():
        root.point, root.value = probes[0], there
    is_allowed = (restore(domain, probes[:1])[0] == probes[0]).all()
    # Rounding alone can put a decimal such as 0.1 just beyond the edge of a square root's domain.
    is_exact = (short * 1024 % 1 == 0)[short != point].all()
    return bool(is_allowed and there == np.inf and (beyond < np.inf or is_exact))


def has_faded(
    point: Floats, residuals: Floats, objective: Objective, rng: np.random.Generator
) -> Queries[bool]:
    """Whether some residual is zero all around the point, and that is only a tail."""
    if residuals.all():
        return False
    around = np.nan_to_num((yield from residuals_around(point, _CANCELLED, objective.domain)))
    for row in np.flatnonzero(~around.any(axis=0) & (residuals == 0)).tolist():
        if (yield from _is_in_a_tail(point, row, objective, rng)):
            return True
    return False


def _is_in_a_tail(
    point: Floats, row: int, objective: Objective, rng: np.random.Generator
) -> Queries[bool]:
    if objective.underflows(point):
        return True
    domain, residual = objective.domain, one_residual(row, objective.domain)
    zero, shrinkage = (
        domain.clip(0 * point),
        np.geomspace(EPSILON, 1 / EPSILON, _SAMPLES).clip(0, 1),
    )
    others = (
        zero + (domain.from_unit(rng.random((_SAMPLES, len(point)))) - zero) * shrinkage[:, None]
    )
    others = np.where(domain.is_integer, point, np.vstack([others, *objective.nonzero_at.values()]))
    sizes = np.nan_to_num(np.abs((yield from residual(others))), posinf=0)
    if not sizes.any():
        return not objective.is_level_at(point, row)
    return (
        yield from _ends_in_rounding(point, others[sizes.argmax()], sizes.max(), residual, domain)
    )


def _ends_in_rounding(
    point: Floats, outside: Floats, largest: float, residual: Measure, domain: Domain
) -> Queries[bool]:
    inside, edge = point, largest
    for _ in range(_BISECTIONS):
        middle = (inside + outside) / 2
        if (np.abs(inside - outside) <= _EDGE * domain.size(middle)).all():
            break
        if size := abs((yield from residual(middle[None])).item(0)):
            outside, edge = middle, size
        else:
            inside = middle
    outwards = (outside - inside) / np.abs((outside - inside) / domain.size(outside)).max()
    probes = np.array(
        [outside + _BEYOND_EDGE * np.nan_to_num(outwards), point - 4 * (outside - point)]
    )
    beyond, behind = np.abs((yield from residual(probes)))
    if not UNDERFLOW / EPSILON < edge < np.inf:  # Or a huge factor has met a vanishing one.
        return True
    # A flat root, such as that of x - tanh(x), has such a stretch too, but with two ends.
    is_enclosed = 0 < behind < np.inf and (np.abs(outside - point) < domain.spans / 100).all()
    return bool(edge < _FADED * largest and beyond <= 2 * edge and not is_enclosed)
