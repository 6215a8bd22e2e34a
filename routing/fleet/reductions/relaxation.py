"""A fleet without its limits, as a TSP: one tour or path, or several salesmen.

No plan costs less than the TSP's best routes and the fixed costs. If those routes keep the limits,
they are the best plan.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from routing.core.arrays import Floats, Indices
from routing.core.costs import Costs, Matrix
from routing.core.errors import Irreducible
from routing.core.features import Support
from routing.core.run import Routes
from routing.core.solution import ReductionName
from routing.fleet.engine_data import vehicle_types
from routing.fleet.evaluation import keeps_limits
from routing.fleet.features import (
    ENDS,
    FIXED_COSTS,
    LEG_LIMITS,
    LENGTHS,
    LONGEST_ROUTE,
    OPTIONAL_STOPS,
    PLAIN_LIMITS,
    RELOADS,
    STOP_COUNTS,
    TRAVEL_TIMES,
)
from routing.fleet.problem import Fleet, has_negative
from routing.fleet.reductions.penalties import stop_worth_leaving_out
from routing.fleet.reductions.slack import WorstRoute
from routing.tsp.problem import TSP
from routing.tsp.reductions.chain import table_of
from routing.tsp.reductions.general_graph import among, numbering
from routing.tsp.symmetric import LONGEST_IS_NO_SUM

_BLOCK_CELLS = 500_000
_MOST_POINTS_SCANNED = 5000
_MOST_TYPES_TRIED = 20
_MARGIN = 1e-9  # well beyond the tolerance on limits
_NOISE = 1e-12  # of a leg, by which a shortest path may exceed the sum of its halves
_LIMITS = {
    *("stops.latest", "stops.max_ride", "stops.vehicles", "stops.penalty", "vehicles.capacity"),
    *("vehicles.shift_end", "vehicles.max_duration", "vehicles.rest", "vehicles.reloads"),
    *LENGTHS,
    *STOP_COUNTS,
}

# A fleet is refused where leaving out a stop, or a reload, could pay.
_SUPPORT = Support(
    Fleet,
    exact=ENDS | FIXED_COSTS | OPTIONAL_STOPS | RELOADS | LONGEST_ROUTE,
    relaxed=PLAIN_LIMITS | TRAVEL_TIMES | LEG_LIMITS,
)


def could_serve_all(fleet: Fleet) -> list[int]:
    """The vehicles that have the room, the time for service and the permission for every stop."""
    load = fleet.loads.sum(axis=0).max(axis=0) * (1 - _MARGIN)
    able = [
        number
        for number, vehicle in enumerate(fleet.vehicles)
        if (vehicle.max_stops or math.inf) >= len(fleet.stops)
    ]
    room = {
        capacity: bool((load <= fleet.amounts(capacity)).all())
        for capacity in {vehicle.capacity for vehicle in fleet.vehicles}
    }
    if not (able := [number for number in able if room[fleet.vehicles[number].capacity]]):
        return []
    service = math.fsum(stop.service for stop in fleet.stops) * (1 - _MARGIN)
    teams = {stop.vehicles for stop in fleet.stops}
    return [
        number
        for number in able
        if service <= (vehicle := fleet.vehicles[number]).max_duration
        and service <= (vehicle.shift_end * (1 + _MARGIN) - vehicle.shift_start)
        and all(team is None or number in team for team in teams)
    ]


class Relaxation:
    """Raises ``Irreducible`` if even without its limits the fleet is no TSP."""

    def __init__(self, fleet: Fleet) -> None:
        self.fleet = fleet
        vehicles = fleet.vehicles
        for feature in _SUPPORT.declined(fleet):
            raise Irreducible(f"no reduction keeps the rule {feature}", feature)
        if fleet.objective != "total" and len(vehicles) > 1:
            raise Irreducible(LONGEST_IS_NO_SUM, "objective")
        if len({(vehicle.start, vehicle.end) for vehicle in vehicles}) > 1:
            raise Irreducible(
                "vehicles that start or end at different places may share stops", "depots"
            )
        self._start, self._end = vehicles[0].start, vehicles[0].end
        self._stops: Indices = np.array(list(fleet.stop_at))
        self._fees = [v.fixed_cost * (fleet.objective == "total") for v in vehicles]
        self._order = sorted(range(len(vehicles)), key=self._rank)
        """The vehicles in the order in which a best plan calls on them."""
        self._least = max(1, sum(vehicle.required for vehicle in vehicles))
        if self._least > len(self._stops):
            raise Irreducible("more vehicles must be used than there are stops", "required")
        if any(v.reloads for v in vehicles) and self._saving_by_way_of(self._start) > 0:
            raise Irreducible(
                "a vehicle may reload, and the way past its depot may be a short cut",
                "reloads",
            )
        if stop_worth_leaving_out(fleet) is not None:
            raise Irreducible(
                "a stop may be left out, and its penalty may be worth paying", "penalty"
            )

        spare = [self._fees[number] for number in self._order[self._least : len(self._stops)]]
        is_worth_splitting = bool(spare) and self._saving_by_a_split > spare[0]
        self._most = self._least + len(spare) * is_worth_splitting
        self._fee = spare[0] if is_worth_splitting else 0.0
        """What the TSP charges for each route."""
        self.offset = self._least_fees - self._least * self._fee
        """What a plan costs at the least beyond its routes in the TSP."""
        self.nodes: Indices = np.array(
            list(dict.fromkeys(vehicles[0].route_through([*fleet.stop_at])))
        )
        """The fleet's node for each of the TSP's."""
        self.tsp = self._as_tsp()

    def names(self, *, are_limits_slack: bool) -> list[ReductionName]:
        names: list[ReductionName] = []
        if not are_limits_slack:
            names.append("relaxed-limits")
        elif self.fleet.features & _LIMITS:
            names.append("slack-limits")
        if self._most < min(len(self.fleet.vehicles), len(self._stops)):
            names.append("spare-vehicles")
        return names

    def length_of(self, routes: Routes) -> float:
        """What the TSP's routes cost there."""
        return math.fsum(math.fsum(self.tsp.costs.along(route).tolist()) for route in routes)

    def way_there(self, plan: Routes) -> Routes:
        """The TSP's routes, with spare vehicles' stops and those left out after the last."""
        stop_at = self.fleet.stop_at
        paths = [path for route in plan if (path := [node for node in route if node in stop_at])]
        served = {node for path in paths for node in path}
        last = [node for path in paths[self._most - 1 :] for node in path]
        last += [node for node in stop_at if node not in served]
        number = numbering(self.fleet.size, self.nodes)
        paths = [*paths[: self._most - 1], last]
        return [self.tsp.route_through(number[path].tolist()) for path in paths if path]

    def way_back(self, routes: Routes, drivers: list[int]) -> Routes:
        """The fleet's routes, given the vehicles to call on in turn."""
        plan: Routes = [[] for _ in self.fleet.vehicles]
        for number, route in zip(drivers, filter(None, routes), strict=False):
            plan[number] = self.nodes[route].tolist()
        return plan

    def sure_drivers(self, length: float = math.inf) -> list[int] | str:
        """Vehicles on which any routes that cost up to ``length`` in the TSP are a plan, and cost
        just the offset more. Failing that, the rule in the way, by the name of its field.
        """
        fleet = self.fleet
        if fleet.leg_limits:
            return "leg_limits"
        lone = self._most - (len(self._stops) > self._most)
        if fleet.max_one_stop_routes is not None and fleet.max_one_stop_routes < lone:
            return "max_one_stop_routes"
        worst = WorstRoute(fleet, math.inf if has_negative(fleet.costs) else length)
        teams = {stop.vehicles for stop in fleet.stops}
        in_the_way: dict[int, str] = {}
        for vehicle, numbers in vehicle_types(fleet):
            limits = list(worst.limits_passed(vehicle))
            if self._most == 1 and vehicle.min_stops <= len(self._stops):
                limits = [limit for limit in limits if limit != "min_stops"]
            if any(team is not None and numbers[0] not in team for team in teams):
                limits.append("vehicles")
            in_the_way |= dict.fromkeys(numbers, limits[0]) if limits else {}
        drivers = [number for number in self._order if number not in in_the_way][: self._most]
        fees = [self._fees[number] for number in drivers]
        is_enough = len(drivers) == self._most and not any(
            fleet.vehicles[number].required for number in in_the_way
        )
        if is_enough and math.fsum(fees[: self._least]) <= self._least_fees:
            return drivers if set(fees[self._least :]) <= {self._fee} else "fixed_cost"
        return next(in_the_way[number] for number in self._order if number in in_the_way)

    def is_too_long(self, bound: float) -> bool:
        """Whether a bound on the TSP shows that a lone vehicle cannot serve all that it must."""
        fleet, vehicle = self.fleet, self.fleet.vehicles[0]
        if len(fleet.vehicles) > 1 or "stops.penalty" in fleet.features:
            return False
        travel = bound / fleet.speed if fleet.times is fleet.costs else 0.0
        work = travel + math.fsum(stop.service for stop in fleet.stops)
        hours = min(vehicle.max_duration, vehicle.shift_end - vehicle.shift_start)
        margin = _MARGIN * (1 + vehicle.shift_start + abs(work))
        return bound > vehicle.max_length + _MARGIN * (1 + abs(bound)) or work > hours + margin

    def placed(self, routes: Routes) -> Routes:
        """The TSP's routes, each on the first vehicle that can drive it one way round or the other.

        A route that none can drive goes on the first that is free, so the plan may break rules.
        """
        plan: Routes = [[] for _ in self.fleet.vehicles]
        for route in sorted(filter(None, routes), key=len, reverse=True):
            options = list(self._options(self.nodes[route].tolist(), plan))
            fitting = (each for each in options if keeps_limits(self.fleet, *each))
            number, driven = next(fitting, options[0])
            plan[number] = driven
        return plan

    def _options(self, route: list[int], plan: Routes) -> Iterator[tuple[int, list[int]]]:
        fleet = self.fleet
        backwards = [node for node in reversed(route) if node in fleet.stop_at]
        free = ((n for n in numbers if not plan[n]) for _, numbers in vehicle_types(fleet))
        firsts = [number for each in free if (number := next(each, None)) is not None]
        firsts.sort(
            key=lambda n: (not fleet.vehicles[n].required, n not in self._able, self._fees[n])
        )
        for number in firsts[:_MOST_TYPES_TRIED]:
            yield number, route
            yield number, fleet.vehicles[number].route_through(backwards)

    def _rank(self, number: int) -> tuple[bool, float]:
        return not self.fleet.vehicles[number].required, self._fees[number]

    @cached_property
    def _able(self) -> set[int]:
        return set(could_serve_all(self.fleet))

    @cached_property
    def _least_fees(self) -> float:
        fleet, fees = self.fleet, [self._fees[number] for number in self._order]
        is_choice_free = len(fees) > 1 and not fleet.features & {
            "vehicles.required",
            "vehicles.reloads",
            "stops.penalty",
        }
        if is_choice_free and self._most == 1 and len(self._stops) > 1:
            # Either one vehicle has room for everything, or two are paid for.
            two = fees[0] + (fees[1] - self._saving_by_a_split)
            return min([two, *(self._fees[number] for number in self._able)])
        return math.fsum(fees[: self._least])

    @cached_property
    def _saving_by_a_split(self) -> float:
        """The most travel that two routes save against one."""
        return self._saving_by_way_of(self._end)

    def _saving_by_way_of(self, via: int | None) -> float:
        """The most that is saved by leaving a stop for ``via``, and going on from the start."""
        costs, stops, start = self.fleet.costs, self._stops, self._start
        if costs.is_metric:
            if start is None and via is None:
                return 2 * float(costs.legs(stops[0], stops).max())
            ends = [stops if node is None else node for node in (via, start)]
            return float(costs.legs(*ends).max())
        if not isinstance(costs, Matrix) and len(stops) > _MOST_POINTS_SCANNED:
            return math.inf
        out = np.zeros(len(stops)) if start is None else costs.legs(start, stops)
        saving = 0.0
        for rows in np.array_split(stops, 1 + len(stops) ** 2 // _BLOCK_CELLS):
            back: Floats = np.zeros(len(rows)) if via is None else costs.legs(rows, via)
            direct, broken = costs.legs(rows[:, None], stops), back[:, None] + out
            pays = direct > broken + _NOISE * np.abs(broken)
            saving = max(saving, (direct[pays] - broken[pays]).max(initial=0))
        return saving

    def _as_tsp(self) -> TSP:
        costs: Costs = self.fleet.costs
        if not np.array_equal(self.nodes, np.arange(costs.size)):
            costs = among(costs, self.nodes)
        start = None if self._start is None else 0
        end = None if self._end is None else self.nodes.tolist().index(self._end)
        if self._most > 1 and start is None and end is None:
            raise Irreducible("several vehicles have neither a start nor an end")
        if self._fee:
            costs = _with_fee(costs, start, end, self._fee)
        is_open = start is None or end is None
        return TSP(costs, start=start, end=end, open=is_open, salesmen=(self._least, self._most))


def _with_fee(costs: Costs, start: int | None, end: int | None, fee: float) -> Matrix:
    """On the legs at one depot, in both directions, so that symmetric costs stay so."""
    if not isinstance(costs, Matrix) and costs.size > _MOST_POINTS_SCANNED:
        raise Irreducible(
            "several vehicles have fixed costs, which needs too large a table", "size"
        )
    table, depot = table_of(costs).copy(), end if start is None else start
    table[depot] += fee / 2 if start == end else fee
    table[:, depot] += fee / 2 if start == end else fee
    return Matrix(table)
