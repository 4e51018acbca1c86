"""The settings of `auto`. Users need none; the switches show what each part contributes."""

from dataclasses import dataclass

from manypeaks._errors import InputError
from manypeaks._methods.settings import setting


@dataclass(frozen=True)
class AutoSettings:
    patience: float = setting(
        1.0,
        "With no budget: how long to go on after the last new optimum, relative to the usual.",
        low=0.01,
        high=1000,
    )
    opening: bool = setting(
        True, "Where evaluations may be dear, begin with descents on models of all the points."
    )
    survey: bool = setting(True, "Descend from the dips of an ever finer even sample.")
    random_starts: bool = setting(True, "Descend from random points.")
    clouds: bool = setting(True, "Run evolution strategies that keep away from known optima.")
    recombination: bool = setting(True, "Try combinations of the optima found.")
    walks: bool = setting(True, "Walk from poor optima to better ones nearby.")
    shifts: bool = setting(True, "In a walk, try shifts by the gaps between optima.")
    funnels: bool = setting(True, "Has no effect, and is accepted so that older scripts still run.")
    focus: bool = setting(True, "Search more around the best optima when they lie close together.")
    newton: bool = setting(
        True, "For equations: use Newton's method on their residuals, from many starts."
    )
    zoom: bool = setting(
        True, "Search again around an optimum whose basin is tiny beside the bounds."
    )
    proof: bool = setting(
        True, "For a formula: take up the places that the proof points to, and stop once it closes."
    )

    def __post_init__(self) -> None:
        if not (self.survey or self.random_starts or self.clouds):
            raise InputError("At least one of survey, random_starts and clouds must be on.")
