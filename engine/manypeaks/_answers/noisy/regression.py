"""The check of a minimum of a noisy function, by local regression.

Points are drawn in an ellipsoid, each twice, so that noise can be told from a poor fit. The
ellipsoid follows the fitted minimum, and is shaped until the function rises by a few noises to its
edge. A last, large sample places and values the minimum, and the whole edge must lie above it.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from manypeaks._answers.verdicts import UNCHECKED, Frame, Optimum
from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Queries, Steps
from manypeaks._local import (
    Domain,
    coefficient_count,
    length,
    quadratic_terms,
    slope_and_hessian,
    trust_step,
)

_RISE = 4
"""In noises, from the centre to the edge. More places a bowl better, but blurs shallow wells."""
_FIRST_REACH, _WIDEST, _FINEST_IF_FADING, _NARROWEST = 0.02, 0.3, 1e-5, 1e-11
"""Of the cube."""
_TWIN = 1e-5
"""Of the ellipsoid. Twins differ a little, as some models give a point the same noise each time."""
_ROUNDS, _ATTEMPTS = 30, 4
_CENTRED = 0.35
"""Of the ellipsoid: a longer step means that the minimum is not yet found. It is the extent too."""
_WALL_SEARCH = (0.3, 0.1, 0.03, 0.01)
_HARMLESS_MISFIT = 0.25
"""In noises."""
_CONFIDENCE = 3
"""Standard errors."""
_LEAST_RISE = 0.25
"""Of the usual rise to the edge. Where it is less, a valley may lead out."""
_BIAS = 0.03
"""In noises: an allowance, in ties, for what the polynomial cannot follow."""


class Estimate(NamedTuple):
    optimum: Optimum
    noise: float
    """The standard deviation of one value there."""


class _Fit(NamedTuple):
    coefficients: Floats
    """The constant, and then those of `quadratic_terms` and any others."""
    factor: Floats
    """Times its own transpose, their covariance."""
    noise: float
    is_poor: bool
    fades: bool
    """Whether the noise is much smaller near the centre, so that a smaller ellipsoid sees more."""


def pairs_in_a_round(dimension: int) -> int:
    return max(2 * coefficient_count(dimension), 20)


def check_by_regression(
    point: Floats,
    domain: Domain,
    rng: np.random.Generator,
    *,
    effort: int,
    least_noise: float,
    is_known: Callable[[Floats], bool],
    ceiling: Callable[[], float],
) -> Queries[Estimate]:
    """It ends early, unchecked, where `is_known`. Above the ceiling it spares its `effort`."""
    frame = Frame(domain, point)
    design = _Design(frame, rng, least_noise)
    is_sure = yield from frame.queries(
        design.steps(effort, lambda unit: is_known(frame.to_user(unit)), ceiling)
    )
    extent = frame.extent(design.centre, _CENTRED * np.linalg.norm(design.axes, axis=1))
    margin = (_CONFIDENCE - 0.5) * design.error + _BIAS * design.noise
    centre, note = domain.wrapped(frame.to_user(design.centre)), "" if is_sure else UNCHECKED
    return Estimate(Optimum(centre, design.value, margin, extent, note), design.noise)


class _Design:
    def __init__(self, frame: Frame, rng: np.random.Generator, least_noise: float) -> None:
        self.centre, dimension = frame.start, len(frame.start)
        self.axes: Floats = np.eye(dimension) * _FIRST_REACH
        """Columns: the principal axes of the ellipsoid."""
        self.value, self.error, self.noise = math.inf, math.inf, least_noise
        self._region, self._rng, self._least_noise = frame.region, rng, least_noise
        self._points, self._values = np.empty((0, dimension)), np.empty((0, 2))
        self._rise = float(_RISE)

    def steps(
        self, effort: int, is_known: Callable[[Floats], bool], ceiling: Callable[[], float]
    ) -> Steps[bool]:
        dimension = len(self.centre)
        least = max(2 * _all_terms(self.centre[None]).shape[1], pairs_in_a_round(dimension))
        attempts = 0
        while (attempts := attempts + 1) <= _ATTEMPTS:
            if not (yield from self._locate(is_known)):
                return False
            is_poor = self.value - 2 * _CONFIDENCE * self.error > ceiling()
            yield from self._sample(least if is_poor else max(least, effort // 2))
            plain, full = self._fit(_plain_terms), self._fit(_all_terms)
            if plain is None or full is None:
                return False
            hessian = slope_and_hessian(plain.coefficients[1:], dimension)[1]
            step = self._step(full.coefficients[1 : 1 + dimension], hessian)
            is_sure = length(step) < _CENTRED and not full.is_poor and self._is_enclosed(full, step)
            self._move(step, full, _all_terms)
            if full.fades and not is_poor and np.abs(self.axes).max() > _FINEST_IF_FADING:
                self.axes, attempts = self.axes / 3, attempts - 1
            elif is_sure or is_poor:
                return is_sure
            elif full.is_poor or (plain.is_poor and length(step) < _CENTRED):
                self.axes, self._rise = self.axes * 0.7, self._rise / 2
        return False

    def _locate(self, is_known: Callable[[Floats], bool]) -> Steps[bool]:
        dimension = len(self.centre)
        for _ in range(_ROUNDS):
            yield from self._sample(pairs_in_a_round(dimension))
            if (fit := self._fit(_plain_terms)) is None:
                self.axes = self.axes / 4
                if not len(self._points) or np.abs(self.axes).max() < _NARROWEST:
                    return False
                self.centre = self._points[self._values.sum(axis=1).argmin()]
                continue
            slope, hessian = slope_and_hessian(fit.coefficients[1:], dimension)
            step = self._step(slope, hessian)
            self._move(step, fit, _plain_terms)
            if is_known(self.centre):
                return False
            if fit.fades and np.abs(self.axes).max() > _FINEST_IF_FADING:
                self.axes = self.axes / 3
            elif (fit.fades or self._reshape(hessian, fit.is_poor)) and length(step) < _CENTRED:
                return True
        return False

    def _sample(self, pairs: int) -> Steps[None]:
        directions = self._rng.standard_normal((2, (pairs + 1) // 2, len(self.centre)))
        directions /= np.linalg.norm(directions, axis=2, keepdims=True)
        moves, nudges = directions @ self.axes.T
        moves *= np.minimum(1.3 * self._rng.random((len(moves), 1)), 1)
        points = self._region.pull_in(self.centre + np.vstack([moves, -moves]))
        twins = self._region.pull_in(points + _TWIN * np.vstack([nudges, nudges]))
        values = (yield np.vstack([points, twins])).reshape(2, -1).T
        is_usable = np.abs(values).max(axis=1) < UNUSABLE**0.5
        self._points = np.vstack([self._points, points[is_usable]])
        self._values = np.vstack([self._values, values[is_usable]])

    def _places(self, points: Floats) -> Floats:
        return np.asarray((points - self.centre) @ self.axes / np.square(self.axes).sum(axis=0))

    def _fit(self, terms_of: Callable[[Floats], Floats]) -> _Fit | None:
        places = self._places(self._points)
        is_inside = np.vecdot(places, places) <= 1.1
        terms, pairs = terms_of(places[is_inside]), self._values[is_inside]
        if (spare := len(terms) - terms.shape[1]) < 4:
            return None
        means, factor = pairs.mean(axis=1), np.asarray(np.linalg.pinv(terms, 1e-9), float)
        coefficients = factor @ (means - means[0])
        scatter = length(terms @ coefficients - (means - means[0])) / math.sqrt(spare)
        coefficients[0] += means[0]
        noise = max(
            length(pairs[:, 0] - pairs[:, 1]) / math.sqrt(2 * len(pairs)), self._least_noise
        )
        # Fisher's test of lack of fit.
        allowed = _CONFIDENCE * math.sqrt(2 / spare + 2 / len(pairs)) + 2 * _HARMLESS_MISFIT**2
        is_poor = 2 * (scatter / noise) ** 2 > math.exp(allowed)
        inner = np.diff(pairs[np.vecdot(places, places)[is_inside] < _CENTRED**2])
        fades = len(inner) > 3 and length(inner.ravel()) / math.sqrt(2 * len(inner)) < noise / 2
        factor *= max(scatter, noise / math.sqrt(2))
        return _Fit(coefficients, factor, noise, is_poor, fades and noise > self._least_noise)

    def _step(self, slope: Floats, hessian: Floats) -> Floats:
        """Newton's, in the ellipsoid's coordinates, damped so as to stay within it."""
        bends, directions = np.linalg.eigh(hessian)
        along = np.abs(slope @ directions)
        bends = np.maximum(np.maximum(bends, along), self.noise * self._rise / 4)
        inverse, size = self.axes / np.square(self.axes).sum(axis=0), bends.max()
        turned = inverse @ directions
        damped = (turned * (bends / size)) @ turned.T
        step = self._places(
            trust_step(self.centre, inverse @ slope / size, damped, 1, self._region)
        )
        step /= max(length(step), 1)
        for reach in _WALL_SEARCH if self._region.is_constrained else ():
            # Newton's step is blind to a wall's own curvature.
            offered = step + reach * self._rng.standard_normal((40 * len(step), len(step)))
            offered = np.vstack([step, 0 * step, offered])
            offered = self._places(self._region.pull_in(self.centre + offered @ self.axes.T))
            heights = np.vecdot(offered, slope + offered @ hessian / 2)
            step = offered[np.where(np.vecdot(offered, offered) < 1.1, heights, np.inf).argmin()]
        return step

    def _move(self, step: Floats, fit: _Fit, terms_of: Callable[[Floats], Floats]) -> None:
        terms = terms_of(step[None])[0]
        self.value, self.error = float(terms @ fit.coefficients), length(terms @ fit.factor)
        centre = self.centre + self.axes @ step
        centre = np.where(np.minimum(centre, 1 - centre) < 1e-13, np.rint(centre), centre)
        self.centre, self.noise = self._region.pull_in(centre[None])[0], fit.noise

    def _reshape(self, hessian: Floats, is_poor: bool) -> bool:
        """Whether it had about the right shape."""
        bends, directions = np.linalg.eigh(hessian / (self._rise * self.noise))
        rises = np.abs(bends) / 2
        factors = np.clip(np.maximum(rises, 1e-9) ** -0.4, 0.3, 1.8)
        if is_poor:
            factors = 0.7 * np.minimum(factors, 1)
            self._rise = max(self._rise * (0.7 if rises.max() < 2 else 1), 1)
        volume = np.log(np.linalg.norm(self.axes, axis=0))
        principal, lengths, _ = np.linalg.svd(self.axes @ directions * factors)
        lengths = np.clip(lengths, _NARROWEST, _WIDEST)
        self.axes = principal * lengths
        return not is_poor and np.abs(np.log(lengths) - np.sort(volume)[::-1]).max() < 0.3

    def _is_enclosed(self, fit: _Fit, step: Floats) -> bool:
        """Whether the model rises beyond doubt towards every part of the edge that is allowed."""
        directions = self._rng.standard_normal((200 * len(step), len(step)))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        edge = self._places(self._region.pull_in(self.centre + directions @ self.axes.T))
        edge = edge[np.vecdot(edge, edge) > 0.8]
        if not len(edge):
            return False
        differences = _all_terms(edge) - _all_terms(step[None])
        rises = differences @ fit.coefficients
        errors = np.sqrt(np.vecdot(differences @ (fit.factor @ fit.factor.T), differences))
        usual = min(float(np.median(rises)), self._rise * self.noise)  # A wall adds steep slopes.
        return bool((rises > np.maximum(_CONFIDENCE * errors, _LEAST_RISE * usual)).all())


def _plain_terms(places: Floats) -> Floats:
    return np.column_stack([np.ones(len(places)), quadratic_terms(places)])


def _all_terms(places: Floats) -> Floats:
    """With those of third and fourth order that a lopsided bowl or a curved valley has."""
    squares = places**2
    cubic = (places[:, :, None] * squares[:, None]).reshape(len(places), -1)
    radial = np.square(squares.sum(axis=1, keepdims=True))[:, : places.shape[1] - 1]
    return np.hstack([_plain_terms(places), cubic, squares**2, radial])
