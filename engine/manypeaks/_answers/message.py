"""The closing message of a run: what was found, how complete it looks, and why it ended."""

from collections import Counter

from manypeaks._answers.findings import NOT_ISOLATED, NOTES, UNBOUNDED, UNCHECKED
from manypeaks._answers.optima import Optima
from manypeaks._problems import Problem

_NOUNS = {"min": ("minimum", "minima"), "max": ("maximum", "maxima"), "roots": ("root", "roots")}


def nothing_usable(problem: Problem, evaluations: int, function_calls: int) -> str:
    if not evaluations:
        return "Nothing was evaluated."
    if not function_calls:
        return (
            f"None of the {evaluations:,} points tried meets the constraints. Check that they do "
            "not contradict each other or the bounds; if the allowed region is tiny, narrow the "
            "bounds around it."
        )
    where = "allowed points" if problem.constraints else "points"
    return (
        f"The function is undefined or infinite at all {function_calls:,} {where} tried. Check "
        "it, or move the bounds to where it is defined."
    )


def closing_message(
    problem: Problem, optima: Optima, reason: str, dropped: int, near_tie: float | None
) -> str:
    """`dropped` counts candidates that were left out because no budget remained to check them."""
    notes = Counter(optima.notes)
    sentences = [_tally(problem, optima)]
    if notes[NOTES[UNBOUNDED]]:
        sign = "plus" if problem.goal == "max" else "minus"
        sentences.insert(
            0,
            f"The function runs off to {sign} infinity at the points so marked, so it has no "
            f"global {_NOUNS[problem.goal][0]}; change the bounds to leave them out.",
        )
    if samples := notes[NOTES[NOT_ISOLATED]]:
        sentences.append(
            f"There are {_NOUNS[problem.goal][1]} that are not isolated: they form a line or a "
            f"region, shown by {_counted(samples, 'sample point', 'sample points')}."
        )
    if unchecked := notes[NOTES[UNCHECKED]]:
        sentences.append(
            f"{_counted(unchecked, 'point is', 'points are')} unchecked, and may be unfinished."
        )
    if dropped:
        sentences.append(
            f"{_counted(dropped, 'more candidate', 'more candidates')} could not be checked "
            "within the budget."
        )
    if near_tie is not None:
        sentences.append(
            f"Another {_NOUNS[problem.goal][0]} is only {near_tie:.2g} worse; a tolerance above "
            "that lists it too."
        )
    sentences += [_repeats(optima), reason, "No search can prove that there are no others."]
    return " ".join(filter(None, sentences))


def _tally(problem: Problem, optima: Optima) -> str:
    one, many = _NOUNS[problem.goal]
    if not len(optima):
        return f"Found no {one}."
    kinds = Counter(kind for kind, note in zip(optima.kinds, optima.notes, strict=True) if not note)
    if not kinds:
        return ""
    counts = " and ".join(f"{count:,} {kind}" for kind, count in sorted(kinds.items()))
    noun = one if kinds.total() == 1 else many
    if problem.goal == "roots":
        counts = f"{kinds.total():,}"
    return f"Found {counts} {noun}."


def _repeats(optima: Optima) -> str:
    hits = optima.hits[[not note for note in optima.notes]]
    if not len(hits) or hits.max() == 1:
        return ""
    if len(hits) == 1:
        return f"It was reached {hits[0]:,} times."
    if once := int((hits == 1).sum()):
        return f"{_counted(once, 'was', 'were')} reached only once, so there may well be more."
    return f"Each was reached at least {hits.min():,} times."


def _counted(count: int, one: str, many: str) -> str:
    return f"{count:,} {one if count == 1 else many}"
