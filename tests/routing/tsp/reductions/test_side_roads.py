import threading

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

import routing
from routing import _core
from routing.core.budget import Budget
from routing.tsp.reductions import side_roads


def street_table(stops, seed, *, one_way=0.5, whole=False, loops=3):
    """A tree of streets with a few loops, of which some are one-way."""
    rng, size = np.random.default_rng(seed), 2 * stops
    lengths = np.zeros((size, size))

    def length():
        return rng.integers(1, 30) if whole else rng.uniform(0.1, 3)

    for corner in range(1, size):
        other = rng.integers(max(0, corner - 4), corner)
        lengths[corner, other] = lengths[other, corner] = length()
    for a, b in rng.integers(0, size, (loops, 2)):
        lengths[a, b] = length()
        lengths[b, a] = lengths[b, a] if rng.random() < one_way else lengths[a, b]
    chosen = rng.choice(size, stops, replace=False)
    table = shortest_path(lengths)[np.ix_(chosen, chosen)]
    return table if one_way else np.minimum(table, table.T)


def optimum(table):
    """Bellman's recursion over all tours."""
    others = len(table) - 1
    subsets = np.arange(1 << others)
    best = np.full((1 << others, others), np.inf)
    best[1 << np.arange(others), np.arange(others)] = table[others, :others]
    for count in range(2, others + 1):
        layer = subsets[np.bitwise_count(subsets) == count]
        for last in range(others):
            ending = layer[layer >> last & 1 == 1]
            best[ending, last] = (best[ending ^ 1 << last] + table[:others, last]).min(axis=1)
    return (best[-1] + table[:others, others]).min()


def without_side_roads(problem, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(side_roads, "_MOST_STOPS", 0)
        return routing.solve(problem, threads=1, time_limit=60)


@pytest.mark.parametrize("enumerated", [2, 6])
@pytest.mark.parametrize("trouble", ["none", "shortcuts", "tolls", "one leg"])
def test_agrees_with_brute_force(trouble, enumerated, monkeypatch):
    """Also where the triangle inequality fails, so that it may pay to enter a side road twice."""
    monkeypatch.setattr(side_roads, "_FEWEST_STOPS", 4)
    monkeypatch.setattr(side_roads, "_MOST_ENUMERATED", enumerated)
    reduced = 0
    for seed in range(40):
        rng, size = np.random.default_rng(seed), 5 + seed % 7
        table = street_table(size, seed, one_way=seed % 3 / 2, whole=seed % 2, loops=seed % 4)
        if trouble == "shortcuts":  # long legs cost more than their parts
            table = table + 20 * (table > np.quantile(table, 0.8))
        elif trouble == "tolls":  # each stop is nearer to all others, so calling there pays
            toll = rng.integers(0, 9, size)
            table = table + 16 - toll[:, None] - toll
        elif trouble == "one leg":
            near = np.argwhere((table > 0) & (table <= np.quantile(table, 0.4)))
            table[tuple(rng.choice(near))] += 100
        solution = routing.solve(routing.TSP(table), threads=1)
        assert solution.status == "optimal"
        assert solution.cost == pytest.approx(optimum(table), abs=solution.rounding + 1e-9)
        reduced += "side-roads" in solution.reductions
    assert reduced >= 8


@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_the_proof_of_the_whole(seed, monkeypatch):
    problem = routing.TSP(
        street_table(70, seed, one_way=seed % 2, whole=seed < 2, loops=12), start=5
    )
    whole, in_parts = without_side_roads(problem, monkeypatch), routing.solve(problem, threads=2)
    assert "side-roads" in in_parts.reductions
    assert "side-roads" not in whole.reductions
    assert whole.status == in_parts.status == "optimal"
    assert in_parts.cost == pytest.approx(whole.cost, abs=whole.rounding + 1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_a_route_between_two_given_places_agrees_with_brute_force(seed, monkeypatch):
    monkeypatch.setattr(side_roads, "_FEWEST_STOPS", 4)
    table = street_table(12, seed, one_way=1, loops=2)
    table += np.random.default_rng(seed).random(12)  # parking at a stop, which makes it one-way
    solution = routing.solve(routing.TSP(table, start=3, end=7))
    tied = table.copy()
    tied[7], tied[:, 3], tied[7, 3] = np.inf, np.inf, 0
    assert (solution.status, solution.reductions[:2]) == ("optimal", ("open-path", "side-roads"))
    assert solution.cost == pytest.approx(optimum(tied), abs=solution.rounding + 1e-9)


def twins_table(seed):
    """Groups of stops that are alike from outside, with any costs among themselves."""
    rng = np.random.default_rng(seed)
    size, table = rng.integers(6, 9), rng.integers(1, 9, (3, 3)).astype(float)
    while len(table) < size:
        model, count = rng.integers(len(table)), rng.integers(1, min(4, size - len(table)) + 1)
        group = [model, *range(len(table), len(table) + count)]
        nodes = [*range(len(table)), *[model] * count]
        table = table[np.ix_(nodes, nodes)]
        table[np.ix_(group, group)] = rng.integers(1, rng.choice([4, 20]), (count + 1,) * 2)
    table = table if seed & 1 else np.triu(table, 1) + np.triu(table, 1).T
    return shortest_path(table) if seed & 2 else table


def test_a_set_that_is_worth_entering_twice_stays_whole(monkeypatch):
    monkeypatch.setattr(side_roads, "_FEWEST_STOPS", 4)
    # Here a set is refused, and a later one has the same first stop.
    refused_first = [
        [0, 2, 4, 4, 4, 2], [2, 0, 3, 3, 3, 1], [4, 3, 0, 2, 6, 3],
        [4, 3, 2, 0, 6, 3], [4, 3, 6, 6, 0, 3], [2, 1, 3, 3, 3, 0],
    ]  # fmt: skip
    for table in [np.array(refused_first, dtype=float), *map(twins_table, range(600))]:
        assert routing.solve(routing.TSP(table), threads=1).cost == optimum(table)


@pytest.mark.parametrize("seed", range(6))
def test_a_part_in_whole_numbers_does_not_count_as_rounded(seed):
    table = street_table(90, seed, one_way=0, whole=True, loops=10)
    table[seed] += 0.5
    table[:, seed] += 0.5
    solution = routing.solve(routing.TSP(table), threads=1)
    assert (solution.status, solution.reductions) == ("optimal", ("side-roads",))
    assert solution.rounding < 0.01


def test_a_tree_needs_no_search():
    solution = routing.solve(routing.TSP(street_table(200, 0, one_way=0, whole=True, loops=0)))
    assert (solution.status, solution.resolution) == ("optimal", 1)
    assert solution.reductions == ("side-roads",)


def test_the_stops_of_a_one_way_street_become_one():
    ring = np.roll(np.diag(np.arange(1.0, 9)), 1, axis=1)
    table = np.ascontiguousarray(shortest_path(ring))
    roads = _core.find_side_roads(table, 0, Budget().deadline)
    assert len(table) - sum(len(road) - 2 for road in roads) == 3


def test_a_table_that_no_streets_gave_is_left_alone():
    points = np.random.default_rng(0).random((80, 2))
    table = np.linalg.norm(points[:, None] - points, axis=2)
    assert _core.find_side_roads(table, 1e-12, Budget().deadline) == []


@pytest.mark.parametrize("never", [np.inf, 1e12])
def test_a_missing_or_prohibitive_leg_is_still_avoided(never):
    table = street_table(60, 1, loops=8)
    route = routing.solve(routing.TSP(table)).routes[0]
    table[route[3], route[4]] = table[route[4], route[3]] = never
    solution = routing.solve(routing.TSP(table))
    assert solution.status == "optimal"
    assert solution.cost < 1e6


def test_progress_shows_whole_routes_and_valid_bounds():
    problem = routing.TSP(street_table(150, 2, loops=30))
    steps = []
    solution = routing.solve(problem, progress=steps.append, threads=1)
    assert solution.status == "optimal"
    assert len(solution.history) > 1
    for step in [*solution.history, *steps]:
        assert step.lower_bound is None or step.lower_bound <= solution.cost
        assert step.cost is None or step.cost >= solution.cost - solution.rounding
        if step.routes:
            cost = routing.evaluate(problem, step.routes).verified_cost()
            assert cost == pytest.approx(step.cost, rel=1e-4)


@pytest.mark.parametrize("limits", [{"time_limit": 0}, {"iterations": 2}, {"gap": 0.05}])
def test_a_search_that_ends_early_keeps_its_start_and_a_valid_bound(limits):
    problem = routing.TSP(street_table(150, 3, loops=30))
    best = routing.solve(problem)
    hurried = routing.solve(problem, **limits)
    assert (hurried.lower_bound or 0) <= best.cost + best.rounding
    assert hurried.gap is None or hurried.gap <= limits.get("gap", np.inf) + 1e-9
    kept = routing.solve(problem, initial=best.routes, **limits)
    assert kept.cost <= best.cost + best.rounding


def test_a_cancelled_search_still_gives_a_route():
    cancel = threading.Event()
    cancel.set()
    solution = routing.solve(routing.TSP(street_table(300, 4, loops=90)), cancel=cancel)
    assert sorted(solution.routes[0][1:]) == list(range(300))
