"""What is to be measured, checked in full before any run starts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from manypeaks._bench.contenders import Contender, checked_options, read_contenders, read_pairs
from manypeaks._bench.published import published_settings
from manypeaks._bench.suites import Case, Suite, find_suite
from manypeaks._bench.trial import Trial
from manypeaks._errors import InputError
from manypeaks._methods import Value
from manypeaks._runs import checked_budget

MAX_TRIALS = 200_000


@dataclass(frozen=True)
class Benchmark:
    suite: Suite
    contenders: tuple[Contender, ...]
    cases: tuple[Case, ...]
    seeds: range
    overrides: Mapping[str, str]
    """Settings for every method that has them."""
    budget: int | None
    """In place of the suite's budgets."""
    clean_up: bool | None
    """None gives it to auto alone, so that published methods run as published."""

    @classmethod
    def of(
        cls,
        suite: str,
        methods: Iterable[str],
        runs: float,
        *,
        problems: Iterable[str] = (),
        first_seed: float = 1,
        settings: Iterable[str] = (),
        budget: float | None = None,
        clean_up: bool | None = None,
    ) -> "Benchmark":
        found, overrides = find_suite(suite), read_pairs(settings)
        contenders, cases = read_contenders(methods, overrides), found.select(problems)
        if not (runs >= 1 and runs % 1 == 0):
            raise InputError(f"The number of runs must be a whole number from 1, not {runs:g}.")
        if not (0 <= first_seed < 1e15 and first_seed % 1 == 0):
            raise InputError(f"The seed must be a whole number from 0 to 1e15, not {first_seed:g}.")
        if runs * len(contenders) * len(cases) > MAX_TRIALS:
            raise InputError(f"A benchmark may have {MAX_TRIALS:,} runs in all; ask for fewer.")
        seeds = range(int(first_seed), int(first_seed + runs))
        limit = None if budget is None else checked_budget(budget)
        return cls(found, contenders, cases, seeds, overrides, limit, clean_up)

    def trials(self) -> list[Trial]:
        """Seed by seed, so that an unfinished benchmark has covered everything evenly."""
        cells = [
            (case, each, self._options(each, case))
            for case in self.cases
            for each in self.contenders
        ]
        return [
            Trial(self.suite.name, case, each, options, seed, self.budget, self.is_cleaned_up(each))
            for seed in self.seeds
            for case, each, options in cells
        ]

    def is_cleaned_up(self, contender: Contender) -> bool:
        return contender.method == "auto" if self.clean_up is None else self.clean_up

    def is_tuned(self, contender: Contender) -> bool:
        """Whether it gets settings that rest on knowledge of the problems."""
        return any(published_settings(self.suite, contender.method, case) for case in self.cases)

    def _options(self, contender: Contender, case: Case) -> dict[str, Value]:
        published = published_settings(self.suite, contender.method, case)
        return checked_options(contender.method, {**published, **dict(contender.options)})
