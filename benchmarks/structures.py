"""The four tour structures on the same moves, after Fredman, Johnson, McGeoch and Ostheimer.

    python -m benchmarks.structures [SIZE ...]

Each takes the same greedy tour of uniform points to a Lin-Kernighan optimum, and then makes the
same kicks. The search does not depend on the structure, and that all end in one tour is checked.
"""

from __future__ import annotations

import sys
import time

import numpy as np

import routing
from benchmarks.targets import print_heading, print_row
from routing import _core
from routing.core.budget import Budget
from routing.core.scaling import scale
from routing.tsp.bounds.held_karp import Ascent
from routing.tsp.incumbent import TourIncumbent

SIZES = (1000, 3162, 10_000, 31_623, 100_000, 1_000_000)
KICKS = 5000


def compare(size: int) -> None:
    instance = scale(routing.Points(np.random.default_rng(size).random((size, 2)))).instance
    budget = Budget()
    ascent = Ascent(TourIncumbent(instance), budget)
    ascent.core.ascend(40, 0.4, 0.02, budget.remaining, budget.deadline)
    moves = ascent.core.neighbourhood(
        ascent.core.alpha_nearest(5, 1, budget.deadline), 1, budget.deadline
    )
    start = ascent.core.greedy_tour(budget.deadline)
    cells, costs = [], set()
    for structure in _core.Structure:
        started = time.perf_counter()
        search = _core.ChainedSearch.create(moves, start, structure, 0, 1)
        search.descend(budget.deadline)
        descended = time.perf_counter()
        search.kick(KICKS, budget.deadline)
        cells.append(f"{descended - started:.3g} + {time.perf_counter() - descended:.2f}")
        costs.add(instance.tour_cost(search.tour()))
    if len(costs) > 1:
        raise SystemExit(f"the structures made different moves on {size} points")
    print_row(f"{size:,}", *cells)


if __name__ == "__main__":
    print(f"Seconds for the descent + {KICKS} kicks")
    print_heading("Cities", *(structure.name for structure in _core.Structure))
    for size in map(int, sys.argv[1:] or SIZES):
        compare(size)
