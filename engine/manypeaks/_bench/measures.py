"""The measures of a run, and their averages over runs and problems."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from manypeaks._bench.suites import ACCURACIES, Suite
from manypeaks._bench.trial import Result

Measures = dict[str, float]
"""By the names of the columns of summary.csv. One that does not apply is absent."""


@dataclass(frozen=True)
class Headline:
    """The measure by which a suite compares methods."""

    title: str
    key: str
    higher_is_better: bool = True

    @classmethod
    def of(cls, suite: Suite) -> "Headline":
        if suite.aim == "first success":
            return cls("evaluations to success", "mean_evaluations_to_all", False)
        if suite.aim == "best few":
            return cls("maximum peak ratio", "mpr")
        return cls(f"peak ratio at {suite.accuracy}", f"peak_ratio_{suite.accuracy}")


def plotted_measures(suite: Suite) -> dict[str, str]:
    """The measures worth a box plot, by their titles."""
    headline = Headline.of(suite)
    measures = {headline.title: headline.key}
    if suite.aim == "all global":
        measures |= {"evaluations to find all": "median_evaluations_to_all", "F1": "f1"}
    return measures | {"processor seconds": "seconds"}


def measures_of_run(suite: Suite, result: Result) -> Measures:
    measures: dict[str, float | None] = {}
    if suite.aim == "best few":
        measures["global_minimum_rate"] = float(result.peaks[ACCURACIES.index(suite.accuracy)] > 0)
        for key in (
            "mpr",
            "mpr_saturation",
            "mpr_acceleration",
            "mpr_learning_period",
            "distinct_optima",
        ):
            measures[key] = getattr(result, key)
    else:
        peaks = dict(zip(ACCURACIES, result.peaks, strict=True)).items()
        measures |= {f"peak_ratio_{level}": found / result.known for level, found in peaks}
        measures |= {
            f"success_rate_{level}": float(found == result.known) for level, found in peaks
        }
        measures |= {f"average_peaks_{level}": found for level, found in peaks}
        measures["precision"] = result.true / result.reported if result.reported else 0.0
        measures["f1"] = 2 * result.true / (result.reported + result.known)
        measures["median_evaluations_to_all"] = result.evaluations_to_all
        measures["mean_evaluations_to_all"] = result.evaluations_to_all
    measures["seconds"] = result.seconds
    return {key: value for key, value in measures.items() if value is not None}


def over_runs(runs: Iterable[Measures]) -> Measures:
    columns: defaultdict[str, list[float]] = defaultdict(list)
    for measures in runs:
        for key, value in measures.items():
            columns[key].append(value)
    return {
        key: statistics.median(values) if key.startswith("median") else statistics.fmean(values)
        for key, values in columns.items()
    }


def over_problems(problems: Sequence[Measures]) -> Measures:
    """Means of the measures that every problem has; geometric ones for evaluations."""
    shared = [key for first in problems[:1] for key in first if all(key in p for p in problems)]
    return {
        key: (statistics.geometric_mean if "evaluations" in key else statistics.fmean)(
            [measures[key] for measures in problems]
        )
        for key in shared
    }


def shown(key: str, value: float | None) -> str:
    if value is None or math.isnan(value):
        return "–"
    if "evaluations" in key or key in ("runs", "mpr_learning_period"):
        return f"{value:,.0f}"
    if key.startswith(("average_peaks", "distinct", "seconds")):
        return f"{value:,.2f}"
    return f"{value:.4f}" if key.startswith("mpr") else f"{value:.3f}"
