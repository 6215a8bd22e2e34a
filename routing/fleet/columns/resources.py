"""What a route uses up on its way: loads, stops, length and time, each against a limit.

Each is a condition that every real trip meets. A trip runs between two of a vehicle's start, its
reloads and its end. Breaks, set-up times and shipments' loads only add to what is used, so they are
left out.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routing import _core
from routing.core.arrays import Floats
from routing.core.costs import Matrix, Points
from routing.fleet.model import FleetModel
from routing.fleet.records import TOLERANCE, Vehicle

CLOCK = "clock"
_NO_WINDOWS = np.empty((0, 3))
_SLACK = 2 * TOLERANCE  # what the evaluation allows, and as much again for our own sums


class Measure(NamedTuple):
    """Something that adds up along a trip, in the user's numbers."""

    at_stops: Floats
    legs: tuple[tuple[Points | Matrix, float], ...] = ()
    """Travel, each with its factor."""

    def on_legs(self, route: Sequence[int]) -> Floats:
        """For each leg between some nodes."""
        return sum(
            (factor * costs.along(route) for costs, factor in self.legs if factor),
            np.zeros(len(route) - 1),
        )

    @property
    def is_symmetric(self) -> bool:
        return all(costs.is_symmetric for costs, _ in self.legs)


class Resource(NamedTuple):
    use: Measure
    limit: float
    """With all the tolerance that the evaluation allows."""
    windows: Floats = _NO_WINDOWS
    """Rows of a stop, an earliest and a latest start."""

    @property
    def step(self) -> float:
        """In which labels count it. Whole amounts stay exact, so that equal sums stay equal."""
        amounts, finest = self.use.at_stops, self.limit / (_core.MOST_RESOURCE - 2)
        if not self.use.legs and amounts.max() < 2**53 and (amounts % 1 == 0).all():
            divisor = float(np.gcd.reduce(amounts.astype(np.int64)))
            if divisor >= max(finest, 1):
                return divisor
        return float(2.0 ** math.ceil(math.log2(max(finest, 1e-100))))


def services(model: FleetModel, vehicle: Vehicle) -> Floats:
    return np.array([model.fleet.service_of(stop, vehicle) for stop in model.fleet.stops])


def resources_of(model: FleetModel, vehicle: Vehicle) -> dict[str, Resource]:
    """Those that have a limit, by name."""
    fleet, size = model.fleet, model.size
    found = {}
    for unit, capacity in enumerate(fleet.amounts(vehicle.capacity)):
        for side, name in enumerate(("deliver", "collect")):
            loads = fleet.loads[:, side, unit]
            if loads.sum() > capacity:
                room = capacity * (1 + fleet.load_tolerance)
                found[f"{name} {unit}"] = Resource(Measure(loads), room)
    if (vehicle.max_stops or size) < size:
        found["stops"] = Resource(Measure(np.ones(size)), vehicle.max_stops or size)
    lengths = Measure(np.zeros(size), ((fleet.costs_of(vehicle), 1.0),))
    found["length"] = Resource(lengths, _tolerated(vehicle.max_length))
    if fleet.is_timed:
        found |= _times(model, vehicle)
    return {name: each for name, each in found.items() if each.limit < math.inf}


def _times(model: FleetModel, vehicle: Vehicle) -> dict[str, Resource]:
    fleet, opens = model.fleet, vehicle.shift_start
    travel = ((fleet.times_of(vehicle), 1 / (fleet.speed * vehicle.speed)),)
    busy = Measure(services(model, vehicle), travel)
    spans = np.array(
        [
            (number, max(earliest, stop.release), latest)
            for number, stop in enumerate(fleet.stops)
            for earliest, latest in stop.spans
        ]
    )
    stops = spans[:, 0].astype(np.intp)
    is_last = np.append(stops[1:] != stops[:-1], True)
    is_soft = np.array([stop.late_cost is not None for stop in fleet.stops])[stops]
    spans[is_last & is_soft, 2] = math.inf
    # With no wait after the last opening, a trip is over once it has done all the work there is.
    longest_leg = model.scales.prices.slowest_leg
    ends = max(opens, spans[:, 1].max()) + busy.at_stops.sum() + (model.size + 1) * longest_leg
    clock = min(vehicle.shift_end, model.scales.time.reach, fleet.horizon)
    hours = _tolerated(min(vehicle.shift_end, ends), clock) - opens
    found = {
        "driving": Resource(Measure(np.zeros(model.size), travel), _tolerated(vehicle.max_driving))
    }
    if (spans[:, 1] > opens).any() or (spans[:, 2] < vehicle.shift_end).any():
        spans[:, 2] += _SLACK * np.maximum(spans[:, 2], max(clock, 1))
        found[CLOCK] = Resource(busy, hours, spans - (0, opens, opens))
    duration = _tolerated(vehicle.max_duration, clock)
    if CLOCK not in found and vehicle.shift_end < math.inf:
        found["duration"] = Resource(busy, min(duration, hours))
    elif duration < hours:
        found["duration"] = Resource(busy, duration)
    return found


def _tolerated(limit: float, size: float = 0.0) -> float:
    return limit + _SLACK * max(limit, size, 1)
