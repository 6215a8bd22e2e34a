"""Seeded problems with every mix of limits, against a brute force that shares no code with ours."""

import math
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
from tests.routing.fleet.brute_force import SLACK, all_routes, best_of, best_plan, valid_plans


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
