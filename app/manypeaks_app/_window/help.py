"""What the Help menu does."""

import html

from PySide6.QtWidgets import QMessageBox, QWidget

from manypeaks import InputError, __version__
from manypeaks_app._menu_entry import add_menu_entry
from manypeaks_app._widgets.dialogs import complain

_ROWS = (
    ("Arithmetic", "+  -  *  /  ^  **   2x   3(x-1)(x+1)   x²   √x   |x|   1e-3   pi   e"),
    ("Functions", "sin cos tan asin acos atan atan2 sinh cosh tanh exp log ln log10 sqrt abs"),
    ("Choices", "min(a, b)   max(a, b)   if(x &lt; 0, a, b)   floor   ceil   round   sign"),
    (
        "Special",
        "besselj(n, x)   airy(x)   lambertw(x)   ellipk(m)   sinc(x)   normcdf(x)   gamma(x)",
    ),
    ("Definitions", "g = 9.81;  r = sqrt(x^2 + y^2);  h(t) = t^2 - 3;  h(r)/g"),
    ("Many variables", "x1, x2, …   sum(x[i]^2)   prod(cos(x[i]))"),
    ("Equations (for roots)", "x^2 + y^2 = 5;  x*y = 2"),
    ("Constraints", "x + y &lt;= 1;  0 &lt; x*y &lt; 2;  x^2 + y^2 = 1"),
)


def show_formula_help(parent: QWidget) -> None:
    rows = "".join(
        f"<tr><td><b>{name}</b></td><td style='white-space: pre'><tt>{text}</tt></td></tr>"
        for name, text in _ROWS
    )
    _inform(
        parent,
        "Formulas",
        f"<table cellpadding=4>{rows}</table><p>Any other name is a variable. Click it under "
        "Bounds to make it logarithmic, an integer or periodic; a bound may be inf. Formulas "
        "pasted from Python, MATLAB, Wolfram, Desmos or a spreadsheet mostly work as they are.</p>",
    )


def show_about(parent: QWidget) -> None:
    text = (
        f"<h3>Manypeaks {__version__}</h3>Find all the optima of a function, and watch the search."
    )
    _inform(parent, "About Manypeaks", text)


def offer_in_menu(parent: QWidget) -> None:
    try:
        entry = add_menu_entry()
    except InputError as error:
        complain(parent, "It could not be added", str(error))
    else:
        text = f"Manypeaks is now in the menu of applications, as<br>{html.escape(str(entry))}"
        _inform(parent, "Added", text)


def _inform(parent: QWidget, title: str, text: str) -> None:
    box = QMessageBox(QMessageBox.Icon.NoIcon, title, text, parent=parent)
    box.finished.connect(box.deleteLater)
    box.open()
