"""The simplex against SciPy's, on the LPs that a search really meets, and the splits."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import coo_array

from routing import _core
from routing.core.arrays import NO_EDGES, edges_of
from routing.core.budget import Budget

FOREVER = Budget().deadline
SEPARATORS = (_core.separate_subtours, _core.separate_blossoms, _core.separate_domino_parity)


def points_table(size, seed, side):
    points = np.random.default_rng(seed).integers(0, side, (size, 2))
    return np.rint(10 * np.linalg.norm(points[:, None] - points, axis=2)).astype(np.int64)


def instance_of(table, directed=False):
    hubs = np.empty((0, len(table) * (1 + directed)), dtype=np.int64)
    return _core.Instance.from_table(table, directed, hubs, NO_EDGES, NO_EDGES)


def lp_of(instance, edges=None, nearest=6):
    edges = _core.near_edges(instance, nearest, 0, 1, FOREVER) if edges is None else edges
    degrees = np.full(instance.size, 2, dtype=np.int32)
    return _core.CoreLp(_core.LpSnapshot(instance, edges, degrees))


def scipys_value(lp):
    """In the LP's scale. None if it is infeasible."""
    costs, columns, rows, entries = lp.model()
    matrix = coo_array((entries[:, 2], tuple(entries[:, :2].T)), (len(rows), len(costs))).tocsr()
    is_equal = rows[:, 0] == rows[:, 1]
    result = linprog(
        costs,
        A_ub=-matrix[~is_equal],
        b_ub=-rows[~is_equal, 0],
        A_eq=matrix[is_equal],
        b_eq=rows[is_equal, 0],
        bounds=columns,
    )
    assert result.status in (0, 2)
    return result.fun


def add_cuts(lp, seed):
    found = lp.start_round(seed, FOREVER)
    for separator in SEPARATORS:
        separator(found)
    lp.add_cuts(found, 100)


@pytest.mark.parametrize(
    ("size", "side", "directed"),
    [(12, 100, False), (60, 8, False), (150, 1000, False), (400, 10**4, False), (60, 30, True)],
)
@pytest.mark.parametrize("seed", range(3))
def test_every_solve_agrees_with_scipy(size, side, directed, seed):
    """Rows and columns come and go between the solves, and each starts from the last basis."""
    rng = np.random.default_rng(seed)
    table = points_table(size, seed, side) + directed * rng.integers(0, 20, (size, size))
    instance = instance_of(table, directed)
    lp, pricer, pool = lp_of(instance), _core.Pricer(instance), _core.CutPool(instance.size, 10**5)
    optima = 0
    for step in range(14):
        status, expected = lp.solve(FOREVER), scipys_value(lp)
        if expected is None:
            assert status is _core.LpStatus.INFEASIBLE
            repair = pricer.repair(lp, FOREVER)
            if not lp.add_columns(repair.entering()):
                assert repair.bound > 0
                break
            continue
        assert status is _core.LpStatus.OPTIMAL
        assert lp.value * lp.scale == pytest.approx(expected, abs=1e-5)
        prices = pricer.price(lp, None, FOREVER)
        # The duals are as good as the solution: with all edges priced they give its value.
        assert prices.bound >= lp.value + lp.offset - prices.shortfall - 1e-3
        optima += 1
        splits = lp.bundle_splits(1) + lp.edge_splits()
        if step % 4 == 3 and splits:
            lp = _core.CoreLp(lp.snapshot())
            lp.branch(splits[0], bool(rng.integers(2)))
            continue
        lp.age(pool)
        lp.purge(1, 2, instance.size)
        add_cuts(lp, step)
        lp.add_columns(prices.entering())
    assert optima >= 3


def fractional_lp(seed, directed):
    """Clusters, with subtour cuts alone, so that there is much to branch on."""
    rng = np.random.default_rng(seed)
    points = rng.integers(0, 1000, (12, 2)).repeat(5, axis=0) + rng.integers(0, 40, (60, 2))
    table = np.rint(np.linalg.norm(points[:, None] - points, axis=2)).astype(np.int64)
    instance = instance_of(table + directed * rng.integers(0, 9, table.shape), directed)
    lp = lp_of(instance, nearest=30)
    while lp.solve(FOREVER) is _core.LpStatus.OPTIMAL:
        found = lp.start_round(seed, FOREVER)
        _core.separate_subtours(found)
        if not found:
            return lp
        lp.add_cuts(found, 100)
    raise AssertionError("the LP was not solved")


@pytest.mark.parametrize("directed", [False, True])
def test_a_long_probe_reaches_the_value_of_its_side(directed):
    probed = 0
    for seed in range(5 if directed else 25):
        lp = fractional_lp(seed, directed)
        if lp.is_integral:
            continue
        splits = lp.edge_splits()[:2] + lp.set_splits(2) + lp.bundle_splits(2)
        prober = _core.Prober(lp, splits)
        for (index, split), up in itertools.product(enumerate(splits), (False, True)):
            child = _core.CoreLp(lp.snapshot())
            child.branch(split, up)
            value = scipys_value(child)
            gain = 1e6 if value is None else value / lp.scale - lp.value
            assert prober.gain(index, up, 10**5, 1e6, FOREVER) == pytest.approx(gain, abs=1e-4)
            assert prober.gain(index, up, 2, 1e6, FOREVER) <= gain + 1e-4
            probed += 1
    assert probed >= 20


def allows(lp, uses):
    """For each row of `uses`, which counts a tour's edges by column, whether the LP has it."""
    _, columns, rows, entries = lp.model()
    matrix = coo_array((entries[:, 2], tuple(entries[:, :2].T)), (len(rows), len(columns)))
    sums = uses @ matrix.toarray().T
    is_within = (columns[:, 0] <= uses) & (uses <= columns[:, 1])
    return is_within.all(axis=1) & ((rows[:, 0] <= sums) & (sums <= rows[:, 1])).all(axis=1)


@pytest.mark.parametrize("directed", [False, True])
def test_every_tour_is_on_exactly_one_side_of_a_bundle(directed):
    size, checked = 8, 0
    tours = np.array([(0, *rest) for rest in itertools.permutations(range(1, size))])
    for seed in range(60):
        rng = np.random.default_rng(seed)
        # Three rows side by side, on which the LP joins the ends by halves.
        points = [[0, 0], [10, 0], [20, 0], [7, 9], [13, 9], [0, 18], [10, 18], [20, 18]]
        points = 10 * np.array(points) + rng.integers(0, 30, (size, 2))
        table = np.rint(np.linalg.norm(points[:, None] - points, axis=2)).astype(np.int64)
        instance = instance_of(table + directed * rng.integers(0, 5, table.shape), directed)
        edges = np.argwhere(np.triu(np.ones((instance.size,) * 2), 1)).astype(np.int32, order="C")
        lp = lp_of(instance, edges)
        for _ in range(8):
            assert lp.solve(FOREVER) is _core.LpStatus.OPTIMAL
            if splits := lp.bundle_splits(9):
                break
            found = lp.start_round(seed, FOREVER)
            _core.separate_subtours(found)
            lp.add_cuts(found, 100)
        else:
            continue
        orders = np.dstack([tours, size + tours]).reshape(len(tours), -1) if directed else tours
        column = np.zeros((instance.size,) * 2, dtype=int)
        column[tuple(lp.edges().T)] = np.arange(len(lp.edges()))
        uses = np.zeros((len(tours), len(lp.edges())))
        np.put_along_axis(uses, (column + column.T)[orders, np.roll(orders, 1, axis=1)], 1, axis=1)
        for split in splits:
            down, up = _core.CoreLp(lp.snapshot()), _core.CoreLp(lp.snapshot())
            down.branch(split, False)
            up.branch(split, True)
            assert (allows(down, uses) != allows(up, uses)).all()
            assert not allows(down, lp.x()[None]).any()
            checked += 1
        if checked >= 12:
            return
    raise AssertionError(f"only {checked} bundles came up")


def test_a_discount_settles_ties_towards_the_favoured_tour_and_leaves_the_bound_valid():
    """On a grid, a tour along the lines costs what the LP does without any cut."""
    points = np.argwhere(np.ones((6, 6)))
    instance = instance_of(10 * np.abs(points[:, None] - points).sum(axis=2))
    rows = np.arange(36).reshape(6, 6)
    snake = [rows[row, 1:][:: (-1) ** row] for row in range(6)]
    tour = np.concatenate([*snake, rows[::-1, 0]]).astype(np.int32)
    lp = lp_of(instance)
    lp.favour(edges_of(tour))
    lp.discount = 0.01
    assert lp.solve(FOREVER) is _core.LpStatus.OPTIMAL
    used = lp.edges()[lp.x() > 0.5]
    assert set(map(frozenset, used.tolist())) == set(map(frozenset, edges_of(tour).tolist()))
    assert lp.value + lp.offset == pytest.approx(360)
    assert _core.Pricer(instance).price(lp, None, FOREVER).bound == 360

    lp.favour(edges_of(np.arange(36, dtype=np.int32)))  # a poor tour, at a ruinous discount
    lp.discount = 1000
    lp.solve(FOREVER)
    assert _core.Pricer(instance).price(lp, None, FOREVER).bound <= 360


def test_a_solve_that_is_stopped_goes_on_where_it_was():
    lp = lp_of(instance_of(points_table(200, 0, 1000)))
    assert lp.solve(Budget(seconds=0).deadline) is _core.LpStatus.STOPPED
    assert lp.solve(FOREVER) is _core.LpStatus.OPTIMAL
    pivots = lp.pivots
    assert lp.solve(FOREVER) is _core.LpStatus.OPTIMAL
    assert lp.pivots == pivots > 0
