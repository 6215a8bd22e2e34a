"""The linear programme that chains trips into buses, and the bound that its duals give.

Each kind of bus circulates: from a yard by trips through the schools' slots, on from a slot to the
next by waiting, and from a school's last slot to a yard, which gets back as many as it sent. Each
zone must have its trips. Every plan is a solution, by the counterparts of its trips.

Any duals give a Lagrangian bound (Lübbecke and Desrosiers, "Selected Topics in Column Generation",
2005): ``safe_bound`` for the columns that are not trips, plus each school's least reduced cost for
every trip that it could have. The duals are rounded to whole numbers, so the pricing is exact.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import csc_array

from routing.core.arrays import Floats, Integers
from routing.core.budget import Budget
from routing.lp.linear_program import LinearProgram, Status, entries_of
from routing.lp.safe_bounds import Rows, safe_bound
from routing.school.bounds.trips.network import STEPS, Grid, SchoolNetwork, Trip
from routing.school.bounds.trips.zones import Need

BUS = STEPS
"""What a bus counts for, where they are to be made fewest."""

# The price of leaving a row unmet, which keeps the programme feasible: more than a bus, and more
# than a trip for one rider. A higher one would only make the first duals wild.
_SHORTFALL = 1.25 * STEPS
_LARGEST_DUAL = 2.0**40
_COLUMNS_A_ROW, _LEAST_COLUMNS = 6, 1000
_IN_USE = 1e-6
_ROUNDED_UP = 1 + 1e-12  # a share is a float, and may be a little too low

_Entries = list[tuple[int, float]]


class Master:
    """Its rows are each kind's states and returns to yards, the count of buses, and the zones."""

    def __init__(
        self, grid: Grid, networks: Sequence[SchoolNetwork], budget: Budget, *, counts_cost: bool
    ) -> None:
        """It minimises the cost, or else the buses."""
        self._grid, self._networks = grid, networks
        self.counts_cost, self._least_buses = counts_cost, 0
        self._states = grid.first_states[-1]
        self._rows_a_kind = self._states + len(grid.yards)
        self._count_row = self._rows_a_kind * len(grid.kinds)
        self._needs = [0.0] * (self._count_row + 1)
        self._zone_rows: list[list[int]] = [[] for _ in networks]
        self._shares = [np.empty((0, len(grid.kinds))) for _ in networks]
        self._trips: list[Trip | None] = []
        """For each column after the links; None stands for a shortfall."""
        self._weights: Floats = np.empty(0)
        entries, self._link_costs, self._link_limits = self._links()
        self._link_entries = _matrix(entries, len(self._needs))
        self._lp = LinearProgram(budget, unit=STEPS / 16, dual_only=False)
        rows = self._rows()
        columns = self._link_costs, np.zeros(len(entries)), self._link_limits
        self._lp.load(columns, (rows.lower, rows.upper, *entries_of(rows.matrix)))
        self._add_columns([None], [[(self._count_row, 1)]])

    @property
    def value(self) -> float:
        """Of the trips so far, so no bound on these zones can be higher."""
        return self._lp.value

    @property
    def pivots(self) -> int:
        return self._lp.pivots

    def require_buses(self, least: int) -> None:
        self._least_buses = least
        self._lp.set_limits_of(len(self._link_costs) - 1, least, self._link_limits[-1])

    def add_zones(self, school: int, zones: Sequence[Need]) -> bool:
        """Gives a row to those of the school's zones that have none. Returns whether any did."""
        needs = np.array([zone.trips for zone in zones[len(self._zone_rows[school]) :]], float)
        if not len(needs):
            return False
        rows = range(len(self._needs), len(self._needs) + len(needs))
        nothing = np.zeros(len(needs), np.int32), np.empty(0, np.int32), np.empty(0)
        self._lp.add_rows(needs, np.full(len(needs), np.inf), *nothing)
        self._needs += needs.tolist()
        self._zone_rows[school] += rows
        self._shares[school] = np.array([zone.shares for zone in zones])
        self._add_columns([None] * len(rows), [[(row, 1)] for row in rows])
        return True

    def add_trips(self, trips: Sequence[Trip]) -> None:
        columns = []
        for school, kind, trip in trips:
            first, arrival = kind * self._rows_a_kind, self._networks[school].states[trip.slot]
            rows, shares = self._zone_rows[school], self._shares[school][:, kind]
            ends: _Entries = [(first + trip.origin, -1), (first + arrival, 1)]
            columns.append(ends + [(rows[zone], shares[zone]) for zone in trip.zones])
        if columns:
            self._add_columns(trips, columns)

    def solve(self) -> bool:
        """Returns whether the simplex finished."""
        if self._lp.solve() is not Status.OPTIMAL:
            return False
        self._weights = self._lp.x[len(self._link_costs) :]
        return True

    def duals(self, aim: float) -> Integers:
        """With the prizes lowered so far that they prove ``aim``, if no trip gains by them."""
        duals = np.clip(np.nan_to_num(self._lp.duals), -_LARGEST_DUAL, _LARGEST_DUAL)
        zones = slice(self._count_row + 1, None)
        prizes = np.maximum(duals[zones], 0)
        discount = (self.value - aim) / max(float(prizes @ self._needs[zones]), 1)
        duals[zones] = prizes * min(max(1 - discount, 0), 1)
        return np.rint(duals).astype(np.int64)

    def prices(
        self, school: int, kind: int, duals: Integers
    ) -> tuple[Integers, Integers, Integers]:
        """The prizes of its zones, the charges of the origins, and the rewards of its slots."""
        shares = self._shares[school][:, kind]
        prizes = duals[self._zone_rows[school]]
        prizes = np.minimum(np.ceil(prizes * shares * _ROUNDED_UP).astype(np.int64), prizes)
        charges = duals[kind * self._rows_a_kind :][: self._states]
        rewards = charges[self._networks[school].states]
        return prizes, charges, np.maximum.accumulate(rewards[::-1])[::-1].copy()

    def bound(self, duals: Integers, least_reduced_costs: Sequence[int]) -> float:
        """In steps. Each trip ends with a rider's arrival, which limits their number."""
        lower = np.zeros(len(self._link_costs))
        lower[-1] = self._least_buses
        upper = np.minimum(self._link_limits, len(self._grid.district.buses))  # a bus passes once
        links = safe_bound(self._link_costs, lower, upper, self._rows(), duals.astype(float))
        pairs = zip(self._networks, least_reduced_costs, strict=True)
        return math.floor(links.value) + sum(len(each.riders) * least for each, least in pairs)

    def trips_in_use(self) -> list[tuple[float, Trip]]:
        """Those of the last solution, with their weights."""
        columns = np.flatnonzero(self._weights > _IN_USE).tolist()
        return [(float(self._weights[at]), trip) for at in columns if (trip := self._trips[at])]

    def drop_dear_trips(self) -> None:
        """Keeps the simplex fast. To be called just after a solve."""
        kept, links = max(_LEAST_COLUMNS, _COLUMNS_A_ROW * len(self._needs)), len(self._link_costs)
        if len(self._trips) <= 2 * kept:
            return
        reduced = self._lp.reduced_costs()[links:]
        is_dropped = reduced > max(np.sort(reduced)[kept], 1)
        is_dropped &= np.array([trip is not None for trip in self._trips])
        self._lp.delete_columns(links + np.flatnonzero(is_dropped))
        self._trips = [self._trips[column] for column in np.flatnonzero(~is_dropped).tolist()]
        self._weights = self._weights[~is_dropped]

    def _links(self) -> tuple[list[_Entries], Floats, Floats]:
        """The entries, costs and limits of all columns but the trips. The last counts buses."""
        links = [link for kind in range(len(self._grid.kinds)) for link in self._links_of(kind)]
        links.append(([(self._count_row, -1)], 0, len(self._grid.district.buses)))
        columns, costs, limits = zip(*links, strict=True)
        if not self.counts_cost:
            costs = (*[0] * (len(links) - 1), BUS)
        return list(columns), np.array(costs, float), np.array(limits, float)

    def _links_of(self, kind: int) -> Iterator[tuple[_Entries, float, float]]:
        """The waits, the ways home, and the buses of each yard."""
        grid, first = self._grid, kind * self._rows_a_kind
        returns = first + self._states
        for network in self._networks:
            *earlier, last = (first + state for state in network.states)
            for row in earlier:
                yield [(row, -1), (row + 1, 1)], 0, np.inf
            homeward = grid.steps(grid.district.costs.legs(grid.places[network.node], grid.yards))
            for row, cost in enumerate(homeward.tolist(), returns):
                yield [(last, -1), (row, 1)], cost, np.inf
        for state, yard in enumerate(grid.yards):
            buses = sum(bus.yard == yard for bus in grid.kinds[kind])
            yield [(returns + state, -1), (first + state, 1), (self._count_row, 1)], 0, buses

    def _cost_of(self, trip: Trip | None) -> float:
        return _SHORTFALL if trip is None else trip.priced.cost * self.counts_cost

    def _rows(self) -> Rows:
        needs, links = np.array(self._needs), self._link_entries
        shape = len(needs), links.shape[1]
        matrix = csc_array((links.data, links.indices, links.indptr), shape).tocsr()
        return Rows(matrix, needs, np.where(np.arange(len(needs)) > self._count_row, np.inf, needs))

    def _add_columns(self, trips: Sequence[Trip | None], columns: list[_Entries]) -> None:
        costs = np.array([self._cost_of(trip) for trip in trips], float)
        limits = np.zeros(len(trips)), np.full(len(trips), np.inf)
        self._lp.add_columns(costs, *limits, *entries_of(_matrix(columns, len(self._needs))))
        self._trips += trips


def _matrix(columns: list[_Entries], rows: int) -> csc_array[np.float64]:
    entries = np.array([entry for column in columns for entry in column], float)
    starts = np.cumsum([0, *map(len, columns)])
    matrix = csc_array((entries[:, 1], entries[:, 0].astype(int), starts), (rows, len(columns)))
    matrix.sum_duplicates()  # a trip may end in the slot that it started from
    matrix.eliminate_zeros()
    return matrix
