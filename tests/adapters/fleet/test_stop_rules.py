"""What a row of stops may state, in the spellings that people use."""

import math

import pytest

from adapters import InputError

HOUR = 3600
DAY_SHIFT = "id,x,y,vehicles,shift / D,0,0,2,08:00-20:00"
TWO_DEPOTS = "id,x,y / Near,0,0 / Far,20,0"


def stops_with(column):
    """A sheet of stops with one more column, given as "header / cell / cell"."""
    header, *cells = column.split(" / ")
    rows = (f"S{n},{n},0,{cell}" for n, cell in enumerate(cells, 1))
    return " / ".join([f"id,x,y,{header}", *rows])


def ids(plan):
    return [[stop["id"] for stop in route["stops"]] for route in plan["routes"]]


@pytest.mark.parametrize(
    ("needs", "has"),
    [
        ("skills / fridge", "skills /  / fridge"),
        ("Skills / tail-lift", "SKILLS / fridge / Tail lift"),
        ('Required skills / "Fridge, crane"', "skills / fridge / crane;FRIDGE"),
        ("skills / fridge/crane", "Equipment / crane / crane + fridge"),
        ("skills / fridge crane", 'skills / fridge / "crane, fridge"'),
        ('skills / "[1, 2]"', "skills / 1.0 / 2 1"),
        ("Skill 1,Skill 2 / adr,crane", "skills / adr / adr|crane"),
        ("Requires / crane", "Capabilities /  / crane"),
        ("Fridge / yes", "Fridge / no / yes"),
        ("Needs tail lift? / x", "skills /  / tail-lift"),
        ("skills / piano", "Piano /  / x"),
        ("skills / crane", "skills /  / all"),
        ("skills / fridge crane", "skills / fridge / all"),
        ("skills / fridge", "skills / crane / fridge tail lift crane"),
        ("skills / fridge lift", "skills / fridge / lift fridge"),
        ("skills / lift", "skills / tail lift / lift"),
        ("skills / fridge", "skills / no fridge / fridge"),
        ("skills / welder", "skills / junior-welder / welder"),
        ("skills / fridge", "Vehicle type / Box / Fridge"),
    ],
)
def test_a_stop_goes_to_the_vehicle_that_has_its_skills(solved, needs, has):
    vehicles = "id,depot,{} / Plain,Near,{} / Able,Far,{}".format(*has.split(" / "))
    plan = solved(stops=stops_with(needs), depots=TWO_DEPOTS, vehicles=vehicles)
    assert (plan["cost"], plan["routes"][0]["vehicle"]) == (38, "Able")


def test_words_that_may_be_one_skill_or_two_are_refused(read):
    with pytest.raises(InputError, match='"gas water" could be one skill or several'):
        read(stops=stops_with("skills / gas"), vehicles="id,skills / A,gas / B,gas water")


def test_check_says_why_a_cancelled_stop_is_not_known(book, tourwright):
    source = book(stops=stops_with("status / open / open / open / cancelled"), depots=DAY_SHIFT)
    plan = book("given", plan="id / S1 / S2 / S3 / S4") + "/plan.csv"
    assert '"S4" is skipped, as "status" is "cancelled"' in tourwright("check", source, plan).out


def test_a_skill_that_no_vehicle_has_makes_the_job_infeasible(solved):
    assert solved(stops=stops_with("skills / crane / ambient"))["status"] == "infeasible"
    assert solved(stops=stops_with("skills / none / ambient"))["status"] == "optimal"


def test_a_list_of_vehicles_may_name_one_that_is_not_available(solved):
    sheets = {"depots": TWO_DEPOTS, "vehicles": "id,depot,available / A,Near,no / B,Far, / C,Near,"}
    assert solved(stops=stops_with('vehicle / "A, B"'), **sheets)["cost"] == 38
    with pytest.raises(InputError, match='"A" is not available'):
        solved(stops=stops_with("vehicle / A"), **sheets)


@pytest.mark.parametrize(
    "column",
    [
        'time_window / "09:00-13:00, 15:00-19:00"',
        "Opening hours / 9-13; 15-19",
        "Opening hours / 9-1 and 3-7",
        "Time windows / 9am-1pm/3pm-7pm",
        "window / 09:00-13:00 15:00-19:00",
        "time_window (min) / 540-780;900-1140",
        "time_window / 540-780;900-1140",
        "earliest,latest,earliest2,latest2 / 9:00,13:00,15:00,19:00",
        "Earliest 1,Latest 1,Earliest 2,Latest 2 / 9,1,3,7",
        "tw1_start,tw1_end,tw2_start,tw2_end / 540,780,900,1140",
        "From,To,From,To / 09:00,13:00,15:00,19:00",
        "Window 1,Window 2 / 9:00-13:00,15:00-19:00",
        "earliest,latest,Second window / 9:00,13:00,15:00-19:00",
        "earliest,latest,Opening hours / 9:00,19:00,7-13 & 15-22",
    ],
)
def test_two_windows(read, column):
    (stop,) = read(stops=stops_with(column), depots=DAY_SHIFT).fleet.stops
    assert stop.spans == ((9 * HOUR, 13 * HOUR), (15 * HOUR, 19 * HOUR))


def test_a_stop_waits_for_its_second_window(solved):
    stops = "id,x,y,time_window / A,0,20,8:00-8:30 / B,0,-25,8:00-8:30;16:00-17:00"
    plan = solved({"speed": 60}, stops=stops, depots="id,x,y,vehicles,shift / D,0,0,1,8-18")
    assert (plan["cost"], plan["routes"][0]["stops"][2]["departure"]) == (90, "16:00:00")


def test_hours_that_a_night_shift_meets_twice_are_two_windows(read):
    depots = "id,x,y,vehicles,shift / D,0,0,1,22:00-07:00"
    (stop,) = read(stops=stops_with("time_window / 05:00-23:00"), depots=depots).fleet.stops
    assert stop.spans == ((5 * HOUR, 23 * HOUR), (29 * HOUR, 47 * HOUR))


@pytest.mark.parametrize(
    ("column", "field", "value"),
    [
        ("late_cost / 36", "late_cost", 0.01),
        ("Late cost (per min) / 6", "late_cost", 0.1),
        ("Late fee per hour / €72", "late_cost", 0.02),
        ("release / 10:30", "release", 10.5 * HOUR),
        ("Goods ready at / 2 pm", "release", 14 * HOUR),
        ("release_time (min) / 600", "release", 10 * HOUR),
        ("release,latest / 2030-05-01 18:00,2030-05-02 12:00", "release", 0),
        ("Set-up time / 2.5", "setup", 150),
        ("setup (s) / 90", "setup", 90),
        ("ready_time,due_date / 600,720", "earliest", 10 * HOUR),
        ("earliest,latest / 480,615", "latest", 10.25 * HOUR),
        ("earliest,latest / 830,1215", "latest", 12.25 * HOUR),
        ("tw_start,tw_end / 36000,43200", "latest", 12 * HOUR),
        ("tw_start,tw_end,service / 36000,43200,300", "service", 300),
    ],
)
def test_a_figure_is_read_in_its_unit(read, column, field, value):
    (stop,) = read(stops=stops_with(column), depots=DAY_SHIFT).fleet.stops
    assert getattr(stop, field) == pytest.approx(value)


def test_goods_that_come_late_need_a_trip_of_their_own(solved):
    stops = "id,x,y,release,latest / A,5,0,,9:00 / B,6,0,11:00,"
    assert solved(stops=stops, depots=DAY_SHIFT)["cost"] == 22


def test_set_up_is_spent_once_at_one_place(solved):
    stops = "id,x,y,setup_minutes,service_minutes / A,5,0,7,1 / B,5,0,7,1"
    (route,) = solved(stops=stops, depots=DAY_SHIFT)["routes"]
    assert route["stops"][-1]["arrival"] == "08:29:00"


@pytest.mark.parametrize(
    ("cells", "ranks"),
    [
        ("1 / 9 / 3", [2, 0, 1]),
        ("2 /  / 1", [1, 0, 2]),
        ("Low /  / URGENT / high", [0, 1, 3, 2]),
        ("P1 / P0 / 2 - low", [1, 2, 0]),
        ("B / A / C", [1, 2, 0]),
        ("yes / no / ", [1, 0, 0]),
        ("0 / 1", [0, 1]),
        ("urgent / 2 / low", [2, 1, 0]),
        ("3 / 3", [0, 0]),
    ],
)
def test_priorities_count_down_from_one(read, cells, ranks):
    stops = read(stops=stops_with(f"Priority / {cells}")).fleet.stops
    assert [stop.priority for stop in stops] == ranks


def test_the_urgent_stop_is_served_if_not_all_fit(solved):
    stops = "id,x,y,demand,priority / Near,1,0,8,5 / Urgent,7,0,8,1"
    plan = solved(stops=stops, depots="id,x,y,vehicles,capacity / D,0,0,1,10")
    assert ids(plan) == [["D", "Urgent", "D"]]


@pytest.mark.parametrize(
    "column",
    [
        "status / open / Cancelled",
        "Order status /  / canceled by customer",
        "Status / awaiting dispatch / on hold",
        "Cancelled / no / yes",
        "Active / TRUE / FALSE",
        "Include / x / ",
    ],
)
def test_a_cancelled_row_is_listed_and_the_plan_is_whole(book, tourwright, column):
    stops = stops_with(column).replace("S2,2,0", "S2,,")
    result = tourwright("fleet", book(stops=stops, depots=DAY_SHIFT), "--json", "--strict")
    assert (result.code, result.plan["status"], result.plan["cost"]) == (0, "optimal", 2)
    assert [(each["row"], each["id"]) for each in result.plan["skipped"]] == [(3, "S2")]


def test_a_row_with_no_place_still_makes_the_plan_partial(solved):
    plan = solved(stops="id,x,y,status / A,1,0, / B,2,0,cancelled / C,,,")
    assert (plan["status"], len(plan["skipped"])) == ("partial", 2)


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ("status / open / delivered", "not clear which"),
        ("status / 1 / 2", "not clear which"),
        ("status / cancelled", "no row is left"),
        ("priority / 1 / whenever you like", "not clear where"),
        ("skills / fridge or freezer", "is a choice"),
        ("Fridge / yes / no", "in a form that is not read"),
        ("Late fee / 20", "in a form that is not read"),
        ("latest,late_cost (per day) / 9:00,20", "other than late_cost"),
        ("latest,late_cost (flat) / 9:00,20", "other than late_cost"),
        ("Penalty (per hour) / 20", "other than penalty"),
        ("penalty_per_minute / 2", "costs of being late"),
        ("Excluded skills / crane", "in a form that is not read"),
        ("release_date / 2027-01-05 / 2027-01-06", "several days"),
        ("earliest6,latest6 / 9:00,10:00", "would not be kept"),
        ("max_ride_minutes / 30", "begins with a pickup"),
        ("tw_start,tw_end,service / 36000,43200,10", "seconds or minutes"),
        ("Due date / 46480 / 46481", "46480"),
    ],
)
def test_what_is_in_doubt_is_refused(read, column, message):
    with pytest.raises(InputError, match=message):
        read(stops=stops_with(column))


@pytest.mark.parametrize(
    "rows",
    [
        "shipment,type,quantity / S1,delivery,5 / S1,pickup,5",
        "Shipment ID,Action,quantity / 7,Drop off, / 7,Pick-up,5",
        "Pair,P/D,demand / a,D,-5 / A,P,5",
        "request,type,demand,collect / 1,deliver,5, / 1,collect,,5",
    ],
)
def test_a_pair_in_two_rows(solved, read, rows):
    sheets = {"stops": stops_with(rows), "depots": "id,x,y,vehicles,capacity / D,0,0,1,5"}
    problem = read(**sheets).fleet
    (shipment,) = problem.shipments
    assert (shipment.pickup, shipment.delivery, shipment.load) == (2, 1, (5,))
    assert not problem.loads.any()
    assert ids(solved(**sheets)) == [["D", "S2", "S1", "D"]]


@pytest.mark.parametrize(
    "headers",
    [
        "pickup_x,pickup_y,delivery_x,delivery_y",
        "Pick-up X,Pick-up Y,Drop-off X,Drop-off Y",
        "from_x,from_y,to_x,to_y",
        "x_origin,y_origin,x_destination,y_destination",
        "pickup_x,pickup_y,x,y",
    ],
)
def test_a_pair_in_one_row(solved, headers):
    stops = f"id,{headers},weight / J,4,0,1,0,6 / K,3,0,2,0,6"
    plan = solved(stops=stops, depots="id,x,y,vehicles,capacity / D,0,0,1,10")
    (route,) = ids(plan)
    assert plan["cost"] == 10
    assert [stop.split()[1] for stop in route[1:-1]] == ["pickup", "delivery"] * 2


def test_each_end_of_a_row_has_its_own_hours_and_the_rest_counts_once(read):
    problem = read(
        stops="id,pickup_lat,pickup_lon,delivery_lat,delivery_lon,Pickup window,Deliver by,"
        "pickup_service,service,penalty,max_ride_minutes,pickup_name,delivery_name / "
        "J,50.1,8.1,50.2,8.1,9:00-10:00,14:00,3,5,40,45,Mill,Shop",
        depots="id,lat,lon,vehicles / D,50,8,1",
    )
    pickup, delivery = problem.fleet.stops
    assert (pickup.spans, delivery.spans) == (((9 * HOUR, 10 * HOUR),), ((0, 14 * HOUR),))
    assert (pickup.service, delivery.service) == (180, 300)
    assert (pickup.penalty + delivery.penalty, pickup.max_ride) == (40, math.inf)
    assert problem.fleet.shipments[0].max_ride == 2700
    assert problem.blank.places.names[1:] == ["Mill", "Shop"]


def test_rows_without_a_partner_go_from_and_to_the_depot(read):
    rows = "shipment,type,demand / S,pickup,1 / S,delivery, / ,pickup,2 / ,delivery,3"
    loads = read(stops=stops_with(rows)).fleet.loads
    assert loads.reshape(4, 2).tolist() == [[0, 0], [0, 0], [0, 2], [3, 0]]


@pytest.mark.parametrize(
    ("stops", "status", "rows"),
    [
        ("id,x,y,shipment,type / A,1,0,, / P,,,S,pickup / Q,2,0,S,delivery", "partial", [3, 4]),
        (
            "id,x,y,shipment,type,status / A,1,0,,, / P,3,0,S,pickup, / Q,2,0,S,delivery,cancelled",
            "optimal",
            [3, 4],
        ),
        ("id,from_x,from_y,to_x,to_y / A,1,0,1,0 / B,5,5,,", "partial", [3]),
    ],
)
def test_one_end_of_a_pair_takes_the_other_with_it(solved, stops, status, rows):
    plan = solved(stops=stops)
    assert (plan["status"], plan["cost"]) == (status, 2)
    assert [each["row"] for each in plan["skipped"]] == rows


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("shipment,type / S,pickup / T,delivery", "not one pickup and one delivery"),
        ("shipment,type / S,pickup / S,delivery / S,delivery", "not one pickup and one delivery"),
        ("shipment,type,demand / S,pickup,4 / S,delivery,5", "different amounts"),
        ("shipment / S / S", "may pair pickups"),
        ("Order,type / 1,pickup / 1,delivery", 'a column "shipment"'),
    ],
)
def test_a_pair_that_is_in_doubt_is_refused(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(stops=stops_with(rows))


def test_cash_may_go_from_one_machine_to_another(read):
    operation = read(
        atms="id,x,y,shipment,type,deliver,skills,status / A,1,0,S,pickup,10.50,armed, / "
        "B,2,0,S,delivery,,, / C,3,0,,,5,,cancelled",
        vehicles="id,x,y,cash_limit,skills / Van,0,0,100,Armed",
    )
    assert operation.fleet.shipments[0].load == (1050,)
    assert operation.fleet.vehicles[0].may_serve(operation.fleet.stops[0], 0)
    assert [each.id for each in operation.blank.skipped] == ["C"]
