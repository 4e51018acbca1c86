"""What floats cannot decide about one tiny box, decided in high precision.

The Gauss-Newton method, with steps lengthened for a multiple root (Schröder, 1870), takes a point
onto the equations or onto the edges that cross the box, until a ball 60 digits small around it may
meet them all. The formula's values on that ball, and just beside it, then say whether it is a root,
whether it is allowed, and whether a least value is attained there or only approached.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._formula.interval_system import IntervalSystem
from manypeaks._formula.intervals.arithmetic import EPSILON, Interval

Approach = Literal["hole", "edge"]
"""A point where the formula is undefined, with one limit from all sides, as sin(x)/x has at zero;
or else a jump, or the edge of a strict inequality."""
Point = list[Any]
Residuals = Callable[[Point], list[Any]]

_ITERATIONS, _MOST_SETBACKS = 160, 4
_MULTIPLICITIES = (1, 2, 3, 4, 6)
_FARTHEST = 1000
"""In radii of the box: how far the iterates may stray."""
_SHORT_DIGITS = 12
_ON_THE_EDGE = 64 * EPSILON


class Witness(NamedTuple):
    """A point at which the equations hold."""

    point: Floats
    residual: float
    """The most by which they may fail there: zero, if they hold exactly."""
    is_allowed: bool
    has_company: bool
    """For smooth equations, in a box where no root could be isolated: whether it holds others."""


class Refinement:
    def __init__(
        self, system: IntervalSystem, point: Floats, radii: Floats, bounds: Interval
    ) -> None:
        """Variables with no radius stay as they are. `bounds` are (variables, 1)."""
        self._system, self._point, self._radii = system, point, radii
        self._box = Interval((point - radii)[:, None], (point + radii)[:, None])
        self._low, self._high = (end[:, 0].tolist() for end in bounds)
        self._moving = np.flatnonzero(radii > 0).tolist()
        of_zero = np.minimum(bounds.high - bounds.low, 1)[:, 0] * (np.abs(point) <= radii)
        self._sizes = np.maximum(np.maximum(np.abs(point), radii), of_zero).tolist()
        self.edges, self.has_jump = system.values.edges(self._box)

    def root(self) -> Witness | None:
        """One on the edges and constraints that cross the box is looked for first."""
        equations = list(range(self._system.equations))
        on_edges = (equations + self._binding, self.edges)
        attempts = [on_edges] if self.edges or self._binding else []
        with self._precision():
            for rows, pinned in [*attempts, (equations, {})]:
                residuals = self._residuals(rows, pinned)
                if (point := self._solved(residuals)) is None:
                    continue
                is_exact = all(each == 0 for each in residuals(point))
                ball = point if is_exact else self._ball(point)
                values = self._precise(ball, pinned)
                is_allowed = self._is_allowed(ball, values) and not self._is_rough(point, pinned)
                sizes = [self._arb(values[row]).abs_upper() for row in equations]
                return Witness(
                    np.array([float(self._arb(each)) for each in point]),
                    0.0 if is_exact else max(math.ulp(0), *map(float, sizes)),
                    is_allowed,
                    self._has_company(point, self._residuals(equations, {})),
                )
        return None

    def is_clear_beside_edge(self) -> bool:
        """Whether an equation in one variable has no root on either side of the box's one edge.

        On each side it is smooth. So it has none if it keeps its sign from the edge to the box's
        end, and is monotone or too far from zero for its slope to bring it there.
        """
        if len(self._moving) != 1 or not self.edges:
            return False
        [column], system = self._moving, self._system
        slopes = system.gradients(self._box).outputs.take(np.s_[column :: len(self._point), 0])
        changes = np.where(slopes.mignitude > 0, 0, slopes.magnitude * 4 * self._radii[column])
        with self._precision():
            if (edge := self._solved(self._residuals([], self.edges))) is None:
                return False
            for side, end in zip((-1, 1), self._box, strict=True):
                near = self._precise(self._moved(edge, [side * self._tiny(0.75)]))
                far = self._precise(list(map(self._balls.exact, end[:, 0].tolist())))
                is_undefined = not any(map(self._balls.is_defined, (near[0], far[0])))
                if not is_undefined and not any(
                    near[row] * far[row] > 0 and abs(self._arb(near[row])) > change
                    for row, change in enumerate(changes[: system.equations].tolist())
                ):
                    return False
        return True

    def allowed_value(self) -> float:
        """An upper bound on the function at some allowed point of the box; or infinity."""
        with self._precision():
            if (point := self._on_edges()) is None:
                return math.inf
            values = self._precise(ball := self._ball(point), self.edges)
            is_allowed = self._is_allowed(ball, values) and self._balls.is_defined(values[0])
            return self._balls.bounds(values[0])[1] if is_allowed else math.inf

    def approach(self) -> Approach | None:
        """None unless a least value is only the limit towards an edge, and is not taken on it."""
        if not (self.edges and self._moving):
            return None
        with self._precision():
            if (edge := self._on_edges()) is None or not self._is_inside(self._ball(edge)):
                return None
            values, is_defined = (
                self._precise(ball := self._ball(edge), self.edges),
                self._balls.is_defined,
            )
            there, is_allowed, sides = values[0], self._is_allowed(ball, values), []
            for near, far in self._beside(edge):
                if is_defined((close := self._precise(near))[0]) and self._is_allowed(near, close):
                    sides.append((close[0], self._precise(far)[0]))
            limits = [there] * (is_defined(there) and not is_allowed)
            limits += [
                a for a, b in sides if not is_defined(there) or there - a > abs(there - b) / 2
            ]
            gaps = np.array([float(self._arb(each)) for each in edge]) - self._point
            is_on_edge = (np.abs(gaps) <= _ON_THE_EDGE * np.abs(self._point)).all()
            own = self._precise(list(map(self._balls.exact, self._point.tolist())))[0]
            if not any(is_on_edge or not limit > own for limit in limits):
                return None
            is_one_limit = not any(abs(a - limits[0]) > abs(b - limits[0]) / 2 for a, b in sides)
        return "hole" if is_allowed and is_one_limit and not is_defined(there) else "edge"

    @cached_property
    def _balls(self) -> Any:
        from manypeaks._formula.intervals import balls

        return balls

    def _arb(self, number: Any) -> Any:
        return self._balls.ball(number)

    @property
    def _precise(self) -> Any:
        return self._system.values.precise

    def _precision(self) -> Any:
        """Differences and the normal equations each take as many bits again as the answer."""
        return self._balls.precision(3 * self._precise.bits + 100)

    def _tiny(self, share: float) -> Any:
        """Two to the power of minus this share of the bits that decide."""
        return self._arb(2) ** -int(share * self._precise.bits)

    @cached_property
    def _binding(self) -> list[int]:
        low, high = self._system.values(self._box).outputs
        rows = np.flatnonzero((low <= 0) & (high >= 0))
        return [row for row in rows.tolist() if row >= self._system.equations]

    def _on_edges(self) -> Point | None:
        equalities = range(self._system.results, self._system.equations)
        return self._solved(self._residuals([*equalities, *self._binding], self.edges))

    def _residuals(self, rows: list[int], pinned: Mapping[int, int]) -> Residuals:
        def residuals(point: Point) -> list[Any]:
            values: list[Any] = self._precise(point, pinned)
            return [values[row] for row in rows] + values[len(self._system.values.outputs) :]

        return residuals

    def _moved(self, point: Point, shares: Sequence[Any]) -> Point:
        """By these shares of the moving variables' sizes."""
        moved = point.copy()
        for column, share in zip(self._moving, shares, strict=True):
            moved[column] = moved[column] + self._arb(share) * self._sizes[column]
        return moved

    def _ball(self, point: Point) -> Point:
        return self._moved(point, [self._balls.ball(0, self._tiny(1))] * len(self._moving))

    def _is_allowed(self, ball: Point, values: list[Any]) -> bool:
        excesses = values[self._system.equations : len(self._system.values.outputs)]
        hold = all(self._balls.is_defined(each) and not each > 0 for each in excesses)
        return hold and self._is_inside(ball)

    def _is_inside(self, ball: Point) -> bool:
        places = zip(map(self._arb, ball), self._low, self._high, strict=True)
        return not any(x < low or x > high for x, low, high in places)

    def _vanish(self, residuals: list[Any]) -> bool:
        least = 2 * self._balls.least_excess()
        return all(self._balls.is_defined(each) and not abs(each) > least for each in residuals)

    def _solved(self, residuals: Residuals) -> Point | None:
        """A short decimal is tried first, as it can be exact."""
        start, exact = self._point.tolist(), self._balls.exact
        short = [
            0 if abs(x) <= radius else Fraction(f"{x:.{_SHORT_DIGITS}g}")
            for x, radius in zip(start, self._radii.tolist(), strict=True)
        ]
        is_near = np.abs(np.array(short, float) - self._point) <= self._radii
        point = [exact(a if near else b) for a, b, near in zip(short, start, is_near, strict=True)]
        if self._vanish(residuals(point)):
            return point
        point = [self._arb(x) if at in self._moving else exact(x) for at, x in enumerate(start)]
        reach, setbacks = _FARTHEST * (self._radii + EPSILON * np.array(self._sizes)), 0
        for _ in range(_ITERATIONS if self._moving else 0):
            if self._vanish(residuals(self._ball(point))):
                return point
            if (newton := self._newton(point, residuals)) is None:
                break
            step, merit = newton
            trials = [self._moved(point, [k * each for each in step]) for k in _MULTIPLICITIES]
            merits = [merit(residuals(each)) for each in trials]
            best = min(range(len(trials)), key=merits.__getitem__)
            is_setback = not merits[best] < 0.9 * merit(residuals(point))
            point = trials[0 if is_setback else best]
            point = [x.mid() if at in self._moving else x for at, x in enumerate(point)]
            strays = np.abs([float(self._arb(x)) for x in point] - self._point) > reach
            if strays.any() or (setbacks := setbacks + is_setback) > _MOST_SETBACKS:
                break
        return None

    def _newton(
        self, point: Point, residuals: Residuals
    ) -> tuple[list[Any], Callable[[list[Any]], Any]] | None:
        """The shortest least-squares step, and the weighted sum of squares that it lowers."""
        from flint import arb_mat

        here, count = list(map(self._arb, residuals(point))), len(self._moving)
        if not all(each.is_finite() for each in here):
            return None
        columns = []
        for axis in np.eye(count, dtype=np.int64).tolist():
            for width in (self._tiny(1.3), -self._tiny(1.3)):  # The other side may be undefined.
                beside = residuals(self._moved(point, [width * each for each in axis]))
                column = [((b - a) / width).mid() for a, b in zip(here, beside, strict=True)]
                if all(each.is_finite() for each in column):
                    break
            else:
                return None
            columns.append(column)
        rows = list(zip(*columns, strict=True))
        weights = [(1 / size).mid() if (size := max(map(abs, row))) > 0 else 0 for row in rows]
        jacobian = arb_mat(
            [[w * each for each in row] for w, row in zip(weights, rows, strict=True)]
        )
        right = arb_mat([[-w * each.mid()] for w, each in zip(weights, here, strict=True)])
        normal = jacobian.transpose() * jacobian
        for place in range(count):
            normal[place, place] += self._tiny(2.3)
        step = normal.solve(jacobian.transpose() * right, nonstop=True, algorithm="approx")

        def merit(values: list[Any]) -> Any:
            terms = [self._arb(w * each) for w, each in zip(weights, values, strict=True)]
            total = sum(each.mid() * each.mid() for each in terms)
            return total.mid() if all(each.is_finite() for each in terms) else self._arb(math.inf)

        return [each.mid() for each in step.entries()], merit

    def _directions(self) -> list[list[float]]:
        """Fixed ones, in general position."""
        count = len(self._moving)
        ways = np.cos(1 + 2.4 * np.outer(np.arange(1, min(2 * count, 8)), np.arange(1, count + 1)))
        return list(np.vstack([ways, -ways]).tolist())

    def _beside(self, point: Point) -> Iterator[tuple[Point, Point]]:
        """In each direction, a point very near and one far less so."""
        near, far = self._tiny(0.75), self._tiny(0.3)
        for way in self._directions():
            yield (
                self._moved(point, [near * each for each in way]),
                self._moved(point, [far * each for each in way]),
            )

    def _is_rough(self, point: Point, pinned: Mapping[int, int]) -> bool:
        """A stationary point needs both the function and its gradient to be continuous."""
        if (potential := self._system.potential) is None or not self.edges:
            return False

        def values(at: Point, pinned: Mapping[int, int] | None = None) -> list[Any]:
            return [potential(at, pinned)[0], *self._precise(at, pinned)[: self._system.results]]

        there = values(self._ball(point), pinned)
        return any(
            abs(close - value) > abs(distant - value) / 2
            for near, far in self._beside(point)
            for value, close, distant in zip(there, values(near), values(far), strict=True)
        )

    def _has_company(self, point: Point, residuals: Residuals) -> bool:
        """A simple root must have, or it would have been isolated. A multiple one may.

        Towards a multiple root, Newton's second step is at least half the first. If it is alone on
        its line, the residual grows as one power from close by to beyond the box.
        """
        if not self._moving:
            return False
        start = self._moved(point, [self._tiny(0.55) * each for each in self._directions()[0]])
        lengths = []
        for _ in range(2):
            if (newton := self._newton(start, residuals)) is None:
                return False
            lengths.append(max(map(abs, newton[0])))
            start = self._moved(start, newton[0])
        if (is_simple := bool(lengths[1] < lengths[0] / 1e6)) or len(self._moving) > 1:
            return is_simple
        near, far = 256 * lengths[0], 8 * self._radii.max() / self._sizes[self._moving[0]]
        shares = near, 2 * near, far, -far
        first, second, *outer = (
            sum(abs(self._arb(each)) for each in residuals(self._moved(point, [share])))
            for share in shares
        )
        if not (first > 0 and 1 < (growth := float(second / first)) < math.inf):
            return False
        predicted = first * (far / near) ** round(math.log2(growth))
        return any(each > 2 * predicted for each in outer)
