"""What the compiled engine has and ``Fleet`` cannot state: a stop with a choice of places."""

import math
import random
from itertools import pairwise, permutations, product
from typing import NamedTuple

import numpy as np
import pytest

from routing import _core
from routing.core.arrays import NO_EDGES
from routing.core.budget import Budget

NONE = _core.FLEET_NO_LIMIT
DEPOT = 0
NO_WORK = np.zeros(0, np.int64)
HEAT = _core.FleetHeat(temperature=0.3, penalty_growth=0.01, tolerance=1, slack_price=0.1)


class Visit(NamedTuple):
    location: int
    request: int
    load: int = 0
    service: int = 0
    earliest: int = 0
    latest: int = NONE


class Van(NamedTuple):
    profile: int = 0
    capacity: int = NONE
    shift_end: int = NONE
    fixed_cost: int = 0
    breaks: tuple = ()


class Job(NamedTuple):
    visits: list[Visit]
    penalties: list[int]
    vans: list[Van]
    costs: np.ndarray
    """A table for each profile."""
    times: np.ndarray | None = None


def random_job(seed, requests, vans=2):
    rng, numbers = random.Random(seed), np.random.default_rng(seed)
    is_timed, has_windows = seed % 3 > 0, seed % 3 == 2
    size, visits = 2 * requests, []
    for request in range(requests):
        for _ in range(rng.randint(1, 3)):
            opens = rng.randint(0, 40)
            hours = (opens, opens + rng.randint(5, 30)) if has_windows else ()
            visits.append(Visit(rng.randrange(1, size), request, rng.randint(0, 6), 2, *hours))
    penalties = [rng.choice([NONE, NONE, rng.randint(5, 40)]) for _ in range(requests)]
    fleet = [
        Van(number % 2, rng.randint(4, 12), 70 if is_timed else NONE, rng.choice([0, 9]))
        for number in range(vans)
    ]
    costs, times = numbers.integers(1, 25, (2, 2, size, size)) * (1 - np.eye(size))
    return Job(visits, penalties, fleet, costs, times if is_timed else None)


def in_units(amount):
    return [amount] + [0] * (_core.FLEET_UNITS - 1)


def engine_for(job):
    def travel(table):
        scale = _core.FleetScale(step=1, ceiling=2**40, noise=0)
        return _core.FleetTravel.from_table(table, list(range(len(table))), scale, True)

    def vehicle_type(van):
        return _core.FleetVehicleType(
            **van._asdict() | {"capacity": in_units(van.capacity)},
            count=1,
            start=DEPOT,
            end=DEPOT,
            required=False,
            shift_start=0,
            max_duration=NONE,
            max_driving=NONE,
            max_distance=NONE,
            max_exposure=math.inf,
            min_stops=1,
            max_stops=len(job.penalties),
            reloads=0,
            reload_at=DEPOT,
            reload_time=0,
            rates=_core.FleetRates(per_distance=1, per_duration=0, per_driving=0, per_work=0),
            skills=[1],
        )

    data = _core.FleetData(
        vehicle_types=[vehicle_type(van) for van in job.vans],
        units=1,
        longest_route=False,
        rounding=_core.FleetRounding(cost=0, time=0, load=in_units(0)),
    )
    for profile, costs in enumerate(job.costs):
        times = None if job.times is None else travel(job.times[profile])
        data.add_profile(costs=travel(costs), times=times, service=NO_WORK, setup=NO_WORK)
    columns = dict(zip(Visit._fields, np.array(job.visits).T.copy(), strict=True))
    delivery = np.array([in_units(load) for load in columns.pop("load")])
    zeros, never = np.zeros(len(job.visits), np.int64), np.full(len(job.visits), NONE)
    columns |= dict.fromkeys(("is_later_window", "setup", "release"), zeros)
    columns |= {"due": never, "max_ride": never, "late_rate": zeros.astype(float)}
    data.set_visits(**columns, delivery=delivery, pickup=0 * delivery, shipped=0 * delivery)
    zeros, never = zeros[: len(job.penalties)], never[: len(job.penalties)]
    data.set_requests(
        penalty=np.array(job.penalties),
        skill=zeros,
        partner=zeros - 1,
        is_pickup=zeros,
        max_ride=never,
    )
    data.add_quota(least=0, most=len(job.vans), legs=NO_EDGES)
    return _core.FleetEngine(data)


def length_if_valid(job, van, route):
    visits = [job.visits[number] for number in route]
    if sum(visit.load for visit in visits) > van.capacity:
        return math.inf
    depot, length, now = Visit(DEPOT, -1, latest=van.shift_end), 0, 0
    for last, visit in pairwise([depot, *visits, depot]):
        leg = van.profile, last.location, visit.location
        length += job.costs[leg]
        if job.times is not None:
            now = max(now + last.service + job.times[leg], visit.earliest)
            if now > visit.latest:
                return math.inf
    return length


def served_by(job, route):
    return [job.visits[number].request for number in route]


def penalties_without(job, served):
    left = [penalty for request, penalty in enumerate(job.penalties) if request not in served]
    return math.inf if NONE in left else sum(left)


def cost_of(job, routes):
    served = [request for route in routes for request in served_by(job, route)]
    assert len(served) == len(set(served))
    driven = [(van, route) for van, route in zip(job.vans, routes, strict=True) if route]
    travel = sum(van.fixed_cost + length_if_valid(job, van, route) for van, route in driven)
    return travel + penalties_without(job, served)


def all_routes(job):
    requests = range(len(job.penalties))
    choices = [[n for n, v in enumerate(job.visits) if v.request == each] for each in requests]
    for size in requests:
        for order in permutations(choices, size + 1):
            yield from map(list, product(*order))


def brute_force(job):
    plans = {frozenset(): 0}
    for van in job.vans:
        options = {}
        for route in all_routes(job):
            served = frozenset(served_by(job, route))
            cost = van.fixed_cost + length_if_valid(job, van, route)
            options[served] = min(cost, options.get(served, math.inf))
        for (before, paid), (added, cost) in product(list(plans.items()), options.items()):
            if before.isdisjoint(added):
                plans[before | added] = min(paid + cost, plans.get(before | added, math.inf))
    return min(paid + penalties_without(job, served) for served, paid in plans.items())


def searched(job, steps, threads=1):
    search, deadline = engine_for(job).search([[] for _ in job.vans], 1), Budget().deadline
    search.complete(False, deadline)
    search.anneal(steps, HEAT, threads, True, deadline)
    search.mend(HEAT, for_good=True, deadline=deadline)
    cost, score = cost_of(job, search.best_routes()), search.best_score
    assert cost == (math.inf if score.breaches or score.missing else score.total)
    return cost


@pytest.mark.parametrize("seed", range(12))
def test_each_route_is_assessed_on_its_own_profile(seed):
    job = random_job(seed, 3)
    engine = engine_for(job)
    for route, (number, van) in product(all_routes(job), enumerate(job.vans)):
        assessed = engine.assess_route(number, route)
        length = math.inf if assessed.breaches else assessed.lengths[0]
        assert length == length_if_valid(job, van, route)


def test_enumeration_and_the_search_find_what_brute_force_does():
    misses = 0
    for job in (random_job(seed, 4) for seed in range(60)):
        best, routes = brute_force(job), engine_for(job).enumerate(Budget().deadline)
        assert (math.inf if routes is None else cost_of(job, routes)) == best
        misses += searched(job, 1000) > best
    assert misses <= 3  # it is a heuristic


def test_enumeration_keeps_a_longer_way_with_less_load():
    visits = [Visit(1, 0, load=5), Visit(2, 0, load=1), Visit(3, 1), Visit(4, 2, load=5)]
    costs = np.full((1, 5, 5), 50.0)
    costs[0, [0, 0, 1, 2, 3, 4], [1, 2, 3, 3, 4, 0]] = 1, 2, 1, 1, 1, 1
    job = Job(visits, [NONE] * 3, [Van(capacity=6)], costs)
    assert engine_for(job).enumerate(Budget().deadline) == [[1, 2, 3]]


@pytest.mark.parametrize("seed", range(3))
def test_threads_serve_each_request_once(seed):
    assert searched(random_job(seed, 60, vans=30), 2000, threads=2) < math.inf


def test_two_visits_of_one_request_are_refused():
    job = Job([Visit(1, 0), Visit(2, 0)], [NONE], [Van(), Van()], np.ones((1, 3, 3)))
    with pytest.raises(ValueError, match="served twice"):
        engine_for(job).assess([[0], [1]])


def test_a_break_without_travel_times_is_refused():
    van = Van(
        breaks=[_core.FleetBreak(duration=1, windows=[_core.FleetWindow(earliest=0, latest=0)])]
    )
    with pytest.raises(ValueError, match="needs travel times"):
        engine_for(Job([Visit(1, 0, service=5)], [NONE], [van], np.ones((1, 2, 2))))
