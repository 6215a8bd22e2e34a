"""Makes a better plan out of the routes of many, by set partitioning.

The routes are those that the search passed through and those that pricing found. The master's duals
say which of them are worth a look, and its cuts keep the choice among them short.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import eye_array, hstack

from routing import _core
from routing.core.budget import Budget
from routing.fleet.columns.master import Master, chosen, is_elementary, matrix_of
from routing.fleet.columns.relaxation import trips_of
from routing.fleet.incumbent import FleetIncumbent
from routing.lp.linear_program import LinearProgram, entries_of

_MOST_CHOSEN_FROM = 1500  # routes
_MOST_NODES = 200


def partition(
    best: FleetIncumbent, master: Master, routes: _core.RouteList, budget: Budget
) -> None:
    model, relaxation, cost = best.model, master.relaxation, best.upper_bound
    routes = chosen(routes, is_elementary(routes))
    duals = master.whole(master.centre)
    reduced = master.rows.reduced_costs(routes, duals)
    promising = np.argsort(reduced, kind="stable")
    promising = promising[reduced[promising] < cost / relaxation.step - master.earnings(duals)]
    costs: dict[int, float] = {}
    for number, trip in zip(promising.tolist(), trips_of(chosen(routes, promising)), strict=True):
        if budget.expired:
            return
        if (own := model.estimated_cost(*trip)) is not None:
            costs[number] = own
        if len(costs) == _MOST_CHOSEN_FROM:
            break
    if not costs:
        return
    routes, optional = chosen(routes, list(costs)), np.flatnonzero(relaxation.is_optional)
    left_out = eye_array(len(duals), format="csc")[:, optional]
    matrix = hstack([matrix_of(master.rows, routes, len(duals)), left_out], format="csr")
    prices = np.append(list(costs.values()), relaxation.penalties[optional] * relaxation.step)
    # Cuts without a dual would only slow it down.
    rows = np.flatnonzero(
        (duals != 0) | (np.arange(len(duals)) < master.first_cut + len(master.counts))
    )
    programme = LinearProgram(budget, unit=cost / master.size / 100, dual_only=False)
    programme.load(
        (prices, np.zeros(len(prices)), np.ones(len(prices))),
        (master.lower[rows], master.upper[rows], *entries_of(matrix[rows])),
    )
    x = programme.best_whole(cost - best.resolution / 2, _MOST_NODES)[: len(routes)]
    if len(x) and (sequences := model.assigned(trips_of(chosen(routes, x > 1 / 2)))):
        best.offer(sequences)
