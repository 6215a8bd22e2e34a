"""The fleet benchmarks state problems rightly, to our solver and to its peers."""

import pytest

import routing
from benchmarks.fleet_peers import PEERS
from benchmarks.fleet_sets import cases, routes_in


@pytest.mark.parametrize(
    ("group", "name"),
    [
        ("belgian", "Leuven1"),
        ("belgian", "Antwerp1"),
        ("vrptw_large", "C1_10_1"),
        ("vrptw_large", "R2_10_4"),
        ("vrptw_large", "ORTEC-VRPTW-ASYM-cc05bba4-d1-n200-k15"),
    ],
)
def test_a_published_solution_has_its_published_value(data, group, name):
    case = next(case for case in cases(group) if case.name == name)
    problem, routes = case.load(), routes_in(case.path.with_suffix(".sol"))
    idle = [[]] * (len(problem.vehicles) - len(routes))
    assert routing.verify(problem, routes + idle) == pytest.approx(case.best, abs=1e-6)


@pytest.mark.parametrize("peer", ["pyvrp", "vroom"])
@pytest.mark.parametrize(
    ("hours", "cost"), [({}, 3.3), ({"shift_end": 5.3}, 3.3), ({"shift_end": 5.2}, 6.2)]
)
def test_a_peer_is_told_of_one_way_legs_and_the_depots_hours(peer, hours, cost):
    pytest.importorskip(peer)
    problem = routing.Fleet(
        [[0, 1.1, 2], [2, 0, 1.1], [1.1, 9, 0]],
        vehicles=[routing.Vehicle(0, capacity=2, shift_start=1, **hours)] * 2,
        stops=[routing.Stop(node, deliver=1, service=0.5, latest=9) for node in (1, 2)],
    )
    assert PEERS[peer](problem, 0.05, 1) == pytest.approx(cost)
