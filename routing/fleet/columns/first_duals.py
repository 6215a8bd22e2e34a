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
    """The stops' duals, and the usual cost of a leg at each, both in steps.

    A stop pays for its service, for some of its shorter leg, and for the way out and back by its
    share of the ``resource``, all on the kind of vehicle on which that is cheapest.
    """
    stops_a_trip = sum(len(stops) for _, stops in plan) / len(plan)
    by_kind = [_own_costs(relaxation, kind, resource, stops_a_trip) for kind in relaxation.kinds]
    duals = np.nan_to_num(np.min(by_kind, axis=0), posinf=0)
    legs = np.full(relaxation.size, np.nan)
    for number, stops in plan:
        kind = relaxation.kinds[number]
        inner = kind.cost.on_legs(relaxation.model.nodes[stops].tolist())
        shorter = np.minimum(np.append(inner, np.inf), np.append(np.inf, inner))
        shorter = np.nan_to_num(shorter, posinf=0)
        whole = kind.fee + kind.cost.on_legs(relaxation.route(number, stops)).sum()
        rest = whole + (kind.cost.at_stops - duals)[stops].sum()
        duals[stops] += shorter * np.clip(
            _CAUTION * rest / max(shorter.sum(), 1e-100), 0, _MOST_OF_A_LEG
        )
        legs[stops] = (shorter + inner.sum() / len(stops)) / 2 + _LEAST_LEG * duals[stops]
    legs = np.nan_to_num(legs) + _USUAL_LEG * np.nanmedian(legs)
    duals = np.minimum(duals / relaxation.step, relaxation.penalties)
    return duals, np.clip(legs / relaxation.step, 1, _core.MOST_PRICED)


def _own_costs(relaxation: RouteRelaxation, kind: Kind, resource: str, stops: float) -> Floats:
    shares = np.full(relaxation.size, 1 / (2 * stops))
    if (own := kind.resources.get(resource)) and own.limit > 0 and not own.use.legs:
        shares = own.use.at_stops / own.limit
    trips = np.nan_to_num(np.add(*relaxation.at_depots(kind.cost, kind.vehicle)), posinf=0)
    costs = kind.cost.at_stops + shares * (kind.fee + trips)
    return np.where(kind.may_serve, costs, np.inf)
