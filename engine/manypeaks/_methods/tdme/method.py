"""TDME: a succession of cohorts (Algorithm 1), and how each is seeded (Algorithm 3)."""

import itertools

import numpy as np
from scipy.spatial.distance import cdist

from manypeaks._arrays import Bools, Floats, Ints
from manypeaks._ask_tell import UNUSABLE, Steps
from manypeaks._methods.base import Candidates, Method, Task
from manypeaks._methods.parts.differential import kernel_seed
from manypeaks._methods.parts.hill_valley import between, single_valley
from manypeaks._methods.picture import GroupState, Marks, Picture, Territories
from manypeaks._methods.tdme.breeding import meta_evolve
from manypeaks._methods.tdme.cohort import Cohort
from manypeaks._methods.tdme.log import TerminalLog, valley_fractions
from manypeaks._methods.tdme.settings import TdmeSettings
from manypeaks._methods.tdme.termination import FATES, MIGRATED, STAGNATED
from manypeaks._methods.tdme.territory import draw_borders

_META_PARENTS = 5


class Tdme(Method[TdmeSettings]):
    settings_type = TdmeSettings
    explanation = (
        "Seeds divide the space into territories, and one species searches each by differential "
        "evolution. It may stray into a margin beyond its border, and ends when it converges, "
        "stagnates or has wholly crossed over. Its best point is kept as a terminal point. A "
        "point found twice becomes a ghost: a territory with no population, which keeps others "
        "from searching there again. When all species have ended, a new cohort is seeded with "
        "one more, in turn at random and by breeding the best terminal points."
    )

    def __init__(self, task: Task, settings: TdmeSettings) -> None:
        super().__init__(task, settings)
        self._log = TerminalLog(task.dimension, settings.closeness, settings.ghost_lifetime)
        self._cohort: Cohort | None = None
        self._ghosts: dict[int, GroupState] = {}
        """The cohort's seeds without a population, in their order, by group."""
        self._potential = 1
        """The potential number of live species."""
        self._numbered = 0
        self._bred = False
        """Whether the last seeds came from meta-evolution."""
        self._best = np.inf

    def search(self) -> Steps[str]:
        """Algorithm 1."""
        size, best_large, best_small, stagnant = self.settings.large_species, np.inf, np.inf, 0
        number = 0
        while True:
            number += 1
            if number == 2:  # Line 14.
                size = self.settings.small_species
            elif number == 5:  # Lines 16-21, and Algorithm 3, lines 4-6.
                if best_large < best_small - self.task.tolerance:
                    size, self._potential = self.settings.large_species, 1
                self.report(f"species of {size} did best, and that size is kept")
            cohort = yield from self._seed(number, size)
            while len(cohort.live):  # Lines 5-8.
                ended = yield from cohort.advance()
                self.generation += 1
                for species in ended:
                    yield from self._terminate(cohort, species)
            self._best = cohort.best
            if number == 1:
                best_large = cohort.best
            else:
                best_small = min(best_small, cohort.values.min())
            stagnant = stagnant + 1 if (cohort.fates == STAGNATED).all() else 0
            if stagnant == 5:  # Lines 10-12.
                self.report("five cohorts in a row stagnated: try five times the patience setting")

    def _seed(self, number: int, size: int) -> Steps[Cohort]:
        """Algorithm 3."""
        for attempt in itertools.count(1):
            if number > 2:  # Lines 3-8.
                self._potential += 1
            haunted = self._log.raise_ghosts()
            seeds = self._draw_seeds()
            redundant = yield from self._in_known_basin(seeds)
            if not redundant.all():
                break
            self.generation += 1
            if attempt == 1:
                self.report(f"cohort {number} is seeded until a seed falls outside known basins")

        first, live = self._numbered + 1, int(np.count_nonzero(~redundant))
        self._numbered += len(seeds)
        everyone = np.vstack([seeds[~redundant], seeds[redundant], self._log.points[haunted]])
        borders, settings = draw_borders(everyone, live), self.settings
        cohort = Cohort(self.task, borders, size, settings.margin, settings.patience, first)
        yield from cohort.begin(self._best)
        self._cohort, self._ghosts = cohort, self._describe_ghosts(first + live, haunted)
        self.generation += 1
        ghosts = f"{len(self._ghosts)} ghost{'' if len(self._ghosts) == 1 else 's'}"
        origin = ", seeded by meta-evolution" if self._bred else ""
        self.report(f"cohort {number}: {live} live, {ghosts}{origin}")
        return cohort

    def _draw_seeds(self) -> Floats:
        """Algorithm 3, lines 17-21."""
        rng, enough = self.task.rng, len(self._log.entries) >= _META_PARENTS
        self._bred = self.settings.meta_evolution and enough and not self._bred
        if not self._bred:
            return rng.random((self._potential, self.task.dimension))
        parents = self._log.fittest(_META_PARENTS, self.task.tolerance, rng)
        return meta_evolve(parents, self._potential, kernel_seed(rng))

    def _in_known_basin(self, seeds: Floats) -> Steps[Bools]:
        """Algorithm 3, line 23, against the candidate global optimum nearest to each seed."""
        log, dimension = self._log, self.task.dimension
        rows = log.confirmed_best(self.task.tolerance)
        if not len(rows):
            return np.zeros(len(seeds), bool)
        nearest = rows[cdist(seeds, log.points[rows], "sqeuclidean").argmin(axis=1)]
        lines = between(seeds[:, None], log.points[nearest, None], valley_fractions(dimension)[:-1])
        values = yield lines.reshape(-1, dimension)
        profiles = np.column_stack([values.reshape(len(seeds), -1), log.values[nearest]])
        return single_valley(profiles, self.task.tolerance)

    def _terminate(self, cohort: Cohort, species: int) -> Steps[None]:
        """Algorithm 5, lines 20-46."""
        leader, fate = cohort.leaders(np.array([species])), int(cohort.fates[species])
        point, value, number = leader.positions[0], float(leader.values[0]), cohort.first + species
        event = f"species {number} {FATES[fate]}"
        if value < UNUSABLE:
            tolerance = self.task.tolerance
            entry = yield from self._log.record(point, value, number, cohort.best, tolerance)
            entry.hits += fate != MIGRATED
            if entry.species != number:
                event += f" where species {entry.species} had ended"
        cohort.retire(species)
        self.report(event)

    def _describe_ghosts(self, first: int, haunted: Ints) -> dict[int, GroupState]:
        ghosts = {
            number: GroupState(
                f"ghost {number}",
                age=1,
                lifetime=1,
                age_unit="cohorts",
                remark="Its seed fell in the basin of a known optimum.",
            )
            for number in range(first, self._numbered + 1)
        }
        for row in haunted:
            entry = self._log.entries[row]
            ghosts[entry.species] = GroupState(
                f"ghost of species {entry.species}",
                best=float(self._log.values[row]),
                age=entry.age - 1,
                lifetime=entry.lifetime,
                age_unit="cohorts",
                remark="This point has been found more than once.",
            )
        return ghosts

    def candidates(self) -> Candidates:
        """The log, less the poor points where species only crossed a border.

        A species that is still searching adds its leader once it has drawn together or is as good
        as the best, unless a point at least as good is close by.
        """
        log, cohort, closeness = self._log, self._cohort, self.settings.closeness
        hits = np.array([entry.hits for entry in log.entries], np.int64)
        if cohort is None:
            return Candidates(log.points, log.values, hits)
        good = cohort.best + self.task.tolerance
        kept = (hits > 0) | (log.values <= good)
        points, values, hits = log.points[kept], log.values[kept], np.maximum(hits[kept], 1)
        leaders = cohort.leaders(cohort.live)
        ripe = (leaders.values <= good) | (cohort.spreads()[cohort.live] <= closeness / 10)
        for row in sorted(np.flatnonzero(ripe), key=lambda row: leaders.values[row]):
            point, value = leaders.positions[row], leaders.values[row]
            close = np.abs(points - point).max(axis=1) <= closeness
            if not (values[close] <= value + self.task.tolerance).any():
                points = np.vstack([points[~close], point])
                values, hits = np.append(values[~close], value), np.append(hits[~close], 1)
        return Candidates(points, values, hits)

    def picture(self) -> Picture:
        cohort, log = self._cohort, self._log
        if cohort is None:
            return Picture()
        states = cohort.states() | self._ghosts
        ghost = np.ones(len(states), bool)
        ghost[cohort.live] = False
        groups = np.array(list(states), np.int64)
        return Picture(
            population=cohort.population(),
            leaders=cohort.leaders(cohort.live),
            territories=Territories(cohort.borders.seeds, ghost, groups, self.settings.margin),
            marks=(Marks("terminal points", log.points.copy(), log.values.copy()),),
            states=states,
            niches=len(cohort.live),
        )
