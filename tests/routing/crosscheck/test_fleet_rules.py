"""The audit of a fleet: each rule is met exactly, and then just broken."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest

import routing
from routing import Break, Fleet, LegLimit, Points, Profile, Shipment, Stop, Vehicle
from routing.crosscheck import audit_each, fleets
from routing.crosscheck.fleets import rules

# Node 0 is the depot, 1 to 3 are stops, and 4 is another depot. The round is 3 + 4 + 3 + 4 long.
POINTS = Points([(0, 0), (3, 0), (3, 4), (0, 4), (0, 8)])
TABLE = POINTS.legs(np.arange(5)[:, None], np.arange(5))
ROUND, TWO_TRIPS = [[0, 1, 2, 3, 0]], [[0, 1, 0, 2, 3, 0]]
TWO_ROUTES = [[0, 1, 0], [0, 2, 3, 0]]
HAIR = 1e-7


def fleet(*, start=0, count=1, stops=None, each=None, costs=POINTS, rules=None, **vehicle):
    """``each`` is for all stops, ``stops`` for some by their node, and ``rules`` for the fleet."""
    own = [Stop(node, **(each or {}) | (stops or {}).get(node, {})) for node in (1, 2, 3)]
    return Fleet(costs, vehicles=[Vehicle(start, **vehicle)] * count, stops=own, **(rules or {}))


def without_link(origin, destination):
    table = TABLE.copy()
    table[origin, destination] = math.inf
    return table


class Case(NamedTuple):
    objection: str
    valid: tuple
    invalid: tuple


def limit(objection, make, met, routes=ROUND, less=HAIR):
    return Case(objection, (make(met), routes), (make(met - less), routes))


def plans(objection, problem, valid, invalid):
    return Case(objection, (problem, valid), (problem, invalid))


def shared(**options):
    return {"leg_limits": [LegLimit([(2, 1), (2, 3)], **options)]}


def shipping(pickup=1, delivery=3, **options):
    return {"shipments": [Shipment(pickup, delivery, **options)]}


def two_breaks(latest):
    """The first can only be taken at stop 1, and the second at stop 2, from time 9."""
    second = Break(1, earliest=1, latest=latest, windows=[(1, 2), (6, 99)])
    return [Break(2, earliest=3, latest=3), second]


TWINS = Points([(0, 0), (3, 0), (3, 0), (0, 4), (0, 8)])  # the round is 3 + 0 + 5 + 4 long
PAIR = "a shipment that no one vehicle picks up and then delivers"
LOAD, WINDOW, SHIFT = "a load over a vehicle's limit", "a stop's time window", "the end of a shift"
ENDS, LEGS = "a route's start or end", "the number of shared legs"
CALL = "a call that is neither a stop nor an allowed reload"
REST = "a route with no room for its break"
CASES = {
    "deliveries": limit(LOAD, lambda x: fleet(each={"deliver": 0.1}, capacity=x), 0.3),
    "large sums of money": limit(
        LOAD, lambda x: fleet(each={"deliver": 3e14 + 1}, capacity=x), 9e14 + 3, less=1
    ),
    "collections on top of deliveries": limit(
        LOAD, lambda x: fleet(each={"deliver": 2}, stops={1: {"collect": 5}}, capacity=x), 9
    ),
    "a second unit": limit(LOAD, lambda x: fleet(each={"collect": (1, 2)}, capacity=(3, x)), 6),
    "the load at a free start": limit(
        LOAD, lambda x: fleet(start=None, each={"deliver": 1}, capacity=x), 3, [[1, 2, 3]]
    ),
    "the load of each trip": limit(
        LOAD,
        lambda x: fleet(each={"deliver": 1, "collect": 1}, reloads=1, capacity=x),
        2,
        TWO_TRIPS,
    ),
    "reloads": limit(CALL, lambda x: fleet(reloads=x), 1, TWO_TRIPS, less=1),
    "a reload at another depot": plans(CALL, fleet(reloads=1), TWO_TRIPS, [[0, 1, 4, 2, 3, 0]]),
    "an empty trip": plans("a trip with no stop", fleet(reloads=1), ROUND, [[0, 0, 1, 2, 3, 0]]),
    "the time of a reload": limit(
        SHIFT, lambda x: fleet(reloads=1, reload_time=0.7, shift_end=x), 18.7, TWO_TRIPS
    ),
    "a window after service": limit(
        WINDOW, lambda x: fleet(stops={1: {"service": 0.1}, 2: {"latest": x}}), 7.1
    ),
    "a window after a wait": limit(
        WINDOW, lambda x: fleet(stops={1: {"earliest": 9.3}, 2: {"latest": x}}), 13.3
    ),
    "a window before a huge leg": limit(
        WINDOW,
        lambda x: fleet(
            stops={1: {"latest": x}}, rules={"times": np.minimum(without_link(2, 3), 1e17)}
        ),
        3,
        less=1e-3,
    ),
    "a shift": limit(SHIFT, lambda x: fleet(shift_start=0.2, shift_end=x), 14.2),
    "travel times": limit(
        SHIFT, lambda x: fleet(shift_end=x, rules={"times": 2 * TABLE, "speed": 3}), 28 / 3
    ),
    "duration, leaving as late as may be": limit(
        "a route's duration",
        lambda x: fleet(stops={1: {"latest": 5}, 3: {"earliest": 20}}, max_duration=x),
        22,
    ),
    "a ride": limit(
        "the length of a ride",
        lambda x: fleet(each={"service": 1}, stops={2: {"max_ride": x}}),
        8,
    ),
    "length": limit("a route's length", lambda x: fleet(max_length=x), 14),
    "exposure": limit(
        "a route's exposure",
        lambda x: fleet(each={"deliver": 1}, stops={3: {"collect": 5}}, max_exposure=x),
        3 * 3 + 2 * 4 + 1 * 3 + 5 * 4,
    ),
    "a break at a stop": limit(
        REST, lambda x: fleet(rest=Break(2, earliest=4, latest=8), shift_end=x), 16
    ),
    "a break that may not split a leg": limit(
        REST, lambda x: fleet(rest=Break(2, earliest=4, latest=x), shift_end=16), 7
    ),
    "a route that is over before its break": limit(
        REST, lambda x: fleet(rest=Break(9, earliest=0, latest=x), shift_end=14), 14
    ),
    "a route that starts after its break": limit(
        REST, lambda x: fleet(rest=Break(2, earliest=1, latest=1), shift_end=x), 17
    ),
    "a break in the second of its windows": limit(
        REST,
        lambda x: fleet(
            rest=Break(2, earliest=4, latest=9, windows=[(4, 5), (6, x)]), shift_end=16
        ),
        7,
    ),
    "two breaks in their order": limit(
        REST, lambda x: fleet(breaks=two_breaks(x), shift_end=17), 9
    ),
    "driving": limit(
        "a route's driving time", lambda x: fleet(each={"service": 1}, speed=2, max_driving=x), 7
    ),
    "the first of two windows": limit(
        SHIFT, lambda x: fleet(stops={2: {"windows": [(0, 7), (20, 30)]}}, shift_end=x), 14
    ),
    "the second of two windows": limit(
        SHIFT, lambda x: fleet(stops={2: {"windows": [(0, 6.9), (20, 30)]}}, shift_end=x), 27
    ),
    "lateness after the last window alone": limit(
        SHIFT,
        lambda x: fleet(stops={2: {"windows": [(0, 1), (8, 8)], "late_cost": 0}}, shift_end=x),
        15,
    ),
    "a release": limit(SHIFT, lambda x: fleet(stops={3: {"release": 5}}, shift_end=x), 19),
    "a release for the second trip": limit(
        SHIFT, lambda x: fleet(stops={3: {"release": 9}}, reloads=1, shift_end=x), 21, TWO_TRIPS
    ),
    "a release at a free start": limit(
        SHIFT, lambda x: fleet(start=None, stops={3: {"release": 5}}, shift_end=x), 12, [[1, 2, 3]]
    ),
    "one set-up for a place": limit(
        SHIFT, lambda x: fleet(costs=TWINS, each={"setup": 2}, shift_end=x), 16
    ),
    "a profile": limit(
        SHIFT,
        lambda x: fleet(profile=Profile(2 * TABLE, service={1: 1}, setup={2: 3}), shift_end=x),
        32,
    ),
    "a reload away from the start": plans(
        CALL, fleet(reloads=1, reload_at=4), [[0, 1, 4, 2, 3, 0]], TWO_TRIPS
    ),
    "skills": plans(
        "a stop whose skills its vehicle lacks",
        fleet(stops={1: {"skills": ["ice", "lift"]}}).changed(
            vehicles=[Vehicle(0, skills=["ice", "lift"]), Vehicle(0, skills=["ice"])]
        ),
        TWO_ROUTES,
        TWO_ROUTES[::-1],
    ),
    "a shipment's order": plans(PAIR, fleet(rules=shipping()), ROUND, [[0, 3, 2, 1, 0]]),
    "a shipment's vehicle": plans(PAIR, fleet(count=2, rules=shipping()), ROUND, TWO_ROUTES),
    "half of an optional shipment": plans(
        PAIR, fleet(each={"penalty": 1}, rules=shipping()), [[0, 2, 0]], [[0, 2, 3, 0]]
    ),
    "a shipment's load through a reload": limit(
        LOAD,
        lambda x: fleet(each={"deliver": 1}, reloads=1, capacity=x, rules=shipping(load=4)),
        6,
        TWO_TRIPS,
    ),
    "a shipment's ride": limit(
        "the length of a shipment's ride",
        lambda x: fleet(each={"service": 1}, rules=shipping(max_ride=x)),
        8,
    ),
    "most stops": limit("too many stops on a route", lambda x: fleet(max_stops=x), 3, less=1),
    "least stops": limit("too few stops on a route", lambda x: fleet(min_stops=x), 3, less=-1),
    "routes with one stop": limit(
        "too many routes with one stop",
        lambda x: fleet(count=2, rules={"max_one_stop_routes": x}),
        1,
        TWO_ROUTES,
        less=1,
    ),
    "a required vehicle": plans(
        "an idle vehicle that must be used",
        fleet(count=2, required=True, fixed_cost=2.5),
        TWO_ROUTES,
        [*ROUND, [0, 0]],
    ),
    "allowed vehicles": plans(
        "a stop on a vehicle that may not serve it",
        fleet(count=2, stops={1: {"vehicles": [0]}}, rules={"objective": "longest-route"}),
        TWO_ROUTES,
        TWO_ROUTES[::-1],
    ),
    "an optional stop": plans(
        "a stop that is left out",
        fleet(stops={1: {"penalty": 1.5}, 2: {"penalty": 1e18}}),
        [[0, 2, 3, 0]],
        [[0, 1, 2, 0]],
    ),
    "a second visit": plans("a stop that is visited twice", fleet(), ROUND, [[0, 1, 2, 3, 1, 0]]),
    "the number of routes": plans("more routes than vehicles", fleet(), ROUND, [*ROUND, []]),
    "most legs": limit(LEGS, lambda x: fleet(rules=shared(most=x)), 2, less=1),
    "least legs, one way": limit(
        LEGS, lambda x: fleet(rules=shared(least=x, directed=True)), 1, less=-1
    ),
    "another end": plans(ENDS, fleet(end=4), [[0, 1, 2, 3, 4]], ROUND),
    "another start": plans(ENDS, fleet(), ROUND, [[4, 1, 2, 3, 0]]),
    "an open end": plans(ENDS, fleet(open=True), [[0, 1, 2, 3]], ROUND),
    "a free start": plans(ENDS, fleet(start=None, end=0), [[1, 2, 3, 0]], ROUND),
    "a missing link": plans(
        "a leg with no link", fleet(costs=without_link(2, 1)), ROUND, [[0, 3, 2, 1, 0]]
    ),
    "a link with no time": plans(
        "a leg with no link", fleet(rules={"times": without_link(2, 1)}), ROUND, [[0, 3, 2, 1, 0]]
    ),
}


# Stop 1 is reached at 3, and the route ends 4 after stop 3. So it waits 10, less any lateness at 1.
WAITING = {1: {"latest": 3}, 3: {"earliest": 20}}
COSTS = {
    "rates": (
        fleet(
            costs=TWINS,
            each={"service": 1, "setup": 2},
            speed=2,
            fixed_cost=100,
            cost_per_length=0.5,
            cost_per_driving=3,
            cost_per_service=10,
        ),
        100 + 0.5 * 12 + 3 * 6 + 10 * 7,
    ),
    "leaving late": (fleet(stops={3: WAITING[3]}, cost_per_duration=2), 14 + 2 * 14),
    "waiting": (fleet(stops=WAITING, cost_per_duration=2), 14 + 2 * 24),
    "lateness that is cheaper than waiting": (
        fleet(stops=WAITING | {1: {"latest": 3, "late_cost": 1.5}}, cost_per_duration=2),
        14 + 2 * 14 + 1.5 * 10,
    ),
    "lateness that is dearer": (
        fleet(stops=WAITING | {1: {"latest": 3, "late_cost": 2.5}}, cost_per_duration=2),
        14 + 2 * 24,
    ),
    "a later window that saves a wait": (
        fleet(stops=WAITING | {1: {"windows": [(0, 3), (30, 31)]}}, cost_per_duration=2),
        14 + 2 * 14,
    ),
    "the longest shift": (fleet(stops=WAITING, rules={"objective": "longest-shift"}), 24),
    "the fewest vehicles": (fleet(fixed_cost=3, rules={"objective": "vehicles"}), 17),
    "a priority": (fleet(each={"priority": 2}), 14),
}


def test_a_route_costs_what_its_cheapest_timetable_does():
    found = audit_each([(problem, ROUND) for problem, _ in COSTS.values()])
    expected = {name: cost for name, (_, cost) in COSTS.items()}
    assert dict(zip(COSTS, (audit.cost for audit in found), strict=True)) == pytest.approx(expected)
    assert max(audit.rounding for audit in found) < 1e-4


@pytest.fixture(scope="module")
def audits():
    found = iter(audit_each([side for case in CASES.values() for side in case[1:]]))
    return {name: (next(found), next(found)) for name in CASES}


@pytest.mark.parametrize("name", CASES)
def test_a_rule_may_be_met_exactly_but_not_broken(name, audits):
    case, (of_valid, of_invalid) = CASES[name], audits[name]
    assert (of_valid.valid, of_valid.detail, of_valid.unchecked) == (True, None, ())
    assert of_valid.cost == pytest.approx(routing.verify(*case.valid), rel=1e-12)
    assert (of_invalid.valid, of_invalid.detail) == (False, case.objection)
    assert not routing.evaluate(*case.invalid).is_valid


def test_every_rule_and_every_feature_has_a_case():
    objections = {case.objection for case in CASES.values()}
    every_rule = rules.PLAN_RULES + rules.ROUTE_RULES + rules.TIME_RULES
    assert objections == {rule.words for rule in every_rule}
    problems = [case.invalid[0] for case in CASES.values()] + [each for each, _ in COSTS.values()]
    features = {feature for problem in problems for feature in problem.features}
    assert features == fleets.SUPPORT.exact
    assert not fleets.SUPPORT.relaxed


def test_routes_that_make_no_sense_get_an_objection_and_no_cost():
    cases = [[[0, 9, 0]], [[0, -1, 0]], [[0, 1.5, 0]], [0, 1, 0], [[0, 3, 2, 1, 0]]]
    found = audit_each([(fleet(costs=without_link(2, 1)), routes) for routes in cases])
    assert {(audit.valid, audit.cost, audit.failed) for audit in found} == {(False, None, False)}


def test_a_large_fleet_needs_no_matrix():
    count, places = 6000, np.random.default_rng(0).random((6001, 2))
    routes = [[0, *range(first, first + 30), 0] for first in range(1, count, 30)]
    van = Vehicle(0, capacity=30, shift_end=99)
    stops = [Stop(node, deliver=1, service=1) for node in range(1, count + 1)]
    problem = Fleet(Points(places), vehicles=[van] * len(routes), stops=stops)
    overloaded = problem.changed(stops=[*stops[:-1], replace(stops[-1], deliver=2)])
    valid, invalid = audit_each([(problem, routes), (overloaded, routes)])
    assert (valid.valid, invalid.detail) == (True, LOAD)
    assert valid.cost == pytest.approx(routing.verify(problem, routes), rel=1e-8)
