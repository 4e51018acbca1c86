"""Everything that leaves the window: tables, saved runs, figures and code."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QGuiApplication
from PySide6.QtWidgets import QWidget

from manypeaks import InputError
from manypeaks._files import table_text, write_table
from manypeaks._jobs import SHELLS, USUAL_SHELL, Recipe, as_command, as_python
from manypeaks_app._model.background import BackgroundTasks
from manypeaks_app._model.preferences import Preferences
from manypeaks_app._model.search import trouble_from
from manypeaks_app._model.workspace import Workspace
from manypeaks_app._results.panel import ResultsPanel
from manypeaks_app._setup.sidebar import Sidebar
from manypeaks_app._views.stack import ViewStack
from manypeaks_app._widgets.dialogs import complain, file_to_write
from manypeaks_app._widgets.text import counted
from manypeaks_app._window.commands import command

_CSV = {".csv": "CSV table"}
_FIGURES = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF drawing"}


class Exports(QObject):
    announced = Signal(str)

    def __init__(
        self,
        window: QWidget,
        workspace: Workspace,
        sidebar: Sidebar,
        views: ViewStack,
        results: ResultsPanel,
        preferences: Preferences,
    ) -> None:
        super().__init__(window)
        self._window, self._workspace, self._sidebar = window, workspace, sidebar
        self._views, self._results, self._preferences = views, results, preferences
        self.background = BackgroundTasks(self)
        self.save = command(window, "&Save run…", self._save_run, "Ctrl+S")
        self.optima = command(window, "&Export optima…", self._export_optima, "Ctrl+E")
        self.optima.setIconText("Export…")
        self.selection = command(window, "Export se&lection…", self._export_rows, "Ctrl+Shift+E")
        self.evaluations = command(window, "Export all e&valuations…", self._export_evaluations)
        self.figure = command(window, "Save &figure…", self._save_figure, "Ctrl+Shift+F")
        self.animation = command(window, "Save replay as &GIF…", self._save_animation)
        self.rows = command(window, "Copy &rows", self._copy_rows, "Ctrl+C")
        self.picture = command(window, "Copy &figure", self._copy_figure)
        self.python = command(window, "Copy as &Python", lambda: self._copy_code(as_python))
        self.shells = {
            shell: command(
                window, f"for {title}", partial(self._copy_code, partial(as_command, shell=shell))
            )
            for shell, title in sorted(SHELLS.items(), key=lambda each: each[0] != USUAL_SHELL)
        }
        self.marked = QAction("&Byte-order mark, for Excel", window, checkable=True)
        self.marked.setChecked(preferences.get("byte_order_mark", False))
        self.marked.toggled.connect(lambda chosen: preferences.update(byte_order_mark=chosen))
        self.commas = QAction("Semicolons and &decimal commas", window, checkable=True)
        self.commas.setChecked(preferences.get("decimal_commas", False))
        self.commas.toggled.connect(lambda chosen: preferences.update(decimal_commas=chosen))
        for signal in (workspace.moment_changed, results.table.selection_changed):
            signal.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        shown = self._workspace.shown
        for action in (self.save, self.evaluations):
            action.setEnabled(shown is not None and shown.record is not None)
        self.animation.setEnabled(shown is not None and bool(shown.replay))
        for action in (self.optima, self.rows):
            action.setEnabled(shown is not None and shown.latest is not None)
        self.selection.setEnabled(self._results.table.view.selectionModel().hasSelection())

    def _ask_for_file(self, title: str, name: str, kinds: dict[str, str]) -> Path | None:
        folder = Path(self._preferences.get("folder", str(Path.cwd())))
        path = file_to_write(self._window, title, folder / name, kinds)
        if path is not None:
            self._preferences.update(folder=str(path.parent))
        return path

    def _encoding(self) -> str:
        """Without the mark, Excel takes UTF-8 for the system's code page, and garbles θ."""
        return "utf-8-sig" if self.marked.isChecked() else "utf-8"

    def _refuse(self, error: BaseException) -> None:
        complain(self._window, "It could not be written", *trouble_from(error))

    def _write(self, work: Callable[[], None], news: str) -> None:
        self.background.send(work, lambda _: self.announced.emit(news), self._refuse)

    def _save_run(self) -> None:
        search = self._workspace.shown
        if search is None or (record := search.record) is None:
            return
        name = search.path.stem if search.path else "run"
        if path := self._ask_for_file("Save the run", name, {".peaks": "Manypeaks run"}):
            seconds = search.unsaved_seconds

            def saved(_: None) -> None:
                search.path, search.unsaved_seconds = path, search.unsaved_seconds - seconds
                self._preferences.add_recent_file(path)
                self.announced.emit(f"Saved the run to {path}")

            self.background.send(lambda: record.save(path), saved, self._refuse)

    def _export_optima(self) -> None:
        self._results.refresh()
        self._export(list(range(len(self._results.table.model.optima))))

    def _export_rows(self) -> None:
        self._export(self._results.table.selected_rows().tolist())

    def _export(self, rows: list[int]) -> None:
        model = self._results.table.model
        optima, names, integers = model.optima.take(rows), model.names, model.integers
        delimiter, decimal = (";", ",") if self.commas.isChecked() else (",", ".")
        ranks, encoding = [row + 1 for row in rows], self._encoding()
        if path := self._ask_for_file("Export the optima", "optima", _CSV):
            self._write(
                lambda: write_table(
                    path,
                    optima,
                    names,
                    delimiter=delimiter,
                    decimal=decimal,
                    ranks=ranks,
                    integers=integers,
                    encoding=encoding,
                ),
                f"Exported {counted(len(rows), 'optimum', 'optima')} to {path}",
            )

    def _export_evaluations(self) -> None:
        record = self._workspace.shown.record if self._workspace.shown else None
        if record and (path := self._ask_for_file("Export all evaluations", "evaluations", _CSV)):
            self._write(
                partial(record.export_evaluations, path, self._encoding()),
                f"Exported them to {path}",
            )

    def _save_figure(self) -> None:
        kinds = {suffix: _FIGURES[suffix] for suffix in self._views.figure_formats()}
        if path := self._ask_for_file("Save the figure", "figure", kinds):
            try:
                self._views.save_figure(path)
            except InputError as error:
                self._refuse(error)
            else:
                self.announced.emit(f"Saved the figure to {path}")

    def _save_animation(self) -> None:
        if path := self._ask_for_file("Save the replay", "replay", {".gif": "Animated GIF"}):
            try:
                export = self._views.save_animation(path)
            except InputError as error:
                self._refuse(error)
            else:
                export.saved.connect(lambda _: self.announced.emit(f"Saved the replay to {path}"))
                export.failed.connect(lambda why: self._refuse(InputError(why)))

    def _copy_rows(self) -> None:
        """The selection, or else every row listed, with tabs as spreadsheets like them."""
        model = self._results.table.model
        rows = self._results.table.selected_rows().tolist() or model.rows.tolist()
        text = table_text(
            model.optima.take(rows),
            model.names,
            delimiter="\t",
            decimal="," if self.commas.isChecked() else ".",
            ranks=[row + 1 for row in rows],
            integers=model.integers,
        )
        QGuiApplication.clipboard().setText(text)
        self.announced.emit(f"Copied {counted(len(rows), 'row')}")

    def _copy_figure(self) -> None:
        QGuiApplication.clipboard().setImage(self._views.figure_image())
        self.announced.emit("Copied the figure")

    def _copy_code(self, write: Callable[[Recipe], str]) -> None:
        shown = self._workspace.shown
        if (recipe := shown.recipe if shown else self._sidebar.recipe()) is None:
            return
        try:
            QGuiApplication.clipboard().setText(write(recipe))
        except InputError as error:
            self._refuse(error)
        else:
            caveat = ", up to where it was first continued" if shown and shown.was_extended else ""
            self.announced.emit(f"Copied. It repeats this run{caveat}")
