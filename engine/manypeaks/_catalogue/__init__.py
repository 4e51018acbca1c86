"""Test functions with known optima. Listing them compiles nothing and reads no data."""

import difflib

from manypeaks._catalogue import cec2013, shir, warped, wehr
from manypeaks._catalogue.entry import Entry, Known, usual_budget
from manypeaks._errors import InputError

__all__ = ["Entry", "Known", "entries", "find_entry", "usual_budget"]

_BY_NAME = {
    entry.name: entry for entry in (*cec2013.ENTRIES, *warped.ENTRIES, *wehr.ENTRIES, *shir.ENTRIES)
}


def entries() -> list[Entry]:
    """Every entry, family by family."""
    return list(_BY_NAME.values())


def find_entry(name: str) -> Entry:
    """The entry for what the user typed."""
    key = "-".join(name.lower().replace("_", " ").split())
    if key.startswith("cec"):
        key = "cec" + key[3:].lstrip("-0")
    if key not in _BY_NAME:
        close = difflib.get_close_matches(key, _BY_NAME, n=1)
        hint = f" Did you mean {close[0]}?" if close else ""
        raise InputError(
            f"The catalogue has no problem {name!r}.{hint} `manypeaks list` shows them all."
        )
    return _BY_NAME[key]
