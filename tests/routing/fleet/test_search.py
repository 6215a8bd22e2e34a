"""Problems too large to enumerate."""

from dataclasses import replace

import numpy as np
import pytest

import routing
from benchmarks.fleet_sets import cases
from routing import TSP, Fleet, Points, Stop, Vehicle


def scattered(count, seed=0):
    return Points(np.random.default_rng(seed).uniform(0, 100, (count, 2)))


def deliveries(count, vehicles, **limits):
    stops = [Stop(node, deliver=1 + node % 7) for node in range(1, count + 1)]
    return Fleet(scattered(count + 1), vehicles=[Vehicle(0, **limits)] * vehicles, stops=stops)


def published(group, name):
    case = next(case for case in cases(group) if case.name == name)
    return case.load(), case.best


@pytest.mark.parametrize("name", ["A-n32-k5", "B-n31-k5"])
def test_published_optima_are_proven(data, name):
    fleet, optimum = published("classic", name)
    solution = routing.solve(fleet, iterations=200_000, threads=1)
    assert (solution.status, solution.cost) == ("optimal", optimum)


@pytest.mark.parametrize(
    ("group", "name"), [("vrptw", "R101"), ("mdvrp", "p01"), ("mtsp", "mtsp51_3")]
)
def test_published_values_lie_between_the_bound_and_a_near_cost(data, group, name):
    problem, best = published(group, name)
    solution = routing.solve(problem, iterations=20_000, threads=1)
    assert 0.8 * best < solution.lower_bound <= best * (1 + 1e-5)
    assert best * (1 - 1e-5) <= solution.cost <= 1.02 * best


def test_dear_vehicles_are_given_up(data):
    fleet, _ = published("vrptw", "R201")
    dear = fleet.changed(vehicles=[replace(v, fixed_cost=10_000) for v in fleet.vehicles])
    solution = routing.solve(dear, iterations=10_000, threads=1, method="lk")
    assert sum(map(bool, solution.routes)) == 4  # the shortest plan has 8


def test_routes_from_several_depots_are_proven():
    fleet = Fleet(scattered(33), vehicles=[Vehicle(depot, required=True) for depot in range(3)])
    solution = routing.solve(fleet, iterations=100_000, threads=1)
    assert (solution.status, solution.method) == ("optimal", "branch-and-cut")
    assert [(route[0], route[-1]) for route in solution.routes] == [(0, 0), (1, 1), (2, 2)]


@pytest.mark.parametrize("asymmetric", [False, True])
def test_without_limits_the_proof_is_that_of_salesmen(asymmetric):
    costs = np.random.default_rng(1).integers(1, 100, (25, 25)) if asymmetric else scattered(25)
    fleet = routing.solve(Fleet(costs, vehicles=[Vehicle(0, required=True)] * 3), threads=1)
    salesmen = routing.solve(TSP(costs, salesmen=3), threads=1)
    assert (fleet.status, fleet.cost) == ("optimal", pytest.approx(salesmen.cost))


@pytest.mark.parametrize("stops", [60, 600])
def test_threads_give_the_same_answer_again(stops):
    fleet = deliveries(stops, stops, capacity=40)
    first, second = (
        routing.solve(fleet, iterations=4000, threads=3, method="lk") for _ in range(2)
    )
    assert first.routes == second.routes
    assert first.stopped_by == "iterations"
    assert first.cost < routing.solve(fleet, iterations=0, method="lk").cost


def test_initial_routes_are_never_made_worse():
    fleet = deliveries(40, 50, capacity=40)
    good = routing.solve(fleet, iterations=5000, threads=1, method="lk")
    again = routing.solve(fleet, iterations=1, threads=1, method="lk", initial=good.routes[::-1])
    assert again.cost <= good.cost + 1e-9


def test_no_time_still_gives_a_plan():
    assert routing.solve(deliveries(3000, 400, capacity=40), time_limit=0).status == "feasible"


def test_many_points_are_shared_evenly():
    problem = TSP(scattered(3001), salesmen=8, objective="longest-route")
    solution = routing.solve(problem, iterations=15_000, threads=2)
    lengths = [problem.costs.legs(route[:-1], route[1:]).sum() for route in solution.routes]
    assert min(lengths) > 0.8 * max(lengths)
    assert solution.gap < 0.3


def test_a_far_stop_does_not_leave_the_other_routes_untidy():
    points = Points([*scattered(40).coordinates, (2000, 0)])
    solution = routing.solve(TSP(points, salesmen=2, objective="longest-route"), iterations=50_000)
    shorter = min(points.legs(route[:-1], route[1:]).sum() for route in solution.routes)
    assert solution.status == "optimal"
    assert shorter < 1.02 * routing.solve(TSP(scattered(40)), threads=1).cost


def test_too_few_vehicles_are_proven_so_with_a_partial_plan_and_a_remedy():
    fleet = deliveries(70, 5, capacity=45)  # 280 in all
    solution = routing.solve(fleet, iterations=3000, threads=1)
    assert (solution.status, solution.cause.needed, solution.cause.allowed) == ("infeasible", 7, 5)
    assert solution.remedy == "7 vehicles would do"
    assert routing.evaluate(fleet, solution.partial_routes).is_valid_in_part
    assert 8 <= len(solution.unserved) <= 10  # fewer than 8 cannot come to 55
    assert {cause.limit for cause in solution.unserved.values()} == {"capacity"}


def test_a_failure_without_a_proof_is_not_called_infeasible():
    fleet = deliveries(60, 2, max_length=220)
    solution = routing.solve(fleet, iterations=2000, threads=1, method="lk")
    assert solution.status == "unknown"
    assert "may exist" in solution.reason
    assert {cause.limit for cause in solution.unserved.values()} == {"max_length"}


@pytest.mark.parametrize("seed", range(30))
def test_any_mix_of_limits_gives_valid_routes_and_bounds(random_fleet, seed):
    fleet = random_fleet(seed, 30)
    solution = routing.solve(fleet, iterations=1500, threads=1 + seed % 2)
    if solution.routes:
        assert solution.lower_bound <= solution.cost == routing.verify(fleet, solution.routes)
    else:
        assert routing.evaluate(fleet, solution.partial_routes).is_valid_in_part
        assert solution.reason


def test_a_huge_cost_for_no_link_does_not_blur_the_others():
    nodes = np.arange(24)
    costs = scattered(24).legs(nodes[:, None], nodes)
    costs[5, 3:] = costs[3:, 5] = 1e9
    fleet = routing.solve(Fleet(costs, vehicles=[Vehicle(0)]), iterations=100_000, threads=1)
    assert fleet.resolution < 1e-3
    assert fleet.cost == pytest.approx(routing.solve(TSP(costs), threads=1).cost)


@pytest.mark.parametrize("huge", [1e13, 1e18, 1e100])
@pytest.mark.parametrize("limits", [{}, {"max_length": 1e4}, {"max_duration": 1e4}])
def test_a_huge_cost_for_no_link_leaves_the_sums_intact(huge, limits):
    nodes = np.arange(20)
    costs = scattered(20).legs(nodes[:, None], nodes)
    costs[5, 3:] = costs[3:, 5] = huge
    vehicles = [Vehicle(7, **limits)] * 2
    truth = routing.solve(
        Fleet(np.where(costs < huge, costs, np.inf), vehicles=vehicles), threads=1
    )
    found = routing.solve(Fleet(costs, vehicles=vehicles), iterations=5000, threads=1, method="lk")
    assert truth.status == "optimal"
    assert found.cost == pytest.approx(truth.cost)
    assert all(step.cost > truth.cost - 1e-6 for step in found.history if step.cost is not None)


def test_a_cost_too_large_to_add_up_is_refused():
    with pytest.raises(ValueError, match="inf means no link"):
        Fleet(np.full((3, 3), np.finfo(float).max), vehicles=[Vehicle(0)])


@pytest.mark.parametrize("fee", [7, 0.5, 1e18])
def test_any_fixed_cost_goes_with_rounded_distances(fee):
    points = Points(scattered(20).coordinates, metric="EUC_2D")
    solution = routing.solve(Fleet(points, vehicles=[Vehicle(0, fixed_cost=fee)]), threads=1)
    assert solution.status == "optimal"
    assert solution.cost == fee + routing.solve(TSP(points), threads=1).cost


def test_threads_may_leave_every_optional_stop_out():
    stops = [Stop(node, deliver=1, penalty=0.01) for node in range(1, 241)]
    fleet = Fleet(scattered(241), vehicles=[Vehicle(0, capacity=30)] * 8, stops=stops)
    initial = [[0, *range(first, first + 30), 0] for first in range(1, 241, 30)]
    solution = routing.solve(fleet, iterations=200_000, threads=2, method="lk", initial=initial)
    assert solution.cost == pytest.approx(2.4)


def test_negative_costs_do_not_make_free_vehicles_dear(monkeypatch):
    packed = []
    monkeypatch.setattr("routing.fleet.search.sisr.Sisr._pack", lambda *_: packed.append(1) or 1)
    nodes = np.arange(21)
    costs = scattered(21).legs(nodes[:, None], nodes) - 200
    costs[0, 1:] -= 200  # so that every vehicle is worth using
    fleet = deliveries(20, 4, capacity=40).changed(costs=costs, times=np.ones_like(costs))
    assert routing.solve(fleet, iterations=100, method="lk").cost < 0
    assert not packed
