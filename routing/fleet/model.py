"""A fleet problem in the engine's terms: numbered stops, and vehicle types."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from routing import _core
from routing.core.arrays import Nodes
from routing.core.costs import Points
from routing.core.run import Routes
from routing.core.scaling import engine_vectors
from routing.fleet.engine_data import (
    VehicleType,
    engine_data,
    locations,
    step_between,
    vehicle_types,
)
from routing.fleet.engine_visits import visit_counts
from routing.fleet.evaluation import evaluate_fleet, keeps_limits
from routing.fleet.problem import Fleet
from routing.fleet.records import TOLERANCE
from routing.fleet.scaling import Scales, choose_scales
from routing.fleet.timetable import shipments_aboard

Sequences = list[list[int]]
"""For each of the engine's vehicles, the numbers of its stops in travel order, and RELOAD."""

Trips = list[tuple[int, list[int]]]
"""Such lists of stops, each with the number of a vehicle type."""

RELOAD = -1
_PRECISION = 1e-6  # of a typical leg


class Score(NamedTuple):
    """Less is better, so a plan that keeps to the limits beats one that serves more stops.

    ``longest`` is 0 unless it is the objective, and then the total is of the lengths' squares.
    ``vehicles`` is 0 unless they are the objective.
    """

    breaches: int
    missing: int
    vehicles: int
    longest: float
    total: float

    @property
    def is_valid(self) -> bool:
        return self.breaches == self.missing == 0


def in_curve_order(fleet: Fleet) -> Fleet:
    """The same problem, with stops that lie close together close in memory too."""
    if not isinstance(fleet.costs, Points):
        return fleet
    order = _core.curve_order(engine_vectors(fleet.costs)[list(fleet.stop_at)])
    ordered = fleet.changed(stops=[fleet.stops[place] for place in order.tolist()])
    ordered.features = fleet.features  # which spares a second pass over the stops
    return ordered


def _cost_rounding(fleet: Fleet, scales: Scales) -> float:
    prices, steps = scales.prices, scales.rounding(scales.cost)
    if not prices.has_rates:
        return steps * scales.cost.step
    length_rate = max(rates.length for rates in prices.rates.values()) + prices.per_length
    time_rate = max(sum(rates[1:]) for rates in prices.rates.values()) + prices.late_rates
    # Limits on time get some tolerance, which a timetable may make use of.
    limits = fleet.time_limits[fleet.time_limits <= scales.time.reach]
    slack = 0 if scales.time.is_exact else TOLERANCE * limits.max(initial=scales.clock)
    time = len(fleet.vehicles[: len(fleet.stops)]) * (
        4 * scales.rounding(scales.time) * scales.time.step + slack
    )
    return float(steps * scales.cost.step * length_rate + time * time_rate)


class FleetModel:
    """Keeps no more vehicles of a type than there are stops."""

    def __init__(self, fleet: Fleet, *, coarse: bool = False) -> None:
        """With ``coarse``, the engine's steps are so large that it lowers no cost."""
        self.fleet = fleet
        self.nodes: Nodes = np.array(list(fleet.stop_at), dtype=np.int32)
        """The node of each stop."""
        self.size = len(self.nodes)
        self._all_types = vehicle_types(fleet)
        # One that must be used is kept even so, or plans without it would seem valid.
        self.types = [
            VehicleType(v, numbers[: self.size + v.required]) for v, numbers in self._all_types
        ]
        self.numbers = [number for vehicle_type in self.types for number in vehicle_type.numbers]
        """For each of the engine's vehicles, its number in the fleet."""
        self.type_of = [index for index, (_, numbers) in enumerate(self.types) for _ in numbers]
        self._location = locations(fleet)

        self.scales = scales = choose_scales(fleet, coarse=coarse)
        self.engine = _core.FleetEngine(engine_data(fleet, self.types, scales))
        self._step, prices = scales.money_step, scales.prices
        self.has_rates = prices.has_rates
        self.typical_leg = self.engine.typical_leg * self._step
        self.keeps_limits = all(s.keeps_limits for s in (scales.cost, scales.time, *scales.loads))
        """Whether every valid route may be valid to the engine too, as a proof needs."""
        self.cost_rounding = _cost_rounding(fleet, scales)
        """The most by which the engine's cost of a plan is too high."""
        self._ceiling = scales.cost.ceiling
        self._vehicle_fee = scales.vehicle_fee
        self._is_fee_lowered = scales.vehicle_fee < prices.vehicle_fee
        if exposures := [v.max_exposure for v, _ in self.types if v.max_exposure < math.inf]:
            # The engine lets no load ride on a lowered leg, and underrates a lowered load.
            carried = np.append(fleet.loads[:, :, 0], fleet.shipped[:, 0])
            lightest = carried.min(where=carried > 0, initial=math.inf)
            is_barred = lightest * self._ceiling * scales.cost.step > 2 * max(exposures)
            self.keeps_limits &= bool(scales.cost.keeps_amounts or is_barred)
            self.keeps_limits &= scales.loads[0].keeps_amounts

        counts = visit_counts(fleet)
        # Both lists end with RELOAD, which as an index then leads to itself.
        self._first_visits = [*(np.cumsum(counts) - counts).tolist(), RELOAD]
        self._stop_of = [*np.repeat(np.arange(self.size), counts).tolist(), RELOAD]
        self._has_windows_to_choose = bool(counts.max() > 1)
        # With these the engine gives rounding the benefit of the doubt, or might miss a set-up.
        has_setups = not fleet.features.isdisjoint({"stops.setup", "vehicles.profile"})
        self._is_lenient = self.has_rates or self._has_windows_to_choose or has_setups

        self._penalties = np.array([stop.penalty for stop in fleet.stops], dtype=np.float64)
        self._fees = np.array([vehicle.fixed_cost for vehicle, _ in self.types])[self.type_of]
        charges = np.append(np.nan_to_num(self._penalties), self._fees)
        self._is_travel_whole = prices.are_whole
        self.is_integral = prices.are_whole and bool((charges % 1 == 0).all())
        points = [costs for costs in fleet.all_costs if isinstance(costs, Points)]
        points = [costs for costs in points if not (self.has_rates and costs.is_integral)]
        steps = [step_between(costs, fleet.nodes) for costs in points]
        self._rounding = max(steps, default=0) * prices.per_length

    def resolution(self, cost: float) -> float:
        """The least difference that counts, between plans of about some cost."""
        if self.is_integral:
            return max(1.0, self._rounding)
        scale = min(self.typical_leg, abs(cost)) or _PRECISION
        step = 10.0 ** round(math.log10(scale) + math.log10(_PRECISION))
        if self._is_travel_whole:  # then a step of 1 would tell readers that all is exact
            return self._rounding if self._rounding > 1 else min(step, 0.1)
        return max(step, self._rounding)

    def search(self, sequences: Sequences | None, seed: int) -> _core.FleetSearch:
        return self.engine.search(self._visits(sequences or [[] for _ in self.numbers]), seed)

    def enumerated(self, deadline: _core.Deadline) -> Sequences | None:
        """The best plan, if there is one. Raises ``OutOfTime``."""
        visits = self.engine.enumerate(deadline)
        return None if visits is None else self.stops_of(visits)

    def stops_of(self, visits: list[list[int]]) -> Sequences:
        """The engine's routes name a stop by the window that it is served in."""
        if not self._has_windows_to_choose:
            return visits
        return [[self._stop_of[visit] for visit in route] for route in visits]

    def _visits(self, sequences: Sequences) -> list[list[int]]:
        if not self._has_windows_to_choose:
            return sequences
        return [[self._first_visits[stop] for stop in sequence] for sequence in sequences]

    def score(self, sequences: Sequences) -> Score:
        """Worked out afresh and unrounded, so that no claim rests on the search's integers."""
        assessed = self.engine.assess(self._visits(sequences))
        breaches, cost = assessed.breaches, None
        if self._is_in_doubt(assessed):
            evaluation = evaluate_fleet(self.fleet, self.routes(sequences))
            is_broken = any(violation.rule != "unserved" for violation in evaluation.violations)
            breaches = max(breaches, 1) if is_broken else 0
            cost = evaluation.cost if self.has_rates else None
        penalties = self._penalties[self.unplaced(sequences)]
        faults = breaches, int(np.isnan(penalties).sum()), self.vehicles_counted(sequences)
        is_used = np.fromiter(map(bool, sequences), dtype=bool)
        lengths = np.multiply(assessed.costs, self._step) if self.has_rates else assessed.lengths
        lengths = np.array(lengths)[is_used]
        if self.fleet.is_min_max:
            longest = float(lengths.max()) if len(lengths) else 0.0
            return Score(
                *faults, longest if cost is None else cost, float(np.square(lengths).sum())
            )
        terms = np.concatenate([lengths, self._fees[is_used], np.nan_to_num(penalties)])
        return Score(*faults, 0.0, math.fsum(terms.tolist()) if cost is None else cost)

    def vehicles_counted(self, sequences: Sequences) -> int:
        return sum(map(bool, sequences)) if self._vehicle_fee else 0

    def estimate(self, score: _core.FleetScore) -> Score:
        """About the same as ``score`` gives, or less where a cost was lowered."""
        total = score.total * self._step * (self._step if self.fleet.is_min_max else 1)
        vehicles = round(total / self._vehicle_fee) if self._vehicle_fee else 0
        total -= vehicles * self._vehicle_fee
        return Score(score.breaches, score.missing, vehicles, score.longest * self._step, total)

    def has_lowered_cost(self, sequences: Sequences) -> bool:
        """Whether the plan pays anything that is too large for the engine's integers."""
        fees = self._fees[[bool(sequence) for sequence in sequences]] + self._vehicle_fee
        penalties = np.nan_to_num(self._penalties[self.unplaced(sequences)])
        charges = [*fees, *penalties * (2 if self.fleet.shipments else 1)]
        if self._is_fee_lowered or max(charges, default=0) > self._step * self._ceiling:
            return True
        if self.has_rates:
            costs = np.multiply(self.engine.assess(self._visits(sequences)).costs, self._step)
            _, _, _, longest, total = self.score(sequences)
            true = longest if self.fleet.is_min_max else total
            paid = math.fsum([*costs, *(fees - self._vehicle_fee), *penalties])
            seen = costs.max() if self.fleet.is_min_max else paid
            return bool(true > seen + self.cost_rounding + _PRECISION * self.resolution(true))
        routes = zip(self.fleet.vehicles, self.routes(sequences), strict=True)
        legs = [self.fleet.costs_of(v).along(route).max() for v, route in routes if route[1:]]
        return bool(max(legs, default=0) > self._step * self._ceiling)

    def length_if_valid(self, vehicle: int, sequence: list[int]) -> float | None:
        assessed = self.engine.assess_route(vehicle, self._visits([sequence])[0])
        is_valid = not assessed.breaches
        if self._is_in_doubt(assessed):
            route = self.route(vehicle, sequence)
            is_valid = keeps_limits(self.fleet, self.numbers[vehicle], route)
        return assessed.lengths[0] if is_valid else None

    def estimated_cost(self, kind: int, sequence: list[int]) -> float | None:
        """With the fixed cost of a vehicle of that type. None if the engine finds it invalid."""
        if not self._has_whole_shipments(sequence):
            return None
        vehicle = self.type_of.index(kind)
        assessed = self.engine.assess_route(vehicle, self._visits([sequence])[0])
        cost = assessed.costs[0] * self._step if self.has_rates else assessed.lengths[0]
        return None if assessed.breaches else cost + float(self._fees[vehicle])

    def assigned(self, trips: Trips) -> Sequences | None:
        """A vehicle for each, if there are enough and the engine can judge the plan."""
        stops = [stop for _, sequence in trips for stop in sequence if stop != RELOAD]
        waiting = [[stops for k, stops in trips if k == kind] for kind in range(len(self.types))]
        sequences = [waiting[kind].pop() if waiting[kind] else [] for kind in self.type_of]
        is_plan = len(set(stops)) == len(stops) and all(map(self._has_whole_shipments, sequences))
        return sequences if is_plan and not any(waiting) else None

    def _has_whole_shipments(self, sequence: list[int]) -> bool:
        if not self.fleet.shipments:
            return True
        nodes = self.nodes[[stop for stop in sequence if stop != RELOAD]].tolist()
        pairs = sum(delivery is not None for *_, delivery in shipments_aboard(self.fleet, nodes))
        return 2 * pairs == sum(node in self.fleet.shipment_at for node in nodes)

    def _is_in_doubt(self, assessed: _core.FleetAssessment) -> bool:
        """Whether the user's numbers may overturn the engine's verdict."""
        is_close = assessed.breaches and assessed.may_be_valid
        return self._is_lenient or not self.keeps_limits or bool(is_close)

    def route(self, vehicle: int, sequence: list[int]) -> list[int]:
        """The nodes of one of the engine's vehicles."""
        driven = self.types[self.type_of[vehicle]].vehicle
        inner = [
            driven.reload_depot if stop == RELOAD else int(self.nodes[stop]) for stop in sequence
        ]
        return driven.route_through(inner) if sequence else []

    def routes(self, sequences: Sequences) -> Routes:
        """A route for each vehicle of the fleet. Of each type, the first ones are used."""
        routes: Routes = [[] for _ in self.fleet.vehicles]
        numbers = [iter(vehicle_type.numbers) for vehicle_type in self.types]
        for vehicle, sequence in enumerate(sequences):
            if sequence:
                routes[next(numbers[self.type_of[vehicle]])] = self.route(vehicle, sequence)
        return routes

    def sequences(self, routes: Routes) -> Sequences:
        sequences: Sequences = []
        for vehicle, numbers in self._all_types:
            first, last = int(vehicle.start is not None), None if vehicle.end is None else -1
            driven = [routes[n][first:last] for n in numbers if n < len(routes) and routes[n]]
            places = [[self._location[node] for node in route] for route in driven]
            sequences += [[p if p < self.size else RELOAD for p in sequence] for sequence in places]
            sequences += [[] for _ in numbers[len(driven) : self.size + vehicle.required]]
        return sequences

    def unplaced(self, sequences: Sequences) -> list[int]:
        placed = {stop for sequence in sequences for stop in sequence}
        return [stop for stop in range(self.size) if stop not in placed]
