"""Test functions that need no table of constants."""

import math

import numpy as np

from manypeaks._arrays import Floats, Ints
from manypeaks._catalogue.kernels.waves import sin_pi_squared, sine, versine
from manypeaks._compiled import compiled

_TRAP_CORNERS = (0.0, 2.5, 5.0, 7.5, 12.5, 17.5, 22.5, 27.5, 30.0)
_TRAP_HEIGHTS = (200.0, 0.0, 160.0, 0.0, 140.0, 0.0, 160.0, 0.0, 200.0)
_SCHWEFEL_PEAK = 418.9828872724337
"""The largest x sin √x below 500, to the last digit: the reflected form magnifies any error."""


@compiled
def trap(points: Floats) -> Floats:
    values = np.empty(len(points))
    for i in range(len(points)):
        x, piece = points[i, 0], 0
        while piece < 7 and x >= _TRAP_CORNERS[piece + 1]:
            piece += 1
        rise = _TRAP_HEIGHTS[piece + 1] - _TRAP_HEIGHTS[piece]
        slope = rise / (_TRAP_CORNERS[piece + 1] - _TRAP_CORNERS[piece])
        values[i] = _TRAP_HEIGHTS[piece] + slope * (x - _TRAP_CORNERS[piece])
    return values


@compiled
def equal_peaks(points: Floats, sign: float) -> Floats:
    values = np.zeros(len(points))
    for i in range(len(points)):
        for j in range(points.shape[1]):
            values[i] += sin_pi_squared(5 * points[i, j]) ** 3
        values[i] *= sign / points.shape[1]
    return values


@compiled
def uneven_peaks(points: Floats) -> Floats:
    values = np.empty(len(points))
    for i in range(len(points)):
        x = points[i, 0]
        envelope = math.exp(-2 * math.log(2) * ((x - 0.08) / 0.854) ** 2)
        values[i] = envelope * sin_pi_squared(5 * (x**0.75 - 0.05)) ** 3
    return values


@compiled
def fading_peaks(points: Floats) -> Floats:
    values = np.empty(len(points))
    for i in range(len(points)):
        product, distance = 1.0, 0.0
        for j in range(points.shape[1]):
            product *= sin_pi_squared(5.1 * points[i, j] + 0.5 / math.pi)
            distance += ((points[i, j] - 0.0667) / 0.64) ** 2
        values[i] = -(product**3) * math.exp(-4 * math.log(2) * distance)
    return values


@compiled
def himmelblau(points: Floats) -> Floats:
    values = np.empty(len(points))
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        values[i] = 200 - (x * x + y - 11) ** 2 - (x + y * y - 7) ** 2
    return values


@compiled
def camel(points: Floats) -> Floats:
    values = np.empty(len(points))
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        values[i] = -((4 - 2.1 * x * x + x**4 / 3) * x * x + x * y + (4 * y * y - 4) * y * y)
    return values


@compiled
def shubert(points: Floats) -> Floats:
    values = np.empty(len(points))
    for i in range(len(points)):
        product = -1.0
        for j in range(points.shape[1]):
            total = 15.0
            for k in range(1, 6):
                total -= k * versine((k + 1) * points[i, j] + k)
            product *= total
        values[i] = product
    return values


@compiled
def vincent(points: Floats, sign: float) -> Floats:
    values = np.zeros(len(points))
    for i in range(len(points)):
        for j in range(points.shape[1]):
            values[i] += sine(10 * math.log(points[i, j]))
        values[i] *= sign / points.shape[1]
    return values


@compiled
def modified_rastrigin(points: Floats) -> Floats:
    values = np.empty(len(points))
    for i in range(len(points)):
        values[i] = 18 * (sin_pi_squared(3 * points[i, 0]) + sin_pi_squared(4 * points[i, 1])) - 38
    return values


@compiled
def rastrigin(points: Floats) -> Floats:
    values = np.empty(len(points))
    for i in range(len(points)):
        total = 0.0
        for j in range(points.shape[1]):
            total += points[i, j] ** 2 + 20 * sin_pi_squared(points[i, j])
        values[i] = total
    return values


@compiled
def ackley(points: Floats) -> Floats:
    values = np.empty(len(points))
    for i in range(len(points)):
        bowl = ripple = 0.0
        for j in range(points.shape[1]):
            bowl += points[i, j] ** 2
            ripple += 2 * sin_pi_squared(points[i, j])
        cone = -20 * math.expm1(-0.2 * math.sqrt(bowl / points.shape[1]))
        values[i] = cone - math.e * math.expm1(-ripple / points.shape[1])
    return values


@compiled
def griewank(points: Floats) -> Floats:
    values = np.empty(len(points))
    for i in range(len(points)):
        bowl, product = 0.0, 1.0
        for j in range(points.shape[1]):
            bowl += points[i, j] ** 2
            product *= 1 - versine(points[i, j] / math.sqrt(j + 1))
        values[i] = max(1 - product, 0.0) + bowl / 4000
    return values


@compiled
def rosenbrock(points: Floats) -> Floats:
    values = np.empty(len(points))
    for i in range(len(points)):
        total = 0.0
        for j in range(points.shape[1] - 1):
            total += 100 * (points[i, j + 1] - points[i, j] ** 2) ** 2 + (points[i, j] - 1) ** 2
        values[i] = total
    return values


@compiled
def schwefel(points: Floats) -> Floats:
    values = np.empty(len(points))
    for i in range(len(points)):
        total = 0.0
        for j in range(points.shape[1]):
            total += _SCHWEFEL_PEAK - points[i, j] * sine(math.sqrt(abs(points[i, j])))
        values[i] = total
    return values


@compiled
def largest_coordinate(points: Floats) -> Floats:
    values = np.zeros(len(points))
    for i in range(len(points)):
        for j in range(points.shape[1]):
            values[i] = max(values[i], abs(points[i, j]))
    return values


@compiled
def bend(points: Floats, order: Ints, strengths: Floats, low: float, high: float) -> Floats:
    """See `warped.Bend`. It returns points, not values."""
    reach, width = (high - low) / 2, points.shape[1]
    u = (points - low) / reach - 1
    for row in range(len(u)):
        for place in range(width):
            t = strengths[place] * u[row, order[(place + 1) % width]]
            u[row, order[place]] = (u[row, order[place]] + t) / (1 + t * u[row, order[place]])
    return low + (u + 1) * reach
