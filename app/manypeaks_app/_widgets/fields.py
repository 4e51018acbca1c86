"""Fields that hold one number or one choice."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import cast

from PySide6.QtCore import Qt
from PySide6.QtGui import QPaintEvent, QStandardItem, QStandardItemModel, QWheelEvent
from PySide6.QtWidgets import (
    QComboBox,
    QLineEdit,
    QStyle,
    QStyleOptionComboBox,
    QStylePainter,
    QWidget,
)

from manypeaks import InputError
from manypeaks._formula import parse_number

_MULTIPLES_OF_PI = {math.pi: "pi", -math.pi: "-pi", math.tau: "2*pi", -math.tau: "-2*pi"}


class FieldError(InputError):
    """A mistake, with the control in which to mend it."""

    def __init__(self, message: str, field: QWidget) -> None:
        super().__init__(message)
        self.field = field


@contextmanager
def blaming(field: QWidget) -> Iterator[None]:
    """Attribute bad input to this control, unless it is attributed already."""
    try:
        yield
    except FieldError:
        raise
    except InputError as error:
        raise FieldError(str(error), field) from error


def number_text(number: float | None) -> str:
    """The shortest text that reads back as the same number."""
    if number is None:
        return ""
    return _MULTIPLES_OF_PI.get(number) or repr(number).removesuffix(".0")


class NumberField(QLineEdit):
    """Takes 1e-5, 2*pi and 0,5. `name` starts the sentence that reports a mistake."""

    def __init__(
        self, name: str, placeholder: str = "", parse: Callable[[str], float] = parse_number
    ) -> None:
        super().__init__()
        self._name, self._parse = name, parse
        self.setAccessibleName(name)
        self.setPlaceholderText(placeholder)

    def show_number(self, number: float | None) -> None:
        self.setText(number_text(number))
        self.setCursorPosition(0)

    def number(self) -> float | None:
        """None if the field is empty."""
        if not self.text().strip():
            return None
        try:
            return self._parse(self.text())
        except InputError as error:
            raise FieldError(f"{self._name}: {error}", self) from error

    def required(self) -> float:
        number = self.number()
        if number is None:
            raise FieldError(f"{self._name} is missing.", self)
        return number

    def whole(self, least: int) -> int | None:
        text = self.text().strip()
        number = int(text) if text.isdecimal() and len(text) < 100 else self.number()
        if number is not None and not (number >= least and number % 1 == 0):
            raise FieldError(f"{self._name} must be a whole number, {least} or more.", self)
        return None if number is None else int(number)


class Choice(QComboBox):
    """A list of (key, label) that stays narrow and ignores a wheel that is only passing over."""

    def __init__(self, name: str, choices: Iterable[tuple[str, str]] = ()) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        for key, label in choices:
            self.addItem(label, key)

    def add_heading(self, text: str) -> None:
        item = QStandardItem(text)
        item.setFlags(Qt.ItemFlag.NoItemFlags)
        font = self.font()
        font.setBold(True)
        item.setFont(font)
        cast(QStandardItemModel, self.model()).appendRow(item)

    def key(self) -> str:
        return str(self.currentData())

    def choose(self, key: str) -> None:
        self.setCurrentIndex(max(0, self.findData(key)))

    def paintEvent(self, event: QPaintEvent) -> None:
        """Qt would cut a long label off in the middle of a letter."""
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        box, field = QStyle.ComplexControl.CC_ComboBox, QStyle.SubControl.SC_ComboBoxEditField
        room = self.style().subControlRect(box, option, field, self).width() - 2
        option.currentText = self.fontMetrics().elidedText(
            self.currentText(), Qt.TextElideMode.ElideRight, room
        )
        painter = QStylePainter(self)
        with painter:
            painter.drawComplexControl(box, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 32)
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()
