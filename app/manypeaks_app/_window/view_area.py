"""The middle of the window: the views of one run or two, over their timeline."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QWidget

from manypeaks._catalogue import Known
from manypeaks._problems import Problem
from manypeaks_app._model.search import Search
from manypeaks_app._model.workspace import Workspace
from manypeaks_app._results.runs import run_name
from manypeaks_app._results.timeline import Timeline
from manypeaks_app._views.stack import ViewStack
from manypeaks_app._widgets.layouts import column
from manypeaks_app._widgets.text import INK, Note, counted


class Pane(QWidget):
    """The views of one run, under a caption while two are compared."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.views, self.caption = ViewStack(), Note(role=INK)
        self.search: Search | None = None
        self._workspace = workspace
        self._evaluated = -1
        self.caption.setWordWrap(False)
        self.caption.setMargin(4)
        layout = column(self.caption, self.views)
        layout.setSpacing(0)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.views.evaluations_clicked.connect(workspace.seek)

    def set_problem(self, problem: Problem | None, known: Known | None) -> None:
        self.search, self._evaluated = None, -1
        self.views.set_problem(problem, known.points if known else None)

    def set_search(self, search: Search) -> None:
        if search is not self.search:
            self.set_problem(search.problem, search.known)
            self.search = search

    def refresh(self) -> None:
        search, snapshot = self.search, self._workspace.snapshot_of(self.search)
        self.views.set_replay(search.replay if search else None)
        self.views.show_snapshot(snapshot)
        if search and search.latest and search.latest.evaluations != self._evaluated:
            self._evaluated = search.latest.evaluations
            if (evaluated := search.evaluated()) is not None:
                self.views.set_evaluated(*evaluated)
        caption = ""
        if search is not None and self._workspace.rival is not None:
            found = counted(len(snapshot.optima) if snapshot else 0, "optimum", "optima")
            caption = f"{run_name(search)}: {found}"
        self.caption.say(caption)


class ViewArea(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.pane = Pane(workspace)
        self.rival_pane: Pane | None = None
        self.timeline = Timeline(workspace)
        self._panes = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
        self._panes.addWidget(self.pane)
        layout = column(self._panes, self.timeline)
        layout.setSpacing(0)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.pane.views.view_changed.connect(self._match_views)
        workspace.runs_changed.connect(self._arrange)
        workspace.moment_changed.connect(self._refresh)
        workspace.ticked.connect(self.timeline.refresh)
        self.timeline.refresh()

    def shutdown(self) -> None:
        for pane in filter(None, (self.pane, self.rival_pane)):
            pane.views.shutdown()

    def _arrange(self) -> None:
        shown, rival = self._workspace.shown, self._workspace.rival
        if shown is not None:
            self.pane.set_search(shown)
        else:
            self.pane.search = None
        if rival is not None and self.rival_pane is None:
            self.rival_pane = Pane(self._workspace)
            self._panes.addWidget(self.rival_pane)
        if self.rival_pane is not None:
            self.rival_pane.setVisible(rival is not None)
            if rival is None:
                self.rival_pane.set_problem(None, None)
            else:
                self.rival_pane.set_search(rival)
                self._panes.setSizes([self.width() // 2] * 2)
                self._match_views()

    def _match_views(self) -> None:
        if self.rival_pane is not None and self._workspace.rival is not None:
            self.rival_pane.views.show_view(self.pane.views.view_index)

    def _refresh(self) -> None:
        for pane in filter(None, (self.pane, self.rival_pane)):
            pane.refresh()
        if not self._workspace.is_racing:
            self.timeline.refresh()
