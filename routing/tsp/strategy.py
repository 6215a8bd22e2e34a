"""Shares a budget between the search for a tour and the work on its bound."""

from __future__ import annotations

import contextlib
import math
from functools import cached_property

import numpy as np

from routing import _core
from routing.branch_and_cut import branch_and_cut
from routing.core.arrays import Nodes, edges_of
from routing.core.budget import Budget
from routing.tsp.bounds.held_karp import Ascent
from routing.tsp.exact.callbacks import TourCallbacks
from routing.tsp.heuristics.tour_search import TourSearch
from routing.tsp.incumbent import TourIncumbent
from routing.tsp.search_turns import SearchTurns

_QUICK_PROOF_SIZE = 200  # below it, a proof takes hardly longer than preparing a search
_LARGEST_LP = 50_000
_SEARCH_SHARE = {"auto": 0.3, "branch-and-cut": 0.1}  # while a proof is within reach
_BOUND_SHARE = 0.25  # while it is not
_PROVEN_IN_A_SECOND = 700  # nodes, with luck; the time grows with their square
_SLACK_LEGS = 8


def run_engines(incumbent: TourIncumbent, budget: Budget, method: str) -> str:
    """Improve the incumbent until it is settled or the budget ends. Returns the method used."""
    instance = incumbent.instance
    if instance.size <= _core.TINY_SIZE:
        if len(tour := _core.solve_tiny(instance)):
            incumbent.offer(tour)
            incumbent.offer_bound(incumbent.upper_bound)
        else:
            incumbent.prove_infeasible()
        return "dynamic-programming"
    engines = _Engines(incumbent, budget)
    with contextlib.suppress(_core.OutOfTime, _Settled):
        if method == "lk":
            engines.search.run(budget)
        elif method == "auto" and not _is_worth_cutting(instance.size, budget):
            engines.search_and_climb()
        else:
            engines.search_and_cut(method)
    if not incumbent.is_proven:
        _offer_plain_order(incumbent)
    return "branch-and-cut" if engines.has_cut else "lk"


def _is_worth_cutting(size: int, budget: Budget) -> bool:
    """Whether the first LP should pass the Held-Karp bound well within the budget."""
    if budget.iterations is not None:
        return size <= min(3000, budget.iterations)
    seconds = budget.remaining * (_BOUND_SHARE if budget.threads == 1 else 1)
    return size <= _LARGEST_LP and bool(seconds > size**1.5 / 300_000)


class _Settled(Exception):
    """Preparing the search has already answered the question."""


class _Engines(TourCallbacks):
    """Also the callbacks of the proof, which offer the search its turns."""

    def __init__(self, incumbent: TourIncumbent, budget: Budget) -> None:
        super().__init__(incumbent)
        self._budget = budget
        self.has_cut = False
        self._turns: SearchTurns | None = None

    @cached_property
    def _ascent(self) -> Ascent:
        ascent = Ascent(self.incumbent, self._budget)
        ascent.climb(self._budget, 240, share=0.15, first=0.4, last=0.01)
        return ascent

    @cached_property
    def search(self) -> TourSearch:
        """At its first local optimum, with the first bound offered."""
        ascent = self._ascent
        if self.incumbent.is_proven:
            raise _Settled
        search = TourSearch(self.incumbent, ascent, self._budget)
        ascent.certify(self._budget)
        return search

    def search_and_climb(self) -> None:
        # A descent that is cut short still gives a tour, while a 1-tree gives no bound.
        self._ascent.certify(self._budget)
        search = self.search
        self._ascent.climb(self._budget, 600, share=0.1, first=0.05, last=0.001)
        search.run(self._budget)

    def search_and_cut(self, method: str) -> None:
        incumbent, budget = self.incumbent, self._budget
        size, share = incumbent.instance.size, _SEARCH_SHARE[method]
        if size >= _QUICK_PROOF_SIZE:
            self.search.warm_up(budget.part(share))
        if budget.repeatable:
            self.search.run(budget.part(share), confirmations=1)
            self._cut(budget)
            return
        is_in_reach = method != "auto" or budget.remaining >= (size / _PROVEN_IN_A_SECOND) ** 2
        if budget.threads > 1 and size >= _QUICK_PROOF_SIZE:
            self._turns = SearchTurns(self._confirm, budget, size, 2 * share)
            with self._turns.on_other_threads(without_pause=not is_in_reach):
                self._cut(budget)
        elif is_in_reach:
            self._turns = SearchTurns(self._confirm, budget, size, share)
            self._cut(budget)
        else:
            self._cut(budget.part(_BOUND_SHARE))
        if not (budget.expired or incumbent.is_proven):
            self.search.run(budget)

    def _cut(self, budget: Budget) -> None:
        if not budget.expired:
            self.has_cut = True
            branch_and_cut(self, budget)

    def _confirm(self, turn: Budget) -> bool:
        with contextlib.suppress(_core.OutOfTime, _Settled):
            return self.search.run(turn, confirmations=2)
        return False

    def improve(self, edges: Nodes, budget: Budget, effort: float) -> None:
        super().improve(edges, budget, effort)
        if self._turns is not None:
            self._turns.offer_turn()


def _offer_plain_order(incumbent: TourIncumbent) -> None:
    """For a budget too short for any search: the nodes by number, as far as the rules allow."""
    instance = incumbent.instance
    order = np.arange(instance.size, dtype=np.int32)
    if instance.is_directed:
        order[: instance.first_hub] = order[: instance.first_hub].reshape(2, -1).T.flatten()
    incumbent.offer(order)
    if incumbent.solution is not None:
        return
    legs = edges_of(order)
    is_missing = instance.edge_costs(legs) == _core.NO_LINK
    # Left as the only gap, a missing link would be the only way to close the tour.
    is_kept = ~np.any([np.roll(is_missing, shift) for shift in range(_SLACK_LEGS)], axis=0)
    incumbent.offer(_core.greedy_tour(instance, legs[is_kept], _core.Deadline(math.inf)))
