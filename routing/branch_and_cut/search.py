"""The search as a whole: the first LP, and the threads that work through the tree."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from routing import _core
from routing.branch_and_cut.branching import Brancher
from routing.branch_and_cut.callbacks import Callbacks
from routing.branch_and_cut.cutting import Cutter, Result
from routing.branch_and_cut.helpers import Helpers
from routing.branch_and_cut.tree import Subproblem, Tree
from routing.core.budget import Budget

_NEAREST, _A_QUADRANT = 5, 1  # the edges at each node in the first LP
_POOL_A_NODE = 200
_MOST_THREADS = 16  # they take turns at the Python between the passes


def branch_and_cut(callbacks: Callbacks, budget: Budget) -> int:
    """Improve the solution and the bound until they meet, and return the number of subproblems.

    ``budget.iterations`` counts LP solves, and keeps the search on one thread.
    """
    budget = budget.part()
    try:
        root = _root(callbacks, budget)
    except _core.OutOfTime:
        return 0
    instance, tree = callbacks.instance, Tree(root, callbacks, budget)
    pool = _core.CutPool(instance.size, _POOL_A_NODE * instance.size)
    threads = 1 if budget.repeatable else min(budget.threads, _MOST_THREADS)
    executor = ThreadPoolExecutor(2 * threads)  # a thread that waits for a subproblem has a helper
    helpers = Helpers(executor, lambda: min(tree.idle_share(), threads - 1))
    brancher = Brancher(helpers, budget)

    def work(number: int) -> None:
        cutter = Cutter(callbacks, pool, helpers, budget, budget.seed + number)
        try:
            while (subproblem := tree.take()) is not None:
                _process(subproblem, tree, cutter, brancher, budget)
                if cutter.is_spent:
                    break
        except BaseException:
            budget.stop("interrupt")  # or the other threads would wait for this one for ever
            raise

    with executor:
        others = executor.map(work, range(1, threads))
        work(0)
        list(others)  # raises what the other threads raised
    tree.publish()
    return tree.size


def _root(callbacks: Callbacks, budget: Budget) -> Subproblem:
    instance = callbacks.instance
    near = _core.near_edges(instance, _NEAREST, _A_QUADRANT, 1, budget.deadline)
    if callbacks.best_cost is None:
        callbacks.improve(near[np.argsort(instance.edge_costs(near), kind="stable")], budget, 1.0)
    edges = np.vstack([near, callbacks.best_edges()])
    return Subproblem(_core.LpSnapshot(instance, edges, callbacks.degrees()))


def _process(
    parent: Subproblem, tree: Tree, cutter: Cutter, brancher: Brancher, budget: Budget
) -> None:
    lp = _core.CoreLp(parent.snapshot)
    if parent.split is not None:
        lp.branch(parent.split, parent.up)
    result = cutter.run(lp, partial(tree.raise_bound, parent), is_root=parent.split is None)
    if result is Result.UNFINISHED or (result is Result.BRANCH and budget.expired):
        tree.give_up(parent)
    elif result is Result.PRUNED or (choice := brancher.choose(lp, cutter.room)) is None:
        tree.replace(parent, [])
    else:
        snapshot = lp.snapshot()
        children = [
            Subproblem(snapshot, choice.split, up, parent.bound, lp.value + gain)
            for up, gain in ((False, choice.down), (True, choice.up))
        ]
        tree.replace(parent, children)
