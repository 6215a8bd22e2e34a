import pytest

import routing
from routing import Fleet, Points, Profile, Shipment, Stop, Vehicle
from routing.fleet import repaired

LINE = Points([(x, 0) for x in range(6)])


def mended(fleet, routes):
    routes, new, moved = repaired(fleet, routes)
    assert routing.evaluate(fleet, routes).is_valid
    return routes, new, sorted(moved)


@pytest.mark.parametrize(
    ("routes", "new", "moved"),
    [
        ([[0, 1, 2, 3, 0], [0, 4, 5, 0]], [], [2, 4]),
        ([[0, 1, 2, 3, 4, 5, 0], []], [], [2, 4]),
        ([[0, 1, 2, 3, 5, 0], []], [4], [2]),
        ([[0, 1, 3, 5, 0], []], [2, 4], []),
    ],
)
def test_the_ends_of_a_shipment_move_together(routes, new, moved):
    fleet = Fleet(LINE, vehicles=[Vehicle(0)] * 2, shipments=[Shipment(4, 2, load=1)])
    assert mended(fleet, routes)[1:] == (new, moved)


def test_an_optional_shipment_that_no_longer_fits_is_left_out_whole():
    stops = [Stop(1), Stop(2, penalty=5), Stop(3, penalty=5)]
    van, shipment = Vehicle(0, capacity=1), Shipment(2, 3, load=2)
    fleet = Fleet(LINE, vehicles=[van], stops=stops, shipments=[shipment])
    assert mended(fleet, [[0, 1, 2, 3, 0]]) == ([[0, 1, 0]], [], [2, 3])


def test_a_stop_moves_to_the_cheapest_vehicle_with_its_skill():
    far = Profile(Points([(3 * x, 0) for x in range(6)]))
    rates = [
        {"profile": far},
        {"cost_per_length": 0, "cost_per_driving": 4},
        {"cost_per_length": 2},
    ]
    vehicles = [Vehicle(0), *(Vehicle(0, skills=["crane"], **each) for each in rates)]
    fleet = Fleet(LINE, vehicles=vehicles, stops=[Stop(1), Stop(2, skills=["crane"])])
    assert mended(fleet, [[0, 1, 2, 0], [], [], []])[0] == [[0, 1, 0], [], [], [0, 2, 0]]


@pytest.mark.parametrize("route", [[0, 1, 5, 2, 0], [0, 2, 5, 1, 0]])
def test_a_trip_that_loses_its_stop_loses_its_reload(route):
    stops = [Stop(1), Stop(2, deliver=9, penalty=1)]
    fleet = Fleet(LINE, vehicles=[Vehicle(0, capacity=5, reloads=1, reload_at=5)], stops=stops)
    assert mended(fleet, [route])[0] == [[0, 1, 0]]


def test_a_new_stop_may_come_first_after_a_free_start():
    fleet = Fleet(LINE, vehicles=[Vehicle(None, end=0)], stops=[Stop(1), Stop(2)])
    assert mended(fleet, [[1, 0]]) == ([[2, 1, 0]], [2], [])
