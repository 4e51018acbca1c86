"""When each optimum was found, followed from one snapshot to the next."""

import numpy as np

from manypeaks._answers import Optima
from manypeaks._arrays import Ints
from manypeaks._problems import Box
from manypeaks._runs.changes import same_places

_NUDGE = 0.005
"""An optimum that appears within this fraction of each range of a vanished one is that one."""
_REMEMBERED = 256


class Discoveries:
    """An optimum keeps its date while it is refined, or if it drops out of the table a while."""

    def __init__(self, box: Box) -> None:
        self._box = box
        self.optima = Optima.none(len(box.names))
        self.found: Ints = np.empty(0, np.int64)
        """The count of evaluations at which each row of `optima` first showed."""
        self._vanished = np.empty((0, box.dimension))
        self._vanished_found: Ints = np.empty(0, np.int64)

    def follow(self, optima: Optima, evaluations: int) -> None:
        rows = same_places(self.optima, optima)
        kept = rows >= 0
        found = np.full(len(optima), evaluations)
        found[kept] = self.found[rows[kept]]

        gone = np.ones(len(self.optima), bool)
        gone[rows[kept]] = False
        places = np.concatenate([self._vanished, self._box.to_unit(self.optima.points[gone])])
        dates = np.concatenate([self._vanished_found, self.found[gone]])
        fresh = np.flatnonzero(~kept)
        if len(fresh) and places.size:
            from scipy.spatial import KDTree

            unit = self._box.to_unit(optima.points[fresh])
            nearest = np.asarray(KDTree(places).query(unit, 1, 0, np.inf, _NUDGE)[1])
            matched = nearest < len(places)
            found[fresh[matched]] = dates[nearest[matched]]
            places, dates = (np.delete(each, nearest[matched], axis=0) for each in (places, dates))
        self._vanished = places[-_REMEMBERED:].copy()
        self._vanished_found = dates[-_REMEMBERED:].copy()
        self.optima, self.found = optima, found
