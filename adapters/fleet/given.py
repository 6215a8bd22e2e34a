"""Someone's routes, given out to the vehicles. No stop is ever added or moved."""

from __future__ import annotations

import math
import re
from collections import Counter
from itertools import cycle

import numpy as np

import routing
from adapters.domain.auditing import Stated
from adapters.domain.checking import BrokenRule, Given, NamedViolation, split_at_depots
from adapters.domain.names import Names
from adapters.fleet.operation import Operation
from adapters.io.records import grouped, quoted
from routing.fleet import route_violations

_UNFIT = 1e3  # times any route's cost: dearer than every fitting choice together
_OTHER_DEPOT = 20  # broken rules: a route stays at its own depot, whatever else it breaks
_COUNTING = re.compile(r"(?i)(?:route|tour|trip|vehicle|salesman|sheet)?\W*\d*")


def by_vehicle(given: Given, operation: Operation) -> list[list[int]]:
    """Route k for vehicle k. Raises `BrokenRule` if there are more routes than vehicles."""
    fleet, routes = operation.fleet, given_out(given, operation)
    if len(routes) > len(fleet.vehicles):
        text = f"there are {len(routes)} routes for {len(fleet.vehicles)} vehicles"
        raise BrokenRule(NamedViolation(text, "route_count"), stated=[Stated(fleet, routes)])
    return routes


def given_out(given: Given, operation: Operation) -> list[list[int]]:
    """A route goes to the vehicle that it names, or to one that suits it.

    Routes that are too many for that follow those of the vehicles.
    """
    fleet = operation.fleet
    depots = set(fleet.depots)
    if (in_turn := _in_turn(given, operation)) is not None:
        return in_turn
    routes: list[list[int]] = [[] for _ in fleet.vehicles]
    unnamed = []
    for _, number, route in _labelled(given, operation):
        if number is None or routes[number]:
            unnamed.append(route)
        else:
            routes[number] = route
    idle = [number for number, route in enumerate(routes) if not route]
    for number, route in _matched(unnamed[: len(idle)], idle, fleet):
        routes[number] = route
    routes += unnamed[len(idle) :]
    return [r and _with_ends(r, v, depots) for r, v in zip(routes, cycle(fleet.vehicles))]


def label_faults(given: Given, operation: Operation) -> list[NamedViolation]:
    """The vehicles that the plan names and the fleet lacks, and those that it names twice.

    A label such as "Route 2", or any in a plan that names none of the vehicles, only counts routes.
    """
    written, word = _labelled(given, operation), operation.blank.words.vehicle
    uses = Counter(number for _, number, _ in written if number is not None)
    strangers = dict.fromkeys(label for label, number, _ in written if number is None and label)
    absent = [label for label in strangers if _is_absent(label, given, operation)]
    faults = [
        NamedViolation(f"{quoted(label)} is not available", vehicle=label) for label in absent
    ]
    if not _heeds_labels(given, operation) or not (uses or given.is_ours):
        return faults
    faults += [
        NamedViolation(f"there is no {word} {quoted(label)} at work", vehicle=label)
        for label in strangers
        if not _COUNTING.fullmatch(label) and label not in absent
    ]
    for number, count in uses.items():
        if count > 1 and not (name := operation.vehicles[number]).isdecimal():
            text = f"{quoted(name)} has {count} routes, and may have one"
            faults.append(NamedViolation(text, vehicle=name))
    return faults


def _is_absent(label: str, given: Given, operation: Operation) -> bool:
    if not operation.absent or _counts_from_0(given, operation):
        return False
    word = operation.blank.words.vehicle
    stays, works = (
        _vehicle(label, Names.of(labels), word) is not None
        for labels in (operation.absent, operation.vehicles)
    )
    return stays and not works


def _labelled(given: Given, operation: Operation) -> list[tuple[str, int | None, list[int]]]:
    """Each route that has a stop, with its label and the vehicle which that names."""
    fleet, known = operation.fleet, Names.of(operation.vehicles)
    depots, word = set(fleet.depots), operation.blank.words.vehicle
    heeds_labels = _heeds_labels(given, operation)
    # A lone list may hold all the routes, unless a return to the depot may be a reload.
    is_joined = len(given.routes) == 1 and not any(vehicle.reloads for vehicle in fleet.vehicles)
    return [
        (label, _vehicle(label, known, word) if heeds_labels else None, part)
        for label, route in zip(given.vehicles, given.routes, strict=True)
        for part in (split_at_depots(route, depots) if is_joined else [route])
        if not depots.issuperset(part)
    ]


def _heeds_labels(given: Given, operation: Operation) -> bool:
    are_telling = given.is_ours or not _is_numbered_only(operation)
    return are_telling and not _counts_from_0(given, operation)


def _in_turn(given: Given, operation: Operation) -> list[list[int]] | None:
    """List k for vehicle k, as OR-Tools gives them, if there is one for each and all are valid."""
    fleet, numbers = operation.fleet, _turns(given, operation)
    if numbers is None:
        return None
    depots = set(fleet.depots)
    routes: list[list[int]] = [[] for _ in fleet.vehicles]
    for number, route in zip(numbers, given.routes, strict=True):
        if not depots.issuperset(route):
            routes[number] = _with_ends(route, fleet.vehicles[number], depots)
            if _judge(route, number, fleet)[1]:
                return None
    return routes


def moved_note(given: Given, routes: list[list[int]], operation: Operation) -> list[str]:
    """What to say if there was a list for each vehicle, and `routes` has them in another order."""
    depots = set(operation.fleet.depots)
    pairs = zip(_turns(given, operation) or (), given.routes, strict=False)
    if all({*route} - depots == {*routes[number]} - depots for number, route in pairs):
        return []
    return ["Not every list suits the vehicle in its turn, so each went to one that it suits."]


def _turns(given: Given, operation: Operation) -> list[int] | None:
    """Each route's vehicle, if there is a list for every vehicle and none names its own."""
    is_labelled = any(given.vehicles) and not _counts_from_0(given, operation)
    is_whole = len(given.driven) == len(operation.fleet.vehicles)
    return given.vehicle_numbers() if is_whole and not is_labelled else None


def _counts_from_0(given: Given, operation: Operation) -> bool:
    """Whether the labels are the keys 0, 1, 2 of a dict, and so are not the vehicles' own ids."""
    return bool(given.driven) and "0" not in operation.vehicles


def _vehicle(label: str, known: Names, word: str) -> int | None:
    """Workbooks and pages call the vehicle "2" such as "Vehicle 2"."""
    number = known.find(label) if label else None
    digits = label.removeprefix(f"{word.capitalize()} ")
    return known.find(digits) if number is None and digits.isdigit() else number


def _is_numbered_only(operation: Operation) -> bool:
    """Whether vehicles are told apart by nothing but their number, so that labels mean nothing."""
    fleet = operation.fleet
    if not all(map(str.isdecimal, operation.vehicles)) or any(s.vehicles for s in fleet.stops):
        return False
    return len(set(fleet.vehicles)) == 1


def _with_ends(route: list[int], vehicle: routing.Vehicle, depots: set[int]) -> list[int]:
    first = [] if route[0] in depots or vehicle.start is None else [vehicle.start]
    last = [] if route[-1] in depots or vehicle.end is None else [vehicle.end]
    return [*first, *route, *last]


def _matched(
    routes: list[list[int]], idle: list[int], fleet: routing.Fleet
) -> list[tuple[int, list[int]]]:
    if not routes:
        return []
    named = any(stop.vehicles for stop in fleet.stops)
    alike = grouped((number if named else fleet.vehicles[number], number) for number in idle)
    groups = [numbers[: len(routes)] for numbers in alike.values()]
    if len(groups) == 1:
        return list(zip(groups[0], routes, strict=True))
    from scipy.optimize import linear_sum_assignment

    judged = np.array([[_judge(r, group[0], fleet) for group in groups] for r in routes])
    costs, faults = judged[..., 0], judged[..., 1]
    prices = costs + faults * _UNFIT * len(routes) * (np.abs(costs).max() + 1)
    columns = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    numbers = [number for group in groups for number in group]
    required = np.array([fleet.vehicles[number].required for number in numbers])
    rows, chosen = linear_sum_assignment(prices[:, columns] - required * 3 * np.abs(costs).max())
    return [(numbers[column], routes[row]) for row, column in zip(rows, chosen, strict=True)]


def _judge(route: list[int], number: int, fleet: routing.Fleet) -> tuple[float, int]:
    """What the route costs on this vehicle, and how badly it suits."""
    vehicle = fleet.vehicles[number]
    nodes = _with_ends(route, vehicle, set(fleet.depots))
    legs = fleet.costs_of(vehicle).along(nodes)
    broken = {each.rule for each in route_violations(fleet, number, nodes, legs)}
    cost = vehicle.fixed_cost + vehicle.cost_per_length * float(legs.sum(where=legs < math.inf))
    if vehicle.pays_for_time:  # without waits, which is near enough to choose by
        times = fleet.travel_times(nodes[:-1], nodes[1:], vehicle)
        work = sum(fleet.service_of(fleet.stop_at[n], vehicle) for n in route if n in fleet.stop_at)
        cost += (vehicle.cost_per_duration + vehicle.cost_per_service) * work
        rate = vehicle.cost_per_duration + vehicle.cost_per_driving
        cost += rate * float(times.sum(where=times < math.inf))
    return cost, len(broken) + _OTHER_DEPOT * ("start" in broken)
