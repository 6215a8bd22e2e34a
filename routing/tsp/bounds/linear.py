"""Bounds from an LP with a variable for each edge, and two edges at each node.

They use the sparse LP of branch-and-cut, so each bound is worked out from the duals over all edges.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from routing import _core
from routing.core.arrays import edges_of
from routing.core.budget import Budget
from routing.tsp.workbench import Workbench, progress

_MOST_ROUNDS = 10_000
_FIRST_EDGES_A_NODE = 5


def subtour_bound(bench: Workbench, budget: Budget) -> None:
    """At least two edges leave every set of nodes. This is the limit of the Held-Karp ascent."""
    _cut_and_price(bench, budget, _core.separate_subtours)


def fractional_two_matching_bound(bench: Workbench, budget: Budget) -> None:
    """No cuts at all: only the degree equations, with each edge used between 0 and 1 times."""
    _cut_and_price(bench, budget, lambda _: None)


def two_matching_bound(bench: Workbench, budget: Budget) -> None:
    """The cheapest set of cycles through all nodes. Blossom rows make the LP whole (Edmonds)."""
    from routing.tsp.bounds.blossoms import separate_plain_blossoms  # loads scipy

    _cut_and_price(bench, budget, lambda found: separate_plain_blossoms(found, budget))


def _cut_and_price(
    bench: Workbench, budget: Budget, separate: Callable[[_core.CutRound], None]
) -> None:
    """An iteration is one LP."""
    instance, incumbent, deadline = bench.instance, bench.incumbent, budget.deadline
    edges = _core.near_edges(instance, _FIRST_EDGES_A_NODE, 1, 1, deadline)
    if incumbent.solution is not None:
        edges = np.vstack([edges, edges_of(incumbent.solution)])
    lp = _core.CoreLp(_core.LpSnapshot(instance, edges, np.full(instance.size, 2, dtype=np.int32)))
    pricer = _core.Pricer(instance)
    for _ in progress(budget, _MOST_ROUNDS):
        status = lp.solve(deadline)
        if status is _core.LpStatus.INFEASIBLE:
            prices = pricer.repair(lp, deadline)
            if prices.bound is not None and prices.bound > 0:
                incumbent.prove_infeasible()
                return
            if lp.add_columns(prices.entering()):
                continue
        if status is not _core.LpStatus.OPTIMAL:
            return
        found = lp.start_round(budget.seed, deadline)
        separate(found)
        prices = pricer.price(lp, None, deadline)
        if prices.bound is None:
            return
        incumbent.offer_bound(prices.bound)
        if not lp.add_columns(prices.entering()) and not found:
            return
        if found:
            lp.add_cuts(found, instance.size)
