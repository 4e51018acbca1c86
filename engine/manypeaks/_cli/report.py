"""Drive a job to its end at the terminal: progress and messages to stderr, the table to stdout."""

import argparse
import contextlib
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from manypeaks._answers import Optima
from manypeaks._errors import InputError, Interrupted
from manypeaks._files import check_writable, table_text, write_table
from manypeaks._jobs import Job
from manypeaks._problems import Box

_QUIET_SECONDS = 1.0
_LOG_SECONDS = 30.0


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def file_path(text: str) -> Path:
    return Path(text).expanduser()


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", type=file_path, metavar="FILE.csv", help="the optima (default: standard output)")
    add("--evaluations", type=file_path, metavar="FILE.csv", help="every point that was evaluated")


def check_outputs(arguments: argparse.Namespace, *more: Path | None) -> None:
    paths = [path for path in (arguments.out, arguments.evaluations, *more) if path is not None]
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("Two of the output files are the same. Give each a name of its own.")
    for path in paths:
        check_writable(path)


def write_answer(optima: Optima, box: Box, message: str, arguments: argparse.Namespace) -> None:
    try:
        if arguments.out is not None:
            write_table(arguments.out, optima, box.names, integers=box.integers)
    except InputError:
        _print_table(optima, box)  # The work is not lost with the file.
        say(message)
        raise
    if arguments.out is None:
        _print_table(optima, box)
    say(message)


def _print_table(optima: Optima, box: Box) -> None:
    sys.stdout.flush()
    sys.stdout.buffer.write(table_text(optima, box.names, integers=box.integers).encode())
    sys.stdout.buffer.flush()


def finish(job: Job, arguments: argparse.Namespace) -> int:
    """Whatever ends the run, the optima so far are written. Returns the exit status."""
    status, trouble = 0, None
    try:
        with _interruptible(job), _progress(job) as show:
            while job.step():
                show()
    except Interrupted:
        status = 130
    except InputError as error:
        trouble = error
    with contextlib.suppress(InputError):  # A full disk has been reported already.
        job.stop()
    for note in job.notes:
        say(note)
    optima = job.run.optima()
    with contextlib.ExitStack() as afterwards:
        if trouble is None or len(optima):
            if job.failures:
                count = f"{job.failures:,} evaluation{'s' * (job.failures > 1)}"
                say(f"{count} failed. The latest:\n{job.latest_failure}")
            if arguments.evaluations is not None:  # One file's failure must not cost the other.
                afterwards.callback(job.export_evaluations, arguments.evaluations)
            message = f"{job.run.message} ({job.run.function_calls:,} evaluations)"
            write_answer(optima, job.problem.box, message, arguments)
    if trouble is not None:
        raise trouble
    return status


@contextlib.contextmanager
def _interruptible(job: Job) -> Iterator[None]:
    """Ctrl+C and a polite kill end the run between evaluations, where its state is whole."""
    is_main = threading.current_thread() is threading.main_thread()
    kinds = (signal.SIGINT, signal.SIGTERM) if is_main else ()
    before = {kind: signal.signal(kind, lambda *_: job.interrupt()) for kind in kinds}
    try:
        yield
    finally:
        for kind, handler in before.items():
            signal.signal(kind, handler)


@contextlib.contextmanager
def _progress(job: Job) -> Iterator[Callable[[], None]]:
    """Nothing for a quick run; then a bar on a terminal, or a line now and then in a log."""
    on_terminal = sys.stderr.isatty()
    due = time.monotonic() + (_QUIET_SECONDS if on_terminal else _LOG_SECONDS)
    with contextlib.ExitStack() as stack:
        update: Callable[[str, int, int], None] | None = None

        def show() -> None:
            nonlocal due, update
            if time.monotonic() < due:
                return
            run = job.run
            text = f"{len(run.optima()):,} optima, best {run.best:.6g}"
            if on_terminal:
                update = update or stack.enter_context(_bar())
                update(text, run.evaluations, run.budget)
            else:
                say(f"{run.evaluations:,} of at most {run.budget:,} evaluations: {text}")
            due = time.monotonic() + (0.25 if on_terminal else _LOG_SECONDS)

        yield show


@contextlib.contextmanager
def _bar() -> Iterator[Callable[[str, int, int], None]]:
    from rich import console, progress

    columns = *progress.Progress.get_default_columns(), progress.MofNCompleteColumn()
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task("")
        yield lambda text, done, total: bar.update(
            task, description=text, completed=done, total=total
        )
