"""`auto`: several kinds of search around one archive, which stops when it finds nothing new."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from manypeaks._ask_tell import Query, Reply, Steps, StepsOrQueries
from manypeaks._local import TrustRegion, together
from manypeaks._methods.auto.archive import Archive
from manypeaks._methods.auto.arrivals import Arrivals
from manypeaks._methods.auto.basin_hopping import WALK
from manypeaks._methods.auto.clouds import CLOUD, clouds
from manypeaks._methods.auto.fitting import FITTING, FitSearch
from manypeaks._methods.auto.lattice import STRIDES, Enumeration, Strides, can_try_all
from manypeaks._methods.auto.multistart import NEWTON, Multistart
from manypeaks._methods.auto.noisy import clouds_in_noise, descend_in_noise
from manypeaks._methods.auto.opening import Opening
from manypeaks._methods.auto.recombine import RECOMBINATION, recombine
from manypeaks._methods.auto.scheduler import ScheduledSearch, Scheduler
from manypeaks._methods.auto.settings import AutoSettings
from manypeaks._methods.auto.state import SearchState
from manypeaks._methods.auto.stopping import StoppingRule
from manypeaks._methods.auto.survey import RANDOM_START, SURVEY, descend, random_starts, survey
from manypeaks._methods.auto.walks import walks
from manypeaks._methods.auto.zoom import ZOOM, Window, Zoom
from manypeaks._methods.base import Candidates, Method, Task
from manypeaks._methods.picture import Picture

_SHARES = {
    SURVEY: 0.3,
    RECOMBINATION: 0.04,
    RANDOM_START: 0.05,
    CLOUD: 0.5,
    WALK: 0.4,
    NEWTON: 0.3,
    ZOOM: 1.5,
}
"""Of the evaluations, before any are earned. The first three pay on smooth functions of few
variables, and the last two on rough ones of many."""
_DELAYS = {
    SURVEY: 0,
    RECOMBINATION: 100,
    RANDOM_START: 130,
    CLOUD: 500,
    WALK: 500,
    NEWTON: 1,
    ZOOM: 200,
}
"""Evaluations before each starts, times about the number of variables. Later leaves easy
problems to the cheap searches, and hard ones waiting."""
_ROOT_SHARE = 20
"""For equations, Levenberg-Marquardt gets so many times what all the others get. Less helps
where residuals have no useful slope, and slows the rest."""
_SQP_SHARE = 2
"""Likewise under constraints, for SQP from random starts."""
_STRIDES_SHARE = 5
"""Likewise where all the variables are integers, and the others see only a staircase."""
_MOST_FOR_HESSIANS = 20
"""With more variables a formula's Hessian takes longer than it saves."""
_ZOOM_PATIENCE = 0.5
_BREADTH_IF_LOCAL = 3
"""How much more the broad searches get when local optima are wanted."""
_DEPTH_ON_A_LINE = 0.25
"""How much less the deep ones get in one variable, where a fine sample finds everything."""
_GIVEN, _FIRST_STEP = "a given start", 0.01
_SLIGHT_NOISE = 1e-4
"""Of the function's scale. With less, and a small budget, the opening's models still work."""
_MOST_RESTARTED = 8
_ONCE = np.ones(1, np.int64)


class Auto(Method[AutoSettings]):
    settings_type = AutoSettings
    polishes = True
    effort_per_evaluation = 10
    explanation = (
        "Several searches run side by side, each in its own colour. An even sample covers the "
        "box, and quick descents, which leave trails, start from its dips. Clouds, drawn with "
        "their ellipses, evolve on rough ground and keep away from the optima already known. "
        "Whatever finds new ones gets more of the budget. The search ends once its answer is "
        "proved, or it only finds the same ones again."
    )

    def __init__(self, task: Task, settings: AutoSettings) -> None:
        super().__init__(task, settings)
        self._state = SearchState(task, settings)
        self._stopping = StoppingRule(self._state)
        self._arrivals = Arrivals(self._state)
        self._multistart: Multistart | None = None
        self._zoom: Zoom | None = None
        domain = task.domain
        is_affordable = task.has_derivatives and task.dimension <= _MOST_FOR_HESSIANS
        self._enumeration: Enumeration | None = None
        self._strides: Strides | None = None
        self._fits: FitSearch | None = None
        if domain is not None and domain.is_integer.all():
            if can_try_all(task, self.least_evaluations):
                self._enumeration = Enumeration(self._state, domain)
            else:
                self._strides = Strides(self._state, domain)
        elif domain is not None and task.model_form is not None and not task.is_restricted:
            self._fits = FitSearch(self._state, domain, task.model_form)
        elif domain is not None and settings.newton and (task.seeks_roots or is_affordable):
            self._multistart = Multistart(self._state, domain)
        can_zoom = task.progress.checked and not (task.seeks_roots or task.is_restricted)
        if domain is not None and settings.zoom and can_zoom and self._fits is None:
            closer = replace(settings, patience=settings.patience * _ZOOM_PATIENCE)
            self._zoom = Zoom(self._state, domain, lambda task: Auto(task, closer))
        self._opening: Opening | None = None
        if task.evaluated is not None and settings.opening:
            self._opening = Opening(self._state, task.evaluated)
        self._candidates: tuple[object, Candidates] | None = None

    @property
    def _only_fits(self) -> bool:
        """Whether least squares alone can reach every optimum."""
        form = self.task.model_form
        return bool(self._fits and form and not (form.has_steps or self.task.region))

    @classmethod
    def default_budget(cls, dimension: int) -> int:
        return min(150_000 * dimension, 1_000_000)

    def search(self) -> StepsOrQueries[str]:
        if self._enumeration is not None:
            return (yield from self._try_all(self._enumeration))
        if self._opening is not None:
            yield from self._until_noise_matters(self._opening.steps())
            self._opening = None
        elif self.takes_starts and self.task.progress.starts is not None and self._fits is None:
            given = zip(
                self.task.progress.starts[0], self.task.progress.starts[1].tolist(), strict=True
            )
            descents = (descend(self._state, *each, _FIRST_STEP, _GIVEN) for each in given)
            yield from self._until_noise_matters(together(descents, 32))
        if not self.task.is_averaging:
            yield from self._share(self._searches(), lambda: not self.task.is_averaging)
        yield from self._share(self._searches_in_noise(), lambda: True)
        return ""

    def _until_noise_matters(self, steps: Steps[None]) -> Steps[None]:
        task, points = self.task, next(steps, None)
        while points is not None and not (
            task.is_averaging
            and (task.noise > _SLIGHT_NOISE * task.progress.scale or not task.is_frugal)
        ):
            values = yield points
            self._state.active.forget_ended()
            self.generation += 1
            try:
                points = steps.send(values)
            except StopIteration:
                break
        self._state.active.clear()

    def _searches_in_noise(self) -> list[ScheduledSearch]:
        """What was found before is kept only as starts, since its values were the luckiest."""
        state, archive = self._state, self._state.archive
        starts = archive.points[np.argsort(archive.values, kind="stable")[:_MOST_RESTARTED]]
        if self.task.progress.starts is not None:
            starts = np.vstack([self.task.progress.starts[0], starts])
        state.archive, self._zoom, self._candidates = Archive(state.dimension), None, None
        state.active.clear()
        self._arrivals = Arrivals(state)

        def surveying() -> Steps[None]:
            yield from together((descend_in_noise(state, each, 0, 0.03) for each in starts), 8)
            yield from survey(state, descend_in_noise)

        return [
            ScheduledSearch(SURVEY, surveying(), 2 / state.dimension, 0),
            ScheduledSearch(CLOUD, clouds_in_noise(state, CLOUD), _SHARES[CLOUD], 0),
        ]

    def _share(
        self, searches: list[ScheduledSearch], goes_on: Callable[[], bool]
    ) -> StepsOrQueries[None]:
        task, scheduler = self.task, Scheduler(searches, self._state.finds)
        are_ties_telling = not (task.seeks_roots or task.is_restricted or task.is_averaging)
        while goes_on():
            reply = yield (asked := scheduler.ask(task.progress.effort.spent))
            if are_ties_telling and not (isinstance(asked, Query) or isinstance(reply, Reply)):
                self._arrivals.see(asked, reply)
            self._state.active.forget_ended()
            scheduler.tell(reply, self.task.progress.effort.spent)
            self.generation += 1

    def _try_all(self, enumeration: Enumeration) -> StepsOrQueries[str]:
        for query in enumeration.batches():
            enumeration.tell(query, (yield query).values)
            self.generation += 1
        self.has_tried_all = True
        return f"All {enumeration.tried:,} combinations of whole numbers were tried."

    def _searches(self) -> list[ScheduledSearch]:
        """The cheap searches open first. Breadth counts for more when local optima are wanted."""
        state, settings, dimension = self._state, self.settings, self.task.dimension
        broad = _BREADTH_IF_LOCAL if self.task.keep_local else 1
        wait = min(3 * dimension, 6 + dimension)
        deep = _DEPTH_ON_A_LINE if dimension == 1 else 1
        offered = (
            (settings.survey, SURVEY, survey, _SHARES[SURVEY] * broad / dimension),
            (settings.recombination, RECOMBINATION, recombine, _SHARES[RECOMBINATION] * broad),
            (settings.random_starts, RANDOM_START, random_starts, _SHARES[RANDOM_START] * broad**2),
            (settings.clouds, CLOUD, clouds, _SHARES[CLOUD] * deep),
            (settings.walks, WALK, walks, _SHARES[WALK] * deep),
        )
        searches = [
            ScheduledSearch(name, search(state), share, _DELAYS[name] * wait)
            for switched_on, name, search, share in offered
            if switched_on
        ]
        if state.region.is_constrained and settings.random_starts and not self.task.seeks_roots:
            others = [search for search in searches if search.name != RANDOM_START]
            share = _SQP_SHARE * (sum(search.share for search in others) or 1)
            searches = [ScheduledSearch(RANDOM_START, random_starts(state), share, 0), *others]
        if self._multistart is not None:
            share = _SHARES[NEWTON]
            if self.task.seeks_roots:
                share = _ROOT_SHARE * sum(search.share for search in searches)
            delay = 0 if self.task.seeks_roots else _DELAYS[NEWTON] * wait
            searches.insert(0, ScheduledSearch(NEWTON, self._multistart.steps(), share, delay))
        if self._fits is not None:
            fitting = ScheduledSearch(FITTING, self._fits.steps(), _SHARES[NEWTON], 0)
            searches = [fitting] if self._only_fits else [fitting, *searches]
        if self._strides is not None:
            share = _STRIDES_SHARE * sum(search.share for search in searches)
            searches.insert(0, ScheduledSearch(STRIDES, self._strides.steps(), share, 0))
        if (zoom := self._zoom) is not None:
            delay = _DELAYS[ZOOM] * wait
            searches.append(
                ScheduledSearch(ZOOM, zoom.steps(), _SHARES[ZOOM], delay, zoom.has_work)
            )
        return searches

    @property
    def follows_proof(self) -> bool:
        return self.settings.proof

    @property
    def takes_starts(self) -> bool:
        return not (self.task.seeks_roots or self.task.is_restricted)

    @property
    def least_evaluations(self) -> int:
        return 0 if self._only_fits else self._stopping.least_evaluations

    def reason_to_stop(self) -> str | None:
        if self._fits is not None and not self._fits.is_thorough:
            return None
        if self._fits is not None and self._only_fits:
            return self._fits.reason_to_stop()
        return self._stopping.reason(self._zoom)

    def candidates(self) -> Candidates:
        archive, multistart = self._state.archive, self._multistart or self._strides
        closer = (
            [(window, each.candidates()) for window, each in self._zoom.searches]
            if self._zoom
            else []
        )
        version = (
            archive.changes,
            len(self._cut_short()),
            self._arrivals.changes,
            multistart and multistart.changes,
            self._fits and self._fits.changes,
            self._enumeration and self._enumeration.tried,
            [id(each) for _, each in closer],
        )
        if self._candidates is None or self._candidates[0] != version:
            self._candidates = version, self._gathered(closer)
        return self._candidates[1]

    def _cut_short(self) -> list[TrustRegion]:
        """The opening's descents that the budget has left unfinished."""
        is_spent = self.task.spent >= self.task.budget
        return self._opening.descents if self._opening and is_spent else []

    def _gathered(self, closer: list[tuple[Window, Candidates]]) -> Candidates:
        archive, multistart, domain = self._state.archive, self._multistart, self.task.domain
        if self._enumeration is not None:
            return self._enumeration.candidates()
        if self._fits is not None and self._only_fits:
            return self._fits.candidates()
        late, late_values = self._arrivals.unexplained()
        points, values = np.vstack([archive.points, late]), np.append(archive.values, late_values)
        hits = np.append(archive.hits, np.zeros(len(late), np.int64))
        others = multistart or closer or self._strides or self._fits or self._cut_short()
        if domain is None or not others:
            return Candidates(points, values, hits)
        parts = [(domain.from_unit(points), values, hits)]
        for each in self._cut_short():
            parts.append((domain.from_unit(each.point[None]), np.array([each.value]), _ONCE))
        for window, found in closer:
            assert found.hits is not None
            kept = ~window.are_cut_off(found.points)
            parts.append((window.to_user(found.points[kept]), found.values[kept], found.hits[kept]))
        if self._strides is not None and self._strides.ends:
            points, values, hits = map(np.array, zip(*self._strides.ends.values(), strict=True))
            parts.append((points, values, hits))
        if self._fits is not None:
            found = self._fits.candidates()
            assert found.precise is not None
            assert found.hits is not None
            parts.append((found.precise, found.values, found.hits))
        if multistart is not None:
            parts.append((multistart.points, multistart.values, multistart.hits))
        points, values, hits = (np.concatenate(column) for column in zip(*parts, strict=True))
        converged = np.zeros(len(values), np.bool_)
        if multistart is not None and self.task.seeks_roots:
            converged[len(values) - len(multistart.values) :] = multistart.is_regular
        return Candidates(domain.to_unit(points), values, hits, points, converged)

    def picture(self) -> Picture:
        return self._state.active.picture()
