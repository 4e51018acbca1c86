"""The result of a local search."""

from dataclasses import dataclass

from manypeaks._arrays import Floats


@dataclass(slots=True)
class LocalMinimum:
    """Where a local search ended, with what it learnt of the function there."""

    point: Floats
    value: float
    converged: bool = True
    inverse: Floats | None = None
    """The inverse Hessian, if it was learnt, which speeds up a descent nearby."""
    rough: bool = False
    """Gradients are of no use here."""
    flat: bool = False
    active: tuple[int, ...] = ()
    """The inequalities whose Lagrange multipliers are positive."""
