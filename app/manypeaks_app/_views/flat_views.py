"""The two-dimensional views."""

from dataclasses import replace

from PySide6.QtCore import QPointF, Signal

from manypeaks._scenes import (
    Chart,
    Scene,
    crowd,
    extent_around_optima,
    fit_chart,
    parallel_chart,
    plane_chart,
    progress_chart,
)
from manypeaks_app._views.canvas import Canvas
from manypeaks_app._views.landscape_canvas import LandscapeCanvas


class MapView(LandscapeCanvas):
    """Contours of two variables, or the curve of one."""

    axis_roles = ("Across", "Up")

    def make_chart(self, scene: Scene) -> Chart:
        chart = self.map_of(scene, self.plot.extent)
        if scene.snapshot and scene.snapshot.finished and len(crowd(scene, self.plot.extent)):
            advice = "Some optima overlap here. Zoom to optima, in the View menu, parts them."
            return replace(chart, caption=f"{chart.caption}\n{advice}".strip())
        return chart

    @property
    def is_zoomed(self) -> bool:
        extent = self.plot.extent
        return self.shown is not None and extent.right - extent.left < 0.99

    def zoom_to_optima(self) -> None:
        if self.shown is not None and self.shown.dimension:
            self.refresh()
            self.plot.show(extent_around_optima(self.shown, self.plot.extent))


class FitView(Canvas):
    def make_chart(self, scene: Scene) -> Chart:
        return fit_chart(scene, self.plot.extent)


class ParallelView(Canvas):
    def make_chart(self, scene: Scene) -> Chart:
        return parallel_chart(scene)


class PlaneView(Canvas):
    axis_roles = ("Variable",)

    def make_chart(self, scene: Scene) -> Chart:
        return plane_chart(scene)


class ProgressView(Canvas):
    evaluations_clicked = Signal(int)

    def make_chart(self, scene: Scene) -> Chart:
        return progress_chart(scene, scene.replay.progress() if scene.replay else None)

    def clicked_at(self, pixel: QPointF) -> None:
        axis = self.chart.across
        if axis is not None and self.plot.clip.contains(pixel):
            evaluations = axis.scale.value(self.plot.pixel_map.to_chart(pixel))[0]
            self.evaluations_clicked.emit(round(min(evaluations, axis.scale.high)))
