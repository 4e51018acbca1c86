"""A field that holds one number, as people type it."""

import math
import re

import numpy as np

from manypeaks._formula.formula import parse_formula
from manypeaks._formula.tree import FormulaError


def parse_bound(text: str) -> float:
    """A number, or inf for no bound."""
    match = re.fullmatch(r"\s*([-+−–]?)\s*(inf|infinity|∞|\\infty|oo)\s*", text, re.IGNORECASE)
    if match is None:
        return parse_number(text)
    return math.inf if match[1] in ("", "+") else -math.inf


def parse_number(text: str) -> float:
    """One finite number, written as 1e-5, 2*pi, 0,5 or 1 000 000."""
    plain = " ".join(text.split())
    if not plain:
        raise FormulaError("A number is missing.")
    if re.fullmatch(r"\W?[1-9][0-9]{0,2},[0-9]{3}", plain):
        readings = f"{plain.replace(',', '')} or {plain.replace(',', '.')}"
        raise FormulaError(f"{plain} has two readings. Write {readings}.", 0, len(text))
    if re.fullmatch(r"[-+−]?[1-9][0-9]{0,2}([ ,'])[0-9]{3}(\1[0-9]{3})*(\.[0-9]*)?", plain):
        plain = re.sub("[ ,']", "", plain)
    else:
        plain = text if "(" in text else re.sub(r",(?=\d)", ".", text)
    formula = parse_formula(plain)
    if formula.needs_dimension or formula.is_equation or formula.variables():
        raise FormulaError(f"{text.strip()[:40]} is not a number.", 0, len(text))
    number = float(formula.bind(())(np.empty((1, 0)))[0])
    if not math.isfinite(number):
        raise FormulaError(f"{text.strip()[:40]} is not a finite number.", 0, len(text))
    return number
