"""Take a point to the bottom of its basin, and find out what kind of bottom that is."""

from dataclasses import dataclass

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Steps
from manypeaks._local.bfgs import EPSILON, descend, length
from manypeaks._local.cma import Cma, usual_offspring
from manypeaks._local.minimum import LocalMinimum
from manypeaks._local.neighbourhood import Neighbourhood, look_around, measure_noise
from manypeaks._local.region import Region

_ROUNDS = 8
_SMOOTH_ROUNDS = 3


@dataclass
class PolishedMinimum(LocalMinimum):
    """It has converged if nothing around it is lower."""

    unbounded: bool = False
    """The function runs off to minus infinity here."""
    blur: float = 0.0
    """How far off the true optimum may lie."""
    slack: float = 0.0
    """Values this close cannot be told apart here."""
    soft: Floats | None = None
    """The direction in which a line of equal optima would run, if there may be one."""
    noise: float = 0.0


@dataclass(frozen=True)
class Polisher:
    region: Region
    rng: np.random.Generator
    scale: float
    """How much the function varies over the box."""

    def polish(self, point: Floats, value: float, *, rough: bool = False) -> Steps[PolishedMinimum]:
        """`rough` distrusts gradients from the start."""
        for attempt in range(_ROUNDS):
            if value <= -UNUSABLE or not len(point):
                return PolishedMinimum(point, value, converged=True, unbounded=value <= -UNUSABLE)
            minimum = yield from descend(point, value, self.region, 2e-6, _tiny_move)
            seen = yield from look_around(minimum.point, minimum.value, self.region)
            is_rough = rough or seen.rough or (seen.moved and attempt >= _SMOOTH_ROUNDS)
            if is_rough:
                yield from self._polish_without_gradients(seen)
            point, value = seen.point, seen.value
            if (is_rough or seen.flat) and (
                yield from _falls_without_end(point, value, self.region)
            ):
                return PolishedMinimum(point, value, converged=True, unbounded=True, blur=1e-6)
            stayed = length(point - minimum.point) < max(1e-7, 4 * seen.blur)
            if not seen.moved and (stayed or minimum.value - value <= 4 * seen.noise):
                return self._bottom(seen)
        return PolishedMinimum(point, value, converged=False)

    def on_continuum(self, bottom: PolishedMinimum) -> Steps[bool]:
        """Whether equally good optima join this one in a line or a region."""
        if bottom.soft is None:
            return False
        for distance in (0.02, -0.02, 0.002):
            start, end = yield from self._equal_at(bottom, bottom.soft * distance)
            # A short, straight level stretch is one optimum whose floor is lost in rounding.
            if end is not None and (distance != 0.002 or start > bottom.value + bottom.slack):
                _, between = yield from self._equal_at(bottom, 0.37 * (end - bottom.point))
                if between is not None:
                    return True
        return False

    def _equal_at(
        self, bottom: PolishedMinimum, offset: Floats
    ) -> Steps[tuple[float, Floats | None]]:
        """The value at an offset, and the equal optimum to which it drains if that is close by."""
        start = self.region.pull_in((bottom.point + offset)[None])
        value = float((yield start)[0])
        if value >= UNUSABLE:
            return value, None
        other = yield from self.polish(start[0], value)
        equal = abs(other.value - bottom.value) <= bottom.slack + other.slack
        near = length(other.point - bottom.point - offset) < 0.6 * length(offset)
        return value, other.point if equal and near else None

    def _bottom(self, seen: Neighbourhood) -> PolishedMinimum:
        slack = max(4 * seen.noise, min(seen.rise, 1e-9 * self.scale))
        return PolishedMinimum(
            seen.point,
            seen.value,
            converged=True,
            flat=seen.flat,
            blur=seen.blur,
            slack=slack,
            soft=seen.soft,
            noise=seen.noise,
        )

    def _polish_without_gradients(self, seen: Neighbourhood) -> Steps[None]:
        """Polish without gradients, down to the last digits."""
        dimension = len(seen.point)
        strategy = Cma(
            seen.point, max(1e-6, seen.blur / 8), usual_offspring(dimension) + 2, self.rng
        )
        record, idle = np.inf, 0
        for _ in range(300 + 150 * dimension):
            strategy.tell((yield strategy.ask()))
            middle = strategy.values[strategy.offspring // 2]
            is_level = middle - strategy.values[0] <= 2 * EPSILON * abs(strategy.best_value)
            idle = 0 if middle < record else idle + (8 if is_level else 1)
            record = min(record, middle)
            if idle > 30 + 10 * dimension or not 3e-16 < strategy.spread < 1:
                break
        if strategy.best_value < seen.value:
            seen.point, seen.value = strategy.best_point, strategy.best_value
        directions, sizes, _ = np.linalg.svd(strategy.axes)
        if sizes[0] > 300 * sizes[-1] and not seen.flat:
            seen.soft = directions[:, 0]
        elif not seen.flat:
            seen.soft = None

        snapped = np.where(
            np.minimum(seen.point, 1 - seen.point) < 1e-9, seen.point.round(), seen.point
        )
        if (snapped != seen.point).any():
            value = float((yield snapped[None])[0])
            if value <= seen.value:
                seen.point, seen.value = snapped, value


def _tiny_move(_value: float, distance: float, _gain: float) -> bool:
    return distance < 1e-10


def _falls_without_end(point: Floats, value: float, region: Region) -> Steps[bool]:
    """Each hundredfold approach gains less than the last at a true bottom, but not at a pole."""
    rays = np.vstack([region.axes, -region.axes])
    distances = np.array([1e-12, 1e-10, 1e-8, 1e-6])
    probes = region.pull_in((point + distances[:, None, None] * rays).reshape(-1, len(point)))
    values = (yield probes).reshape(len(distances), -1)
    gains = np.diff(values, axis=0)
    steady = (gains[:-1] > 0.9 * gains[1:]).all(axis=0) & (gains[-1] > 0)
    steady &= (values.max(axis=0) < UNUSABLE) & (values[0] > value)
    if not steady.any():
        return False
    ray = steady.argmax()
    outer = probes[-len(rays) + ray]
    noise = yield from measure_noise(outer, float(values[-1, ray]), region)
    return bool(gains[-1, ray] > 1000 * noise)
