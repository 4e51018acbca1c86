"""What stands in for any method when equal bounds fix every variable."""

import numpy as np

from manypeaks._ask_tell import Steps
from manypeaks._methods.base import Candidates, Method
from manypeaks._methods.picture import Picture


class OnlyPoint(Method[object]):
    def search(self) -> Steps[str]:
        yield np.empty((1, 0))
        self.has_tried_all = True
        return "Every variable is fixed, so there is only one point."

    def candidates(self) -> Candidates:
        """None: the run itself keeps the best point."""
        return Candidates(np.empty((0, 0)), np.empty(0))

    def picture(self) -> Picture:
        return Picture()
