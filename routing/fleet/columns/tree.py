"""Branch-cut-and-price: cuts at the root while they pay, and then the node of the lowest bound."""

from __future__ import annotations

import heapq
import itertools
import math

import numpy as np

from routing import _core
from routing.fleet.columns.branching import Branch, Branching
from routing.fleet.columns.claims import Claims
from routing.fleet.columns.generation import Generation
from routing.fleet.columns.pace import Pace
from routing.fleet.columns.pricing import Effort
from routing.fleet.columns.separation import CapacityCuts, subset_row_cuts

_CAPACITY_CUTS, _SUBSET_CUTS = 40, 40  # in a round
_LEAST_GAIN = 0.02  # of the gap, for a round of cuts to pay
_IDLE_ROUNDS = 3
_MOST_OPEN, _MOST_LISTED = 5000, 20_000_000  # nodes, and routes in all their lists
_RECOMBINING_SHARE = 0.2  # of the time spent
_BEFORE_RECOMBINING, _BEFORE_GIVING_UP = 1 / 15, 1 / 8  # of the time left
_WORTHWHILE = 0.002  # of the cost, or a third of the gap, for branching to go on
_NARROWING = 0.75  # the share of the gap that is left when it is tried again
_PATHS_ON_THE_WAY, _PATHS_AT_LAST = 200_000, 1_000_000
_WIDEST_TO_NARROW = 0.03  # gap
_SLOWEST_PRICING = 1 / 60  # of the time left, for more subset-row cuts


class Tree:
    def __init__(self, generation: Generation, claims: Claims, pace: Pace) -> None:
        self._generation, self._master = generation, generation.master
        self._claims, self._pace = claims, pace
        self._branching = Branching(generation.master)
        self._cuts = CapacityCuts(generation.master.relaxation)
        self._narrowed_at = math.inf
        self._next_recombination = pace.spent + pace.left * _BEFORE_RECOMBINING
        self._solved = 0

    def tighten(self) -> int:
        """Larger ng-sets and capacity cuts at the root, which leave pricing as quick as it is."""
        bound, idle = self._converge(is_root=True), 0
        while bound <= self._claims.ceiling and idle < _IDLE_ROUNDS and self._add_robust_cuts():
            before, bound = bound, self._converge(is_root=True)
            idle = 0 if self._pays(before, bound) else idle + 1
        return bound

    def cut(self, bound: int) -> int:
        """Subset-row cuts at the root, and fewer routes as the gap closes."""
        generation, claims, idle = self._generation, self._claims, 0
        while bound <= claims.ceiling and idle < _IDLE_ROUNDS:
            self._narrow(bound, _NARROWING, _PATHS_ON_THE_WAY)
            is_slow = generation.pricing.seconds[Effort.EXACT] > _SLOWEST_PRICING * self._pace.left
            if generation.listed is None and is_slow:
                break
            has_robust, has_subsets = self._add_robust_cuts(), self._add_subset_rows()
            if not (has_robust or has_subsets):
                break
            before, bound = bound, max(bound, self._converge(is_root=True))
            idle = 0 if self._pays(before, bound) else idle + 1
            self._recombine()
        if bound <= claims.ceiling:
            self._narrow(bound, math.inf, _PATHS_AT_LAST)
        return bound

    def branch(self, bound: int) -> None:
        """Until all nodes are closed, or closing them in the time left looks hopeless."""
        claims, generation, order = self._claims, self._generation, itertools.count()
        nodes: list[tuple[int, int, tuple[Branch, ...], _core.RouteList | None]]
        nodes = [(bound, next(order), (), generation.listed)]
        began, first = self._pace.spent, bound
        while nodes and nodes[0][0] <= claims.ceiling:
            bound, _, branches, generation.listed = heapq.heappop(nodes)
            claims.offer_bound(bound)
            if self._is_hopeless(bound - first, claims.ceiling - bound, self._pace.spent - began):
                return
            if len(nodes) > _MOST_OPEN or sum(len(node[-1] or ()) for node in nodes) > _MOST_LISTED:
                return
            self._solved += 1
            self._branching.impose(branches)
            bound = max(bound, self._converge(is_root=False))
            may_cut = bound <= claims.ceiling and generation.listed is not None
            if may_cut and self._add_subset_rows():
                bound = max(bound, self._converge(is_root=False))
            if bound > claims.ceiling:
                continue
            self._recombine()
            self._drop_idle_cuts()
            if (pair := self._branching.choose()) is None:
                # Its solution is whole, but breaks a rule that the relaxation does not know.
                claims.offer_bound(min([bound, *(node[0] for node in nodes[:1])]))
                return
            for branch in pair:
                heapq.heappush(nodes, (bound, -next(order), (*branches, branch), generation.listed))
        claims.offer_bound(claims.ceiling + 1)

    def _converge(self, *, is_root: bool) -> int:
        bound = self._generation.converge(is_root=is_root)
        routes, x = self._master.support()
        if (x > 1 / 2).all():
            self._claims.offer_plan(routes)
        return bound

    def _recombine(self) -> None:
        """Each time that the time spent has doubled, for a share of it."""
        pace = self._pace
        if pace.spent >= self._next_recombination and self._claims.bound <= self._claims.ceiling:
            seconds = _RECOMBINING_SHARE * min(pace.spent, pace.left)
            self._claims.recombine(
                self._master, self._generation.pricing, pace.budget.part(seconds=seconds)
            )
            self._next_recombination = 2 * pace.spent

    def _add_robust_cuts(self) -> bool:
        master, generation = self._master, self._generation
        self._drop_idle_cuts()
        cuts = self._cuts.separate(master, _CAPACITY_CUTS)
        if cuts:
            master.add_cuts(cuts)
        has_grown = generation.listed is None and generation.pricing.forbid_cycles(master, 1e-3)
        return has_grown or bool(cuts)

    def _add_subset_rows(self) -> bool:
        master, is_listed = self._master, self._generation.listed is not None
        room = _SUBSET_CUTS if is_listed else _core.MOST_PRICED_SUBSETS - master.is_subset.sum()
        cuts = subset_row_cuts(master, min(_SUBSET_CUTS, int(room)), remembers_all=is_listed)
        if cuts:
            master.add_cuts(cuts)
        return bool(cuts)

    def _drop_idle_cuts(self) -> None:
        master = self._master
        master.keep_cuts((master.duals[master.first_cut :] != 0) | self._branching.is_imposed())

    def _narrow(self, bound: int, share: float, most_paths: int) -> None:
        gap = 1 - bound / max(self._claims.ceiling, 1)
        is_worth_it = gap < min(_WIDEST_TO_NARROW, share * self._narrowed_at)
        if self._generation.listed is None and is_worth_it:
            self._narrowed_at = gap
            self._generation.narrow(most_paths)

    def _pays(self, before: int, bound: int) -> bool:
        return bound - before > _LEAST_GAIN * (self._claims.ceiling - before)

    def _is_hopeless(self, gain: float, gap: float, seconds: float) -> bool:
        """A bound gains about as much each time that the time spent doubles."""
        left = self._pace.left
        if seconds < left * _BEFORE_GIVING_UP or self._solved < 4:
            return False
        doublings = np.log2(1 + left / seconds) / np.log2(self._solved)
        return bool(gain * doublings < min(gap / 3, _WORTHWHILE * self._claims.ceiling))
