"""Findings on the seam of a periodic variable, whose two bounds are one point.

The paving knows only the closed box, and the function need not be periodic: on the seam it has the
value that it takes at the lower bound.
"""

import itertools

import numpy as np

from manypeaks._answers.proof.boxes import columns, joined, widened
from manypeaks._answers.proof.findings import Finding, Status
from manypeaks._answers.proof.minima import MinimumPruner
from manypeaks._answers.proof.pruning import Pruner
from manypeaks._formula import Interval
from manypeaks._local import EPSILON, Domain

_ROUNDING = 8 * EPSILON
"""Of the larger bound."""


def with_images(regions: Interval, domain: Domain) -> Interval:
    """A region that meets a seam is repeated beyond it."""
    for column in np.flatnonzero(domain.is_periodic).tolist():
        low, span = domain.start[column], domain.spans[column]
        turns = (regions.low[column] <= low) * 1.0 - (regions.high[column] >= low + span)
        shifts = np.outer(np.arange(domain.dimension) == column, span * turns)
        regions = joined(
            [regions, columns(Interval(regions.low + shifts, regions.high + shifts), turns != 0)]
        )
    return regions


def around_the_seam(findings: list[Finding], pruner: Pruner, domain: Domain) -> list[Finding]:
    """A root at the upper bound is dropped. A minimum must be one from every side of the seam."""
    if not domain.is_periodic.any():
        return findings
    low, high = domain.start[:, None], (domain.start + domain.spans)[:, None]
    slack = _ROUNDING * np.maximum(np.abs(low), np.abs(high))
    kept = []
    for finding in findings:
        at_low = domain.is_periodic & (finding.box.low <= low + slack)[:, 0]
        at_high = domain.is_periodic & (finding.box.high >= high - slack)[:, 0]
        if not (at_low | at_high).any() or finding.status is Status.UNKNOWN:
            kept.append(finding)
            continue
        sides = [(0, 1) if each else (0,) for each in (at_low | at_high).tolist()]
        shifts = (np.array(list(itertools.product(*sides))) - at_high).T * domain.spans[:, None]
        reach = slack * domain.is_periodic[:, None]
        images = Interval(finding.box.low + shifts - reach, finding.box.high + shifts + reach)
        counts = _counts(pruner, images, _are_found(images, findings), not at_high.any())
        if counts is not False:
            kept.append(finding if counts else finding._replace(status=Status.UNKNOWN))
    return kept


def _counts(pruner: Pruner, images: Interval, has_twins: bool, is_first: bool) -> bool | None:
    """Whether a finding on the seam is an optimum of its own; None if that is not decided.

    Its images are its places at each of the bounds. Only the first, at the lower ones, is listed.
    """
    if not isinstance(pruner, MinimumPruner):  # A stationary point needs a slope on every side.
        return is_first and (True if has_twins or pruner.system.potential is None else None)
    values = pruner.value_ranges(widened(images, pruner.is_real))
    if values.low.max() > values.high.min():  # The function jumps at the seam.
        return True if is_first and values.high[0] < values.low[1:].min() else None
    if has_twins or (is_first and pruner.tol < np.inf):
        return is_first
    # It leads down on some other side, unless that side is not allowed.
    inside = Interval(*np.clip(images, *pruner.bounds))
    return False if pruner.are_allowed(inside).all() else None


def _are_found(images: Interval, findings: list[Finding]) -> bool:
    meet = [
        ((images.low <= each.box.high) & (images.high >= each.box.low)).all(axis=0)
        for each in findings
    ]
    return bool(np.any(meet, axis=0).all())
