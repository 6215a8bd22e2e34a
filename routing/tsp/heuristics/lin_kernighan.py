"""Chained Lin-Kernighan on one tour."""

from __future__ import annotations

import math

import numpy as np

from routing import _core
from routing.core.arrays import Nodes
from routing.core.budget import Budget
from routing.core.meter import Meter
from routing.tsp.incumbent import TourIncumbent

_NODES_A_THREAD = 2000  # with fewer, the threads' changes collide too often
_MOST_THREADS = 16  # each holds a copy of the tour, and replays the changes of all


class ChainedLinKernighan:
    """A tour that is kicked and repaired, and offered to the incumbent as it improves."""

    def __init__(
        self,
        incumbent: TourIncumbent,
        neighbourhood: _core.Neighbourhood,
        start: Nodes,
        budget: Budget,
    ) -> None:
        size = incumbent.instance.size
        threads = max(1, min(budget.threads, size // _NODES_A_THREAD, _MOST_THREADS))
        self._incumbent = incumbent
        self._search = _core.ChainedSearch.create(
            neighbourhood, start, budget.structure_for(size), budget.seed, threads
        )

    def run(self, budget: Budget, kicks: float) -> int:
        """Reach a local optimum, then kick as often as the budget allows. Returns how often."""
        self._search.descend(budget.deadline)
        self._incumbent.offer(self._search.tour())
        between_offers = max(500, self._incumbent.instance.size // 10)
        made = 0
        while made < kicks and not budget.expired:
            count = int(min(max(kicks - made, 1), between_offers))
            made += self._search.kick(count, budget.deadline)
            self._incumbent.offer(self._search.tour())
        return made


def kick_best(
    incumbent: TourIncumbent, moves: _core.Neighbourhood, meter: Meter, seed: int
) -> None:
    """Kick the best tour for all that is left on the meter."""
    assert incumbent.solution is not None
    budget = meter.budget.part()
    budget.seed = seed
    chain = ChainedLinKernighan(incumbent, moves, incumbent.solution, budget)
    meter.charge(chain.run(budget, meter.left if budget.repeatable else math.inf))


def improve_along(incumbent: TourIncumbent, preferred: Nodes, budget: Budget, kicks: int) -> None:
    """Build a tour greedily from the ``preferred`` edges, best first, and improve it along them."""
    instance = incumbent.instance
    try:
        start = _core.greedy_tour(instance, preferred, budget.deadline)
    except _core.OutOfTime:
        return
    neighbourhood = _core.Neighbourhood(instance, np.vstack([preferred, preferred[:, ::-1]]))
    own = TourIncumbent(instance)
    ChainedLinKernighan(own, neighbourhood, start, budget).run(budget, kicks)
    if own.solution is not None:
        incumbent.merge(own.solution)
