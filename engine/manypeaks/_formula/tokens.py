"""Cut text into tokens. Typography, LaTeX and other languages' spellings end here."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from manypeaks._formula.tree import MAX_LENGTH, FormulaError, Span

Kind = Literal["number", "name", "function", "special", "helper", "symbol", "break", "end"]
CLOSERS = {"(": ")", "[": "]", "{": "}"}


@dataclass(frozen=True)
class Token(Span):
    kind: Kind
    text: str
    value: float = 0.0


_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱˣʸ"
_LOWERED = "₀₁₂₃₄₅₆₇₈₉₊₋ᵢⱼₖₙ"
_FRACTIONS = "¼½¾⅓⅔⅕⅙⅛"
_LOOKALIKES = dict.fromkeys("−–—‐‑‒﹣", "-") | dict.fromkeys("×·⋅∙•∗✕", "*")
_LOOKALIKES |= dict.fromkeys("÷∕⁄", "/") | dict.fromkeys("\r\v\f\x85\u2028\u2029", "\n")
_LOOKALIKES |= {"ˆ": "^", "∣": "|", "│": "|", "Σ": "∑", "Π": "∏", "⩽": "≤", "⩾": "≥"}
_LOOKALIKES |= {"≦": "≤", "≧": "≥"}

# Each spelling stands for the tokens on its right.
_SPELLINGS = {
    "^": "** .^",
    "*": r".* \cdot \times \ast",
    "/": r"./ \div",
    "<=": r"≤ =< \le \leq \leqslant",
    ">=": r"≥ => \ge \geq \geqslant",
    "!=": r"≠ <> ~= \ne \neq",
    "<": r"\lt",
    ">": r"\gt",
    "=": "== :=",
    "and": r"&& & ∧ \land",
    "or": r"∨ \lor",
    "pi": "π",
    "inf": r"∞ \infty",
    "√": r"\sqrt",
    "∑": r"\sum",
    "∏": r"\prod",
    "\\frac": r"\dfrac \tfrac",
    "abs (": r"\left| \lvert",
    "floor (": r"⌊ \lfloor",
    "ceil (": r"⌈ \lceil",
    ")": r"\right| \rvert ⌋ \rfloor ⌉ \rceil",
    "|": r"\vert",
    "{": r"\{",
    "}": r"\}",
    ";": r"\\",
}
_MEANINGS = {each: meant.split() for meant, all_ in _SPELLINGS.items() for each in all_.split()}

_LETTER = rf"[^\W\d_π{_RAISED}{_LOWERED}{_FRACTIONS}]"
_DIGITS = r"[0-9]+(?:_[0-9]{3})*"
_PATTERN = re.compile(
    rf"""
    (?P<space>[ ]+ | \#[^\n]* | (?:\.\.\.|\\)[ ]*\n+ | \\[,;:!\ ] | \\[()\[\]]
        | \\(?:left(?!\|)|right(?!\|)|[Bb]igg?[lr]?|q?quad|displaystyle|limits)(?![A-Za-z])
        | (?:np|numpy|jnp|math|Math|torch|sympy|sp|(?:scipy\.)?(?:special|stats))\.
          (?=[A-Za-z])(?![jyik][01]\()
        | (?<=[)\]])\.real\b)
    |(?:sp|(?:scipy\.)?special)\.(?P<bessel>[jyik][01])
    |(?P<dotted>norm\.(?:cdf|pdf|ppf|sf) | NORM(?:\.S)?\.(?:DIST|INV))
    |(?P<lines>\n+)
    |(?P<fortran>[0-9]+\.[0-9]*[dD][-+]?[0-9]+)
    |(?P<number>(?:{_DIGITS}(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?P<fraction>[{_FRACTIONS}])
    |\\(?:operatorname|math[a-z]+|boldsymbol|text|vec)[ ]*\{{[ ]*(?P<styled>{_LETTER}+)[ ]*\}}
    |(?P<name>{_LETTER}(?:_*(?:{_LETTER}|[0-9]))*(?:_\{{\w+\}}|[₀-₉]+)?)(?:_(?=[ ]*[,\]]))?
    |(?P<raised>[{_RAISED}]+)
    |(?P<lowered>[{_LOWERED}]+)
    |(?P<symbol>\\(?:left|right)\| | \\[A-Za-z]+(?:_[0-9]+|_\{{[0-9]+\}})? | \\[\\{{}}]
        | \*\* | \.[*/^] | \.\. | // | [<>=!~:]= | <> | =[<>] | &&
        | [-+*/^%()\[\]{{}}|,;:<>=_@&√∛∑∏π∞≤≥≠∧∨⌊⌋⌈⌉])
    """,
    re.VERBOSE,
)
_WRAPPERS = re.compile(
    r"\s*(?:\{\\displaystyle(.*)\}|\$\$?([^$]*)\$\$?|[\"'`“‘](.*)[\"'`”’])\s*", re.S
)
_ADVICE = {
    "!": "Write a factorial as factorial(x).",
    "°": "Angles are in radians: write radians(30) for 30 degrees.",
    "?": "Write a choice as if(condition, a, b).",
    "'": "Derivatives and transposes are not supported.",
    "$": "Write a spreadsheet cell as a plain name, such as A1.",
    "±": "Choose + or -.",
    ".": "A decimal point needs a digit beside it, and a product is written with *.",
}


def tokenize(text: str) -> list[Token]:
    if len(text) > MAX_LENGTH:
        raise FormulaError(
            f"The formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}.",
            MAX_LENGTH,
            len(text),
        )
    plain = text.translate({ord(each): _plain(each) for each in set(text)})
    start, end = 0, len(plain.rstrip())
    if wrapped := _WRAPPERS.fullmatch(plain[:end].replace("\n", " ")):
        start, end = wrapped.span(wrapped.lastindex or 0)
    if plain.endswith((".", ","), start, end):  # The punctuation of a sentence around it.
        end -= 1
    return list(_scan(plain[:end], start))


def _plain(character: str) -> str:
    """One character for one, so that positions stay those of the user's text."""
    if character in _RAISED + _LOWERED + _FRACTIONS + "\n":
        return character
    if character not in _LOOKALIKES:
        if character.isspace() or unicodedata.category(character) == "Cf":
            return " "
        # Mathematical italics and full-width forms; other scripts above the line stay as they are.
        if not unicodedata.decomposition(character).startswith(("<super>", "<sub>")):
            folded = unicodedata.normalize("NFKC", character)
            character = folded if len(folded) == 1 else character
    return _LOOKALIKES.get(character, character)


def _scan(text: str, position: int) -> Iterator[Token]:
    while position < len(text):
        match = _PATTERN.match(text, position)
        if match is None:
            character = text[position]
            shown = character if character.isprintable() else f"U+{ord(character):04X}"
            advice = _ADVICE.get(character, "")
            message = f"The character {shown} has no meaning here. {advice}"
            raise FormulaError(message.strip(), position, position + 1)
        yield from _tokens(match)
        position = match.end()


def _tokens(match: re.Match[str]) -> Iterator[Token]:
    group = match.lastgroup or ""
    text, (start, end) = match[group], match.span()
    if group == "lines":
        yield Token(start, end, "break", "\n")
    elif group == "fortran":
        raise FormulaError(
            f"{text} is ambiguous. Write {re.sub('[dD]', 'e', text)} for a power of ten, "
            f"or put * before the variable.",
            start,
            end,
        )
    elif group == "number":
        if float(text) == float("inf"):
            raise FormulaError(f"{text} is too large; numbers end near 1.8e308.", start, end)
        yield Token(start, end, "number", text, float(text))
    elif group == "fraction":
        yield Token(start, end, "number", text, unicodedata.numeric(text))
    elif group in ("name", "styled", "dotted"):
        yield Token(start, end, "name", _name(text).replace(".", ""))
    elif group == "bessel":
        yield Token(start, end, "name", f"bessel{text}")
    elif group in ("raised", "lowered"):
        small = unicodedata.normalize("NFKC", text).replace("−", "-")
        for token in _scan(f"{'^' if group == 'raised' else '_'}({small})", 0):
            yield Token(start, end, token.kind, token.text, token.value)
    elif group == "symbol":
        for meant in _MEANINGS.get(text, [text]):
            if meant != "\\frac" and meant.lstrip("\\")[0].isalpha():
                yield Token(start, end, "name", _name(meant.lstrip("\\")))
            else:
                yield Token(start, end, "symbol", meant)


def outside_brackets(tokens: list[Token]) -> list[Token]:
    outside, depth = [], 0
    for token in tokens:
        depth += (token.text in CLOSERS) - (token.text in CLOSERS.values())
        if depth == 0:
            outside.append(token)
    return outside


def _name(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("{", "").replace("}", "")
