"""A table of the user's: from CSV in any dialect, from a workbook, or from pasted text."""

import contextlib
import csv
import difflib
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._errors import InputError
from manypeaks._files.atomic import StrPath
from manypeaks._files.cells import decimal_shown_by, is_number, number_in
from manypeaks._files.decoding import decode
from manypeaks._files.layout import (
    OPENING_ROWS,
    SEPARATORS,
    is_comment,
    layout_of,
    name_in,
    separator_of,
    split,
)
from manypeaks._limits import MAX_TABLE_BYTES, MAX_TABLE_COLUMNS, MAX_TABLE_ROWS

_BLOCK = 2000
"""Rows handled at a time, so that other threads get their turn."""
_MOST_AHEAD = 32
_JOINT = "\x1f"
_PLAIN = re.compile(r"[-+\d.eE \x1f]*", re.ASCII)


class DataTable:
    """Its columns stay text until they are asked for, so that unused ones may hold anything."""

    def __init__(
        self,
        rows: Iterator[Sequence[str]],
        source: str,
        expected: Collection[str],
        reading: Sequence[str],
        decimal: str = "",
    ) -> None:
        """`decimal` is the sign to assume where the numbers themselves do not show it."""
        opening = list(islice(rows, OPENING_ROWS))
        headings, first, width = layout_of(opening, expected)
        if width > MAX_TABLE_COLUMNS:
            raise InputError(f"It has {width:,} columns; the limit is {MAX_TABLE_COLUMNS:,}.")
        body = [row for row in opening[first:] if any(row) and not is_comment(row[0])]
        if headings and body and all(len(row) == width + 1 and row[-1].strip() for row in body):
            is_numbered = [row[0] for row in body[:3]] == ["1", "2", "3"][: len(body)]
            if is_numbered or not any(is_number(row[0]) for row in body):
                headings, width = ["", *headings], width + 1
        self.source, self.path, self.has_headings = source, "", headings is not None
        self.headings = headings or [""] * width
        self.names = [name_in(each) for each in self.headings]
        self.opening = [[*row, *[""] * width][:width] for row in body]
        """The first rows of data, as text."""
        self._blocks: list[list[str]] = [[] for _ in range(width)]
        self._numbers: dict[int, Floats] = {}
        self._row_numbers: list[int] = []
        self._take(chain(opening[first:], rows), first)
        shown = decimal_shown_by(cell for row in body for cell in row)
        self._decimal = shown or decimal
        skipped = sum(map(any, opening[:first])) - self.has_headings
        parts = [*reading, "decimal commas" * (shown == ","), "no headings" * (not headings)]
        parts.append(f"{skipped} line{'s' * (skipped > 1)} above skipped" * (skipped > 0))
        self.reading = ", ".join(filter(None, parts))
        """How it was read, in a few words."""

    def __len__(self) -> int:
        return len(self._row_numbers)

    def column(self, name: str) -> int | None:
        """The place of the column with that name; failing that, of one that differs in case."""
        for fold in (str, str.casefold):
            keys = [fold(unicodedata.normalize("NFKC", each)) for each in (name, *self.names)]
            places = [place for place, each in enumerate(keys[1:]) if each == keys[0]]
            if len(places) > 1:
                raise InputError(
                    f"Columns {places[0] + 1} and {places[1] + 1} of {self.source} are both "
                    f"named {name}. Rename one."
                )
            if places:
                return places[0]
        return None

    def place(self, row: int, column: int) -> str:
        name = f" ({self.names[column]})" if self.names[column] else ""
        return f"Row {self._row_numbers[row]:,}, column {column + 1}{name} of {self.source}"

    def numbers(self, column: int) -> Floats:
        """NaN where one is missing."""
        if column not in self._numbers:
            self._numbers[column] = self._converted(column)
        return self._numbers[column]

    def convert_ahead(self) -> None:
        """The columns that look numeric, so that asking for them later takes no time."""
        for column, cells in enumerate(list(zip(*self.opening, strict=True))[:_MOST_AHEAD]):
            if any(map(is_number, cells)):
                with contextlib.suppress(InputError):
                    self.numbers(column)

    def _converted(self, column: int) -> Floats:
        blocks = self._blocks[column]
        cells = (cell for block in blocks if "," in block for cell in block.split(_JOINT))
        decimal = (
            decimal_shown_by(cells) or decimal_shown_by(blocks[0].split(_JOINT)) or self._decimal
        )
        parts = [
            self._block_numbers(block, decimal, _BLOCK * place, column)
            for place, block in enumerate(blocks)
        ]
        return np.concatenate(parts)

    def _block_numbers(self, block: str, decimal: str, first: int, column: int) -> Floats:
        plain = block.replace(",", ".") if decimal == "," and "." not in block else block
        if _PLAIN.fullmatch(plain) and not (decimal == "," and "." in block):
            try:
                return np.array(plain.split(_JOINT), float)
            except ValueError:
                pass  # Some are missing.
        numbers = []
        for row, cell in enumerate(block.split(_JOINT), first):
            if not decimal and "," in cell and is_number(cell):
                raise InputError(
                    f"{self.place(row, column)} is {cell.strip()}, whose comma could mark "
                    "decimals or thousands. Save it with decimal points, and no thousands marks."
                )
            if (number := number_in(cell, decimal or ".")) is None:
                why = (
                    "has another decimal sign than the rest" if is_number(cell) else "is no number"
                )
                raise InputError(
                    f"{self.place(row, column)} is {cell.strip()[:40]!r}, which {why}."
                )
            numbers.append(number)
        return np.array(numbers)

    def _take(self, rows: Iterable[Sequence[str]], first: int) -> None:
        width, block = len(self._blocks), []
        for number, row in enumerate(rows, first + 1):
            if not (row and row[0][:1].isdigit()) and (
                not "".join(row).strip() or is_comment(row[0])
            ):
                continue
            if len(row) != width:
                if "".join(row[width:]).strip() and not is_comment(row[width]):
                    raise InputError(
                        f"Row {number:,} has {len(row)} cells where the others have {width}, from "
                        f"column {width + 1} on. Are there decimal commas in it?"
                    )
                row = [*row, *[""] * width][:width]
            block.append(row)
            self._row_numbers.append(number)
            if len(block) == _BLOCK:
                self._store(block)
        self._store(block)
        if not self._row_numbers:
            raise InputError("It has headings, but no rows under them.")

    def _store(self, block: list[Sequence[str]]) -> None:
        _check_rows(len(self))
        for blocks, cells in zip(self._blocks, zip(*block, strict=True), strict=False):
            blocks.append(_JOINT.join(cells))
        block.clear()


def missing_column(source: str, names: Sequence[str], name: str) -> InputError:
    names = [each for each in names if each]
    close = difflib.get_close_matches(name.lower(), [each.lower() for each in names], 1)
    hint = [f" Did you mean {each}?" for each in names if each.lower() in close]
    listed = ", ".join(names[:12]) + ", …" * (len(names) > 12)
    columns = f"Its columns are {listed}." if names else "It has no headings."
    return InputError(f"There is no column {name} in {source}.{''.join(hint[:1])} {columns}")


def read_table(path: StrPath, expected: Collection[str] = ()) -> DataTable:
    """`expected` names help to find the headings and the encoding."""
    path = Path(path).expanduser()
    try:
        if not path.is_file():
            raise InputError("There is no such file." if not path.is_dir() else "It is a folder.")
        if path.stat().st_size > MAX_TABLE_BYTES:
            raise InputError(f"It is larger than the limit of {MAX_TABLE_BYTES // 10**6} MB.")
        data = path.read_bytes()
        if data.startswith(b"PK\3\4"):
            table = _from_workbook(data, path.name, expected)
        else:
            text, encoding = decode(data, expected)
            table = _from_text(text, path.name, expected, [encoding] * (encoding != "UTF-8"))
        table.path = str(path.absolute())
        return table
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from None
    except InputError as error:
        raise InputError(f"Cannot read {path}. {error}") from None


def table_from_text(text: str, source: str, expected: Collection[str] = ()) -> DataTable:
    try:
        return _from_text(text, source, expected, [])
    except InputError as error:
        raise InputError(f"Cannot read {source}. {error}") from None


def _from_text(text: str, source: str, expected: Collection[str], notes: list[str]) -> DataTable:
    _check_rows(max(text.count("\n"), text.count("\r")) // 2 - OPENING_ROWS)
    text = text.removeprefix("\ufeff").rstrip("\0\x1a").replace(_JOINT, " ")
    lines = io.StringIO(text, newline=None)
    opening = list(islice(lines, 2 * OPENING_ROWS))
    if opening and (stated := re.fullmatch(r'"?sep=([\t;,|])"?\s*', opening[0])):
        separator, opening[0] = stated[1], "\n"
    else:
        separator = separator_of(opening)
    # A stray quotation mark in a comment would swallow the rows after it.
    whole = (each.replace('"', "") if is_comment(each) else each for each in chain(opening, lines))
    decimal = {";": ",", ",": "."}.get(separator, "")
    try:
        rows = split(whole, separator)
        return DataTable(rows, source, expected, [*notes, SEPARATORS[separator]], decimal)
    except csv.Error:
        raise InputError("A quotation mark in it is never closed, or a cell is too long.") from None


def _from_workbook(data: bytes, source: str, expected: Collection[str]) -> DataTable:
    """The first sheet that has the expected names, or else the first with numbers."""
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings(action="ignore"):  # About styles that it does not know.
            if sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(data)).filelist) > (
                4 * MAX_TABLE_BYTES
            ):
                raise InputError("It unpacks to more than can be read.")
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            tables = []
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # Some programs write them wrongly.
                opening = islice(_texts(sheet.iter_rows(values_only=True)), OPENING_ROWS)
                try:
                    names = DataTable(opening, source, expected, []).names
                except InputError:
                    continue
                tables.append((len(set(names) & set(expected)), sheet))
            sheet = max(tables, key=lambda each: each[0])[1] if tables else book.worksheets[0]
            rows = _texts(sheet.iter_rows(values_only=True))
            return DataTable(rows, source, expected, [f"sheet {sheet.title}"], ".")
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails in any of several libraries.
        raise InputError(
            "It is not a workbook that can be read. Save it as .xlsx or CSV."
        ) from error


def _texts(rows: Iterable[Sequence[object]]) -> Iterator[list[str]]:
    return (
        ["" if cell is None else str(cell).replace(_JOINT, " ") for cell in row] for row in rows
    )


def _check_rows(count: int) -> None:
    if count > MAX_TABLE_ROWS:
        raise InputError(f"It has more than the limit of {MAX_TABLE_ROWS:,} rows.")
