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
from routing.fleet.evaluation import evaluate_fleet, keeps_limits
from routing.fleet.problem import Fleet
from routing.fleet.scaling import choose_scales

Sequences = list[list[int]]
"""For each of the engine's vehicles, the numbers of its stops in travel order, and RELOAD."""

RELOAD = -1
_PRECISION = 1e-6  # of a typical leg


class Score(NamedTuple):
    """Less is better, so a plan that keeps to the limits beats one that serves more stops.

    ``longest`` is 0 unless it is the objective, and then the total is of the lengths' squares.
    """

    breaches: int
    missing: int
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

        scales = choose_scales(fleet, coarse=coarse)
        self.engine = _core.FleetEngine(engine_data(fleet, self.types, scales))
        self._step = scales.cost.step
        self.typical_leg = self.engine.typical_leg * self._step
        self.keeps_limits = all(s.keeps_limits for s in (scales.cost, scales.time, *scales.loads))
        """Whether every valid route may be valid to the engine too, as a proof needs."""
        self.cost_rounding = scales.rounding(scales.cost) * self._step
        """The most by which the engine's cost of a plan is too high."""
        self._highest_cost = scales.cost.ceiling * self._step
        if exposures := [v.max_exposure for v, _ in self.types if v.max_exposure < math.inf]:
            # The engine lets no load ride on a lowered leg, and underrates a lowered load.
            carried = fleet.loads[:, :, 0]
            lightest = carried.min(where=carried > 0, initial=math.inf)
            is_barred = lightest * self._highest_cost > 2 * max(exposures)
            self.keeps_limits &= bool(scales.cost.keeps_amounts or is_barred)
            self.keeps_limits &= scales.loads[0].keeps_amounts

        self._penalties = np.array([stop.penalty for stop in fleet.stops], dtype=np.float64)
        self._fees = np.array([vehicle.fixed_cost for vehicle, _ in self.types])[self.type_of]
        charges = np.append(np.nan_to_num(self._penalties), self._fees)
        self.is_integral = fleet.costs.is_integral and bool((charges % 1 == 0).all())
        costs = fleet.costs
        self._rounding = step_between(costs, fleet.nodes) if isinstance(costs, Points) else 0

    def resolution(self, cost: float) -> float:
        """The least difference that counts, between plans of about some cost."""
        if self.is_integral:
            return max(1.0, self._rounding)
        scale = min(self.typical_leg, abs(cost)) or _PRECISION
        step = 10.0 ** round(math.log10(scale) + math.log10(_PRECISION))
        if self.fleet.costs.is_integral:  # then a step of 1 would tell readers that all is exact
            return self._rounding if self._rounding > 1 else min(step, 0.1)
        return max(step, self._rounding)

    def search(self, sequences: Sequences | None, seed: int) -> _core.FleetSearch:
        return self.engine.search(sequences or [[] for _ in self.numbers], seed)

    def score(self, sequences: Sequences) -> Score:
        """Worked out afresh and unrounded, so that no claim rests on the search's integers."""
        assessed = self.engine.assess(sequences)
        breaches = assessed.breaches
        if self._is_in_doubt(assessed):
            violations = evaluate_fleet(self.fleet, self.routes(sequences)).violations
            is_broken = any(violation.rule != "unserved" for violation in violations)
            breaches = max(breaches, 1) if is_broken else 0
        penalties = self._penalties[self.unplaced(sequences)]
        missing = int(np.isnan(penalties).sum())
        is_used = np.fromiter(map(bool, sequences), dtype=bool)
        lengths = np.array(assessed.lengths)[is_used]
        if self.fleet.objective == "longest-route":
            longest = float(lengths.max()) if len(lengths) else 0.0
            return Score(breaches, missing, longest, float(np.square(lengths).sum()))
        terms = np.concatenate([lengths, self._fees[is_used], np.nan_to_num(penalties)])
        return Score(breaches, missing, 0.0, math.fsum(terms.tolist()))

    def estimate(self, score: _core.FleetScore) -> Score:
        """About the same as ``score`` gives, or less where a cost was lowered."""
        is_squared = self.fleet.objective == "longest-route"
        total = score.total * self._step * (self._step if is_squared else 1)
        return Score(score.breaches, score.missing, score.longest * self._step, total)

    def has_lowered_cost(self, sequences: Sequences) -> bool:
        """Whether the plan pays anything that is too large for the engine's integers."""
        paid = np.nan_to_num(self._penalties[self.unplaced(sequences)]).tolist()
        for vehicle, sequence in enumerate(sequences):
            if sequence:
                paid += self._fees[vehicle], *self.fleet.costs.along(self.route(vehicle, sequence))
        return bool(max(paid, default=0) > self._highest_cost)

    def length_if_valid(self, vehicle: int, sequence: list[int]) -> float | None:
        assessed = self.engine.assess_route(vehicle, sequence)
        is_valid = not assessed.breaches
        if self._is_in_doubt(assessed):
            route = self.route(vehicle, sequence)
            is_valid = keeps_limits(self.fleet, self.numbers[vehicle], route)
        return assessed.lengths[0] if is_valid else None

    def _is_in_doubt(self, assessed: _core.FleetAssessment) -> bool:
        """Whether the user's numbers may overturn the engine's verdict."""
        return not self.keeps_limits or bool(assessed.breaches and assessed.may_be_valid)

    def route(self, vehicle: int, sequence: list[int]) -> list[int]:
        """The nodes of one of the engine's vehicles."""
        driven = self.types[self.type_of[vehicle]].vehicle
        inner = [driven.start if stop == RELOAD else int(self.nodes[stop]) for stop in sequence]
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
