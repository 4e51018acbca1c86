"""NSjDE's maxima and their neighbourhoods: who mates with whom, and whom a trial replaces.

The paper maximises; its "maxima" are the best points, which here have the lowest values.
"""

import random

import numpy as np

from manypeaks._arrays import Bools, Floats, Ints
from manypeaks._compiled import compiled
from manypeaks._methods.parts.differential import random_index

FREE = -1
"""The home of a member that is in no maximum's neighbourhood."""
REMEMBERED = 3
"""`points` has the population, then the donors of the mutation that made each (Section 3.1)."""


@compiled
def squared_distance(these: Floats, i: int, those: Floats, j: int) -> float:
    total = 0.0
    for d in range(these.shape[1]):
        total += (these[i, d] - those[j, d]) ** 2
    return total


@compiled
def partition(
    distances: Floats, order: Ints, eligible: Bools, elbow_room: Floats, homes: Ints, radii: Floats
) -> None:
    """Set each member's home, the row of its maximum, and the maxima's radii.

    In `order` of fitness, an eligible member is a maximum unless a better one is within its
    `elbow_room`. A radius reaches half-way to the nearest other maximum, and is at most 1.
    """
    maxima, count = np.empty(len(order), np.int64), 0
    for i in order:
        homes[i] = FREE
        if not eligible[i]:
            continue
        for m in range(count):
            if distances[i, maxima[m]] <= elbow_room[i]:
                break
        else:
            radii[i] = 1.0
            for m in range(count):
                half = distances[i, maxima[m]] / 2
                radii[i], radii[maxima[m]] = min(radii[i], half), min(radii[maxima[m]], half)
            maxima[count] = i
            count += 1
    for m in range(count):
        for i in range(len(order)):
            if distances[maxima[m], i] <= radii[maxima[m]]:
                homes[i] = maxima[m]


@compiled
def choose_donors(
    points: Floats, distances: Floats, homes: Ints, locality: float, random_seed: int
) -> Ints:
    """The rows of Equation 14: each member's nearest neighbour, and two others.

    With chance `locality` (ρ) the two are of its own neighbourhood. Otherwise each is of a
    neighbourhood drawn at random, so that a crowded one counts for no more than a thin one.
    """
    random.seed(random_seed)
    size = len(homes)
    # The last row, which is row FREE, lists the free members.
    rosters, sizes = np.empty((size + 1, size + REMEMBERED), np.int64), np.zeros(size + 1, np.int64)
    inhabited, count = np.empty(size + 1, np.int64), 0
    for i in range(size):
        if sizes[homes[i]] == 0:
            inhabited[count] = homes[i]
            count += 1
        rosters[homes[i], sizes[homes[i]]] = i
        sizes[homes[i]] += 1

    donors = np.empty((size, 3), np.int64)
    for i in range(size):
        home, base, gap = homes[i], i, np.inf
        for j in range(size):  # Equation 13.
            if j != i and distances[i, j] < gap:
                base, gap = j, distances[i, j]
        choices = sizes[home]
        if home == i:
            for past in range(size + REMEMBERED * i, size + REMEMBERED * (i + 1)):
                rosters[home, choices] = past
                choices += 1
        local = home != FREE and random.random() < locality
        plus = minus = i
        while plus == minus:
            if local:
                plus, minus = (
                    rosters[home, random_index(choices)],
                    rosters[home, random_index(choices)],
                )
            else:
                a, b = inhabited[random_index(count)], inhabited[random_index(count)]
                plus, minus = rosters[a, random_index(sizes[a])], rosters[b, random_index(sizes[b])]
        donors[i, 0], donors[i, 1], donors[i, 2] = base, plus, minus
    return donors


@compiled
def replace(points: Floats, values: Floats, reach: Floats, trials: Floats, results: Floats) -> Ints:
    """Algorithm 1. Gives the row that each trial took, or -1.

    A trial that wins swaps places with the loser, so that `trials` and `results` end as set B.
    """
    taken = np.empty(len(trials), np.int64)
    for i in range(len(trials)):
        rival, gap = i, squared_distance(trials, i, points, i)
        if gap > reach[i] ** 2:  # Lines 12-13.
            for j in range(len(values)):
                distance = squared_distance(trials, i, points, j)
                if distance < gap:
                    rival, gap = j, distance
        taken[i] = -1
        if results[i] <= values[rival]:  # Lines 7 and 14.
            taken[i] = rival
            values[rival], results[i] = results[i], values[rival]
            for d in range(points.shape[1]):
                points[rival, d], trials[i, d] = trials[i, d], points[rival, d]
    return taken
