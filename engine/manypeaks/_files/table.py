"""The table of optima as CSV, with numbers that read back exactly."""

import csv
import io
from collections.abc import Sequence

from manypeaks._answers import Optima
from manypeaks._arrays import Floats
from manypeaks._errors import InputError
from manypeaks._files.atomic import StrPath, replacing

_AFTER_VARIABLES = ("value", "kind", "times_found", "note")


def table_text(
    optima: Optima,
    names: Sequence[str],
    *,
    delimiter: str = ",",
    decimal: str = ".",
    ranks: Sequence[int] | None = None,
    integers: Sequence[int] = (),
) -> str:
    """One header row and one optimum a row. `ranks` are for a selection from a longer table."""
    if delimiter == decimal:
        raise InputError("Decimal commas need semicolons or tabs between the columns.")
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    headings = ["rank", *column_names(names, ("rank", *_AFTER_VARIABLES)), *_AFTER_VARIABLES]
    errors = [] if optima.errors is None else [exact_texts(e, decimal) for e in optima.errors.T]
    writer.writerow(
        headings + column_names([f"{n}_stderr" for n in names[: len(errors)]], headings)
    )
    numbers = [exact_texts(column, decimal) for column in (*optima.points.T, optima.values)]
    for column in integers:
        numbers[column] = [str(int(each)) for each in optima.points[:, column]]
    ranks = range(1, len(optima) + 1) if ranks is None else ranks
    rest = optima.kinds, optima.hits.tolist(), optima.notes
    writer.writerows(zip(ranks, *numbers, *rest, *errors, strict=True))
    return text.getvalue()


def write_table(
    path: StrPath,
    optima: Optima,
    names: Sequence[str],
    *,
    delimiter: str = ",",
    decimal: str = ".",
    ranks: Sequence[int] | None = None,
    integers: Sequence[int] = (),
    encoding: str = "utf-8",
) -> None:
    text = table_text(
        optima, names, delimiter=delimiter, decimal=decimal, ranks=ranks, integers=integers
    )
    with replacing(path) as temporary:
        temporary.write_bytes(text.encode(encoding))


def exact_texts(numbers: Floats, decimal: str = ".") -> list[str]:
    """The shortest text that reads back as each number. Adding zero turns -0.0 into 0.0."""
    return [repr(number).replace(".", decimal) for number in (numbers + 0.0).tolist()]


def column_names(names: Sequence[str], fixed: Sequence[str]) -> list[str]:
    """Variables' headings, apart from the `fixed` ones and never a spreadsheet formula."""
    taken = {*fixed, *names}
    headings = []
    for name in names:
        heading = name
        while name in fixed and heading in taken:
            heading += "_"
        taken.add(heading)
        is_formula = heading.lstrip().startswith(("=", "+", "-", "@"))
        headings.append(f"'{heading}" if is_formula else heading)
    return headings
