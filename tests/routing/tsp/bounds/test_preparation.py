"""What the tour search starts from is the same on any number of threads."""

import numpy as np
import pytest

import routing
from routing import _core
from routing.core.budget import Budget
from routing.core.costs import WithHubs
from routing.core.scaling import scale

SIZE = 8000  # enough for every stage to use several threads


def scattered(random):
    return scale(routing.Points(random.random((SIZE, 2)))).instance


def tied_clusters(random):
    """Repeated points on small grids, so that the lightest edges between clusters tie."""
    corners = 300 * random.integers(6, size=(SIZE, 2))
    points = corners + random.integers(20, size=(SIZE, 2))
    return scale(routing.Points(points, metric="MAN_2D")).instance


def amended(random):
    points = routing.Points(random.integers(200, size=(SIZE, 2)), metric="EUC_2D")
    fixed, forbidden = random.permutation(SIZE).astype(np.int32)[:800].reshape(2, -1, 2)
    return scale(WithHubs(points, np.zeros((1, SIZE + 1))), fixed, forbidden).instance


def table(costs, *, directed):
    no_hubs = np.empty((0, len(costs) * (1 + directed)), dtype=np.int64)
    no_edges = np.empty((0, 2), dtype=np.int32)
    return _core.Instance.from_table(costs, directed, no_hubs, no_edges, no_edges)


def tied_matrix(random):
    """Its groups are far apart, so only a search of all edges joins them."""
    group = random.integers(20, size=1100)
    costs = np.triu(random.integers(5, size=(1100, 1100)) + 50 * (group[:, None] != group), 1)
    return table(costs + costs.T, directed=False)


def directed_matrix(random):
    return table(random.integers(100, size=(550, 550)), directed=True)


def prepare(instance, threads):
    budget = Budget()
    deadline = budget.deadline
    core = _core.HeldKarp(instance, threads, deadline)
    found = {"first graph": core.graph(), "first tour": core.greedy_tour(deadline)}
    found["first bound"] = core.certify(deadline)
    core.add_tour(found["first tour"])
    found["sparse value"] = core.ascend(8, 0.4, 0.1, budget.remaining, deadline)
    core.widen(4, deadline)
    found["bound"] = core.certify(deadline)
    found["graph"], found["penalties"] = core.graph(), core.penalties()
    found["alpha"] = core.alpha_nearest(5, threads, deadline)
    found["quadrants"], found["tour"] = core.quadrant_arcs(), core.greedy_tour(deadline)
    moves = core.neighbourhood(np.vstack([found["alpha"], found["quadrants"]]), threads, deadline)
    search = _core.ChainedSearch.create(moves, found["tour"], _core.Structure.ARRAY, 0, 1)
    search.descend(deadline)
    return found | {"local optimum": search.tour()}


@pytest.mark.parametrize("make", [scattered, tied_clusters, amended, tied_matrix, directed_matrix])
def test_the_number_of_threads_changes_no_result(make):
    instance = make(np.random.default_rng(0))
    alone = prepare(instance, 1)
    for threads in (2, 5):
        for name, found in prepare(instance, threads).items():
            assert np.array_equal(found, alone[name]), f"{name} on {threads} threads"


@pytest.mark.parametrize("threads", [1, 3])
def test_a_passed_deadline_stops_each_stage_and_leaves_the_ascent_usable(threads):
    instance = scattered(np.random.default_rng(0))
    passed, unhurried = _core.Deadline(0), Budget().deadline
    core = _core.HeldKarp(instance, threads, unhurried)
    bound = core.certify(unhurried)
    for stage in (
        lambda: _core.HeldKarp(instance, threads, passed),
        lambda: core.certify(passed),
        lambda: core.widen(4, passed),
        lambda: core.alpha_nearest(5, threads, passed),
        lambda: core.greedy_tour(passed),
    ):
        with pytest.raises(_core.OutOfTime):
            stage()
    assert core.certify(unhurried) == bound
