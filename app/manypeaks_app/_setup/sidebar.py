"""The left side of the window: the problem, and the method folded away beneath it."""

import secrets

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from manypeaks._jobs import Recipe
from manypeaks_app._setup.formula_box import FormulaBox
from manypeaks_app._setup.method_panel import MethodPanel
from manypeaks_app._setup.problem_panel import ProblemPanel
from manypeaks_app._widgets.fields import FieldError
from manypeaks_app._widgets.layouts import MARGIN, STRETCH, Fold, column, holding, unfold_to
from manypeaks_app._widgets.text import WARNING, Note

_TYPING_PAUSE = 120


class Sidebar(QWidget):
    restated = Signal(object)
    """The user has changed the problem, and this recipe states it."""

    def __init__(self, controls: QWidget) -> None:
        super().__init__()
        self.problem, self.method = ProblemPanel(), MethodPanel()
        self.method_fold = Fold("", self.method)
        self.about = Note()
        self.mistake = Note(role=WARNING)
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        parts = column(self.problem, self.method_fold, self.about, STRETCH, margin=MARGIN)
        self._scroll.setWidget(holding(parts))
        self.setLayout(column(self._scroll, column(self.mistake, controls, margin=MARGIN)))
        self.setMinimumWidth(21 * self.fontMetrics().height() - 50)

        self._typing = QTimer(self, singleShot=True, interval=_TYPING_PAUSE)
        self._typing.timeout.connect(self._check)
        self.problem.changed.connect(self._problem_edited)
        self.method.changed.connect(self._typing.start)
        self._name_method()

    def recipe(self) -> Recipe | None:
        """What to run; or None, after leading the user to the mistake."""
        try:
            return self._read()
        except FieldError as error:
            unfold_to(error.field)
            error.field.setFocus()
            self._scroll.ensureWidgetVisible(error.field)
            return None

    def peek(self) -> Recipe | None:
        """The same, without moving the focus."""
        try:
            return self._read()
        except FieldError:
            return None

    def show_recipe(self, recipe: Recipe, *, with_seed: bool, about: str = "") -> None:
        self.problem.show_recipe(recipe)
        self.method.show_recipe(recipe, with_seed=with_seed)
        self.about.say(about)
        self.peek()

    def _read(self) -> Recipe:
        self._typing.stop()
        self._name_method()
        try:
            recipe = self.method.completed(self.problem.recipe(), secrets.randbelow(1_000_000))
        except FieldError as error:
            is_said_in_place = isinstance(error.field, FormulaBox) and error.field.isVisible()
            self.mistake.say("" if is_said_in_place else str(error))
            raise
        self.mistake.say("")
        return recipe

    def _problem_edited(self) -> None:
        self.about.say("")
        self._typing.start()

    def _check(self) -> None:
        if (recipe := self.peek()) is not None:
            self.restated.emit(recipe)

    def _name_method(self) -> None:
        self.method_fold.button.setText(f"Method ({self.method.method.key()}), budget and seed")
