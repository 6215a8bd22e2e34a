"""Fair shares: the longest of several walks is made short.

One walk through everything is cut into shares in the best way, for many of the orders in which its
streets can be taken. Then each crew's walk is rebuilt, and the search for several routes moves
streets between the crews. At the end, the tour engine polishes each walk, if there is time for it.
"""

from __future__ import annotations

import copy
import math
from bisect import bisect_right
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from routing import _core
from routing.core.arrays import Floats, Indices, Mask
from routing.core.budget import Budget
from routing.core.features import Support
from routing.core.run import Run
from routing.postman.construct import WalkBuilder, first_services, trails
from routing.postman.crew_bound import crew_bounds
from routing.postman.exchange import Exchange
from routing.postman.features import CREWS, START_AND_END, TASKS, TRAFFIC_RULES
from routing.postman.incumbent import StreetIncumbent, WalkIncumbent
from routing.postman.network import Network, build_network
from routing.postman.problem import Postman
from routing.postman.records import Walk
from routing.postman.reduction import (
    solve_as_tour,
    tour_size,
)
from routing.postman.single import first_walk, polish, search, solve_if_small
from routing.tsp.reductions.chain import brief

_WHOLE_WALK_SHARE = 0.3
_ORDERS = 60
_ORDERS_SHARE = 0.2
_BOUND_SHARE = 0.08
_EXCHANGES = 4
_LEAST_TO_CUT = 30  # tasks
_CUTTINGS = 3  # into stretches, in one exchange
_POLISH_SHARE = 0.05
_POLISHED_NODES_A_SECOND = 2000  # a rough guess, for setting time aside
_MOST_TO_POLISH = 3000  # nodes of a tour; a larger one could not even start in its share
_POLISH_ITERATIONS = 5  # a node
_MOST_TO_EXCHANGE = 3500  # tasks, whose table of distances then takes up to 400 MB
_EXCHANGED_TASKS = 700  # in a second; the time for their table grows with their square

# The longest walk is no shorter than the way to any one task, or than the mean of all walks.
# For ``crew_bounds``, turn rules only rule walks out or add to their cost.
_BOUNDS = Support(Postman, relaxed=TASKS | START_AND_END | TRAFFIC_RULES | CREWS)


class Crews(StreetIncumbent[list[Indices]]):
    """A solution holds the services of each walk."""

    def __init__(self, network: Network, run: Run[Walk]) -> None:
        super().__init__(network, run)
        self._budget = run.budget
        self._count = min(network.problem.salesmen, network.task_count)
        self._random = np.random.default_rng(run.budget.seed)

    def cost_of(self, solution: list[Indices]) -> int | None:
        lengths = [self._length(services) for services in solution]
        return None if None in lengths else max(filter(None, lengths), default=0)

    def routes_of(self, solution: list[Indices]) -> list[Walk]:
        return [self.network.described(services) for services in solution]

    def offer_bound(self, bound: float) -> None:
        if _BOUNDS.accepts(self.network.problem):
            super().offer_bound(bound)

    def search(self, groups: list[Mask], method: str, initial: list[Indices]) -> None:
        network = self.network
        if initial:
            self.offer(initial)
        tails, heads = network.arcs[network.options].T
        alone = network.from_source[tails] + network.costs[network.options] + network.to_sink[heads]
        firsts = np.flatnonzero(np.diff(network.tasks[network.options], prepend=-1))
        self.offer_bound(np.minimum.reduceat(alone, firsts).max())
        self.offer_bound(network.service_cost / self._count)
        with suppress(_core.OutOfTime):
            flows = None
            if len(groups) == 1:
                flows = self._share_one_walk(method)
            else:
                self._share_several_walks(groups)
            self._raise_bound(flows)
            self._improve()

    def _raise_bound(self, flows: Floats | None) -> None:
        budget = self._budget.part(_BOUND_SHARE)
        if self.cost is not None and self._is_open(budget):
            known, longest = int(self.bound), int(self.cost)
            for bound in crew_bounds(self.network, self._count, known, longest, flows, budget):
                self.offer_bound(bound)

    def _improve(self) -> None:
        whole = self._budget
        seconds = _POLISH_SHARE * whole.remaining
        is_worth_it = tour_size(self.network) / self._count <= _POLISHED_NODES_A_SECOND * seconds
        if not (whole.repeatable or is_worth_it):
            self._exchange(whole)
            return
        with suppress(_core.OutOfTime):
            self._exchange(whole.part(1 - _POLISH_SHARE))
        self._polish(whole.part(_POLISH_SHARE if whole.repeatable else 1, seconds=seconds))

    def _exchange(self, budget: Budget) -> None:
        """Moves single streets, and whole stretches where those are too many or gain no more."""
        exchange = Exchange(self.network, self._count, budget, self._random)
        seconds = math.inf if budget.repeatable else budget.remaining
        most = min(_MOST_TO_EXCHANGE, _EXCHANGED_TASKS * math.sqrt(seconds))
        tasks, is_stuck = self.network.task_count, False
        for turn in range(_EXCHANGES):
            before, share = self.cost, budget.part(1 / (_EXCHANGES - turn))
            if tasks < _LEAST_TO_CUT or (tasks <= most and not is_stuck):
                self._move(partial(exchange.of_streets, may_turn=turn % 2 == 0), share)
            else:
                for left in range(_CUTTINGS, 0, -1):
                    self._move(exchange.of_stretches, share.part(1 / left))
            # After a turn of each kind, single streets have gained nearly all that they can.
            is_stuck = turn == 1 or (turn > 1 and self.cost == before)

    def _move(
        self, search: Callable[[list[Indices], Budget], list[Indices]], share: Budget
    ) -> None:
        if self._is_open(share):
            self.offer([self._rebuilt(own)[0] for own in self.solution or ()])
        walks = search(self.solution or [], share) if self._is_open(share) else []
        if walks and self.offer(walks):
            self.reductions = self.reductions or ("rural-postman",)

    def _is_open(self, budget: Budget) -> bool:
        return not (self.solution is None or self.is_close_enough or budget.expired)

    def _share_one_walk(self, method: str) -> Floats:
        """Returns how often that walk uses each arc."""
        network = self.network
        whole = WalkIncumbent(network, Run(self._budget))
        solve_if_small(whole, self._budget.part(_WHOLE_WALK_SHARE), method)
        builder = first_walk(whole)
        assert whole.solution is not None
        self.offer_at(*self._split(whole.solution))
        search(builder, self._budget.part(_WHOLE_WALK_SHARE), method)
        self.offer_at(*self._split(whole.solution))
        self.reductions = whole.reductions
        if network.problem.is_closed:
            self.offer_bound(self._least_total(whole) / self._count)
        budget = self._budget.part(_ORDERS_SHARE)
        for _ in range(_ORDERS):
            if budget.expired or self.is_close_enough:
                break
            arcs = trails(network, whole.flows.astype(int), self._random)
            self.offer_at(*self._split(first_services(network, arcs)))
        return whole.flows

    def _share_several_walks(self, groups: list[Mask]) -> None:
        """The first group has nearly all the work, so the others' crews take a share on the way."""
        main, *others = walks = [self._first_walk_for(group) for group in groups]
        self.offer(walks)
        shares, _ = self._split(main)
        if len(shares) > len(others):
            if self.network.problem.start is None:
                shares[1 : len(walks)] = map(np.append, others, shares[1:])
            else:
                shares[: len(others)] = map(np.append, shares, others)
            self.offer(shares)

    def _least_total(self, whole: WalkIncumbent) -> float:
        """Closed walks make one when put end to end, but for the turn rules at their start."""
        problem = copy.copy(self.network.problem)
        ends = problem.streets.tolist()
        kept = [
            run
            for run in problem.banned_turns
            if problem.start not in (ends[street][forward] for street, forward in run[:-1])
        ]
        if len(kept) < len(problem.banned_turns):
            problem.banned_turns = kept
            whole = WalkIncumbent(build_network(problem), Run(self._budget))
            search(first_walk(whole), self._budget.part(_WHOLE_WALK_SHARE), "auto")
            self.reductions = self.reductions or whole.reductions
        return whole.bound - (self._count - 1) * int(whole.network.scale.steps(problem.u_turn_cost))

    def _split(self, services: Indices) -> tuple[list[Indices], float]:
        """The shares whose longest is least, by bisection on its length, and that length."""
        network = self.network
        done = network.costs_so_far(services)
        tails, heads = network.arcs[services].T
        # The share from service i to service j costs opening[i] + closing[j].
        opening = network.from_source[tails] + network.costs[services] - done
        closing = done + network.to_sink[heads]  # never falls, as paths are shortest

        openings, closings = opening.tolist(), closing.tolist()

        def cuts(limit: float) -> list[int]:
            found = [0]
            while found[-1] < len(services) and len(found) <= self._count:
                reach = bisect_right(closings, limit - openings[found[-1]])
                spare = len(services) - (self._count - len(found))  # so that each crew has work
                found.append(max(min(reach, spare), found[-1]))
            return found

        low, high = -1, int(opening[0] + closing[-1])
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if cuts(middle)[-1] == len(services) else (middle, high)
        found = np.array(cuts(high))
        longest = (opening[found[:-1]] + closing[found[1:] - 1]).max()
        return np.split(services, found[1:-1]), float(longest)

    def _first_walk_for(self, tasks: Mask) -> Indices:
        first_walk(part := WalkIncumbent(self.network.with_tasks(tasks), Run(self._budget)))
        assert part.solution is not None
        return part.solution

    def _rebuilt(self, services: Indices) -> tuple[Indices, WalkIncumbent]:
        """One crew's streets in a walk that is as short or shorter, and the search for it."""
        if self._budget.expired:
            raise _core.OutOfTime
        network = self.network
        part = WalkIncumbent(network.with_tasks(network.tasks_of(services)), Run(self._budget))
        part.offer(services)
        builder = WalkBuilder(part, self._budget.deadline)
        builder.start()
        polish(builder, self._budget)
        assert part.solution is not None
        return part.solution, part

    def _polish(self, budget: Budget) -> None:
        """The tour engine reorders each crew's streets, those of the longest walk first."""
        walks = sorted(self.solution or (), key=lambda services: -(self._length(services) or 0))
        for crew in range(len(walks)):
            if not self._is_open(budget):
                return
            walks[crew], part = self._rebuilt(walks[crew])
            before, size = part.cost, tour_size(part.network)
            if not part.is_proven and size <= _MOST_TO_POLISH:
                share = brief(budget, 1 / (len(walks) - crew), _POLISH_ITERATIONS * size, size)
                with suppress(_core.OutOfTime):
                    solve_as_tour(part, share, "lk")
            if part.solution is not None and part.cost != before:
                walks[crew], self.reductions = part.solution, part.reductions
            self.offer(list(walks))
