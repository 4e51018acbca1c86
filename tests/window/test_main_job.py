import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from auto.hard_cases import FOUR
from window.user import HIMMELBLAU, read_rows


@pytest.mark.parametrize("method", ["auto", "tdme", "m-s-cma"])
def test_type_run_export(user, tmp_path, method):
    search = user.quick_run(method=method, budget="")
    user.write("Ctrl+E", tmp_path / "optima.csv")
    rows = read_rows(tmp_path / "optima.csv")
    points = [[float(row["x"]), float(row["y"])] for row in rows]
    assert points == search.latest.optima.points.tolist()
    assert np.array(sorted(points)) == pytest.approx(np.array(FOUR), abs=1e-6)
    assert [(row["rank"], row["kind"]) for row in rows] == [(n, "global") for n in "1234"]
    assert "these 4 are all the global minima" in user.table.message.text()


def test_f5_alone_gives_a_result(user):
    user.press("F5")
    assert len(user.finish().latest.optima) > 1
    assert user.table.model.rowCount() > 1


def test_a_mistake_is_marked_and_nothing_runs(user):
    user.type_formula("x + sine(y)")
    box = user.sidebar.problem.formula.box
    assert [mark.cursor.selectedText() for mark in box.editor.extraSelections()] == ["sine"]
    assert "sin" in box.note.text()
    user.press("F5")
    assert user.workspace.runs == []


def test_bounds_follow_the_variables_and_take_any_number(user):
    user.type_formula("a + b*c")
    user.set_bounds("-0,5", "2*pi")
    assert user.sidebar.peek().bounds == tuple((name, -0.5, 2 * np.pi) for name in "abc")
    user.set_bounds("3", "1")
    user.press("F5")
    assert "lower bound of a" in user.sidebar.mistake.text()


def test_step_pause_stop_and_search_more(user, tmp_path, monkeypatch):
    # The checks after Stop are cut off by the clock, which a slow machine must not feel here.
    monkeypatch.setattr("manypeaks_app._model.search._CHECK_SECONDS", 60)
    user.type_formula(HIMMELBLAU)
    user.choose_method("tdme")
    for generation in (1, 2):
        user.press("F6")
        search = user.workspace.running
        user.wait(lambda s=search, g=generation: bool(s.latest) and s.latest.generation == g)
    assert search.paused
    user.press("Esc")
    stopped = user.finish().latest
    assert stopped.finished
    assert stopped.generation <= 5  # The checks count as a few.
    user.write("Ctrl+E", tmp_path / "stopped.csv")
    assert read_rows(tmp_path / "stopped.csv")[0]["note"] == ""
    user.press("F7")
    assert user.finish().latest.evaluations > 3 * stopped.evaluations


def test_a_setting_reaches_the_run_and_can_be_reset(user):
    user.choose_method("rcde", "500")
    form = user.sidebar.method.form
    user.type(form.editors["population"], "11")
    assert len(user.run().latest.picture.population.values) == 11
    user.click(form.reset_button)
    assert user.sidebar.peek().plan.options == {}


def test_the_table_sorts_filters_selects_and_copies(user, tmp_path):
    user.sidebar.problem.keep.choose("all")
    user.quick_run("(x^2-4)^2 + x + (y^2-1)^2")
    table, model = user.table, user.table.model
    table.view.horizontalHeader().setSortIndicator(2, Qt.SortOrder.DescendingOrder)
    assert model.optima.points[model.rows, 1].round().tolist() == [1, 1, -1, -1]
    table.kind.choose("local")
    assert model.optima.points[model.rows, 0].round().tolist() == [2, 2]
    user.type(table.highest, "0")
    assert model.rowCount() == 0

    user.window.view_area.pane.views.optimum_clicked.emit(3)
    assert table.selected_rows().tolist() == [3]
    user.window.exports.commas.setChecked(True)
    user.write("Ctrl+Shift+E", tmp_path / "one.csv")
    (row,) = read_rows(tmp_path / "one.csv", ";")
    assert (row["rank"], row["x"][:4]) == ("4", "1,96")
    table.view.setFocus()
    user.press("Ctrl+C")
    assert QGuiApplication.clipboard().text().splitlines()[1].startswith("4\t1,96")


def test_the_timeline_goes_back_to_a_discovery(user):
    user.window.controls.speed.choose("rising")
    search = user.quick_run(budget="1000")
    user.table.select(0)
    user.window.when_found.trigger()
    found = user.workspace.moment
    assert 0 < found < search.latest.evaluations
    assert f"{found:,} evaluations" in user.table.message.text()
    user.press("Alt+Left")
    assert user.workspace.moment < found
    user.press("Alt+Right")
    assert user.workspace.moment == found
    user.press("Alt+End")
    assert user.workspace.snapshot_of(search) is search.latest


def test_two_runs_share_one_timeline(user):
    first, second = user.quick_run(method="tdme"), user.quick_run()
    user.window.results.runs.rival.choose(str(first.number))
    area = user.window.view_area
    assert (area.pane.search, area.rival_pane.search) == (second, first)
    area.timeline.track.setValue(area.timeline.track.maximum() // 2)
    for search in (first, second):
        assert user.workspace.snapshot_of(search).evaluations <= user.workspace.moment


def test_a_catalogue_problem_counts_its_known_optima(user):
    user.sidebar.problem.source.choose("catalogue")
    user.sidebar.problem.catalogue.entries.choose("cec4")
    user.choose_method("auto", "3000")
    user.run()
    assert user.table.title.text() == "4 optima: 4 of 4 known"


def test_copied_python_repeats_the_run(user):
    search = user.quick_run()
    user.window.exports.python.trigger()
    names = {}
    exec(QGuiApplication.clipboard().text(), names)
    (result,) = (each for each in names.values() if isinstance(each, dict) and "xl" in each)
    assert result.xl.tolist() == search.latest.optima.points.tolist()


def test_with_many_variables_the_value_stays_in_sight(user):
    header = user.table.view.horizontalHeader()
    for formula, place in (("a^2 + b^2 + c^2 + d^2", 1), ("a^2 + b^2", 3)):
        user.quick_run(formula, budget="500")
        assert header.visualIndex(len(user.table.model.names) + 1) == place


def test_a_table_sorted_by_a_variable_survives_the_next_run(user):
    user.quick_run("(x^2-4)^2 + y^2", budget="1000")
    user.table.view.horizontalHeader().setSortIndicator(1, Qt.SortOrder.DescendingOrder)
    user.quick_run(budget="1000")
    model = user.table.model
    assert model.optima.points[model.rows, 0].round().tolist() == [4, 3, -3, -4]
