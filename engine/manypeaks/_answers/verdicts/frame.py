"""A unit cube around a candidate, for the checks that fit a model to scattered points."""

from operator import attrgetter

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import Queries, Query, Result, Steps
from manypeaks._local import Domain, Region, translated


class Frame:
    """The search's own cube; but periodic variables are turned, to put the seam far away."""

    def __init__(self, domain: Domain, point: Floats) -> None:
        unit, self._domain = np.clip(domain.to_unit(point), 0, 1), domain
        self._turn = np.where(domain.is_periodic, unit - 0.5, 0)
        self.start: Floats = unit - self._turn
        constraints = domain.constraints and domain.constraints.through(self.to_user)
        self.region = Region(domain.dimension, constraints)

    def to_user(self, unit: Floats) -> Floats:
        points = self._domain.from_unit(unit)
        return points + self._turn * self._domain.spans

    def extent(self, unit: Floats, reach: Floats) -> Floats:
        """A reach around a point of the cube, in the user's units."""
        ends = self._domain.from_unit(np.clip([unit - reach, unit, unit + reach], 0, 1))
        return np.asarray(np.abs(np.diff(ends, axis=0)).max(axis=0))

    def queries(self, steps: Steps[Result]) -> Queries[Result]:
        return translated(steps, lambda unit: Query(self.to_user(unit)), attrgetter("values"))
