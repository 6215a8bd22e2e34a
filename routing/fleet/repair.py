"""Makes an earlier plan valid again after stops, loads or hours have changed.

Stops that break a limit are taken out. They and the new stops then go where they add least.
The two ends of a shipment always move together.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import chain

import numpy as np

from routing.core.arrays import Floats, Indices, ranges
from routing.core.costs import Matrix, Points
from routing.core.errors import InvalidRoutes
from routing.core.evaluation import Violation
from routing.core.solution import Cause
from routing.fleet.evaluation import first_violation
from routing.fleet.prices import rates_of
from routing.fleet.problem import Fleet
from routing.fleet.records import Vehicle

_MOST_VISITS_CHECKED = 200_000  # some seconds' work
# Legs priced and loads added up, in the time that it takes to check one visit.
_LEGS_A_VISIT, _LOADS_A_VISIT = 100, 10
_PAIRS_A_VISIT = 10  # of positions for a shipment; few, as all are in memory at once
_NOWHERE = -1  # stands for a free start or an open end


def repaired(fleet: Fleet, routes: list[list[int]]) -> tuple[list[list[int]], list[int], list[int]]:
    """The new routes, the stops that were put in, and those that had to move.

    Raises ``InvalidRoutes`` if it gives up. Rules that span several routes are not looked at.
    """
    planned = {node for route in routes for node in route}
    new = [stop.node for stop in fleet.stops if stop.node not in planned and stop.penalty is None]
    plan = _Plan(fleet, routes)
    moved = [node for node in plan.take_out_violations() if node in planned]
    for node in (*moved, *new):
        if (
            node not in plan.served
            and not plan.put_in(node)
            and fleet.stop_at[node].penalty is None
        ):
            raise InvalidRoutes(Cause("none of its routes has room for {0}", (node,)))
    return plan.routes, new, moved


class _Plan:
    def __init__(self, fleet: Fleet, routes: list[list[int]]) -> None:
        self._fleet = fleet
        self._visits_left = _MOST_VISITS_CHECKED + sum(map(len, routes))
        self.routes = [self._tidied(number, route) for number, route in enumerate(routes)]
        self.served: set[int] = set()

    def take_out_violations(self) -> list[int]:
        """Leaves each route valid, and returns the stops that had to go."""
        taken: list[int] = []
        for number, route in enumerate(self.routes):
            while route and (broken := self._violation(number, route)):
                named = (*broken.nodes, *reversed(route))
                ends = self._together(next(node for node in named if node in self._fleet.stop_at))
                taken += ends
                route = self.routes[number] = self._tidied(
                    number, [n for n in route if n not in ends]
                )
            self.served.update(route)
        return list(dict.fromkeys(taken))

    def put_in(self, node: int) -> bool:
        """With the other end of its shipment, if it is in one."""
        nodes = self._together(node)
        has_room = cache(lambda number: self._has_room(number, nodes))
        for number, positions in self._insertions(nodes):
            if not has_room(number):
                continue
            route = list(self._route(number))
            for position, each in zip(positions[::-1], nodes[::-1], strict=True):
                route.insert(position, each)
            if not self._violation(number, route):
                self.routes[number] = route
                self.served.update(nodes)
                return True
        return False

    def _together(self, node: int) -> tuple[int, ...]:
        shipment = self._fleet.shipment_at.get(node)
        return (int(shipment.pickup), int(shipment.delivery)) if shipment else (int(node),)

    def _insertions(self, nodes: tuple[int, ...]) -> Iterator[tuple[int, list[int]]]:
        """The vehicles and positions that a stop or a shipment could take, from the cheapest."""
        numbers = self._candidates(nodes)
        if not numbers:
            return
        vehicles = [self._fleet.vehicles[number] for number in numbers]
        routes = [
            [_NOWHERE] * (each.start is None) + self._route(n) + [_NOWHERE] * (each.end is None)
            for n, each in zip(numbers, vehicles, strict=True)
        ]
        sizes = np.array([len(route) - 1 for route in routes])
        self._spend(int(sizes.sum()) // _LEGS_A_VISIT)
        owners, positions = ranges(
            np.array([each.start is not None for each in vehicles], np.intp), sizes
        )
        origins = np.fromiter(chain.from_iterable(route[:-1] for route in routes), np.intp)
        targets = np.fromiter(chain.from_iterable(route[1:] for route in routes), np.intp)
        price = _LegPrices(self._fleet, vehicles, owners)
        with np.errstate(invalid="ignore"):
            direct = price(origins, targets)
            there = [price(origins, node) for node in nodes]
            onward = [price(node, targets) - direct for node in nodes]
            legs: list[Indices] = [np.arange(len(owners))]  # that each of the nodes goes into
            detours = there[0] + onward[0]
            if len(nodes) == 2:
                later = np.cumsum(sizes)[owners] - legs[0]
                self._spend(int(later.sum()) // _PAIRS_A_VISIT)
                first, last = legs = list(ranges(legs[0], later))
                at_once = there[0] + price(*nodes) + onward[1]
                apart = detours[first] + (there[1] + onward[1])[last]
                detours = np.where(first == last, at_once[first], apart)
        # A vehicle that must be used comes first; any other has its fixed cost to pay.
        extras = [
            0 if self.routes[number] else -math.inf if vehicle.required else vehicle.fixed_cost
            for number, vehicle in zip(numbers, vehicles, strict=True)
        ]
        usable = np.flatnonzero(detours < math.inf)
        prices = detours[usable] + np.array(extras)[owners[legs[0][usable]]]
        for at in usable[np.argsort(prices, kind="stable")]:
            yield numbers[owners[legs[0][at]]], [int(positions[leg[at]]) for leg in legs]

    def _candidates(self, nodes: tuple[int, ...]) -> list[int]:
        """The vehicles that may serve the stops, with one of each kind that is idle."""
        stops, idle = [self._fleet.stop_at[node] for node in nodes], dict[Vehicle, int]()
        ruled = [stop for stop in stops if stop.skills or stop.vehicles is not None]
        return [
            number
            for number, vehicle in enumerate(self._fleet.vehicles)
            if not ruled or all(vehicle.may_serve(stop, number) for stop in ruled)
            if self.routes[number] or idle.setdefault(vehicle, number) == number
        ]

    def _has_room(self, number: int, new: tuple[int, ...]) -> bool:
        """A quick test, which spares trying each position on a vehicle that is full."""
        fleet, route = self._fleet, [*self.routes[number], *new]
        self._spend(1 + len(route) // _LOADS_A_VISIT)
        vehicle = fleet.vehicles[number]
        stops = [fleet.stop_at[node] for node in route if node in fleet.stop_at]
        load = np.sum([fleet.amounts(stop.deliver) for stop in stops], axis=0)
        room = np.multiply(fleet.amounts(vehicle.capacity), vehicle.reloads + 1)
        is_few = len(stops) <= (vehicle.max_stops or math.inf)
        return is_few and bool((load <= room * (1 + fleet.load_tolerance)).all())

    def _violation(self, number: int, route: list[int]) -> Violation | None:
        self._spend(len(route))
        return first_violation(self._fleet, number, route)

    def _spend(self, visits: int) -> None:
        self._visits_left -= visits
        if self._visits_left < 0:
            raise InvalidRoutes(Cause("too much has changed since"))

    def _route(self, number: int) -> list[int]:
        return self.routes[number] or self._fleet.vehicles[number].route_through([])

    def _tidied(self, number: int, route: list[int]) -> list[int]:
        """Without the trips that have no stop left."""
        vehicle, stop_at = self._fleet.vehicles[number], self._fleet.stop_at
        last_stop = max((place for place, node in enumerate(route) if node in stop_at), default=-1)
        if last_stop < 0:
            return []
        kept: list[int] = []
        for place, node in enumerate(route):
            is_start = place == 0 and node == vehicle.start
            is_end = place == len(route) - 1 and node == vehicle.end
            is_reload = node == vehicle.reload_depot and not (is_start or is_end)
            is_between_stops = kept and kept[-1] in stop_at and place < last_stop
            if kept[-1:] != [node] and (is_between_stops or not is_reload):
                kept.append(node)
        return kept


class _LegPrices:
    """What a row of legs costs, each for its own vehicle, leaving waits and lateness aside."""

    def __init__(self, fleet: Fleet, vehicles: list[Vehicle], owners: Indices) -> None:
        self._size = len(owners)
        rates: dict[Points | Matrix, Floats] = defaultdict(lambda: np.full(len(vehicles), -1.0))
        for at, vehicle in enumerate(vehicles):
            pays = rates_of(fleet, vehicle)
            rates[fleet.costs_of(vehicle)][at] = pays.length
            if pays.travel_time:
                own = rates[fleet.times_of(vehicle)]
                own[at] = max(own[at], 0) + pays.travel_time / (fleet.speed * vehicle.speed)
        self._rates = {table: rate[owners] for table, rate in rates.items()}
        """By table of travel and by leg; below 0 if its vehicle does not use the table."""

    def __call__(self, origins: Indices | int, targets: Indices | int) -> Floats:
        prices = np.zeros(self._size)
        for table, rates in self._rates.items():
            used = (rates >= 0) & (origins != _NOWHERE) & (targets != _NOWHERE)
            tails, heads = (n if isinstance(n, int) else n[used] for n in (origins, targets))
            legs = table.legs(tails, heads)
            prices[used] += np.where(legs < math.inf, legs * rates[used], math.inf)
        return prices
