"""The best incomplete plan, for a fleet that cannot serve all its stops."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from routing import _core
from routing.core.budget import Budget
from routing.core.run import Routes, Run
from routing.fleet.evaluation import evaluate_fleet
from routing.fleet.incumbent import FleetIncumbent
from routing.fleet.model import FleetModel, Sequences
from routing.fleet.prices import Prices
from routing.fleet.problem import Fleet
from routing.fleet.records import LARGEST_NUMBER
from routing.fleet.search.enumeration import enumerate_plans
from routing.fleet.search.sisr import Sisr

_STEPS = 1000  # for each stop
_WIDEST_RANGE = 10_000  # of the penalties in one search, or the engine's steps would be coarse


def best_partial_plan(failed: FleetIncumbent, budget: Budget) -> Sequences:
    """As many stops as fit, those of higher priority first, on short routes."""
    model, fleet = failed.model, failed.model.fleet
    priorities = _priorities(fleet)
    if len(set(priorities.values())) > 1:
        return model.sequences(_by_priority(fleet, priorities, budget))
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


def _by_priority(fleet: Fleet, priorities: dict[int, float], budget: Budget) -> Routes:
    """Each stage makes some more stops optional, at high penalties, and must keep those it has."""
    dear = Prices(fleet).outweighing(min(len(fleet.stops), _core.MOST_ENUMERATED_STOPS))
    relaxed = {vehicle: replace(vehicle, required=False) for vehicle in set(fleet.vehicles)}
    stages = _stages(Counter(priorities.values()))
    routes: Routes = [[] for _ in fleet.vehicles]
    for done, weights in enumerate(stages):
        served, is_last = {node for route in routes for node in route}, done == len(stages) - 1
        stops = [stop for stop in fleet.stops if stop.node in served]
        for node, stop in fleet.stop_at.items():
            if node in priorities and (weight := weights.get(priorities[node])):
                stops.append(replace(stop, penalty=min(dear * weight, LARGEST_NUMBER)))
            elif node not in priorities and is_last:
                stops.append(stop)
        nodes = {stop.node for stop in stops}
        stage = fleet.changed(
            vehicles=[relaxed[vehicle] for vehicle in fleet.vehicles],
            stops=stops,
            shipments=[each for each in fleet.shipments if each.pickup in nodes],
            leg_limits=[replace(limit, least=0) for limit in fleet.leg_limits],
            objective="total",
        )
        routes = _improved(stage, routes, budget.part(1 / (len(stages) - done)))
    return routes


def _stages(counts: Counter[float]) -> list[dict[float, int]]:
    """Weights by priority, highest first. In a stage, one stop outweighs all of lower priority."""
    stages: list[dict[float, int]] = [{}]
    below = 0
    for priority in sorted(counts):
        if below >= _WIDEST_RANGE:
            stages.append({})
            below = 0
        stages[-1][priority] = below + 1
        below += counts[priority] * (below + 1)
    return stages[::-1]


def _improved(fleet: Fleet, routes: Routes, budget: Budget) -> Routes:
    model = FleetModel(fleet)
    best = FleetIncumbent(model, Run(budget))
    best.offer(model.sequences(routes))
    search = Sisr(best, budget, keeps_limits=True)
    if not enumerate_plans(best, budget.part(0.3)):
        search.improve(budget, 5 * _STEPS * model.size)
    return routes if best.cost is None or best.solution is None else model.routes(best.solution)
