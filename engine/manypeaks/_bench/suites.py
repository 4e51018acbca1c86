"""The suites: which problems, with what budgets, judged how."""

import difflib
import fnmatch
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from manypeaks._catalogue import find_entry, usual_budget
from manypeaks._errors import InputError
from manypeaks._runs import Keep

ACCURACIES = ("1e-1", "1e-2", "1e-3", "1e-4", "1e-5")
TOLERANCE = 1e-5
"""What every method is told."""


@dataclass(frozen=True)
class Case:
    entry: str
    dimension: int
    budget: int
    target: float | None = None
    """The value that counts as a first success, if that is not the best one."""

    @property
    def name(self) -> str:
        is_fixed = len(find_entry(self.entry).dimensions) == 1
        return self.entry if is_fixed else f"{self.entry}-{self.dimension}d"


@dataclass(frozen=True)
class Suite:
    name: str
    title: str
    cases: tuple[Case, ...]
    aim: Literal["all global", "first success", "best few"] = "all global"
    accuracy: str = "1e-5"
    """The accuracy of its headline figure."""
    distinct_by: Literal["radius", "nearest optimum"] = "radius"
    caveat: str = ""
    """What to bear in mind when comparing with the published figures."""

    @property
    def keep(self) -> Keep:
        """At an accuracy coarser than the tolerance, points that a run calls local can count."""
        return "all" if self.aim == "best few" or float(self.accuracy) > TOLERANCE else "global"

    def select(self, wanted: Iterable[str]) -> tuple[Case, ...]:
        """The cases named by numbers, ranges such as 1-7, names, or patterns such as cf3*."""
        text = re.sub(r"\s*(?:[-–−]|\.\.)\s*", "-", " ".join(wanted).lower().replace("_", "-"))
        words = text.replace(",", " ").replace(";", " ").split()
        chosen = {case for word in words for case in self._matching(word)}
        return tuple(case for case in self.cases if case in chosen or not words)

    def _matching(self, word: str) -> tuple[Case, ...]:
        names = [case.name for case in self.cases]
        if numbers := re.fullmatch(r"(?:f|cec)?(\d{1,9})(?:-(?:f|cec)?(\d{1,9}))?", word):
            first, last = int(numbers[1]), int(numbers[2] or numbers[1])
            if word.startswith("cec"):
                if {f"cec{first}", f"cec{last}"} <= set(names) and first <= last:
                    return self.cases[first - 1 : last]
            elif 1 <= first <= last <= len(names):
                return self.cases[first - 1 : last]
        elif found := [
            case
            for case, name in zip(self.cases, names, strict=True)
            if word == case.entry or fnmatch.fnmatchcase(name, word)
        ]:
            return tuple(found)
        raise InputError(
            f"The suite {self.name} has no problem {word!r}. Its problems, numbered from 1 to "
            f"{len(names)}, are: {', '.join(names)}."
        )


def _cases(entries: str, *dimensions: int, budget: int | None = None) -> tuple[Case, ...]:
    return tuple(
        Case(name, size, budget or find_entry(name).budget(size))
        for name in entries.split()
        for size in dimensions
    )


_CEC2013 = Suite(
    "cec2013",
    "The 20 problems of the CEC 2013 niching competition",
    tuple(
        case for n in range(1, 21) for case in _cases(f"cec{n}", *find_entry(f"cec{n}").dimensions)
    ),
    caveat="The figures for tdme and hillvallea are Wehr and Saleska's, who gave problems 1-5 "
    "200,000 evaluations. The record peak ratio is RS-CMSA-ESII's.",
)
_WEHR86 = (
    *(replace(case, budget=usual_budget(case.dimension)) for case in _CEC2013.cases[:10]),
    *_cases("cf1 cf2 cf3 cf4", 2, 3, 5, 10, 20),
    *_cases("cf1-expanded cf2-expanded cf3-expanded cf4-expanded", 2, 3, 5, 10, 20),
    *_cases("shubert vincent", 4, 5, 6),
    *_cases("griewank rosenbrock schwefel", 2, 5, 10, 20, 50),
    *_cases("reflected-griewank reflected-rosenbrock reflected-schwefel", 2, 5, 10, 20, 50),
)
_WEHR_TABLE6 = (
    *_cases("rosenbrock", 10),
    *_cases("rotated-ackley", 10, 30),
    *_cases("rotated-rastrigin", 10),
    *_cases("schwefel", 10, 30),
    *_cases("schwefel2.21", 30, budget=1_000_000),  # The paper's mean is close to 400,000.
    *_cases("kowalik", 4),
    *(replace(case, target=-10) for case in _cases("shekel5 shekel7 shekel10", 4)),
)
_SHIR = (
    *_cases("shir-m", 3, 10, 40),
    *_cases("shir-ackley shir-l shir-rastrigin shir-griewank", 3, 10),
    *_cases("shir-shekel", 5, 10),
    *_cases("shir-vincent", 3, 10),
    *_cases("fletcher-powell", 4, 10),
    *_cases("shir-rotated-rastrigin shir-rotated-griewank", 3, 10),
    *_cases("shir-shekel-classic", 5, 10),
)

SUITES = {
    suite.name: suite
    for suite in (
        _CEC2013,
        Suite(
            "wehr86",
            "Wehr and Saleska's 86 problems",
            _WEHR86,
            distinct_by="nearest optimum",
        ),
        Suite(
            "wehr-table6",
            "Wehr and Saleska's Table 6: evaluations to reach one optimum",
            _WEHR_TABLE6,
            aim="first success",
            caveat="The rotated functions are not the paper's instances. Shekel's functions count "
            "as solved at -10, which the paper does not print but its figures fit.",
        ),
        Suite(
            "shir",
            "Shir, Emmerich and Bäck's functions, local optima included",
            _SHIR,
            aim="best few",
            accuracy="1e-4",
            caveat="shir-shekel, Fletcher-Powell and the rotated functions are not the paper's "
            "instances, and the paper does not print the shift in its MPR.",
        ),
        Suite(
            "li", "CEC 2013 with Li's settings for each problem", _CEC2013.cases, accuracy="1e-4"
        ),
        Suite(
            "martinez",
            "CEC 2013 with Martinez et al.'s settings for each problem",
            _CEC2013.cases,
            accuracy="1e-4",
        ),
        Suite(
            "fresh",
            "Compositions with new centres, rotations and dimensions",
            _cases("fresh-cf1 fresh-cf2 fresh-cf3 fresh-cf4", 4, 7, 8, 15),
            distinct_by="nearest optimum",
        ),
        Suite(
            "warped",
            "Bent landscapes with no lattice, and a new instance for each seed",
            (
                *_cases("warped-shubert warped-vincent", 2, 3, 4),
                *_cases("warped-cf1 warped-cf2 warped-cf3 warped-cf4", 2, 3, 5, 10),
            ),
            distinct_by="nearest optimum",
        ),
    )
}


def find_suite(name: str) -> Suite:
    by_letters = {key.replace("-", ""): suite for key, suite in SUITES.items()}
    if suite := by_letters.get(re.sub(r"[\s_-]", "", name.lower())):
        return suite
    close = difflib.get_close_matches(name.lower(), SUITES, n=1)
    hint = f" Did you mean {close[0]}?" if close else ""
    raise InputError(f"There is no suite {name!r}.{hint} The suites are: {', '.join(SUITES)}.")
