"""Declare what a menu item or button does."""

import sys
from collections.abc import Callable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QPushButton, QWidget

from manypeaks_app._widgets.text import key_names


def command(parent: QWidget, text: str, slot: Callable[[], object], *keys: str) -> QAction:
    """A second shortcut is for Macs, whose F keys need fn. There it is the one shown."""
    action = QAction(text, parent)
    action.setShortcuts(
        [QKeySequence(each) for each in keys[:: -1 if sys.platform == "darwin" else 1]]
    )
    action.triggered.connect(lambda: slot())
    return action


def button_for(action: QAction) -> QPushButton:
    """A push button that follows the action's text, icon and state."""
    button = QPushButton()

    def follow() -> None:
        keys = key_names(action.shortcut())
        button.setText(action.iconText())
        button.setIcon(action.icon())
        button.setEnabled(action.isEnabled())
        button.setToolTip(f"{action.toolTip()} ({keys})" if keys else action.toolTip())

    action.changed.connect(follow)
    button.clicked.connect(action.trigger)
    follow()
    return button
