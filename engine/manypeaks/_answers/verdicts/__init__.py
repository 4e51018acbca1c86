"""What every kind of problem shares: a verdict on one point, and the archive of them."""

from manypeaks._answers.verdicts.archive import MOST_SAMPLES, Archive
from manypeaks._answers.verdicts.frame import Frame
from manypeaks._answers.verdicts.kind import BETWEEN, DISTINCT, Kind
from manypeaks._answers.verdicts.optimum import (
    APPROACHED,
    NOT_ISOLATED,
    UNBOUNDED,
    UNCHECKED,
    Optimum,
    Outcome,
)
from manypeaks._answers.verdicts.seam import within_one_period
from manypeaks._answers.verdicts.value_scale import ValueScale

__all__ = [
    "APPROACHED",
    "BETWEEN",
    "DISTINCT",
    "MOST_SAMPLES",
    "NOT_ISOLATED",
    "UNBOUNDED",
    "UNCHECKED",
    "Archive",
    "Frame",
    "Kind",
    "Optimum",
    "Outcome",
    "ValueScale",
    "within_one_period",
]
