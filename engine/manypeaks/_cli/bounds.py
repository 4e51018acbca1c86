"""Numbers and bounds as people type them on a command line."""

import argparse
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

from manypeaks._errors import InputError
from manypeaks._formula import key, parse_bound, parse_number
from manypeaks._problems import Bound, Box, Kind, read_kind

_FORM = 'Write them as "x=-6:6,y=0:1", or as "-6:6" for every variable.'
_NAME = r"[^\s,;=:()\[\]]+(?:\[\d+\]|\(\d+\))?"
_WITH_KIND = r"(.+?) ?[: ] ?(?!(?i:pi|inf|infinity|oo)$)([A-Za-z]{2,}[0-9]*)"

Interval = tuple[float, float, Kind]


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

    def for_variables(self, names: Sequence[str], usual: Sequence[Bound] = ()) -> Box:
        """`usual` serves for a variable that was given nothing."""
        given = {key(name): interval for name, interval in self.named.items()}
        fallback: dict[str, Interval] = {name: (low, high, "real") for name, low, high in usual}
        if strangers := [name for name in self.named if key(name) not in map(key, names)]:
            raise InputError(
                f"There are bounds for {strangers[0]}, but the variables are {', '.join(names)}."
            )
        bounds, kinds = [], []
        for name in names:
            if (interval := given.get(key(name)) or self.others or fallback.get(name)) is None:
                raise InputError(f"The variable {name} has no bounds. {_FORM}")
            bounds.append((name, *interval[:2]))
            kinds.append(interval[2])
        return Box(bounds, kinds)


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
    text, kind = text.strip(",; "), "real"
    if (match := re.fullmatch(_WITH_KIND, text)) and _is_range(match[1]):
        text, kind = match[1], match[2]
    ends = _ends(text)
    # One number fixes a variable, but with a comma it might as well be a range.
    if len(ends) == 1 and "," not in text and owner != "every variable":
        ends *= 2
    if len(ends) != 2:
        raise InputError(f"The bounds of {owner} cannot be read from {text[:60]!r}. {_FORM}")
    try:
        low, high = map(parse_bound, ends)
    except InputError as error:
        raise InputError(f"In the bounds of {owner}: {error} {_FORM}") from error
    return low, high, read_kind(kind, owner)


def _is_range(text: str) -> bool:
    return (
        len(ends := _ends(text)) == 2
        and bool(ends[1].strip())
        and not ends[1].rstrip().endswith(tuple("+-*/"))
    )


def _ends(text: str) -> list[str]:
    if bracketed := re.fullmatch(r"[\[(]([^,;:]+)[,;:]([^,;:]+)[\])]", text):
        return list(bracketed.groups())
    return re.split(r":|\.\.(?!\.)| to ", text)
