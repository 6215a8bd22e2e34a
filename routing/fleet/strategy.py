"""Divides a budget between the search for a fleet's routes, the bounds and the proof."""

from __future__ import annotations

from dataclasses import replace

from routing import _core
from routing.branch_and_cut import branch_and_cut
from routing.core.features import Support
from routing.core.run import Outcome, Run
from routing.core.solution import Cause
from routing.fleet.bounds.by_plainer import Bounding
from routing.fleet.bounds.callbacks import FleetCallbacks
from routing.fleet.bounds.combinatorial import offer_quick_bounds
from routing.fleet.bounds.infeasibility import too_few_vehicles, unfit_stops, unservable_stops
from routing.fleet.bounds.min_max import offer_min_max_bounds
from routing.fleet.bounds.mtsp import MtspRelaxation
from routing.fleet.bounds.tour import giant_tour
from routing.fleet.bounds.vehicles import best_vehicle_bound
from routing.fleet.diagnosis import explain_unserved, remedy_by_vehicles, remedy_for_stop
from routing.fleet.features import CORE, DEPOT_RULES, EXTENSIONS
from routing.fleet.incumbent import FleetIncumbent
from routing.fleet.model import FleetModel, in_curve_order
from routing.fleet.partial_plan import best_partial_plan
from routing.fleet.plainer import Plainer
from routing.fleet.problem import Fleet
from routing.fleet.search.enumeration import enumerate_plans
from routing.fleet.search.mixes import try_mixes
from routing.fleet.search.polish import polish, polishing_share
from routing.fleet.search.sisr import Sisr
from routing.fleet.search.split import split_evenly
from routing.tsp.reductions.chain import Solver

METHODS = ("auto", "lk", "branch-and-cut")
_SEARCH = "ruin-and-recreate"
_QUICK_STEPS = 1000  # for each stop, before a proof
_STEPS_A_PROGRAMME = 300  # of the search, that take as long as solving a linear programme again
_SHEDDING_SHARE = {False: 0.3, True: 0.45}  # of the time, by whether vehicles are the objective

_MOST_LISTED_AT_ONCE = 7  # stops, for enumeration to be quicker than a search

# The most stops for which branch-and-cut ...
_MOST_HOPEFUL = 150  # may find a proof
_MOST_TO_PROVE = 500  # gives a better bound than a tour does, in a tenth of the time
_MOST_TO_RELAX = 150  # does so for the longest route
_MOST_FOR_A_PROGRAMME = 2000  # is run when it is asked for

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
    model, budget, least_routes = best.model, best.budget, best.least_vehicles
    offer_quick_bounds(bounding.best, least_routes)
    most_listed = _MOST_LISTED_AT_ONCE if method == "lk" else _core.MOST_ENUMERATED_STOPS
    if model.size <= most_listed and not budget.expired and enumerate_plans(best, budget.part(0.3)):
        return "enumeration"
    shedding = _SHEDDING_SHARE[model.fleet.objective == "vehicles"]
    search.find_valid(budget.part(0.3), attempts=1)
    search.shed_vehicles(budget.part(shedding), least_routes)
    try_mixes(best, search)
    offer_min_max_bounds(bounding.best)
    most = _MOST_TO_RELAX if model.fleet.is_min_max or not bounding.may_prove else _MOST_TO_PROVE
    is_small = model.size <= (_MOST_FOR_A_PROGRAMME if method == "branch-and-cut" else most)
    mtsp = MtspRelaxation(bounding.best.model, least_routes, by_direction=is_small)
    if is_small and mtsp.is_valid and method != "lk":
        if best.cost is not None and bounding.may_prove:
            search.improve(budget.part(0.15), _QUICK_STEPS * model.size)
        if not budget.expired:
            bounding.exchange_plans()
            _prove(mtsp, bounding, method)
            bounding.exchange_plans()
            if best.is_proven:
                return "branch-and-cut"
    elif not is_small and mtsp.is_valid and not budget.expired:
        _use_a_tour(mtsp, bounding.best, method)
        bounding.exchange_plans()
    if best.cost is None:
        # Where much is missing, the time is better spent on an incomplete plan.
        missing = best.score.missing if best.score else 0
        search.find_valid(budget.part(0.75 if missing <= 3 + model.size // 20 else 0.25))
        search.shed_vehicles(budget.part(shedding), least_routes)
    if best.cost is not None and not budget.expired:
        _improve(best, search, solve)
        bounding.exchange_plans()
    return _SEARCH


def _improve(best: FleetIncumbent, search: Sisr, solve: Solver) -> None:
    """Ruin and recreate, then the tour engine on each route, and the search again with the rest."""
    model, budget = best.model, best.budget
    share = polishing_share(model.fleet, model.routes(best.solution or []), budget)
    search.improve(budget.part(1 - share))
    if not budget.expired:
        routes = polish(model.fleet, model.routes(best.solution or []), budget, solve)
        best.offer(model.sequences(routes))
    if not budget.repeatable:
        search.improve(budget)


def _prove(mtsp: MtspRelaxation, bounding: Bounding, method: str) -> None:
    best = bounding.best
    if not FleetCallbacks.SUPPORT.accepts(mtsp.model.fleet) or best.budget.expired:
        return
    if method == "branch-and-cut":
        budget = trial = best.budget.part(0.9)
    elif not bounding.may_prove:
        budget = trial = best.budget.part(0.05)
    else:
        is_hopeful = mtsp.model.fleet.objective == "total" and mtsp.model.size <= _MOST_HOPEFUL
        budget = best.budget.part(0.7 if is_hopeful else 0.1)
        trial = best.budget.part(0.25 if is_hopeful else 0.1)
    if budget.iterations is not None:
        budget.iterations = -(-budget.iterations // _STEPS_A_PROGRAMME)
    branch_and_cut(FleetCallbacks(mtsp, best, budget, trial), budget)


def _use_a_tour(mtsp: MtspRelaxation, best: FleetIncumbent, method: str) -> None:
    is_min_max = mtsp.model.fleet.objective == "longest-route"
    if method == "lk" and not is_min_max:
        return
    budget = best.budget.part(0.08)
    if budget.iterations is not None:
        budget.iterations = min(budget.iterations, mtsp.size)
    order = giant_tour(mtsp, best, budget)
    if order is not None and is_min_max and (sequences := split_evenly(mtsp, order)):
        best.offer(sequences)


def _failure(fleet: Fleet, proven: bool, unserved: dict[int, Cause]) -> Cause:
    text = "no plan keeps to the limits" if proven else "no plan was found, though one may exist"
    missing = [cause for node, cause in unserved.items() if fleet.stop_at[node].penalty is None]
    if not missing:
        return Cause(text)
    count = f"{len(missing)} stop{'s' * (len(missing) > 1)}"
    return Cause(f"{text}; the best one leaves out {count}: {missing[0].text}", missing[0].nodes)
