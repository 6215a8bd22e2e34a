"""OR-Tools' model of each limit: it must reach our proven optimum where that limit binds."""

from dataclasses import replace

import numpy as np
import pytest

import routing
from routing import Break, Fleet, LegLimit, Points, Profile, Shipment, Stop, Vehicle
from routing.crosscheck import fleets
from routing.crosscheck.fleets import model, search

PLACES = [(0, 0), (6, 0), (6, 8), (0, 8), (-5, 3), (3, -4), (9, 9)]
POINTS = Points(PLACES)
STOPS = [Stop(node, deliver=node, service=1) for node in range(1, 6)]


def fleet(vehicle=None, *, changed=None, more=(), **options):
    stops = [replace(stop, **(changed or {}).get(stop.node, {})) for stop in STOPS]
    return Fleet(
        POINTS, vehicles=[Vehicle(0, **(vehicle or {}))] * 2 + list(more), stops=stops, **options
    )


CASES = {
    "capacity and collections": fleet(
        {"capacity": 15}, changed={2: {"collect": 13}, 3: {"collect": 9}}
    ),
    "windows and shifts": fleet(
        {"shift_start": 2, "max_duration": 33, "fixed_cost": 2.5},
        changed={2: {"latest": 12}, 5: {"earliest": 20}},
    ),
    "rides and length": fleet({"max_length": 34}, changed={1: {"max_ride": 6}, 5: {"max_ride": 5}}),
    "exposure": fleet({"max_exposure": 120}),
    "pins, penalties and open ends": fleet(
        {"open": True}, changed={4: {"penalty": 1}, 1: {"vehicles": [2]}}, more=[Vehicle(6)]
    ),
    "shared legs": fleet(
        {"required": True}, leg_limits=[LegLimit([(1, 2), (2, 3), (3, 4)], most=1)]
    ),
    "break": fleet({"rest": Break(9, earliest=6, latest=16), "shift_end": 48}),
    "reloads": fleet({"capacity": 5, "reloads": 2, "reload_time": 1, "shift_end": 60}),
    "reloads and collections": fleet(
        {"capacity": 6, "reloads": 2}, changed={1: {"collect": 5}, 2: {"collect": 4}}
    ),
    "driving": fleet({"max_driving": 15, "speed": 2}),
    "skills and a profile": fleet(
        changed={2: {"skills": ["lift"]}},
        more=[Vehicle(0, skills=["lift"], profile=Profile(Points(1.5 * np.array(PLACES))))],
    ),
    "two windows and a release": fleet(
        {"shift_end": 50}, changed={2: {"windows": [(0, 11), (39, 45)]}, 3: {"release": 9}}
    ),
    "rates and lateness": fleet(
        {"cost_per_length": 0.5, "cost_per_duration": 1, "cost_per_driving": 0.2},
        changed={2: {"latest": 5, "late_cost": 2}, 4: {"earliest": 40}},
    ),
    "set-ups": fleet({"max_duration": 45, "cost_per_service": 1}, changed={2: {"setup": 9}}),
    "shipments": fleet(
        {"capacity": 16}, shipments=[Shipment(4, 1, load=8, max_ride=12), Shipment(2, 5, load=3)]
    ),
    "a reload elsewhere": fleet({"capacity": 5, "reloads": 2, "reload_at": 6}),
    "two breaks": fleet(
        {
            "breaks": [
                Break(4, earliest=5, latest=16),
                Break(5, earliest=0, latest=40, windows=[(0, 2), (17, 34)]),
            ],
            "shift_end": 48,
        }
    ),
    "fewest vehicles": fleet(
        {"capacity": 9}, more=[Vehicle(0, fixed_cost=90)], objective="vehicles"
    ),
    "longest shift": fleet(objective="longest-shift"),
    "longest route": fleet(objective="longest-route"),
}


def cross_check_until(verdicts, problem, ours):
    """The routing solver uses all its time, so it gets more only if a busy machine held it up."""
    for seconds in (0.3, 3, 15):
        opinion = routing.cross_check(problem, ours, time_limit=seconds)
        if opinion.failed or opinion.verdict in (*verdicts, "contradiction", "ortools_better"):
            break
    assert opinion.verdict in verdicts, opinion.detail


@pytest.mark.parametrize("name", CASES)
def test_each_limit_is_modelled(name):
    problem = CASES[name]
    ours = routing.solve(problem, threads=1)
    assert ours.status == "optimal"
    assert ours.cost != pytest.approx(routing.solve(fleet(), threads=1).cost)
    # With breaks it stops short of the optimum, but routes that ignored them would not be valid.
    cross_check_until(["agrees", "ours_better"] if "break" in name else ["agrees"], problem, ours)


def test_a_false_claim_is_a_contradiction():
    problem = fleet()
    routes = [[0, 1, 3, 2, 5, 4, 0]]
    claim = replace(routing.solve(problem), routes=routes, cost=routing.verify(problem, routes))
    cross_check_until(["contradiction"], problem, claim)


def test_the_solver_has_a_model_of_all_that_the_audit_judges():
    assert model.SUPPORT.relaxed == fleets.SUPPORT.exact


def test_a_set_up_gets_its_time_only_once_at_a_place():
    stops = [Stop(node, setup=10, service=1) for node in (1, 2, 3)]
    places = Points([(0, 0), (5, 0), (5, 0), (5, 0)])
    assert their_opinion(Fleet(places, vehicles=[Vehicle(0, shift_end=23)], stops=stops)).cost == 10


def crowd(count, vehicles, **stop):
    """Each stop has 1 delivered."""
    points = Points(np.random.default_rng(0).random((count + 1, 2)))
    stops = [Stop(node, deliver=1, **stop) for node in range(1, count + 1)]
    return Fleet(points, vehicles=vehicles, stops=stops)


def their_opinion(problem):
    """With no routes of ours. Any that it gives have passed our evaluation."""
    ours = routing.solve(fleet(), threads=1)
    nothing = replace(ours, status="unknown", routes=[], cost=None, lower_bound=None)
    return routing.cross_check(problem, nothing, time_limit=0.5)


def test_a_large_fleet_is_planned_in_regions_with_no_vehicle_to_spare():
    opinion = their_opinion(crowd(1300, [Vehicle(0, capacity=50)] * 26))
    assert opinion.detail == "found by the routing solver in 5 regions"


def test_only_rules_of_a_single_stop_or_route_are_carried_into_regions():
    large = crowd(600, [Vehicle(0, skills=["a"], cost_per_duration=1)] * 30, release=1)
    assert search._region_count(large) == 2
    first, *others = large.stops
    for tie in (
        {"shipments": [Shipment(1, 2)]},
        {"leg_limits": [LegLimit([(1, 2)], most=0)]},
        {"max_one_stop_routes": 0},
        {"stops": [replace(first, skills=["a"]), *others]},
        {"stops": [replace(first, vehicles=[0]), *others]},
    ):
        assert search._region_count(large.changed(**tie)) == 1


def test_it_plans_a_day_with_skills_split_windows_and_rates():
    vans = [Vehicle(0, skills=[k], capacity=20, cost_per_duration=1 + k) for k in (0, 1)]
    problem = crowd(60, vans * 4, service=0.1, windows=[(1, 2), (4, 5)])
    stops = [replace(stop, skills=[stop.node % 2]) for stop in problem.stops]
    assert their_opinion(problem.changed(stops=stops)).cost is not None


def test_it_plans_many_pickups_and_deliveries():
    pairs = [Shipment(node, node + 1, load=3, max_ride=2) for node in range(1, 100, 2)]
    problem = crowd(100, [Vehicle(0, capacity=25, shift_end=6)] * 12, service=0.1)
    assert their_opinion(problem.changed(shipments=pairs)).cost is not None


def test_it_takes_more_vehicles_than_the_loads_need_if_it_must():
    opinion = their_opinion(crowd(40, [Vehicle(0, max_stops=2)] * 99))
    assert sum(map(bool, opinion.routes)) >= 20


def test_routes_that_expose_too_much_are_cut_short():
    assert their_opinion(crowd(60, [Vehicle(0, max_exposure=12)] * 30)).cost is not None


def test_it_says_how_many_stops_it_found_room_for():
    opinion = their_opinion(crowd(9, [Vehicle(0, capacity=3)] * 2))
    assert (opinion.verdict, opinion.failed) == ("no_answer", False)
    assert opinion.detail == "the routing solver found room for only 6 of 9 stops"
