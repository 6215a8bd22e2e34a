"""Bounds that need no linear programme."""

from __future__ import annotations

import math

import numpy as np

from routing.core.arrays import Floats
from routing.core.costs import Matrix
from routing.core.features import Support
from routing.fleet.bounds.shortest_paths import DepotDistances
from routing.fleet.bounds.vehicles import MARGIN
from routing.fleet.features import CORE, EXTENSIONS
from routing.fleet.incumbent import FleetIncumbent
from routing.fleet.model import FleetModel
from routing.fleet.problem import Fleet, has_negative

_MOST_SCANNED_POINTS = 1500
_BLOCK_CELLS = 500_000

# A stop counts for at most its penalty, a reload is one more depot or load, and the longest route
# is at least the mean.
_SUPPORT = Support(Fleet, relaxed=CORE | EXTENSIONS)


def offer_quick_bounds(best: FleetIncumbent, least_routes: int) -> None:
    model, fleet = best.model, best.model.fleet
    if not _SUPPORT.accepts(fleet) or has_negative(fleet.costs):
        return
    round_trips, radial = _round_trips(model, DepotDistances(fleet, fleet.costs))
    if fleet.objective == "longest-route":
        best.offer_bound(float(round_trips.max()) * (1 - 1e-13))
    is_scanned = isinstance(fleet.costs, Matrix) or model.size <= _MOST_SCANNED_POINTS
    penalties = np.array([math.inf if s.penalty is None else s.penalty for s in fleet.stops])
    fixed_costs = least_fixed_costs(fleet, least_routes, [v.fixed_cost for v in fleet.vehicles])
    parts = [_cheapest_legs(model), radial] if is_scanned else [radial]
    if not (is_scanned or fleet.costs.is_metric):
        # These legs are a metric's, each rounded to the nearest whole. A stop has at most two.
        parts.append(_round_trips(model, DepotDistances(fleet, fleet.costs, direct=True), 1)[1] - 1)
    for part in parts:
        total = float(np.minimum(part, penalties).sum())
        best.offer_travel_bound(total - abs(total) * (MARGIN - 1), fixed_costs)


def least_fixed_costs(fleet: Fleet, routes: int, fees: list[float]) -> float:
    """The least that some routes pay, given a fee for each vehicle."""
    required = np.array([vehicle.required for vehicle in fleet.vehicles], dtype=bool)
    required_first = np.lexsort((np.array(fees), ~required))
    return math.fsum(np.take(fees, required_first[: max(routes, required.sum())]))


def _round_trips(
    model: FleetModel, distances: DepotDistances, less: float = 0
) -> tuple[Floats, Floats]:
    """For each stop: the shortest route through it, and its share of any route by its load.

    This is the radial bound. A trip is at least as long as the round trip to each of its stops, and
    so as the mean of those, weighted by the share of the capacity that each stop takes.
    """
    fleet = model.fleet
    loads = np.column_stack([fleet.loads.reshape(model.size, -1), np.ones(model.size)])
    shortest, parts = np.full(model.size, np.inf), np.full(loads.shape, np.inf)
    for vehicle, _ in model.types:
        trips = distances.from_depot(vehicle.start) + distances.to_depot(vehicle.end)
        trips = np.maximum(trips - less, 0)
        shortest = np.minimum(shortest, trips)
        room = np.array([*fleet.amounts(vehicle.capacity) * 2, vehicle.max_stops or model.size])
        if vehicle.start != vehicle.end:
            room[:-1] *= 1 + vehicle.reloads
        taken = np.divide(loads, room, out=np.zeros_like(loads), where=room > 0)
        parts = np.minimum(parts, taken * np.nan_to_num(trips, posinf=0)[:, None])
    return shortest, parts[:, parts.sum(axis=0).argmax()]


def _cheapest_legs(model: FleetModel) -> Floats:
    """For each stop: half its cheapest two legs, of which one to a depot may count twice."""
    fleet, nodes, costs = model.fleet, model.nodes, model.fleet.costs
    starts = {vehicle.start for vehicle, _ in model.types}
    ends = {vehicle.end for vehicle, _ in model.types}
    ends |= {vehicle.start for vehicle, _ in model.types if vehicle.reloads}
    distances = DepotDistances(fleet, costs, direct=True)
    # A leg at a depot belongs to its stop alone.
    out = np.min([distances.from_depot(start) for start in starts], axis=0)
    back = np.min([distances.to_depot(end) for end in ends], axis=0)
    parts = []
    for rows in np.array_split(np.arange(model.size), 1 + model.size**2 // _BLOCK_CELLS):
        onward = costs.legs(nodes[rows, None], nodes) / 2
        onward[np.arange(len(rows)), rows] = np.inf
        if costs.is_symmetric:
            options = np.column_stack([onward, out[rows], back[rows]])
            parts.append(np.partition(options, 1, axis=1)[:, :2].sum(axis=1))
        else:
            parts.append(np.minimum(2 * onward.min(axis=1), back[rows]))
    return np.concatenate(parts)
