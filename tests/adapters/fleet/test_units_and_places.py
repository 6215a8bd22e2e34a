"""Units, currencies and places that could be taken for others."""

import pytest

from adapters import InputError

STOP = "id,x,y / A,10,0"
DEPOTS = "id,x,y / West,0,0 / East,30,0"


def sheets(of_stop="note / x", of_vehicle="note / x"):
    return {
        "stops": "id,x,y,{} / A,10,0,{}".format(*of_stop.split(" / ")),
        "depots": DEPOTS,
        "vehicles": "id,depot,{} / Van,West,{}".format(*of_vehicle.split(" / ")),
    }


@pytest.mark.parametrize(
    "header",
    [
        *("Max distance (nmi)", "max_km (nmi)", "Max distance (nautical miles)"),
        *("Max distance (100 km)", "Max distance (km) (x1000)", "max_km (cm)"),
        *("Max duration (shifts)", "Break (quarters)", "max_hours (m)", "Speed (kn)"),
        *("Speed (miles/day)", "Fixed cost (thousands)", "Fixed cost (k€)", "Fixed cost (cents)"),
        *("Cost per distance (nmi)", "Cost per km (€/nmi)", "Hourly rate (per day)"),
    ],
)
def test_a_vehicles_unknown_unit_is_refused(read, header):
    given = sheets(of_vehicle=f"{header} / 50")
    with pytest.raises(InputError, match="is not a unit that") as refusal:
        read(**given)
    assert {cause.column for cause in refusal.value.causes} == {header}
    assert len(read({"ignore": [header]}, **given).fleet.vehicles) == 1


@pytest.mark.parametrize(
    "header", ["Service (ticks)", "Service (5 min)", "Penalty (miles)", "Earliest (days)"]
)
def test_a_stops_unknown_unit_is_refused(read, header):
    with pytest.raises(InputError, match="is not a unit that"):
        read(**sheets(f"{header} / 9"))


def test_an_unknown_unit_is_refused_at_one_end_of_a_shipment(read):
    stops = "id,pickup_x,pickup_y,delivery_x,delivery_y,Pickup service (ticks) / A,1,0,2,0,5"
    with pytest.raises(InputError, match='"ticks" is not a unit'):
        read(stops=stops)
    assert read(stops=stops.replace("ticks", "hrs")).fleet.stops[0].service == 5 * 3600


@pytest.mark.parametrize("header", ["Gross weight (cwt)", "GVW (st)", "Height (hands)"])
def test_an_unknown_unit_of_size_is_refused_on_a_map(read, tmp_path, header):
    (path := tmp_path / "map.osm").write_text(
        '<osm version="0.6"><node id="1" lat="52" lon="5"/><node id="2" lat="52" lon="5.01"/>'
        '<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way></osm>'
    )
    depots = f"id,lat,lon,vehicles,{header} / D,52,5,1,4"
    with pytest.raises(InputError, match="is not a unit that"):
        read({"roads": str(path)}, stops="id,lat,lon / A,52,5.01", depots=depots)


@pytest.mark.parametrize(
    ("column", "field", "value"),
    [
        ("Max distance (km per day) / 50", "max_length", 50),
        ("max_km (optional) / 50", "max_length", 50),
        ("max_km (in miles) / 50", "max_length", 80.4672),
        ("Max distance (winter) (km) / 50", "max_length", 50),
        ("Max duration (m) / 50", "max_duration", 3000),
        ("Max duration (hh:mm) / 0:50", "max_duration", 3000),
        ("Shift start (Berlin) / 08:00", "shift_start", 8 * 3600),
        ("Shift start (24h) / 8", "shift_start", 8 * 3600),
        ("Fixed cost (SEK excl. VAT) / 50", "fixed_cost", 50),
        ("Cost per km (US$/km) / 2", "cost_per_length", 2),
        ("Speed (km/h) / 60", "speed", 2),
    ],
)
def test_known_units_and_remarks_are_read(read, column, field, value):
    (vehicle,) = read(**sheets(of_vehicle=column)).fleet.vehicles
    assert getattr(vehicle, field) == pytest.approx(value)


@pytest.mark.parametrize(
    ("load", "limit"),
    [
        *(("demand (cwt)", "capacity (t)"), ("demand (short t)", "capacity (t)")),
        *(("demand (100 kg)", "capacity (kg)"), ("demand (100 kg)", "capacity (t)")),
        *(("demand (1000 kg)", "capacity"), ("Weight ('000 kg)", "capacity (kg)")),
        *(("demand (fl oz)", "capacity (oz)"), ("demand (US gal)", "capacity (UK gal)")),
        *(("demand_kg (stone)", "capacity_kg"), ("Weight (metric quintals)", "capacity (t)")),
    ],
)
def test_a_load_in_an_unknown_unit_is_not_set_against_a_known_one(read, load, limit):
    with pytest.raises(InputError, match="different units"):
        read(**sheets(f"{load} / 2", f"{limit} / 5"))


@pytest.mark.parametrize(
    ("load", "limit", "unit", "capacity"),
    [
        ("demand (100 kg)", "capacity (100 kg)", "100 kg", 5),
        ("demand (US gal)", "capacity", "us gal", 5),
        ("Weight (net kg)", "capacity (t)", "kg", 5000),
        ("Weight (kg) (from SAP)", "capacity (kg)", "kg", 5),
        ("Volume (cubic feet)", "capacity (cubic yards)", "ft3", 135),
    ],
)
def test_a_load_keeps_its_own_unit(read, load, limit, unit, capacity):
    operation = read(**sheets(f"{load} / 2", f"{limit} / 5"))
    assert operation.cargo.units == [unit]
    assert operation.fleet.vehicles[0].capacity == pytest.approx((capacity,))


@pytest.mark.parametrize(
    ("of_stop", "of_vehicle"),
    [
        ("penalty / $5", "fixed_cost / €5"),
        ("penalty / 5", "fixed_cost,cost_per_km / £5,0.40 €/km"),
        ("latest,late_cost (USD) / 09:00,5", "€/km / 1"),
        ("penalty / 5 CHF", "fixed_cost_eur / 5"),
        ("penalty / C$5", "fixed_cost / US$5"),
        ("penalty,currency / 5,GBP", "fixed_cost / €5"),
    ],
)
def test_costs_in_two_currencies_are_refused(read, of_stop, of_vehicle):
    with pytest.raises(InputError, match="several currencies"):
        read(**sheets(of_stop, of_vehicle))


def test_the_cell_in_another_currency_is_named(read):
    with pytest.raises(InputError, match=r'row 3.*€ under "penalty", and \$ under "penalty"'):
        read(stops="id,x,y,penalty / A,1,0,€5 / B,2,0,$5")


def test_one_currency_may_be_spelled_in_several_ways(read):
    given = sheets("penalty,Order value / $5,€9", "fixed_cost (USD),cost_per_km / US$7,€0")
    assert read(**given).fleet.vehicles[0].fixed_cost == 7


def test_cash_has_one_currency_and_costs_may_have_another(read):
    vans = "id,x,y,cash_limit ($),fixed_cost / V,0,0,90,€5"
    assert read(atms="id,x,y,deliver / A,1,0,$50", vehicles=vans).fleet.vehicles[0].fixed_cost == 5
    with pytest.raises(InputError, match="several currencies"):
        read(atms="id,x,y,deliver (€) / A,1,0,50", vehicles=vans)
    with pytest.raises(InputError, match="several currencies"):
        read(atms="id,x,y,deliver,penalty / A,1,0,50,£9", vehicles=vans)


@pytest.mark.parametrize(
    "column",
    ["end_x,end_y / 30,", "end_x,end_y / ,0", "start_x,start_y / 0,", "end_x / 0", "end_lat / 0"],
)
@pytest.mark.parametrize("sheet", ["vehicles", "depots", "vans"])
def test_half_a_place_is_refused(read, column, sheet):
    header, cells = column.split(" / ")
    given = {
        "vehicles": sheets(of_vehicle=column),
        "depots": {"stops": STOP, "depots": f"id,x,y,vehicles,{header} / D,0,0,1,{cells}"},
        "vans": {"atms": STOP, "vehicles": f"id,x,y,{header} / V,0,0,{cells}"},
    }[sheet]
    with pytest.raises(InputError, match="only half of the route's") as refusal:
        read(**given)
    (cause,) = refusal.value.causes
    assert read({"ignore": [cause.column]}, **given).fleet.vehicles[0].end == 0


def test_half_a_place_is_refused_beside_whole_ones(read):
    vehicles = "id,depot,end_x,end_y / One,West,5,5 / Two,West,30,"
    with pytest.raises(InputError, match="row 3"):
        read(stops=STOP, depots=DEPOTS, vehicles=vehicles)


def test_a_vehicles_plain_place_must_be_its_own_depots(read):
    assert read(**sheets(of_vehicle="x,y / 0,0")).fleet.vehicles[0].start == 0
    with pytest.raises(InputError, match="other than the vehicles' depots"):
        read(**sheets(of_vehicle="x,y / 30,0"))
