"""Checks a fleet's routes against the problem. Shares no code with the engines."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, pairwise, repeat

import numpy as np

from routing.core.arrays import Floats
from routing.core.evaluation import (
    NOT_ROUTES,
    Evaluation,
    Violation,
    format_violation,
    missing_links,
    violation,
    with_idle_emptied,
)
from routing.core.problem import evaluate
from routing.fleet.breach import breach_of
from routing.fleet.problem import Fleet
from routing.fleet.schedule import is_over
from routing.fleet.timetable import (
    events_of,
    is_on_time,
    loads_aboard,
    time_breaches,
    timing_of,
    visits_of,
)


@evaluate.register(Fleet)
def evaluate_fleet(fleet: Fleet, routes: Sequence[Sequence[int]]) -> Evaluation:
    if not all(hasattr(route, "__len__") for route in routes):
        return Evaluation(violations=[NOT_ROUTES])
    routes = with_idle_emptied(routes, (vehicle.route_through([]) for vehicle in fleet.vehicles))
    found = []
    if len(routes) > len(fleet.vehicles):
        text = f"there are {len(routes)} routes for {len(fleet.vehicles)} vehicles"
        found.append(violation("route_count", text))
    arrays = [np.asarray(route) for route in routes]
    formats = (format_violation(array, fleet.size, number) for number, array in enumerate(arrays))
    if unreadable := list(filter(None, formats)):
        return Evaluation(violations=found + unreadable)

    walks: list[list[int]] = [array.tolist() for array in arrays]
    visits = Counter(node for walk in walks for node in walk if node in fleet.stop_at)
    driven = {number: walk for number, walk in enumerate(walks[: len(fleet.vehicles)]) if walk}
    own_costs = chain(map(fleet.costs_of, fleet.vehicles), repeat(fleet.costs))
    legs = [costs.along(array) for costs, array in zip(own_costs, arrays, strict=False)]
    found += _check_visits(fleet, visits)
    for number, vehicle in enumerate(fleet.vehicles):
        if vehicle.required and number not in driven:
            text = f"vehicle {number} must be used, but has no stop"
            found.append(violation("required", text, vehicle=number))
    by_route = (route_violations(fleet, n, walk, legs[n]) for n, walk in driven.items())
    found += _each_shipment_once(chain.from_iterable(by_route))
    found += _check_together(fleet, walks)

    route_costs = [math.fsum(costs.tolist()) for costs in legs]
    parts = [{"travel": cost, "time": 0.0, "fixed": 0.0, "late": 0.0} for cost in route_costs]
    durations = []
    for number, walk in driven.items():
        parts[number], duration = _priced(fleet, number, walk, route_costs[number])
        durations.append(duration)
    if fleet.objective == "longest-route":
        used = (cost for cost, walk in zip(route_costs, walks, strict=True) if walk)
        terms = {"travel": [max(used, default=0.0)]}
    elif fleet.objective == "longest-shift":
        terms = {"time": [math.inf if math.inf in route_costs else max(durations, default=0.0)]}
    else:
        terms = {name: [part[name] for part in parts] for name in ("travel", "fixed")}
        terms["penalty"] = [stop.penalty or 0.0 for stop in fleet.stops if stop.node not in visits]
        if any(vehicle.pays_for_time for vehicle in fleet.vehicles):
            terms["time"] = [part["time"] for part in parts]
        if any(stop.late_cost is not None for stop in fleet.stops):
            terms["late"] = [part["late"] for part in parts]
    return Evaluation(
        violations=found,
        cost=math.fsum(term for part in terms.values() for term in part),
        cost_parts={name: math.fsum(part) for name, part in terms.items()},
        route_costs=route_costs,
        route_parts=parts,
        routes=routes,
        make_timetables=lambda: [
            visits_of(fleet, number, driven.get(number, [])) for number in range(len(walks))
        ],
    )


def first_violation(fleet: Fleet, number: int, route: list[int]) -> Violation | None:
    legs = fleet.costs_of(fleet.vehicles[number]).along(route)
    return next(route_violations(fleet, number, route, legs), None)


def keeps_limits(fleet: Fleet, number: int, route: list[int]) -> bool:
    """Whether a route has no violation."""
    is_in_time = not fleet.is_timed or is_on_time(fleet, number, route)
    return is_in_time and first_violation(fleet, number, route) is None


def _priced(
    fleet: Fleet, number: int, route: list[int], length: float
) -> tuple[dict[str, float], float]:
    """What a route pays, in parts, and its duration if that is paid for or is the objective."""
    vehicle = fleet.vehicles[number]
    time = late = duration = 0.0
    stops = filter(None, map(fleet.stop_at.get, route if fleet.is_timed else ()))
    is_shift_judged = fleet.objective == "longest-shift" or vehicle.cost_per_duration > 0
    if is_shift_judged or any(stop.late_cost for stop in stops):
        timing = timing_of(fleet, number, route)
        late, duration = timing.late_cost, timing.duration
    if vehicle.pays_for_time:
        events = events_of(fleet, number, route)
        driving = math.fsum(event.travel for event in events)
        service = math.fsum(event.service for event in events if event.kind == "stop")
        time = _paid(vehicle.cost_per_duration, duration) + _paid(vehicle.cost_per_driving, driving)
        time += vehicle.cost_per_service * service
    travel = _paid(vehicle.cost_per_length, length)
    return {"travel": travel, "time": time, "fixed": vehicle.fixed_cost, "late": late}, duration


def _paid(rate: float, amount: float) -> float:
    """A missing link has no price, even at a rate of 0."""
    return rate * amount if amount < math.inf else math.inf


def _each_shipment_once(violations: Iterable[Violation]) -> Iterator[Violation]:
    """Both routes of a shipment that is split between two report it."""
    seen = set()
    for each in violations:
        if each.rule == "shipment":
            if (ends := frozenset(each.nodes)) in seen:
                continue
            seen.add(ends)
        yield each


def _check_visits(fleet: Fleet, visits: Counter[int]) -> Iterator[Violation]:
    for node, count in visits.items():
        if count > 1:
            yield violation("repeated", f"{{0}} is visited {count} times", node)
    for stop in fleet.stops:
        if stop.penalty is None and stop.node not in visits:
            yield violation("unserved", "{0} is never visited", stop.node)


def route_violations(
    fleet: Fleet, number: int, route: list[int], legs: Floats
) -> Iterator[Violation]:
    """The rules that one vehicle's route breaks by itself. ``legs`` are its own costs."""
    vehicle = fleet.vehicles[number]
    yield from _check_calls(fleet, number, route)
    yield from _check_shipments(fleet, number, route)
    times = fleet.travel_times(route[:-1], route[1:], vehicle) if fleet.is_timed else 0.0
    gaps = missing_links(route, legs + times, number)
    yield from gaps
    stops = [node for node in route if node in fleet.stop_at]
    if not stops:
        return
    if len(stops) < vehicle.min_stops:
        yield breach_of("min_stops", stops[0], len(stops), vehicle.min_stops, number)
    loads = loads_aboard(fleet, route)
    yield from _check_loads(fleet, number, route, loads)
    amounts: dict[str, float] = {"max_stops": len(stops)}
    if vehicle.reloads:  # without any, a call at the depot is reported as not at a stop
        amounts["reloads"] = sum(node == vehicle.reload_depot for node in route[1:-1])
    if not gaps:  # a missing link leaves a route with no length and no times
        amounts["max_length"] = math.fsum(legs.tolist())
        amounts["max_driving"] = math.fsum(np.ravel(times).tolist())
        amounts["max_exposure"] = math.fsum((legs * loads[:-1, 0]).tolist())
    for limit, needed in amounts.items():
        allowed = getattr(vehicle, limit)
        if allowed is not None and is_over(needed, allowed):
            yield breach_of(limit, stops[0], needed, allowed, number)
    if fleet.is_timed and not gaps:
        yield from time_breaches(fleet, number, route)


def _check_calls(fleet: Fleet, number: int, route: list[int]) -> Iterator[Violation]:
    """The route must have the vehicle's ends, and between them only stops and reloads."""
    broken = partial(violation, vehicle=number)
    vehicle = fleet.vehicles[number]
    start, end = vehicle.start, vehicle.end
    if start is not None and route[0] != start:
        yield broken("start", "a route starts at {0}, but its vehicle is at {1}", route[0], start)
    if end is not None and route[-1] != end:
        yield broken("end", "a route ends at {0}, but must end at {1}", route[-1], end)
    has_start = start is not None and route[0] not in fleet.stop_at
    has_end = end is not None and route[-1] not in fleet.stop_at
    inner = route[has_start : len(route) - has_end]
    if not inner:
        yield broken("empty_route", "a route from {0} has no stop", route[0])
    for place, node in enumerate(inner):
        if stop := fleet.stop_at.get(node):
            if stop.vehicles is not None and number not in stop.vehicles:
                yield broken("pinned", "{0} is served by a vehicle that may not serve it", node)
            if stop.skills and (lacking := [s for s in stop.skills if s not in vehicle.skills]):
                names = ", ".join(sorted(map(str, lacking))).replace("{", "{{").replace("}", "}}")
                yield broken("skills", f"{{0}} is served by a vehicle that lacks {names}", node)
        elif node != vehicle.reload_depot or not vehicle.reloads:
            yield broken("not_a_stop", "a route calls at {0}, which is not a stop", node)
        elif place in (0, len(inner) - 1) or inner[place - 1] == node:
            yield broken("empty_route", "a trip from {0} has no stop", node)


def _check_shipments(fleet: Fleet, number: int, route: list[int]) -> Iterator[Violation]:
    """Each names first an end that the route serves."""
    broken = partial(violation, "shipment", vehicle=number)
    ends = [node for node in route if node in fleet.shipment_at] if fleet.shipments else []
    order = {node: rank for rank, node in enumerate(dict.fromkeys(ends))}
    for node, rank in order.items():
        pickup, delivery = fleet.shipment_at[node].pickup, fleet.shipment_at[node].delivery
        if delivery not in order:
            text = "the vehicle that picks up at {0} does not deliver at {1}"
            yield broken(text, pickup, delivery)
        elif pickup not in order:
            text = "the vehicle that delivers at {0} does not pick up at {1}"
            yield broken(text, delivery, pickup)
        elif rank < order[pickup]:
            yield broken("the delivery at {0} comes before its pickup at {1}", delivery, pickup)


def _check_loads(fleet: Fleet, number: int, route: list[int], loads: Floats) -> Iterator[Violation]:
    """The peak load in each unit that is over the capacity, the largest excess first."""
    if first := fleet.stop_at.get(route[0]):  # a free start: its deliveries are aboard as well
        on_arrival = loads[0] + fleet.amounts(first.deliver) - fleet.amounts(first.collect)
        if (shipment := fleet.shipment_at.get(first.node)) and shipment.pickup == first.node:
            on_arrival -= fleet.amounts(shipment.load)
        loads, route = np.vstack([on_arrival, loads]), [route[0], *route]
    capacity = np.array(fleet.amounts(fleet.vehicles[number].capacity))
    excess = loads - capacity * (1 + fleet.load_tolerance)
    peaks = [(place, unit) for unit, place in enumerate(excess.argmax(axis=0).tolist())]
    for place, unit in sorted(peaks, key=lambda peak: (-excess[peak], peak)):
        if excess[place, unit] > 0:
            node = route[place] if route[place] in fleet.stop_at else route[place + 1]
            yield breach_of("capacity", node, loads[place, unit], capacity[unit], number, unit)


def _check_together(fleet: Fleet, walks: list[list[int]]) -> Iterator[Violation]:
    if (most := fleet.max_one_stop_routes) is not None:
        lone = sum(sum(node in fleet.stop_at for node in walk) == 1 for walk in walks)
        if lone > most:
            text = f"{lone} routes have only one stop, and at most {most} may"
            yield violation("max_one_stop_routes", text)
    driven = Counter(leg for walk in walks for leg in pairwise(walk)) if fleet.leg_limits else {}
    for limit in fleet.leg_limits:
        count = sum(driven.get(arc, 0) for arc in limit.arcs)
        text = f"the routes drive {count} of the limited legs, not"
        if count < limit.least:
            yield violation("least_legs", f"{text} at least {limit.least}")
        if limit.most is not None and count > limit.most:
            yield violation("most_legs", f"{text} at most {limit.most}")
