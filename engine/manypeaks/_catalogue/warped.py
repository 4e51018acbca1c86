"""Landscapes with no lattice: each instance has its own centres, rotations and smooth bend."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

from manypeaks._arrays import Floats, Ints
from manypeaks._catalogue.cec2013 import SHUBERT, VINCENT, composition_entry
from manypeaks._catalogue.compositions import BLENDS
from manypeaks._catalogue.entry import TWO_OR_MORE, Answer, Entry
from manypeaks._catalogue.instances import generator
from manypeaks._catalogue.kernel import Kernel
from manypeaks._problems import BatchFunction

_STRENGTHS = (0.15, 0.35)
"""Of a bend. At most it moves the middle of a variable's range by half as much of that range."""


@dataclass(frozen=True)
class Bend:
    """A smooth map of the box onto itself, so the optima keep their number and their values.

    With u in [-1, 1], each variable in turn becomes (u + t) / (1 + t u), where t is a multiple of
    another variable.
    """

    label: str
    dimension: int
    low: float
    high: float

    def __call__(self, points: Floats) -> Floats:
        return self._kernel(points)

    def undo(self, points: Floats) -> Floats:
        (order, strengths), reach = self._constants, (self.high - self.low) / 2
        u = (points - self.low) / reach - 1
        for place in reversed(range(self.dimension)):
            t = strengths[place] * u[:, order[(place + 1) % self.dimension]]
            u[:, order[place]] = (u[:, order[place]] - t) / (1 - t * u[:, order[place]])
        return self.low + (u + 1) * reach

    @cached_property
    def _constants(self) -> tuple[Ints, Floats]:
        rng = generator(self.label, self.dimension)
        signs = rng.choice([-1, 1], self.dimension)
        return rng.permutation(self.dimension), signs * rng.uniform(*_STRENGTHS, self.dimension)

    @cached_property
    def _kernel(self) -> Kernel:
        return Kernel("simple.bend", *self._constants, float(self.low), float(self.high))


@dataclass(frozen=True)
class _Bent:
    function: BatchFunction
    bend: Bend

    def __call__(self, points: Floats) -> Floats:
        return self.function(self.bend(points))


def _warped(name: str, instance: int) -> Entry:
    label = f"warped {name}, instance {instance}"
    plain = {"shubert": SHUBERT, "vincent": VINCENT}.get(name)
    title = plain.title if plain else f"Composition {name[2:]}"
    plain = plain or composition_entry(int(name[2:]), label)

    def bend(dimension: int) -> Bend:
        return Bend(label, dimension, *plain.domain[0])

    def answer(dimension: int) -> Answer:
        best, count, points = plain.answer(dimension)
        return best, count, None if points is None else bend(dimension).undo(points)

    return replace(
        plain,
        name=f"warped-{name}",
        title=f"{title}, warped",
        family="Warped",
        description=f"{plain.description} The box is then bent, so that nothing repeats exactly.",
        dimensions=TWO_OR_MORE,
        function=lambda dimension: _Bent(plain.function(dimension), bend(dimension)),
        answer=answer,
        instance=partial(_warped, name),
    )


ENTRIES = tuple(_warped(name, 0) for name in ("shubert", "vincent", *(f"cf{n}" for n in BLENDS)))
