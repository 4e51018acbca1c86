"""What happened, in plain words, tied to the timeline."""

import bisect
from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QSize, Qt
from PySide6.QtGui import QFontMetrics, QGuiApplication, QShowEvent
from PySide6.QtWidgets import QListView, QWidget

from manypeaks._runs import Event
from manypeaks_app._model.workspace import Workspace
from manypeaks_app._results.table_model import Index, Role
from manypeaks_app._widgets.layouts import column
from manypeaks_app._widgets.text import Note, tooltip

_TOP = QModelIndex()


class _EventModel(QAbstractListModel):
    def __init__(self) -> None:
        super().__init__()
        self.events: tuple[Event, ...] = ()
        self.past = 0
        """How many of them have happened at the moment shown."""

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.events)

    def data(self, index: Index, role: int = 0) -> Any:
        event = self.events[index.row()]
        if role == Role.DisplayRole:
            return f"{event.evaluations:,}:  {event.text}"
        if role == Role.SizeHintRole:  # One height for all keeps a long list quick.
            return QSize(100, 2 * QFontMetrics(QGuiApplication.font()).lineSpacing() + 6)
        if role == Role.ToolTipRole:
            return tooltip(f"Generation {event.generation:,}: {event.text}")
        if role == Role.ForegroundRole and index.row() >= self.past:
            return QGuiApplication.palette().placeholderText()
        return None


class EventList(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._model = _EventModel()
        self._source: tuple[object, int] = (None, 0)
        self.view = QListView(uniformItemSizes=True)
        self.view.setAccessibleName("Events")
        self.view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.view.setWordWrap(True)
        self.view.setAlternatingRowColors(True)
        self.view.setModel(self._model)
        self.view.clicked.connect(self._seek)
        self.view.activated.connect(self._seek)
        advice = Note("Each event with its count of evaluations. Click one to go back to it.")
        self.setLayout(column(advice, self.view))

    def refresh(self) -> None:
        if not self.isVisible():
            return
        model, shown, moment = self._model, self._workspace.shown, self._workspace.moment
        replay = shown.replay if shown else None
        source = replay, 0 if replay is None else replay.events_added
        if source != self._source:
            model.beginResetModel()
            self._source, model.events = source, () if replay is None else replay.events()
            model.endResetModel()
        before, model.past = model.past, len(model.events)
        if moment is not None:
            model.past = bisect.bisect_right(model.events, moment, key=lambda e: e.evaluations)
        if model.past != before or moment is None:
            self.view.scrollTo(model.index(max(model.past - 1, 0)))
        self.view.viewport().update()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def _seek(self, index: QModelIndex) -> None:
        self._workspace.seek(self._model.events[index.row()].evaluations)
