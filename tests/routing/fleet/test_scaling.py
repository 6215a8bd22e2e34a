"""Awkward numbers, which the engine's integers must not turn into a wrong answer."""

import numpy as np
import pytest

import routing
from routing import Fleet, Points, Stop, Vehicle
from routing.core.budget import Budget
from routing.fleet.model import FleetModel
from routing.fleet.scaling import choose_scales


def line(size, step=1.0):
    return np.abs(np.subtract.outer(np.arange(size), np.arange(size))) * step


def enumerated(fleet):
    """The least cost, by the engine alone, as reductions would take some limits away first."""
    model = FleetModel(fleet)
    assert model.keeps_limits
    score = model.score(model.engine.enumerate(Budget().deadline))
    assert score.is_valid
    return score.total


@pytest.mark.parametrize("unit", [0.1, 1 / 3, 1 / 60, 1e-7, 1e7])
@pytest.mark.parametrize("clock", [0, 1.7e9])
def test_fractions_may_meet_each_limit_exactly(unit, clock):
    vehicle = Vehicle(
        0,
        capacity=3 * unit,
        shift_start=clock,
        shift_end=clock + 9 * unit,
        max_length=6 * unit,
        max_exposure=6 * unit * unit,
    )
    hours = {node: clock + (2 * node - 1) * unit for node in (1, 2, 3)}
    stops = [Stop(n, deliver=unit, service=unit, earliest=t, latest=t) for n, t in hours.items()]
    fleet = Fleet(line(4, unit), vehicles=[vehicle], stops=stops)
    assert enumerated(fleet) == pytest.approx(6 * unit)


def test_negative_costs_with_fractional_loads_are_feasible():
    stops = [Stop(node, deliver=0.1) for node in (1, 2, 3)]
    fleet = Fleet(line(4) - 10, vehicles=[Vehicle(0, capacity=0.2)] * 2, stops=stops)
    assert enumerated(fleet) == -42


@pytest.mark.parametrize("none", [1e12, 1e18])
def test_a_huge_limit_is_no_limit(none):
    small = Vehicle(0, capacity=0.2, max_length=0.4, max_duration=0.4)
    large = Vehicle(0, capacity=none, max_length=none, shift_end=none, fixed_cost=1)
    stops = [Stop(node, deliver=0.1, latest=none) for node in (1, 2, 3)]
    fleet = Fleet(line(4, 0.1), vehicles=[small, large], stops=stops)
    assert enumerated(fleet) == pytest.approx(1.6)


def test_a_tiny_limit_leaves_the_others_as_they_are():
    vehicles = [Vehicle(0, capacity=1e-12), Vehicle(0, capacity=5000)]
    stops = [Stop(node, deliver=2000.5) for node in (1, 2)]
    assert enumerated(Fleet(line(3), vehicles=vehicles, stops=stops)) == 4


@pytest.mark.parametrize("no_link", [1e9, 1e12, 1e18, 1e100])
def test_a_stop_with_only_huge_costs_does_not_blur_the_others(no_link):
    costs = line(5, 0.1)
    costs[4, :4] = costs[:4, 4] = no_link
    stops = [Stop(1), Stop(2), Stop(3), Stop(4, penalty=1)]
    fleet = Fleet(costs, vehicles=[Vehicle(0, max_length=0.6)], stops=stops)
    solution = routing.solve(fleet, iterations=100)
    assert (solution.status, solution.cost) == ("optimal", pytest.approx(1.6))


def test_long_legs_stay_cheaper_than_a_huge_cost_in_a_large_fleet():
    costs = line(1100, 0.01)
    costs[0, 1:] = costs[1:, 0] = 500
    costs[0, 1] = 1e18
    scale = choose_scales(Fleet(costs, vehicles=[Vehicle(0)])).cost
    assert scale.amounts(1e18) > 10 * scale.amounts(500)


def test_a_lowered_load_does_not_hide_exposure():
    vehicles = [Vehicle(0, capacity=0.5), Vehicle(0, max_exposure=1e12)]
    stops = [Stop(1, deliver=1e15), Stop(2, deliver=0.5)]
    model = FleetModel(Fleet(line(3), vehicles=vehicles, stops=stops))
    assert model.score([[], [0, 1]]).breaches
    assert model.length_if_valid(1, [0]) is None


def test_a_huge_penalty_beside_exposure_still_allows_a_proof():
    stops = [Stop(1, deliver=1, penalty=1e18), Stop(2, deliver=1)]
    assert enumerated(Fleet(line(3, 0.5), vehicles=[Vehicle(0, max_exposure=2)], stops=stops)) == 2


def test_a_vehicle_whose_shift_rounds_to_less_than_nothing_may_stay_idle():
    off_duty = Vehicle(0, shift_start=8 + 1 / 3, shift_end=8 + 1 / 3)
    stops = [Stop(1, latest=1e6), Stop(2, earliest=1e9)]
    model = FleetModel(Fleet(line(3), vehicles=[off_duty, Vehicle(0)], stops=stops))
    assert model.search([[], [0, 1]], 0).score.breaches == 0


def test_a_limit_of_no_time_holds_beside_a_huge_time():
    times = line(3, 0.5)
    times[0, 1], times[0, 2] = 1e100, 0
    stops = [Stop(1), Stop(2, latest=0)]
    fleet = Fleet(Points([(0, 0), (3, 0), (3, 4)]), vehicles=[Vehicle(0)], stops=stops, times=times)
    assert enumerated(fleet) == pytest.approx(12)
