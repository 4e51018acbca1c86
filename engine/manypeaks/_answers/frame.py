"""A unit cube around a candidate, for the checks that fit a model to scattered points."""

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import Queries, Query, Result, Steps
from manypeaks._local import ConstrainedRegion, Domain, Region


class Frame:
    """The search's own cube; but periodic variables may be turned, to put the seam far away."""

    def __init__(self, domain: Domain, point: Floats, *, turned: bool) -> None:
        unit, self._domain = np.clip(domain.to_unit(point), 0, 1), domain
        self._turn = np.where(domain.is_periodic & turned, unit - 0.5, 0)
        self.start: Floats = unit - self._turn
        self.region = Region(domain.dimension)
        if (excesses := domain.excesses) is not None:
            self.region = ConstrainedRegion(
                domain.dimension, lambda unit: excesses(self.to_user(unit))
            )

    def to_user(self, unit: Floats) -> Floats:
        return self._domain.from_unit(np.where(self._turn != 0, (unit + self._turn) % 1, unit))

    def extent(self, unit: Floats, reach: Floats) -> Floats:
        """A reach around a point of the cube, in the user's units."""
        ends = self._domain.from_unit(np.clip([unit - reach, unit, unit + reach], 0, 1))
        return np.asarray(np.abs(np.diff(ends, axis=0)).max(axis=0))

    def queries(self, steps: Steps[Result]) -> Queries[Result]:
        try:
            points = next(steps)
            while True:
                points = steps.send((yield Query(self.to_user(points))).values)
        except StopIteration as end:
            result: Result = end.value
            return result
