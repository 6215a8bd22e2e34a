"""Divides a budget between the search for a fleet's routes, the bounds and the proof."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from routing import _core
from routing.core.beside import beside, has_thread_to_lend
from routing.core.features import Support
from routing.core.run import Outcome, Run
from routing.core.solution import Cause
from routing.fleet.bounds.by_plainer import Bounding
from routing.fleet.bounds.combinatorial import offer_quick_bounds
from routing.fleet.bounds.infeasibility import too_few_vehicles, unfit_stops, unservable_stops
from routing.fleet.bounds.min_max import offer_min_max_bounds
from routing.fleet.bounds.vehicles import best_vehicle_bound
from routing.fleet.diagnosis import explain_unserved, remedy_by_vehicles, remedy_for_stop
from routing.fleet.features import CORE, DEPOT_RULES, EXTENSIONS
from routing.fleet.incumbent import FleetIncumbent
from routing.fleet.model import FleetModel, in_curve_order
from routing.fleet.partial_plan import best_partial_plan
from routing.fleet.plainer import Plainer
from routing.fleet.problem import Fleet
from routing.fleet.prover import Prover
from routing.fleet.search.enumeration import enumerate_plans
from routing.fleet.search.mixes import try_mixes
from routing.fleet.search.polish import polish, polishing_share
from routing.fleet.search.sisr import Sisr
from routing.tsp.reductions.chain import Solver

METHODS = ("auto", "lk", "branch-and-cut")
_SEARCH = "ruin-and-recreate"
_QUICK_STEPS = 1000  # for each stop, before a proof
_BRIEF, _BEFORE_A_PROOF = 0.02, 0.15  # shares of the time for those steps
_SHEDDING_SHARE = {False: 0.3, True: 0.45}  # of the time, by whether vehicles are the objective

_MOST_LISTED_AT_ONCE = 7  # stops, for enumeration to be quicker than a search

_SUPPORT = Support(Fleet, exact=CORE | EXTENSIONS | DEPOT_RULES)
"""What the compiled model knows. A plan that meets a bound is optimal only at its true cost."""


def check_method(method: str) -> None:
    if method not in METHODS:
        known = ", ".join(METHODS)
        raise ValueError(f"the method {method!r} is not for several routes; choose {known}")


@_SUPPORT.guard
def solve_fleet(
    fleet: Fleet,
    run: Run,
    solve: Solver,
    *,
    plainer: Plainer | None = None,
    known: Outcome | None = None,
    diagnose: bool = True,
) -> Outcome:
    """``solve`` takes the TSP of one route, and ``known`` is what simpler problems have shown.

    A fleet with further rules has its bounds from its ``plainer`` one. With ``diagnose``, a failure
    comes with the best partial plan and a remedy.
    """
    plain = fleet if plainer is None else plainer.unpriced
    need, unservable = best_vehicle_bound(plain), unservable_stops(plain) | unfit_stops(fleet)
    least_routes = max(need.vehicles, sum(vehicle.required for vehicle in fleet.vehicles))
    blocking = [cause for node, cause in unservable.items() if fleet.stop_at[node].penalty is None]
    cause = blocking[0] if blocking else too_few_vehicles(plain, need)

    best = FleetIncumbent(FleetModel(in_curve_order(fleet)), run)
    best.least_vehicles = least_routes
    if run.initial:
        best.offer(best.model.sequences(run.initial))
    search = Sisr(best, best.budget)
    if known:
        _take_over(known, best, search)
    is_impossible = cause is not None or bool(known and known.proven and not known.routes)
    if is_impossible:
        method = known.method if known and not cause else "enumeration"
    else:
        method = _run_engines(Bounding(best, plainer), best, search, run.method, solve)
    if fleet.is_min_max and best.cost is not None and method != "enumeration":
        search.tidy(run.budget)
    ending = best.budget.stopped_by or ("iterations" if run.budget.repeatable else "time")
    is_proven = best.is_proven or is_impossible
    outcome = replace(best.outcome(method), proven=is_proven, cause=cause, stopped_by=ending)
    if fleet.objective == "vehicles":
        outcome = replace(outcome, least_vehicles=best.least_vehicles)
    if best.cost is not None and best.solution is not None:
        if best.is_proven and best.bound is not None:
            outcome = replace(outcome, bound=best.bound - best.model.resolution(best.cost))
        return replace(outcome, unserved=explain_unserved(best.model, best.solution, unservable))
    if not diagnose:
        return outcome
    sequences = best_partial_plan(best, run.budget.part(0.6))
    if blocking:
        remedy = remedy_for_stop(blocking[0])
    elif run.budget.expired:
        remedy = None
    else:
        remedy = remedy_by_vehicles(best.model, sequences, least_routes, run.budget)
    unserved = explain_unserved(best.model, sequences, unservable)
    return replace(
        outcome,
        cause=cause or _failure(fleet, outcome.proven, unserved),
        partial_routes=best.model.routes(sequences),
        unserved=unserved,
        remedy=remedy,
    )


def _take_over(known: Outcome, best: FleetIncumbent, search: Sisr) -> None:
    """Its routes must beat the search's own first plan: a tour that was cut short is far worse."""
    if known.routes:
        best.offer(best.model.sequences(known.routes))
    if any(known.partial_routes) and known.partial_routes != known.routes:
        search.complete(best.model.sequences(known.partial_routes), best.budget)
    if known.bound is not None:
        best.offer_bound(known.bound)


def _run_engines(
    bounding: Bounding, best: FleetIncumbent, search: Sisr, method: str, solve: Solver
) -> str:
    """Returns the method that settled the problem, or else did most."""
    model, budget, prover = best.model, best.budget, Prover(best, bounding, method)
    offer_quick_bounds(bounding.best, best.least_vehicles)
    most_listed = _MOST_LISTED_AT_ONCE if method == "lk" else _core.MOST_ENUMERATED_STOPS
    if model.size <= most_listed and not budget.expired and enumerate_plans(best, budget.part(0.3)):
        return "enumeration"
    search.find_valid(budget.part(0.3), attempts=1)
    if best.cost is None:
        prover.use_legs(budget)
        # Where much is missing, the time is better spent on an incomplete plan.
        missing = best.score.missing if best.score else 0
        search.find_valid(budget.part(0.75 if missing <= 3 + model.size // 20 else 0.25))
    if has_thread_to_lend(budget) and prover.may_run_beside:
        is_count_first = model.fleet.objective == "vehicles"  # the bound needs that count
        if is_count_first:
            _choose_vehicles(best, search)
        _warm_up(best, search, _BRIEF)
        with beside(partial(prover.run, has_own_thread=True), budget):
            if not is_count_first:
                _choose_vehicles(best, search)
            _improve(best, search, solve)
    else:
        _choose_vehicles(best, search)
        offer_min_max_bounds(bounding.best)
        if best.cost is not None:
            if prover.may_prove or prover.uses_columns:
                _warm_up(best, search, _BEFORE_A_PROOF if prover.may_prove else _BRIEF)
            prover.run(budget)
            _improve(best, search, solve)
    if not prover.proved_by:
        bounding.exchange_plans()
    return prover.proved_by or _SEARCH


def _warm_up(best: FleetIncumbent, search: Sisr, share: float) -> None:
    """The bounds start from the plan, and a first plan misleads them."""
    search.improve(best.budget.part(share), _QUICK_STEPS * best.model.size)


def _choose_vehicles(best: FleetIncumbent, search: Sisr) -> None:
    share = _SHEDDING_SHARE[best.model.fleet.objective == "vehicles"]
    search.shed_vehicles(best.budget.part(share), best.least_vehicles)
    try_mixes(best, search)


def _improve(best: FleetIncumbent, search: Sisr, solve: Solver) -> None:
    """Ruin and recreate, then the tour engine on each route, and the search again with the rest."""
    model, budget = best.model, best.budget
    if budget.expired:
        return
    share = polishing_share(model.fleet, model.routes(best.solution or []), budget)
    search.improve(budget.part(1 - share))
    if not budget.expired:
        routes = polish(model.fleet, model.routes(best.solution or []), budget, solve)
        best.offer(model.sequences(routes))
    if not budget.repeatable:
        search.improve(budget)


def _failure(fleet: Fleet, proven: bool, unserved: dict[int, Cause]) -> Cause:
    text = "no plan keeps to the limits" if proven else "no plan was found, though one may exist"
    missing = [cause for node, cause in unserved.items() if fleet.stop_at[node].penalty is None]
    if not missing:
        return Cause(text)
    count = f"{len(missing)} stop{'s' * (len(missing) > 1)}"
    return Cause(f"{text}; the best one leaves out {count}: {missing[0].text}", missing[0].nodes)
