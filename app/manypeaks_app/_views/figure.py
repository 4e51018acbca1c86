"""A view with its legend, as an image or as a PNG, SVG or PDF file."""

import math
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRect, QSize, QSizeF
from PySide6.QtGui import QColor, QImage, QImageWriter, QPageSize, QPainter, QPdfWriter

from manypeaks._errors import InputError
from manypeaks._files import replacing
from manypeaks_app._views.canvas import Canvas
from manypeaks_app._views.legend import Legend

_PIXELS_PER_INCH = 96
_LEGEND_TOP = 24


class Figure:
    def __init__(self, canvas: Canvas, legend: Legend) -> None:
        self.canvas, self._legend = canvas, legend
        canvas.wait()
        if canvas.chart.excuse:
            raise InputError(f"This view has nothing to save. {canvas.chart.excuse}")

    @property
    def size(self) -> QSize:
        self.canvas.refresh()
        legend = self._legend.printed_size(self.canvas.lettering_font)
        height = max(self.canvas.height(), _LEGEND_TOP + legend.height())
        return QSize(self.canvas.width() + math.ceil(legend.width()), math.ceil(height))

    def _paint(self, painter: QPainter, size: QSize, vector: bool) -> None:
        canvas = self.canvas
        painter.fillRect(0, 0, size.width(), size.height(), QColor(canvas.look.theme.paper))
        canvas.paint_figure(painter, vector)
        self._legend.print_at(painter, canvas.width(), _LEGEND_TOP)

    def image(self, scale: float = 2.0, size: QSize | None = None) -> QImage:
        size = size or self.size
        image = QImage(size * scale, QImage.Format.Format_RGB32)
        with QPainter(image) as painter:
            painter.scale(scale, scale)
            self._paint(painter, size, vector=False)
        return image

    def save(self, path: Path) -> None:
        suffix = path.suffix.lower()
        if suffix not in self.canvas.formats:
            formats = " or ".join(self.canvas.formats)
            raise InputError(f"This view can be saved as {formats}, but not as {path.name}.")
        # Qt does not say why a write failed, so it draws into memory.
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        {".png": self._png, ".svg": self._svg, ".pdf": self._pdf}[suffix](buffer)
        with replacing(path) as temporary:
            temporary.write_bytes(buffer.data().data())

    def _png(self, buffer: QBuffer) -> None:
        QImageWriter(buffer, b"png").write(self.image())

    def _svg(self, buffer: QBuffer) -> None:
        from PySide6.QtSvg import QSvgGenerator

        size = self.size
        drawing = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # SVG Tiny cannot clip.
        drawing.setOutputDevice(buffer)
        drawing.setResolution(_PIXELS_PER_INCH)
        drawing.setSize(size)
        drawing.setViewBox(QRect(0, 0, size.width(), size.height()))
        with QPainter(drawing) as painter:
            self._paint(painter, size, vector=True)

    def _pdf(self, buffer: QBuffer) -> None:
        size, writer = self.size, QPdfWriter(buffer)
        inches, exact = QSizeF(size) / _PIXELS_PER_INCH, QPageSize.SizeMatchPolicy.ExactMatch
        writer.setCreator("Manypeaks")
        writer.setResolution(_PIXELS_PER_INCH)
        writer.setPageSize(QPageSize(inches, QPageSize.Unit.Inch, "", exact))
        writer.setPageMargins(QMarginsF())
        with QPainter(writer) as painter:
            self._paint(painter, size, vector=True)
