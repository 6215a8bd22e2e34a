"""A path, as a tour through one more node that costs nothing and is tied to the fixed ends."""

from __future__ import annotations

import numpy as np

from routing.core.costs import Costs, Matrix, WithHubs
from routing.core.features import Support
from routing.core.run import Outcome, Routes, Run
from routing.tsp.features import EDGES, ROUTE
from routing.tsp.problem import TSP
from routing.tsp.reductions.chain import (
    HELPER,
    Reduction,
    Solver,
    from_start,
    solve_reduced,
    table_of,
)
from routing.tsp.reductions.general_graph import numbering

_SUPPORT = Support(TSP, exact=ROUTE | EDGES)


@_SUPPORT.guard
def solve_path(problem: TSP, run: Run, solve: Solver) -> Outcome:
    reduce = with_ends_merged if _can_merge_ends(problem) else with_joint
    return solve_reduced(reduce(problem), run, solve)


def _can_merge_ends(problem: TSP) -> bool:
    """Two-way costs would become one-way. A missing link would be explained by the wrong node."""
    has_ends = problem.start is not None and problem.end is not None and problem.size > 2
    if not (has_ends and problem.is_directed) or problem.features & EDGES:
        return False
    return isinstance(problem.costs, Matrix) and bool(np.isfinite(problem.costs.values).all())


def with_ends_merged(problem: TSP) -> Reduction:
    """One node is left as the start is and entered as the end is. That needs no fixed edge, so all
    that works on a plain round trip still does."""
    start, end = problem.start, problem.end
    assert start is not None
    assert end is not None
    nodes = np.append(start, problem.stops)
    table = problem.costs.legs(nodes[:, None], np.append(end, problem.stops))
    number = numbering(problem.size, nodes)
    return Reduction(
        names=("open-path",),
        tsp=TSP(table),
        way_there=lambda routes: [[*number[routes[0][:-1]].tolist(), 0]],
        way_back=lambda routes: [[*nodes[routes[0][:-1]].tolist(), end]],
        nodes=nodes,
    )


def with_joint(problem: TSP) -> Reduction:
    """For one route with two, one or no fixed ends, through two nodes or more."""
    joint, start, end = problem.size, problem.start, problem.end
    ties = [edge for edge in ((joint, start), (end, joint)) if None not in edge]
    tour = problem._changed(
        costs=_costs_with_joint(problem),
        start=0,
        end=0,
        fixed_edges=np.vstack([problem.fixed_edges, np.array(ties, np.int32).reshape(-1, 2)]),
    )

    def way_there(routes: Routes) -> Routes:
        return [from_start([joint, *routes[0], joint], 0)]

    def way_back(routes: Routes) -> Routes:
        path = from_start(routes[0], joint)[1:-1]
        if ties:
            is_backwards = start not in (None, path[0]) or end not in (None, path[-1])
        else:
            is_backwards = not problem.is_directed and path[0] > path[-1]
        return [path[::-1] if is_backwards else path]

    nodes = np.append(np.arange(joint), HELPER)
    return Reduction(
        names=("open-path",), tsp=tour, way_there=way_there, way_back=way_back, nodes=nodes
    )


def _costs_with_joint(problem: TSP) -> Costs:
    if problem.is_directed:
        return Matrix(np.pad(table_of(problem.costs), (0, 1)))
    row = np.zeros((1, problem.size + 1))
    if problem.start is not None and problem.end is not None:
        row[0, problem.stops] = np.inf  # keeps the joint out of the stops' candidate lists
    return WithHubs(problem.costs, row)
