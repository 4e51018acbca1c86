"""Drive a method, or one of its generators, with a plain function of the unit cube."""

import numpy as np

from manypeaks._methods.base import Progress, Task
from manypeaks._methods.registry import load_method
from manypeaks._runs.options import read_settings

HIMMELBLAU_MINIMA = np.array(
    [[3, 2], [-2.805118, 3.131313], [-3.779310, -3.283186], [3.584428, -1.848127]]
)


def himmelblau(unit):
    x, y = 12 * unit.T - 6
    return (x**2 + y - 11) ** 2 + (x + y**2 - 7) ** 2


def bowl(unit):
    return np.square(unit - 0.3).sum(axis=1)


def make_task(dimension, budget=10_000, tolerance=1e-5, **more):
    return Task(np.ones(dimension), np.random.default_rng(1), Progress(budget, tolerance), **more)


def answer(steps, function):
    """What a generator returns, and how many points it asked for."""
    asked = 0
    try:
        points = next(steps)
        while True:
            asked += len(points)
            points = steps.send(function(points))
    except StopIteration as end:
        return end.value, asked


def drive(name, function, task, watch=lambda method: None, **options):
    """The method once its budget is spent. `watch` sees it after each batch."""
    kind = load_method(name)
    method = kind(task, read_settings(kind.settings_type, options))
    steps = method.search()
    try:
        points = next(steps)
        while task.spent + len(points) <= task.budget:
            assert len(points) > 0
            assert 0 <= points.min() <= points.max() <= 1
            task.progress.spent += len(points)
            points = steps.send(function(points))
            watch(method)
    except StopIteration:
        pass
    return method
