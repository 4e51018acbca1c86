"""`auto`: several kinds of search around one archive, which stops when it finds nothing new."""

from manypeaks._ask_tell import Steps
from manypeaks._methods.auto.basin_hopping import WALK
from manypeaks._methods.auto.clouds import CLOUD, clouds
from manypeaks._methods.auto.recombine import RECOMBINATION, recombine
from manypeaks._methods.auto.scheduler import ScheduledSearch, Scheduler
from manypeaks._methods.auto.settings import AutoSettings
from manypeaks._methods.auto.state import SearchState
from manypeaks._methods.auto.survey import RANDOM_START, SURVEY, random_starts, survey
from manypeaks._methods.auto.walks import walks
from manypeaks._methods.base import Candidates, Method, Task
from manypeaks._methods.picture import Picture

_LEAST_IDLE = 3000
"""Evaluations for each variable that must pass with no new optimum before the search ends."""
_LEAST_FRUITLESS = 150
"""Likewise, local searches. Both trade the length of every run against small basins missed."""

_SHARES = {SURVEY: 0.3, RECOMBINATION: 0.04, RANDOM_START: 0.05, CLOUD: 0.5, WALK: 0.4}
"""Of the evaluations, before any are earned. The first three pay on smooth functions of few
variables, and the last two on rough ones of many."""
_DELAYS = {SURVEY: 0, RECOMBINATION: 100, RANDOM_START: 130, CLOUD: 500, WALK: 500}
"""Evaluations before each starts, times about the number of variables. Later leaves easy
problems to the cheap searches, and hard ones waiting."""
_BREADTH_IF_LOCAL = 3
"""How much more the broad searches get when local optima are wanted."""
_DEPTH_ON_A_LINE = 0.25
"""How much less the deep ones get in one variable, where a fine sample finds everything."""


class Auto(Method[AutoSettings]):
    settings_type = AutoSettings
    polishes = True
    explanation = (
        "Several searches run side by side, each in its own colour. An even sample covers the "
        "box, and quick descents start from its dips. Clouds, drawn with their ellipses, evolve "
        "on rough ground and keep away from the optima already known. Rows and grids of points "
        "try combinations of those optima. Whatever finds new ones gets more of the budget, and "
        "the search ends by itself once it only finds the same ones again."
    )

    def __init__(self, task: Task, settings: AutoSettings) -> None:
        super().__init__(task, settings)
        self._state = SearchState(task, settings)
        self._candidates: tuple[int, Candidates] | None = None

    @classmethod
    def default_budget(cls, dimension: int) -> int:
        return min(150_000 * dimension, 1_000_000)

    def search(self) -> Steps[str]:
        scheduler = Scheduler(self._searches(), self._state.finds)
        while True:
            values = yield scheduler.ask(self.task.spent)
            self._state.active.forget_ended()
            scheduler.tell(values, self.task.spent)
            self.generation += 1
            self.settled = self._reason_to_stop()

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
        return [
            ScheduledSearch(name, search(state), share, _DELAYS[name] * wait)
            for switched_on, name, search, share in offered
            if switched_on
        ]

    def _reason_to_stop(self) -> str | None:
        state, patience = self._state, self.settings.patience
        idle = self.task.spent - state.last_find
        needed = patience * max(_LEAST_IDLE * self.task.dimension, 2 * state.last_find)
        if idle < needed or state.fruitless < patience * _LEAST_FRUITLESS:
            return None
        # An optimum reached only once, or two very close together, hint at others as well hidden.
        if idle < 2 * needed and (state.archive.hits[state.wanted()] == 1).any():
            return None
        if idle < 4 * needed and state.is_crowded():
            return None
        return f"The search ended by itself: its last {idle:,} evaluations found nothing new."

    def candidates(self) -> Candidates:
        archive = self._state.archive
        if self._candidates is None or self._candidates[0] != archive.changes:
            found = Candidates(archive.points.copy(), archive.values.copy(), archive.hits.copy())
            self._candidates = archive.changes, found
        return self._candidates[1]

    def picture(self) -> Picture:
        return self._state.active.picture()
