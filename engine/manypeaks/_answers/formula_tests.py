"""What interval arithmetic can say of one checked point, which no sampling can."""

import numpy as np

from manypeaks._answers.optimum import Optimum
from manypeaks._answers.proof.proof import region_radii
from manypeaks._arrays import Floats
from manypeaks._formula import Interval
from manypeaks._local import Domain
from manypeaks._problems import Objective


def is_refuted_root(root: Optimum, objective: Objective, domain: Domain) -> bool:
    """Whether a residual cannot vanish near it, or a divisor can: (1 - cos x)/sin x at 2π."""
    if objective.problem.goal == "stationary" and not root.note:
        sizes = np.minimum(domain.spans, np.maximum(np.abs(root.point), 1))
        near = np.maximum(4 * root.extent, 1e-13 * sizes)
        if (near < 1e-9 * sizes).all() and objective.has_kink(root.point, near, 1e3 * near):
            return True
    if not domain.dimension or (system := objective.intervals) is None:
        return False
    radii = region_radii(root.point[None], root.extent[None], domain)[0]
    low, high = system.values(_around(root.point, radii)).outputs.take(slice(system.equations))
    if ((low > 0) | (high < 0)).any():
        return True
    return system.values.may_divide_by_zero(_around(root.point, 2 * root.extent))


def is_bounded_near(point: Floats, objective: Objective, domain: Domain) -> bool:
    if (system := objective.intervals) is None:
        return False
    return bool(
        system.values(_around(point, 1e-6 * domain.magnitude(point))).outputs.low[0] > -1e300
    )


def _around(point: Floats, radii: Floats) -> Interval:
    return Interval((point - radii)[:, None], (point + radii)[:, None])
