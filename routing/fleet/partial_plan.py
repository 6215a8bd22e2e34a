"""The best incomplete plan, for a fleet that cannot serve all its stops."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace
from itertools import groupby

from routing import _core
from routing.core.budget import Budget
from routing.core.run import Routes, Run
from routing.fleet.evaluation import evaluate_fleet
from routing.fleet.incumbent import FleetIncumbent
from routing.fleet.model import RELOAD, FleetModel, Sequences
from routing.fleet.prices import Prices
from routing.fleet.problem import Fleet
from routing.fleet.records import LARGEST_NUMBER, Stop
from routing.fleet.search.enumeration import enumerate_plans
from routing.fleet.search.sisr import Sisr

_STEPS = 1000  # for each stop
_STAGES = 3
_WIDEST_RANGE = 10_000  # of the penalties in one search, or the engine's steps would be coarse


def best_partial_plan(failed: FleetIncumbent, budget: Budget) -> Sequences:
    """As many stops as fit, those of higher priority first, on short routes."""
    model, fleet = failed.model, failed.model.fleet
    priorities = _priorities(fleet)
    if len(set(priorities.values())) > 1:
        return model.sequences(_ByPriority(fleet, priorities, budget).routes())
    best = FleetIncumbent(model, Run(budget))
    search = Sisr(best, budget, failed.solution)
    search.pack(budget.part(0.5), _STEPS * model.size)
    search.improve(budget, _STEPS * model.size)
    if best.solution and evaluate_fleet(fleet, model.routes(best.solution)).is_valid_in_part:
        return best.solution
    return [[] for _ in model.numbers]


def _priorities(fleet: Fleet) -> dict[int, float]:
    """Of the stops that should be served, by node. Both ends of a shipment have the higher."""
    priorities = {node: s.priority for node, s in fleet.stop_at.items() if s.penalty is None}
    for each in fleet.shipments:
        if each.pickup in priorities:
            higher = max(priorities[each.pickup], priorities[each.delivery])
            priorities[each.pickup] = priorities[each.delivery] = higher
    return priorities


class _ByPriority:
    """Stops are put in greedily, by priority. From the first that does not fit, a few stages then
    search: each for some priorities at once, with all that is served above them kept.
    """

    def __init__(self, fleet: Fleet, priorities: dict[int, float], budget: Budget) -> None:
        self._fleet, self._priorities, self._budget = fleet, priorities, budget
        self._counts = Counter(priorities.values())
        self._levels = sorted(self._counts, reverse=True)
        self._dear = Prices(fleet).outweighing(min(len(fleet.stops), _core.MOST_ENUMERATED_STOPS))
        self._optional = [stop for stop in fleet.stops if stop.node not in priorities]
        ranks = {level: rank for rank, level in enumerate(reversed(self._levels), 1)}
        self._all = self._model(self._weighted(ranks) + self._optional)

    def routes(self) -> Routes:
        routes, settled = self._filled([]), math.inf
        for left in range(_STAGES + 1, 0, -1):
            served = {node for route in routes for node in route}
            missed = [
                p for node, p in self._priorities.items() if node not in served and p < settled
            ]
            if self._budget.expired:
                break
            # The last stage only shortens the routes, which may make room for more.
            weights = self._weights(max(missed)) if missed and left > 1 else {}
            is_last = not weights or min(weights) == self._levels[-1]
            top = max(weights, default=-math.inf)
            stops = [
                s
                for s in self._fleet.stops
                if s.node in served and self._priorities.get(s.node, top) > top
            ]
            stops += self._weighted(weights) + (self._optional if is_last else [])
            if not stops:
                break
            found = _improved(
                self._model(stops), routes, self._budget.part(1 if is_last else 1 / left)
            )
            routes = min(self._filled(found), routes, key=self._rank) if found else routes
            if is_last:
                break
            settled = min(weights)
        return routes

    def _weights(self, highest: float) -> dict[float, int]:
        """For as many priorities from this one down as can each outweigh all below them."""
        levels: list[float] = []
        spread = 1
        for level in self._levels[self._levels.index(highest) :]:
            spread *= self._counts[level] + 1 if levels else 1
            if spread > _WIDEST_RANGE:
                break
            levels.append(level)
        weights, weight = {}, 1
        for level in reversed(levels):
            weights[level], weight = weight, weight * (self._counts[level] + 1)
        return weights

    def _weighted(self, weights: dict[float, int]) -> list[Stop]:
        return [
            replace(
                self._fleet.stop_at[node], penalty=min(self._dear * weights[level], LARGEST_NUMBER)
            )
            for node, level in self._priorities.items()
            if level in weights
        ]

    def _model(self, stops: list[Stop]) -> FleetModel:
        """Without what an incomplete plan need not keep. It is coarse, so no penalty is lowered."""
        fleet, nodes = self._fleet, {stop.node for stop in stops}
        free = {vehicle: replace(vehicle, required=False) for vehicle in set(fleet.vehicles)}
        stage = fleet.changed(
            vehicles=[free[vehicle] for vehicle in fleet.vehicles],
            stops=stops,
            shipments=[each for each in fleet.shipments if each.pickup in nodes],
            leg_limits=[replace(limit, least=0) for limit in fleet.leg_limits],
            objective="total",
        )
        return FleetModel(stage, coarse=True)

    def _filled(self, routes: Routes) -> Routes:
        best = FleetIncumbent(self._all, Run(self._budget))
        best.offer(start := self._all.sequences(routes))
        Sisr(best, self._budget, start)
        return self._all.routes(best.solution or start)

    def _rank(self, routes: Routes) -> tuple[list[int], float]:
        served = Counter(self._priorities.get(node) for route in routes for node in route)
        return [-served[level] for level in self._levels], evaluate_fleet(self._fleet, routes).cost


def _improved(model: FleetModel, routes: Routes, budget: Budget) -> Routes | None:
    """From those calls of the routes that the model has."""
    known = set(model.fleet.nodes)
    start = model.sequences([[node for node in route if node in known] for route in routes])
    best = FleetIncumbent(model, Run(budget))
    best.offer(list(map(_without_empty_trips, start)))
    search = Sisr(best, budget, keeps_limits=True)
    if not enumerate_plans(best, budget.part(0.3)):
        search.improve(budget, 5 * _STEPS * model.size)
    return None if best.cost is None or best.solution is None else model.routes(best.solution)


def _without_empty_trips(sequence: list[int]) -> list[int]:
    calls = [call for call, _ in groupby([RELOAD, *sequence, RELOAD])]
    return calls[1:-1]
