"""Set the rows beside the proof's findings. It is proved if they pair off, one to one."""

from typing import NamedTuple

import numpy as np

from manypeaks._answers.proof.boxes import joined
from manypeaks._answers.proof.findings import Finding, Status
from manypeaks._answers.proof.rows import region_radii
from manypeaks._answers.verdicts import Optimum
from manypeaks._local import EPSILON, UNDERFLOW, Domain

_FRINGE = 30
"""Boxes that are spread over so many times their own widths are no fringe of one cluster."""
_CERTAIN = (Status.ALONE, Status.TOUCHES)


class Verdict(NamedTuple):
    is_proved: bool = False
    """Each row stands for one finding, and there is no other."""
    cleared: float = 0.0
    """The share of the box that holds no other optimum."""
    missed: tuple[Finding, ...] = ()
    """Optima that are certain to exist, and have no row of their own."""
    refuted: tuple[Optimum, ...] = ()
    """Rows near which there is none."""
    merged: tuple[Optimum, ...] = ()
    """Rows that stand for several of the missed ones."""
    is_closed: bool = False
    """Whether there are none besides the rows and the missed ones."""
    blur: float = 0.0
    """Unless each optimum is shown to be alone: how far from its row any may lie."""
    residual: float = 0.0
    """Unless each root is shown to exist: how near to zero the equations come there."""
    tie: float = 0.0
    """By how much the rows' values may differ."""
    is_near_tie: bool = False
    """Whether they are shown to differ."""
    covers_tails: bool = False
    """Whether it holds beyond the reach of the search too, where a variable has no bound."""


def paired(rows: list[Optimum], findings: list[Finding], domain: Domain) -> Verdict:
    """Each finding goes to the nearest row whose region it meets."""
    shape = len(rows), domain.dimension
    points = np.reshape([row.point for row in rows], shape)
    radii = region_radii(points, np.reshape([row.extent for row in rows], shape), domain)
    own: list[list[Finding]] = [[] for _ in rows]
    missed: list[Finding] = []
    blur, are_alone = UNDERFLOW, True
    for finding in findings:
        gaps = np.abs(domain.offsets(points, finding.point))
        reach = radii + finding.box.about(finding.point[:, None])[:, 0]
        shares = np.where(gaps > 0, gaps / reach, 0).max(axis=1, initial=0)
        (own[shares.argmin()] if shares.min(initial=np.inf) <= 1 else missed).append(finding)
    is_closed = all(each.status in _CERTAIN for each in missed)
    missed, merged = [each for each in missed if each.status in _CERTAIN], []
    for row, found in zip(rows, own, strict=True):
        is_closed &= all(each.status is not Status.UNKNOWN for each in found)
        if len(certain := [each for each in found if each.status in _CERTAIN]) > 1:
            merged.append(row)
            missed += certain
        elif found:
            are_alone &= [each.status for each in found] == [Status.ALONE]
            boxes = joined(each.box for each in found)
            gaps = domain.offsets(np.hstack(boxes).T, row.point)
            widths = (boxes.high - boxes.low).sum(axis=1) + EPSILON * np.abs(row.point)
            is_closed &= bool((np.ptp(gaps, axis=0) <= _FRINGE * widths).all())
            blur = max(blur, float(np.abs(gaps).max()))
    refuted = tuple(row for row, found in zip(rows, own, strict=True) if not found)
    residual = max((each.residual for each in findings), default=0.0)
    blur *= not are_alone
    is_proved = is_closed and not (missed or refuted)
    return Verdict(is_proved, 1.0, tuple(missed), refuted, tuple(merged), is_closed, blur, residual)
