"""What each vehicle does on its route, in figures. Every output of a fleet is made from these."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import routing
from adapters.fleet.operation import Operation
from adapters.io.records import Floats
from routing import Visit

_USUAL_HOUR = 8
USUAL_START_NOTE = (
    f"A vehicle with no shift_start leaves at {_USUAL_HOUR:02d}:00, or as the opening hours need."
)
_NOISE = 1e-9


class Journey(NamedTuple):
    number: int
    nodes: list[int]
    #: Breaks are among them. There are none if a leg has no way, as only a given plan's may.
    visits: Sequence[Visit]
    #: Of each leg; None where unknown.
    km: Floats | None
    minutes: Floats | None
    #: As in `Evaluation.route_parts`.
    parts: Mapping[str, float]


def lateness(stop: routing.Stop, visit: Visit) -> float:
    """The time by which the work starts after the last window has closed."""
    closes = stop.spans[-1][1]
    return visit.start - closes if visit.start > closes + _NOISE * max(closes, 1) else 0.0


def setup_time(fleet: routing.Fleet, number: int, visit: Visit) -> float:
    """What a visit to a stop takes beyond its service."""
    stop, vehicle = fleet.stop_at[visit.node], fleet.vehicles[number]
    setup = fleet.setup_of(stop, vehicle)
    is_made = visit.departure - visit.start - fleet.service_of(stop, vehicle) > setup / 2
    return setup if is_made else 0.0


class Journeys:
    def __init__(self, operation: Operation) -> None:
        self._operation = operation
        self._starting_at = cache(self._with_start)

    def of(self, evaluation: routing.Evaluation) -> list[Journey]:
        """Of the vehicles that are not idle, whether the routes are valid or not."""
        routes = evaluation.routes[: len(self._operation.vehicles)]
        return [self._journey(n, evaluation) for n, route in enumerate(routes) if len(route)]

    def _journey(self, number: int, evaluation: routing.Evaluation) -> Journey:
        nodes = list(map(int, evaluation.routes[number]))
        visits = evaluation.timetables[number]
        if not all(math.isfinite(visit.departure) for visit in visits):
            visits = []
        if visits and number in self._operation.unscheduled:
            visits = self._at_the_usual_hour(number, nodes, visits)
        km, minutes = self._operation.km_and_minutes(number, nodes)
        return Journey(
            number,
            nodes,
            visits,
            km,
            minutes,
            evaluation.route_parts[number],
        )

    def _at_the_usual_hour(
        self, number: int, nodes: list[int], cheapest: Sequence[Visit]
    ) -> Sequence[Visit]:
        """A vehicle with no shift may leave at any time, but does not at midnight for no reason."""
        most = self._price(number, cheapest) * (1 + _NOISE) + _NOISE
        for hour in range(_USUAL_HOUR, 0, -1):
            with contextlib.suppress(routing.InvalidRoutes):
                visits = routing.timetable(self._starting_at(hour), number, nodes)
                if self._price(number, visits) <= most:
                    return visits
        return cheapest

    def _price(self, number: int, visits: Sequence[Visit]) -> float:
        """The part of the objective that depends on the timetable."""
        fleet = self._operation.fleet
        rate = fleet.vehicles[number].cost_per_duration + (fleet.objective == "longest-shift")
        calls = ((fleet.stop_at[each.node], each) for each in visits if each.kind == "stop")
        late = (stop.late_cost * lateness(stop, visit) for stop, visit in calls if stop.late_cost)
        return rate * (visits[-1].departure - visits[0].start) + math.fsum(late)

    def _with_start(self, hour: int) -> routing.Fleet:
        fleet = self._operation.fleet
        later = {
            v: replace(v, shift_start=min(3600 * hour, v.shift_end)) for v in set(fleet.vehicles)
        }
        return fleet.changed(vehicles=[later[vehicle] for vehicle in fleet.vehicles])
