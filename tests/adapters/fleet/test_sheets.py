"""Sheets under other names, a lone table of orders, and the user's own travel."""

import pandas as pd
import pytest

from adapters import InputError, atm, fleet

QUICK = {"iterations": 200, "threads": 1}
ORDERS = "id,x,y,demand / A,6,0,4 / B,0,8,4"
KNOWN = "id,x,y / A,6,0 / B,0,8 / C,9,9"
NAMED = {"stops": "id / A / B", "depots": "id,vehicles / D,1"}
SQUARE = ",D,A,B / D,0,10,30 / A,20,0,10 / B,10,30,0"


@pytest.mark.parametrize(
    "names",
    [
        "customers depots vehicles",
        "Orders Warehouses Trucks",
        "table_customers table_depots table_vehicles",
        "deliveries depot fleet",
        "jobs hubs vans",
    ],
)
def test_sheets_as_people_name_them(book, tourwright, names):
    tables = [ORDERS, "id,x,y / D,0,0", "id,capacity,startup_cost / V,5,3 / V,5,3"]
    path = book(**dict(zip(names.split(), tables, strict=True)))
    assert tourwright("fleet", path, "--json", "--out", "plan.json").plan["cost"] == 34
    assert tourwright("check", path, "plan.json", "--iterations", 10).code == 0


def test_beside_the_stops_a_sheet_of_customers_is_only_looked_up(solved):
    assert solved(stops=ORDERS, customers=KNOWN)["cost"] == 24


def test_orders_beside_customers_are_a_choice(solved):
    with pytest.raises(InputError, match="could each hold the stops"):
        solved(orders=ORDERS, customers=KNOWN, depots="id,x,y,vehicles / D,0,0,1")


def test_vehicles_that_have_places_need_no_depots(solved):
    assert solved(stops=ORDERS, depots=None, vehicles="id,start_x,start_y / V,0,0")["cost"] == 24


@pytest.mark.parametrize(
    ("rows", "flags"),
    [
        ("id,x,y,demand / D,0,0, / A,6,0,4 / B,0,8,4", "--vehicles 2 --capacity 5"),
        ("id,x,y,demand / A,6,0,4 / D,0,0,0 / B,0,8,4", "--start D --capacity 5"),
        ("id,x,y,demand,type / A,6,0,4,shop / B,0,8,4,shop / D,0,0,,Depot", "--capacity 5"),
        (
            "id,x,y,demand,vehicle_capacity,num_vehicles / 0,0,0,0,5,2 / 1,6,0,4,5,2 / 2,0,8,4,5,2",
            "",
        ),
        ("id,x,y,Weight,Capacity,Vehicles / D,0,0,,5,2 / A,6,0,4,, / B,0,8,4,,", ""),
        ("id,x,y,demand,vehicle_capacity / D,0,0,0,9 / A,6,0,4,9 / B,0,8,4,9", "--capacity 5"),
        ("id,x,y,demand,depot_x,depot_y / A,6,0,4,0,0 / B,0,8,4,0,0", "--capacity 5"),
    ],
)
def test_a_lone_table_of_orders(write, tourwright, rows, flags):
    result = tourwright("fleet", write(rows.replace(" / ", "\n")), *flags.split(), "--json")
    assert (result.err, result.plan["cost"], len(result.plan["routes"])) == ("", 28, 2)


@pytest.mark.parametrize("scale", [1, 60])
def test_a_published_table_counts_its_times_from_midnight(write, tourwright, scale):
    rows = [(0, 0, 0, 0, 0, 1200, 0), (1, 5, 0, 1, 900, 1000, 10)]
    columns = ["CUST NO.", "XCOORD.", "YCOORD.", "DEMAND", "READY TIME", "DUE DATE", "SERVICE TIME"]
    frame = pd.DataFrame(rows, columns=columns).assign(vehicle_capacity=5, num_vehicles=1)
    frame[columns[4:]] *= scale
    (route,) = fleet.plan(frame, **QUICK).to_dict()["routes"]
    assert route["stops"][1]["departure"] == "15:10:00"
    refusal = tourwright("solve", write(frame.to_csv(index=False)))
    assert (refusal.code, "tourwright fleet" in refusal.err) == (2, True)


def test_a_lone_table_needs_no_header(solved):
    rows = "Yard,50.1001,8.6001 / Mill,50.2001,8.6001 / Shop,50.3001,8.6001"
    assert solved({"vehicles": 1}, orders=rows)["cost"] == pytest.approx(44.478, abs=0.001)


def test_a_lone_table_of_cash_machines(write, tmp_path):
    path = tmp_path / write("id,x,y,deliver\nBank,0,0,\nA,6,0,400\nB,0,8,400")
    plan = atm.plan(path, start="Bank", vehicles=2, capacity=500, **QUICK)
    assert (plan.cost, [route.vehicle for route in plan.routes]) == (28, ["Van 1", "Van 2"])


@pytest.mark.parametrize(
    ("sheets", "flags", "message"),
    [
        ({"orders": ORDERS}, {}, 'no sheet "depots".*--start'),
        ({"orders": ORDERS}, {"vehicles": 2}, "taken for the depot"),
        ({"orders": ORDERS}, {"start": "Z"}, "--start cannot be used"),
        ({"stops": ORDERS}, {"vehicles": 2}, "--vehicles is for a lone table"),
        ({"orders": "id,x,y,num_vehicles / D,0,0,2 / A,1,1,3"}, {}, "holds for all vehicles"),
    ],
)
def test_a_lone_table_that_is_in_doubt_is_refused(read, sheets, flags, message):
    with pytest.raises(InputError, match=message):
        read(flags, **sheets)


@pytest.mark.parametrize(("objective", "routes"), [("vehicles", 1), ("longest-shift", 2)])
def test_the_further_objectives(solved, objective, routes):
    depots = "id,x,y,vehicles / D,7,0,1 / E,0,9,1"
    plan = solved({"objective": objective}, stops="id,x,y / A,6,0 / B,0,8", depots=depots)
    assert len(plan["routes"]) == routes


@pytest.mark.parametrize(
    ("tables", "flags", "km", "back"),
    [
        ({"distances": SQUARE}, {"speed": 60}, 30, "08:30"),
        ({"durations": SQUARE}, {"speed": 120}, 60, "08:30"),
        ({"distances": SQUARE, "Travel times (s)": SQUARE.replace("10", "600")}, {}, 30, "08:30"),
        ({"distance_matrix": "miles" + SQUARE}, {"speed": 96.56064}, 48.28032, "08:30"),
        ({"distances": "from,to,metres / D,A,1000 / A,B,2000 / B,D,2000"}, {}, 5, "08:10"),
        ({"travel": "from,to,km,minutes / D,A,1,5 / A,B,2,5 / B,D,2,7"}, {}, 5, "08:17"),
    ],
)
def test_own_tables_replace_computed_travel(solved, tables, flags, km, back):
    plan = solved(flags, **NAMED, **tables)
    assert plan["cost"] == pytest.approx(km)
    assert plan["routes"][0]["stops"][-1]["arrival"][:5] == back


def test_a_bare_matrix_needs_ids_that_count_its_rows(solved):
    bare = {"stops": "id / 2 / 1", "distances": "0,5,9 / 9,0,2 / 6,9,0"}
    plan = solved(**bare, depots="id,vehicles / 0,1")
    assert [stop["id"] for stop in plan["routes"][0]["stops"]] == ["0", "1", "2", "0"]
    with pytest.raises(InputError, match="which place each row"):
        solved(**bare, depots="id,vehicles / D,1")


def test_beside_a_sheet_of_vehicles_the_depot_is_a_first_row_with_no_load(solved):
    customers = "id,x,y,demand / 0,0,0,0 / 1,6,0,4"
    assert solved(customers=customers, vehicles="id,capacity / V,5")["cost"] == 12


def test_stops_may_name_their_place_in_the_tables(solved):
    stops = "id,location,x,y / One,A,1,1 / Two,A,, / Three,Z,2,2"
    plan = solved(stops=stops, distances=SQUARE)
    assert (plan["status"], plan["cost"], plan["skipped"][0]["id"]) == ("partial", 30, "Three")


def test_cash_runs_on_own_tables(solved):
    sheets = {"atms": "id,deliver / A,1 / B,1", "vehicles": "id,vault,cash_limit / V,D,5 / W,D,5"}
    assert solved(**sheets, distances=SQUARE)["cost"] == 30


@pytest.mark.parametrize("output", ["xlsx", "html", "json", "csv"])
def test_a_plan_with_no_positions_is_written(book, tourwright, output):
    assert tourwright("fleet", book(**NAMED, distances=SQUARE), "--out", f"p.{output}").code == 0


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"distances": SQUARE.replace("D", "E")}, 'the distances lack "D"'),
        ({"distances": SQUARE.replace("30", "-1")}, "negative"),
        ({"distances": SQUARE, "km": SQUARE}, "could each hold the distances"),
        ({"matrix": SQUARE, "distances": SQUARE}, "could bind the plan"),
        ({"durations": SQUARE, "depots": "id,vehicles,speed / D,1,50"}, "at any speed"),
    ],
)
def test_own_tables_that_are_in_doubt_are_refused(read, sheets, message):
    with pytest.raises(InputError, match=message):
        read(**NAMED | sheets)


@pytest.mark.parametrize("header", ["from,to,km", ",D,A"])
def test_an_empty_sheet_of_distances_is_named_if_it_is_needed(read, header):
    with pytest.raises(InputError, match=r"distances.* has no figures"):
        read(stops="id / A", depots="id,vehicles / D,1", distances=header)
    assert read(stops="id,x,y / A,1,0", distances=header).fleet.stops


def test_a_square_with_only_its_labels_is_refused(read):
    with pytest.raises(InputError, match="has no figures"):
        read(
            stops="id / A / B", depots="id,vehicles / D,1", distances=",D,A,B / D,,, / A,,, / B,,,"
        )
