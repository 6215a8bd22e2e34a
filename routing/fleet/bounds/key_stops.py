"""A bound on the longest of m routes, from a few stops that are hard to serve together.

Give those stops any weights. One of the m routes then has an m-th of the whole weight or more, so
the longest route is no shorter than the shortest route that has. That one is found by listing every
set of the stops that one route can serve within some length, with Bellman, Held and Karp's
recursion. With m + 1 stops of equal weight, this says that two of them share a route.

The weights are the duals of the LP that covers the stops with the fewest routes. It only suggests
them: they are rounded to integers, and the bound holds whatever they are.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from routing.core.arrays import Floats, Indices, Integers, Mask
from routing.core.budget import Budget
from routing.lp.linear_program import LinearProgram, Status, entries_of

_MOST_STOPS = 62  # a set of them is the bits of an integer
_MOST_SETS = 40_000  # in one list
_SETS_A_SECOND, _SETS_A_ROUND = 200_000, 1000  # the second stands for the rest of a round's work
_MOST_ROUNDS = 30
_REACH = 1.05  # times the bound so far, up to which routes are listed
_NEW_COLUMNS, _MOST_SOLVES = 10, 200
_WHOLE_WEIGHT = 2**30
_ZERO = 1e-6


class _Cover(NamedTuple):
    bound: float
    weights: Floats | None
    """Those that gave the bound, if it rose."""
    routes: Indices
    """In the list. They cover the stops, each taken at its share."""
    shares: Floats


class KeyStops:
    """``legs`` are the shortest paths between the stops from which the key ones are chosen."""

    def __init__(self, legs: Floats, out: Floats, back: Floats, routes: int) -> None:
        self._routes, self._depot = routes, len(out)
        self._legs = np.block([[legs, back[:, None]], [out, 0]])

    def bounds(self, known: float, budget: Budget, seconds: float) -> Iterator[float]:
        """Each round adds the stops that fit worst. ``seconds`` is a guide to the effort."""
        stops, allowance = self._spread_out(), seconds * _SETS_A_SECOND
        for _ in range(_MOST_ROUNDS if len(stops) > self._routes else 0):
            limit = known * _REACH
            listed = self._list_routes(stops, limit, min(_MOST_SETS, allowance), budget)
            if listed is None:
                return
            members, lengths = listed
            allowance -= len(lengths) + _SETS_A_ROUND
            cover = _cover(members, lengths, self._routes, known, limit, budget)
            if cover.bound > known:
                yield (known := cover.bound)
            if known == limit > 0:
                continue
            routes = [stops[members[route]] for route in cover.routes]
            misfits = self._misfits(stops, routes, lengths[cover.routes] - known, cover.shares)
            if not len(misfits):
                return
            if cover.weights is not None and len(lengths) > min(_MOST_SETS, allowance) / 4:
                stops = stops[cover.weights > 0]
            stops = np.append(stops, misfits)[:_MOST_STOPS]

    def _spread_out(self) -> Indices:
        """Stops that lie far from the depot and from each other."""
        trips = self._legs[-1, :-1] + self._legs[:-1, -1]
        apart = trips
        stops: list[int] = []
        for _ in range(min(2 * self._routes + 1, len(trips), _MOST_STOPS)):
            merits = np.sqrt(apart) * np.sqrt(trips)
            merits[stops] = -1
            stops.append(stop := int(merits.argmax()))
            apart = np.minimum(apart, self._legs[stop, :-1] + self._legs[:-1, stop])
        return np.array(stops)

    def _list_routes(
        self, stops: Indices, limit: float, most: float, budget: Budget
    ) -> tuple[Mask, Floats] | None:
        """The stops and lengths of all routes within a limit, shortest first, unless too many."""
        legs, back = self._legs[stops[:, None], stops], self._legs[stops, -1]
        bits = 1 << np.arange(len(stops), dtype=np.int64)
        sets: Integers = np.zeros(1, np.int64)
        onward = self._legs[-1, stops][None]  # through each set, and on to each other stop
        members, lengths = [np.zeros((1, len(stops)), bool)], [np.zeros(1)]
        while len(sets):
            origins, lasts = np.nonzero((onward + back <= limit) & ~members[-1])
            if len(origins) > most * len(members):  # a set comes once for each of its stops
                return None
            sets, rows = np.unique(sets[origins] | bits[lasts], return_inverse=True)
            if (most := most - len(sets)) < 0 or budget.expired:
                return None
            ending_at = np.full((len(sets), len(stops)), np.inf)
            ending_at[rows, lasts] = onward[origins, lasts]
            members.append(sets[:, None] & bits != 0)
            lengths.append((ending_at + back).min(axis=1))
            onward, each = np.full(ending_at.shape, np.inf), np.arange(len(sets))
            for last in np.nonzero(members[-1])[1].reshape(len(sets), len(members) - 1).T:
                np.minimum(onward, ending_at[each, last, None] + legs[last], out=onward)
        order = np.argsort(every := np.concatenate(lengths), kind="stable")
        return np.vstack(members)[order], every[order]

    def _misfits(
        self, stops: Indices, routes: list[Indices], excess: Floats, shares: Floats
    ) -> Indices:
        """The other stops that would take the routes farthest beyond the bound."""
        if not routes:
            return stops[:0]
        over = np.array([self._detours(route) for route in routes]) + excess[:, None]
        order = np.argsort(over, axis=0, kind="stable")
        taken = np.diff(np.minimum(np.cumsum(shares[order], axis=0), 1), axis=0, prepend=0)
        over = np.take_along_axis(over, order, axis=0).clip(0)
        need = (taken * np.where(taken > 0, over, 0)).sum(axis=0)
        need[stops] = 0
        misfits: list[int] = []
        while len(misfits) < max(2, self._routes // 2) and need.max() > 0:
            misfits.append(stop := int(need.argmax()))
            need = np.minimum(need, self._legs[stop, :-1] / 2)  # its neighbours would add little
        return np.array(misfits, dtype=np.intp)

    def _detours(self, stops: Indices) -> Floats:
        """About what each stop would add to the route through these."""
        legs, route = self._legs, np.array([self._depot] * 2)

        def added(others: Indices) -> Floats:
            before, after = route[:-1, None], route[1:, None]
            with np.errstate(invalid="ignore"):  # a missing link in place of another
                sums = legs[before, others] + legs[others, after] - legs[before, after]
            return np.where(np.isnan(sums), np.inf, sums)

        for stop in stops[np.argsort(-legs[-1, stops], kind="stable"), None]:
            route = np.insert(route, added(stop).argmin() + 1, stop)
        return np.asarray(added(np.arange(self._depot)).min(axis=0))


def _cover(
    members: Mask, lengths: Floats, routes: int, bound: float, limit: float, budget: Budget
) -> _Cover:
    """Raises the bound until routes of that length cover the stops, by column generation."""
    size, matrix = members.shape[1], members.astype(np.float64)
    lp = LinearProgram(Budget(iterations=_MOST_SOLVES, parent=budget), dual_only=False)
    each, ones = np.arange(size, dtype=np.int32), np.ones(size)
    # At first each stop has a column of its own, which is too dear to be part of a cover.
    lp.load(((routes + 1) * ones, 0 * ones, np.inf * ones), (ones, np.inf * ones, each, each, ones))
    columns, proof = np.empty(0, np.intp), None
    while lp.solve() is Status.OPTIMAL:
        if lp.value <= routes + _ZERO:
            is_used = lp.x[size:] > _ZERO
            return _Cover(bound, proof, columns[is_used], lp.x[size:][is_used])
        duals = lp.duals.clip(0)
        weights = np.floor(duals / duals.sum() * _WHOLE_WEIGHT)  # whose sums are exact
        carried = matrix @ weights
        is_heavy = carried * routes >= weights.sum()
        if not is_heavy.any():
            return _Cover(limit, weights, columns[:0], ones[:0])
        if (shortest := float(lengths[is_heavy.argmax()])) > bound:
            bound, proof = shortest, weights
        carried = carried[: np.searchsorted(lengths, bound, "right")]
        new = np.flatnonzero(carried * duals.sum() > (1 + _ZERO) * _WHOLE_WEIGHT)
        new = new[np.argsort(-carried[new], kind="stable")[:_NEW_COLUMNS]]
        if not len(new):
            break
        columns, costs = np.append(columns, new), np.ones(len(new))
        lp.add_columns(costs, 0 * costs, np.inf * costs, *entries_of(csc_array(matrix[new].T)))
    return _Cover(bound, proof, columns[:0], ones[:0])
