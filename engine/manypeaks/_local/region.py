"""Where a method's local searches may go: the unit cube, less whatever the constraints exclude."""

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._local.constraints import Constraints
from manypeaks._local.domain import EPSILON, Domain
from manypeaks._local.restoration import restore


def clipped(points: Floats) -> Floats:
    return np.minimum(np.maximum(points, 0.0), 1.0)


class Region:
    def __init__(self, dimension: int, constraints: Constraints | None = None) -> None:
        """The constraints are in the cube's own coordinates."""
        self.dimension, self.is_constrained = dimension, constraints is not None
        self.domain = Domain(np.zeros(dimension), np.ones(dimension), constraints, finest=EPSILON)

    def pull_in(self, points: Floats) -> Floats:
        """The nearest allowed points. One from which no way in is found stays excluded."""
        return restore(self.domain, points)[0] if self.is_constrained else clipped(points)
