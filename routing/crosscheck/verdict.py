"""Sets OR-Tools' claims against ours. Both sides' routes are evaluated the same way."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, Context
from typing import Any, Literal

from routing.core.errors import InvalidRoutes
from routing.core.problem import Problem, verify
from routing.core.solution import Solution
from routing.crosscheck.answer import Answer, Audit, Margins
from routing.fleet.problem import Fleet

Verdict = Literal["agrees", "ours_better", "ortools_better", "contradiction", "no_answer"]

_NOISE = 1e-11  # of a cost, from summing floats in another order


@dataclass(frozen=True, kw_only=True)
class SecondOpinion:
    """What OR-Tools found, and how that sits with our solution."""

    verdict: Verdict
    cost: float | None = None
    lower_bound: float | None = None
    routes: list[Any] = field(default_factory=list, repr=False)
    detail: str | None = None
    """A sentence on what clashed, what was proven, or why there is no answer."""
    audit: Audit | None = None
    """OR-Tools' judgement of our routes, if we have any."""
    proven: bool = field(default=False, repr=False)
    """OR-Tools claims that its routes are the best, or that there are none."""
    interrupted: bool = field(default=False, repr=False)
    failed: bool = field(default=False, repr=False)
    """OR-Tools could not start, crashed, or cannot take this problem."""


def judge(
    problem: Problem[Any],
    ours: Solution[Any],
    theirs: Answer,
    margins_of: Callable[[Any, Solution[Any], Answer], Margins],
    audit: Audit | None = None,
) -> SecondOpinion:
    cost = None
    if theirs.routes:
        try:
            cost = verify(problem, theirs.routes)
        except InvalidRoutes:
            why = "it found no routes that keep every rule"
            theirs = replace(theirs, routes=[], proven=False, detail=why)
    margins = margins_of(problem, ours, theirs)
    verdict: Verdict = "contradiction"
    detail = _misreport(problem, ours, margins) or _clash(problem, ours, theirs, cost, margins)
    if audit and ours.cost is not None:
        detail = audit_clash(audit, ours.cost) or detail
    if detail is None:
        verdict = _compare(problem, ours, theirs, cost, margins)
        detail = theirs.detail or _claim(theirs, margins.stated)
    return SecondOpinion(
        verdict=verdict,
        cost=cost,
        lower_bound=theirs.bound,
        routes=theirs.routes,
        detail=detail,
        audit=audit,
        proven=theirs.proven,
        interrupted=theirs.interrupted,
        failed=theirs.failed,
    )


def audit_clash(audit: Audit, cost: float | None) -> str | None:
    """What the audit contradicts, of routes that we call valid at ``cost``, or invalid if None."""
    if cost is None:
        is_clash = audit.valid and not audit.unchecked
        return "its audit accepts routes that we call invalid" if is_clash else None
    if audit.valid is False:
        return "its audit objects to routes that we call valid"
    if audit.cost is not None and abs(audit.cost - cost) > audit.rounding + _NOISE * abs(cost):
        return f"by its audit our routes cost {audit.cost:.15g}, not {cost:.15g}"
    return None


def _misreport(problem: Problem[Any], ours: Solution[Any], margins: Margins) -> str | None:
    if ours.cost is None:
        return None
    try:
        cost = verify(problem, ours.routes)
    except InvalidRoutes as error:
        return f"our routes are not valid: {error}"
    if abs(cost - ours.cost) > margins.noise:
        return f"our routes cost {cost:.15g}, not {ours.cost:.15g}"
    return None


def _vehicles(routes: list[Any]) -> int:
    return sum(route != [] for route in routes)


def _further_vehicles(problem: Problem[Any], ours: Solution[Any], theirs: Answer) -> int:
    """How many more their plan uses than ours, if we have one and the objective counts them."""
    if problem.objective != "vehicles" or ours.cost is None:
        return 0
    return _vehicles(theirs.routes) - _vehicles(ours.routes)


def _clash(
    problem: Problem[Any], ours: Solution[Any], theirs: Answer, cost: float | None, margins: Margins
) -> str | None:
    if cost is not None:
        found = f"it found valid routes that cost {cost:.15g}"
        if ours.status == "infeasible":
            return f"{found}, where we claim that there are none"
        if (used := _vehicles(theirs.routes)) < ours.least_vehicles:
            return f"{found} with {used} vehicle(s), below our bound of {ours.least_vehicles}"
        further = _further_vehicles(problem, ours, theirs)
        if ours.status == "optimal" and further < 0:
            return (
                f"{found} with {used} vehicle(s), where we claim that {used - further} are needed"
            )
        margin = margins.ours if ours.status == "optimal" else margins.noise
        if further > 0 and isinstance(problem, Fleet):
            margin = math.inf  # more vehicles may cost less. A district's bound allows for that
        if ours.status == "optimal" and ours.cost is not None and cost < ours.cost - margin:
            return f"{found}, where we claim that {ours.cost:.15g} is optimal"
        if ours.lower_bound is not None and cost < ours.lower_bound - margin:
            return f"{found}, below our bound of {ours.lower_bound:.15g}"
    if ours.cost is not None:
        if cost is None and theirs.proven:
            return f"it claims that there are no routes, where ours cost {ours.cost:.15g}"
        if theirs.bound is not None and theirs.bound > ours.cost + margins.theirs:
            return f"it claims a bound of {theirs.bound:.15g}, above our {ours.cost:.15g}"
    return None


def _compare(
    problem: Problem[Any], ours: Solution[Any], theirs: Answer, cost: float | None, margins: Margins
) -> Verdict:
    if cost is None:
        if not theirs.proven:
            return "no_answer"
        return "agrees" if ours.status == "infeasible" else "ortools_better"
    if ours.cost is None:
        return "ortools_better"
    if further := _further_vehicles(problem, ours, theirs):
        return "ortools_better" if further < 0 else "ours_better"
    if cost < ours.cost - margins.ours:
        return "ortools_better"
    return "ours_better" if cost > ours.cost + max(margins.ours, margins.theirs) else "agrees"


def _claim(answer: Answer, within: float) -> str:
    """What OR-Tools says of its routes. Rounded costs may hide better ones, by up to ``within``."""
    if not answer.routes:
        return f"{answer.solver} proved that there are no routes"
    if not answer.proven:
        return f"found by {answer.solver}"
    if not within:
        return f"proven optimal by {answer.solver}"
    rounded_up = Context(prec=2, rounding=ROUND_CEILING).create_decimal(repr(within))
    return f"proven optimal by {answer.solver} to within {rounded_up.normalize():f}"
