"""The ways of applying a function: f(x), sin x, sin^2(x), √x, \\frac{a}{b}, sums and products."""

from abc import ABC, abstractmethod
from dataclasses import replace

from manypeaks._formula.cursor import Cursor
from manypeaks._formula.definitions import HELPER
from manypeaks._formula.functions import ANY, FUNCTIONS, REDUCTIONS
from manypeaks._formula.relations import is_condition
from manypeaks._formula.special import SPECIAL, Use
from manypeaks._formula.tokens import CLOSERS, Token
from manypeaks._formula.tree import (
    MAX_NESTING,
    Call,
    Element,
    Name,
    Node,
    Number,
    Reduction,
    call,
    difference,
    free_names,
    walk,
)

_SUM_ADVICE = "Write sum(x[i]^2), or sum(cos(k*x), k = 1..5)."


class ExpressionReader(Cursor, ABC):
    """What reading a call needs of the parser, since arguments are expressions in turn."""

    reductions = 0
    """How many sums and products enclose the present place."""
    counts_from_zero = False
    is_extended = False
    """Whether it has met notation that is newer than version 1 of the saved runs."""

    @abstractmethod
    def expression(self) -> Node: ...

    @abstractmethod
    def product(self) -> Node: ...

    @abstractmethod
    def factor(self) -> Node: ...

    @abstractmethod
    def adjacent_factor(self) -> Node: ...

    @abstractmethod
    def atom(self) -> Node: ...

    @abstractmethod
    def at_value(self) -> bool: ...


def function(parser: ExpressionReader, name: Token) -> Node:
    if name.text in REDUCTIONS:
        return _reduction(parser, name)
    exponent = None
    if caret := parser.accept("^"):
        exponent = None if parser.next.text == "-" else parser.atom()
        if not isinstance(exponent, Number):
            inverse = f"a{name.text}(x)" if f"a{name.text}" in FUNCTIONS else "the inverse"
            raise caret.error(f"This has two readings. Write {inverse} or {name.text}(x)^(…).")
    if parser.next.text in CLOSERS:
        node = _bracketed(parser, name)
    else:
        node = call(name.text, _unbracketed(parser, name))
    return node if exponent is None else call("pow", node, exponent)


def special_or_helper(parser: ExpressionReader, name: Token) -> Node:
    if parser.next.text not in ("(", "["):
        raise name.error(f"{name.text} is a function: write {name.text}(…).")
    parser.is_extended, is_square = True, parser.next.text == "["
    arguments, _ = _arguments(parser)
    if name.kind == "helper":
        return Call(name.start, parser.last.end, HELPER + name.text, tuple(arguments))
    if name.text == "airy" and parser.next.text == "[":  # scipy returns all four.
        arguments.insert(0, parser.atom())
    is_spreadsheet = name.text.isupper() or parser.text.lstrip().startswith("=")
    use = Use(name, name.text, arguments, is_square, is_spreadsheet)
    return replace(SPECIAL[name.text.lower()](use), start=name.start, end=parser.last.end)


def braces(parser: ExpressionReader, opener: Token) -> Node:
    """Desmos's restriction {x > 0} and piecewise {x > 0: a, b}; or else a bracket."""
    parts = [parser.expression()]
    if not (
        is_condition(parts[0]) and (parser.text[opener.start] == "\\" or parser.next.text == ":")
    ):
        parser.close(opener)
        return parts[0]
    while is_condition(parts[-1]):
        one = Number(opener.start, opener.end, 1.0)
        parts.append(parser.expression() if parser.accept(":") else one)
        if not parser.accept(","):
            break
        parts.append(parser.expression())
    parser.close(opener)
    return _choice(parser, opener, parts)


def _choice(parser: ExpressionReader, where: Token, parts: list[Node]) -> Node:
    """Of conditions and values in turn. With no value left for the rest, it is undefined there."""
    parser.is_extended = True
    if len(parts) > MAX_NESTING:
        raise where.error(f"A choice may have {MAX_NESTING // 2} branches.")
    conditions, values = parts[: len(parts) // 2 * 2 : 2], parts[1::2]
    result = parts[-1]
    for condition, value in reversed(list(zip(conditions, values, strict=True))):
        result = value if value is result else call("if", condition, value, result)
    if len(parts) % 2 == 0:  # Unlike NaN, a square root has an enclosure.
        one = Number(where.start, where.end, 1.0)
        sign = call("if", call("or", *conditions), one, call("negative", one))
        result = call("*", result, call("max", one, call("sqrt", sign)))
    return replace(result, start=where.start, end=parser.last.end)


def _arguments(parser: ExpressionReader) -> tuple[list[Node], list[int]]:
    """And the places of the separators."""
    opener = parser.take()
    arguments = [parser.expression()]
    separators = []
    while parser.accept(",", ";"):  # Spreadsheets with decimal commas separate by semicolons.
        separators.append(parser.place - 1)
        arguments.append(parser.expression())
    parser.close(opener)
    return arguments, separators


def _bracketed(parser: ExpressionReader, name: Token) -> Node:
    is_wolfram = parser.next.text == "[" and parser.text[name.start].isupper()
    is_spreadsheet = parser.text.lstrip().startswith("=")
    (arguments, separators), end = _arguments(parser), parser.last.end
    operation, wanted = name.text, FUNCTIONS[name.text].arguments
    if operation == "if" and len(arguments) not in (1, 3) and not is_spreadsheet:
        if all(map(is_condition, arguments[: len(arguments) // 2 * 2 : 2])):  # GeoGebra's.
            return _choice(parser, name, arguments)
    elif is_wolfram and operation in ("log", "atan") and len(arguments) == 2:
        arguments, parser.is_extended = arguments[::-1], True  # Log[b, x] and ArcTan[x, y].
        operation, wanted = operation.replace("atan", "atan2"), 2
    if operation == "log" and len(arguments) == 2:
        operation, wanted = "log to base", 2
    fits = len(arguments) >= 2 if wanted == ANY else len(arguments) == wanted
    if not fits or len({parser.tokens[place].text for place in separators}) > 1:
        for place in separators:
            if error := parser.decimal_comma(place):
                raise error
    if not fits:
        count = {ANY: "two or more arguments", 1: "one argument"}.get(wanted, f"{wanted} arguments")
        example = ": if(condition, a, b)" if operation == "if" else ""
        raise name.error(f"{name.text} takes {count}, not {len(arguments)}{example}.")
    if is_spreadsheet:
        _refuse_spreadsheet_meaning(operation, parser.quote(name.start, name.end), name)
    return Call(name.start, end, operation, tuple(arguments))


def _refuse_spreadsheet_meaning(operation: str, typed: str, name: Token) -> None:
    if (operation, typed) == ("log", "LOG"):
        raise name.error("A spreadsheet's LOG is to base 10, unlike log. Write LOG10 or LN.")
    if typed == "ATAN2":
        raise name.error("A spreadsheet's ATAN2(x, y) is atan2(y, x) here. Write that.")


def _unbracketed(parser: ExpressionReader, name: Token) -> Node:
    """The argument of sin 2x, which runs to the next operator or function."""
    if FUNCTIONS[name.text].arguments != 1 or not parser.at_value():
        raise name.error(f"{name.text} is a function: write {name.text}(…).")
    start = parser.next.start
    factors = [parser.factor()]
    while parser.next.kind in ("name", "number"):
        factors.append(parser.adjacent_factor())
    following = parser.next.text
    is_constant = all(isinstance(factor, Number) for factor in factors)
    if following in ("/", "(") or (following == "*" and is_constant):
        argument, sign = parser.quote(start, parser.last.end), following.replace("(", "*")
        readings = f"{name.text}({argument}{sign}…)", f"{name.text}({argument}){sign}…"
        raise parser.ambiguous(name.start, *readings)
    return call("*", *factors)


def notation(parser: ExpressionReader, sign: Token) -> Node:
    if sign.text in "∑∏":
        return _big_operator(parser, sign)
    if sign.text == "\\frac":
        parts = [parser.atom() for _ in range(2) if parser.next.text == "{"]
        if len(parts) < 2:
            raise sign.error("Write a fraction as \\frac{a}{b}, with both pairs of braces.")
        return call("*", parts[0], call("reciprocal", parts[1]))
    operation = "sqrt" if sign.text == "√" else "cbrt"
    if parser.next.text == "[" and (parser.peek(2).text, parser.peek(3).text) == ("]", "{"):
        degree = parser.atom()
        return call("root", parser.atom(), degree)
    if parser.next.text in CLOSERS:
        return call(operation, parser.atom())
    start = parser.next.start
    argument = parser.factor()
    if parser.next.kind in ("name", "number") and parser.last.text != "|":
        first, second = (
            parser.quote(start, parser.last.start) + parser.last.text,
            parser.take().text,
        )
        readings = f"{sign.text}({first}*{second})", f"{sign.text}({first})*{second}"
        raise parser.ambiguous(sign.start, *readings)
    return call(operation, argument)


def _big_operator(parser: ExpressionReader, sign: Token) -> Node:
    """``\\sum_{i=1}^{n} term``, or ∑ with no limits."""
    operation = "sum" if sign.text == "∑" else "prod"
    index = ""
    limits: tuple[Node, ...] = ()
    if parser.accept("_"):
        match parser.atom():
            case Call(operation="=", arguments=(Name(text=index), first)) if parser.accept("^"):
                limits = first, parser.atom()
            case Name():
                pass
            case _:
                raise sign.error("Write the limits as \\sum_{i=1}^{n}.")
    parser.reductions += 1
    body = parser.product()
    parser.reductions -= 1
    if not limits:
        return _over_all(sign, operation, body)
    return Reduction(sign.start, body.end, operation, body, index, limits)


def _reduction(parser: ExpressionReader, name: Token) -> Node:
    opener = parser.accept("(")
    if opener is None:
        raise name.error(f"{name.text} needs brackets. {_SUM_ADVICE}")
    parser.reductions += 1
    # Python's sum([... for ...]).
    is_list = parser.next.text == "[" and any(each.text == "for" for each in parser.tokens)
    bracket = parser.take() if is_list else None
    body = parser.expression()
    if parser.accept("for"):
        node = _comprehension(parser, name, body)
    else:
        node = _with_arguments(parser, name, body)
    parser.reductions -= 1
    if bracket:
        parser.close(bracket)
    parser.close(opener)
    return node


def _with_arguments(parser: ExpressionReader, name: Token, body: Node) -> Node:
    rest: list[Node] = []
    while parser.accept(",", ";", "..", ":"):
        if not rest and (error := parser.decimal_comma(parser.place - 1)):
            raise error
        rest.append(parser.expression())
    used = {each.text for each in free_names(body)}
    match rest:
        case []:
            return _over_all(name, name.text, body)
        case [Call(operation="=", arguments=(Name(text=index), first)), last]:
            pass
        case [Name(text=index), first, last] if index in used:
            pass
        case _:
            return _of_arguments(parser, name, [body, *rest])
    return Reduction(name.start, parser.last.end, name.text, body, index, (first, last))


def _of_arguments(parser: ExpressionReader, name: Token, arguments: list[Node]) -> Node:
    """A spreadsheet's SUM(a, b, c)."""
    first = arguments[0]
    in_fourth = {each.text for each in free_names(*arguments[3:4])}
    index_comes_first = isinstance(first, Name) and first.text in in_fourth
    has_limits = any(sign in parser.text[name.start : parser.last.end] for sign in ("..", ":", "="))
    if index_comes_first or has_limits:
        raise name.error(f"These limits cannot be read. {_SUM_ADVICE}")
    if name.text == "mean":
        count = Number(name.start, name.end, float(len(arguments)))
        return call("*", call("+", *arguments), call("reciprocal", count))
    return call("+" if name.text == "sum" else "*", *arguments)


def _comprehension(parser: ExpressionReader, name: Token, body: Node) -> Node:
    index, word, source = parser.take(), parser.take(), parser.take()
    if index.kind != "name" or word.text != "in" or source.kind != "name":
        raise index.error("Write for i in range(n), or for v in x.")
    if source.text != "range":
        return Reduction(name.start, source.end, name.text, body, index.text, vector=source.text)
    opener = parser.accept("(")
    if opener is None:
        raise source.error("Write range(n), or range(first, beyond).")
    first: Node = Number(source.start, source.end, 0.0)
    beyond = parser.expression()
    if parser.accept(","):
        first, beyond = beyond, parser.expression()
    end = parser.close(opener).end
    parser.counts_from_zero |= any(isinstance(each, Element) for each in walk(body))
    last = difference(beyond, Number(end, end, 1.0))
    return Reduction(name.start, end, name.text, body, index.text, (first, last))


def _over_all(name: Token, operation: str, body: Node) -> Node:
    """With no limits, the index is the one in the subscripts, or the one name is a vector."""
    free = list(dict.fromkeys(each.text for each in free_names(body) if each.text != "n"))
    subscripts = [
        each.subscript for each in walk(body, into_reductions=False) if isinstance(each, Element)
    ]
    indices = [each.text for each in free_names(*subscripts) if each.text != "n"]
    if not indices and "i" in free and any(isinstance(each, Element) for each in walk(body)):
        indices = ["i"]
    if indices:
        return Reduction(name.start, body.end, operation, body, indices[0])
    if len(free) == 1 and free[0] not in ("i", "j", "k"):
        return Reduction(name.start, body.end, operation, body, free[0], vector=free[0])
    raise name.error(f"It is not clear what this {operation} runs over. {_SUM_ADVICE}")
