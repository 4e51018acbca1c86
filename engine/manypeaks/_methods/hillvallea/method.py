"""HillVallEA's rounds: sample, cluster, and search each cluster that holds no known optimum."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from manypeaks._arrays import Floats, Ints
from manypeaks._ask_tell import Steps
from manypeaks._methods.base import Candidates, Method, Task
from manypeaks._methods.hillvallea.amalgam import SELECTED, Amalgam
from manypeaks._methods.hillvallea.archive import Archive
from manypeaks._methods.hillvallea.clustering import cluster, expected_edge
from manypeaks._methods.hillvallea.sampling import draw_sample
from manypeaks._methods.picture import NO_GROUP, Ellipsoids, GroupState, Marks, Picture, Points
from manypeaks._methods.settings import setting

_MOST_COORDINATES = 2**19
"""A sample stops growing at this many numbers, and a population at `_MOST_MEMBERS`."""
_MOST_MEMBERS = 2000
_SHOWN = 400
"""How many of the best clustered points a picture holds."""
_ENDINGS = {
    "new": "found a new optimum",
    "known": "found a known optimum again",
    "poor": "ended short of the best value",
    "approached": "stopped: it is nearing a known optimum",
    "slow": "stopped: it cannot reach the best value in time",
}


@dataclass(frozen=True)
class HillValleySettings:
    sample: int = setting(64, "Points sampled in the first round.", low=8, high=100_000)
    sample_growth: float = setting(
        2.0, "Factor on the sample after a round that finds nothing new.", low=1, high=10
    )
    population: int | None = setting(
        None, "First population of a cluster's search; by default 8√D.", low=6, high=_MOST_MEMBERS
    )
    population_growth: float = setting(
        1.1, "Factor on that population after a round that finds nothing new.", low=1, high=10
    )
    searches: int = setting(
        4, "Clusters searched side by side; the authors take one at a time.", low=1, high=100
    )


class HillVallEa(Method[HillValleySettings]):
    settings_type = HillValleySettings
    explanation = (
        "Each round samples the whole space and keeps the better part. Two points fall into the "
        "same cluster, shown in one colour, if the line between them crosses no hill. Every "
        "cluster without a known optimum is then searched, best first, by a Gaussian that is "
        "fitted again and again to its best points; the ellipse is two standard deviations wide "
        "on each side. Optima go into the archive. After a round that finds nothing new, the "
        "sample and the searches' populations grow."
    )

    def __init__(self, task: Task, settings: HillValleySettings) -> None:
        super().__init__(task, settings)
        self._archive = Archive(task)
        nothing = np.empty((0, task.dimension)), np.empty(0), np.empty(0, np.int64)
        self._nothing = self._sample = self._shown = Points(*nothing)
        self._remarks: dict[int, str] = {}
        """What has become of each of this round's clusters."""
        self._running: dict[int, Amalgam] = {}
        self._numbered = self._discoveries = 0

    def search(self) -> Steps[str]:
        task, settings = self.task, self.settings
        size: float = settings.sample
        members = settings.population or 8 * task.dimension**0.5
        number = idle = 0
        while True:
            number += 1
            size = min(size, max(settings.sample, _MOST_COORDINATES / max(task.dimension, 4)))
            affordable = min(int(size), max((task.budget - task.spent) // 2, 1))
            waiting = yield from self._find_clusters(affordable, int(members))
            self.generation += 1
            self.report(
                f"round {number}: {affordable:,} points, {len(waiting):,} of"
                f" {len(self._remarks):,} clusters to search"
            )
            before, idle = self._discoveries, 0 if waiting else idle + 1
            if idle == 3 and len(self._archive.values):
                self.settled = "Three rounds in a row found no new cluster to search."
            if not waiting:
                size *= settings.sample_growth**2
                continue
            yield from self._search_all(waiting)
            if self._discoveries == before:
                size *= settings.sample_growth
                members = min(members * settings.population_growth, _MOST_MEMBERS)

    def _find_clusters(self, size: int, members: int) -> Steps[deque[tuple[int, Amalgam]]]:
        """Sample and cluster. Gives a search for each cluster that no elite leads, best first."""
        archive = self._archive
        sample = draw_sample(size, self._sample.positions, self._sample.groups, self.task.rng)
        sampled = yield sample
        self._sample = Points(sample, sampled, np.full(size, NO_GROUP))
        chosen = np.argsort(sampled, kind="stable")[: max(int(SELECTED * size), 1)]
        chosen = chosen[sampled[chosen] < np.inf]
        if not len(chosen):
            self._shown, self._remarks = self._nothing, {}
            return deque()
        values = np.concatenate([archive.values, sampled[chosen]])
        order = np.argsort(values, kind="stable")
        elite = order < len(archive.values)
        points = np.vstack([archive.points, sample[chosen]])[order]
        found = yield from cluster(points, values[order], elite)

        founders, groups = np.unique(found.groups, return_inverse=True)
        first, self._numbered = self._numbered + 1, self._numbered + len(founders)
        self._sample.groups[chosen] = groups[: len(order)][~elite]
        rows = np.flatnonzero(~elite)[:_SHOWN]
        self._shown = Points(found.positions[rows], found.values[rows], first + groups[rows])
        # The authors' variance for a cluster of one is 0.01 edges; this is it for a range of 10.
        lone = (0.001 * expected_edge(len(order), self.task.dimension)) ** 0.5
        self._remarks, waiting = {}, deque[tuple[int, Amalgam]]()
        by_cluster = np.split(np.argsort(groups, kind="stable"), np.bincount(groups).cumsum()[:-1])
        for number, rows in enumerate(by_cluster, first):
            if elite[rows[0]]:
                self._remarks[number] = "It holds a known optimum."
            else:
                self._remarks[number] = "It waits to be searched."
                search = Amalgam(found.positions[rows], found.values[rows], members, lone)
                waiting.append((number, search))
        return waiting

    def _search_all(self, waiting: deque[tuple[int, Amalgam]]) -> Steps[None]:
        """Run several searches in one batch; one, until there is an elite to judge them by."""
        asking: list[tuple[Steps[None], Floats]] = []
        while waiting or asking:
            width = self.settings.searches if len(self._archive.values) else 1
            while waiting and len(asking) < width:
                steps = self._search_cluster(*waiting.popleft())
                asking.append((steps, next(steps)))
            values = yield np.concatenate([points for _, points in asking])
            asked, asking, start = asking, [], 0
            for steps, points in asked:
                answer, start = values[start : start + len(points)], start + len(points)
                try:
                    asking.append((steps, steps.send(answer)))
                except StopIteration:
                    continue
            self.generation += 1

    def _search_cluster(self, number: int, search: Amalgam) -> Steps[None]:
        archive, ending = self._archive, ""
        self._running[number] = search
        while not ending:
            yield from search.advance(self.task.rng)
            point, value = search.points[0], float(search.values[0])
            if search.age % 5 == 4 and (yield from archive.approached(point, value)):
                ending = "approached"
            elif archive.out_of_reach(value, search.averages, search.age):
                ending = "slow"
            elif search.converged():
                ending = yield from archive.offer(point, value, search.age)
        del self._running[number]
        self._discoveries += ending == "new"
        self._remarks[number] = f"Its search {_ENDINGS[ending]}."
        self.report(f"the search of cluster {number} {_ENDINGS[ending]}")

    def candidates(self) -> Candidates:
        """The archive, and the best unfinished point if it beats every elite."""
        archive = self._archive
        leaders = (each.leader(number) for number, each in self._running.items())
        rest = _joined(self._sample, *leaders)
        is_ahead = rest.values.min(initial=np.inf) < archive.best - self.task.tolerance
        rows = [rest.values.argmin()] if is_ahead else []
        return Candidates(
            np.vstack([archive.points, rest.positions[rows]]),
            np.concatenate([archive.values, rest.values[rows]]),
            np.concatenate([archive.hits, np.ones(len(rows), np.int64)]),
        )

    def picture(self) -> Picture:
        shown, running, dimension = self._shown, self._running, self.task.dimension
        numbers = np.array(list(running), np.int64)
        firsts = np.unique(shown.groups, return_index=True)
        states = {
            number: GroupState(f"cluster {number}", best, remark=self._remarks[number])
            for number, best in zip(
                firsts[0].tolist(), shown.values[firsts[1]].tolist(), strict=True
            )
        }
        means, steps = np.empty((2, len(running), dimension))
        for row, (number, each) in enumerate(running.items()):
            means[row], steps[row] = each.gaussian
            best, step = float(each.values[0]), float(steps[row].max())
            states[number] = GroupState(f"cluster {number}", best, step, age=each.age)
        resting = _take(shown, np.flatnonzero(~np.isin(shown.groups, numbers)))
        return Picture(
            population=_joined(resting, *(running[number].drawn(number) for number in running)),
            leaders=_joined(self._nothing, *(running[number].leader(number) for number in running)),
            ellipsoids=Ellipsoids(means, 2 * steps[:, None] * np.eye(dimension), numbers),
            marks=(Marks("archive", self._archive.points.copy(), self._archive.values.copy()),),
            states=states,
            niches=len(running),
        )


def _take(points: Points, rows: Ints) -> Points:
    return Points(points.positions[rows], points.values[rows], points.groups[rows])


def _joined(*parts: Points) -> Points:
    return Points(
        np.vstack([part.positions for part in parts]),
        np.concatenate([part.values for part in parts]),
        np.concatenate([part.groups for part in parts]),
    )
