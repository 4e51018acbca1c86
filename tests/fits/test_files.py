"""Fits from files, at the command line, and in saved runs."""

import csv
import io
import shlex
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from manypeaks._cli.dispatch import main
from manypeaks._jobs import as_command, as_python, read_peaks, resumed_job

ROWS = [(t / 2, round(3 * np.exp(-0.2 * t) + 0.01 * (-1) ** t, 4)) for t in range(12)]
LINES = "".join(f"{t},{y}\n" for t, y in ROWS)
CLEAN = f"t,signal\n{LINES}"
RUN = ["run", "signal = a*exp(-k*t)", "--bounds", "0:10", "--seed", "1", "--data"]


@pytest.fixture
def fit(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def fitted(content, *more, name="decay.csv"):
        if content is not None:
            Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return main([*RUN, name, *more]), *capfd.readouterr()

    return fitted


def test_the_errors_follow_the_note(fit):
    [row] = csv.DictReader(io.StringIO(fit(CLEAN)[1]))
    assert ",".join(row) == "rank,a,k,value,kind,times_found,note,a_stderr,k_stderr"
    assert abs(float(row["k"]) - 0.4) < float(row["k_stderr"]) < 0.01


@pytest.mark.parametrize(
    "content",
    [
        LINES,
        CLEAN.replace(",", ";").replace(".", ",").encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        f"Run 7, µ probe\n# at 20 °C\nt (s),signal [µV]\n\n{LINES}7,\n8,NA\n".encode("cp1252"),
        "day,Signal,t\n" + "".join(f"2026-01-02,{y},{t}\n" for t, y in ROWS),
        CLEAN.replace(",", "   "),
    ],
    ids=["no headings", "semicolons", "UTF-16", "titles and gaps", "more columns", "spaces"],
)
def test_a_table_as_people_save_it_gives_the_same_fit(fit, content):
    assert fit(content)[:2] == fit(CLEAN)[:2]


def test_a_workbook_gives_the_same_fit(fit):
    book = openpyxl.Workbook()
    for row in [("Decay",), ("t (s)", "signal"), *ROWS]:
        book.active.append(row)
    book.save("decay.xlsx")
    assert fit(None, name="decay.xlsx")[:2] == fit(CLEAN)[:2]


def test_a_word_among_the_numbers_is_placed(fit):
    status, _, message = fit(CLEAN + "7,high\n")
    assert status == 2
    assert "Row 14, column 2 (signal) of decay.csv is 'high'" in message


def test_copied_code_repeats_a_fit_with_or_without_its_file(fit, capfd):
    table = fit(CLEAN, "--save", "run.peaks")[1]
    saved = read_peaks("run.peaks")
    assert main(shlex.split(as_command(saved.recipe, "sh"))[1:]) == 0
    assert capfd.readouterr().out == table
    for _ in range(2):
        names = {}
        exec(as_python(saved.recipe), names)
        assert names["result"].stderr.tolist() == saved.last.optima.errors.tolist()
        Path("decay.csv").unlink(missing_ok=True)


def test_the_sample_of_version_3_opens_whole_and_goes_on():
    saved = read_peaks(Path(__file__).parents[1] / "saved_runs" / "version-3.peaks")
    data = saved.recipe.data
    assert (data.sigma, data.left_out, data.labels["t"]) == ("sd", 1, "t (s)")
    assert data.columns["signal"].tolist() == [y for _, y in ROWS]
    assert saved.recipe.plan.starts.points.tolist() == [[2, 1]]
    optima = saved.last.optima
    assert optima.points == pytest.approx(np.array([[3, 0.4]]), rel=0.01)
    with resumed_job(saved) as job:
        job.extend(1500)
        while job.step():
            pass
    assert job.run.optima().errors == pytest.approx(optima.errors)
