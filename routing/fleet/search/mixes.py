"""Chooses which types of vehicle go out.

A cooling settles that early, and no small step later replaces a lorry with three vans. So the best
plan is challenged by short coolings, each of a fleet that lacks one of the vehicles that it uses.
Where there is time, more start from nothing, as it also settles early which vehicle goes where.
"""

from __future__ import annotations

from routing.core.budget import Budget
from routing.core.run import Routes, Run
from routing.fleet.incumbent import FleetIncumbent
from routing.fleet.model import FleetModel
from routing.fleet.search.cooling import expected_steps
from routing.fleet.search.sisr import Sisr

_SHARE, _SHARE_AFRESH = 0.25, 0.6  # of the time that is left
_COOLINGS, _MOST_STARTS = 4, 12
_MOST_AFRESH = 300  # stops; with more, one long cooling does better
_FEWEST_STEPS, _MOST_STEPS = 100, 1000  # of each, for each stop


def try_mixes(best: FleetIncumbent, search: Sisr) -> None:
    model, fleet, budget = best.model, best.model.fleet, best.budget.part(_SHARE)
    if best.cost is None or search.keeps_limits or not model.engine.has_unlike_vehicles:
        return
    is_bound = not fleet.features.isdisjoint({"stops.vehicles", "vehicles.required"})
    if is_bound or expected_steps(budget) < _COOLINGS * _FEWEST_STEPS * model.size:
        return
    search.improve(budget.part(1 / _COOLINGS), _MOST_STEPS * model.size)
    waiting = sorted(
        model.types,
        key=lambda each: (each.vehicle.fixed_cost, fleet.amounts(each.vehicle.capacity)),
    )
    left = _COOLINGS - 1
    while waiting and left and not budget.expired:
        routes, numbers = model.routes(best.solution or []), waiting.pop().numbers
        if not (used := [number for number in numbers if routes[number]]):
            continue
        spare = min(used, key=lambda number: len(routes[number]))
        gone = {
            n for n, v in enumerate(fleet.vehicles) if v == fleet.vehicles[spare] and not routes[n]
        }
        share = 1 / (_COOLINGS if budget.repeatable else left)
        _cool_without(best, routes, gone | {spare}, budget.part(share))
        left -= 1
    if model.size <= _MOST_AFRESH:
        _start_afresh(best, search, best.budget.part(_SHARE_AFRESH))


def _start_afresh(best: FleetIncumbent, search: Sisr, budget: Budget) -> None:
    starts = min(int(expected_steps(budget) // (_MOST_STEPS * best.model.size)), _MOST_STARTS)
    if starts < _COOLINGS:
        return
    for left in range(starts, 0, -1):
        if budget.expired:
            break
        part = budget.part(1 / (starts if budget.repeatable else left))
        part.seed += left
        _cool_without(best, [[] for _ in best.model.fleet.vehicles], set(), part)
    search.refine(best.budget.part(0.3), _MOST_STEPS * best.model.size * starts // 3)


def _cool_without(best: FleetIncumbent, routes: Routes, gone: set[int], budget: Budget) -> None:
    fleet = best.model.fleet
    if not (kept := [number for number in range(len(fleet.vehicles)) if number not in gone]):
        return
    model = best.model
    if gone:
        model = FleetModel(fleet.changed(vehicles=[fleet.vehicles[number] for number in kept]))
    rival = FleetIncumbent(model, Run(budget))
    search = Sisr(rival, budget, model.sequences([routes[number] for number in kept]))
    search.find_valid(budget.part(0.25), attempts=1)
    if rival.cost is None:
        return
    search.improve(budget, _MOST_STEPS * model.size)
    found = dict(zip(kept, model.routes(rival.solution or []), strict=True))
    best.offer(best.model.sequences([found.get(n, []) for n in range(len(fleet.vehicles))]))
