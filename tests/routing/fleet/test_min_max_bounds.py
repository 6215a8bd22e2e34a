"""The bounds on the longest route, against a brute force that shares no code with them."""

import math
import os
from functools import cache
from itertools import combinations

import numpy as np
import pytest

import routing
from routing import Fleet, Points, Stop, Vehicle
from routing.core.budget import Budget
from routing.core.run import Run
from routing.fleet.bounds import far_stops, min_max
from routing.fleet.incumbent import FleetIncumbent
from routing.fleet.model import FleetModel

SEEDS = int(os.environ.get("TOURWRIGHT_SEEDS", "10"))
TABLES = ("plane", "one-way", "random", "zeros", "missing", "huge", "all-huge", "tiny", "negative")
METRICS = ("euclidean", "manhattan", "EUC_2D", "CEIL_2D", "great-circle")


def least_longest(table, vehicles, stops):
    """Tries every way to share out the stops, and every order."""

    @cache
    def rest(vehicle, at, left, reloads):
        def leg(to):
            return 0 if at is None or to is None else table[at][to]

        if not left:
            return leg(vehicle.end)
        ways = [leg(stop) + rest(vehicle, stop, left - {stop}, reloads) for stop in left]
        if reloads and at in stops:
            ways.append(leg(vehicle.start) + rest(vehicle, vehicle.start, left, reloads - 1))
        return min(ways)

    @cache
    def shared(first, left):
        if not left or first == len(vehicles):
            return math.inf if left else -math.inf
        vehicle, best = vehicles[first], shared(first + 1, left)
        for count in range(1, len(left) + 1):
            for own in map(frozenset, combinations(left, count)):
                length = rest(vehicle, vehicle.start, own, vehicle.reloads)
                best = min(best, max(length, shared(first + 1, left - own)))
        return best

    return shared(0, frozenset(stops))


def random_costs(kind, size, random):
    points = random.uniform(0, random.choice([3, 80]), (size, 2))
    points[3:] += random.choice([0, 3])  # the stops lie apart from the depots
    if kind in METRICS:
        return Points(points, metric=kind)
    table = np.hypot(*(points[:, None] - points).T)
    chosen = random.random(table.shape) < 0.3
    table = {
        "plane": table,
        "one-way": table * random.uniform(1, 2, table.shape),
        "random": random.integers(0, 10, table.shape) ** 3.0,
        "zeros": np.where(chosen, 0, table),
        "missing": np.where(chosen, np.inf, table),
        "huge": np.where(chosen, 10.0 ** random.choice([9, 15, 100]), table),
        "all-huge": np.rint(table) + 10.0 ** random.choice([9, 15, 100]),
        "tiny": table * 1e-12,
        "negative": np.where(chosen, -table, table),
    }[kind]
    if kind != "one-way" and random.random() < 0.5:
        table = np.triu(table) + np.triu(table).T
    return table


def random_fleet(kind, seed):
    random = np.random.default_rng([seed, *kind.encode()])
    size, depots = random.integers(7, 11), random.integers(1, 4)

    def vehicle():
        start, end = random.integers(depots, size=2).tolist()
        ways = [{}, {}, {"open": True}, {"end": end}, {"reloads": 2}]
        if random.random() < 0.1:
            return Vehicle(None, **ways[random.integers(4)])
        return Vehicle(start, **ways[random.integers(5)])

    count = random.integers(2, 5)
    vehicles = [vehicle()] * count if random.random() < 0.6 else [vehicle() for _ in range(count)]
    stops = [Stop(node) for node in range(3, size)]
    costs = random_costs(kind, size, random)
    return Fleet(costs, vehicles=vehicles, stops=stops, objective="longest-route")


def bound_of(fleet, **budget):
    best = FleetIncumbent(FleetModel(fleet), Run(Budget(**budget or {"iterations": 10**6})))
    min_max.offer_min_max_bounds(best)
    return best.bound


@pytest.mark.parametrize("kind", TABLES + METRICS)
def test_no_bound_is_above_the_optimum(kind, monkeypatch):
    monkeypatch.setattr(far_stops, "_UNDERESTIMATE", 1e9)
    shares = []
    for seed in range(SEEDS):
        fleet = random_fleet(kind, seed)
        nodes = np.arange(fleet.size)
        table = fleet.costs.legs(nodes[:, None], nodes).tolist()
        optimum = least_longest(table, fleet.vehicles, frozenset(fleet.stop_at))
        for candidates in (400, 4):  # with 4 it takes the ways of a large job
            monkeypatch.setattr(min_max, "_MOST_CANDIDATES", candidates)
            if (bound := bound_of(fleet)) is not None:
                assert bound <= optimum, (seed, candidates)
                shares.append(bound / optimum if 0 < optimum < math.inf else 1)
    assert kind == "negative" or np.mean(shares) > 0.5  # so the test is not idle


def test_two_of_three_far_stops_share_one_of_two_routes():
    points = Points([(0, 0), (10, 0), (-10, 0), (0, 10), (1, 1), (-1, 1)])
    fleet = Fleet(points, vehicles=[Vehicle(0)] * 2, objective="longest-route")
    assert bound_of(fleet) == pytest.approx(20 + math.hypot(10, 10))


def far_town(size, **options):
    points = np.random.default_rng(0).uniform(0, 10, (size + 1, 2))
    points[0] = -20, 5
    return routing.TSP(Points(points), salesmen=5, objective="longest-route", **options)


def test_every_route_pays_for_the_way_to_a_far_town():
    first, again = (routing.solve(far_town(300), iterations=20_000, threads=1) for _ in range(2))
    assert first.gap < 0.2
    assert first.lower_bound > 1.04 * 2 * math.hypot(30, 5)  # the way to its farthest corner
    assert (first.lower_bound, first.routes) == (again.lower_bound, again.routes)


def test_other_objectives_get_no_such_bound():
    assert bound_of(random_fleet("plane", 0).changed(objective="total")) is None


def test_it_keeps_to_its_share_of_the_time():
    points = Points(np.random.default_rng(0).uniform(0, 100, (20_001, 2)))
    model = FleetModel(Fleet(points, vehicles=[Vehicle(0)] * 20, objective="longest-route"))
    best = FleetIncumbent(model, Run(Budget(seconds=4)))
    min_max.offer_min_max_bounds(best)
    assert best.budget.elapsed < 1.5


@pytest.mark.parametrize("depots", [1, 3])
def test_small_jobs_beyond_enumeration_are_proven(depots):
    points = Points(np.random.default_rng(19).uniform(0, 100, (19, 2)))
    vehicles = [Vehicle(number % depots) for number in range(3)]
    stops = [Stop(node) for node in range(3, 19)]
    fleet = Fleet(points, vehicles=vehicles, stops=stops, objective="longest-route")
    assert routing.solve(fleet, iterations=200_000, threads=1).status == "optimal"


def test_a_shift_counts_its_service_too():
    """Two vehicles for 15 stops at one place: one has 8 of them."""
    stops = [Stop(node, service=10) for node in range(1, 16)]
    points = Points([(0, 0)] + [(30, 40)] * 15)
    fleet = Fleet(points, vehicles=[Vehicle(0)] * 2, stops=stops, objective="longest-shift")
    solution = routing.solve(fleet, iterations=200_000, threads=1)
    assert solution.cost == 180
    assert 175 - 1e-3 <= solution.lower_bound <= 180
