"""How every search gets its values: it yields points, and is sent what the function gave there."""

from collections.abc import Generator
from typing import TypeVar

from manypeaks._arrays import Floats

UNUSABLE = 1e300
"""Values from here up are no optimum: excluded points, ordered by how far they break the
constraints, and then undefined ones, which are infinite. A search is never told NaN or -inf."""

Result = TypeVar("Result")

Steps = Generator[Floats, Floats, Result]
"""``values = yield points``: (S, D) C-ordered points of the unit cube for (S,) values."""
