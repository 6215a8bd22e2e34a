"""The m-TSP relaxation of a fleet: its routes without their limits. No plan costs less.

A *base* stands for the start and the end of some vehicles. Routes are cycles through a base. Where
direction matters, each stop is two nodes joined by a fixed edge: one to enter and one to leave.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from routing.core.arrays import Floats, Indices
from routing.core.costs import Costs, Doubled, Matrix, Points
from routing.core.metrics import TSPLIB_METRICS
from routing.fleet.bounds.combinatorial import least_fixed_costs
from routing.fleet.bounds.time_windows import TimeWindows
from routing.fleet.model import FleetModel
from routing.tsp.reductions.general_graph import among

_MOST_BASES = 12
_DEAREST_FEE = 1e9  # typical legs, on an edge; any more would coarsen the steps of all costs


class Base(NamedTuple):
    out: Floats
    """To each stop, with half the least fixed cost of a vehicle."""
    back: Floats
    least: int
    """Routes, where each trip between reloads counts as one."""
    most: int


class MtspRelaxation:
    """Leaves out the stops that need not be served, which is safe only for some costs."""

    def __init__(self, model: FleetModel, least_routes: int, *, by_direction: bool) -> None:
        """``by_direction`` doubles the stops where that only helps, as with time windows."""
        self.model = model
        fleet = model.fleet
        self.stops = [stop for stop in fleet.stops if stop.penalty is None]
        self.nodes: Indices = np.array([stop.node for stop in self.stops], dtype=np.intp)
        self.has_all_stops = len(self.stops) == model.size
        self.is_valid = len(self.stops) >= 3 and (self.has_all_stops or fleet.costs.is_metric)
        self.least_routes = max(least_routes, 1) if self.has_all_stops else 1
        self._has_windows = (
            by_direction
            and (self.has_all_stops or fleet.times.is_metric)
            and any(stop.latest < np.inf for stop in self.stops)
        )
        self.is_closed = all(vehicle.start == vehicle.end for vehicle, _ in model.types)
        self.is_doubled = not fleet.costs.is_symmetric or self._has_windows
        self.is_doubled |= by_direction and not self.is_closed
        self.size = len(self.stops) * (2 if self.is_doubled else 1)
        """The number of the stops' nodes."""
        self.offset = 0.0
        """Fixed costs that every plan pays beyond those on the edges."""
        self.bases: list[Base] = []
        self._lay_bases(least_routes)

    @cached_property
    def windows(self) -> TimeWindows | None:
        return TimeWindows(self.model) if self._has_windows else None

    def inner_costs(self) -> Costs:
        fleet, nodes = self.model.fleet, self.nodes
        if not self.is_doubled:
            return among(fleet.costs, nodes.astype(np.int32))
        table = fleet.costs.legs(nodes[:, None], nodes)
        if self.windows is not None:
            table[self.windows.late_legs()] = np.inf
        return Doubled(Matrix(table))

    def base_costs(self, base: Base) -> Floats:
        """From a base to each of the stops' nodes."""
        return (
            np.append(base.out, base.back) if self.is_doubled else np.minimum(base.out, base.back)
        )

    def merged_base(self) -> Base:
        out, back, least, most = zip(*self.bases, strict=True)
        routes = min(sum(most), len(self.stops))
        return Base(np.min(out, axis=0), np.min(back, axis=0), min(sum(least), routes), routes)

    def _lay_bases(self, least_routes: int) -> None:
        model, fleet = self.model, self.model.fleet
        counts: dict[tuple[int | None, int | None], list[int]] = {}
        fees: dict[tuple[int | None, int | None], float] = {}
        is_charged = fleet.objective == "total" and not any(v.reloads for v, _ in model.types)
        dearest = 2.0 * math.ceil(_DEAREST_FEE * model.typical_leg) if is_charged else 0.0
        # Rounded distances exist only in whole steps, so half a fee must be whole too.
        is_even = isinstance(fleet.costs, Points) and fleet.costs.metric in TSPLIB_METRICS
        for vehicle, numbers in model.types:
            ends = (vehicle.start, vehicle.end)
            charge = vehicle.fixed_cost // 2 * 2 if is_even else vehicle.fixed_cost
            fees[ends] = min(fees.get(ends, dearest), charge)
            count = counts.setdefault(ends, [0, 0])
            count[0] += len(numbers) * (vehicle.required and self.has_all_stops)
            count[1] += len(numbers)
            if vehicle.reloads:
                counts.setdefault((vehicle.start,) * 2, [0, 0])[1] += len(numbers) * vehicle.reloads
        if fleet.objective == "total":
            extras = [v.fixed_cost - fees[v.start, v.end] for v in fleet.vehicles]
            self.offset = least_fixed_costs(fleet, least_routes, extras)
        for (start, end), (least, most) in counts.items():
            fee = np.full(len(self.nodes), fees.get((start, end), 0) / 2)
            out = fee if start is None else fee + fleet.costs.legs(start, self.nodes)
            back = fee if end is None else fee + fleet.costs.legs(self.nodes, end)
            self.bases.append(Base(out, back, least, min(most, len(self.stops))))
            if len(counts) > _MOST_BASES:
                self.bases = [self.merged_base()]
