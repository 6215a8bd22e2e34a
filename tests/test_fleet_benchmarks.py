"""The fleet benchmarks state the research sets as their publishers do."""

import pytest

import routing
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
