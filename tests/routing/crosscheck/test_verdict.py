from dataclasses import replace

import numpy as np
import pytest

from routing import TSP, Fleet, Points, Solution, Vehicle, cross_check, solve, verify
from routing.crosscheck.answer import Answer, node_margins
from routing.crosscheck.verdict import judge

PROBLEM = TSP(Points([(0, 0), (0.5, 1.4), (2.7, 3), (0.3, 1.5)]))
BEST, WORSE = [0, 2, 1, 3, 0], [0, 1, 2, 3, 0]


def claim(route, status="feasible", bound=None, problem=PROBLEM, resolution=1e-6):
    cost = verify(problem, [route]) if route else None
    return Solution(
        status=status,
        routes=[route] if route else [],
        cost=cost,
        lower_bound=cost if status == "optimal" else bound,
        resolution=resolution,
        method="lk",
        seconds=0,
        stopped_by="time",
    )


def found(route, **claims):
    return Answer(solver="CP-SAT", routes=[route], **claims)


@pytest.mark.parametrize(
    ("planted", "words"),
    [
        (claim(WORSE, "optimal"), "is optimal"),
        (claim(WORSE, bound=8.52), "below our bound of 8.52"),
        (claim(None, "infeasible"), "there are none"),
    ],
)
def test_or_tools_catches_a_planted_false_claim(planted, words):
    opinion = cross_check(PROBLEM, planted)
    assert opinion.verdict == "contradiction"
    assert words in opinion.detail
    assert opinion.cost == pytest.approx(8.5097, abs=1e-4)


def test_the_routing_solver_catches_a_false_bound_on_a_larger_input():
    problem = TSP(Points(np.random.default_rng(0).random((150, 2))))
    opinion = cross_check(problem, claim([*range(150), 0], bound=20, problem=problem), time_limit=1)
    assert (opinion.verdict, opinion.lower_bound) == ("contradiction", None)


def test_a_true_answer_is_confirmed():
    opinion = cross_check(PROBLEM, solve(PROBLEM))
    assert opinion.verdict == "agrees"
    assert opinion.detail.startswith("proven optimal by CP-SAT to within 0.0000")


@pytest.mark.parametrize(
    ("ours", "theirs", "verdict"),
    [
        (claim(BEST, "optimal"), found(BEST[::-1]), "agrees"),
        (claim(BEST, bound=8), found(WORSE), "ours_better"),
        (claim(WORSE, bound=8), found(BEST, proven=True, bound=8.5), "ortools_better"),
        (claim(None, "unknown"), found(BEST), "ortools_better"),
        (claim(None, "unknown"), Answer(proven=True), "ortools_better"),
        (claim(None, "infeasible"), Answer(proven=True), "agrees"),
        (claim(None, "infeasible"), Answer(detail="no time"), "no_answer"),
        (claim(BEST, "optimal"), found([0, 1, 2, 0], proven=True), "no_answer"),
        (claim(BEST), Answer(proven=True), "contradiction"),
        (claim(BEST), found(WORSE, bound=8.56), "contradiction"),
        (replace(claim(WORSE), cost=8.0), Answer(detail="no time"), "contradiction"),
        (replace(claim(WORSE), routes=[[0, 1, 0]]), found(BEST), "contradiction"),
        (claim(WORSE, "optimal", resolution=0.02), found(BEST), "agrees"),
        (claim(BEST), found(WORSE, step=0.02, proven=True), "agrees"),
    ],
)
def test_verdicts(ours, theirs, verdict):
    assert judge(PROBLEM, ours, theirs, node_margins).verdict == verdict


ONE_ROUTE, TWO_ROUTES = [[], [0, 1, 2, 0], []], [[0, 1, 0], [], [0, 2, 0]]


@pytest.mark.parametrize(
    ("ours", "status", "theirs", "verdict"),
    [
        (ONE_ROUTE, "optimal", TWO_ROUTES, "ours_better"),
        (ONE_ROUTE, "optimal", [[0, 2, 1, 0], [], []], "agrees"),
        (TWO_ROUTES, "feasible", ONE_ROUTE, "ortools_better"),
        (TWO_ROUTES, "optimal", ONE_ROUTE, "contradiction"),
    ],
)
def test_fewer_vehicles_beat_a_lower_cost(ours, status, theirs, verdict):
    costs = [[0, 1, 1], [1, 0, 9], [1, 9, 0]]
    fleet = Fleet(costs, vehicles=[Vehicle(0)] * 3, objective="vehicles")
    cost = verify(fleet, ours)
    solution = replace(claim(None, status), routes=ours, cost=cost, lower_bound=cost)
    assert judge(fleet, solution, Answer(routes=theirs), node_margins).verdict == verdict


def test_whole_numbers_get_no_allowance_however_large():
    offsets = np.array([[0, 1, 5, 2], [1, 0, 3, 6], [5, 3, 0, 4], [2, 6, 4, 0]])
    problem = TSP(3e13 + offsets)
    planted = claim([0, 1, 3, 2, 0], "optimal", problem=problem, resolution=1)
    opinion = judge(problem, planted, found([0, 1, 2, 3, 0]), node_margins)
    assert opinion.verdict == "contradiction"
