import json
import socket
import subprocess
import sys
import threading
from contextlib import closing

import numpy as np
import psutil
import pytest

from evaluators.processes import is_gone, lines_of, wait_for
from manypeaks._errors import InputError, Interrupted
from manypeaks._evaluators import cluster
from manypeaks._evaluators.own_code import python_function

MODEL = """
import os, time
def f(x):
    if x[0] < 0 or (x[0] == 20 and not os.path.exists("stuck")):
        with open("stuck", "a") as file:
            file.write(f"{os.getpid()}\\n")
        time.sleep(600)
    return x[0] ** 2
"""


@pytest.fixture
def dask(tmp_path):
    """A real scheduler and two workers on the loopback address."""
    pytest.importorskip("distributed")
    processes = []

    def start(kind, *arguments):
        common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", f"distributed.cli.dask_{kind}", *common, *arguments]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))

    listing = tmp_path / "scheduler.json"
    try:
        start("scheduler", "--port", "0", "--scheduler-file", listing)
        wait_for(lambda: lines_of(listing)[-1:] == ["}"])
        address = json.loads(listing.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", ".")
        yield address, processes[0], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_survives_a_killed_worker_and_can_be_stopped(dask, tmp_path):
    address, scheduler, workers = dask
    (tmp_path / "model.py").write_text(MODEL)
    stuck = tmp_path / "stuck"

    def once_stuck(times, action):
        def wait():
            wait_for(lambda: len(lines_of(stuck)) == times)
            action()

        threading.Thread(target=wait, daemon=True).start()

    def kill_its_worker():
        above = {each.pid for each in psutil.Process(int(lines_of(stuck)[0])).parents()}
        next(worker for worker in workers if worker.pid in above).kill()

    with closing(
        python_function("model.py:f", "x", folder=tmp_path, scheduler=address)
    ) as function:
        once_stuck(1, kill_its_worker)
        assert function(np.arange(40.0)[:, None]).tolist() == [x**2 for x in range(40)]
        assert sum(worker.poll() is None for worker in workers) == 1

        once_stuck(2, function.interruption.set)
        with pytest.raises(Interrupted):
            function(np.array([[-1.0]]))
        wait_for(lambda: all(is_gone(int(pid)) for pid in lines_of(stuck)))

        function.interruption.clear()
        once_stuck(3, scheduler.kill)
        with pytest.raises(InputError, match="was lost"):
            function(np.array([[-1.0]]))


def test_an_unreachable_scheduler_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(InputError, match=f"reach.*{address}"), cluster.connect(address):
            pass


def test_missing_dask_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="pip install"), cluster.connect("unused"):
        pass
