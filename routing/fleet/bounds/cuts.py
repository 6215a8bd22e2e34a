"""The cuts that a fleet needs beyond those of a tour. d(S) is the use of the edges that leave S.

- Capacity: stops S that need k routes have d(S) >= 2k.
- Crossing (Laporte, Nobert and Arpin): no route leads from the bases I through the stops S to the
  other bases J. For i and j in S, d(S) >= 1 + x(I, i) + x(j, J); if S is just those two, then
  1.5 d(S) >= 2 + x(I, i) + x(j, J), as each may be a route of its own.
- Parity: routes cross into a set H as often as out of it. These are the blossoms whose handle holds
  a base, which the tour's separation misses for the edges that tie the bases to the root.
- Return, where stops are doubled: what goes from a base into S leaves S for other stops or for
  that base.
- Two paths (Kohl and others): stops S whose windows allow no order in one run have d(S) >= 4.
- Lateness (the tournament of Ascheuer, Fischetti and Grötschel): of a path of k arcs that misses a
  window even if it starts at the earliest, fewer than k arcs and forward shortcuts are used.
- Exclusion: the legs between stops are not just those of some paths that were tried already.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np

from routing import _core
from routing.branch_and_cut import SetCut
from routing.core.arrays import Floats, Indices, Nodes
from routing.fleet.bounds.mtsp import MtspRelaxation
from routing.fleet.bounds.time_windows import Flow, TimeWindows

_LEAST_VIOLATION = 0.01
_FLOW_UNIT = 10_000
_MOST_LATE_PATHS = 500  # in a round


class FleetCuts:
    """Takes and gives the engines' node numbers."""

    def __init__(self, mtsp: MtspRelaxation, numbers: Nodes, base_degrees: list[int]) -> None:
        """``numbers`` holds the stops' nodes, then the bases, and then all others."""
        self._mtsp, self._count = mtsp, len(mtsp.stops)
        self._own_numbers = np.argsort(numbers)
        self._stop_nodes = numbers[: mtsp.size].reshape(-1, self._count).T
        self._bases = numbers[mtsp.size : mtsp.size + len(base_degrees)]
        self._base_degrees = base_degrees
        self._demands = _demands(mtsp)
        self._seeds = itertools.count()

    def separate(self, edges: Nodes, values: Floats) -> Iterator[SetCut]:
        count, size = self._count, self._mtsp.size
        low, high = np.sort(self._own_numbers[edges], axis=1).T
        is_inner = (high < size) & (low % count != high % count)
        is_base_edge = (low < size) & (high >= size)
        to_bases = np.zeros((count, len(self._bases)))
        cells = low[is_base_edge] % count, high[is_base_edge] - size
        np.add.at(to_bases, cells, values[is_base_edge])
        links = (np.column_stack([high, low])[is_inner] % count).astype(np.int32)
        needs, crossings = _core.grow_fleet_sets(
            links, values[is_inner], to_bases, self._demands, next(self._seeds), False
        )
        if to_bases.sum() < 2 * self._mtsp.least_routes - _LEAST_VIOLATION:
            needs.append((list(range(count)), self._mtsp.least_routes))
        for stops, routes in needs:
            yield SetCut([(self._nodes(stops), 1)], 2 * routes)
        for stops, first, last in crossings:
            yield self._crossing(stops, first, last, to_bases[first] > to_bases[last])
        for base in range(len(self._bases) if size > count and len(self._bases) > 1 else 0):
            is_own = is_base_edge & (high == size + base)
            stops, at_base = low[is_own] % count, np.full(is_own.sum(), count)
            is_entry = low[is_own, None] < count
            base_arcs = np.where(is_entry, np.c_[at_base, stops], np.c_[stops, at_base + 1])
            flows = np.append(values[is_inner], values[is_own])
            yield from self._return(base, np.vstack([links, base_arcs]), flows)
        if len(self._bases) > 1:
            yield from self._parity(edges, values)
        if self._mtsp.windows is not None:
            yield from self._lateness(self._mtsp.windows, links, values[is_inner])

    def exclusion(self, paths: list[list[int]]) -> SetCut:
        """Their legs, less all other legs between stops, come to less than their number."""
        legs = [(self._nodes(list(leg)), 2) for path in paths for leg in itertools.pairwise(path)]
        everything = (self._nodes(list(range(self._count))), -1)
        return SetCut([*legs, everything], 6 * len(legs) - 2 * self._count + 2)

    def _nodes(self, stops: list[int]) -> list[int]:
        nodes: list[int] = self._stop_nodes[stops].ravel().tolist()
        return nodes

    def _crossing(self, stops: list[int], first: int, last: int, is_firsts: np.ndarray) -> SetCut:
        is_pair = len(stops) == 2
        sets = [
            (self._nodes(stops), 3 if is_pair else 2),
            (self._nodes([first]) + self._bases[is_firsts].tolist(), 1),
            (self._nodes([last]) + self._bases[~is_firsts].tolist(), 1),
        ]
        return SetCut(sets, sum(self._base_degrees) + (8 if is_pair else 6))

    def _parity(self, edges: Nodes, values: Floats) -> Iterator[SetCut]:
        """Merges sets along the edges that are dearest to cut, and tries each that has a base."""
        root = len(self._own_numbers) - 1
        edges, values = edges[edges.max(axis=1) < root], values[edges.max(axis=1) < root]
        may_be_tooth = np.isin(edges, self._bases).sum(axis=1) == 0
        weights = np.where(may_be_tooth, np.minimum(values, 1 - values), values)
        to_switch = np.where(may_be_tooth, np.abs(1 - 2 * values), np.inf)
        groups = np.arange(root)
        for a, b in edges[np.argsort(-weights, kind="stable")[: (weights > 1e-6).sum()]].tolist():
            if groups[a] == groups[b]:
                continue
            groups[groups == groups[b]] = groups[a]
            is_inside = groups == groups[a]
            bases = int(is_inside[self._bases].sum())
            leaving = np.flatnonzero(is_inside[edges[:, 0]] != is_inside[edges[:, 1]])
            slack = weights[leaving].sum()
            if not bases or slack >= 1 or not len(leaving):
                continue
            is_tooth = may_be_tooth[leaving] & (values[leaving] > 1 / 2)
            if is_tooth.sum() % 2 == 0:
                slack += to_switch[leaving].min()
                is_tooth[to_switch[leaving].argmin()] ^= True
            if slack < 1 - _LEAST_VIOLATION:
                teeth = [(tooth, 1) for tooth in edges[leaving[is_tooth]].tolist()]
                handle = (np.flatnonzero(is_inside).tolist(), 1)
                yield SetCut([handle, *teeth], 3 * len(teeth) + 1 + 2 * bases)

    def _return(self, base: int, arcs: Indices, values: Floats) -> Iterator[SetCut]:
        """In ``arcs`` the base is left from the node after the stops, and entered at the next."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import breadth_first_order, maximum_flow

        source, shape = self._count, (self._count + 2,) * 2
        units = np.rint(values * _FLOW_UNIT).astype(np.int32)
        capacity = csr_array((units, tuple(arcs.T.astype(np.int32))), shape)
        flow = maximum_flow(capacity, source, source + 1)
        if flow.flow_value < units[arcs[:, 0] == source].sum() - _LEAST_VIOLATION * _FLOW_UNIT:
            reached = breadth_first_order(capacity > flow.flow, source, return_predecessors=False)
            is_inside = np.isin(np.arange(self._count), reached)
            entries, exits = self._stop_nodes[is_inside].T.tolist()
            node = int(self._bases[base])
            onward = [*self._stop_nodes[~is_inside, 0].tolist(), node]
            sets = [(onward, 1), (exits + onward, -1), ([*entries, node], 1)]
            yield SetCut(sets, self._base_degrees[base])

    def _lateness(self, windows: TimeWindows, arcs: Indices, values: Floats) -> Iterator[SetCut]:
        flow: Flow = [{} for _ in range(self._count)]
        for (a, b), value in zip(arcs.tolist(), values.tolist(), strict=True):
            if value > 0:
                flow[a][b] = value
        for stops in windows.crowded_sets(flow):
            yield SetCut([(self._nodes(sorted(stops)), 1)], 4)
        for path in itertools.islice(windows.late_paths(flow), _MOST_LATE_PATHS):
            entries, exits = self._stop_nodes[path].T.tolist()
            sets = [([node, *entries[place + 1 :]], 1) for place, node in enumerate(exits[:-1])]
            yield SetCut(sets, 2 * sum(len(nodes) - 1 for nodes, _ in sets) + 2)


def _demands(mtsp: MtspRelaxation) -> Floats:
    """A column for each thing that a route has a limited amount of, in shares of the most."""
    fleet, stops = mtsp.model.fleet, mtsp.stops
    vehicles = [vehicle for vehicle, _ in mtsp.model.types]
    capacity = np.max([fleet.amounts(vehicle.capacity) for vehicle in vehicles], axis=0)
    most_stops = max(vehicle.max_stops or math.inf for vehicle in vehicles)
    hours = max(min(v.max_duration, v.shift_end - v.shift_start) for v in vehicles)
    needs = [(*fleet.amounts(s.deliver), *fleet.amounts(s.collect), 1, s.service) for s in stops]
    room = np.array([*capacity, *capacity, most_stops, hours])
    demands = np.divide(needs, room, out=np.zeros(np.shape(needs)), where=room > 0)
    return np.ascontiguousarray(demands[:, demands.any(axis=0)])
