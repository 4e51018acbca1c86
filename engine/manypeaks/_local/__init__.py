"""Local searches and checks, shared by `auto` and by the clean-up that serves every method."""

from manypeaks._local.bfgs import EPSILON, descend, length
from manypeaks._local.cma import Cma, folded, usual_offspring
from manypeaks._local.concurrent import together
from manypeaks._local.minimum import LocalMinimum
from manypeaks._local.neighbourhood import measure_noise
from manypeaks._local.polish import PolishedMinimum, Polisher
from manypeaks._local.region import ConstrainedRegion, Region, clipped

__all__ = [
    "EPSILON",
    "Cma",
    "ConstrainedRegion",
    "LocalMinimum",
    "PolishedMinimum",
    "Polisher",
    "Region",
    "clipped",
    "descend",
    "folded",
    "length",
    "measure_noise",
    "together",
    "usual_offspring",
]
