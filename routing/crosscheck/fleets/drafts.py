"""A first solution by way of a draft, for the rules that OR-Tools' heuristics are slow to keep."""

from __future__ import annotations

import time
from typing import Any, NamedTuple

from routing.crosscheck.fleets.model import FleetModel
from routing.crosscheck.solvers import RoutingSolver
from routing.fleet.problem import Fleet

_LEG_PRICES = (1, 2, 4, 8, 32, 1024)  # in short legs
_KEPT = (1, 0.9, 0.75, *(0.5**halvings for halvings in range(1, 13)))  # of a route's calls

Routes = list[list[int]]


class Start(NamedTuple):
    model: FleetModel
    assignment: Any


def first_solution(fleet: Fleet, strategy: str, deadline: float) -> Start | None:
    """The true model, with the assignment that this strategy leads to. It may leave stops out."""
    draft = FleetModel(fleet, leg_price=_LEG_PRICES[0])
    found = draft.solver.first_solution(strategy, deadline)
    if not (found and draft.is_draft):
        return Start(draft, found) if found else None
    model = FleetModel(fleet)
    # Shared legs are the fault of no one route. A higher price mends them.
    judge = FleetModel(fleet.changed(leg_limits=())) if fleet.leg_limits else model
    prices = list(_LEG_PRICES[1:] if fleet.leg_limits else ())
    while found:
        routes = _accepted(judge, draft.solver, found, strategy, deadline)
        if found := model.solver.loaded(routes):
            return Start(model, found)
        if prices and time.monotonic() < deadline:
            draft = FleetModel(fleet, leg_price=prices.pop(0))
            found = draft.solver.first_solution(strategy, deadline)
    found = model.solver.loaded([[] for _ in fleet.vehicles])
    return Start(model, found) if found else None


def _accepted(
    judge: FleetModel, draft: RoutingSolver, found: Any, strategy: str, deadline: float
) -> Routes:
    """The draft's routes, cut short where need be. What is cut off goes to idle vehicles."""
    routes = draft.routes(found)
    if judge.solver.loaded(routes):
        return routes
    kept: Routes = [[] for _ in routes]
    while _keep_what_is_accepted(judge, routes, kept, deadline) and not all(kept):
        if not (found := draft.first_solution(strategy, deadline, fixed=kept)):
            break
        routes = draft.routes(found)
    return kept


def _keep_what_is_accepted(
    judge: FleetModel, routes: Routes, kept: Routes, deadline: float
) -> bool:
    """Gives each idle vehicle as much of its route as the judge accepts. Says if any got some."""
    new = [number for number, route in enumerate(routes) if route and not kept[number]]
    for number in new:
        for count in dict.fromkeys(int(share * len(routes[number])) for share in _KEPT):
            kept[number] = (
                judge.pruned(routes[number][:count]) if time.monotonic() < deadline else []
            )
            if not kept[number] or judge.solver.loaded(kept):
                break
    return any(kept[number] for number in new)
