"""What routes cost, and which rules they break.

Each problem works this out in its package's ``evaluation``, from the numbers that the user gave.
None of those modules shares code with an engine, so an engine's mistake cannot pass its own check.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from routing.core.errors import InvalidRoutes
from routing.core.solution import Cause

_OMISSIONS = ("unserved", "required", "least_legs")


@dataclass(frozen=True, kw_only=True)
class Violation(Cause):
    """A broken rule. ``describe(names)`` gives it as a sentence."""

    rule: str
    """A name that programs may rely on. Where one option sets the rule, it is that option's."""
    vehicle: int | None = None
    """The vehicle, salesman, crew or bus at fault, if it is one alone."""

    @property
    def node(self) -> int | None:
        """The node that is most concerned, if there is one."""
        return self.nodes[0] if self.nodes else None


def violation(rule: str, text: str, *nodes: int, vehicle: int | None = None) -> Violation:
    return Violation(text, tuple(map(int, nodes)), rule=rule, vehicle=vehicle)


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """Routes as their problem judges them, whether they are valid or not."""

    violations: Sequence[Violation]
    """Every broken rule."""
    cost: float = math.inf
    """Under the problem's objective. Infinite if a link is missing, or routes cannot be read."""
    cost_parts: Mapping[str, float] = field(default_factory=dict)
    """What ``cost`` is the sum of: ``travel``, and for a fleet ``fixed`` and ``penalty``.

    A fleet that pays for them has ``time`` and ``late`` too.
    """
    route_costs: Sequence[float] = field(default=(), repr=False)
    """The travel of each route."""
    route_parts: Sequence[Mapping[str, float]] = field(default=(), repr=False)
    """What each route of a fleet pays, under any objective: ``travel``, ``time``, ``fixed`` and
    ``late``."""
    routes: Sequence[Any] = field(default=(), repr=False)
    """As they were given, but with ``[]`` for each idle vehicle."""
    labels: Sequence[Hashable] | None = field(default=None, repr=False)
    """The problem's own names for its nodes, if it has any."""
    make_timetables: Callable[[], Sequence[Sequence[Any]]] = field(
        default=tuple, repr=False, compare=False
    )

    @property
    def is_valid(self) -> bool:
        return not self.violations

    @property
    def is_valid_in_part(self) -> bool:
        """Whether the only faults are stops, vehicles or legs that the routes leave out."""
        return all(each.rule in _OMISSIONS for each in self.violations)

    @cached_property
    def timetables(self) -> Sequence[Sequence[Any]]:
        """For each route, its visits with their times. Empty for a problem without a clock."""
        return self.make_timetables()

    def verified_cost(self) -> float:
        """The cost of valid routes. Raises ``InvalidRoutes`` with the first violation of others."""
        if self.violations:
            names = None if self.labels is None else [f"node {label!r}" for label in self.labels]
            raise InvalidRoutes(self.violations[0], names)
        return self.cost


# What the evaluations of tours and fleets share, as the routes of both are lists of nodes.

NOT_ROUTES = violation("format", "routes must be a list of routes, each a list of nodes")


def with_idle_emptied(
    routes: Sequence[Sequence[Any]], ends: Iterable[Sequence[Any]]
) -> list[Sequence[Any]]:
    """The routes, with ``[]`` for each that holds only its ``ends``, as OR-Tools lists it."""
    emptied = [route if len(route) else [] for route in routes]
    for number, (route, idle) in enumerate(zip(routes, ends, strict=False)):
        if len(route) == len(idle) and all(map(np.array_equal, route, idle)):
            emptied[number] = []
    return emptied


def format_violation(walk: np.ndarray[Any, Any], size: int, vehicle: int) -> Violation | None:
    """Why the route cannot be read as nodes from 0 to ``size`` - 1, if it cannot."""
    if walk.shape == (0,):
        return None
    if walk.ndim != 1 or walk.dtype.kind not in "iu":
        return violation("format", "a route must be a list of node numbers", vehicle=vehicle)
    if walk.min() < 0 or walk.max() >= size:
        return violation("format", f"a route holds a node outside 0 to {size - 1}", vehicle=vehicle)
    return None


def missing_links(route: Any, legs: ArrayLike, vehicle: int) -> list[Violation]:
    """A violation for each leg of the route that is infinite."""
    text = "there is no link from {0} to {1}"
    missing = np.flatnonzero(np.isinf(legs))
    return [violation("no_link", text, *route[leg : leg + 2], vehicle=vehicle) for leg in missing]
