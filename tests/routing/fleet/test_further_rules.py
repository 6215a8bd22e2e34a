"""A depot's further rules on jobs too large for brute force, whose answers are known by design."""

import math
from dataclasses import replace

import numpy as np
import pytest

import routing
from routing import Fleet, Points, Profile, Shipment, Stop, Vehicle

LINE = Points([(x, 0) for x in range(41)])


def town(size, seed=0):
    return Points(np.random.default_rng(seed).uniform(0, 100, (size + 1, 2)))


def used(solution):
    return [number for number, route in enumerate(solution.routes) if route]


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("seed", range(6))
def test_every_claim_on_a_larger_mix_of_rules_is_checked(random_fleet, seed, threads):
    fleet = random_fleet(seed, 40, share=0.2, further=True, without=("legs", "lone", "missing"))
    solution = routing.solve(fleet, iterations=400, threads=threads)
    evaluation = routing.evaluate(fleet, solution.routes or solution.partial_routes)
    assert evaluation.is_valid if solution.routes else evaluation.is_valid_in_part
    assert not solution.routes or (solution.lower_bound or 0) <= evaluation.cost == solution.cost


def test_shipments_are_planned_on_the_fewest_vehicles():
    """A van takes ten stops, so the best plan gives each a quarter of the line."""
    stops, shipments = [], []
    for node in range(1, 41, 2):
        start = 10 * ((node - 1) % 10) + node
        stops += [Stop(node, earliest=start), Stop(node + 1, latest=start + 200)]
        shipments.append(Shipment(node, node + 1, load=6))
    vans = [Vehicle(0, capacity=10, max_stops=10)] * 20
    fleet = Fleet(LINE, vehicles=vans, stops=stops, shipments=shipments, objective="vehicles")
    solution = routing.solve(fleet, iterations=3000, threads=1)
    assert len(used(solution)) == solution.least_vehicles == 4
    assert solution.cost == pytest.approx(2 * (10 + 20 + 30 + 40))


def test_fewer_vehicles_go_before_a_lower_cost():
    stops = [Stop(1, earliest=10, latest=10), Stop(2, latest=2), Stop(3, earliest=20)]
    stops += [Stop(node, earliest=20) for node in range(4, 20)]
    costs = np.abs(np.arange(20.0)[:, None] - np.arange(20))
    costs[2, 1] = 8
    fleet = Fleet(costs, vehicles=[Vehicle(0)] * 3, stops=stops, objective="vehicles")
    solution = routing.solve(fleet, iterations=2000, threads=1)
    cheapest = routing.solve(fleet.changed(objective="total"), iterations=2000, threads=1)
    assert len(used(solution)) == 1 < len(used(cheapest))
    assert solution.lower_bound <= solution.cost > cheapest.cost


def test_the_search_finds_the_mix_of_vehicles_that_pays():
    """One lorry costs less than the ten vans that it replaces, and more than nine."""
    places = Points([(0, 0), *([(1, 0)] * 40)])
    vans, lorry = (
        [Vehicle(0, capacity=4, fixed_cost=100)] * 20,
        Vehicle(0, capacity=40, fixed_cost=950),
    )
    stops = [Stop(node, deliver=1) for node in range(1, 41)]
    solution = routing.solve(Fleet(places, vehicles=[*vans, lorry], stops=stops), iterations=4000)
    assert used(solution) == [20]


def test_one_van_with_rates_is_proven_as_a_tour():
    stops = [Stop(node, service=3, skills=["lift"]) for node in range(1, 61)]
    van = Vehicle(0, cost_per_length=0.5, cost_per_duration=2, speed=4, skills=["lift"])
    tour = routing.solve(routing.TSP(town(60)))
    solution = routing.solve(Fleet(town(60), vehicles=[van], stops=stops), time_limit=30)
    assert solution.status == tour.status == "optimal"
    assert solution.cost == pytest.approx((0.5 + 2 / 4) * tour.cost + 2 * 3 * 60)


@pytest.mark.parametrize("levels", [3, 40])
def test_the_stops_that_fit_are_those_of_highest_priority(levels):
    """The most urgent lie farthest away, and with many levels there are several stages."""
    stops = [Stop(node, deliver=1, priority=node * levels // 41) for node in range(1, 41)]
    fleet = Fleet(LINE, vehicles=[Vehicle(0, capacity=7)] * 2, stops=stops)
    solution = routing.solve(fleet, iterations=3000, threads=1)
    served = {node for route in solution.partial_routes for node in route} - {0}
    assert solution.status == "infeasible"
    wanted = sorted(stop.priority for stop in stops)[-14:]
    assert sorted(fleet.stop_at[node].priority for node in served) == wanted


@pytest.mark.parametrize(
    ("changes", "shipment", "rule"),
    [
        ({1: {"skills": ["crane"]}}, {}, "skills"),
        ({1: {"vehicles": [0]}, 30: {"vehicles": [1]}}, {}, "shipment"),
        ({}, {"load": 11}, "capacity"),
        ({}, {"max_ride": 28}, "shipment_ride"),
        ({30: {"windows": [(0, 5), (10, 29)]}}, {}, "latest"),
    ],
)
def test_a_stop_that_no_vehicle_can_serve_is_named(changes, shipment, rule):
    stops = [replace(Stop(node), **changes.get(node, {})) for node in range(1, 41)]
    vans, shipments = [Vehicle(0, capacity=10)] * 2, [Shipment(1, 30, **shipment)]
    fleet = Fleet(LINE, vehicles=vans, stops=stops, shipments=shipments)
    solution = routing.solve(fleet, iterations=300, threads=1)
    assert (solution.status, solution.cause.rule) == ("infeasible", rule)
    assert solution.unserved.keys() == {1, 30}


def test_a_bound_allows_for_the_vehicle_with_the_shortest_ways():
    nodes = np.arange(31)
    lengths = town(30).legs(nodes[:, None], nodes)
    stops = [Stop(node, deliver=1) for node in range(1, 31)]
    bike = Vehicle(0, capacity=10, profile=Profile(lengths / 10))
    fleet = Fleet(lengths, vehicles=[Vehicle(0, capacity=10), *[bike] * 3], stops=stops)
    solution = routing.solve(fleet, iterations=2000, threads=1)
    assert used(solution) == [1, 2, 3]
    assert 0.5 * solution.cost < solution.lower_bound <= solution.cost < math.inf


def test_a_huge_leg_does_not_upset_the_priorities():
    costs = np.abs(np.arange(41.0)[:, None] - np.arange(41))
    costs[3, 4] = 1e12
    stops = [Stop(node, deliver=1, priority=node // 4) for node in range(1, 41)]
    fleet = Fleet(costs, vehicles=[Vehicle(0, capacity=13)], stops=stops)
    solution = routing.solve(fleet, iterations=1000, threads=1)
    assert set(solution.partial_routes[0]) == {0, *range(28, 41)}


def test_a_week_of_windows_for_many_stops_is_planned():
    week = [(1440 * day + 480, 1440 * day + 1000) for day in range(7)]
    stops = [Stop(node, windows=week) for node in range(1, 251)]
    fleet = Fleet(town(250), vehicles=[Vehicle(0)] * 3, stops=stops)
    assert routing.solve(fleet, iterations=100, threads=1, method="lk").cost is not None


@pytest.mark.parametrize("no_link", [1e12, 1e18])
@pytest.mark.parametrize("seed", range(4))
def test_a_huge_time_on_a_leg_that_no_good_plan_takes_changes_nothing(seed, no_link):
    costs, times = np.random.default_rng(seed).uniform(1, 20, (2, 7, 7))
    costs[2, 3] = -50  # which leaves no bound to check a proof by
    stops = [Stop(node, deliver=1) for node in range(1, 7)]
    vans = [Vehicle(0, capacity=4, cost_per_duration=1)] * 2
    answers = []
    for times[4, 5] in (math.inf, no_link):
        solution = routing.solve(Fleet(costs, vehicles=vans, stops=stops, times=times.copy()))
        answers.append((solution.status, solution.cost))
    assert answers[1] == ("optimal", pytest.approx(answers[0][1]))
