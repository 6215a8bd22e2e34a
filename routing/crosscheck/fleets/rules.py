"""The audit: every rule of a fleet as constraints for CP-SAT, each in one function.

A function names the features that it judges, and ``SUPPORT`` is made of those names. So a fleet
with a new field is declined until a function here takes that on.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np

from routing.core.features import Support
from routing.crosscheck.answer import Audit
from routing.crosscheck.fleets.variables import Plan, Route, tolerated
from routing.crosscheck.rulebook import Steps
from routing.fleet.features import BREAKS, LEG_LIMITS
from routing.fleet.problem import Fleet

_FACTOR_STEPS = 2**30  # in each factor of a product

Constraints = Iterator[Any]
_State = TypeVar("_State", bound=Callable[..., Constraints])


class Rule(NamedTuple):
    words: str
    """They complete "OR-Tools objects to"."""
    state: Callable[[Any], Constraints]
    features: frozenset[str]


ROUTE_RULES: list[Rule] = []
PLAN_RULES: list[Rule] = []


def audit(fleet: Fleet, routes: Sequence[Sequence[int]]) -> Audit:
    plan = Plan(fleet, routes)
    for rules, subjects in ((PLAN_RULES, [plan]), (ROUTE_RULES, plan.routes)):
        for rule in rules:
            for subject in subjects:
                for constraint in rule.state(subject):
                    plan.book.require(rule.words, constraint)
    return _judged(plan)


def _judged(plan: Plan) -> Audit:
    """CP-SAT's verdict, with what the objective makes of the legs, fixed costs and penalties."""
    fleet, book = plan.fleet, plan.book
    charges = []
    if fleet.objective == "total":
        # Only what is due is listed, so that a vast penalty does not make the steps coarse.
        called = {node for route in plan.routes for node in route.nodes}
        left_out = [stop for stop in fleet.stops if stop.node not in called]
        charges += [(1 - plan.visits[stop.node], stop.penalty or 0.0) for stop in left_out]
        charges += [(plan.is_used[each.number], each.vehicle.fixed_cost) for each in plan.routes]
    prices = [price for _, price in charges]
    steps = Steps.for_costs(prices, *(route.costs for route in plan.routes))
    travels = [book.weighted(route.is_driven, steps.nearest(route.costs)) for route in plan.routes]
    if fleet.objective == "total":
        cost = book.total(travels) + book.weighted(
            [due for due, _ in charges], steps.nearest(prices)
        )
    else:
        cost = book.greatest(travels)
    terms = len(charges) + sum(len(route.nodes) for route in plan.routes)
    found = book.audit(cost, steps, terms)
    has_cost = plan.route_count <= len(fleet.vehicles) and all(
        route.has_cost.all() for route in plan.routes
    )
    return found if has_cost else Audit(valid=found.valid, detail=found.detail)


def _rule(rules: list[Rule], words: str, *features: str) -> Callable[[_State], _State]:
    def register(state: _State) -> _State:
        rules.append(Rule(words, state, frozenset(features)))
        return state

    return register


@_rule(PLAN_RULES, "more routes than vehicles")
def _route_count(plan: Plan) -> Constraints:
    yield plan.book.given(plan.route_count) <= len(plan.fleet.vehicles)


@_rule(PLAN_RULES, "a stop that is visited twice")
def _once(plan: Plan) -> Constraints:
    for visits in plan.visits.values():
        yield visits <= 1


@_rule(PLAN_RULES, "a stop that is left out", "stops.penalty")
def _served(plan: Plan) -> Constraints:
    for stop in plan.fleet.stops:
        if stop.penalty is None:
            yield plan.visits[stop.node] >= 1


@_rule(PLAN_RULES, "an idle vehicle that must be used", "vehicles.required")
def _required(plan: Plan) -> Constraints:
    for vehicle, is_used in zip(plan.fleet.vehicles, plan.is_used, strict=True):
        if vehicle.required:
            yield is_used == 1


@_rule(PLAN_RULES, "too many routes with one stop", "max_one_stop_routes")
def _one_stop_routes(plan: Plan) -> Constraints:
    if (most := plan.fleet.max_one_stop_routes) is not None:
        are_not_lone = [plan.only_if(route.stop_count != 1) for route in plan.routes]
        yield plan.book.total(are_not_lone) >= max(len(plan.routes) - most, 0)


@_rule(PLAN_RULES, "the number of shared legs", *LEG_LIMITS)
def _leg_limits(plan: Plan) -> Constraints:
    for limit in plan.fleet.leg_limits:
        pairs = set(map(tuple, limit.legs))
        driven = [
            is_driven
            for route in plan.routes
            for leg, is_driven in zip(pairwise(route.nodes), route.is_driven, strict=True)
            if leg in pairs or (not limit.directed and leg[::-1] in pairs)
        ]
        yield plan.book.total(driven) >= plan.count(limit.least)
        if limit.most is not None:
            yield plan.book.total(driven) <= plan.count(limit.most)


@_rule(ROUTE_RULES, "a route's start or end", "vehicles.end", "vehicles.open")
def _ends(route: Route) -> Constraints:
    for place, depot in ((0, route.vehicle.start), (-1, route.vehicle.end)):
        yield route.is_stop[place] == 1 if depot is None else route.node(place) == int(depot)


@_rule(ROUTE_RULES, "a trip with no stop")
def _trips(route: Route) -> Constraints:
    yield route.stop_count >= 1
    for place in route.between_trips:
        yield route.is_stop[place - 1] + route.is_stop[place + 1] == 2


@_rule(ROUTE_RULES, "a call that is neither a stop nor an allowed reload", "vehicles.reloads")
def _reloads(route: Route) -> Constraints:
    vehicle, inner = route.vehicle, route.is_stop[1:-1]
    yield len(inner) - route.book.total(inner) <= route.plan.count(vehicle.reloads)
    for place in route.between_trips:
        yield route.book.is_among(route.node(place), vehicle.route_through([])[:1])


@_rule(ROUTE_RULES, "a leg with no link")
def _links(route: Route) -> Constraints:
    for leg in np.flatnonzero(~(route.has_cost & route.has_time)):
        yield route.is_driven[leg] == 0


@_rule(ROUTE_RULES, "a stop on a vehicle that may not serve it", "stops.vehicles")
def _allowed_vehicles(route: Route) -> Constraints:
    for allowed in {stop.vehicles for stop in route.stops if stop}:
        if allowed is not None:
            yield route.book.is_among(route.book.given(route.number), allowed)


@_rule(ROUTE_RULES, "too few stops on a route", "vehicles.min_stops")
def _min_stops(route: Route) -> Constraints:
    if (least := route.vehicle.min_stops) > 1:
        yield route.stop_count >= route.plan.count(least)


@_rule(ROUTE_RULES, "too many stops on a route", "vehicles.max_stops")
def _max_stops(route: Route) -> Constraints:
    if (most := route.vehicle.max_stops) is not None:
        yield route.stop_count <= route.plan.count(most)


@_rule(
    ROUTE_RULES,
    "a load over a vehicle's limit",
    *("vehicles.capacity", "stops.deliver", "stops.collect", "units"),
)
def _capacity(route: Route) -> Constraints:
    for unit, capacity in enumerate(route.fleet.amounts(route.vehicle.capacity)):
        if capacity < math.inf:
            loads, steps = route.aboard(unit, route.plan.most_steps)
            most = steps.limit(capacity * (1 + 2 * route.fleet.load_tolerance))
            yield from (load <= most for load in loads)


@_rule(ROUTE_RULES, "a route's length", "vehicles.max_length")
def _max_length(route: Route) -> Constraints:
    if (most := tolerated(route.vehicle.max_length)) < math.inf:
        steps = Steps(route.costs.sum(), route.plan.most_steps)
        yield route.book.weighted(route.is_driven, steps.of(route.costs)) <= steps.limit(most)


@_rule(ROUTE_RULES, "a route's driving time", "vehicles.max_driving")
def _max_driving(route: Route) -> Constraints:
    if (most := tolerated(route.vehicle.max_driving)) < math.inf:
        steps = Steps(route.times.sum(), route.plan.most_steps)
        yield route.book.weighted(route.is_driven, steps.of(route.times)) <= steps.limit(most)


@_rule(ROUTE_RULES, "a route's exposure", "vehicles.max_exposure")
def _max_exposure(route: Route) -> Constraints:
    if (most := tolerated(route.vehicle.max_exposure)) < math.inf:
        loads, load_steps = route.aboard(0, _FACTOR_STEPS)
        steps = Steps(route.costs.sum(), _FACTOR_STEPS)
        ceiling = min(most / load_steps.size / steps.size, _FACTOR_STEPS**2)
        yield route.book.weighted(loads[1:-1], steps.of(route.costs)) <= math.ceil(ceiling)


@_rule(ROUTE_RULES, "a stop's time window", "stops.latest")
def _latest(route: Route) -> Constraints:
    for place, stop in enumerate(route.stops):
        if stop and stop.latest < math.inf:
            yield route.clock.starts[place] <= route.clock.limit(stop.latest)


@_rule(ROUTE_RULES, "the end of a shift", "vehicles.shift_end")
def _shift_end(route: Route) -> Constraints:
    if (end := route.vehicle.shift_end) < math.inf:
        yield route.clock.finish <= route.clock.limit(end)


@_rule(ROUTE_RULES, "a route's duration", "vehicles.max_duration")
def _max_duration(route: Route) -> Constraints:
    if (most := route.vehicle.max_duration) < math.inf:
        yield route.clock.finish - route.clock.begin <= route.clock.limit(most)


@_rule(ROUTE_RULES, "the length of a ride", "stops.max_ride")
def _max_ride(route: Route) -> Constraints:
    for place, stop in enumerate(route.stops):
        if stop and stop.max_ride < math.inf:
            yield route.clock.finish - route.clock.ends[place] <= route.clock.limit(stop.max_ride)


@_rule(ROUTE_RULES, "a route with no room for its break", *BREAKS)
def _break(route: Route) -> Constraints:
    """It lies before the route, after it, or just before or after the work at a call."""
    if (rest := route.vehicle.rest) is None:
        return
    plan, clock = route.plan, route.clock
    begins = clock.new_moment(rest.earliest)
    ends = begins + clock.span(rest.duration)
    places = [plan.only_if(ends <= clock.begin), plan.only_if(clock.finish <= begins)]
    places += [plan.only_if(opens <= begins, ends <= closes) for opens, closes in clock.waits()]
    yield begins <= clock.limit(rest.latest)
    yield plan.book.total(places) >= 1


SUPPORT = Support(
    Fleet,
    exact={feature for rule in PLAN_RULES + ROUTE_RULES for feature in rule.features}
    | {"vehicles.fixed_cost", "objective=longest-route"}  # which the cost counts
    | {"times", "speed", "stops.service", "vehicles.reload_time"}  # which the clock counts
    | {"stops.earliest", "vehicles.shift_start"},  # for which it waits
)
