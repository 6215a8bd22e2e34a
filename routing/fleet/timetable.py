"""When a vehicle is where, and with what aboard. Shares no code with the engines."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from routing.core.arrays import Floats
from routing.core.errors import InvalidRoutes
from routing.fleet.breach import Breach, breach_of
from routing.fleet.breaks import can_rest, with_breaks
from routing.fleet.problem import Fleet
from routing.fleet.records import Shipment, Span, Vehicle
from routing.fleet.schedule import (
    Activity,
    Event,
    Ride,
    Schedule,
    Timing,
    best_timing,
    earliest_timing,
)


class Visit(NamedTuple):
    node: int
    kind: Activity
    arrival: float
    start: float
    """Of the set-up and service, after any wait."""
    departure: float
    load: tuple[float, ...]
    """Aboard on leaving, in each unit; at the end, on arriving."""


def timetable(fleet: Fleet, vehicle: int, route: Sequence[int]) -> list[Visit]:
    """A visit for each node of a vehicle's route, and one for each break that it takes on the way.

    The times are those that cost least, or under ``"longest-shift"`` those of the shortest shift.
    Among equals, the route ends as early as it can, and starts no sooner than that needs. Raises
    ``InvalidRoutes`` if no timetable keeps to the limits on time.
    """
    nodes = [int(node) for node in route]
    if nodes and (breach := next(time_breaches(fleet, vehicle, nodes), None)):
        raise InvalidRoutes(breach)
    return visits_of(fleet, vehicle, nodes)


def visits_of(fleet: Fleet, number: int, route: list[int]) -> list[Visit]:
    """As ``timetable``, but a route that passes a limit gets the times that show it."""
    if not route:
        return []
    timing, loads = timing_of(fleet, number, route), loads_aboard(fleet, route).tolist()
    visits: list[Visit] = []
    for event, start in zip(timing.schedule.events, timing.starts, strict=True):
        if visits and event.release > visits[-1].departure:
            visits[-1] = visits[-1]._replace(departure=event.release)
        arrival = min(start, visits[-1].departure + event.travel) if visits else start
        load = visits[-1].load if event.kind == "break" and visits else tuple(loads[event.place])
        departure = start + event.service
        visits.append(Visit(route[event.place], event.kind, arrival, start, departure, load))
    return visits


def timing_of(fleet: Fleet, number: int, route: list[int]) -> Timing:
    """The events of a route that is not empty, breaks included, at the times of its timetable."""
    schedule, breaks = _schedule(fleet, number, route), _breaks(fleet.vehicles[number])
    return best_timing(with_breaks(schedule, breaks) if breaks else schedule)


def time_breaches(fleet: Fleet, number: int, route: list[int]) -> Iterator[Breach]:
    """Every limit on time that the route passes, with its breaks where they fit best."""
    overruns = [] if is_on_time(fleet, number, route) else timing_of(fleet, number, route).overruns
    return (breach_of(o.limit, route[o.place], o.needed, o.allowed, number) for o in overruns)


def is_on_time(fleet: Fleet, number: int, route: list[int]) -> bool:
    """Whether there is no breach. With breaks, that is far quicker to tell than which there is."""
    schedule, breaks = _schedule(fleet, number, route), _breaks(fleet.vehicles[number])
    return can_rest(schedule, breaks) if breaks else not earliest_timing(schedule).overruns


def loads_aboard(fleet: Fleet, route: Sequence[int]) -> Floats:
    """A row for each node, with the load on leaving it; for the route's end, on arriving."""
    stops = [fleet.stop_at.get(node) for node in route]
    deliver = np.array([fleet.amounts(stop.deliver if stop else 0.0) for stop in stops])
    collect = np.array([fleet.amounts(stop.collect if stop else 0.0) for stop in stops])
    reloads = [place for place in range(1, len(route) - 1) if stops[place] is None]
    loads = np.zeros_like(deliver)
    for first, last in zip([0, *reloads], [*reloads, len(route)], strict=True):
        loads[first : last - 1] = np.cumsum(deliver[first + 1 : last][::-1], axis=0)[::-1]
        loads[first:last] += np.cumsum(collect[first:last], axis=0)
    for shipment, pickup, delivery in shipments_aboard(fleet, route):
        loads[pickup:delivery] += fleet.amounts(shipment.load)
    return loads


def shipments_aboard(
    fleet: Fleet, route: Sequence[int]
) -> Iterator[tuple[Shipment, int, int | None]]:
    """Each that the route picks up, with the places of that and of any later delivery."""
    aboard: dict[Shipment, int] = {}
    for place, node in enumerate(route if fleet.shipments else ()):
        if (shipment := fleet.shipment_at.get(node)) is None:
            continue
        if node == shipment.pickup:
            aboard.setdefault(shipment, place)
        elif shipment in aboard:
            yield shipment, aboard.pop(shipment), place
    yield from ((shipment, pickup, None) for shipment, pickup in aboard.items())


def events_of(fleet: Fleet, number: int, route: list[int]) -> list[Event]:
    """One for each node of the route."""
    vehicle = fleet.vehicles[number]
    travels = [0.0, *fleet.travel_times(route[:-1], route[1:], vehicle).tolist()]
    events: list[Event] = []
    releases: dict[int, float] = {}  # by the place to which a trip drives first
    trip = 0
    for place, (node, travel) in enumerate(zip(route, travels, strict=True)):
        if stop := fleet.stop_at.get(node):
            work = fleet.service_of(stop, vehicle)
            if travel or not events or events[-1].kind != "stop":
                work += fleet.setup_of(stop, vehicle)
            event = Event(place, "stop", travel, work, stop.earliest, stop.latest)
            if stop.windows:
                event = _within(event, stop.spans)
            if stop.late_cost is not None and event.latest < math.inf:
                event = event._replace(latest=math.inf, due=event.latest, late_cost=stop.late_cost)
            if stop.release:
                releases[trip] = max(stop.release, releases.get(trip, 0.0))
        elif place in (0, len(route) - 1):
            event = Event(place, "end" if place else "start", travel)
        else:
            event, trip = Event(place, "reload", travel, vehicle.reload_time), place + 1
        events.append(event)
    for place, release in releases.items():
        events[place] = events[place]._replace(release=release)
    return events


def _schedule(fleet: Fleet, number: int, route: list[int]) -> Schedule:
    vehicle = fleet.vehicles[number]
    rides = [
        Ride("shipment_ride", shipment.max_ride, pickup, delivery)
        for shipment, pickup, delivery in shipments_aboard(fleet, route)
        if delivery is not None and shipment.max_ride < math.inf
    ]
    for place in reversed(range(len(route))):
        if (stop := fleet.stop_at.get(route[place])) and stop.max_ride < math.inf:
            rides.append(Ride("max_ride", stop.max_ride, place))
    if vehicle.max_duration < math.inf:
        rides.append(Ride("max_duration", vehicle.max_duration, None))
    rate = 1.0 if fleet.objective == "longest-shift" else vehicle.cost_per_duration
    events = events_of(fleet, number, route)
    return Schedule(events, vehicle.shift_start, vehicle.shift_end, rides, rate, fleet.horizon)


def _breaks(vehicle: Vehicle) -> list[Event]:
    return [_within(Event(0, "break", 0.0, rest.duration), rest.spans) for rest in vehicle.rests]


def _within(event: Event, spans: Sequence[Span]) -> Event:
    gaps = tuple((before[1], after[0]) for before, after in pairwise(spans))
    return event._replace(earliest=spans[0][0], latest=spans[-1][1], gaps=gaps)
