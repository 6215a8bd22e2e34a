"""What every domain does once it has a problem: solve it, cross-check it, and fill in a plan."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

import routing
from adapters.domain import auditing
from adapters.domain.options import SearchOptions
from adapters.errors import InputError
from adapters.plan import CrossCheck, Plan, Route
from adapters.report.wording import amount
from routing.core import DEFAULT_SECONDS, Budget, Costs, Problem, make_budget
from routing.core import Route as AnyRoute
from routing.crosscheck import why_unavailable

SKIPPED_AFTER_INTERRUPT = CrossCheck("no_answer", detail="it was skipped after Ctrl-C")
_LEAST_CROSS_CHECK_SECONDS = 3.0
_LOPSIDED = 1.4  # the longest route, against an even share of the total
_FOR_BUDGET = ("time_limit", "gap", "seed", "threads", "iterations")


def solve(
    problem: Problem[AnyRoute], options: SearchOptions, *, initial: Sequence[Any] | None = None
) -> routing.Solution[AnyRoute]:
    with routing_keywords(options) as keywords:
        return routing.solve(problem, initial=initial, **keywords)


def budget(options: SearchOptions) -> Budget:
    """The budget of a job that shares it among several solves."""
    with routing_keywords(options) as keywords:
        return make_budget(**{name: keywords[name] for name in _FOR_BUDGET})


@contextmanager
def routing_keywords(options: SearchOptions) -> Iterator[dict[str, Any]]:
    """The keywords of `routing.solve`, for a block whose refusals become `InputError`."""
    if options.cross_check:  # one that cannot run is refused before the search takes any time
        cross_check_seconds(options)
        require_ortools()
    try:
        yield {key: getattr(options, key) for key in (*_FOR_BUDGET, "method", "progress", "cancel")}
    except InputError:
        raise
    except ValueError as error:
        raise InputError(str(error)) from error


def time_limit(options: SearchOptions) -> float | None:
    """The seconds that the search may take, or None if only its iterations are limited."""
    if options.time_limit is None and options.iterations is None:
        return DEFAULT_SECONDS
    return options.time_limit


def time_in_all(options: SearchOptions) -> float | None:
    """The seconds of the search and of the second opinion together, if the search has a limit."""
    limit = time_limit(options)
    return limit + cross_check_seconds(options) if limit and options.cross_check else limit


@cache
def require_ortools() -> None:
    if why := why_unavailable():
        raise InputError(
            f"the cross-check cannot run, as OR-Tools does not load: {why}",
            remedy="Install it with pip install 'ortools<10', or leave out --cross-check.",
        )


def plan_fields(
    problem: Problem[AnyRoute],
    solution: routing.Solution[AnyRoute],
    names: Sequence[str],
    options: SearchOptions,
    *,
    audit: bool = True,
    factor: float = 1.0,
) -> dict[str, Any]:
    """The keywords of `Plan` that come from a solution, with the cross-check if it is asked for.

    `names` says what to call each node when there is no plan.
    """
    fields = {"objective": problem.objective, "reason": solution.explain(names)}
    return (
        fields
        | claim_fields(solution, factor)
        | cross_check_fields(problem, solution, options, factor, audit=audit)
    )


def claim_fields(solution: routing.Solution[Any], factor: float = 1.0) -> dict[str, Any]:
    """The keywords of `Plan` that say what was proven. `factor` turns costs into its unit."""
    as_they_are = ("status", "method", "seconds", "stopped_by", "reductions")
    fields = {key: getattr(solution, key) for key in as_they_are}
    for key in ("cost", "lower_bound", "resolution"):
        fields[key] = _times(getattr(solution, key), factor)
    steps = (in_plan_units(step, factor) for step in solution.history)
    return fields | {"history": [(step.seconds, step.cost, step.lower_bound) for step in steps]}


def cross_check_fields(
    problem: Problem[AnyRoute],
    solution: routing.Solution[AnyRoute],
    options: SearchOptions,
    factor: float = 1.0,
    *,
    audit: bool = True,
) -> dict[str, Any]:
    """The keywords of `Plan` that the cross-check sets, if that is asked for.

    Where the plan's routes are not the solution's, leave out the `audit` and see `auditing`.
    """
    if not options.cross_check:
        return {}
    if solution.stopped_by == "interrupt":
        return {"cross_check": SKIPPED_AFTER_INTERRUPT}
    opinion = routing.cross_check(
        problem, solution, time_limit=cross_check_seconds(options), audit=audit
    )
    check = CrossCheck(
        opinion.verdict, _times(opinion.cost, factor), opinion.detail, opinion.failed
    )
    if opinion.audit and solution.cost is not None:
        judged = auditing.scaled(opinion.audit, factor)
        check = auditing.with_audit(check, judged, solution.cost * factor)
    return {"cross_check": check} | ({"stopped_by": "interrupt"} if opinion.interrupted else {})


def in_plan_units(step: routing.Progress, factor: float) -> routing.Progress:
    cost, bound = _times(step.cost, factor), _times(step.lower_bound, factor)
    return replace(step, cost=cost, lower_bound=bound)


def reporting(options: SearchOptions, factor: float) -> SearchOptions:
    """The options for a search whose costs, times `factor`, are in the plan's unit."""
    if (report := options.progress) is None or factor == 1:
        return options
    return replace(options, progress=lambda step: report(in_plan_units(step, factor)))


def _times(cost: float | None, factor: float) -> float | None:
    return None if cost is None else cost * factor


def cross_check_seconds(options: SearchOptions) -> float:
    """OR-Tools' time: its own limit if given, else as long as ours, within reason."""
    own, ours = options.cross_check_limit, options.time_limit
    if own is not None:
        if not 0 < own < math.inf:
            raise InputError(f"the cross-check's time limit must be above 0 seconds, not {own}")
        return own
    if ours is None or ours == math.inf:
        return DEFAULT_SECONDS
    return max(ours, _LEAST_CROSS_CHECK_SECONDS)


def rounding_per_leg(problem: routing.TSP | routing.Fleet, solution: routing.Solution) -> float:
    """By how much a leg the solution's proof may be out."""
    is_exact = problem.costs.is_integral and solution.resolution <= 1
    if isinstance(problem, routing.Fleet):  # whole legs do not make whole sums of rates or of times
        is_exact &= problem.objective != "longest-shift"
        is_exact &= not any(stop.late_cost for stop in problem.stops)
        is_exact &= all(each.is_integral for each in problem.all_costs)
        is_exact &= not any(v.pays_for_time or v.cost_per_length % 1 for v in problem.vehicles)
    return 0.0 if is_exact else solution.resolution


def costed_route(costs: Costs, nodes: Sequence[int], vehicle: str, **more: Any) -> Route:
    """The route through these nodes. `more` are further keywords of `Route`."""
    visits = np.asarray(nodes, dtype=np.intp)
    legs = costs.along(visits)
    return Route(vehicle=vehicle, cost=math.fsum(legs), visits=visits, legs=legs, **more)


def balance(plan: Plan, shares: int, vehicles: str) -> list[tuple[str, str]]:
    """A line for the summary, if the work could go into so many `shares` and is far from that."""
    costs = [route.cost for route in plan.routes]
    if plan.objective != "total" or shares < 2 or not costs or min(costs) < 0:
        return []
    if max(costs) <= min(_LOPSIDED * sum(costs) / shares, 2 * min(costs)):
        return []
    uneven = f"the least total uses {len(costs)} of the {vehicles}"
    if len(costs) == shares:
        longest, shortest = amount(plan, max(costs)), amount(plan, min(costs))
        uneven = f"the longest route is {longest} and the shortest {shortest}"
    return [("Balance", f"lopsided: {uneven}; --objective longest-route shares the work fairly")]
