"""A command line that a given shell passes on word for word."""

import re
import shlex
import sys
from collections.abc import Sequence
from typing import Literal

Shell = Literal["sh", "cmd", "powershell"]

SHELLS: dict[Shell, str] = {
    "sh": "bash or zsh",
    "powershell": "PowerShell",
    "cmd": "Command Prompt",
}
USUAL_SHELL: Shell = "cmd" if sys.platform == "win32" else "sh"

_PLAIN = re.compile(r"--[a-z-]+|[A-Za-z][A-Za-z0-9_-]*|[0-9]+")


def command_line(words: Sequence[str], folder: str | None, shell: Shell) -> str:
    """For Windows's shells, no word may hold a line break."""
    if shell == "sh":
        return (
            f"{shlex.join(['cd', folder])} && {shlex.join(words)}" if folder else shlex.join(words)
        )
    if shell == "cmd":
        line = " ".join(map(_for_cmd, words))
        return f'cd /d "{folder}" && {line}' if folder else line
    line = " ".join(map(_in_single_quotes, words))
    if any('"' in word or word.endswith("\\") for word in words):  # Its versions mangle those.
        line = " ".join([words[0], "--%", *map(_in_double_quotes, words[1:])])
    return f"Set-Location -LiteralPath {_in_single_quotes(folder)}; {line}" if folder else line


def _for_cmd(word: str) -> str:
    """Only outside quotation marks does a caret keep %NAME% from being expanded."""
    parts = word.split("%") if re.search(r"%[\w()]+(:[^%]*)?%", word) else [word]
    return "^%".join(map(_in_double_quotes, parts))


def _in_double_quotes(word: str) -> str:
    """As the C runtime reads it. A doubled mark, unlike an escaped one, leaves cmd in step."""
    if _PLAIN.fullmatch(word):
        return word
    return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""') + '"'


def _in_single_quotes(word: str) -> str:
    return word if _PLAIN.fullmatch(word) else "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"
