"""Seeded plans that break several rules at once, against a plain checker."""

import math
import random
from collections import Counter
from itertools import pairwise

import pytest

import routing
from routing import Break, Fleet, Points, Profile, Shipment, Stop, Vehicle
from routing.fleet import schedule

SLACK = 1e-9


def random_plan(fleet, seed):
    """Stops are dealt out at random. Some are dropped, some repeated, and some routes reload."""
    rng = random.Random(seed)
    shares = [[] for _ in fleet.vehicles]
    for node in rng.sample(list(fleet.stop_at), len(fleet.stops)):
        for _ in range(rng.choice([1] * 12 + [0, 2])):
            rng.choice(shares).append(node)
    routes = []
    for vehicle, share in zip(fleet.vehicles, shares, strict=True):
        for place in range(len(share) - 1, 0, -1):
            if vehicle.reloads and rng.random() < 0.4:
                share.insert(place, vehicle.start)
        nodes = [vehicle.start, *share, vehicle.end] if share else []
        routes.append([node for node in nodes if node is not None])
    return routes


def load_before(fleet, route, place, unit):
    """On the way to ``route[place]``: what the trip has collected, and has yet to deliver."""
    load = 0
    for nodes, field in ((route[:place][::-1], "collect"), (route[place:], "deliver")):
        for node in nodes:
            if node not in fleet.stop_at:
                break
            load += fleet.amounts(getattr(fleet.stop_at[node], field))[unit]
    return load


def route_faults(fleet, number, route):
    vehicle = fleet.vehicles[number]
    stops = [fleet.stop_at[node] for node in route if node in fleet.stop_at]
    legs = [float(fleet.costs.legs(a, b)) for a, b in pairwise(route)]
    times = [float(fleet.travel_times(a, b)) for a, b in pairwise(route)]
    rules = ["pinned" for stop in stops if stop.vehicles and number not in stop.vehicles]
    rules += ["no_link" for leg, time in zip(legs, times, strict=True) if leg + time == math.inf]
    rules += ["min_stops"] * (len(stops) < vehicle.min_stops)
    rules += ["max_stops"] * (len(stops) > (vehicle.max_stops or math.inf))
    rules += ["reloads"] * (route[1:-1].count(vehicle.start) > vehicle.reloads)
    for unit, capacity in enumerate(fleet.amounts(vehicle.capacity)):
        peak = max(load_before(fleet, route, place, unit) for place in range(len(route) + 1))
        rules += ["capacity"] * (peak > capacity)
    if "no_link" in rules:
        return rules
    exposure = sum(leg * load_before(fleet, route, k, 0) for k, leg in enumerate(legs, 1))
    rules += ["max_length"] * (sum(legs) > vehicle.max_length + SLACK)
    rules += ["max_driving"] * (sum(times) > vehicle.max_driving + SLACK)
    rules += ["max_exposure"] * (exposure > vehicle.max_exposure + SLACK)
    now = vehicle.shift_start
    for place, (node, time) in enumerate(zip(route, [0, *times], strict=True)):
        now += time
        if stop := fleet.stop_at.get(node):
            now = max(now, stop.earliest)
            rules += ["latest"] * (now > stop.latest + SLACK)
            now += stop.service
        elif 0 < place < len(route) - 1:
            now += vehicle.reload_time
    return rules + ["shift_end"] * (now > vehicle.shift_end + SLACK)


def faults(fleet, routes):
    found = [(rule, k) for k, r in enumerate(routes) if r for rule in route_faults(fleet, k, r)]
    found += [("required", k) for k, v in enumerate(fleet.vehicles) if v.required and not routes[k]]
    for stop in fleet.stops:
        visits = sum(route.count(stop.node) for route in routes)
        found += [("repeated", None)] * (visits > 1)
        found += [("unserved", None)] * (not visits and stop.penalty is None)
    lone = sum(sum(node in fleet.stop_at for node in route) == 1 for route in routes)
    if fleet.max_one_stop_routes is not None and lone > fleet.max_one_stop_routes:
        found.append(("max_one_stop_routes", None))
    for limit in fleet.leg_limits:
        count = sum(leg in limit.arcs for route in routes for leg in pairwise(route))
        found += [("least_legs", None)] * (count < limit.least)
        found += [("most_legs", None)] * (limit.most is not None and count > limit.most)
    return Counter(found)


def test_every_broken_rule_is_listed(random_fleet):
    rules, with_several = set(), 0
    for seed in range(400):
        fleet = random_fleet(seed, 7, share=0.4, without=("rest", "ride", "duration"))
        routes = random_plan(fleet, seed)
        evaluation = routing.evaluate(fleet, routes)
        found = Counter((each.rule, each.vehicle) for each in evaluation.violations)
        assert found == faults(fleet, routes), seed
        assert sum(evaluation.cost_parts.values()) == pytest.approx(evaluation.cost)
        rules |= {rule for rule, _ in found}
        with_several += len(found) > 2
    assert len(rules) == 17
    assert with_several > 200


def test_the_timetable_shows_each_breach_of_a_time(random_fleet):
    rules = set()
    for seed in range(400):
        fleet = random_fleet(seed, 7, share=0.5, without=("missing",))
        evaluation = routing.evaluate(fleet, random_plan(fleet, seed))
        for number, visits in enumerate(evaluation.timetables):
            vehicle, shown = fleet.vehicles[number], Counter()
            for visit in visits:
                if visit.kind == "break":
                    shown["rest"] += visit.start > vehicle.rest.latest + SLACK
                elif stop := fleet.stop_at.get(visit.node):
                    ride = visits[-1].departure - visit.departure
                    shown["latest"] += visit.start > stop.latest + SLACK
                    shown["max_ride"] += ride > stop.max_ride + SLACK
            if visits:
                duration = visits[-1].departure - visits[0].start
                shown["shift_end"] += visits[-1].departure > vehicle.shift_end + SLACK
                shown["max_duration"] += duration > vehicle.max_duration + SLACK
            on_time = ("rest", "latest", "max_ride", "shift_end", "max_duration")
            own = (each.rule for each in evaluation.violations if each.vehicle == number)
            assert Counter(rule for rule in own if rule in on_time) == +shown, seed
            rules |= set(+shown)
    assert len(rules) == 5


LINE = Points([(0, 0), (3, 0), (5, 0), (9, 0)])


def test_the_cost_comes_in_parts():
    stops = [Stop(1), Stop(2), Stop(3, penalty=7)]
    fleet = Fleet(LINE, vehicles=[Vehicle(0, fixed_cost=100)] * 2, stops=stops)
    evaluation = routing.evaluate(fleet, [[0, 0], [0, 1, 2, 0]])
    assert evaluation.cost_parts == {"travel": 10, "fixed": 100, "penalty": 7}
    assert (evaluation.cost, evaluation.route_costs) == (117, [0, 10])
    assert evaluation.timetables == [[], routing.timetable(fleet, 1, [0, 1, 2, 0])]


def test_a_late_route_still_takes_its_break():
    vehicle = Vehicle(0, rest=Break(4, earliest=0, latest=12), shift_end=20)
    fleet = Fleet(LINE, vehicles=[vehicle], stops=[Stop(1, latest=2), Stop(2), Stop(3)])
    violations = routing.evaluate(fleet, [[0, 1, 2, 3, 0]]).violations
    assert [(each.rule, each.needed) for each in violations] == [("latest", 3), ("shift_end", 22)]


def long_day(stops, shift_end):
    """A stop every minute, there and back."""
    rest = Break(30, earliest=stops / 4, latest=stops / 2 + 0.5)
    van = Vehicle(0, rest=rest, shift_end=shift_end)
    return Fleet(Points([(x, 0) for x in range(stops + 1)]), vehicles=[van]), [*range(stops + 1), 0]


def test_a_break_that_fits_is_not_blamed_for_a_long_day():
    fleet, route = long_day(20, shift_end=60)
    violations = routing.evaluate(fleet, [route]).violations
    assert [(each.rule, each.needed) for each in violations] == [("shift_end", 70)]


@pytest.mark.parametrize("spare", [-100, -1, 0])
def test_a_long_route_is_not_walked_for_each_place_of_its_break(spare, monkeypatch):
    walks, forward = [], schedule.forward
    monkeypatch.setattr(schedule, "forward", lambda *given: walks.append(1) or forward(*given))
    fleet, route = long_day(1000, shift_end=2030 + spare)
    evaluation = routing.evaluate(fleet, [route])
    assert evaluation.is_valid == (spare == 0)
    assert evaluation.timetables[0][-1].departure == 2030
    assert len(walks) < 100


@pytest.mark.parametrize(
    ("routes", "rules"),
    [
        ([[1, 2, 3]], ["start", "end"]),
        ([[0, 1, 0, 2, 0]], ["unserved", "not_a_stop"]),
        ([[0, 1, 2, 0], [0, 3, 0]], ["route_count"]),
        ([[0]], ["unserved"] * 3 + ["empty_route"]),
        ([[0, 1, 9, 0]], ["format"]),
        ([0, 1, 2, 3, 0], ["format"]),
    ],
)
def test_a_route_of_the_wrong_shape_is_not_blamed_twice(routes, rules):
    evaluation = routing.evaluate(Fleet(LINE, vehicles=[Vehicle(0)]), routes)
    assert [each.rule for each in evaluation.violations] == rules


def test_each_route_pays_its_own_rates_on_its_own_travel():
    rates = {"cost_per_duration": 1, "cost_per_driving": 10, "cost_per_service": 100}
    far = Profile(Points([(0, 0), (6, 0), (10, 0), (18, 0)]))
    lorry = Vehicle(0, profile=far, speed=2, cost_per_length=3, fixed_cost=7, **rates)
    stops = [Stop(1, service=1, setup=2), Stop(2, latest=6, late_cost=4), Stop(3, penalty=9)]
    fleet = Fleet(LINE, vehicles=[lorry] * 2, stops=stops)
    evaluation = routing.evaluate(fleet, [[0, 1, 2, 0], []])
    paid = {"travel": 60, "time": 413, "fixed": 7, "late": 8}
    assert evaluation.is_valid
    assert evaluation.route_costs == [20, 0]
    assert evaluation.route_parts == [paid, dict.fromkeys(paid, 0)]
    assert (evaluation.cost, evaluation.cost_parts) == (497, paid | {"penalty": 9})


@pytest.mark.parametrize(
    ("objective", "parts"),
    [
        ("vehicles", {"travel": 48, "fixed": 0, "penalty": 0}),
        ("longest-route", {"travel": 18}),
        ("longest-shift", {"time": 26}),
    ],
)
def test_the_cost_is_that_of_the_objective(objective, parts):
    stops = [Stop(1, earliest=50, service=20), Stop(2), Stop(3)]
    vehicles = [Vehicle(0, cost_per_length=2)] * 2
    fleet = Fleet(LINE, vehicles=vehicles, stops=stops, objective=objective)
    assert routing.evaluate(fleet, [[0, 1, 0], [0, 2, 3, 0]]).cost_parts == parts


@pytest.mark.parametrize("objective", ["total", "longest-shift"])
def test_a_missing_link_has_no_price(objective):
    van = Vehicle(0, cost_per_length=0, cost_per_duration=1, rest=Break(1, earliest=0, latest=9))
    fleet = Fleet([[0, math.inf], [1, 0]], vehicles=[van], objective=objective)
    evaluation = routing.evaluate(fleet, [[0, 1, 0]])
    assert [each.rule for each in evaluation.violations] == ["no_link"]
    assert evaluation.cost == evaluation.timetables[0][-1].start == math.inf


@pytest.mark.parametrize(
    ("routes", "rules"),
    [
        ([[0, 1, 2, 3, 0]], []),
        ([[0, 3, 2, 1, 0]], ["shipment"]),
        ([[0, 1, 2, 0], [0, 3, 0]], ["shipment"]),
        ([[0, 2, 3, 0]], ["unserved", "shipment"]),
        ([[0, 2, 0]], ["unserved"] * 2),
    ],
)
def test_a_broken_shipment_is_reported_once(routes, rules):
    fleet = Fleet(LINE, vehicles=[Vehicle(0)] * 2, shipments=[Shipment(1, 3)])
    assert [each.rule for each in routing.evaluate(fleet, routes).violations] == rules


def test_a_shipment_stays_aboard_through_a_reload():
    van = Vehicle(0, capacity=6, reloads=1, max_exposure=60)
    stops = [Stop(1, deliver=5), Stop(2, deliver=3), Stop(3)]
    fleet = Fleet(LINE, vehicles=[van], stops=stops, shipments=[Shipment(1, 3, load=4)])
    evaluation = routing.evaluate(fleet, [[0, 1, 0, 2, 3, 0]])
    assert [visit.load[0] for visit in evaluation.timetables[0]] == [5, 4, 7, 4, 0, 0]
    found = [(each.rule, each.needed) for each in evaluation.violations]
    assert found == [("capacity", 7), ("max_exposure", 78)]


def test_a_free_start_does_not_bring_the_shipment_that_it_picks_up():
    stops, shipment = [Stop(1, deliver=5), Stop(2)], Shipment(1, 2, load=4)
    van = Vehicle(None, end=0, capacity=5)
    fleet = Fleet(LINE, vehicles=[van], stops=stops, shipments=[shipment])
    assert routing.evaluate(fleet, [[1, 2, 0]]).is_valid


def test_the_skills_that_a_vehicle_lacks_are_named():
    stops = [Stop(1, skills=["cold", "{crane}"]), Stop(2, skills=["cold"])]
    fleet = Fleet(LINE, vehicles=[Vehicle(0, skills=["cold"])], stops=stops)
    (lack,) = routing.evaluate(fleet, [[0, 1, 2, 0]]).violations
    assert lack.rule == "skills"
    assert lack.describe() == "node 1 is served by a vehicle that lacks {crane}"
