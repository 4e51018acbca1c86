import csv
import dataclasses
import io
import subprocess
import sys

import numpy as np
import pytest

from evaluators.processes import lines_of, wait_for
from manypeaks._errors import EvaluationError, InputError, Interrupted
from manypeaks._jobs import recorded_function, recorder
from manypeaks._jobs.job import Job
from manypeaks._jobs.recipe import Recipe, what_it_runs
from manypeaks._jobs.resume import resumed_job
from manypeaks._jobs.saved_run import read_peaks
from manypeaks._runs.plan import Plan

BOUNDS = (("x", -6.0, 6.0), ("y", -6.0, 6.0))
FORMULA = Recipe("formula", "(x^2+y-11)^2 + (x+y^2-7)^2", BOUNDS, plan=Plan(budget=1500), seed=3)
MODEL = """
import glob, os, time
def f(x, y):
    if os.path.exists("hang") and sum(map(os.path.getsize, glob.glob("paid*"))) > 70:
        with open("hung", "a") as file:
            file.write("\\n")
        time.sleep(600)
    with open(f"paid{os.getpid()}", "a") as file:  # On Windows, appends to one file collide.
        file.write("\\n")
    if x > 5:
        raise ValueError("out of range")
    return (x * x + y - 11) ** 2 + (x + y * y - 7) ** 2
"""
MANYPEAKS = [sys.executable, "-m", "manypeaks_app"]
RUN = "run --python model.py:f --bounds x=-6:6,y=-6:6 --budget 1500 --seed 3"


def answer(job):
    while job.step():
        pass
    optima = job.run.optima()
    return optima.points.tolist(), optima.values.tolist(), job.run.evaluations, job.run.message


def paid_in(folder):
    return sum(len(lines_of(each)) for each in folder.glob("paid*"))


def manypeaks(folder, arguments, **options):
    command = [*MANYPEAKS, *arguments.split()]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, input="", **options)


@pytest.fixture
def model(tmp_path):
    (tmp_path / "model.py").write_text(MODEL)
    return dataclasses.replace(FORMULA, source="python", text="model.py:f", folder=str(tmp_path))


@pytest.fixture
def paid(monkeypatch):
    """Counts the points at which formulas are evaluated, and can raise at the nth batch."""
    build = recorded_function.build_function

    class Paid:
        points = 0
        interrupt_after = None

    def counted(recipe):
        function = build(recipe)

        def call(points):
            if Paid.interrupt_after is not None and Paid.points >= Paid.interrupt_after:
                Paid.interrupt_after = None
                raise Interrupted
            Paid.points += len(points)
            return function(points)

        return call

    monkeypatch.setattr(recorded_function, "build_function", counted)
    return Paid


def test_a_killed_run_resumes_to_the_same_answer_without_paying_again(model, tmp_path):
    with Job(model) as job:
        points, _, evaluations, _ = answer(job)
    for each in tmp_path.glob("paid*"):
        each.unlink()
    (tmp_path / "hang").touch()
    path = tmp_path / "run.peaks"
    command = [*MANYPEAKS, *f"{RUN} --workers 2 --save run.peaks".split()]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as process:
        try:
            wait_for(lambda: lines_of(tmp_path / "hung"))
            wait_for(lambda: read_peaks(path).tally.count == paid_in(tmp_path))
            with pytest.raises(InputError, match="still going"), Job(model, save_to=path):
                pass
        finally:
            process.kill()
    (tmp_path / "hang").unlink()
    with pytest.raises(InputError, match="unfinished run"), Job(model, save_to=path):
        pass

    resumed = manypeaks(tmp_path, "resume run.peaks --evaluations all.csv")
    assert resumed.returncode == 0, resumed.stderr
    assert "model.py:f" in resumed.stderr
    rows = csv.DictReader(io.StringIO(resumed.stdout))
    assert [[float(row["x"]), float(row["y"])] for row in rows] == points
    exported = list(csv.DictReader(lines_of(tmp_path / "all.csv")))
    assert len(exported) == paid_in(tmp_path) == evaluations
    assert all((row["status"] == "failed") == (float(row["x"]) > 5) for row in exported)
    assert read_peaks(path).failures == job.failures > 0

    again = manypeaks(tmp_path, "resume run.peaks")
    assert again.stdout == resumed.stdout
    assert paid_in(tmp_path) == evaluations


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_full_disk_ends_the_run_and_leaves_a_file_to_resume(model, tmp_path):
    import resource

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))

    with Job(model) as job:
        expected = answer(job)
    full = manypeaks(tmp_path, f"{RUN} --save run.peaks", preexec_fn=fill_disk)
    assert full.returncode == 2
    assert "Cannot write run.peaks" in full.stderr
    assert read_peaks(tmp_path / "run.peaks").tally.count > 0
    with resumed_job(read_peaks(tmp_path / "run.peaks")) as job:
        assert answer(job) == expected


@pytest.mark.parametrize("constraints", [(), ("x + y < 3",)])
def test_a_run_with_stops_and_extensions_resumes_from_any_cut(tmp_path, paid, constraints):
    path, cut = tmp_path / "run.peaks", tmp_path / "cut.peaks"
    with Job(dataclasses.replace(FORMULA, constraints=constraints), save_to=path) as job:
        job.step()
        job.stop()
        job.extend(900)
        paid.interrupt_after = 300
        with pytest.raises(Interrupted):
            answer(job)
        job.stop()
        job.extend(1000)
        answer(job)
        job.extend(2500)
        expected = answer(job)
    whole, total = path.read_bytes(), paid.points
    for size in np.linspace(whole.rindex(b'"extension"') + 200, len(whole) - 1, 4).astype(int):
        cut.write_bytes(whole[:size])
        saved = read_peaks(cut)
        paid.points = saved.tally.count
        with resumed_job(saved, save_to=cut) as job:
            assert answer(job) == expected
        assert paid.points == total
        assert read_peaks(cut).finished


def test_a_larger_budget_continues_a_finished_run(tmp_path, paid):
    with Job(FORMULA, watched=True) as job:
        answer(job)
        job.save(tmp_path / "run.peaks")
        before = paid.points
        job.extend(3000)
        expected = answer(job)
    paid.points = before
    with resumed_job(read_peaks(tmp_path / "run.peaks")) as job:
        job.extend(3000)
        job.step()
        job.stop()  # While the saved part is still being repeated.
        job.extend(3000)
        assert answer(job) == expected
    assert paid.points == expected[2]


def test_evaluations_past_the_limit_are_repeated(tmp_path, monkeypatch):
    monkeypatch.setattr(recorder, "MAX_SAVED_BYTES", 5000)
    path = tmp_path / "run.peaks"
    with Job(FORMULA, save_to=path) as job:
        answer(job)
        job.extend(2500)
        expected = answer(job)
        assert "limit" in job.notes[0]
    with pytest.raises(InputError, match="Only the first"):
        read_peaks(path).export_evaluations(tmp_path / "all.csv")
    with resumed_job(read_peaks(path)) as job:
        assert answer(job) == expected


def test_a_search_that_cannot_be_repeated_continues_from_its_optima(tmp_path, paid):
    path = tmp_path / "run.peaks"
    with Job(FORMULA, save_to=path) as job:
        spent = answer(job)[2]
    job = resumed_job(read_peaks(path), save_to=path)
    job.recipe = dataclasses.replace(FORMULA, seed=4)  # It asks for other points.
    with job:
        job.extend(spent + 400)
        expected = answer(job)
    assert "continues from the 4 saved optima" in job.notes[0]
    assert len(expected[0]) == 4
    assert spent < paid.points == expected[2] <= spent + 400
    again = resumed_job(read_peaks(path))
    again.recipe = job.recipe
    with again:
        assert answer(again) == expected
    assert paid.points == expected[2]


def test_a_run_in_which_nothing_worked_starts_afresh_once_mended(model, tmp_path):
    path = tmp_path / "run.peaks"
    (tmp_path / "model.py").write_text("def f(x): return misspelt")
    with Job(model, save_to=path) as job, pytest.raises(EvaluationError, match="misspelt"):
        answer(job)
    (tmp_path / "model.py").write_text("def f(x): return x @ x")
    with resumed_job(read_peaks(path), save_to=path) as job:
        np.testing.assert_allclose(answer(job)[0], [[0, 0]], atol=1e-5)
    saved = read_peaks(path)
    assert saved.failures == 0
    points, heights = saved.evaluated()
    np.testing.assert_allclose(heights, np.square(points).sum(axis=1))
    assert len(points) == job.run.evaluations


def test_a_command_cannot_hide_from_the_question():
    recipe = Recipe("command", "harm\r\x1b[2Ksolver", BOUNDS, folder="here")
    assert r"harm\r\x1b[2Ksolver" in what_it_runs(recipe)


def test_a_run_that_checked_its_rows_after_stop_resumes_without_a_restart(tmp_path):
    recipe = dataclasses.replace(FORMULA, plan=Plan("tdme", budget=5000))
    with Job(recipe, save_to=tmp_path / "run.peaks") as job:
        for _ in range(10):
            job.step()
        job.wind_up(60)
        job.stop()
        assert job.run.optima().notes[0] == ""
        job.save(tmp_path / "stopped.peaks")
        job.extend(5000)
        expected = answer(job)
    with resumed_job(read_peaks(tmp_path / "stopped.peaks")) as job:
        job.extend(5000)
        assert answer(job) == expected
