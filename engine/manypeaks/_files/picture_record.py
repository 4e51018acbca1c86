"""A picture of one generation, as it stands in a .peaks file."""

from typing import Any

from manypeaks._files.records import Fields, number
from manypeaks._methods import (
    Boxes,
    Ellipsoids,
    GroupState,
    Marks,
    ObjectivePlane,
    Picture,
    Points,
    Territories,
)


def picture_fields(picture: Picture) -> dict[str, Any]:
    fields: dict[str, Any] = {"niches": picture.niches}
    for name, points in (("population", picture.population), ("leaders", picture.leaders)):
        if points is not None:
            fields[name] = {
                "positions": points.positions,
                "values": points.values,
                "groups": points.groups,
            }
    if (shapes := picture.ellipsoids) is not None:
        extent = "radii" if shapes.axes.ndim == 1 else "axes"
        fields["ellipsoids"] = {
            "centres": shapes.centres,
            extent: shapes.axes,
            "groups": shapes.groups,
        }
    if (cells := picture.territories) is not None:
        fields["territories"] = {
            "seeds": cells.seeds,
            "ghost": cells.ghost,
            "groups": cells.groups,
            "margin": number(cells.margin),
        }
    if (plane := picture.plane) is not None:
        fields["plane"] = {
            "objectives": plane.objectives,
            "chosen": plane.chosen,
            "groups": plane.groups,
        }
    if (boxes := picture.open_boxes) is not None:
        fields["open_boxes"] = {"low": boxes.low, "high": boxes.high}
    if picture.missed is not None:
        fields["missed"] = picture.missed
    fields["marks"] = [
        {"label": marks.label, "positions": marks.positions, "values": marks.values}
        for marks in picture.marks
    ]
    fields["states"] = [_state_fields(group, state) for group, state in picture.states.items()]
    return fields


def read_picture(fields: Fields, dimension: int) -> Picture:
    readers: dict[str, Any] = {
        "population": _points,
        "leaders": _points,
        "ellipsoids": _ellipsoids,
        "territories": _territories,
        "plane": _plane,
        "open_boxes": _boxes,
    }
    return Picture(
        **{
            name: read(fields.part(name), dimension)
            for name, read in readers.items()
            if name in fields
        },
        marks=tuple(_marks(each, dimension) for each in fields.parts("marks")),
        states={each.take("group", int): _state(each) for each in fields.parts("states")},
        niches=fields.count("niches", 0),
        missed=fields.array("missed", float, None, dimension) if "missed" in fields else None,
    )


def _state_fields(group: int, state: GroupState) -> dict[str, Any]:
    fields = {
        "group": group,
        "name": state.name,
        "best": number(state.best),
        "step": number(state.step),
        "radius": number(state.radius),
        "age": state.age,
        "lifetime": state.lifetime,
        "age_unit": None if state.age_unit == "generations" else state.age_unit,
        "remark": state.remark or None,
    }
    return {name: value for name, value in fields.items() if value is not None}


def _state(fields: Fields) -> GroupState:
    return GroupState(
        name=fields.take("name", str),
        best=fields.number("best"),
        step=fields.number("step"),
        radius=fields.number("radius"),
        age=fields.take("age", int) if "age" in fields else None,
        lifetime=fields.take("lifetime", int) if "lifetime" in fields else None,
        age_unit=fields.take("age_unit", str, "generations"),
        remark=fields.take("remark", str, ""),
    )


def _points(fields: Fields, dimension: int) -> Points:
    groups = fields.array("groups", int, None)
    positions = fields.array("positions", float, len(groups), dimension)
    return Points(positions, fields.array("values", float, len(groups)), groups)


def _ellipsoids(fields: Fields, dimension: int) -> Ellipsoids:
    groups = fields.array("groups", int, None)
    if "radii" in fields:
        axes = fields.array("radii", float, len(groups))
    else:
        axes = fields.array("axes", float, len(groups), dimension, dimension)
    return Ellipsoids(fields.array("centres", float, len(groups), dimension), axes, groups)


def _territories(fields: Fields, dimension: int) -> Territories:
    groups = fields.array("groups", int, None)
    seeds = fields.array("seeds", float, len(groups), dimension)
    ghost = fields.array("ghost", bool, len(groups))
    return Territories(seeds, ghost, groups, fields.number("margin") or 0.0)


def _plane(fields: Fields, dimension: int) -> ObjectivePlane:
    groups = fields.array("groups", int, None)
    objectives = fields.array("objectives", float, len(groups), dimension, 2)
    return ObjectivePlane(objectives, fields.array("chosen", bool, len(groups)), groups)


def _boxes(fields: Fields, dimension: int) -> Boxes:
    low = fields.array("low", float, None, dimension)
    return Boxes(low, fields.array("high", float, len(low), dimension))


def _marks(fields: Fields, dimension: int) -> Marks:
    positions = fields.array("positions", float, None, dimension)
    values = fields.array("values", float, len(positions)) if "values" in fields else None
    return Marks(fields.take("label", str), positions, values)
