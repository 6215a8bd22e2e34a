"""Bounds on the longest route that know that routes cannot share their way out and back.

Both look at only some of the stops. With costs of 0 or more that is safe, as long as each piece of
a route is counted at no more than it costs: the way out to its first such stop, the way from one to
the next, whatever lies between, and the way back from the last. Shortest paths do that.
"""

from __future__ import annotations

import math
from collections import Counter
from contextlib import suppress

import numpy as np

from routing import _core
from routing.core.arrays import Floats
from routing.core.budget import Budget
from routing.core.costs import Matrix
from routing.core.errors import Irreducible
from routing.core.features import Support
from routing.fleet.bounds.far_stops import FarStops
from routing.fleet.bounds.key_stops import KeyStops, Team
from routing.fleet.bounds.shortest_paths import DepotDistances
from routing.fleet.bounds.vehicles import MARGIN
from routing.fleet.features import CORE, LEG_LIMITS, LONGEST_ROUTE, RELOADS
from routing.fleet.incumbent import FleetIncumbent
from routing.fleet.model import FleetModel
from routing.fleet.problem import Fleet, has_negative

_SHARE, _FAR_SHARE = 0.08, 0.75  # of the time, and of that
_SECONDS_AN_ITERATION = 2e-5  # of the search, by which a repeatable run sets its effort
_MOST_CANDIDATES = 400  # for key stops
_MOST_TEAMS = 8
_MOST_TABULATED = 3000
_CELLS_A_SECOND = 3e7  # in a search for shortest paths

# Limits only rule plans out, and a reload is one more place between two stops.
_SUPPORT = Support(Fleet, relaxed=CORE | RELOADS | LONGEST_ROUTE | LEG_LIMITS)


def offer_min_max_bounds(best: FleetIncumbent) -> None:
    """Does nothing unless the objective is ``longest-route``. Takes a small share of the time."""
    model, fleet = best.model, best.model.fleet
    routes, budget = len(model.numbers), best.budget.part(_SHARE, threads=1)
    if fleet.objective != "longest-route" or not 1 < routes < model.size:
        return
    if budget.expired or not _SUPPORT.accepts(fleet) or has_negative(fleet.costs):
        return
    is_too_large = model.size > _MOST_TABULATED or model.size**2 > _CELLS_A_SECOND * _effort(budget)
    if is_too_large and not fleet.costs.is_metric:
        return
    with suppress(_core.OutOfTime):
        _offer(best, budget)


def _offer(best: FleetIncumbent, budget: Budget) -> None:
    def offer(bound: float) -> None:
        best.offer_bound(bound / MARGIN)

    model, costs = best.model, best.model.fleet.costs
    teams = _teams(model, budget)
    out, back, routes = _merged(teams)
    depths = np.min([team.out + team.back for team in teams], axis=0)
    if depths.max() == math.inf:  # there is no plan
        return
    offer(float(depths.max()))
    order = np.argsort(-out - back, kind="stable")
    nodes = np.append(model.nodes[order], model.fleet.depots).astype(np.int32)
    is_metric = costs.is_metric
    if not is_metric and len(nodes) <= _MOST_CANDIDATES:
        costs = Matrix(_shortest_paths(costs.legs(nodes[:, None], nodes), budget))
        nodes, is_metric = np.arange(len(nodes), dtype=np.int32), True

    part = budget.part(_FAR_SHARE)
    with suppress(_core.OutOfTime, Irreducible):
        far = FarStops(costs, nodes, out[order], back[order], routes, is_metric)
        for bound in far.bounds(best.bound or 0, part, _effort(part)):
            offer(bound)
    if is_metric and not budget.expired:
        # The farthest stops, and an even sample of the others.
        half = min(_MOST_CANDIDATES // 2, model.size)
        kept = np.union1d(np.arange(half), np.linspace(half - 1, model.size - 1, half).astype(int))
        legs = costs.legs(nodes[kept, None], nodes[kept])
        stops = order[kept]
        key = KeyStops(legs, [Team(t.out[stops], t.back[stops], t.vehicles) for t in teams])
        for bound in key.bounds(best.bound or 0, budget, _effort(budget)):
            offer(bound)


def _effort(budget: Budget) -> float:
    """In seconds. The clock has no say in a repeatable run."""
    if budget.iterations is None:
        return budget.remaining
    return (budget.iterations + 1000) * _SECONDS_AN_ITERATION


def _teams(model: FleetModel, budget: Budget) -> list[Team]:
    """The vehicles by their start and end, or all as one team if there would be many."""
    distances = DepotDistances(model.fleet, model.fleet.costs)
    counts: Counter[tuple[int | None, int | None]] = Counter()
    for vehicle, numbers in model.types:
        counts[vehicle.start, vehicle.end] += len(numbers)
    teams = []
    for (start, end), count in counts.items():
        if budget.expired:
            raise _core.OutOfTime
        teams.append(Team(distances.from_depot(start), distances.to_depot(end), count))
        if len(counts) > _MOST_TEAMS:
            teams = [_merged(teams)]
    return teams


def _merged(teams: list[Team]) -> Team:
    out, back, vehicles = zip(*teams, strict=True)
    return Team(np.min(out, axis=0), np.min(back, axis=0), sum(vehicles))


def _shortest_paths(table: Floats, budget: Budget) -> Floats:
    """Floyd and Warshall's method, in place."""
    for node in range(len(table)):
        if budget.expired:
            raise _core.OutOfTime
        np.minimum(table, table[:, node, None] + table[node], out=table)
    return table
