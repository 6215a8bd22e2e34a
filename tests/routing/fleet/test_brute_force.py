"""Seeded problems with every mix of limits, against a brute force that shares no code with ours."""

import math
import random
from collections import Counter
from dataclasses import replace

import pytest

import routing
from routing.core.budget import Budget
from routing.core.run import Run
from routing.fleet.by_tour import solve_by_tour
from routing.fleet.evaluation import first_violation
from routing.fleet.reduction import as_tsp
from routing.fleet.reductions.slack import WorstRoute, without_slack_limits
from routing.lowering import solve_tsp
from tests.routing.fleet.brute_force import (
    SLACK,
    all_routes,
    as_plan,
    best_counts_by_priority,
    best_of,
    best_plan,
    counts_by_priority,
    partial_plans,
    valid_plans,
)


@pytest.mark.parametrize("seed", range(200))
def test_the_answer_is_that_of_brute_force(random_fleet, seed):
    fleet = random_fleet(seed, 3 + seed % 2 + (seed % 10 == 1), share=0.2 + seed % 3 / 10)
    solution, plans = routing.solve(fleet, iterations=100, threads=1), valid_plans(fleet)
    if not plans:
        assert solution.status == "infeasible"
        assert solution.reason
        assert routing.evaluate(fleet, solution.partial_routes).is_valid_in_part
        served = {node for route in solution.partial_routes for node in route}
        assert set(solution.unserved) == set(fleet.stop_at) - served
    else:
        assert (solution.status, solution.cost) == (
            "optimal",
            pytest.approx(best_of(fleet, plans).cost),
        )
        assert routing.least_vehicles(fleet) <= min(plan.vehicles for plan in plans)


@pytest.mark.parametrize("seed", range(60))
def test_the_verifier_accepts_just_the_valid_routes(random_fleet, seed):
    fleet = random_fleet(seed, 3, share=0.4)
    for route, driven in all_routes(fleet, 0):
        if driven is None:
            assert first_violation(fleet, 0, route)
        else:
            assert first_violation(fleet, 0, route) is None
            assert routing.evaluate(fleet, [route]).route_costs[0] == pytest.approx(driven.length)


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
        for route, driven in all_routes(fleet, 0):
            length = fleet.costs.along(route).sum()
            if length < math.inf and not any(
                WorstRoute(fleet, length).limits_passed(fleet.vehicles[0])
            ):
                vouched += 1
                assert driven is not None
    assert vouched >= 500


def test_the_reductions_claim_only_what_brute_force_finds(loose_fleet):
    """The relaxation and the export are called by themselves, as enumeration would mend a fault."""
    seen = Counter()
    for seed in range(250):
        fleet = loose_fleet(seed, 3 + seed % 2)
        best = plan.cost if (plan := best_plan(fleet)) else None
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


def further_fleet(random_fleet, seed, **options):
    size = 3 + seed % 2 + (seed % 10 == 1)
    return random_fleet(seed, size, share=0.15 + seed % 3 / 10, further=True, **options)


def assert_true_claims(fleet, solution, truth):
    """Returns whether the solution is as good as the truth."""
    if truth is None:
        assert solution.cost is None
        assert routing.evaluate(fleet, solution.partial_routes).is_valid_in_part
        return True
    assert solution.status != "infeasible"
    assert (solution.lower_bound or 0) <= truth.cost + SLACK
    if solution.cost is None:
        return False
    is_best = solution.cost == pytest.approx(truth.cost)
    if fleet.objective == "vehicles":
        assert solution.least_vehicles <= truth.vehicles
        is_best &= sum(map(bool, solution.routes)) == truth.vehicles
    assert is_best or solution.status == "feasible"
    return is_best


@pytest.mark.parametrize("seed", [*range(120), 146, 821])  # the last two start routes with pairs
def test_the_answer_under_further_rules_is_that_of_brute_force(random_fleet, seed):
    fleet = further_fleet(random_fleet, seed)
    solution, plans = routing.solve(fleet, iterations=100, threads=1), valid_plans(fleet)
    assert solution.status == ("optimal" if plans else "infeasible")
    assert assert_true_claims(fleet, solution, best_of(fleet, plans))
    assert routing.least_vehicles(fleet) <= min((p.vehicles for p in plans), default=math.inf)


def test_the_search_and_the_bounds_are_right_under_further_rules(random_fleet, without_enumeration):
    without_enumeration()
    misses = 0
    for fleet in (further_fleet(random_fleet, seed) for seed in range(200, 240)):
        solution = routing.solve(fleet, iterations=1000, threads=1)
        misses += not assert_true_claims(fleet, solution, best_plan(fleet))
    assert misses <= 2  # it is a heuristic


@pytest.mark.parametrize("seed", range(400, 440))
def test_the_evaluation_under_further_rules_is_that_of_brute_force(random_fleet, seed):
    fleet, rng = further_fleet(random_fleet, seed), random.Random(seed)
    plans = [driven for _, driven in partial_plans(fleet)]
    whole = [driven for driven in plans if as_plan(fleet, driven)]
    for driven in rng.choices(plans, k=5) + rng.choices(whole or plans, k=5):
        truth = as_plan(fleet, driven)
        ours = routing.evaluate(fleet, [each.route if each else [] for each in driven])
        assert ours.is_valid == (truth is not None)
        assert truth is None or ours.cost == pytest.approx(truth.cost)

    number = rng.randrange(len(fleet.vehicles))
    for route, driven in rng.choices(list(all_routes(fleet, number)), k=40):
        ours = routing.evaluate(fleet, [[]] * number + [route])
        broken = [each for each in ours.violations if each.vehicle == number]
        assert bool(broken) == (driven is None), (route, broken)


def overloaded_fleet(random_fleet, seed):
    """With priorities, and with no rule that ties one route to another."""
    ties = ("required", "legs", "lone", "optional")
    fleet, rng = further_fleet(random_fleet, seed, without=ties), random.Random(seed)
    most = max(len(fleet.stops) // len(fleet.vehicles) - 1, 1) + seed % 2
    return fleet.changed(
        stops=[replace(stop, priority=rng.randint(0, 2)) for stop in fleet.stops],
        vehicles=[replace(vehicle, min_stops=1, max_stops=most) for vehicle in fleet.vehicles],
    )


def test_an_incomplete_plan_serves_higher_priorities_first(random_fleet):
    incomplete = 0
    for fleet in (overloaded_fleet(random_fleet, seed) for seed in range(50)):
        solution = routing.solve(fleet, iterations=100, threads=1)
        if solution.cost is None:
            incomplete += 1
            served = {node for route in solution.partial_routes for node in route}
            assert counts_by_priority(fleet, served) == best_counts_by_priority(fleet)
    assert incomplete >= 20
