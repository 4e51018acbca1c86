"""An active set: the bounds and constraints on which a point lies, and moves that stay on them."""

import numpy as np

from manypeaks._arrays import Bools, Floats
from manypeaks._local.constraints import null_space, unit_normals
from manypeaks._local.domain import UNDERFLOW, Domain
from manypeaks._local.restoration import restore


class Face:
    """Every equality is kept, and the `active` inequalities. `fixed` variables never move."""

    def __init__(
        self,
        domain: Domain,
        point: Floats,
        fixed: Bools,
        active: tuple[int, ...] = (),
        *,
        holds_bounds: bool = True,
    ) -> None:
        self.domain, self.point, self.active = domain, point, active
        self.on_bounds = ((point <= domain.low) | (point >= domain.high)) & ~fixed & holds_bounds
        self.moving = ~(fixed | self.on_bounds)
        self._fixed, self._jacobian, self._normals = fixed, None, np.empty((0, len(point)))
        if domain.constraints is not None:
            self._jacobian = domain.constraints.jacobians(point[None])[0]
            self._normals = self._jacobian[[*range(domain.equalities), *active]]

    def tangents(self, lengths: Floats) -> Floats:
        """Steps of about these lengths that span the face."""
        if not len(self._normals):
            return np.diag(lengths)[self.moving]
        units = self.domain.size(self.point)
        walls = np.vstack([self._normals * units * self.moving, np.eye(len(units))[~self.moving]])
        return _resized(null_space(walls) * units * self.moving, lengths)

    def exits(self, lengths: Floats) -> Floats:
        """For each bound and each active inequality, a step that leaves it and keeps to the rest.

        The function's slope along one is that wall's Lagrange multiplier.
        """
        inward = np.diag(np.where(self.point <= self.domain.low, lengths, -lengths))[self.on_bounds]
        if not len(self._normals):
            return inward
        units = self.domain.size(self.point) * self.moving
        normals, sizes = unit_normals(self._normals * units)
        raising = (
            np.linalg.pinv(normals).T * units / np.where(normals.any(axis=1), sizes, 1)[:, None]
        )
        exits = np.vstack(
            [inward - inward @ self._normals.T @ raising, -raising[self.domain.equalities :]]
        )
        return _resized(exits[exits.any(axis=1)], lengths)

    def place(self, points: Floats) -> Floats:
        """Allowed points nearby, on this face."""
        return restore(self.domain, points, self.moving, self.active, self._jacobian)[0]

    def place_inside(self, points: Floats) -> Floats:
        """Allowed points nearby, which may have left its bounds and inequalities."""
        return restore(self.domain, points, ~self._fixed, (), self._jacobian)[0]


def _resized(steps: Floats, lengths: Floats) -> Floats:
    return np.asarray(steps / np.maximum(np.abs(steps / lengths).max(axis=1), UNDERFLOW)[:, None])
