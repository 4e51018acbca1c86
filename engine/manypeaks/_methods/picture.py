"""The vocabulary in which every method shows a generation, and which every view draws.

Coordinates are those of the unit cube, and values are those that the method minimises. A group is
a niche, species or cluster: its number stays the same while it lives, and picks its colour.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from manypeaks._arrays import Bools, Floats, Ints

NO_GROUP = -1


@dataclass(frozen=True)
class Points:
    positions: Floats
    values: Floats
    groups: Ints


@dataclass(frozen=True)
class Ellipsoids:
    """Ellipsoid k is the set of ``centres[k] + axes[k] @ z`` with z of length one."""

    centres: Floats
    axes: Floats
    """(K, D, D), or (K,) radii of spheres."""
    groups: Ints


@dataclass(frozen=True)
class Territories:
    """The Voronoi cells of the seeds in the unit cube."""

    seeds: Floats
    ghost: Bools
    groups: Ints
    margin: float = 0.0
    """A species may stray until it is this fraction farther from its seed than from another."""


@dataclass(frozen=True)
class Marks:
    """Points with a role of their own, named for the legend: "archive", "novel points"."""

    label: str
    positions: Floats
    values: Floats | None = None


@dataclass(frozen=True)
class ObjectivePlane:
    """Where a method that invents two objectives places its points."""

    objectives: Floats
    """(N, D, 2): the pair of objectives for each variable."""
    chosen: Bools
    groups: Ints


@dataclass(frozen=True)
class Boxes:
    low: Floats
    high: Floats


@dataclass(frozen=True)
class GroupState:
    """What hovering over a group tells. Lengths are fractions of the range."""

    name: str
    best: float | None = None
    step: float | None = None
    radius: float | None = None
    age: int | None = None
    lifetime: int | None = None
    age_unit: str = "generations"
    remark: str = ""


@dataclass(frozen=True)
class Picture:
    population: Points | None = None
    leaders: Points | None = None
    ellipsoids: Ellipsoids | None = None
    territories: Territories | None = None
    marks: tuple[Marks, ...] = ()
    plane: ObjectivePlane | None = None
    states: Mapping[int, GroupState] = field(default_factory=dict)
    """The state of each group, ghosts included."""
    niches: int = 0
    """How many groups are searching."""
    open_boxes: Boxes | None = None
    """Some of those that the proof has yet to clear. The run adds this and the next."""
    missed: Floats | None = None
    """Optima that are proved to exist, and that the method did not find."""
