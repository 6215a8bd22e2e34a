"""Our evaluation and OR-Tools' audit share no code, and must agree on any routes."""

import random
from dataclasses import replace
from functools import cache

import pytest

import routing
from routing.crosscheck import audit_each
from tests.routing.fleet.brute_force import valid_plans

SEEDS = range(120)
LIMITS = ("capacity", "shift_end", "max_duration", "max_length", "max_exposure")


@cache
def solved(random_fleet, seed):
    fleet = random_fleet(seed, 3 + seed % 6)
    solution = routing.solve(fleet, iterations=30, threads=1)
    return fleet, solution.routes or solution.partial_routes or [[] for _ in fleet.vehicles]


def disturbed(fleet, routes, rng):
    """A call is moved, dropped or added, anywhere at all."""
    routes = [list(r) or v.route_through([]) for r, v in zip(routes, fleet.vehicles, strict=True)]
    source, target, chance = rng.choice(routes), rng.choice(routes), rng.random()
    node = rng.randrange(fleet.size)
    if chance < 0.8 and len(source) > 2:
        node = source.pop(rng.randrange(1, len(source) - 1))
    if chance > 0.1:
        margin = chance < 0.9 and len(target) > 1
        target.insert(rng.randint(margin, len(target) - margin), node)
    return routes


def with_limit(fleet, name, value, node):
    """For every vehicle, or for the stop at this node."""
    if name in LIMITS:
        value = [value] * fleet.units if name == "capacity" else value
        return fleet.changed(vehicles=[replace(v, **{name: value}) for v in fleet.vehicles])
    stop = replace(fleet.stop_at[node], **{name: value})
    return fleet.changed(stops=(fleet.stop_at | {node: stop}).values())


def tightest(fleet, routes, name, node):
    """The least value of a limit with which we call the routes valid."""
    low, high = 0.0, 1e5
    for _ in range(48):
        middle = (low + high) / 2
        try:
            is_valid = routing.evaluate(with_limit(fleet, name, middle, node), routes).is_valid
        except ValueError:  # a window that closes before it opens
            is_valid = False
        low, high = (low, middle) if is_valid else (middle, high)
    return high


def assert_agreement(cases):
    audits = audit_each(cases)
    for (fleet, routes), audit in zip(cases, audits, strict=True):
        ours = routing.evaluate(fleet, routes)
        assert audit.valid == ours.is_valid, (routes, audit, ours.violations)
        if ours.is_valid or audit.cost is not None:
            assert audit.cost == pytest.approx(ours.cost, abs=audit.rounding + 1e-12)
    assert 0.3 < sum(audit.valid for audit in audits) / len(audits) < 0.7
    return audits


def test_they_agree_on_good_routes_and_on_spoilt_ones(random_fleet):
    cases = []
    for seed in SEEDS:
        fleet, routes = solved(random_fleet, seed)
        rng = random.Random(seed)
        cases += [(fleet, routes), *((fleet, disturbed(fleet, routes, rng)) for _ in range(3))]
    assert_agreement(cases)


def test_they_agree_with_brute_force_under_further_rules(random_fleet):
    cases, costs = [], []
    for seed in range(80):
        fleet, rng = random_fleet(seed, 4, further=True, share=0.35), random.Random(seed)
        if plans := valid_plans(fleet):
            plan = rng.choice(plans)
            cases += [(fleet, plan.routes), (fleet, disturbed(fleet, plan.routes, rng))]
            costs.append(plan.cost)
    assert [audit.cost for audit in assert_agreement(cases)[::2]] == pytest.approx(costs)


def test_they_agree_on_where_each_limit_begins_to_bind(random_fleet):
    cases = []
    for seed in SEEDS:
        fleet, routes = solved(random_fleet, seed)
        served = [node for route in routes for node in route if node in fleet.stop_at]
        if not served or not routing.evaluate(fleet, routes).is_valid:
            continue
        rng = random.Random(seed)
        rides = [] if "vehicles.reloads" in fleet.features else ["max_ride"]
        name, node = rng.choice([*LIMITS, "latest", *rides]), rng.choice(served)
        least = tightest(fleet, routes, name, node)
        cases.append((with_limit(fleet, name, least, node), routes))
        if (less := least * (1 - 1e-6)) > 0.01 + fleet.stop_at[node].earliest * (name == "latest"):
            cases.append((with_limit(fleet, name, less, node), routes))
    assert_agreement(cases)
