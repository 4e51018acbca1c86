"""The numbers in what a program printed."""

import codecs
import math
import re

_COLOURS = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")
_NUMBER = re.compile(
    # Fortran writes D for E, and leaves the letter out before an exponent of three digits.
    r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[edq]([+-]?\d+)|([+-]\d{3}))?",
    re.IGNORECASE | re.ASCII,
)
_UNDEFINED = re.compile(
    r"[+-]?(?:[qs]?nan(?:\(\w*\)?|q)?|na|1\.#(?:ind|[qs]nan)\d*)", re.IGNORECASE
)
_INFINITE = re.compile(r"[+-]?(?:inf|infinity|∞|1\.#inf\d*)", re.IGNORECASE)
_R_INDEX = re.compile(r"^\[1\]\s+(?=\S)")
_SEPARATORS = re.compile(r"[\s;,]+")
_DECIMAL_COMMA = re.compile(r"[+-]?(?:0,\d+|\d+,(?:\d{1,2}|\d{4,}))(?:[ed][+-]?\d+)?", re.I)
_COMPLAINT = re.compile(r"fail|fatal|warn|abort|code|status|time|elapsed", re.IGNORECASE)
_LONGEST_LINE = 100_000


def decoded(output: bytes) -> str:
    """Text from UTF-8 or, as Windows tools write, UTF-16. Other code pages keep their digits."""
    if output.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = output.decode("utf-16", "replace")
    else:
        text = output.decode("utf-8", "replace")
    return _COLOURS.sub("", text).replace("\ufeff", "").replace("\0", "").replace("\x1a", "")


def read_answer(text: str, several: bool) -> list[float] | None:
    """The numbers on the last line that holds nothing else, or None.

    If there is no such line, the very last line may have a label, as in ``cost = 1.5``. A bare
    line goes first because what follows an answer is often ``time: 0.2``.
    """
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    for line in reversed(lines):
        if (numbers := _numbers(line, several)) is not None:
            return numbers
    labelled = re.split("[=:]", lines[-1]) if lines else []
    if len(labelled) == 2 and not _COMPLAINT.search(labelled[0]):
        return _numbers(labelled[1].strip(), several)
    return None


def _numbers(line: str, several: bool) -> list[float] | None:
    if len(line) > _LONGEST_LINE:
        return None
    line = _R_INDEX.sub("", line).replace("−", "-").strip("[]()\"' ")
    words = [word for word in re.split(r"[\s;]+", line) if word]
    # One word such as 1,5 is two values if several are wanted; 1,500 could be either number.
    if (len(words) > 1 or not several) and "." not in line:
        line = " ".join(
            word.replace(",", ".") if _DECIMAL_COMMA.fullmatch(word) else word for word in words
        )
    numbers = []
    for word in filter(None, _SEPARATORS.split(line)):
        if parts := _NUMBER.fullmatch(word):
            numbers.append(float(f"{parts[1]}e{parts[2] or parts[3] or 0}"))
        elif _UNDEFINED.fullmatch(word):
            numbers.append(math.nan)
        elif _INFINITE.fullmatch(word):
            numbers.append(-math.inf if word.startswith("-") else math.inf)
        else:
            return None
    return numbers or None
