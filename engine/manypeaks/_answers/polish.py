"""Take a point to where nothing around it is lower by more than the noise.

It is Newton's method on differences, with steps that are fitted to the function at every
iteration. No length in it is a fraction of the range, and no height one of the values elsewhere.
"""

import math
from dataclasses import dataclass, field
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
_MOST_VALLEYS, _HIGHER_POWER = 3, 1.2
_NO_PARABOLA = 4.1
"""Doubling a tight step multiplies a bowl's bend by 4, to far better than this."""
_RISE_IF_PARABOLA, _RISE_IF_FLATTER = 0.03, 1e-6
"""Of the next stencil, over the last gain. A flat bottom's Hessian changes over short steps."""
_FLAT_MOVES, _FLAT_DIGITS, _FLAT_REMAINDER = 3, 1e-9, 4
"""A flat bottom is approached a digit at a time. Once the moves are this short beside the point,
so many times the last gain is neglected, as if it were noise."""
_EVOLUTIONS = 5
_EVOLUTION_STEP = 1e4
"""In tight steps: far enough out that ripples just above the noise do not hold it."""
_LONGEST_MOVE = 1e5
"""In steps. A bend that was lost in the noise would otherwise promise a leap."""
_HOPELESS = 1e-3
"""A corrector that gains less than this share of its height above the goal will not reach it."""


@dataclass
class _Progress:
    gain: float = math.inf
    last_gain: float = math.inf
    poor_moves: int = 0
    slow_moves: int = 0
    flat_moves: int = 0
    """In a row, that did not gain what a parabola would."""
    volumes: list[float] = field(default_factory=list)
    """The logarithm of each stencil's since the last move."""


class Polish(Position):
    def __init__(
        self, face: Face, value: float, rng: np.random.Generator, steps: Floats | None = None
    ) -> None:
        super().__init__(face, value, rng, steps)
        self.valleys: list[tuple[Floats, Floats]] = []
        """Once it has converged: steps along which a valley may run, each with those across it."""
        self.is_soft = False
        """Whether it curves less than a parabola in some direction."""
        self.is_rough = self.is_level = False
        self.negligible = 0.0
        """A gain that the user's tolerance makes of no interest."""
        self._is_conditioned = False
        self._progress = _Progress()
        self._goal: float | None = None
        self._evolved_at = math.inf
        self._evolutions = self._rough_stencils = 0
        self._long_axis: Floats | None = None
        self._path = [face.point]

    @property
    def has_given_up(self) -> bool:
        return self._evolutions > _EVOLUTIONS

    @property
    def recent_move(self) -> Floats:
        return self.point - self._path[-min(len(self._path), _SLOW_MOVES)]

    def corrector(self, face: Face, value: float, steps: Floats) -> "Polish":
        """It keeps to the span of the steps, and is just precise enough to compare with this."""
        other = Polish(face, value, self.rng, steps)
        other.noise, other._goal, other.negligible = self.noise, self.value, self.negligible
        other.hidden_noise, other._hidden_at = self.hidden_noise, self._hidden_at
        other.is_neglecting = self.is_neglecting
        return other

    def run(self, enough: float = -UNUSABLE) -> Queries[bool]:
        """Whether it converged, or got down to `enough`. If not, it can be run again."""
        self._progress = _Progress()
        if not self.noise.size:
            yield from self.measure_noise()
        for _ in range(_ITERATIONS):
            if self.value <= enough:
                return True
            if (outcome := (yield from self._step())) is not None:
                return outcome
            if self.has_given_up:
                break
        return False

    def _step(self) -> Queries[bool | None]:
        """One stencil, and the move or the verdict that follows from it."""
        progress, before, start = self._progress, self.value, self.point
        self._path.append(start)
        is_final = progress.gain <= self.noise.slack
        is_held_up = progress.flat_moves and progress.gain * _RISE_IF_FLATTER <= self.noise.clear
        if (is_final or is_held_up) and self.noise_is_stale:
            yield from self.measure_noise()
        yield from self.try_walls(even_if_level=progress.gain == math.inf)
        stencil, is_as_promised = None, True
        if len(self.steps):
            stencil = yield from self._fit(progress.gain, is_final)
            if is_final and (yield from self._finds_hidden_noise(stencil)):
                return None
            is_as_promised = yield from self._iterate(stencil)
        progress.gain = before - self.value
        if self._is_hopeless(progress.gain) and is_as_promised and not self._rough_stencils:
            return True
        if progress.gain > self.noise.slack:
            return (yield from self._after_move(stencil, self.point - start, is_as_promised))
        if stencil is not None and not self._is_conclusive(stencil):
            return None
        if (yield from self._is_minimum(stencil, start, before)):
            return True
        progress.gain = before - self.value
        return None

    def _after_move(
        self, stencil: Stencil | None, move: Floats, is_as_promised: bool
    ) -> Queries[bool | None]:
        progress, gain = self._progress, self._progress.gain
        progress.volumes, progress.poor_moves = [], progress.poor_moves + (not is_as_promised)
        progress.slow_moves = progress.slow_moves + 1 if gain > progress.last_gain / 30 else 0
        progress.last_gain = gain
        shares = np.abs(move) / self.domain.spans
        share = float(shares.max() / (self.domain.magnitude(self.point) / self.domain.spans).max())
        is_hard = max(progress.flat_moves, progress.poor_moves) >= _FLAT_MOVES
        if is_hard and share < _FLAT_DIGITS**0.5 and gain < self.negligible:
            self.neglect(self.negligible)
        elif progress.flat_moves >= _FLAT_MOVES and share < _FLAT_DIGITS:
            self.neglect(_FLAT_REMAINDER * gain)
        elif stencil is not None and stencil.rough.any() and progress.poor_moves >= _POOR_MOVES:
            yield from self._evolve(self._reach_of(move, stencil))
            progress.gain, progress.poor_moves = 0.0, 0
        elif progress.slow_moves >= _SLOW_MOVES and self._keeps_direction():
            return None if self.is_confined or self._rough_stencils else False
        return None

    def _is_conclusive(self, stencil: Stencil) -> bool:
        """Otherwise its steps are to be made tighter, or turned in search of a valley."""
        if not stencil.is_tight or self.noise_is_stale:
            return False
        volumes = self._progress.volumes
        scaled = np.nan_to_num(stencil.steps / self.domain.spans)
        volumes.append(float(np.log(np.linalg.svd(scaled, compute_uv=False) + 1e-300).sum()))
        # Turning towards a valley lengthens a step. At a flat bottom it only goes round.
        if len(volumes) > 2 and max(volumes[-2:]) < max(volumes[:-2]) + math.log(1.5):
            self._is_conditioned |= bool(stencil.soft.all() and not stencil.weak.any())
        self.is_decoupled &= self._is_conditioned
        return self._is_conditioned or bool(stencil.rough.any()) or len(volumes) > _TURNS

    def _keeps_direction(self) -> bool:
        moves = np.diff([*self._path[-_SLOW_MOVES:], self.point], axis=0)
        moves /= np.abs(moves).max(axis=0) + 1e-300
        lengths = np.linalg.norm(moves, axis=1)
        is_straight = np.linalg.norm(moves.sum(axis=0)) > 0.8 * lengths.sum()
        return len(self.steps) > 1 and bool(
            is_straight and lengths[2:].sum() > 0.3 * lengths[:2].sum()
        )

    def _is_hopeless(self, gain: float) -> bool:
        if self._goal is None:
            return False
        height = self.value - self._goal
        if height < -self.noise.clear:
            return gain < -height / 10
        return gain < _HOPELESS * height and height > 1e6 * self.noise.clear and self.is_decoupled

    def _fit(self, gain: float, tight: bool) -> Queries[Stencil]:
        """While the moves gain much, longer steps measure the slopes better."""
        expected = None
        if self.bends is not None and gain < math.inf:
            share = _RISE_IF_FLATTER if self._progress.flat_moves else _RISE_IF_PARABOLA
            wanted = max(4 * self.noise.clear, 0 if tight else gain * share)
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
        is_parabola = abs(gained - model.gain) <= 0.15 * model.gain + slack or stencil.rough.any()
        self._progress.flat_moves = 0 if is_parabola else self._progress.flat_moves + 1
        if not is_parabola or length > 100:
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
        self.valleys, self.is_soft = [], False
        if stencil is not None and len(self.steps) == len(stencil.steps):
            self._note_valleys(stencil)
        if self.noise_is_stale:
            yield from self.measure_noise()
        if not self.is_confined and len(exits := self.face.exits(self.first_lengths())):
            if (outward := (yield from self._probe_exits(exits))) is None:
                return False
            is_doubtful |= bool((outward.growth > 3).any())  # No slope presses it to the wall.
            weak = outward.steps[outward.soft | (outward.growth > 3)]
            self.valleys += [(along, self.steps) for along in weak[:_MOST_VALLEYS]]
            self.is_soft |= bool(len(weak))
            parts.append(outward)
        self.is_level = any(each.level.any() or each.never_rises for each in parts)
        if self.value >= self._evolved_at - self.noise.slack:
            if self._long_axis is not None and len(self.steps) > 1:
                along = self.face.along(np.where(self.face.held, 0, self._long_axis)[None])
                if (length := _in_steps(along[0], self.steps)) > 0:
                    self.valleys = self._both_ways(along[0] * (4 / length)) + self.valleys
                    self.is_soft = True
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

    def _note_valleys(self, stencil: Stencil) -> None:
        """A curved valley needs a step across it that rises by a lower power than the one along."""
        is_open = stencil.abrupt | stencil.weak
        is_open[0] |= not (self._is_conditioned or self.is_rough)  # The turning was given up.
        growth = np.where(is_open, np.inf, np.nan_to_num(stencil.growth))
        is_valley = is_open | (stencil.soft & (growth > _HIGHER_POWER * growth.min()))
        self.is_soft = bool((stencil.soft | is_open).any())
        for row in np.argsort(-growth, kind="stable")[: min(int(is_valley.sum()), _MOST_VALLEYS)]:
            self.valleys += self._both_ways(self.steps[row])
        is_sure = np.abs(stencil.bends) > 256 * self.noise.size
        if not self.is_soft and len(self.steps) > 1 and (is_sure & (growth > _NO_PARABOLA)).any():
            # Steps on both sides of a curved valley can each look nearly like a parabola.
            _, sizes, axes = np.linalg.svd(self.steps / self.domain.spans)
            self.valleys += self._both_ways(sizes[0] * axes[0] * self.domain.spans)
            self.is_soft = True

    def _both_ways(self, along: Floats) -> list[tuple[Floats, Floats]]:
        across = self.across(along)
        return [(along, across), (-along, across)]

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
