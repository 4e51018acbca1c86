"""Nothing is lost, and nothing runs, without the user's word."""

import shutil

import pytest

from window.user import HIMMELBLAU, UNPROVABLE

MODEL = """
import pathlib, time
def f(x):
    pathlib.Path("called").touch()
    if x[0] > 4: raise RuntimeError("too far")
    if pathlib.Path("hang").exists(): time.sleep(600)
    return (x[0] - 1) ** 2 + x[1] ** 2
"""


@pytest.fixture
def modeller(user, tmp_path):
    (tmp_path / "model.py").write_text(MODEL)
    user.sidebar.problem.source.choose("python")
    user.type(user.sidebar.problem.python.target, "model.py:f")
    user.sidebar.peek()
    user.set_bounds("-5", "5")
    user.choose_method("auto", "300")
    return user


def test_a_saved_run_opens_whole_and_goes_on(open_window, tmp_path):
    first, path = open_window(), tmp_path / "kept.peaks"
    original = first.quick_run(UNPROVABLE)
    first.write("Ctrl+S", path)
    second = open_window()
    second.open(path)
    opened = second.workspace.shown
    assert opened.latest.optima.points.tolist() == original.latest.optima.points.tolist()
    assert len(opened.replay) == len(original.replay)
    assert second.sidebar.peek() == original.recipe
    assert second.window.preferences.recent_files() == [path]
    second.press("F7")
    assert second.finish().latest.evaluations > original.latest.evaluations


def test_a_foreign_file_and_a_failed_write_get_messages(user, tmp_path):
    (tmp_path / "other.peaks").write_text("not a run")
    user.open(tmp_path / "other.peaks")
    assert "other.peaks" in user.complaint()
    user.quick_run()
    user.window.exports._ask_for_file = lambda *_: tmp_path / "missing" / "optima.csv"
    user.press("Ctrl+E")
    assert "missing" in user.complaint()


def test_failures_are_counted_and_shown(modeller):
    search = modeller.run()
    assert search.latest.optima.points[0] == pytest.approx([1, 0], abs=1e-4)
    assert modeller.window.status.failures.text().startswith(f"{search.record.failures} ")
    modeller.click(modeller.window.status.failures)
    assert "RuntimeError: too far" in modeller.complaint()


def test_an_error_in_the_engine_arrives_as_a_message(modeller):
    modeller.type(modeller.sidebar.problem.python.target, "model.py:g")
    modeller.run()
    assert "g" in modeller.complaint()
    assert modeller.window.controls.run.text() == "&Run"


def test_stop_ends_a_hung_evaluation(modeller, tmp_path):
    (tmp_path / "hang").touch()
    modeller.press("F5")
    modeller.wait((tmp_path / "called").exists)
    modeller.press("Esc")
    assert "Stopped" in modeller.finish().latest.message


def test_code_from_a_file_runs_only_with_consent(modeller, open_window, tmp_path):
    modeller.run()
    modeller.write("Ctrl+S", tmp_path / "code.peaks")
    modeller.window.close()
    (tmp_path / "called").unlink()
    reader = open_window()  # It starts on the remembered problem, which is no more trusted.
    for keys, opens in (("F5", False), ("F7", True), ("F5", False)):
        if opens:
            reader.open(tmp_path / "code.peaks")
        asked = reader.answer_next("Cancel")
        reader.press(keys)
        assert "model.py:f" in asked[0]
        assert reader.workspace.running is None
    assert not (tmp_path / "called").exists()
    reader.answer_next("Run it")
    reader.press("F5")
    reader.finish()
    assert (tmp_path / "called").exists()


def test_closing_asks_about_a_long_run_and_ends_it_cleanly(user, tmp_path):
    user.type_formula(UNPROVABLE)
    user.set_bounds("-6", "6")
    user.choose_method("auto", "1e9")
    user.press("F5")
    search = user.workspace.running
    user.wait(lambda: search.latest is not None)
    search.unsaved_seconds = 3600
    user.answer_next("Cancel")
    assert not user.window.close()
    assert search.active
    user.answer_next("Discard")
    assert user.window.close()
    assert not search.active
    assert list((tmp_path / "home" / "recovery").iterdir()) == []


def test_only_a_dead_windows_runs_are_offered_for_recovery(user, open_window, tmp_path):
    search = user.quick_run()
    dead = tmp_path / "home" / "recovery" / "window-dead"
    dead.mkdir()
    search.record.save(search.scratch)
    shutil.copy(search.scratch, dead)
    heir = open_window()
    asked = heir.answer_next("Recover")
    heir.window.run_controller.offer_recovery()
    heir.wait(lambda: len(heir.workspace.runs) == 1)
    assert "1 run" in asked[0]
    assert len(heir.workspace.shown.latest.optima) == 4
    assert search.scratch.exists()


def test_the_last_problem_is_remembered(open_window):
    first = open_window()
    first.type_formula(HIMMELBLAU)
    first.window.set_theme("dark")
    first.window.close()
    second = open_window()
    assert (second.sidebar.peek().text, second.window.theme) == (HIMMELBLAU, "dark")
    second.window.set_theme("system")


@pytest.mark.parametrize(
    "text", ["{", "[1]", '{"problem": "AAAA", "theme": 3, "geometry": "é", "speed": "warp"}']
)
def test_damaged_preferences_are_ignored(open_window, tmp_path, text):
    (tmp_path / "home").mkdir()
    (tmp_path / "home" / "preferences.json").write_text(text, encoding="utf-8")
    assert open_window().sidebar.peek() is not None
