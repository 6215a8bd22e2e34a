"""A fleet's nodes and travel as the routing solver has them, in whole steps."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from routing.core.arrays import Floats, Integers
from routing.crosscheck.solvers import RoutingSolver
from routing.fleet.problem import Fleet
from routing.fleet.records import Vehicle

NO_LIMIT = 2**44
STEPS = 1e6  # at least, in the largest of some figures
_SLIP = 1e-7  # of a step, so that 0.3 is not rounded up to 0.4
_SPARE_TRIPS = 1.5  # times those that the loads need


class Scale:
    """Whole steps for some figures. A power of ten keeps decimal fractions exact."""

    def __init__(self, *figures: ArrayLike, steps: float = STEPS) -> None:
        sizes = np.abs(np.concatenate([np.ravel(some) for some in figures]))
        largest = sizes.max(where=sizes < np.inf, initial=0) or 1
        is_whole = largest < STEPS**2 and (sizes[sizes < np.inf] % 1 == 0).all()
        self.factor = max(10.0 ** math.ceil(math.log10(steps / largest)), float(is_whole))

    def up(self, figures: ArrayLike) -> Integers:
        steps = np.ceil(np.multiply(figures, self.factor) - _SLIP)
        return np.minimum(steps, NO_LIMIT).astype(np.int64)

    def down(self, limit: float) -> int:
        return math.floor(min(limit * self.factor + _SLIP, NO_LIMIT))


def trips_needed(fleet: Fleet) -> float:
    """For the loads alone, if every vehicle were as small as the smallest."""
    room = np.array([fleet.amounts(vehicle.capacity) for vehicle in fleet.vehicles])
    least = room.min(axis=0, where=room > 0, initial=np.inf)
    return float((fleet.loads.sum(axis=0) / least).max())


def travel_key(vehicle: Vehicle) -> Hashable:
    """Vehicles with the same key share their tables."""
    rates = vehicle.cost_per_duration, vehicle.cost_per_driving, vehicle.cost_per_service
    return vehicle.profile, vehicle.speed, vehicle.cost_per_length, *rates


class Travel:
    """The figures of some vehicles that are alike, by the solver's nodes."""

    def __init__(self, layout: Layout, vehicle: Vehicle) -> None:
        self._layout, self.vehicle, fleet = layout, vehicle, layout.fleet
        service = [fleet.service_of(stop, vehicle) for stop in fleet.stops]
        self.service = layout.by_node(service)
        self.setup = layout.by_node([fleet.setup_of(stop, vehicle) for stop in fleet.stops])

    @cached_property
    def lengths(self) -> Floats:
        fleet = self._layout.fleet
        lengths = self._layout.table(fleet.costs_of(self.vehicle).legs)
        return np.where(np.isinf(self.times), np.inf, lengths) if fleet.is_timed else lengths

    @cached_property
    def times(self) -> Floats:
        return self._layout.table(lambda a, b: self._layout.fleet.travel_times(a, b, self.vehicle))

    @cached_property
    def setups(self) -> Floats:
        """By leg: the set-up that follows it."""
        if not self.setup.any():
            return self.setup[None, :]
        stays = (self.times == 0) & (self._layout.marks(0, len(self._layout.stops)) > 0)[:, None]
        np.fill_diagonal(stays, False)
        return np.where(stays, 0, self.setup)


class Layout:
    """Its nodes are the stops, the reloads, the depots, and one for an end that is left open.

    A reload is a copy of a depot, which a route may call at or not.
    """

    def __init__(self, fleet: Fleet, *, may_draft: bool) -> None:
        self.fleet, self._may_draft = fleet, may_draft
        self.is_draft = False
        """Whether a rule has been left out."""
        self.reloads = _reloads(fleet)
        depots = {end for v in fleet.vehicles for end in (v.start, v.end) if end is not None}
        self.nodes = [*fleet.stop_at, *(depot for depot, _ in self.reloads), *sorted(depots)]
        self.calls = len(self.nodes) - len(depots)
        self.place = {node: at for at, node in enumerate([*self.nodes, None])}
        ends = [[self.place[getattr(v, end)] for v in fleet.vehicles] for end in ("start", "end")]
        self.size = len(self.nodes) + any(self.place[None] in side for side in ends)
        self.solver = RoutingSolver(self.size, *ends)
        self.model, self.cp = self.solver.model, self.solver.model.solver()
        indices = [self.solver.manager.NodeToIndex(at) for at in range(self.calls)]
        self.stops, self.copies = indices[: len(fleet.stops)], indices[len(fleet.stops) :]
        self.vehicles = range(len(fleet.vehicles))
        samples = {travel_key(vehicle): vehicle for vehicle in fleet.vehicles}
        travels = {key: Travel(self, vehicle) for key, vehicle in samples.items()}
        self.travels = list(travels.values())
        self._travel_of = [travels[travel_key(vehicle)] for vehicle in fleet.vehicles]

    def drafts(self) -> bool:
        """Whether to leave out a rule that a draft does without."""
        self.is_draft = self._may_draft
        return self.is_draft

    def by_vehicle(self, figures: Callable[[Travel], Any]) -> list[Any]:
        """Worked out once for those that are alike."""
        found = {travel: figures(travel) for travel in self.travels}
        return [found[travel] for travel in self._travel_of]

    def table(self, legs: Callable[[ArrayLike, ArrayLike], Floats]) -> Floats:
        nodes = np.array(self.nodes)
        table: Floats = np.pad(legs(nodes[:, None], nodes), (0, self.size - len(nodes)))
        table[self.calls :, self.calls :] = 0  # an idle vehicle drives nowhere
        return table

    def by_node(self, figures: Sequence[float] | Floats) -> Floats:
        return np.pad(np.array(figures, dtype=float), (0, self.size - len(figures)))

    def marks(self, first: int, last: int) -> Integers:
        """1 for each node from ``first`` up to ``last``."""
        return self.by_node([0] * first + [1] * (last - first)).astype(np.int64)

    def by_trip(self, changes: Integers, limits: list[int], *, free: bool = False) -> Any:
        """A dimension that a reload sets anew, by way of its slack."""
        if not self.copies:
            return self.solver.dimension(changes, limits, free=free)
        most = max(limits)
        changes = changes - most * self.marks(len(self.stops), self.calls)
        dimension = self.solver.dimension(changes, limits, slack=2 * most, free=free)
        for index in [*self.stops, *map(self.model.Start, self.vehicles)]:
            dimension.SlackVar(index).SetValue(0)
        return dimension

    def leaving(self, dimension: Any, index: int) -> Any:
        """The value of a dimension ``by_trip`` on the leg from this index."""
        if index not in self.copies:
            return dimension.CumulVar(index) + dimension.TransitVar(index)
        # A bound on a sum with a slack in it would not reach the next stop.
        values = [dimension.CumulVar(k) for k in range(self.model.Size() + len(self.vehicles))]
        return self.cp.Element(values, self.model.NextVar(index))


def _reloads(fleet: Fleet) -> list[tuple[int, float]]:
    """The depot and the time of each copy. Many more than the loads need would slow the search."""
    allowed = Counter[tuple[int, float]]()
    for vehicle in fleet.vehicles:
        if vehicle.reload_depot is not None:
            allowed[vehicle.reload_depot, vehicle.reload_time] += vehicle.reloads
    enough = math.ceil(_SPARE_TRIPS * trips_needed(fleet)) + len(fleet.vehicles)
    most = min(enough, len(fleet.stops) - 1)
    return [reload for reload, count in allowed.items() for _ in range(min(count, most))]
