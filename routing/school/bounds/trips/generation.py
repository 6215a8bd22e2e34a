"""Column generation over trips, on ever more zones. ``master`` says why its bounds are valid.

Each round proves what it can of the buses and then of the cost, which counts those buses' ways
from and to their yards. Then it adds the zones that the trips miss. A round aims a little below
the programme's value, since the last part takes most of the pricing.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np

from routing import _core
from routing.core.arrays import Integers
from routing.core.budget import Budget
from routing.core.costs import Matrix
from routing.core.features import Support
from routing.school.bounds.shortest_paths import ShortestPaths
from routing.school.bounds.trips.master import BUS, Master
from routing.school.bounds.trips.network import Grid, SchoolNetwork, Trip
from routing.school.bounds.trips.pooling import with_one_school
from routing.school.bounds.trips.zones import Zones
from routing.school.district import District
from routing.school.features import LIMITS, LOADS, OBJECTIVE, TIMES

_MOST_RIDERS, _MOST_HEADS = 5000, 1_000_000
_TRIPS_AT_ONCE = 600  # over all the schools
_NEGLIGIBLE = 40  # steps of reduced cost, which rounding the duals can explain
_COST_MARGIN, _BUS_MARGIN = 0.004, 0.02
_IDLE_ROUNDS = 4
# Work is counted in labels, so that the clock has no say in a repeatable run.
_WORK_A_SECOND, _WORK_AN_ITERATION, _WORK_A_PIVOT, _DETOURS_A_LABEL = 1e6, 200, 50, 1000
_MOST_WORK_TO_START = 2e7
_MOST_CELLS = 20_000_000  # in the tables of all schools, at 12 bytes each
_BUS_WORK_LEAD = 2e6  # how much more the buses may have had than the cost

_SUPPORT = Support(District, relaxed=LIMITS | TIMES | LOADS | OBJECTIVE)


class _Effort(NamedTuple):
    """A try at pricing. It is exact if its caution is 1, and it tries every stop of a zone."""

    caution: float
    most_stops: int
    most_work: int


_EVERY_STOP = 2**30
_QUICK = _Effort(1.0, _EVERY_STOP, 2000)  # enough for short trips
_EFFORTS = (
    _QUICK,
    _Effort(0.0, 1, 60_000),
    _Effort(0.3, 2, 150_000),
    _Effort(0.6, 2, 500_000),
    _Effort(1.0, _EVERY_STOP, 5_000_000),
)


class TripBounds(NamedTuple):
    buses: int
    """More than the district has, if its buses cannot be enough."""
    cost: float


def trip_bounds(costs: ShortestPaths, least_buses: int, budget: Budget) -> Iterator[TripBounds]:
    """Ever better bounds, until they stall or the budget ends."""
    district = costs.district
    most_work = math.inf if budget.iterations is None else _WORK_AN_ITERATION * budget.iterations
    affordable = most_work if budget.repeatable else _WORK_A_SECOND * budget.remaining
    affordable = min(affordable, _MOST_WORK_TO_START)
    if not _is_suitable(district) or _work_to_start(district) > affordable:
        return
    schools = [district.schools[rider.school].node for rider in district.riders]
    lone_trips = costs.via_stop(district.yards) + costs.to(*district.yards)[schools]
    dearest_leg = 2 * float(lone_trips.max(where=lone_trips < np.inf, initial=0))
    grid = Grid(with_one_school(district) if district.mixed_loads else district, dearest_leg)
    with suppress(_core.OutOfTime):
        yield from _Generation(grid, least_buses, budget, most_work).run()


def _is_suitable(district: District) -> bool:
    riders = district.riders
    tables = [each.values for each in (district.costs, district.times) if isinstance(each, Matrix)]
    return (
        len(riders) <= _MOST_RIDERS
        and sum(rider.heads for rider in riders) <= _MOST_HEADS
        and _SUPPORT.accepts(district)
        and all(math.isfinite(school.latest - school.earliest) for school in district.schools)
        and all(table.min() >= 0 for table in tables)
    )


def _work_to_start(district: District) -> float:
    """That of the shortest paths. It is infinite if the schools' tables would be too large."""
    if district.mixed_loads:
        return district.costs.size**3 / _DETOURS_A_LABEL
    stops: dict[int, set[int]] = defaultdict(set)
    for rider in district.riders:
        stops[rider.school].update(rider.stops)
    places = len(stops) + len(district.yards)
    cells = [(len(own), (len(own) + places) ** 2) for own in stops.values()]
    if sum(table for _, table in cells) > _MOST_CELLS:
        return math.inf
    return sum(own * table for own, table in cells) / _DETOURS_A_LABEL


class _Generation:
    def __init__(self, grid: Grid, least_buses: int, budget: Budget, most_work: float) -> None:
        self._grid, self._budget, self._most_work = grid, budget, most_work
        self._networks = [SchoolNetwork(grid, index, budget) for index in range(len(grid.schools))]
        self._zones = [Zones(network) for network in self._networks]
        # Each keeps its basis, which is far from the other's.
        self._for_buses = Master(grid, self._networks, budget, counts_cost=False)
        self._for_cost = Master(grid, self._networks, budget, counts_cost=True)
        self._buses, self._steps = least_buses, 0.0
        self._labels = self._bus_work = 0
        self._trips_a_school = min(max(_TRIPS_AT_ONCE // len(self._networks), 8), 30)

    @property
    def _work(self) -> int:
        return self._labels + _WORK_A_PIVOT * (self._for_buses.pivots + self._for_cost.pivots)

    @property
    def _best(self) -> TripBounds:
        return TripBounds(self._buses, self._steps * self._grid.cost_step)

    def run(self) -> Iterator[TripBounds]:
        idle = 0
        for zones in self._zones:
            zones.add_first()
        while self._take_new_zones() and idle < _IDLE_ROUNDS:
            before = self._best
            yield from self._raise_buses()
            if self._buses > len(self._grid.district.buses):
                return
            yield from self._raise_cost(_COST_MARGIN)
            if self._budget.expired or self._work >= self._most_work:
                return
            idle = idle + 1 if self._best == before else 0
            used = self._for_cost.trips_in_use()
            for school, zones in enumerate(self._zones):
                zones.add_missed([(weight, t) for weight, t in used if t.school == school])
        yield from self._raise_cost(0)

    def _take_new_zones(self) -> bool:
        added = [
            master.add_zones(school, zones.needs)
            for master in (self._for_buses, self._for_cost)
            for school, zones in enumerate(self._zones)
        ]
        return any(added)

    def _raise_buses(self) -> Iterator[TripBounds]:
        def aim(value: float) -> float | None:
            fewer = math.ceil((value - _NEGLIGIBLE) / BUS) - 1
            if fewer < self._buses:
                return None
            return min(value, (fewer + _BUS_MARGIN) * BUS)

        started, most = self._work, len(self._grid.district.buses) + 1
        allowed = _BUS_WORK_LEAD + started - 2 * self._bus_work
        for bound in self._bounds(self._for_buses, aim, min(started + allowed, self._most_work)):
            if (buses := min(math.ceil(bound / BUS), most)) > self._buses:
                self._buses = buses
                yield self._best
        self._bus_work += self._work - started

    def _raise_cost(self, margin: float) -> Iterator[TripBounds]:
        def aim(value: float) -> float | None:
            is_worthwhile = value * (1 - 1.5 * margin) > self._steps
            return value * (1 - margin) if is_worthwhile else None

        self._for_cost.require_buses(self._buses)
        self._for_cost.add_trips([trip for _, trip in self._for_buses.trips_in_use()])
        for bound in self._bounds(self._for_cost, aim, self._most_work):
            if bound > self._steps:
                self._steps = bound
                yield self._best

    def _bounds(
        self, master: Master, aim: Callable[[float], float | None], most_work: float
    ) -> Iterator[float]:
        """``aim`` says what to prove at a value of the programme, if anything."""
        pivots = -1
        while self._work < most_work and master.solve():
            # Without a pivot, the pricing would only find the same trips again.
            if master.pivots == pivots or (wanted := aim(master.value)) is None:
                return
            pivots, duals = master.pivots, master.duals(wanted)
            master.drop_dear_trips()
            found, leasts = self._price(master, duals, most_work)
            if leasts:
                yield master.bound(duals, leasts)
            if not found:
                return
            master.add_trips(found)

    def _price(
        self, master: Master, duals: Integers, most_work: float
    ) -> tuple[list[Trip], list[int] | None]:
        """Trips worth adding, and each school's least reduced cost if all are known."""
        found: list[Trip] = []
        leasts = [0] * len(self._networks)
        unsettled = list(product(range(len(self._networks)), range(len(self._grid.kinds))))
        for effort in _EFFORTS:
            for school, kind in unsettled.copy():
                allowed = int(min(effort.most_work, max(most_work - self._work, 0)))
                trips, least, work = self._networks[school].compiled.price(
                    *(*master.prices(school, kind, duals), master.counts_cost),
                    self._grid.rooms[kind].tolist(),
                    *(effort.caution, effort.most_stops, allowed, self._trips_a_school),
                    self._budget.deadline,
                )
                self._labels += work
                found += [Trip(school, kind, t) for t in trips if t.reduced_cost < -_NEGLIGIBLE]
                if least is not None:
                    unsettled.remove((school, kind))
                    leasts[school] = min(leasts[school], least)
            if found and effort is not _QUICK:
                break
        return found, None if unsettled else leasts
