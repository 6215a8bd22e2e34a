"""A research file's fleet, whose plans may be published solutions."""

from __future__ import annotations

import math
from dataclasses import replace

import routing
from adapters.domain import checking
from adapters.fleet.given import given_out
from adapters.fleet.job import FleetJob
from adapters.io.records import GivenPlan
from adapters.io.research.solutions import read_solution
from adapters.stops.network import Network
from adapters.stops.options import StopsOptions
from adapters.stops.research import research_operation

_COST_SCALES = (10, 100, 1000, 10_000, 100_000)


class ResearchJob(FleetJob):
    def __init__(self, network: Network, rules: StopsOptions) -> None:
        super().__init__(research_operation(network, rules))
        self._lists_vehicles = network.fleet_rules.lists_vehicles

    def _given(self, source: GivenPlan, *, drop_unknown: bool = False) -> checking.Given:
        """If the file lists its vehicles, a published solution's route k is vehicle k's."""
        solution = read_solution(source, list(self.names.ids), self.operation.fleet.stop_at)
        if solution is None:
            return super()._given(source, drop_unknown=drop_unknown)
        first = min(1, *(number for number, _ in solution.routes))
        labels = [str(number + 1 - first) for number, _ in solution.routes]
        given = checking.Given(
            routes=[nodes for _, nodes in solution.routes],
            vehicles=labels if self._lists_vehicles else [""] * len(labels),
            claimed_cost=solution.cost,
            omits_depot=True,
            notes=["The plan's numbers are read as positions in the input, from 0."],
            is_ours=self._lists_vehicles,
        )
        return given if solution.cost is None else self._unscaled(given, solution.cost)

    def _unscaled(self, given: checking.Given, claimed: float) -> checking.Given:
        """Solvers that count in whole numbers state the cost in tenths or thousandths."""
        cost = routing.evaluate(self.operation.fleet, given_out(given, self.operation)).cost
        for scale in _COST_SCALES:
            if math.isclose(claimed / scale, cost, rel_tol=1e-4):
                note = f"The plan states its cost multiplied by {scale:,}."
                return replace(given, claimed_cost=claimed / scale, notes=[*given.notes, note])
        return given
