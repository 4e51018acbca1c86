"""How much `auto` gains from workers, on a function that computes and on one that sleeps."""

import time
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

import manypeaks
from benchmarks import Timing

SECONDS = 0.05
BOUNDS = [(-6, 6), (-6, 6)]


def himmelblau(x: NDArray[np.float64]) -> float:
    return float((x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2)


def computing(x: NDArray[np.float64]) -> float:
    end = time.thread_time() + SECONDS
    while time.thread_time() < end:
        pass
    return himmelblau(x)


def sleeping(x: NDArray[np.float64]) -> float:
    time.sleep(SECONDS)
    return himmelblau(x)


def gain(
    function: Callable[[NDArray[np.float64]], float], workers: int, budget: int, target: float
) -> Timing:
    """Time a run, its workers' start included, against the least that one process could take."""
    manypeaks.find_optima(himmelblau, BOUNDS, maxfev=budget, rng=0)  # Loads the modules.
    began = time.perf_counter()
    result = manypeaks.find_optima(function, BOUNDS, maxfev=budget, rng=0, workers=workers)
    seconds, alone = time.perf_counter() - began, result.nfev * SECONDS
    what = f"`auto`, {result.nfev:,} evaluations of 50 ms: {workers} workers {function.__name__}"
    return Timing(what, seconds, alone, "s", 1 / target)


def rows() -> Iterator[Timing]:
    yield gain(computing, workers=2, budget=1000, target=1.8)
    yield gain(sleeping, workers=16, budget=1000, target=8)
    yield gain(sleeping, workers=16, budget=8000, target=8)
