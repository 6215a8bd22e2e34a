"""States VROOM's problem as a fleet. The vehicles' starts and ends are the first nodes."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import numpy as np

import routing
from adapters.domain.options import CommonOptions
from adapters.errors import InputError, ignore_remedy
from adapters.fleet.operation import LoadUnits, Operation
from adapters.fleet.options import FleetOptions
from adapters.fleet.vroom import rules
from adapters.fleet.vroom.records import USUAL_PER_HOUR, Job, Listed, Location, Problem, Vehicle
from adapters.fleet.vroom.travel import Tables, TravelReader
from adapters.io import intake
from adapters.io.records import Floats
from adapters.options import declared
from adapters.plan import Places, Plan, Words
from adapters.report.timetable import DAY
from adapters.travel import TravelOptions
from adapters.travel.base import Legs
from routing.core import Matrix

_HOUR = 3600
#: Keeps two locations apart for their set-ups, where travel between them takes no time. All such
#: legs of a route fit in the `_LEEWAY` of each limit, which is less than VROOM's step of 0.01 s.
_INSTANT, _LEEWAY = 1e-8, 2e-4
#: Timestamps in these years are taken for dates.
_DATES = range(10**9, 2**32)
_FOR_TABLES = ("sheet", "hidden_rows", "columns", "encoding", "decimal", "xy_unit", "geocode")


class Stated(NamedTuple):
    operation: Operation
    #: For each of the fleet's vehicles. Those that may have no task are not among them.
    vehicles: Sequence[Vehicle]
    #: For each node.
    places: Sequence[Location]
    sites: Sequence[int]
    tasks: Mapping[int, Listed]
    #: The profiles that have a matrix of costs.
    costed: frozenset[str]
    #: The timestamp at which the fleet's clock is 0.
    origin: int
    stricter_rules: Sequence[str]


def state(problem: Problem, options: FleetOptions, file: str | None, title: str) -> Stated:
    for text, remedy in (*rules.faults(problem), *_idle_options(options)):
        intake.refuse(InputError(text, file=file, remedy=remedy))
    intake.settle()
    return _Builder(problem, options, file).stated(title)


def _idle_options(options: FleetOptions) -> Iterator[rules.Fault]:
    kept = {each.name for group in (CommonOptions, TravelOptions) for each in declared(group)}
    for option in declared(FleetOptions):
        if getattr(options, option.name) == option.default:
            continue
        problem = f"{option.flag} does not apply to VROOM's JSON"
        if option.name in _FOR_TABLES:
            yield problem, "Leave it out."
        elif option.name not in (*kept, "objective"):
            yield problem, "State the rule in the file."
    for_its_cost = "VROOM's JSON is planned for its total cost"
    if options.objective not in ("total", "vehicles"):
        yield for_its_cost, "Leave out --objective."
    if options.minimise == "distance":
        yield for_its_cost, "Leave out --minimise, and give the vehicles' costs a per_km."


class _Builder:
    def __init__(self, problem: Problem, options: FleetOptions, file: str | None) -> None:
        self._problem, self._options, self._file = problem, options, file
        self._vehicles = [each for each in problem.vehicles if each.max_tasks != 0]
        owners: dict[Location, str] = {}
        for vehicle in self._vehicles:
            for word, place in zip(("start", "end"), vehicle.ends, strict=True):
                if place is not None:
                    owners.setdefault(place, f"the {word} of vehicle {vehicle.id}")
        self._depots = {place: node for node, place in enumerate(owners)}
        self._tasks = dict(enumerate(problem.tasks(), len(owners)))
        self._places = [*owners, *(each.task.place for each in self._tasks.values())]
        names = [*owners.values(), *(each.name for each in self._tasks.values())]
        self._travel = TravelReader(problem, self._places, names, options, file)
        self._tables, self._sites = self._travel.read()
        self._units = rules.units_of(problem)
        self._origin, self._horizon = self._span_of_time()
        self._costs, self._profile = cache(self._cost_matrix), cache(self._own_profile)
        self._times = {name: self._time_matrix(each) for name, each in self._tables.items()}
        is_stretched = any(
            not np.array_equal(self._times[name].values, Matrix(each.seconds).values)
            for name, each in self._tables.items()
        )
        self._leeway = _LEEWAY * is_stretched

    def stated(self, title: str) -> Stated:
        first = self._vehicles[0]
        self._usual = self._costs(first.profile, *self._rates(first)[0]), self._times[first.profile]
        shipments = (
            routing.Shipment(node, node + 1, load=self._load(order.amount))
            for node, (kind, _, order) in self._tasks.items()
            if kind == "pickup"
        )
        fleet = routing.Fleet(
            self._usual[0],
            times=self._usual[1],
            vehicles=[self._vehicle(each) for each in self._vehicles],
            stops=[self._stop(node, each) for node, each in self._tasks.items()],
            shipments=shipments,
            objective=self._options.objective,
        )
        own_legs = self._legs()
        operation = Operation(
            fleet=fleet,
            blank=self._blank(title),
            vehicles=[str(each.id) for each in self._vehicles],
            vehicle_extras=[
                {"columns": {"description": each.description}} for each in self._vehicles
            ]
            * any(each.description for each in self._vehicles),
            cargo=self._cargo(),
            own_legs=own_legs,
            is_money=True,
        )
        starts = [vehicle.start for vehicle in fleet.vehicles]
        return Stated(
            operation,
            self._vehicles,
            self._places,
            self._sites.tolist(),
            self._tasks,
            frozenset(name for name, each in self._tables.items() if each.costs is not None),
            self._origin,
            rules.stricter_rules(self._vehicles, starts, self._tasks, self._tables, self._sites),
        )

    def _span_of_time(self) -> tuple[int, float]:
        """The last midnight before which no route needs to begin, and by when any can be over."""
        tasks, vehicles = [each.task for each in self._tasks.values()], self._vehicles
        rests = [rest for vehicle in vehicles for rest in vehicle.breaks]
        shifts = [vehicle.time_window or (0, math.inf) for vehicle in vehicles]
        windows = [
            *shifts,
            *(w for each in (tasks, rests) for t in each for w in t.time_windows or ()),
        ]
        longest = max(rules.longest_route(each.seconds) for each in self._tables.values())
        longest *= max(vehicle.slowness for vehicle in vehicles)
        longest += sum(rest.service for rest in rests)
        for task in tasks:
            longest += max([task.setup, *task.setup_per_type.values()])
            longest += max([task.service, *task.service_per_type.values()])
        last_opening = max(opens for opens, _ in windows)
        first = min(opens or closes for opens, closes in windows) if last_opening else 0
        lead = 0 if all(opens for opens, _ in shifts) else longest
        return int(max(first - lead, 0)) // DAY * DAY, math.ceil(last_opening + longest)

    def _clock(self, opens: float, closes: float) -> tuple[float, float]:
        return max(opens - self._origin, 0), closes - self._origin + self._leeway

    def _load(self, load: Sequence[int] | None) -> tuple[int, ...] | int:
        return tuple(load) if load else 0

    def _stop(self, node: int, listed: Listed) -> routing.Stop:
        _, task, order = listed
        keywords: dict[str, Any] = self._hours(task.time_windows or [(0, math.inf)])
        if isinstance(order, Job):
            keywords["deliver"] = self._load(order.delivery or order.amount)
            keywords["collect"] = self._load(order.pickup)
        return routing.Stop(
            node,
            service=task.service,
            setup=task.setup,
            skills=order.skills,
            priority=order.priority,
            **keywords,
        )

    def _hours(self, windows: Sequence[tuple[float, float]]) -> dict[str, Any]:
        spans = [self._clock(*window) for window in windows]
        hours = {"earliest": min(spans)[0], "latest": max(closes for _, closes in spans)}
        return hours | {"windows": spans if len(spans) > 1 else ()}

    def _vehicle(self, vehicle: Vehicle) -> routing.Vehicle:
        start, end = (None if place is None else self._depots[place] for place in vehicle.ends)
        opens, closes = self._clock(*vehicle.time_window or (0, math.inf))
        mix, keywords = self._rates(vehicle)
        per_task = vehicle.costs.per_task_hour / _HOUR
        if vehicle.max_travel_time is not None:
            keywords["max_driving"] = vehicle.max_travel_time + self._leeway
        return routing.Vehicle(
            start,
            end=end,
            open=end is None,
            capacity=tuple(vehicle.capacity or [0] * self._units) if self._units else math.inf,
            # VROOM counts breaks as task time, and a vehicle at work takes them all.
            fixed_cost=vehicle.costs.fixed + per_task * sum(b.service for b in vehicle.breaks),
            cost_per_service=per_task,
            profile=self._profile(vehicle.profile, mix, vehicle.type),
            speed=1 / vehicle.slowness,
            skills=vehicle.skills,
            shift_start=opens,
            shift_end=closes,
            max_stops=vehicle.max_tasks and min(vehicle.max_tasks, len(self._tasks)),
            breaks=list(self._breaks(vehicle)),
            **keywords,
        )

    def _breaks(self, vehicle: Vehicle) -> Iterator[routing.Break]:
        for rest in vehicle.breaks:
            spans = [(a, min(b, self._horizon)) for a, b in rules.spans_of(rest, vehicle)]
            yield routing.Break(rest.service, **self._hours(spans))

    def _rates(self, vehicle: Vehicle) -> tuple[tuple[Fraction, Fraction], dict[str, Any]]:
        """How much of the seconds and of the metres its travel costs hold, and its keywords.

        The engine is quickest if all that travel costs is in one matrix. But a limit on distance
        needs that matrix for itself. A mix of (0, 0) stands for the problem's own costs.
        """
        tables, costs, none, one = (
            self._tables[vehicle.profile],
            vehicle.costs,
            Fraction(),
            Fraction(1),
        )
        most = vehicle.max_distance
        is_limited = (
            most is not None
            and tables.metres is not None
            and most < rules.longest_route(tables.metres)
        )
        if tables.costs is not None:
            for key, is_given in (
                ("per_hour", costs.per_hour != USUAL_PER_HOUR),
                ("per_km", costs.per_km),
                ("max_distance", is_limited),
            ):
                if is_given:
                    problem = f"vehicle {vehicle.id} has both a matrix of costs and {key}"
                    remedy = f"Leave out that matrix. {ignore_remedy(key)}"
                    raise InputError(problem, file=self._file, remedy=remedy)
            return (none, none), {}
        per_second = Fraction(costs.per_hour * round(100 * vehicle.slowness), 100 * _HOUR)
        per_metre = Fraction(costs.per_km, 1000)
        if is_limited:
            rates = {
                "cost_per_length": float(per_metre),
                "cost_per_driving": costs.per_hour / _HOUR,
            }
            return (none, one), rates | {"max_length": most}
        if not per_second and per_metre:
            return (none, one), {"cost_per_length": float(per_metre)}
        return (one, per_metre / (per_second or 1)), {"cost_per_length": float(per_second)}

    def _cost_matrix(self, profile: str, of_seconds: Fraction, of_metres: Fraction) -> Matrix:
        tables = self._tables[profile]
        if tables.costs is not None:
            return Matrix(np.where(tables.seconds < math.inf, tables.costs, math.inf))
        if not of_metres:
            return Matrix(tables.seconds) if self._leeway else self._times[profile]
        assert tables.metres is not None
        return Matrix(float(of_metres) * tables.metres + (tables.seconds if of_seconds else 0))

    def _time_matrix(self, tables: Tables) -> Matrix:
        seconds = tables.seconds.copy()
        first = len(self._depots)
        for node, (_, task, _) in self._tasks.items():
            if task.setup or task.setup_per_type:
                into = seconds[first:, node]
                into[(into == 0) & (self._sites[first:] != self._sites[node])] = _INSTANT
        return Matrix(seconds)

    def _own_profile(
        self, name: str, mix: tuple[Fraction, Fraction], kind: str
    ) -> routing.Profile | None:
        costs, times = self._costs(name, *mix), self._times[name]
        tasks = {node: each.task for node, each in self._tasks.items()}
        service = {
            n: t.service_per_type[kind] for n, t in tasks.items() if kind in t.service_per_type
        }
        setup = {n: t.setup_per_type[kind] for n, t in tasks.items() if kind in t.setup_per_type}
        if (costs, times) != self._usual:
            return routing.Profile(costs, times=times, service=service, setup=setup)
        return routing.Profile(service=service, setup=setup) if service or setup else None

    def _legs(self) -> list[Legs]:
        """For each vehicle, or for none if any distances are unknown."""
        legs = {}
        for name, (seconds, metres, _, shapes) in self._tables.items():
            if metres is None:
                return []
            km, minutes = (_looked_up(*each) for each in ((metres, 1000), (seconds, 60)))
            times = self._times[name]
            legs[name] = Legs(costs=times, unit="s", km=km, minutes=minutes, shapes=shapes)
        return [legs[vehicle.profile] for vehicle in self._vehicles]

    def _cargo(self) -> LoadUnits | None:
        if self._units < 2:
            return LoadUnits() if self._units else None
        return LoadUnits(units=[f"unit {number + 1}" for number in range(self._units)])

    def _blank(self, title: str) -> Plan:
        tasks, count = self._tasks.values(), len(self._depots)
        is_plain = len({each.task.id for each in tasks}) == len(tasks)
        ids = ["Depot"] if count == 1 else [f"Depot {number + 1}" for number in range(count)]
        ids += [str(t.task.id) if is_plain or t.type == "job" else t.name for t in tasks]
        names = [""] * count + [each.task.description for each in tasks]
        lon, lat = np.array([place.point or (math.nan, math.nan) for place in self._places]).T
        is_placed = bool(np.isfinite(lon).any())
        notes = self._travel.notes
        if self._origin in _DATES:
            day = dt.datetime.fromtimestamp(self._origin, dt.UTC).date()
            intake.types().date, intake.types().zone = day, dt.UTC
            notes.append(f"Times of day are in UTC, and count from the start of {day}.")
        elif self._origin:
            notes.append(f"Times of day count from the timestamp {self._origin}.")
        return Plan(
            status="unknown",
            places=Places(
                ids=ids,
                names=names if any(names) else None,
                lat=lat if is_placed else None,
                lon=lon if is_placed else None,
            ),
            unit="m",  # that of a limit on length
            title=title,
            notes=list(dict.fromkeys(notes)),
            warnings=self._travel.warnings,
            inputs=[*filter(None, [self._file]), *self._travel.inputs],
            words=Words("task", "tasks", "vehicle", "vehicles", depots=True),
        )


def _looked_up(table: Floats, divisor: float) -> Any:
    return lambda origins, destinations: table[origins, destinations] / divisor
