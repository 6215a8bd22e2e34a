"""Chooses how to split a subproblem: pseudo-costs make a shortlist, strong branching decides."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

from routing import _core
from routing.branch_and_cut.helpers import Helpers
from routing.core.budget import Budget

_PROBE_PIVOTS = 50
_CONSIDERED = 50  # sets, and as many bundles
_RETRIED = 5  # of the splits with pseudo-costs
_NEW_EDGES = 3
_NEW_SETS = 5
_NEW_BUNDLES = 5
_FIRST_BREADTH = 3  # so many times more new splits are tried while none has pseudo-costs
_MEMORY = 0.3  # the weight of all earlier probes of a split beside the latest
_LEAST_GAIN = 1e-6


class Choice(NamedTuple):
    """A split, and how far each side is expected to raise the LP's value."""

    split: _core.Split
    down: float = 0.0
    up: float = 0.0


class Brancher:
    """Threads may share it."""

    def __init__(self, helpers: Helpers, budget: Budget) -> None:
        self._helpers = helpers
        self._budget = budget
        # For each split probed so far: its gains down and up, for each unit that it moves the LP.
        self._pseudo_costs: dict[int, tuple[float, float]] = {}

    def choose(self, lp: _core.CoreLp, room: float) -> Choice | None:
        """None if the LP's solution is the subproblem's only one. A gain of ``room`` prunes."""
        edges = lp.edge_splits()
        if len(edges) <= 1:
            return Choice(edges[0]) if edges else None
        room = max(room, _LEAST_GAIN)
        shortlist = self._shortlist(lp, edges, room)
        prober, deadline = _core.Prober(lp, shortlist), self._budget.deadline
        choices = [Choice(shortlist[0])]

        def probe(index: int) -> None:
            if deadline.expired or any(min(each.down, each.up) >= room for each in choices):
                return
            down, up = (
                max(prober.gain(index, side, _PROBE_PIVOTS, room, deadline), _LEAST_GAIN)
                for side in (False, True)
            )
            self._learn(shortlist[index], down, up)
            choices.append(Choice(shortlist[index], down, up))

        self._helpers.run([partial(probe, index) for index in range(len(shortlist))])
        return max(choices, key=lambda choice: choice.down * choice.up)

    def _shortlist(
        self, lp: _core.CoreLp, edges: list[_core.Split], room: float
    ) -> list[_core.Split]:
        """The splits that did best so far, and the likeliest of those never tried."""
        sets, bundles = lp.set_splits(_CONSIDERED), lp.bundle_splits(_CONSIDERED)
        costs = lp.costs()
        # A long edge near one half moves the tour most.
        lengths = (costs + costs.mean() + _LEAST_GAIN).tolist()
        edges.sort(key=lambda s: -(min(s.fraction, 1 - s.fraction) ** 2) * lengths[s.column])
        known = self._pseudo_costs
        tried = [split for split in edges + sets + bundles if split.key in known]
        tried.sort(key=lambda split: -self._expected_score(split, room))
        shortlist, breadth = tried[:_RETRIED], 1 if tried else _FIRST_BREADTH
        for splits, count in ((edges, _NEW_EDGES), (sets, _NEW_SETS), (bundles, _NEW_BUNDLES)):
            shortlist += [split for split in splits if split.key not in known][: breadth * count]
        return shortlist

    def _expected_score(self, split: _core.Split, room: float) -> float:
        down, up = self._pseudo_costs[split.key]
        return min(down * split.fraction, room) * min(up * (1 - split.fraction), room)

    def _learn(self, split: _core.Split, down: float, up: float) -> None:
        down, up = down / split.fraction, up / (1 - split.fraction)
        old_down, old_up = self._pseudo_costs.get(split.key, (down, up))
        self._pseudo_costs[split.key] = (
            down + _MEMORY * (old_down - down),
            up + _MEMORY * (old_up - up),
        )
