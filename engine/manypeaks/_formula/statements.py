"""Divide tokens into statements, and take off what introduces a formula, such as ``f(x, y) =``."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace

from manypeaks._formula.cursor import is_decimal_comma
from manypeaks._formula.functions import COMPARISONS, CONSTANTS
from manypeaks._formula.tokens import CLOSERS, Token, outside_brackets, tokenize
from manypeaks._formula.words import function_named, key

_JOINTS = {"*", "/", "//", "%", "^", ",", ":", "and", "or", *COMPARISONS}
NAME = r"[^\W\d]\w*"
PARAMETERS = rf"(?P<parameters>{NAME}(?: , {NAME})*)"
_HEADERS = [
    re.compile(rf"(?:(?:{NAME} = )?lambda {PARAMETERS} :) "),
    re.compile(rf"(?:{NAME} = )?@ \( {PARAMETERS} \) "),
    re.compile(rf"def {NAME} \( {PARAMETERS} \) : return "),
    re.compile(rf"(?P<function>{NAME}) [(\[] {PARAMETERS} [)\]] = "),
    re.compile(r"(?:=|return) "),
]


@dataclass
class Statements:
    each: list[list[Token]] = field(default_factory=list)
    declared: list[str] = field(default_factory=list)
    """The parameters of the headers, in their order."""
    doubtful: Token | None = None
    """A minus that starts a line and was taken to continue the line above."""


def split_statements(tokens: list[Token], *, commas: bool = False) -> Statements:
    found = Statements()
    lines: list[tuple[list[Token], bool]] = [([], False)]
    depth = 0
    for place, token in enumerate(tokens):
        depth += (token.text in CLOSERS) - (token.text in CLOSERS.values())
        separates = token.text == ";" or (
            commas and token.text == "," and not is_decimal_comma(tokens, place)
        )
        if depth <= 0 and (separates or token.kind == "break"):
            if lines[-1][0] or separates:
                lines.append(([], not separates))
        elif token.kind != "break":
            lines[-1][0].append(token)
        elif _parts_rows(lines[-1][0], tokens[place + 1 : place + 2], depth):
            lines[-1][0].append(replace(token, kind="symbol", text=";"))
    related = False
    for line, may_continue in lines:
        if not line:
            continue
        relates = any(token.text in COMPARISONS for token in outside_brackets(line))
        if may_continue and _continues(found.each[-1][-1], line[0], related and relates):
            sign = line[0]
            if sign.text == "-" and line[1:] and line[1].start == sign.end:
                is_open = found.each[-1][-1].text in {*_JOINTS, "+", "-"}
                found.doubtful = found.doubtful if is_open else sign
            found.each[-1] += line
            related |= relates
        else:
            found.each.append(line)
            related = relates
    return found


def _parts_rows(line: list[Token], following: list[Token], depth: int) -> bool:
    """Whether a line break stands between two rows of a MATLAB column, as in @(x) [a ⏎ b]."""
    start = " ".join(token.text for token in line[:20])
    if depth != 1 or not following or not re.match(r"(\w+ = )?@ \([\w ,]+\) \[", start):
        return False
    return following[0].text not in {*_JOINTS, *"+-;]"} and line[-1].text not in {*_JOINTS, *"+-;["}


def _continues(last: Token, first: Token, both_are_relations: bool) -> bool:
    if last.text in {*_JOINTS, "+", "-", "return"} or first.text in _JOINTS:
        return True
    if first.text == "(" and function_named(last.text):
        return True
    return first.text in ("+", "-") and not both_are_relations


def remove_headers(statements: Statements, given: Collection[str]) -> None:
    """``z =`` is a label only if z is nowhere else and has no bounds; otherwise it is equated."""
    uses = Counter(key(token.text) for each in statements.each for token in each)
    bounded = {key(name) for name in given}

    def is_label(name: str) -> bool:
        is_taken = name == "e" or name.lower() in CONSTANTS or function_named(name)
        return uses[key(name)] == 1 and key(name) not in bounded and not is_taken

    for tokens in statements.each:
        spaced = "".join(f"{token.text} " for token in tokens)
        match = next(filter(None, (header.match(spaced) for header in _HEADERS)), None)
        parts = match.groupdict() if match else {}
        if match and ("function" not in parts or is_label(parts["function"])):
            statements.declared += parts["parameters"].split(" , ") if parts else []
            length = len(match[0].split())
        elif _is_labelled(tokens, len(statements.each) == 1) and is_label(tokens[0].text):
            length = 2
        else:
            continue
        if length == len(tokens):
            raise tokens[-1].error(f"The formula is missing after {tokens[-1].text}.")
        del tokens[:length]


def open_lists(statements: Statements) -> bool:
    """Each entry of [a; b], {a, b} or array([a, b]) becomes a statement. Says if there were any."""
    opened: list[list[Token]] = []
    for tokens in statements.each:
        inside = tokens[2:-1] if [each.text for each in tokens[:2]] == ["array", "("] else tokens
        is_one_bracket = len(outside_brackets(inside)) == 1 and len(inside) > 2
        entries = [tokens]
        if is_one_bracket and inside[0].text in "[{" and inside[-1].text == CLOSERS[inside[0].text]:
            is_piecewise = any(token.text == ":" for token in outside_brackets(inside[1:-1]))
            parts = split_statements(inside[1:-1], commas=True).each
            entries = parts if len(parts) > 1 and not is_piecewise else entries
        opened += entries
    has_lists, statements.each = len(opened) > len(statements.each), opened
    return has_lists


def _is_labelled(tokens: list[Token], alone: bool) -> bool:
    if len(tokens) < 2 or tokens[0].kind != "name" or tokens[1].text != "=":
        return False
    if any(token.text == "=" for token in outside_brackets(tokens[2:])):
        return False
    if not alone:
        return re.fullmatch(r"([fghFGH]|eqn?)_?[0-9]*", tokens[0].text) is not None
    return len(tokens) == 2 or any(token.kind == "name" for token in tokens[2:])


def on_one_line(text: str) -> str:
    """The same formula or constraints, without line breaks or comments."""
    if len(text.splitlines()) < 2:
        return text.strip()
    parts = []
    for tokens in split_statements(tokenize(text), commas=False).each:
        part, end = "", tokens[0].start
        for token in tokens:
            gap = text[end : token.start]
            part += (gap if gap.isprintable() else " ") + text[max(end, token.start) : token.end]
            end = max(end, token.end)
        parts.append(part)
    return "; ".join(parts)
