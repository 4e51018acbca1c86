"""Novelty search (Algorithm 2): which rejected points return, and who makes room for them."""

import numpy as np
from scipy.spatial.distance import cdist

from manypeaks._arrays import Floats, Ints


def novelty(points: Floats, others: Floats, neighbours: int) -> Floats:
    """Equation 8: each point's mean distance to its nearest others."""
    count = min(neighbours, len(others))
    return np.asarray(np.partition(cdist(points, others), count - 1)[:, :count].mean(axis=1))


def most_novel(points: Floats, others: Floats, neighbours: int, count: int) -> Ints:
    return np.argsort(-novelty(points, others, neighbours), kind="stable")[:count]


def clear(homes: Ints, values: Floats, count: int) -> Ints:
    """Line 11: again and again, the worst member of the most crowded neighbourhood.

    The free members count as one neighbourhood. A maximum is never cleared.
    """
    rows = np.arange(len(homes))
    order = np.lexsort((values, homes))
    rank = rows - np.searchsorted(homes[order], homes[order])
    victims = order[np.lexsort((-values[order], -rank))]
    return np.asarray(victims[homes[victims] != victims][:count])
