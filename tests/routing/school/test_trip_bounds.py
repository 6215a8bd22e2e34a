"""The bounds from column generation, against brute force and on districts of a real size."""

import math
from dataclasses import replace

import numpy as np
import pytest

import routing
from benchmarks import school_sets
from routing.core.budget import Budget
from routing.core.costs import Matrix
from routing.school import Bus, District, Rider, School
from routing.school.bounds.shortest_paths import ShortestPaths
from routing.school.bounds.trips.generation import trip_bounds
from tests.routing.school.brute_force import optima
from tests.routing.school.districts import every_plan, random_district


def bounds(district, iterations=10_000):
    budget = Budget(iterations=iterations)
    found = list(trip_bounds(ShortestPaths(district, district.costs, 1, budget), 1, budget))
    assert found == sorted(found)
    return found[-1] if found else (1, 0)


def awkward_district(seed):
    """Nodes 0 and 1 are yards, and 2 to 4 schools. A stop may be at any node."""
    random = np.random.default_rng(seed)
    pick = lambda *values: values[random.integers(len(values))]  # noqa: E731
    places = random.integers(0, 12, (11, 2)) * [1, pick(0, 1)]  # on a line, many stops are passed
    costs, times = routing.Points(places, metric=pick("euclidean", "manhattan")), None
    if seed % 2:
        legs = random.integers(1, 14, (2, 11, 11)).astype(float)
        for odd in (0, pick(1e6, 1e15), np.inf):
            legs[random.random(legs.shape) < pick(0, 0, 0.1)] = odd
        costs, times = Matrix(legs[0] * pick(1, 1, 1e-300, 1e-9, 1e12)), Matrix(legs[1])
    bells = [100 + pick(0, 8, 25, 60) for _ in range(pick(1, 2, 3))]
    return District(
        costs=costs,
        times=times,
        pace=pick(1, 1, 0.5),
        schools=[School(2 + k, bell - pick(0, 6, 25), bell) for k, bell in enumerate(bells)],
        riders=[
            Rider(
                int(random.integers(len(bells))),
                tuple(random.permutation(range(pick(0, 5, 5), 11))[: pick(1, 1, 2, 3)].tolist()),
                *pick((1, 0), (1, 0), (1, 0), (2, 0), (0, 1), (1, 1)),
                max_ride=pick(13, 18, 30, 1e9, np.inf),
            )
            for _ in range(pick(4, 5, 6))
        ],
        buses=[Bus(0, pick(2, 3, 5), pick(1, 2))] * pick(1, 3)
        + [Bus(pick(0, 1), pick(1, 2, 4), pick(0, 1))] * pick(1, 2),
        stop_seconds=pick(0, 1, 3),
        pupil_seconds=pick(0, 0.5, 2),
        school_seconds=pick(0, 2, 5),
        split_stops=pick(False, True),
        objective=pick("total", "vehicles"),
    )


@pytest.mark.parametrize("seed", range(120))
def test_no_bound_is_above_the_optimum(seed):
    district = awkward_district(seed)
    (buses, cost), (fewest, cheapest) = bounds(district), optima(district)
    assert buses <= fewest
    assert cost <= cheapest


@pytest.mark.parametrize("seed", range(60, 84))
def test_no_bound_is_above_a_valid_plan_with_mixed_loads(seed):
    district = random_district(seed)
    district = replace(district, riders=district.riders[:3], mixed_loads=True)
    buses, cost = bounds(district)
    assert all(buses <= len(duties) and cost <= total for duties, total in every_plan(district))


def test_the_bounds_are_close_to_the_optimum():
    pairs = [(bounds(d), optima(d)) for d in map(awkward_district, range(0, 40, 2))]
    ours, best = np.array([pair for pair in pairs if pair[1][1] < math.inf]).sum(axis=0)
    assert (ours >= 0.85 * best).all()


def test_a_bound_that_is_cut_short_still_holds():
    district = awkward_district(2)
    fewest, cheapest = optima(district)
    for iterations in range(1, 30):
        buses, cost = bounds(district, iterations)
        assert buses <= fewest
        assert cost <= cheapest


def ring(buses):
    """Any two of five pupils can share a trip, but no three can within the ride limit."""
    legs = np.full((6, 6), 10.0)
    riders = [Rider(0, (stop,), max_ride=25) for stop in range(1, 6)]
    return District(
        costs=Matrix(legs), schools=[School(0, 99, 99)], riders=riders, buses=[Bus(0, 9)] * buses
    )


@pytest.mark.parametrize("limits", [{"iterations": 2000}, {"time_limit": 20}])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_solve_reports_the_bounds(limits, threads):
    answer = routing.solve(ring(4), threads=threads, **limits)
    assert len(answer.routes) == answer.least_vehicles == 3
    assert 0.9 * answer.cost < answer.lower_bound <= answer.cost


def test_too_few_buses_are_proven_so():
    answer = routing.solve(ring(2), iterations=2000)
    assert answer.status == "infeasible"
    assert "too few" in answer.cause.describe()


def test_the_bound_on_a_park_instance_is_close_to_the_published_buses(data):
    published = school_sets.best_published("park")["RSRB01"]
    assert 0.85 * published <= bounds(school_sets.park("RSRB01"))[0] <= published


def test_hundreds_of_schools_are_left_to_the_simpler_bounds():
    count = 300
    district = District(
        costs=routing.Points(np.random.default_rng(0).uniform(0, 100, (2 * count + 1, 2))),
        schools=[School(1 + k, 900, 1000) for k in range(count)],
        riders=[Rider(k, (1 + count + k,)) for k in range(count)],
        buses=[Bus(0, 10)] * count,
    )
    assert bounds(district, iterations=10**9) == (1, 0)
