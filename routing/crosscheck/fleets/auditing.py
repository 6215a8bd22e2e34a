"""The audit of a fleet: CP-SAT's verdict by every rule, and the cost under the objective."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from routing.core.arrays import Floats
from routing.core.features import Support
from routing.crosscheck.answer import Audit
from routing.crosscheck.fleets.cheapest import Price, cheapest_timetable, rates_of
from routing.crosscheck.fleets.rules import PLAN_RULES, ROUTE_RULES, TIME_RULES, require
from routing.crosscheck.fleets.variables import Plan, Route
from routing.crosscheck.rulebook import Steps
from routing.fleet.problem import Fleet

SUPPORT = Support(
    Fleet,
    exact={feature for rule in PLAN_RULES + ROUTE_RULES + TIME_RULES for feature in rule.features}
    | {f"objective={name}" for name in ("longest-route", "longest-shift", "vehicles")}
    | {f"vehicles.cost_per_{name}" for name in ("length", "duration", "driving", "service")}
    | {"vehicles.fixed_cost"}  # which the cost counts, as it does those above
    | {"times", "speed", "vehicles.speed", "vehicles.profile"}  # which the legs count
    | {"stops.service", "stops.setup", "vehicles.reload_time"}  # which the clock counts
    | {"stops.earliest", "stops.release", "vehicles.shift_start"},  # for which it waits
)


def audit(fleet: Fleet, routes: Sequence[Sequence[int]]) -> Audit:
    plan = Plan(fleet, dict(enumerate(routes)))
    require(plan, PLAN_RULES, [plan])
    require(plan, ROUTE_RULES + TIME_RULES, plan.routes)
    found = _judged(plan)
    timed = [route for route in plan.routes if any(rates_of(route))]
    has_cost = plan.route_count <= len(fleet.vehicles) and all(
        route.has_cost.all() and (route.has_time.all() or not route.vehicle.pays_for_time)
        for route in plan.routes
    )
    # Only a timetable that keeps the rules has a cost.
    if found.cost is None or not has_cost or (timed and not found.valid):
        return Audit(valid=found.valid, detail=found.detail)
    costs, roundings = zip(Price(0, 0), *map(cheapest_timetable, timed), strict=True)
    overall = max if fleet.is_min_max else math.fsum
    return replace(
        found, cost=found.cost + overall(costs), rounding=found.rounding + overall(roundings)
    )


def _judged(plan: Plan) -> Audit:
    """CP-SAT's verdict, with all of the cost that does not depend on the timetables."""
    fleet, book = plan.fleet, plan.book
    charges = []
    if not fleet.is_min_max:
        # Only what is due is listed, so that a vast penalty does not make the steps coarse.
        called = {node for route in plan.routes for node in route.nodes}
        left_out = [stop for stop in fleet.stops if stop.node not in called]
        charges += [(1 - plan.visits[stop.node], stop.penalty or 0.0) for stop in left_out]
        for route in plan.routes:
            vehicle = route.vehicle
            price = vehicle.fixed_cost + vehicle.cost_per_service * math.fsum(route.work)
            charges.append((plan.is_used[route.number], price))
    prices, legs = [price for _, price in charges], list(map(_leg_costs, plan.routes))
    steps = Steps.for_costs(prices, *legs)
    travels = [
        book.weighted(route.is_driven, steps.nearest(costs))
        for route, costs in zip(plan.routes, legs, strict=True)
    ]
    if fleet.is_min_max:
        cost = book.greatest(travels)
    else:
        dues = [due for due, _ in charges]
        cost = book.total(travels) + book.weighted(dues, steps.nearest(prices))
    return book.audit(cost, steps, len(charges) + sum(len(route.nodes) for route in plan.routes))


def _leg_costs(route: Route) -> Floats:
    if route.fleet.is_min_max:
        return route.costs * (route.fleet.objective == "longest-route")
    vehicle = route.vehicle
    return vehicle.cost_per_length * route.costs + vehicle.cost_per_driving * route.times
