"""The annealing's schedule: how hot it is as its steps or its time go by."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from routing import _core
from routing.core.budget import Budget
from routing.fleet.model import FleetModel

_ROUNDS = 100  # of a cooling
_LONGEST_ROUND = 250_000  # steps, so that progress is reported
_FIRST_ROUND = 1000
_STEPS_A_SECOND = 250_000  # a guess, until the first round has been timed

# See Heat in cpp/fleet/search/search.h. Efforts are in steps for each stop.
_HOT, _COLD = 1.2, 0.075
_WINDOWS_HEAT = 3.2  # times as hot, as windows make moves dearer than their legs
_PAIRS_HEAT = 2.0, 4.0  # likewise at the start and the end, if all stops are in shipments
_ROUTE_STOPS = 20, 150  # in this range, longer routes settle into their shapes at a higher heat
_FEW_STOPS = 50  # with fewer, the legs at the depots set the price of a move
_SCANT_EFFORT = 200
_PENALTY_GROWTH = 100  # over a whole cooling, if a route had its share of the steps
_FASTEST_GROWTH = 0.05  # in one step
_BEFORE_HOLDING = 0.9  # of a cooling, after which routes keep to their limits

# For the longest route. Its search starts from a good giant tour, which a short one must keep.
_SHARES_HOT, _SHARES_COLD = 8.0, 0.04
_SHARES_AMPLE_EFFORT = 1000
_SHARES_LEAST_EFFORT = 4
_SHARES_EFFORT_TO_SHARPEN = 200
_TOLERANCES = 12.0, 0.2  # at the start and the end
_SLACK_PRICE = 0.03
_BEFORE_SHARPENING = 0.85  # of a cooling
_SHARPEST = 0.002  # of the coldest heat
_TIDYING_TEMPERATURE = 0.02


class Round(NamedTuple):
    steps: int
    progress: float
    """How far the cooling has come, by its steps or by the clock."""
    expected: float
    """The steps that the whole cooling will take."""

    @property
    def is_late(self) -> bool:
        return self.progress >= _BEFORE_HOLDING


def rounds(budget: Budget, steps: int) -> Iterator[Round]:
    steps = steps if budget.iterations is None else min(steps, budget.iterations)
    seconds, began = math.inf if budget.repeatable else budget.remaining, budget.elapsed
    taken = 0
    while taken < steps and not budget.expired:
        spent = budget.elapsed - began
        pace = taken / max(spent, 1e-6) if taken else _STEPS_A_SECOND
        expected = max(1, min(steps, pace * seconds))
        longest = _LONGEST_ROUND if taken or budget.repeatable else _FIRST_ROUND
        count = min(math.ceil(expected / _ROUNDS), longest)
        progress = max((taken + count) / steps, spent / max(seconds, 1e-6))
        yield Round(count, min(1.0, progress), expected)
        taken += count


def heat_of(turn: Round, model: FleetModel, routes: int, threads: int = 1) -> _core.FleetHeat:
    """A short cooling starts cooler, as it could not undo the disorder."""
    steps = threads * turn.expected
    effort = steps / model.size
    growth = min(_PENALTY_GROWTH * max(routes, 1) / steps, _FASTEST_GROWTH)
    if model.fleet.is_min_max:
        return _heat_for_shares(turn.progress, effort, growth)
    hot = _HOT * min(1, effort / _SCANT_EFFORT) ** 0.7
    usual, longest = _ROUTE_STOPS
    hot *= max(1, min(model.size / max(routes, 1), longest) / usual) ** 0.7
    hot *= max(1, _FEW_STOPS / model.size) ** 0.3
    hot *= _WINDOWS_HEAT if model.engine.has_windows else 1
    paired = 2 * len(model.fleet.shipments) / model.size
    hot, cold = hot * _PAIRS_HEAT[0] ** paired, _COLD * _PAIRS_HEAT[1] ** paired
    return _heat(_between(hot, min(cold, hot / 5), turn.progress), growth)


def expected_steps(budget: Budget) -> float:
    """A rough guess at the steps that a thread has time for."""
    return budget.remaining * _STEPS_A_SECOND if budget.iterations is None else budget.iterations


def packing_heat() -> _core.FleetHeat:
    return _heat(0.5)


def tidying_heat(turn: Round) -> _core.FleetHeat:
    return _heat(_TIDYING_TEMPERATURE * (1 - turn.progress) ** 2)


def _heat_for_shares(progress: float, effort: float, growth: float) -> _core.FleetHeat:
    sharpness = 1.0
    if effort > _SHARES_EFFORT_TO_SHARPEN:
        # At last the longest route sheds even the stops that lie almost on its way.
        late = max(0.0, progress - _BEFORE_SHARPENING) / (1 - _BEFORE_SHARPENING)
        sharpness, progress = _SHARPEST**late, min(1.0, progress / _BEFORE_SHARPENING)
    share = min(1.0, max(effort, _SHARES_LEAST_EFFORT) / _SHARES_AMPLE_EFFORT)
    hot = _SHARES_HOT * share
    temperature = _between(hot, min(_SHARES_COLD, hot / 5), progress)
    tolerance = _between(_TOLERANCES[0] / share**0.5, _TOLERANCES[1] / share, progress)
    return _heat(temperature * sharpness, growth, tolerance * sharpness, _SLACK_PRICE * sharpness)


def _heat(
    temperature: float, growth: float = 0.0, tolerance: float = 0.0, slack_price: float = 0.0
) -> _core.FleetHeat:
    return _core.FleetHeat(
        temperature=temperature, penalty_growth=growth, tolerance=tolerance, slack_price=slack_price
    )


def _between(first: float, last: float, progress: float) -> float:
    return float(first * (last / first) ** progress)
