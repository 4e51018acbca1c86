"""The optimisers. Each asks for points in the unit cube and is told values to minimise."""

from manypeaks._methods.base import (
    Candidates,
    Checked,
    CheckedOptimum,
    Effort,
    Method,
    Progress,
    Task,
)
from manypeaks._methods.fixed import OnlyPoint
from manypeaks._methods.picture import (
    Boxes,
    Ellipsoids,
    GroupState,
    Marks,
    ObjectivePlane,
    Picture,
    Points,
    Territories,
)
from manypeaks._methods.registry import (
    DEFAULT_METHOD,
    METHODS,
    load_method,
    method_families,
    method_name,
)
from manypeaks._methods.settings import Setting, Value, describe_settings

__all__ = [
    "DEFAULT_METHOD",
    "METHODS",
    "Boxes",
    "Candidates",
    "Checked",
    "CheckedOptimum",
    "Effort",
    "Ellipsoids",
    "GroupState",
    "Marks",
    "Method",
    "ObjectivePlane",
    "OnlyPoint",
    "Picture",
    "Points",
    "Progress",
    "Setting",
    "Task",
    "Territories",
    "Value",
    "describe_settings",
    "load_method",
    "method_families",
    "method_name",
]
