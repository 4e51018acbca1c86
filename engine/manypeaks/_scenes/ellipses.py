"""The shadows that ellipsoids cast on a line, on a plane and in three dimensions."""

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._methods import Ellipsoids


def spreads(ellipsoids: Ellipsoids, axes: tuple[int, ...]) -> Floats:
    """(K, d, d) matrices S: each shadow on the chosen axes is the set of x with xᵀS⁻¹x ≤ 1."""
    if ellipsoids.axes.ndim == 1:
        return np.square(ellipsoids.axes)[:, None, None] * np.eye(len(axes))
    rows = ellipsoids.axes[:, axes, :]
    return np.nan_to_num(rows @ rows.transpose(0, 2, 1), posinf=0.0, neginf=0.0)


def circle(count: int) -> Floats:
    """(M, 2) points around the unit circle, fewer the more circles there are to draw."""
    turn = np.linspace(0, 2 * np.pi, 97 if count <= 30 else 41 if count <= 300 else 17)
    return np.column_stack([np.cos(turn), np.sin(turn)])


def outlines(centres: Floats, spread: Floats) -> Floats:
    """(K, M, 2) points around the ellipses with these (K, 2, 2) spreads."""
    # The square root of a 2×2 matrix S is (S + √det I) / √(trace + 2√det).
    root = np.sqrt(np.maximum(spread[:, 0, 0] * spread[:, 1, 1] - spread[:, 0, 1] ** 2, 0))
    size = np.sqrt(np.maximum(spread[:, 0, 0] + spread[:, 1, 1] + 2 * root, 1e-300))
    halves = (spread + root[:, None, None] * np.eye(2)) / size[:, None, None]
    return np.asarray(centres[:, None] + circle(len(centres)) @ halves)


def facing_rings(centres: Floats, spread: Floats, towards: Floats) -> Floats:
    """(3K, M, 3): the halves of each ellipsoid's three principal rings that face the viewer."""
    squares, directions = np.linalg.eigh(spread)
    lengths = np.sqrt(np.maximum(squares, 1e-300))
    halves = (directions * lengths[:, None]).transpose(0, 2, 1)
    facing = (towards @ directions) / lengths
    first, second = [0, 1, 2], [1, 2, 0]
    sweep = np.linspace(-np.pi / 2, np.pi / 2, len(circle(len(centres))) // 3)
    angles = (np.arctan2(facing[:, second], facing[:, first])[..., None] + sweep)[..., None]
    rings = np.cos(angles) * halves[:, first, None] + np.sin(angles) * halves[:, second, None]
    return np.asarray(centres[:, None, None] + rings).reshape(-1, len(sweep), 3)
