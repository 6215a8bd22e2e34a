"""The cuts that the master's solution breaks."""

from __future__ import annotations

import math

import numpy as np

from routing import _core
from routing.core.arrays import Floats, Nodes
from routing.fleet.columns.master import Cut, Master

_LEAST_VALUE = 1e-3
_LEAST_VIOLATION = 0.02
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


def capacity_cuts(master: Master, most: int, seed: int) -> list[Cut]:
    """Stops that fill k trips are entered at least k times. The most broken come first."""
    relaxation, size = master.relaxation, master.size
    routes, x = master.support(_LEAST_VALUE)
    if not len(routes):
        return []
    edges, values, at_depots = flows(routes, x, size)
    # The separator takes each stop to have two edges, so what it lacks goes to the depot.
    lacking = 2 - at_depots - np.bincount(edges.ravel(), np.repeat(values, 2), size)
    at_depots += np.where(lacking > 2 * _LEAST_VIOLATION, lacking, 0)
    needs, _ = _core.grow_fleet_sets(
        edges, values, at_depots[:, None], relaxation.shares, seed, True
    )
    known = set(zip((c.stops for c in master.cuts), master.lower[master.first_cut :], strict=True))
    cuts = [
        Cut(tuple(stops), trips)
        for stops, trips in needs
        if not relaxation.is_optional[stops].all() and (tuple(stops), trips) not in known
    ]
    lower = np.array([cut.lower for cut in cuts])
    violations = lower - master.sums(cuts, routes, x)
    worst = np.argsort(-violations / np.sqrt(lower), kind="stable")[:most]
    return [cuts[number] for number in worst if violations[number] > _LEAST_VIOLATION]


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
