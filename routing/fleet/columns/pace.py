"""The clock by which column generation plans its work."""

from __future__ import annotations

from routing.core.meter import Meter

SECONDS_A_LABEL = 1e-6
_SECONDS_A_STEP = 4e-6  # of the search, whose steps a repeatable budget counts
_SHORT_RUN = 1.0  # seconds, up to which steps count tenfold, as a small proof is mostly overhead


class Pace(Meter):
    """Always reads in seconds. In a repeatable run, those are estimates of each piece of work."""

    def charge(self, seconds: float, /) -> None:
        super().charge(seconds)
        if self.left == 0 and not self.budget.expired:
            self.budget.stop("iterations")

    def _allowance(self, iterations: int) -> float:
        seconds = iterations * _SECONDS_A_STEP
        return max(seconds, min(10 * seconds, _SHORT_RUN))
