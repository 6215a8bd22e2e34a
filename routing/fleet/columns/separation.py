"""The cuts that the master's solution breaks."""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np

from routing import _core
from routing.core.arrays import Floats, Nodes
from routing.fleet.columns.master import Cut, Master
from routing.fleet.columns.relaxation import RouteRelaxation

_LEAST_VALUE = 1e-3
_LEAST_VIOLATION = 0.02
_UNIT_NOISE = 1e-12
_MOST_PARTS = 16  # of the largest trip
_LIKING_FOR_LARGE = 0.004  # units, which gain more by rounding: the waste that one part is worth
_MOST_AT_A_STOP = 4  # new subset-row cuts


def flows(routes: _core.RouteList, x: Floats, size: int) -> tuple[Nodes, Floats, Floats]:
    """The edges between stops, how much each is used, and the use of each stop's at a depot."""
    stops, sizes = routes.stops.astype(np.int64), routes.sizes
    ends = np.cumsum(sizes)
    is_inner = np.ones(len(stops), dtype=bool)
    is_inner[ends - 1] = False
    tails, heads = stops[is_inner], stops[np.roll(is_inner, 1)]
    keys = np.minimum(tails, heads) * size + np.maximum(tails, heads)
    keys, numbers = np.unique(keys, return_inverse=True)
    values = np.bincount(numbers, np.repeat(x, sizes - 1), len(keys)).astype(float)
    outer = np.append(stops[ends - sizes], stops[ends - 1])
    edges = np.column_stack(np.divmod(keys, size)).astype(np.int32)
    return edges, values, np.bincount(outer, np.tile(x, 2), size).astype(float)


class Yardstick(NamedTuple):
    """A way to count the room in trips, in whole units."""

    weights: tuple[int, ...]
    """The units that a trip of each kind has at most; empty for one each."""
    needs: Floats
    """A column for each resource: the units that each stop takes, or 0 if it may be left out."""


class CapacityCuts:
    """The trips that enter some stops must have room for all that those need, in whole units.

    With vehicles of several sizes, units smaller than the largest give the stronger cuts.
    """

    def __init__(self, relaxation: RouteRelaxation) -> None:
        self._relaxation, self._seeds = relaxation, itertools.count()
        self._yardsticks = [self._in_trips(), *self._in_smaller_units()]

    def separate(self, master: Master, most: int) -> list[Cut]:
        """For each yardstick, those that are broken the most."""
        routes, x = master.support(_LEAST_VALUE)
        sticks = self._yardsticks if len(routes) else []
        return [cut for stick in sticks for cut in self._broken(master, routes, x, stick)[:most]]

    def _broken(
        self, master: Master, routes: _core.RouteList, x: Floats, stick: Yardstick
    ) -> list[Cut]:
        weighted = x * np.take(stick.weights, routes.kinds) if stick.weights else x
        edges, values, at_depots = flows(routes, weighted, master.size)
        # The separator takes each stop to need a visit, so what it lacks goes to the depot.
        visits = np.bincount(routes.stops, np.repeat(x, routes.sizes), master.size)
        at_depots += 2 * np.where(visits < 1 - _LEAST_VIOLATION, 1 - visits, 0)
        sets, _ = _core.grow_fleet_sets(
            edges, values, at_depots[:, None], stick.needs, next(self._seeds), True
        )
        lower = master.lower[master.first_cut :].tolist()
        known = {cut for cut, binds in zip(master.cuts, lower, strict=True) if binds == cut.lower}
        cuts = [Cut(tuple(stops), units, weights=stick.weights) for stops, units in sets]
        is_optional = self._relaxation.is_optional
        cuts = [c for c in cuts if c not in known and not is_optional[list(c.stops)].all()]
        needed = np.array([cut.lower for cut in cuts])
        violations = needed - master.sums(cuts, routes, x)
        worst = np.argsort(-violations / np.sqrt(needed), kind="stable")
        return [cuts[number] for number in worst if violations[number] > _LEAST_VIOLATION]

    def _in_trips(self) -> Yardstick:
        """Each stop takes the least share that it would of any trip that may serve it."""
        relaxation, columns = self._relaxation, []
        for name in relaxation.names:
            shares = np.ones(relaxation.size)
            for kind in relaxation.kinds:
                resource, own = kind.resources.get(name), np.zeros(relaxation.size)
                if resource and resource.limit > 0:
                    own = np.minimum(resource.use.at_stops, resource.limit) / resource.limit
                shares = np.where(kind.may_serve, np.minimum(shares, own), shares)
            columns.append(shares * ~relaxation.is_optional)
        useful = [shares for shares in columns if shares.sum() > 1]
        return Yardstick((), np.column_stack(useful or [np.zeros(relaxation.size)]))

    def _in_smaller_units(self) -> list[Yardstick]:
        """For the load that is scarcest: in the unit that wastes least, and in smallest trips."""
        relaxation, options = self._relaxation, []
        for name in filter(relaxation.is_load, relaxation.names):
            rooms = np.array([kind.resources[name].limit for kind in relaxation.kinds])
            if rooms.min() < rooms.max() <= rooms.min() * _core.HEAVIEST_CUT_WEIGHT:
                amounts = relaxation.kinds[0].resources[name].use.at_stops
                options.append((amounts * ~relaxation.is_optional, rooms))
        if not options:
            return []
        amounts, rooms = max(options, key=lambda option: option[0].sum() / option[1].mean())

        def weights(unit: float) -> tuple[int, ...]:
            return tuple(np.ceil(rooms / unit * (1 - _UNIT_NOISE)).astype(int).tolist())

        def waste(unit: float) -> float:
            parts = rooms.max() / unit
            return float(np.mean(unit / rooms * weights(unit)) + _LIKING_FOR_LARGE * parts)

        fitting = min((rooms.max() / parts for parts in range(2, _MOST_PARTS + 1)), key=waste)
        units = {weights(unit): unit for unit in (fitting, rooms.min())}
        return [
            Yardstick(each, amounts[:, None] / unit * (1 - 2 * _UNIT_NOISE))
            for each, unit in units.items()
        ]


def subset_row_cuts(master: Master, most: int, *, remembers_all: bool) -> list[Cut]:
    """A cut on the stops of an earlier one has that one's memory too."""
    routes, x = master.support()
    found = master.rows.separate_subset_rows(routes, x, most=most, most_at_a_stop=_MOST_AT_A_STOP)
    earlier = {cut.stops: cut.memory for cut in master.cuts if cut.memory}
    cuts = []
    for stops, memory in found:
        kept = range(master.size) if remembers_all else {*memory, *earlier.get(tuple(stops), ())}
        cuts.append(Cut(tuple(stops), -math.inf, len(stops) // 2, tuple(sorted(kept))))
    return cuts
