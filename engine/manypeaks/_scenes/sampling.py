"""Heights on a grid: from the function, or from the points evaluated so far if it is costly."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from manypeaks._arrays import Bools, Floats, Ints
from manypeaks._errors import Interrupted
from manypeaks._problems import Problem
from manypeaks._scenes.cut import Cut, lattice
from manypeaks._scenes.shapes import Extent

_SIZES = (257, 129, 65)
_CURVE_SIZE = 2049
_SECONDS = 0.6
_BATCH = 4096
_REACH, _REACH_IF_PROJECTED = 0.2, 0.09
"""Of the view. Farther from every point that is used, the function is shown as unknown."""
_SUPPORT = 6
"""Points in a cell, for each hidden variable, whose best may stand for the best there is."""


@dataclass(frozen=True, eq=False)
class Evaluated:
    """Points in users' units, with NaN heights where an evaluation failed."""

    points: Floats
    heights: Floats


@dataclass(frozen=True, eq=False)
class LandscapeRequest:
    """What a landscape is to show."""

    problem: Problem
    cut: Cut
    extent: Extent
    evaluated: Evaluated | None = None

    def places(self, size: int) -> Floats:
        across, up = self.extent.grid(size)
        return np.clip(lattice(across, up) if len(self.cut.axes) == 2 else across[:, None], 0, 1)

    def sample(
        self, function: Callable[[Floats], Floats], size: int, abandoned: Callable[[], bool]
    ) -> Floats:
        """A function of points in users' units, at `size` places along each axis of the cut."""
        places, parts = self.places(size), []
        for start in range(0, len(places), _BATCH):
            if abandoned():
                raise Interrupted
            points = self.cut.points(places[start : start + _BATCH])
            parts.append(function(self.problem.box.to_user(points)))
        return np.concatenate(parts).reshape((size,) * len(self.cut.axes))

    def heights(self, abandoned: Callable[[], bool]) -> Floats:
        """(size,) or (size, size) heights, as fine as can be had quickly; NaN where unknown."""
        if self.problem.costly:
            return self._interpolated()
        if len(self.cut.axes) == 1:
            return self.sample(self._signed_heights, _CURVE_SIZE, abandoned)
        self.sample(self.problem.heights, 2, abandoned)  # The first call may have to compile.
        start = time.thread_time()
        self.sample(self.problem.heights, 32, abandoned)
        affordable = _SECONDS * 32**2 / max(time.thread_time() - start, 1e-9)
        size = next((size for size in _SIZES if size**2 <= affordable), _SIZES[-1])
        return self.sample(self.problem.heights, size, abandoned)

    def _signed_heights(self, points: Floats) -> Floats:
        if self.problem.goal != "roots":
            return self.problem.heights(points)
        results = self.problem.function(points)
        return results.ravel() if results.size == len(points) else self.problem.height_of(results)

    def _interpolated(self) -> Floats:
        places, heights = self._best_evaluated()
        if len(self.cut.axes) == 1:
            if not len(heights):
                return np.full(_CURVE_SIZE, np.nan)
            order, wanted = np.argsort(places[:, 0]), self.places(_CURVE_SIZE)[:, 0]
            return np.asarray(np.interp(wanted, places[order, 0], heights[order], np.nan, np.nan))

        from scipy.interpolate import LinearNDInterpolator
        from scipy.spatial import KDTree, QhullError

        size = _SIZES[1]
        try:
            grid = LinearNDInterpolator(places, heights)(self.places(size))
        except (QhullError, ValueError):  # Too few points, or all on one line.
            return np.full((size, size), np.nan)
        reach = _REACH_IF_PROJECTED if self.cut.others else _REACH
        gaps = KDTree(places).query(self.places(size))[0] / (self.extent.right - self.extent.left)
        return np.where(gaps < reach, grid, np.nan).reshape(size, size)

    def _best_evaluated(self) -> tuple[Floats, Floats]:
        """The best point in each small cell, which bounds the work and hides other variables."""
        axes = self.cut.axes
        if self.evaluated is None:
            return np.empty((0, len(axes))), np.empty(0)
        usable = np.flatnonzero(np.isfinite(self.evaluated.heights))
        sign = -1 if self.problem.goal == "max" else 1
        order = usable[np.argsort(sign * self.evaluated.heights[usable])]
        places = self.problem.box.to_unit(self.evaluated.points[order])[:, axes]
        cells = 12 if self.cut.others else 64 if len(axes) == 2 else _CURVE_SIZE
        start = np.array([self.extent.left, self.extent.bottom])[: len(axes)]
        inside = (places - start) / (self.extent.right - self.extent.left)
        where = np.floor(np.clip(inside, -1, 2) * cells)
        keys = where @ np.array([1.0, 4 * cells])[: len(axes)]
        _, first, counts = np.unique(keys, return_index=True, return_counts=True)
        if self.cut.others:
            first = first[
                _are_supported(
                    where[first],
                    sign * self.evaluated.heights[order[first]],
                    counts,
                    len(self.cut.others),
                )
            ]
        return places[first], self.evaluated.heights[order[first]]


def _are_supported(cells: Floats, depths: Floats, counts: Ints, hidden: int) -> Bools:
    """A cell's best is only a ceiling. It counts if it is of many, or low among its neighbours."""
    is_beside = np.abs(cells[:, None] - cells).max(axis=2) <= 1
    is_lower = is_beside & (depths < depths[:, None])
    is_low = (3 * is_lower.sum(axis=1) < is_beside.sum(axis=1)) & (
        is_beside @ counts >= _SUPPORT * hidden
    )
    is_peak = is_lower.sum(axis=1) >= np.maximum(is_beside.sum(axis=1) - 2, 1)
    return np.asarray(is_low | (counts >= _SUPPORT * hidden * np.where(is_peak, 4, 1)))
