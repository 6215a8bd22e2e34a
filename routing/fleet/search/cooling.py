"""The annealing's schedule: how hot it is as its steps or its time go by."""

from __future__ import annotations

import math
from collections.abc import Iterator

from routing import _core
from routing.core.budget import Budget
from routing.fleet.model import FleetModel

_ROUNDS = 100  # of a cooling
_LONGEST_ROUND = 250_000  # steps, so that progress is reported
_FIRST_ROUND = 500
_STEPS_A_SECOND = 300_000  # a rough guess, only to choose the first temperature

# See Heat in cpp/fleet/search/search.h. Each pair is for the start and the end of a cooling.
_HOT = 2.5
_COLD = 0.03
_SHARE = 0.0
_EFFPOW = 0.6
_FIRM = 0.9
_TOLERANCES = 12.0, 0.2
_SLACK_PRICE = 0.03

_AMPLE_STEPS = 10_000  # for each stop, that allow the full heat
_LEAST_EFFORT = 0.002
_EFFORT_TO_SHARPEN = 0.1
_BEFORE_SHARPENING = 0.85  # of a cooling
_SHARPEST = 0.002  # of the coldest heat
_TIDYING_TEMPERATURE = 0.02


def _heat(
    temperature: float, tolerance: float = 1.0, breach_share: float = 0.0, slack: float = 1.0
) -> _core.FleetHeat:
    return _core.FleetHeat(
        temperature=temperature,
        breach_share=breach_share,
        tolerance=tolerance,
        slack_price=_SLACK_PRICE * slack,
    )


PACKING_HEAT = _heat(0.5)


def tidying_heat(progress: float) -> _core.FleetHeat:
    return _heat(_TIDYING_TEMPERATURE * (1 - progress) ** 2, tolerance=0)


class Cooling:
    """Yields each round's heat, and its steps for each thread."""

    def __init__(self, model: FleetModel, budget: Budget, steps: int, threads: int = 1) -> None:
        self._budget, self._steps = budget, steps
        self.is_ending = False
        self._is_min_max = model.fleet.objective == "longest-route"
        expected = steps if budget.repeatable else min(steps, budget.remaining * _STEPS_A_SECOND)
        self._effort = min(1.0, max(threads * expected / model.size / _AMPLE_STEPS, _LEAST_EFFORT))

    def __iter__(self) -> Iterator[tuple[_core.FleetHeat, int]]:
        for progress, count in rounds(self._budget, self._steps):
            self.is_ending = progress >= _FIRM
            yield self._heat_at(progress), count

    def _heat_at(self, progress: float) -> _core.FleetHeat:
        """A short cooling starts cooler, as it could not undo the disorder."""
        effort, sharpness = self._effort, 1.0
        share = _SHARE
        if self._is_min_max and effort > _EFFORT_TO_SHARPEN:
            # At last the longest route sheds even the stops that lie almost on its way.
            late = max(0.0, progress - _BEFORE_SHARPENING) / (1 - _BEFORE_SHARPENING)
            sharpness, progress = _SHARPEST**late, min(1.0, progress / _BEFORE_SHARPENING)
        # A min-max search starts from a good giant tour, which too much heat would undo.
        hot = _HOT * effort ** (1 if self._is_min_max else _EFFPOW)
        cold = min(_COLD, hot / 5)
        temperature = _between(hot, cold, progress)
        tolerance = _between(_TOLERANCES[0] / effort**0.5, _TOLERANCES[1] / effort, progress)
        return _heat(temperature * sharpness, tolerance * sharpness, share, sharpness)


def _between(first: float, last: float, progress: float) -> float:
    return float(first * (last / first) ** progress)


def rounds(budget: Budget, steps: int) -> Iterator[tuple[float, int]]:
    """How far a cooling has come, by its steps or by the clock, and the steps to take next."""
    steps = steps if budget.iterations is None else min(steps, budget.iterations)
    seconds, began = math.inf if budget.repeatable else budget.remaining, budget.elapsed
    even = min(-(-steps // _ROUNDS), _LONGEST_ROUND)
    taken, count = 0, even if budget.repeatable else min(even, _FIRST_ROUND)
    while taken < steps and not budget.expired:
        spent = budget.elapsed - began
        if taken and not budget.repeatable:
            count = math.ceil(min(even, taken / max(spent, 1e-6) * seconds / _ROUNDS))
        yield min(1.0, max((taken + count) / steps, spent / max(seconds, 1e-6))), count
        taken += count
