"""A fleet for OR-Tools' routing solver: native matrices and vectors, and a dimension for a limit.

Times and loads are rounded to the safe side, so the routes keep the true limits.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import dropwhile
from typing import Any

import numpy as np

from routing.core.arrays import Floats
from routing.core.features import Support
from routing.crosscheck.fleets.hours import Hours
from routing.crosscheck.fleets.layout import NO_LIMIT, STEPS, Layout, Scale, Travel
from routing.crosscheck.solvers import SPAN_WEIGHT
from routing.fleet.features import STOP_COUNTS
from routing.fleet.problem import Fleet

_MODELLED = {
    "": "times speed units max_one_stop_routes leg_limits shipments",
    "objective=": "longest-route longest-shift vehicles",
    "leg_limits.": "legs most least directed",
    "shipments.": "pickup delivery load max_ride",
    "stops.": "deliver collect service setup earliest latest windows late_cost release max_ride "
    "penalty vehicles skills",
    "vehicles.": "end open capacity fixed_cost cost_per_length cost_per_duration cost_per_driving "
    "cost_per_service profile speed skills required shift_start shift_end max_duration max_driving "
    "max_length min_stops max_stops max_exposure rest breaks reloads reload_at reload_time",
    "vehicles.rest.": "duration earliest latest windows",
    "vehicles.breaks.": "duration earliest latest windows",
}
# This model gives routes, and never a bound or a proof. So it is safe even where it is stricter
# than the problem, as it is with breaks, set-ups and reloads.
SUPPORT = Support(
    Fleet, relaxed={path + name for path, names in _MODELLED.items() for name in names.split()}
)

_PAID_STEPS = 1000 * STEPS  # as a step of the clock must cost a whole number of them


class FleetModel:
    """A route may leave out any stop, as the solver often finds no start otherwise. One that must
    be served has a vast penalty.

    Some rules are no plain dimension, and the heuristics for a first solution are very slow to
    keep them. With a ``leg_price`` the model is a *draft*, which leaves those rules out and makes
    each limited leg dearer by so many short legs. The true model may refuse a draft's routes.
    """

    def __init__(self, fleet: Fleet, leg_price: float = 0) -> None:
        self.fleet, self._leg_price = fleet, leg_price
        self._layout = layout = Layout(fleet, may_draft=leg_price > 0)
        self.solver, self._model, self._cp = layout.solver, layout.model, layout.cp
        self._stops, self._copies, self._vehicles = layout.stops, layout.copies, layout.vehicles
        self._hours = Hours(layout) if fleet.is_timed else None
        self._set_objective()
        self._allow_vehicles()
        self._allow_reloads()
        self._pair_stops()
        self._limit_length()
        self._limit_stops()
        for unit in range(fleet.units):
            self._limit_load(unit)

    @property
    def is_draft(self) -> bool:
        """Whether it differs from the true model."""
        return self._layout.is_draft

    def calls(self, places: Sequence[int]) -> list[int]:
        """The fleet's nodes for those of a route."""
        return [self._layout.nodes[at] for at in self.pruned(places)]

    def pruned(self, places: Sequence[int]) -> list[int]:
        """A route less the pickups that it does not deliver, and any reload after its last stop."""
        place, served = self._layout.place, set(places)
        ends = ((place[each.pickup], place[each.delivery]) for each in self.fleet.shipments)
        stranded = {pickup for pickup, delivery in ends if delivery not in served}
        backwards = (at for at in reversed(places) if at not in stranded)
        return list(dropwhile(lambda at: at >= len(self._stops), backwards))[::-1]

    def _leg_costs(self, travel: Travel) -> Floats:
        vehicle, objective = travel.vehicle, self.fleet.objective
        if objective == "longest-route":
            return travel.lengths
        is_linked = travel.lengths < np.inf
        parts = [(vehicle.cost_per_length, travel.lengths)]
        if self._hours and objective == "longest-shift":
            parts = [(1, self._hours.busy(travel))]
        elif self._hours and vehicle.pays_for_time:
            parts += [
                (vehicle.cost_per_driving, travel.times),
                (vehicle.cost_per_service, travel.service + travel.setups),
                (vehicle.cost_per_duration, self._hours.busy(travel)),
            ]
        costs = sum(rate * np.where(is_linked, figures, 0) for rate, figures in parts)
        return np.where(is_linked, costs, np.inf)

    def _set_objective(self) -> None:
        fleet, layout, model = self.fleet, self._layout, self._model
        costs = {travel: self._leg_costs(travel) for travel in layout.travels}
        dearest_leg = max(float(c.max(where=c < np.inf, initial=0)) for c in costs.values())
        timed = self._hours.dearest() if self._hours else 0.0
        charges = [v.fixed_cost for v in fleet.vehicles] + [s.penalty or 0 for s in fleet.stops]
        is_paid = timed > 0 or not dearest_leg
        figures = [timed, *charges] if is_paid else []
        scale = Scale(*costs.values(), figures, steps=_PAID_STEPS if timed else STEPS)
        dearest = int(scale.up(dearest_leg)) + scale.down(max(charges) + timed) + 1
        for_a_vehicle = 10 * dearest * (fleet.objective == "vehicles")
        weight = SPAN_WEIGHT if fleet.is_min_max else 1
        self._forfeit = min(10 * (dearest + for_a_vehicle) * weight, NO_LIMIT // 2)

        surcharges = self._limit_legs(costs[layout.travels[0]]) + self._put_off_reloads(dearest_leg)
        steps = layout.by_vehicle(
            lambda travel: scale.up(np.maximum(costs[travel], 0) + surcharges)
        )
        for number, transit in enumerate(self.solver.transits(steps)):
            model.SetArcCostEvaluatorOfVehicle(transit, number)
        if fleet.objective == "longest-route":
            steps = layout.by_vehicle(lambda travel: scale.up(np.maximum(costs[travel], 0)))
            self.solver.dimension(steps, NO_LIMIT - 1).SetGlobalSpanCostCoefficient(SPAN_WEIGHT)
        for number, vehicle in enumerate(() if fleet.is_min_max else fleet.vehicles):
            fixed = scale.down(vehicle.fixed_cost) + min(for_a_vehicle, self._forfeit // 10)
            model.SetFixedCostOfVehicle(fixed, number)
        for index, stop in zip(self._stops, fleet.stops, strict=True):
            penalty = self._forfeit if stop.penalty is None else scale.down(stop.penalty)
            model.AddDisjunction([index], min(penalty, NO_LIMIT // 2))
        if self._hours:
            self._hours.charge(scale)

    def _allow_vehicles(self) -> None:
        vehicles = list(enumerate(self.fleet.vehicles))
        for index, stop in zip(self._stops, self.fleet.stops, strict=True):
            if stop.vehicles is not None or stop.skills:
                allowed = [number for number, each in vehicles if each.may_serve(stop, number)]
                self._model.VehicleVar(index).SetValues([-1, *allowed])

    def _allow_reloads(self) -> None:
        layout, model, vehicles = self._layout, self._model, self.fleet.vehicles
        for index, reload in zip(self._copies, layout.reloads, strict=True):
            model.AddDisjunction([index], 0)
            own = [k for k, v in enumerate(vehicles) if (v.reload_depot, v.reload_time) == reload]
            model.VehicleVar(index).SetValues([-1, *own])
            model.NextVar(index).RemoveValues([each for each in self._copies if each != index])
            # A last reload is dropped from the route, which is harmless only if it ends there.
            ends = [model.End(k) for k in own if vehicles[k].end not in (None, reload[0])]
            if ends and not layout.drafts():
                model.NextVar(index).RemoveValues(ends)
        if self._copies:
            for number in self._vehicles:
                model.NextVar(model.Start(number)).RemoveValues(self._copies)
            most = [min(vehicle.reloads, layout.size) for vehicle in vehicles]
            self.solver.dimension(layout.marks(len(self._stops), layout.calls), most)

    def _put_off_reloads(self, dearest_leg: float) -> Floats | float:
        """What a draft adds to each leg's cost, so that a vehicle reloads only when it must."""
        if not (self._copies and self._layout.drafts()):
            return 0.0
        return self._layout.by_node([0.0] * len(self._stops) + [dearest_leg] * len(self._copies))

    def _pair_stops(self) -> None:
        layout, model = self._layout, self._model
        if not self.fleet.shipments:
            return
        count = self.solver.dimension(layout.marks(0, layout.size), layout.size)
        for shipment in self.fleet.shipments:
            pickup, delivery = (
                self._stops[layout.place[node]] for node in (shipment.pickup, shipment.delivery)
            )
            model.AddPickupAndDelivery(pickup, delivery)
            self._cp.Add(model.VehicleVar(pickup) == model.VehicleVar(delivery))
            self._cp.Add(count.CumulVar(pickup) <= count.CumulVar(delivery))

    def _lengths(self) -> Scale:
        return Scale(*(travel.lengths for travel in self._layout.travels))

    def _limit_length(self) -> None:
        """This also bars the legs with no link, whose cost alone may be worth paying."""
        layout, limits = self._layout, [vehicle.max_length for vehicle in self.fleet.vehicles]
        if min(limits) < math.inf or any(t.lengths.max() == np.inf for t in layout.travels):
            scale = self._lengths()
            steps = layout.by_vehicle(lambda travel: scale.up(np.maximum(travel.lengths, 0)))
            self.solver.dimension(steps, [min(scale.down(x), NO_LIMIT - 1) for x in limits])

    def _limit_stops(self) -> None:
        """Too few stops cost dearly. With a hard limit, the solver could not start a route."""
        fleet, model, lone = self.fleet, self._model, self.fleet.max_one_stop_routes
        if fleet.features.isdisjoint(STOP_COUNTS | {"vehicles.required"}):
            return
        size = self._layout.size
        most = [min(v.max_stops or size, size) for v in fleet.vehicles]
        stops = self.solver.dimension(self._layout.marks(0, len(self._stops)), most)
        for number, vehicle in enumerate(fleet.vehicles):
            model.SetVehicleUsedWhenEmpty(bool(vehicle.required), number)
            fewest = max(vehicle.min_stops, 1 if lone is None or number < lone else 2)
            stops.SetCumulVarSoftLowerBound(model.End(number), int(fewest), self._forfeit // 4)

    def _limit_load(self, unit: int) -> None:
        fleet, layout = self.fleet, self._layout
        scale = Scale(fleet.loads[:, :, unit], fleet.shipped[:, unit])
        deliver, collect = (scale.up(layout.by_node(each)) for each in fleet.loads[:, :, unit].T)
        shipped = scale.up(layout.by_node(fleet.shipped[:, unit]))
        everything = int(deliver.sum() + collect.sum() + shipped.sum())
        for shipment in fleet.shipments:
            shipped[layout.place[shipment.delivery]] = -shipped[layout.place[shipment.pickup]]
        limits = [scale.down(fleet.amounts(v.capacity)[unit]) for v in fleet.vehicles]
        limits = [min(limit, everything) for limit in limits]
        is_exposed = unit == 0 and min(v.max_exposure for v in fleet.vehicles) < math.inf
        if not is_exposed and min(limits) == everything:
            return
        if self._copies and shipped.any():  # a reload would forget them, so none may be aboard
            under_way = self.solver.dimension(shipped, limits)
            for index in self._copies:
                under_way.CumulVar(index).SetValue(0)
        if not (is_exposed or (deliver.any() and (collect.any() or shipped.any()))):
            layout.by_trip(deliver + collect + shipped, limits)
            return
        if layout.drafts():
            # Room for the larger amount of each stop is always enough, and a part of the excess
            # mostly is. With reloads it must be, as to cut a route short mends only its last trip.
            larger, part = np.maximum(deliver, collect), 1 if self._copies else 4
            for amounts in (deliver, collect):
                layout.by_trip(amounts + (larger - amounts) // part + shipped, limits)
            return
        layout.by_trip(collect + shipped, limits)
        to_deliver = layout.by_trip(-deliver, limits, free=True)
        aboard = layout.by_trip(collect - deliver + shipped, limits, free=True)
        # A vehicle sets out on each trip with all that it delivers on it.
        for index in [*map(self._model.Start, self._vehicles), *self._copies]:
            self._cp.Add(layout.leaving(aboard, index) >= layout.leaving(to_deliver, index))
        if is_exposed:
            self._limit_exposure(aboard, scale)

    def _limit_exposure(self, aboard: Any, loads: Scale) -> None:
        layout, model, scale = self._layout, self._model, self._lengths()
        steps = layout.by_vehicle(lambda travel: scale.up(np.nan_to_num(travel.lengths, posinf=0)))
        length = self.solver.dimension(steps, NO_LIMIT)

        def from_node(index: int) -> Any:
            return layout.leaving(aboard, index) * length.TransitVar(index)

        legs = [(model.VehicleVar(index), from_node(index)) for index in self._stops + self._copies]
        for number, vehicle in enumerate(self.fleet.vehicles):
            ceiling = vehicle.max_exposure * loads.factor * scale.factor
            if ceiling < 2.0**62:
                own = [(driver == number) * exposure for driver, exposure in legs]
                self._cp.Add(self._cp.Sum([*own, from_node(model.Start(number))]) <= int(ceiling))

    def _limit_legs(self, costs: Floats) -> Floats | float:
        """Returns what a draft adds to the cost of each leg instead."""
        layout = self._layout
        surcharges: Floats | float = 0.0
        places: dict[int, list[int]] = {}
        for place, node in enumerate(layout.nodes):
            places.setdefault(node, []).append(place)
        for limit in self.fleet.leg_limits:
            marks = np.zeros((layout.size, layout.size), dtype=np.int64)
            for a, b in limit.arcs:
                marks[np.ix_(places.get(a, []), places.get(b, []))] = a != b
            marks[layout.calls :, layout.calls :] = 0
            if not limit.least and layout.drafts():
                surcharges += marks * _short_leg(costs) * self._leg_price
                continue
            counts = self.solver.dimension(marks, 2 * layout.size)
            total = self._cp.Sum([counts.CumulVar(self._model.End(k)) for k in self._vehicles])
            self._cp.Add(total >= int(limit.least))
            if limit.most is not None:
                self._cp.Add(total <= min(int(limit.most), NO_LIMIT))
        return surcharges


def _short_leg(costs: Floats) -> float:
    """The mean cost from a node to its nearest."""
    nearest = costs.min(axis=1, where=costs > 0, initial=np.inf)
    return float(np.nan_to_num(nearest, posinf=0).mean())
