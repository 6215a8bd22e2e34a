import itertools
import threading
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

from routing import _core
from routing.branch_and_cut import (
    Callbacks,
    SetCut,
    branch_and_cut,
    cutting,
    tree,
)
from routing.branch_and_cut.separation import Separator
from routing.core.arrays import NO_EDGES
from routing.core.budget import Budget
from routing.core.costs import Points
from routing.core.run import Run
from routing.core.scaling import scale
from routing.tsp.exact.callbacks import TourCallbacks
from routing.tsp.incumbent import TourIncumbent


@pytest.fixture(autouse=True, scope="module")
def _discount_at_any_size():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cutting, "_LEAST_DISCOUNTED", 0)
        yield


class WithoutHeuristics(TourCallbacks):
    """Leaves it to the LP to find every tour, so that a wrong pruning cannot hide."""

    def improve(self, edges, budget, effort):
        pass


def table_instance(table, fixed=NO_EDGES, directed=False):
    hubs = np.empty((0, len(table) * (1 + directed)), dtype=np.int64)
    fixed = np.array(fixed, dtype=np.int32).reshape(-1, 2)
    return _core.Instance.from_table(table, directed, hubs, fixed, NO_EDGES)


def symmetric(values):
    upper = np.triu(values, 1)
    return upper + upper.T


def random_points(size, seed):
    return scale(Points(np.random.default_rng(seed).random((size, 2)))).instance


def prove(instance, callbacks=TourCallbacks, **options):
    incumbent = TourIncumbent(instance)
    branch_and_cut(callbacks(incumbent), Budget(**options))
    assert incumbent.is_proven
    assert incumbent.cost == incumbent.bound or incumbent.cause
    return incumbent.cost


def first_lp(instance):
    near = _core.near_edges(instance, 3, 0, 1, Budget().deadline)
    return _core.CoreLp(_core.LpSnapshot(instance, near, np.full(instance.size, 2, dtype=np.int32)))


def all_tours(size):
    return np.array([(0, *rest) for rest in itertools.permutations(range(1, size))])


def brute_force(table, fixed=()):
    tours = all_tours(len(table))
    onward = np.roll(tours, -1, axis=1)
    legs = table[tours, onward]
    allowed = (legs < _core.NO_LINK).all(axis=1)
    for a, b in fixed:
        allowed &= ((tours == a) & (onward == b) | (tours == b) & (onward == a)).any(axis=1)
    return int(legs[allowed].sum(axis=1).min()) if allowed.any() else None


COSTS = {
    "ties": lambda rng, shape: rng.integers(0, 3, shape),
    "zeros": lambda rng, shape: np.zeros(shape, dtype=np.int64),
    "negative": lambda rng, shape: rng.integers(-50, 50, shape),
    "multiples": lambda rng, shape: 10 * rng.integers(-5, 9, shape),
    "odd": lambda rng, shape: 7 + 10 * rng.integers(-5, 9, shape),
    "tolls": lambda rng, shape: (
        6 * rng.integers(0, 5, shape) + np.add.outer(*[rng.integers(0, 6, shape[0])] * 2)
    ),
    "huge": lambda rng, shape: rng.integers(0, 10**12, shape),
    "huge and close": lambda rng, shape: 10**12 + rng.integers(0, 9, shape),
    "huge and small": lambda rng, shape: (
        rng.integers(0, 9, shape) + 10**12 * rng.integers(-1, 3, shape)
    ),
    "largest": lambda rng, shape: rng.integers(0, 4, shape) + 2**48 * rng.integers(-3, 4, shape),
}


def random_case(size, kind, missing, fixed_count, seed):
    rng = np.random.default_rng(seed)
    table = COSTS[kind](rng, (size, size))
    table = symmetric(np.where(rng.random((size, size)) < missing, _core.NO_LINK, table))
    path = rng.permutation(size)
    starts = rng.permutation(size - 1)[:fixed_count]
    fixed = [(path[i], path[i + 1]) for i in starts if table[path[i], path[i + 1]] < _core.NO_LINK]
    return table, fixed


@settings(max_examples=250)
@given(
    size=st.integers(3, 8),
    kind=st.sampled_from(list(COSTS)),
    missing=st.sampled_from([0, 0, 0.2, 0.5]),
    fixed_count=st.integers(0, 3),
    seed=st.integers(0, 10**6),
    callbacks=st.sampled_from([WithoutHeuristics, TourCallbacks]),
)
def test_agrees_with_brute_force(size, kind, missing, fixed_count, seed, callbacks):
    table, fixed = random_case(size, kind, missing, fixed_count, seed)
    assert prove(table_instance(table, fixed), callbacks) == brute_force(table, fixed)


@settings(max_examples=30)
@given(size=st.integers(3, 8), kind=st.sampled_from(list(COSTS)), seed=st.integers(0, 10**6))
def test_directed_costs_agree_with_brute_force(size, kind, seed):
    rng = np.random.default_rng(seed)
    table = np.where(rng.random((size, size)) < 0.2, _core.NO_LINK, COSTS[kind](rng, (size, size)))
    assert prove(table_instance(table, directed=True), WithoutHeuristics) == brute_force(table)


def street_table(stops, seed):
    """Distances on a grid of streets, some one-way, with the ties and rounding errors of a map."""
    rng, side = np.random.default_rng(seed), 9
    corners = np.argwhere(np.ones((side, side)))
    is_street = np.abs(corners[:, None] - corners).sum(axis=2) == 1
    lengths = is_street * symmetric(rng.uniform(1000, 9000, is_street.shape))
    lengths[rng.random(lengths.shape) < 0.15] *= 20
    chosen = rng.choice(side**2, stops)
    return np.rint(shortest_path(lengths)[np.ix_(chosen, chosen)]).astype(np.int64)


@settings(max_examples=30)
@given(stops=st.integers(4, 9), seed=st.integers(0, 10**6))
def test_streets_agree_with_brute_force(stops, seed):
    table = street_table(stops, seed)
    assert prove(table_instance(table, directed=True), WithoutHeuristics) == brute_force(table)


def test_branching_on_streets_agrees_with_cp_sat(cp_sat, monkeypatch):
    monkeypatch.setattr(Separator, "separate", lambda *_: None)
    tables = [street_table(24, seed) for seed in range(12)]
    incumbents = [TourIncumbent(table_instance(table, directed=True)) for table in tables]
    sizes = [branch_and_cut(WithoutHeuristics(each), Budget()) for each in incumbents]
    assert sum(sizes) > 2 * len(tables)
    optima = cp_sat([(table, ()) for table in tables])
    assert [each.cost for each in incumbents] == [each.bound for each in incumbents] == optima


def test_agrees_with_cp_sat(cp_sat):
    cases = [
        random_case(11 + seed % 6, kind, missing, seed % 4, seed)
        for seed, (kind, missing) in enumerate(itertools.product(list(COSTS)[:-1], [0, 0.5, 0.8]))
    ]
    for seed in range(3):  # clusters of repeated points, which the first core cannot connect
        rng = np.random.default_rng(seed)
        points = 1000 * rng.integers(0, 2, (14, 1)) + rng.integers(0, 3, (14, 2))
        cases.append((np.abs(points[:, None] - points).sum(axis=2), []))
    ours = [prove(table_instance(*case), WithoutHeuristics) for case in cases]
    assert ours == cp_sat(cases)


@pytest.mark.parametrize("rim", [5, 11])
def test_proves_that_generalised_petersen_graphs_have_no_tour(rim):
    table = np.full((2 * rim, 2 * rim), _core.NO_LINK)
    for i in range(rim):
        for a, b in [(i, (i + 1) % rim), (i, rim + i), (rim + i, rim + (i + 2) % rim)]:
            table[a, b] = table[b, a] = 1
    assert prove(table_instance(table)) is None


@settings(max_examples=60)
@given(kind=st.sampled_from(list(COSTS)), fixed=st.integers(0, 2), seed=st.integers(0, 10**6))
def test_no_tour_costs_what_the_relaxation_skips(kind, fixed, seed):
    table, fixed = random_case(7, kind, 0, fixed, seed)
    instance = table_instance(table, fixed)
    relaxation = first_lp(instance)
    costs = {instance.tour_cost(tour) for tour in all_tours(7).astype(np.int32)} - {None}
    assert all(relaxation.cost_below(cost + 1) == cost for cost in costs)


def test_round_trips_on_a_street_grid_are_known_to_be_even():
    points = np.random.default_rng(0).integers(0, 20, (30, 2))
    relaxation = first_lp(table_instance(np.abs(points[:, None] - points).sum(axis=2)))
    assert [relaxation.cost_below(cost) for cost in (100, 101)] == [98, 100]


def test_a_full_tree_goes_depth_first_to_the_same_optimum(monkeypatch):
    instance = random_points(60, 7)
    optimum = prove(instance)
    monkeypatch.setattr(tree, "_MOST_WAITING_NODES", 2 * instance.size)
    monkeypatch.setattr(Separator, "separate", lambda *_: None)
    bounds = []
    incumbent = TourIncumbent(
        instance, Run(Budget(), report=lambda _, bound, __: bounds.append(bound or 0))
    )
    assert branch_and_cut(WithoutHeuristics(incumbent), Budget()) > 5
    assert incumbent.cost == max(bounds) == optimum


@pytest.mark.parametrize("seed", range(4))
def test_heuristics_threads_and_cost_offsets_do_not_change_the_optimum(seed):
    points = np.random.default_rng(seed).random((70, 2))
    table = np.rint(1000 * np.linalg.norm(points[:, None] - points, axis=2)).astype(np.int64)
    optimum = prove(table_instance(table))
    assert prove(table_instance(table), WithoutHeuristics, threads=2, seed=seed) == optimum
    assert prove(table_instance(table + 10**12)) == optimum + 70 * 10**12
    assert prove(table_instance(table * (10**9 + 7))) == optimum * (10**9 + 7)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("att48", 10628), ("gr120", 6942), ("pr76", 108159), ("pr144", 58537), ("ts225", 126643)],
)
def test_reaches_published_optima(data, name, optimum):
    from adapters.io.inputs import read_input
    from routing.core.costs import Matrix

    file = read_input(data / "tsp" / f"{name}.tsp")
    is_table = file.matrix is not None
    costs = Matrix(file.matrix) if is_table else Points(file.coordinates, metric=file.weight_type)
    assert prove(scale(costs).instance, WithoutHeuristics) == optimum


def test_every_bound_on_the_way_is_valid():
    bounds = []
    incumbent = TourIncumbent(
        random_points(120, 1), Run(Budget(), report=lambda _, bound, __: bounds.append(bound))
    )
    branch_and_cut(TourCallbacks(incumbent), Budget())
    bounds = [bound for bound in bounds if bound is not None]
    assert len(set(bounds)) > 2
    assert max(bounds) == incumbent.cost


def test_iterations_end_the_search_and_make_it_repeatable(monkeypatch):
    solves = []
    solve = _core.CoreLp.solve
    monkeypatch.setattr(
        _core.CoreLp, "solve", lambda lp, *limits: solves.append(lp.pivots) or solve(lp, *limits)
    )

    def run():
        solves.clear()
        incumbent = TourIncumbent(random_points(250, 2))
        size = branch_and_cut(TourCallbacks(incumbent), Budget(iterations=8, threads=2))
        return size, list(solves), incumbent.bound, incumbent.cost, incumbent.solution.tolist()

    _, pivots, bound, cost, _ = first = run()
    assert len(pivots) == 8
    assert bound < cost
    assert run() == first


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_units_decide_between_tours_that_tie_in_their_trillions(seed, directed):
    rng = np.random.default_rng(seed)
    corners = rng.integers(0, 4, (24, 2))
    blocks = np.abs(corners[:, None] - corners).sum(axis=2)
    units = rng.integers(0, 50, blocks.shape)
    units = units if directed else symmetric(units)
    small, huge = (
        prove(table_instance(blocks * block + units, directed=directed), iterations=200)
        for block in (10**4, 10**12)
    )
    assert divmod(huge, 10**12) == divmod(small, 10**4)


@pytest.mark.parametrize("seed", range(3))
def test_many_threads_share_a_large_tree(monkeypatch, seed):
    instance = random_points(70, seed)
    optimum = prove(instance)
    monkeypatch.setattr(Separator, "separate", lambda self, found: None)
    assert prove(instance, WithoutHeuristics, threads=8) == optimum


def test_a_spent_budget_claims_nothing():
    incumbent = TourIncumbent(random_points(50, 3))
    branch_and_cut(TourCallbacks(incumbent), Budget(seconds=0))
    assert not incumbent.is_proven


@pytest.mark.parametrize("calls", range(1, 12))
def test_a_stop_at_any_point_leaves_a_valid_bound(calls):
    instance = random_points(60, 4)
    budget = Budget()
    counter = itertools.count(1)

    class Stopping(WithoutHeuristics):
        def separate(self, edges, values):
            if next(counter) == calls:
                budget.stop("interrupt")
            return ()

    incumbent = TourIncumbent(instance)
    branch_and_cut(Stopping(incumbent), budget)
    assert incumbent.cause is None
    assert (incumbent.bound or 0) <= prove(instance)


def test_another_thread_can_stop_a_long_search():
    budget = Budget(threads=2)
    incumbent = TourIncumbent(random_points(3000, 5))
    thread = threading.Thread(target=branch_and_cut, args=(TourCallbacks(incumbent), budget))
    thread.start()
    time.sleep(0.5)
    budget.stop("interrupt")
    thread.join()
    assert not incumbent.is_proven


def test_a_fault_in_the_rules_reaches_the_caller():
    class Faulty(TourCallbacks):
        def separate(self, edges, values):
            return [SetCut([([0, 99], 1)], 2)]

    with pytest.raises(ValueError, match="nodes of the problem"):
        branch_and_cut(Faulty(TourIncumbent(random_points(30, 6))), Budget(threads=2))


class Salesmen(Callbacks):
    """Routes from node 0, with at most `most_stops` stops each."""

    best_cost = bound = None

    def __init__(self, instance, salesmen, most_stops, with_cuts):
        super().__init__(instance)
        self.salesmen, self.most_stops, self.with_cuts = salesmen, most_stops, with_cuts

    def degrees(self):
        return np.array([2 * self.salesmen] + [2] * (self.instance.size - 1), dtype=np.int32)

    def overfull(self, edges):
        groups = {node: {node} for node in range(1, self.instance.size)}
        for a, b in edges[edges.min(axis=1) > 0].tolist():
            groups.update(dict.fromkeys(merged := groups[a] | groups[b], merged))
        return [sorted(group) for group in groups.values() if len(group) > self.most_stops]

    def separate(self, edges, values):
        return [SetCut([(group, 1)], 4) for group in self.overfull(edges) if self.with_cuts]

    def offer_solution(self, edges):
        cost = int(self.instance.edge_costs(edges).sum())
        if not self.overfull(edges) and (self.best_cost is None or cost < self.best_cost):
            self.best_cost = cost

    def offer_bound(self, bound):
        self.bound = bound

    def prove_infeasible(self):
        self.bound = "infeasible"


@settings(max_examples=30)
@given(salesmen=st.integers(2, 3), with_cuts=st.booleans(), seed=st.integers(0, 10**6))
def test_a_depot_with_its_own_cuts_or_refusals_agrees_with_brute_force(salesmen, with_cuts, seed):
    table = symmetric(np.random.default_rng(seed).integers(0, 100, (7, 7)))
    most_stops = 3
    walks = np.vstack(
        [
            np.insert(all_tours(7), returns, 0, axis=1)
            for returns in itertools.combinations(range(2, 7), salesmen - 1)
            if np.diff([1, *returns, 7]).max() <= most_stops
        ]
    )
    callbacks = Salesmen(table_instance(table), salesmen, most_stops, with_cuts)
    branch_and_cut(callbacks, Budget())
    assert (
        callbacks.best_cost
        == callbacks.bound
        == table[walks, np.roll(walks, -1, 1)].sum(axis=1).min()
    )
