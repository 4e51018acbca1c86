"""``--start`` takes a table of optima or of evaluations."""

import csv

import numpy as np
import pytest

from manypeaks import InputError
from manypeaks._files import read_starts
from manypeaks._jobs import Job, Recipe, as_command, read_peaks
from manypeaks._problems import Box, Problem
from manypeaks._runs import Plan, Run

BOUNDS = ("x", -6.0, 6.0), ("y", -6.0, 6.0)


def himmelblau(points, first=11):
    x, y = points.T
    return (x**2 + y - first) ** 2 + (x + y**2 - 7) ** 2


@pytest.fixture
def evaluations(tmp_path):
    recipe = Recipe("formula", "(x^2+y-11)^2 + (x+y^2-7)^2", BOUNDS, plan=Plan(budget=150), seed=1)
    with Job(recipe, recorded=True) as job:
        while job.step():
            pass
        job.export_evaluations(tmp_path / "evaluations.csv")
    return tmp_path / "evaluations.csv"


def run_from(path, function=himmelblau, budget=60):
    starts, calls = read_starts(path, Box(BOUNDS), "min")[0], []

    def logged(points):
        calls.extend(map(tuple, points))
        return function(points)

    run = Run(Problem(logged, Box(BOUNDS), "min"), Plan(budget=budget, starts=starts), 2)
    return run.finish(), run.message, set(calls) & set(map(tuple, starts.points))


def test_given_evaluations_are_used_and_not_paid_for_again(evaluations):
    optima, _, repeated = run_from(evaluations)
    assert optima.values == pytest.approx([0] * 4, abs=0.01)
    assert not repeated


def test_a_spreadsheet_may_have_saved_them(evaluations):
    header, *rows = csv.reader(evaluations.read_text().splitlines())
    lines = [";".join(f"{float(cell):.9G}" for cell in row[:4]).replace(".", ",") for row in rows]
    evaluations.write_text("\r\n".join([";".join(header[:4]), *lines]), "utf-8-sig")
    optima, message, _ = run_from(evaluations)
    assert optima.values == pytest.approx([0] * 4, abs=0.01)
    assert "set aside" not in message


def test_values_of_another_function_are_set_aside(evaluations):
    optima, message, _ = run_from(evaluations, lambda points: himmelblau(points, 10) + 1, 200)
    assert optima.values == pytest.approx([1] * 4, abs=0.01)
    assert "set aside" in message


def test_rows_beyond_the_bounds_are_counted_and_left_out(tmp_path):
    (path := tmp_path / "starts.csv").write_text("Y,x\n1,2\n9,9\n,3\n")
    starts, news = read_starts(path, Box(BOUNDS), "min")
    assert starts.points.tolist() == [[2, 1]]
    assert "left out 2" in news


def test_a_missing_variable_is_named(tmp_path):
    (path := tmp_path / "starts.csv").write_text("x,yy\n1,2\n")
    with pytest.raises(InputError, match=r"no column y in starts\.csv\. Did you mean yy"):
        read_starts(path, Box(BOUNDS), "min")


def test_a_saved_run_holds_its_starts(evaluations, tmp_path):
    plan = Plan(budget=60, starts=read_starts(evaluations, Box(BOUNDS), "min")[0])
    recipe = Recipe("formula", "(x^2+y-11)^2 + (x+y^2-7)^2", BOUNDS, plan=plan)
    with Job(recipe, save_to=tmp_path / "run.peaks") as job:
        job.step()
    evaluations.unlink()
    saved = read_peaks(tmp_path / "run.peaks").recipe
    assert saved == recipe
    assert np.isfinite(saved.plan.starts.values).all()
    assert "--start" in as_command(saved)
