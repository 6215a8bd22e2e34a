"""The master as a linear programme, whose solutions are exact enough to cut and to branch on."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csc_array, hstack, identity

from routing import _core
from routing.core.arrays import Floats, Mask
from routing.fleet.columns.master import Cut, Master, chosen, matrix_of
from routing.fleet.columns.pace import Pace
from routing.lp.linear_program import LinearProgram, Status, entries_of

_UNITS_A_STOP = 100  # of cost, as the simplex sees it
_SECONDS_A_CELL = 5e-10  # in one pivot


class SimplexMaster(Master):
    """Its first columns make up, at a price, for what the routes leave short: one for each stop,
    one for each kind, and one for all cuts. So it always has a solution."""

    def __init__(self, start: Master, cost: int, pace: Pace) -> None:
        """``cost`` is about that of a good plan."""
        self._pace, self._extras = pace, start.first_cut + 1
        self._lp = LinearProgram(
            pace.budget.part(), unit=max(cost, 1) / start.size / _UNITS_A_STOP, dual_only=False
        )
        self._is_barred: Mask = np.empty(0, dtype=bool)
        self.duals: Floats = np.empty(0)
        self.value = 0.0
        super().__init__(start.relaxation, start.counts)
        prices = np.minimum(np.append(self.dearest[: self.first_cut], math.inf), 2.0 * cost)
        short = hstack([identity(self.first_cut), csc_array((self.first_cut, 1))], format="csr")
        first = slice(self.first_cut)
        self._lp.load(
            (prices, np.zeros(self._extras), np.full(self._extras, math.inf)),
            (self.lower[first], self.upper[first], *entries_of(short)),
        )
        self._add_rows(self.cuts)
        self.add_cuts(start.cuts[len(self.cuts) :])
        self.add_routes(start.routes)
        self.centre = start.centre

    def solve(self) -> None:
        """Sets ``x``, ``duals`` and ``value``. Raises ``OutOfTime`` if the simplex gives up."""
        pivots = self._lp.pivots
        if self._lp.solve() is not Status.OPTIMAL:
            raise _core.OutOfTime
        self._charge(self._lp.pivots - pivots)
        self.x = np.maximum(self._lp.x[self._extras :], 0)
        self.duals, self.value = self._lp.duals, self._lp.value

    def add_routes(self, routes: _core.RouteList) -> int:
        added = super().add_routes(routes)
        new = chosen(self.routes, np.arange(len(self.routes) - added, len(self.routes)))
        limits = np.zeros(added), np.full(added, math.inf)
        matrix = matrix_of(self.rows, new, len(self.lower))
        self._lp.add_columns(new.costs.astype(float), *limits, *entries_of(matrix))
        self._is_barred = np.append(self._is_barred, np.zeros(added, dtype=bool))
        return added

    def keep_routes(self, is_kept: Mask) -> None:
        """A basic route is only held at 0 for now, as the basis would be lost with it."""
        is_basic = self._basics()[0]
        self._is_barred |= ~is_kept
        held = self._extras + np.flatnonzero(self._is_barred & is_basic)
        self._lp.set_limits(held, np.zeros(len(held)), np.zeros(len(held)))
        stays = ~self._is_barred | is_basic
        self._lp.delete_columns(self._extras + np.flatnonzero(~stays))
        self._is_barred = self._is_barred[stays]
        super().keep_routes(stays)

    def is_needed(self) -> Mask:
        return self._basics()[0] & ~self._is_barred

    def add_cuts(self, cuts: Sequence[Cut]) -> None:
        super().add_cuts(cuts)
        self._add_rows(cuts)

    def keep_cuts(self, is_kept: Mask) -> None:
        """Only cuts that the basis can do without are dropped."""
        stays = is_kept | ~self._basics()[1]
        stays[: len(self.counts)] = True
        self._lp.delete_rows(self.first_cut + np.flatnonzero(~stays))
        self.duals = self.duals[np.append(np.ones(self.first_cut, dtype=bool), stays)]
        super().keep_cuts(stays)

    def set_limits(self, row: int, lower: float, upper: float) -> None:
        """A cut's lower limit may not rise above the one that it came with."""
        super().set_limits(row, lower, upper)
        self._lp.set_row_limits(row, lower, upper)

    def probe(self, row: int, lower: float, upper: float, pivots: int) -> float:
        """About the value with other limits on a row, if no route were added."""
        lp, basis = self._lp, self._lp.basis()
        lp.set_row_limits(row, lower, upper)
        value = lp.probe(pivots)
        lp.set_row_limits(row, self.lower[row], self.upper[row])
        lp.set_basis(basis)
        self._charge(pivots)
        return value

    def _add_rows(self, cuts: Sequence[Cut]) -> None:
        lower, upper = np.array([(cut.lower, cut.upper) for cut in cuts]).reshape(-1, 2).T
        short = csc_array((len(cuts), self.first_cut)), csc_array(np.maximum(lower, 0)[:, None])
        matrix = hstack([*short, self.coefficients(cuts, self.routes)], format="csr")
        self._lp.add_rows(lower, upper, *entries_of(matrix))
        self.duals = np.append(self.duals, np.zeros(len(self.lower) - len(self.duals)))

    def _basics(self) -> tuple[Mask, Mask]:
        """Of the routes, and of the cuts."""
        basics = self._lp.basic_variables() if self._lp.solves else np.empty(0, dtype=np.int32)
        columns = np.isin(self._extras + np.arange(len(self.routes)), basics)
        return columns, np.isin(self.first_cut + np.arange(len(self.cuts)), ~basics)

    def _charge(self, pivots: int) -> None:
        self._pace.charge(1e-3 + pivots * len(self.lower) * len(self.routes) * _SECONDS_A_CELL)
