"""``manypeaks resume``: continue a saved run without paying again for what it saved."""

import argparse
import dataclasses
import os
import sys
from pathlib import Path

from manypeaks._cli.bounds import number
from manypeaks._cli.report import add_output_arguments, check_outputs, finish, say, write_answer
from manypeaks._errors import InputError
from manypeaks._jobs import (
    Recipe,
    SavedRun,
    check_apart,
    read_peaks,
    resumed_job,
    what_it_runs,
)
from manypeaks._runs import checked_budget


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE.peaks", help="the saved run; it is updated as it goes"
    )
    parser.add_argument(
        "--budget",
        type=number,
        metavar="N",
        help="a new total of evaluations, which also continues a finished run",
    )
    parser.add_argument("--workers", type=int, metavar="N", help="in place of the saved number")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="in place of the saved one")
    add_output_arguments(parser)


def execute(arguments: argparse.Namespace) -> int:
    saved = read_peaks(arguments.file)
    for output in filter(None, (arguments.out, arguments.evaluations)):
        check_apart(output, saved.path)
    check_outputs(arguments)
    for note in saved.notes:
        say(note)
    budget = _new_budget(saved, arguments.budget)
    if saved.finished and saved.last is not None and budget is None:
        say("This run is finished, so nothing is run. A larger --budget searches more.")
        try:
            write_answer(saved.last.optima, saved.recipe.box(), saved.last.message, arguments)
        finally:
            if arguments.evaluations:
                saved.export_evaluations(arguments.evaluations)
        return 0

    job = resumed_job(saved, save_to=saved.path)
    job.recipe = _placed(job.recipe, saved.path, arguments)
    say(f"Resuming {saved.path}, which holds {saved.tally.count:,} evaluations.")
    if actions := what_it_runs(job.recipe):
        say(actions)
        if not _agrees():
            say("Nothing was run.")
            return 1
    with job:
        if budget is not None:
            job.extend(budget)
        return finish(job, arguments)


def _new_budget(saved: SavedRun, given: float | None) -> int | None:
    if given is None:
        return None
    budget = checked_budget(given)
    if saved.last is not None and budget == saved.last.budget:
        return None
    spent = max(saved.tally.count, saved.last.evaluations if saved.last else 0)
    if budget <= spent:
        raise InputError(
            f"--budget is the total, and {spent:,} evaluations are spent already. "
            "Give a larger number."
        )
    return budget


def _placed(recipe: Recipe, path: Path, arguments: argparse.Namespace) -> Recipe:
    """Where the function runs may change, as it has no effect on the answer."""
    if arguments.workers is not None:
        recipe = dataclasses.replace(recipe, workers=arguments.workers, scheduler=None)
    if arguments.scheduler is not None:
        recipe = dataclasses.replace(recipe, scheduler=arguments.scheduler)
    if recipe.folder and not os.path.isdir(recipe.folder):  # noqa: PTH112
        recipe = dataclasses.replace(recipe, folder=str(path.absolute().parent))
    return recipe


def _agrees() -> bool:
    """Ask whoever is at the terminal. A script or background job agreed by giving the command."""
    if not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
        return True
    if sys.platform != "win32" and os.tcgetpgrp(sys.stdin.fileno()) != os.getpgrp():
        return True
    print("Run it? [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")
