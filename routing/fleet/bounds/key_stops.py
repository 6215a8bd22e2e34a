"""A bound on the longest of m routes, from a few stops that are hard to serve together.

Give those stops any weights. One of the m routes then has an m-th of the whole weight or more, so
the longest route is no shorter than the shortest route that has. That one is found by listing every
set of the stops that one route can serve within some length, with Bellman, Held and Karp's
recursion. With m + 1 stops of equal weight, this says that two of them share a route. With several
depots, a length is too short if the heaviest routes of all vehicles add up to less than the whole.

The weights are the duals of the LP that covers the stops with the smallest part of the fleet. It
only suggests them: they are rounded to integers, and the bound holds whatever they are.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from routing.core.arrays import Floats, Indices, Integers, Mask
from routing.core.budget import Budget
from routing.lp.linear_program import LinearProgram, Status, entries_of

_MOST_STOPS = 62  # a set of them is the bits of an integer
_MOST_SETS = 50_000  # in one list
_SETS_A_SECOND, _SETS_A_ROUND = 250_000, 1000  # the second stands for the rest of a round's work
_MOST_ROUNDS, _IDLE_ROUNDS = 40, 15
_REACH, _SHORT_REACH = 1.05, 1.01  # times the bound so far, up to which routes are listed
_NEW_COLUMNS, _MOST_SOLVES = 10, 200
_WHOLE_WEIGHT = 2**30
_ZERO = 1e-6


class Team(NamedTuple):
    """Vehicles whose way out to each stop, and back from it, is no shorter than this."""

    out: Floats
    back: Floats
    vehicles: int


class _Routes(NamedTuple):
    """A row for each, the shortest first."""

    members: Mask
    lengths: Floats
    teams: Indices


class _Cover(NamedTuple):
    bound: float
    weights: Floats | None
    """Those that gave the bound, if it rose."""
    routes: Indices
    """In the list. They cover the stops, each taken at its share."""
    shares: Floats


class KeyStops:
    """``legs`` are the shortest paths between the stops from which the key ones are chosen."""

    def __init__(self, legs: Floats, teams: Sequence[Team]) -> None:
        out, back, self._vehicles = map(np.array, zip(*teams, strict=True))
        self._size, self._trips = len(legs), (out + back).min(axis=0)
        self._legs = np.block([[legs, back.T], [out, np.zeros((len(teams), len(teams)))]])
        """Each team's depot is a node after the stops."""

    def bounds(self, known: float, budget: Budget, seconds: float) -> Iterator[float]:
        """Each round adds the stops that fit worst. ``seconds`` is a guide to the effort."""
        stops, allowance = self._spread_out(), seconds * _SETS_A_SECOND
        reach, gained = _REACH, 0
        weighty = stops[:0]
        for turn in range(_MOST_ROUNDS if len(stops) > self._vehicles.sum() else 0):
            limit, most = known * reach, min(_MOST_SETS, allowance)
            listed = self._list_routes(stops, limit, most, budget)
            if listed is None:
                if reach == _SHORT_REACH or not gained:
                    return
                reach, allowance = _SHORT_REACH, allowance - most / 2
                continue
            allowance -= len(listed.lengths) + _SETS_A_ROUND
            cover = _cover(listed, self._vehicles, known, limit, budget)
            if cover.weights is not None:
                weighty, gained = stops[cover.weights > 0], turn + 1
                yield (known := cover.bound)
            if known == limit > 0:
                continue
            if not len(cover.routes) or turn > gained + _IDLE_ROUNDS:
                return
            if not len(misfits := self._misfits(stops, listed, cover)):
                return
            if gained > turn and len(listed.lengths) > most / 4:
                stops = weighty
            stops = np.append(stops, misfits)[:_MOST_STOPS]

    def _spread_out(self) -> Indices:
        """Stops that lie far from the depots and from each other."""
        apart, size = self._trips, self._size
        stops: list[int] = []
        for _ in range(min(2 * self._vehicles.sum() + 1, size, _MOST_STOPS)):
            merits = np.sqrt(apart) * np.sqrt(self._trips)
            merits[stops] = -1
            stops.append(stop := int(merits.argmax()))
            apart = np.minimum(apart, self._legs[stop, :size] + self._legs[:size, stop])
        return np.array(stops)

    def _list_routes(
        self, stops: Indices, limit: float, most: float, budget: Budget
    ) -> _Routes | None:
        """All that are within a limit, unless they are too many."""
        parts = []
        for team in range(len(self._vehicles)):
            nodes = np.append(stops, self._size + team)
            if (
                found := _sets_within(self._legs[nodes[:, None], nodes], limit, most, budget)
            ) is None:
                return None
            parts.append((*found, np.full(len(found[1]), team)))
            most -= len(found[1])
        members, lengths, teams = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(lengths, kind="stable")
        return _Routes(members[order], lengths[order], teams[order])

    def _misfits(self, stops: Indices, listed: _Routes, cover: _Cover) -> Indices:
        """The other stops that would take the cover's routes farthest beyond the bound."""
        lengths = np.array(
            [
                listed.lengths[row] + self._detours(stops[listed.members[row]], listed.teams[row])
                for row in cover.routes
            ]
        )
        order = np.argsort(lengths, axis=0, kind="stable")
        taken = np.diff(np.minimum(np.cumsum(cover.shares[order], axis=0), 1), axis=0, prepend=0)
        lengths = np.where(taken > 0, np.take_along_axis(lengths, order, axis=0), 0)
        need = (taken * (lengths - cover.bound).clip(0)).sum(axis=0)
        need[stops] = 0
        if not need.any():  # each fits by itself, but those that lie apart may not together
            need = self._legs[stops, : self._size].min(axis=0)
        misfits: list[int] = []
        while len(misfits) < max(2, self._vehicles.sum() // 2) and need.max() > 0:
            misfits.append(stop := int(need.argmax()))
            need = np.minimum(need, self._legs[stop, : self._size] / 2)  # its neighbours add little
        return np.array(misfits, dtype=np.intp)

    def _detours(self, stops: Indices, team: int) -> Floats:
        """About what each stop would add to a team's route through these."""
        legs, route = self._legs, np.array([self._size + team] * 2)

        def added(others: Indices) -> Floats:
            before, after = route[:-1, None], route[1:, None]
            with np.errstate(invalid="ignore"):  # a missing link in place of another
                sums = legs[before, others] + legs[others, after] - legs[before, after]
            return np.where(np.isfinite(sums), sums, np.inf)

        for stop in stops[np.argsort(-self._trips[stops], kind="stable"), None]:
            route = np.insert(route, added(stop).argmin() + 1, stop)
        return np.asarray(added(np.arange(self._size)).min(axis=0))


def _sets_within(
    table: Floats, limit: float, most: float, budget: Budget
) -> tuple[Mask, Floats] | None:
    """The sets of stops that fit a route from the last node within a limit, and their lengths."""
    legs, back, size = table[:-1, :-1], table[:-1, -1], len(table) - 1
    bits = 1 << np.arange(size, dtype=np.int64)
    sets: Integers = np.zeros(1, np.int64)
    onward = table[-1:, :-1]  # through each set, and on to each other stop
    members, lengths = [np.zeros((1, size), bool)], [np.zeros(1)]
    while len(sets):
        origins, lasts = np.nonzero((onward + back <= limit) & ~members[-1])
        if len(origins) > most * len(members):  # a set comes at most once for each of its stops
            return None
        sets, rows = np.unique(sets[origins] | bits[lasts], return_inverse=True)
        if (most := most - len(sets)) < 0 or budget.expired:
            return None
        ending_at = np.full((len(sets), size), np.inf)
        ending_at[rows, lasts] = onward[origins, lasts]
        members.append(sets[:, None] & bits != 0)
        lengths.append((ending_at + back).min(axis=1))
        onward, each = np.full(ending_at.shape, np.inf), np.arange(len(sets))
        for last in np.nonzero(members[-1])[1].reshape(len(sets), len(members) - 1).T:
            np.minimum(onward, ending_at[each, last, None] + legs[last], out=onward)
    return np.vstack(members), np.concatenate(lengths)


def _cover(
    listed: _Routes, vehicles: Indices, bound: float, limit: float, budget: Budget
) -> _Cover:
    """Raises the bound until routes of that length cover the stops, by column generation."""
    from scipy.sparse import csc_array

    size, matrix = listed.members.shape[1], listed.members.astype(np.float64)
    lp = _covering_lp(size, vehicles, budget)
    columns, proof = np.empty(0, np.intp), None
    while lp.solve() is Status.OPTIMAL:
        if lp.value <= 1 + _ZERO:
            shares = lp.x[size + 1 :]
            return _Cover(bound, proof, columns[shares > _ZERO], shares[shares > _ZERO])
        duals, prices = np.split(lp.duals.clip(0), [size])
        weights = np.floor(duals / duals.sum() * _WHOLE_WEIGHT)  # whose sums are exact
        carried = matrix @ weights
        by_all = np.zeros(len(carried))  # the most that the fleet carries, up to each length
        for team, count in enumerate(vehicles):
            by_all += count * np.maximum.accumulate(carried * (listed.teams == team))
        enough = np.searchsorted(by_all, weights.sum())
        if (least := limit if enough == len(by_all) else float(listed.lengths[enough])) > bound:
            bound, proof = least, weights
        gains = carried * duals.sum() / _WHOLE_WEIGHT - prices[listed.teams]
        new = np.flatnonzero((gains > _ZERO) & (listed.lengths <= bound))
        new = new[np.argsort(-gains[new], kind="stable")[:_NEW_COLUMNS]]
        if bound == limit or not len(new):
            break
        entries = np.hstack([matrix[new], -np.eye(len(vehicles))[listed.teams[new]]])
        columns, zeros = np.append(columns, new), np.zeros(len(new))
        lp.add_columns(zeros, zeros, zeros + np.inf, *entries_of(csc_array(entries.T)))
    return _Cover(bound, proof, columns[:0], np.empty(0))


def _covering_lp(size: int, vehicles: Indices, budget: Budget) -> LinearProgram:
    """A row for each stop and each team, and as yet no routes.

    Each stop has a column that is too dear for a cover. The next is the part of the fleet in use.
    """
    from scipy.sparse import csr_array

    matrix = np.eye(size + len(vehicles), size + 1)
    matrix[size:, size] = vehicles
    costs = np.append(np.full(size, 2.0), 1)
    needs = np.append(np.ones(size), np.zeros(len(vehicles)))
    lp = LinearProgram(Budget(iterations=_MOST_SOLVES, parent=budget), dual_only=False)
    rows = needs, needs + np.inf, *entries_of(csr_array(matrix))
    lp.load((costs, 0 * costs, costs + np.inf), rows)
    return lp
