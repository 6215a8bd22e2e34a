"""A school's trips in whole numbers, relaxed so that each real trip has a counterpart.

Without mixed loads, a bus's calls fall into trips, each from a yard or a school, past stops of one
school, to that school. Its counterpart calls only where it must to visit some *zones*, and perhaps
nowhere. Legs are rounded down and replaced by shortest paths through the school's stops, so the
counterpart costs no more and takes no longer. A school's window is cut into *slots*, and the next
trip may start as if the bus had come when its slot began. Buses fall into a few *kinds*, and each
has the room of the largest of its kind.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from routing import _core
from routing.core.arrays import Integers
from routing.core.budget import Budget
from routing.school.district import District
from routing.school.records import TOLERANCE, Bus

STEPS = 2**23
"""In the longest leg, and in the longest time, that are told apart."""

_MOST_SLOTS = 8
_LARGE = 0.8  # of the most seats
_LONGEST_RIDE = 1e6  # seconds; a longer limit is dropped, as it would make the steps coarse
_SLACK = 3 * TOLERANCE  # for a limit, and for the arrivals at both its ends
_NO_LIMIT = 2**40
_LEAST_COST = 1e-200


class Trip(NamedTuple):
    """With the indices of its school and its kind of bus in the grid."""

    school: int
    kind: int
    priced: _core.SchoolTrip


class Grid:
    """What the schools share: the steps of cost and time, and the *states* between trips.

    The states are the yards, and then the slots of each school that has riders.
    """

    def __init__(self, district: District, dearest_leg: float) -> None:
        """Legs that cost more than ``dearest_leg`` are lowered to it."""
        self.district, self.cost_step = district, max(dearest_leg, _LEAST_COST) / STEPS
        self.yards = district.yards
        self.kinds = _kinds(district)
        heads = sum(rider.heads for rider in district.riders)
        rooms = [(max(b.seats for b in k), max(b.wheelchairs for b in k)) for k in self.kinds]
        self.rooms = np.array([[min(room, heads) for room in both] for both in rooms], np.int64)
        self.schools = sorted({rider.school for rider in district.riders})
        records = [district.schools[number] for number in self.schools]
        self.places = [*self.yards, *(school.node for school in records)]
        dawn = min(school.earliest for school in records)
        rides = [rider.max_ride for rider in district.riders if rider.max_ride <= _LONGEST_RIDE]
        longest = max([*rides, *(school.latest - dawn for school in records)])
        self._time_step = (max(longest, 0) + 2 * _SLACK) * 1.01 / STEPS
        self.latest = [self.limit(school.latest - dawn) for school in records]
        self.slots = [self._slots(s.earliest - dawn, s.latest - dawn) for s in records]
        self.first_states = np.cumsum([len(self.yards), *map(len, self.slots)]).tolist()
        """Where each school's states begin, and where the last one's end."""

    @cached_property
    def origins(self) -> Integers:
        """For each state, its place and when a bus can leave."""
        unloading = int(self.ticks(self.district.school_seconds))
        rows = [(yard, -_NO_LIMIT) for yard in range(len(self.yards))]
        for place, slots in enumerate(self.slots, len(self.yards)):
            rows += [(place, start + unloading) for start in slots]
        return np.array(rows, dtype=np.int64)

    def steps(self, costs: ArrayLike) -> Integers:
        return _rounded_down(costs, self.cost_step)

    def ticks(self, seconds: ArrayLike) -> Integers:
        return _rounded_down(seconds, self._time_step)

    def limit(self, seconds: float) -> int:
        """Rounded up."""
        ticks = (seconds + _SLACK) / self._time_step
        return math.ceil(ticks) if ticks < STEPS else _NO_LIMIT

    def _slots(self, earliest: float, latest: float) -> list[int]:
        """Slots that are shorter than a trip keep a bus from making many in no time."""
        shortest = self.district.school_seconds + self.district.stop_seconds
        count = math.ceil(min((latest - earliest) / max(shortest, TOLERANCE), _MOST_SLOTS))
        starts = np.linspace(earliest, latest, max(count, 1), endpoint=False)
        return sorted(set(self.ticks(starts).tolist()))


class SchoolNetwork:
    """Its nodes are the grid's places, and then the stops of one school's riders."""

    def __init__(self, grid: Grid, index: int, budget: Budget) -> None:
        """For the grid's school with this index. Raises ``OutOfTime``."""
        district, first_stop = grid.district, len(grid.places)
        self.grid, self.node = grid, len(grid.yards) + index
        self.states = range(*grid.first_states[index : index + 2])
        self.riders = [rider for rider in district.riders if rider.school == grid.schools[index]]
        stops = sorted({stop for rider in self.riders for stop in rider.stops})
        number = {stop: node for node, stop in enumerate(stops, first_stop)}
        self.choices = [sorted({number[stop] for stop in rider.stops}) for rider in self.riders]
        nodes = np.array([*grid.places, *stops])
        costs, times = (
            _core.SchoolClosure(legs.astype(np.int32), first_stop, budget.deadline)
            for legs in (
                grid.steps(district.costs.legs(nodes[:, None], nodes)),
                grid.ticks(district.seconds(nodes[:, None], nodes)),
            )
        )
        self.costs = costs.table()
        self.compiled = _core.SchoolTripNetwork(
            *(costs, times, self.node, grid.origins),
            *(grid.slots[index], grid.latest[index], STEPS - 1),
        )


def _kinds(district: District) -> list[list[Bus]]:
    """Large buses or small, and with places for wheelchairs or not, if anyone needs one."""
    large = _LARGE * max(bus.seats for bus in district.buses)
    has_wheelchairs = any(rider.wheelchairs for rider in district.riders)
    kinds: dict[tuple[bool, bool], list[Bus]] = {}
    for bus in district.buses:
        kinds.setdefault((bus.seats >= large, has_wheelchairs and bus.wheelchairs > 0), []).append(
            bus
        )
    return list(kinds.values())


def _rounded_down(values: ArrayLike, step: float) -> Integers:
    """By a whole step more, so that noise in floats cannot hide that a stop is on a leg's way."""
    steps = np.fmin(np.asarray(values, dtype=float), STEPS * step) / step
    return np.asarray(np.maximum(np.floor(steps) - 1, 0), dtype=np.int64)
