"""Optima found, best value and niches against evaluations, in three panels."""

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._runs import Progress
from manypeaks._scenes.landscape import searched_name
from manypeaks._scenes.scales import Axis, Scale, number_text
from manypeaks._scenes.scene import Scene
from manypeaks._scenes.shapes import Chart, Extent, Label, Role, Shape, present, strokes

_PANEL_HEIGHT = 0.235
_PANEL_STARTS = (0.69, 0.345, 0.0)


def progress_chart(scene: Scene, progress: Progress | None) -> Chart:
    if progress is None or not len(progress.evaluations):
        return Chart(excuse="Run a search to see its optima, best value and niches over time.")
    end = max(float(progress.evaluations[-1]), 1.0)
    now = scene.snapshot.evaluations if scene.snapshot else end
    shown = max(int(np.searchsorted(progress.evaluations, now, side="right")) - 1, 0)
    found = {"roots": "Roots", "stationary": "Points"}.get(scene.problem.goal, "Optima") + " found"
    series = (progress.optima, progress.best, progress.niches)
    axes = (
        _counting(found, progress.optima),
        Axis(f"Best {searched_name(scene.problem)}", _converging(progress.best)),
        _counting("Niches searching", progress.niches),
    )
    figures, labels, panels = [], [], []
    for panel, (axis, values, start) in enumerate(zip(axes, series, _PANEL_STARTS, strict=True)):
        up = start + _PANEL_HEIGHT * axis.scale.position(values)
        line = _steps(progress.evaluations / end, up)
        figures.append(Shape(Role.SERIES, line, np.full(len(line), (2, 1, 0)[panel])))
        top = start + _PANEL_HEIGHT
        text = f"{axis.title}: {number_text(values[shown], 7)}"
        labels.append(Label(text, (0.0, top), (1, 1), title=True))
        panels.append((start, top, axis))
    cursors = [[[min(now / end, 1.0), y] for y in (start, top)] for start, top, _ in panels]
    figures.append(strokes(Role.CURSOR, np.array(cursors)))
    return Chart(
        f"The upright line is the moment shown, after {now:,.0f} evaluations. Click to move it.",
        Axis("evaluations", Scale(0.0, end), whole=True),
        Axis("", panels=tuple(panels)),
        figures=present(figures),
        labels=tuple(labels),
        home=Extent(0.0, 1.01, -0.02, 1.0),
        zooms=(True, False),
    )


def _counting(name: str, counts: Floats) -> Axis:
    return Axis(name, Scale(0.0, max(float(counts.max()), 1.0)), whole=True)


def _converging(best: Floats) -> Scale:
    """Logarithmic if the values span many powers of ten, as on the way down to zero."""
    values = np.unique(best[np.isfinite(best)])
    sizes = np.abs(values[values != 0])
    if len(sizes) < 2 or sizes.max() < 1e3 * sizes.min():
        return Scale.fitting(values, crowd=0.0)
    return Scale(values[0], values[-1], 0.0, max(sizes.min(), sizes.max() * 1e-280))


def _steps(across: Floats, up: Floats) -> Floats:
    """A line that holds each value until the next, without the points that add nothing."""
    changes = np.flatnonzero(np.r_[True, up[1:] != up[:-1]])
    held = np.repeat(np.append(across[changes], across[-1]), 2)[1:-1]
    return np.column_stack([held, np.repeat(up[changes], 2)])
