"""Seeded problems with every mix of limits, against a brute force that shares no code with ours."""

import math
from collections import Counter
from dataclasses import replace
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest

import routing
from routing.core.budget import Budget
from routing.core.run import Run
from routing.fleet.by_tour import solve_by_tour
from routing.fleet.evaluation import first_violation
from routing.fleet.reduction import as_tsp
from routing.fleet.reductions.slack import WorstRoute, without_slack_limits
from routing.lowering import solve_tsp

SLACK = 1e-9


def is_consistent(count, gaps):
    """Whether there are times with t[b] - t[a] <= gap for each (a, b, gap), by Bellman and Ford."""
    times = [0.0] * count
    for _ in range(count + 1):
        before = list(times)
        for a, b, gap in gaps:
            if times[a] + gap < times[b] - SLACK:
                times[b] = times[a] + gap
        if times == before:
            return True
    return False


def is_on_time(vehicle, events, opens, closes):
    """An event is (travel to it, service, earliest, latest, ride). Time 0 is the last variable."""
    zero, last = len(events), len(events) - 1
    finish = events[last][1]
    gaps = [
        (0, zero, -opens),
        (zero, last, closes - finish),
        (0, last, vehicle.max_duration - finish),
    ]
    for index, (travel, service, earliest, latest, ride) in enumerate(events):
        gaps += [
            (index, zero, -earliest),
            (zero, index, latest),
            (index, last, ride + service - finish),
        ]
        if index:
            gaps.append((index, index - 1, -travel - events[index - 1][1]))
    return is_consistent(zero + 1, gaps)


def has_timetable(fleet, vehicle, route, times):
    events = []
    for place, node in enumerate(route):
        travel = times[route[place - 1]][node] if place else 0
        if stop := fleet.stop_at.get(node):
            events.append((travel, stop.service, stop.earliest, stop.latest, stop.max_ride))
        else:
            service = vehicle.reload_time * (0 < place < len(route) - 1)
            events.append((travel, service, 0, math.inf, math.inf))
    opens, closes, rest = vehicle.shift_start, vehicle.shift_end, vehicle.rest
    if not is_on_time(vehicle, events, opens, closes):
        return False
    if rest is None:
        return True
    options = [
        (events, opens, min(closes, rest.latest)),
        (events, max(opens, rest.earliest + rest.duration), closes),
    ]
    pause = (rest.duration, rest.earliest, rest.latest, math.inf)
    for place in range(vehicle.start is not None, len(route) - (vehicle.end is not None)):
        before, (travel, *visit), after = events[:place], events[place], events[place + 1 :]
        options.append(([*before, (travel, *pause), (0, *visit), *after], opens, closes))
        options.append(([*before, (travel, *visit), (0, *pause), *after], opens, closes))
    return any(is_on_time(vehicle, *option) for option in options)


def length_if_valid(fleet, number, trips, costs, times):
    vehicle = fleet.vehicles[number]
    stops = [stop for trip in trips for stop in trip]
    if not vehicle.min_stops <= len(stops) <= (vehicle.max_stops or math.inf):
        return None
    if any(stop.vehicles is not None and number not in stop.vehicles for stop in stops):
        return None
    route, loads = route_of(vehicle, trips), []
    for trip in trips:
        for done in range(len(trip) + 1):
            aboard = [stop.collect for stop in trip[:done]] + [stop.deliver for stop in trip[done:]]
            loads.append([sum(unit) for unit in zip(*map(fleet.amounts, aboard), strict=True)])
    if any(
        a > b for load in loads for a, b in zip(load, fleet.amounts(vehicle.capacity), strict=True)
    ):
        return None
    legs = [costs[a][b] for a, b in pairwise(route)]
    if math.inf in legs or any(times[a][b] == math.inf for a, b in pairwise(route)):
        return None
    if sum(times[a][b] for a, b in pairwise(route)) > vehicle.max_driving + SLACK:
        return None
    carried = loads[vehicle.start is None :]
    exposure = sum(leg * load[0] for leg, load in zip(legs, carried, strict=False))
    if sum(legs) > vehicle.max_length + SLACK or exposure > vehicle.max_exposure + SLACK:
        return None
    return sum(legs) if not fleet.is_timed or has_timetable(fleet, vehicle, route, times) else None


def route_of(vehicle, trips):
    nodes = [node for trip in trips for node in (vehicle.start, *(stop.node for stop in trip))]
    return [node for node in (*nodes, vehicle.end) if node is not None]


def all_routes(fleet, number):
    """Each route that the vehicle could try, with its length if it is valid."""
    nodes, vehicle = np.arange(fleet.size), fleet.vehicles[number]
    costs = fleet.costs.legs(nodes[:, None], nodes).tolist()
    times = fleet.travel_times(nodes[:, None], nodes).tolist()
    for size in range(1, len(fleet.stops) + 1):
        for order, reloads in product(permutations(fleet.stops, size), range(vehicle.reloads + 1)):
            for cuts in combinations(range(1, size), reloads):
                trips = [order[a:b] for a, b in pairwise((0, *cuts, size))]
                yield route_of(vehicle, trips), length_if_valid(fleet, number, trips, costs, times)


def brute_force(fleet):
    """The best value and the fewest vehicles, or None if there is no plan."""
    plans = [(frozenset(), [])]
    for number, vehicle in enumerate(fleet.vehicles):
        options = [
            (frozenset(route).intersection(fleet.stop_at), (route, length, vehicle.fixed_cost))
            for route, length in all_routes(fleet, number)
            if length is not None
        ]
        plans = ([] if vehicle.required else plans) + [
            (served | stops, [*driven, option])
            for served, driven in plans
            for stops, option in options
            if served.isdisjoint(stops)
        ]
    results = []
    for served, driven in plans:
        penalties = [stop.penalty for stop in fleet.stops if stop.node not in served]
        if None in penalties or not keeps_quotas(fleet, [route for route, _, _ in driven]):
            continue
        total = sum(length + fee for _, length, fee in driven) + sum(penalties)
        value = total if fleet.objective == "total" else max(length for _, length, _ in driven)
        results.append((value, len(driven)))
    return tuple(map(min, zip(*results, strict=True))) or None


def keeps_quotas(fleet, routes):
    legs = [leg for route in routes for leg in pairwise(route)]
    for limit in fleet.leg_limits:
        count = sum(
            leg in limit.legs or (not limit.directed and leg[::-1] in limit.legs) for leg in legs
        )
        if not limit.least <= count <= (math.inf if limit.most is None else limit.most):
            return False
    lone = sum(len(set(route).intersection(fleet.stop_at)) == 1 for route in routes)
    return fleet.max_one_stop_routes is None or lone <= fleet.max_one_stop_routes


@pytest.mark.parametrize("seed", range(200))
def test_the_answer_is_that_of_brute_force(random_fleet, seed):
    fleet = random_fleet(seed, 3 + seed % 2 + (seed % 10 == 1), share=0.2 + seed % 3 / 10)
    solution, truth = routing.solve(fleet, iterations=100, threads=1), brute_force(fleet)
    if truth is None:
        assert solution.status == "infeasible"
        assert solution.reason
        assert routing.evaluate(fleet, solution.partial_routes).is_valid_in_part
        served = {node for route in solution.partial_routes for node in route}
        assert set(solution.unserved) == set(fleet.stop_at) - served
    else:
        assert (solution.status, solution.cost) == ("optimal", pytest.approx(truth[0]))
        assert routing.least_vehicles(fleet) <= truth[1]


@pytest.mark.parametrize("seed", range(60))
def test_the_verifier_accepts_just_the_valid_routes(random_fleet, seed):
    fleet = random_fleet(seed, 3, share=0.4)
    for route, length in all_routes(fleet, 0):
        if length is None:
            assert first_violation(fleet, 0, route)
        else:
            assert first_violation(fleet, 0, route) is None
            assert routing.evaluate(fleet, [route]).route_costs[0] == pytest.approx(length)


def test_limits_that_are_dropped_rule_out_no_route(loose_fleet):
    eased = 0
    for fleet in (loose_fleet(seed, 3) for seed in range(150)):
        simpler = without_slack_limits(fleet)
        eased += simpler is not fleet
        assert list(all_routes(simpler, 0)) == list(all_routes(fleet, 0))
    assert eased >= 60


def test_a_limit_that_is_slack_up_to_a_length_rules_out_no_such_route(loose_fleet):
    vouched = 0
    for fleet in (loose_fleet(seed, 3) for seed in range(150)):
        fleet = fleet.changed(stops=[replace(stop, vehicles=None) for stop in fleet.stops])
        for route, length_if_kept in all_routes(fleet, 0):
            length = fleet.costs.along(route).sum()
            if length < math.inf and not any(
                WorstRoute(fleet, length).limits_passed(fleet.vehicles[0])
            ):
                vouched += 1
                assert length_if_kept is not None
    assert vouched >= 500


def test_the_reductions_claim_only_what_brute_force_finds(loose_fleet):
    """The relaxation and the export are called by themselves, as enumeration would mend a fault."""
    seen = Counter()
    for seed in range(250):
        fleet = loose_fleet(seed, 3 + seed % 2)
        best = (brute_force(fleet) or [None])[0]
        solution = routing.solve(fleet, iterations=100, threads=1 + seed % 2)
        assert solution.status == ("infeasible" if best is None else "optimal")
        assert solution.cost == pytest.approx(best)
        seen.update(solution.reductions)
        if best is None:
            continue
        assert all((moment.lower_bound or 0) <= best + SLACK for moment in solution.history)

        known, is_answer = solve_by_tour(fleet, Run(Budget(iterations=100)), solve_tsp)
        if known:
            assert (known.bound or 0) <= best + SLACK
            seen["only a bound"] += not is_answer
        if is_answer or (known and known.proven):
            assert known.proven
            assert routing.verify(fleet, known.routes) == pytest.approx(best)

        try:
            reduction = as_tsp(fleet)
        except routing.Irreducible:
            continue
        tour = routing.solve(reduction.tsp, iterations=100, threads=1)
        assert tour.cost + reduction.offset == pytest.approx(best)
        assert routing.verify(fleet, reduction.way_back(tour.routes)) == pytest.approx(best)
        there = reduction.way_there(solution.routes)
        assert routing.verify(reduction.tsp, there) == pytest.approx(tour.cost)
        seen["exported"] += 1
    kinds = ("slack-limits", "relaxed-limits", "spare-vehicles", "independent-parts")
    assert min(seen[kind] for kind in (*kinds, "depot-copies", "only a bound", "exported")) >= 5


def test_the_search_finds_what_enumeration_does(random_fleet, without_enumeration):
    fleets = [random_fleet(seed, 7) for seed in range(80)]
    truths = [routing.solve(fleet, iterations=10, threads=1) for fleet in fleets]
    without_enumeration()
    misses = 0
    for fleet, truth in zip(fleets, truths, strict=True):
        solution = routing.solve(fleet, iterations=4000, threads=1, method="lk")
        assert truth.status in ("optimal", "infeasible")
        assert (solution.cost is None) == (truth.cost is None)
        if truth.cost is not None:
            assert solution.lower_bound - SLACK <= truth.cost <= solution.cost + SLACK
            misses += solution.cost != pytest.approx(truth.cost)
    assert misses <= 3  # it is a heuristic


def test_branch_and_cut_claims_only_what_is_true(random_fleet, without_enumeration, monkeypatch):
    only_bounded = ("reloads", "optional", "legs", "longest")
    fleets = [random_fleet(seed, 5, without=only_bounded * (seed % 2)) for seed in range(100, 160)]
    truths = [routing.solve(fleet, iterations=10, threads=1) for fleet in fleets]
    without_enumeration()
    for stage in ("find_valid", "improve"):  # so that it has a poor plan or none to start from
        monkeypatch.setattr(f"routing.fleet.search.sisr.Sisr.{stage}", lambda *_, **__: None)
    proofs = 0
    for fleet, truth in zip(fleets, truths, strict=True):
        solution = routing.solve(fleet, iterations=30_000, threads=1, method="branch-and-cut")
        if solution.status in ("optimal", "infeasible"):
            assert (solution.status, solution.cost) == (truth.status, pytest.approx(truth.cost))
            proofs += solution.method == "branch-and-cut"
        elif truth.cost is not None:
            assert solution.lower_bound <= truth.cost + SLACK
    assert proofs >= 20
