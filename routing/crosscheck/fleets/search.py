"""The second opinion: the routing solver's own plan for a fleet.

The best of several first solutions is improved by guided local search. A large fleet is planned a
region at a time, as the solver needs a full matrix.
"""

from __future__ import annotations

import math
import time
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from routing.core.features import Support
from routing.crosscheck.answer import MOST_NODES, Answer, too_large
from routing.crosscheck.fleets.drafts import first_solution
from routing.crosscheck.fleets.layout import travel_key, trips_needed
from routing.crosscheck.fleets.model import SUPPORT, FleetModel
from routing.crosscheck.process import in_child
from routing.crosscheck.regions import regions_of
from routing.crosscheck.solvers import after
from routing.fleet.problem import Fleet
from routing.fleet.records import Stop, Vehicle

# A region is the fleet with fewer stops and vehicles, so it keeps each rule of a single stop or
# route. The others tie regions together, or need vehicles that an earlier region may have taken.
_TIES = ("shipments", "leg_limits", "max_one_stop_routes", "stops.vehicles", "stops.skills")
_REGIONS = Support(Fleet, relaxed={name for name in SUPPORT.relaxed if not name.startswith(_TIES)})
_MOST_AT_ONCE = {False: 1200, True: 500}  # stops, by whether the fleet is timed
_SPARE_VEHICLES = {False: 1.2, True: 2.4}  # times those that the loads need, likewise
_SPARE_TABLES = 2  # of the largest size, for vehicles that differ in their travel or rates
_REGION = 250  # stops
_FOR_STARTS, _FOR_A_WHOLE_START = 0.3, 0.7  # of the time
_OVERTIME = 6.0  # seconds in which a busy machine may still find its first solutions

Calls = dict[int, list[int]]
"""For each vehicle that is used, the nodes between its ends."""
Kinds = list[list[int]]
"""The numbers of vehicles, in groups that are alike."""


def ask(fleet: Fleet, seconds: float) -> Answer:
    if declined := SUPPORT.declined(fleet):
        return Answer(detail=f"its search has no model of {', '.join(declined)}")
    tables = len(set(map(travel_key, fleet.vehicles)))
    most = int(MOST_NODES / math.sqrt(max(tables / _SPARE_TABLES, 1))) * _region_count(fleet)
    if len(fleet.stops) > most:
        return too_large(most, "stops of a fleet like this", len(fleet.stops))
    return in_child(partial(_solve, fleet), seconds)


def _region_count(fleet: Fleet) -> int:
    if len(fleet.stops) <= _MOST_AT_ONCE[fleet.is_timed] or not _REGIONS.accepts(fleet):
        return 1
    # A region should have several routes, as the last of them is seldom full.
    routes: float = len(fleet.vehicles)
    if not fleet.is_min_max and not fleet.is_timed:
        routes = min(trips_needed(fleet) or routes, routes)
    return max(min(len(fleet.stops) // _REGION, int(routes) // 3), 1)


def _solve(fleet: Fleet, deadline: float) -> Answer:
    every = np.array([stop.node for stop in fleet.stops], dtype=np.intp)
    regions = list(regions_of(fleet.costs, every, _region_count(fleet)))
    free = _kinds(fleet)
    calls: Calls = {}
    waiting: list[Stop] = []
    for done, own in enumerate(regions):
        left, stops = len(regions) - done, waiting + [fleet.stop_at[n] for n in own.tolist()]
        search = _Search(fleet, stops, _offered(fleet, free, left), deadline + _OVERTIME)
        found = search.run(after(1 / left, deadline))
        if found is None:
            return Answer(detail="the routing solver found no routes in its time")
        if left > 1 and len(found) > 1 and not fleet.is_min_max:
            # The shortest route is planned again with the next region, which may fill it up.
            del found[min(found, key=lambda number: len(found[number]))]
        calls |= found
        free = [[number for number in kind if number not in found] for kind in free]
        served = {node for nodes in found.values() for node in nodes}
        waiting = [stop for stop in stops if stop.node not in served and stop.penalty is None]
    if waiting:
        served_count = f"{len(fleet.stops) - len(waiting):,} of {len(fleet.stops):,}"
        return Answer(detail=f"the routing solver found room for only {served_count} stops")
    routes = [v.route_through(calls[k]) if k in calls else [] for k, v in enumerate(fleet.vehicles)]
    name = "the routing solver" + f" in {len(regions)} regions" * (len(regions) > 1)
    return Answer(solver=name, routes=routes)


def _kinds(fleet: Fleet) -> Kinds:
    if "stops.vehicles" in fleet.features:  # which tells vehicles apart by their numbers
        return [[number] for number in range(len(fleet.vehicles))]
    kinds: dict[Vehicle, list[int]] = {}
    for number, vehicle in enumerate(fleet.vehicles):
        kinds.setdefault(vehicle, []).append(number)
    return list(kinds.values())


def _would_be_used(fleet: Fleet, number: int) -> bool:
    return fleet.is_min_max or fleet.vehicles[number].required


def _offered(fleet: Fleet, free: Kinds, regions: int) -> Kinds:
    """To the first of so many regions, which must leave enough for the others.

    With several depots it may take all that it likes, as the near ones are no use elsewhere.
    """
    kinds = [kind for kind in free if kind]
    shared = [number for kind in kinds if _would_be_used(fleet, kind[0]) for number in kind]
    others = [kind for kind in kinds if not _would_be_used(fleet, kind[0])]
    if len(fleet.depots) == 1:
        others = [kind[: max(len(kind) // regions, 1)] for kind in others]
    return others + [[number] for number in shared[::regions]]


class _Start(NamedTuple):
    cost: int
    numbers: list[int]
    """The fleet's number for each vehicle of the model."""
    model: FleetModel
    assignment: Any

    def calls(self) -> Calls:
        routes = map(self.model.calls, self.model.solver.routes(self.assignment))
        return {number: nodes for number, nodes in zip(self.numbers, routes, strict=True) if nodes}

    def is_whole(self) -> bool:
        served = {node for nodes in self.calls().values() for node in nodes}
        return all(s.node in served or s.penalty is not None for s in self.model.fleet.stops)


class _Search:
    """For some stops. Idle vehicles slow it down, so it takes more only when it has used all."""

    def __init__(self, fleet: Fleet, stops: list[Stop], kinds: Kinds, give_up: float) -> None:
        self._fleet, self._stops, self._kinds, self._give_up = fleet, stops, kinds, give_up

    def run(self, deadline: float) -> Calls | None:
        if not self._kinds:
            return {}
        best = self._best_start(deadline)
        if best and time.monotonic() < deadline:
            best = best._replace(assignment=best.model.solver.improved(best.assignment, deadline))
        return best and best.calls()

    def _best_start(self, deadline: float) -> _Start | None:
        """Later strategies get a share of the time, and more while stops are left out."""
        began, samples = time.monotonic(), self._part([kind[0] for kind in self._kinds])
        each = math.ceil(_SPARE_VEHICLES[samples.is_timed] * trips_needed(samples)) + 3
        best: _Start | None = None
        for strategy in _strategies(self._fleet):
            share = _FOR_STARTS if best and best.is_whole() else _FOR_A_WHOLE_START
            until = began + share * (deadline - began) if best else self._give_up
            while start := self._start(strategy, each, until):
                best = start if best is None or start.cost < best.cost else best
                used = start.calls().keys()
                if not any(len(kind) > each and used >= set(kind[:each]) for kind in self._kinds):
                    break
                each *= 2
        return best

    def _start(self, strategy: str, each: int, deadline: float) -> _Start | None:
        """A first solution with up to so many vehicles of ``each`` kind."""
        numbers = sorted(number for kind in self._kinds for number in kind[:each])
        if time.monotonic() > deadline:
            return None
        found = first_solution(self._part(numbers), strategy, deadline)
        return found and _Start(found.assignment.ObjectiveValue(), numbers, *found)

    def _part(self, numbers: list[int]) -> Fleet:
        vehicles = [self._fleet.vehicles[number] for number in numbers]
        return self._fleet.changed(stops=self._stops, vehicles=vehicles)


def _strategies(fleet: Fleet) -> list[str]:
    """With windows, savings are slow and often poor, and there may be time for only one."""
    first = ["PARALLEL_SAVINGS", "LOCAL_CHEAPEST_INSERTION"]
    if fleet.shipments:  # which only insertion keeps together
        return ["LOCAL_CHEAPEST_INSERTION", "PARALLEL_CHEAPEST_INSERTION"]
    is_large = "stops.latest" in fleet.features and len(fleet.stops) > _MOST_AT_ONCE[True]
    if is_large or fleet.features & {"stops.windows", "stops.skills", "stops.release"}:
        first.reverse()
    return [*first, "PATH_CHEAPEST_ARC", "PARALLEL_CHEAPEST_INSERTION"]
