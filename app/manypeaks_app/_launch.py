"""The `manypeaks` command: open the window, or hand a subcommand to the engine without Qt."""

import sys
from pathlib import Path

from manypeaks import InputError
from manypeaks._cli import COMMANDS
from manypeaks._cli import main as run_command

_WITHOUT_A_WINDOW = """Without a window, use manypeaks run. For example:
    manypeaks run "(x^2+y-11)^2 + (x+y^2-7)^2" --bounds "x=-6:6,y=-6:6\""""


def main() -> int:
    arguments = sys.argv[1:]
    if arguments[:1] == ["menu"]:
        return _change_menu(arguments[1:])
    if len(arguments) > 1 or (arguments and not _is_saved_run(arguments[0])):
        return run_command(arguments)
    return _open_window(Path(arguments[0]) if arguments else None)


def open_window() -> int:
    """The launcher that opens no console."""
    return _open_window(Path(sys.argv[1]) if len(sys.argv) > 1 else None)


def _change_menu(options: list[str]) -> int:
    from manypeaks_app._menu_entry import add_menu_entry, remove_menu_entry

    try:
        if options not in ([], ["--remove"]):
            raise InputError("manypeaks menu takes only --remove.")
        print(f"Removed {remove_menu_entry()}" if options else f"Wrote {add_menu_entry()}")
    except InputError as error:
        print(f"manypeaks: {error}", file=sys.stderr)
        return 2
    return 0


def _is_saved_run(word: str) -> bool:
    if word in COMMANDS:
        return False
    try:
        return word.lower().endswith(".peaks") or Path(word).is_file()
    except OSError:  # A long formula is too long for a file name.
        return False


def _open_window(path: Path | None) -> int:
    from manypeaks_app._system import obstacle

    if (cause := obstacle()) is None:
        try:
            import PySide6.QtWidgets  # noqa: F401
        except ImportError as error:
            cause = f"Qt cannot be loaded: {error}"
        else:
            from manypeaks_app._application import run_window

            return run_window(path)
    print(f"manypeaks: {cause}\n{_WITHOUT_A_WINDOW}", file=sys.stderr)
    return 2
