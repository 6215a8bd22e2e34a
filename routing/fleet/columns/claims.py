"""Turns what is shown about the relaxation into claims about the fleet."""

from __future__ import annotations

import math

from routing import _core
from routing.core.budget import Budget
from routing.fleet.columns.master import Master
from routing.fleet.columns.partitioning import partition
from routing.fleet.columns.pricing import Pricing
from routing.fleet.columns.relaxation import RouteRelaxation, trips_of
from routing.fleet.incumbent import MOST_PARTITIONED, FleetIncumbent
from routing.fleet.model import Trips

_COST_NOISE = 1e-13  # of a cost: by more, rounding in floats cannot have raised it
_PROOF_MARGIN = 2e-8  # of a cost that is no whole number; the simplex is not more exact
_WIDEST_MARGIN = 1e-5  # of a typical leg, so that a huge fee hides no better plan


class Claims:
    """Costs and bounds are in the relaxation's steps."""

    def __init__(self, relaxation: RouteRelaxation, best: FleetIncumbent) -> None:
        self._relaxation, self._best = relaxation, best
        self._to_beat = math.inf
        self.bound = 0
        self.least_vehicles = best.least_vehicles

    @property
    def ceiling(self) -> int:
        """Only plans that cost at most this are still looked for. It never rises."""
        self._to_beat = min(self._to_beat, self._best.upper_bound)
        return math.ceil((self._to_beat - self._margin) / self._relaxation.step * (1 + _COST_NOISE))

    @property
    def plan(self) -> Trips:
        return self._relaxation.trips(self._best.solution or [])

    def offer_bound(self, bound: int) -> None:
        """No plan that is still looked for costs less."""
        best, ceiling = self._best, self.ceiling
        self.bound = max(self.bound, min(bound, ceiling + 1))
        if bound <= ceiling:
            best.offer_bound(max(bound, 0) * self._relaxation.step * (1 - _COST_NOISE))
        elif best.model.is_integral:
            best.offer_bound(self._to_beat)
        else:
            best.offer_bound_within(self._to_beat, self._margin)

    def offer_plan(self, routes: _core.RouteList) -> None:
        """Routes that may not be a plan at all."""
        if (sequences := self._best.model.assigned(trips_of(routes))) is not None:
            self._best.offer(sequences)

    def recombine(self, master: Master, pricing: Pricing, budget: Budget) -> None:
        """Tries for a better plan out of the routes that were priced, and the search's."""
        best = self._best
        if (
            master.size <= MOST_PARTITIONED
            and not budget.repeatable
            and not any(k.vehicle.reloads for k in self._relaxation.kinds)
        ):
            plans = [best.solution or [], *best.passed.copy()]
            trips = {
                (k, tuple(stops)): None
                for plan in plans
                for k, stops in self._relaxation.trips(plan)
            }
            routes = pricing.pricer.adopt(list(trips))
            for others in master.routes, master.dropped:
                routes.extend(others)
            partition(best, master, routes, budget)

    @property
    def _margin(self) -> float:
        """A plan must be cheaper by this much to count as better."""
        model, cost = self._best.model, self._to_beat
        if model.is_integral:
            return 1.0
        return max(
            model.resolution(cost) / 2,
            min(_PROOF_MARGIN * cost, _WIDEST_MARGIN * model.typical_leg),
        )
