"""Given routes as CP-SAT's variables, on which ``rules`` states its constraints.

The order of the calls is fixed. The loads and the times are left for CP-SAT to find.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from routing.core.arrays import Floats
from routing.crosscheck.rulebook import Rulebook, Steps
from routing.fleet.problem import Fleet
from routing.fleet.records import TOLERANCE, Shipment

_MOST_STEPS = 2**51  # a float holds these exactly, and a whole load of 15 digits fits
_ALL_DOMAINS = 2**61  # CP-SAT wants the domains of all its variables to add up within 64 bits


def tolerated(limit: float, size: float = 0.0) -> float:
    """With what a fleet allows for the rounding of sums like the limit, or of some ``size``."""
    return limit + 2 * TOLERANCE * max(limit, size, 1)


class Plan:
    """Routes by their vehicles' numbers. One that is empty, or only its two ends, is idle.

    In a plan that ``is_priced``, the times serve to find a cost, and not only a verdict.
    """

    def __init__(
        self, fleet: Fleet, routes: Mapping[int, Sequence[int]], *, is_priced: bool = False
    ) -> None:
        self.fleet, self.book, self.is_priced = fleet, Rulebook(), is_priced
        self.model = self.book.model
        self.route_count = len(routes)
        driven = {
            number: nodes
            for number, route in routes.items()
            if number < len(fleet.vehicles)
            and (nodes := list(map(int, route)))
            not in ([], fleet.vehicles[number].route_through([]))
        }
        # A call has two times, and three loads in each unit. A few more belong to its route.
        variables = (3 * fleet.units + 5) * sum(map(len, driven.values()))
        variables += sum(len(fleet.vehicles[number].rests) for number in driven)
        self.most_steps = min(_ALL_DOMAINS // max(variables, 1), _MOST_STEPS)
        self.routes = [Route(self, number, nodes) for number, nodes in driven.items()]

    def count(self, limit: int) -> int:
        """A limit on a number of things, within CP-SAT's range."""
        return min(int(limit), _MOST_STEPS)

    def only_if(self, *constraints: Any) -> Any:
        """A literal that can be true only if all of these hold."""
        literal = self.model.new_bool_var("")
        for constraint in constraints:
            self.model.add(constraint).only_enforce_if(literal)
        return literal

    @cached_property
    def visits(self) -> dict[int, Any]:
        """How often each stop is visited, by its node."""
        calls = defaultdict(list)
        for route in self.routes:
            for node, is_stop in zip(route.nodes, route.is_stop, strict=True):
                calls[node].append(is_stop)
        return {node: self.book.total(calls[node]) for node in self.fleet.stop_at}

    @cached_property
    def is_used(self) -> list[Any]:
        """For each vehicle."""
        used = {route.number for route in self.routes}
        return [self.book.given(number in used) for number in range(len(self.fleet.vehicles))]


class Route:
    """One vehicle's calls, each at a stop or a depot, and the legs between them."""

    def __init__(self, plan: Plan, number: int, nodes: list[int]) -> None:
        fleet, no, yes = plan.fleet, plan.book.given(0), plan.book.given(1)
        self.plan, self.fleet, self.book, self.model = plan, fleet, plan.book, plan.model
        self.number, self.vehicle, self.nodes = number, fleet.vehicles[number], nodes
        self.stops = [fleet.stop_at.get(node) for node in nodes]
        """None for a call that is not at a stop."""
        self.between_trips = [at for at in range(1, len(nodes) - 1) if not self.stops[at]]
        self.is_stop = [yes if stop else no for stop in self.stops]
        self.stop_count = plan.book.total(self.is_stop)
        self.is_driven = [yes] * (len(nodes) - 1)
        costs = fleet.costs_of(self.vehicle).along(nodes)
        times = fleet.times_of(self.vehicle).along(nodes) / (fleet.speed * self.vehicle.speed)
        self.has_cost, self.has_time = np.isfinite(costs), np.isfinite(times)
        # A missing link breaks a rule of its own, and counts for nothing in the others.
        self.costs: Floats = np.where(self.has_cost, costs, 0)
        self.times: Floats = np.where(self.has_time, times, 0)

    def node(self, place: int) -> Any:
        return self.book.given(self.nodes[place])

    @cached_property
    def work(self) -> Floats:
        """The time of the set-up and the service at each call. A reload has neither."""
        work, stays = np.zeros(len(self.nodes)), self.has_time & (self.times == 0)
        for place, stop in enumerate(self.stops):
            if stop:
                work[place] = self.fleet.service_of(stop, self.vehicle)
                if not (place and self.stops[place - 1] and stays[place - 1]):
                    work[place] += self.fleet.setup_of(stop, self.vehicle)
        return work

    @cached_property
    def shipments(self) -> list[tuple[Shipment, int, int]]:
        """Those that it picks up and then delivers, with the places of the two calls."""
        place = {node: at for at, node in enumerate(self.nodes)}
        return [
            (shipment, at, place[shipment.delivery])
            for node, at in place.items()
            if (shipment := self.fleet.shipment_at.get(node))
            and place.get(shipment.delivery, -1) > at
        ]

    @cached_property
    def clock(self) -> Clock:
        return Clock(self)

    def aboard(self, unit: int, most_steps: int) -> tuple[list[Any], Steps]:
        """The load on setting out, and then on leaving each call.

        It is what is still to be delivered on this trip, plus what has been collected on it,
        plus the shipments that are under way.
        """
        amounts = self.fleet.amounts
        deliver = [amounts(stop.deliver)[unit] if stop else 0.0 for stop in self.stops]
        collect = [amounts(stop.collect)[unit] if stop else 0.0 for stop in self.stops]
        loads = [amounts(shipment.load)[unit] for shipment, _, _ in self.shipments]
        steps = Steps(math.fsum(deliver + collect + loads), most_steps)
        shipped = [0] * len(self.nodes)
        for (_, pickup, delivery), load in zip(self.shipments, steps.of(loads), strict=True):
            shipped[pickup], shipped[delivery] = load, -load
        parts = (
            self._running(steps.of(deliver[::-1]), self.stops[::-1])[::-1],
            self._running(steps.of(collect), self.stops),
            self._running(shipped, [True] * len(shipped)),
        )
        return [first + second + third for first, second, third in zip(*parts, strict=True)], steps

    def _running(self, changes: list[int], stays_aboard: Sequence[object]) -> list[Any]:
        """A running sum from 0, which is emptied at each call where nothing stays aboard."""
        nothing, most = self.book.given(0), sum(change for change in changes if change > 0)
        if not most:
            return [nothing] * (len(changes) + 1)
        sums = [nothing, *(self.model.new_int_var(0, most, "") for _ in changes)]
        for (before, after), change, stays in zip(
            pairwise(sums), changes, stays_aboard, strict=True
        ):
            self.model.add(after == (before + change if stays else 0))
        return sums


class Clock:
    """When a route begins, when the work at each call starts and ends, and when it is finished.

    Nothing starts before its time, and a vehicle may wait anywhere. So there is always a
    timetable, until the rules say by when things must be done.
    """

    def __init__(self, route: Route) -> None:
        model, vehicle = route.model, route.vehicle
        work = route.work.copy()
        work[route.between_trips] = vehicle.reload_time
        spans = np.concatenate([work, route.times, [rest.duration for rest in vehicle.rests]])
        opening, limits = _hours(route)
        self.opening, self.busy = opening, float(spans.sum())
        latest_finish = opening + self.busy
        self._size = min(latest_finish, route.fleet.horizon)
        # A leg that outlasts every limit breaks the same rules however long it is. It is shortened,
        # or a huge time for "no link" would make the steps coarse.
        self._longest = 2 * limits.max(where=limits <= latest_finish, initial=opening) + 1
        if route.plan.is_priced:
            self._longest = math.inf
        reach = opening + np.minimum(spans, self._longest).sum()
        self.steps, self._model = Steps(reach, route.plan.most_steps), model
        travel = self.span(route.times)
        self.begin, self.finish = self.new_moment(vehicle.shift_start), self.new_moment()
        # Leaving room for what follows each call spares CP-SAT a pass over the route for each.
        busy = np.add(self.span(work), [*travel, 0])
        latest = (self.steps.most - np.cumsum(busy[::-1])[::-1]).tolist()
        self.starts = [
            model.new_int_var(self.span(stop.spans[0][0] if stop else 0), most, "")
            for stop, most in zip(route.stops, latest, strict=True)
        ]
        self.ends = [start + span for start, span in zip(self.starts, self.span(work), strict=True)]
        legs = list(zip(travel, latest[1:], strict=True))
        self._leaves = [*(model.new_int_var(0, most - leg, "") for leg, most in legs), self.finish]
        later = (leaves + leg for leaves, leg in zip(self._leaves, travel, strict=False))
        self._arrivals = [self.begin, *later]
        for sooner, then in self.waits():
            model.add(sooner <= then)
        trip_begins = self.starts[0]
        for stop, leaves in zip(route.stops, self._leaves, strict=True):
            if not stop:
                trip_begins = leaves
            elif stop.release:
                model.add(trip_begins >= self.span(stop.release))

    def waits(self) -> Iterator[tuple[Any, Any]]:
        """From when until when the vehicle can stand before the work at each call, and after it."""
        yield from zip(self._arrivals, self.starts, strict=True)
        yield from zip(self.ends, self._leaves, strict=True)

    def new_moment(self, earliest: float = 0) -> Any:
        return self._model.new_int_var(self.span(earliest), self.steps.most, "")

    def span(self, times: ArrayLike) -> Any:
        return self.steps.of(np.minimum(times, self._longest))

    def limit(self, time: float) -> int:
        return self.steps.limit(tolerated(time, self._size))


def _hours(route: Route) -> tuple[float, Floats]:
    """The last moment for which the vehicle may have to wait, and every limit on time."""
    vehicle, stops = route.vehicle, list(filter(None, route.stops))
    windows = [(vehicle.shift_start, vehicle.shift_end)]
    windows += [(stop.release, stop.max_ride) for stop in stops]
    windows += [span for stop in stops for span in stop.spans]
    windows += [span for rest in vehicle.rests for span in rest.spans]
    openings, limits = zip(*windows, strict=True)
    rides = (shipment.max_ride for shipment, _, _ in route.shipments)
    return max(openings), np.array([*limits, vehicle.max_duration, *rides])
