"""pyqtgraph's axis, labelled in users' units while the chart stays in its own."""

import html
from functools import cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QFont, QFontMetricsF

from manypeaks._scenes import Axis, Tick, number_texts, rounded
from manypeaks_app._theme import Theme
from manypeaks_app._views.lettering import shortened

_FEWEST_DECADES = 3


@cache
def _tick_chooser() -> pg.AxisItem:
    return pg.AxisItem("bottom")


def ticks_of(axis: Axis, start: float = 0.0, end: float = 1.0, most: int = 7) -> list[Tick]:
    """At most so many ticks between two positions on an axis."""
    if axis.panels:
        return [
            (low + position * (high - low), text)
            for low, high, panel in axis.panels
            for position, text in ticks_of(panel, most=round(1.8 * most * (high - low)))
        ]
    most, scale = max(most, 3), axis.scale
    if axis.fixed is not None:
        inside = [tick for tick in axis.fixed if start <= tick[0] <= end]
        return inside[:: -(-len(inside) // most) or 1]
    low, high = scale.value(np.array([start, end])).tolist()
    if scale.knee is not None:
        values = scale.powers_of_ten(start, end, most) if axis.by_decades else np.empty(0)
        if len(values) < _FEWEST_DECADES:
            values = scale.round_values(max(start, 0.0), min(end, 1.0), most - 1)
        values = np.unique(np.rint(values)) if axis.whole else values
    elif high - low > 1e-290:
        step = _step(low, high, most)
        step = max(step, 1.0) if axis.whole else step
        multiples = np.arange(np.ceil(low / step - 1e-6), high / step + 1e-6)
        values = np.array([rounded(each * step, step * 1e-3) for each in multiples])
    else:
        return []
    texts = number_texts(values)
    if axis.whole and scale.knee is None:
        texts = tuple(f"{value + 0.0:,.0f}".replace("-", "−") for value in values)
    ticks = zip(scale.position(values).tolist(), texts, strict=True)
    return [tick for tick in ticks if start - 1e-9 <= tick[0] <= end + 1e-9]


def _step(low: float, high: float, most: int) -> float:
    """The finest of pyqtgraph's round spacings that gives few enough ticks."""
    steps = [_tick_chooser().tickSpacing(low, high, size)[0][0] for size in (50, 300, 1000, 3000)]
    return float(min((step for step in steps if (high - low) / step < most), default=max(steps)))


class ChartAxis(pg.AxisItem):
    def __init__(self, side: str, view: pg.ViewBox) -> None:
        super().__init__(side, linkView=view, maxTickLength=4)
        self.enableAutoSIPrefix(False)
        self.setStyle(hideOverlappingLabels=60, autoExpandTextSpace=False, tickAlpha=255)
        self.positions: tuple[float, ...] = ()
        self._thickness = 0.0
        self._state: object = None

    def show_axis(
        self, axis: Axis, span: tuple[float, float], pixels: float, font: QFont, theme: Theme
    ) -> float:
        """Take on an axis of so many pixels, and return the room that its text needs."""
        state = (axis, span, pixels, QFont(font), theme)
        if state == self._state:
            return self._thickness
        self._state, metrics = state, QFontMetricsF(font)
        line, upright = metrics.height(), self.orientation == "left"
        ticks = ticks_of(axis, *span, int(pixels / (line * (2 if axis.fixed else 3))))
        ticks = [(position, shortened(text, font, 9 * line)) for position, text in ticks]
        widest = max((metrics.horizontalAdvance(text) for _, text in ticks), default=0.0)
        if not upright and widest * len(ticks) > 0.8 * pixels:
            ticks = ticks[:: int(widest * len(ticks) / (0.8 * pixels)) + 1]
        self.setTicks([ticks])
        self.positions = tuple(position for position, _ in ticks)
        self.setTickFont(font)
        self.setPen(theme.muted)
        self.setTextPen(theme.muted)
        self.label.setFont(font)
        self.setLabel(html.escape(shortened(axis.title, font)) or None, color=theme.ink)
        text = 12 * np.ceil(max(widest, 1.5 * line) / 12) if upright else line
        self._thickness = float(text + 10 + (line if axis.title else 0))
        (self.setWidth if upright else self.setHeight)(self._thickness)
        return self._thickness
