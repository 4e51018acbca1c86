"""The check of one candidate for a root.

A point is a root if each residual is no larger than rounding there explains: the residual's own
noise, and its change over a few floats. Nothing else about the function or its bounds counts.
"""

from collections.abc import Callable
from operator import itemgetter

import numpy as np

from manypeaks._answers.fading import Residuals, any_has_faded
from manypeaks._answers.gauss_newton import (
    Iterate,
    gauss_newton,
    residuals_at,
    spacing,
    with_narrow_differences,
)
from manypeaks._answers.minimum import check_minimum
from manypeaks._answers.noise import UNDERFLOW, measure_noise
from manypeaks._answers.optimum import NOT_ISOLATED, UNBOUNDED, UNCHECKED, Optimum
from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Queries, Query, Reply, Result
from manypeaks._local import Domain, counted, rounded

_FLOATS = 8
"""A root lies within so many floats of the point, or times the noise of its residual."""
_LINEAR_OVER = 200
"""A simple root's residuals are linear over so many times their tolerance."""
_LEAST_SINGULAR_VALUE = 1e-9
_NEARLY = 1e-2
_EFFORT_IF_SINGULAR = 1500
"""Evaluations for each variable, after which such a candidate is given up."""
_FADING = 1e-250
"""An equation that varies less is about to underflow."""
_CURVE_STEP = 1e-3
_WEIGHING_STEP = 1e-2


def check_root(
    reached: Iterate,
    domain: Domain,
    objective: Residuals,
    rng: np.random.Generator,
    is_known_set: Callable[[float, float], bool],
) -> Queries[Optimum | None]:
    """The root at or beside the end of Gauss-Newton's iteration, or None."""
    point, residuals, _ = reached
    if not domain.dimension:
        return None if residuals.any() else Optimum(point, 0.0, 0.0, point * 0)
    root = yield from _as_simple_root(reached, domain, rng)
    if root is None and (again := (yield from with_narrow_differences(reached, domain))):
        root = yield from _as_simple_root(again, domain, rng)
    if root is not None:
        width = _LINEAR_OVER * root.extent
    else:
        root = yield from _as_one_of_a_curve(reached, domain, rng)
        root = root or (
            yield from _as_least_squares(point, residuals, domain, objective, rng, is_known_set)
        )
        if root is None:
            return None
        width = 4 * np.maximum(root.extent, domain.resolution(root.point))
    return None if (yield from _is_beside_a_hole(root, width, domain)) else root


def _as_one_of_a_curve(
    reached: Iterate, domain: Domain, rng: np.random.Generator
) -> Queries[Optimum | None]:
    """With fewer equations than variables, a step that leaves them true leads to another root."""
    point, residuals, jacobian = reached
    if jacobian is None or len(residuals) >= len(point) or not np.isfinite(jacobian).all():
        return None
    units = np.full(len(point), (domain.magnitude(point) / domain.spans).max()) * domain.spans
    scaled = jacobian * units
    sizes = np.abs(scaled).max(axis=1, keepdims=True)
    if (
        not sizes.all()
        or not (np.abs(residuals) <= _FLOATS * np.abs(jacobian) @ spacing(point)).all()
    ):
        return None
    step = _CURVE_STEP * units * np.linalg.svd(scaled / sizes)[2][-1]
    for offset in (step, -step):
        other = yield from gauss_newton(domain.clip(point + offset), domain)
        if other is None or np.abs((other.point - point - offset) / units).max() > _CURVE_STEP / 8:
            continue
        if (yield from _tolerances(*other[:2], domain, rng, every=False)) is not None:
            return Optimum(
                point, float(np.hypot.reduce(np.abs(residuals))), 0.0, point * 0, NOT_ISOLATED
            )
    return None


def _as_simple_root(
    reached: Iterate, domain: Domain, rng: np.random.Generator
) -> Queries[Optimum | None]:
    """The quick case: the Jacobian has full rank, and describes the function."""
    point, residuals, jacobian = reached
    if jacobian is None or len(residuals) < len(point):
        return None
    if (np.abs(jacobian) @ domain.magnitude(point) < _FADING).any():
        return None
    tolerances = _FLOATS * np.abs(jacobian) @ spacing(point)
    for last in (False, True):
        if (np.abs(residuals) <= tolerances).all():
            extent = yield from _linear_extent(reached, tolerances, domain)
            if extent is not None:
                return Optimum(point, float(np.hypot.reduce(np.abs(residuals))), 0.0, extent)
        if last:
            break
        measured = yield from _tolerances(point, residuals, domain, rng, every=True)
        if measured is None:
            break
        tolerances = np.maximum(tolerances, measured)
    return None


def _linear_extent(reached: Iterate, tolerances: Floats, domain: Domain) -> Queries[Floats | None]:
    point, residuals, jacobian = reached
    assert jacobian is not None
    # At a coordinate of zero the tolerance may vanish, but the probes need some length.
    tolerances = np.maximum(
        tolerances, np.abs(jacobian) @ (domain.resolution(point) * (point == 0)) + 1e-300
    )
    scaled = jacobian / tolerances[:, None]
    units = np.abs(scaled).max(axis=0)
    if not (np.isfinite(units).all() and units.all()):
        return None
    left, sizes, right = np.linalg.svd(scaled / units, full_matrices=False)
    if sizes[-1] < _LEAST_SINGULAR_VALUE:
        return None
    steps = right / sizes[:, None] / units
    weakest = _LINEAR_OVER * np.array(
        [steps[-1], -steps[-1], steps.sum(axis=0), -steps.sum(axis=0)]
    )
    probes = domain.clip(point + weakest[: 2 if len(point) == 1 else 4])
    changes = ((yield from residuals_at(probes)) - residuals) / tolerances
    expected = (probes - point) @ scaled.T
    errors, lengths = np.linalg.norm(changes - expected, axis=1), np.linalg.norm(expected, axis=1)
    if not (errors <= lengths / 4 + 2).all() or lengths.max() < _LINEAR_OVER / 4:
        return None
    return np.asarray(
        np.abs(steps.T @ left.T).sum(axis=1) * (1 + errors.max()) + 4 * spacing(point)
    )


def _tolerances(
    point: Floats, residuals: Floats, domain: Domain, rng: np.random.Generator, *, every: bool
) -> Queries[Floats | None]:
    """What rounding explains of each residual, or None as soon as one is larger."""
    tolerances = np.zeros(len(residuals))
    for row in np.argsort(-np.abs(residuals)).tolist():
        if residuals[row] or every:
            steps = measure_noise(point, residuals[row], domain, rng, spacing(point), domain.clip)
            noise = yield from _of_residuals(steps, itemgetter((slice(None), row)))
            tolerances[row] = _FLOATS * (noise.size + 2 * noise.per_float)
            if abs(residuals[row]) > tolerances[row]:
                return None
    return tolerances


def _as_least_squares(
    point: Floats,
    residuals: Floats,
    domain: Domain,
    objective: Residuals,
    rng: np.random.Generator,
    is_known_set: Callable[[float, float], bool],
) -> Queries[Optimum | None]:
    """Any other root is a minimum of the sum of squares, whose check says if it is isolated."""
    offsets = np.diag(_WEIGHING_STEP * domain.magnitude(point))
    around = yield from residuals_at(domain.clip(point + np.vstack([offsets, -offsets])))
    sizes = np.fmax.reduce(np.abs(np.vstack([residuals, around])), axis=0)
    sizes = np.where((sizes > 0) & (sizes < np.inf), sizes, 1.0)
    if len(residuals) >= len(point) and (np.abs(residuals) > _NEARLY * sizes).any():
        return None  # Gauss-Newton's iteration would have got closer to a root than that.
    is_level = (around == 0).any(axis=0) & (residuals == 0)
    is_tested = is_level & (np.nan_to_num(around) == 0).all(axis=0)
    if (sizes < UNDERFLOW).any() or (
        yield from any_has_faded(point, is_tested, domain, objective, rng)
    ):
        return None

    def squares(table: Floats) -> Floats:
        return np.asarray(np.square(table / sizes).sum(axis=1))

    steps = check_minimum(
        point,
        squares(residuals[None]).item(0),
        domain,
        rng,
        is_known_set=lambda *_: is_known_set(0, 0),
    )
    most = _EFFORT_IF_SINGULAR * (1 + len(point))
    minimum, _ = yield from counted(_of_residuals(steps, squares), most)
    if minimum is None or minimum.note in (UNCHECKED, UNBOUNDED):
        return None
    polished = (yield from residuals_at(minimum.point[None]))[0]
    for place, table in ((point, residuals), (minimum.point, polished)):
        is_near = (
            minimum.note == NOT_ISOLATED or (np.abs(place - minimum.point) <= minimum.extent).all()
        )
        if not is_near or (table.any() and minimum.is_level):
            continue
        if (yield from _tolerances(place, table, domain, rng, every=False)) is None:
            continue
        is_doubtful = (table == 0) & (is_level & ~is_tested if place is point else True)
        if (minimum.is_level or minimum.note) and (
            yield from any_has_faded(place, is_doubtful, domain, objective, rng)
        ):
            return None
        minimum.extent = minimum.extent + np.abs(place - minimum.point) * (not minimum.note)
        minimum.point, minimum.margin = place, 0.0
        minimum.value = float(np.hypot.reduce(np.abs(table)))
        return minimum
    return None


def _is_beside_a_hole(root: Optimum, width: Floats, domain: Domain) -> Queries[bool]:
    """Whether the residuals only tend to zero, towards a point such as 0/0."""
    short = domain.clip(rounded(root.point, width))
    if (short == root.point).all():
        return False
    beyond = domain.clip(short + 2 * width * np.sign(short - root.point))
    reply = yield Query(np.array([short, beyond]))
    assert reply.residuals is not None
    is_defined = np.isfinite(reply.residuals).all(axis=1) | np.isfinite(reply.values)
    if is_defined[0]:
        if (
            reply.values[0] < UNUSABLE
            and (size := np.hypot.reduce(np.abs(reply.residuals[0]))) <= root.value
        ):
            root.point, root.value = short, float(size)
        return False
    # Rounding alone can put a decimal such as 0.1 just beyond the edge of a square root's domain.
    is_exact = (short * 1024 % 1 == 0)[short != root.point].all()
    return bool(is_defined[1] or is_exact)


def _of_residuals(steps: Queries[Result], value_of: Callable[[Floats], Floats]) -> Queries[Result]:
    """Run a search for which the values are this function of the residuals."""
    try:
        query = next(steps)
        while True:
            reply = yield query
            assert reply.residuals is not None
            values = value_of(reply.residuals)
            unusable = np.where(reply.values >= UNUSABLE, reply.values, np.inf)
            query = steps.send(Reply(np.where(np.abs(values) < UNUSABLE, values, unusable)))
    except StopIteration as end:
        result: Result = end.value
        return result
