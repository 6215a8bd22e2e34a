"""One cross-check for every kind of problem, which declines what its model does not know."""

import copy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import routing
from routing import TSP, Fleet, Points, Vehicle
from routing.core.costs import Matrix
from routing.crosscheck import schools, streets, tours
from routing.crosscheck.answer import Answer
from routing.crosscheck.verdict import judge
from routing.postman import Postman
from routing.school.district import District
from routing.school.records import Bus, Rider, School

LINE = Points([(0, 0), (1, 0), (2, 0), (3, 0)])
PROBLEMS = {
    "tour": TSP(LINE),
    "fleet": Fleet(LINE, vehicles=[Vehicle(0)]),
    "streets": Postman([(0, 1), (1, 2), (2, 3)], [1, 1, 1]),
    "district": District(
        costs=LINE,
        schools=[School(3, 0, 100)],
        riders=[Rider(0, (1,)), Rider(0, (2,))],
        buses=[Bus(0, 2)] * 2,
    ),
}
each_problem = pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)


def solved(problem):
    return routing.solve(problem, iterations=100, threads=1)


@each_problem
def test_or_tools_gives_routes_in_the_problems_own_terms(problem):
    opinion = routing.cross_check(problem, solved(problem), time_limit=0.3)
    assert (opinion.verdict, opinion.cost) == ("agrees", 6)
    assert routing.verify(problem, opinion.routes) == 6


@each_problem
def test_a_made_up_feature_is_declined(problem):
    changed = copy.copy(problem)
    vars(changed)["toll"] = 5
    opinion = routing.cross_check(changed, solved(problem))
    assert (opinion.verdict, opinion.failed) == ("no_answer", True)
    assert opinion.detail == "its model does not support toll"


@each_problem
def test_our_own_cost_is_checked_even_without_an_answer(problem):
    changed = copy.copy(problem)
    vars(changed)["toll"] = 5
    opinion = routing.cross_check(changed, replace(solved(problem), cost=5.0))
    assert (opinion.verdict, opinion.detail) == ("contradiction", "our routes cost 6, not 5")


def test_the_models_declare_every_feature_that_there_is():
    """Those of a fleet each have a case in test_fleet_rules."""
    table = Matrix(np.arange(16).reshape(4, 4))
    stops = {"min_stops": 1, "max_stops": 2, "max_one_stop_routes": 1, "pinned": {3: 0}}
    edges = {"fixed_edges": [(0, 1)], "forbidden_edges": [(0, 2)]}
    turns = {"banned_turns": [[(0, True), (1, True)]], "u_turn_cost": 1}
    seconds = dict.fromkeys(("pace", "stop_seconds", "pupil_seconds", "school_seconds"), 2)
    problems = {
        tours: [
            TSP(table, start=1, end=2, salesmen=2, objective="longest-route", **stops, **edges),
            TSP(table, revisit=True, objective="longest-leg"),
            TSP(table, precedences=[(1, 2)]),
        ],
        streets: [
            Postman([(0, 1), (1, 2)], [1, 1], required=[1, 0], oneway=True, both_sides=True),
            Postman([(0, 1), (1, 2)], [1, 1], required_junctions=[2], salesmen=2, **turns),
            Postman([(0, 1), (1, 2)], [1, 1], start=1, end=2),
        ],
        schools: [
            District(
                costs=table,
                times=table,
                schools=[School(3, 0, 100)],
                riders=[Rider(0, (1,), 2, 1, 50)],
                buses=[Bus(0, 2, 1)],
                mixed_loads=True,
                split_stops=False,
                objective="total",
                **seconds,
            )
        ],
    }
    for model, own in problems.items():
        used = {feature for problem in own for feature in problem.features}
        assert used == model.SUPPORT.exact | model.SUPPORT.relaxed, model.__name__


def test_fewer_buses_are_better_whatever_they_cost():
    district = PROBLEMS["district"]
    one = solved(district)
    two = solved(replace(district, buses=[Bus(0, 1)] * 2, schools=[School(3, 100, 100)]))
    modest = replace(two, status="feasible", lower_bound=0, least_vehicles=1)

    def verdict(ours, theirs):
        return judge(district, ours, Answer(routes=theirs.routes), schools.margins).verdict

    assert verdict(one, two) == "ours_better"
    assert verdict(modest, one) == "ortools_better"
    assert verdict(replace(modest, least_vehicles=2), one) == "contradiction"


def test_the_child_needs_none_of_the_callers_classes():
    class Town(str):
        pass

    class Tour(TSP):
        pass

    towns = [Town(name) for name in "abc"]
    problem = Tour(pd.DataFrame(1, index=towns, columns=towns))
    opinion = routing.cross_check(problem, solved(problem))
    assert (opinion.verdict, opinion.routes[0][0]) == ("agrees", "a")
