"""States a fleet to the compiled engine, in integers."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from routing import _core
from routing.core.arrays import NO_EDGES
from routing.core.costs import Matrix, Points
from routing.core.metrics import TSPLIB_METRICS
from routing.core.scaling import engine_rule, engine_vectors
from routing.fleet.engine_visits import Visits, for_all_units
from routing.fleet.problem import Fleet
from routing.fleet.profile import Profile
from routing.fleet.records import TOLERANCE, Break, Vehicle
from routing.fleet.scaling import Scale, Scales

_MOST_COUNTED = 2**31 - 1
_MASK_BITS = 64
_MOST_TABULATED = 2000  # locations; a larger table is slower to read than to work out
_MOST_CELLS = 25_000_000  # in all tables, of which each speed has its own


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


def travel_of(
    costs: Points | Matrix, nodes: list[int], scale: Scale, speed: float, *, is_tabulated: bool
) -> _core.FleetTravel:
    steps = _core.FleetScale(step=scale.step * speed, ceiling=scale.ceiling, noise=scale.noise)
    if isinstance(costs, Matrix):
        return _core.FleetTravel.from_table(costs.values, nodes, steps, is_tabulated)
    unit = step_between(costs, nodes)
    padded = [*nodes, nodes[0], nodes[0]]  # an instance has three nodes or more
    plain = (np.empty((0, len(padded)), dtype=np.int64), NO_EDGES, NO_EDGES)
    vectors = engine_vectors(costs)[padded]
    points = _core.Instance.from_points(vectors, *engine_rule(costs, unit), *plain)
    return _core.FleetTravel.between_points(points, len(nodes), unit, steps, is_tabulated)


def engine_data(fleet: Fleet, types: list[VehicleType], scales: Scales) -> _core.FleetData:
    return _Writer(fleet, scales).data(types)


class _Writer:
    def __init__(self, fleet: Fleet, scales: Scales) -> None:
        self._fleet, self._scales = fleet, scales
        self._location = locations(fleet)
        # Each set of vehicles that some stop allows is a skill, which just those vehicles have.
        self._skills = {team: bit for bit, team in enumerate(dict.fromkeys(fleet.teams.values()))}
        self._profiles: dict[tuple[Profile | None, float], int] = {}
        self._travels: dict[tuple[Points | Matrix, Scale, float], _core.FleetTravel] = {}

    def data(self, types: list[VehicleType]) -> _core.FleetData:
        fleet, scales = self._fleet, self._scales
        by_profile = {self._profile_of(vehicle): vehicle for vehicle, _ in types}
        data = _core.FleetData(
            vehicle_types=[self._vehicle_type(*each) for each in types],
            units=fleet.units,
            longest_route=fleet.is_min_max,
            rounding=_core.FleetRounding(
                cost=scales.rounding(scales.cost),
                time=scales.rounding(scales.time),
                load=for_all_units([scales.rounding(scale) for scale in scales.loads]).tolist(),
            ),
        )
        visits = Visits(fleet, scales)
        for vehicle in by_profile.values():
            self._add_profile(data, vehicle, visits)
        visits.add_to(data, [self._skills[fleet.team_for(stop)] for stop in fleet.stops])
        self._add_quotas(data)
        return data

    def _profile_of(self, vehicle: Vehicle) -> int:
        speed = vehicle.speed if self._fleet.is_timed else 1
        return self._profiles.setdefault((vehicle.profile, speed), len(self._profiles))

    def _add_profile(self, data: _core.FleetData, vehicle: Vehicle, visits: Visits) -> None:
        fleet, scales, own = self._fleet, self._scales, vehicle.profile
        service = setup = np.empty(0, dtype=np.int64)
        if own and (own.service or own.setup):
            service, setup = visits.work(vehicle)
        times, speed = None, fleet.speed * vehicle.speed
        if fleet.is_timed:
            times = self._shared_travel(fleet.times_of(vehicle), scales.time, speed)
        costs = self._shared_travel(fleet.costs_of(vehicle), scales.cost, 1)
        data.add_profile(costs=costs, times=times, service=service, setup=setup)

    def _shared_travel(
        self, costs: Points | Matrix, scale: Scale, speed: float
    ) -> _core.FleetTravel:
        if (costs, scale, speed) not in self._travels:
            nodes = self._fleet.nodes
            cells = (len(self._travels) + 1) * len(nodes) ** 2
            is_tabulated = len(nodes) < _MOST_TABULATED and cells <= _MOST_CELLS
            travel = travel_of(costs, nodes, scale, speed, is_tabulated=is_tabulated)
            self._travels[costs, scale, speed] = travel
        return self._travels[costs, scale, speed]

    def _vehicle_type(self, vehicle: Vehicle, numbers: list[int]) -> _core.FleetVehicleType:
        fleet, scales, size = self._fleet, self._scales, len(self._fleet.stops)
        cost, time = scales.cost, scales.time
        capacities = zip(scales.loads, fleet.amounts(vehicle.capacity), strict=True)
        capacity = [scale.limits(most, fleet.load_tolerance, 0) for scale, most in capacities]
        exposure = vehicle.max_exposure + TOLERANCE / 2 * max(vehicle.max_exposure, 1)
        rates = scales.prices.rates[vehicle]
        per_duration, per_driving, per_work = scales.time_rate(rates[1:]).tolist()
        return _core.FleetVehicleType(
            count=len(numbers),
            profile=self._profile_of(vehicle),
            start=self._location[vehicle.start],
            end=self._location[vehicle.end],
            fixed_cost=int(scales.money(vehicle.fixed_cost + scales.vehicle_fee)),
            rates=_core.FleetRates(
                per_distance=rates.length / scales.prices.per_length,
                per_duration=per_duration,
                per_driving=per_driving,
                per_work=per_work,
            ),
            required=bool(vehicle.required),
            capacity=for_all_units(capacity).tolist(),
            shift_start=int(time.amounts(vehicle.shift_start)),
            shift_end=int(scales.time_limits(vehicle.shift_end)),
            max_duration=int(scales.time_limits(vehicle.max_duration)),
            max_driving=int(time.limits(vehicle.max_driving)),
            max_distance=int(cost.limits(vehicle.max_length)),
            max_exposure=exposure / cost.step / scales.loads[0].step,
            min_stops=min(vehicle.min_stops, size + 1),
            max_stops=min(vehicle.max_stops or size, size),
            reloads=min(vehicle.reloads, size - 1),
            reload_at=self._location[vehicle.reload_depot],
            reload_time=int(time.amounts(vehicle.reload_time)),
            breaks=[self._break(rest) for rest in vehicle.rests],
            skills=self._mask_of(numbers[0]),
        )

    def _mask_of(self, number: int) -> list[int]:
        bits = [allowed is None or number in allowed for allowed in self._skills]
        padded = np.pad(bits, (0, -len(bits) % _MASK_BITS))
        mask: list[int] = np.packbits(padded, bitorder="little").view("<u8").tolist()
        return mask

    def _break(self, rest: Break) -> _core.FleetBreak:
        opens, closes, sooner = self._scales.window(*np.transpose(rest.spans))
        hours = zip(opens.tolist(), closes.tolist(), strict=True)
        return _core.FleetBreak(
            duration=int(self._scales.time.amounts(rest.duration) + sooner.max()),
            windows=[_core.FleetWindow(earliest=first, latest=last) for first, last in hours],
        )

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
