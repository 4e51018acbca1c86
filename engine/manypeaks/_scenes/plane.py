"""The plane of the two objectives that some methods invent."""

import numpy as np

from manypeaks._scenes.scales import LARGEST, Axis, Scale
from manypeaks._scenes.scene import Scene
from manypeaks._scenes.shapes import Chart, Extent, Role, Shape, present


def plane_chart(scene: Scene) -> Chart:
    plane = scene.picture.plane
    if plane is None:
        return Chart(
            excuse="Some methods, such as ma-esn-mo, turn the problem into one of two objectives. "
            "Their plane is shown here while they search."
        )
    variable = scene.shown_axes(1)[0]
    pairs = plane.objectives[:, variable]
    usable = (np.abs(pairs) < LARGEST).all(axis=1)
    scales = [Scale.fitting(column, crowd=0.02) for column in pairs[usable].T]
    points = np.column_stack([scale.position(pairs[:, k]) for k, scale in enumerate(scales)])
    rejected = Shape(Role.REJECTED, points[usable & ~plane.chosen])
    chosen = Shape(Role.CHOSEN, points, plane.groups).at(points, usable & plane.chosen)
    return Chart(
        f"Two objectives made from {scene.axis(variable).name} and the value; lower is better.",
        Axis("first objective", scales[0]),
        Axis("second objective", scales[1]),
        figures=present([rejected, chosen]),
        home=Extent(-0.04, 1.04, -0.04, 1.04),
    )
