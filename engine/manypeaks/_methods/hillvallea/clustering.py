"""Hill-valley clustering: each point joins the first nearby better one with no hill between.

The tests of all points go on side by side, one test point each in a batch. A point waits whenever
it needs a cluster that is not yet known, so the outcome is that of taking them in turn.
"""

import numpy as np

from manypeaks._arrays import Bools, Floats, Ints
from manypeaks._ask_tell import Steps
from manypeaks._compiled import compiled
from manypeaks._methods.hillvallea.neighbours import nearest_better
from manypeaks._methods.parts.hill_valley import between, rises_above
from manypeaks._methods.picture import Points

_UNKNOWN = -1


def expected_edge(count: int, dimension: int) -> float:
    """The spacing of so many points spread evenly over the unit cube."""
    return float(count ** (-1 / dimension))


def cluster(points: Floats, values: Floats, elite: Bools) -> Steps[Points]:
    """Group points that are in order of fitness. A group is the row of the cluster's best point.

    The answer has these points, and then the test points that lie in a cluster.
    """
    count, dimension = points.shape
    neighbours = nearest_better(points, dimension + 1)
    lengths = np.column_stack([np.linalg.norm(points[to] - points, axis=1) for to in neighbours.T])
    tests = 1 + (lengths / expected_edge(count, dimension)).astype(np.int64)
    worse_half = tests[count // 2 + 1 :]
    worse_half[worse_half == 1] = 0  # Its short edges are accepted without a test.

    groups = np.where(elite, np.arange(count), _UNKNOWN)
    edge, passed, asking = np.zeros((3, count), np.int64)
    trail = [(points[:0], values[:0], edge[:0], edge[:0])]
    while len(rows := asking[: _advance(neighbours, tests, groups, edge, passed, asking)]):
        edges = edge[rows]
        passed[rows] += 1
        fractions = passed[rows] / (tests[rows, edges] + 1)
        probes = between(points[rows], points[neighbours[rows, edges]], fractions)
        heights = yield probes
        hill = rises_above(heights, values[rows], 0.0)
        edge[rows[hill]] += 1
        passed[rows[hill]] = 0
        trail.append((probes[~hill], heights[~hill], rows[~hill], edges[~hill]))

    probes, heights, rows, edges = (np.concatenate(part) for part in zip(*trail, strict=True))
    inside = (edges == edge[rows]) | (groups[rows] == rows)
    return Points(
        np.vstack([points, probes[inside]]),
        np.concatenate([values, heights[inside]]),
        np.concatenate([groups, groups[rows[inside]]]),
    )


@compiled
def _advance(
    neighbours: Ints, tests: Ints, groups: Ints, edge: Ints, passed: Ints, asking: Ints
) -> int:
    """Settle what needs no evaluation; list in `asking`, and count, the points that need one.

    A point is at its `edge`-th neighbour, and has `passed` so many of that edge's `tests`.
    """
    count = 0
    for i in range(len(groups)):
        while groups[i] == _UNKNOWN:
            j = edge[i]
            if j == min(i, neighbours.shape[1]):
                groups[i] = i
                break
            theirs = groups[neighbours[i, j]]
            if j > 0 and (theirs == _UNKNOWN or groups[neighbours[i, 0]] == _UNKNOWN):
                break
            refused = False
            for earlier in range(j):
                refused |= groups[neighbours[i, earlier]] == theirs
            if refused:
                edge[i] += 1
                continue
            if passed[i] == tests[i, j]:
                groups[i] = theirs
            else:
                asking[count] = i
                count += 1
            break
    return count
