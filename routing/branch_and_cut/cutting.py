"""The cutting-plane loop of one subproblem."""

from __future__ import annotations

import enum
import math
import random
from collections.abc import Callable

import numpy as np

from routing import _core
from routing.branch_and_cut.callbacks import Callbacks
from routing.branch_and_cut.helpers import Helpers
from routing.branch_and_cut.separation import Separator
from routing.branch_and_cut.tailing_off import TailingOff
from routing.core.budget import Budget

# A row or a column leaves the LP after so many solves without use.
_ROW_AGE = 5
_ROW_AGE_AT_SPLIT = 1
_COLUMN_AGE = 15
# Without the columns that nearly pay, the duals would roam and pricing would not settle.
_SPARED_A_NODE = 2.2
_SPARED_A_DIRECTED_NODE = 4  # more arcs tie, and a split looks good if its way out is missing
_NEVER = 1 << 30
_ROUNDS_A_COLUMN_PURGE = 5
_LEAST_CUTS, _CUTS_A_NODE = 30, 0.1  # in a round
_GRAVE_VIOLATION = 1.0  # of the subtour cuts together, which even a stalled LP must mend
_SLIGHT_SHORTFALL = 0.05  # of the gap, which a stalled LP may leave to its children
# The discount on the best solution's edges adds up to about this share of the gap.
_DISCOUNT = 0.05
_LEAST_GAP = 0.5  # units of cost, so that some discount is left as the gap closes
# Every change of the discount costs pivots, so it may stray between these multiples of its share.
_SLIGHT_DISCOUNT, _HIGH_DISCOUNT = 1 / 3, 2
_BLURRING_DISCOUNT = 4  # times its share; beyond that, the LP is solved again before any cut
_LEAST_DISCOUNTED = 100  # nodes; below it, taking the discount off again costs more than ties do
# In dense clusters the value can stall while every round still goes on subtours. The root is not
# split before it has looked for finer cuts so often.
_ROOT_SEARCHES = 6
_ROUNDS_A_TOUR = 6
_SEARCH_EFFORT = 2.0


class Result(enum.Enum):
    PRUNED = enum.auto()
    """The subproblem holds nothing better than the best solution."""
    BRANCH = enum.auto()
    """Cuts no longer pay. The LP is solved."""
    UNFINISHED = enum.auto()
    """The budget ended, or the LP solver failed."""


class Cutter:
    """Raises the bound of the subproblem in an LP by cuts and pricing. For one thread."""

    _lp: _core.CoreLp
    """That of the subproblem in hand."""

    def __init__(
        self, callbacks: Callbacks, pool: _core.CutPool, helpers: Helpers, budget: Budget, seed: int
    ):
        self.rounds = 0
        self._callbacks = callbacks
        self._pool = pool
        self._budget = budget
        self._size = callbacks.instance.size
        self._cuts_a_round = int(_LEAST_CUTS + _CUTS_A_NODE * self._size)
        spared = _SPARED_A_DIRECTED_NODE if callbacks.instance.is_directed else _SPARED_A_NODE
        self._spared = int(spared * self._size)
        self._separator = Separator(callbacks.instance, pool, helpers)
        self._pricer = _core.Pricer(callbacks.instance)
        self._random = random.Random(seed)
        self._next_tour = _ROUNDS_A_TOUR
        self._least_searches = 0

    @property
    def is_spent(self) -> bool:
        """Whether the budget's iterations are used up."""
        return self._budget.iterations is not None and self.rounds >= self._budget.iterations

    @property
    def room(self) -> float:
        """How far the LP's value may still rise before the subproblem can be pruned."""
        ceiling = self._ceiling()
        if ceiling is None:
            return math.inf
        return (ceiling - self._lp.offset) - self._lp.value + 1e-6

    def run(self, lp: _core.CoreLp, report: Callable[[int], None], *, is_root: bool) -> Result:
        """Cut until that no longer pays, and report each safe bound on the way."""
        self._lp = lp
        is_directed = self._callbacks.instance.is_directed
        tailing = TailingOff(self._size, is_root=is_root, is_directed=is_directed)
        self._least_searches = _ROOT_SEARCHES if is_root and not is_directed else 0
        result = None
        while result is None and not self.is_spent:
            self.rounds += 1
            if lp.discount:
                lp.favour(self._callbacks.best_edges())
            status = lp.solve(self._budget.deadline)
            if status is _core.LpStatus.OPTIMAL:
                tailing.values.append(lp.value)
                result = self._advance(tailing, report)
            elif status is _core.LpStatus.INFEASIBLE:
                result = self._repair()
            else:
                break
        return result or Result.UNFINISHED

    def _advance(self, tailing: TailingOff, report: Callable[[int], None]) -> Result | None:
        """Settle the solved LP, or change it for another round."""
        lp = self._lp
        lp.age(self._pool)
        if self.rounds >= self._next_tour and self.room >= 0:
            self._search_along_solution()
        prices = self._pricer.price(lp, self._ceiling(), self._budget.deadline)
        if prices.bound is None:
            return Result.UNFINISHED
        report(prices.bound)
        if self._prunes(prices.bound):
            return Result.PRUNED
        if self._adjust_discount():
            return None
        integral = lp.is_integral
        stalled = not integral and tailing.has_stalled(self.room)
        is_priced_out = not len(prices.entering()) or (
            stalled and prices.shortfall < _SLIGHT_SHORTFALL * self.room < math.inf
        )
        # A core whose value is above the ceiling lacks columns, not cuts.
        found = self._separate(integral, stalled) if is_priced_out or self.room >= 0 else None
        if self._prunes(prices.bound):
            return Result.PRUNED
        if not found and is_priced_out:
            return self._prepare_to_branch()
        # Rows that go while the value stands still could come and go for ever.
        if tailing.is_record:
            keeps_columns = self.rounds % _ROUNDS_A_COLUMN_PURGE > 0
            lp.purge(_ROW_AGE, *((_NEVER, 0) if keeps_columns else (_COLUMN_AGE, self._spared)))
        lp.add_columns(prices.entering())
        if found:
            lp.add_cuts(found, self._cuts_a_round)
        return None

    def _adjust_discount(self) -> bool:
        """Keep the discount in step with the gap. Returns whether the LP must be solved again.

        Where many solutions tie, as on a grid or on streets, the discount makes the LP take the one
        that follows the best solution. Otherwise it would evade each cut by moving to another.
        """
        if self.room == math.inf or self._size < _LEAST_DISCOUNTED:
            return False
        wanted = _DISCOUNT * max(abs(self.room), _LEAST_GAP) / self._size
        excess = self._lp.discount / wanted
        if not _SLIGHT_DISCOUNT <= excess <= _HIGH_DISCOUNT:
            self._lp.discount = wanted
        return excess > _BLURRING_DISCOUNT

    def _separate(self, integral: bool, stalled: bool) -> _core.CutRound | None:
        """The violated cuts, if they are worth adding. A solution without any is offered."""
        lp = self._lp
        found = lp.start_round(self._random.getrandbits(64), self._budget.deadline)
        _core.separate_subtours(found)
        if stalled and self._separator.searches >= self._least_searches:
            return found if found.total_violation > _GRAVE_VIOLATION else None
        for cut in self._callbacks.separate(found.edges(), found.values()):
            found.offer(cut.sets, cut.rhs)
        if stalled:
            self._separator.search(found)
        elif not integral:
            self._separator.separate(found)
        elif not found and not self._budget.expired:
            uses = np.rint(found.values()).astype(int)
            self._callbacks.offer_solution(np.repeat(found.edges(), uses, axis=0))
        return found

    def _prepare_to_branch(self) -> Result | None:
        self._lp.purge(_ROW_AGE_AT_SPLIT, _COLUMN_AGE, self._spared)
        return Result.BRANCH if self._lp.is_within_bounds else None

    def _prunes(self, bound: int) -> bool:
        ceiling = self._ceiling()
        return ceiling is not None and bound > ceiling

    def _ceiling(self) -> int | None:
        """The most that a solution better than the best can cost."""
        cost = self._callbacks.best_cost
        return None if cost is None else self._lp.cost_below(cost)

    def _search_along_solution(self) -> None:
        lp = self._lp
        order = np.lexsort((lp.reduced_costs(), -lp.x().round(6)))
        self._next_tour = self.rounds + _ROUNDS_A_TOUR + self.rounds // 3
        self._callbacks.improve(lp.edges()[order], self._budget, _SEARCH_EFFORT)

    def _repair(self) -> Result | None:
        """Bring edges into an infeasible core, unless that shows that there is no tour."""
        prices = self._pricer.repair(self._lp, self._budget.deadline)
        if prices.bound is not None and prices.bound > 0:
            return Result.PRUNED
        return None if self._lp.add_columns(prices.entering()) else Result.UNFINISHED
