"""The data with each fit's curve, above the residuals of one of them."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from manypeaks._arrays import Floats, Ints
from manypeaks._problems import Fit
from manypeaks._scenes.scales import Axis, Scale
from manypeaks._scenes.scene import Scene
from manypeaks._scenes.shapes import Chart, Extent, Label, Role, Shape, present, strokes

_UPPER, _LOWER = (0.32, 0.96), (0.0, 0.2)
_MOST_ROWS, _MOST_WITH_BARS, _MOST_CURVES, _MOST_SEARCHES = 2500, 300, 24, 8
_CURVE_POINTS = 500


def fit_chart(scene: Scene, extent: Extent) -> Chart:
    if scene.problem.fit is None:
        return Chart(excuse="Choose Fit to data as the function, to see data and fits here.")
    fit = _drawn_rows(scene.problem.fit)
    model, data = fit.model, fit.data
    columns = dict(zip(data.columns, fit.rows, strict=True))
    point, which = _in_focus(scene)
    has_curves = model.is_explicit and len(model.predictors) == 1
    title, observed = _observed(fit, columns)
    if model.is_explicit and not has_curves and point is not None:
        across = Axis(f"predicted by {which}", _around(observed))
        places = fit.at(model.predicted, point)
    else:
        name = model.predictors[0] if model.predictors else ""
        places = columns[name] if name else np.arange(1.0, len(fit) + 1)
        across = Axis(data.labels.get(name, name) or "row", _around(places))
    x, upper = across.scale.position(places), _around(observed)
    y = _in_panel(_UPPER, upper, observed)
    figures = [Shape(Role.DATA, np.column_stack([x, y])[np.isfinite(x)], faint=len(x) > 600)]
    if data.sigma is not None and len(fit) <= _MOST_WITH_BARS and model.is_explicit:
        ends = observed[:, None] + columns[data.sigma][:, None] * (-1, 1)
        bars = np.stack([np.column_stack([x, x]), _in_panel(_UPPER, upper, ends, clip=True)], 2)
        figures.insert(0, strokes(Role.RULE, bars))
    if has_curves:
        figures[:0] = _curves(scene, fit, across.scale, upper, extent)
    elif model.is_explicit and point is not None:
        figures.append(strokes(Role.RULE, np.array([[(0, _UPPER[0]), (1, _UPPER[1])]])))

    lower, middle = Scale(-1.0, 1.0), np.mean(_LOWER)
    figures.append(strokes(Role.RULE, np.array([[(0, middle), (1, middle)]])))
    name = "Residuals" if data.sigma is None else f"Residuals over {data.sigma}"
    if point is not None:
        residuals = _residuals(fit, point) / (1 if data.sigma is None else columns[data.sigma])
        size = float(np.abs(residuals[np.isfinite(residuals)]).max(initial=0)) or 1.0
        lower, name = Scale(-1.1 * size, 1.1 * size), f"{name}, of {which}"
        dots = np.column_stack([x, _in_panel(_LOWER, lower, residuals)])
        figures.append(Shape(Role.RESIDUAL, dots[np.isfinite(dots).all(axis=1)]))
    caption = f"{len(data):,} rows"
    caption += f", of which {len(fit):,} are drawn." if len(fit) < len(data) else "."
    if has_curves and scene.leading > 1:
        caption += " Equivalent fits lie on top of each other."
    return Chart(
        caption,
        across,
        Axis("", panels=((*_UPPER, Axis(title, upper)), (*_LOWER, Axis(name, lower)))),
        figures=present(figures),
        labels=tuple(
            Label(text, (max(extent.left, 0.0), panel[1]), (1, 1), title=True)
            for text, panel in ((title, _UPPER), (name, _LOWER))
        ),
        home=Extent(0.0, 1.0, -0.02, 1.02),
        zooms=(True, False),
    )


@lru_cache(maxsize=2)
def _drawn_rows(fit: Fit) -> Fit:
    return fit.sample(_MOST_ROWS)


def _in_focus(scene: Scene) -> tuple[Floats | None, str]:
    if len(scene.selected):
        return scene.optima.points[scene.selected[0]], "the selected fit"
    if len(scene.optima):
        return scene.optima.points[0], "the best fit"
    points = _searches(scene)[0]
    return (points[0] if len(points) else None), "the best point"


def _searches(scene: Scene) -> tuple[Floats, Ints]:
    """The best of the points that the method is working on, with their groups."""
    box, picture = scene.problem.box, scene.picture
    for each in (picture.leaders, picture.population):
        if each is not None and len(each.values):
            rows = np.argsort(each.values)[:_MOST_SEARCHES]
            groups = np.zeros(len(rows), np.int64) if each.groups is None else each.groups[rows]
            return box.to_user(each.positions[rows]), groups
    return np.empty((0, len(box.names))), np.empty(0, np.int64)


def _observed(fit: Fit, columns: dict[str, Floats]) -> tuple[str, Floats]:
    model = fit.model
    name = model.observed_text if model.is_explicit else model.predictors[-1]
    values = fit.at(model.observed, np.zeros(len(model.parameters))) if model.is_explicit else None
    return fit.data.labels.get(name, name), columns[name] if values is None else values


def _residuals(fit: Fit, point: Floats) -> Floats:
    return fit.at(fit.model.observed, point) - fit.at(fit.model.predicted, point)


def _curves(scene: Scene, fit: Fit, across: Scale, up: Scale, extent: Extent) -> list[Shape]:
    x = np.linspace(max(extent.left, 0), min(extent.right, 1), _CURVE_POINTS)
    rows = np.tile(across.value(x), (len(fit.rows), 1))

    def lines(role: Role, points: Floats, name: str, groups: Ints | None = None) -> Shape:
        heights = np.reshape([fit.at(fit.model.predicted, p, rows) for p in points], (-1, len(x)))
        y = _in_panel(_UPPER, up, heights)
        y[~(np.abs(up.position(heights) - 0.47) <= 0.53)] = np.nan
        curves = np.stack([np.where(np.isnan(y), np.nan, x), y], axis=2)
        return replace(strokes(role, curves, groups), name=name)

    def of_rows(role: Role, chosen: Ints, name: str) -> Shape:
        chosen = chosen[:_MOST_CURVES]
        shape = lines(role, scene.optima.points[chosen], name)
        return replace(shape, rows=np.repeat(chosen, len(x) + 1))

    points, groups = _searches(scene)
    return [
        lines(Role.TRAIL, points, "Searching", groups),
        of_rows(Role.LOCAL_LINE, np.arange(scene.leading, len(scene.optima)), "Local fits"),
        of_rows(Role.GLOBAL_LINE, np.arange(scene.leading), "Best fits"),
        of_rows(Role.SELECTED_LINE, scene.selected, ""),
    ]


def _around(values: Floats) -> Scale:
    scale = Scale.fitting(values, crowd=0.0)
    room = 0.04 * (scale.high - scale.low)
    return Scale(scale.low - room, scale.high + room)


def _in_panel(
    panel: tuple[float, float], scale: Scale, values: Floats, clip: bool = False
) -> Floats:
    shares = scale.position(values)
    return panel[0] + (panel[1] - panel[0]) * (np.clip(shares, 0, 1) if clip else shares)
