"""Districts as travelling salesmen's routes, against brute force and against the plain tour."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import routing
from routing import TSP, Points, verify
from routing.core.budget import Budget
from routing.core.costs import Matrix
from routing.core.errors import Irreducible
from routing.school import Bus, Call, District, Duty, Rider, School, timed
from routing.school.polish import polished_duties
from routing.school.reduction import as_tsp
from routing.school.search import Search
from tests.routing.school.districts import every_plan

XY = np.random.default_rng(0).random((82, 2))
TABLE = Points(XY).legs(np.arange(82)[:, None], np.arange(82))
UPHILL = TABLE + np.maximum(XY[:, 1] - XY[:, 1, None], 0)


def solved(problem, iterations=2000, **options):
    return routing.solve(problem, iterations=iterations, threads=1, **options)


def one_school(costs=None, *, riders=1, max_ride=500, **changes):
    """Node 0 is the school, node 1 may be a yard, and the rest are stops."""
    everyone = [Rider(0, (stop,), max_ride=max_ride) for stop in range(2, 82)] * riders
    fields = {"schools": [School(0, 0, 1)], "riders": everyone, "buses": [Bus(0, 500)] * 3}
    return District(costs=costs or Points(XY), stop_seconds=1, **fields | changes)


def small_district(seed):
    """Nodes 0 and 1 are yards, 2 and 3 schools, and the rest stops. The limits are mostly slack."""
    random = np.random.default_rng(seed)
    pick = lambda *values: values[random.integers(len(values))]  # noqa: E731
    costs = points = Points(random.integers(0, 12, (8, 2)))
    if seed % 2:  # symmetric or one-way, and with or without shortcuts
        legs = points.legs(np.arange(8)[:, None], np.arange(8))
        noise = random.integers(0, pick(1, 3, 14), (8, 8)) + pick(0, 3, 14)
        costs = Matrix(legs + noise + pick(0, 1) * noise.T)
    schools = pick((0,), (0,), (0, 1))
    return District(
        costs=costs,
        times=pick(None, Matrix(random.integers(1, 9, (8, 8)))) if seed % 2 else None,
        schools=[School(2 + k, 100 - pick(0, 0, 40), 100) for k in range(2)],
        riders=[
            Rider(
                pick(*schools),
                tuple((4 + random.permutation(4))[: pick(1, 1, 1, 1, 2)].tolist()),
                max_ride=pick(25, 300, 300, np.inf, np.inf, np.inf),
            )
            for _ in range(3)
        ],
        buses=[Bus(pick(0, 2), 4), Bus(pick(0, 1), pick(1, 4, 4))],
        stop_seconds=1,
        split_stops=pick(False, True),
        objective=pick("total", "vehicles"),
    )


def test_small_districts_agree_with_brute_force():
    proven, exact = [], []
    for seed in range(150):
        district = small_district(seed)
        plans = list(every_plan(district))
        if not plans:
            continue
        duties, cost = min(plans, key=lambda plan: (len(plan[0]) * district.fewest_buses, plan[1]))
        answer = solved(district, 200)
        assert (answer.lower_bound or 0) <= min(cost for _, cost in plans) + 1e-9, seed
        assert answer.least_vehicles <= min(len(duties) for duties, _ in plans), seed
        if answer.status == "optimal":
            assert answer.cost == pytest.approx(cost), seed
            proven += answer.reductions
        try:
            reduction = as_tsp(district)
        except Irreducible:
            continue
        tour = solved(reduction.tsp)
        back = reduction.way_back(tour.routes)
        assert verify(district, back) == pytest.approx(cost), seed
        assert tour.cost + reduction.offset == pytest.approx(cost), seed
        assert verify(reduction.tsp, reduction.way_there(back)) == pytest.approx(tour.cost), seed
        assert verify(reduction.tsp, reduction.way_there(duties)) >= tour.cost - 1e-9, seed
        assert answer.status == "optimal", seed
        exact += reduction.names
    common = {"slack-limits", "independent-parts", "open-path", "asymmetric"}
    assert set(proven) >= common | {"relaxed-limits", "shortest-paths"}
    assert exact.count("slack-limits") > 40
    assert "independent-parts" in exact


@pytest.mark.parametrize("riders", [1, 3])
@pytest.mark.parametrize("yard", [0, 1])
@pytest.mark.parametrize(
    "costs", [Points(XY), Matrix(TABLE), Matrix(UPHILL)], ids=["points", "table", "one-way"]
)
def test_one_bus_with_slack_limits_is_the_best_tour(costs, yard, riders):
    answer = solved(one_school(costs, riders=riders, buses=[Bus(yard, 500)] * 3))
    nodes = np.array([0, *range(2 - yard, 82)])
    tour = solved(TSP(costs.legs(nodes[:, None], nodes), start=yard, end=0))
    assert (answer.status, tour.status, len(answer.routes)) == ("optimal", "optimal", 1)
    assert answer.cost == pytest.approx(tour.cost + costs.legs(0, yard))
    assert answer.reductions[0] == "slack-limits"


def test_a_spare_bus_in_a_better_yard_counts_only_if_it_could_do_the_work():
    far, near = (solved(one_school(buses=[Bus(yard, 500)])).cost for yard in (1, 0))
    for seats, cost in ((10, far), (500, near)):
        answer = solved(one_school(buses=[Bus(1, 500), Bus(0, seats)]))
        assert (answer.status, answer.cost) == ("optimal", pytest.approx(cost))


def test_a_choice_of_stops_that_saves_no_stop_is_still_proven():
    district = one_school()
    walker = Rider(0, (1, 7))
    answer = solved(replace(district, riders=[*district.riders, walker]))
    assert (answer.status, answer.cost) == ("optimal", pytest.approx(solved(district).cost))


def test_a_limit_that_might_bind_is_tried_and_one_that_does_gives_a_bound_and_a_start():
    free = solved(one_school())
    calls = free.routes[0].calls
    ride = calls[-1].arrival - calls[0].departure
    kept, broken = solved(one_school(max_ride=ride)), solved(one_school(max_ride=ride / 1.9), 0)
    assert (kept.status, kept.reductions) == ("optimal", ("relaxed-limits",))
    assert kept.cost == pytest.approx(free.cost)
    assert (broken.status, len(broken.routes)) == ("feasible", 2)
    assert 0.9 * free.cost < broken.lower_bound <= free.cost < broken.cost < 1.3 * free.cost


@pytest.mark.parametrize("buses", [15, 40])
def test_the_search_starts_from_the_tours_trips_even_if_they_must_share_buses(buses):
    points = Points(np.random.default_rng(0).random((1001, 2)) * 10)
    district = District(
        costs=points,
        schools=[School(0, 0, 60)],
        riders=[Rider(0, (stop,)) for stop in range(1, 1001)],
        buses=[Bus(0, 40)] * buses,
    )
    alone = Search(district, Budget(iterations=1000), lambda: 1, lambda *_: None).run()
    answer = solved(district, 1000)
    assert len(answer.routes) <= len(alone)
    assert answer.cost < 0.95 * verify(district, alone)


def test_short_trips_on_far_too_many_buses_do_not_hold_the_search_back():
    district = District(
        costs=Points(np.random.default_rng(0).random((2002, 2)) * 10),
        pace=120,
        schools=[School(0, 0, 900)],
        riders=[Rider(0, (stop,), max_ride=3600) for stop in range(2, 2002)],
        buses=[Bus(1, 8)] * 300,
        stop_seconds=19,
    )
    first = Search(district, Budget(iterations=0), lambda: 1, lambda *_: None).run()
    assert len(solved(district, 40).routes) < len(first)


def test_progress_reports_valid_plans_at_their_cost():
    district, steps = one_school(buses=[Bus(1, 500)]), []
    answer = solved(district, progress=steps.append)
    for step in (step for step in steps if step.cost is not None):
        assert verify(district, step.routes) == pytest.approx(step.cost, rel=1e-4)
    assert all((step.lower_bound or 0) <= answer.cost + 1e-9 for step in answer.history)


TWO_SCHOOLS = [Rider(stop % 2, (stop,)) for stop in range(2, 82)]


@pytest.mark.parametrize(
    ("district", "rule"),
    [
        (one_school(max_ride=80), "limit on a ride"),
        (one_school(buses=[Bus(0, 79)] * 2), "seats"),
        (replace(one_school(), riders=[Rider(0, (2, 3))]), "more than one stop"),
        (one_school(Matrix(TABLE**2), riders=2), "shorter by way of"),
        (
            replace(one_school(), schools=[School(0, 0, 1), School(1, 9, 9)], riders=TWO_SCHOOLS),
            "more than one school",
        ),
    ],
)
def test_the_rule_in_the_way_is_named(district, rule):
    with pytest.raises(Irreducible, match=rule):
        as_tsp(district)


def test_each_trip_is_polished_unless_that_breaks_a_rule():
    def trip(stops):
        riders = tuple(stop - 2 for stop in stops)
        return *(Call(stop, (stop - 2,)) for stop in stops), Call(0, alight=riders)

    def plan(district, first, second):
        return [timed(district, Duty(0, (*trip(first), *trip(second))))]

    free = one_school(schools=[School(0, 0, 99)], buses=[Bus(1, 5)])
    free = replace(free, riders=free.riders[:10])
    first, second = range(2, 7), range(7, 12)
    given = plan(free, first, second)
    best_first = min(permutations(first), key=lambda o: verify(free, plan(free, o, second)))
    least = min(verify(free, plan(free, best_first, order)) for order in permutations(second))
    assert verify(free, polished_duties(free, given, Budget())) == pytest.approx(least)

    hurried = [
        rider._replace(max_ride=1.4) if n in (4, 9) else rider
        for n, rider in enumerate(free.riders)
    ]
    strict = replace(free, riders=hurried)
    assert least < verify(strict, polished_duties(strict, given, Budget())) <= verify(strict, given)
