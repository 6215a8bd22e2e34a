from pathlib import Path

import pandas as pd
import pytest

from adapters import InputError, fleet

QUICK = {"time_limit": 1, "threads": 1}
FLAGS = ("--time-limit", 1, "--threads", 1, "--json")
ONE_VAN = "id,x,y,vehicles / A,0,0,1"


def orders(plan):
    return sorted("".join(s["id"] for s in route["stops"]) for route in plan.to_dict()["routes"])


def column(plan, key, route=0):
    return [stop.get(key) for stop in plan.to_dict()["routes"][route]["stops"]]


def test_a_stop_too_big_for_any_vehicle_is_named_and_the_rest_is_planned(book, tourwright):
    path = book(
        stops="id,x,y,demand / B,3,0,25 / C,0,4,5", depots="id,x,y,vehicles,capacity / A,0,0,3,20"
    )
    result = tourwright("fleet", path, *FLAGS)
    assert (result.code, result.plan["status"], result.plan["cost"]) == (1, "infeasible", None)
    assert '"B" alone needs 25, and the capacity is at most 20 (5 over)' in result.plan["reason"]
    assert result.orders == ["ACA"]
    assert [(stop["id"], stop["row"]) for stop in result.plan["unserved"]] == [("B", 2)]


def test_loads_that_do_not_pack_say_how_many_vehicles_would_do(book):
    stops = "id,x,y,demand / B,1,0,6 / C,2,0,6 / D,3,0,6"
    two = fleet.plan(book(stops=stops, depots="id,x,y,vehicles,capacity / A,0,0,2,10"), **QUICK)
    assert two.status == "infeasible"
    assert "3 vehicles would do" in two.reason
    three = fleet.plan(book(stops=stops, depots="id,x,y,vehicles,capacity / A,0,0,3,10"), **QUICK)
    assert (three.status, three.cost) == ("optimal", 12)


def test_vehicles_are_a_most_unless_all_must_be_used(book):
    path = book(stops="id,x,y / B,1,0 / C,2,0 / D,3,0", depots="id,x,y,vehicles / A,0,0,2")
    assert fleet.plan(path, **QUICK).cost == 6
    assert fleet.plan(path, use_all=True, **QUICK).cost == 8


def test_fixed_costs_at_two_depots(book):
    path = book(
        stops="id,x,y / a,1,0 / b,9,0",
        depots="id,x,y,vehicles,fixed_cost / P,0,0,1,1000 / Q,10,0,1,1000",
    )
    plan = fleet.plan(path, **QUICK)
    assert (plan.status, plan.cost, len(plan.routes)) == ("optimal", 1018, 1)


@pytest.mark.parametrize("opens", ["9:30", "09.30", "9:30 AM", "930", "0.395833333"])
def test_a_vehicle_waits_for_opening_time(book, opens):
    path = book(
        stops=f"id,x,y,service_minutes,earliest,latest / B,15,0,10,,8:30 / C,30,0,5,{opens},",
        depots="id,x,y,vehicles,shift_start / A,0,0,1,8:00",
    )
    plan = fleet.plan(path, **QUICK)
    assert column(plan, "arrival") == ["08:00:00", "08:30:00", "09:10:00", "10:35:00"]
    assert column(plan, "departure")[2] == "09:35:00"


def test_a_night_shift_serves_the_small_hours_after_the_evening(book):
    path = book(
        stops="id,x,y,earliest,latest / B,15,0,1:00,2:00 / C,30,0,22:30,23:30 / D,20,0,23:45,0:30",
        depots="id,x,y,vehicles,shift_start,shift_end / A,0,0,1,22:00,6:00",
    )
    plan = fleet.plan(path, **QUICK)
    assert orders(plan) == ["ACDBA"]
    assert column(plan, "departure")[3] == "25:00:00"


def test_a_stop_that_closes_too_soon_is_explained_in_clock_times(book):
    path = book(
        stops="id,x,y,latest / B,30,0,8:45", depots="id,x,y,vehicles,shift_start / A,0,0,1,8:00"
    )
    reason = fleet.plan(path, **QUICK).reason
    assert "cannot be served before 09:00, and its latest time is 08:45 (15 min over)" in reason


def test_with_no_shift_a_route_starts_at_eight_or_as_needed(book):
    usual = fleet.plan(book(stops="id,x,y / B,15,0", depots=ONE_VAN), **QUICK)
    early = fleet.plan(book(stops="id,x,y,latest / B,15,0,6:45", depots=ONE_VAN), **QUICK)
    assert [column(plan, "departure")[0] for plan in (usual, early)] == ["08:00:00", "06:00:00"]


def test_each_unit_of_load_has_its_own_limit(book):
    path = book(
        stops="id,x,y,Demand (kg),volume / B,1,0,1,6 / C,2,0,1,6",
        depots="id,x,y,vehicles,capacity_volume,capacity_kg / A,0,0,2,10,100",
    )
    plan = fleet.plan(path, **QUICK)
    assert orders(plan) == ["ABA", "ACA"]
    assert (column(plan, "load_volume")[0], column(plan, "load_kg")[0]) == (6, 1)


def test_named_vehicles_pins_and_optional_stops(book):
    path = book(
        stops="id,x,y,demand,vehicle,penalty / B,1,0,8,, / C,2,0,1,small, / D,50,0,1,,20",
        depots="id,x,y,capacity / A,0,0,2",
        vehicles="id,capacity / Big,10 / Small,",
    )
    plan = fleet.plan(path, **QUICK)
    assert {route.vehicle: route.cost for route in plan.routes} == {"Big": 2, "Small": 4}
    assert plan.cost == 26
    assert [stop["id"] for stop in plan.extra["unserved"]] == ["D"]


def test_a_break_and_a_reload_show_on_the_run_sheet(book):
    path = book(
        stops="id,x,y,demand / B,30,0,10 / C,0,30,10",
        depots="id,x,y,vehicles,capacity,shift_start / A,0,0,1,10,8:00",
    )
    rules = {"reloads": 1, "reload_minutes": 15, "break_minutes": 30}
    plan = fleet.plan(path, break_between="11:00-11:30", **rules, **QUICK)
    assert column(plan, "reload") == [None, None, True, None, None]
    assert column(plan, "break") == [None, None, None, "11:15:00", None]
    assert column(plan, "arrival")[-1] == "12:45:00"


@pytest.mark.parametrize(
    ("stops", "depots", "message"),
    [
        ("id,x,y / B,1,0", "id,x,y,vehicles / A,0,0,0", "number of vehicles is 0"),
        ("id,x,y,demand / B,1,0,-2", ONE_VAN, 'row 2, column "demand"'),
        ("id,x,y,earliest,latest / B,1,0,10:00,9:00", ONE_VAN, "is before the earliest"),
        ("id,x,y,vehicle / B,1,0,Zed", ONE_VAN, 'no vehicle "Zed"'),
        ("id,lat,lon / B,50.1,8.2", ONE_VAN, "others x and y"),
        ("id,x,y,Demand (kg) / B,1,0,2", "id,x,y,vehicles,Capacity (tons) / A,0,0,1,3", "units"),
    ],
)
def test_bad_sheets_are_refused(book, stops, depots, message):
    with pytest.raises(InputError, match=message):
        fleet.plan(book(stops=stops, depots=depots), **QUICK)


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx"])
def test_the_template_is_planned_and_its_plan_passes_check(tourwright, extension):
    tourwright("template", "fleet")
    ours = tourwright("fleet", "fleet.xlsx", "--out", f"plan.{extension}", *FLAGS).plan
    checked = tourwright("check", "fleet.xlsx", f"plan.{extension}", *FLAGS).plan
    assert (checked["valid"], checked["cost"]) == (True, ours["cost"])


def test_check_finds_the_vehicle_that_suits_and_names_an_overload(book, write, tourwright):
    path = book(
        stops="id,x,y,demand / B,1,0,2 / C,2,0,9 / D,3,0,1",
        depots="id,x,y,vehicles,capacity / small,0,0,1,3 / big,0,0,1,10",
    )
    fits = tourwright("check", path, write('[["C"], ["B", "D"]]', "a.json"), *FLAGS).plan
    assert {route["vehicle"]: route["cost"] for route in fits["routes"]} == {"big": 4, "small": 6}
    over = tourwright("check", path, write('[["B", "C"], ["D"]]', "b.json"), *FLAGS)
    assert over.code == 1
    assert "would carry 11" in over.plan["reason"]


@pytest.mark.parametrize(("name", "cost"), [("cvrp/A-n32-k5.vrp", 784), ("vrptw/C101.txt", 827.3)])
def test_published_solutions_have_their_published_cost(data, tourwright, name, cost):
    path = data / name
    flags = ("--iterations", 10, "--method", "lk", "--threads", 1, "--json")
    plan = tourwright("check", path, path.with_suffix(".sol"), *flags).plan
    assert plan["valid"]
    assert plan["cost"] == pytest.approx(cost)


SOLOMON = """TINY

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0     0      0      0     100     0
    1      1     1      5     20      30     1
    2      2     2      5      0       3     1
"""


@pytest.mark.parametrize("space", [" ", "\xa0"])
def test_solve_reads_a_solomon_file(write, tourwright, space):
    result = tourwright("solve", write(SOLOMON.replace(" ", space), "tiny.txt"), *FLAGS)
    assert result.orders == ["0210"]
    assert result.plan["cost"] == pytest.approx(2.8 + 1.4 + 1.4)
    cut = tourwright("solve", write(SOLOMON[:-12], "cut.txt"), *FLAGS)
    assert cut.code == 2
    assert "line 12" in cut.err


def test_on_a_map_times_and_shapes_follow_the_streets():
    examples = Path(__file__).parents[3] / "examples" / "data"
    town = pd.read_csv(examples / "town_stops.csv")[["lat", "lon"]]
    sheets = {
        "stops": town[1:7].assign(demand=1),
        "depots": town[:1].assign(vehicles=2, capacity=3),
    }
    straight = fleet.plan(sheets, **QUICK)
    driven = fleet.plan(sheets, roads=examples / "town.osm", **QUICK)
    timed = fleet.plan(sheets, roads=examples / "town.osm", minimise="time", **QUICK)
    assert driven.cost > straight.cost
    assert driven.routes[0].geometry is not None
    for route in timed.routes:
        taken = pd.Timedelta(route.fields["arrival"][-1]) - pd.Timedelta(route.fields["arrival"][0])
        assert taken.total_seconds() == pytest.approx(60 * route.cost, abs=1)


def test_or_tools_agrees_on_the_template(tourwright):
    tourwright("template", "fleet")
    plan = tourwright("fleet", "fleet.xlsx", "--cross-check-limit", 1, *FLAGS).plan
    assert plan["cross_check"]["verdict"] == "agrees"


@pytest.mark.parametrize("header", ["Max distance (miles)", "max_miles", "max_distance_mi"])
def test_a_limit_in_miles_is_not_read_as_km(book, header):
    for limit, status in ((9, "optimal"), (8, "infeasible")):
        path = book(stops="id,x,y / B,7,0", depots=f"id,x,y,vehicles,{header} / A,0,0,1,{limit}")
        assert fleet.plan(path, **QUICK).status == status


def test_one_capacity_meets_only_loads_in_its_own_unit(book):
    def plan(loads, cells, capacity):
        depots = f"id,x,y,vehicles,{capacity} / A,0,0,1,20"
        return fleet.plan(book(stops=f"id,x,y,{loads} / B,1,0,{cells}", depots=depots), **QUICK)

    with pytest.raises(InputError, match="different units"):
        plan("demand_kg", 5, "capacity_tons")
    assert plan("Demand (kgs)", 5, "capacity_kg").status == "optimal"
    assert plan("weight,volume", "5,50", "capacity_volume").status == "infeasible"


@pytest.mark.parametrize(
    ("hours", "shift"), [("1:00,3:00", "22:00,"), ("22:00,6:00", "4:00,22:05")]
)
def test_hours_of_the_night_fall_where_the_shift_can_meet_them(book, hours, shift):
    path = book(
        stops=f"id,x,y,earliest,latest / B,7,0,{hours}",
        depots=f"id,x,y,vehicles,shift_start,shift_end / A,0,0,1,{shift}",
    )
    assert fleet.plan(path, **QUICK).cost == 14


def test_the_two_ends_of_a_time_window_are_not_taken_for_the_whole(book):
    stops = "id,x,y,Time window start,Time window end / B,1,0,9:00,9:30"
    assert fleet.plan(book(stops=stops, depots=ONE_VAN), **QUICK).warnings == []


def test_hours_as_a_dispatcher_types_them(book):
    path = book(
        stops="id,x,y,Time window,Unload time,vehicle / B,15,0,1-3pm,0:20,- / C,30,0,after 14,1h,",
        depots="id,x,y,vehicles,Shift / A,0,0,1,12:30-18:00",
    )
    plan = fleet.plan(path, **QUICK)
    assert column(plan, "departure")[1:3] == ["13:30:00", "15:00:00"]
    assert plan.warnings == []


def test_more_units_of_load_than_the_limit_are_refused(book):
    headers = ",".join(f"capacity_{unit}" for unit in "abcdefghi")
    path = book(stops="id,x,y / B,1,0", depots=f"id,x,y,vehicles,{headers} / A,0,0,1{',5' * 9}")
    with pytest.raises(InputError, match="capacities in 9 units, and the limit is 8"):
        fleet.plan(path)


def test_a_research_file_is_sent_to_solve(tmp_path):
    file = tmp_path / "a.vrp"
    file.write_text("NAME: a\nTYPE: CVRP\nDIMENSION: 2\nNODE_COORD_SECTION\n1 0 0\n2 3 4\nEOF\n")
    with pytest.raises(InputError, match=r"a\.vrp: .* tourwright solve reads TSPLIB, VRPLIB"):
        fleet.plan(file)


def test_a_lopsided_plan_is_worded_as_for_salesmen(book):
    path = book(stops="id,x,y / B,9,0 / C,9,1", depots="id,x,y,vehicles / A,0,0,5")
    hint = "lopsided: the least total uses 1 of the vehicles; --objective longest-route"
    assert hint in str(fleet.plan(path, **QUICK))
    assert "lopsided" not in str(fleet.plan(path, use_all=True, **QUICK))
