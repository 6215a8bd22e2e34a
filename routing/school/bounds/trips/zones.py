"""Sets of stops that so many of a school's trips must visit, and which of them to ask for.

A rider's zone is their stops: one trip calls there, and takes their load. A crowd's zone is the
stops of all its riders. Any choice of zones gives a bound. Most riders are fetched on the way to
others, so the zones that are added are those that the trips so far miss by most.

A call takes time only once, however many zones it is in. So the zones that have a halt have no
stop in common.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routing import _core
from routing.core.arrays import Floats, Indices, Integers
from routing.school.bounds.trips import crowds
from routing.school.bounds.trips.network import SchoolNetwork, Trip

_RIDERS_AT_ONCE = 3
_GROWTH = 0.15  # of the zones so far, if that is more riders at once
_HEAVY = 0.08  # of the seats
_MOST_HEAVY = 100  # leaves room for other zones
_EARLY_START = 0.25  # what a longer ride weighs beside a detour
_LEAST_CROWD_MISS = 0.01  # of the mean round trip


class Need(NamedTuple):
    """How many trips must call in a zone, and what one by each kind of bus counts for."""

    trips: int
    shares: tuple[float, ...]


class Zones:
    """One school's. Each that is added goes into its compiled network, and into ``needs``."""

    def __init__(self, network: SchoolNetwork) -> None:
        self._network, self._rooms = network, network.grid.rooms
        self._loads = np.array([(rider.seats, rider.wheelchairs) for rider in network.riders])
        self._stops = np.concatenate(network.choices)
        self._starts = np.cumsum([0, *map(len, network.choices[:-1])])
        self._orders = list(crowds.orders_by_place(network))
        self._is_left = np.ones(len(self._loads), bool)
        self._halting: set[int] = set()
        self._crowds: set[tuple[Need, tuple[int, ...]]] = set()
        self.needs: list[Need] = []

    def add_first(self) -> None:
        """The riders with large loads, and those who are far from the school and each other."""
        heads = self._loads.sum(axis=1)
        heavy = np.flatnonzero((heads > 1) & (heads >= _HEAVY * self._rooms.max()))
        for rider in heavy[np.argsort(-heads[heavy], kind="stable")][:_MOST_HEAVY].tolist():
            self._add_rider(rider)
        self.add_missed([])

    def add_missed(self, trips: Sequence[tuple[float, Trip]]) -> None:
        """Those that are farthest from these weighted trips."""
        legs, school = self._network.costs, self._network.node
        by_node = [*(self._detours(trip) for _, trip in trips), legs[school] + legs[:, school]]
        detours = np.array([self._least(each) for each in by_node])
        weights = np.array([weight for weight, _ in trips])
        kinds = np.array([trip.kind for _, trip in trips], dtype=np.intp)
        if trips:
            self._add_crowd(detours, weights, kinds)
        fits = (self._loads <= self._rooms[kinds, None]).all(axis=2)
        misses = _misses(detours, weights[:, None] * fits, np.ones(len(self._loads), np.int64))
        for _ in range(max(_RIDERS_AT_ONCE, int(_GROWTH * len(self.needs)))):
            if not self._is_left.any():
                return
            self._add_rider(rider := int(np.where(self._is_left, misses, -1).argmax()))
            # A trip that goes there will pass the neighbours too.
            stops = self._network.choices[rider]
            misses = np.minimum(misses, self._least(legs[stops].min(0) + legs[:, stops].min(1)))

    def _add_crowd(self, detours: Floats, weights: Floats, kinds: Indices) -> None:
        """Only one, as the pricing is slow with many."""
        places, heads = weights * self._rooms[kinds].sum(axis=1), self._loads.sum(axis=1)
        found = []
        for order in (crowds.order_by_scarcity(detours, places, heads), *self._orders):
            trips, shares = crowds.needs(np.cumsum(self._loads[order], axis=0), self._rooms)
            nearest = np.minimum.accumulate(detours[:, order], axis=1)
            misses = _misses(nearest, weights[:, None] * shares[kinds], trips)
            misses[(trips == 1) & (shares.min(axis=0) == 1)] = 0  # any of its riders says as much
            last = int(misses.argmax())
            need = Need(int(trips[last]), tuple(shares[:, last].tolist()))
            found.append((misses[last], order[: last + 1].tolist(), need))
        for miss, riders, need in sorted(found, reverse=True):
            if miss <= _LEAST_CROWD_MISS * detours[-1].mean():
                return
            stops = tuple(sorted({stop for r in riders for stop in self._network.choices[r]}))
            if (need, stops) not in self._crowds:
                self._crowds.add((need, stops))
                self._add(stops, need, max(self._network.riders[r].max_ride for r in riders))
                return

    def _add_rider(self, number: int) -> None:
        self._is_left[number] = False
        rider, stops = self._network.riders[number], self._network.choices[number]
        district, halt = self._network.grid.district, 0.0
        if self._halting.isdisjoint(stops):
            self._halting.update(stops)
            halt = district.stop_seconds + district.pupil_seconds * rider.heads
        need = Need(1, (1.0,) * len(self._rooms))
        self._add(stops, need, rider.max_ride, (rider.seats, rider.wheelchairs), halt)

    def _add(
        self,
        stops: Sequence[int],
        need: Need,
        max_ride: float,
        load: tuple[int, int] = (0, 0),
        halt: float = 0.0,
    ) -> None:
        if len(self.needs) < _core.SchoolTripNetwork.MOST_ZONES:
            grid = self._network.grid
            self._network.compiled.add_zone(
                stops, *load, int(grid.ticks(halt)), grid.limit(max_ride)
            )
            self.needs.append(need)

    def _least(self, by_node: Indices) -> Floats:
        """For each rider, the least over their stops."""
        return np.minimum.reduceat(by_node[self._stops], self._starts).astype(float)

    def _detours(self, trip: Trip) -> Indices:
        """What a call at each node would add to the trip."""
        network, legs = self._network, self._network.costs
        tails = [int(network.grid.origins[trip.priced.origin, 0]), *trip.priced.stops]
        heads = [*trip.priced.stops, network.node]
        detours = legs[tails] + legs[:, heads].T - legs[tails, heads][:, None]
        detours[0] += (_EARLY_START * legs[:, heads[0]]).astype(detours.dtype)
        return np.asarray(np.maximum(detours.min(axis=0), 0))


def _misses(detours: Floats, weights: Floats, needed: Integers) -> Floats:
    """For each column, what it adds to send as many trips as are needed, the nearest first.

    The last row of ``detours`` is for new trips, of which there are enough.
    """
    order = np.argsort(detours, axis=0, kind="stable")
    at_hand = np.cumsum(np.take_along_axis(np.vstack([weights, needed]), order, axis=0), axis=0)
    sent = np.diff(np.minimum(at_hand, needed), axis=0, prepend=0)
    return np.asarray((sent * np.take_along_axis(detours, order, axis=0)).sum(axis=0))
