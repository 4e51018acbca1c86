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
from manypeaks._methods.auto.fitting import FitSearch
from manypeaks._methods.auto.lattice import Enumeration, whole_number_search
from manypeaks._methods.auto.noisy import clouds_in_noise, descend_in_noise
from manypeaks._methods.auto.opening import Opening
from manypeaks._methods.auto.recombine import RECOMBINATION, recombine
from manypeaks._methods.auto.root_search import RootSearch
from manypeaks._methods.auto.scheduler import ScheduledSearch, Scheduler
from manypeaks._methods.auto.settings import AutoSettings
from manypeaks._methods.auto.specialist import Found, Specialist
from manypeaks._methods.auto.state import SearchState
from manypeaks._methods.auto.stopping import StoppingRule
from manypeaks._methods.auto.survey import RANDOM_START, SURVEY, descend, random_starts, survey
from manypeaks._methods.auto.walks import walks
from manypeaks._methods.auto.zoom import ZOOM, Zoom
from manypeaks._methods.base import Candidates, Method, Task
from manypeaks._methods.picture import Picture

_SHARES = {SURVEY: 0.3, RECOMBINATION: 0.04, RANDOM_START: 0.05, CLOUD: 0.5, WALK: 0.4, ZOOM: 1.5}
"""Of the evaluations, before any are earned. The first three pay on smooth functions of few
variables, and the next two on rough ones of many."""
_DELAYS = {SURVEY: 0, RECOMBINATION: 100, RANDOM_START: 130, CLOUD: 500, WALK: 500, ZOOM: 200}
"""Evaluations before each starts, times about the number of variables. Later leaves easy
problems to the cheap searches, and hard ones waiting."""
_NEEDS_IF_SHORT, _SHORT_BUDGET = 6, 100
"""Recombination and walks wait until a descent has ended. They wait for so many if the budget is
below this times the square of the variables: it then pays for few, and fresh starts find more."""
_SQP_SHARE = 2
"""Under constraints, SQP from random starts gets so many times what all the others get."""
_ZOOM_PATIENCE = 0.5
_BREADTH_IF_LOCAL = 3
"""How much more the broad searches get when local optima are wanted."""
_DEPTH_ON_A_LINE = 0.25
"""How much less the deep ones get in one variable, where a fine sample finds everything."""
_GIVEN, _FIRST_STEP = "a given start", 0.01
_SLIGHT_NOISE = 1e-4
"""Of the function's scale. With less, and a small budget, the opening's models still work."""
_ALL_BUT_SPENT = 0.97
"""Of the budget. From then on, the opening's unfinished descents are candidates too."""
_MOST_RESTARTED = 8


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
        self._specialist = self._choose_specialist()
        self._fits = self._specialist if isinstance(self._specialist, FitSearch) else None
        self._zoom: Zoom | None = None
        is_plain = not (task.seeks_roots or self._fits or task.is_restricted)
        if task.domain is not None and task.progress.checked and settings.zoom and is_plain:
            closer = replace(settings, patience=settings.patience * _ZOOM_PATIENCE)
            self._zoom = Zoom(self._state, task.domain, lambda task: Auto(task, closer))
        self._opening: Opening | None = None
        if task.evaluated is not None and settings.opening:
            self._opening = Opening(self._state, task.evaluated)
        self._candidates: tuple[object, Candidates] | None = None

    def _choose_specialist(self) -> Specialist | None:
        state, task = self._state, self.task
        if (domain := task.domain) is None:
            return None
        if domain.is_integer.all():
            return whole_number_search(state, domain, self._stopping.least_evaluations)
        if task.model_form is not None and not task.is_restricted:
            return FitSearch(state, domain, task.model_form)
        return RootSearch(state, domain) if task.seeks_roots and self.settings.newton else None

    @classmethod
    def default_budget(cls, dimension: int) -> int:
        return min(150_000 * dimension, 1_000_000)

    def search(self) -> StepsOrQueries[str]:
        task, starts = self.task, self.task.progress.starts
        if isinstance(specialist := self._specialist, Enumeration):
            yield from self._in_generations(specialist.steps())
            self.has_tried_all = True
            return f"All {specialist.tried:,} combinations of whole numbers were tried."
        if self._opening is not None:
            yield from self._in_generations(self._opening.steps())
            self._opening = None
        elif self.takes_starts and starts is not None and self._fits is None:
            given = zip(starts[0], starts[1].tolist(), strict=True)
            descents = (descend(self._state, *each, _FIRST_STEP, _GIVEN) for each in given)
            yield from self._in_generations(together(descents, 32))
        self._state.active.clear()
        yield from self._share(self._searches(), lambda: not task.is_averaging)
        yield from self._share(self._searches_in_noise(), lambda: True)
        return ""

    def _in_generations(self, steps: StepsOrQueries[None]) -> StepsOrQueries[None]:
        """Run one search by itself, until it ends or noise begins to matter."""
        task, asked = self.task, next(steps, None)
        while asked is not None and not (
            task.is_averaging
            and (task.noise > _SLIGHT_NOISE * task.progress.scale or not task.is_frugal)
        ):
            reply = yield asked
            self._state.active.forget_ended()
            self.generation += 1
            try:
                asked = steps.send(reply)
            except StopIteration:
                break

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
            reply = yield (asked := scheduler.ask(task.progress.effort.spent, self._state.searches))
            if are_ties_telling and not (isinstance(asked, Query) or isinstance(reply, Reply)):
                self._arrivals.see(asked, reply)
            self._state.active.forget_ended()
            scheduler.tell(reply, self.task.progress.effort.spent)
            self.generation += 1

    def _searches(self) -> list[ScheduledSearch]:
        """The cheap searches open first. Breadth counts for more when local optima are wanted."""
        state, settings, dimension = self._state, self.settings, self.task.dimension
        broad = _BREADTH_IF_LOCAL if self.task.keep_local else 1
        wait = min(3 * dimension, 6 + dimension)
        deep = _DEPTH_ON_A_LINE if dimension == 1 else 1
        needs = _NEEDS_IF_SHORT if self.task.budget < _SHORT_BUDGET * dimension**2 else 1
        offered = (
            (settings.survey, SURVEY, survey, _SHARES[SURVEY] * broad / dimension),
            (settings.recombination, RECOMBINATION, recombine, _SHARES[RECOMBINATION] * broad),
            (settings.random_starts, RANDOM_START, random_starts, _SHARES[RANDOM_START] * broad**2),
            (settings.clouds, CLOUD, clouds, _SHARES[CLOUD] * deep),
            (settings.walks, WALK, walks, _SHARES[WALK] * deep),
        )
        searches = [
            ScheduledSearch(
                name,
                search(state),
                share,
                _DELAYS[name] * wait,
                needs * (name in (RECOMBINATION, WALK)),
            )
            for switched_on, name, search, share in offered
            if switched_on
        ]
        if state.region.is_constrained and settings.random_starts and not self.task.seeks_roots:
            others = [search for search in searches if search.name != RANDOM_START]
            share = _SQP_SHARE * (sum(search.share for search in others) or 1)
            searches = [ScheduledSearch(RANDOM_START, random_starts(state), share, 0), *others]
        if (specialist := self._specialist) is not None:
            share = specialist.share * sum(search.share for search in searches)
            first = ScheduledSearch(specialist.name, specialist.steps(), share, 0)
            searches = [first] if specialist.is_alone else [first, *searches]
        if (zoom := self._zoom) is not None:
            delay = _DELAYS[ZOOM] * wait
            searches.append(
                ScheduledSearch(ZOOM, zoom.steps(), _SHARES[ZOOM], delay, 0, zoom.has_work)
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
        return 0 if self._fits and self._fits.is_alone else self._stopping.least_evaluations

    def reason_to_stop(self) -> str | None:
        if self._fits is not None and not self._fits.is_thorough:
            return None
        if self._fits is not None and self._fits.is_alone:
            return self._fits.reason_to_stop()
        return self._stopping.reason(self._zoom)

    def candidates(self) -> Candidates:
        is_spent = self.task.spent >= _ALL_BUT_SPENT * self.task.budget
        unfinished = self._opening.descents if self._opening and is_spent else []
        version = (
            self._state.archive.changes,
            self._state.changes,
            [each.value for each in unfinished],
        )
        if self._candidates is None or self._candidates[0] != version:
            self._candidates = version, self._gathered(unfinished)
        return self._candidates[1]

    def _gathered(self, unfinished: list[TrustRegion]) -> Candidates:
        archive, domain = self._state.archive, self.task.domain
        found = Found.of(archive.points, archive.values, archive.hits).joined(
            Found.of(*self._arrivals.unexplained(), 0),
            *(Found.of(each.point[None], np.array([each.value])) for each in unfinished),
        )
        if domain is None:
            return Candidates(*found[:3])
        found = found._replace(points=domain.from_unit(found.points))
        points, values, hits, converged = found.joined(
            *(self._zoom.found() if self._zoom else ()),
            *([self._specialist.found()] if self._specialist else ()),
        )
        return Candidates(domain.to_unit(points), values, hits, points, converged)

    def picture(self) -> Picture:
        return self._state.active.picture()
