"""States a fleet to the compiled engine: each stop as a request with one visit, in integers."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from routing import _core
from routing.core.arrays import NO_EDGES, Integers
from routing.core.costs import Matrix, Points
from routing.core.metrics import TSPLIB_METRICS
from routing.core.scaling import engine_rule, engine_vectors
from routing.fleet.problem import Fleet
from routing.fleet.records import TOLERANCE, Vehicle
from routing.fleet.scaling import Scale, Scales

_MOST_COUNTED = 2**31 - 1
_MASK_BITS = 64


class VehicleType(NamedTuple):
    vehicle: Vehicle
    numbers: list[int]
    """The numbers in the fleet of the vehicles of this type."""


def vehicle_types(fleet: Fleet) -> list[VehicleType]:
    """Vehicles are of one type if they have the same limits and may serve the same stops."""
    memberships = defaultdict(list)
    for index, allowed in enumerate(dict.fromkeys(stop.vehicles for stop in fleet.stops)):
        for number in allowed or ():
            memberships[number].append(index)
    groups = defaultdict(list)
    for number, vehicle in enumerate(fleet.vehicles):
        groups[vehicle, *memberships[number]].append(number)
    return [VehicleType(fleet.vehicles[numbers[0]], numbers) for numbers in groups.values()]


def locations(fleet: Fleet) -> dict[int | None, int]:
    """The engine's location for each node, and for the open end of a route."""
    return {node: location for location, node in enumerate([*fleet.nodes, None])}


def step_between(points: Points, nodes: list[int]) -> float:
    """So fine that lengths are as good as exact, unless one place is very far out."""
    # By the triangle inequality, and with room for the corners of the box round the points.
    largest = 6 * float(points.legs(nodes[0], nodes).max()) or 1.0
    steps = min(_core.MAX_COST, _core.MAX_TOTAL // (len(nodes) + 2))
    step: float = 2.0 ** math.ceil(math.log2(largest / steps))
    return max(step, 1.0) if points.metric in TSPLIB_METRICS else step


def engine_data(fleet: Fleet, types: list[VehicleType], scales: Scales) -> _core.FleetData:
    return _Writer(fleet, scales).data(types)


class _Writer:
    def __init__(self, fleet: Fleet, scales: Scales) -> None:
        self._fleet, self._scales = fleet, scales
        self._location = locations(fleet)
        # Each set of vehicles that some stop allows is a skill, which just those vehicles have.
        allowed = dict.fromkeys(stop.vehicles for stop in fleet.stops)
        self._skills = {vehicles: bit for bit, vehicles in enumerate(allowed)}
        # The tolerance on times grows with the clock, and no route ends before this.
        opening = min(vehicle.shift_start for vehicle in fleet.vehicles)
        opening = max(opening, min(stop.earliest for stop in fleet.stops))
        self._clock = max(1.0, min(opening, fleet.horizon))

    def data(self, types: list[VehicleType]) -> _core.FleetData:
        fleet, scales = self._fleet, self._scales
        data = _core.FleetData(
            vehicle_types=[self._vehicle_type(*each) for each in types],
            units=fleet.units,
            longest_route=fleet.objective == "longest-route",
            rounding=_core.FleetRounding(
                cost=scales.rounding(scales.cost),
                time=scales.rounding(scales.time),
                load=_for_all_units([scales.rounding(scale) for scale in scales.loads]).tolist(),
            ),
        )
        times = self._travel(fleet.times, scales.time, fleet.speed) if fleet.is_timed else None
        data.add_profile(costs=self._travel(fleet.costs, scales.cost), times=times)
        self._add_stops(data)
        self._add_quotas(data)
        return data

    def _travel(self, costs: Points | Matrix, scale: Scale, speed: float = 1) -> _core.FleetTravel:
        nodes = self._fleet.nodes
        steps = _core.FleetScale(step=scale.step * speed, ceiling=scale.ceiling, noise=scale.noise)
        if isinstance(costs, Matrix):
            return _core.FleetTravel.from_table(costs.values, nodes, steps)
        unit = step_between(costs, nodes)
        padded = [*nodes, nodes[0], nodes[0]]  # an instance has three nodes or more
        plain = (np.empty((0, len(padded)), dtype=np.int64), NO_EDGES, NO_EDGES)
        vectors = engine_vectors(costs)[padded]
        points = _core.Instance.from_points(vectors, *engine_rule(costs, unit), *plain)
        return _core.FleetTravel.between_points(points, len(nodes), unit, steps)

    def _add_stops(self, data: _core.FleetData) -> None:
        stops, scales = self._fleet.stops, self._scales

        def column(name: str) -> list[float]:
            return [getattr(stop, name) for stop in stops]

        service, earliest, latest = self._hours(*map(column, ("service", "earliest", "latest")))
        rides = self._time_limits(column("max_ride"))
        if not scales.time.is_exact:  # a service that is rounded up seems to shorten the ride
            rides = np.where(rides < _core.FLEET_NO_LIMIT, np.maximum(rides - 2, 0), rides)
        by_unit = np.moveaxis(self._fleet.loads, 2, 0)
        loads = [scale.amounts(unit) for scale, unit in zip(scales.loads, by_unit, strict=True)]
        delivery, pickup = _for_all_units(np.transpose(loads))
        data.set_visits(
            location=np.arange(len(stops)),
            request=np.arange(len(stops)),
            service=service,
            earliest=earliest,
            latest=latest,
            max_ride=rides,
            delivery=delivery,
            pickup=pickup,
        )
        penalties = scales.cost.amounts([stop.penalty or 0 for stop in stops])
        is_optional = [stop.penalty is not None for stop in stops]
        data.set_requests(
            penalty=np.where(is_optional, penalties, _core.FLEET_NO_LIMIT),
            skill=np.array([self._skills[stop.vehicles] for stop in stops]),
        )

    def _vehicle_type(self, vehicle: Vehicle, numbers: list[int]) -> _core.FleetVehicleType:
        fleet, scales, size = self._fleet, self._scales, len(self._fleet.stops)
        cost, time = scales.cost, scales.time
        capacities = zip(scales.loads, fleet.amounts(vehicle.capacity), strict=True)
        capacity = [scale.limits(most, fleet.load_tolerance, 0) for scale, most in capacities]
        exposure = vehicle.max_exposure + TOLERANCE / 2 * max(vehicle.max_exposure, 1)
        rest = None
        if given := vehicle.rest:
            duration, earliest, latest = self._hours(given.duration, given.earliest, given.latest)
            rest = _core.FleetBreak(
                duration=int(duration), earliest=int(earliest), latest=int(latest)
            )
        return _core.FleetVehicleType(
            count=len(numbers),
            profile=0,
            start=self._location[vehicle.start],
            end=self._location[vehicle.end],
            fixed_cost=int(cost.amounts(vehicle.fixed_cost)),
            required=bool(vehicle.required),
            capacity=_for_all_units(capacity).tolist(),
            shift_start=int(time.amounts(vehicle.shift_start)),
            shift_end=int(self._time_limits(vehicle.shift_end)),
            max_duration=int(self._time_limits(vehicle.max_duration)),
            max_driving=int(time.limits(vehicle.max_driving)),
            max_distance=int(cost.limits(vehicle.max_length)),
            max_exposure=exposure / cost.step / scales.loads[0].step,
            min_stops=min(vehicle.min_stops, size + 1),
            max_stops=min(vehicle.max_stops or size, size),
            reloads=min(vehicle.reloads, size - 1),
            reload_time=int(time.amounts(vehicle.reload_time)),
            rest=rest,
            skills=self._mask_of(numbers[0]),
        )

    def _mask_of(self, number: int) -> list[int]:
        bits = [allowed is None or number in allowed for allowed in self._skills]
        padded = np.pad(bits, (0, -len(bits) % _MASK_BITS))
        mask: list[int] = np.packbits(padded, bitorder="little").view("<u8").tolist()
        return mask

    def _time_limits(self, limits: ArrayLike) -> Integers:
        return self._scales.time.limits(limits, size=self._clock)

    def _hours(
        self, service: ArrayLike, earliest: ArrayLike, latest: ArrayLike
    ) -> tuple[Integers, Integers, Integers]:
        """A window that rounding would close opens sooner, and its service takes that longer."""
        time = self._scales.time
        opens, closes = time.amounts(earliest), self._time_limits(latest)
        sooner = np.maximum(opens - closes, 0)
        return time.amounts(service) + sooner, opens - sooner, closes

    def _add_quotas(self, data: _core.FleetData) -> None:
        def capped(most: int | None) -> int:
            return _MOST_COUNTED if most is None else min(most, _MOST_COUNTED)

        fleet, at = self._fleet, self._location
        data.add_quota(least=0, most=capped(fleet.max_one_stop_routes), legs=NO_EDGES)
        for limit in fleet.leg_limits:
            arcs = sorted((at[a], at[b]) for a, b in limit.arcs if a in at and b in at)
            data.add_quota(
                least=min(limit.least, 2 * len(fleet.stops) + 1),
                most=capped(limit.most),
                legs=np.array(arcs, dtype=np.int32).reshape(-1, 2),
            )


def _for_all_units(loads: ArrayLike) -> Integers:
    """With zeros for the units that the fleet does not use, along the last axis."""
    given = np.asarray(loads, dtype=np.int64)
    padded = np.zeros((*given.shape[:-1], _core.FLEET_UNITS), dtype=np.int64)
    padded[..., : given.shape[-1]] = given
    return padded
