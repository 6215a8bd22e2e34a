"""Lower bounds on the number of vehicles."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from routing.core.arrays import Floats, Mask
from routing.core.features import Support
from routing.fleet.breach import figure
from routing.fleet.features import CORE, EXTENSIONS
from routing.fleet.plainer import within_plain_limits
from routing.fleet.problem import Fleet
from routing.fleet.records import LARGEST_NUMBER, Stop

MARGIN = 1 + 1e-9
"""A proof needs a limit passed by more than any rounding."""

_MOST_PAIRED_STOPS = 1500
_MOST_CLOSED_STOPS = 200  # for shortest paths between all pairs
_CLIQUE_SEEDS = 20

# Optional stops are left out, and each reload adds a vehicle's capacity again.
_SUPPORT = Support(Fleet, relaxed=CORE | EXTENSIONS)


class VehicleBound(NamedTuple):
    vehicles: int
    why: str
    total: tuple[str, float] | None = None
    unit: int = 0


def least_vehicles(fleet: Fleet) -> int:
    """No plan uses fewer vehicles. If that is more than the fleet has, there is no plan."""
    fleet = within_plain_limits(fleet)
    if not _SUPPORT.accepts(fleet):
        return 0
    required = sum(vehicle.required for vehicle in fleet.vehicles)
    return max(required, best_vehicle_bound(fleet).vehicles)


def best_vehicle_bound(fleet: Fleet) -> VehicleBound:
    """Beyond the fleet, vehicles are taken to be as good as its best."""
    stops = [stop for stop in fleet.stops if stop.penalty is None]
    if not (stops and _SUPPORT.accepts(fleet)):
        return VehicleBound(0, "no stop is known to need one")
    most_stops = np.array([vehicle.max_stops or math.inf for vehicle in fleet.vehicles])
    needs = [
        VehicleBound(max(1, _cover(len(stops), most_stops)), f"there are {len(stops)} stops"),
        *_by_load(fleet),
        *(_by_time(fleet, stops) if fleet.is_timed else ()),
    ]
    return max(needs, key=lambda need: need.vehicles)


def _cover(total: float, amounts: Floats) -> int:
    """How many of the largest amounts add up to the total."""
    reach = np.cumsum(np.sort(amounts)[::-1]) * MARGIN
    if total <= reach[-1] or amounts.max() == 0:
        return int(np.searchsorted(reach, total)) + 1
    more = float(total - reach[-1]) / float(amounts.max() * MARGIN)
    return len(amounts) + math.ceil(min(more, LARGEST_NUMBER))  # it may be infinite


def _by_load(fleet: Fleet) -> Iterator[VehicleBound]:
    capacities = np.array([fleet.amounts(vehicle.capacity) for vehicle in fleet.vehicles])
    trips = np.array([1.0 + vehicle.reloads for vehicle in fleet.vehicles])
    served = fleet.loads[[stop.penalty is None for stop in fleet.stops]]
    for noun, loads in (("deliveries", served[:, 0]), ("collections", served[:, 1])):
        for unit, (amounts, capacity) in enumerate(zip(loads.T, capacities.T, strict=True)):
            if amounts.any() and 0 < capacity.max() < math.inf:
                total = float(amounts.sum())
                why = f"the {noun} come to {figure(total)}"
                yield VehicleBound(_cover(total, capacity * trips), why, (noun, total), unit)
                bins = least_bins(amounts, float(capacity.max()))
                yield VehicleBound(_cover(bins, trips), f"too few of the {noun} fit together")


def least_bins(amounts: Floats, capacity: float) -> int:
    """Martello and Toth's bound for bin packing, and one from how many large items fit in a bin."""
    room, sizes = capacity * MARGIN, np.sort(amounts[amounts > 0])
    sums = np.append(0, np.cumsum(sizes))
    with np.errstate(over="ignore"):  # a bin holds infinitely many of a tiny size
        by_count = (len(sizes) - np.arange(len(sizes))) / np.maximum(1, np.floor(room / sizes))
    # Items that leave no room for one of size s fill a bin each, and those below s are ignored.
    small = np.append(0, sizes[sizes <= room / 2])
    first, filling = np.searchsorted(sizes, small), np.searchsorted(sizes, room - small, "right")
    by_size = len(sizes) - filling + (sums[filling] - sums[first]) / room
    return math.ceil(float(max(by_count.max(initial=0), by_size.max())) / MARGIN)


def _by_time(fleet: Fleet, stops: list[Stop]) -> Iterator[VehicleBound]:
    service = np.array([stop.service for stop in stops])
    hours = np.array([min(v.max_duration, v.shift_end - v.shift_start) for v in fleet.vehicles])
    work = float(service.sum())
    if len(fleet.stops) <= _MOST_PAIRED_STOPS:
        nodes = np.array([stop.node for stop in stops])
        others = np.append(nodes, np.setdiff1d(fleet.nodes, nodes))
        into = fleet.travel_times(others[:, None], nodes)
        cheapest = into.min(axis=0, where=others[:, None] != nodes, initial=math.inf)
        if all(vehicle.start is not None for vehicle in fleet.vehicles):
            work += float(cheapest[cheapest < math.inf].sum())
        least = into[: len(nodes)] if fleet.times.is_metric else cheapest
        if not fleet.times.is_metric and len(others) <= _MOST_CLOSED_STOPS:
            least = fleet.travel_times(others[:, None], others)
            for via in range(len(others)):
                least = np.minimum(least, least[:, via, None] + least[via])
            least = least[: len(stops), : len(stops)]
        apart = _largest_clique(_clashes(stops, least))
        yield VehicleBound(apart, f"the hours of {apart} stops leave no two of them on one route")
    why = f"the work takes at least {figure(work)}"
    yield VehicleBound(_cover(work, hours), why, ("work", work))


def _clashes(stops: list[Stop], travel: Floats) -> Mask:
    """Which pairs of stops no vehicle can serve in either order, by their least travel times."""
    done = np.array([stop.earliest + stop.service for stop in stops])
    is_late = done[:, None] + travel > np.array([stop.latest for stop in stops]) * MARGIN + 1e-9
    return np.asarray(is_late & is_late.T & ~np.eye(len(stops), dtype=bool))


def _largest_clique(linked: Mask) -> int:
    """As large as greed finds."""
    degrees, largest = linked.sum(axis=1), 1
    for seed in np.argsort(-degrees, kind="stable")[:_CLIQUE_SEEDS]:
        size, candidates = 1, linked[seed].copy()
        while candidates.any():
            candidates &= linked[np.where(candidates, degrees, -1).argmax()]
            size += 1
        largest = max(largest, size)
    return largest
