"""What a fleet's objective charges for: each vehicle's rates, and the sizes of the sums."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from routing.core.scaling import measure
from routing.fleet.problem import Fleet
from routing.fleet.records import Vehicle

_SAMPLED_NODES = 60


class Rates(NamedTuple):
    length: float = 1.0
    duration: float = 0.0
    driving: float = 0.0
    service: float = 0.0

    @property
    def travel_time(self) -> float:
        return self.duration + self.driving

    @property
    def work_time(self) -> float:
        return self.duration + self.service


def rates_of(fleet: Fleet, vehicle: Vehicle) -> Rates:
    """The longest route is that of the greatest cost at these rates, too."""
    if fleet.objective == "longest-route":
        return Rates()
    if fleet.objective == "longest-shift":
        return Rates(length=0.0, duration=1.0)
    times = vehicle.cost_per_duration, vehicle.cost_per_driving, vehicle.cost_per_service
    return Rates(vehicle.cost_per_length, *times)


class Prices:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self.rates = {
            vehicle: rates_of(fleet, vehicle) for vehicle in dict.fromkeys(fleet.vehicles)
        }
        self.late_rates = math.fsum(stop.late_cost or 0 for stop in fleet.stops)
        """Of all stops together."""
        self.has_rates = self.late_rates > 0 or set(self.rates.values()) != {Rates()}
        self.counts_time = fleet.is_timed and (
            self.late_rates > 0 or any(any(rates[1:]) for rates in self.rates.values())
        )

    @property
    def are_whole(self) -> bool:
        """Whether the travel of any route costs a whole number."""
        return not self.has_rates and all(costs.is_integral for costs in self._fleet.all_costs)

    @cached_property
    def per_length(self) -> float:
        """What a unit of travel usually costs, with its time.

        The engine counts money in that unit, so that it can weigh a leg against a price.
        """
        if not self.has_rates:
            return 1.0
        pace = self._pace if self.counts_time else 0.0
        each = [r.length + r.travel_time * pace / v.speed for v, r in self.rates.items()]
        return float(np.median([rate for rate in each if rate > 0] or 1.0))

    @cached_property
    def longest_leg(self) -> float:
        """Of any sign."""
        return max(max(most, -least) for _, least, most in map(measure, self._fleet.all_costs))

    @cached_property
    def slowest_leg(self) -> float:
        fleet = self._fleet
        slowest = min(vehicle.speed for vehicle in self.rates) * fleet.speed
        return max(measure(times)[2] for times in fleet.all_times) / slowest

    @cached_property
    def dearest_stop(self) -> float:
        """At least what a route pays for any one stop, with two legs, a wait and its lateness."""
        fleet, rates = self._fleet, self.rates
        cost = 2 * self.longest_leg * max(each.length for each in rates.values())
        if not self.counts_time:
            return cost
        profiles = {vehicle.profile for vehicle in rates if vehicle.profile}
        work = max(stop.service + stop.setup for stop in fleet.stops) + sum(
            max(times.values(), default=0)
            for each in profiles
            for times in (each.service, each.setup)
        )
        work += max(v.reload_time + sum(rest.duration for rest in v.rests) for v in rates)
        time = 2 * self.slowest_leg + work
        waits = [max(stop.spans[-1][0], stop.release) for stop in fleet.stops]
        waits += [rest.spans[-1][0] for vehicle in rates for rest in vehicle.rests]
        starts = [vehicle.shift_start for vehicle in rates]
        last = max(waits + starts)
        wait = last - max(min(starts), min(stop.spans[0][0] for stop in fleet.stops))
        cost += max(r.travel_time + r.service for r in rates.values()) * (time + wait)
        late_rate = max(stop.late_cost or 0 for stop in fleet.stops)
        due = min((stop.spans[-1][1] for stop in fleet.stops if stop.late_cost), default=last)
        return cost + late_rate * (max(last - due, 0) + len(fleet.stops) * time)

    @cached_property
    def vehicle_fee(self) -> float:
        """A fixed cost that outweighs all others, where the number of vehicles comes first."""
        if self._fleet.objective != "vehicles":
            return 0.0
        return self.outweighing(len(self._fleet.stops))

    def outweighing(self, stops: int) -> float:
        """A whole number that is well over twice what so many stops can cost."""
        penalty = max(stop.penalty or 0 for stop in self._fleet.stops)
        fee = max(vehicle.fixed_cost for vehicle in self.rates)
        return float(math.ceil(3 * stops * max(self.dearest_stop + fee, penalty) or 1))

    @cached_property
    def _pace(self) -> float:
        """The usual time for a unit of travel."""
        fleet, vehicle = self._fleet, self._fleet.vehicles[0]
        nodes = np.array(fleet.nodes[:: 1 + len(fleet.nodes) // _SAMPLED_NODES])
        costs = fleet.costs_of(vehicle).legs(nodes[:, None], nodes)
        times = fleet.times_of(vehicle).legs(nodes[:, None], nodes) / fleet.speed
        is_usable = (costs > 0) & (costs < math.inf) & (times > 0) & (times < math.inf)
        return float(np.median(times[is_usable] / costs[is_usable])) if is_usable.any() else 1.0
