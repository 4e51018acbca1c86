"""Categories B and C of Wehr and Saleska (2024), Table 1. All are minimised."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._catalogue.entry import (
    ANY_DIMENSION,
    TWO_OR_MORE,
    Answer,
    Entry,
    listed,
    on_diagonal,
)
from manypeaks._catalogue.instances import Rotated
from manypeaks._catalogue.kernel import simple
from manypeaks._catalogue.tabulated import Shekel, kowalik, polished
from manypeaks._problems import BatchFunction

_SCHWEFEL_OPTIMUM = 420.96874635998203
_KOWALIK_OPTIMUM = (0.192833452943, 0.190836239695, 0.123117296717, 0.135765990284)


@dataclass(frozen=True)
class _Reflected:
    """A moved function times its mirror image, doubled where every variable is positive."""

    function: BatchFunction
    shift: float

    def __call__(self, points: Floats) -> Floats:
        values = self.function(points - self.shift) * self.function(-self.shift - points)
        values[points.min(axis=1) > 0] *= 2
        return values


def _single(
    name: str,
    title: str,
    description: str,
    domain: tuple[float, float],
    function: Callable[[int], BatchFunction],
    answer: Callable[[int], Answer],
    dimensions: Sequence[int] = ANY_DIMENSION,
) -> Entry:
    family, default = "One global optimum", max(2, dimensions[0])
    return Entry(
        name, title, family, description, dimensions, default, "min", (domain,), function, answer
    )


def _rotated(plain: Entry) -> Entry:
    name, (low, high) = f"rotated-{plain.name}", plain.domain[0]

    def function(dimension: int) -> Rotated:
        return Rotated(plain.function(dimension), name, dimension, (0.8 * low, 0.8 * high))

    return replace(
        plain,
        name=name,
        title=f"{plain.title}, rotated and shifted",
        description=f"{plain.description} It is moved and turned at random, from a fixed seed.",
        function=function,
        answer=lambda dimension: listed(0.0, function(dimension).centre[None]),
    )


def _reflected(plain: Entry, shift: float, optimum: float) -> Entry:
    return replace(
        plain,
        name=f"reflected-{plain.name}",
        title=f"Biased reflected {plain.title}",
        family="Biased reflected",
        description=f"The {plain.title} function times its mirror image. It has two global minima, "
        "and doubled values around one of them turn a search towards the other.",
        function=lambda dimension: _Reflected(plain.function(dimension), shift),
        answer=on_diagonal(0.0, optimum, -optimum),
    )


def _shekel(wells: int) -> Entry:
    function = Shekel.classic(wells)

    def answer(dimension: int) -> Answer:
        point = polished(function, function.centres[:1])
        return listed(float(function(point)[0]), point)

    description = f"{wells} narrow wells in a plain; the deepest is near (4, 4, 4, 4)."
    title = f"Shekel, {wells} wells"
    return _single(f"shekel{wells}", title, description, (0, 10), lambda _: function, answer, (4,))


GRIEWANK = _single(
    "griewank",
    "Griewank",
    "One wide bowl lined with very many small basins.",
    (-600, 600),
    simple("griewank"),
    on_diagonal(0.0, 0),
)
_ROSENBROCK = _single(
    "rosenbrock",
    "Rosenbrock",
    "A narrow curved valley that is easy to find and slow to follow.",
    (-30, 30),
    simple("rosenbrock"),
    on_diagonal(0.0, 1),
    TWO_OR_MORE,
)
_SCHWEFEL = _single(
    "schwefel",
    "Schwefel",
    "Many deep basins far apart, with the best near a corner; raised so that its minimum is 0.",
    (-500, 500),
    simple("schwefel"),
    on_diagonal(0.0, _SCHWEFEL_OPTIMUM),
)
ACKLEY = _single(
    "ackley",
    "Ackley",
    "A funnel in a rippled plain.",
    (-32, 32),
    simple("ackley"),
    on_diagonal(0.0, 0),
)
RASTRIGIN = _single(
    "rastrigin",
    "Rastrigin",
    "A bowl with a regular lattice of deep local minima.",
    (-5.12, 5.12),
    simple("rastrigin"),
    on_diagonal(0.0, 0),
)

ENTRIES = (
    GRIEWANK,
    _ROSENBROCK,
    _SCHWEFEL,
    ACKLEY,
    _rotated(ACKLEY),
    RASTRIGIN,
    _rotated(RASTRIGIN),
    _single(
        "schwefel2.21",
        "Schwefel's problem 2.21",
        "The largest of the variables in size: a pyramid on which only one matters at a time.",
        (-100, 100),
        simple("largest_coordinate"),
        on_diagonal(0.0, 0),
    ),
    _single(
        "kowalik",
        "Kowalik",
        "A least-squares fit of a rational function to eleven enzyme reaction rates.",
        (-5, 5),
        lambda _: kowalik,
        lambda _: listed(3.0748598780560535e-4, np.array([_KOWALIK_OPTIMUM])),
        (4,),
    ),
    *map(_shekel, (5, 7, 10)),
    _reflected(GRIEWANK, 300, 300),
    _reflected(_ROSENBROCK, 10, 11),
    _reflected(_SCHWEFEL, 0, _SCHWEFEL_OPTIMUM),
)
