"""Take a point to where nothing around it is lower by more than the noise.

It is Newton's method on differences, with steps that are fitted to the function at every
iteration. No length in it is a fraction of the range, and no height one of the values elsewhere.
"""

import math
from functools import partial

import numpy as np

from manypeaks._answers.evolution import evolve
from manypeaks._answers.face import Face
from manypeaks._answers.local_model import is_separable, quadratic_model, separate_model
from manypeaks._answers.position import Position
from manypeaks._answers.stencil import Stencil, fit_stencil
from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Queries

_ITERATIONS = 40
_TURNS = 12
"""How often the steps are turned at one point, in search of the direction of a valley."""
_POOR_MOVES = 5
"""After so many moves that gained far less than promised, a rough function goes to CMA-ES."""
_SLOW_MOVES = 4
"""So many in a row that gain little less than the one before are crawling along a valley."""
_EVOLUTIONS = 5
_EVOLUTION_STEP = 1e4
"""In tight steps: far enough out that ripples just above the noise do not hold it."""
_LONGEST_MOVE = 1e5
"""In steps. A bend that was lost in the noise would otherwise promise a leap."""
_HOPELESS = 1e-3
"""A corrector that gains less than this share of its height above the goal will not reach it."""


class Polish(Position):
    def __init__(
        self, face: Face, value: float, rng: np.random.Generator, steps: Floats | None = None
    ) -> None:
        super().__init__(face, value, rng, steps)
        self.soft = np.empty((0, self.domain.dimension))
        """Once it has converged: steps along which a valley may run, either way..."""
        self.soft_exits = self.soft
        """...and those that leave a bound or constraint."""
        self.is_rough = self.is_level = False
        self._is_conditioned = False
        self._goal: float | None = None
        self._evolved_at = math.inf
        self._evolutions = self._rough_stencils = 0
        self._long_axis: Floats | None = None
        self._path = [face.point]

    @property
    def has_given_up(self) -> bool:
        return self._evolutions > _EVOLUTIONS

    @property
    def is_soft(self) -> bool:
        return bool(len(self.soft) or len(self.soft_exits))

    @property
    def recent_move(self) -> Floats:
        return self.point - self._path[-min(len(self._path), _SLOW_MOVES)]

    def corrector(self, face: Face, value: float, steps: Floats) -> "Polish":
        """It keeps to the span of the steps, and is only as precise as comparing with this needs."""
        other = Polish(face, value, self.rng, steps)
        other.noise, other.hidden_noise, other._goal = self.noise, self.hidden_noise, self.value
        return other

    def run(self, enough: float = -UNUSABLE) -> Queries[bool]:
        """Whether it converged, or got down to `enough`. If not, it can be run again."""
        gain = last_gain = math.inf
        turns = poor_moves = slow_moves = 0
        if not self.noise.size:
            yield from self.measure_noise()
        for _ in range(_ITERATIONS):
            if self.value <= enough:
                return True
            before, start = self.value, self.point
            self._path.append(start)
            is_final = gain <= self.noise.slack
            if is_final and self.noise_is_stale:
                yield from self.measure_noise()
            yield from self.try_walls(even_if_level=gain == math.inf)
            stencil, is_as_promised = None, True
            if len(self.steps):
                stencil = yield from self._fit(gain, is_final)
                if is_final and (yield from self._finds_hidden_noise(stencil)):
                    continue
                is_as_promised = yield from self._iterate(stencil)
            gain = before - self.value
            if self._is_hopeless(gain) and is_as_promised and not self._rough_stencils:
                return True
            if gain > self.noise.slack:
                turns, poor_moves = 0, poor_moves + (not is_as_promised)
                slow_moves, last_gain = slow_moves + 1 if gain > last_gain / 30 else 0, gain
                if stencil is not None and stencil.rough.any() and poor_moves >= _POOR_MOVES:
                    yield from self._evolve(self._reach_of(start - self.point, stencil))
                    gain, poor_moves = 0.0, 0
                is_crawling = slow_moves >= _SLOW_MOVES and len(self.steps) > 1
                if is_crawling and not (self.is_confined or self._rough_stencils):
                    return False
            else:
                is_sure = stencil is None or (stencil.is_tight and not self.noise_is_stale)
                turns += is_sure
                if stencil is not None and not (stencil.rough.any() or turns > _TURNS):
                    is_sure &= self._is_conditioned
                    self.is_decoupled &= self._is_conditioned
                if is_sure and (yield from self._is_minimum(stencil, start, before)):
                    return True
                gain = before - self.value
            if self.has_given_up:
                break
        return False

    def _is_hopeless(self, gain: float) -> bool:
        if self._goal is None:
            return False
        height = abs(self.value - self._goal)
        return gain < _HOPELESS * height and height > 1e6 * self.noise.clear and self.is_decoupled

    def _fit(self, gain: float, tight: bool) -> Queries[Stencil]:
        """While the moves gain much, longer steps measure the slopes better."""
        expected = None
        if self.bends is not None and gain < math.inf:
            wanted = max(4 * self.noise.clear, 0 if tight else gain / 30)
            ratios = np.clip(np.nan_to_num(wanted / self.bends, nan=1), 1e-16, 1 if tight else 256)
            ratios[~np.isfinite(self.bends)] = 1
            self.steps, expected = self.steps * np.sqrt(ratios)[:, None], self.bends * ratios
        asked = self.steps
        stencil = yield from fit_stencil(
            self.point, self.value, self.noise, asked, self.domain, self.face.place, tight=tight
        )
        if expected is not None:
            scales = np.abs(stencil.steps).max(axis=1) / np.abs(asked).max(axis=1)
            surprise = stencil.bends / (expected * scales**2)
            self.is_decoupled &= bool((((surprise > 0.5) & (surprise < 2)) | stencil.level).all())
        return stencil

    def _finds_hidden_noise(self, stencil: Stencil) -> Queries[bool]:
        """One variable may be rounded far more coarsely than the one that changed first."""
        is_unmoved = (stencil.rises == 0).any(axis=0) & stencil.rises.any(axis=0)
        for step in stencil.steps[stencil.abrupt | (is_unmoved & ~stencil.shortest)][:3]:
            if (yield from self.measure_noise_along(step)):
                self.steps, self.bends = stencil.steps, None
                return True
        return False

    def _iterate(self, stencil: Stencil) -> Queries[bool]:
        """Make one move, and say whether it gained about what was promised."""
        point, value, slack = self.point, self.value, self.noise.slack
        self._is_conditioned = False
        if stencil.rough.any():
            model, self.is_decoupled = separate_model(stencil), False
            is_plain = stencil.bends[stencil.rough] > 100 * self.noise.clear
            self._rough_stencils += bool(is_plain.any())
        elif self.is_decoupled and not (stencil.is_tight and self._may_be_last(stencil)):
            model = separate_model(stencil)
        else:
            model = yield from quadratic_model(point, value, stencil, self.face.place)
            self.is_decoupled = model.decoupled
            self._is_conditioned = model.well_conditioned
        self.steps, self.bends = model.steps, model.bends
        if (length := _in_steps(model.move, stencil.steps)) > 0:
            yield from self.search_line(model.move * min(1, _LONGEST_MOVE / length), model.gain)
        gained = value - self.value
        is_as_promised = gained >= model.gain / 4 or model.gain <= slack
        if not is_as_promised or length > 100:
            self.is_decoupled = False
        if stencil.lowest.value < value - max(gained, slack):
            self.move_to(stencil.lowest.point, stencil.lowest.value)
            yield from self.extend(point)
            is_as_promised = self.is_decoupled = False
        if value - self.value > slack:
            yield from self.try_round(4 * np.abs(self.point - point), strictly=True)
        return is_as_promised

    def _may_be_last(self, stencil: Stencil) -> bool:
        return not self.noise_is_stale and separate_model(stencil).gain <= 16 * self.noise.slack

    def _is_minimum(self, stencil: Stencil | None, point: Floats, value: float) -> Queries[bool]:
        """The stencil, which was made at that point, shows nothing lower. Do other directions?"""
        parts = [] if stencil is None else [stencil]
        self.is_rough = is_doubtful = stencil is not None and bool(stencil.rough.any())
        self.soft = self.soft_exits = self.steps[:0]
        if stencil is not None:
            is_soft = stencil.soft | stencil.abrupt
            is_soft[0] |= not (self._is_conditioned or is_doubtful)  # The turning was given up.
            self.soft = self.steps[is_soft] if len(self.steps) == len(is_soft) else self.soft
        if self.noise_is_stale:
            yield from self.measure_noise()
        if not self.is_confined and len(exits := self.face.exits(self.first_lengths())):
            if (outward := (yield from self._probe_exits(exits))) is None:
                return False
            is_doubtful |= bool((outward.growth > 3).any())  # No slope presses it to the wall.
            self.soft_exits = outward.steps[outward.soft | (outward.growth > 3)]
            parts.append(outward)
        self.is_level = any(each.level.any() or each.never_rises for each in parts)
        if self.value >= self._evolved_at - self.noise.slack:
            if self._long_axis is not None and len(self.steps) > 1:
                along = self.face.along(np.where(self.face.held, 0, self._long_axis)[None])
                if (length := _in_steps(along[0], self.steps)) > 0:
                    self.soft = np.vstack([along * (4 / length), self.soft])
            return True
        is_rippled = self._rough_stencils > 2 and not is_doubtful
        if not (parts and (is_doubtful or is_rippled)):
            return True
        probes = np.hstack([each.points[:2] for each in parts])
        rises = np.hstack([each.rises[:2] for each in parts])
        place = partial(self.face.place, may_leave=True)
        if is_doubtful and (
            yield from is_separable(point, value, self.noise.size, probes, rises, place)
        ):
            return True
        yield from self._evolve(np.vstack([each.steps for each in parts]) * _EVOLUTION_STEP)
        return False

    def _probe_exits(self, exits: Floats) -> Queries[Stencil | None]:
        """None if one leads down, and then the point has gone that way."""
        point, value, active = self.point, self.value, self.face.active
        place = partial(self.face.place, may_leave=True)
        outward = yield from fit_stencil(
            point, value, self.noise, exits, self.domain, place, tight=True, one_sided=True
        )
        if outward.lowest.value >= value - self.noise.slack:
            return None if (yield from self._finds_hidden_noise_at(outward)) else outward
        left = outward.lowest.row - int(self.face.held.sum())
        kept = tuple(each for index, each in enumerate(active) if index != left)
        self.move_to(outward.lowest.point, outward.lowest.value, kept)
        yield from self.extend(point)
        return None

    def _finds_hidden_noise_at(self, outward: Stencil) -> Queries[bool]:
        for step in outward.steps[outward.abrupt][:3]:
            if (yield from self.measure_noise_along(step)):
                return True
        return False

    def _reach_of(self, move: Floats, stencil: Stencil) -> Floats:
        steps = stencil.steps * max(1, _in_steps(move, stencil.steps))
        if self.is_confined:
            return steps
        lengths = np.maximum(np.abs(steps).max(axis=0), self.first_lengths())
        return np.vstack([steps, self.face.exits(lengths)])

    def _evolve(self, steps: Floats) -> Queries[None]:
        self._evolutions += 1
        if self.has_given_up:
            return
        domain, confined, before = self.domain, self.is_confined, self.value
        steps = steps * np.minimum(1, (domain.spans / 50 / np.abs(steps)).min(axis=1))[:, None]
        place = self.face.place if confined else domain.clip
        point, value, self._long_axis = yield from evolve(
            self.point,
            before,
            steps,
            domain,
            place,
            self.rng,
            may_round=not confined,
            goal=self._goal,
        )
        if value < before:
            self.move_to(point, value, None if confined else ())
            yield from self.measure_noise()
        self._evolved_at, self._rough_stencils = self.value, 0


def _in_steps(move: Floats, steps: Floats) -> float:
    extent = np.abs(steps).sum(axis=0)
    return float(np.max(np.abs(move) / extent, where=extent > 0, initial=0))
