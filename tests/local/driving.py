"""Runs a solver's generator against a plain function."""

import numpy as np

from manypeaks._ask_tell import Query, Reply
from manypeaks._local import Constraints, Domain


def drive(steps, function):
    """Its result, and every point that it asked for. The function takes points as rows."""
    seen, reply = [], None
    with np.errstate(all="ignore"):
        try:
            while True:
                asked = steps.send(reply)
                seen.append(points := asked.points if isinstance(asked, Query) else asked)
                values = function(points)
                if values.ndim == 2:
                    reply = Reply(np.square(values).sum(axis=1), values)
                else:
                    reply = Reply(values) if isinstance(asked, Query) else values
        except StopIteration as end:
            return end.value, np.vstack(seen) if seen else np.empty((0, 0))


def cube(dimension, reach=10.0, constraints=None, equalities=0):
    """`constraints` gives a list of values for the columns of x; its slopes are complex steps."""
    ends = np.full(dimension, float(reach))
    if constraints is None:
        return Domain(-ends, ends)

    def values(points):
        return np.transpose(constraints(*points.T))

    def jacobians(points):
        return np.stack([values(points + 1e-30j * e).imag * 1e30 for e in np.eye(dimension)], -1)

    return Domain(-ends, ends, Constraints(values, jacobians, equalities))
