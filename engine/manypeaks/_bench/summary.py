"""A benchmark's results, gathered by method and problem beside the published figures."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from manypeaks._bench.benchmark import Benchmark
from manypeaks._bench.contenders import Contender
from manypeaks._bench.measures import Headline, Measures, measures_of_run, over_problems, over_runs
from manypeaks._bench.published import Figures, published_figures, record_figures
from manypeaks._bench.suites import ACCURACIES
from manypeaks._bench.trial import Result

MEAN = "mean"


@dataclass(frozen=True)
class ProblemSummary:
    problem: str
    runs: int
    ours: Measures
    published: Measures
    record: Measures


@dataclass(frozen=True)
class Spread:
    """A measure of each run, with what a box plot shows of them."""

    values: tuple[float, ...]
    least: float
    lower_quartile: float
    median: float
    upper_quartile: float
    most: float
    published: float | None


class Summary:
    def __init__(self, benchmark: Benchmark, results: Iterable[Result]) -> None:
        self.benchmark, self.headline = benchmark, Headline.of(benchmark.suite)
        self._cells: defaultdict[tuple[str, str], list[Result]] = defaultdict(list)
        for result in sorted(results, key=lambda result: result.seed):
            self._cells[result.method, result.problem].append(result)
        self.problems = [case.name for case in benchmark.cases]
        self.rows = {
            each.label: rows for each in benchmark.contenders if (rows := self._rows(each))
        }
        """For each method that has results, a row for each such problem, and then the means."""

    def results(self, method: str, problem: str) -> list[Result]:
        return self._cells.get((method, problem), [])

    def scores(self, method: str, problem: str, key: str) -> list[float]:
        """A measure of each run. One that never succeeded counts as the largest budget used."""
        suite = self.benchmark.suite
        everyone = (self.results(each.label, problem) for each in self.benchmark.contenders)
        worst = max((run.evaluations for runs in everyone for run in runs), default=0)
        return [
            measures_of_run(suite, run).get(key, worst) for run in self.results(method, problem)
        ]

    def spread(self, method: str, problem: str, key: str) -> Spread | None:
        """Over the runs of one problem or, for `MEAN`, over the seeds that have run them all."""
        names = self.problems if problem == MEAN else [problem]
        by_seed = defaultdict[int, list[Measures]](list)
        for name in names:
            for run, score in zip(
                self.results(method, name), self.scores(method, name, key), strict=True
            ):
                by_seed[run.seed].append({key: score})
        values = [over_problems(runs)[key] for runs in by_seed.values() if len(runs) == len(names)]
        if not values:
            return None
        published = next(row.published for row in self.rows[method] if row.problem == problem)
        least, lower, median, upper, most = np.percentile(values, [0, 25, 50, 75, 100]).tolist()
        return Spread(tuple(values), least, lower, median, upper, most, published.get(key))

    def _rows(self, contender: Contender) -> list[ProblemSummary]:
        suite = self.benchmark.suite
        is_comparable = self.benchmark.budget is None
        published = published_figures(suite, contender) if is_comparable else {}
        record = record_figures(suite) if is_comparable else {}
        rows = [
            ProblemSummary(
                problem,
                len(results),
                over_runs(measures_of_run(suite, result) for result in results),
                _of_problem(published, problem, results[0].known),
                _of_problem(record, problem, results[0].known),
            )
            for problem in self.problems
            if (results := self.results(contender.label, problem))
        ]
        if not rows:
            return []
        columns = zip(*((row.ours, row.published, row.record) for row in rows), strict=True)
        return [
            *rows,
            ProblemSummary(MEAN, sum(row.runs for row in rows), *map(over_problems, columns)),
        ]


def _of_problem(figures: Figures, problem: str, known: int) -> Measures:
    measures = {measure: value for (name, measure), value in figures.items() if name == problem}
    for accuracy in ACCURACIES:
        if (peaks := measures.get(f"average_peaks_{accuracy}")) is not None:
            measures[f"peak_ratio_{accuracy}"] = peaks / known
    return measures
