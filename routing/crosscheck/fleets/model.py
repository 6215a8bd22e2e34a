"""A fleet for OR-Tools' routing solver: native matrices and vectors, and a dimension for a limit.

Times and loads are rounded to the safe side, so the routes keep the true limits.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from routing.core.arrays import Floats, Integers
from routing.core.features import Support
from routing.crosscheck.solvers import SPAN_WEIGHT, RoutingSolver
from routing.fleet.features import CORE, EXTENSIONS, FURTHER_LIMITS, STOP_COUNTS
from routing.fleet.problem import Fleet
from routing.fleet.records import Break

# This model gives routes, and never a bound or a proof. So it is safe even where it is stricter
# than the problem, as it is with breaks on long legs and with the number of reloads.
SUPPORT = Support(Fleet, relaxed=(CORE | EXTENSIONS) - FURTHER_LIMITS)

_STEPS = 1e6  # at least, in the largest of some figures
_BREAK_STEPS = 1e4  # OR-Tools may move a break along one step at a time
_NO_LIMIT = 2**44
_SLIP = 1e-7  # of a step, so that 0.3 is not rounded up to 0.4
_SPARE_TRIPS = 1.5  # times those that the loads need


class _Scale:
    """Whole steps for some figures. A power of ten keeps decimal fractions exact."""

    def __init__(self, *figures: ArrayLike, steps: float = _STEPS) -> None:
        sizes = np.abs(np.concatenate([np.ravel(some) for some in figures]))
        largest = sizes.max(where=sizes < np.inf, initial=0) or 1
        is_whole = largest < _STEPS**2 and (sizes[sizes < np.inf] % 1 == 0).all()
        self.factor = max(10.0 ** math.ceil(math.log10(steps / largest)), float(is_whole))

    def up(self, figures: ArrayLike) -> Integers:
        steps = np.ceil(np.multiply(figures, self.factor) - _SLIP)
        return np.minimum(steps, _NO_LIMIT).astype(np.int64)

    def down(self, limit: float) -> int:
        return math.floor(min(limit * self.factor + _SLIP, _NO_LIMIT))


def trips_needed(fleet: Fleet) -> float:
    """For the loads alone, if every vehicle were as small as the smallest."""
    room = np.array([fleet.amounts(vehicle.capacity) for vehicle in fleet.vehicles])
    least = room.min(axis=0, where=room > 0, initial=np.inf)
    return float((fleet.loads.sum(axis=0) / least).max())


class FleetModel:
    """Its nodes are the stops, the reloads, the depots, and one for an end that is left open.

    A reload is a copy of a depot, which a route may call at or not. So may it at any stop, as the
    solver often finds no start otherwise: one that must be served has a vast penalty.

    Some rules are no plain dimension, and the heuristics for a first solution are very slow to
    keep them. With a ``leg_price`` the model is a *draft*, which leaves those rules out and makes
    each limited leg dearer by so many short legs. The true model may refuse a draft's routes.
    """

    def __init__(self, fleet: Fleet, leg_price: float = 0) -> None:
        self.fleet, self._leg_price = fleet, leg_price
        self.is_draft = False
        """Whether it differs from the true model."""
        self._reloads = _reloads(fleet)
        self._nodes = [*fleet.stop_at, *(depot for depot, _ in self._reloads), *fleet.depots]
        self._calls = len(self._nodes) - len(fleet.depots)
        place = {node: at for at, node in enumerate([*self._nodes, None])}
        ends = [[place[getattr(v, end)] for v in fleet.vehicles] for end in ("start", "end")]
        self._size = len(self._nodes) + any(place[None] in side for side in ends)
        self.solver = RoutingSolver(self._size, *ends)
        self._model, self._cp = self.solver.model, self.solver.model.solver()
        indices = [self.solver.manager.NodeToIndex(at) for at in range(self._calls)]
        self._stops, self._copies = indices[: len(fleet.stops)], indices[len(fleet.stops) :]
        self._vehicles = range(len(fleet.vehicles))
        self._set_objective(self._limit_legs() + self._put_off_reloads())
        self._allow_vehicles()
        self._allow_reloads()
        self._limit_stops()
        for unit in range(fleet.units):
            self._limit_load(unit)
        if fleet.is_timed:
            self._limit_times()

    def calls(self, places: Sequence[int]) -> list[int]:
        """The fleet's nodes for those of a route, less any reload after the last stop."""
        last = max((k for k, at in enumerate(places) if at < len(self._stops)), default=-1)
        return [self._nodes[at] for at in places[: last + 1]]

    def _drafts(self) -> bool:
        """Whether to leave out a rule that a draft does without."""
        self.is_draft = self._leg_price > 0
        return self.is_draft

    @cached_property
    def _costs(self) -> Floats:
        costs = self._table(self.fleet.costs.legs)
        return np.where(np.isinf(self._times), np.inf, costs) if self.fleet.is_timed else costs

    @cached_property
    def _times(self) -> Floats:
        return self._table(self.fleet.travel_times)

    @cached_property
    def _short_leg(self) -> float:
        """The mean cost from a node to its nearest."""
        nearest = self._costs.min(axis=1, where=self._costs > 0, initial=np.inf)
        return float(np.nan_to_num(nearest, posinf=0).mean())

    def _table(self, legs: Callable[[ArrayLike, ArrayLike], Floats]) -> Floats:
        nodes = np.array(self._nodes)
        table: Floats = np.pad(legs(nodes[:, None], nodes), (0, self._size - len(nodes)))
        table[self._calls :, self._calls :] = 0  # an idle vehicle drives nowhere
        return table

    def _by_node(self, figures: Sequence[float] | Floats) -> Floats:
        return np.pad(np.array(figures, dtype=float), (0, self._size - len(figures)))

    def _marks(self, first: int, last: int) -> Integers:
        """1 for each node from ``first`` up to ``last``."""
        return self._by_node([0] * first + [1] * (last - first)).astype(np.int64)

    def _set_objective(self, surcharges: Floats | float) -> None:
        fleet, model, costs = self.fleet, self._model, self._costs
        charges = [v.fixed_cost for v in fleet.vehicles] + [s.penalty or 0 for s in fleet.stops]
        scale, is_total = _Scale(costs), fleet.objective == "total"
        steps = scale.up(np.maximum(costs, 0))
        dearest = int(steps.max(where=costs < np.inf, initial=0)) + scale.down(max(charges)) + 1
        self._forfeit = min(10 * dearest * (1 if is_total else SPAN_WEIGHT), _NO_LIMIT)
        self.solver.set_costs(np.minimum(steps + scale.up(surcharges), _NO_LIMIT))
        limits = [min(scale.down(v.max_length), _NO_LIMIT - 1) for v in fleet.vehicles]
        if not is_total or min(v.max_length for v in fleet.vehicles) < math.inf:
            length = self.solver.dimension(steps, limits)
            length.SetGlobalSpanCostCoefficient(0 if is_total else SPAN_WEIGHT)
        for number, vehicle in enumerate(fleet.vehicles if is_total else ()):
            model.SetFixedCostOfVehicle(scale.down(vehicle.fixed_cost), number)
        for index, stop in zip(self._stops, fleet.stops, strict=True):
            penalty = self._forfeit if stop.penalty is None else scale.down(stop.penalty)
            model.AddDisjunction([index], penalty)

    def _allow_vehicles(self) -> None:
        for index, stop in zip(self._stops, self.fleet.stops, strict=True):
            if stop.vehicles is not None:
                self._model.VehicleVar(index).SetValues([-1, *map(int, stop.vehicles)])

    def _allow_reloads(self) -> None:
        model, vehicles = self._model, self.fleet.vehicles
        for index, reload in zip(self._copies, self._reloads, strict=True):
            model.AddDisjunction([index], 0)
            own = [k for k, v in enumerate(vehicles) if (v.start, v.reload_time) == reload]
            model.VehicleVar(index).SetValues([-1, *own])
            model.NextVar(index).RemoveValues([each for each in self._copies if each != index])
        if self._copies:
            for number in self._vehicles:
                model.NextVar(model.Start(number)).RemoveValues(self._copies)
            most = [min(vehicle.reloads, self._size) for vehicle in vehicles]
            self.solver.dimension(self._marks(len(self._stops), self._calls), most)

    def _put_off_reloads(self) -> Floats | float:
        """What a draft adds to each leg's cost, so that a vehicle reloads only when it must."""
        if not (self._copies and self._drafts()):
            return 0.0
        dearest = float(self._costs.max(where=self._costs < np.inf, initial=0))
        return self._by_node([0.0] * len(self._stops) + [dearest] * len(self._copies))

    def _limit_stops(self) -> None:
        """Too few stops cost dearly. With a hard limit, the solver could not start a route."""
        fleet, model, lone = self.fleet, self._model, self.fleet.max_one_stop_routes
        if fleet.features.isdisjoint(STOP_COUNTS | {"vehicles.required"}):
            return
        most = [min(v.max_stops or self._size, self._size) for v in fleet.vehicles]
        stops = self.solver.dimension(self._marks(0, len(self._stops)), most)
        for number, vehicle in enumerate(fleet.vehicles):
            model.SetVehicleUsedWhenEmpty(bool(vehicle.required), number)
            fewest = max(vehicle.min_stops, 1 if lone is None or number < lone else 2)
            stops.SetCumulVarSoftLowerBound(model.End(number), int(fewest), self._forfeit // 4)

    def _limit_load(self, unit: int) -> None:
        fleet, model = self.fleet, self._model
        scale = _Scale(fleet.loads[:, :, unit])
        deliver, collect = (scale.up(self._by_node(each)) for each in fleet.loads[:, :, unit].T)
        everything = int(deliver.sum() + collect.sum())
        limits = [scale.down(fleet.amounts(v.capacity)[unit]) for v in fleet.vehicles]
        limits = [min(limit, everything) for limit in limits]
        is_exposed = unit == 0 and min(v.max_exposure for v in fleet.vehicles) < math.inf
        if not is_exposed and min(limits) == everything:
            return
        if not (is_exposed or (deliver.any() and collect.any())):
            self._load(deliver + collect, limits)
            return
        if self._drafts():
            # Room for the larger amount of each stop is always enough, and a part of the excess
            # mostly is. With reloads it must be, as to cut a route short mends only its last trip.
            larger, part = np.maximum(deliver, collect), 1 if self._copies else 4
            for amounts in (deliver, collect):
                self._load(amounts + (larger - amounts) // part, limits)
            return
        self._load(collect, limits)
        to_deliver = self._load(-deliver, limits, free=True)
        aboard = self._load(collect - deliver, limits, free=True)
        # A vehicle sets out on each trip with all that it delivers on it.
        for index in [*map(model.Start, self._vehicles), *self._copies]:
            self._cp.Add(self._leaving(aboard, index) >= self._leaving(to_deliver, index))
        if is_exposed:
            self._limit_exposure(aboard, scale)

    def _load(self, changes: Integers, limits: list[int], *, free: bool = False) -> Any:
        """A dimension that a reload sets anew, by way of its slack."""
        if not self._copies:
            return self.solver.dimension(changes, limits, free=free)
        most = max(limits)
        changes = changes - most * self._marks(len(self._stops), self._calls)
        load = self.solver.dimension(changes, limits, slack=2 * most, free=free)
        for index in [*self._stops, *map(self._model.Start, self._vehicles)]:
            load.SlackVar(index).SetValue(0)
        return load

    def _leaving(self, load: Any, index: int) -> Any:
        if index not in self._copies:
            return load.CumulVar(index) + load.TransitVar(index)
        # A bound on a sum with a slack in it would not reach the next stop.
        loads = [load.CumulVar(each) for each in range(self._model.Size() + len(self._vehicles))]
        return self._cp.Element(loads, self._model.NextVar(index))

    def _limit_exposure(self, aboard: Any, loads: _Scale) -> None:
        model, scale = self._model, _Scale(self._costs)
        length = self.solver.dimension(scale.up(np.nan_to_num(self._costs, posinf=0)), _NO_LIMIT)

        def from_node(index: int) -> Any:
            return self._leaving(aboard, index) * length.TransitVar(index)

        legs = [(model.VehicleVar(index), from_node(index)) for index in self._stops + self._copies]
        for number, vehicle in enumerate(self.fleet.vehicles):
            ceiling = vehicle.max_exposure * loads.factor * scale.factor
            if ceiling < 2.0**62:
                own = [(driver == number) * exposure for driver, exposure in legs]
                self._cp.Add(self._cp.Sum([*own, from_node(model.Start(number))]) <= int(ceiling))

    def _limit_legs(self) -> Floats | float:
        """Returns what a draft adds to the cost of each leg instead."""
        surcharges: Floats | float = 0.0
        places: dict[int, list[int]] = {}
        for place, node in enumerate(self._nodes):
            places.setdefault(node, []).append(place)
        for limit in self.fleet.leg_limits:
            marks = np.zeros((self._size, self._size), dtype=np.int64)
            for a, b in limit.arcs:
                marks[np.ix_(places.get(a, []), places.get(b, []))] = a != b
            marks[self._calls :, self._calls :] = 0
            if not limit.least and self._drafts():
                surcharges += marks * self._short_leg * self._leg_price
                continue
            counts = self.solver.dimension(marks, 2 * self._size)
            total = self._cp.Sum([counts.CumulVar(self._model.End(k)) for k in self._vehicles])
            self._cp.Add(total >= int(limit.least))
            if limit.most is not None:
                self._cp.Add(total <= min(int(limit.most), _NO_LIMIT))
        return surcharges

    def _limit_times(self) -> None:
        fleet, model = self.fleet, self._model
        work = self._by_node([s.service for s in fleet.stops] + [t for _, t in self._reloads])
        hours = [stop.earliest for stop in fleet.stops] + [v.shift_start for v in fleet.vehicles]
        hours += [v.rest.earliest + v.rest.duration for v in fleet.vehicles if v.rest]
        has_breaks = any(vehicle.rest for vehicle in fleet.vehicles)
        scale = _Scale(self._times, work, hours, steps=_BREAK_STEPS if has_breaks else _STEPS)
        steps = scale.up(self._times + work[:, None])
        # A ride that is too long has the solver put off its route, bit by bit, to the clock's end.
        legs = steps.max(axis=1, where=self._times < np.inf, initial=0)
        horizon = min(2 * int(scale.up(max(hours))) + int(legs.sum()), _NO_LIMIT - 1)
        closing = [min(scale.down(vehicle.shift_end), horizon) for vehicle in fleet.vehicles]
        clock = self.solver.dimension(steps, closing, slack=_NO_LIMIT, free=True)
        for index, stop in zip(self._stops, fleet.stops, strict=True):
            latest = scale.down(stop.latest)
            clock.CumulVar(index).SetRange(min(int(scale.up(stop.earliest)), latest), latest)
        if any(stop.max_ride < math.inf for stop in fleet.stops) and not self._drafts():
            self._limit_rides(
                self.solver.dimension(steps, closing), scale
            )  # quicker, with no waits
            self._limit_rides(clock, scale)
        for number, vehicle in enumerate(fleet.vehicles):
            opening = min(int(scale.up(vehicle.shift_start)), closing[number])
            clock.CumulVar(model.Start(number)).SetMin(opening)
            if vehicle.max_duration < math.inf:
                clock.SetSpanUpperBoundForVehicle(scale.down(vehicle.max_duration), number)
            if vehicle.rest:
                self._take_break(clock, scale, scale.up(work), vehicle.rest, number)

    def _take_break(
        self, clock: Any, scale: _Scale, work: Integers, rest: Break, number: int
    ) -> None:
        """OR-Tools may put it in the middle of a leg, where it can as well be at either end.

        That fails only for a leg that spans all the times at which the break may begin.
        """
        model, cp = self._model, self._cp
        places = [self.solver.manager.IndexToNode(index) for index in range(model.Size())]
        first, last = int(scale.up(rest.earliest)), scale.down(rest.latest)
        length = int(scale.up(rest.duration))
        pause = cp.FixedDurationIntervalVar(min(first, last), last, length, False, "break")
        clock.SetBreakIntervalsOfVehicle([pause], number, work[places].tolist())
        longest = self._times.max(axis=1, where=self._times < np.inf, initial=0)
        for index, place in enumerate(places):
            if longest[place] > rest.latest - rest.earliest and not self._drafts():
                leaves = clock.CumulVar(index) + int(work[place])
                arrives = clock.CumulVar(index) + clock.FixedTransitVar(index)
                is_own = model.VehicleVar(index) == number
                cp.Add(is_own.Var() + (leaves < first).Var() + (arrives > last).Var() <= 2)

    def _limit_rides(self, clock: Any, scale: _Scale) -> None:
        model = self._model
        for index, stop in zip(self._stops, self.fleet.stops, strict=True):
            for number in self._vehicles if stop.max_ride < math.inf else ():
                ride = clock.CumulVar(model.End(number)) - clock.CumulVar(index)
                is_aboard = model.VehicleVar(index) == number
                self._cp.Add(is_aboard * ride <= scale.down(stop.max_ride + stop.service))


def _reloads(fleet: Fleet) -> list[tuple[int, float]]:
    """The depot and the time of each copy. Many more than the loads need would slow the search."""
    allowed = Counter[tuple[int, float]]()
    for vehicle in fleet.vehicles:
        if vehicle.start is not None:
            allowed[vehicle.start, vehicle.reload_time] += vehicle.reloads
    enough = math.ceil(_SPARE_TRIPS * trips_needed(fleet)) + len(fleet.vehicles)
    most = min(enough, len(fleet.stops) - 1)
    return [reload for reload, count in allowed.items() for _ in range(min(count, most))]
