"""A row of bounds for each variable."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QWidget

from manypeaks._formula import parse_bound
from manypeaks._problems import Bound, Box, Kind
from manypeaks_app._setup.kind_button import KindButton
from manypeaks_app._widgets.fields import NumberField, blaming, number_text
from manypeaks_app._widgets.text import MUTED, plain_label

Texts = tuple[str, str, Kind]

_DEFAULT: Texts = ("-5", "5", "real")
_UNBOUNDED: Texts = ("-inf", "inf", "real")
_ROWS_IN_SIGHT = 9.5
_MANY = 4
"""From this many variables, one more row sets them all."""


class BoundFields(NamedTuple):
    low: NumberField
    high: NumberField
    kind: KindButton


class BoundsEditor(QScrollArea):
    """Bounds are remembered by name, so they outlive the edits that remove a variable."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.rows: dict[str, BoundFields] = {}
        self.every: BoundFields | None = None
        self._remembered: dict[str, Texts] = {}
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setWidgetResizable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFixedHeight(0)

    def set_names(self, names: Sequence[str], *, unbounded: bool = False) -> None:
        """`unbounded` is how new ones start."""
        if list(names) != list(self.rows):
            self._remembered |= {
                name: (row.low.text(), row.high.text(), row.kind.kind)
                for name, row in self.rows.items()
            }
            self._build(names, _UNBOUNDED if unbounded else _DEFAULT)

    def set_box(self, box: Box) -> None:
        texts = {
            name: (number_text(low), number_text(high), kind)
            for (name, low, high), kind in zip(box.bounds, box.kinds, strict=True)
        }
        self._remembered |= texts
        self._build(list(texts), _DEFAULT)

    def box(self) -> Box:
        bounds: list[Bound] = []
        for name, row in self.rows.items():
            with blaming(row.low):
                bound = name, row.low.required(), row.high.required()
                bounds += Box([bound], [row.kind.kind]).bounds
        return Box(bounds, [row.kind.kind for row in self.rows.values()])

    def _build(self, names: Sequence[str], usual: Texts) -> None:
        sheet = QWidget()
        grid = QGridLayout(sheet)
        grid.setContentsMargins(0, 0, 2, 0)
        grid.setSpacing(4)
        self.rows, self.every = {}, None
        if len(names) >= _MANY:
            self.every = self._add_row(grid, "all", ("", "", "real"))
            self.every.kind.chosen.connect(self._spread_kind)
            for field in self.every[:2]:
                field.setPlaceholderText("set all")
                field.textEdited.connect(self._spread)
        texts = usual
        for name in names:
            # A new variable follows its neighbour.
            texts = self._remembered.get(
                name, texts if texts[2] == "real" and usual is _DEFAULT else usual
            )
            self.rows[name] = self._add_row(grid, name, texts)
        self.setWidget(sheet)
        lines = max(1, len(names) + (self.every is not None))
        self.setFixedHeight(round(sheet.sizeHint().height() * min(1, _ROWS_IN_SIGHT / lines)))

    def _add_row(self, grid: QGridLayout, name: str, texts: Texts) -> BoundFields:
        line = grid.count() // 4
        low, high = (
            NumberField(f"The {side} bound of {name}", parse=parse_bound)
            for side in ("lower", "upper")
        )
        row = BoundFields(low, high, KindButton(name, texts[2]))
        row.kind.chosen.connect(self.changed)
        for field, text in zip(row[:2], texts[:2], strict=True):
            field.setMinimumWidth(40)
            field.setText(text)
            field.setCursorPosition(0)
            field.textEdited.connect(self.changed)
        for place, widget in enumerate((row.kind, row.low, plain_label("to", MUTED), row.high)):
            grid.addWidget(widget, line, place)
        return row

    def _spread(self, text: str) -> None:
        assert self.every is not None
        side = 0 if self.sender() is self.every.low else 1
        for row in self.rows.values():
            (row.low, row.high)[side].setText(text)
        self.changed.emit()

    def _spread_kind(self) -> None:
        assert self.every is not None
        for row in self.rows.values():
            row.kind.show_kind(self.every.kind.kind)
        self.changed.emit()
