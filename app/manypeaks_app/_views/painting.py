"""Paints shapes in a few batched calls on a screen, and as true curves in a vector file."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen, QPixmap

from manypeaks._arrays import Floats, Ints
from manypeaks._scenes import Extent, Role, Shape, hatching
from manypeaks_app._theme import Theme, current_theme
from manypeaks_app._views.styles import NICHE, Style, band_colour, mark_style, styles, symbol_path

_FAINT = 0.4
_HATCH_SPACING = 11
_MANY_SYMBOLS = 3000
_UNSHRINKABLE = (Role.POPULATION, Role.EVALUATED, Role.CHOSEN, Role.REJECTED)


@dataclass
class Look:
    """How the views of one run are drawn."""

    theme: Theme = field(default_factory=current_theme)
    hidden: frozenset[str] = frozenset()
    marks: dict[str, int] = field(default_factory=dict)

    def style(self, shape: Shape) -> Style:
        if shape.role is Role.MARK:
            return mark_style(self.theme, self.marks.setdefault(shape.name, len(self.marks)))
        if shape.role is Role.BAND:
            return Style(fill=band_colour(self.theme, shape.tone).name())
        style = styles(self.theme)[shape.role]
        return (
            replace(style, fill=None, hatches=(), width=1.3 * style.width)
            if shape.hollow
            else style
        )

    def shown(self, shapes: Iterable[Shape]) -> list[Shape]:
        return [shape for shape in shapes if shape.layer not in self.hidden]


@dataclass(frozen=True)
class PixelMap:
    """A rectangle of pixels, and the extent of a chart that fills it."""

    rect: QRectF
    extent: Extent

    def _map(self) -> tuple[Floats, Floats]:
        rect, (left, right, bottom, top) = self.rect, self.extent
        stretch = np.array([rect.width() / (right - left), -rect.height() / (top - bottom)])
        return stretch, np.array([rect.left(), rect.bottom()]) - stretch * [left, bottom]

    def to_pixels(self, points: Floats) -> Floats:
        stretch, shift = self._map()
        return np.asarray(points * stretch + shift)

    def to_chart(self, pixel: QPointF) -> Floats:
        stretch, shift = self._map()
        return np.asarray((np.array([pixel.x(), pixel.y()]) - shift) / stretch)


class ShapePainter:
    def __init__(
        self, painter: QPainter, pixel_map: PixelMap, look: Look, vector: bool = False
    ) -> None:
        self._painter, self._pixel_map, self._look, self._vector = painter, pixel_map, look, vector

    def paint(self, shapes: Iterable[Shape], clip: QRectF) -> None:
        """Symbols on the edge of the clip are painted whole."""
        painter = self._painter
        for shape in shapes:
            style, pixels = self._look.style(shape), self._pixel_map.to_pixels(shape.points)
            painter.save()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(_FAINT if shape.faint else 1.0)
            if style.form:
                self._symbols(shape, style, pixels, clip)
            else:
                painter.setClipRect(clip)
                self._outlines(shape, style, np.clip(pixels, -1e6, 1e6), clip)
            painter.restore()

    def _shades(self, shape: Shape, style: Style) -> Ints:
        """Each point's place among the theme's niche colours, or the place after them."""
        count = len(self._look.theme.niches)
        if shape.groups is None or NICHE not in (style.line, style.fill):
            return np.full(len(shape.points), count)
        return np.where(shape.groups < 0, count, shape.groups % count)

    def _coloured(self, shades: Ints, style: Style) -> Iterator[tuple[Ints, QPen, QBrush]]:
        order = np.argsort(shades, kind="stable")
        start = 0
        for shade, count in enumerate(np.bincount(shades).tolist()):
            if count:
                yield order[start : start + count], *_tools(style, self._look.theme, shade)
            start += count

    def _outlines(self, shape: Shape, style: Style, pixels: Floats, clip: QRectF) -> None:
        painter, shades = self._painter, self._shades(shape, style)
        if style.fill or style.dashes or self._vector:
            for rows, pen, brush in self._coloured(shades, style):
                path = pg.arrayToQPath(*pixels[rows].T, connect="finite")
                if style.fill:
                    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
                    painter.fillPath(path, brush)
                    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                if style.hatches:
                    self._hatch(pixels[rows], style, pen, clip)
                if style.line and (style.dashes or self._vector):
                    painter.strokePath(path, pen)
        if style.line and not (style.dashes or self._vector):
            segments = np.hstack([pixels[:-1], pixels[1:]])
            whole = ~np.isnan(segments[:, 0] + segments[:, 1] + segments[:, 2] + segments[:, 3])
            segments = segments[whole]
            for rows, pen, _ in self._coloured(shades[:-1][whole], style):
                painter.setPen(pen)
                self._lines(segments[rows])

    def _lines(self, segments: Floats) -> None:
        if not len(segments):
            return
        lines = pg.Qt.internals.PrimitiveArray(QLineF, 4)
        lines.resize(len(segments))
        lines.ndarray()[:] = segments
        self._painter.drawLines(*lines.drawargs())

    def _hatch(self, outlines: Floats, style: Style, edge: QPen, clip: QRectF) -> None:
        colour = edge.color()
        colour.setAlphaF(0.6 * colour.alphaF())
        self._painter.setPen(QPen(colour, 1.0))
        for slope in style.hatches:
            low, high = sorted((slope * clip.top(), slope * clip.bottom()))
            span = (clip.left() + low, clip.right() + high)
            self._lines(hatching(outlines, slope, _HATCH_SPACING, span))

    def _symbols(self, shape: Shape, style: Style, pixels: Floats, clip: QRectF) -> None:
        offsets = np.abs(pixels - [clip.center().x(), clip.center().y()])
        rows = np.flatnonzero(
            (offsets[:, 0] <= clip.width() / 2 + 1) & (offsets[:, 1] <= clip.height() / 2 + 1)
        )
        if len(rows) > _MANY_SYMBOLS:  # Of those that cover one another, one will do.
            cells = np.floor(pixels[rows] / 4) @ [1.0, 1e5]
            rows = rows[np.sort(np.unique(cells, return_index=True)[1])]
        if shape.role not in _UNSHRINKABLE and len(rows) > 40:
            shrink = 0.7 if len(rows) <= 400 else 0.42
            style = replace(style, radius=style.radius * shrink, width=style.width * shrink)
        pixels, shades, painter = pixels[rows], self._shades(shape, style)[rows], self._painter
        if self._vector:
            assert style.form
            path = symbol_path(style.form, style.radius)
            for chosen, pen, brush in self._coloured(shades, style):
                painter.setPen(pen)
                painter.setBrush(brush)
                for x, y in pixels[chosen].tolist():
                    painter.drawPath(path.translated(x, y))
        elif len(rows):
            ratio = painter.deviceTransform().m11()
            sheet = _sprites(style, self._look.theme, ratio)
            side = sheet.height()
            fragments = pg.Qt.internals.PrimitiveArray(QPainter.PixmapFragment, 10)
            fragments.resize(len(rows))
            fields = fragments.ndarray()
            fields[:] = (0, 0, 0, 0, side, side, 1 / ratio, 1 / ratio, 0, 1)
            fields[:, :2], fields[:, 2] = np.rint(pixels * ratio) / ratio, shades * side
            painter.drawPixmapFragments(*fragments.drawargs(), sheet)  # type: ignore[call-arg]


@lru_cache(maxsize=1024)
def _tools(style: Style, theme: Theme, shade: int) -> tuple[QPen, QBrush]:
    def colour(name: str, opacity: float) -> QColor:
        chosen = QColor((*theme.niches, theme.muted)[shade] if name == NICHE else name)
        chosen.setAlphaF(opacity)
        return chosen

    pen = QPen(Qt.PenStyle.NoPen)
    if style.line:
        pen = QPen(colour(style.line, style.line_opacity), style.width)
        pen.setCapStyle(Qt.PenCapStyle.RoundCap if style.form else Qt.PenCapStyle.FlatCap)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        if style.dashes:
            pen.setDashPattern(style.dashes)
    return pen, QBrush(colour(style.fill, style.opacity)) if style.fill else QBrush()


@lru_cache(maxsize=256)
def _sprites(style: Style, theme: Theme, ratio: float) -> QPixmap:
    """The symbol once in each niche's colour, side by side."""
    assert style.form
    path = symbol_path(style.form, style.radius)
    reach = max(style.radius, path.boundingRect().right()) + style.width
    side, count = 2 * math.ceil(reach * ratio), len(theme.niches) + 1
    sheet = QPixmap(side * count, side)
    sheet.fill(Qt.GlobalColor.transparent)
    with QPainter(sheet) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(ratio, ratio)
        for shade in range(count):
            pen, brush = _tools(style, theme, shade)
            painter.setPen(pen)
            painter.setBrush(brush)
            painter.drawPath(path.translated((shade + 0.5) * side / ratio, side / 2 / ratio))
    return sheet
