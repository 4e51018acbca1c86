"""The search for a model's fits: descents from starts at every scale, and from changed fits."""

from dataclasses import dataclass

import numpy as np

from manypeaks._arrays import Bools, Floats
from manypeaks._ask_tell import ModelForm, Queries, Query
from manypeaks._local import EPSILON, Domain, LeastSquaresDescents
from manypeaks._methods.auto.specialist import Found, Specialist
from manypeaks._methods.auto.state import SearchState

_WIDTH, _WIDTH_IF_THINNED, _BUDGET_A_DESCENT = 48, 16, 60
_CHANGED, _POOL = 0.5, 12
"""This share of the starts are one of so many best ends, with a few parameters drawn again."""
_DECADES = 4
"""The mean of how much nearer to zero a start may be; for half of the parameters."""
_AT_A_LANDMARK = 0.15
_USUAL, _USUAL_DECADES = 0.7, 1.5
"""With no bounds, this share of the starts are within about so many decades of 1."""
_TIE, _TIE_IF_THINNED, _EXACT = 1e-4, 0.25, 1e-18
"""Of the best value: how much worse an end may be, and yet tie once it is polished. The last is
of a typical value, for data that the model fits exactly."""
_SAME = 1e-3
"""Of the value. Ends are one if the way from one to the other would raise it by less."""
_SINGULAR, _NO_EFFECT = 1e-13, 1e-9
_MOST_IF_UNBOUNDED = 48
"""With no bounds, a phase or a frequency has equally good values without end."""
_MOST_ENDS, _MOST_SINGULAR, _MOST_IMAGES = 5000, 8, 5040
_LEAST_FRUITLESS, _IF_LOCAL, _SETTLED = 80, 3, 40
"""Descents with no news, for each parameter that is not linear, before the search ends. It takes
so many times more for local fits; and after so many the best are worth checking."""
_FOR_EACH_END, _MOST_IF_RUGGED = 10, 8
"""Many local fits mean small basins: so many descents for each, up to so many times the wait."""


@dataclass(eq=False)
class _End:
    point: Floats
    value: float
    rank: int
    """Of the Jacobian: less if a term of the model has vanished, or two have merged."""
    hits: int = 1
    whole_value: float | None = None
    """Over all the rows."""


class FitSearch(Specialist):
    name, share = "least squares", 0.3

    def __init__(self, state: SearchState, domain: Domain, form: ModelForm) -> None:
        super().__init__(state, domain)
        self._form, self.is_alone = form, not (form.has_steps or state.task.region)
        self._fits: list[_End] = []
        """Best first."""
        self._images: list[tuple[Floats, int]] = []
        self._ended = self._last_news = 0
        self._is_improving = False
        self._floor, self._endless_at, self._checked = 0.0, np.inf, 0

    @property
    def fruitless(self) -> int:
        return self._ended - self._last_news

    @property
    def is_thorough(self) -> bool:
        wait = _LEAST_FRUITLESS * (1 + (~self._form.is_linear).sum())
        wait *= _IF_LOCAL if self._task.keep_local else 1
        rarest = min((end.hits for end in self._leading()), default=0)
        regular = sum(end.rank == self._domain.dimension for end in self._fits)
        rugged = min(_FOR_EACH_END * regular, _MOST_IF_RUGGED * wait)
        wait = max(wait * (1 if rarest > 3 else 3), self._last_news, rugged)
        is_busy = self._images or (self._is_improving and self.fruitless < 2 * wait)
        return bool(self.fruitless >= self._state.settings.patience * wait and not is_busy)

    def reason_to_stop(self) -> str:
        reason = f"The search ended by itself: its last {self.fruitless:,} descents found nothing"
        if self._fits and self._endless_at <= self._ceiling():
            return (
                f"{reason} better. There are many more equally good fits than these, as when a "
                "phase or a frequency has no bounds. Give bounds to choose among them."
            )
        return f"{reason} new."

    def steps(self) -> Queries[None]:
        task, form, domain = self._task, self._form, self._domain
        most = _WIDTH_IF_THINNED if form.is_thinned else _WIDTH
        width = int(np.clip(self._task.budget // _BUDGET_A_DESCENT, 1, most))
        descents = LeastSquaresDescents(domain, width, form.is_linear)
        is_vacant, credits = np.ones(width, np.bool_), np.ones(width, np.int64)
        if self._task.progress.starts is not None:
            self._images += [
                (point, 1) for point in domain.from_unit(self._task.progress.starts[0])
            ]
        while True:
            if is_vacant.any():
                points, lengths = self._starts(int(is_vacant.sum()))
                credits[is_vacant] = 1
                for place, row in enumerate(np.flatnonzero(is_vacant)[: len(self._images)]):
                    points[place], credits[row] = self._images.pop()
                    lengths[place] = domain.magnitude(points[place])
                descents.start(is_vacant, points, lengths)
            reply = yield Query(descents.trials.copy(), 1, is_estimate=form.is_thinned)
            best = min(self._fits[0].value if self._fits else np.inf, descents.values.min())
            is_vacant, has_converged = descents.tell(reply, None if task.keep_local else best)
            for row in np.flatnonzero(has_converged):
                point, value = descents.points[row].copy(), float(descents.values[row])
                self._record(point, value, descents.hessians[row], int(credits[row]))
            if (
                task.keep_local
                and task.progress.checked
                and len(task.progress.checked.optima) > self._checked
            ):
                self._checked, self._last_news = len(task.progress.checked.optima), self._ended
            going = descents.values[~is_vacant].min(initial=np.inf)
            self._is_improving = bool(self._fits) and going < self._fits[0].value * (1 - _TIE)
            before, self._ended = self.fruitless, self._ended + int(is_vacant.sum())
            self._state.changes += before < _SETTLED <= self.fruitless
            self._state.searches += int(is_vacant.sum())
            places, values = domain.to_unit(descents.points), descents.values.copy()
            self._state.active.show_each("descent", places, values, np.flatnonzero(is_vacant))
            if fresh := [end for end in self._wanted() if end.whole_value is None]:
                whole = (yield Query(np.array([end.point for end in fresh]))).values
                for end, value in zip(fresh, whole.tolist(), strict=True):
                    end.whole_value, self._state.changes = value, self._state.changes + 1

    def found(self) -> Found:
        ends = [end for end in self._wanted() if end.whole_value is not None]
        return Found.of(
            np.reshape([end.point for end in ends], (-1, self._domain.dimension)),
            np.array([end.whole_value for end in ends], float),
            np.array([end.hits for end in ends], np.int64),
            self.is_alone and self.fruitless >= _SETTLED,
        )

    def _ceiling(self) -> float:
        tie, tol = _TIE_IF_THINNED if self._form.is_thinned else _TIE, self._task.tol
        return self._fits[0].value * (1 + tie) + self._floor + 2 * tol

    def _leading(self) -> list[_End]:
        ceiling = self._ceiling() if self._fits else 0
        return [end for end in self._fits if end.value <= ceiling]

    def _wanted(self) -> list[_End]:
        """A local fit in which a term has vanished or merged is a fit of a smaller model."""
        if not (self._task.keep_local and self._fits):
            return self._leading()
        ceiling, rank = self._ceiling(), self._fits[0].rank
        return [end for end in self._fits if end.value <= ceiling or end.rank >= rank]

    def _record(self, point: Floats, value: float, hessian: Floats, credit: int) -> None:
        ends, diagonal = self._fits, np.diag(hessian) / 2
        whole, terms = None if self._form.is_thinned else value, float(diagonal @ point**2)
        value += 4 * EPSILON * (terms * value) ** 0.5  # Huge parameters may round to a lucky value.
        if ends and value <= ends[0].value * (1 + _TIE):  # Their rounding must not blur the rest.
            self._floor = min(self._floor, _EXACT * terms)
        if is_best := not ends or value < ends[0].value * (1 - _TIE) - self._floor:
            self._floor = _EXACT * terms
        level = [end for end in ends if abs(end.value - value) <= _TIE * value + self._floor]
        sizes = np.maximum(np.abs(point), np.minimum(self._domain.spans, 1))
        rank = _rank(hessian, diagonal * sizes**2 > _NO_EFFECT * value + self._floor)
        for end in level:
            gap = end.point - point
            if gap @ hessian @ gap <= _SAME * value + self._floor and end.rank == rank:
                end.hits, self._state.changes = end.hits + credit, self._state.changes + 1
                return
        if rank < len(point) and sum(end.rank < len(point) for end in level) >= _MOST_SINGULAR:
            level[0].hits += 1
            return
        if is_endless := self._form.is_unbounded.any() and len(level) >= _MOST_IF_UNBOUNDED:
            self._endless_at = min(self._endless_at, value)
            largest = max(level, key=lambda end: float(np.abs(end.point).max()))
            if np.abs(largest.point).max() <= np.abs(point).max():
                return
            ends.remove(largest)
        ends.append(end := _End(point, value, rank, credit, whole))
        ends.sort(key=lambda each: each.value)
        del ends[_MOST_ENDS:]
        self._state.changes += 1
        is_new_fit = rank == len(point) and not is_endless and end in self._wanted()
        if is_best or (is_new_fit and value <= self._ceiling()):
            self._last_news = self._ended
            self._state.note_find(self.name)
        if credit and is_new_fit:
            self._images += [(image, 0) for image in self._relabelled(point)]

    def _relabelled(self, point: Floats) -> list[Floats]:
        """Those of its images that lie within the bounds."""
        found, waiting = {point.tobytes(): point}, [point]
        while waiting and len(found) < _MOST_IMAGES:
            origin = waiting.pop(0)
            for order, signs in self._form.relabellings:
                image = origin[order] * signs + 0.0
                is_inside = (self._domain.clip(image) == image).all()
                if is_inside and image.tobytes() not in found:
                    found[image.tobytes()] = image
                    waiting.append(image)
        return list(found.values())[1:]

    def _starts(self, count: int) -> tuple[Floats, Floats]:
        domain, rng, form = self._domain, self._state.rng, self._form
        shape = count, domain.dimension
        shrinkage = 10 ** -rng.exponential(_DECADES / 2, shape)
        together = rng.random((count, 1))
        shrinkage = np.where(together < 0.2, shrinkage[:, :1], shrinkage)
        shrinkage[(rng.random(shape) < 0.4) & (together > 0.2) | (together > 0.65)] = 1
        zero = np.clip(0, domain.start, domain.start + domain.spans)
        points = zero + (domain.from_unit(self._state.random_points(count)) - zero) * shrinkage
        if form.is_unbounded.any():
            usual = zero + rng.choice((-1, 1), shape) * 10 ** rng.normal(0, _USUAL_DECADES, shape)
            is_taken = form.is_unbounded & (rng.random((count, 1)) < _USUAL)
            points = np.where(is_taken & (domain.clip(usual) == usual), usual, points)
        if len(form.landmarks):  # A peak lies among the data, and a rate is about its inverse.
            landmarks = rng.choice(form.landmarks, shape) ** rng.choice((1, 1, -1), shape)
            is_taken = (rng.random(shape) < _AT_A_LANDMARK) & (domain.clip(landmarks) == landmarks)
            points = np.where(is_taken, landmarks, points)
        if self._fits and (~form.is_linear).sum() > 1:
            ranks = (min(len(self._fits), _POOL) * rng.random(count) ** 2).astype(int)
            parents = np.array([self._fits[rank].point for rank in ranks])
            order = np.where(form.is_linear, 2, rng.random(shape)).argsort().argsort()
            drawn = np.minimum(rng.choice((1, 1, 2, 3), (count, 1)), (~form.is_linear).sum() - 1)
            is_kept = (order >= drawn) & ~form.is_linear
            points = np.where(is_kept & (rng.random((count, 1)) < _CHANGED), parents, points)
        return points, np.maximum(np.abs(points), 1e-12 * np.minimum(domain.spans, 1))


def _rank(hessian: Floats, has_effect: Bools) -> int:
    sizes = np.sqrt(np.diag(hessian)[has_effect])
    scaled = hessian[has_effect][:, has_effect] / sizes / sizes[:, None]
    return int((np.linalg.eigvalsh(scaled) > _SINGULAR).sum()) if has_effect.any() else 0
