"""What the searches under way look like, kept only while somebody watches."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from manypeaks._arrays import Floats, Ints
from manypeaks._ask_tell import Steps
from manypeaks._local import Cma, folded
from manypeaks._methods.picture import Ellipsoids, GroupState, Picture, Points

Result = TypeVar("Result")

_MOST_SHOWN, _MOST_FOLLOWED = 500, 24


@dataclass
class _Search:
    name: str
    strategy: Cma | None
    points: Floats
    values: Floats
    best_point: Floats
    best: float = np.inf
    age: int = 0
    is_one_search: bool = True
    """If not, its best point leads nothing."""


class ActiveSearches:
    def __init__(self, watched: bool) -> None:
        self._watched = watched
        self._active: dict[int, _Search] = {}
        self._ended: list[int] = []
        self._lasting: dict[str, int] = {}
        self._count = 0
        self._to_hide: list[int] = []

    def watch(self, name: str, steps: Steps[Result], strategy: Cma | None = None) -> Steps[Result]:
        """The same steps, shown as a group of their own."""
        return self._followed(name, steps, strategy) if self._watched else steps

    def show(self, name: str, points: Floats, values: Floats, key: str = "") -> None:
        """A search that is one group while it keeps showing itself. `key` tells namesakes apart."""
        if self._watched:
            if (key or name) not in self._lasting:
                self._lasting[key or name] = self._count = self._count + 1
            group, best = self._lasting[key or name], values.argmin()
            name = f"{name} {group}" if key else name
            age = self._active[group].age + 1 if group in self._active else 1
            shown = points[:_MOST_SHOWN], values[:_MOST_SHOWN]
            self._active[group] = _Search(
                name, None, *shown, points[best], float(values[best]), age, bool(key)
            )

    def show_each(self, name: str, points: Floats, values: Floats, ended: Ints) -> None:
        """Descents side by side. The first few are groups of their own, and leave trails."""
        if self._watched:
            for row in self._to_hide:
                self.hide(f"{name} {row}")
            for row in range(min(len(values), _MOST_FOLLOWED)):
                self.show(name, points[[row]], values[[row]], key=f"{name} {row}")
            if len(values) > _MOST_FOLLOWED:
                self.show(name, points[_MOST_FOLLOWED:], values[_MOST_FOLLOWED:])
            self._to_hide = ended[ended < _MOST_FOLLOWED].tolist()

    def hide(self, name: str) -> None:
        self._active.pop(self._lasting.pop(name, -1), None)

    def clear(self) -> None:
        self._active.clear()
        self._lasting.clear()

    def forget_ended(self) -> None:
        for group in self._ended:
            self._active.pop(group, None)
        self._ended.clear()

    def _followed(self, name: str, steps: Steps[Result], strategy: Cma | None) -> Steps[Result]:
        self._count += 1
        group = self._count
        try:
            points = next(steps)
            search = _Search(f"{name} {group}", strategy, points, np.empty(0), points[0])
            while True:
                values = yield points
                search.points, search.values = points[:_MOST_SHOWN], values[:_MOST_SHOWN]
                search.age += 1
                best = values.argmin()
                if values[best] < search.best:
                    search.best_point, search.best = points[best], float(values[best])
                self._active[group] = search
                points = steps.send(values)
        except StopIteration as end:
            self._ended.append(group)
            result: Result = end.value
            return result

    def picture(self) -> Picture:
        if not self._active:
            return Picture()
        groups, searches = np.fromiter(self._active, np.int64), list(self._active.values())
        population = Points(
            np.vstack([search.points for search in searches]),
            np.hstack([search.values for search in searches]),
            np.repeat(groups, [len(search.values) for search in searches]),
        )
        leads = np.array([search.is_one_search for search in searches])
        leaders = Points(
            np.array([search.best_point for search in searches])[leads],
            np.array([search.best for search in searches])[leads],
            groups[leads],
        )
        shaped = {key: each.strategy for key, each in self._active.items() if each.strategy}
        ellipsoids = Ellipsoids(
            np.array([folded(strategy.mean) for strategy in shaped.values()]),
            np.array([2 * strategy.mirrored_axes() for strategy in shaped.values()]),
            np.fromiter(shaped, np.int64),
        )
        states = {
            group: GroupState(
                search.name,
                search.best,
                search.strategy.spread if search.strategy else None,
                age=search.age,
                age_unit="steps",
            )
            for group, search in self._active.items()
        }
        return Picture(
            population, leaders, ellipsoids if shaped else None, states=states, niches=len(searches)
        )
