"""The search and the bounds against every possible plan of small districts."""

import threading
from dataclasses import replace

import numpy as np
import pytest

import routing
from benchmarks import school_sets
from routing import verify
from routing.core.budget import Budget
from routing.school.district import District
from routing.school.engine import Engine
from routing.school.records import Bus, Call, Duty, Rider, School
from routing.school.search import Search
from routing.school.timetable import timed
from tests.routing.school.districts import every_plan, random_district


def solved(district, iterations=2000, threads=1, **options):
    return routing.solve(district, iterations=iterations, threads=threads, **options)


def test_an_interrupt_before_the_first_plan_is_not_blamed_on_the_buses():
    count = 5000
    district = District(
        costs=routing.Points(np.random.default_rng(0).random((count + 1, 2))),
        schools=[School(0, 0, 1000)] * 2,
        riders=[Rider(stop % 2, (stop + 1,)) for stop in range(count)],
        buses=[Bus(0, 50)] * 200,
    )
    cancel = threading.Event()
    cancel.set()
    answer = solved(district, 10, cancel=cancel)
    assert (answer.status, answer.stopped_by) == ("unknown", "interrupt")
    assert all(
        "was interrupted" in why.describe() for why in (answer.cause, *answer.unserved.values())
    )


@pytest.mark.parametrize("seed", range(60))
def test_small_districts_agree_with_brute_force(seed):
    district = random_district(seed)
    plans, answer = [(len(d), cost) for d, cost in every_plan(district)], solved(district)
    if not plans:
        assert answer.status in ("infeasible", "unknown")
        assert answer.unserved
        return
    buses, cost = min(plans, key=lambda plan: (plan[0] * district.fewest_buses, plan[1]))
    assert answer.status != "infeasible"
    assert answer.least_vehicles <= min(plans)[0]
    assert (answer.lower_bound or 0) <= min(cost for _, cost in plans) + 1e-9
    # Where a detour can beat a direct leg, the search may miss a plan; the bounds may not.
    if district.times is None or answer.status == "optimal":
        assert answer.cost == pytest.approx(cost)
        assert len(answer.routes) == buses or not district.fewest_buses


@pytest.mark.parametrize("seed", range(60))
def test_the_search_starts_from_any_valid_plan(seed):
    district = random_district(seed)
    plans = list(every_plan(district))
    for duties, cost in plans[:: 1 + len(plans) // 8]:
        engine = Engine(district)
        search = engine.search(0)
        engine.start(search, duties)
        assert verify(district, engine.duties(search.calls())) <= cost + 1e-9
        assert search.score[:2] == (0, len(duties))
        ours = solved(district, 200, initial=duties)
        assert (len(ours.routes), ours.cost) <= (len(duties), cost) or ours.cost < cost


def test_a_search_goes_on_from_where_a_longer_one_ended():
    points = routing.Points(np.random.default_rng(3).random((150, 2)))
    riders = [Rider(stop % 2, (stop,), max_ride=2) for stop in range(3, 150)]
    schools = [School(0, 5, 6), School(1, 7, 8)]
    district = District(costs=points, schools=schools, riders=riders, buses=[Bus(2, 15)] * 20)
    good = solved(district, 20_000).routes
    found = Search(district, Budget(iterations=0), lambda: 1, lambda *_: None).run(good)
    assert verify(district, found) <= verify(district, good) < solved(district, 0).cost


def two_pupils(max_ride):
    return District(
        costs=routing.Points([(0, 0), (6, 0), (6, 8)]),
        schools=[School(0, 100, 100)],
        riders=[Rider(0, (stop,), max_ride=max_ride) for stop in (1, 2)],
        buses=[Bus(0, 10)] * 2,
    )


def test_one_school_with_no_binding_limit_is_proven():
    points = routing.Points(np.random.default_rng(1).random((42, 2)))
    riders = [Rider(0, (stop,)) for stop in range(2, 42)]
    district = District(costs=points, schools=[School(1, 0, 9)], riders=riders, buses=[Bus(0, 40)])
    answer = routing.solve(district, time_limit=60, threads=1)
    path = routing.solve(routing.TSP(points, start=0, end=1), threads=1)
    assert answer.status == "optimal"
    assert answer.cost == pytest.approx(path.cost + float(points.legs(1, 0)))


def test_the_same_seed_and_iterations_give_the_same_plan():
    points = routing.Points(np.random.default_rng(2).random((40, 2)))
    riders = [Rider(stop % 2, (stop, stop - 1), max_ride=2) for stop in range(3, 40)]
    schools = [School(0, 5, 6), School(1, 7, 8)]
    district = District(costs=points, schools=schools, riders=riders, buses=[Bus(0, 6)] * 9)
    first, second = (solved(district, 1000, threads=2, seed=3) for _ in range(2))
    assert first.routes == second.routes


def test_a_published_optimum_is_reached(data):
    answer = solved(school_sets.schittekat("inst37-7s10-100-c25-w20"), 10_000)
    assert answer.lower_bound <= answer.cost == pytest.approx(178.28, abs=0.01)


def test_or_tools_agrees_and_a_false_bound_is_a_contradiction():
    district = two_pupils(12)
    ours = solved(district)
    opinion = routing.cross_check(district, ours, time_limit=0.3)
    assert (opinion.verdict, opinion.cost) == ("agrees", 32)
    for false in (replace(ours, least_vehicles=3), replace(ours, lower_bound=33)):
        assert routing.cross_check(district, false, time_limit=0.3).verdict == "contradiction"


def test_schools_with_one_stop_each_do_not_make_a_detour_optimal():
    district = District(
        costs=routing.Points([(0, 0), (0.1, 0), (0.2, 0), (0, 0.3), (0.3, 0.3)]),
        schools=[School(1, 0, 100), School(2, 0, 100)],
        riders=[Rider(0, (3,)), Rider(1, (4,))],
        buses=[Bus(0, 1)],
    )
    trips = [(Call(3, (0,)), Call(1, alight=(0,))), (Call(4, (1,)), Call(2, alight=(1,)))]
    detour = timed(district, Duty(0, (*trips[1], *trips[0])))
    ours = solved(district, 200, initial=[detour])
    assert ours.lower_bound <= ours.cost < verify(district, [detour])
    assert ours.resolution < 1e-5
