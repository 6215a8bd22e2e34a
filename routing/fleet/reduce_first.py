"""Solves a fleet with the simplest engine that can, and leaves the rest to the fleet's search."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from routing.core.run import Outcome, Run
from routing.fleet.bounds.vehicles import least_vehicles
from routing.fleet.by_parts import solve_by_parts
from routing.fleet.by_tour import solve_by_tour
from routing.fleet.evaluation import evaluate_fleet
from routing.fleet.plainer import Plainer, needs_plainer
from routing.fleet.problem import Fleet
from routing.fleet.reductions.parts import independent_parts
from routing.fleet.reductions.relaxation import could_serve_all
from routing.fleet.reductions.slack import without_slack_limits
from routing.fleet.strategy import check_method, solve_fleet
from routing.tsp.reductions.chain import Solver

_TOUR_SHARE = {True: 0.6, False: 0.1}  # of the time, by whether the plainer fleet is tight


def solve_reducing(fleet: Fleet, run: Run, solve: Solver, *, diagnose: bool = True) -> Outcome:
    """``solve`` takes any TSP. ``diagnose`` is as for ``solve_fleet``."""
    check_method(run.method)
    if needs_plainer(fleet):
        plainer = Plainer(fleet)
        known = _by_a_plain_tour(fleet, plainer, run, solve)
        if known is not None and known.proven and known.routes:
            return known
        return solve_fleet(fleet, run, solve, plainer=plainer, known=known, diagnose=diagnose)
    simpler = without_slack_limits(fleet)
    outcome: Outcome | None
    if parts := independent_parts(simpler):
        solve_part = partial(solve_reducing, solve=solve, diagnose=False)
        outcome, is_answer = solve_by_parts(simpler, parts, run, solve_part)
    else:
        outcome, is_answer = solve_by_tour(simpler, run, solve)
    if outcome is None or not is_answer:
        outcome = solve_fleet(simpler, run, solve, known=outcome, diagnose=diagnose)
    if simpler is fleet or "slack-limits" in outcome.reductions or not outcome.routes:
        return outcome
    return outcome.after("slack-limits")


def _by_a_plain_tour(fleet: Fleet, plainer: Plainer, run: Run, solve: Solver) -> Outcome | None:
    """What the tour engine shows of the plainer fleet, as far as it holds for the whole."""
    if fleet.shipments or not could_serve_all(plainer.unpriced):
        return None
    budget = run.budget.part(_TOUR_SHARE[plainer.is_tight], gap=0)
    outcome, _ = solve_by_tour(without_slack_limits(plainer.fleet), Run(budget, run.method), solve)
    if outcome is None:
        return None
    known = replace(
        outcome,
        routes=[],
        partial_routes=[],
        bound=None if outcome.bound is None else plainer.lifted(outcome.bound),
        proven=outcome.proven and not outcome.routes,
        least_vehicles=least_vehicles(fleet) if fleet.objective == "vehicles" else 0,
        resolution=plainer.lifted_step(outcome.resolution),
    )
    if not outcome.routes or not (found := evaluate_fleet(fleet, outcome.routes)).is_valid:
        return known
    is_best = plainer.is_as_cheap(found.cost, evaluate_fleet(plainer.fleet, outcome.routes).cost)
    if fleet.objective == "vehicles":
        is_best &= sum(map(bool, outcome.routes)) <= known.least_vehicles
    return replace(known, routes=outcome.routes, proven=outcome.proven and is_best)
