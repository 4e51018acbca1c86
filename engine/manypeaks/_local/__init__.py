"""Local solvers, shared by `auto` and the checks."""

from manypeaks._local.bfgs import descend, length
from manypeaks._local.cma import Cma, folded, usual_offspring
from manypeaks._local.concurrent import as_steps, counted, queried_together, together, translated
from manypeaks._local.constraints import Constraints, null_space
from manypeaks._local.damping import Trial, damped_step
from manypeaks._local.differences import (
    CLEAR,
    FLOATS,
    Measure,
    Stencil,
    forward_jacobian,
    is_noise,
    noise_near,
    take_stencil,
    values_at,
)
from manypeaks._local.domain import EPSILON, UNDERFLOW, Domain, rounded
from manypeaks._local.evaluated import Evaluated
from manypeaks._local.face import Face
from manypeaks._local.least_squares import LeastSquaresDescents
from manypeaks._local.levenberg_marquardt import DEFLATED, Arrived, LevenbergMarquardt
from manypeaks._local.minimum import LocalMinimum
from manypeaks._local.point_set import PointSet, distance_table
from manypeaks._local.quadratic import (
    coefficient_count,
    interpolate,
    quadratic_terms,
    slope_and_hessian,
    trust_step,
)
from manypeaks._local.region import Region, clipped
from manypeaks._local.restoration import allowed, between, restore
from manypeaks._local.sqp import sqp_descent
from manypeaks._local.trust_region import TrustRegion

__all__ = [
    "CLEAR",
    "DEFLATED",
    "EPSILON",
    "FLOATS",
    "UNDERFLOW",
    "Arrived",
    "Cma",
    "Constraints",
    "Domain",
    "Evaluated",
    "Face",
    "LeastSquaresDescents",
    "LevenbergMarquardt",
    "LocalMinimum",
    "Measure",
    "PointSet",
    "Region",
    "Stencil",
    "Trial",
    "TrustRegion",
    "allowed",
    "as_steps",
    "between",
    "clipped",
    "coefficient_count",
    "counted",
    "damped_step",
    "descend",
    "distance_table",
    "folded",
    "forward_jacobian",
    "interpolate",
    "is_noise",
    "length",
    "noise_near",
    "null_space",
    "quadratic_terms",
    "queried_together",
    "restore",
    "rounded",
    "slope_and_hessian",
    "sqp_descent",
    "take_stencil",
    "together",
    "translated",
    "trust_step",
    "usual_offspring",
    "values_at",
]
