"""The clock by which column generation plans its work."""

from __future__ import annotations

from routing.core.budget import Budget

SECONDS_A_LABEL = 1e-6
_SECONDS_A_STEP = 4e-6  # of the search, whose steps a repeatable budget counts
_SHORT_RUN = 1.0  # seconds, up to which steps count tenfold, as a small proof is mostly overhead


def _seconds_for(steps: int) -> float:
    seconds = steps * _SECONDS_A_STEP
    return max(seconds, min(10 * seconds, _SHORT_RUN))


class Pace:
    """In a repeatable run, the clock moves by an estimate of each piece of work instead."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._estimated = 0.0

    @property
    def spent(self) -> float:
        return self._estimated if self.budget.repeatable else self.budget.elapsed

    @property
    def left(self) -> float:
        budget = self.budget
        if budget.iterations is None or budget.expired:
            return budget.remaining
        return max(_seconds_for(budget.iterations) - self._estimated, 0.0)

    def charge(self, seconds: float) -> None:
        self._estimated += seconds
        if self.left == 0 and not self.budget.expired:
            self.budget.stop("iterations")
