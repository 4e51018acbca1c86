"""The status bar: progress, time left, and evaluations that failed."""

import math

from PySide6.QtWidgets import QProgressBar, QPushButton, QStatusBar

from manypeaks_app._model.search import Search
from manypeaks_app._model.workspace import Workspace
from manypeaks_app._results.runs import run_name
from manypeaks_app._widgets.dialogs import complain
from manypeaks_app._widgets.layouts import GAP
from manypeaks_app._widgets.text import Note, counted, duration

_STEPS = 200
_NEWS_MILLISECONDS = 6000


class Status(QStatusBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.text = Note()
        self.text.setWordWrap(False)
        self.text.setIndent(GAP)
        self.text.setMargin(2)
        self.failures = QPushButton(flat=True)
        self.failures.setToolTip("Show the latest failure")
        self.progress = QProgressBar(maximum=_STEPS, textVisible=False)
        self.progress.setFixedSize(160, 12)
        self.progress.setToolTip("The share of the budget that is spent")
        self.addWidget(self.text, 1)
        self.addPermanentWidget(self.failures)
        self.addPermanentWidget(self.progress)
        self.failures.clicked.connect(self._show_failure)
        for signal in (workspace.ticked, workspace.state_changed, workspace.runs_changed):
            signal.connect(self._refresh)
        workspace.state_changed.connect(self.clearMessage)
        self._refresh()

    def announce(self, news: str) -> None:
        self.showMessage(news, _NEWS_MILLISECONDS)

    def _search(self) -> Search | None:
        return self._workspace.running or self._workspace.shown

    def _refresh(self) -> None:
        search = self._search()
        self.text.setText(_describe(search) if search else "Ready")
        if not self.currentMessage():
            self.text.show()
        self.progress.setVisible(self._workspace.running is not None)
        latest = search.latest if search else None
        self.progress.setValue(_STEPS * latest.evaluations // latest.budget if latest else 0)
        failures = search.record.failures if search and search.record else 0
        self.failures.setVisible(failures > 0)
        self.failures.setText(f"{counted(failures, 'evaluation')} failed…")

    def _show_failure(self) -> None:
        if (search := self._search()) and search.record:
            complain(self.window(), "The latest failure", search.record.latest_failure)


def _describe(search: Search) -> str:
    parts, latest = [run_name(search)], search.latest
    if search.active:
        moving = "running" if latest else "starting"
        parts.append("stopping" if search.stopping else "paused" if search.paused else moving)
    if latest is not None:
        limit = f" of at most {latest.budget:,}" if search.active else ""
        parts.append(counted(latest.evaluations, "evaluation") + limit)
        if not math.isnan(latest.best):
            name = "least gradient" if search.recipe.goal == "stationary" else "best value"
            parts.append(f"{name} {latest.best:.6g}")
    if search.active and search.problem.costly and (seconds := search.seconds_left()):
        certainty = "at most" if search.recipe.plan.budget is None else "about"
        parts.append(f"{certainty} {duration(seconds)} left")
    return "  ·  ".join(parts)
