"""Columns are added to the templates: a rule is kept or refused, and nothing else is refused."""

import random
from importlib import import_module

import pandas as pd
import pytest

from adapters import InputError

QUICK = {"iterations": 30, "threads": 1}

# Each kind of rule: its headers, and the cells that its rows cycle through.
DEADLINES = "Cutoff|Deliver by|Must arrive by|ETA|Appointment|Kitchen shuts|Booked time|latest2"
WINDOWS = "Time slot|Access times|Dock hours|Goods in|Second window|Order time window|Zeitfenster"
OF_STOPS = [
    (DEADLINES, ["6:05 am", "6:10 am"]),
    (WINDOWS, ["05:00-05:30 am", "19:00-20:00"]),
    ("Slot|Delivery time|When|Time of day|AM/PM", ["morning", "evening"]),
    (
        "Delivery date|Date|Due date|Ship date|Requested for|Lieferdatum",
        ["2027-04-05", "2027-04-06"],
    ),
    ("Delivery date|Planned|Service date", ["5 Apr 2027", "6 Apr 2027"]),
    ("Delivery date|Date|When", ["46480", "46481"]),
    ("Day|Weekday|Delivery days|Call on", ["Mon", "Tue, Thu"]),
    ("Status|Order status|State|Stage", ["open", "cancelled"]),
    ("Active|Include|Confirmed", ["yes", "no"]),
    ("On hold|Cancelled|Skip|Do not deliver", ["", "x"]),
    ("Skills|Requires|Equipment|Vehicle type|Temperature|Restrictions", ["", "cold box"]),
    ("Tail-lift|Fridge|Hazmat|ADR|Two man", ["no", "yes"]),
    ("Priority|Urgency|Prio", ["1", "3"]),
    ("Driver|Assigned to|Route|Allocated van|Fixed truck", ["Ana", "Ben"]),
    ("Max vehicle weight|Height limit|Max truck length", ["3.5", ""]),
    ("setup_minutes|Waiting time|Parking minutes|max_ride_minutes|late_cost", ["240", "300"]),
    ("release|Release time|Goods ready at", ["20:00", "21:00"]),
    ("visits|Visits per week|Frequency", ["1", "3"]),
    ("Type|Action|Job type", ["delivery", "pickup"]),
    ("Shipment|Pair", ["S1", "S1", "S2", "S2", "S3", "S3", "S4", "S4"]),
    ("pickup_lat|Origin latitude|Dropoff lat", ["52.31", "52.32"]),
    ("Finish by|SLA|Anlieferung bis", ["0530", "0545"]),
    ("Receiving|Period|Preferred", ["1900-2000", "evening"]),
    ("Unloading|Stay|Installation minutes", ["600", "700"]),
    ("Features|Special handling|Equipment type", ["", "tail-lift"]),
    ("Deliver today|Selected|Needs refill", ["yes", "no"]),
    ("Account status|Stage", ["open", "closed"]),
    ("State", ["New", "Cancelled by customer"]),
    ("Is pickup|Credit hold", ["no", "yes"]),
    ("Order type|P/D", ["D", "P"]),
    ("Del date|Arrival date", ["2027-04-05", "2027-04-06"]),
]
OF_VEHICLES = [
    ("Status|Vehicle status|Condition", ["ok", "out of service"]),
    ("Available|In service|Active", ["yes", "no"]),
    ("Off road|Unavailable", ["", "yes"]),
    ("Cost per km|cost_per_hour|Hourly rate|€ per mile|€/km|Overtime cost", ["0.5", "1.5"]),
    ("speed|Top speed|Average km/h", ["5", "8"]),
    ("break_minutes|Lunch|Rest (min)", ["30", "45"]),
    ("break_between|Lunch break|Back at yard", ["11:00-12:00", "12:00-13:00"]),
    ("max_driving_minutes|Driving limit|Max trips|Daily limit|Range|Min stops", ["1", "2"]),
    ("end_depot|Return depot|Ends at", ["South", "North"]),
    ("end_lat|Finish longitude", ["52.31", "4.91"]),
    ("Works|Days|Roster", ["Mon", "Tue"]),
    ("Departure|Start|Clock in", ["1900", "2000"]),
    ("Battery range|Stops per day|Fuel cost per km", ["2", "3"]),
    ("Return to depot|Round trip", ["no"]),
    ("In workshop|Sick|Must use|One way", ["yes", "no"]),
    ("Roadworthy|Use today", ["no", "yes"]),
]
HARMLESS = [
    ("Phone|Telephone|Mobile|Contact number|Fax", ["020 555 0101", "0612345678", "+31 6 1234"]),
    ("Contact|Contact name|Manager|Account manager|Owner", ["Ana Roth", "Ben May", "Sun Li"]),
    ("Invoice number|Invoice no|Invoice|PO number|Serial number|Account", ["90210", "830", "1200"]),
    ("Comment|Notes|Remarks|Delivery notes|Instructions", ["Ring twice", "closed at 12:30", ""]),
    (
        "Date installed|Installed|Order date|Invoice date|Last visit|Created at",
        ["2019-03-04", "2021-11-30"],
    ),
    ("Updated|Last seen|Timestamp", ["2026-11-02 08:15", "2026-11-03 17:40"]),
    ("Delivery address|Credit limit|Lead time|SKU", ["Am Markt 3", "Early Road 10-12"]),
    ("Email|Website", ["a@example.org", "b@example.org"]),
    ("Postcode|ZIP", ["1012", "1017"]),
    ("City|Country|State", ["Mo", "Sa"]),
    ("Category|Segment|Colour|Make|Brand", ["Workshop", "Retail", "Blue"]),
    ("Payment status|Invoice status", ["paid", "open"]),
    ("Status", ["active", "new", "confirmed"]),
    ("Priority|Skills|Cutoff|Day|Cost per km", [""]),
    ("Delivery date|Day", ["2027-04-05"]),
    ("Floor|Year|Revenue|Rating", ["3", "2019"]),
    ("Last collection|Best before|In service date", ["2026-03-04", "2026-11-30"]),
    ("GPS time|Last ping|Printed at", ["08:14", "17:40"]),
    ("Geocode status|Ignition status|Do not call", ["yes", "no"]),
    ("Cost centre|Equipment ID|Parking spaces|Max power|Trips last month", ["120", "45"]),
    ("Freight terms", ["Prepaid", "Collect"]),
    ("Temperature", ["Ambient"]),
    ("About|Background", ["A family firm that has opened at 7:30 since its first day"]),
]
SHEETS = [("fleet", "stops"), ("fleet", "depots"), ("atm", "atms"), ("atm", "vehicles")]


def with_column(domain, sheet, header, cells):
    """The template, with the column at a random place and under a random spelling."""
    draw = random.Random(f"{sheet} {header}")
    template = import_module(f"adapters.{domain}.template").TEMPLATE
    frames = {name: pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in template.items()}
    spelled = draw.choice([str, str.upper, str.lower, lambda text: text.replace(" ", "_")])(header)
    frame = frames[sheet] = frames[sheet].loc[:, (frames[sheet] != "").any()].copy()
    column = [cells[row % len(cells)] for row in range(len(frame))]
    frame.insert(draw.randint(1, frame.shape[1]), spelled, column)
    return (frame if domain == "stops" else frames), spelled


def spellings(kinds):
    return [(header, cells) for headers, cells in kinds for header in headers.split("|")]


@pytest.fixture(scope="module")
def usual_costs():
    def cost(domain):
        source, _ = with_column(domain, "atms" if domain == "atm" else "stops", "Blank", [""])
        return import_module(f"adapters.{domain}").plan(source, **QUICK).cost

    return {domain: cost(domain) for domain in ("stops", "fleet", "atm")}


def rules_read(domain, source):
    module = import_module(f"adapters.{domain}").DOMAIN
    problem = module.read(source, module.options()).operation.fleet
    return problem.stops, problem.vehicles, problem.shipments


@pytest.mark.parametrize(("domain", "sheet"), SHEETS)
def test_a_rule_is_kept_or_refused(domain, sheet):
    """A rule that is kept changes the problem."""
    usual, dropped = rules_read(domain, with_column(domain, sheet, "Blank", [""])[0]), []
    for header, cells in spellings(OF_STOPS if sheet in ("stops", "atms") else OF_VEHICLES):
        source, spelled = with_column(domain, sheet, header, cells)
        try:
            outcome = "dropped" if rules_read(domain, source) == usual else "kept"
        except InputError as refusal:
            outcome = "named" if f'"{spelled}"' in str(refusal) else str(refusal)
        dropped += [] if outcome in ("named", "kept") else [(spelled, outcome)]
    assert dropped == []


@pytest.mark.parametrize(("domain", "sheet"), SHEETS)
def test_a_rule_that_is_left_aside_changes_nothing_and_is_named(domain, sheet, usual_costs):
    for headers, cells in OF_STOPS if sheet in ("stops", "atms") else OF_VEHICLES:
        source, spelled = with_column(domain, sheet, headers.split("|")[-1], cells)
        plan = import_module(f"adapters.{domain}").plan(source, ignore=[spelled], **QUICK)
        assert plan.cost == usual_costs[domain]
        assert plan.to_dict()["ignored"] == [{"sheet": sheet, "column": spelled}]
        assert f"leaving aside {spelled}" in str(plan)


@pytest.mark.parametrize(("domain", "sheet"), [*SHEETS, ("stops", "stops")])
def test_a_harmless_column_is_carried_along_in_silence(domain, sheet, usual_costs):
    for header, cells in spellings(HARMLESS):
        source, spelled = with_column(domain, sheet, header, cells)
        plan = import_module(f"adapters.{domain}").plan(source, **QUICK)
        assert (spelled, plan.cost, plan.warnings) == (spelled, usual_costs[domain], [])
        routes = repr(plan.to_dict()["routes"])
        assert cells == [""] or any(f": '{cell}'" in routes for cell in cells if cell), spelled


@pytest.mark.parametrize(
    ("header", "cells"),
    spellings(
        [
            ("earliest|latest|Deliver by|Deadline|ready_time|Window start", ["9:00", "14:00"]),
            ("time_window|Delivery window|Time slot|Delivery time", ["9-10", "14:00-15:00"]),
            ("EARLIEST_MIN|latest (minutes)", ["600", "720"]),
            ("ready_time|due_date", ["600", "720"]),
            ("vehicle_capacity|Van capacity (kg)|Payload|Max load|max_km", ["10"]),
        ]
    ),
)
def test_solve_sends_a_fleets_rules_to_fleet(header, cells, usual_costs):
    stops = import_module("adapters.stops")
    source, spelled = with_column("stops", "stops", header, cells)
    with pytest.raises(InputError, match=r"tourwright fleet.*--ignore") as refusal:
        stops.plan(source, **QUICK)
    assert refusal.value.column == spelled
    assert stops.plan(source, ignore=spelled, **QUICK).cost == usual_costs["stops"]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        *spellings([("Opening hours|Closes|Latest reading", ["17:00"])]),
        *spellings([("Capacity|Latest price|earliest_record|slot|Appointment line", ["20", "35"])]),
    ],
)
def test_solve_takes_a_places_own_hours_and_size_for_description(header, cells, usual_costs):
    source, _ = with_column("stops", "stops", header, cells)
    assert import_module("adapters.stops").plan(source, **QUICK).cost == usual_costs["stops"]


@pytest.mark.parametrize(("capacities", "code"), [((9, 9), 2), ((9, ""), 2), ((9, 12), 0)])
def test_solve_takes_one_capacity_beside_demands_for_a_vehicles(
    write, tourwright, capacities, code
):
    rows = "id,x,y,demand,capacity\nA,0,0,6,{}\nB,1,0,5,{}\n".format(*capacities)
    assert tourwright("solve", write(rows)).code == code


@pytest.mark.parametrize(
    ("column", "flag"), [("Returns / no", "--open"), ("Must use / yes", "--use-all")]
)
def test_a_rule_that_a_flag_keeps_is_accepted_with_that_flag(book, tourwright, column, flag):
    header, cell = column.split(" / ")
    path = book(stops="id,x,y / A,1,0", depots=f"id,x,y,vehicles,{header} / D,0,0,1,{cell}")
    refusal = tourwright("fleet", path)
    assert (refusal.code, flag in refusal.err) == (2, True)
    assert tourwright("fleet", path, flag).code == 0


def test_words_that_tie_stops_to_vehicles_bind_under_any_header(book):
    path = book(
        stops="id,x,y,Patch / A,1,0,Hill / B,2,0,Dale",
        depots="id,x,y / D,0,0",
        vehicles="id,Covers / V,Hill / W,Dale",
    )
    with pytest.raises(InputError, match=r'"Patch".*ties stops'):
        import_module("adapters.fleet").plan(path, **QUICK)


def test_a_week_of_cash_names_what_cannot_be_kept(jobs):
    with pytest.raises(InputError) as refusal:
        import_module("adapters.atm").plan(jobs / "cash_week")
    named = {cause.column for cause in refusal.value.causes}
    assert named == {"balance", "capacity", "daily_withdrawal", "min_balance"}


@pytest.mark.parametrize(
    ("domain", "of_stops", "of_vehicles", "named"),
    [
        ("fleet", "Zone / 1 / 2", "Zone / 1 / 2", "Zone"),
        ("fleet", "Mon,Tue / x, / ,x", "Make / A / B", "Tue"),
        ("atm", "deliver,Currency / 4,EUR / 4,GBP", "cash_limit / 9 / 9", "Currency"),
        ("atm", "deliver / 6 / 5", "cash_limit,Insured amount / 20,9 / 20,9", "Insured amount"),
        ("atm", "deliver,Weight / 1,6 / 1,5", "cash_limit,Payload / 9,9 / 9,9", "Payload"),
        ("fleet", "ABC class / A / B", "Licence / B / A", None),
    ],
)
def test_columns_that_bind_only_together(book, tourwright, domain, of_stops, of_vehicles, named):
    stops = "id,x,y,{} / S1,3,0,{} / S2,4,0,{}".format(*of_stops.split(" / "))
    vehicles = "id,x,y,{} / V1,0,0,{} / V2,0,0,{}".format(*of_vehicles.split(" / "))
    sheets = {"atms": stops} if domain == "atm" else {"stops": stops, "depots": "id,x,y / D,0,0"}
    path = book(**sheets, vehicles=vehicles)
    result = tourwright(domain, path)
    assert result.code == (2 if named else 0)
    assert not named or f'--ignore "{named}"' in result.err


def test_a_row_of_vehicles_has_its_quantity(book):
    path = book(
        stops="id,x,y,demand / A,3,0,6 / B,4,0,5",
        depots="id,x,y / D,0,0",
        vehicles="id,capacity,Qty / Lorry,20,0 / Van,9,2",
    )
    plan = import_module("adapters.fleet").plan(path, **QUICK)
    assert [route.vehicle for route in plan.routes] == ["Van 1", "Van 2"]


@pytest.mark.parametrize("sheet", ["Trucks", "Parameters"])
def test_limits_on_a_sheet_that_is_not_read_are_refused(book, tourwright, sheet):
    sheets = {"stops": "id,x,y,demand / A,3,0,6", "depots": "id,x,y,vehicles / D,0,0,2"}
    path = book(**sheets, **{sheet: "what,most / Van,5 / Lorry,4"})
    assert f'--ignore "{sheet}"' in tourwright("fleet", path).err
    assert tourwright("fleet", path, "--ignore", sheet).code == 0
