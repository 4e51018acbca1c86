"""Time for each evaluation, and memory, when a run is ten times as large."""

import time
import tracemalloc
from collections.abc import Iterator

from benchmarks import Timing
from manypeaks._catalogue import find_entry
from manypeaks._runs import Plan, Replay, Run


def _microseconds(
    name: str, dimension: int, method: str, budget: int, watched: bool = False
) -> float:
    problem = find_entry(name).problem(dimension)
    Run(problem, Plan(method, budget=3000), 0).finish()
    run, replay = Run(problem, Plan(method, budget=budget), 0, watched=watched), Replay(problem.box)
    began = time.perf_counter()
    while run.step():
        if watched:
            replay.add(run.snapshot())
    return 1e6 * (time.perf_counter() - began) / run.evaluations


def _megabytes(budget: int) -> float:
    """In one variable, where `auto`'s survey reaches its largest sample within either budget."""
    tracemalloc.start()
    Run(find_entry("cec2").problem(), Plan(budget=budget), 0).finish()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def rows() -> Iterator[Timing]:
    for method in ("auto", "tdme"):
        small, large = (_microseconds("rastrigin", 10, method, n) for n in (10**5, 10**6))
        yield Timing(
            f"`{method}`, an evaluation: budget 1,000,000 against 100,000", large, small, "µs", 1.5
        )
        few, many = (_microseconds("vincent", size, method, 400_000) for size in (3, 5))
        yield Timing(
            f"`{method}`, an evaluation: Vincent's 7,776 optima against 216", many, few, "µs", 1.5
        )
    short, long = (_microseconds("cec4", 2, "auto", n, watched=True) for n in (30_000, 300_000))
    yield Timing("`auto`, an evaluation: ten times the replay", long, short, "µs", 1.5)
    yield Timing(
        "`auto`, peak memory: budget 3,000,000 against 300,000",
        _megabytes(3_000_000),
        _megabytes(300_000),
        "MB",
        1.5,
    )
