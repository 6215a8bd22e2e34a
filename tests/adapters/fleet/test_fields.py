import subprocess
import sys

import pandas as pd
import pytest

from adapters import InputError, atm, fleet

QUICK = {"iterations": 50, "threads": 1}
STOPS = "id,x,y,max_wait_minutes / A,1,0,5 / B,2,0,"
DEPOTS = "id,x,y,vehicles,min_stops / D,0,0,1,2"

# The readers take the fields when they are imported, so this needs a process of its own.
WITH_NEW_FIELDS = """
import sys
from adapters.fleet import fields, stop_fields, vehicle_fields

wait = fields.Field(
    "max_wait_minutes", read=fields.read_seconds, keyword="setup", help="Waiting.", examples=(90,)
)
stop_fields.STOP_FIELDS += (wait,)
vehicle_fields.VEHICLE_FIELDS += (fields.Field("min_stops", read=vehicle_fields._counts),)

from adapters.atm import template as atm
from adapters.fleet.options import FleetOptions
from adapters.fleet.template import TEMPLATE
from adapters.fleet.workbook import read_operation

problem = read_operation(sys.argv[1], FleetOptions()).fleet
print([stop.setup for stop in problem.stops], problem.vehicles[0].min_stops)
for book, sheet in ((TEMPLATE, "stops"), (atm.TEMPLATE, "atms")):
    column = book[sheet][0].index("max_wait_minutes")
    cells = [row[column] for row in book[sheet][:3]]
    print(cells, dict(book["help"])[f"{sheet}: max_wait_minutes"])
"""


def test_one_field_makes_a_refused_column_read_and_shown_in_the_templates(book):
    path = book(stops=STOPS, depots=DEPOTS)
    with pytest.raises(InputError) as refusal:
        fleet.plan(path, **QUICK)
    assert [cause.column for cause in refusal.value.causes] == ["max_wait_minutes", "min_stops"]

    command = [sys.executable, "-c", WITH_NEW_FIELDS, path]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert lines == ["[300.0, 0.0] 2", *["['max_wait_minutes', 90, ''] Waiting."] * 2]


def test_every_field_with_a_bad_cell_is_named_at_once(book):
    path = book(
        stops="id,x,y,service_minutes,penalty / A,1,0,soon,much",
        depots="id,x,y,vehicles,max_km,max_stops / D,0,0,1,far,0",
    )
    with pytest.raises(InputError) as refusal:
        fleet.plan(path, **QUICK)
    columns = {cause.column for cause in refusal.value.causes}
    assert columns == {"service_minutes", "penalty", "max_km", "max_stops"}


def test_a_vehicles_column_of_zeros_is_carried_along():
    sheets = {
        "stops": pd.DataFrame({"id": ["A"], "x": [1], "y": [0]}),
        "depots": pd.DataFrame({"id": ["D"], "x": [0], "y": [0]}),
        "vehicles": pd.DataFrame({"id": ["Van"], "Dents": [0]}),
    }
    (route,) = fleet.plan(sheets, **QUICK).routes
    assert route.extra["columns"] == {"Dents": "0"}


def test_two_columns_that_count_vehicles_are_a_choice(book):
    stops = "id,x,y,demand / A,1,0,5 / B,2,0,5"
    path = book(stops=stops, depots="id,x,y,capacity,vans,trucks / D,0,0,5,1,3")
    with pytest.raises(InputError, match='"vans", "trucks" could each be vehicles'):
        fleet.plan(path, **QUICK)
    plan = fleet.plan(path, columns={"depots.vehicles": "trucks"}, ignore=["vans"], **QUICK)
    assert len(plan.routes) == 2


@pytest.mark.parametrize(
    ("of_atms", "of_vans"), [("service_hours", "fixed_cost"), ("penalty", "max_hours")]
)
def test_a_number_that_outgrows_the_engine_once_converted_is_refused(book, of_atms, of_vans):
    path = book(atms=f"id,x,y,{of_atms} / A,1,0,1e15", vehicles=f"id,x,y,{of_vans} / V,0,0,1e15")
    with pytest.raises(InputError, match=r"from 0 to 1e\+18, not 3.6e\+18"):
        atm.plan(path, **QUICK)
