"""The second half of a proof: what each tiny box holds, once all the rest is cleared.

Where the interval Newton method isolates a solution, there is exactly one. Other boxes are split
further with their centres in high precision, which parts a close pair and clears a near miss. What
is left then is a multiple root, a kink or an edge, and `Refinement` says whether a root lies there.
"""

from collections.abc import Generator
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from manypeaks._answers.proof.boxes import (
    clusters,
    columns,
    count,
    hull,
    joined,
)
from manypeaks._answers.proof.minima import MinimumPruner
from manypeaks._answers.proof.paving import Paving
from manypeaks._answers.proof.pruning import Pruner
from manypeaks._answers.proof.rows import LARGEST_REGION
from manypeaks._answers.proof.tails import is_a_bare_pole
from manypeaks._arrays import Floats
from manypeaks._formula import Interval, Refinement
from manypeaks._local import EPSILON, UNDERFLOW

_EFFORT, _EFFORT_A_CLUSTER, _MOST_EFFORT = 1e5, 1e4, 2e6
"""For the splitting in high precision."""


class Status(Enum):
    """From the surest to the least sure."""

    ALONE = auto()
    """The box holds exactly one optimum."""
    TOUCHES = auto()
    """It holds a root, to the residual given, and perhaps more than one."""
    POSSIBLE = auto()
    """It may hold minima. A row that the checks have confirmed shows that it does."""
    UNKNOWN = auto()


class Finding(NamedTuple):
    box: Interval
    """(variables, 1)."""
    point: Floats
    status: Status
    residual: float = 0.0
    """Of a root: the most that it may be."""


def findings_of(paving: Paving) -> Generator[None, None, list[Finding]]:
    """Of a closed paving. It yields between pieces of work."""
    pruner = paving.pruner
    findings, boxes = _classified(pruner, clusters(wanted(pruner, paving.unexplained())))
    if count(boxes):
        boxes = columns(boxes, ~paving.isolate(boxes))
        most = pruner.effort + min(_EFFORT + _EFFORT_A_CLUSTER * count(boxes), _MOST_EFFORT)
        paving.reopen(boxes)
        pruner.is_precise = True
        while not paving.is_closed and pruner.effort < most:
            paving.advance()
            yield
        paving.give_up()
        if count(boxes := clusters(wanted(pruner, paving.unexplained()))):
            boxes = columns(boxes, ~paving.isolate(boxes))
        boxes = columns(
            boxes, np.array([not is_a_bare_pole(pruner, each) for each in _each(boxes)], np.bool_)
        )
    solutions = wanted(pruner, paving.solutions)
    if isinstance(pruner, MinimumPruner):
        more, boxes = _classified(pruner, joined([solutions, boxes]))
        return _distinct(findings + more) + [
            _at_middle(each, Status.POSSIBLE) for each in _each(boxes)
        ]
    findings, solutions = certain_findings(pruner, solutions)
    for box in _each(solutions):
        findings += _root_in(pruner, box, is_unique=True)
        yield
    for box in _each(boxes):
        findings += _root_in(pruner, box, is_unique=bool((box.low == box.high).all()))
        yield
    return _distinct(findings)


def certain_findings(pruner: Pruner, solutions: Interval) -> tuple[list[Finding], Interval]:
    """The isolated solutions that floats show to be optima, and the others."""
    if isinstance(pruner, MinimumPruner):
        return _classified(pruner, solutions)
    if not count(solutions) or pruner.system.equations != pruner.is_real.sum():
        return [], solutions  # With more equations than variables, a solution may only be near.
    is_allowed = pruner.are_allowed(solutions)
    findings = [_at_middle(each, Status.ALONE) for each in _each(columns(solutions, is_allowed))]
    return findings, columns(solutions, ~is_allowed)


def wanted(pruner: Pruner, boxes: Interval) -> Interval:
    """Those that are low enough, by the cutoff as it is now."""
    if not (isinstance(pruner, MinimumPruner) and pruner.cutoff < np.inf and count(boxes)):
        return boxes
    return columns(boxes, pruner.value_ranges(boxes).low <= pruner.cutoff)


def _refinement_of(pruner: Pruner, box: Interval) -> Refinement:
    """Integers stay as they are, and so does a minimum's variable that lies on its bound."""
    point = box.middle[:, 0]
    radii = box.about(point[:, None]) + 4 * EPSILON * np.abs(point[:, None]) + UNDERFLOW
    radii *= pruner.is_real & (box.low < box.high)
    return Refinement(pruner.system, point, radii[:, 0], pruner.bounds)


def _each(boxes: Interval) -> list[Interval]:
    return [columns(boxes, slice(place, place + 1)) for place in range(count(boxes))]


def _at_middle(box: Interval, status: Status) -> Finding:
    return Finding(box, np.where(box.mignitude == 0, 0, box.middle)[:, 0], status)


def _classified(pruner: Pruner, boxes: Interval) -> tuple[list[Finding], Interval]:
    """The minima that are alone in their boxes; and the boxes that this does not decide."""
    if not (isinstance(pruner, MinimumPruner) and count(boxes)):
        return [], boxes
    found, is_alone, is_empty = pruner.classify(boxes)
    is_point = (boxes.low == boxes.high).all(axis=0) & ~pruner.is_real.any()
    is_alone |= is_point
    for place in np.flatnonzero(is_alone & ~pruner.are_allowed(found)).tolist():
        value = _refinement_of(pruner, columns(found, slice(place, place + 1))).allowed_value()
        is_alone[place], is_empty[place] = value < np.inf, is_point[place] and value == np.inf
    findings = [_at_middle(each, Status.ALONE) for each in _each(columns(found, is_alone))]
    return findings, columns(boxes, ~(is_alone | is_empty))


def _root_in(pruner: Pruner, box: Interval, *, is_unique: bool) -> list[Finding]:
    """If the box can hold only one, Newton's method contracts there, and would find it."""
    refinement = _refinement_of(pruner, box)
    is_square = pruner.system.equations == pruner.is_real.sum()
    if (witness := refinement.root()) is None:
        is_empty = (is_unique and not is_square) or refinement.is_clear_beside_edge()
        return [] if is_empty else [_at_middle(box, Status.UNKNOWN)]
    is_pair = not is_unique and witness.has_company and pruner.are_smooth(box)[0]
    sizes = np.minimum(pruner.bounds.high - pruner.bounds.low, np.maximum(box.magnitude, 1))
    if is_pair or (box.high - box.low > LARGEST_REGION * sizes).any():
        return [_at_middle(box, Status.UNKNOWN)]
    if not witness.is_allowed:
        return []
    if is_unique and (is_square or not witness.residual):
        return [Finding(box, witness.point, Status.ALONE)]
    reached = Interval(witness.point[:, None], witness.point[:, None])
    return [Finding(hull(joined([box, reached])), witness.point, Status.TOUCHES, witness.residual)]


def _distinct(findings: list[Finding]) -> list[Finding]:
    """Of those whose boxes overlap, one. The fringe of a cluster leads to the same root."""
    if not findings:
        return []
    boxes, kept = joined(each.box for each in findings), []
    is_left = np.ones(len(findings), np.bool_)
    for place, finding in enumerate(findings):
        if is_left[place]:
            is_same = is_left & (
                (boxes.low <= finding.box.high) & (boxes.high >= finding.box.low)
            ).all(axis=0)
            same = [findings[each] for each in np.flatnonzero(is_same).tolist()]
            least_sure = max(same, key=lambda each: each.status.value)
            kept.append(least_sure._replace(box=hull(columns(boxes, is_same))))
            is_left &= ~is_same
    return kept
