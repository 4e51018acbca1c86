"""The function itself as shapes: contours or a curve, and where it is undefined or excluded."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._problems import Problem
from manypeaks._scenes.basins import basin_shape
from manypeaks._scenes.contours import Tracer
from manypeaks._scenes.sampling import LandscapeRequest
from manypeaks._scenes.scales import (
    LARGEST,
    UNIT,
    Scale,
    contour_levels,
    is_flat,
    level_labels,
    number_text,
)
from manypeaks._scenes.shapes import (
    WHOLE,
    ColourBar,
    Extent,
    Role,
    Shape,
    present,
    strokes,
    upright_bands,
)
from manypeaks._scenes.zero_curves import zero_curves

_MOST_VERTICES = 90_000


@dataclass(frozen=True, eq=False)
class Landscape:
    request: LandscapeRequest
    relief: Floats
    """The heights on the grid as positions on the scale; NaN where there are none."""
    scale: Scale = UNIT
    shapes: tuple[Shape, ...] = ()
    bar: ColourBar | None = None
    remark: str = ""
    basins: Shape | None = None


def height_name(problem: Problem) -> str:
    if problem.fit is not None:
        return "sum of squares" if problem.fit.data.sigma is None else "χ²"
    return "residual" if problem.goal == "roots" else "value"


def searched_name(problem: Problem) -> str:
    """Of what the search makes small."""
    return "gradient" if problem.goal == "stationary" else height_name(problem)


def landscape_of(
    request: LandscapeRequest, abandoned: Callable[[], bool] = lambda: False
) -> Landscape:
    problem = request.problem
    with np.errstate(all="ignore"):
        heights = request.heights(abandoned)
        heights = np.where(np.isfinite(heights), np.clip(heights, -LARGEST, LARGEST), np.nan)
        known = heights[~np.isnan(heights)]
        bar, remark, telling = None, _remark(known, problem), _off_the_plain(known, problem)
        plain = len(telling) < len(known) / 2  # Wells or hills on a plain are best left unwarped.
        if heights.ndim == 1:
            roots = problem.goal == "roots"
            shown = np.append(known, 0.0) if roots else known
            scale = Scale.fitting(shown, crowd=0.02 * (not plain), centre=0.0 if roots else None)
            shapes = _curve(scale.position(heights), request.extent)
            if roots:
                zero = scale.position(np.zeros(1))[0]
                shapes.insert(0, strokes(Role.RULE, np.array([[[0, zero], [1, zero]]])))
        else:
            scale = Scale.fitting(known, crowd=0.2 * (not plain))
            shapes, bar = _contours(heights, telling, request) if len(known) else ([], None)
        if problem.goal == "roots" and heights.ndim == 2 and not problem.costly:
            shapes += _equation_shapes(request, len(heights), abandoned)
        if len(known) < heights.size and (not problem.costly or (heights.ndim == 2 and len(known))):
            role = Role.UNKNOWN if problem.costly else Role.UNDEFINED
            shapes.append(_where_positive(role, np.isnan(heights) - 0.01, request.extent))
        excess = np.zeros(heights.shape)
        if problem.constraints:
            excess = request.sample(
                lambda points: problem.excesses(points).max(axis=1), len(heights), abandoned
            )
            shapes.append(_where_positive(Role.EXCLUDED, excess, request.extent))
        if problem.equalities and heights.ndim == 2:
            curves = zero_curves(problem.equality_residuals, request, len(heights), abandoned)
            shapes.append(Shape(Role.EQUALITY, np.concatenate(curves)))
        basins = _basins(heights, excess, request)
        return Landscape(
            request, scale.position(heights), scale, present(shapes), bar, remark, basins
        )


def _equation_shapes(
    request: LandscapeRequest, size: int, abandoned: Callable[[], bool]
) -> list[Shape]:
    curves = zero_curves(request.problem.function, request, size, abandoned)
    return [
        Shape(Role.ZERO_CURVE, lines, np.full(len(lines), place), name=f"Equation {place + 1}")
        for place, lines in enumerate(curves)
    ]


def _basins(heights: Floats, excess: Floats, request: LandscapeRequest) -> Shape | None:
    """Only where the map holds the whole problem: a slice's dips are no optima."""
    problem = request.problem
    is_whole = request.extent[:2] == WHOLE[:2] and not (request.cut.others or problem.equalities)
    if not is_whole or problem.costly or problem.goal not in ("min", "max"):
        return None
    return basin_shape(np.where(excess > 0, np.nan, heights * (-1 if problem.goal == "max" else 1)))


def _off_the_plain(known: Floats, problem: Problem) -> Floats:
    """The worst value, and those plainly better. Contours of a well's faint tail would mislead."""
    if not len(known) or problem.goal == "roots":
        return known
    worst = known.min() if problem.goal == "max" else known.max()
    gains = np.abs(known - worst)
    return np.append(known[gains >= 1e-5 * gains.max()], worst)


def _remark(known: Floats, problem: Problem) -> str:
    if not len(known):
        return "" if problem.costly else "The function is undefined everywhere in view."
    if is_flat(known.min(), known.max()) and not problem.costly:
        return f"The {height_name(problem)} is {number_text(known[0], 12)} everywhere in view."
    return ""


def _contours(
    heights: Floats, known: Floats, request: LandscapeRequest
) -> tuple[list[Shape], ColourBar | None]:
    best_is_high = request.problem.goal == "max"
    levels = contour_levels(known, best_is_high)
    tracer = Tracer(heights, request.extent)
    if len(levels) == 2:
        return [Shape(Role.BAND, tracer.between(-np.inf, np.inf), tone=0.25)], None
    lines = np.concatenate([tracer.lines(level) for level in levels[1:-1]])
    if len(lines) > _MOST_VERTICES and len(levels) > 5:
        # A rugged function is clearer, and quicker to paint, with fewer levels.
        bands = max(4, (len(levels) - 1) * _MOST_VERTICES // len(lines))
        levels = contour_levels(known, best_is_high, bands)
        lines = np.concatenate([tracer.lines(level) for level in levels[1:-1]])
    tones = np.linspace(0, 1, len(levels) - 1)[:: -1 if best_is_high else 1].tolist()
    edges = [-np.inf, *levels[1:-1], np.inf]
    shapes = [
        Shape(Role.BAND, tracer.between(edges[band], edges[band + 1]), tone=tone)
        for band, tone in enumerate(tones)
    ]
    bar = ColourBar(height_name(request.problem), level_labels(levels), tuple(tones))
    return [*shapes, Shape(Role.CONTOUR, lines)], bar


def _curve(relief: Floats, extent: Extent) -> list[Shape]:
    points = np.column_stack([extent.grid(len(relief))[0], relief])
    # At a pole the curve leaps against the slope on both sides; the leap is no part of it.
    steps = np.diff(relief)
    leaps = (np.abs(steps[1:-1]) > 0.2) & (steps[1:-1] * steps[:-2] < 0)
    leaps &= (steps[1:-1] * steps[2:] < 0) & (np.abs(steps[1:-1]) > 2 * np.abs(steps[2:]))
    return [Shape(Role.CURVE, np.insert(points, np.flatnonzero(leaps) + 2, np.nan, axis=0))]


def _where_positive(role: Role, values: Floats, extent: Extent) -> Shape:
    if values.ndim == 2:
        held = np.clip(values, -1e150, 1e150)
        return Shape(role, Tracer(held, extent).between(0.0, np.inf))
    changes = np.flatnonzero(np.diff(np.r_[False, values > 0, False]))
    edges = extent.left + (changes - 0.5) / (len(values) - 1) * (extent.right - extent.left)
    return upright_bands(role, np.clip(edges, 0, 1).reshape(-1, 2))
