"""The three-dimensional views, projected for a camera: the surface and the search space."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._scenes.ellipses import facing_rings, outlines, spreads
from manypeaks._scenes.scales import Axis, Tick
from manypeaks._scenes.scene import Scene
from manypeaks._scenes.shapes import LEADING, Chart, Label, Role, Shape, present, strokes
from manypeaks._scenes.symbols import symbol_shapes

_DIAGONAL = math.sqrt(2)

Ticker = Callable[[Axis], list[Tick]]


@dataclass(frozen=True)
class Camera:
    """Looks down on the unit cube from afar. Angles are in degrees."""

    azimuth: float = 32.0
    elevation: float = 24.0
    height: float = 1.0
    """How tall the cube is drawn."""

    def turned(self, sideways: float, upwards: float) -> "Camera":
        elevation = min(max(self.elevation + upwards, 2.0), 88.0)
        return Camera((self.azimuth + sideways) % 360, elevation, self.height)

    @property
    def aspect(self) -> float:
        """Width over height of the room that the cube needs at any azimuth."""
        tilt = math.radians(self.elevation)
        return _DIAGONAL / (_DIAGONAL * math.sin(tilt) + self.height * math.cos(tilt))

    @cached_property
    def directions(self) -> Floats:
        """Rows: right, up and towards the viewer."""
        turn, tilt = math.radians(self.azimuth), math.radians(self.elevation)
        right = [math.cos(turn), math.sin(turn), 0.0]
        towards = [math.sin(turn) * math.cos(tilt), -math.cos(turn) * math.cos(tilt)]
        towards.append(math.sin(tilt))
        return np.array([right, np.cross(towards, right), towards])

    @cached_property
    def matrix(self) -> Floats:
        """Takes an offset in the unit cube to one in the chart, and in nearness."""
        fit = np.array([[1.0], [self.aspect], [0.5]]) / _DIAGONAL
        return np.asarray(self.directions * [1.0, 1.0, self.height] * fit)

    @property
    def sight(self) -> Floats:
        """The direction to the viewer in the unit cube."""
        return np.asarray(self.directions[2] / [1.0, 1.0, self.height])

    @property
    def light(self) -> Floats:
        """The direction to a lamp above the viewer's left shoulder."""
        return np.asarray(np.array([-0.48, 0.6, 0.64]) @ self.directions)

    def project(self, points: Floats) -> Floats:
        return np.asarray((points - 0.5) @ self.matrix[:2].T + 0.5)


@lru_cache(maxsize=4)
def room(
    camera: Camera, axes: tuple[Axis, ...], ticks_of: Ticker
) -> tuple[tuple[Shape, ...], tuple[Label, ...]]:
    """The floor and the two far walls with their grid, and the labels of three axes."""
    far = (camera.sight < 0).astype(float)
    ticks = [ticks_of(axis) for axis in axes]
    walls, grid = [], []
    for normal in range(3):
        first, second = (normal + 1) % 3, (normal + 2) % 3
        wall = np.tile(far, (5, 1))
        wall[:, first], wall[:, second] = [0, 1, 1, 0, 0], [0, 0, 1, 1, 0]
        walls.append(wall)
        for along, across in ((first, second), (second, first)):
            for position, _ in ticks[along]:
                line = np.tile(far, (2, 1))
                line[:, along], line[:, across] = position, [0, 1]
                grid.append(line)

    leftmost = (camera.directions[0] < 0).astype(float)
    edges = [np.array([0, 1 - far[1], 0]), np.array([1 - far[0], 0, 0]), leftmost]
    labels = []
    for along, (axis, edge) in enumerate(zip(axes, edges, strict=True)):
        outward = np.array([-1.0, 0.0])
        if along < 2:
            run = camera.directions[:2, along]
            if np.hypot(*run) < 0.25:
                continue  # The axis points at the viewer.
            outward = np.array([run[1], -run[0]]) / np.hypot(*run)
            away = camera.directions[:2, 1 - along] * (edge[1 - along] - 0.5)
            outward *= 1 if outward @ away > 0 else -1
        side = (float(outward[0]), float(outward[1]))
        for position, text in [*ticks[along], (0.5 if along < 2 else 1.0, "")]:
            edge[along] = position
            x, y = camera.project(edge[None])[0]
            if text:
                labels.append(Label(text, (x, y), side, gap=0.5))
            elif along < 2:
                widest = max((len(text) for _, text in ticks[along]), default=0)
                gap = 1.8 + 0.4 * widest * abs(side[0])
                labels.append(Label(axis.title, (x, y), side, title=True, gap=gap))
            else:
                labels.append(Label(axis.title, (x, y), (0.0, 1.0), title=True, gap=1.0))
    shapes = (
        strokes(Role.WALL, camera.project(np.array(walls))),
        strokes(Role.GRID, camera.project(np.reshape(grid, (-1, 2, 3)))),
    )
    return shapes, tuple(labels)


def space_chart(scene: Scene, camera: Camera, ticks_of: Ticker) -> Chart:
    if scene.dimension < 3:
        return Chart(excuse="The search space view needs at least three variables.")
    axes = scene.shown_axes(3)
    ground, labels = room(camera, tuple(scene.axis(axis) for axis in axes), ticks_of)
    figures = []
    symbols = symbol_shapes(scene, axes)
    for shape in symbols:
        if shape.role in (*LEADING, Role.SELECTED) and len(shape.points) <= 40:
            stems = np.stack([shape.points, shape.points * [1, 1, 0]], axis=1)
            stem = strokes(Role.RULE, camera.project(stems))
            figures.append(replace(stem, name=shape.layer, faint=True))
    if (ellipsoids := scene.picture.ellipsoids) is not None and len(ellipsoids.groups):
        centres, spread = ellipsoids.centres[:, axes], spreads(ellipsoids, axes)
        flat = camera.matrix[:2]
        shadows = outlines(camera.project(centres), flat @ spread @ flat.T)
        rings = camera.project(facing_rings(centres, spread, camera.sight))
        figures.append(strokes(Role.BALL, shadows, ellipsoids.groups))
        ribs = strokes(Role.ELLIPSE, rings, np.repeat(ellipsoids.groups, 3))
        figures.append(replace(ribs, name=Role.BALL.value, faint=True))
    for shape in symbols:
        far_first = np.argsort(shape.points @ camera.sight)
        figures.append(shape.at(camera.project(shape.points), far_first))
    caption = f"Projected on three of the {scene.dimension} variables" * (scene.dimension > 3)
    return Chart(
        caption, ground=ground, figures=present(figures), labels=labels, aspect=camera.aspect
    )
