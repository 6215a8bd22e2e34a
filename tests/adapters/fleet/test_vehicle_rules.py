"""What a row of vehicles or depots may state, in the spellings that people use."""

import pytest

from adapters import InputError
from adapters.travel.maps import osm

HOUR = 3600
STOP = "id,x,y / A,10,0"
DEPOTS = "id,x,y / West,0,0 / East,30,0"


@pytest.fixture
def vehicle(read):
    """The one vehicle that "header / cell" gives."""

    def with_column(column, **flags):
        vehicles = "id,depot,{} / Van,West,{}".format(*column.split(" / "))
        return read(flags, stops=STOP, depots=DEPOTS, vehicles=vehicles).fleet.vehicles[0]

    return with_column


@pytest.mark.parametrize(
    ("column", "field", "value"),
    [
        ("cost_per_km / 0.5", "cost_per_length", 0.5),
        ("€/km / 0.5", "cost_per_length", 0.5),
        ("Cost per mile / $1.609344", "cost_per_length", 1),
        ("Cost per km (cents) / 50", "cost_per_length", 0.5),
        ("Cost per km (p) / 50", "cost_per_length", 0.5),
        ("Cost per km (¢) / 50", "cost_per_length", 0.5),
        ("Hourly rate / 36", "cost_per_duration", 0.01),
        ("Hourly rate / 36", "cost_per_length", 0),
        ("cost_per_minute / 0.6", "cost_per_duration", 0.01),
        ("Cost per driving hour / 72", "cost_per_driving", 0.02),
        ("cost_per_km / 0", "cost_per_length", 1),
        ("startup_cost / 15", "fixed_cost", 15),
        ("max_shift / 90.5", "max_duration", 5430),
        ("Max driving (h) / 4.5", "max_driving", 4.5 * HOUR),
        ("speed / 60", "speed", 2),
        ("Average speed (mph) / 30", "speed", 1.609344),
        ("Speed (miles/h) / 30", "speed", 1.609344),
        ("Speed (mi/h) / 30", "speed", 1.609344),
        ("Speed miles per hour / 30", "speed", 1.609344),
        ("Speed (km per hour) / 60", "speed", 2),
        ("end_depot / east", "end", 1),
        ("End / East", "end", 1),
        ("destination / East", "end", 1),
        ("End / 17:00", "shift_end", 17 * HOUR),
        ("end_depot / last stop", "open", True),
        ("Return to depot / no", "open", True),
        ("Max trips / 3", "reloads", 2),
        ("height / 400", "profile", None),
    ],
)
def test_a_vehicles_own_figure(vehicle, column, field, value):
    assert getattr(vehicle(column), field) == pytest.approx(value)


def test_the_cheaper_vehicle_goes_and_the_cost_is_money(solved):
    vehicles = "id,depot,Cost per km,Cost per hour / Lorry,West,1,30 / Van,West,0.5,"
    plan = solved(stops=STOP, depots=DEPOTS, vehicles=vehicles)
    assert (plan["cost"], plan["routes"][0]["vehicle"]) == (10, "Van")


@pytest.mark.parametrize(
    "column",
    ["available / no / yes", "Status / in workshop / ok", "Off road / x / ", "Active /  / x"],
)
def test_a_vehicle_that_is_not_available_stays_at_home(solved, column):
    vehicles = "id,depot,speed,{} / Near,West,,{} / Far,East,20,{}".format(*column.split(" / "))
    (route,) = solved(stops=STOP, depots=DEPOTS, vehicles=vehicles)["routes"]
    assert (route["vehicle"], route["stops"][-1]["arrival"]) == ("Far", "10:00:00")


@pytest.mark.parametrize(
    ("column", "flags", "breaks"),
    [
        ("break_minutes,break_between / 30,11:30-13:30", {}, [(30, 11.5, 13.5)]),
        ("Lunch,Lunch window / 0:45,12-2", {}, [(45, 12, 14)]),
        ("shift,break,break_between / 8-17,30,1-2", {}, [(30, 13, 14)]),
        ("shift,break,break_between / 22:00-06:00,30,01:00-02:00", {}, [(30, 25, 26)]),
        ("break_minutes / 20", {"break_minutes": 30, "break_between": "12-13"}, [(20, 12, 13)]),
        ("break_minutes / 0", {"break_minutes": 30, "break_between": "12-13"}, []),
        (
            "break_minutes,break_between,break_minutes2,break_between2 / 15,9-10,30,12-13",
            {},
            [(15, 9, 10), (30, 12, 13)],
        ),
    ],
)
def test_breaks(vehicle, column, flags, breaks):
    rests = vehicle(column, **flags).rests
    assert [(r.duration / 60, r.earliest / HOUR, r.latest / HOUR) for r in rests] == breaks


def test_the_flag_limits_the_driving_of_vehicles_with_no_limit_of_their_own(solved):
    sheets = {"stops": "id,x,y / A,10,0 / B,0,10", "depots": "id,x,y,vehicles / D,0,0,2"}
    assert solved({"max_driving_minutes": 45}, **sheets)["cost"] == 40


@pytest.mark.parametrize(
    ("column", "route", "km"),
    [
        ("end_depot / East", ["West", "A", "East"], 30),
        ("start_x,start_y / 7,0", ["Van start", "A", "West"], 13),
        ("End X,End Y / 12,0", ["West", "A", "Van end"], 12),
        ("start_x,start_y,end_x,end_y / 9,0,9,0", ["Van base", "A", "Van base"], 2),
        ("start_x,start_y,end_x,end_y / 0,0,30,0", ["West", "A", "East"], 30),
    ],
)
def test_own_starts_and_ends(solved, column, route, km):
    vehicles = "id,depot,{} / Van,West,{}".format(*column.split(" / "))
    plan = solved(stops=STOP, depots=DEPOTS, vehicles=vehicles)
    assert ([stop["id"] for stop in plan["routes"][0]["stops"]], plan["cost"]) == (route, km)


def test_a_plain_start_and_end_may_name_depots(solved):
    assert solved(stops=STOP, depots=DEPOTS, vehicles="id,start,end / Van,East,West")["km"] == 30


def test_a_vehicle_with_a_start_of_its_own_reloads_at_its_depot(read):
    vehicles = "id,start_x,start_y,reloads / Van,28,0,1"
    operation = read(stops=STOP, depots=DEPOTS, vehicles=vehicles)
    assert (operation.fleet.vehicles[0].reload_at, operation.depot_of(0)) == (1, "East")


def test_a_cash_van_may_end_elsewhere_than_at_its_vault(solved):
    plan = solved(
        atms="id,lat,lon,deliver / A,50.1,8,5",
        vehicles="id,lat,lon,end_lat,end_lon,cash_limit / Van,50,8,50.2,8,9",
    )
    assert [stop["id"] for stop in plan["routes"][0]["stops"]] == ["Vault", "A", "Van end"]


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ("available / no", "no vehicle is available"),
        ("available / mornings", "not clear which"),
        ("break_minutes / 30", "a length and the hours"),
        ("end_depot / North", 'no depot "North"'),
        ("end_depot,end_x,end_y / East,1,1", "two ends"),
        ("end_x / 4", "end_x"),
        ("Start address / 1 High Street", "Start address"),
        ("max_shift / 8", "hours or minutes"),
        ("speed / 1.2", "not likely"),
        ("Speed factor / 1.2", "not read"),
        ("Speed (m/s) / 15", "other than speed"),
        ("Speed (km/min) / 3", "unit is not read"),
        ("Speed (%) / 80", "unit is not read"),
        ("Max hours (weekly) / 40", "other than max_minutes"),
        ("Cost per hour (overtime) / 40", "other than cost_per_hour"),
        ("Vehicle cost (per hour) / 40", "other than fixed_cost"),
        ("End / North", "where a route starts or ends"),
        ("start_id / East", "where a route starts or ends"),
        ("p/mile / 45", "not read"),
        ("Overtime cost per hour / 40", "not read"),
        ("Cost per km (per 100) / 40", "several units"),
    ],
)
def test_what_is_in_doubt_is_refused(vehicle, column, message):
    with pytest.raises(InputError, match=message):
        vehicle(column)


@pytest.mark.parametrize(
    ("vehicles", "rule"),
    [
        ("id,available / Van,yes / Old,no", "mismatch"),
        ("id,available / 2,yes / 1,no", "mismatch"),
        ("id,max_driving_minutes / 2,100 / 1,10", "max_driving"),
        ("id,shift / 2,08:00-16:00 / 1,08:00-08:30", "shift_end"),
    ],
)
def test_a_route_is_checked_for_the_vehicle_that_it_names(book, tourwright, vehicles, rule):
    source = book(stops=STOP, depots="id,x,y / D,0,0", vehicles=vehicles)
    name = vehicles.split(" / ")[-1].split(",")[0]
    plan = book("given", plan=f"vehicle,id / {name},A") + "/plan.csv"
    violations = tourwright("check", source, plan, "--json").plan["violations"]
    assert [(each["rule"], each["vehicle"]) for each in violations] == [(rule, name)]


@pytest.fixture
def bridge(tmp_path):
    """From node 1 to 2 there is a slow road under a low bridge, and a fast way round by node 3."""
    nodes = {1: (50, 8), 2: (50.02, 8), 3: (50.01, 8.01), 4: (50.03, 8)}
    low = {"highway": "residential", "maxheight": "3", "maxweight": "7.5"}
    ways = [((1, 2), low), ((1, 3, 2), {"highway": "primary"}), ((2, 4), low)]
    parts = [f'<node id="{n}" lat="{lat}" lon="{lon}"/>' for n, (lat, lon) in nodes.items()]
    for number, (refs, tags) in enumerate(ways, 1):
        parts += [f'<way id="{number}">', *(f'<nd ref="{ref}"/>' for ref in refs)]
        parts += [*(f'<tag k="{k}" v="{v}"/>' for k, v in tags.items()), "</way>"]
    (path := tmp_path / "bridge.osm").write_text(f'<osm version="0.6">{"".join(parts)}</osm>')
    return path


ON_MAP = {"stops": "id,lat,lon / A,50.02,8 / B,50.023,8", "depots": "id,lat,lon / D,50,8"}


def test_vehicles_of_different_size_have_their_own_ways(read, bridge, monkeypatch):
    readings, reading = [], osm._Reader.read
    monkeypatch.setattr(osm._Reader, "read", lambda self: readings.append(reading(self)))
    vehicles = "id,height,GVW (kg) / Van,2.2, / Car,, / High,380 cm, / Heavy,,12000"
    operation = read({"roads": bridge}, vehicles=vehicles, **ON_MAP)
    to_a, to_b = zip(*(operation.km_and_minutes(n, [0, 1, 2])[0] for n in range(4)), strict=True)
    assert to_a == pytest.approx([2.22, 2.22, 2.64, 2.64], abs=0.01)
    assert to_b == pytest.approx([0.33, 0.33, float("inf"), float("inf")], abs=0.01)
    van, car, high, heavy = (each.profile for each in operation.fleet.vehicles)
    assert (van, car, high, len(readings)) == (None, None, heavy, 1)


def test_a_cash_vans_exposure_is_along_its_own_way(solved, bridge):
    plan = solved(
        {"roads": bridge},
        atms="id,lat,lon,deliver / A,50.02,8,100",
        vehicles="id,lat,lon,cash_limit,height / Low,50,8,10,2 / High,50,8,100,4",
    )
    assert plan["routes"][0]["exposure"] == pytest.approx(264.4, abs=1)


def test_rates_price_km_and_hours_when_the_fastest_ways_are_taken(solved, bridge):
    sheets = ON_MAP | {"stops": "id,lat,lon / A,50.02,8", "vehicles": "id,cost_per_km / Van,2"}
    plan = solved({"roads": bridge, "minimise": "time"}, **sheets)
    assert plan["cost"] == pytest.approx(2 * 2 * 2.644, abs=0.02)
