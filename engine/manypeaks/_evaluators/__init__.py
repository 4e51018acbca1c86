"""Evaluating users' own code in other processes, on this machine or a cluster."""

from typing import TYPE_CHECKING

from manypeaks._evaluators.mapping import MapLike, worker_map
from manypeaks._evaluators.outcome import Failure, Workers
from manypeaks._evaluators.pool import WorkerPool, core_count, worker_count

if TYPE_CHECKING:
    from manypeaks._evaluators.cluster import Cluster
    from manypeaks._evaluators.own_code import Evaluator, command_function, python_function, stacked

__all__ = [
    "Cluster",
    "Evaluator",
    "Failure",
    "MapLike",
    "WorkerPool",
    "Workers",
    "command_function",
    "core_count",
    "python_function",
    "stacked",
    "worker_count",
    "worker_map",
]


def __getattr__(name: str) -> object:
    """Every worker process imports this package, and must not wait for numpy or Dask's helpers."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from manypeaks._evaluators import cluster, own_code

    return getattr(cluster if name == "Cluster" else own_code, name)
