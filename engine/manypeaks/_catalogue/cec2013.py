"""The CEC 2013 niching problems (Li, Engelbrecht and Epitropakis), and their scalable forms."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from manypeaks._catalogue.compositions import BLENDS, Composition
from manypeaks._catalogue.entry import (
    ANY_DIMENSION,
    MOST_LISTED,
    TWO_OR_MORE,
    Answer,
    Entry,
    grid,
    listed,
    on_grid,
)
from manypeaks._catalogue.kernel import simple
from manypeaks._problems import BatchFunction

_CEC, _SCALABLE = "CEC 2013", "CEC 2013 in any dimension"
EQUAL_PEAKS = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
VINCENT_PEAKS = np.exp((np.arange(-2, 4) + 0.25) * np.pi / 5)
_EXPANDED = {1: (-10, 20), 2: (-5, 25), 3: (-25, 5), 4: (-25, 5)}


def _shubert_answer(dimension: int) -> Answer:
    """One factor is at its lowest and all the others are at their highest."""
    periods = np.linspace(-2 * np.pi, 2 * np.pi, 3)
    lows, highs = periods - 1.425128428319761, periods - 0.8003211004719731
    best = 12.870885497725684 * 14.508007927195035 ** (dimension - 1)
    count = dimension * 3**dimension
    if count > MOST_LISTED:
        return best, count, None
    axes = range(dimension)
    points = [grid([lows if axis == low else highs for axis in axes]) for low in axes]
    return listed(best, np.vstack(points))


def _fixed(
    name: str,
    title: str,
    description: str,
    domain: tuple[tuple[float, float], ...],
    answer: Answer,
    function: Callable[[int], BatchFunction],
    radius: float = 0.01,
    budget: int = 50_000,
) -> Entry:
    return Entry(
        name=name,
        title=title,
        family=_CEC,
        description=description,
        dimensions=(len(domain),),
        default_dimension=len(domain),
        goal="max",
        domain=domain,
        function=function,
        answer=lambda _: answer,
        radius=radius,
        budget=lambda _: budget,
    )


def _numbered(number: int, scalable: Entry, dimension: int) -> Entry:
    return replace(
        scalable,
        name=f"cec{number}",
        title=f"{scalable.title}, {dimension} variables",
        family=_CEC,
        dimensions=(dimension,),
        default_dimension=dimension,
    )


def composition_entry(number: int, label: str | None = None) -> Entry:
    fresh = label is not None
    dimensions: Sequence[int] = (2, 3, 5, 10, 20) if BLENDS[number].rotated else range(1, 101)
    return Entry(
        f"fresh-cf{number}" if fresh else f"cf{number}",
        f"Composition {number}" + (", fresh instance" if fresh else ""),
        "Fresh compositions" if fresh else _SCALABLE,
        BLENDS[number].description
        + (" Its constants are drawn anew, unlike the competition's." if fresh else ""),
        TWO_OR_MORE if fresh else dimensions,
        2,
        "max",
        ((-5, 5),),
        partial(Composition, number, label),
        lambda dimension: Composition(number, label, dimension).answer(),
    )


def _expanded(number: int) -> Entry:
    plain = _CF[number]
    return replace(
        plain,
        name=f"{plain.name}-expanded",
        title=f"{plain.title}, expanded domain",
        description=f"{plain.description} The bounds are three times as wide as they need be.",
        domain=(_EXPANDED[number],),
    )


SHUBERT = Entry(
    name="shubert",
    title="Shubert",
    family=_SCALABLE,
    description="A product of sums of cosines. Its D·3^D global maxima lie in close groups, "
    "among very many local ones.",
    dimensions=ANY_DIMENSION,
    default_dimension=2,
    goal="max",
    domain=((-10, 10),),
    function=simple("shubert"),
    answer=_shubert_answer,
    radius=0.5,
)
VINCENT = Entry(
    name="vincent",
    title="Vincent",
    family=_SCALABLE,
    description="A sine whose waves lengthen along each axis. It has 6^D equally good optima, "
    "in basins of very different sizes, and no others inside the box.",
    dimensions=ANY_DIMENSION,
    default_dimension=2,
    goal="max",
    domain=((0.25, 10),),
    function=simple("vincent", 1.0),
    answer=on_grid(1.0, VINCENT_PEAKS),
    radius=0.2,
)
_CF = {number: composition_entry(number) for number in BLENDS}
_PROBLEMS_11_TO_20 = zip(
    (1, 2, 3, 3, 4, 3, 4, 3, 4, 4), (2, 2, 2, 3, 3, 5, 5, 10, 10, 20), strict=True
)
_HIMMELBLAU_PEAKS = (
    (3.0, 2.0),
    (-2.805118086952745, 3.131312518250573),
    (-3.779310253377747, -3.2831859912861696),
    (3.5844283403304917, -1.8481265269644034),
)

ENTRIES = (
    _fixed(
        "cec1",
        "Five-uneven-peak trap",
        "Straight slopes. The two global maxima are at the ends, and three local ones between "
        "them draw a search away.",
        ((0, 30),),
        listed(200.0, [[0], [30]]),
        simple("trap"),
    ),
    _fixed(
        "cec2",
        "Equal maxima",
        "Five evenly spaced peaks of the same height.",
        ((0, 1),),
        on_grid(1.0, EQUAL_PEAKS)(1),
        simple("equal_peaks", 1.0),
    ),
    _fixed(
        "cec3",
        "Uneven decreasing maxima",
        "Five unevenly spaced peaks that fall in height; only the first is global.",
        ((0, 1),),
        listed(0.9999998284544727, [[0.0796997796117958]]),
        simple("uneven_peaks"),
    ),
    _fixed(
        "cec4",
        "Himmelblau",
        "A smooth quartic with four global maxima and no local ones.",
        ((-6, 6), (-6, 6)),
        listed(200.0, _HIMMELBLAU_PEAKS),
        simple("himmelblau"),
    ),
    _fixed(
        "cec5",
        "Six-hump camel back",
        "A smooth polynomial with two global maxima and four local ones.",
        ((-1.9, 1.9), (-1.1, 1.1)),
        listed(1.0316284534898774, np.outer([1, -1], [0.08984201310031807, -0.7126564030207396])),
        simple("camel"),
        radius=0.5,
    ),
    _numbered(6, SHUBERT, 2),
    _numbered(7, VINCENT, 2),
    _numbered(8, SHUBERT, 3),
    _numbered(9, VINCENT, 3),
    _fixed(
        "cec10",
        "Modified Rastrigin",
        "A grid of three by four equal maxima, and no local ones.",
        ((0, 1), (0, 1)),
        listed(-2.0, grid([np.arange(1, 6, 2) / 6, np.arange(1, 8, 2) / 8])),
        simple("modified_rastrigin"),
        budget=200_000,
    ),
    *(
        _numbered(number, _CF[blend], dimension)
        for number, (blend, dimension) in enumerate(_PROBLEMS_11_TO_20, start=11)
    ),
    SHUBERT,
    VINCENT,
    *_CF.values(),
    *map(_expanded, BLENDS),
    *(composition_entry(number, f"CF{number}") for number in BLENDS),
)
