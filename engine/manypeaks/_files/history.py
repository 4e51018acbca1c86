"""The records of a .peaks file from which a run can be repeated without its function."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from manypeaks._arrays import Bools, Floats
from manypeaks._errors import InputError
from manypeaks._files.atomic import StrPath, replacing
from manypeaks._files.records import Fields, Record, pack
from manypeaks._files.table import column_names, exact_texts
from manypeaks._runs import checked_budget


class Evaluations(NamedTuple):
    """Points in users' units with what the function gave, in the order of finishing."""

    points: Floats
    results: Floats
    """(S,), or (S, E) for equations."""
    failed: Bools
    failure: str = ""
    """The report of the last one that failed."""

    def packed(self) -> bytes:
        failures = {"failed": self.failed, "failure": self.failure} if self.failed.any() else {}
        return pack("evaluations", points=self.points, results=self.results, **failures)

    @classmethod
    def read(cls, fields: Fields, variables: int) -> "Evaluations":
        points = fields.array("points", float, None, variables)
        columns = (None,) * (fields.take("results", np.ndarray).ndim > 1)
        results = fields.array("results", float, len(points), *columns)
        if not results.size:
            raise ValueError("it holds no results")
        failed = np.zeros(len(points), bool)
        if "failed" in fields:
            failed = fields.array("failed", bool, len(points))
        return cls(points, results, failed, fields.take("failure", str, ""))


class Extension(NamedTuple):
    """A change of budget, and the moment in the run at which it came."""

    budget: int
    evaluations: int
    steps: int
    """Whole steps since the start or restart."""
    within_step: bool
    """Whether a further step had been interrupted."""
    stopped: bool
    winds_up: bool = False
    """Whether it is no change of budget, but the end of the search, after which checks go on."""

    def packed(self) -> bytes:
        return pack(
            "extension",
            budget=self.budget,
            evaluations=self.evaluations,
            steps=self.steps,
            within_step=self.within_step,
            stopped=self.stopped,
            winds_up=self.winds_up,
        )

    @classmethod
    def read(cls, fields: Fields) -> "Extension":
        return cls(
            checked_budget(fields.count("budget")),
            fields.count("evaluations"),
            fields.count("steps"),
            fields.take("within_step", bool),
            fields.take("stopped", bool),
            fields.take("winds_up", bool, False),
        )


class Restart(NamedTuple):
    """A new search from the optima so far, because the earlier one could not be repeated."""

    known: Floats
    evaluations: int
    budget: int | None

    def packed(self) -> bytes:
        return pack("restart", known=self.known, evaluations=self.evaluations, budget=self.budget)

    @classmethod
    def read(cls, fields: Fields, variables: int) -> "Restart":
        budget = checked_budget(fields.count("budget")) if "budget" in fields else None
        return cls(
            fields.array("known", float, None, variables), fields.count("evaluations"), budget
        )


GAP = pack("gap")
"""Marks where a file reached its limit. No evaluations follow it."""


class Sample:
    """An even share of the evaluations, of bounded size, to draw a costly function from."""

    LIMIT = 20_000

    def __init__(self, variables: int) -> None:
        self._table = np.empty((self.LIMIT, variables + 1))
        self._held = self._table[:0]
        self._seen, self._stride = 0, 1

    def add(self, points: Floats, heights: Floats) -> None:
        rows = np.column_stack([points, heights])
        while (
            len(self._held) + len(chosen := rows[-self._seen % self._stride :: self._stride])
            > self.LIMIT
        ):
            # A new table, as another thread may be reading the old one.
            kept, self._table = self._held[::2], np.empty_like(self._table)
            self._table[: len(kept)] = kept
            self._held, self._stride = self._table[: len(kept)], 2 * self._stride
        count = len(self._held) + len(chosen)
        self._table[len(self._held) : count] = chosen
        self._held, self._seen = self._table[:count], self._seen + len(rows)

    def evaluated(self) -> tuple[Floats, Floats]:
        """Points in users' units, and their heights: NaN where the evaluation failed."""
        held = self._held
        return held[:, :-1].copy(), held[:, -1].copy()


def write_evaluations(
    path: StrPath, names: Sequence[str], width: int, records: Iterable[Record], encoding: str
) -> None:
    """Write every evaluation as CSV, a record at a time. `width` is the values to a point."""
    values = ["value"] if width == 1 else [f"value{index + 1}" for index in range(width)]
    headings = column_names(names, ("evaluation", *values, "status"))
    with replacing(path) as temporary, temporary.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(["evaluation", *headings, *values, "status"])
        count = 0
        for record in records:
            if record.kind == "gap":
                raise InputError(
                    f"Only the first {count:,} evaluations were kept, so they cannot all be "
                    "exported. The command line's --save keeps up to 16 GB of them."
                )
            if record.kind == "evaluations":
                batch = Evaluations.read(record.fields, len(names))
                file.writelines(_lines(batch, count, width))
                count += len(batch.points)


def _lines(batch: Evaluations, before: int, width: int) -> Iterator[str]:
    results = batch.results.reshape(len(batch.points), -1)
    results = np.pad(results, ((0, 0), (0, width - results.shape[1])), constant_values=np.nan)
    undefined = np.where(np.isnan(results).any(axis=1), "undefined", "ok")
    statuses = np.where(batch.failed, "failed", undefined).tolist()
    numbers = map(str, range(before + 1, before + len(results) + 1))
    columns = [exact_texts(column) for column in (*batch.points.T, *results.T)]
    return (",".join(row) + "\n" for row in zip(numbers, *columns, statuses, strict=True))
