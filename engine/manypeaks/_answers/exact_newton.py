"""Newton's method on a formula's own derivatives, which gives a minimum to its last digits."""

import numpy as np

from manypeaks._answers.face import Face
from manypeaks._answers.noise import least_noise
from manypeaks._answers.polish import Polish
from manypeaks._arrays import Floats
from manypeaks._ask_tell import Queries, Query, Reply
from manypeaks._local import EPSILON, rounded

MOST_FOR_HESSIANS = 40
"""A sum's Hessian takes memory as the cube of this."""

_ITERATIONS = 100
_FIRST_REACH = 1e-3
"""Of the point's size. Beside a kink the first move would otherwise leap to another basin."""


def exact_newton(polish: Polish) -> Queries[None]:
    """Move the point while its steps shrink or its value falls. At a kink it soon gives up."""
    domain, face, value = polish.domain, polish.face, polish.value
    slack = max(polish.noise.slack, 4 * least_noise(value))
    reply = yield Query(face.point[None], 2)
    last, promised, gain, reach = np.zeros(domain.dimension), np.inf, 0.0, _FIRST_REACH
    for _ in range(_ITERATIONS):
        move, gain = _newton_move(face, reply)
        if not move.any():
            break
        # Towards a flat bottom the moves shrink by a steady ratio, so their sum can be taken.
        ratio = float(np.median(move[last != 0] / last[last != 0])) if last.any() else 0.0
        shares = [1 / (1 - ratio), 1.0, 0.25] if 0.4 < ratio < 0.97 else [1.0, 0.25]
        length = np.linalg.norm(move) / np.linalg.norm(domain.magnitude(face.point))
        for share in shares if length < reach else [reach / length]:
            point = face.place((face.point + share * move)[None])
            if (point == face.point).all():
                continue
            trial = yield Query(point, 2)
            reached = trial.values.item(0)
            is_closer = share >= 1 and reached <= value + slack and gain < promised
            if reached < value - slack or is_closer:
                break
        else:
            break
        face, reply = Face(domain, point[0], face.active), trial
        value, promised, last, reach = reached, gain, move * (share == 1), 3 * reach
    width = 2 * domain.resolution(face.point) + 4 * np.abs(last) * (promised <= slack)
    short = domain.clip(np.where(face.held, face.point, rounded(face.point, width)))
    if (short != face.point).any():
        trial, other = (yield Query(short[None], 2)), Face(domain, short, face.active)
        if trial.values.item(0) <= value + slack and _newton_move(other, trial)[1] <= 4 * gain:
            face, value = other, trial.values.item(0)
    if value <= polish.value + slack:
        polish.move_to(face.point, value)


def _newton_move(face: Face, reply: Reply) -> tuple[Floats, float]:
    """Along the face, with the Hessian of the Lagrangian; and twice the gain that it promises."""
    assert reply.gradients is not None
    assert reply.hessians is not None
    gradient, hessian = reply.gradients[0, 0], reply.hessians[0]
    nothing = np.zeros(len(gradient)), 0.0
    if face.held.any():  # A slope off a bound may be infinite, and does not matter.
        gradient = np.where(face.held, 0, gradient)
        hessian = np.where(face.held | face.held[:, None], 0, hessian)
    if face.active:
        curvatures = face.domain.excess_derivatives(face.point, 2)
        if curvatures is None:
            return nothing
        bending = np.tensordot(face.multipliers(gradient), curvatures[list(face.active)], 1)
        hessian = hessian + bending
    tangents = face.tangents(face.domain.magnitude(face.point))
    slopes, bends = tangents @ gradient, tangents @ hessian @ tangents.T
    if not (len(slopes) and np.isfinite(bends).all() and np.isfinite(slopes).all()):
        return nothing
    sizes = np.sqrt(np.abs(np.diag(bends)))
    sizes[sizes == 0] = np.inf
    eigenvalues, axes = np.linalg.eigh(bends / sizes / sizes[:, None])
    slopes = axes.T @ (slopes / sizes)
    shares = np.where(np.abs(eigenvalues) > 16 * EPSILON, -slopes / np.abs(eigenvalues), 0)
    return (axes @ shares / sizes) @ tangents, float(-slopes @ shares)
