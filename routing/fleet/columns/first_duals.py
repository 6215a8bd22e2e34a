"""Duals to start from: what each stop adds to the cost of a plan, a little too low.

Duals that are too high pay for cycles, and pricing is slow until they have come down.
"""

from __future__ import annotations

import numpy as np

from routing import _core
from routing.core.arrays import Floats
from routing.fleet.columns.relaxation import Kind, RouteRelaxation
from routing.fleet.model import Trips

_CAUTION = 0.9  # the share of the rest of a trip's cost that its stops pay
_MOST_OF_A_LEG = 0.9
_USUAL_LEG = 0.3  # the share of it that every stop's own leg is raised by
_LEAST_LEG = 0.01  # of a stop's whole cost


def first_duals(relaxation: RouteRelaxation, plan: Trips, resource: str) -> tuple[Floats, Floats]:
    """The duals of the stops and the kinds, and the usual cost of a leg at each stop, in steps.

    A stop pays for its service, for some of its shorter leg, and for the way out and back by its
    share of the ``resource``, all on the kind of vehicle on which that is cheapest.
    """
    stops_a_trip = sum(len(stops) for _, stops in plan) / len(plan)
    by_kind = [_own_costs(relaxation, kind, resource, stops_a_trip) for kind in relaxation.kinds]
    duals = np.nan_to_num(np.min(by_kind, axis=0), posinf=0)
    legs = np.full(relaxation.size, np.nan)
    for number, kind in enumerate(relaxation.kinds):
        trips = [stops for own, stops in plan if own == number]
        for stops, cost in zip(trips, relaxation.totals(kind.cost, kind, trips), strict=True):
            inner = np.nan_to_num(
                kind.cost.on_legs(relaxation.model.nodes[stops].tolist()), posinf=0
            )
            shorter = np.minimum(np.append(inner, np.inf), np.append(np.inf, inner))
            shorter = np.nan_to_num(shorter, posinf=0)
            rest = _CAUTION * (kind.fee + cost - duals[stops].sum())
            duals[stops] += shorter * np.clip(rest / max(shorter.sum(), 1e-100), 0, _MOST_OF_A_LEG)
            legs[stops] = (shorter + inner.sum() / len(stops)) / 2 + _LEAST_LEG * duals[stops]
    duals, legs = duals / relaxation.step, legs / relaxation.step
    by_stop, by_trip = _rents(relaxation, plan, resource, relaxation.penalties - duals)
    legs = np.nan_to_num(legs) + _USUAL_LEG * np.nanmedian(legs) + _LEAST_LEG * by_stop
    duals = np.append(np.minimum(duals + by_stop, relaxation.penalties), -by_trip)
    return duals, np.clip(legs, 1, _core.MOST_PRICED)


def _rents(
    relaxation: RouteRelaxation, plan: Trips, resource: str, gains: Floats
) -> tuple[Floats, Floats]:
    """What room is worth to each stop, and on each kind of trip, in a fleet that cannot serve all.

    As in a knapsack, it is worth what the first stop that does not fit would gain for it.
    """
    kinds, served = relaxation.kinds, [stop for _, stops in plan for stop in stops]
    amounts = np.ones(relaxation.size)
    rooms = np.array(
        [max((len(s) for k, s in plan if k == kind), default=0) for kind in range(len(kinds))]
    )
    taken = float(len(served))
    if relaxation.is_load(resource):
        amounts = kinds[0].resources[resource].use.at_stops
        rooms = np.array([kind.resources[resource].limit for kind in kinds])
        taken = float(rooms @ [kind.most for kind in kinds])
    elif len(plan) < sum(kind.most for kind in kinds):
        taken = np.inf
    ratios = np.where(relaxation.is_optional, gains / np.maximum(amounts, 1e-100), np.inf)
    order = np.argsort(-ratios, kind="stable")
    left_out = ratios[order][np.cumsum(amounts[order]) > taken]
    rent = max(left_out[left_out < np.inf].max(initial=0), 0)
    return np.minimum(rent * amounts, _core.MOST_PRICED), np.minimum(
        rent * rooms, _core.MOST_PRICED
    )


def _own_costs(relaxation: RouteRelaxation, kind: Kind, resource: str, stops: float) -> Floats:
    shares = np.full(relaxation.size, 1 / (2 * stops))
    if (own := kind.resources.get(resource)) and own.limit > 0 and not own.use.legs:
        shares = own.use.at_stops / own.limit
    trips = np.nan_to_num(np.add(*relaxation.at_depots(kind.cost, kind.vehicle)), posinf=0)
    costs = kind.cost.at_stops + shares * (kind.fee + trips)
    return np.where(kind.may_serve, costs, np.inf)
