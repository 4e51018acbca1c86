"""Trials spread over processes or a cluster."""

from collections.abc import Callable, Generator, Sequence

from manypeaks._bench.trial import Finished, Trial, TrialRunner
from manypeaks._evaluators import Cluster, Failure, WorkerPool, Workers, worker_count


def run_trials(
    trials: Sequence[Trial],
    workers: int = -1,
    scheduler: str | None = None,
    interrupted: Callable[[], bool] = bool,
) -> Generator[tuple[Trial, Finished | Failure], None, None]:
    """Each trial with its outcome, as they finish. However it ends, no process is left."""
    size = min(worker_count(workers), len(trials))
    if not size:
        return
    pool: Workers = (
        WorkerPool(TrialRunner(), size, None, interrupted)
        if scheduler is None
        else Cluster(TrialRunner(), scheduler, None, interrupted)
    )
    try:
        for row, outcome in pool.run(trials):
            yield trials[row], outcome
    finally:
        pool.close()


def failure_in_words(trial: Trial, failure: Failure) -> str:
    which = f"{trial.contender.label} on {trial.case.name} with seed {trial.seed}"
    return f"The run of {which} failed.\n{failure.text.rstrip()}"
