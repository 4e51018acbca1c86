"""Choose the subcommand, read its arguments, and turn errors into messages."""

import argparse
import contextlib
import difflib
import importlib
import os
import re
import sys
from collections.abc import Sequence
from typing import NoReturn

from manypeaks import __version__
from manypeaks._errors import InputError

COMMANDS = {
    "run": ("run", "find the optima of a function"),
    "resume": ("resume", "continue a saved run"),
    "bench": ("bench", "compare methods on a suite of problems"),
    "list": ("listing", "show the methods, problems and suites"),
}
"""Each one's module, which is imported only when it is used, and its purpose."""

_USAGE = """usage: manypeaks [FILE.peaks]    open the window
       manypeaks menu [--remove] put it in the menu of applications, or take it out
{}
manypeaks COMMAND --help gives the details. For example:
    manypeaks run "(x^2+y-11)^2 + (x+y^2-7)^2" --bounds "x=-6:6,y=-6:6" --out optima.csv"""

_SHIELD = "\0"
"""No real argument holds this. It marks text that only looks like an option."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if message.startswith("unrecognized") and "--" not in message:
            message += ". Put quotes around a formula or bounds with spaces in them"
        raise InputError(f"{message[0].upper()}{message[1:].rstrip('.')}. See {self.prog} --help.")

    def _get_value(self, action: argparse.Action, arg_string: str) -> object:
        return super()._get_value(action, arg_string.removeprefix(_SHIELD))


def main(arguments: Sequence[str]) -> int:
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError):  # A legacy console lacks some letters.
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        status = _dispatch(arguments[0], arguments[1:])
        sys.stdout.flush()
    except InputError as error:
        print(f"manypeaks: {_explained(error)}".replace(_SHIELD, ""), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Or exiting complains.
        return 141
    return status


def _dispatch(name: str, words: Sequence[str]) -> int:
    if name in ("-h", "--help", "help"):
        lines = [f"       manypeaks {each:16}{about}\n" for each, (_, about) in COMMANDS.items()]
        print(_USAGE.format("".join(lines)))
        return 0
    if name == "--version":
        print(f"manypeaks {__version__}")
        return 0
    if name not in COMMANDS:
        close = difflib.get_close_matches(name, COMMANDS, n=1) or ["run"]
        raise InputError(
            f"There is no command {name[:60]!r}. Did you mean manypeaks {close[0]}? "
            f"The commands are {', '.join(COMMANDS)}."
        )
    module = importlib.import_module(f"manypeaks._cli.{COMMANDS[name][0]}")
    parser = _Parser(f"manypeaks {name}", description=COMMANDS[name][1], allow_abbrev=False)
    module.add_arguments(parser)
    status: int = module.execute(parser.parse_args([_shielded(word) for word in words]))
    return status


def _shielded(word: str) -> str:
    """argparse would take the formula -x^2, or the bounds -6:6, for an option."""
    is_option = re.fullmatch(r"-h|--|--[a-z][a-z-]+(=.*)?", word, re.DOTALL)
    return _SHIELD + word if word.startswith("-") and not is_option else word


def _explained(error: InputError) -> str:
    """A mistake in a formula is shown where it stands."""
    from manypeaks._formula import FormulaError

    if not (isinstance(error, FormulaError) and error.end and error.text):
        return str(error)
    first = max(0, error.start - 40)
    excerpt = re.sub(r"\s", " ", error.text[first : error.start + 40])
    marks = "^" * max(1, min(error.end - error.start, 40))
    return f"{error}\n    {excerpt}\n    {' ' * (error.start - first)}{marks}"
