"""The verdict on a minimum by its value alone, when its full test is cut short.

Two basins do not tie to eight digits by chance, so a point that ties with a confirmed best has
reached its bottom. A point that is lower must have stopped falling. Either way it is not polished
to the end, and its margin allows for the rest.
"""

import bisect

from manypeaks._answers.minima.descent import Descent
from manypeaks._answers.verdicts import Optimum

TIE_BAND = 300
"""In tolerances: how far above the best a search may stop, in a basin that is as deep."""
NEARBY = 1e-2
"""Of a variable's size: where the depth of a basin is measured."""
THOROUGH = 8000
"""Evaluations that a new best gets, since no tie vouches for its value. In a few variables they are
enough to show a ring, or a sharp valley in which the search has stalled."""
_OF_THE_VALUE, _NEAR_ZERO = 1e-8, 1e-6
"""Without `tol`, values tie only within this share of themselves, or within that much."""
_SAFETY = 10
"""An estimate of what polishing could still gain is multiplied by this."""


class Watch:
    """Follows a descent. Values within the `precision` are equal, as far as the search can tell."""

    def __init__(self, descent: Descent, tol: float, precision: float) -> None:
        self._descent, self._tol, self._of_the_basin = descent, tol, precision
        self._counts, self._values = [0], [descent.at.value]

    def see(self, count: int) -> bool:
        """The descent is about to have made so many evaluations. Says if it has just gained."""
        self._counts.append(count)
        self._values.append(self._descent.at.value)
        return self._values[-1] < self._values[-2]

    def is_decided(self, best: float) -> bool:
        excess = self._descent.at.value - best
        is_worse = (
            excess
            > TIE_BAND * (self._of_the_basin + self._descent.at.noise) + _SAFETY * self._remaining
        )
        return is_worse or self._is_best(best)

    def verdict(self, best: float, precision: float, most_to_gain: float) -> Optimum:
        """The precision is judged anew, as the descent may have gone far."""
        at, self._of_the_basin = self._descent.at, precision
        margin = at.slack + _SAFETY * self._precision * (not self._tol)
        if not self._is_best(best):
            margin = max(margin, min(_SAFETY * self._remaining, most_to_gain))
            return Optimum.undecided(at.point, at.value, margin)
        return Optimum(at.point, at.value, margin, 0 * at.point, is_coarse=True)

    @property
    def _precision(self) -> float:
        finest = max(_OF_THE_VALUE * abs(self._descent.at.value), _NEAR_ZERO, self._tol)
        return min(self._of_the_basin, finest)

    @property
    def _remaining(self) -> float:
        """A descent that converges gains less from now on than in the latter half of its work."""
        if self._descent.looks_like_a_bowl:
            return self._descent.promised
        half = bisect.bisect(self._counts, self._counts[-1] / 2) - 1
        return max(self._values[half] - self._values[-1], self._descent.promised)

    def _is_best(self, best: float) -> bool:
        at, precision = self._descent.at, self._precision
        # Once it has come to rest, a valley may be leading it on, however slowly the value falls.
        is_thorough = self._counts[-1] > THOROUGH / (1 if self._descent.has_ended else 2)
        is_known = self._descent.looks_like_a_bowl or is_thorough
        is_settled = is_known and self._remaining <= precision
        is_tie = abs(at.value - best) <= precision
        return bool(precision > 0 and (is_tie or (at.value < best and is_settled)))
