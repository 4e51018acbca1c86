"""Numbers and bounds as people type them on a command line."""

import argparse
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

from manypeaks._errors import InputError
from manypeaks._formula import key, parse_number
from manypeaks._problems import Bound

_FORM = 'Write them as "x=-6:6,y=0:1", or as "-6:6" for every variable.'
_NAME = r"[^\s,;=:()\[\]]+(?:\[\d+\]|\(\d+\))?"

Interval = tuple[float, float]


def number(text: str) -> float:
    """An argparse type that takes 1e5, 2*pi and 0,5. Whole numbers stay exact."""
    if text.strip().isdecimal() and len(text) < 100:
        return int(text)
    try:
        return parse_number(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from error


@dataclass
class GivenBounds:
    named: dict[str, Interval] = field(default_factory=dict)
    others: Interval | None = None
    """For every variable that is not named."""

    def for_variables(self, names: Sequence[str], usual: Sequence[Bound] = ()) -> tuple[Bound, ...]:
        """`usual` serves for a variable that was given nothing."""
        given = {key(name): interval for name, interval in self.named.items()}
        fallback = {name: (low, high) for name, low, high in usual}
        if strangers := [name for name in self.named if key(name) not in map(key, names)]:
            raise InputError(
                f"There are bounds for {strangers[0]}, but the variables are {', '.join(names)}."
            )
        bounds = []
        for name in names:
            if (interval := given.get(key(name)) or self.others or fallback.get(name)) is None:
                raise InputError(f"The variable {name} has no bounds. {_FORM}")
            bounds.append((name, *interval))
        return tuple(bounds)


def read_bounds(texts: Sequence[str]) -> GivenBounds:
    bounds = GivenBounds()
    for text in texts:
        plain = " ".join(unicodedata.normalize("NFC", text).replace("\ufeff", "").split())
        first, *rest = re.split(rf"(?:^|[,; ]+)({_NAME}) ?= ?", plain)
        if first.strip(",; "):
            if bounds.others is not None:
                raise InputError(f"There are two ranges without a name. {_FORM}")
            bounds.others = _interval(first, "every variable")
        for name, interval in zip(rest[::2], rest[1::2], strict=True):
            if name in bounds.named:
                raise InputError(f"The variable {name} has bounds twice.")
            bounds.named[name] = _interval(interval, name)
    return bounds


def _interval(text: str, owner: str) -> Interval:
    text = text.strip(",; ")
    if bracketed := re.fullmatch(r"[\[(]([^,;:]+)[,;:]([^,;:]+)[\])]", text):
        ends = list(bracketed.groups())
    else:
        ends = re.split(r":|\.\.(?!\.)| to ", text)
    # One number fixes a variable, but with a comma it might as well be a range.
    if len(ends) == 1 and "," not in text and owner != "every variable":
        ends *= 2
    if len(ends) != 2:
        raise InputError(f"The bounds of {owner} cannot be read from {text[:60]!r}. {_FORM}")
    try:
        return parse_number(ends[0]), parse_number(ends[1])
    except InputError as error:
        raise InputError(f"In the bounds of {owner}: {error} {_FORM}") from error
