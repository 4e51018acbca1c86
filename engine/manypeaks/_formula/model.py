"""A model to fit: one equation, in the columns of a table and in parameters."""

import re
from collections.abc import Sequence
from functools import cached_property

from manypeaks._errors import InputError
from manypeaks._formula.formula import Formula
from manypeaks._formula.functions import STEP_FUNCTIONS
from manypeaks._formula.program import Program
from manypeaks._formula.statements import NAME
from manypeaks._formula.tokens import tokenize
from manypeaks._formula.tree import Call, Node, free_names, walk
from manypeaks._formula.words import function_named, key

_LEFT_SIDE = re.compile(
    rf"(?:^|[;\n])\s*(?P<name>{NAME})\s*(?P<of>\(\s*{NAME}\s*(?:,\s*{NAME}\s*)*\))?\s*[=~](?!=)"
    r"[^;=]*;?\s*$"
)


def plain_model(text: str) -> str:
    """``y(t) = …`` and ``y ~ …`` become ``y = …``, with every other character in its place."""
    match = _LEFT_SIDE.search(text)
    if match and match["of"] and not function_named(match["name"]):
        text = text[: match.start("of")] + " " * len(match["of"]) + text[match.end("of") :]
    return text.replace("~", "=", 1) if match and "=" not in match[0] else text


def response_of(text: str) -> str | None:
    """The name that stands alone on the left."""
    match = _LEFT_SIDE.search(plain_model(text))
    return match["name"] if match and not match["of"] else None


def words_of(text: str) -> list[str]:
    """The names that could be columns or parameters, in order."""
    tokens = tokenize(plain_model(text))
    after = [each.text for each in tokens[1:]] + [""]
    names = (
        token.text
        for token, following in zip(tokens, after, strict=False)
        if token.kind == "name" and not (following == "(" and function_named(token.text))
    )
    return list(dict.fromkeys(names))


class Model:
    def __init__(self, text: str, columns: Sequence[str], given: Sequence[str] = ()) -> None:
        """`given` are the parameters that have bounds by name."""
        self.columns, self._text = tuple(columns), plain_model(text)
        self.formula = formula = Formula(self._text, [*given, *columns])
        if not formula.is_equation:
            raise InputError("Say which column the model predicts, as in y = a*x + b.")
        if len(formula.expressions) > 1:
            raise InputError("A fit takes one equation. Definitions may stand before it.")
        if formula.needs_dimension:
            raise InputError("A model is written for one row of the data, with no subscript i.")
        known = {key(name) for name in (*columns, *given)}
        others = (name for name in formula.variables() if key(name) not in known)
        self.parameters = (*given, *others)
        if not self.parameters:
            raise InputError("Every name in the model is a column, so there is nothing to fit.")

    @cached_property
    def _bound(self) -> Formula:
        return Formula(self._text, [*self.parameters, *self.columns])

    @cached_property
    def _sides(self) -> tuple[Node, Node]:
        """What is observed, and what is predicted."""
        match self._bound.expressions[0]:
            case Call(operation="+", arguments=(left, Call(arguments=(right,)))):
                is_reversed = self._has_parameter(left) and not self._has_parameter(right)
                return (right, left) if is_reversed and free_names(right) else (left, right)
        raise InputError("A fit takes one equation, such as y = a*x + b.")

    @cached_property
    def observed(self) -> Program:
        """Like `predicted`, a function of the parameters and then the columns."""
        return self._bound.compiled([self._sides[0]], False)

    @cached_property
    def predicted(self) -> Program:
        return self._bound.compiled([self._sides[1]], False)

    @cached_property
    def residual(self) -> Program:
        return self._bound.compiled(self._bound.expressions, False)

    @property
    def is_explicit(self) -> bool:
        """Whether one side is data alone."""
        return bool(free_names(self._sides[0])) and not self._has_parameter(self._sides[0])

    @property
    def observed_text(self) -> str:
        side = self._sides[0]
        text = re.split(r"[;\n]", self._text[: side.end])[-1].split("=")[-1].strip()
        return text + ")" * (text.count("(") - text.count(")"))

    @property
    def predictors(self) -> list[str]:
        """The columns on the predicted side; or all of them, if it is not explicit."""
        sides = self._sides[1:] if self.is_explicit else self._sides
        used = {key(name.text) for name in free_names(*sides)}
        return [name for name in self.columns if key(name) in used]

    @property
    def has_steps(self) -> bool:
        """Whether a parameter acts through a jump, which no derivative shows."""
        return any(
            isinstance(node, Call)
            and node.operation in STEP_FUNCTIONS
            and self._has_parameter(node)
            for node in walk(*self._sides)
        )

    def _has_parameter(self, tree: Node) -> bool:
        return not {key(name.text) for name in free_names(tree)} <= set(map(key, self.columns))
