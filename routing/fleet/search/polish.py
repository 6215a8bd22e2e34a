"""Has the tour engine reorder each route of a plan, which mends what local moves cannot reach."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise

from routing.core.budget import Budget
from routing.core.costs import Matrix, Points
from routing.core.run import Routes
from routing.fleet.evaluation import evaluate_fleet, keeps_limits
from routing.fleet.prices import Prices
from routing.fleet.problem import Fleet
from routing.tsp.polish import polished, seconds_to_polish
from routing.tsp.reductions.chain import Solver

_FEWEST_NODES = 6  # the search has tried every order of fewer
_LEAST_SHARE, _MOST_SHARE = 0.01, 0.1
_STOPS_FOR_MOST_SHARE = 100
_RULES_ON_ORDER = {"stops.latest", "stops.windows", "stops.max_ride"}  # few other orders keep these


def polishing_share(fleet: Fleet, routes: Routes, budget: Budget) -> float:
    """Of the time that is left. It grows with the routes' length, as the gain does."""
    sizes = [len(route) for route in routes if len(route) >= _FEWEST_NODES]
    if not sizes or fleet.shipments or budget.repeatable or not (seconds := budget.remaining):
        return 0.0
    typical = sum(size**2 for size in sizes) / sum(sizes)
    worth = _MOST_SHARE * min(1.0, (typical / _STOPS_FOR_MOST_SHARE) ** 2)
    if fleet.features & _RULES_ON_ORDER:
        worth /= 10
    needed = sum(seconds_to_polish(size, fleet.costs) for size in sizes)
    return min(needed / seconds, max(worth, _LEAST_SHARE))


def polish(fleet: Fleet, routes: Routes, budget: Budget, solve: Solver) -> Routes:
    """A valid plan, in which each route is shorter or as it was."""
    plan = list(routes)
    if fleet.shipments:  # a tour would not keep pickups before their deliveries
        return plan
    waiting = [number for number, route in enumerate(plan) if len(route) >= _FEWEST_NODES]
    waiting.sort(key=lambda number: -_length(fleet.costs, plan[number]))
    spans_routes, counts_time = bool(fleet.leg_limits), Prices(fleet).counts_time
    limited = {arc for limit in fleet.leg_limits if limit.most is not None for arc in limit.arcs}
    left = sum(len(plan[number]) for number in waiting)
    for number in waiting:
        if budget.expired:
            break

        def fits(route: list[int], number: int = number) -> bool:
            if counts_time and _cost_of(fleet, number, route) >= _cost_of(
                fleet, number, plan[number]
            ):
                return False
            if spans_routes:
                return evaluate_fleet(fleet, [*plan[:number], route, *plan[number + 1 :]]).is_valid
            return keeps_limits(fleet, number, route)

        size = len(plan[number])
        # Too little time for a route is wasted, so it is better that the last get none.
        seconds = max(size / left * budget.remaining, seconds_to_polish(size, fleet.costs) / 3)
        own, costs = budget.part(seconds=seconds), fleet.costs_of(fleet.vehicles[number])
        plan[number] = _by_trips(fleet, costs, plan[number], limited, fits, own, solve)
        left -= size
    return plan


def _by_trips(
    fleet: Fleet,
    costs: Points | Matrix,
    route: list[int],
    limited: set[tuple[int, int]],
    fits: Callable[[list[int]], bool],
    budget: Budget,
    solve: Solver,
) -> list[int]:
    """A trip runs from one call at a depot to the next. It takes on no more ``limited`` legs."""
    reloads = [place for place in range(1, len(route) - 1) if route[place] not in fleet.stop_at]
    for first, last in pairwise([0, *reloads, len(route) - 1]):
        trip = route[first : last + 1]
        free_start, free_end = trip[0] in fleet.stop_at, trip[-1] in fleet.stop_at
        own = budget.part(1 if budget.repeatable else (last - first) / (len(route) - 1 - first))
        found = polished(
            costs, trip, own, solve, free_start=free_start, free_end=free_end, avoided=limited
        )
        if found == trip:
            continue
        inner = slice(not free_start, len(trip) - (not free_end))
        turned = [*found[: inner.start], *found[inner][::-1], *found[inner.stop :]]
        for order in (found, turned):
            changed = [*route[:first], *order, *route[last + 1 :]]
            if _length(costs, order) < _length(costs, trip) and fits(changed):
                route = changed
                break
    return route


def _length(costs: Points | Matrix, route: list[int]) -> float:
    return math.fsum(costs.along(route).tolist())


def _cost_of(fleet: Fleet, number: int, route: list[int]) -> float:
    """Of a plan with this route alone."""
    return evaluate_fleet(fleet, [*[[]] * number, route]).cost
