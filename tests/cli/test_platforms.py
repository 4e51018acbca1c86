"""What differs between Windows, macOS and Linux."""

import json
import subprocess
import sys
from types import SimpleNamespace

import pytest

from manypeaks import InputError
from manypeaks._cli.dispatch import main
from manypeaks._jobs.shells import USUAL_SHELL, command_line
from manypeaks_app._menu_entry import add_menu_entry, remove_menu_entry

AWKWARD = ["x^2 & y|z", "x+y>1", "x % 2", 'say "a b"', "it's $HOME", "C:\\a b\\", "θ", "-6:6"]


def test_this_system_s_shell_passes_every_word_on(tmp_path):
    (tmp_path / "echo.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]))")
    line = command_line([sys.executable, "echo.py", *AWKWARD], str(tmp_path), USUAL_SHELL)
    assert json.loads(subprocess.check_output(line, shell=True)) == AWKWARD


def test_cmd_is_kept_from_expanding_a_name_between_percent_signs():
    assert command_line(["x%os%2"], None, "cmd") == "x^%os^%2"


def test_powershell_gets_single_quotes():
    line = command_line(["manypeaks", "x^2", "--where", "x>1", "it's $a"], None, "powershell")
    assert line == "manypeaks 'x^2' --where 'x>1' 'it''s $a'"


def test_a_model_may_print_any_letter(tmp_path, capfd, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    source = "def f(x):\n    print('σ')\n    return (x[0] - 1) ** 2\n"
    (tmp_path / "model.py").write_text(source, encoding="utf-8")
    assert main(["run", "--python", "model.py:f", "--bounds", "x=0:3", "--budget", "60"]) == 0
    assert "failed" not in capfd.readouterr().err


def test_the_evaluations_are_written_though_the_optima_cannot_be(tmp_path, monkeypatch, capfd):
    def held_open(*_, **__):
        raise InputError("It is open in another program.")

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("manypeaks._cli.report.write_table", held_open)
    assert main(["run", "x^2", "--bounds", "-1:2", "--out", "a.csv", "--evaluations", "b.csv"]) == 2
    assert capfd.readouterr().out.startswith("rank,x")
    assert len((tmp_path / "b.csv").read_text().splitlines()) > 10


@pytest.mark.parametrize("platform", sorted({sys.platform, "darwin"}))
def test_the_menu_entry_is_written_and_removed(platform, tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE", "APPDATA", "XDG_DATA_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setattr(
        "manypeaks_app._menu_entry.sys",
        SimpleNamespace(platform=platform, executable=sys.executable),
    )
    assert add_menu_entry().is_relative_to(tmp_path)
    contents = [each.read_bytes() for each in tmp_path.rglob("*") if each.is_file()]
    assert any(b"manypeaks_app" in each.replace(b"\0", b"") for each in contents)
    assert len(contents) >= 2
    remove_menu_entry()
    assert not any(each.is_file() for each in tmp_path.rglob("*"))
