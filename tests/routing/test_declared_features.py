"""A made-up feature silences every proof and bound, until they declare it.

The declarations and the methods are found by the test itself, so new ones are covered at once.
"""

import copy
import dataclasses
import importlib
import inspect
import pkgutil

import networkx as nx
import numpy as np
import pytest

import routing
from routing import TSP, Break, Fleet, LegLimit, Points, Profile, Shipment, Stop, Vehicle
from routing.core.features import Support
from routing.postman import Postman
from routing.postman.single import METHODS as STREET_METHODS
from routing.reduction import as_symmetric_tsp
from routing.school.district import District
from routing.school.records import Bus, Rider, School
from routing.spread import solve_spread
from routing.tsp.methods import ENGINES, STEPS
from routing.tsp.precedence import tool_runs

MADE_UP = "made_up"


def declarations():
    """Every ``Support`` of our own engines, by where it stands: in a module, or in a class."""
    found = {}
    for module in pkgutil.walk_packages(routing.__path__, "routing."):
        if module.name.startswith(("routing.crosscheck", "routing._core")):
            continue  # OR-Tools' models are loaded in another process
        members = vars(importlib.import_module(module.name))
        classes = {name: vars(each) for name, each in members.items() if inspect.isclass(each)}
        for owner, namespace in {"": members, **classes}.items():
            for name, value in namespace.items():
                if isinstance(value, Support):
                    found.setdefault(id(value), (f"{module.name}:{owner}.{name}", value))
    return dict(found.values())


SUPPORTS = declarations()

RANDOM = np.random.default_rng(0)
XY = RANDOM.random((160, 2))
TABLE = RANDOM.integers(1, 100, (12, 12))
GRID = list(nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 4)).edges)
LENGTHS = RANDOM.integers(1, 60, len(GRID))
SOME = RANDOM.random(len(GRID)) < 0.4


def points(size):
    return Points(XY[:size])


def fleet(size, vehicles=3, capacity=8, **options):
    stops = [Stop(node, deliver=1) for node in range(1, size)]
    vehicles = [Vehicle(0, capacity=capacity)] * vehicles
    return Fleet(points(size), vehicles=vehicles, stops=stops, **options)


def district(buses=1, seats=9, max_ride=99):
    riders = [Rider(0, (stop,), max_ride=max_ride) for stop in range(2, 8)]
    buses = [Bus(1, seats)] * buses
    return District(costs=points(8), schools=[School(0, 50, 50)], riders=riders, buses=buses)


PROVERS = [*ENGINES, *(name for name, step in STEPS.items() if step.kind in ("bound", "exact"))]
CASES = {
    **{f"tour by {method}": (TSP(points(9)), method) for method in PROVERS},
    "larger tour": (TSP(points(40)), "auto"),
    "one node": (TSP([[0]]), "auto"),
    "no tour": (TSP(nx.star_graph(4)), "auto"),
    "no tour, by search": (TSP(nx.petersen_graph()), "auto"),
    "directed tour": (TSP(TABLE), "auto"),
    "another start": (TSP(points(9), start=4), "auto"),
    "path": (TSP(points(9), start=1, end=2), "auto"),
    "repeats": (TSP(Points(np.vstack([XY[:6]] * 3))), "auto"),
    "revisits": (TSP(nx.star_graph(4), revisit=True), "auto"),
    "longest leg": (TSP(points(9), objective="longest-leg"), "auto"),
    "precedences": (TSP(TABLE, precedences=[(3, 2), (5, 1)]), "auto"),
    "cycle of precedences": (TSP(TABLE, precedences=[(3, 2), (2, 3)]), "auto"),
    **{f"salesmen by {m}": (TSP(points(14), salesmen=3), m) for m in ENGINES},
    "limits on stops": (TSP(points(14), salesmen=3, min_stops=4), "auto"),
    "pins": (TSP(points(5), salesmen=2, pinned={1: 0, 2: 0, 3: 1, 4: 1}), "auto"),
    "fair shares": (TSP(points(7), salesmen=2, objective="longest-route"), "auto"),
    "tiny fleet": (fleet(7, capacity=3), "auto"),
    "small fleet": (fleet(20), "branch-and-cut"),
    "large fleet": (fleet(160, capacity=99, objective="longest-route"), "auto"),
    "fleet as one tour": (fleet(20, capacity=99), "auto"),
    "fleet in parts": (
        fleet(9).changed(stops=[Stop(n, vehicles=[n % 2]) for n in range(1, 9)]),
        "auto",
    ),
    "fleet with shipments": (fleet(20, shipments=[Shipment(1, 2)]), "auto"),
    "too few vehicles": (fleet(20, vehicles=2), "auto"),
    "too heavy a stop": (fleet(7, capacity=0.5), "auto"),
    "too few stops": (Fleet(points(2), vehicles=[Vehicle(0, required=True)] * 2), "auto"),
    **{f"streets by {m}": (Postman(GRID, LENGTHS), m) for m in STREET_METHODS},
    "rural streets": (Postman(GRID, LENGTHS, required=SOME), "auto"),
    "crews": (Postman(GRID, LENGTHS, salesmen=2), "auto"),
    "no way back": (Postman([(0, 1), (1, 2)], [1, 1], oneway=True), "auto"),
    "district": (district(), "auto"),
    "two buses": (district(buses=2, seats=3), "auto"),
    "too few buses": (district(seats=2), "auto"),
    "too long a ride": (district(max_ride=0.01), "auto"),
}


def with_made_up_feature(problem):
    changed = copy.copy(problem)
    vars(changed)[MADE_UP] = True
    if isinstance(problem, District):  # which `dataclasses.replace` rebuilds from its fields
        fields = [(MADE_UP, bool, dataclasses.field(default=False))]
        options = {"bases": (District,), "frozen": True, "kw_only": True}
        return dataclasses.make_dataclass("MadeUpDistrict", fields, **options)(**vars(changed))
    return changed


def solve(problem, method):
    return routing.solve(problem, method=method, iterations=300, threads=1)


def robot_bound(change):
    """The one bound that is worked out apart from ``solve``."""
    return tool_runs.tool_change_bound(change(TSP(points(3))), np.array([0, 1]), 5)


def claims(solution):
    return solution.status, solution.cost, solution.lower_bound, solution.least_vehicles


def declare(monkeypatch, supports):
    for support in supports:
        monkeypatch.setattr(support, "exact", support.exact | {MADE_UP})


@pytest.mark.parametrize("case", CASES)
def test_nothing_is_claimed_of_a_feature_that_nothing_declares(case):
    problem, method = CASES[case]
    plain, solution = solve(problem, method), solve(with_made_up_feature(problem), method)
    assert plain.status == "infeasible" or plain.lower_bound > 0 or problem.size == 1
    assert solution.status in ("feasible", "unknown")
    assert solution.stopped_by not in ("proof", "gap")
    assert (solution.lower_bound, solution.least_vehicles) == (None, 0)
    assert all(moment.lower_bound is None for moment in solution.history)
    assert solution.routes or not plain.routes or method == "gavish-srikanth"  # which only proves
    if isinstance(problem, Fleet):
        assert routing.least_vehicles(with_made_up_feature(problem)) == 0


@pytest.mark.parametrize("case", [case for case in CASES if not isinstance(CASES[case][0], TSP)])
def test_bounds_decline_a_feature_that_only_the_search_has_learnt(case, monkeypatch):
    searches = [each for name, each in SUPPORTS.items() if name.endswith("strategy:._SUPPORT")]
    declare(monkeypatch, searches)
    problem, method = CASES[case]
    solution = solve(with_made_up_feature(problem), method)
    assert solution.status in ("feasible", "unknown")
    assert not solution.lower_bound
    assert not solution.least_vehicles


@pytest.mark.parametrize("case", CASES)
def test_declaring_the_feature_brings_every_claim_back(case, monkeypatch):
    declare(monkeypatch, SUPPORTS.values())
    problem, method = CASES[case]
    assert claims(solve(with_made_up_feature(problem), method)) == claims(solve(problem, method))


def test_a_robots_bound_declines_too():
    assert robot_bound(copy.copy) > robot_bound(with_made_up_feature) == 0


def spread_tour(change):
    return solve_spread(change(TSP(Points([(0, 0), (3, 4), (3, 0)]))), None, 2, iterations=1)


def test_a_tour_over_a_cluster_declines_too():
    assert spread_tour(copy.copy).solution.cost == 12
    with pytest.raises(ValueError, match="only one plain round trip"):
        spread_tour(with_made_up_feature)


def test_the_export_of_a_tsp_declines_too():
    with pytest.raises(routing.Irreducible, match=MADE_UP):
        as_symmetric_tsp(with_made_up_feature(TSP(TABLE)))


def test_every_declaration_is_asked_about_the_users_feature(monkeypatch):
    """So no declaration is idle, and no copy of the problem loses the feature on its way."""
    declare(monkeypatch, SUPPORTS.values())
    asked = set()

    def recording(question):
        def ask(support, problem):
            if MADE_UP in problem.features:
                asked.add(id(support))
            return question(support, problem)

        return ask

    for name in ("declined", "is_exact_for"):
        monkeypatch.setattr(Support, name, recording(getattr(Support, name)))
    for problem, method in CASES.values():
        solve(with_made_up_feature(problem), method)
    robot_bound(with_made_up_feature)
    spread_tour(with_made_up_feature)
    as_symmetric_tsp(with_made_up_feature(TSP(TABLE)))
    assert [name for name, support in SUPPORTS.items() if id(support) not in asked] == []


def every_feature():
    """Of problems that use every field between them."""
    costs, rest = TABLE[:6, :6], Break(1, earliest=1, latest=2)
    limits = {"min_stops": 2, "max_stops": 3}
    stop = Stop(1, deliver=(1, 1), collect=(1, 1), service=1, earliest=1, latest=2, vehicles=[0])
    shift = {"shift_start": 1, "shift_end": 2, "max_duration": 1, "max_driving": 1, "rest": rest}
    lengths = {"max_length": 1, "max_exposure": 1, "fixed_cost": 1, "required": True}
    vehicle = Vehicle(0, open=True, capacity=(1, 1), **limits, **shift, **lengths)
    legs = LegLimit([(1, 2)], most=1, least=1, directed=True)
    yield TSP(costs, start=1, end=2, salesmen=2, pinned={3: 0}, max_one_stop_routes=1, **limits)
    yield TSP(costs, objective="longest-leg", fixed_edges=[(1, 2)], forbidden_edges=[(2, 3)])
    yield TSP(costs, objective="longest-route", revisit=True)
    yield TSP(costs, precedences=[(1, 2)])
    yield Fleet(costs, vehicles=[vehicle], stops=[stop, Stop(2, max_ride=1, penalty=1)], speed=2)
    yield Fleet(costs, vehicles=[Vehicle(0, reloads=1, reload_time=1)], times=costs + 1)
    yield fleet(6, objective="longest-route", leg_limits=[legs], max_one_stop_routes=1)
    rest = Break(1, earliest=1, latest=4, windows=[(1, 2), (3, 4)])
    rates = {f"cost_per_{what}": 2 for what in ("length", "duration", "driving", "service")}
    own = {"profile": Profile(costs + 1), "speed": 2, "reloads": 1, "reload_at": 3}
    vehicle = Vehicle(0, rest=rest, breaks=[rest], **rates, **own, skills=["a"])
    stop = Stop(1, setup=1, windows=rest.windows, late_cost=1, release=1, skills=["a"], priority=1)
    pair = {"stops": [stop, Stop(2)], "shipments": [Shipment(1, 2, load=1, max_ride=1)]}
    yield Fleet(costs, vehicles=[vehicle], objective="vehicles", **pair)
    yield fleet(6, objective="longest-shift")
    turns = {"banned_turns": [[(0, True), (1, True)]], "u_turn_cost": 1, "oneway": True}
    tasks = {"required": SOME, "both_sides": True, "required_junctions": [1]}
    yield Postman(GRID, LENGTHS, start=11, end=3, salesmen=2, **turns, **tasks)
    halts = {"stop_seconds": 1, "pupil_seconds": 1, "school_seconds": 1, "pace": 2}
    switches = {"mixed_loads": True, "split_stops": False, "objective": "total"}
    parts = {"riders": [Rider(0, (1,), 2, 1, 5)], "buses": [Bus(1, 1, 1)]}
    matrix = TSP(costs).costs
    yield dataclasses.replace(district(), costs=matrix, times=matrix, **halts, **switches, **parts)


@pytest.mark.parametrize("problem_type", [TSP, Fleet, Postman, District])
def test_the_declared_names_are_those_of_the_fields(problem_type):
    real = {f for each in every_feature() if isinstance(each, problem_type) for f in each.features}
    own = [support for support in SUPPORTS.values() if support.problem_type is problem_type]
    assert {name for support in own for name in support.exact | support.relaxed} == real
    assert not any(support.exact & support.relaxed for support in own)
