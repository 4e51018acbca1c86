"""Works the window by clicks and keys."""

import csv

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

from manypeaks_app._window.main import MainWindow

PATIENCE = 120_000
HIMMELBLAU = "(x^2+y-11)^2 + (x+y^2-7)^2"
UNPROVABLE = f"3 - zeta(2 + ({HIMMELBLAU})/1e3)"
"""zeta has no enclosure, so no proof ends the run."""


class User:
    def __init__(self, qtbot, home):
        self.qtbot = qtbot
        self.window = MainWindow(home)
        self.workspace, self.sidebar = self.window.workspace, self.window.sidebar
        self.table = self.window.results.table
        self.window.resize(1280, 720)
        self.window.show()
        qtbot.waitExposed(self.window)
        self.window.controls.speed.choose("flat-out")

    def leave(self):
        for box in self.window.findChildren(QMessageBox):
            box.close()
        for search in self.workspace.runs:
            search.stop()
            search.unsaved_seconds = -1e9
        self.window.close()
        self.window.deleteLater()

    def wait(self, condition):
        self.qtbot.waitUntil(condition, timeout=PATIENCE)

    def press(self, keys):
        self.window.activateWindow()
        self.wait(self.window.isActiveWindow)
        QTest.keySequence(self.window, QKeySequence(keys))

    def click(self, widget):
        QTest.mouseClick(widget, Qt.MouseButton.LeftButton)

    def type(self, field, text):
        field.selectAll()
        QTest.keyClick(field, Qt.Key.Key_Delete)
        QTest.keyClicks(field, text)

    def type_formula(self, text):
        self.type(self.sidebar.problem.formula.box.editor, text)
        self.sidebar.peek()

    def set_bounds(self, low, high):
        for row in self.sidebar.problem.bounds.rows.values():
            self.type(row.low, low)
            self.type(row.high, high)

    def choose_method(self, name, budget=""):
        if not self.sidebar.method.fold.is_open():
            self.click(self.sidebar.method.fold.button)
        self.sidebar.method.method.choose(name)
        self.type(self.sidebar.method.budget, budget)
        self.type(self.sidebar.method.seed, "1")
        self.wait(lambda: self.sidebar.method.form is not None)

    def run(self):
        self.click(self.window.controls.run_button)
        return self.finish()

    def finish(self):
        self.wait(lambda: self.workspace.running is None)
        return self.workspace.shown

    def quick_run(self, formula=HIMMELBLAU, method="auto", budget="3000"):
        self.type_formula(formula)
        self.set_bounds("-6", "6")
        self.choose_method(method, budget)
        return self.run()

    def answer_next(self, answer):
        """Press this button of the next question, or give this path to the next file dialog."""
        seen = []

        def look():
            dialog = QApplication.activeModalWidget()
            if isinstance(dialog, QFileDialog):
                dialog.findChild(QLineEdit, "fileNameEdit").setText(str(answer))
                dialog.accept()
            elif isinstance(dialog, QMessageBox):
                seen.append(dialog.text())
                next(each for each in dialog.buttons() if each.text() == answer).click()
            else:
                QTimer.singleShot(10, self.window, look)

        QTimer.singleShot(0, self.window, look)
        return seen

    def write(self, keys, path):
        self.answer_next(path)
        self.press(keys)
        self.wait(lambda: not self.window.exports.background.busy())

    def open(self, path):
        self.answer_next(path)
        self.press("Ctrl+O")
        self.wait(lambda: not self.window.run_controller.background.busy())

    def complaint(self):
        """The text of the message that appears, which is then dismissed."""
        self.wait(lambda: isinstance(QApplication.activeModalWidget(), QMessageBox))
        box = QApplication.activeModalWidget()
        text = box.text()
        box.close()
        return text


def read_rows(path, delimiter=","):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))
