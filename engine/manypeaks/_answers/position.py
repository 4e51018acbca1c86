"""The point that is being polished, with what is known there, and the simple ways of moving it."""

import math

import numpy as np

from manypeaks._answers.face import Face
from manypeaks._answers.local_model import axis_lengths
from manypeaks._answers.noise import Noise, least_noise, measure_noise
from manypeaks._arrays import Floats
from manypeaks._ask_tell import Queries, Query
from manypeaks._local import rounded

_FIRST_STEP = 1e-6
"""Of a variable's magnitude. It is only where the fitting of the steps starts."""
_AXIS_STEP = 1e-2
"""Of that first step: far above rounding, and too short to reach another basin."""
_STALE_NOISE = 1e-3
"""The noise is measured again once the value has changed by this share."""
_DOUBLINGS = 60
_COARSE, _MOST_AXES = 1e4, 8


class Position:
    """Given `steps`, it is confined to their span and to its face."""

    def __init__(
        self, face: Face, value: float, rng: np.random.Generator, steps: Floats | None
    ) -> None:
        self.face, self.value, self.domain, self.rng = face, value, face.domain, rng
        self.is_confined = steps is not None
        self.steps = face.tangents(self.first_lengths()) if steps is None else steps
        """They span the face, and each should rise clearly."""
        self.bends: Floats | None = None
        """The second difference expected of each."""
        self.is_decoupled = False
        """Whether the steps are known to act independently."""
        self.noise = self.hidden_noise = Noise.of(0.0)
        """`hidden_noise` is a floor, from a direction that showed more than the usual one."""
        self._noise_at, self._hidden_at, self.is_neglecting = math.nan, value, False

    @property
    def point(self) -> Floats:
        return self.face.point

    @property
    def noise_is_stale(self) -> bool:
        if self.is_neglecting and abs(self._hidden_at - self.value) <= self.noise.slack:
            return False
        return not abs(self._noise_at - self.value) <= _STALE_NOISE * abs(self.value)

    def first_lengths(self) -> Floats:
        return _FIRST_STEP * self.domain.magnitude(self.point)

    def across(self, direction: Floats) -> Floats:
        """The steps, less the one that this direction most follows and their parts along it."""
        units = axis_lengths(self.steps)
        steps, along = self.steps / units, np.nan_to_num(direction / units, posinf=0, neginf=0)
        along /= max(float(np.linalg.norm(along)), 1e-300)
        steps = np.delete(steps, np.abs(np.linalg.lstsq(steps.T, along)[0]).argmax(), axis=0)
        return np.asarray((steps - np.outer(steps @ along, along)) * units)

    def measure_noise(self) -> Queries[None]:
        finest = self.domain.resolution(self.point)
        if len(self.steps):  # A bound is met exactly, however steep the function is beside it.
            finest = finest * ~self.face.held
        noise = yield from measure_noise(
            self.point, self.value, self.domain, self.rng, finest, self.face.place
        )
        if noise.step is not None and noise.size > _COARSE * least_noise(self.value):
            # A model in single precision rounds each variable apart, and the first to change may
            # be the one that matters least.
            axes = np.flatnonzero((finest > 0) & (self.point != 0))
            for axis in axes[:_MOST_AXES] if np.count_nonzero(finest) > 1 else ():
                alone = np.where(np.arange(len(finest)) == axis, finest, 0)
                other = yield from measure_noise(
                    self.point, self.value, self.domain, self.rng, alone, self.face.place
                )
                if other.size > noise.size:
                    noise = other._replace(step=noise.step, per_float=0.0)
        # The point itself is only the nearest float, and on a constraint a few floats inside it.
        rounding = noise.per_float * (4 if self.face.active else 0.5)
        if rounding > noise.size:
            noise = noise._replace(size=rounding, clear=Noise.of(rounding, rounding).clear)
        if abs(self._hidden_at - self.value) > (
            self.hidden_noise.slack
            if self.is_neglecting
            else min(self.hidden_noise.slack, abs(self.value))
        ):
            self.hidden_noise, self.is_neglecting = (
                Noise.of(0.0),
                False,
            )  # It belongs to another place.
        self.noise = noise if noise.size >= self.hidden_noise.size else self.hidden_noise
        self._noise_at = self.value

    def neglect(self, size: float) -> None:
        """Treat differences of this size as noise, until the value falls by more."""
        if size > self.noise.size:
            self.noise = self.hidden_noise = Noise.of(size, size)
            self._hidden_at, self.is_neglecting = self.value, True

    def measure_noise_along(self, step: Floats) -> Queries[bool]:
        """Whether the function is a staircase that way, with steps higher than the noise."""
        for outwards in (step, -step):
            noise = yield from measure_noise(
                self.point,
                self.value,
                self.domain,
                self.rng,
                np.abs(step) / 1e4,
                self.domain.clip,
                outwards,
            )
            if noise.step is not None and noise.size > 2 * self.noise.size:
                self.noise = self.hidden_noise = noise
                self._hidden_at = self.value
                return True
        return False

    def move_to(self, point: Floats, value: float, active: tuple[int, ...] | None = None) -> None:
        before = self.face
        self.face = Face(self.domain, point, before.active if active is None else active)
        self.value = value
        if self.face.key == before.key or self.is_confined:
            self.steps = self.face.along(self.steps)
        else:
            self.steps, self.bends = self.face.tangents(self.first_lengths()), None
            self.is_decoupled, self._noise_at = False, math.nan

    def try_point(self, target: Floats, margin: float = 0.0) -> Queries[bool]:
        """Go there if that is lower, or higher by less than the margin."""
        point, active = self.face.towards(target)
        is_same_face = active == self.face.active
        if (is_same_face and (point == self.point).all()) or (
            self.is_confined and not is_same_face
        ):
            return False
        value = (yield Query(point[None])).values.item(0)
        if not value < self.value + margin:
            return False
        self.move_to(point, value, active)
        return True

    def search_line(self, move: Floats, promised: float) -> Queries[None]:
        point, value, slack = self.point, self.value, self.noise.slack
        for attempt in range(5 if promised > slack else 1):
            if (yield from self.try_point(point + move / 4**attempt)):
                gained = value - self.value
                if attempt or gained <= slack or abs(gained - promised) <= 0.15 * promised:
                    return
                # The bottom of x^p is p - 1 Newton steps away, and the first gains a fifth extra.
                for multiple in (3, 5, 7) if 1 < gained / max(promised, slack) < 1.3 else ():
                    if not (yield from self.try_point(point + multiple * move)):
                        if multiple > 3:
                            return
                        break
                yield from self.extend(point)
                return

    def extend(self, origin: Floats) -> Queries[None]:
        """Keep doubling a move that went down: it gets over a flat bottom or an inflection."""
        for _ in range(_DOUBLINGS):
            if not (yield from self.try_point(2 * self.point - origin)):
                break

    def try_round(self, width: Floats, *, strictly: bool) -> Queries[None]:
        """Many optima lie at zero or another round number, and at zero the floats never run out."""
        if not self.is_confined:
            short = np.where(self.face.held, self.point, rounded(self.point, width))
            yield from self.try_point(short, 0.0 if strictly else least_noise(self.value))

    def try_axes(self) -> Queries[bool]:
        """Beside a cusp the fitted steps can all turn across it, and miss the way down along it."""
        steps = np.diag(_AXIS_STEP * self.first_lengths())
        probes = self.face.place(self.point + np.vstack([steps, -steps]))
        values = (yield Query(probes)).values
        if not values.min() < self.value - self.noise.clear:
            return False
        origin = self.point
        self.move_to(probes[values.argmin()], float(values.min()))
        yield from self.extend(origin)
        self.steps, self.bends = self.face.tangents(self.first_lengths()), None
        return True

    def try_walls(self, *, even_if_level: bool) -> Queries[None]:
        """Step onto a bound or constraint that the stencil would touch, if that is better."""
        if self.is_confined or not len(self.steps):
            return
        domain, margin = self.domain, least_noise(self.value) * even_if_level
        reach = 2 * np.abs(self.steps).max(axis=0)
        target = np.where(self.point - domain.low < reach, domain.low, self.point)
        target = np.where(domain.high - self.point < reach, domain.high, target)
        if (target != self.point).any():
            yield from self.try_point(target, margin)
        while domain.excesses is not None and len(self.steps):
            probes = self.face.place(self.point + 2 * np.vstack([self.steps, -self.steps]))
            excesses = np.delete(domain.excesses(probes), self.face.active, axis=1)
            worst = excesses.max(axis=1, initial=-np.inf)
            if not (
                worst.max() > 0 and (yield from self.try_point(probes[worst.argmax()], margin))
            ):
                break
