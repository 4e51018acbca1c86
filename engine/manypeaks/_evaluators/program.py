"""An external program that is given one point and prints its value."""

import contextlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import IO

from manypeaks._errors import InputError
from manypeaks._evaluators.outcome import Failure, last_lines
from manypeaks._evaluators.program_output import decoded, read_answer
from manypeaks._evaluators.worker import exit_in_words, interpreter

_PLACEHOLDER = re.compile(r"(?<!\$)\{([^{}]*)\}")
_INPUT_ONLY = "{stdin}"
_SHELL_WORDS = {"|", "||", "&&", ">", ">>", "<", "2>", "2>&1"}
_KEPT_BYTES = 1 << 20
"""The answer is looked for in this much of the end of the output."""


class ExternalProgram:
    """A worker's task.

    Placeholders, ``{x}`` for one variable or ``{}`` for all, put the point in the arguments.
    Without any, it is added after the arguments, unless the last word is ``{stdin}``. It is
    always on standard input as well.
    """

    def __init__(self, text: str, names: Sequence[str], folder: Path, several: bool) -> None:
        self._words = _split(text)
        self._names, self._folder, self._several = tuple(names), folder, several
        used = {name for word in self._words for name in _PLACEHOLDER.findall(word)}
        if self._words[-1] == _INPUT_ONLY and len(self._words) > 1:
            self._words.pop()
        elif "{}" not in self._words and used.isdisjoint(names):
            self._words.append("{}")
        for word in self._words:
            unknown = _PLACEHOLDER.fullmatch(word.rpartition("=")[2])
            if unknown and unknown[1].isidentifier() and unknown[1] not in names:
                raise InputError(
                    f"The command has {unknown[0]}, but the variables are {', '.join(names)}."
                )

    def prepare(self) -> None:
        if not self._folder.is_dir():
            raise InputError(f"The folder {self._folder}, where the command runs, does not exist.")
        os.chdir(self._folder)
        self._words[:1] = _locate(self._words[0])

    def _filled(self, texts: list[str]) -> list[str]:
        values = dict(zip(self._names, texts, strict=True))
        arguments = []
        for word in self._words:
            if word == "{}":
                arguments += texts
            else:
                arguments.append(_PLACEHOLDER.sub(lambda each: values.get(each[1], each[0]), word))
        return arguments

    def __call__(self, point: list[float]) -> list[float] | Failure:
        texts = [repr(number) for number in point]
        arguments = self._filled(texts)
        # Files, unlike pipes, neither fill memory nor wait for a child left in the background.
        with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
            try:
                status = subprocess.run(
                    arguments, input=f"{' '.join(texts)}\n".encode(), stdout=output, stderr=errors
                ).returncode
            except OSError as error:
                return Failure(f"Cannot start {arguments[0]}: {error.strerror}.", mistake=True)
            printed, complaints = _end_of(output), _end_of(errors)
        _reap_orphans()
        values = read_answer(printed, self._several)
        if status != 0:
            cause = f"The program {exit_in_words(status)}."
        elif values is None:
            cause = "The program printed no line that is just a number."
        elif len(values) > 1 and not self._several:
            cause = (
                f"The program printed {len(values)} numbers. It must print one, except for roots."
            )
        else:
            return values
        for title, text in (("Its output", printed), ("Its error output", complaints)):
            if text.strip():
                cause += f"\n{title}:\n{last_lines(text)}"
        return Failure(cause)


def _split(text: str) -> list[str]:
    """Split as a shell would, except that a backslash on Windows is part of a path."""
    text = text.translate({0x201C: '"', 0x201D: '"', 0xA0: " "})
    try:
        words = _words_of(text, "\"'")
    except ValueError:
        words = None
    if words is None or (sys.platform == "win32" and re.search(r"\w'\w", text)):
        try:
            words = _words_of(text, '"')  # An apostrophe, as in the folder O'Brien.
        except ValueError as error:
            raise InputError(f"The command cannot be read: {str(error).lower()}.") from error
    if not words or not words[0] or "\0" in text:
        raise InputError("The command is empty. Give a program and its arguments.")
    for word in _SHELL_WORDS.intersection(words, text.split()):
        raise InputError(
            f"The command is started without a shell, so {word} does not work in it. "
            "Put those steps in a script, and name the script."
        )
    return [os.path.expanduser(word) for word in words]  # noqa: PTH111


def _words_of(text: str, quotes: str) -> list[str]:
    if quotes == '"' and re.search(r"(?:^|\s)'", text):
        quotes += "'"
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.commenters, lexer.quotes = True, "", quotes
    if sys.platform == "win32":
        lexer.escape = ""
    return list(lexer)


def _locate(name: str) -> list[str]:
    """The words that start the program: found on the PATH, or else in the working folder."""
    path = Path(name).absolute()
    is_script = path.suffix == ".py" and path.is_file()
    if is_script and (sys.platform == "win32" or not os.access(path, os.X_OK)):
        return [interpreter(), str(path)]
    found = shutil.which(name) or shutil.which(path)
    if sys.platform == "win32":  # Before Python 3.12, `which` adds no suffix to a path.
        suffixes = ["", *os.environ.get("PATHEXT", ".COM;.EXE;.BAT;.CMD").split(";")]
        tried = (f"{path}{suffix}" for suffix in suffixes[not path.suffix :])
        found = (path.suffix and found) or next(filter(os.path.isfile, tried), found)
    is_python = name in ("python", "python3")
    if found and not (is_python and "WindowsApps" in found):  # That one only opens the Store.
        return [str(Path(found).absolute())]
    if is_python:
        return [interpreter()]
    if not path.is_file():
        raise InputError(f"There is no program {name}, on the PATH or in {Path.cwd()}.")
    raise InputError(f"{path} is not executable. Make it so (chmod +x), or name what runs it.")


def _end_of(file: IO[bytes]) -> str:
    size = file.seek(0, os.SEEK_END)
    file.seek(max(size - _KEPT_BYTES, 0))
    text = decoded(file.read(_KEPT_BYTES))
    return text if size <= _KEPT_BYTES else text.partition("\n")[2]


def _reap_orphans() -> None:
    """On Linux a worker adopts what a program leaves running, and must collect it once it ends."""
    if sys.platform == "linux":
        with contextlib.suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
