"""Ends workers with everything that they started, even after the program itself is killed.

Run as a script, it reads the ids of live workers from standard input (negated when one has
ended). The input closes when the program ends in any way, and then it ends those that are left.
It is a process of its own because a worker stuck in compiled code cannot watch for anything.
"""

import contextlib
import os
import signal
import sys

import psutil


def end_family(leader: int) -> None:
    """Kill a worker, its descendants and, where there are process groups, its orphans."""
    family = []
    with contextlib.suppress(psutil.Error):
        process = psutil.Process(leader)
        family = process.children(recursive=True)
        if sys.platform == "win32":
            family.append(process)
    for member in family:
        with contextlib.suppress(psutil.Error):
            member.kill()
    if sys.platform != "win32":
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)


def _watch() -> None:
    workers: set[int] = set()
    for pid in map(int, sys.stdin):
        if pid > 0:
            workers.add(pid)
        else:
            workers.discard(-pid)
    for pid in workers:
        end_family(pid)


if __name__ == "__main__":
    _watch()
