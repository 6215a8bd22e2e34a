"""The master problem: routes that serve each stop once, within the limits of the cuts.

Any duals give a bound. Every plan costs at least what the duals earn on the rows' limits, plus the
reduced costs of its routes, and no route's is below the least that pricing finds. The sum is made
in integers, so it holds whatever error the duals' solver made.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array, csr_array

from routing import _core
from routing.core.arrays import Floats, Integers, Mask
from routing.fleet.columns.relaxation import RouteRelaxation

_IN_USE = 1e-6
_MOST_DROPPED = 10_000  # routes


class Cut(NamedTuple):
    """Limits on how often routes enter some stops or, with a memory, on their pairs of visits."""

    stops: tuple[int, ...]
    lower: float
    upper: float = math.inf
    memory: tuple[int, ...] = ()
    weights: tuple[int, ...] = ()
    """By which each kind's entries count, if not all by 1."""


class Master:
    """Its rows are those of the stops, of the kinds, and of the cuts.

    ``x`` holds the routes' latest values, and ``centre`` the best duals so far.
    """

    def __init__(self, relaxation: RouteRelaxation, counts: Sequence[Cut]) -> None:
        """``counts`` are the first cuts, which are never dropped."""
        self.relaxation, self.size, self.counts = relaxation, relaxation.size, counts
        self.first_cut = self.size + len(relaxation.kinds)
        self.routes = _core.RouteList()
        self.dropped = _core.RouteList()
        """The latest routes that were once in it."""
        self.x: Floats = np.empty(0)
        self.cuts = list(counts)
        self.centre: Floats = np.zeros(self.first_cut + len(counts))
        limits = [(kind.least, kind.most) for kind in relaxation.kinds] + _limits_of(counts)
        self._lay_out_rows(np.array([(1.0, 1.0)] * self.size + limits))

    def add_routes(self, routes: _core.RouteList) -> int:
        """Returns how many were new."""
        self.routes.extend(routes)
        added = len(self.routes) - len(self.x)
        self.x = np.append(self.x, np.zeros(added))
        return added

    def keep_routes(self, is_kept: Mask) -> None:
        self.routes, self.x = chosen(self.routes, is_kept), self.x[is_kept]

    def keep_cheapest(self, duals: Integers, count: int) -> None:
        """Once there are well over so many routes, drops those of the highest reduced costs."""
        if len(self.routes) > 1.3 * count:
            reduced = self.rows.reduced_costs(self.routes, duals)
            is_kept = self.is_needed() | (reduced < np.partition(reduced, count)[count])
            latest = np.arange(len(self.dropped))[-_MOST_DROPPED:]
            self.dropped = chosen(self.dropped, latest)
            self.dropped.extend(chosen(self.routes, np.flatnonzero(~is_kept)[:_MOST_DROPPED]))
            self.keep_routes(is_kept)

    def is_needed(self) -> Mask:
        return self.x > 0

    def add_cuts(self, cuts: Sequence[Cut]) -> None:
        self.cuts = [*self.cuts, *cuts]
        self.centre = np.append(self.centre, np.zeros(len(cuts)))
        self._lay_out_rows(
            np.vstack([np.column_stack([self.lower, self.upper]), *_limits_of(cuts)])
        )

    def keep_cuts(self, is_kept: Mask) -> None:
        first_free = self.first_cut + len(self.counts)
        stays = np.append(np.ones(first_free, dtype=bool), is_kept[len(self.counts) :])
        self.cuts = list(compress(self.cuts, stays[self.first_cut :]))
        self.centre = self.centre[stays]
        self._lay_out_rows(np.column_stack([self.lower, self.upper])[stays])

    def set_limits(self, row: int, lower: float, upper: float) -> None:
        self.lower[row], self.upper[row] = lower, upper

    def coefficients(self, cuts: Sequence[Cut], routes: _core.RouteList) -> csr_array[np.float64]:
        """A row for each of some cuts."""
        matrix = matrix_of(self._rows_with(cuts), routes, self.first_cut + len(cuts))
        return matrix.tocsr()[self.first_cut :]

    def support(self, least: float = _IN_USE) -> tuple[_core.RouteList, Floats]:
        """The routes that are in use, and their values."""
        return chosen(self.routes, self.x > least), self.x[self.x > least]

    def whole(self, duals: ArrayLike) -> Integers:
        """The nearest duals that pricing can take, and that the rows' limits allow."""
        most = np.minimum(np.where(self.lower > -math.inf, self.dearest, 0), _core.MOST_PRICED)
        least = np.where(self.upper < math.inf, -_core.MOST_PRICED, 0)
        within: Floats = np.clip(np.nan_to_num(duals), least, most)
        on_cuts = within[self.first_cut :]
        on_cuts /= max(np.abs(on_cuts).sum() / _core.MOST_PRICED / 2, 1)
        return within.astype(np.int64)

    def priceable(self, duals: Integers) -> Integers:
        """Labels can count only so many subset-row cuts, so the smallest duals go."""
        subsets = np.flatnonzero(self.is_subset & (duals != 0))
        duals = duals.copy()
        duals[subsets[np.argsort(duals[subsets], kind="stable")[_core.MOST_PRICED_SUBSETS :]]] = 0
        return duals

    def earnings(self, duals: Integers) -> int:
        rows = np.flatnonzero(duals)
        sides = np.where(duals > 0, self.lower, self.upper)[rows].astype(np.int64)
        return sum(map(int.__mul__, duals[rows].tolist(), sides.tolist()))

    def bound(self, duals: Integers, least: Integers) -> int:
        """``least`` is as in ``Priced``. No two routes of a plan count for the same stop."""
        table = least.reshape(-1, self.size)
        by_kind = sum(
            sum(np.sort(row)[: kind.most].tolist())
            for kind, row in zip(self.relaxation.kinds, table, strict=True)
        )
        by_stop: int = sum(table.min(axis=0).tolist())
        return self.earnings(duals) + max(by_kind, by_stop)

    def sums(self, cuts: Sequence[Cut], routes: _core.RouteList, x: Floats) -> Floats:
        """What some routes with these values come to in each of some cuts."""
        return np.asarray(self.coefficients(cuts, routes) @ x)

    def _rows_with(self, cuts: Sequence[Cut]) -> _core.MasterRows:
        sets = [(cut.stops, cut.memory, cut.weights) for cut in cuts]
        return _core.MasterRows(self.size, len(self.relaxation.kinds), sets)

    def _lay_out_rows(self, limits: Floats) -> None:
        cuts = self.cuts
        self.rows = self._rows_with(cuts)
        self.lower: Floats = limits[:, 0].copy()
        self.upper: Floats = limits[:, 1].copy()
        self.dearest: Floats = np.full(len(self.lower), float(_core.MOST_PRICED))
        """The price of falling short in each row. For an optional stop, that is its penalty."""
        self.dearest[: self.size] = self.relaxation.penalties
        self.is_subset = np.r_[np.zeros(self.first_cut), [len(cut.memory) for cut in cuts]] > 0


def _limits_of(cuts: Sequence[Cut]) -> list[tuple[float, float]]:
    return [(cut.lower, cut.upper) for cut in cuts]


def matrix_of(rows: _core.MasterRows, routes: _core.RouteList, count: int) -> csc_array[np.float64]:
    """``count`` is the number of the rows."""
    return csc_array(rows.coefficients(routes), shape=(count, len(routes)))


def chosen(routes: _core.RouteList, which: ArrayLike) -> _core.RouteList:
    """By a mask, or by their numbers."""
    return routes.select(np.arange(len(routes), dtype=np.int64)[np.asarray(which)])


def is_elementary(routes: _core.RouteList) -> Mask:
    """Whether each route visits no stop twice."""
    owners = np.repeat(np.arange(len(routes), dtype=np.int64), routes.sizes)
    visits = np.sort(owners << 32 | routes.stops)
    return ~np.isin(np.arange(len(routes)), visits[1:][np.diff(visits) == 0] >> 32)
