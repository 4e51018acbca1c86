"""The self-adaptive niche radius (Section 4.1)."""

import numpy as np

from manypeaks._arrays import Floats, Ints
from manypeaks._ask_tell import UNUSABLE
from manypeaks._compiled import compiled


def adapted_radii(
    radii: Floats, steps: Floats, changes: Floats, dimension: int, *, plus: bool
) -> Floats:
    """Equations 22 to 24. `changes` are those of the step size, in the problem's own units."""
    saturation, sharpness = (0.8, 100) if plus else (0.2, 10)
    rates = saturation * -np.expm1(-sharpness * changes)
    return np.asarray(radii + rates * (np.sqrt(dimension) * steps - radii))


@compiled
def crowding_penalty(count: int, wanted: int) -> float:
    """Equation 25."""
    return 1 + (wanted - count) ** 2 / (wanted if count < wanted else 1)


@compiled
def _count_within(points: Floats, order: Ints, centre: int, radius: float, inverse: Floats) -> int:
    n, count = points.shape[1], 0
    for row in order:
        square = 0.0
        for axis in range(n):
            gap = 0.0 if len(inverse) else points[row, axis] - points[centre, axis]
            for other in range(len(inverse)):
                gap += inverse[axis, other] * (points[row, other] - points[centre, other])
            square += gap * gap
            if square > radius * radius:
                break
        count += square <= radius * radius
    return count


@compiled
def fittest_of_niches(
    points: Floats,
    values: Floats,
    order: Ints,
    parents: Ints,
    peaks: Ints,
    niches: Ints,
    radii: Floats,
    factors: Floats,
    wanted: int,
) -> Ints:
    """Equation 26: in each niche, the best offspring of each parent compete by niche fitness.

    Each one's niche count is taken with its own radius, which is how a good radius gets selected.
    Raw fitness is the height below the worst usable point.
    """
    worst = -np.inf
    for row in order:
        worst = values[row] if values[row] < UNUSABLE else worst
    chosen, records = peaks.copy(), np.full(len(peaks), -1.0)
    has_entered, euclidean = np.zeros((len(peaks), len(radii)), np.bool_), np.empty((0, 0))
    for row in order:
        niche, parent = niches[row], parents[row]
        if niche < 0 or values[row] >= UNUSABLE or has_entered[niche, parent]:
            continue
        has_entered[niche, parent] = True
        if row == peaks[niche] or worst - values[row] <= records[niche]:
            continue
        # The peak's own count is needed only now that it has a rival.
        for entrant in (peaks[niche], row):
            if entrant == row or records[niche] < 0:
                inverse = factors[parents[entrant], 1] if len(factors) else euclidean
                count = _count_within(points, order, entrant, radii[parents[entrant]], inverse)
                fitness = (worst - values[entrant]) / crowding_penalty(count, wanted)
                if fitness > records[niche]:
                    chosen[niche], records[niche] = entrant, fitness
    return chosen
