"""Choose where to walk from: a poor optimum far from any better one (nearest-better distance)."""

import itertools

import numpy as np

from manypeaks._ask_tell import Steps
from manypeaks._local import distance_table, together
from manypeaks._methods.auto.basin_hopping import Walk
from manypeaks._methods.auto.focus import Focus
from manypeaks._methods.auto.state import SearchState

_AT_ONCE = 2
"""More share the interpreter's time, but more are left unfinished when the budget ends."""
_SHORTLIST = 200
"""So many of the best optima compete, and as many others. More cost time as their square."""
_VALUE_WEIGHT = 0.25
"""The power of an optimum's shortfall in its score. Higher prefers good starts to remote ones."""
_REVISIT = 0.5
"""Each earlier walk from there multiplies the score by this. Lower gives up on a funnel sooner."""


def walks(state: SearchState) -> Steps[None]:
    return together((_walk(state) for _ in itertools.count()), _AT_ONCE)


def _walk(state: SearchState) -> Steps[None]:
    while not len(state.archive):
        yield state.random_points(8)  # Nothing to walk from yet; let the others run.
    focus = Focus.choose(state)
    yield from Walk(state, focus, _most_promising(state, focus)).steps()


def _most_promising(state: SearchState, focus: Focus) -> int:
    archive, leading = state.archive, state.leading()
    order = np.argsort(archive.values, kind="stable")
    rows = order[len(leading) :]
    # The best so far may itself be only a step on the way.
    if not (len(rows) and archive.visits[leading].any()):
        return int(order[0])
    inside = focus.holds(archive.points[rows])
    rows = rows[inside] if inside.any() else rows
    if len(rows) > 2 * _SHORTLIST:
        others = state.rng.choice(rows[_SHORTLIST:], _SHORTLIST, replace=False)
        rows = np.append(rows[:_SHORTLIST], others)

    rivals = np.append(leading[: 2 * _SHORTLIST], rows)
    table = distance_table(archive.points[rows], archive.points[rivals])
    table[archive.values[rivals] >= archive.values[rows][:, None]] = np.inf
    nearest_better = rivals[table.argmin(axis=1)]
    is_dead_end = ~np.isin(nearest_better, leading)
    visits = archive.visits[rows] + is_dead_end * archive.visits[nearest_better]
    shortfalls = archive.values[rows] - archive.best
    scores = table.min(axis=1) ** 2 / shortfalls**_VALUE_WEIGHT * _REVISIT**visits
    return int(rows[scores.argmax()])
