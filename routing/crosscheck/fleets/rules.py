"""Every rule of a fleet as constraints for CP-SAT, each in one function.

A function names the features that it judges, and the audit supports only those. So a fleet with a
new field is declined until a function here takes that on.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np

from routing.crosscheck.fleets.variables import Plan, Route, tolerated
from routing.crosscheck.rulebook import Steps
from routing.fleet.features import LEG_LIMITS
from routing.fleet.records import Span

_FACTOR_STEPS = 2**30  # in each factor of a product

Constraints = Iterator[Any]
_State = TypeVar("_State", bound=Callable[..., Constraints])


class Rule(NamedTuple):
    words: str
    """They complete "OR-Tools objects to"."""
    state: Callable[[Any], Constraints]
    features: frozenset[str]


PLAN_RULES: list[Rule] = []
ROUTE_RULES: list[Rule] = []
TIME_RULES: list[Rule] = []
"""Those of a route that limit its timetable."""


def require(plan: Plan, rules: list[Rule], subjects: Sequence[Plan | Route]) -> None:
    for rule in rules:
        for subject in subjects:
            for constraint in rule.state(subject):
                plan.book.require(rule.words, constraint)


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


@_rule(
    PLAN_RULES,
    "a shipment that no one vehicle picks up and then delivers",
    *("shipments", "shipments.pickup", "shipments.delivery"),
)
def _shipments(plan: Plan) -> Constraints:
    calls = {
        node: (route.number, place)
        for route in plan.routes
        for place, node in enumerate(route.nodes)
    }
    for shipment in plan.fleet.shipments:
        picks_up, sooner = calls.get(shipment.pickup, (-1, 0))
        delivers, later = calls.get(shipment.delivery, (-1, 0))
        yield plan.book.given(picks_up) == delivers
        yield plan.book.given(sooner) <= later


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


@_rule(
    ROUTE_RULES,
    "a call that is neither a stop nor an allowed reload",
    *("vehicles.reloads", "vehicles.reload_at"),
)
def _reloads(route: Route) -> Constraints:
    vehicle, inner = route.vehicle, route.is_stop[1:-1]
    yield len(inner) - route.book.total(inner) <= route.plan.count(vehicle.reloads)
    for place in route.between_trips:
        yield route.node(place) == (
            -1 if vehicle.reload_depot is None else int(vehicle.reload_depot)
        )


@_rule(ROUTE_RULES, "a leg with no link")
def _links(route: Route) -> Constraints:
    for leg in np.flatnonzero(~(route.has_cost & route.has_time)):
        yield route.is_driven[leg] == 0


@_rule(ROUTE_RULES, "a stop on a vehicle that may not serve it", "stops.vehicles")
def _allowed_vehicles(route: Route) -> Constraints:
    for allowed in {stop.vehicles for stop in route.stops if stop}:
        if allowed is not None:
            yield route.book.is_among(route.book.given(route.number), allowed)


@_rule(ROUTE_RULES, "a stop whose skills its vehicle lacks", "stops.skills", "vehicles.skills")
def _skills(route: Route) -> Constraints:
    for skill in {skill for stop in route.stops if stop for skill in stop.skills}:
        yield route.book.given(skill in route.vehicle.skills) == 1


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
    *("vehicles.capacity", "stops.deliver", "stops.collect", "shipments.load", "units"),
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


def _within(route: Route, moment: Any, spans: Sequence[Span]) -> Constraints:
    """For a moment that cannot be before the first span opens."""
    plan, clock = route.plan, route.clock
    if (last := spans[-1][1]) < math.inf:
        yield moment <= clock.limit(last)
    for (_, closes), (opens, _) in pairwise(spans):
        sides = moment <= clock.limit(closes), moment >= clock.span(opens)
        yield plan.book.total(list(map(plan.only_if, sides))) >= 1


@_rule(TIME_RULES, "a stop's time window", "stops.latest", "stops.windows", "stops.late_cost")
def _windows(route: Route) -> Constraints:
    for place, stop in enumerate(route.stops):
        if stop:
            *sooner, (opens, closes) = stop.spans
            last = opens, closes if stop.late_cost is None else math.inf
            if sooner or last[1] < math.inf:
                yield from _within(route, route.clock.starts[place], [*sooner, last])


@_rule(TIME_RULES, "the end of a shift", "vehicles.shift_end")
def _shift_end(route: Route) -> Constraints:
    if (end := route.vehicle.shift_end) < math.inf:
        yield route.clock.finish <= route.clock.limit(end)


@_rule(TIME_RULES, "a route's duration", "vehicles.max_duration")
def _max_duration(route: Route) -> Constraints:
    if (most := route.vehicle.max_duration) < math.inf:
        yield route.clock.finish - route.clock.begin <= route.clock.limit(most)


@_rule(TIME_RULES, "the length of a ride", "stops.max_ride")
def _max_ride(route: Route) -> Constraints:
    for place, stop in enumerate(route.stops):
        if stop and stop.max_ride < math.inf:
            yield route.clock.finish - route.clock.ends[place] <= route.clock.limit(stop.max_ride)


@_rule(TIME_RULES, "the length of a shipment's ride", "shipments.max_ride")
def _shipment_ride(route: Route) -> Constraints:
    for shipment, pickup, delivery in route.shipments:
        if shipment.max_ride < math.inf:
            clock = route.clock
            yield clock.starts[delivery] - clock.ends[pickup] <= clock.limit(shipment.max_ride)


@_rule(
    TIME_RULES,
    "a route with no room for its break",
    *(
        f"vehicles.{name}{field}"
        for name in ("rest", "breaks")
        for field in ("", ".duration", ".earliest", ".latest", ".windows")
    ),
)
def _breaks(route: Route) -> Constraints:
    """Each lies before the route, after it, or just before or after the work at a call."""
    plan, ends = route.plan, 0
    for rest in route.vehicle.rests:
        clock = route.clock
        begins = clock.new_moment(rest.spans[0][0])
        yield begins >= ends
        yield from _within(route, begins, rest.spans)
        ends = begins + clock.span(rest.duration)
        places = [plan.only_if(ends <= clock.begin), plan.only_if(clock.finish <= begins)]
        places += [plan.only_if(opens <= begins, ends <= closes) for opens, closes in clock.waits()]
        yield plan.book.total(places) >= 1
