"""Roots. After Gauss-Newton steps, every residual must be no larger than its rounding error.

A formula's error follows from its tree, and that of a user's code is measured. If Newton's step also
contracts, the root is simple. Any other root is a minimum of the sum of squares, whose own test says
whether it is isolated. A pole, a jump, a near miss, a fading tail and a hole such as 0/0 are refuted.
"""

import numpy as np

from manypeaks._answers.minima.descent import Descent
from manypeaks._answers.minima.landscape import Landscape, Position
from manypeaks._answers.minima.lattice import whole_number_rounding
from manypeaks._answers.minima.settle import TRUSTED_DIGITS, settle
from manypeaks._answers.proof.proof import region_radii
from manypeaks._answers.roots.evidence import are_rounding, one_residual, simple_extent
from manypeaks._answers.roots.gauss_newton import (
    WIDTHS,
    Iterate,
    gauss_newton,
    norms,
    residuals_at,
    spacing,
    with_equalities,
)
from manypeaks._answers.roots.tails import is_in_a_tail
from manypeaks._answers.verdicts.kind import BETWEEN, Kind
from manypeaks._answers.verdicts.optimum import NOT_ISOLATED, Optimum, Outcome
from manypeaks._answers.verdicts.seam import within_one_period
from manypeaks._arrays import Bools, Floats
from manypeaks._ask_tell import UNUSABLE, Queries, Reply
from manypeaks._formula import Interval
from manypeaks._local import (
    CLEAR,
    EPSILON,
    FLOATS,
    UNDERFLOW,
    allowed,
    counted,
    forward_jacobian,
    is_noise,
    null_space,
    restore,
    rounded,
    translated,
)

_AROUND = 1e-2
"""Of a variable's magnitude: where the usual size of each residual is taken."""
_NEARLY, _LIKELY = 1e-2, 1e-6
"""Of that size. Gauss-Newton gets this near to any root of a square system; and an undecided point
may be a root if it is that near."""
_ALONG_A_CURVE = 1e-3
"""Of the point's size: the step to a second root, which shows that they form a set."""
_BLURRED_HOLE = 1e-7
"""Of the point's size. Within it, cancellation makes (1 - cos x)/x look like a set of roots."""
_LOOKS_LIKE_A_ROOT, _WORTH_A_CHECK, _MAY_IMPROVE = 1e-14, 1e-6, 1e-2
"""Of a typical sum of squares. They choose among unchecked candidates, and decide no verdict."""


class Roots(Kind):
    @property
    def guessed_cost(self) -> float:
        return 2 + 3 * self._domain.dimension + 60 * (not self._domain.is_integer.all())

    def are_best(self, seen: float = np.inf) -> Bools:
        return np.ones(len(self.archive), np.bool_)

    def may_be_best(self, values: Floats) -> Bools:
        return values <= _LOOKS_LIKE_A_ROOT * self._scale.scale

    def are_worth_checking(self, values: Floats, may_improve: Bools | bool, spare: bool) -> Bools:
        share = np.where(may_improve, _MAY_IMPROVE, _WORTH_A_CHECK)
        return np.asarray((values <= share * self._scale.scale) | spare)

    def examine(
        self, point: Floats, value: float, room: int, may_wait: bool
    ) -> Queries[Optimum | int | None]:
        if self._domain.is_integer.all():
            return (yield from self._among_whole_numbers(point))
        if (reached := (yield from gauss_newton(point, self._domain))) is None:
            return Optimum.refuted(point)
        if (row := self.archive.holding(_root(*reached[:2], 0 * point))) is not None:
            return row
        root = yield from self._as_simple(reached)
        root = root or (yield from self._as_one_of_a_curve(reached))
        root = root or (yield from self._as_least_squares(reached, self._most_for_one(room)))
        if (
            root.outcome is Outcome.REFUTED
            or self._is_excluded(root)
            or (yield from self._is_hole(root))
        ):
            return Optimum.refuted(root.point)
        if self._domain.is_periodic.any():
            root = yield from within_one_period(root, self._domain, _sizes)
        return root

    def _among_whole_numbers(self, point: Floats) -> Queries[Optimum]:
        """With nothing left to move, a residual may still be rounding, as in 0.1a + 0.2b = 0.3."""
        residuals, axes = (yield from residuals_at(point[None]))[0], np.eye(len(point))
        is_root = not (residuals.any() or self._objective.underflows(point))
        if residuals.any() and len(point):
            around = self._domain.clip(point + np.vstack([axes, -axes]))
            rounding = whole_number_rounding(
                point, residuals, around, (yield from residuals_at(around))
            )
            is_root = bool((np.abs(residuals) <= rounding).all())
        return _root(point, residuals, 0 * point) if is_root else Optimum.refuted(point)

    def _tolerances(self, reached: Iterate) -> Queries[Floats | None]:
        """What rounding explains of each residual; or None if one of them is larger."""
        point, residuals, jacobian = reached
        sizes, is_real = np.abs(residuals), ~self._domain.is_integer
        if self._task.is_formula:
            tolerances = self._objective.rounding(point, FLOATS * spacing(point) * is_real)
            return tolerances if (sizes <= tolerances).all() else None
        noises = np.zeros(len(sizes))
        if self._task.noise:
            noises = 4 * (yield from residuals_at(np.tile(point, (8, 1)))).std(axis=0)
        explained = noises + np.abs(jacobian) @ (TRUSTED_DIGITS * np.abs(point))
        is_root = yield from are_rounding(reached, explained, self._domain, self._rng)
        return np.maximum(noises, sizes) if is_root else None

    def _as_simple(self, reached: Iterate) -> Queries[Optimum | None]:
        """A user's code may round the variables coarsely, so wider differences are tried in turn."""
        point, residuals, jacobian = reached
        domain, magnitude = self._domain, self._domain.magnitude(point)
        if len(residuals) + domain.equalities < (~domain.is_integer).sum():
            return None
        if (tolerances := (yield from self._tolerances(reached))) is None:
            return None
        for width in (0.0, *WIDTHS[::-1])[: 1 if self._task.is_formula else None]:
            if width:
                steps = forward_jacobian(residuals_at, point, residuals, width * magnitude, domain)
                jacobian = yield from steps
            changes = np.abs(jacobian) @ magnitude
            if (changes > UNDERFLOW / EPSILON**2).all():  # If not, it is about to underflow.
                wider = np.maximum(tolerances, width * changes / CLEAR)
                extent = yield from simple_extent(
                    Iterate(point, residuals, jacobian), wider, domain
                )
                if extent is not None:
                    return _root(point, residuals, extent)
        return None

    def _as_one_of_a_curve(self, reached: Iterate) -> Queries[Optimum | None]:
        """With too few equations, a step along them leads to another root (implicit functions)."""
        point, domain = reached.point, self._domain
        units = (domain.magnitude(point) / domain.spans).max() * domain.spans
        normals = np.vstack(
            [with_equalities(reached, domain) * units, np.eye(len(point))[domain.is_integer]]
        )
        tangents = null_space(normals)
        if not 0 < len(tangents) == len(point) - len(normals):
            return None
        if (yield from self._tolerances(reached)) is None:
            return None
        for target in point + np.outer([1, -1], _ALONG_A_CURVE * units * tangents[0]):
            other = yield from gauss_newton(restore(domain, target[None])[0][0], domain)
            is_near = (
                other is not None and norms((other.point - target) / units) < _ALONG_A_CURVE / 8
            )
            if other and is_near and (yield from self._tolerances(other)) is not None:
                return _root(point, reached.residuals, 0 * point, NOT_ISOLATED)
        return None

    def _as_least_squares(self, reached: Iterate, most: float) -> Queries[Optimum]:
        point, residuals, jacobian = reached
        around = yield from self._around(point, _AROUND)
        sizes = np.fmax.reduce(np.abs(np.vstack([residuals, around])), axis=0)
        sizes = np.where((sizes > 0) & (sizes < np.inf), sizes, 1.0)
        is_far = len(residuals) >= len(point) and (np.abs(residuals) > _NEARLY * sizes).any()
        if is_far or (sizes < UNDERFLOW).any() or (yield from self._has_faded(point, residuals)):
            return Optimum.refuted(point)

        def squares(reply: Reply) -> Reply:
            assert reply.residuals is not None
            sums = np.square(reply.residuals / sizes).sum(axis=1)
            return Reply(
                np.where(
                    sums < UNUSABLE, sums, np.where(reply.values < UNUSABLE, np.inf, reply.values)
                )
            )

        def rounding(place: Floats, value: float) -> float:
            errors = self._objective.rounding(place, FLOATS * self._domain.resolution(place))
            error = float(norms(errors / sizes))
            return error * (error + 2 * value**0.5)

        landscape = Landscape(self._domain, self._rng, rounding if self._task.is_formula else None)
        at = Position(
            landscape, point, float(norms(residuals / sizes)) ** 2, self._domain.is_integer
        )
        steps = settle(Descent(at), lambda *_: self.archive.samples_of_set(0, 0), lambda _: False)
        minimum, _ = yield from counted(
            translated(steps, lambda query: query, squares), lambda count: count > most
        )
        residuals = (yield from residuals_at(at.point[None]))[0]
        if minimum is None or minimum.outcome is Outcome.UNDECIDED:
            is_likely = at.value < _LIKELY**2 and not (
                yield from self._has_faded(at.point, residuals)
            )
            return (
                Optimum.undecided(at.point, float(norms(residuals)), np.inf)
                if is_likely
                else Optimum.refuted(at.point)
            )
        if (yield from self._tolerances(Iterate(at.point, residuals, 0 * jacobian))) is None:
            return Optimum.refuted(at.point)
        if minimum.note and (yield from self._has_faded(at.point, residuals)):
            return Optimum.refuted(at.point)
        return _root(at.point, residuals, minimum.extent, minimum.note)

    def _around(self, point: Floats, share: float) -> Queries[Floats]:
        offsets = np.diag(share * self._domain.magnitude(point))[~self._domain.is_integer]
        return residuals_at(self._domain.clip(point + np.vstack([offsets, -offsets])))

    def _has_faded(self, point: Floats, residuals: Floats) -> Queries[bool]:
        if residuals.all():
            return False
        is_level = ~np.nan_to_num((yield from self._around(point, WIDTHS[1]))).any(axis=0)
        for row in np.flatnonzero(is_level & (residuals == 0)).tolist():
            if (yield from is_in_a_tail(point, row, self._objective, self._rng)):
                return True
        return False

    def _is_excluded(self, root: Optimum) -> bool:
        """Whether the formula shows that a residual cannot vanish here, or that a divisor can."""
        objective, domain, point = self._objective, self._domain, root.point
        if objective.problem.goal == "stationary" and not root.note:
            near = np.maximum(4 * root.extent, CLEAR * EPSILON * domain.size(point))
            if (near < 1e-9 * domain.size(point)).all() and objective.has_kink(
                point, near, CLEAR * near
            ):
                return True
        if (system := objective.intervals) is None or root.outcome is Outcome.UNDECIDED:
            return False
        wide, narrow = (
            Interval((point - radii)[:, None], (point + radii)[:, None])
            for radii in (region_radii(point[None], root.extent[None], domain)[0], 2 * root.extent)
        )
        low, high = system.values(wide).outputs.take(slice(system.equations))
        return bool(((low > 0) | (high < 0)).any() or system.values.may_divide_by_zero(narrow))

    def _is_hole(self, root: Optimum) -> Queries[bool]:
        """Whether the residuals only tend to zero, towards a round number at which they are 0/0.

        If they are defined there and no larger, the root moves to that number.
        """
        domain, point = self._domain, root.point
        width = CLEAR / 4 * (root.extent + domain.resolution(point)) * ~domain.is_integer
        width += _BLURRED_HOLE * domain.size(point) * bool(root.note)
        short = np.where(domain.is_integer, point, domain.clip(rounded(point, width)))
        if (short == point).all():
            return False
        probes = allowed(
            domain, domain.clip(np.array([short, short + 2 * width * np.sign(short - point)]))
        )[0]
        there, beyond = (yield from _sizes(probes)).tolist()
        if there <= root.value and (np.abs(probes[0] - point) <= width).all():
            root.point, root.value = probes[0], there
        is_allowed = not restore(domain, probes[:1], domain.is_integer & False)[1].any()
        # Rounding alone can put a decimal such as 0.1 just beyond the edge of a square root's domain.
        is_exact = (short * 1024 % 1 == 0)[short != point].all()
        return bool(is_allowed and there == np.inf and (beyond < np.inf or is_exact))

    def _are_one(self, known: Optimum, other: Optimum) -> Queries[bool]:
        """They are if the way between them is a root too, but for the corner that a chord cuts."""
        is_unsure = Outcome.UNDECIDED in (known.outcome, other.outcome)
        if not (is_unsure or self._are_blurred(known, other)):
            return False
        domain, gap = self._domain, self._domain.offsets(other.point, known.point)
        humps = np.abs((yield from residuals_at(known.point + BETWEEN * gap))).max(axis=0)
        if norms(humps) <= max(known.value, other.value):
            return True
        offsets = np.diag(np.abs(gap / domain.size(known.point)).max() * domain.size(known.point))
        beside = np.abs(
            (yield from residuals_at(domain.clip(known.point + offsets * ~domain.is_integer)))
        )
        rows = np.flatnonzero(~(CLEAR * humps <= np.fmax.reduce(beside, axis=0))).tolist()
        for row in rows:
            if not (
                yield from is_noise(
                    one_residual(row, domain), known.point, humps[row], domain, self._rng
                )
            ):
                return False
        return bool(rows)


def _root(point: Floats, residuals: Floats, extent: Floats, note: str = "") -> Optimum:
    return Optimum(point, float(norms(residuals)), np.inf, extent, note)


def _sizes(points: Floats) -> Queries[Floats]:
    return np.fmin(norms((yield from residuals_at(points))), np.inf)
