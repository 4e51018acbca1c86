"""A slider for each constant of the formula."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QGridLayout, QSlider, QWidget

from manypeaks._formula import Constant
from manypeaks_app._widgets.text import MUTED, plain_label, shortened, tooltip

_STEPS = 200
_MOST = 6


class _Slider(QSlider):
    def __init__(self, name: str) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setMaximum(_STEPS)
        self.setPageStep(_STEPS // 20)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setToolTip(tooltip("The optima follow. For another range, type another value."))
        self.ends = 0.0, 0.0
        self.labels = (
            plain_label(shortened(name, 8)),
            plain_label(role=MUTED),
            plain_label(role=MUTED),
        )

    def number(self) -> float:
        low, high = self.ends
        return float(f"{low + (high - low) * self.value() / _STEPS:.10g}")

    def show_constant(self, constant: Constant) -> None:
        """The range changes only for a value that was typed."""
        if constant.value == self.number() and self.ends[0] < self.ends[1]:
            return
        low, high = self.ends = constant.natural_range()
        for label, end in zip(self.labels[1:], self.ends, strict=True):
            label.setText(f"{end:g}")
        with QSignalBlocker(self):
            self.setValue(round((constant.value - low) / (high - low) * _STEPS))

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


class Sliders(QWidget):
    asked = Signal(object, str)
    """A constant, and the text that is to take its place."""
    moved = Signal()
    """The text has been changed."""

    def __init__(self) -> None:
        super().__init__()
        self.each: dict[str, _Slider] = {}
        self._constants: dict[str, Constant] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setColumnStretch(2, 1)
        self.hide()

    def show_constants(self, constants: Sequence[Constant]) -> None:
        self._constants = {each.name: each for each in constants[:_MOST]}
        if list(self._constants) != list(self.each):
            for slider in self.each.values():
                for part in (slider, *slider.labels):
                    part.hide()
                    part.deleteLater()
            self.each = {name: _Slider(name) for name in self._constants}
            for line, (name, slider) in enumerate(self.each.items()):
                title, low, high = slider.labels
                for place, widget in enumerate((title, low, slider, high)):
                    self._grid.addWidget(widget, line, place)
                slider.valueChanged.connect(partial(self._move, name))
        for name, constant in self._constants.items():
            self.each[name].show_constant(constant)
        self.setVisible(bool(self.each))

    def _move(self, name: str, _position: int) -> None:
        self.asked.emit(self._constants[name], f"{self.each[name].number():.10g}")
        self.moved.emit()
