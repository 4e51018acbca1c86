"""Local solvers, shared by `auto` and the checks."""

from manypeaks._local.bfgs import descend, length
from manypeaks._local.cma import Cma, folded, usual_offspring
from manypeaks._local.concurrent import counted, queried_together, together
from manypeaks._local.domain import EPSILON, Domain, rounded
from manypeaks._local.evaluated import Evaluated
from manypeaks._local.least_squares import LeastSquaresDescents
from manypeaks._local.levenberg_marquardt import LevenbergMarquardt
from manypeaks._local.minimum import LocalMinimum
from manypeaks._local.multistart import DEFLATED, Ends, Starts
from manypeaks._local.newton import Newton
from manypeaks._local.point_set import PointSet, distance_table
from manypeaks._local.quadratic import (
    coefficient_count,
    quadratic_terms,
    slope_and_hessian,
    trust_step,
)
from manypeaks._local.region import ConstrainedRegion, Region, clipped
from manypeaks._local.trust_region import TrustRegion

__all__ = [
    "DEFLATED",
    "EPSILON",
    "Cma",
    "ConstrainedRegion",
    "Domain",
    "Ends",
    "Evaluated",
    "LeastSquaresDescents",
    "LevenbergMarquardt",
    "LocalMinimum",
    "Newton",
    "PointSet",
    "Region",
    "Starts",
    "TrustRegion",
    "clipped",
    "coefficient_count",
    "counted",
    "descend",
    "distance_table",
    "folded",
    "length",
    "quadratic_terms",
    "queried_together",
    "rounded",
    "slope_and_hessian",
    "together",
    "trust_step",
    "usual_offspring",
]
