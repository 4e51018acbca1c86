"""The parts of scripts/benchmark.py. Each measures its rows beside their peers in one run."""

from typing import NamedTuple


class Timing(NamedTuple):
    what: str
    ours: float
    peer: float
    unit: str
    target: float
    """The most that ours over the peer's may be; or, if `more_is_better`, the least."""
    more_is_better: bool = False

    @property
    def is_met(self) -> bool:
        ratio = self.ours / self.peer
        return ratio >= self.target if self.more_is_better else ratio <= self.target
