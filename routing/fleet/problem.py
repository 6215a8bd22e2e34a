"""Vehicles with real limits, at one depot or several."""

from __future__ import annotations

import copy
import inspect
import math
import numbers
from collections.abc import Collection, Hashable, Iterable
from functools import cached_property
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from routing.core.arrays import Floats
from routing.core.costs import Costs, Matrix, Points
from routing.core.frames import ordered_like
from routing.core.problem import Problem, as_count
from routing.fleet.profile import as_costs
from routing.fleet.records import SLOWEST, TOLERANCE, Amount, LegLimit, Shipment, Stop, Vehicle

OBJECTIVES = ("total", "longest-route", "vehicles", "longest-shift")
MOST_UNITS = 8

_HORIZON = 1e6  # times the tightest limit

_Record = TypeVar("_Record")
_Needs = tuple[Collection[int] | None, Collection[Hashable]]


class Fleet(Problem):
    """Serve stops with vehicles. In a solution, route k is vehicle k's, and empty if it is idle.

    Args:
        costs: A ``Points``, a ``Graph``, or a square matrix whose rows are "from" and in which
            ``inf`` or ``nan`` means no link.
        vehicles: One ``Vehicle`` or more; ``[vehicle] * 5`` gives five alike.
        stops: A ``Stop`` for each node to visit. By default, every node that is no vehicle's
            start or end.
        shipments: ``Shipment`` pairs of those stops, each a pickup and its delivery.
        times: Travel times, in any form that ``costs`` takes. The costs by default.
        speed: Divides the travel times.
        objective: What to make least: the ``"total"`` of all costs; the number of
            ``"vehicles"``, and then that total; the travel of the ``"longest-route"``; or the
            duration of the ``"longest-shift"``.
        leg_limits: ``LegLimit`` rules, such as how many of yesterday's legs may be driven again.
        max_one_stop_routes: The most routes that have only one stop.
    """

    _NOT_FEATURES = frozenset(
        {"costs", "stops", "stops.node", "stop_at", "vehicles", "vehicles.start", "depots"}
        | {"stops.priority"}  # which no valid plan, cost or claim depends on
    )
    _STORED_DEFAULTS: ClassVar = {
        "times": lambda fleet: fleet.costs,
        "units": 1,
        "vehicles.end": lambda vehicle: vehicle.start,
    }

    def __init__(
        self,
        costs: Costs | ArrayLike,
        *,
        vehicles: Iterable[Vehicle],
        stops: Iterable[Stop] | None = None,
        shipments: Iterable[Shipment] = (),
        times: Costs | ArrayLike | None = None,
        speed: float = 1.0,
        objective: str = "total",
        leg_limits: Iterable[LegLimit] = (),
        max_one_stop_routes: int | None = None,
    ) -> None:
        self.costs: Points | Matrix = as_costs(costs)
        self.times: Points | Matrix = (
            self.costs if times is None or times is costs else as_costs(ordered_like(times, costs))
        )
        if not (isinstance(speed, numbers.Real) and SLOWEST <= speed < math.inf):
            raise ValueError(f"speed must be a number above {SLOWEST:g}, not {speed!r}")
        self.speed: float = float(speed)
        if objective not in OBJECTIVES:
            known = ", ".join(OBJECTIVES)
            raise ValueError(f"the objective of a fleet is one of {known}, not {objective!r}")
        self.objective: str = objective
        self.vehicles: tuple[Vehicle, ...] = _all_of(vehicles, Vehicle, "vehicles")
        ends = {node for vehicle in self.vehicles for node in (vehicle.start, vehicle.end)}
        ends |= {vehicle.reload_at for vehicle in self.vehicles}
        self.depots: list[int] = sorted(int(node) for node in ends if node is not None)
        """The nodes at which vehicles start, end or reload."""
        if stops is None:
            stops = (Stop(node) for node in range(self.size) if node not in ends)
        self.stops: tuple[Stop, ...] = _all_of(stops, Stop, "stops")
        self.stop_at: dict[int, Stop] = {int(stop.node): stop for stop in self.stops}
        self.shipments: tuple[Shipment, ...] = _all_of(shipments, Shipment, "shipments")
        self.leg_limits: tuple[LegLimit, ...] = _all_of(leg_limits, LegLimit, "leg_limits")
        if max_one_stop_routes is not None:
            as_count(max_one_stop_routes, "max_one_stop_routes")
        self.max_one_stop_routes: int | None = max_one_stop_routes
        self._check_nodes()
        self._check_shipments()
        self.units: int = self._count_units()
        self._check_mix()

    @property
    def size(self) -> int:
        """The number of nodes, depots included."""
        return self.costs.size

    @property
    def is_min_max(self) -> bool:
        """Whether the objective is the greatest figure of any route, and not a sum."""
        return self.objective in ("longest-route", "longest-shift")

    @cached_property
    def is_timed(self) -> bool:
        """Whether time has a limit or a cost, or a link is missing from the times alone."""
        for costs, times in {(self.costs_of(v), self.times_of(v)) for v in self.vehicles}:
            if times is not costs and isinstance(times, Matrix) and times.values.max() == math.inf:
                return True
        is_paid = self.objective == "longest-shift" or any(v.pays_for_time for v in self.vehicles)
        return is_paid or bool(self.time_limits.min() < math.inf)

    @cached_property
    def time_limits(self) -> Floats:
        """Those of all stops and vehicles, on the clock or on a length of time."""
        records: list[Stop | Vehicle] = [*self.stops, *dict.fromkeys(self.vehicles)]
        limits = [limit for record in records for limit in record.time_limits]
        return np.array(limits + [shipment.max_ride for shipment in self.shipments])

    @cached_property
    def all_costs(self) -> list[Points | Matrix]:
        """The different ones that the vehicles have."""
        return list(dict.fromkeys(map(self.costs_of, self.vehicles)))

    @cached_property
    def all_times(self) -> list[Points | Matrix]:
        return list(dict.fromkeys(map(self.times_of, self.vehicles)))

    @cached_property
    def nodes(self) -> list[int]:
        """Those that routes can visit: the stops, and then the depots."""
        return [*self.stop_at, *self.depots]

    @cached_property
    def loads(self) -> Floats:
        """For each stop, a row of what it has delivered and one of what is collected, by unit."""
        return np.array([(self.amounts(s.deliver), self.amounts(s.collect)) for s in self.stops])

    @cached_property
    def teams(self) -> dict[_Needs, frozenset[int] | None]:
        """The vehicles that may serve a stop, by its ``vehicles`` and ``skills``. None: any."""
        teams: dict[_Needs, frozenset[int] | None] = {}
        for needs, stop in {(stop.vehicles, stop.skills): stop for stop in self.stops}.items():
            numbers = range(len(self.vehicles)) if stop.vehicles is None else stop.vehicles
            able = (n for n in numbers if self.vehicles[n].may_serve(stop, n))
            teams[needs] = frozenset(able) if stop.skills or stop.vehicles is not None else None
        return teams

    def team_for(self, stop: Stop) -> frozenset[int] | None:
        return self.teams[stop.vehicles, stop.skills]

    @cached_property
    def shipment_at(self) -> dict[int, Shipment]:
        """By the node of either end."""
        return {int(node): each for each in self.shipments for node in (each.pickup, each.delivery)}

    @cached_property
    def shipped(self) -> Floats:
        """For each stop, by unit: the load of a shipment that is picked up there."""
        shipped = np.zeros((self.size, self.units))
        for shipment in self.shipments:
            shipped[shipment.pickup] = self.amounts(shipment.load)
        return shipped[list(self.stop_at)]

    @cached_property
    def load_tolerance(self) -> float:
        is_whole = (self.loads % 1 == 0).all() and (self.shipped % 1 == 0).all()
        return 0.0 if is_whole else TOLERANCE

    @cached_property
    def horizon(self) -> float:
        """The tolerance on times grows with the clock, but no further than this.

        Otherwise a huge time for "no link" would excuse any lateness on its route.
        """
        limits = self.time_limits[(self.time_limits > 0) & (self.time_limits < math.inf)]
        return _HORIZON * (float(limits.min()) if len(limits) else 1.0)

    def amounts(self, amount: Amount) -> tuple[float, ...]:
        """A number for each unit of load."""
        return (amount,) * self.units if isinstance(amount, int | float) else tuple(amount)

    def costs_of(self, vehicle: Vehicle) -> Points | Matrix:
        profile = vehicle.profile
        return self.costs if profile is None or profile.costs is None else profile.costs

    def times_of(self, vehicle: Vehicle) -> Points | Matrix:
        """Before any speed divides them."""
        if vehicle.profile is not None and vehicle.profile.times is not None:
            return vehicle.profile.times
        return self.costs_of(vehicle) if self.times is self.costs else self.times

    def travel_times(
        self, origins: ArrayLike, destinations: ArrayLike, vehicle: Vehicle | None = None
    ) -> Floats:
        """Without a vehicle, those of one that has no profile or speed of its own."""
        if vehicle is None:
            return self.times.legs(origins, destinations) / self.speed
        return self.times_of(vehicle).legs(origins, destinations) / (self.speed * vehicle.speed)

    def service_of(self, stop: Stop, vehicle: Vehicle) -> float:
        own = vehicle.profile
        return stop.service if own is None else own.service.get(stop.node, stop.service)

    def setup_of(self, stop: Stop, vehicle: Vehicle) -> float:
        own = vehicle.profile
        return stop.setup if own is None else own.setup.get(stop.node, stop.setup)

    def changed(self, **options: Any) -> Fleet:
        """A copy in which some keywords of the constructor have other values."""
        kept = {name: getattr(self, name) for name in inspect.signature(Fleet).parameters}
        changed = copy.copy(self)  # with any fields of a subclass
        Fleet.__init__(changed, **kept | options)
        return changed

    def _check_nodes(self) -> None:
        if not self.vehicles:
            raise ValueError("the number of vehicles is 0; a fleet needs one or more")
        if not self.stops:
            raise ValueError("a fleet needs a stop to visit")
        if self.times.size != self.size:
            raise ValueError(f"costs has {self.size} nodes, but times has {self.times.size}")
        if odd := {each.size for each in (*self.all_costs, *self.all_times)} - {self.size}:
            raise ValueError(f"costs has {self.size} nodes, but a profile has {min(odd)}")
        legs = [node for limit in self.leg_limits for leg in limit.legs for node in leg]
        if (last := max(self.nodes + legs)) >= self.size:
            raise ValueError(f"node {last} is named, but nodes run from 0 to {self.size - 1}")
        depots, fleet = set(self.depots), frozenset(range(len(self.vehicles)))
        seen = set()
        for stop in self.stops:
            if stop.node in seen or stop.node in depots:
                other = "another stop" if stop.node in seen else "a vehicle's start or end"
                raise ValueError(f"a stop shares node {stop.node} with {other}; give it its own")
            seen.add(stop.node)
            if stop.vehicles is not None and not fleet.issuperset(stop.vehicles):
                raise ValueError(
                    f"the stop at node {stop.node} names a vehicle that there is not; "
                    f"they are numbered from 0 to {len(fleet) - 1}"
                )

    def _check_shipments(self) -> None:
        if len(self.shipment_at) < 2 * len(self.shipments):
            raise ValueError("a stop is in two shipments, or at both ends of one")
        if strangers := self.shipment_at.keys() - self.stop_at.keys():
            raise ValueError(f"a shipment names node {min(strangers)}, which is not a stop")
        for shipment in self.shipments:
            ends = self.stop_at[shipment.pickup], self.stop_at[shipment.delivery]
            if sum(stop.penalty is None for stop in ends) == 1:
                raise ValueError(
                    f"one end of the shipment from node {shipment.pickup} has a penalty; "
                    "give one to both, which may be 0, or to neither"
                )

    def _count_units(self) -> int:
        amounts = [amount for stop in self.stops for amount in (stop.deliver, stop.collect)]
        amounts += [shipment.load for shipment in self.shipments]
        amounts += [vehicle.capacity for vehicle in self.vehicles]
        sizes = {
            len(amount) if isinstance(amount, tuple) else 1
            for amount in amounts
            if amount not in (0, math.inf)
        }
        if len(sizes) > 1:
            raise ValueError(
                f"some loads or capacities have {min(sizes)} numbers and some {max(sizes)}; "
                "give each a number for every unit"
            )
        units = max(sizes, default=1)
        if not 1 <= units <= MOST_UNITS:
            raise ValueError(f"loads may have from 1 to {MOST_UNITS} units, not {units}")
        return units

    def _check_mix(self) -> None:
        for name in ("penalty", "late_cost") if self.is_min_max else ():
            if any(getattr(stop, name) is not None for stop in self.stops):
                raise ValueError(f"stops with a {name} need the objective total, or vehicles")
        has_rides = any(stop.max_ride < math.inf for stop in self.stops)
        if has_rides and any(vehicle.reloads for vehicle in self.vehicles):
            raise ValueError("max_ride cannot be combined with reloads")
        if self.is_timed and any(map(has_negative, self.all_times)):
            raise ValueError("travel times must be 0 or more")
        limits = (min(vehicle.max_length, vehicle.max_exposure) for vehicle in self.vehicles)
        if min(limits) < math.inf and any(map(has_negative, self.all_costs)):
            raise ValueError("max_length and max_exposure need costs of 0 or more")


def has_negative(costs: Points | Matrix) -> bool:
    return isinstance(costs, Matrix) and bool(costs.values.min() < 0)


def _all_of(records: Iterable[_Record], kind: type[_Record], name: str) -> tuple[_Record, ...]:
    if isinstance(records, Iterable):
        kept = tuple(records)
        if all(isinstance(record, kind) for record in kept):
            return kept
    raise ValueError(f"{name} must be a list of routing.{kind.__name__}")
