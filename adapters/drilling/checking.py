"""What someone's order for a board costs, and how far that is from the best."""

from __future__ import annotations

from dataclasses import replace
from typing import Unpack

from adapters import checking
from adapters.drilling.given import read_order
from adapters.drilling.job import Job
from adapters.drilling.planning import solve_jobs
from adapters.drilling.result import Run, places_of, route_of, tool_sheet
from adapters.parts import judged
from adapters.plan import Places, Plan
from adapters.solving import SolveOptions


def check_job(job: Job, source: str, **options: Unpack[SolveOptions]) -> Plan:
    try:
        runs, flipped = read_order(job, source)
    except checking.BrokenRule as broken:
        blank = Plan(status="unknown", places=Places(ids=[]), title=job.drawing.name)
        blank = replace(blank, unit=job.travel.unit, warnings=job.warnings, inputs=job.inputs)
        return checking.rejected(blank, broken, source)
    (ours,) = solve_jobs([job], **options)
    places, turned = places_of(job, flipped)
    routes = []
    for tool, own in runs.items():
        placed: list[Run] = [
            (
                [turned.get(i, i + 1) for i in run],
                [job.cuts[i].reversed() if i in turned else job.cuts[i] for i in run],
            )
            for run in own
        ]
        routes.append(route_of(tool, placed, job.travel))
    cost = float(sum(route.cost for route in routes))
    claim, best = judged(job.passes, cost, ours.status, ours.cost or 0.0, ours.lower_bound)
    theirs = replace(
        ours,
        **claim,
        places=places,
        routes=routes,
        facts=ours.facts[:1],
        sheets=[tool_sheet(routes, job.travel.unit)],
        formats={},
    )
    given = checking.Given(routes=[], vehicles=[], claimed_cost=None, omits_depot=False, notes=[])
    return checking.accepted(theirs, given, best, source)
