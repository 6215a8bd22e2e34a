"""Chooses how to split a node: on the routes of a kind, or on how often some stops are entered.

Two stops are entered once if they follow each other, and twice if they do not, so this includes
branching on an edge.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from routing.core.arrays import Mask
from routing.fleet.columns.master import Cut
from routing.fleet.columns.separation import flows
from routing.fleet.columns.simplex import SimplexMaster

_WHOLE = 1e-4
_EDGES_TRIED, _SETS_TRIED = 6, 4
_PROBE_PIVOTS = 40

_Target = int | tuple[int, ...]
"""A kind, or some stops."""


class Branch(NamedTuple):
    on: _Target
    lower: float = -math.inf
    upper: float = math.inf


class Branching:
    def __init__(self, master: SimplexMaster) -> None:
        self._master = master
        self._cuts: dict[Branch, Cut] = {}
        self._imposed: list[Branch] = []

    def impose(self, branches: tuple[Branch, ...]) -> None:
        """In place of those before."""
        master = self._master
        for branch in self._imposed:
            master.set_limits(self._row(branch), *self._own_limits(branch))
        self._add_rows(branches)
        for branch in branches:
            row = self._row(branch)
            master.set_limits(row, *self._narrowed(row, branch))
        self._imposed = list(branches)

    def is_imposed(self) -> Mask:
        """For each of the master's cuts."""
        rows = [self._row(branch) - self._master.first_cut for branch in self._imposed]
        return np.isin(np.arange(len(self._master.cuts)), rows)

    def choose(self) -> tuple[Branch, Branch] | None:
        """By strong branching, without pricing. None if the solution is whole in all of these."""
        master = self._master
        pairs = [
            (Branch(on, upper=math.floor(value)), Branch(on, lower=math.ceil(value)))
            for on, value in self._candidates()
        ]
        if len(pairs) <= 1:
            return pairs[0] if pairs else None
        self._add_rows([branch for pair in pairs for branch in pair])
        master.solve()

        def gain(branch: Branch) -> float:
            row = self._row(branch)
            value = master.probe(row, *self._narrowed(row, branch), _PROBE_PIVOTS)
            return min(max(value - master.value, 1e-7 * master.value), 0.02 * master.value)

        return max(pairs, key=lambda pair: gain(pair[0]) * gain(pair[1]))

    def _candidates(self) -> list[tuple[_Target, float]]:
        master = self._master
        routes, x = master.support()
        if not len(routes):
            return []
        found: list[tuple[_Target, float]] = list(
            _least_whole(np.bincount(routes.kinds, x), _SETS_TRIED)
        )
        edges = [tuple(edge) for edge in flows(routes, x, master.size)[0].tolist()]
        edges += [(stop,) for stop in np.flatnonzero(master.relaxation.is_optional).tolist()]
        counts = [cut.stops for cut in master.counts]
        others = (cut.stops for cut in master.cuts[len(counts) :] if not cut.memory)
        known = list(dict.fromkeys(stops for stops in others if len(stops) > 2))
        for sets, most in (counts, 1), (edges, _EDGES_TRIED), (known, _SETS_TRIED):
            entries = master.sums([Cut(stops, 0) for stops in sets], routes, x)
            found += [(sets[number], value) for number, value in _least_whole(entries, most)]
        return found

    def _add_rows(self, branches: tuple[Branch, ...] | list[Branch]) -> None:
        """They bind only once they are imposed."""
        master, present = self._master, set(map(id, self._master.cuts))
        self._cuts = {branch: cut for branch, cut in self._cuts.items() if id(cut) in present}
        new = {
            branch: Cut(branch.on, branch.lower, branch.upper)
            for branch in branches
            if isinstance(branch.on, tuple) and branch not in self._cuts
        }
        if new:
            master.add_cuts(list(new.values()))
        self._cuts |= new
        for branch in new:
            master.set_limits(self._row(branch), -math.inf, math.inf)

    def _row(self, branch: Branch) -> int:
        master = self._master
        if isinstance(branch.on, int):
            return master.size + branch.on
        return master.first_cut + list(map(id, master.cuts)).index(id(self._cuts[branch]))

    def _own_limits(self, branch: Branch) -> tuple[float, float]:
        if isinstance(branch.on, tuple):
            return -math.inf, math.inf
        kind = self._master.relaxation.kinds[branch.on]
        return kind.least, kind.most

    def _narrowed(self, row: int, branch: Branch) -> tuple[float, float]:
        master = self._master
        return max(master.lower[row], branch.lower), min(master.upper[row], branch.upper)


def _least_whole(values: ArrayLike, most: int) -> list[tuple[int, float]]:
    """The places and the values of those that are farthest from a whole number."""
    given = np.asarray(values, dtype=float)
    off = np.abs(given - np.rint(given))
    return [
        (n, given[n]) for n in np.argsort(-off, kind="stable")[:most].tolist() if off[n] > _WHOLE
    ]
