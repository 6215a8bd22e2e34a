"""The fleet benchmarks state problems rightly, to our solver and to its peers."""

from types import SimpleNamespace

import pytest

import routing
from adapters import stops
from benchmarks.fleet_peers import PEERS, pyvrp_routes_for_file, verified
from benchmarks.fleet_rules import ROUNDING, without_paid_waits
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


@pytest.mark.parametrize("group", ["pdptw", "hfvrp", "mtvrptw", "pcvrptw", "sdvrptw"])
def test_every_published_solution_under_further_rules_has_its_value(data, group):
    for case in cases(group):
        problem, routes = case.load(), routes_in(case.path.with_suffix(".sol"))
        assert verified(problem, routes) == pytest.approx(case.best, abs=0.01), case.name
        assert case.vehicles in (None, len(routes))
        assert len(problem.vehicles) > (case.vehicles or 0)


@pytest.mark.parametrize(
    ("group", "name"),
    [
        ("pdptw", "lc101"),
        ("hfvrp", "X115-HVRP"),
        ("mtvrptw", "C201R0.25"),
        ("sdvrptw", "PR01"),
        ("vrptw_large", "ORTEC-VRPTW-ASYM-cc05bba4-d1-n200-k15"),
    ],
)
def test_check_accepts_a_published_solution(data, group, name):
    case = next(case for case in cases(group) if case.name == name)
    plan = stops.check(case.path, case.path.with_suffix(".sol"), time_limit=0.1)
    assert (plan.extra["valid"], plan.warnings) == (True, [])
    assert plan.cost == pytest.approx(case.best, abs=0.01)


@pytest.mark.parametrize(("group", "name"), [("hfvrp", "X115-HVRP"), ("mtvrptw", "C201R0.25")])
def test_pyvrps_routes_come_back_with_their_vehicles_and_reloads(data, monkeypatch, group, name):
    pyvrp = pytest.importorskip("pyvrp")
    case = next(case for case in cases(group) if case.name == name)

    def published(problem, *_, **__):
        return SimpleNamespace(best=pyvrp.read_solution(case.path.with_suffix(".sol"), problem))

    monkeypatch.setattr(pyvrp, "solve", published)
    routes = pyvrp_routes_for_file(case.path, ROUNDING[group], 1, 1)
    assert verified(case.load(), routes) == pytest.approx(case.best, abs=0.01)


@pytest.mark.parametrize(("peer", "cost"), [("pyvrp", 5 + 24 + 9), ("vroom", 5 + 24 + 7)])
def test_a_peer_is_told_of_skills_second_windows_and_rates(peer, cost):
    """The cheap van lacks the skill, and the other must wait 4 for the second window."""
    pytest.importorskip(peer)
    rates = {"capacity": 2, "shift_end": 99, "fixed_cost": 5, "cost_per_duration": 0.5}
    job = routing.Fleet(
        routing.Points([(0, 0), (3, 0), (0, 4)]),
        vehicles=[
            routing.Vehicle(0, **rates),
            routing.Vehicle(0, cost_per_length=2, skills=["ice"], **rates),
        ],
        stops=[
            routing.Stop(1, deliver=1, service=1, latest=3, skills=["ice"]),
            routing.Stop(2, deliver=1, service=1, windows=[(0, 1), (13, 20)]),
        ],
    )
    variant = without_paid_waits(job) if peer == "vroom" else job
    assert PEERS[peer](variant, 0.1, 1) == pytest.approx(cost)
