"""Finds the simplest problem that states a given one, by a chain of reductions, and its engine."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from routing.core.features import Support
from routing.core.problem import no_worse_than_initial
from routing.core.run import SCREEN, Outcome, Routes, Run
from routing.core.solution import Cause
from routing.fleet.prices import Prices
from routing.fleet.problem import Fleet
from routing.fleet.reduce_first import solve_reducing
from routing.fleet.strategy import METHODS as FLEET_METHODS
from routing.salesmen import solve_least_total
from routing.salesmen.fair_shares import solve_as_fleet
from routing.tsp.features import EDGES, LONGEST_ROUTE, ROUTE, SALESMEN
from routing.tsp.infeasibility import QUICK_TESTS, possible_route_counts, why_infeasible
from routing.tsp.methods import check_method
from routing.tsp.precedence import solve_with_precedences
from routing.tsp.problem import TSP
from routing.tsp.reductions.asymmetric import solve_asymmetric
from routing.tsp.reductions.bottleneck import solve_bottleneck
from routing.tsp.reductions.chain import by_salesman, from_start, lowered, settled, solve_reduced
from routing.tsp.reductions.numbering import from_node_0, without_labels
from routing.tsp.reductions.path import solve_path
from routing.tsp.reductions.repeats import find_repeats, with_repeats_merged
from routing.tsp.reductions.revisit import solve_revisiting
from routing.tsp.reductions.side_roads import find_side_roads, solve_side_roads
from routing.tsp.tour import solve_symmetric

_ROUTE_COUNTS = Support(TSP, exact=ROUTE | EDGES | SALESMEN | LONGEST_ROUTE)
_ROTATION = Support(TSP, exact=ROUTE | EDGES)


def solve_by_lowering(problem: TSP | Fleet, run: Run) -> Outcome:
    """Solve a user's problem, and say how far rounding may have blurred the answer."""
    check_method(run.method)
    if run.initial and not (isinstance(problem, TSP) and problem.labels):
        run = replace(run, initial=[[int(node) for node in route] for route in run.initial])
    if isinstance(problem, Fleet):
        outcome = solve_reducing(problem, run, solve_tsp)
    elif not (outcome := solve_tsp(problem, run)).proven:
        outcome = no_worse_than_initial(problem, run, outcome)
    is_whole = (
        Prices(problem).are_whole if isinstance(problem, Fleet) else problem.costs.is_integral
    )
    if is_whole and outcome.resolution in (0, 1):
        return replace(outcome, resolution=1.0)
    legs = 1 if problem.objective == "longest-leg" else max(map(len, outcome.routes), default=0)
    return replace(outcome, rounding=legs * outcome.resolution)


def solve_tsp(problem: TSP, run: Run) -> Outcome:
    if problem.labels is not None:
        return _by_number(problem, run)
    if problem.size == 1 and why_infeasible(problem) is None:
        return QUICK_TESTS.vouch(problem, settled([[0, 0] if problem.is_closed else [0]]))
    return _reduce(problem, lowered(run, partial(_tidied, problem), list))


def _by_number(problem: TSP, run: Run) -> Outcome:
    labels, numbered = problem.labels or [], without_labels(problem)
    outcome = solve_tsp(numbered.tsp, lowered(run, numbered.way_there, numbered.way_back))
    if (cause := outcome.cause) is not None:
        text = cause.describe([f"node {label!r}" for label in labels])
        cause = Cause(text.replace("{", "{{").replace("}", "}}"))
    return replace(outcome, routes=numbered.way_back(outcome.routes), cause=cause)


def _reduce(problem: TSP, run: Run) -> Outcome:
    cause = why_infeasible(problem)
    if cause is not None:
        return QUICK_TESTS.vouch(problem, settled(cause=cause))
    if len(problem.precedences):
        return solve_with_precedences(problem, run)
    if problem.objective == "longest-leg":
        return solve_bottleneck(problem, run, _reduce)
    if problem.revisit and run.method == SCREEN and problem.is_closed:
        return Outcome(method=SCREEN, stopped_by="converged")
    if problem.revisit:
        return solve_revisiting(problem, run, _reduce)
    groups = find_repeats(problem)
    run = lowered(run, list, partial(by_salesman, problem))
    if groups:
        outcome = solve_reduced(with_repeats_merged(problem, groups), run, _routes)
    else:
        outcome = _routes(problem, run)
    return replace(outcome, routes=by_salesman(problem, outcome.routes))


@_ROUTE_COUNTS.guard
def _routes(problem: TSP, run: Run) -> Outcome:
    counts = possible_route_counts(problem) or [1]
    # Pinned salesmen come first from here on, so that each has a number below any count of routes.
    rank = {pin: place for place, pin in enumerate(sorted(set(problem.pinned.values())))}
    pinned = {stop: rank[pin] for stop, pin in problem.pinned.items()}
    problem = problem._changed(salesmen=(counts[0], counts[-1]), pinned=pinned)
    run = lowered(run, lambda routes: [route for route in routes if route], list)
    if counts[-1] == 1 and not (run.method == "gavish-srikanth" and len(problem.stops)):
        return _one_route(problem._for_one_salesman(), run)
    if problem.objective == "longest-route" and counts[-1] > 1:
        if run.method not in FLEET_METHODS:
            known = ", ".join(FLEET_METHODS)
            raise ValueError(f"the method {run.method!r} cannot give fair shares; choose {known}")
        return solve_as_fleet(problem, run, solve_tsp)
    return solve_least_total(problem._changed(objective="total"), run, _one_route)


def _one_route(problem: TSP, run: Run) -> Outcome:
    if not problem.is_closed:
        return solve_path(problem, run, _one_route)
    if problem.start:
        return _from_node_0(problem, run)
    if found := find_side_roads(problem, run):
        return solve_side_roads(problem, found, run, _round_trip)
    return _round_trip(problem, run)


def _round_trip(problem: TSP, run: Run) -> Outcome:
    if problem.is_directed:
        return solve_asymmetric(problem, run, _round_trip)
    return solve_symmetric(problem, run)


@_ROTATION.guard
def _from_node_0(problem: TSP, run: Run) -> Outcome:
    return solve_reduced(from_node_0(problem), run, _one_route)


def _tidied(problem: TSP, routes: Routes) -> Routes:
    """A user may write a single round trip from any of its nodes."""
    if problem.start is not None and problem.is_closed and problem.salesmen[1] == 1:
        return [from_start(cycle, problem.start) for cycle in routes[:1]]
    return routes
