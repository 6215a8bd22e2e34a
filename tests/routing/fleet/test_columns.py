"""Column generation, against brute force and against enumeration, which share no code with it."""

import itertools
import math
import os
import random
import threading
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import routing
from routing import Fleet, Points, Stop, Vehicle, _core
from routing.core.budget import Budget
from routing.core.run import Run
from routing.fleet.columns.claims import Claims
from routing.fleet.columns.master import Cut, Master
from routing.fleet.columns.pace import Pace
from routing.fleet.columns.pricing import Pricing
from routing.fleet.columns.relaxation import RouteRelaxation, trips_of
from routing.fleet.columns.strategy import bound_by_columns, suits_columns
from routing.fleet.incumbent import FleetIncumbent
from routing.fleet.model import FleetModel
from tests.routing.fleet.brute_force import SLACK, all_routes, best_of, valid_plans

SEEDS = int(os.environ.get("TOURWRIGHT_SEEDS", "40"))
SUMS = ("longest", "longest_shift")
FOREVER = _core.Deadline(math.inf)


def bounded(fleet, routes, iterations=2_000_000):
    """The incumbent after column generation from some plan, or None if that declines."""
    best = FleetIncumbent(FleetModel(fleet), Run(Budget(iterations=iterations)))
    best.least_vehicles = routing.least_vehicles(fleet)
    best.offer(best.model.sequences(routes))
    if not suits_columns(best):
        return None
    bound_by_columns(best, best.budget.part())
    return best


def assert_true_claims(best, optimum):
    assert (best.bound or 0) <= optimum + SLACK + 1e-12 * optimum
    if best.is_proven:
        assert best.cost == pytest.approx(optimum, rel=1e-12, abs=1e-3)


def with_odd_costs(fleet, rng):
    """Some legs are free, and some huge, each in one direction."""
    nodes = np.arange(fleet.size)
    table = fleet.costs.legs(nodes[:, None], nodes)
    for _ in range(2 * fleet.size):
        table[tuple(rng.sample(range(fleet.size), 2))] = rng.choice([0, 0, 0, 1e6, 1e12, 1e18])
    fee = rng.choice([0, 0, 1e6 + 0.5, 1e13])
    vehicles = [replace(vehicle, fixed_cost=vehicle.fixed_cost + fee) for vehicle in fleet.vehicles]
    return fleet.changed(costs=table, times=fleet.times, vehicles=vehicles)


@pytest.mark.parametrize("costs", ["usual", "odd"])
@pytest.mark.parametrize("further", [False, True])
def test_no_bound_passes_the_optimum_under_any_rules(random_fleet, further, costs):
    seen = Counter()
    for seed in range(SEEDS):
        rng = random.Random(seed)
        fleet = random_fleet(seed, 4 + seed % 2, without=SUMS, share=0.3, further=further)
        fleet = with_odd_costs(fleet, rng) if costs == "odd" else fleet
        if not (plans := valid_plans(fleet)) or not (
            best := bounded(fleet, rng.choice(plans).routes)
        ):
            continue
        assert_true_claims(best, best_of(fleet, plans).cost)
        seen.update(bounded=bool(best.bound), proven=best.is_proven)
    assert seen["bounded"] >= SEEDS / 4
    assert seen["proven"] >= SEEDS / 20


def crowded_fleet(seed, size):
    """Tight enough for cuts and branches, with only rules that the columns keep exactly."""
    rng = random.Random(seed)
    has = {
        name: rng.random() < 0.35
        for name in ("windows", "mixed", "optional", "table", "hours", "units")
    }
    points = Points([(rng.uniform(0, 100), rng.uniform(0, 100)) for _ in range(size + 2)])
    nodes = np.arange(size + 2)
    table = points.legs(nodes[:, None], nodes).round()
    table += [[rng.randint(0, 25) for _ in nodes] for _ in nodes]

    def amount(low, high):
        return [rng.randint(low, high) for _ in range(1 + has["units"])]

    def stop(node):
        opens = rng.randint(0, 200)
        spans = [(opens, opens + 70), (opens + 130, opens + 170)][: rng.randint(1, 2)]
        return Stop(
            node,
            deliver=amount(0, 9),
            service=rng.randint(0, 9),
            windows=spans if has["windows"] and rng.random() < 0.6 else (),
            penalty=rng.randint(5, 90) if has["optional"] and rng.random() < 0.5 else None,
            skills=["crane"] if has["mixed"] and rng.random() < 0.2 else (),
        )

    van = Vehicle(0, capacity=amount(12, 22), shift_end=330 if has["hours"] else math.inf)
    lorry = Vehicle(
        1, end=0, capacity=amount(25, 25), fixed_cost=30, cost_per_length=1.25, skills=["crane"]
    )
    vehicles = [van] * 4 + [lorry] * 2 if has["mixed"] else [van] * 7
    stops = [stop(node) for node in range(2, size + 2)]
    return Fleet(table if has["table"] else points, vehicles=vehicles, stops=stops)


def poor_plan(fleet):
    found = routing.solve(
        fleet.changed(stops=fleet.stops[::-1]), iterations=0, method="lk", threads=1
    )
    return found.routes


WAYS = {
    "as it comes": {},
    "by branching alone": {"tree._WIDEST_TO_NARROW": 0, "tree._SUBSET_CUTS": 0},
    "by branching on listed routes": {"tree._WIDEST_TO_NARROW": 1, "tree._SUBSET_CUTS": 0},
    "with few arcs listed": {"pricing._LISTED_ARCS": 1, "tree._WIDEST_TO_NARROW": 0},
}


@pytest.mark.parametrize("way", WAYS)
def test_a_proof_from_a_poor_plan_ends_at_the_optimum(way, monkeypatch):
    for name, value in WAYS[way].items():
        monkeypatch.setattr(f"routing.fleet.columns.{name}", value)
    seen = Counter()
    for seed in range(SEEDS // 2):
        fleet = crowded_fleet(seed, 10)
        truth, start = routing.solve(fleet, iterations=10, threads=1), poor_plan(fleet)
        if truth.status == "optimal" and start and (best := bounded(fleet, start)):
            assert_true_claims(best, truth.cost)
            is_poor = routing.verify(fleet, start) > truth.cost + 1e-6
            seen.update(tried=1, proven=best.is_proven, improved=is_poor and best.is_proven)
    assert seen["proven"] >= 0.9 * seen["tried"]
    assert seen["improved"] >= SEEDS / 8


def test_amounts_that_are_rounded_down_still_give_a_bound(monkeypatch):
    made = Pricing.__init__

    def coarse(self, *arguments):
        made(self, *arguments)
        while self.coarsen():
            assert self.rounds_down

    monkeypatch.setattr(Pricing, "__init__", coarse)
    monkeypatch.setattr("routing.fleet.columns.pricing._FEWEST_BUCKETS", 3)
    ratios = []
    for seed in range(SEEDS // 2):
        fleet = crowded_fleet(seed, 10)
        truth = routing.solve(fleet, iterations=10, threads=1)
        if (
            truth.status == "optimal"
            and (start := poor_plan(fleet))
            and (best := bounded(fleet, start))
        ):
            assert_true_claims(best, truth.cost)
            ratios.append(best.bound / truth.cost)
    assert np.mean(ratios) > 0.75


def random_master(fleet, rng):
    """With cuts of both kinds, and duals under which many routes have a negative reduced cost."""
    relaxation, size = RouteRelaxation(FleetModel(fleet), 500), len(fleet.stops)
    master = Master(relaxation, [])
    master.add_cuts([Cut(tuple(sorted(rng.sample(range(size), 3))), 1, 2) for _ in range(3)])
    for _ in range(rng.choice([0, 4])):
        stops = rng.sample(range(size), 3)
        memory = {*stops, *rng.sample(range(size), 2)}
        master.add_cuts([Cut(tuple(sorted(stops)), -math.inf, 1, tuple(sorted(memory)))])
    duals = [rng.uniform(10, 70) for _ in range(size)]
    duals += [rng.uniform(-30, 20) for _ in range(len(master.lower) - size)]
    return master, master.whole(np.array(duals) / relaxation.step)


def reduced_cost(master, duals, kind, stops, cost):
    """From the definitions of the rows."""
    cost -= duals[stops].sum() + duals[master.size + kind]
    for cut, dual in zip(master.cuts, duals[master.first_cut :], strict=True):
        runs = itertools.groupby(stops, (cut.memory or cut.stops).__contains__)
        visits = [len(set(run) & set(cut.stops)) for is_inside, run in runs if is_inside]
        cost -= dual * (sum(count // 2 for count in visits) if cut.memory else len(visits))
    return cost


def real_routes(master, duals):
    """Each valid route's type, stops, cost and reduced cost, in the user's numbers."""
    model, step = master.relaxation.model, master.relaxation.step
    for kind, (_, numbers) in enumerate(model.types):
        for route, driven in all_routes(model.fleet, numbers[0]):
            if driven:
                stops = [node - 2 for node in route[1:-1]]
                reduced = reduced_cost(master, duals * step, kind, stops, driven.value)
                yield kind, stops, driven.value, reduced


def exactly(buckets):
    return _core.PricingEffort(
        buckets=buckets, width=0, values=0, takes_far_arcs=True, most_labels=10**6
    )


@pytest.mark.parametrize("seed", range(SEEDS // 2))
def test_pricing_and_listing_find_what_brute_force_does(seed):
    rng = random.Random(seed)
    master, duals = random_master(crowded_fleet(seed, 6), rng)
    relaxation, routes = master.relaxation, list(real_routes(master, duals))
    tracked = rng.sample(relaxation.names, len(relaxation.names))
    pricer = relaxation.pricer(tracked, remembered=5, listed=rng.randint(0, 2), budget=Budget())
    effort = exactly(rng.choice([1, 3, 64]))

    priced = pricer.price(master.rows, duals, effort, FOREVER)
    least = priced.least.reshape(-1, master.size) * relaxation.step
    assert priced.is_complete
    assert least.min() == pytest.approx(min([0, *(reduced for *_, reduced in routes)]), abs=1e-4)
    assert all(least[kind, stops].min() <= reduced + 1e-4 for kind, stops, _, reduced in routes)

    gap = rng.uniform(0, 40)
    listed = pricer.narrow(master.rows, duals, int(gap / relaxation.step), effort, 10**6, FOREVER)
    costs = zip(trips_of(listed), listed.costs * relaxation.step, strict=True)
    found = {(kind, frozenset(stops)): cost for (kind, stops), cost in costs}
    cheapest = {}
    for kind, stops, cost, _ in routes:
        cheapest[kind, frozenset(stops)] = min(cost, cheapest.get((kind, frozenset(stops)), cost))
    assert found.keys() <= cheapest.keys()
    dearest_order = {}
    for kind, stops, cost, reduced in routes:
        if cost <= cheapest[key := (kind, frozenset(stops))] + 1e-6:
            dearest_order[key] = max(reduced, dearest_order.get(key, reduced))
    for key, reduced in dearest_order.items():
        assert reduced > gap - 1e-4 or found[key] == pytest.approx(cheapest[key], abs=1e-4)


def capacitated(size, seed=0, capacity=40):
    rng = np.random.default_rng(seed)
    stops = [Stop(node, deliver=int(rng.integers(1, 10))) for node in range(1, size + 1)]
    points = Points(rng.integers(0, 1000, (size + 1, 2)), metric="EUC_2D")
    return Fleet(points, vehicles=[Vehicle(0, capacity=capacity)] * size, stops=stops)


@pytest.mark.parametrize("is_one_way", [False, True])
def test_far_arcs_are_all_found_when_stops_are_taken_in_blocks(is_one_way):
    fleet, rng = capacitated(2500, capacity=11), np.random.default_rng(1)
    nodes = np.arange(fleet.size)
    table = fleet.costs.legs(nodes[:, None], nodes) + is_one_way * rng.integers(0, 50, (2501, 2501))
    fleet = fleet.changed(
        costs=table, times=None, stops=[replace(s, deliver=5) for s in fleet.stops]
    )
    relaxation = RouteRelaxation(FleetModel(fleet), 2.0**20)
    prizes = table[0, 1:] + rng.integers(0, 200, 2500)
    duals = np.append(prizes / relaxation.step, 0).astype(np.int64)
    pricer = relaxation.pricer(relaxation.names, remembered=0, listed=1, budget=Budget())
    priced = pricer.price(Master(relaxation, []).rows, duals, exactly(8), FOREVER)
    # Each route has one stop or two, and counts for its last.
    pairs = (table[0, 1:] - prizes)[:, None] + table[1:, 1:] + (table[1:, 0] - prizes)
    np.fill_diagonal(pairs, table[0, 1:] + table[1:, 0] - prizes)
    assert priced.least * relaxation.step == pytest.approx(np.minimum(pairs.min(axis=0), 0))


def test_a_plan_of_sixty_stops_is_proven():
    solution = routing.solve(capacitated(60), iterations=3_000_000, threads=1)
    assert (solution.status, solution.method) == ("optimal", "branch-cut-and-price")


def test_hundreds_of_stops_get_a_close_bound_and_the_same_one_each_time():
    runs = [routing.solve(capacitated(320), iterations=400_000, threads=2) for _ in range(2)]
    assert runs[0].lower_bound > 0.93 * runs[0].cost
    assert (runs[0].lower_bound, runs[0].routes) == (runs[1].lower_bound, runs[1].routes)


def test_thousands_of_stops_on_rounded_legs_get_a_bound_at_once():
    solution = routing.solve(capacitated(4000), iterations=10, method="lk", threads=1)
    assert 0.8 * solution.cost < solution.lower_bound < solution.cost


def test_stops_without_a_load_do_not_keep_pricing_going():
    fleet = capacitated(40)
    stops = [replace(stop, deliver=stop.deliver * (stop.node % 4 == 0) * 4) for stop in fleet.stops]
    solution = routing.solve(fleet.changed(stops=stops), iterations=500_000, threads=1)
    assert solution.lower_bound > 0.9 * solution.cost


def test_stops_that_pay_only_together_get_a_close_bound():
    rng = np.random.default_rng(0)
    points = Points(np.vstack([(0, 0), rng.uniform(100, 200, (520, 2))]))
    stops = [Stop(node, deliver=1, penalty=90) for node in range(1, 521)]
    fleet = Fleet(points, vehicles=[Vehicle(0, capacity=8)] * 70, stops=stops)
    solution = routing.solve(fleet, iterations=100_000, threads=1)
    assert solution.lower_bound > 0.95 * solution.cost


@pytest.mark.parametrize(("size", "vehicles", "penalty"), [(60, 4, 1e6), (400, 30, 3000)])
def test_an_overbooked_fleet_gets_a_close_bound(size, vehicles, penalty):
    fleet = capacitated(size)
    stops = [replace(stop, penalty=penalty) for stop in fleet.stops]
    fleet = fleet.changed(stops=stops, vehicles=fleet.vehicles[:vehicles])
    solution = routing.solve(fleet, iterations=150_000, threads=1)
    assert solution.lower_bound > 0.93 * solution.cost


def test_no_pricer_is_built_once_the_time_is_over():
    relaxation = RouteRelaxation(FleetModel(capacitated(20)), 1000)
    with pytest.raises(_core.OutOfTime):
        relaxation.pricer(relaxation.names, 3, 10, Budget(seconds=0))


def test_set_partitioning_joins_the_good_halves_of_two_plans():
    places = [(0, 0), *((x * s, y) for s in (1, -1) for x, y in [(9, 9), (9, 8), (9, -8), (9, -9)])]
    stops = [Stop(node, deliver=1) for node in range(1, 9)]
    fleet = Fleet(Points(places), vehicles=[Vehicle(0, capacity=2)] * 4, stops=stops)
    best = FleetIncumbent(FleetModel(fleet), Run(Budget(seconds=100)))
    best.offer([[0, 1], [2, 3], [4, 6], [5, 7]])
    best.passed.append([[0, 2], [1, 3], [4, 5], [6, 7]])
    relaxation = RouteRelaxation(best.model, best.cost)
    pricing = Pricing(relaxation, relaxation.names, 2, Pace(best.budget))
    Claims(relaxation, best).recombine(Master(relaxation, []), pricing, best.budget)
    assert sorted(best.solution) == [[0, 1], [2, 3], [4, 5], [6, 7]]


def test_the_bound_runs_beside_the_search_and_ends_with_it(monkeypatch):
    cancel, threads = threading.Event(), set()
    climb = bound_by_columns

    def noted(best, budget):
        threads.add((threading.current_thread().name.split("_")[0], best.budget.free_threads))
        return climb(best, budget)

    def cancel_on_a_close_bound(progress):
        if progress.cost and (progress.lower_bound or 0) > 0.93 * progress.cost:
            cancel.set()

    monkeypatch.setattr("routing.fleet.columns.strategy.bound_by_columns", noted)
    options = {"progress": cancel_on_a_close_bound, "cancel": cancel}
    solution = routing.solve(capacitated(350), time_limit=60, threads=2, **options)
    assert (solution.stopped_by, threads) == ("interrupt", {("routing-bound", 1)})
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("routing")]
