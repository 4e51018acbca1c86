"""Constraints as text: inequalities and equalities, which may use a formula's definitions."""

import contextlib
from collections.abc import Sequence
from typing import NamedTuple

from manypeaks._errors import InputError
from manypeaks._formula.formula import Formula
from manypeaks._formula.program import Program
from manypeaks._formula.words import key

_LEAST_EXCESS = 1e-100


class Constraints(NamedTuple):
    inequalities: Program | None
    """Its results are all at most zero where they hold."""
    equalities: Program | None
    notes: tuple[str, ...]
    is_extended: bool


def parse_constraints(
    text: str,
    names: Sequence[str],
    of: Formula | None = None,
    *,
    from_zero: bool = False,
    has_integers: bool = False,
) -> Constraints:
    """They share the definitions and first subscript `of` the function, if that is a formula.

    Real variables may go to the edge of a strict inequality, where the checks judge what they
    find. Integers may not, as their nearest allowed point is a whole step away.
    """
    parsed = Formula(text, names, constrains=of or True, at_edge=_LEAST_EXCESS * has_integers)
    from_zero |= of is not None and of.counts_from_zero
    inequalities, equalities = (
        parsed.compiled(each, from_zero) if each else None
        for each in (parsed.expressions, parsed.equalities)
    )
    return Constraints(
        inequalities, equalities, parsed.notes, parsed.is_extended or bool(equalities)
    )


def with_constrained(formula: Formula, names: Sequence[str], texts: Sequence[str]) -> list[str]:
    """The names, and then those that only the constraints have, as y in x² + y² = 1 for x alone."""
    found = {key(name): name for name in names}
    for text in texts:
        with contextlib.suppress(InputError):  # It is reported when the constraint is read.
            constraint = Formula(text, list(found.values()), constrains=formula)
            for name in () if constraint.needs_dimension else constraint.variables():
                found.setdefault(key(name), name)
    return list(found.values())
