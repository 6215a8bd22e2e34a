"""OR-Tools' audit of several days, and its own plan for as many."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import routing
from adapters.atm import days
from adapters.atm.days import Routes
from adapters.domain import auditing, solving
from adapters.domain.auditing import Stated
from adapters.domain.options import SearchOptions
from adapters.plan import CrossCheck, Plan

_LEAST_SECONDS = 1.0  # for a day
_FLOAT_NOISE = 1e-12


def stated(
    fleet: routing.Fleet, planned: Sequence[Routes], percent: float, factor: float = 1.0
) -> list[Stated]:
    """Each day's problem limits the legs that it shares with the days before it."""
    return [
        Stated(days.unlike(fleet, planned[:day], percent), routes, factor)
        for day, routes in enumerate(planned)
    ]


def added_to(
    plan: Plan,
    fleet: routing.Fleet,
    best: routing.Solution,
    planned: Sequence[Routes],
    count: int,
    percent: float,
    options: SearchOptions,
    factor: float,
) -> Plan:
    """The plan of the `planned` days with its cross-check, if that is asked for.

    `best` is our answer for one day, with no thought of the others. `factor` turns the problem's
    costs into the plan's.
    """
    if not options.cross_check:
        return plan
    if best.stopped_by == "interrupt":
        return replace(plan, cross_check=solving.SKIPPED_AFTER_INTERRUPT)
    seconds = max(solving.cross_check_seconds(options) / count, _LEAST_SECONDS)
    opinions = _own_days(fleet, best, count, percent, seconds)
    last, cost = opinions[-1], plan.cost if len(planned) == count else None
    if last.cost is None or last.verdict == "contradiction":
        detail = f"on day {len(opinions)}, {last.detail}"
        check = CrossCheck(last.verdict, None, detail, last.failed)
    else:
        theirs = factor * math.fsum(opinion.cost or 0 for opinion in opinions)
        legs = sum(len(days.legs_of(routes)) for routes in planned)
        margin = legs * factor * solving.rounding_per_leg(fleet, best) + _FLOAT_NOISE * abs(theirs)
        verdict = _verdict(cost, theirs, margin)
        more = days.vehicles_that_count(fleet, [opinion.routes for opinion in opinions])
        if cost is not None and (more := more - days.vehicles_that_count(fleet, planned)):
            verdict = "ours_better" if more > 0 else "ortools_better"
        check = CrossCheck(verdict, theirs, f"{last.detail}, day by day")
    ending = "interrupt" if last.interrupted else plan.stopped_by
    plan = replace(plan, cross_check=check, stopped_by=ending)
    if cost is None:
        return plan
    return auditing.added_to(plan, lambda: stated(fleet, planned, percent, factor))


def _own_days(
    fleet: routing.Fleet, best: routing.Solution, count: int, percent: float, seconds: float
) -> list[routing.SecondOpinion]:
    """Each day is unlike OR-Tools' own earlier days. They end with the first that goes wrong."""
    # Our bound holds for any day, so each is set against that.
    claim = replace(best, status="unknown", routes=[], cost=None)
    opinions: list[routing.SecondOpinion] = []
    while len(opinions) < count:
        problem = days.unlike(fleet, [opinion.routes for opinion in opinions], percent)
        opinions.append(routing.cross_check(problem, claim, time_limit=seconds))
        if opinions[-1].cost is None or opinions[-1].verdict == "contradiction":
            break
    return opinions


def _verdict(ours: float | None, theirs: float, margin: float) -> str:
    if ours is None or theirs < ours - margin:
        return "ortools_better"
    return "ours_better" if theirs > ours + margin else "agrees"
