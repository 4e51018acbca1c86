"""Newton's method for a minimum, which ends in the classical test of one.

That is the second-order sufficient condition (Nocedal and Wright, Numerical Optimization, 2006,
Theorem 12.6): along the active bounds and constraints the slope vanishes and the Hessian is
positive definite, and the multiplier of each of them is positive. All three are read from
differences that rise just clear of the noise. The steps are turned to the Hessian's own axes at
each iteration, so that a narrow valley is measured as well as a round bowl.
"""

import math
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from manypeaks._answers.minima.landscape import Position
from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Queries, Query
from manypeaks._local import (
    CLEAR,
    EPSILON,
    UNDERFLOW,
    Face,
    Stencil,
    damped_step,
    take_stencil,
    values_at,
)

FIRST_REACH = 1e-3
"""Of the point's size: the longest first move. It grows fourfold each time that it binds."""

HOPELESS = 0.02
"""A descent that can gain less than this share of its distance from a goal will not cross it."""

_ITERATIONS, _MOST_POOR_MOVES, _MOST_TURNS = 40, 3, 6
"""It gives up after so many moves that gain far less than promised, or turns that gain nothing."""
_CRAWL = 5
"""So many moves in a row that gain nearly as much as the one before are crawling."""
_WELL_CONDITIONED = 0.25
"""The least eigenvalue of a Hessian with unit diagonal at which no valley hides between steps."""
_RISE_PER_GAIN = 1e-4
"""While the moves gain much, the steps rise by this share of it, and so measure more digits."""
_LINEAR = 2.5
"""Doubling a step off a wall doubles the rise if the multiplier is positive, and else gives 4."""


class Shape(Enum):
    BOWL = auto()
    """The test is passed."""
    FLAT = auto()
    """Smooth, with no slope, but curving less than a parabola in some direction."""
    SLOPE = auto()
    """Smooth, but the moves crawl on one way, as they do along a curved valley."""
    ROUGH = auto()
    """A kink, a jump or an edge; or Newton's method did not converge."""


class _Model(NamedTuple):
    move: Floats
    gain: float
    axes: Floats
    """Steps that act independently, and bend equally."""
    least_bend: float
    """Of the Hessian with unit diagonal."""


class Newton:
    def __init__(self, position: Position, reach: float, goal: float | None) -> None:
        self.steps = np.empty((0, len(position.point)))
        """They rise just clear of the noise: along the face, and then off each of its walls."""
        self.promised = math.inf
        """What the latest model still expects to gain."""
        self.is_on_parabolas = False
        """Whether it is under way, and its latest steps each bend as a parabola does."""
        self.path = [position.point]
        """Where it has been since the gains last shrank quickly."""
        self._was_as_promised, self._goal = False, goal
        self._at, self._reach, self._domain = position, reach, position.landscape.domain

    def on_derivatives(self) -> Queries[bool]:
        """A formula's own give the last digits. True if that settles the goal."""
        at, before, slow_moves = self._at, math.inf, 0
        for _ in range(_ITERATIONS):
            _, _, gradients, hessians = yield Query(at.point[None], 2)
            assert gradients is not None
            assert hessians is not None
            is_free, axes = (face := at.face()).moving, np.eye(len(at.point))
            gradient, hessian = gradients[0, 0, is_free], hessians[0][is_free][:, is_free]
            if not (np.isfinite(hessian).all() and np.isfinite(gradient).all() and gradient.any()):
                break
            model = _solved(gradient, hessian, axes[is_free], 16 * EPSILON)
            if self._is_plain_beside_goal(model) and not face.on_bounds.any():
                return True
            if not at.noise or model.gain < CLEAR * at.slack:
                yield from at.find_noise()
            value, is_contracting = at.value, model.gain < before / 4
            if not (yield from self._step(model, face, at.slack * is_contracting)):
                break
            slow_moves += not is_contracting and self.promised > 0
            is_poor = value - at.value < model.gain / 4 > at.slack and not is_contracting
            if is_poor or slow_moves > _CRAWL:
                break
            before = model.gain
        return False

    def on_differences(self, is_near: bool) -> Queries[Shape]:
        """If the point `is_near`, the first steps are already as short as the noise allows."""
        at, walls, gain, poor_moves, turns = self._at, None, 0.0 if is_near else math.inf, 0, 0
        self._was_as_promised = False
        for _ in range(_ITERATIONS):
            face, value, last_gain = at.face(), at.value, gain
            if value <= -UNUSABLE or poor_moves == _MOST_POOR_MOVES:
                break
            if walls != (walls := (face.on_bounds.tobytes(), at.active)):
                steps = face.tangents(at.first_lengths)
            yield from at.find_noise()
            target = max(CLEAR * at.noise, _RISE_PER_GAIN * gain if gain < math.inf else 0)
            is_tight = gain < math.inf and target <= CLEAR * at.noise
            stencil = yield from take_stencil(
                at.point,
                value,
                steps,
                target,
                self._domain,
                face.place,
                may_shorten=gain < math.inf,
            )
            model = yield from self._model(stencil, face)
            self.steps, self.promised, steps = stencil.steps, model.gain, model.axes
            if not is_near or model.gain > at.slack:
                yield from self._step(model, face, at.noise)
            if self.is_on_parabolas and self._is_plain_beside_goal(model):
                return Shape.BOWL
            yield from self._take_lowest(stencil, face)
            if (gain := max(value - at.value, 0)) > at.slack or not is_tight:
                poor_moves += is_tight * stencil.is_kinked(at.noise) or gain < self.promised / 4
                self.path = (
                    [*self.path, at.point] if gain > last_gain / 4 and self.promised else [at.point]
                )
                if len(self.path) > _CRAWL and not stencil.is_kinked(at.noise):
                    return Shape.SLOPE
                continue
            is_smooth = not stencil.is_kinked(at.noise) and model.gain <= 16 * at.slack
            if (
                is_smooth
                and model.least_bend < _WELL_CONDITIONED
                and (turns := turns + 1) < _MOST_TURNS
            ):
                continue
            exits = yield from self._exits(face)
            if (gain := max(value - at.value, 0)) > at.slack:
                continue
            is_pressed = (exits.bends > at.slack) & ~(exits.growth > _LINEAR)
            is_bowl = stencil.is_parabola(at.noise) and model.least_bend >= _WELL_CONDITIONED
            if is_smooth and is_bowl and is_pressed.all():
                at.noise = max(at.noise, stencil.noise())
                return Shape.BOWL
            return Shape.FLAT if is_smooth else Shape.ROUGH
        self.steps = at.interior().tangents(at.first_lengths / CLEAR)
        return Shape.ROUGH

    def _is_plain_beside_goal(self, model: _Model) -> bool:
        """Whether what is left to gain cannot matter to a comparison with the goal."""
        gap = 0.0 if self._goal is None else abs(self._at.value - self._goal)
        return model.gain < HOPELESS * gap * min(model.least_bend, 1)

    def _model(self, stencil: Stencil, face: Face) -> Queries[_Model]:
        """Mixed differences are only taken between steps that bend clearly and smoothly."""
        at, is_defined = self._at, np.isfinite(stencil.rises).all(axis=(0, 1))
        bends, slopes = np.where(is_defined, [stencil.bends, stencil.slopes], 0)
        is_clear = np.abs(bends) > 16 * at.noise
        hessian = np.diag(np.where(is_clear, bends, 16 * at.noise + np.abs(slopes) / 2))
        rows = np.flatnonzero(is_clear & (not stencil.is_kinked(at.noise)))
        error = 4 * at.noise / np.abs(bends[rows]).min(initial=np.inf) + EPSILON**0.5
        slopes *= np.abs(slopes) > at.noise / 4
        self.promised = float(slopes @ (slopes / np.abs(np.diag(hessian)))) / 2
        self.is_on_parabolas = stencil.is_parabola(at.noise)
        # After a step that did as promised, the axes still act independently.
        if len(rows) > 1 and not (self._was_as_promised and self.promised > at.slack):
            first, second = rows[np.array(np.triu_indices(len(rows), 1))]
            corners = face.place(at.point + stencil.steps[first] + stencil.steps[second])
            mixed = (yield from values_at(corners)) - at.value
            mixed -= stencil.rises[0, 0, first] + stencil.rises[0, 0, second]
            largest = 2 * np.sqrt(np.abs(bends[first])) * np.sqrt(np.abs(bends[second]))
            hessian[first, second] = hessian[second, first] = np.clip(mixed, -largest, largest)
        return _solved(slopes, hessian, stencil.steps, error)

    def _step(self, model: _Model, face: Face, allowance: float) -> Queries[bool]:
        """A step whose gain is lost in the noise is taken, unless it plainly loses."""
        at, lengths, value = self._at, self._domain.lengths(self._at.point), self._at.value
        size = (self._domain.magnitude(at.point) / lengths).max()
        share = min(1, self._reach * size / max(np.abs(model.move / lengths).max(), UNDERFLOW))
        if not np.isfinite(model.move).all() or (at.point + share * model.move == at.point).all():
            return False
        self._reach *= 4 if share < 1 else 1
        self.promised = 0 if share < 1 else model.gain
        self.is_on_parabolas &= share == 1

        def is_enough(reached: float) -> bool:
            is_as_promised = abs(value - reached - model.gain) <= model.gain / 8
            return model.gain <= at.slack or (reached < value if share < 1 else is_as_promised)

        trial = yield from damped_step(
            at.point, share * model.move, face.place, lambda reply: reply.values, is_enough
        )
        self._was_as_promised = trial.was_full and share == 1 and not self._was_as_promised
        if is_taken := trial.merit < value + allowance * (model.gain <= at.slack):
            at.move_to(trial.point, trial.merit)
        return is_taken

    def _take_lowest(self, stencil: Stencil, face: Face) -> Queries[None]:
        """Go to the stencil's lowest probe if that is lower, and on that way."""
        at, (lowest, value) = self._at, stencil.lowest()
        if value < at.value - at.slack:
            at.move_to(lowest, value)
            yield from at.extend(face.point, face)

    def _exits(self, face: Face) -> Queries[Stencil]:
        """Probe off each wall. If that leads down, SQP finds the point's walls anew."""
        at = self._at
        exits = yield from take_stencil(
            at.point,
            at.value,
            face.exits(at.first_lengths),
            CLEAR * at.noise,
            self._domain,
            face.place_inside,
            one_sided=True,
        )
        self.steps = np.vstack([self.steps, exits.steps])
        if exits.lowest()[1] < at.value - at.slack:
            at.active = ()
            yield from self._take_lowest(exits, at.interior())
        return exits


def _solved(gradient: Floats, hessian: Floats, steps: Floats, least: float) -> _Model:
    """Newton's move, with each curvature taken as positive so that it never heads for a saddle.

    The gradient and Hessian are along the steps. A smaller eigenvalue than `least` is only error.
    """
    sizes = np.sqrt(np.maximum(np.abs(np.diag(hessian)), UNDERFLOW))
    bends, axes = np.linalg.eigh(np.clip(hessian / sizes / sizes[:, None], -1 / least, 1 / least))
    used, slopes = np.maximum(np.abs(bends), least), (gradient / sizes) @ axes
    turned = axes.T @ (steps / sizes[:, None])
    axes = turned * (np.median(sizes) / np.sqrt(used))[:, None] if len(steps) else steps
    is_round = bends.min(initial=1) > 1 - _WELL_CONDITIONED
    gain = float(slopes @ (slopes / used)) / 2
    return _Model(
        -(slopes / used) @ turned, gain, steps if is_round else axes, bends.min(initial=1)
    )
