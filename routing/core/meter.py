"""Measures work against a budget, so that one plan serves a time limit and a count alike."""

from __future__ import annotations

import math

from routing.core.budget import Budget


class Meter:
    """Reads in seconds or, for a repeatable budget, in the iterations charged to it."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._charged = 0.0

    @property
    def spent(self) -> float:
        return self._charged if self.budget.repeatable else self.budget.elapsed

    @property
    def left(self) -> float:
        if self.budget.expired:
            return 0.0
        if self.budget.iterations is None:
            return self.budget.remaining
        return max(0.0, self._allowance(self.budget.iterations) - self._charged)

    def limited(self, amount: float, *, threads: int | None = None) -> Meter:
        """A meter for a stage that may spend that much. Its iterations are not charged here."""
        budget = self.budget.part(seconds=amount, threads=threads)
        if budget.iterations is not None:
            budget.iterations = math.ceil(min(amount, self.left))
        return Meter(budget)

    def charge(self, iterations: float, /) -> None:
        """Count work, in iterations: one is a kick and its repair, or about as much else."""
        self._charged += iterations

    def _allowance(self, iterations: int) -> float:
        """What may be charged in all."""
        return iterations
