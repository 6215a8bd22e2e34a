import pytest

from adapters import InputError, fleet

QUICK = {"iterations": 50, "threads": 1}
DEPOTS = "id,name,x,y / 1,West,0,0 / 2,East,10,0"
VEHICLES = "id,name,depot / 1,Ana,2 / 2,Ben,1 / 3,Cy,1"


def vehicle_of(book, column, depots=DEPOTS, vehicles=VEHICLES):
    header, cell = column.split(" / ")
    path = book(stops=f"id,x,y,{header} / A,1,0,{cell}", depots=depots, vehicles=vehicles)
    (route,) = fleet.plan(path, **QUICK).routes
    return route.vehicle


@pytest.mark.parametrize(
    ("column", "vehicle"),
    [
        ("vehicle / 1", "1"),
        ("vehicle / 2", "2"),
        ("Van / cy", "3"),
        ("vehicle / East", "1"),
        ('vehicle / "1, 3"', "3"),
        ("vehicle / Ana Cy", "3"),
        ("depot / 2", "1"),
        ("Warehouse / east", "1"),
        ("vehicle,depot / 1;2,East", "1"),
    ],
)
def test_a_vehicles_name_goes_before_a_depots(book, column, vehicle):
    assert vehicle_of(book, column) == vehicle


@pytest.mark.parametrize(
    ("column", "message"),
    [("depot / North", 'no depot "North"'), ("vehicle,depot / 1,West", "no vehicle that this")],
)
def test_a_pin_that_nothing_fits_is_refused(book, column, message):
    with pytest.raises(InputError, match=message):
        vehicle_of(book, column)


def test_a_repeated_id_means_any_of_its_rows(book):
    vehicles = "id,depot / Van,2 / Van,1"
    assert vehicle_of(book, "vehicle / Van", vehicles=vehicles) == "Van (row 3)"


def test_a_numbered_copy_does_not_take_another_rows_name(book):
    vehicles = "id,depot,count / Van,1,2 / Van 1,2,1"
    path = book(stops="id,x,y,vehicle / A,1,0,Van 1", depots=DEPOTS, vehicles=vehicles)
    assert fleet.plan(path, **QUICK).cost == 18
