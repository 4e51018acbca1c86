"""How a table is laid out: what parts its columns, and where its headings and its data begin."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from manypeaks._errors import InputError
from manypeaks._files.cells import is_missing, is_number

SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", " ": "spaces", "|": "bars"}
OPENING_ROWS = 400
"""The headings must come within so many rows."""

_COMMENT = re.compile(r"\s*(?:#(?![A-Z/0]+[!?]?(?:[\s,;]|$))|%|//|!|```)+\s*")
"""A spreadsheet's error, such as #N/A, starts no comment."""
_WORD = re.compile(r'"[^"]*"|\S+(?:\s+[(\[][^)\]]*[)\]])?')
_UNIT = re.compile(r"\s*(?:[(\[{].*[)\]}]|\s/\s.*|,\s.*)\s*$")


class Layout(NamedTuple):
    headings: list[str] | None
    first_row: int
    """Of the data, counted from zero."""
    width: int


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def name_in(heading: str) -> str:
    """``Signal level [mV]`` is ``Signal_level``."""
    text = heading.strip().removeprefix("'")
    return re.sub(r"\W+", "_", _UNIT.sub("", text) or text).strip("_")


def split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator != " ":
        return csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return (
        [word.strip('"') for word in _WORD.findall(line)]
        if '"' in line or "(" in line or "[" in line
        else line.split()
        for line in lines
    )


def separator_of(lines: Sequence[str]) -> str:
    """The one that leaves most numbers, and no other cell of digits, in rows of one length."""
    sample = [line for line in (*lines[:OPENING_ROWS], *lines[OPENING_ROWS:][-50:]) if line.strip()]
    sample = [line for line in sample if not is_comment(line)]

    def merit(separator: str) -> tuple[float, bool]:
        try:
            rows = list(split(sample, separator))
        except csv.Error:
            return -1, False
        width = _usual_width(rows)
        cells = [cell for row in rows if len(row) == width for cell in row]
        digits = [cell for cell in cells if re.fullmatch(r"[-+\d\s.,;|eE]*\d[-+\d\s.,;|eE]*", cell)]
        numbers = sum(map(is_number, cells))
        broken = sum(not is_number(cell) and bool(re.search(r"[\s,;|]", cell)) for cell in digits)
        fitting = sum(len(row) == width and any(map(is_number, row)) for row in rows)
        has_headings = any(len(row) == width and not any(map(is_number, row)) for row in rows)
        return fitting * numbers / max(numbers + 2 * broken, 1) + has_headings / 2, width > 1

    return max(SEPARATORS, key=merit)


def layout_of(rows: Sequence[Sequence[str]], expected: Collection[str]) -> Layout:
    """`rows` are the first few, with comments. `expected` names help to tell the headings."""
    rows = list(islice(rows, OPENING_ROWS))
    comments = {place for place, row in enumerate(rows) if row and is_comment(row[0])}
    body = [row for place, row in enumerate(rows) if place not in comments]
    if not (width := _usual_width(body)):
        raise InputError("There are no numbers in it.")
    whole = [row for row in body if len(row) == width and any(map(is_number, row))]
    numeric = [
        column
        for column in range(width)
        if 2 * sum(is_number(row[column]) or is_missing(row[column]) for row in whole) > len(whole)
    ]

    def is_data(row: Sequence[str]) -> bool:
        cells = [row[column] for column in numeric if column < len(row)]
        count = sum(map(is_number, cells))
        is_whole = count + sum(map(is_missing, cells)) == len(numeric)
        return is_whole and count >= min(2, sum(map(is_number, whole[-1])))

    places = [place for place, row in enumerate(rows) if any(map(str.strip, row))]
    data = [place for place in places if place not in comments]
    runs = (one for one, other in pairwise(data) if is_data(rows[one]) and is_data(rows[other]))
    first = next(runs, next((place for place in data if is_data(rows[place])), data[-1]))
    offered = {place: _headings(rows[place], width) for place in places}
    offered = {place: headings for place, headings in offered.items() if headings}
    wanted = {name.casefold() for name in expected}

    def matches(place: int) -> int:
        return len(wanted & {name_in(each).casefold() for each in offered[place]})

    above = [place for place in offered if place < first]
    plain = [place for place in above if place not in comments or place == max(above)]
    if (best := max(offered, key=matches, default=None)) is None or not matches(best):
        if not plain:
            return Layout(None, _start_of_block(rows, data, first, width), width)
        has_units = len(plain) > 1 and plain[-2] + 1 == plain[-1] and _are_units(offered[plain[-1]])
        best = plain[-2 if has_units else -1]
    after = [place for place in data if place > best]
    if after and after[0] != first and not any(map(is_number, rows[after[0]])):
        after = after[1:]  # A row of units, or a rule.
    return Layout(offered[best], after[0] if after else len(rows), len(offered[best]))


def _usual_width(rows: Iterable[Sequence[str]]) -> int:
    widths = Counter(len(row) for row in rows if any(map(is_number, row)))
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _headings(row: Sequence[str], width: int) -> list[str]:
    """Its cells, if they could head the columns."""
    cells = [cell.strip() for cell in row]
    if cells and (mark := _COMMENT.match(cells[0])):
        cells = [cells[0][mark.end() :], *cells[1:]]
        cells = cells[not cells[0] and len(cells) > width :]
    while len(cells) > width and not cells[-1]:
        cells.pop()
    filled = [cell for cell in cells if cell]
    if len(filled) < min(2, width) or 2 * sum(map(is_number, filled)) >= len(filled):
        return []
    if len(cells) == width - 1:  # R leaves its row names unheaded, and some end rows with a comma.
        return cells
    return cells if width <= len(cells) <= width + 1 else []


def _are_units(cells: Sequence[str]) -> bool:
    return all(len(cell) <= 6 or cell[0] in "([" for cell in cells)


def _start_of_block(rows: Sequence[Sequence[str]], data: list[int], first: int, width: int) -> int:
    """Rows just above that hold a number are data too, however flawed."""
    while first - 1 in data and len(row := rows[first - 1]) == width and any(map(is_number, row)):
        first -= 1
    return first
