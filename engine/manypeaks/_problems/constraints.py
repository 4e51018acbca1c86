"""A problem's constraints, gathered for the local solvers, with the best Jacobians to be had."""

from dataclasses import dataclass

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._errors import InputError
from manypeaks._formula import Derivatives, Program
from manypeaks._local import Constraints, Domain, null_space, restore
from manypeaks._problems.box import Box
from manypeaks._problems.problem import BatchFunction, Problem

_WIDTH, _LEAST_SIZE = 1e-7, 1e-2
"""Of forward differences, as a share of a variable; one near zero counts as this large."""
_RANK_POINTS = 8


@dataclass(frozen=True)
class WithJacobian:
    """A constraint whose derivatives the user has given."""

    function: BatchFunction
    jacobian: BatchFunction
    """(S, results, all variables)."""

    def __call__(self, points: Floats) -> Floats:
        return self.function(points)


def constraints_of(problem: Problem) -> Constraints | None:
    box, parts = problem.box, (*problem.equalities, *problem.constraints)
    if not (parts and box.dimension):
        return None
    differentiated = [_jacobian_of(each, box) for each in parts]

    def whole(free: Floats) -> Floats:
        return box.with_fixed(free if box.is_plain else box.allowed(free))

    def values(free: Floats) -> Floats:
        points = whole(free)
        return np.asarray(
            np.fmin(np.concatenate([_table(each, points) for each in parts], 1), np.inf)
        )

    def jacobians(free: Floats) -> Floats:
        points = whole(free)
        slopes = np.concatenate([each(points) for each in differentiated], 1)
        return np.where(np.isfinite(slopes) & ~box.is_integer, slopes, 0)

    with np.errstate(all="ignore"):
        centre = box.to_user(np.full((1, box.dimension), 0.5))
        count = sum(each(centre).size for each in problem.equalities)
    return Constraints(values, jacobians, count)


@np.errstate(all="ignore")
def check_freedom(domain: Domain) -> None:
    """Equalities that repeat each other count once: it is their rank that takes freedom away."""
    if domain.constraints is None or (count := domain.equalities) < domain.dimension:
        return
    unit = np.random.default_rng(0).random((_RANK_POINTS, domain.dimension))
    points, breaches = restore(domain, domain.from_unit(unit))
    points = points[breaches == 0] if (breaches == 0).any() else points
    normals = domain.constraints.jacobians(points)[:, :count] * domain.lengths(points)[:, None]
    if not any(len(null_space(each)) for each in normals):
        raise InputError(
            f"There are too many equality constraints: {count} for {domain.dimension} free "
            f"variable{'s' * (domain.dimension != 1)} leave nothing to choose. To find the points "
            "that meet them, give them as equations, with the goal roots."
        )


def _table(part: BatchFunction, points: Floats) -> Floats:
    return part(points).reshape(len(points), -1)


def _jacobian_of(part: BatchFunction, box: Box) -> BatchFunction:
    """Along the free variables, at points that have them all."""
    if isinstance(part, Program):
        return Derivatives(part, len(box.names), box.free.tolist()).first
    axes = np.eye(len(box.names))[box.free]
    least = _LEAST_SIZE * np.minimum(box.spans, 1) * ~box.is_log

    def by_differences(points: Floats) -> Floats:
        free = points[:, box.free]
        steps = _WIDTH * np.maximum(np.abs(free), least) * ~box.is_integer
        steps = np.where(free + steps > box.high[box.free], -steps, steps)
        probes = np.concatenate([points[:, None], points[:, None] + steps[..., None] * axes], 1)
        values = _table(part, probes.reshape(-1, len(box.names))).reshape(*probes.shape[:2], -1)
        return np.asarray((values[:, 1:] - values[:, :1]) / steps[..., None]).transpose(0, 2, 1)

    if isinstance(part, WithJacobian):
        return lambda points: part.jacobian(points)[..., box.free]
    return by_differences
