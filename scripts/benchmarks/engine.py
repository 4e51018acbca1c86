"""Time for each evaluation, beside scipy, pycma and ioh."""

import functools
import time
import warnings
from collections.abc import Callable, Iterator

import numpy as np

import manypeaks
from benchmarks import Timing
from manypeaks._arrays import Floats
from manypeaks._catalogue import find_entry
from manypeaks._runs import Plan, Run

_BOUNDS = [(-5.12, 5.12)] * 10
_NICHING = (
    "cma-niching",
    "s-cma",
    "m-cma",
    "m-s-cma",
    "ma-esn",
    "ma-esn-mo",
    "cma-nmo",
    "cma-nmm-mo",
)


class Rastrigin:
    def __init__(self) -> None:
        self.points = 0

    def __call__(self, x: Floats) -> Floats:
        self.points += x.shape[1]
        return np.asarray((x * x + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=0))


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _microseconds(search: Callable[[Rastrigin, int], object]) -> float:
    """The median of three seeds, after one run that loads whatever is needed."""
    times = []
    for seed in range(4):
        function = Rastrigin()
        times.append(1e6 * seconds(functools.partial(search, function, seed)) / function.points)
    return float(np.median(times[1:]))


def _ours(method: str, function: Rastrigin, seed: int) -> None:
    manypeaks.find_optima(
        function, _BOUNDS, method=method, maxfev=100_000, rng=seed, vectorized=True
    )


def _scipy(function: Rastrigin, seed: int) -> None:
    from scipy.optimize import differential_evolution

    start = np.random.default_rng(seed).uniform(-5.12, 5.12, (24, 10))
    solve: Callable[..., object] = differential_evolution  # Its stubs know no vectorised form.
    solve(
        function, _BOUNDS, init=start, maxiter=500, tol=0, polish=False, vectorized=True,
        updating="deferred", rng=seed,
    )  # fmt: skip


def _pycma(function: Rastrigin, seed: int) -> None:
    with warnings.catch_warnings(action="ignore"):
        import cma

    options = {"popsize": 10, "bounds": list(_BOUNDS[0]), "seed": seed + 1, "verbose": -9}
    strategy = cma.CMAEvolutionStrategy([3.0] * 10, 2.5, options)
    for _ in range(200):
        points = strategy.ask()
        strategy.tell(points, function(np.transpose(points)).tolist())


def _composition(number: int) -> tuple[float, float]:
    """Microseconds a point, ours and ioh's, at eight points a call."""
    import ioh

    problem = find_entry(f"cec{number}").problem()
    dimension = problem.box.dimension
    theirs = ioh.iohcpp.problem.CEC2013.create(1100 + number, 1, dimension)
    batches = np.random.default_rng(0).uniform(-5, 5, (1000, 8, dimension))
    problem.function(batches[0])
    lists = batches.tolist()
    ours = seconds(lambda: [problem.function(batch) for batch in batches])
    return ours / 8e-3, seconds(lambda: [theirs(batch) for batch in lists]) / 8e-3


def rows() -> Iterator[Timing]:
    scipy, pycma = _microseconds(_scipy), _microseconds(_pycma)
    for methods, name, peer, gain in (
        (("tdme", "rcde"), "scipy's DE", scipy, 5),
        (("nsjde",), "scipy's DE", scipy, 2),
        (("auto", *_NICHING), "pycma", pycma, 20),
    ):
        for method in methods:
            ours = _microseconds(functools.partial(_ours, method))
            yield Timing(f"`{method}`, an evaluation, against {name}", ours, peer, "µs", 1 / gain)
    for number in (11, 16, 20):
        ours, ioh = _composition(number)
        yield Timing(f"cec{number}, a point, against ioh", ours, ioh, "µs", 1 / 5)
        if number != 11:
            run = Run(find_entry(f"cec{number}").problem(), Plan(budget=400_000, tol=1e-5), 0)
            what = f"a whole `auto` run on cec{number}, against ioh's evaluations alone"
            yield Timing(what, seconds(run.finish), 0.4 * ioh, "s", 1)
