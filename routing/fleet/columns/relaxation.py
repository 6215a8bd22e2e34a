"""A fleet as a choice among routes, in integers. No plan is lost, and none grows dearer.

Each trip is a route of its own, and bears an equal share of its vehicle's fixed cost. It pays the
vehicle's rates for its length, its driving and its service, but nothing for waits, breaks or
lateness. Costs and amounts are rounded down, and limits up.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from routing import _core
from routing.core.arrays import Floats, Integers, Mask
from routing.core.budget import Budget
from routing.core.costs import Matrix, Points
from routing.core.features import Support
from routing.fleet import features
from routing.fleet.columns.resources import CLOCK, Measure, Resource, resources_of, services
from routing.fleet.engine_data import step_between, travel_of
from routing.fleet.model import RELOAD, FleetModel, Sequences, Trips
from routing.fleet.problem import Fleet, has_negative
from routing.fleet.records import Vehicle

_PLAN_BITS = 43  # of a good plan's cost
_FLOAT_NOISE = 2.0**-48  # the most by which a product of a few floats is off, as a share
_MOST_FAR_CELLS = 12_000_000  # in all kinds' tables of bounds on far arcs
_MOST_KINDS, _MOST_KIND_STOPS = 200, 100_000  # the second is their product with the stops

_COUNTED = features.SKILLS | features.RATES | features.OWN_TRAVEL | features.OPTIONAL_STOPS
_WEAKENED = features.RELOADS | features.FURTHER_HOURS | {"objective=vehicles"}
_DROPPED = features.LEG_LIMITS | features.SHIPMENTS | features.FURTHER_BREAKS
_SUPPORT = Support(Fleet, relaxed=features.CORE | _COUNTED | _WEAKENED | _DROPPED)


class Kind(NamedTuple):
    """The trips of one type of vehicle."""

    vehicle: Vehicle
    least: int
    most: int
    may_serve: Mask
    fee: float
    cost: Measure
    resources: dict[str, Resource]


def can_relax(model: FleetModel) -> bool:
    fleet, kinds = model.fleet, len(model.types)
    is_small = kinds <= _MOST_KINDS and kinds * model.size <= _MOST_KIND_STOPS
    return is_small and _SUPPORT.accepts(fleet) and not any(map(has_negative, fleet.all_costs))


class RouteRelaxation:
    """Costs are in steps that suit plans of about the cost ``scale``, which is above 0."""

    def __init__(self, model: FleetModel, scale: float) -> None:
        self.model, self.size = model, model.size
        self.step: float = 2.0 ** (math.ceil(math.log2(scale)) - _PLAN_BITS)
        self.kinds = [self._kind(vehicle, numbers) for vehicle, numbers in model.types]
        penalties = [math.inf if s.penalty is None else s.penalty for s in model.fleet.stops]
        self.is_optional: Mask = np.isfinite(penalties)
        self.penalties = np.minimum(self._cost_steps(np.array(penalties)), _core.MOST_PRICED)
        """For leaving each stop out. Where that is not allowed, the most that can be priced."""
        self._travels: dict[Points | Matrix, _core.FleetTravel] = {}

    def pricer(
        self, tracked: Sequence[str], remembered: int, listed: int, budget: Budget
    ) -> _core.RoutePricer:
        """Its labels keep count of the ``tracked`` resources, and are ordered by the first."""
        travel = self._travel(self.kinds[0].cost.legs[0][0])
        pricer = _core.RoutePricer(self.size, travel, remembered=remembered)
        cells = _MOST_FAR_CELLS // max(len(self.kinds), 2)
        for kind in self.kinds:
            if budget.expired:
                raise _core.OutOfTime
            pricer.add_kind(self._network(kind, tracked), listed=listed, far_cells=cells)
        return pricer

    def trips(self, sequences: Sequences) -> Trips:
        return [
            (kind, list(stops))
            for kind, sequence in zip(self.model.type_of, sequences, strict=True)
            for is_reload, stops in groupby(sequence, lambda stop: stop == RELOAD)
            if not is_reload
        ]

    def totals(self, measure: Measure, kind: Kind, trips: list[list[int]]) -> Floats:
        """What each of some trips comes to."""
        out, back = self.at_depots(measure, kind.vehicle)
        inner = (measure.on_legs(self.model.nodes[stops].tolist()).sum() for stops in trips)
        ends = (out[stops[0]] + measure.at_stops[stops].sum() + back[stops[-1]] for stops in trips)
        return np.add(list(inner), list(ends))

    def at_depots(self, measure: Measure, vehicle: Vehicle) -> tuple[Floats, Floats]:
        """For each stop, the least of a trip's first leg to it, and of its last leg from it."""
        reload = [vehicle.reload_depot] * bool(vehicle.reloads)
        out = self._least_legs(measure, [vehicle.start, *reload], outward=True)
        return out, self._least_legs(measure, [vehicle.end, *reload], outward=False)

    @cached_property
    def names(self) -> list[str]:
        """Of the resources that any kind has."""
        return list(dict.fromkeys(name for kind in self.kinds for name in kind.resources))

    def is_load(self, name: str) -> bool:
        """Whether a resource depends on a route's stops alone, and not on their order."""
        resources = [kind.resources.get(name) for kind in self.kinds]
        return all(each is not None and not each.use.legs for each in resources)

    def _kind(self, vehicle: Vehicle, numbers: list[int]) -> Kind:
        model, fleet = self.model, self.model.fleet
        rates = model.scales.prices.rates[vehicle]
        legs = [(fleet.costs_of(vehicle), rates.length)]
        if rates.travel_time:
            pace = fleet.speed * vehicle.speed
            legs.append((fleet.times_of(vehicle), rates.travel_time / pace))
        teams = (fleet.team_for(stop) for stop in fleet.stops)
        return Kind(
            vehicle,
            least=len(numbers) * vehicle.required,
            most=min(len(numbers) * (1 + vehicle.reloads), model.size + vehicle.required),
            may_serve=np.array([team is None or numbers[0] in team for team in teams]),
            fee=vehicle.fixed_cost / (1 + vehicle.reloads),
            cost=Measure(rates.work_time * services(model, vehicle), tuple(legs)),
            resources=resources_of(model, vehicle),
        )

    def _network(self, kind: Kind, tracked: Sequence[str]) -> _core.RouteNetwork:
        vehicle = kind.vehicle
        names = [name for name in tracked if name in kind.resources] or list(kind.resources)[:1]
        resources = [kind.resources[name] for name in names]
        if CLOCK in kind.resources and CLOCK not in names:
            resources.append(kind.resources[CLOCK])
        cost = self._measure(kind.cost, vehicle, self.step, _core.MOST_PRICED, kind.may_serve)
        fee = self._cost_steps(np.array(kind.fee))
        network = _core.RouteNetwork(cost, fixed_cost=int(fee), tracked=max(len(names), 1))
        for resource in resources or [Resource(Measure(np.ones(self.size)), self.size)]:
            self._add_resource(network, resource, vehicle)
        return network

    def _add_resource(
        self, network: _core.RouteNetwork, resource: Resource, vehicle: Vehicle
    ) -> None:
        (use, limit, windows), step = resource, resource.step
        most = math.floor(limit / step * (1 + _FLOAT_NOISE))
        spans = np.floor(np.clip(windows[:, 1:] / step * (1, 1 + _FLOAT_NOISE), -1, most + 1))
        stops = windows[:, 0].astype(np.intp)
        # A window in which no trip can serve the stop is dropped, unless all of the stop's are.
        is_open = (spans[:, 1] >= 0) & (windows[:, 1] + use.at_stops[stops] <= limit * (1 + 1e-9))
        is_kept = is_open | (np.bincount(stops, is_open, self.size)[stops] == 0)
        network.add_resource(
            self._measure(use, vehicle, step, 2 * _core.MOST_RESOURCE),
            limit=most,
            windows=np.column_stack([stops, spans])[is_kept].astype(np.int64),
        )

    def _measure(
        self,
        measure: Measure,
        vehicle: Vehicle,
        step: float,
        ceiling: int,
        may_serve: Mask | None = None,
    ) -> _core.RouteMeasure:
        at_stops = (
            measure.at_stops if may_serve is None else np.where(may_serve, measure.at_stops, np.inf)
        )
        out, back = self.at_depots(measure, vehicle)
        made = _core.RouteMeasure(
            at_stops=_steps(at_stops, step, ceiling),
            out=_steps(out, step, ceiling),
            back=_steps(back, step, ceiling),
        )
        for costs, factor in measure.legs:
            doubt = 0.0
            if isinstance(costs, Points):  # whose lengths the engine rounds to a unit of its own
                unit = step_between(costs, self.model.fleet.nodes)
                doubt = 0.0 if costs.is_integral and unit <= 1 else 2 * unit
            factor = min(factor / step, 1e150)
            made.add_term(self._travel(costs), factor=factor, doubt=doubt * factor)
        return made

    def _least_legs(
        self, measure: Measure, depots: Iterable[int | None], *, outward: bool
    ) -> Floats:
        nodes, least = self.model.nodes, np.full(self.size, np.inf)
        for depot in depots:
            total = np.zeros(self.size)
            if depot is None:
                return total
            for costs, factor in measure.legs:
                legs = costs.legs(depot, nodes) if outward else costs.legs(nodes, depot)
                total += np.where(legs < np.inf, factor * np.nan_to_num(legs, posinf=0), np.inf)
            least = np.minimum(least, total)
        return least

    def _travel(self, costs: Points | Matrix) -> _core.FleetTravel:
        if costs not in self._travels:
            scale = self.model.scales.cost
            self._travels[costs] = travel_of(
                costs, self.model.fleet.nodes, scale, 1, is_tabulated=False
            )
        return self._travels[costs]

    def _cost_steps(self, costs: Floats) -> Integers:
        return _steps(costs, self.step, _core.MOST_PRICED)


def _steps(values: Floats, step: float, ceiling: int) -> Integers:
    steps = np.floor(np.minimum(values, ceiling * step) / step).astype(np.int64)
    return np.where(values < np.inf, steps, _core.NO_LINK)


def trips_of(routes: _core.RouteList) -> Trips:
    stops = np.split(routes.stops, np.cumsum(routes.sizes))
    return [(kind, each.tolist()) for kind, each in zip(routes.kinds.tolist(), stops, strict=False)]
