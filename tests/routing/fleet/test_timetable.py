"""Timetables against a linear program for each choice of windows and of places for the breaks."""

import math
import random
from collections import Counter
from itertools import combinations_with_replacement, pairwise, product

import numpy as np
import pytest
from scipy.optimize import linprog

import routing
from routing import Break, Fleet, Points, Profile, Shipment, Stop, Vehicle
from routing.fleet import breaks
from routing.fleet.timetable import is_on_time

SLACK = 1e-6


def random_route(seed, size, most_breaks=2):
    """One vehicle that passes its stops in order, under a mix of the rules on time."""
    rng, day = random.Random(seed), 16 * size

    def maybe(share, **options):
        return options if rng.random() < share else {}

    def windows(around, count):
        edges = sorted(rng.sample(range(max(0, around - 12), around + 45), 2 * count))
        return list(zip(edges[::2], edges[1::2], strict=True))

    def rest(number):
        spans = windows(number * day // count, rng.choice([1, 1, 2]))
        return Break(rng.randint(1, 6), earliest=0, latest=spans[-1][1], windows=spans)

    count, reloads, soft = rng.randint(0, most_breaks), rng.random() < 0.3, rng.choice([0, 0.4, 1])
    is_shift = not soft and rng.random() < 0.3
    stops = [
        Stop(
            node,
            service=rng.randint(0, 3),
            **maybe(0.3, setup=2),
            **maybe(0.7, windows=windows(12 * node, rng.choice([1, 1, 2]))),
            **maybe(soft, late_cost=rng.choice([0, 0.5, 1, 3])),
            **maybe(0.15, release=rng.randint(0, 10 * node)),
            **maybe(0.1 * (not reloads), max_ride=rng.randint(5, day)),
        )
        for node in range(1, size + 1)
    ]
    ends = rng.sample(range(1, size + 1), 2 * rng.randint(0, size // 2))
    pairs = [sorted(pair) for pair in zip(ends[::2], ends[1::2], strict=True)]
    vehicle = Vehicle(
        rng.choice([0, 0, 0, None]),
        breaks=[rest(number) for number in range(count)],
        cost_per_duration=rng.choice([0, 1, 2]),
        speed=rng.choice([1, 1.5]),
        reload_at=size + 1,
        reloads=int(reloads),
        reload_time=2,
        **(maybe(0.25, open=True) or {"end": 0}),
        **maybe(0.3, shift_start=rng.randint(0, 9), shift_end=day + rng.randint(0, 40)),
        **maybe(0.4, max_duration=rng.randint(day // 2, day)),
    )
    fleet = Fleet(
        [[rng.choice([0, 2, 3, 5, 7]) for _ in range(size + 2)] for _ in range(size + 2)],
        vehicles=[vehicle],
        stops=stops,
        shipments=[Shipment(a, b, max_ride=rng.randint(4, 14) * (b - a)) for a, b in pairs],
        objective="longest-shift" if is_shift else "total",
    )
    calls = list(range(1, size + 1))
    if reloads:
        calls.insert(rng.randint(1, size - 1), size + 1)
    return fleet, vehicle.route_through(calls)


def work_and_travel(fleet, route):
    (vehicle,) = fleet.vehicles
    travel = [0, *(float(fleet.costs.legs(a, b)) / vehicle.speed for a, b in pairwise(route))]
    work = []
    for place, node in enumerate(route):
        if stop := fleet.stop_at.get(node):
            is_set_up = place > 0 and route[place - 1] in fleet.stop_at and travel[place] == 0
            work.append(stop.service + (0 if is_set_up else stop.setup))
        else:
            work.append(vehicle.reload_time if node == vehicle.reload_at else 0)
    return work, travel


def release_of_trip(fleet, route, first):
    release = 0
    for node in route[first:]:
        if node not in fleet.stop_at:
            break
        release = max(release, fleet.stop_at[node].release)
    return release


def best_with(fleet, route, slots, spans):
    """The least of cost, finish and minus the start, weighted. None if there is no timetable.

    Each place has a time of arrival, of work and of leaving, and each break one of starting.
    """
    (vehicle,), size = fleet.vehicles, len(route)
    work, travel = work_and_travel(fleet, route)
    arrive, start, leave, late = (np.arange(size) + size * part for part in range(4))
    rests = 4 * size + np.arange(len(slots))
    zero = 4 * size + len(slots)
    rows, limits, costs = [], [], np.zeros(zero + 1)

    def after(later, sooner, gap, slack=None):
        if gap > -math.inf:
            rows.append(np.zeros(zero + 1))
            rows[-1][sooner] += 1
            rows[-1][later] -= 1
            if slack is not None:
                rows[-1][slack] = -1
            limits.append(-gap)

    first, last = start[0], start[-1]
    for place, node in enumerate(route):
        after(start[place], arrive[place], 0)
        after(leave[place], start[place], work[place])
        if place:
            after(arrive[place], leave[place - 1], travel[place])
        if stop := fleet.stop_at.get(node):
            opens, closes = spans[place]
            is_soft = stop.late_cost is not None and spans[place] == stop.spans[-1]
            after(start[place], zero, opens)
            after(zero, start[place], -closes, late[place] if is_soft else None)
            costs[late[place]] = stop.late_cost or 0
            after(start[place], last, work[-1] - work[place] - stop.max_ride)
        elif place:
            after(leave[place], zero, release_of_trip(fleet, route, place + 1))
    after(first, zero, release_of_trip(fleet, route, int(vehicle.start is not None)))
    after(first, zero, vehicle.shift_start)
    after(zero, last, work[-1] - vehicle.shift_end)
    after(first, last, work[-1] - vehicle.max_duration)
    for shipment in fleet.shipments:
        pickup, delivery = route.index(shipment.pickup), route.index(shipment.delivery)
        after(start[pickup], start[delivery], -work[pickup] - shipment.max_ride)
    for number, (place, is_after) in enumerate(slots):
        rest, duration = rests[number], vehicle.rests[number].duration
        after(rest, zero, spans[size + number][0])
        after(zero, rest, -spans[size + number][1])
        if number:
            after(rest, rests[number - 1], vehicle.rests[number - 1].duration)
        if is_after:
            after(rest, start[place], work[place])
        elif place:
            after(rest, arrive[place], 0)
        after((leave if is_after else start)[place], rest, duration)
    rate = 1 if fleet.objective == "longest-shift" else vehicle.cost_per_duration
    costs[last] += rate
    costs[first] -= rate
    weights = costs * 1e7
    weights[last] += 1e3
    weights[first] -= 1
    found = linprog(weights, rows, limits, bounds=[(0, None)] * zero + [(0, 0)])
    if found.status:
        return None
    score = costs @ found.x + rate * work[-1], found.x[last] + work[-1], -found.x[first]
    return tuple(round(each, 4) for each in score)


def best_of_all(fleet, route):
    (vehicle,) = fleet.vehicles
    slots = [(place, is_after) for place in range(len(route)) for is_after in (False, True)]
    slots = [s for s in slots if route[s[0]] or s in (slots[0], slots[-1])]
    spans = [fleet.stop_at[node].spans if node in fleet.stop_at else [None] for node in route]
    scores = (
        best_with(fleet, route, chosen, windows)
        for stop_windows in product(*spans)
        if best_with(fleet, route, (), stop_windows)
        for chosen in combinations_with_replacement(slots, len(vehicle.rests))
        for windows in (stop_windows + w for w in product(*(r.spans for r in vehicle.rests)))
    )
    return min(filter(None, scores), default=None)


def breaches_shown(fleet, route, visits):
    """The limits that a timetable passes. It must be possible in all else."""
    (vehicle,) = fleet.vehicles
    work, travel = work_and_travel(fleet, route)
    calls = [visit for visit in visits if visit.kind != "break"]
    assert [visit.node for visit in calls] == route
    for before, visit in pairwise(visits):
        place = route.index(visit.node, 1) if visit.node != before.node else 0
        assert visit.start >= before.departure + travel[place] - SLACK
        if place and before.node not in fleet.stop_at:
            assert before.departure >= release_of_trip(fleet, route, place) - SLACK
    finish, shown = visits[-1].departure, Counter()
    for visit, time in zip(calls, work, strict=True):
        assert visit.departure >= visit.start + time - SLACK
        if stop := fleet.stop_at.get(visit.node):
            is_late = visit.start > stop.spans[-1][1] + SLACK
            assert is_late or any(a - SLACK <= visit.start <= b + SLACK for a, b in stop.spans)
            shown["latest"] += is_late and stop.late_cost is None
            shown["max_ride"] += finish - visit.departure > stop.max_ride + SLACK
    for each in fleet.shipments:
        ride = calls[route.index(each.delivery)].start - calls[route.index(each.pickup)].departure
        shown["shipment_ride"] += ride > each.max_ride + SLACK
    shown["shift_end"] += finish > vehicle.shift_end + SLACK
    shown["max_duration"] += finish - visits[0].start > vehicle.max_duration + SLACK
    return +shown


def check_against_the_programs(fleet, route):
    best, evaluation = best_of_all(fleet, route), routing.evaluate(fleet, [route])
    assert evaluation.is_valid == is_on_time(fleet, 0, route) == (best is not None)
    if best:
        (visits,), (parts,) = evaluation.timetables, evaluation.route_parts
        is_shift = fleet.objective == "longest-shift"
        cost = evaluation.cost if is_shift else parts["time"] + parts["late"]
        assert (cost, visits[-1].departure, -visits[0].start) == pytest.approx(best, abs=1e-3)
    return evaluation.is_valid


@pytest.mark.parametrize(("size", "most_breaks", "count"), [(5, 0, 150), (4, 1, 50), (2, 3, 10)])
def test_the_timetable_costs_least_then_ends_first_then_starts_last(size, most_breaks, count):
    valid = [check_against_the_programs(*random_route(n, size, most_breaks)) for n in range(count)]
    assert count / 4 < sum(valid) <= count


def test_the_timetable_shows_the_breaches_and_no_others():
    rules = Counter()
    for seed in range(300):
        fleet, route = random_route(seed, 6, most_breaks=3)
        evaluation = routing.evaluate(fleet, [route])
        found = Counter(each.rule for each in evaluation.violations)
        rules += found
        del found["rest"]
        assert breaches_shown(fleet, route, evaluation.timetables[0]) == found, seed
        assert evaluation.cost == pytest.approx(sum(evaluation.cost_parts.values()))
    assert len(rules) == 6


LINE = Points([(0, 0), (10, 0), (20, 0), (20, 0), (5, 0)])


def times(fleet, route):
    return [(v.kind, v.start, v.departure) for v in routing.timetable(fleet, 0, route)]


def test_a_later_window_is_taken_if_that_saves_money():
    stops = [Stop(1, windows=[(10, 12), (80, 95)]), Stop(2, earliest=100)]
    fleet = Fleet(LINE, vehicles=[Vehicle(0, cost_per_duration=2)], stops=stops)
    assert [start for _, start, _ in times(fleet, [0, 1, 2, 0])] == [80, 90, 100, 120]
    assert routing.evaluate(fleet, [[0, 1, 2, 0]]).cost_parts["time"] == 80


def test_a_missed_window_is_measured_from_the_last():
    fleet = Fleet(LINE, vehicles=[Vehicle(0)], stops=[Stop(2, windows=[(0, 5), (8, 15)])])
    (breach,) = routing.evaluate(fleet, [[0, 2, 0]]).violations
    assert (breach.rule, breach.needed, breach.allowed) == ("latest", 20, 15)


def test_a_trip_waits_at_its_depot_for_a_release():
    van = Vehicle(0, reloads=1, reload_at=4, reload_time=3)
    fleet = Fleet(LINE, vehicles=[van], stops=[Stop(1, latest=10), Stop(2, release=50)])
    assert times(fleet, [0, 1, 4, 2, 0])[2:4] == [("reload", 15, 50), ("stop", 65, 65)]


def test_one_set_up_serves_the_stops_at_one_place():
    stops = [Stop(node, service=1, setup=5) for node in (2, 3)]
    van = Vehicle(0, speed=2, profile=Profile(service={3: 4}, setup={2: 7}))
    fleet = Fleet(LINE, vehicles=[van], stops=stops)
    assert times(fleet, [0, 2, 3, 0])[1:3] == [("stop", 10, 18), ("stop", 18, 22)]


@pytest.mark.parametrize("late_cost", [None, 0.25])
def test_three_breaks_on_a_long_day_are_not_tried_in_every_place(late_cost, monkeypatch):
    tried, best_timing = [], breaks.best_timing
    monkeypatch.setattr(breaks, "best_timing", lambda each: tried.append(1) or best_timing(each))
    stops = [
        Stop(node, service=5, earliest=9 * node, latest=9 * node + 90, late_cost=late_cost)
        for node in range(1, 61)
    ]
    rests = [Break(20, earliest=opens, latest=opens + 200) for opens in (100, 200, 300)]
    van = Vehicle(0, breaks=rests, cost_per_duration=1)
    fleet = Fleet(Points([(x, 0) for x in range(61)]), vehicles=[van], stops=stops)
    kinds = Counter(visit.kind for visit in routing.timetable(fleet, 0, [*range(61), 0]))
    assert kinds["break"] >= 2
    assert len(tried) < 20
