"""Tours, fleets, streets and districts all meet one protocol, and are solved in one way."""

import subprocess
import sys
import threading

import networkx as nx
import numpy as np
import pytest

import routing
from routing import solver
from routing.core.budget import Budget
from routing.core.run import Outcome, Run
from routing.postman import Postman
from routing.school.district import District
from routing.school.records import Bus, Rider, School

RANDOM = np.random.default_rng(0)
XY = RANDOM.random((30, 2))
POINTS = routing.Points(XY)
ONE_WAY = RANDOM.integers(1, 100, (30, 30))
STREETS = list(nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 6)).edges)
LENGTHS = RANDOM.integers(1, 60, len(STREETS))
REQUIRED = RANDOM.random(len(STREETS)) < 0.4


def fleet(points):
    stops = [routing.Stop(node, deliver=1) for node in range(1, points.size)]
    return routing.Fleet(
        points, vehicles=[routing.Vehicle(0, capacity=8)] * points.size, stops=stops
    )


def district(points):
    riders = [Rider(stop % 2, (stop,), max_ride=2) for stop in range(3, points.size)]
    schools = [School(0, 5, 6), School(1, 7, 8)]
    return District(costs=points, schools=schools, riders=riders, buses=[Bus(2, 6)] * points.size)


PROBLEMS = {
    "tour": routing.TSP(POINTS),
    "another start": routing.TSP(POINTS, start=7),
    "path": routing.TSP(POINTS, start=3, end=9),
    "one way": routing.TSP(ONE_WAY, start=2, open=True),
    "repeats": routing.TSP(routing.Points(np.vstack([XY, XY[:9], XY[:9]]))),
    "labelled walk": routing.TSP(nx.grid_2d_graph(5, 5), revisit=True),
    "longest leg": routing.TSP(POINTS, objective="longest-leg"),
    "precedences": routing.TSP(POINTS, precedences=[(5, 2), (9, 4)]),
    "salesmen": routing.TSP(POINTS, salesmen=3),
    "pins": routing.TSP(POINTS, salesmen=(1, 3), pinned={4: 2, 5: 0}, max_stops=20),
    "fair shares": routing.TSP(POINTS, salesmen=3, objective="longest-route", pinned={4: 2}),
    "fleet": fleet(POINTS),
    "streets": Postman(STREETS, LENGTHS, required=REQUIRED),
    "crews": Postman(STREETS, LENGTHS, required=REQUIRED, salesmen=2),
    "district": district(POINTS),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_routes_so_far_are_valid_for_the_problem_as_it_was_stated(name):
    problem, reports = PROBLEMS[name], []
    run = Run(Budget(iterations=200), report=lambda *report: reports.append(report))
    solver._ENGINES[type(problem)](problem, run)
    found = [(cost, routes()) for cost, _, routes in reports if cost is not None]
    assert found
    for cost, routes in found:
        assert routing.verify(problem, routes) == pytest.approx(cost, rel=1e-3)


MANY = routing.Points(RANDOM.random((3000, 2)))
GRID = list(nx.convert_node_labels_to_integers(nx.grid_2d_graph(30, 30)).edges)
LARGE = {
    "tour": routing.TSP(MANY),
    "fleet": fleet(routing.Points(MANY.coordinates[:600])),
    "streets": Postman(GRID, RANDOM.integers(1, 60, len(GRID)), salesmen=7),
    "district": district(routing.Points(MANY.coordinates[:600])),
}


@pytest.mark.parametrize("name", LARGE)
def test_a_search_is_cancelled_once_it_shows_routes(name):
    problem, cancel, shown = LARGE[name], threading.Event(), []

    def watch(progress):
        if progress.routes:
            shown.append(routing.verify(problem, progress.routes))
            cancel.set()

    solution = routing.solve(problem, time_limit=150, threads=1, progress=watch, cancel=cancel)
    assert shown
    assert (solution.status, solution.stopped_by) == ("feasible", "interrupt")
    assert all(step.routes == [] for step in solution.history)


@pytest.mark.parametrize(
    ("doubt", "status"),
    [({}, "optimal"), ({"is_capped": True}, "feasible"), ({"rounding": 0.5}, "feasible")],
)
def test_a_proof_counts_only_if_it_holds_for_the_true_costs(monkeypatch, doubt, status):
    outcome = Outcome(
        routes=[[0, 1, 2, 0]], bound=11, proven=True, method="lk", stopped_by="proof", **doubt
    )
    monkeypatch.setitem(solver._ENGINES, routing.TSP, lambda *_: outcome)
    solution = routing.solve(routing.TSP([[0, 3, 4], [3, 0, 5], [4, 5, 0]]))
    assert (solution.status, solution.lower_bound) == (status, 11 if doubt else 12)


def test_a_cost_at_its_bound_is_not_optimal_on_more_buses_than_may_be_needed(monkeypatch):
    problem = PROBLEMS["district"]
    found = routing.solve(problem, iterations=10, threads=1)
    claim = {"routes": found.routes, "bound": found.cost, "method": "lk", "stopped_by": "time"}
    for spare, status in ((0, "optimal"), (1, "feasible")):
        outcome = Outcome(least_vehicles=len(found.routes) - spare, **claim)
        monkeypatch.setitem(solver._ENGINES, District, lambda *_, outcome=outcome: outcome)
        assert routing.solve(problem).status == status


def test_the_package_loads_without_scipy():
    program = "import sys, routing; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
