"""A row of bounds for each variable."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QWidget

from manypeaks._problems import Bound, Box
from manypeaks_app._widgets.fields import NumberField, blaming, number_text
from manypeaks_app._widgets.text import INK, MUTED, plain_label, shortened, tooltip

_DEFAULT = ("-5", "5")
_ROWS_IN_SIGHT = 9.5
_MANY = 4
"""From this many variables, one more row sets them all."""


class BoundFields(NamedTuple):
    low: NumberField
    high: NumberField


class BoundsEditor(QScrollArea):
    """Bounds are remembered by name, so they outlive the edits that remove a variable."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.rows: dict[str, BoundFields] = {}
        self.every: BoundFields | None = None
        self._remembered: dict[str, tuple[str, str]] = {}
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setWidgetResizable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFixedHeight(0)

    def set_names(self, names: Sequence[str]) -> None:
        if list(names) != list(self.rows):
            self._remembered |= {
                name: (row.low.text(), row.high.text()) for name, row in self.rows.items()
            }
            self._build(names)

    def set_bounds(self, bounds: Iterable[Bound]) -> None:
        texts = {name: (number_text(low), number_text(high)) for name, low, high in bounds}
        self._remembered |= texts
        self._build(list(texts))

    def bounds(self) -> tuple[Bound, ...]:
        bounds: list[Bound] = []
        for name, row in self.rows.items():
            with blaming(row.low):
                bounds += Box([(name, row.low.required(), row.high.required())]).bounds
        return tuple(bounds)

    def _build(self, names: Sequence[str]) -> None:
        sheet = QWidget()
        grid = QGridLayout(sheet)
        grid.setContentsMargins(0, 0, 2, 0)
        grid.setSpacing(4)
        self.rows, self.every = {}, None
        if len(names) >= _MANY:
            self.every = self._add_row(grid, "all", ("", ""))
            for field in self.every:
                field.setPlaceholderText("set all")
                field.textEdited.connect(self._spread)
        texts = _DEFAULT
        for name in names:
            texts = self._remembered.get(name, texts)  # A new variable follows its neighbour.
            self.rows[name] = self._add_row(grid, name, texts)
        self.setWidget(sheet)
        lines = max(1, len(names) + (self.every is not None))
        self.setFixedHeight(round(sheet.sizeHint().height() * min(1, _ROWS_IN_SIGHT / lines)))

    def _add_row(self, grid: QGridLayout, name: str, texts: tuple[str, str]) -> BoundFields:
        line = grid.count() // 4
        label = plain_label(shortened(name, 12), INK if any(texts) else MUTED)
        label.setToolTip(tooltip(name))
        label.setMinimumWidth(max(20, label.sizeHint().width()))
        row = BoundFields(
            *(NumberField(f"The {side} bound of {name}") for side in ("lower", "upper"))
        )
        for field, text in zip(row, texts, strict=True):
            field.setMinimumWidth(40)
            field.setText(text)
            field.setCursorPosition(0)
            field.textEdited.connect(self.changed)
        for place, widget in enumerate((label, row.low, plain_label("to", MUTED), row.high)):
            grid.addWidget(widget, line, place)
        return row

    def _spread(self, text: str) -> None:
        assert self.every is not None
        side = 0 if self.sender() is self.every.low else 1
        for row in self.rows.values():
            row[side].setText(text)
        self.changed.emit()
