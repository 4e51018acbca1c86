"""The three-dimensional views, which dragging and the arrow keys turn."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from manypeaks._scenes import (
    WHOLE,
    Camera,
    Chart,
    Extent,
    Role,
    Scene,
    Shape,
    space_chart,
    surface_chart,
)
from manypeaks_app._views.axes import ticks_of
from manypeaks_app._views.canvas import Canvas
from manypeaks_app._views.landscape_canvas import LandscapeCanvas
from manypeaks_app._views.painting import Look, PixelMap, ShapePainter

if TYPE_CHECKING:
    from manypeaks_app._views.opengl import SurfaceRenderer

_SKIN_SIZE = 512
_CHANGING = Role.TERRITORY, Role.GHOST_TERRITORY, Role.MARGIN, Role.OPEN_BOX


class SpaceView(Canvas):
    axis_roles = ("Across", "Depth", "Up")
    home_camera = Camera()

    def make_chart(self, scene: Scene) -> Chart:
        return space_chart(scene, self.plot.camera, ticks_of)


class SurfaceView(LandscapeCanvas):
    """OpenGL draws the lit surface, wearing the map as its skin. The figures go on top."""

    formats = (".png",)
    axis_roles = ("Across", "Depth")
    home_camera = Camera(elevation=38.0, height=0.5)

    def __init__(self, look: Look) -> None:
        super().__init__(look)
        self._renderer: SurfaceRenderer | None = None
        self._trouble = ""
        self._skin_key: object = None
        self._bare_skin: tuple[object, QImage] | None = None

    def make_chart(self, scene: Scene) -> Chart:
        if scene.dimension < 2:
            return Chart(excuse="A surface needs two variables. The map shows the curve of one.")
        if self._renderer is None and not self._trouble:
            try:
                from manypeaks_app._views.opengl import SurfaceRenderer

                self._renderer = SurfaceRenderer()
            except Exception as error:  # Drivers and PyOpenGL fail in many ways.
                self._give_up(error)
        if self._trouble:
            return Chart(excuse=self._trouble)
        flat = self.map_of(scene, WHOLE)
        if self.maker.landscape is None:
            return Chart(excuse="Drawing…")
        return surface_chart(flat, self.maker.landscape, self.plot.camera, ticks_of)

    def _give_up(self, error: Exception) -> None:
        self._trouble = (
            f"The surface needs OpenGL 2.1, which is not working here: {error}\n"
            "Updating the graphics driver may help. All the other views work without it."
        )

    def paint_ground(self, painter: QPainter, vector: bool) -> None:
        super().paint_ground(painter, vector)
        landscape, renderer, plot = self.maker.landscape, self._renderer, self.plot
        if landscape is None or renderer is None or not self._chart.skin:
            return
        area = QRectF(plot.clip.toRect())
        left, bottom = plot.pixel_map.to_chart(area.bottomLeft())
        right, top = plot.pixel_map.to_chart(area.topRight())
        size = (area.size() * painter.deviceTransform().m11()).toSize()
        key = (self._chart.skin, self.look.theme, self.look.hidden)
        skin = self._painted_skin() if key != self._skin_key else None
        self._skin_key = key
        try:
            extent = Extent(left, right, bottom, top)
            painter.drawImage(
                area, renderer.render(landscape, skin, self.plot.camera, extent, size)
            )
        except Exception as error:
            self._give_up(error)
            self.invalidate()

    def _painted_skin(self) -> QImage:
        """The landscape's part is kept, as territories change far more often."""
        shapes, look = self.look.shown(self._chart.skin), self.look
        ground = [shape for shape in shapes if shape.role not in _CHANGING]
        if self._bare_skin is None or self._bare_skin[0] != (ground, look.theme):
            skin = QImage(2 * _SKIN_SIZE, 2 * _SKIN_SIZE, QImage.Format.Format_RGB32)
            skin.fill(QColor(look.theme.landscape[2]))
            skin.setDevicePixelRatio(2)
            self._bare_skin = (ground, look.theme), self._with_shapes(skin, ground)
        return self._with_shapes(self._bare_skin[1].copy(), shapes[len(ground) :])

    def _with_shapes(self, skin: QImage, shapes: list[Shape]) -> QImage:
        square = QRectF(0, 0, _SKIN_SIZE, _SKIN_SIZE)
        with QPainter(skin) as painter:
            ShapePainter(painter, PixelMap(square, WHOLE), self.look).paint(shapes, square)
        return skin

    def shutdown(self) -> None:
        super().shutdown()
        if self._renderer is not None:
            self._renderer.close()
            self._renderer = None
