"""The verdict on a minimum by its value alone, when its full test is cut short.

Two basins do not tie to eight digits by chance, so a point that ties with a confirmed best has
reached its bottom. A point that is lower must have stopped falling. Either way it is not polished
to the end, and its margin allows for the rest.
"""

import bisect

import numpy as np

from manypeaks._answers.minima.descent import Descent
from manypeaks._answers.verdicts import Optimum

TIE_BAND = 100
"""In tolerances: how far above the best a search may stop, in a basin that is as deep."""
NEARBY = 1e-2
"""Of a variable's size: where the depth of a basin is measured."""
_OF_THE_VALUE = 1e-6
"""Or of 1. Values that differ by more never tie, unless `tol` says so."""
_SAFETY = 10
"""An estimate of what polishing could still gain is multiplied by this."""


class Watch:
    """Follows a descent. Values within the `precision` are equal, as far as the search can tell."""

    def __init__(self, descent: Descent, tol: float, precision: float) -> None:
        self._descent, self._tol, self._at_start = descent, tol, precision
        self._start = descent.at.point
        self._counts, self._values = [0], [descent.at.value]

    def see(self, count: int) -> None:
        """The descent is about to have made so many evaluations."""
        self._counts.append(count)
        self._values.append(self._descent.at.value)

    def is_decided(self, best: float, is_thorough: bool) -> bool:
        excess = self._descent.at.value - best
        is_worse = (
            excess
            > TIE_BAND * (self._precision + self._descent.at.noise) + _SAFETY * self._remaining
        )
        return is_worse or self._is_best(best, is_thorough)

    def verdict(self, best: float, is_thorough: bool) -> Optimum:
        at, precision = self._descent.at, self._precision
        if not self._is_best(best, is_thorough):
            return Optimum.undecided(
                at.point, at.value, TIE_BAND * (precision * (not self._tol) + at.noise)
            )
        margin = at.slack + _SAFETY * precision * (not self._tol)
        return Optimum(at.point, at.value, margin, 0 * at.point, is_coarse=True)

    @property
    def _precision(self) -> float:
        """It was judged where the descent began, and does not hold far from there."""
        at = self._descent.at
        is_near = np.abs(at.point - self._start) <= NEARBY * at.landscape.domain.size(at.point)
        finest = max(_OF_THE_VALUE * max(abs(at.value), 1), self._tol)
        return min(self._at_start, finest) if is_near.all() else 0.0

    @property
    def _remaining(self) -> float:
        """A descent that converges gains less from now on than in the latter half of its work."""
        if self._descent.looks_like_a_bowl:
            return self._descent.promised
        half = bisect.bisect(self._counts, self._counts[-1] / 2) - 1
        return max(self._values[half] - self._values[-1], self._descent.promised)

    def _is_best(self, best: float, is_thorough: bool) -> bool:
        excess, precision = self._descent.at.value - best, self._precision
        # Once it has come to rest, a valley may be leading it on, however slowly the value falls.
        is_known = self._descent.looks_like_a_bowl or (is_thorough and not self._descent.has_ended)
        is_settled = is_known and self._remaining <= precision
        return precision > 0 and (abs(excess) <= precision or (excess < 0 and is_settled))
