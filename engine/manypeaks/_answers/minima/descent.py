"""From a candidate to a point where nothing around is lower by more than the noise.

SQP finds the constraints that hold it back. Newton's method then either converges and passes the
second-order test, or leaves the point to CMA-ES. No length here is a fraction of the box, and no
height one of the values elsewhere, so wide bounds and distant walls change no verdict.
"""

import numpy as np

from manypeaks._answers.minima.evolution import evolve
from manypeaks._answers.minima.landscape import Position
from manypeaks._answers.minima.newton import FIRST_REACH, Newton, Shape
from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Queries
from manypeaks._local import CLEAR, FLOATS, Face, sqp_descent

_MOST_FOR_HESSIANS = 40
"""A sum's exact Hessian takes memory as the cube of its variables."""
_SQP_PRECISION = 1e-7
"""Of the point's size. Newton's method takes over from there."""
_ROOM_TO_LEARN = 1e6
"""CMA-ES starts so many times wider than Newton's last steps. It needs a few decades of shrinking
to learn the direction of a sharp ridge."""
_WIDEST_START = 1e-6
"""Of the point's size. A wider start might leave the basin."""


class Descent:
    def __init__(
        self, position: Position, goal: float | None = None, reach: float = FIRST_REACH
    ) -> None:
        """With a `goal`, it is only precise enough to compare the minimum with that."""
        self.at, self.shape, self.has_ended = position, Shape.ROUGH, False
        self.steps = np.empty((0, len(position.point)))
        """Once it has run: the axes of the bottom, in every direction that is free."""
        self._newton, self._goal, self._reach = Newton(position, reach, goal), goal, reach
        self._has_tried = False

    @property
    def promised(self) -> float:
        return self._newton.promised

    @property
    def looks_like_a_bowl(self) -> bool:
        """Only on the first attempt: a second is made because the bottom was none."""
        return self._newton.is_on_parabolas and not self._has_tried

    @property
    def heading(self) -> Floats:
        """The latest moves together, if the descent has ended on a slope."""
        return self._newton.path[-1] - self._newton.path[0]

    def run(self) -> Queries[None]:
        at = self.at
        yield from self._smoothly()
        if self.shape in (Shape.BOWL, Shape.SLOPE) or (
            self.shape is Shape.FLAT and self._goal is not None
        ):
            return
        value, self._newton.promised, domain = at.value, 0.0, at.landscape.domain
        if not len(self.steps) or value <= -UNUSABLE:
            return
        wider = 1.0 if self.shape is Shape.FLAT else _ROOM_TO_LEARN
        if self._goal is not None:
            wider = min(wider, abs(value - self._goal) / (CLEAR * at.noise))
        widest = _WIDEST_START * (domain.magnitude(at.point) / np.abs(self.steps)).min(axis=1)
        steps = self.steps * np.maximum(np.minimum(wider, widest), 1)[:, None]
        evolved, at.active = (yield from evolve(at, steps, self._goal)), ()
        if at.value < value - at.slack and self._goal is None:
            yield from self._smoothly()
        if self.shape is Shape.ROUGH:
            self.steps, self._newton.promised = evolved, 0.0
            yield from at.find_noise()

    def _smoothly(self) -> Queries[None]:
        at, newton, domain = self.at, self._newton, self.at.landscape.domain
        if domain.constraints is not None and not at.fixed.all():
            yield from self._onto_constraints()
        is_exact = at.landscape.has_derivatives and domain.dimension <= _MOST_FOR_HESSIANS
        if (is_exact := is_exact and not at.active) and (yield from newton.on_derivatives()):
            self.shape = Shape.BOWL
            return
        value, self.shape = at.value, (yield from newton.on_differences(is_exact))
        self._has_tried = True
        if (
            self.shape in (Shape.FLAT, Shape.ROUGH)
            and at.value > -UNUSABLE
            and (yield from at.finds_more_noise())
        ):
            self.shape = yield from newton.on_differences(False)
        if is_exact and at.value < value - at.slack and self.shape is not Shape.SLOPE:
            yield from newton.on_derivatives()
        self.steps = newton.steps

    def _onto_constraints(self) -> Queries[None]:
        at, domain = self.at, self.at.landscape.domain
        units = domain.size(at.point) * ~at.fixed
        reached = yield from sqp_descent(
            at.point,
            at.value,
            domain,
            units,
            self._reach,
            lambda _, step, __: step < _SQP_PRECISION,
        )
        at.move_to(reached.point, reached.value)
        at.active = reached.active
        # The multipliers also count a wall that the next step would only have reached.
        gap = _SQP_PRECISION**2 * units
        point = np.where(domain.high - at.point < gap, domain.high, at.point)
        point = np.where(point - domain.low < gap, domain.low, point)
        on_face = Face(domain, point, at.fixed, at.active).place(point[None])[0]
        if (on_face != at.point).any():
            allowance = yield from at.rise_within(FLOATS * _SQP_PRECISION**2)
            at.active *= yield from at.try_point(on_face, 4 * allowance + at.slack)
