"""Points that the user gives a run to start from."""

from dataclasses import dataclass

import numpy as np

from manypeaks._arrays import Floats, Ints
from manypeaks._ask_tell import UNUSABLE, Queries, Query
from manypeaks._errors import InputError
from manypeaks._methods import Task
from manypeaks._problems import Problem

_CELL = 1e-4
"""Of the ranges. Of the points in one such cell only the best is used."""
_NUDGE = 1e-11
"""Of the ranges. A descent begins so far beside a point whose value was given, so that no row rests
on a number from a file."""
_AGREEMENT = 1e-5
"""Of the values' spread. It allows for the digits that a spreadsheet drops."""
_MOST_FOR_MODELS = 4000


@dataclass(frozen=True, eq=False)
class Starts:
    points: Floats
    """(K, all variables)."""
    values: Floats | None = None
    """The function's own; or for roots, the largest residuals."""
    is_sample: bool = False
    """Whether those with values are mere evaluations, of which only the dips deserve a descent."""
    path: str = ""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Starts) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[object, ...]:
        values = None if self.values is None else self.values.tobytes()
        return self.points.tobytes(), values, self.is_sample

    def check(self, problem: Problem) -> None:
        box = problem.box
        if self.points.ndim != 2 or self.points.shape[1] != len(box.names):
            raise InputError(
                f"x0 must have shape ({len(box.names)},) or (K, {len(box.names)}), with a column "
                f"for each of {', '.join(box.names[:8])}, not {self.points.shape}."
            )
        if self.values is not None and self.values.shape != self.points.shape[:1]:
            raise InputError("The starting points and their values differ in number.")
        if not (is_inside := box.holds(self.points)).all():
            point = ", ".join(f"{each:g}" for each in self.points[is_inside.argmin()])
            raise InputError(f"The starting point ({point}) does not lie within the bounds.")


def take_starts(
    starts: Starts, problem: Problem, task: Task
) -> Queries[tuple[Floats, Floats, bool]]:
    """The points to descend from, with fresh values; and whether the given values held."""
    domain, room = task.domain, task.budget - task.spent
    assert domain is not None
    points = domain.clip(problem.box.allowed(starts.points[:, problem.box.free]))
    if starts.values is None:
        points = points[: max(1, room // 2)]
        return points, (yield Query(points)).values, True
    given, unit = starts.values * (-1 if problem.goal == "max" else 1), domain.to_unit(points)
    rows = np.argsort(given, kind="stable")
    if starts.is_sample:
        rows = rows[np.sort(np.unique(np.floor(unit[rows] / _CELL), axis=0, return_index=True)[1])]
    chosen = (_dips(unit, given, rows) if starts.is_sample else rows)[
        : max(1, room // (6 if starts.is_sample else 2))
    ]
    inward = np.where(unit[chosen] < 0.5, _NUDGE, -_NUDGE) * (unit[chosen] % 1 > 0)
    nudged = domain.clip(points[chosen] + inward * domain.lengths(points[chosen]))
    values = (yield Query(nudged)).values
    errors = np.abs(values - given[chosen])[values < UNUSABLE]
    spread = max(
        np.median(given[rows]) - given[rows[0]], np.abs(given[chosen]).max(), np.std(given)
    )
    have_held = not (errors > _AGREEMENT * spread).any()
    if have_held and task.evaluated is not None:
        rows = rows[:_MOST_FOR_MODELS]
        task.evaluated.add(unit[rows], given[rows])
    return nudged, values, have_held or not starts.is_sample or problem.seeks_roots


def _dips(unit: Floats, values: Floats, rows: Ints) -> Ints:
    """Of rows in order of value, those that beat their neighbours or tie with the best.

    The low and the remote come first.
    """
    from scipy.spatial import KDTree

    count = min(len(rows), 2 * unit.shape[1] + 3)
    near = np.reshape(KDTree(unit[rows]).query(unit[rows], count)[1], (len(rows), -1))
    excesses = values[rows] - values[rows[0]]
    is_tie = excesses < _CELL**2 * np.median(excesses)
    dips = np.flatnonzero((near.min(axis=1) == np.arange(len(rows))) | is_tie)[:_MOST_FOR_MODELS]
    gaps = np.array(
        [np.linalg.norm(unit[rows[:dip]] - unit[rows[dip]], axis=1).min(initial=9) for dip in dips]
    )
    return np.asarray(rows[dips[np.argsort(-gaps / (1 + np.arange(len(dips))), kind="stable")]])
