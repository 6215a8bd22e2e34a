"""What a model gives back, and how closely its figures can be compared with ours."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from routing.core.features import Support
from routing.core.problem import Problem
from routing.core.solution import Solution
from routing.fleet.problem import Fleet
from routing.tsp.problem import TSP

MOST_NODES = 3000  # OR-Tools takes a full matrix as Python lists: about 60 bytes a cell in all
_FLOAT_NOISE = 1e-13  # of the sum of a plan's legs


@dataclass(frozen=True, kw_only=True)
class Answer:
    """What OR-Tools claims. Its routes are not yet evaluated."""

    solver: str | None = None
    routes: list[Any] = field(default_factory=list)
    bound: float | None = None
    """Valid for the true costs, as the costs that it was found from are rounded down."""
    proven: bool = False
    """The routes are optimal to within ``step`` a leg or, if there are none, none exist."""
    step: float = 0.0
    detail: str | None = None
    """Why there are no routes, or what to say of them in place of who found them."""
    failed: bool = False
    """OR-Tools could not start, crashed, or cannot take this problem."""
    interrupted: bool = False


@dataclass(frozen=True, kw_only=True)
class Audit:
    """OR-Tools' own judgement of given routes, in its model of the problem."""

    valid: bool | None
    """None if OR-Tools could not judge, and ``detail`` then says why."""
    cost: float | None = None
    """As OR-Tools summed it, from costs in whole steps."""
    rounding: float = 0.0
    """The most by which those steps can have moved that sum."""
    detail: str | None = None
    """What it objects to."""
    unchecked: tuple[str, ...] = ()
    """The problem's rules that are outside the model, in plain words."""
    failed: bool = field(default=False, repr=False)
    """OR-Tools could not start, or crashed."""


def unsupported(support: Support, problem: Problem[Any]) -> Answer | None:
    if declined := support.declined(problem):
        return Answer(detail=f"its model does not support {', '.join(declined)}", failed=True)
    return None


def too_large(most: int, things: str, count: int) -> Answer:
    return Answer(detail=f"it is given at most {most:,} {things}, not {count:,}")


class Margins(NamedTuple):
    """How far a figure may be from the truth through rounding alone."""

    noise: float
    """For a sum of true costs, and for our bound."""
    ours: float
    """For a cost that we call optimal."""
    theirs: float
    """For OR-Tools' bound, and a cost that it calls optimal."""
    stated: float = 0.0
    """The part of ``theirs`` that is worth telling the user: what its rounded costs may hide."""


def node_margins(problem: TSP | Fleet, ours: Solution, theirs: Answer) -> Margins:
    """For routes that are lists of nodes: each side may lose one of its steps on each leg."""
    routes = theirs.routes
    if isinstance(problem, TSP) and problem.labels is not None:
        routes = [[problem.number_of[label] for label in route] for route in routes]
    # Legs of both signs may cancel, so the noise follows the legs and not their sum.
    tables: list[Any] = [problem.costs] * len(routes)
    if isinstance(problem, Fleet):
        tables = list(map(problem.costs_of, problem.vehicles))
    sizes = (float(np.abs(t.along(route)).sum()) for t, route in zip(tables, routes, strict=False))
    size = max(sum(sizes), abs(ours.cost or 0))
    count = max(sum(map(len, ours.routes)), sum(map(len, theirs.routes)))
    count = min(count, 2) if problem.objective == "longest-leg" else count
    whole = all(table.is_integral for table in {problem.costs, *tables})
    if isinstance(problem, Fleet):  # its fixed costs, rates and penalties may be fractions
        whole &= ours.resolution == 1
    noise = 0.0 if whole and size < 2.0**53 else _FLOAT_NOISE * size
    our_rounding = 0 if whole and ours.resolution <= 1 else count * ours.resolution
    their_rounding = float(count * theirs.step)
    return Margins(noise, noise + our_rounding, noise + their_rounding, their_rounding)
