"""New starts made from the optima found, which pays where they are many or symmetric."""

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import Steps
from manypeaks._local import LocalMinimum, distance_table, together
from manypeaks._methods.auto.extrapolate import extrapolate
from manypeaks._methods.auto.local_search import local_search, quasi_newton
from manypeaks._methods.auto.scan import Line
from manypeaks._methods.auto.state import SearchState

RECOMBINATION = "recombination"

_MOST_CHILDREN = 128
"""In one batch. More fill a large lattice of optima sooner, and waste more where there is none."""
_CROSSED_RATES = (0.1, 0.5)
"""The share of variables from the second parent. Low suits functions that are partly separable."""
_KNOWN_CHILD = 1e-5
"""A child this close to a known optimum is not evaluated."""
_TRUSTED_LATTICE = 32
"""With more parents, a child that ties with them is archived with no descent."""
_LOCAL_CHILDREN = 8
"""Descents for each batch when local optima are wanted, as values then cannot choose."""
_CHILD_STEP = 2e-3
"""A child should be near its minimum already. A longer first step may leave the basin."""
_FRUITFUL = 4
"""While crossover finds more in a batch, its exact children make extrapolation needless."""
_LEAST_GUESSES, _MOST_GUESSES = 2, 32
"""Descents from a batch of extrapolations. They grow with the last batch's finds."""
_SCAN_ANYWAY = 0.1
"""How often to scan while crossover still pays: only scans bring new values of a variable."""
_SCAN_SAMPLES, _SCAN_DIPS = 48, 8
"""More see narrower basins, at a cost in proportion."""
_WORTH_DESCENT, _WORTH_EVOLUTION = 0.03, 0.01
"""The largest shortfall, over the function's scale. Larger misses less and spends more."""
_AXES_TO_BOUNDS, _INSIDE = 3, 1e-6
"""So many variables are tried on their bounds, and this far inside to see which way is down."""
_LOG_BESIDE, _LOG_BETWEEN = (-4, -1), (-1.3, 0.3)
"""How far from an optimum a start lies: over the range, and over the gap to the next optimum."""


def recombine(state: SearchState) -> Steps[None]:
    descents = _LEAST_GUESSES
    while True:
        wanted = state.wanted()
        if not len(wanted):
            yield state.random_points(8)  # Nothing to combine yet; let the others run.
            continue
        before = state.finds[RECOMBINATION]
        if len(wanted) > 1:
            yield from _breed(state, state.archive.points[wanted])
        if len(wanted) > 2 and (bred := state.finds[RECOMBINATION]) <= before + _FRUITFUL:
            guesses = yield from extrapolate(state, state.archive.points[wanted], descents)
            yield from together((_follow(state, *each) for each in guesses), _MOST_GUESSES)
            descents = min(_LEAST_GUESSES + 2 * (state.finds[RECOMBINATION] - bred), _MOST_GUESSES)
        if state.finds[RECOMBINATION] == before or state.rng.random() < _SCAN_ANYWAY:
            one, *others = state.rng.choice(wanted, 4).tolist()
            rare = min(others, key=state.archive.hits.__getitem__)
            along = _look_along(state, state.archive.minimum(one))
            looks = [along, _look_beside(state, rare), _look_between(state, rare)]
            if state.task.keep_local:
                looks.append(_look_at_bounds(state, state.archive.points[one]))
            yield from together(looks, 4)


def _children(rng: np.random.Generator, parents: Floats, count: int) -> Floats:
    """Mostly crossovers; also swaps of two variables."""
    dimension = parents.shape[1]
    first, second = parents[rng.integers(len(parents), size=(2, count))]
    crossed, swapped = np.split(np.arange(count), [count * 7 // 8])
    taken = rng.random((len(crossed), dimension)) < rng.uniform(*_CROSSED_RATES, (len(crossed), 1))
    first[crossed] = np.where(taken, second[crossed], first[crossed])
    one, other = rng.integers(dimension, size=(2, len(swapped)))
    first[swapped, one], first[swapped, other] = first[swapped, other], first[swapped, one]
    return rng.permutation(first)


def _breed(state: SearchState, parents: Floats) -> Steps[None]:
    children = _children(state.rng, parents, min(16 + 2 * len(parents), 2048))
    children = children[~state.archive.has_near(children, _KNOWN_CHILD)][:_MOST_CHILDREN]
    if not len(children):
        return
    distinct = np.unique(children.round(5), axis=0, return_index=True)[1]
    children = state.region.pull_in(children[distinct])
    values = yield from state.evaluate("offspring", children)
    # A child that ties with the best needs no search, unless its tie may be a near miss.
    ties = (values <= state.archive.best + state.task.tolerance / 2) & (
        len(parents) > _TRUSTED_LATTICE
    )
    others = np.flatnonzero(~ties)
    others = others[np.argsort(values[others], kind="stable")]
    if state.task.keep_local:
        others = state.rng.permutation(others)[:_LOCAL_CHILDREN]
    else:
        others = others[: 1 + sum(map(state.is_leading, values[others].tolist()))]
    searches = [
        _record(state, LocalMinimum(children[row], float(values[row])))
        for row in np.flatnonzero(ties)
    ]
    searches += [_follow(state, children[row], float(values[row]), _CHILD_STEP) for row in others]
    yield from together(searches, 32)


def _record(state: SearchState, minimum: LocalMinimum) -> Steps[None]:
    yield from state.record(minimum, RECOMBINATION)


def _follow(state: SearchState, point: Floats, value: float, reach: float) -> Steps[None]:
    """Descend; on a rough function, pay for evolution only if the value is nearly good enough."""
    minimum = yield from quasi_newton(state, point, value, reach)
    if minimum.rough:
        if state.shortfall(minimum.value) > _WORTH_EVOLUTION * state.task.progress.scale:
            return
        minimum = yield from local_search(state, minimum.point, minimum.value, reach)
    yield from _record(state, minimum)


def _look_along(state: SearchState, minimum: LocalMinimum) -> Steps[None]:
    """Scan one variable for values that no known optimum has."""
    axis = int(state.rng.integers(state.dimension))
    reach = 1.0 if state.rng.random() < 0.5 else 10 ** state.rng.uniform(-3, 0)
    low, high = np.clip(minimum.point[axis] + (-reach, reach), 0, 1)
    worth = _WORTH_DESCENT * state.task.progress.scale
    points, values = yield from Line(state, minimum.point, minimum.value, axis).dips(
        low, high, _SCAN_SAMPLES, _SCAN_DIPS, worth, own=False
    )
    fresh = ~state.archive.has_near(points, reach / 200)
    searches = (
        _follow(state, point, value, reach / 100)
        for point, value in zip(points[fresh], values[fresh].tolist(), strict=True)
        if state.shortfall(value) <= worth
    )
    yield from together(searches, 8)


def _look_at_bounds(state: SearchState, point: Floats) -> Steps[None]:
    """Move one variable to a bound, where a basin may be too thin for any sample to show."""
    axes = state.rng.permutation(state.dimension)[:_AXES_TO_BOUNDS]
    is_moved = np.eye(state.dimension, dtype=np.bool_)[axes]
    ends = np.array([0, _INSIDE, 1, 1 - _INSIDE]).reshape(2, 2, 1, 1)
    pairs = np.where(is_moved, ends, point).swapaxes(0, 1).reshape(-1, state.dimension)
    points = state.region.pull_in(pairs)
    values, inside = np.split((yield points), 2)
    is_new = (values < inside) & ~state.archive.has_near(points[: len(values)], _KNOWN_CHILD)
    rows = np.flatnonzero(is_new).tolist()
    yield from together((_follow(state, points[row], values[row], _CHILD_STEP) for row in rows), 8)


def _look_beside(state: SearchState, row: int) -> Steps[None]:
    """Start close by, at any scale: optima that crowd together hide each other from afar."""
    return _start_near(state, state.archive.points[row], 10 ** state.rng.uniform(*_LOG_BESIDE))


def _look_between(state: SearchState, row: int) -> Steps[None]:
    """Start at about the spacing of the optima here, which may be far finer than elsewhere."""
    point = state.archive.points[row]
    gaps = distance_table(point[None], state.archive.points)[0]
    gap = gaps.min(initial=0.1, where=gaps > 0)
    return _start_near(state, point, gap * 10 ** state.rng.uniform(*_LOG_BETWEEN))


def _start_near(state: SearchState, centre: Floats, reach: float) -> Steps[None]:
    offset = state.rng.standard_normal((1, state.dimension)) / np.sqrt(state.dimension)
    point = state.region.pull_in(centre + reach * offset)
    yield from _follow(state, point[0], float((yield point)[0]), reach / 4)
