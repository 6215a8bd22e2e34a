"""Duals to start from: what each stop adds to the cost of a plan, a little too low.

Duals that are too high pay for cycles, and pricing is slow until they have come down.
"""

from __future__ import annotations

import numpy as np

from routing.core.arrays import Floats
from routing.fleet.columns.relaxation import RouteRelaxation
from routing.fleet.model import Trips

_CAUTION = 0.85
_LEAST_LEG = 0.01  # of a stop's whole cost


def first_duals(relaxation: RouteRelaxation, plan: Trips, resource: str) -> tuple[Floats, Floats]:
    """The stops' duals, and the usual cost of a leg at each, both in steps.

    A stop pays for its service, for its shorter leg, and for the way out and back by its share of
    the ``resource``.
    """
    duals, legs = np.zeros(relaxation.size), np.full(relaxation.size, np.nan)
    round_trips = [np.add(*relaxation.at_depots(k.cost, k.vehicle)) for k in relaxation.kinds]
    for number, stops in plan:
        kind, nodes = relaxation.kinds[number], relaxation.model.nodes[stops].tolist()
        inner = np.nan_to_num(kind.cost.on_legs(nodes), posinf=0)
        shorter = np.minimum(np.append(inner, np.inf), np.append(np.inf, inner))
        shorter = np.nan_to_num(shorter, posinf=0)
        shares = np.full(len(stops), 1 / len(stops))
        if (own := kind.resources.get(resource)) and own.limit > 0 and not own.use.legs:
            shares = own.use.at_stops[stops] / own.limit
        elif own:
            shares /= 2
        fee = kind.vehicle.fixed_cost / (1 + kind.vehicle.reloads)
        trips = fee + np.nan_to_num(round_trips[number][stops], posinf=0)
        duals[stops] = kind.cost.at_stops[stops] + _CAUTION * (shares * trips + shorter * 0.7)
        legs[stops] = (shorter + inner.sum() / len(stops)) / 2 + _LEAST_LEG * duals[stops]
    legs = np.nan_to_num(legs) + 0.3 * np.nanmedian(legs)
    most = relaxation.penalties * relaxation.step
    return np.minimum(duals, most) / relaxation.step, np.clip(legs / relaxation.step, 1, 2.0**40)
