"""Budgets at their extremes."""

import math

import numpy as np
import pytest

import routing

RANDOM = np.random.default_rng(0)
POINTS, ONE_WAY = routing.Points(RANDOM.random((60, 2))), RANDOM.random((60, 60))
PROBLEMS = {
    "points": routing.TSP(POINTS),
    "path": routing.TSP(POINTS, start=3, end=9),
    "fixed": routing.TSP(POINTS, fixed_edges=[(1, 7)]),
    "directed": routing.TSP(ONE_WAY),
    "directed path": routing.TSP(ONE_WAY, start=3, end=9),
    "forbidden": routing.TSP(ONE_WAY + ONE_WAY.T, forbidden_edges=[(1, 2)]),
}


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize("method", ["auto", "lk", "branch-and-cut"])
def test_there_is_a_route_without_any_time(name, method):
    solution = routing.solve(PROBLEMS[name], time_limit=0, method=method)
    assert (solution.status, solution.stopped_by) == ("feasible", "time")


@pytest.mark.parametrize("name", PROBLEMS)
def test_no_iterations_still_give_a_route_and_a_bound(name):
    assert routing.solve(PROBLEMS[name], iterations=0).gap < 0.2


@pytest.mark.parametrize("method", ["auto", "lk"])
def test_a_search_without_a_time_limit_ends(method):
    solution = routing.solve(PROBLEMS["points"], time_limit=math.inf, method=method, threads=2)
    assert solution.stopped_by in ("proof", "converged")


@pytest.mark.parametrize("options", [{}, {"end": 9}, {"max_stops": 120}, {"pinned": {5: 1, 6: 2}}])
@pytest.mark.parametrize("directed", [False, True])
def test_several_salesmen_get_routes_without_any_time(options, directed):
    random = np.random.default_rng(1)
    costs = random.random((300, 300)) if directed else routing.Points(random.random((300, 2)))
    solution = routing.solve(routing.TSP(costs, salesmen=3, **options), time_limit=0)
    assert (solution.status, solution.stopped_by) == ("feasible", "time")
    assert len(solution.routes) == 3


@pytest.mark.parametrize("dearest", [99, 52])
def test_routes_to_start_from_outlast_shortest_paths_that_ran_out_of_time(dearest):
    random = np.random.default_rng(0)
    costs = random.integers(50, 100, (500, 500)).astype(float)
    costs[costs > dearest] = np.inf
    costs[np.arange(499), np.arange(1, 500)] = 47
    route = [0, *(1 + random.permutation(499)).tolist(), 0]
    costs[route[:-1], route[1:]] = 46
    costs[:, 1] = 45
    problem = routing.TSP(costs, revisit=True)
    solution = routing.solve(problem, initial=[route], time_limit=0, threads=1)
    assert solution.cost == 46 * 499 + 45
