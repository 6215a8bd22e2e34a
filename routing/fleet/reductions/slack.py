"""Limits that cannot bind, because even the heaviest, longest and slowest route keeps them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from routing.core.arrays import Floats
from routing.core.costs import Matrix, Points
from routing.core.features import Support
from routing.fleet.features import CORE, EXTENSIONS, FURTHER_LIMITS
from routing.fleet.problem import Fleet
from routing.fleet.records import LegLimit, Vehicle

_BLOCK_CELLS = 500_000
_PACE_QUANTILES = (0.25, 0.5, 0.75, 0.9, 1.0)
_LIMITS_ON_TIME = {"times", "latest", "max_ride", "shift_end", "max_duration", "rest"}
_NO_LIMITS: dict[str, Any] = {
    "capacity": math.inf,
    "max_length": math.inf,
    "max_exposure": math.inf,
    "max_stops": None,
}
_NO_HOURS: dict[str, Any] = {"shift_end": math.inf, "max_duration": math.inf, "rest": None}

# The worst route has the most reloads, and leaving a stop out makes no route worse than it.
_SUPPORT = Support(Fleet, exact=(CORE | EXTENSIONS) - FURTHER_LIMITS)


def without_slack_limits(fleet: Fleet) -> Fleet:
    """A fleet with the very same plans, or the fleet itself if no limit is seen to be slack."""
    if not _SUPPORT.is_exact_for(fleet):
        return fleet
    worst = WorstRoute(fleet)
    binding = {vehicle: set(worst.limits_passed(vehicle)) for vehicle in set(fleet.vehicles)}
    # The hours go together or not at all: the search pays for them as long as one is left.
    drops_hours = fleet.is_timed and not any(_LIMITS_ON_TIME & each for each in binding.values())
    freed = {}
    for vehicle, limits in binding.items():
        dropped = {name: off for name, off in _NO_LIMITS.items() if name not in limits}
        freed[vehicle] = replace(vehicle, **dropped, **(_NO_HOURS if drops_hours else {}))
    changes: dict[str, object] = {}
    if any(old != new for old, new in freed.items()):
        changes["vehicles"] = [freed[vehicle] for vehicle in fleet.vehicles]
    if drops_hours:
        changes["times"] = None
        if fleet.features & {"stops.latest", "stops.max_ride"}:
            changes["stops"] = [replace(s, latest=math.inf, max_ride=math.inf) for s in fleet.stops]
    leg_limits = [limit for limit in fleet.leg_limits if _may_bind(limit, fleet)]
    if len(leg_limits) < len(fleet.leg_limits):
        changes["leg_limits"] = leg_limits
    most_lone = fleet.max_one_stop_routes
    if most_lone is not None and most_lone >= _most_lone_routes(fleet):
        changes["max_one_stop_routes"] = None
    return fleet.changed(**changes) if changes else fleet


class WorstRoute:
    """The most that a route can carry, drive and take, if it costs no more than ``length``."""

    def __init__(self, fleet: Fleet, length: float = math.inf) -> None:
        self._fleet, self._length = fleet, length

    def limits_passed(self, vehicle: Vehicle) -> Iterator[str]:
        """The fields of the vehicle, or of a stop, whose limits such a route might pass.

        A limit that is not named is slack as long as those named before it are kept.
        """
        fleet = self._fleet
        stops = min(vehicle.max_stops or len(fleet.stops), len(fleet.stops))
        if stops < len(fleet.stops):
            yield "max_stops"
        if vehicle.min_stops > 1:
            yield "min_stops"
        capacity, load = np.array(fleet.amounts(vehicle.capacity)), self._heaviest[stops - 1]
        room = capacity * (1 + fleet.load_tolerance / 2)
        if (load > room).any():
            yield "capacity"
            load = np.minimum(load, capacity)
            on_a_trip = int((self._lightest <= capacity * (1 + 1e-9)).all(axis=(1, 2)).sum())
            stops = max(1, min(stops, on_a_trip * (1 + vehicle.reloads)))
        reloads = min(vehicle.reloads, stops - 1)
        if min(vehicle.max_length, vehicle.max_exposure) < math.inf:
            length = min(self._length, _sum_of(self._dearest_legs, stops, reloads))
            if length > vehicle.max_length:
                yield "max_length"
            if load[0] and load[0] * length > vehicle.max_exposure:
                yield "max_exposure"
        if fleet.is_timed:
            yield from self._hours_passed(vehicle, stops, reloads)

    def _hours_passed(self, vehicle: Vehicle, stops: int, reloads: int) -> Iterator[str]:
        service, earliest, latest, max_ride = self._hours
        slowest = self._slowest_legs
        travel = min(_sum_of(slowest, stops, reloads), self._travel_within_length(reloads))
        duration = travel + np.sort(service)[-stops:].sum() + reloads * vehicle.reload_time
        # After its last wait a route only drives and serves.
        finish = max(vehicle.shift_start, earliest.max()) + duration
        rest = vehicle.rest
        if rest and finish > rest.latest and vehicle.shift_start < rest.earliest + rest.duration:
            # A break fits without waiting if no leg or visit can span all of its hours.
            longest_step = max(slowest.max(), service.max(), vehicle.reload_time)
            if rest.latest - max(rest.earliest, vehicle.shift_start) < longest_step:
                yield "rest"
            finish += rest.duration
            duration = finish - vehicle.shift_start
        passed = {
            "shift_end": finish > vehicle.shift_end,
            "max_duration": duration > vehicle.max_duration,
            "latest": (finish - service > latest).any(),
            "max_ride": duration > max_ride.min(),
            "times": slowest.max() == math.inf,
        }
        yield from (limit for limit, is_passed in passed.items() if is_passed)

    @cached_property
    def _heaviest(self) -> Floats:
        """Row k is the most aboard with k + 1 stops: each has its delivery or its collection."""
        return np.cumsum(np.sort(self._fleet.loads.max(axis=1), axis=0)[::-1], axis=0)

    @cached_property
    def _lightest(self) -> Floats:
        """Row k is the least that k + 1 stops have delivered, and the least collected."""
        return np.cumsum(np.sort(self._fleet.loads, axis=0), axis=0)

    @cached_property
    def _hours(self) -> Floats:
        return np.array(
            [(s.service, s.earliest, s.latest, s.max_ride) for s in self._fleet.stops]
        ).T

    @cached_property
    def _dearest_legs(self) -> Floats:
        return self._largest_legs(self._fleet.costs)

    @cached_property
    def _slowest_legs(self) -> Floats:
        return self._largest_legs(self._fleet.times) / self._fleet.speed

    def _largest_legs(self, measure: Points | Matrix, pace: float = 0.0) -> Floats:
        """The most that a leg measures beyond ``pace`` times its cost, and at least 0.

        The first figure is for a leg from a depot, and the others from each stop, largest first.
        """
        fleet, nodes = self._fleet, np.array(self._fleet.nodes)
        if isinstance(measure, Points):
            # By way of one node, and with room for three legs that are rounded.
            reach = measure.legs(nodes[0], nodes)
            largest = reach + reach.max() + 2 * (not measure.is_metric)
        elif not pace and len(nodes) == fleet.size and measure.values.max() < math.inf:
            largest = measure.values.max(axis=1)[nodes]  # far quicker, and hardly any looser
        else:
            blocks = []
            for rows in np.array_split(nodes, 1 + len(nodes) ** 2 // _BLOCK_CELLS):
                costs = fleet.costs.legs(rows[:, None], nodes)
                excess = measure.values[rows][:, nodes] - pace * np.nan_to_num(costs, posinf=0)
                blocks.append(excess.max(axis=1, where=costs < math.inf, initial=0))
            largest = np.concatenate(blocks)
        count = len(fleet.stops)
        return np.append(largest[count:].max(initial=0), np.sort(largest[:count])[::-1])

    def _travel_within_length(self, reloads: int) -> float:
        """At any pace, a route takes its length at that pace and what its legs take beyond it."""
        fleet, length = self._fleet, self._length
        if length == math.inf or fleet.times is fleet.costs:
            return length / fleet.speed
        sums = (
            pace * length + _sum_of(legs, len(fleet.stops), reloads)
            for pace, legs in self._excess_by_pace
        )
        return min(sums, default=math.inf) / fleet.speed

    @cached_property
    def _excess_by_pace(self) -> list[tuple[float, Floats]]:
        fleet, nodes = self._fleet, np.array(self._fleet.nodes)
        rows = nodes[:: 1 + len(nodes) ** 2 // _BLOCK_CELLS, None]
        costs, times = fleet.costs.legs(rows, nodes), fleet.times.legs(rows, nodes)
        is_usable = (costs > 0) & (costs < math.inf) & (times < math.inf)
        if not is_usable.any():
            return []
        paces = np.unique(np.quantile(times[is_usable] / costs[is_usable], _PACE_QUANTILES))
        return [(pace, self._largest_legs(fleet.times, pace)) for pace in paces.tolist()]


def _sum_of(legs: Floats, stops: int, reloads: int) -> float:
    return float(legs[0] * (1 + reloads) + legs[1 : 1 + stops].sum())


def _may_bind(limit: LegLimit, fleet: Fleet) -> bool:
    trips = sum(1 + vehicle.reloads for vehicle in fleet.vehicles)
    most_legs = min(len(limit.arcs), len(fleet.stops) + trips)
    return limit.least > 0 or (limit.most is not None and limit.most < most_legs)


def _most_lone_routes(fleet: Fleet) -> int:
    return min(len(fleet.vehicles), len(fleet.stops))
