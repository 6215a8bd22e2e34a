"""Sets of stops that so many of a school's trips must visit, and which of them to ask for.

A rider's zone is their stops: one trip calls there, and takes their load. A crowd's zone is the
stops of many riders, who need as many trips as they fill buses. Any choice of zones gives a bound.
Most riders are fetched on the way to others, so only zones that the trips miss are added.

A call takes time only once, however many zones it is in. So the zones that have a halt have no
stop in common.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from routing import _core
from routing.core.arrays import Floats, Indices
from routing.school.bounds.trips.network import SchoolNetwork

_BRANCHES = 8
_MOST_TRIPS_A_CROWD = 12
_RIDERS_AT_ONCE, _CROWDS_AT_ONCE = 4, 2
_GROWTH = 0.15  # of the zones so far, if that is more riders at once
_HEAVY = 0.08  # of the seats
_MOST_HEAVY = 100  # leaves room for other zones
_EARLY_START = 0.25  # what a longer ride weighs beside a detour
_NOISE = 1e-6


class Zone(NamedTuple):
    stops: list[int]
    max_ride: float
    trips: int = 1
    seats: int = 0
    wheelchairs: int = 0


class Zones:
    """One school's. Those that are ``chosen`` are in its compiled network, in the same order."""

    def __init__(self, network: SchoolNetwork) -> None:
        self._network, self._rooms = network, network.rooms.max(axis=0)
        self._all = [
            Zone(stops, rider.max_ride, 1, rider.seats, rider.wheelchairs)
            for rider, stops in zip(network.riders, network.choices, strict=True)
        ]
        self._loads = np.array([(zone.seats, zone.wheelchairs) for zone in self._all])
        self._all += self._crowds()
        self._stops = np.concatenate([zone.stops for zone in self._all])
        self._starts = np.cumsum([0, *(len(zone.stops) for zone in self._all[:-1])])
        self._is_crowd = np.arange(len(self._all)) >= len(network.riders)
        self._is_left = np.ones(len(self._all), bool)
        self._halting: set[int] = set()
        self.chosen: list[Zone] = []

    def add_first(self) -> None:
        """The riders with large loads, and those who are far from the school and each other."""
        heads = self._loads.sum(axis=1)
        heavy = np.flatnonzero((heads > 1) & (heads >= _HEAVY * self._rooms[0]))
        for number in heavy[np.argsort(-heads[heavy], kind="stable")][:_MOST_HEAVY].tolist():
            self._add(number)
        self.add_missed([])

    def add_missed(self, trips: Sequence[tuple[float, _core.SchoolTrip]]) -> None:
        """Those that are farthest from these weighted trips."""
        legs = self._network.costs
        misses = self._misses(trips)
        for _ in range(_CROWDS_AT_ONCE if trips else 0):
            scores = np.where(self._is_left & self._is_crowd, misses, 0)
            if scores.max() > _NOISE * misses.max():
                self._add(int(scores.argmax()))
        for _ in range(max(_RIDERS_AT_ONCE, int(_GROWTH * len(self.chosen)))):
            scores = np.where(self._is_left & ~self._is_crowd, misses, -np.inf)
            if scores.max() == -np.inf:
                return
            self._add(number := int(scores.argmax()))
            # A trip that goes there will pass its neighbours too.
            stops = self._all[number].stops
            misses = np.minimum(misses, self._least(legs[stops].min(0) + legs[:, stops].min(1)))

    def _add(self, number: int) -> None:
        self._is_left[number] = False
        if len(self.chosen) == _core.SchoolTripNetwork.MOST_ZONES:
            return
        zone, grid, halt = self._all[number], self._network.grid, 0.0
        if not self._is_crowd[number] and self._halting.isdisjoint(zone.stops):
            self._halting.update(zone.stops)
            heads = zone.seats + zone.wheelchairs
            halt = grid.district.stop_seconds + grid.district.pupil_seconds * heads
        self.chosen.append(zone)
        self._network.compiled.add_zone(
            zone.stops,
            *(zone.seats, zone.wheelchairs),
            int(grid.ticks(halt)),
            grid.limit(zone.max_ride),
        )

    def _least(self, by_node: Indices) -> Floats:
        """For each zone, the least over its stops."""
        return np.minimum.reduceat(by_node[self._stops], self._starts).astype(float)

    def _misses(self, trips: Sequence[tuple[float, _core.SchoolTrip]]) -> Floats:
        """For each zone, about what it would add to send enough of these trips there."""
        legs, school, origins = self._network.costs, self._network.node, self._network.grid.origins
        ways = [[int(origins[trip.origin, 0]), *trip.stops, school] for _, trip in trips]
        needed = np.array([zone.trips for zone in self._all])
        weights = np.array([*(weight for weight, _ in trips), needed.max()])
        round_trip = legs[school] + legs[:, school]
        detours = np.array(
            [*(self._least(_detours(legs, nodes)) for nodes in ways), self._least(round_trip)]
        )
        order = np.argsort(detours, axis=0, kind="stable")
        sent = np.diff(np.minimum(np.cumsum(weights[order], axis=0), needed), axis=0, prepend=0)
        return np.asarray((sent * np.take_along_axis(detours, order, axis=0)).sum(axis=0))

    def _crowds(self) -> list[Zone]:
        """In each order, the fewest first riders who need two trips, three, and so on."""
        crowds: dict[tuple[int, ...], Zone] = {}
        for order in self._orders():
            loads = np.cumsum(self._loads[order], axis=0)
            trips = (-(-loads // np.maximum(self._rooms, 1))).max(axis=1)
            ends = np.flatnonzero((np.diff(trips, prepend=0) > 0) & (trips > 1))
            for end in [*ends[:-1][:_MOST_TRIPS_A_CROWD], *ends[-1:]]:
                members = [self._all[rider] for rider in order[: end + 1].tolist()]
                stops = sorted({stop for zone in members for stop in zone.stops})
                crowd = Zone(stops, max(zone.max_ride for zone in members), int(trips[end]))
                crowds[crowd.trips, *stops] = crowd
        return list(crowds.values())

    def _orders(self) -> Iterator[Indices]:
        """The riders by their distance, and by how much of some far rider's way they share."""
        legs, school = self._network.costs, self._network.node
        nearest = np.array([stops[legs[stops, school].argmin()] for stops in self._network.choices])
        far = legs[nearest, school]
        yield np.argsort(-far, kind="stable")
        apart = far
        for _ in range(_BRANCHES):
            from_tip = legs[nearest[apart.argmax()], nearest]
            yield np.argsort(from_tip - far, kind="stable")
            apart = np.minimum(apart, from_tip)


def _detours(legs: Indices, nodes: list[int]) -> Indices:
    """What a call at each node would add to a trip."""
    tails, heads = nodes[:-1], nodes[1:]
    detours = legs[tails] + legs[:, heads].T - legs[tails, heads][:, None]
    detours[0] += (_EARLY_START * legs[:, heads[0]]).astype(detours.dtype)
    return np.asarray(np.maximum(detours.min(axis=0), 0))
