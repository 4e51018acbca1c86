"""Equations become residuals, which are zero at a root; inequalities become excesses."""

from manypeaks._formula.functions import COMPARISONS
from manypeaks._formula.tree import Call, Node, Number, call, difference


def residuals(tree: Node) -> list[Node]:
    """The tree itself, unless it is an equation or several joined by ``and``."""
    if not isinstance(tree, Call):
        return [tree]
    if tree.operation == "=":
        return [difference(*tree.arguments)]
    if tree.operation == "and":
        return [residual for each in tree.arguments for residual in residuals(each)]
    if tree.operation in COMPARISONS:
        raise tree.error("An inequality belongs with the constraints, not in the function.")
    return [tree]


def is_condition(tree: Node) -> bool:
    return isinstance(tree, Call) and tree.operation in (*COMPARISONS, "and", "or", "not")


def conditions(tree: Node, at_edge: float = 0.0) -> tuple[list[Node], list[Node]]:
    """The excesses of a constraint's inequalities, and the residuals of its equalities.

    `at_edge` is the excess of a strict inequality whose two sides are equal.
    """
    match tree:
        case Call(operation="="):
            return [], residuals(tree)
        case Call(operation="and"):
            parts = [conditions(each, at_edge) for each in tree.arguments]
            return [each for part in parts for each in part[0]], [
                each for part in parts for each in part[1]
            ]
    return _excesses(tree, at_edge), []


def _excesses(tree: Node, at_edge: float) -> list[Node]:
    """Expressions that are all at most zero where `tree` holds."""
    match tree:
        case Call(operation="<" | "<=" | ">" | ">=" as sign, arguments=(left, right)):
            excess = difference(left, right) if "<" in sign else difference(right, left)
            edge = Number(tree.start, tree.end, at_edge)
            return [excess if "=" in sign else call("strictly", excess, edge)]
        case Call(operation="and"):
            return [excess for each in tree.arguments for excess in _excesses(each, at_edge)]
        case Call(operation="or"):
            return [
                call("either", *(call("max", *_excesses(each, at_edge)) for each in tree.arguments))
            ]
        case Call(operation="="):
            raise tree.error(
                "An equality cannot be joined by or. Write a*b = 0 for a = 0 or b = 0."
            )
        case Call(operation="!="):
            raise tree.error("To keep away from a value, write a margin: |x - 1| >= 0.01.")
    raise tree.error("A constraint needs =, <, <=, > or >=, as in x + y <= 1.")
