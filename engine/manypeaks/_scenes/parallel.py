"""Parallel coordinates: each optimum is a line across one upright axis for each variable."""

from dataclasses import replace

import numpy as np

from manypeaks._arrays import Floats, Ints
from manypeaks._scenes.landscape import height_name
from manypeaks._scenes.scales import Axis, number_text
from manypeaks._scenes.scene import Scene
from manypeaks._scenes.shapes import Chart, Extent, Label, Role, Shape, present, strokes

_MOST_SEGMENTS = 3000


def parallel_chart(scene: Scene) -> Chart:
    optima, box, count = scene.optima, scene.problem.box, len(scene.optima)
    if not count:
        return Chart(excuse="Each optimum will be a line here, across one axis for each variable.")
    names, ranges = list(box.free_names), [(box.low[free], box.high[free]) for free in box.free]
    low, high = float(optima.values.min()), float(optima.values.max())
    with_values = scene.leading < count and high > low  # Global optima differ only by rounding.
    if with_values:
        names.append(height_name(scene.problem))
        ranges.append((low, high))
    columns = (np.arange(len(names)) + 0.5) / len(names)
    most = max(_MOST_SEGMENTS // len(names), 50)

    def lines(role: Role, rows: Ints) -> Shape:
        up = box.to_unit(optima.points[rows])
        if with_values:
            up = np.column_stack([up, (optima.values[rows] - low) / (high - low)])
        across: Floats = columns
        if len(names) == 1:
            across, up = np.array([0.4, 0.6]), np.repeat(up, 2, axis=1)
        shape = strokes(role, np.stack([np.broadcast_to(across, up.shape), up], axis=2))
        return replace(shape, rows=np.repeat(rows, len(across) + 1), faint=len(rows) > 150)

    best = Role.ROOT_LINE if scene.problem.goal == "roots" else Role.GLOBAL_LINE
    leading = _spread(np.arange(scene.leading), most)
    local = _spread(np.arange(scene.leading, count), most)
    rules = np.stack([np.column_stack([columns, np.full(len(names), y)]) for y in (0, 1)], axis=1)
    uprights = replace(strokes(Role.RULE, rules), faint=len(names) > 20)
    name = "Stationary point" * (scene.problem.goal == "stationary")
    figures = [lines(Role.LOCAL_LINE, local), replace(lines(best, leading), name=name), uprights]
    figures.append(lines(Role.SELECTED_LINE, _spread(scene.selected, most)))
    labels = [
        Label(number_text(bound, 4 if ends[1] - ends[0] > abs(bound) / 50 else 12), (x, y), (0, up))
        for x, ends in zip(columns.tolist(), ranges, strict=True)
        for bound, y, up in zip(ends, (0, 1), (-1, 1), strict=True)
    ]
    caption = "Each line is one optimum; each variable runs from its lower bound to its upper."
    if (shown := len(leading) + len(local)) < count:
        caption += f" Showing {shown:,} of {count:,}, evenly by rank."
    return Chart(
        caption,
        Axis("", fixed=tuple(zip(columns.tolist(), names, strict=True))),
        figures=present(figures),
        labels=tuple(labels),
        home=Extent(bottom=-0.08, top=1.08),
        zooms=(True, False),
    )


def _spread(rows: Ints, most: int) -> Ints:
    if len(rows) <= most:
        return rows
    return rows[np.linspace(0, len(rows) - 1, most).astype(np.int64)]
