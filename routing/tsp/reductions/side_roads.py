"""Side roads, each planned apart from the rest of a round trip.

A dead end, a valley or a one-way street has one way in and one way out, so one of its stops can
stand for them all. On real streets that leaves about half of the stops, and a proof no longer
multiplies the cases of one valley by those of the next. ``cpp/tsp/reductions/side_roads.h`` says
when this loses nothing.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from routing import _core
from routing.core.arrays import Floats, Indices
from routing.core.budget import Budget
from routing.core.costs import Matrix
from routing.core.features import Support
from routing.core.run import LazyRoutes, Outcome, Routes, Run
from routing.core.scaling import measure
from routing.tsp.incumbent import closed_at_first_node
from routing.tsp.problem import TSP
from routing.tsp.reductions.chain import Solver, from_start

_SUPPORT = Support(TSP, exact={"is_directed"})
_METHODS = ("auto", "branch-and-cut")
_FEWEST_STOPS = 60  # with fewer, a proof is quick as it is
_MOST_STOPS = 2000  # the search takes time that grows with their cube
_SHARE = 0.1  # of the time
_WIDEST_RANGE = 1e5  # the dearest leg over a typical one; beyond it, floats blur which sums tie
_SUMMING_ERROR = 2.0**-46  # of the dearest leg
_LARGEST_COST = 2.0**46  # sums of whole numbers up to this are exact
_TOLERANCES_A_STOP = 8  # by which all side roads together can misjudge a tour
_MOST_ENUMERATED = 6


class SideRoad(NamedTuple):
    outside: int
    """Any stop outside it, which stands for the gate."""
    stand_in: int
    """Its stop that stays in the rest, which may make that part of a later side road."""
    others: list[int]


class SideRoads(NamedTuple):
    roads: list[SideRoad]
    error: float
    """How much more the best tour may cost if it takes each of them in one go."""


def find_side_roads(problem: TSP, run: Run) -> SideRoads | None:
    """For one round trip from node 0."""
    costs = problem.costs
    applies = run.method in _METHODS and _SUPPORT.is_exact_for(problem)
    if not (applies and isinstance(costs, Matrix) and _FEWEST_STOPS <= costs.size <= _MOST_STOPS):
        return None
    typical, least, _ = measure(costs)
    dearest = float(costs.values.max())
    if least < 0 or dearest > min(_WIDEST_RANGE * typical, _LARGEST_COST):
        return None
    tolerance = 0.0 if costs.is_integral else _SUMMING_ERROR * dearest
    table = np.ascontiguousarray(costs.values)
    found = _core.find_side_roads(table, tolerance, run.budget.part(_SHARE).deadline)
    roads = [SideRoad(outside, stand_in, others) for outside, stand_in, *others in found]
    return SideRoads(roads, _TOLERANCES_A_STOP * costs.size * tolerance) if roads else None


def solve_side_roads(problem: TSP, found: SideRoads, run: Run, solve: Solver) -> Outcome:
    outcome = _Parts(problem, found, run, solve).solve()
    return _SUPPORT.vouch(problem, outcome).after("side-roads")


@dataclass(eq=False)
class _Part:
    """A round trip through some of the stops, whose costs add up to the whole one's."""

    nodes: Indices
    table: Floats
    route: list[int] | None
    outcome: Outcome | None = None
    """None if it was small enough to try every order."""
    bound: float = -math.inf

    @property
    def cost(self) -> float:
        assert self.route is not None
        return math.fsum(self.table[self.route[:-1], self.route[1:]])

    @property
    def step(self) -> float:
        """The step to which its costs were rounded, or 0 if they were not."""
        if self.outcome is None or (self.outcome.resolution == 1 and not (self.table % 1).any()):
            return 0
        return self.outcome.resolution

    @property
    def is_proven(self) -> bool:
        return self.route is not None and (self.outcome is None or self.outcome.proven)


class _Parts:
    def __init__(self, problem: TSP, found: SideRoads, run: Run, solve: Solver) -> None:
        self._problem, self._error, self._run, self._solve = problem, found.error, run, solve
        gone = [stop for road in found.roads for stop in road.others]
        self._roads = [(road.stand_in, self._part_for(road)) for road in found.roads]
        rest = np.delete(np.arange(problem.size), gone)
        self._rest = self._part(rest, problem.costs.legs(rest[:, None], rest))
        parts = [*(part for _, part in self._roads), self._rest]
        self._parts = sorted(parts, key=lambda part: len(part.nodes))

    def _part_for(self, road: SideRoad) -> _Part:
        nodes = np.array([road.outside, road.stand_in, *road.others])
        table = self._problem.costs.legs(nodes[:, None], nodes)
        # The rest pays for the way to the stand-in and back.
        table[0, 1:] -= table[0, 1]
        table[1:, 0] -= table[1, 0]
        return self._part(nodes, table)

    def _part(self, nodes: Indices, table: Floats) -> _Part:
        if len(nodes) - 1 <= _MOST_ENUMERATED:
            routes = _all_routes(len(nodes))
            costs = table[routes[:, :-1], routes[:, 1:]].sum(axis=1)
            return _Part(nodes, table, routes[costs.argmin()].tolist(), bound=costs.min())
        if not self._run.initial:
            return _Part(nodes, table, None)
        order = np.argsort(np.argsort(self._run.initial[0][:-1])[nodes]).tolist()
        return _Part(nodes, table, from_start([*order, order[0]], 0))

    def solve(self) -> Outcome:
        """Small parts go first. Most end early with a proof, and their time goes to the large."""
        budget = self._run.budget
        self._take_turns([part for part in self._parts if not part.is_proven])
        if not (budget.expired or budget.repeatable):
            self._take_turns(
                [p for p in self._parts if p.outcome and p.outcome.stopped_by == "time"]
            )
        searched = [(part, part.outcome) for part in self._parts if part.outcome]
        if not searched:
            last = Outcome(method="enumeration", stopped_by="proof")
        else:
            last = max(searched, key=lambda pair: (not pair[1].proven, len(pair[0].nodes)))[1]
        size, parts = self._problem.size, self._parts
        blur = sum(len(part.nodes) * part.step for part in parts) + self._error
        resolution = max(blur / size, *(part.step for part in parts))
        return replace(
            last,
            routes=self._joined({part: part.route for part in self._parts}),
            bound=_if_finite(math.fsum(part.bound for part in parts) - self._error),
            proven=all(part.is_proven for part in self._parts),
            resolution=resolution,
            is_capped=any(outcome.is_capped for _, outcome in searched),
        )

    def _take_turns(self, parts: list[_Part]) -> None:
        waiting = sum(len(part.nodes) for part in parts)
        for part in parts:
            budget = self._run.budget
            self._search(
                part, budget if budget.repeatable else budget.part(len(part.nodes) / waiting)
            )
            waiting -= len(part.nodes)

    def _search(self, part: _Part, budget: Budget) -> None:
        others = {other: other.route for other in self._parts if other is not part}
        has_routes = all(others.values())
        others_cost = math.fsum(other.cost for other in others) if has_routes else math.inf
        others_bound = math.fsum(other.bound for other in others) - self._error

        def report(cost: float | None, bound: float | None, routes: LazyRoutes | None) -> None:
            if bound is not None:
                bound = _if_finite(others_bound + max(bound, part.bound))
            if has_routes and cost is not None and routes is not None:
                self._run.report(
                    others_cost + cost, bound, lambda: self._joined(others | {part: routes()[0]})
                )
            else:
                self._run.report(None, bound, None)

        initial = [part.route] if part.route else None
        run = replace(self._run, budget=budget, initial=initial, report=report)
        part.outcome = outcome = self._solve(TSP(part.table), run)
        part.route = outcome.routes[0]
        part.bound = max(part.bound, -math.inf if outcome.bound is None else outcome.bound)

    def _joined(self, routes: dict[_Part, list[int] | None]) -> Routes:
        """Each side road takes the place of the stop that stood for it, the latest first."""
        order = self._rest.nodes[routes[self._rest]].tolist()[:-1]
        for stand_in, road in reversed(self._roads):
            place = order.index(stand_in)
            order[place : place + 1] = road.nodes[routes[road]].tolist()[1:-1]
        if self._problem.is_directed:
            return [from_start([*order, order[0]], 0)]
        return [closed_at_first_node(np.array(order))]


def _if_finite(bound: float) -> float | None:
    return bound if math.isfinite(bound) else None


@cache
def _all_routes(size: int) -> Indices:
    return np.array([(0, *stops, 0) for stops in itertools.permutations(range(1, size))])
