"""A small problem and a picture with every part, and ways to look at a view."""

import numpy as np
from PySide6.QtCore import QPointF

from manypeaks._answers.table.optima import Optima
from manypeaks._methods.picture import (
    Ellipsoids,
    GroupState,
    Marks,
    ObjectivePlane,
    Picture,
    Points,
    Territories,
)
from manypeaks._problems.box import Box
from manypeaks._problems.problem import Problem
from manypeaks._runs.replay import Replay
from manypeaks._runs.snapshot import Snapshot


def bowl(dimension=2, names=None, **more):
    names = names or [f"x{k + 1}" for k in range(dimension)]
    box = Box([(name, -10, 10) for name in names])
    return Problem(lambda points: np.square(points).sum(axis=1), box, **more)


def moment(dimension=2, generation=1):
    """Optima at 0 and 5 in every variable; a niche and a ghost on the diagonal's other half."""
    seeds = np.array([[0.2], [0.35]]).repeat(dimension, axis=1)
    groups, values = np.array([0, 1]), np.array([72.0, 18.0])
    picture = Picture(
        Points(seeds + 0.01 * generation, values, groups),
        Points(seeds[:1], values[:1], groups[:1]),
        Ellipsoids(seeds[:1], 0.1 * np.eye(dimension)[None], groups[:1]),
        Territories(seeds, np.array([False, True]), groups, 0.1),
        (Marks("archive", seeds[:1] / 2),),
        ObjectivePlane(np.stack([seeds, 1 - seeds], axis=2), np.array([True, False]), groups),
        {0: GroupState("species 1", 72.0, step=0.02, age=1), 1: GroupState("ghost 2", lifetime=3)},
        niches=1,
    )
    points = np.array([[0.0], [5.0]]).repeat(dimension, axis=1)
    optima = Optima(points, np.square(points).sum(axis=1), ("global", "local"), groups, ("", ""))
    return Snapshot(
        generation, 100 * generation, 1000, 1 / generation, picture, optima, (), False, ""
    )


def show_run(stack, problem, frames=4):
    replay = Replay(problem.box)
    for generation in range(1, frames + 1):
        replay.add(moment(problem.box.dimension, generation))
    stack.set_problem(problem)
    stack.set_replay(replay)
    stack.show_snapshot(replay[-1])
    settle(stack)


def settle(stack):
    stack.canvas.wait()
    stack.canvas.refresh()
    stack.layout().activate()
    stack.grab()


def pixel_of(stack, x, y):
    return QPointF(*stack.canvas.plot.pixel_map.to_pixels(np.array([x, y]))).toPoint()


def colour_at(stack, x, y):
    return stack.canvas.grab().toImage().pixelColor(pixel_of(stack, x, y)).name()


def legend_names(stack):
    return [stack.legend.item(row).text() for row in range(stack.legend.count())]
