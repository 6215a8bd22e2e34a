"""Quick tests of infeasibility: a stop that no vehicle can serve, or too few vehicles."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from routing.core.arrays import Floats, Mask
from routing.core.evaluation import violation
from routing.core.features import Support
from routing.core.solution import Cause
from routing.fleet.bounds.shortest_paths import DepotDistances
from routing.fleet.bounds.vehicles import MARGIN, VehicleBound
from routing.fleet.breach import Breach, breach_of
from routing.fleet.engine_data import VehicleType, vehicle_types
from routing.fleet.features import CORE, EXTENSIONS
from routing.fleet.plainer import needs_plainer
from routing.fleet.problem import Fleet, has_negative
from routing.fleet.records import Shipment, Vehicle

_Check = tuple[str, int, Floats, Floats | float]
"""A limit, its unit, what each stop needs at the least, and what is allowed."""
_Test = tuple[int, Mask, list[_Check]]
"""The first vehicle of a type, the stops that it may serve, and its checks."""

# A stop is tested by the shortest paths to and from it, which no route or reload can beat.
_SUPPORT = Support(Fleet, relaxed=CORE | EXTENSIONS)


def too_few_vehicles(fleet: Fleet, need: VehicleBound) -> Cause | None:
    """Why the number of vehicles cannot be right, if it cannot."""
    count = len(fleet.vehicles)
    if need.vehicles > count:
        text = f"at least {need.vehicles} vehicles are needed, as {need.why}; the fleet has {count}"
        return Breach(
            text,
            rule="vehicles",
            needed=need.vehicles,
            allowed=count,
            total=need.total,
            unit=need.unit,
        )
    wanted = sum(vehicle.min_stops for vehicle in fleet.vehicles if vehicle.required)
    if wanted > len(fleet.stops) and _SUPPORT.accepts(fleet):
        return Cause(
            f"the vehicles that must be used need {wanted} stops between them, "
            f"and there are only {len(fleet.stops)}"
        )
    return None


def unservable_stops(fleet: Fleet) -> dict[int, Cause]:
    """The stops that no vehicle can serve on any route, each with the nearest miss."""
    if not _SUPPORT.accepts(fleet):
        return {}
    for direct in (True, False):  # the direct legs are quick to test, and clear most fleets
        is_unservable, tests = np.ones(len(fleet.stops), dtype=bool), []
        for number, may_serve, checks in _tests(fleet, direct=direct):
            fails = np.any([_passes(needed, most) for _, _, needed, most in checks], axis=0)
            is_unservable[may_serve & ~fails] = False
            if not is_unservable.any():
                return {}
            tests.append((number, may_serve, checks))
    stops = np.flatnonzero(is_unservable).tolist()
    return {fleet.nodes[stop]: _nearest_miss(stop, fleet.nodes[stop], tests) for stop in stops}


def unfit_stops(fleet: Fleet) -> dict[int, Cause]:
    """The stops that no vehicle has the skills for, or whose shipment none can take."""
    if not needs_plainer(fleet):
        return {}
    causes: dict[int, Cause] = {}
    for node, stop in fleet.stop_at.items():
        if stop.skills and not fleet.team_for(stop):
            skills = " and ".join(sorted(map(repr, stop.skills))).replace("{", "{{")
            text = f"no vehicle that may serve {{0}} has {skills.replace('}', '}}')}"
            causes[node] = violation("skills", text, node)
    types = vehicle_types(fleet) if fleet.shipments else []
    for shipment in fleet.shipments:
        ends = shipment.pickup, shipment.delivery
        cause = causes.get(ends[0]) or causes.get(ends[1]) or _why_unfit(fleet, shipment, types)
        if cause:
            causes |= dict.fromkeys(ends, cause)
    return causes


def _why_unfit(fleet: Fleet, shipment: Shipment, types: list[VehicleType]) -> Cause | None:
    pickup, delivery = shipment.pickup, shipment.delivery
    load, misses = fleet.amounts(shipment.load), []
    for vehicle, (number, *_) in types:
        if not all(vehicle.may_serve(fleet.stop_at[end], number) for end in (pickup, delivery)):
            continue
        room = fleet.amounts(vehicle.capacity)
        checks = [("capacity", unit, load[unit], room[unit]) for unit in range(fleet.units)]
        if shipment.max_ride < math.inf and fleet.times_of(vehicle).is_metric:
            ride = float(fleet.travel_times(pickup, delivery, vehicle))
            checks.append(("shipment_ride", 0, ride, shipment.max_ride))
        miss = next((check for check in checks if _passes(np.array(check[2]), check[3])), None)
        if miss is None:
            return None
        limit, unit, needed, allowed = miss
        misses.append(breach_of(limit, pickup, needed, allowed, number, unit))
    if not misses:
        return violation("shipment", "no vehicle may serve both {0} and {1}", pickup, delivery)
    return _at_best(min(misses, key=lambda miss: miss.needed / max(miss.allowed, 1e-9)))


def _at_best(breach: Breach) -> Breach:
    return replace(breach, text="no vehicle can serve {0}: at best " + breach.text, at_best=True)


def _tests(fleet: Fleet, *, direct: bool) -> Iterator[_Test]:
    is_sure = direct or not has_negative(fleet.costs)
    costs = DepotDistances(fleet, fleet.costs, direct=direct or not is_sure)
    same = fleet.times is fleet.costs
    times = costs if same else DepotDistances(fleet, fleet.times, direct=direct)
    deliver, collect = fleet.loads[:, :, 0].T
    hours = np.array([(s.service, s.earliest, s.latest, s.max_ride) for s in fleet.stops])

    def checks(vehicle: Vehicle) -> Iterator[_Check]:
        for unit, capacity in enumerate(fleet.amounts(vehicle.capacity)):
            yield "capacity", unit, np.maximum(*fleet.loads[:, :, unit].T), capacity
        if is_sure:
            out, back = costs.from_depot(vehicle.start), costs.to_depot(vehicle.end)
            yield "max_length", 0, out + back, min(vehicle.max_length, 1e300)
            out, back = np.nan_to_num([out, back], posinf=0)
            homeward = 0 if vehicle.reloads else collect * back
            yield "max_exposure", 0, deliver * out + homeward, vehicle.max_exposure
        if fleet.is_timed:
            out = times.from_depot(vehicle.start) / fleet.speed
            back = times.to_depot(vehicle.end) / fleet.speed
            service, earliest, latest, max_ride = hours.T
            start = np.maximum(vehicle.shift_start + out, earliest)
            yield "latest", 0, start, latest
            yield "max_ride", 0, back, max_ride
            yield "max_driving", 0, out + back, vehicle.max_driving
            yield "max_duration", 0, out + service + back, vehicle.max_duration
            yield "shift_end", 0, start + service + back, vehicle.shift_end

    for vehicle, (number, *_) in vehicle_types(fleet):
        may_serve = np.array([s.vehicles is None or number in s.vehicles for s in fleet.stops])
        yield number, may_serve, list(checks(vehicle))


def _nearest_miss(stop: int, node: int, tests: list[_Test]) -> Cause:
    """Each vehicle fails at some first limit. This is the one that is passed by the least share."""
    misses = []
    for number, may_serve, checks in tests:
        for limit, unit, needed, allowed in checks if may_serve[stop] else ():
            most = float(allowed if isinstance(allowed, float) else allowed[stop])
            if _passes(needed[stop], most):
                misses.append((needed[stop], most, limit, number, unit))
                break
    if not misses:
        return Cause("no vehicle may serve {0}", (node,))
    least, most, limit, number, unit = min(misses, key=lambda miss: miss[0] / max(miss[1], 1e-9))
    if least == math.inf:
        return Cause("no vehicle can get to {0} and on to its end", (node,))
    return _at_best(breach_of(limit, node, least, most, number, unit))


def _passes(needed: Floats, allowed: Floats | float) -> np.ndarray:
    return np.asarray(needed > allowed * MARGIN + 1e-9)
