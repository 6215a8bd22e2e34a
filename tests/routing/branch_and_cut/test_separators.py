import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from routing import _core


def plain(*sets, rhs):
    """A cut as `CutRound.found` gives it. A set is its nodes, or a pair of nodes and a weight."""
    pairs = [each if isinstance(each, tuple) else (each, 1) for each in sets]
    return [(nodes, weight, []) for nodes, weight in pairs], rhs


def comb(handle, *teeth):
    return plain(handle, *teeth, rhs=3 * len(teeth) + 1)


def coefficients(cut, size):
    """The cut's left-hand side as a symmetric table, straight from its definition."""

    def leaving(nodes):
        inside = np.isin(np.arange(size), nodes)
        return (inside[:, None] != inside).astype(np.int64)

    sets, _ = cut
    if not sets[-1][2]:
        return sum(weight * leaving(nodes) for nodes, weight, _ in sets)
    (handle, _, _), *dominoes = sets
    between = sum(leaving(half) * (1 - leaving(nodes)) for nodes, _, half in dominoes)
    return (
        sum(leaving(nodes) for nodes, _, _ in dominoes) + between + (between + leaving(handle)) % 2
    )


def violation(cut, x):
    return cut[1] - (coefficients(cut, len(x)) * x).sum() / 2


def least_over_tours(table):
    """Bellman's recursion over all tours."""
    others = len(table) - 1
    subsets = np.arange(1 << others)
    best = np.full((1 << others, others), 10**6)
    best[1 << np.arange(others), np.arange(others)] = table[others, :others]
    for count in range(2, others + 1):
        layer = subsets[np.bitwise_count(subsets) == count]
        for last in range(others):
            ending = layer[layer >> last & 1 == 1]
            best[ending, last] = (best[ending ^ 1 << last] + table[last, :others]).min(axis=1)
    return (best[-1] + table[others, :others]).min()


def worst_point(size, target, kept, subtours=True):
    """The LP solution that violates the target most, and keeps the other cuts but barely."""
    upper = np.triu_indices(size, 1)
    sets = [
        list(nodes)
        for count in range(2, size // 2 + 1 if subtours else 0)
        for nodes in itertools.combinations(range(size), count)
    ]
    cuts = [plain([0], rhs=2), *kept, *(plain(nodes, rhs=2) for nodes in sets)]
    result = linprog(
        (coefficients(target, size) + sum(coefficients(cut, size) for cut in kept) / 1e4)[upper],
        A_ub=[-coefficients(cut, size)[upper] for cut in cuts],
        b_ub=[-rhs for _, rhs in cuts],
        A_eq=[coefficients(plain([node], rhs=2), size)[upper] for node in range(size)],
        b_eq=[2] * size,
        bounds=(0, 1),
    )
    x = np.zeros((size, size))
    x[upper] = result.x.round(9)
    return x + x.T


def separate(separator, x, known=(), seed=0):
    edges = np.argwhere(np.triu(x) > 0).astype(np.int32, order="C")
    described = [([(nodes, weight) for nodes, weight, _ in sets], rhs) for sets, rhs in known]
    found = _core.CutRound(len(x), edges, x[tuple(edges.T)], described, seed)
    separator(found)
    return found.found()


BLOSSOM = comb([0, 1, 2], [0, 3], [1, 4], [2, 5])
COMB = comb([0, 1, 2], [0, 3, 6], [1, 4, 7], [2, 5, 8])
PATH = plain([0, 1, 2], [0, 1, 2, 3, 4], [0, 3, 5], [1, 4, 6], ([2, 7], 2), rhs=16)
CLIQUE_TREE = plain([0, 1, 2], [3, 4, 5], [0, 6], [1, 7], [3, 8], [4, 9], [2, 5, 10], rhs=18)

# For each separator: the number of nodes, a cut to find, and the cuts that the LP already has.
CASES = {
    _core.separate_subtours: (8, plain([0, 1, 2, 3], rhs=2), [plain([0, 1, 2, 3], rhs=1)]),
    _core.separate_blossoms: (8, BLOSSOM, []),
    _core.separate_shrunk_blossoms: (9, COMB, []),
    _core.separate_block_combs: (9, COMB, []),
    _core.separate_domino_parity: (9, COMB, []),
    _core.separate_by_tightening: (8, BLOSSOM, [comb([0, 1, 2], [0, 3, 6], [1, 4], [2, 5])]),
    _core.separate_by_teething: (8, BLOSSOM, [comb([0, 1, 2], [0, 6], [1, 4], [2, 7])]),
    _core.separate_paths: (
        8,
        PATH,
        [
            comb(handle, [0, 3, 5], [1, 4, 6], [2, 7])
            for handle in ([0, 1, 2], [0, 1, 2, 3], [0, 1, 2, 4], [0, 1, 2, 3, 4])
        ],
    ),
    _core.separate_clique_trees: (
        11,
        CLIQUE_TREE,
        [
            comb([0, 1, 2], [0, 6], [1, 7], [2, 10]),
            comb([3, 4, 5], [3, 8], [4, 9], [5, 10]),
            comb([0, 1, 2], [0, 6], [1, 7], [2, 5, 10]),
            comb([3, 4, 5], [3, 8], [4, 9], [2, 5, 10]),
        ],
    ),
}


@pytest.fixture(scope="module", params=list(CASES), ids=lambda separator: separator.__name__)
def case(request):
    size, target, known = CASES[request.param]
    x = worst_point(size, target, known, subtours=request.param is not _core.separate_subtours)
    return request.param, x, target, known


def test_finds_a_known_violated_cut(case):
    separator, x, target, known = case
    assert violation(target, x) > 0.1
    found = [cut for seed in range(8) for cut in separate(separator, x, known, seed)]
    assert max(violation(cut, x) for cut in found) >= violation(target, x) - 1e-6


def random_tour(size, rng):
    x = np.zeros((size, size))
    order = rng.permutation(size)
    x[order, np.roll(order, 1)] = 1
    return x + x.T


def test_every_cut_is_violated_and_holds_for_every_tour(case):
    separator, point, _, known = case
    size = len(point)
    checked = 0
    for seed in range(80 if separator is _core.separate_by_tightening else 40):
        rng = np.random.default_rng(seed)
        x = point.copy()
        for _ in range(rng.integers(4)):  # trade value round four nodes, which keeps the degrees
            edges = np.argwhere(x > 1e-9)
            (a, b), (c, d) = edges[rng.choice(len(edges), 2)]
            if len({a, b, c, d}) == 4:
                amount = min(x[a, b], x[c, d], 1 - x[a, c], 1 - x[b, d]) * rng.choice([0.1, 0.5, 1])
                for ends, sign in [((a, b), -1), ((c, d), -1), ((a, c), 1), ((b, d), 1)]:
                    x[ends] = x[ends[::-1]] = x[ends] + sign * amount
        x += rng.choice([0, 0.03]) * (random_tour(size, rng) - x)
        for cut in separate(separator, x, known, seed):
            assert violation(cut, x) > 0
            assert least_over_tours(coefficients(cut, size)) >= cut[1]
            checked += 1
    assert checked >= 10


@pytest.mark.parametrize("separator", CASES, ids=lambda separator: separator.__name__)
def test_cuts_hold_even_for_values_that_no_lp_would_give(separator):
    _, _, known = CASES[_core.separate_clique_trees]
    for seed in range(15):
        rng = np.random.default_rng(seed)
        tours = random_tour(11, rng) + random_tour(11, rng)
        x = np.triu(tours * rng.choice([0, 0.25, 0.5, 0.5, 0.5, 0.7], (11, 11)))
        for cut in separate(separator, x + x.T, known, seed):
            assert least_over_tours(coefficients(cut, 11)) >= cut[1]


def two_matching(size, rng):
    """Degree 2 at every node, in random cycles."""
    order = rng.permutation(size)
    x = np.zeros((size, size))
    for cycle in np.split(order, [rng.integers(3, size - 2)]):
        x[cycle, np.roll(cycle, 1)] = 1
    return x + x.T


def test_subtour_separation_is_exact():
    sets = np.array(list(itertools.product([0, 1], repeat=9)))[1:-1]
    outcomes = set()
    for seed in range(200):
        rng = np.random.default_rng(seed)
        x = sum(share * two_matching(9, rng) for share in rng.dirichlet([1] * 4))
        least = np.einsum("sa,ab,sb->s", sets, x, 1 - sets).min()
        if not 1.99 < least < 1.999999:
            assert bool(separate(_core.separate_subtours, x)) == (least < 1.99)
            outcomes.add(least < 1.99)
    assert outcomes == {False, True}


def test_blossom_separation_is_exact():
    point = worst_point(8, BLOSSOM, [])
    upper = np.triu_indices(8, 1)
    sets = np.array(list(itertools.product([False, True], repeat=8)))[1:-1]
    leaving = sets[:, upper[0]] != sets[:, upper[1]]
    outcomes = set()
    for seed in range(100):
        rng = np.random.default_rng(seed)
        x = point + rng.uniform(0, 0.5) * (random_tour(8, rng) - point)
        values = x[upper]
        total = leaving @ np.minimum(values, 1 - values)
        parity_change = np.where(leaving, np.abs(1 - 2 * values), np.inf).min(axis=1)
        least = (total + ((leaving & (values > 0.5)).sum(axis=1) % 2 == 0) * parity_change).min()
        if not 0.99 < least < 0.999999:
            assert bool(separate(_core.separate_blossoms, x)) == (least < 0.99)
            outcomes.add(least < 0.99)
    assert outcomes == {False, True}


def star(levels, teeth):
    """The star inequality in which node v lies outside levels[v] of the handles."""
    height = max(levels)
    handles = [np.flatnonzero(np.array(levels) <= below).tolist() for below in range(height)]
    weights = [int(np.diff(sorted(levels[node] for node in tooth)).max()) for tooth in teeth]
    rhs = height * (len(teeth) + 1) + 2 * sum(weights)
    return plain(*handles, *zip(teeth, weights, strict=True), rhs=rhs)


def test_finds_a_path_inequality_with_three_handles():
    teeth = [[0, 1, 2, 3], [4, 5, 6, 7], [8, 9]]
    target = star([0, 1, 2, 3] * 2 + [0, 3], teeth)
    ladders = [[0, *middle, 2] for middle in itertools.combinations_with_replacement(range(3), 2)]
    known = [star([*one, *other, 0, 2], teeth) for one in ladders for other in ladders]
    x = worst_point(10, target, known)
    assert violation(target, x) > 0.1
    found = separate(_core.separate_paths, x, known)
    assert max(violation(cut, x) for cut in found) >= violation(target, x) - 1e-6


@pytest.mark.parametrize("separator", [_core.separate_paths, _core.separate_by_tightening])
def test_cuts_grown_from_any_star_hold_for_every_tour(separator):
    checked = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        height = 1 + seed % 4 if seed < 40 else seed - 32  # up to the most that a star may have
        teeth = [[0, 1, 2, 3], [4, 5, 6, 7], [8, 9, 10]]
        levels = rng.integers(0, height + 1, 12)
        x = random_tour(12, rng) * rng.choice([0.2, 0.3])
        for tooth in teeth:
            levels[tooth] = [0, *sorted(levels[tooth[1:-1]]), height]
            x[tooth[1:], tooth[:-1]] = x[tooth[:-1], tooth[1:]] = 0.3
        for cut in separate(separator, x, [star(levels.tolist(), teeth)], seed):
            assert least_over_tours(coefficients(cut, 12)) >= cut[1]
            checked += 1
    assert checked >= 15


def test_finds_the_comb_of_the_cities_in_a_directed_problem():
    arcs = worst_point(6, BLOSSOM, []) / 2
    x = np.block([[np.zeros((6, 6)), np.eye(6) + arcs], [np.eye(6) + arcs, np.zeros((6, 6))]])
    pairs = np.arange(12, dtype=np.int32).reshape(2, 6).T.copy()

    def among_cities(found):
        contracted = _core.ContractedRound(found, pairs)
        _core.separate_domino_parity(contracted.inner())
        contracted.hand_back()

    assert not separate(_core.separate_blossoms, x)
    found = separate(among_cities, x)
    assert max(violation(cut, x) for cut in found) == pytest.approx(1)
    assert all(least_over_tours(coefficients(cut, 12)) >= cut[1] for cut in found)


def test_finds_a_comb_beside_a_subtour():
    x = np.zeros((13, 13))
    x[:9, :9] = worst_point(9, COMB, [])
    x[9:, 9:] = random_tour(4, np.random.default_rng(0))
    found = separate(_core.separate_domino_parity, x)
    assert found
    assert all(least_over_tours(coefficients(cut, 13)) >= cut[1] for cut in found)
