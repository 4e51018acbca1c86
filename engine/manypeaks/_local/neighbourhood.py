"""Look closely around a point: is anything lower, is the ground smooth, and how precise is it?"""

from dataclasses import dataclass

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE, Steps
from manypeaks._local.bfgs import EPSILON
from manypeaks._local.region import Projection, Region

_RUNGS = 1e-8 * 8.0 ** np.arange(8)
_CLEAR_OF_NOISE = 32
_LARGEST_HESSIAN = 30


@dataclass
class Neighbourhood:
    point: Floats
    value: float
    """The lowest point seen, which is the centre unless `moved`."""
    noise: float
    moved: bool = False
    rough: bool = False
    """A kink, a jump or undefined ground is near, so gradients cannot be trusted."""
    flat: bool = False
    """In some direction nothing changes as far as was looked."""
    blur: float = 0.0
    """How far one must go before every direction clearly rises."""
    rise: float = 0.0
    """The largest of those first clear rises."""
    soft: Floats | None = None
    """A direction in which the ground curves far less than in the others."""


def measure_noise(point: Floats, value: float, region: Region) -> Steps[float]:
    """Rounding error, from second differences over steps too short to show real curvature."""
    inward = np.where(point > 0.5, -1.0, 1.0) * np.linspace(1, 1.7, len(point))
    values = yield region.pull_in(point + 1.1e-12 * np.arange(1, 5)[:, None] * inward)
    floor = 2 * EPSILON * abs(value)
    if values.max() >= UNUSABLE:
        return floor
    return max(floor, float(np.abs(np.diff(values, 2)).max()))


def look_around(point: Floats, value: float, region: Region) -> Steps[Neighbourhood]:
    """Probe along the axes, then along the Hessian's own directions, where saddles fall away."""
    seen = Neighbourhood(point, value, (yield from measure_noise(point, value, region)))
    directions = region.tangents(point)
    on_wall = len(directions) < region.dimension
    if on_wall:
        yield from _climb(seen, region.pull_in, region.axes)
    along = region.along_walls(point)
    for last in (False, True):
        if seen.moved or not len(directions):
            break
        reaches = yield from _climb(seen, along, directions)
        if seen.moved:
            break
        steps = directions * (4 * reaches[:, None])
        slopes, bends = yield from _differences(seen, along, steps)
        if seen.rough or seen.flat:
            seen.soft = directions[reaches.argmax()]
            break
        curvatures = bends / reaches**2
        # Probes follow a curved wall too loosely to show that it is level.
        if curvatures.min() < 1e-3 * curvatures.max() or (on_wall and region.has_curved_walls):
            seen.soft = directions[curvatures.argmin()]
        if last or not 1 < len(directions) <= _LARGEST_HESSIAN:
            yield from _leap(seen, along, -(slopes / bends) @ steps)
            break
        directions = yield from _principal_directions(seen, along, steps, bends)
    return seen


def _climb(seen: Neighbourhood, along: Projection, directions: Floats) -> Steps[Floats]:
    """Go out both ways along each direction until the value clearly changes; return how far."""
    rays = np.vstack([directions, -directions])
    reaches = np.full(len(rays), _RUNGS[0])
    climbing = np.arange(len(rays))
    for rung in _RUNGS:
        probes = along(seen.point + rung * rays[climbing])
        room = np.abs(probes - seen.point).max(axis=1) > rung / 100
        climbing, probes = climbing[room], probes[room]
        if not len(climbing):
            break
        values = yield probes
        reaches[climbing] = rung
        if values.min() < seen.value - 2 * seen.noise:
            yield from _run_downhill(seen, along, probes[values.argmin()], float(values.min()))
            break
        rises = values - seen.value
        seen.rough |= bool(values.max() >= UNUSABLE)
        seen.rise = max(seen.rise, float(rises.max(initial=0, where=values < UNUSABLE)))
        climbing = climbing[rises <= _CLEAR_OF_NOISE * seen.noise]
        if not len(climbing):
            break
    else:
        seen.flat = True
    seen.blur = max(seen.blur, float(reaches.max()))
    if seen.flat and seen.soft is None:
        seen.soft = rays[reaches.argmax()]
    return np.asarray(reaches.reshape(2, -1).max(axis=0))


def _run_downhill(
    seen: Neighbourhood, along: Projection, point: Floats, value: float
) -> Steps[None]:
    """Keep doubling a step that went down: it gets past an inflection, where descents crawl."""
    origin = seen.point
    for _ in range(30):
        seen.point, seen.value, seen.moved = point, value, True
        farther = along((2 * point - origin)[None])
        point, value = farther[0], float((yield farther)[0])
        if value >= seen.value:
            break


def _differences(
    seen: Neighbourhood, along: Projection, steps: Floats
) -> Steps[tuple[Floats, Floats]]:
    """First and second central differences. The second grows as the step squared if smooth."""
    values = yield along(seen.point + np.vstack([steps, -steps, steps / 4, -steps / 4]))
    ahead, behind, near_ahead, near_behind = values.reshape(4, -1) - seen.value
    bends = ahead + behind
    smooth = values.max() < UNUSABLE and np.all(bends > 9 * np.abs(near_ahead + near_behind))
    seen.rough |= not (smooth or seen.flat)
    return (ahead - behind) / 2, bends


def _principal_directions(
    seen: Neighbourhood, along: Projection, steps: Floats, bends: Floats
) -> Steps[Floats]:
    first, second = np.triu_indices(len(steps), 1)
    diagonals = steps[first] + steps[second]
    values = yield along(seen.point + np.vstack([diagonals, -diagonals]))
    sums = (values - seen.value).reshape(2, -1).sum(axis=0)
    coupling = np.eye(len(steps))
    sizes = np.sqrt(bends)
    coupling[second, first] = (sums - bends[first] - bends[second]) / (
        2 * sizes[first] * sizes[second]
    )
    _, vectors = np.linalg.eigh(np.clip(np.nan_to_num(coupling), -1e3, 1e3))
    directions = vectors.T @ (steps * (sizes.min() / sizes)[:, None])
    return np.asarray(directions / np.linalg.norm(directions, axis=1, keepdims=True))


def _leap(seen: Neighbourhood, along: Projection, move: Floats) -> Steps[None]:
    """Take Newton's step if it gains. It is shorter than the probes, so it only adds digits."""
    probe = along((seen.point + move)[None])
    value = float((yield probe)[0])
    if value < seen.value:
        seen.point, seen.value = probe[0], value
