"""Box plots of a measure, one for each method."""

from collections.abc import Mapping

import pyqtgraph as pg
from PySide6.QtCore import QEvent
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QLabel, QVBoxLayout, QWidget

from manypeaks._bench import Spread
from manypeaks_app._theme import current_theme

_HEIGHT = 0.44
"""Of a box, where methods are one apart."""


class BoxPlots(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.spreads: Mapping[str, Spread] = {}
        self._measure = ""
        self._plot = pg.PlotWidget(enableMenu=False)
        self._plot.setMouseEnabled(False, False)
        self._plot.hideButtons()
        self._plot.invertY()
        self._plot.getPlotItem().setContentsMargins(8, 8, 24, 8)
        self._plot.getAxis("bottom").enableAutoSIPrefix(False)
        self._plot.getAxis("left").setStyle(tickLength=0)
        self._caption = QLabel(wordWrap=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._plot, 1)
        layout.addWidget(self._caption)

    def show_spreads(self, spreads: Mapping[str, Spread], measure: str) -> None:
        self.spreads, self._measure = spreads, measure
        self._draw()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._draw()
        super().changeEvent(event)

    def _draw(self) -> None:
        theme, plot = current_theme(), self._plot
        plot.clear()
        plot.setBackground(theme.paper)
        for side in ("left", "bottom"):
            plot.getAxis(side).setPen(theme.muted)
            plot.getAxis(side).setTextPen(theme.ink)
        plot.getAxis("left").setTicks([list(enumerate(self.spreads))])
        widest = max(map(self.fontMetrics().horizontalAdvance, self.spreads), default=0)
        plot.getAxis("left").setWidth(widest + 16)
        plot.setLabel("bottom", self._measure, color=theme.ink)
        for row, spread in enumerate(self.spreads.values()):
            self._draw_box(row, spread, theme.niches[row % len(theme.niches)])
        most = max(
            (max(each.most, each.published or 0) for each in self.spreads.values()), default=1
        )
        plot.setRange(xRange=(0, most or 1), yRange=(-0.6, len(self.spreads) - 0.4), padding=0.03)
        self._caption.setText(
            "Each dot is one repeat. A box spans the middle half of them, its bar is the median, "
            "and a diamond is the published figure. A run that never succeeds counts as its budget."
            if self.spreads
            else "Boxes appear when a method has finished a repeat."
        )

    def _draw_box(self, row: int, spread: Spread, colour: str) -> None:
        theme, plot = current_theme(), self._plot
        pen, fill = pg.mkPen(colour, width=1.5), QColor(colour)
        fill.setAlpha(70)
        ends = [spread.least, spread.lower_quartile, spread.upper_quartile, spread.most]
        plot.plot(ends, [row] * 4, pen=pen, connect="pairs")
        plot.addItem(
            pg.BarGraphItem(
                x0=ends[1:2], x1=ends[2:3], y=[row], height=_HEIGHT, pen=pen, brush=fill
            )
        )
        bar = [row - _HEIGHT / 2, row + _HEIGHT / 2]
        plot.plot([spread.median] * 2, bar, pen=pg.mkPen(colour, width=3))
        count = len(spread.values)  # Dots are fanned out, because equal results are common.
        heights = [row + 0.8 * _HEIGHT * ((index + 0.5) / count - 0.5) for index in range(count)]
        plot.addItem(pg.ScatterPlotItem(spread.values, heights, size=6, pen=None, brush=theme.ink))
        if spread.published is not None:
            place = [spread.published], [row - 0.75 * _HEIGHT]
            plot.addItem(
                pg.ScatterPlotItem(*place, symbol="d", size=15, pen=theme.ink, brush=theme.gold)
            )
