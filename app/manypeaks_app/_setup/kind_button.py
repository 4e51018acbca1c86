"""A variable's name, which opens the menu of its kinds."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QMenu, QToolButton

from manypeaks._problems import Kind
from manypeaks_app._widgets.text import shortened, tooltip

_KINDS: dict[Kind, tuple[str, str]] = {
    "real": ("&Ordinary", ""),
    "log": ("&Log: it spans decades", "log"),
    "integer": ("&Integer: whole numbers", "int"),
    "periodic": ("&Periodic: its bounds are one point", "per"),
}
"""In the menu, and beside the name."""


class KindButton(QToolButton):
    """It looks like a label until the pointer is over it."""

    chosen = Signal()

    def __init__(self, name: str, kind: Kind) -> None:
        super().__init__(autoRaise=True, popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self._name, self.kind = name, kind
        self.setAccessibleName(f"The kind of {name}")
        self.setToolTip(tooltip(f"{name}: click to make it logarithmic, an integer or periodic."))
        self.setMenu(QMenu(self))
        self.menu().aboutToShow.connect(self._list_kinds)
        self.show_kind(kind)

    def show_kind(self, kind: Kind) -> None:
        self.kind, tag = kind, _KINDS[kind][1]
        self.setText(shortened(self._name, 12).replace("&", "&&") + f" ({tag})" * bool(tag) + " ")

    def choose(self, kind: Kind) -> None:
        self.show_kind(kind)
        self.chosen.emit()

    def _list_kinds(self) -> None:
        menu = self.menu()
        menu.clear()
        group = QActionGroup(menu)
        for kind, (title, _) in _KINDS.items():
            entry = group.addAction(menu.addAction(title, partial(self.choose, kind)))
            entry.setCheckable(True)
            entry.setChecked(kind == self.kind)
