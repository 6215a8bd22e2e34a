"""A fleet with a depot's further rules, as a plainer one that the bounds can take.

Every plan, less its calls at a ``reload_at``, is a plan of the plainer fleet too, and costs no more
there. Each leg has the least cost and time of any vehicle, several windows become one that spans
them, and shipments, late costs, set-up times and further breaks are dropped.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np

from routing.core.arrays import Floats
from routing.core.costs import Matrix, Points
from routing.core.features import Support
from routing.core.run import Routes
from routing.fleet.features import CORE, DEPOT_RULES, EXTENSIONS, RATES, SKILLS
from routing.fleet.prices import Prices, Rates
from routing.fleet.problem import Fleet, has_negative
from routing.fleet.records import LARGEST_NUMBER, Stop, Vehicle

_MOST_TABULATED = 3000  # points
_NOISE = 1e-11  # of a cost

_HARMLESS_IF_ALIKE = SKILLS | RATES | {"vehicles.speed"}
_SUPPORT = Support(Fleet, relaxed=CORE | EXTENSIONS | DEPOT_RULES)


def within_plain_limits(fleet: Fleet) -> Fleet:
    """For tests of what is possible, whatever it costs. The fleet itself if it is plain."""
    return Plainer(fleet).unpriced if needs_plainer(fleet) else fleet


def needs_plainer(fleet: Fleet) -> bool:
    return _SUPPORT.accepts(fleet) and not fleet.features.isdisjoint(DEPOT_RULES)


class Plainer:
    def __init__(self, whole: Fleet) -> None:
        self._whole, self._prices = whole, Prices(whole)
        self._vehicles = list(self._prices.rates)
        self._reload_nodes = {v.reload_at for v in self._vehicles if self._passes_by(v)}
        """Where vehicles reload and do not start. The plainer fleet passes these by."""

    @cached_property
    def unpriced(self) -> Fleet:
        """Its costs are the shortest lengths, on which the limits on length still hold."""
        whole = self._whole
        costs = self._least((each, 1.0) for each in whole.all_costs)
        fastest = max(vehicle.speed for vehicle in self._vehicles)
        times = self._least((whole.times_of(v), fastest / v.speed) for v in self._vehicles)
        plain = {vehicle: self._plain_vehicle(vehicle) for vehicle in self._vehicles}
        return whole.changed(
            costs=costs,
            times=times if whole.is_timed else None,
            speed=whole.speed * fastest,
            vehicles=[plain[vehicle] for vehicle in whole.vehicles],
            stops=[self._plain_stop(stop) for stop in whole.stops],
            shipments=(),
            leg_limits=() if self._reload_nodes else whole.leg_limits,
            objective="longest-route" if whole.is_min_max else "total",
        )

    @cached_property
    def fleet(self) -> Fleet:
        """For bounds on the cost, which ``lifted`` turns into those of the whole problem."""
        plain, (costs, factor) = self.unpriced, self._priced_legs
        if costs is plain.costs and factor == 1 and not self._work.any():
            return plain

        def price(amount: float) -> float:
            return min(amount / factor, LARGEST_NUMBER)

        unlimited = (
            {} if costs is plain.costs else {"max_length": math.inf, "max_exposure": math.inf}
        )
        priced = {
            v: replace(v, fixed_cost=price(v.fixed_cost), **unlimited)  # type: ignore[arg-type]
            for v in set(plain.vehicles)
        }
        stops = [
            stop if stop.penalty is None else replace(stop, penalty=price(stop.penalty - work))
            for stop, work in zip(plain.stops, self._work.tolist(), strict=True)
        ]
        vehicles = [priced[vehicle] for vehicle in plain.vehicles]
        times = plain.times if plain.is_timed else None
        return plain.changed(costs=costs, times=times, vehicles=vehicles, stops=stops)

    @property
    def is_tight(self) -> bool:
        """Whether the two fleets are so alike that a proof for the one may well hold for both."""
        is_alike = len({(rates, v.speed) for v, rates in self._prices.rates.items()}) == 1
        return is_alike and self._whole.features & DEPOT_RULES <= _HARMLESS_IF_ALIKE

    def lifted(self, bound: float) -> float:
        """A bound on the plainer fleet's cost, as one on the whole problem's."""
        lifted = self._in_money(bound)
        return lifted - _NOISE * abs(lifted)

    def is_as_cheap(self, cost: float, plain_cost: float) -> bool:
        """Whether a plan of the whole problem costs no more than one of the plainer fleet."""
        least = self._in_money(plain_cost)
        return cost <= least + _NOISE * abs(least)

    def _in_money(self, cost: float) -> float:
        return self._priced_legs[1] * cost + self._total_work

    def lifted_step(self, resolution: float) -> float:
        """On whole costs, a step of 1 means that nothing was rounded."""
        costs, factor = self._priced_legs
        return 0.0 if costs.is_integral and resolution == 1 else factor * resolution

    def way_there(self, routes: Routes) -> Routes:
        """A plan of the whole problem, as one of the plainer fleet."""
        return [
            vehicle.route_through([n for n in route if n in self._whole.stop_at])
            if route and self._passes_by(vehicle)
            else route
            for vehicle, route in zip(self._whole.vehicles, routes, strict=False)
        ]

    @cached_property
    def _priced_legs(self) -> tuple[Points | Matrix, float]:
        """Costs, and what a unit of them stands for."""
        whole, rates, lengths = self._whole, self._prices.rates, self.unpriced.costs
        pays_for_travel_time = any(each.travel_time for each in rates.values())
        if not pays_for_travel_time or whole.all_times == whole.all_costs == [whole.costs]:
            factors = [r.length + r.travel_time / (whole.speed * v.speed) for v, r in rates.items()]
            is_scalable = min(factors) == max(factors) or not has_negative(lengths)
            has_work = whole.objective == "longest-shift" and any(s.service for s in whole.stops)
            if min(factors) > 0 and is_scalable and not (has_work and self._may_tabulate):
                return lengths, min(factors)
        if not self._may_tabulate:
            return Points(np.zeros((whole.size, 2))), 1.0
        # Of vehicles that differ only in the price of their time, the cheapest will do.
        by_price = sorted(rates, key=lambda v: rates[v].travel_time / v.speed, reverse=True)
        kinds = {(v.profile, rates[v].length): v for v in by_price}
        table = reduce(np.minimum, (self._money(v, rates[v]) for v in kinds.values()))
        if whole.objective == "longest-shift":
            half = np.zeros(whole.size)
            half[self.unpriced.nodes[: len(whole.stops)]] = [
                s.service / 2 for s in self.unpriced.stops
            ]
            table = table + half + half[:, None]
        return Matrix(self._with_short_cuts(table)), 1.0

    @cached_property
    def _work(self) -> Floats:
        """What each stop costs whatever the routes are, for its service or for being left out."""
        whole = self._whole
        rate = 0 if whole.is_min_max else min(r.work_time for r in self._prices.rates.values())
        return np.array(
            [
                min(rate * stop.service, math.inf if stop.penalty is None else stop.penalty)
                for stop in self.unpriced.stops
            ]
        )

    @cached_property
    def _total_work(self) -> float:
        return math.fsum(self._work.tolist())

    @property
    def _may_tabulate(self) -> bool:
        return self._whole.size <= _MOST_TABULATED or isinstance(self._whole.costs, Matrix)

    def _money(self, vehicle: Vehicle, rates: Rates) -> Floats:
        whole = self._whole
        lengths = _table(whole.costs_of(vehicle))
        times = _table(whole.times_of(vehicle)) / (whole.speed * vehicle.speed)
        with np.errstate(invalid="ignore"):  # nothing times a missing link
            money = rates.length * lengths + (rates.travel_time * times if whole.is_timed else 0)
        return np.where(np.isnan(money), math.inf, money)

    def _least(self, measures: Iterable[tuple[Points | Matrix, float]]) -> Points | Matrix:
        """Of some costs, each times a factor of 1 or more."""
        factors: dict[Points | Matrix, float] = {}
        for measure, factor in measures:
            factors[measure] = min(factor, factors.get(measure, math.inf))
        first, *others = factors
        if not others and (not self._reload_nodes or first.is_metric):
            return first
        if not self._may_tabulate and all(isinstance(each, Points) for each in factors):
            return Points(np.zeros((self._whole.size, 2)))
        tables = (factor * _table(each) for each, factor in factors.items())
        return Matrix(self._with_short_cuts(reduce(np.minimum, tables)))

    def _with_short_cuts(self, table: Floats) -> Floats:
        shortest = table
        for node in self._reload_nodes:
            shortest = np.minimum(shortest, table[:, node, None] + table[node])
        return shortest

    def _passes_by(self, vehicle: Vehicle) -> bool:
        return vehicle.reloads > 0 and vehicle.reload_depot != vehicle.start

    def _plain_vehicle(self, vehicle: Vehicle) -> Vehicle:
        rests = [replace(rest, windows=()) for rest in vehicle.rests]
        plain = replace(
            vehicle,
            cost_per_length=1,
            cost_per_duration=0,
            cost_per_driving=0,
            cost_per_service=0,
            profile=None,
            speed=1,
            skills=(),
            rest=rests[0] if len(rests) == 1 else None,
            breaks=(),
            reloads=0 if self._passes_by(vehicle) else vehicle.reloads,
            reload_at=None,
        )
        if self._passes_by(vehicle):
            return replace(plain, capacity=math.inf, max_exposure=math.inf, rest=None)
        return plain

    def _plain_stop(self, stop: Stop) -> Stop:
        whole = self._whole
        service, latest = stop.service, stop.spans[-1][1] if stop.late_cost is None else math.inf
        has_profiles = "vehicles.profile" in whole.features
        if has_profiles:
            service = min(whole.service_of(stop, vehicle) for vehicle in self._vehicles)
        return replace(
            stop,
            service=service,
            setup=0,
            earliest=min(max(stop.spans[0][0], stop.release), latest),
            latest=latest,
            windows=(),
            late_cost=None,
            release=0,
            # Less work at a stop would begin its ride sooner.
            max_ride=math.inf if has_profiles or stop.setup else stop.max_ride,
            vehicles=whole.team_for(stop),
            skills=(),
        )


def _table(measure: Points | Matrix) -> Floats:
    nodes = np.arange(measure.size)
    return measure.values if isinstance(measure, Matrix) else measure.legs(nodes[:, None], nodes)
