"""What a solve gives back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Literal

from typing_extensions import TypeVar

from routing.core.budget import StoppedBy

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

ReductionName = Literal[
    "slack-limits",  # limits that cannot bind are dropped
    "relaxed-limits",  # limits are set aside, and the answer is found to keep them
    "spare-vehicles",  # vehicles that it never pays to use are left out
    "independent-parts",  # tools, pinned vehicles or schools that do not affect each other
    "split-junctions",  # a junction whose banned turns form a wall is one for each side
    "rural-postman",  # a node for each end of a street to serve
    "shortest-paths",  # places may be passed again, so each leg costs its shortest path
    "bottleneck",  # the longest leg, by bisection on which legs may be used
    "merged-places",  # stops at the same place are one node
    "depot-copies",  # a copy of the depot for each salesman
    "open-path",  # one more node closes a path
    "side-roads",  # stops with one way in and one way out are planned apart
    "asymmetric",  # two nodes for each place
]

Route = TypeVar("Route", default=list[int])
"""A list of nodes, except on streets (a ``Walk``) and in a school district (a ``Duty``)."""


@dataclass(frozen=True)
class Progress:
    """The best cost and bound at one moment of a solve, to within the resolution a leg."""

    seconds: float
    cost: float | None
    lower_bound: float | None
    get_routes: Callable[[], list[Any]] = field(default=list, repr=False, compare=False)

    @property
    def routes(self) -> list[Any]:
        """The routes that have this cost, worked out on request. A history keeps none."""
        return self.get_routes()


@dataclass(frozen=True)
class Cause:
    """Why there are no routes: a sentence in which {0}, {1}, ... stand for ``nodes``."""

    text: str
    nodes: tuple[int, ...] = ()

    def describe(self, names: Sequence[str] | None = None) -> str:
        return self.text.format(*(f"node {n}" if names is None else names[n] for n in self.nodes))


@dataclass(frozen=True, kw_only=True)
class Solution(Generic[Route]):
    """Verified routes, and what is proven about them. Later releases may add fields."""

    status: Status
    """``optimal`` and ``infeasible`` are proven. ``unknown``: no routes were found in time."""
    routes: list[Route] = field(repr=False)
    """Lists of node numbers. A closed route repeats its first node last."""
    cost: float | None
    """Summed from the problem's own numbers."""
    lower_bound: float | None
    """No routes cost less."""
    resolution: float
    """The engines' step. ``optimal`` holds to within one step a leg."""
    rounding: float = field(default=0.0, repr=False)
    """The most by which that step can misjudge these routes. Streets test that themselves."""
    method: str
    seconds: float
    stopped_by: StoppedBy
    reductions: tuple[ReductionName, ...] = field(default=(), repr=False)
    """How the problem was made simpler, in the order in which that was done."""
    subproblems: int | None = field(default=None, repr=False)
    """The size of the search tree, from the methods that report it."""
    history: tuple[Progress, ...] = field(default=(), repr=False)
    """How the cost and the bound closed in."""
    cause: Cause | None = field(default=None, repr=False)
    partial_routes: list[Route] = field(default_factory=list, repr=False)
    """For a fleet without a plan: valid routes through as many stops as were found to fit."""
    unserved: dict[int, Cause] = field(default_factory=dict, repr=False)
    """The stops that a fleet's routes, or else its partial routes, leave out, and why."""
    remedy: str | None = field(default=None, repr=False)
    """For a fleet without a plan: what would mend that, if it is known."""
    least_vehicles: int = field(default=0, repr=False)
    """For a school district: no plan needs fewer buses."""

    @property
    def gap(self) -> float | None:
        """(cost - bound) / bound: 0 when optimal, otherwise None unless the bound is above 0."""
        return 0.0 if self.status == "optimal" else relative_gap(self.cost, self.lower_bound)

    @property
    def reason(self) -> str | None:
        """Why there are no routes, or None if there are."""
        return self.explain()

    def explain(self, names: Sequence[str] | None = None) -> str | None:
        """``reason``, with each node called by its entry in ``names``."""
        return None if self.cause is None else self.cause.describe(names)


def relative_gap(cost: float | None, bound: float | None) -> float | None:
    if cost is None or bound is None or bound <= 0:
        return None
    return (cost - bound) / bound
