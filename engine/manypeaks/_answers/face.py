"""The bounds and constraints on which a point lies, and moves that stay on them (an active set)."""

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._local import Domain

_RETRACTIONS, _NORMAL_UPDATES = 16, 3
_INDEPENDENT = 1e-7
"""Normals at a smaller angle are the same wall, as far as differences can tell."""


class Face:
    def __init__(self, domain: Domain, point: Floats, active: tuple[int, ...] = ()) -> None:
        self.domain, self.point, self.active = domain, point, active
        self.held = (point <= domain.low) | (point >= domain.high)
        self.key = self.held.tobytes(), active
        self.normals = np.empty((0, len(point)))
        if active:
            self.normals = domain.normals(point)[list(active)]
            # Neither a variable's size nor its range is a safe unit for it; their mean is.
            sizes = np.minimum(np.abs(point) + domain.resolution(point), domain.spans)
            self._units = np.sqrt(domain.spans) * np.sqrt(sizes) * ~self.held
            scaled = self.normals * self._units
            lengths = np.maximum(np.abs(scaled).max(axis=1), 1e-300)[:, None]
            self._scaled = scaled / lengths
            inverse = np.linalg.pinv(self._scaled, _INDEPENDENT)
            self._corrections = inverse.T * self._units / lengths
            """Each row raises one excess by 1, and leaves the others."""

    def tangents(self, lengths: Floats) -> Floats:
        """Steps of about these lengths that span the face."""
        if not self.active:
            return np.diag(lengths)[~self.held]
        _, sizes, rows = np.linalg.svd(np.vstack([self._scaled, np.eye(len(lengths))[self.held]]))
        return _resized(rows[np.count_nonzero(sizes > _INDEPENDENT) :] * self._units, lengths)

    def exits(self, lengths: Floats) -> Floats:
        """For each bound and then each constraint, a step that leaves it and keeps to the rest."""
        inward = np.diag(np.where(self.point <= self.domain.low, lengths, -lengths))[self.held]
        if not self.active:
            return inward
        return np.vstack([self.along(inward), _resized(-self._corrections, lengths)])

    def along(self, steps: Floats) -> Floats:
        """The steps, less their parts across the constraints."""
        return steps - steps @ self.normals.T @ self._corrections if self.active else steps

    def multipliers(self, gradient: Floats) -> Floats:
        """Lagrange's, of the active constraints."""
        return np.asarray(-self._corrections @ gradient)

    def place(self, points: Floats, *, may_leave: bool = False) -> Floats:
        """The points within the bounds and back on the constraints, by Newton's method."""
        domain = self.domain
        points = domain.clip(points)
        if not self.active:
            return points
        assert domain.excesses is not None
        rounding = np.abs(self.normals) @ domain.resolution(self.point)
        margins = np.zeros((len(points), len(self.active)))
        for attempt in range(_RETRACTIONS):
            excesses = np.nan_to_num(domain.excesses(points)[:, list(self.active)], posinf=0)
            if may_leave:
                excesses = np.where(excesses > 0, excesses, -margins)
            is_off = (excesses > 0) | (excesses < -4 * (rounding + margins))
            if not is_off.any():
                break
            # Rounding leaves half of the points just outside, so those aim ever further in.
            is_close = (excesses < 8 * (rounding + margins)) | (attempt > _RETRACTIONS // 2)
            margins = np.where((excesses > 0) & is_close, margins + excesses + rounding, margins)
            moves = ((excesses + margins) * is_off.any(axis=1, keepdims=True)) @ self._corrections
            points = domain.clip(points - moves)
        return points

    def place_far(self, target: Floats) -> Floats:
        """Like `place`, for a point so far off that the constraints' normals have turned."""
        point = self.place(target[None])[0]
        for _ in range(_NORMAL_UPDATES if self.active else 0):
            point, before = Face(self.domain, point, self.active).place(point[None])[0], point
            if (point == before).all():
                break
        return np.asarray(point)

    def towards(self, target: Floats) -> tuple[Floats, tuple[int, ...]]:
        """The target on this face; or, if a constraint is in the way, a point on that one too."""
        placed = self.place_far(target)
        if self.domain.excesses is None:
            return placed, self.active
        here, there = self.domain.excesses(np.array([self.point, placed]))
        shares = np.where(there > 0, here / (here - there), np.inf)
        shares[list(self.active)] = np.inf
        if not np.isfinite(shares.min()):
            return placed, self.active
        active = (*self.active, int(shares.argmin()))
        met = self.point + shares.min() * (placed - self.point)
        return Face(self.domain, met, active).place_far(met), active


def _resized(steps: Floats, lengths: Floats) -> Floats:
    return np.asarray(steps / np.maximum(np.abs(steps / lengths).max(axis=1), 1e-300)[:, None])
