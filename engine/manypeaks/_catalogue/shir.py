"""Table 1 of Shir, Emmerich and Bäck (2010). All are minimised.

Each seeks the q best optima, local ones included, and allows 10,000 evaluations for each of them
and each variable.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._catalogue.cec2013 import EQUAL_PEAKS, VINCENT, VINCENT_PEAKS
from manypeaks._catalogue.entry import (
    ANY_DIMENSION,
    TWO_OR_MORE,
    Answer,
    Entry,
    grid,
    listed,
    on_diagonal,
    on_grid,
)
from manypeaks._catalogue.instances import Rotated
from manypeaks._catalogue.kernel import simple
from manypeaks._catalogue.tabulated import FletcherPowell, Shekel, polished
from manypeaks._catalogue.wehr import ACKLEY, GRIEWANK, RASTRIGIN
from manypeaks._problems import BatchFunction

_FAMILY = "Shir, Emmerich and Bäck"
_SEEDED = " Its constants come from a fixed seed, so it is not the paper's instance."
_CLASSIC = " Its constants are from the book that the paper cites, and give eight minima."
_FADING_PEAK, _FADING_HEIGHT = 0.06683121082215596, 0.9999998824384388

ByDimension = Callable[[int], Floats]


def _seeking(entry: Entry, niches: Callable[[int], int], optima: ByDimension) -> Entry:
    """The entry with q = `niches`, whose best optima are the first of `optima`."""
    return replace(
        entry,
        family=_FAMILY,
        budget=lambda dimension: niches(dimension) * dimension * 10_000,
        leading=lambda dimension: optima(dimension)[: niches(dimension)],
    )


def _narrowed(plain: Entry, low: float, high: float) -> Entry:
    title = f"{plain.title} from {low} to {high}"
    return replace(plain, name=f"shir-{plain.name}", title=title, domain=((low, high),))


def _lattice(axis: Floats) -> ByDimension:
    """Over a hundred of the equal optima on a grid, or all that there are."""
    return lambda dimension: grid([axis if each < 3 else axis[:1] for each in range(dimension)])


def _near(function: Callable[[int], BatchFunction], starts: ByDimension) -> ByDimension:
    return cache(lambda dimension: polished(function(dimension), starts(dimension)))


def _first_shell(dimension: int) -> Floats:
    return np.vstack([np.zeros(dimension), np.eye(dimension), -np.eye(dimension)])


def _griewank_shell(dimension: int) -> Floats:
    points = np.zeros((5, dimension))
    points[1:, :2] = grid([np.array([-1.0, 1.0])] * 2) * np.pi * np.sqrt([1, 2])
    return points


def _rotated(plain: Entry, low: float, high: float, condition: float) -> Entry:
    """The centre keeps a fifth of the range from the bounds, so the best optima are inside."""
    name, margin = plain.name.replace("shir-", "shir-rotated-"), (high - low) / 5
    leading = plain.leading
    assert leading is not None

    def function(dimension: int) -> Rotated:
        within = low + margin, high - margin
        return Rotated(plain.function(dimension), name, dimension, within, condition)

    return replace(
        plain,
        name=name,
        title=f"{plain.title.split()[0]}, stretched, rotated and shifted",
        description=plain.description + _SEEDED,
        domain=((low, high),),
        function=function,
        answer=lambda dimension: listed(0.0, function(dimension).centre[None]),
        leading=lambda dimension: function(dimension).locate(leading(dimension)),
    )


def _shekel(name: str, title: str, origin: str, wells: Callable[[int], Shekel]) -> Entry:
    minima = _near(wells, lambda dimension: wells(dimension).centres)

    def answer(dimension: int) -> Answer:
        return listed(float(wells(dimension)(minima(dimension)[:1])[0]), minima(dimension)[:1])

    description = "Ten wells of unequal depth and width, very unevenly spread." + origin
    entry = Entry(
        name, title, _FAMILY, description, range(1, 41), 2, "min", ((0, 10),), wells, answer, 0.1
    )
    return _seeking(entry, lambda _: 8, minima)


_fletcher_powell_minima = cache(lambda dimension: FletcherPowell(dimension).solutions())

_M = Entry(
    name="shir-m",
    title="Grid of equal minima (M)",
    family=_FAMILY,
    description="5^D evenly spaced minima of the same depth: a test of holding many niches.",
    dimensions=ANY_DIMENSION,
    default_dimension=2,
    goal="min",
    domain=((0, 1),),
    function=simple("equal_peaks", -1.0),
    answer=on_grid(-1.0, EQUAL_PEAKS),
    radius=0.05,
)
_L = replace(
    _M,
    name="shir-l",
    title="Fading minima (L)",
    description="A grid of sharp minima that grow shallower away from the one global minimum.",
    function=simple("fading_peaks"),
    answer=lambda dimension: on_diagonal(-(_FADING_HEIGHT**dimension), _FADING_PEAK)(dimension),
)
_V = replace(
    VINCENT,
    name="shir-vincent",
    title="Vincent, minimised",
    goal="min",
    function=simple("vincent", -1.0),
    answer=on_grid(-1.0, VINCENT_PEAKS),
)
_F = Entry(
    name="fletcher-powell",
    title="Fletcher-Powell",
    family=_FAMILY,
    description="The squared residuals of D trigonometric equations, in long, tilted basins. The "
    "known minima are those that a many-start search reaches." + _SEEDED,
    dimensions=range(2, 11),
    default_dimension=2,
    goal="min",
    domain=((-np.pi, np.pi),),
    function=FletcherPowell,
    answer=lambda dimension: listed(0.0, _fletcher_powell_minima(dimension)),
)
_A = _seeking(
    replace(_narrowed(ACKLEY, -10, 10), radius=0.5),
    lambda dimension: 2 * dimension + 1,
    _near(ACKLEY.function, _first_shell),
)
_R = _seeking(
    replace(_narrowed(RASTRIGIN, -1, 5), radius=0.25),
    lambda dimension: dimension + 1,
    _near(RASTRIGIN.function, _first_shell),
)
_G = _seeking(
    replace(_narrowed(GRIEWANK, -10, 10), dimensions=TWO_OR_MORE, radius=0.5),
    lambda _: 5,
    _near(GRIEWANK.function, _griewank_shell),
)

ENTRIES = (
    _seeking(_M, lambda _: 100, _lattice(EQUAL_PEAKS)),
    _A,
    _seeking(
        _L,
        lambda dimension: dimension + 1,
        _near(_L.function, lambda size: _FADING_PEAK + _first_shell(size)[: size + 1] / 5.1),
    ),
    _R,
    _G,
    _shekel("shir-shekel", "Shekel, scattered wells", _SEEDED, Shekel.seeded),
    _shekel("shir-shekel-classic", "Shekel, wells on the diagonal", _CLASSIC, Shekel.diagonal),
    _seeking(_V, lambda _: 50, _lattice(VINCENT_PEAKS)),
    _seeking(_F, lambda _: 10, _fletcher_powell_minima),
    _rotated(_R, -5, 5, condition=2),
    _rotated(_G, 0, 600, condition=3),
)
