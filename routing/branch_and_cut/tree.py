"""The open subproblems, best bound first. Threads share it."""

from __future__ import annotations

import heapq
import threading
from dataclasses import dataclass

from routing import _core
from routing.branch_and_cut.callbacks import Callbacks
from routing.core.budget import Budget

NO_BOUND = -(1 << 62)
# A waiting subproblem holds some 400 bytes a node. Past this many the search goes depth first.
_MOST_WAITING_NODES = 2_000_000
_SECONDS_A_WAIT = 0.02


@dataclass(eq=False)
class Subproblem:
    """One side of a split of its parent's LP; the root has the LP alone."""

    snapshot: _core.LpSnapshot
    split: _core.Split | None = None
    up: bool = False
    bound: int = NO_BOUND
    """Safe: nothing in the subproblem that beats the best solution costs less."""
    estimate: float = 0.0
    """The LP value that strong branching foresaw."""


class Tree:
    def __init__(self, root: Subproblem, callbacks: Callbacks, budget: Budget) -> None:
        self._callbacks = callbacks
        self._budget = budget
        self._waiting: list[tuple[int, float, int, Subproblem]] = []
        self._diving: list[Subproblem] = []
        self._taken: set[Subproblem] = set()
        self._given_up: list[Subproblem] = []
        self._changed = threading.Condition()
        self.size = 0
        self._push(root)

    def take(self) -> Subproblem | None:
        """The next subproblem, once there is one; None when the search is over."""
        with self._changed:
            while not self._budget.expired:
                if (self._diving or self._waiting) and len(self._taken) < self._budget.free_threads:
                    first = self._diving.pop() if self._diving else heapq.heappop(self._waiting)[-1]
                    if (cost := self._callbacks.best_cost) is None or first.bound < cost:
                        self._taken.add(first)
                        return first
                elif self._taken:
                    self._changed.wait(_SECONDS_A_WAIT)
                else:
                    break
            return None

    def idle_share(self) -> int:
        """How many threads have no subproblem, for each one that has."""
        busy = max(len(self._taken), 1)
        idle = max(self._budget.free_threads - busy, 0)
        return 0 if self._waiting or self._diving else idle // busy

    def raise_bound(self, subproblem: Subproblem, bound: int) -> None:
        if bound > subproblem.bound:
            subproblem.bound = bound
            self.publish()

    def replace(self, subproblem: Subproblem, children: list[Subproblem]) -> None:
        with self._changed:
            self._taken.remove(subproblem)
            for child in children:
                self._push(child)
            self._changed.notify_all()
        self.publish()

    def give_up(self, subproblem: Subproblem) -> None:
        """Leave a subproblem unsolved. Its bound then limits what the search can prove."""
        with self._changed:
            self._given_up.append(subproblem)
            self.replace(subproblem, [])

    def publish(self) -> None:
        """Tell the callbacks what is proven so far."""
        with self._changed:
            bounds = [each.bound for each in (*self._taken, *self._diving, *self._given_up)]
            bounds += [entry[0] for entry in self._waiting[:1]]
        if (cost := self._callbacks.best_cost) is not None:
            bounds.append(cost)
        if not bounds:
            self._callbacks.prove_infeasible()
        elif min(bounds) >= -4 * _core.MAX_TOTAL:
            self._callbacks.offer_bound(min(bounds))

    def _push(self, subproblem: Subproblem) -> None:
        self.size += 1
        if len(self._waiting) * self._callbacks.instance.size >= _MOST_WAITING_NODES:
            self._diving.append(subproblem)
            return
        # Among equals the newest goes first, so that the search dives where all costs tie.
        entry = (subproblem.bound, subproblem.estimate, -self.size, subproblem)
        heapq.heappush(self._waiting, entry)
