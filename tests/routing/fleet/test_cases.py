"""Small cases that other solvers are known to get wrong, with answers that are plain to see."""

import math

import numpy as np
import pytest

import routing
from routing import Break, Fleet, LegLimit, Points, Stop, Vehicle

LINE = Points([(0, 0), (1, 0), (2, 0), (3, 0)])


def solve(problem):
    return routing.solve(problem, iterations=2000, threads=1)


def test_a_stop_too_large_for_any_vehicle_is_named():
    stops = [Stop(1, deliver=25), Stop(2, deliver=5)]
    points = Points([(0, 0), (3, 0), (0, 4)])
    solution = solve(Fleet(points, vehicles=[Vehicle(0, capacity=20)] * 3, stops=stops))
    cause = solution.cause
    assert solution.status == "infeasible"
    assert (cause.limit, cause.nodes, cause.needed, cause.allowed) == ("capacity", (1,), 25, 20)
    assert "B is 25" in solution.explain("ABC")
    assert "25" in solution.remedy
    assert solution.partial_routes == [[0, 2, 0], [], []]
    assert list(solution.unserved) == [1]


@pytest.mark.parametrize(("required", "cost", "used"), [(False, 6, 1), (True, 8, 2)])
def test_vehicles_stay_idle_unless_required(required, cost, used):
    solution = solve(Fleet(LINE, vehicles=[Vehicle(0, required=required)] * 2))
    assert (solution.status, solution.cost) == ("optimal", cost)
    assert sum(map(bool, solution.routes)) == used


def test_fair_shares():
    points = Points([(0, 0), (3, 0), (0, 4), (-3, 0), (0, -4)])
    assert solve(Fleet(points, vehicles=[Vehicle(0)] * 2)).cost == 22
    for problem in (
        Fleet(points, vehicles=[Vehicle(0)] * 2, objective="longest-route"),
        routing.TSP(points, salesmen=2, objective="longest-route"),
    ):
        solution = solve(problem)
        assert (solution.status, solution.cost) == ("optimal", 12)


def test_loads_that_do_not_fit_together():
    stops = [Stop(node, deliver=6) for node in (1, 2, 3)]
    van = Vehicle(0, capacity=10)
    fleet = Fleet(LINE, vehicles=[van] * 2, stops=stops)
    solution = solve(fleet)
    assert (solution.status, solution.remedy) == ("infeasible", "3 vehicles would do")
    assert routing.least_vehicles(fleet) == 3
    assert sorted(solution.partial_routes) == [[0, 1, 0], [0, 2, 0]]
    assert (solution.unserved[3].limit, solution.unserved[3].needed) == ("capacity", 12)
    assert solve(Fleet(LINE, vehicles=[van] * 3, stops=stops)).cost == 12


@pytest.mark.filterwarnings("error")
def test_amounts_too_small_to_divide_by():
    stops = [Stop(1, deliver=1e-320), Stop(2, deliver=6), Stop(3, deliver=6)]
    assert routing.least_vehicles(Fleet(LINE, vehicles=[Vehicle(0, capacity=10)], stops=stops)) == 2
    solution = solve(Fleet(LINE, vehicles=[Vehicle(0, capacity=1e-320)], stops=stops))
    assert (solution.status, solution.cause.limit) == ("infeasible", "capacity")


@pytest.mark.parametrize(("ride", "cost"), [(15, 24), (12, 32), (9, None)])
def test_ride_limits(ride, cost):
    stops = [Stop(node, max_ride=ride) for node in (1, 2)]
    points = Points([(0, 0), (6, 0), (6, 8)])
    solution = solve(Fleet(points, vehicles=[Vehicle(0)] * 2, stops=stops))
    assert solution.cost == cost
    if ride == 15:
        assert solution.routes[0] == [0, 2, 1, 0]
    if cost is None:
        cause = solution.cause
        assert solution.status == "infeasible"
        assert (cause.limit, cause.nodes, cause.needed) == ("max_ride", (2,), 10)


def test_collections_are_not_netted_against_deliveries():
    stops = [Stop(1, deliver=40), Stop(2, collect=70), Stop(3, deliver=40)]
    points = Points([(0, 0), (3, 0), (3, 4), (0, 4)])
    fleet = Fleet(points, vehicles=[Vehicle(0, capacity=100)], stops=stops)
    solution = solve(fleet)
    assert (solution.cost, solution.routes) == (16, [[0, 1, 3, 2, 0]])
    visits = routing.timetable(fleet, 0, solution.routes[0])
    assert [visit.load[0] for visit in visits] == [80, 40, 0, 70, 70]
    with pytest.raises(routing.InvalidRoutes, match="110"):
        routing.verify(fleet, [[0, 1, 2, 3, 0]])


def test_fixed_costs_with_several_depots():
    vehicles = [Vehicle(depot, fixed_cost=1000) for depot in (0, 1)]
    solution = solve(Fleet(Points([(0, 0), (10, 0), (1, 0), (9, 0)]), vehicles=vehicles))
    assert (solution.status, solution.cost) == ("optimal", 1018)


def test_reloading():
    stops = [Stop(node, deliver=6) for node in (1, 2, 3)]
    solution = solve(Fleet(LINE, vehicles=[Vehicle(0, capacity=10, reloads=2)], stops=stops))
    assert (solution.cost, solution.routes[0].count(0)) == (12, 4)


def test_a_stop_not_worth_its_penalty_is_left_out():
    stops = [Stop(1), Stop(2, penalty=2.5), Stop(3, penalty=1.5)]
    solution = solve(Fleet(LINE, vehicles=[Vehicle(0)], stops=stops))
    assert (solution.cost, list(solution.unserved)) == (5.5, [3])
    assert "penalty" in solution.unserved[3].describe()


def test_a_break_is_in_the_timetable():
    driver = Vehicle(0, rest=Break(30, earliest=10, latest=12))
    stops = [Stop(1, service=10, latest=1), Stop(3, service=10)]
    visits = routing.timetable(Fleet(LINE, vehicles=[driver], stops=stops), 0, [0, 1, 3, 0])
    assert [(visit.kind, visit.start) for visit in visits] == [
        ("start", 0),
        ("stop", 1),
        ("break", 11),
        ("stop", 43),
        ("end", 56),
    ]


def test_a_limit_on_shared_legs():
    square = Points([(0, 0), (1, 0), (1, 1), (0, 1)])
    yesterday = LegLimit([(0, 1), (1, 2), (2, 3), (3, 0)], most=2)
    solution = solve(Fleet(square, vehicles=[Vehicle(0)], leg_limits=[yesterday]))
    assert solution.cost == pytest.approx(2 + 2 * math.sqrt(2))


def test_no_vehicles_is_an_error_that_can_be_caught():
    with pytest.raises(ValueError, match="number of vehicles is 0"):
        Fleet(LINE, vehicles=[])


@pytest.mark.parametrize("huge", [1e13, 1e18])
@pytest.mark.parametrize("limit", [{"latest": 4}, {"max_ride": 4}])
def test_a_huge_travel_time_excuses_no_lateness(huge, limit):
    times = np.full((3, 3), 5.0)
    times[(1, 2) if "latest" in limit else (0, 2)] = huge
    stops = [Stop(1, **limit), Stop(2)]
    fleet = Fleet(np.ones((3, 3)), times=times, vehicles=[Vehicle(0)], stops=stops)
    with pytest.raises(routing.InvalidRoutes):
        routing.verify(fleet, [[0, 1, 2, 0] if "latest" in limit else [0, 2, 1, 0]])
    assert routing.solve(fleet, iterations=100, threads=1).status == "infeasible"


def test_more_required_vehicles_than_stops_is_infeasible():
    fleet = Fleet(np.ones((3, 3)), vehicles=[Vehicle(0, required=True)] * 3)
    solution = routing.solve(fleet, iterations=100, threads=1)
    assert solution.status == "infeasible"
    assert "need 3 stops" in solution.reason


def test_a_remedy_is_found_among_huge_costs():
    stops = [Stop(node, deliver=1) for node in (1, 2)]
    fleet = Fleet(np.full((3, 3), 1e18), vehicles=[Vehicle(0, capacity=1)], stops=stops)
    assert routing.solve(fleet, iterations=100, threads=1).remedy == "2 vehicles would do"


def test_huge_legs_that_a_plan_avoids_do_not_blur_its_proof():
    costs = np.full((4, 4), 1e9)
    costs[0], costs[:, 0] = 1.5, 1.5
    solution = routing.solve(Fleet(costs, vehicles=[Vehicle(0)] * 3), threads=1)
    assert (solution.status, solution.cost) == ("optimal", 9)
    assert solution.resolution < 1e-4
