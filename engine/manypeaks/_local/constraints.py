"""Constraints as the solvers see them, and the shortest move that satisfies linear ones.

That move is the least-distance problem of Lawson and Hanson (Solving Least Squares Problems, 1974,
chapter 23). Equalities are ranked by a singular value decomposition, and not counted, so that one
which repeats the others does no harm.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from manypeaks._arrays import Floats

_DEPENDENT = 1e-6
"""Normals at a smaller angle are parallel, as far as forward differences can tell."""
_MAP_WIDTH = 1e-6
"""Of the unit cube, for the slope of its map to the user's units."""


@dataclass(frozen=True, eq=False)
class Constraints:
    """The equalities come first. An inequality holds where its value is at most zero."""

    values: Callable[[Floats], Floats]
    """(S, C), and infinite where undefined. They cost no evaluations."""
    jacobians: Callable[[Floats], Floats]
    """(S, C, D)."""
    equalities: int = 0

    def through(self, to_user: Callable[[Floats], Floats]) -> "Constraints":
        """The same in a unit cube, of which each variable is mapped by itself."""

        def jacobians(unit: Floats) -> Floats:
            ends = np.clip([unit - _MAP_WIDTH, unit + _MAP_WIDTH], 0, 1)
            below, above = to_user(ends.reshape(-1, unit.shape[1])).reshape(ends.shape)
            slopes: Floats = (above - below) / (ends[1] - ends[0])
            return self.jacobians(to_user(unit)) * slopes[:, None]

        return Constraints(lambda unit: self.values(to_user(unit)), jacobians, self.equalities)


def unit_normals(normals: Floats) -> tuple[Floats, Floats]:
    """Rows of length 1 or 0, and what each was divided by."""
    lengths = np.maximum(np.hypot.reduce(normals, axis=-1, initial=0), 1e-300)
    return normals / lengths[..., None], lengths


def null_space(normals: Floats) -> Floats:
    """Orthonormal rows that span the directions along which none of these changes."""
    if not len(normals):
        return np.eye(normals.shape[1])
    _, sizes, rows = np.linalg.svd(np.nan_to_num(unit_normals(normals)[0]))
    return np.asarray(rows[np.count_nonzero(sizes > _DEPENDENT) :])


def shortest_move(normals: Floats, gaps: Floats) -> tuple[Floats, Floats]:
    """The shortest d with ``normals @ d <= gaps``, and its multipliers; zeros if there is none."""
    from scipy.optimize import nnls

    nothing = np.zeros(normals.shape[1]), np.zeros(len(gaps))
    breach = -gaps.min(initial=0)
    if not (0 < breach < np.inf and np.isfinite(normals).all()):
        return nothing
    system = -np.vstack([normals.T, np.minimum(gaps / breach, 1 / _DEPENDENT)])
    target = np.append(nothing[0], 1.0)
    try:
        weights = nnls(system, target)[0]
    except RuntimeError:  # It ran out of iterations.
        return nothing
    residual = system @ weights - target
    if residual[-1] > -(_DEPENDENT**2):
        return nothing
    scale = -breach / residual[-1]
    return residual[:-1] * scale, weights * scale
