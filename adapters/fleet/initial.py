"""An earlier plan as the start of a search, though stops, loads and hours have changed since."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

import routing
from adapters.checking import BrokenRule, Given
from adapters.fleet.given import by_vehicle
from adapters.fleet.operation import Operation
from adapters.fleet.reasons import Reasons
from adapters.io.records import Source
from adapters.io.sheets import files_of
from adapters.names import Names
from adapters.plan import Plan
from adapters.report.wording import counted
from routing.fleet.verify import verify_route

_MOST_VISITS_CHECKED = 200_000  # some seconds' work


class Start(NamedTuple):
    """Valid routes, or None if the search must begin afresh, and what to tell the user."""

    routes: list[list[int]] | None = None
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()

    def told_in(self, plan: Plan, source: Source | None) -> Plan:
        return replace(
            plan,
            notes=[*plan.notes, *self.notes],
            warnings=[*plan.warnings, *self.warnings],
            inputs=[*plan.inputs, *files_of(source)],
        )


def start_from(given: Given, operation: Operation, names: Names, reasons: Reasons) -> Start:
    """Stops that break a limit are taken out; they and the new ones go where they add least."""
    fleet = operation.fleet
    try:
        mender = _Mender(fleet, by_vehicle(given, operation))
        planned = {node for route in given.routes for node in route}
        new = [s.node for s in fleet.stops if s.node not in planned and s.penalty is None]
        moved = mender.take_out_misfits()
        for node in (*moved, *new):
            if not mender.put_in(node) and fleet.stop_at[node].penalty is None:
                raise BrokenRule(f"none of its routes has room for {names.quoted[node]}")
        routing.verify(fleet, mender.routes)
    except (BrokenRule, routing.InvalidRoutes) as error:
        why = reasons.explain(error.cause) if isinstance(error, routing.InvalidRoutes) else error
        return Start(warnings=[f"The search did not start from the earlier plan: {why}."])
    words = operation.words
    changes = " and ".join(
        f"{counted(len(nodes), words.stop, words.stops)} {what}"
        for nodes, what in ((new, "put in"), (moved, "moved to keep the limits"))
        if nodes
    )
    note = f"The search started from the earlier plan{changes and f', with {changes}'}."
    return Start(mender.routes, [*given.notes, note])


class _Mender:
    def __init__(self, fleet: routing.Fleet, routes: list[list[int]]) -> None:
        self._fleet = fleet
        self._visits_left = _MOST_VISITS_CHECKED + sum(map(len, routes))
        self.routes = [self._tidied(route) for route in routes]

    def take_out_misfits(self) -> list[int]:
        """Leaves each route valid, and returns the stops that had to go."""
        taken = []
        for number, route in enumerate(self.routes):
            while route and (fault := self._fault(number, route)):
                named = (*fault.cause.nodes, *reversed(route))
                node = next(node for node in named if node in self._fleet.stop_at)
                taken.append(node)
                route = self.routes[number] = self._tidied([n for n in route if n != node])
        return taken

    def put_in(self, node: int) -> bool:
        for _, number, position in sorted(self._offers(node)):
            route = self.routes[number] or self._idle_route(number)
            route = [*route[:position], node, *route[position:]]
            if not self._fault(number, route):
                self.routes[number] = route
                return True
        return False

    def _offers(self, node: int) -> Iterator[tuple[float, int, int]]:
        """What the stop adds, on which vehicle and at which position."""
        fleet, idle = self._fleet, set()
        allowed, legs = fleet.stop_at[node].vehicles, fleet.costs.legs
        for number, vehicle in enumerate(fleet.vehicles):
            route = self.routes[number]
            if (allowed is not None and number not in allowed) or (not route and vehicle in idle):
                continue
            if not route:
                idle.add(vehicle)
            if not self._has_room(vehicle, [*route, node]):
                continue
            nodes = np.array(route or self._idle_route(number))
            detours = legs(nodes, node)
            with np.errstate(invalid="ignore"):
                detours[:-1] += legs(node, nodes[1:]) - legs(nodes[:-1], nodes[1:])
            # A vehicle that must be used comes first; any other has its fixed cost to pay.
            extra = 0 if route else -math.inf if vehicle.required else vehicle.fixed_cost
            for at, detour in enumerate(detours[: None if vehicle.open else -1].tolist()):
                if detour < math.inf:
                    yield detour + extra, number, at + 1

    def _has_room(self, vehicle: routing.Vehicle, route: list[int]) -> bool:
        """A quick test, which spares trying each position on a vehicle that is full."""
        fleet = self._fleet
        stops = [fleet.stop_at[node] for node in route if node in fleet.stop_at]
        load = np.sum([fleet.amounts(stop.deliver) for stop in stops], axis=0)
        room = np.multiply(fleet.amounts(vehicle.capacity), vehicle.reloads + 1)
        is_few = len(stops) <= (vehicle.max_stops or math.inf)
        return is_few and bool((load <= room * (1 + fleet.load_tolerance)).all())

    def _fault(self, number: int, route: list[int]) -> routing.InvalidRoutes | None:
        self._visits_left -= len(route)
        if self._visits_left < 0:
            raise BrokenRule("too much has changed since")
        try:
            verify_route(self._fleet, number, route)
        except routing.InvalidRoutes as fault:
            return fault
        return None

    def _idle_route(self, number: int) -> list[int]:
        vehicle = self._fleet.vehicles[number]
        return [node for node in (vehicle.start, vehicle.end) if node is not None]

    def _tidied(self, route: list[int]) -> list[int]:
        """Without the trips that have no stop left."""
        has_stops = any(node in self._fleet.stop_at for node in route)
        return [node for node, _ in groupby(route)] if has_stops else []
