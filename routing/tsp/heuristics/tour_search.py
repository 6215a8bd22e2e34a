"""The search for a good tour: which engine runs when, by the size and the budget."""

from __future__ import annotations

import math

import numpy as np

from routing import _core
from routing.core.budget import Budget
from routing.core.meter import Meter
from routing.tsp.bounds.held_karp import Ascent
from routing.tsp.heuristics.edge_assembly import NODES_AN_ITERATION, Candidates, evolve
from routing.tsp.heuristics.lin_kernighan import ChainedLinKernighan, kick_best
from routing.tsp.heuristics.regions import REGION_SIZE, sweep_regions
from routing.tsp.incumbent import TourIncumbent

_MOVES_A_NODE = 5
_JOINS_A_NODE = 7
_SMALLEST_POPULATION = 8  # a smaller one does no better than kicks
_LARGEST_POPULATION = 400
_POPULATION_NODES = 30_000_000  # 16 bytes each
_GROWTH = 3
_TIE = 1e-7  # of a cost: tours that tie on a map differ by this much once their legs are rounded
_FIRST_KICKS = 0.05  # a node
_KICKS_BEFORE_REGIONS = 0.2  # no region can mend an edge that runs across it, and kicks soon do
_DESCENTS_A_MEMBER = 3.0  # what a member of a population costs in all, until that is measured


class TourSearch:
    """Lin-Kernighan to a first local optimum, then ever larger populations of tours.

    Kicks take over whenever too little is left for a population, which for very many nodes is
    from the start. A search may be run several times, and goes on where it stopped.
    """

    def __init__(self, incumbent: TourIncumbent, ascent: Ascent, budget: Budget) -> None:
        instance, core = incumbent.instance, ascent.core
        self._incumbent = incumbent
        self._core, self._whole_budget = core, budget
        # The nearest in each quadrant are what joins one cluster to the next.
        self._across = core.quadrant_arcs()
        self._moves = self._neighbourhood(_MOVES_A_NODE, budget.threads)
        self._joins: _core.Neighbourhood | None = None
        start = core.greedy_tour(budget.deadline)
        given = incumbent.solution
        meter = Meter(budget)
        before = meter.spent
        self._chain = ChainedLinKernighan(incumbent, self._moves, start, budget)
        self._chain.run(budget, 0)
        meter.charge(instance.size / NODES_AN_ITERATION)
        self._member_cost = _DESCENTS_A_MEMBER * (meter.spent - before)
        if given is not None and given is incumbent.solution:
            self._chain = ChainedLinKernighan(incumbent, self._moves, given, budget)
        self._is_warm = False
        self._next_size = min(30, max(_SMALLEST_POPULATION, instance.size // 25))
        self._has_regions = instance.has_points and instance.first_hub > 2 * REGION_SIZE
        self._seed = budget.seed << 20

    def warm_up(self, budget: Budget) -> float:
        """Kick the first tour a little, as a population has nothing to show until it is mature.

        Returns what that cost.
        """
        meter, size = Meter(budget), self._incumbent.instance.size
        if not self._is_warm:
            self._kick(size * (_KICKS_BEFORE_REGIONS if self._has_regions else _FIRST_KICKS), meter)
        self._is_warm = True
        return meter.spent

    def run(self, budget: Budget, *, confirmations: float = math.inf) -> bool:
        """Search until the budget ends, or that many populations in a row confirm the best cost.

        Returns whether they did.
        """
        incumbent, meter = self._incumbent, Meter(budget)
        meter.charge(self.warm_up(budget))
        while incumbent.solution is None and meter.left > 0:
            self._kick(incumbent.instance.size, meter)
        if math.isinf(meter.left):
            confirmations = min(confirmations, 5)
        confirmed = 0
        while confirmed < confirmations and (members := self._affordable_size(meter)):
            best = incumbent.cost
            reached = self._evolve(members, meter)
            if reached is None:
                break
            costs = (reached, best or 0, incumbent.cost or 0)
            confirmed = confirmed + 1 if max(costs) - min(costs) <= _TIE * abs(reached) else 0
        if confirmed >= confirmations:
            return True
        if 0 < meter.left < math.inf and incumbent.solution is not None:
            kick_best(incumbent, self._moves, meter, self._seed)
        return False

    def _neighbourhood(self, per_node: int, threads: int) -> _core.Neighbourhood:
        deadline = self._whole_budget.deadline
        arcs = self._core.alpha_nearest(per_node, threads, deadline)
        return self._core.neighbourhood(np.vstack([arcs, self._across]), threads, deadline)

    def _kick(self, kicks: float, meter: Meter) -> None:
        most = min(kicks, meter.left) if meter.budget.repeatable else kicks
        meter.charge(self._chain.run(meter.budget, most))

    def _affordable_size(self, meter: Meter) -> int:
        """The size of the next population, or 0. The last gets all that is left."""
        affordable = meter.left / max(self._member_cost, 1e-9)
        wanted = self._next_size if affordable > (1 + _GROWTH) * self._next_size else affordable
        size = self._incumbent.instance.size
        if self._has_regions:
            size = min(size, REGION_SIZE * meter.budget.threads)
        most = min(_LARGEST_POPULATION, _POPULATION_NODES // size)
        members = int(min(wanted, most))
        return members if members >= _SMALLEST_POPULATION else 0

    def _evolve(self, members: int, meter: Meter) -> int | None:
        before = meter.spent
        self._seed += 1
        try:
            self._joins = self._joins or self._neighbourhood(_JOINS_A_NODE, meter.budget.threads)
        except _core.OutOfTime:
            return None
        candidates = Candidates(self._moves, self._joins)
        if self._has_regions:
            sweep_regions(self._incumbent, candidates, members, meter, self._seed)
            reached = self._incumbent.cost
        else:
            reached = evolve(self._incumbent, candidates, members, meter, self._seed)
        self._member_cost = 1.15 * (meter.spent - before) / members
        self._next_size = min(_GROWTH * members, _LARGEST_POPULATION)
        return reached
