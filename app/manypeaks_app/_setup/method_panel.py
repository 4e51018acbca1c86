"""The method, its settings, the budget and the seed."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from manypeaks._jobs import Recipe
from manypeaks._methods import METHODS, Method, describe_settings, load_method
from manypeaks._runs import checked_budget, read_settings
from manypeaks_app._model.background import BackgroundTasks
from manypeaks_app._setup.settings_form import SettingsForm
from manypeaks_app._widgets.fields import Choice, NumberField, blaming
from manypeaks_app._widgets.layouts import Fold, column, form, holding
from manypeaks_app._widgets.text import Note, tooltip


class MethodPanel(QWidget):
    """A method's module is slow to import, so its form and explanation arrive a moment later."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.method = Choice(
            "Method", ((name, f"{name}: {each.title}") for name, each in METHODS.items())
        )
        self.method.setMaxVisibleItems(len(METHODS))
        self.budget = NumberField("The budget", "automatic")
        self.budget.setToolTip(tooltip("The most evaluations of the function."))
        self.seed = NumberField("The seed", "new each run")
        self.seed.setToolTip(tooltip("The same seed gives the same run."))
        self.explanation = Note()
        self.form: SettingsForm | None = None
        self._kind: type[Method[Any]] | None = None
        self._options: dict[str, Mapping[str, object]] = {}
        self._clean_up = True
        self._background = BackgroundTasks(self)
        self._form_place = column()
        self.settings_fold = Fold("Settings of this method", holding(self._form_place))
        numbers = form(("Budget", self.budget), ("Seed", self.seed))
        self.setLayout(column(self.method, numbers, self.settings_fold, self.explanation))
        self.method.currentIndexChanged.connect(self._method_chosen)
        self.budget.textEdited.connect(self.changed)
        self.seed.textEdited.connect(self.changed)

    def completed(self, recipe: Recipe, free_seed: int) -> Recipe:
        """The recipe with this panel's choices. `free_seed` serves if the user names none."""
        name = self.method.key()
        if self.form is not None and self._kind is not None:
            self._options[name] = self.form.options()
            with blaming(self.form):
                read_settings(self._kind.settings_type, self._options[name])
        with blaming(self.budget):
            budget = self.budget.whole(1)
            plan = dataclasses.replace(
                recipe.plan,
                method=name,
                options=self._options.get(name, {}),
                budget=None if budget is None else checked_budget(budget),
                clean_up=self._clean_up,
            )
        seed = self.seed.whole(0)
        return dataclasses.replace(recipe, plan=plan, seed=free_seed if seed is None else seed)

    def show_recipe(self, recipe: Recipe, *, with_seed: bool) -> None:
        with QSignalBlocker(self.method):
            self.method.choose(recipe.plan.method)
        self._options[recipe.plan.method] = recipe.plan.options
        self._clean_up = recipe.plan.clean_up
        self.budget.show_number(recipe.plan.budget)
        self.seed.show_number(recipe.seed if with_seed else None)
        self._load()

    def shutdown(self) -> None:
        self._background.forget()
        self._background.shutdown()

    def showEvent(self, event: QShowEvent) -> None:
        if self.form is None:
            self._load()

    def _method_chosen(self) -> None:
        self._clean_up = True
        self._load()
        self.changed.emit()

    def _load(self) -> None:
        if self.form is not None:
            self.form.hide()
            self.form.deleteLater()
        self.form = self._kind = None
        self._background.forget()
        if self.isVisible():
            self.explanation.say("Loading the method…")
            name = self.method.key()
            self._background.send(lambda: load_method(name), self._show_method, self._show_failure)

    def _show_method(self, kind: type[Method[Any]]) -> None:
        settings = describe_settings(kind.settings_type)
        self._kind = kind
        self.form = SettingsForm(settings, self._options.get(self.method.key(), {}))
        self.form.changed.connect(self.changed)
        self._form_place.addWidget(self.form)
        self.settings_fold.setVisible(bool(settings))
        self.explanation.say(" ".join(kind.explanation.split()))
        self.changed.emit()

    def _show_failure(self, error: BaseException) -> None:
        self.explanation.say(f"This method cannot be loaded: {error}")
