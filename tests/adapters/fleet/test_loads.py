"""Loads meet the right capacity, in the right unit, or the job is refused."""

import pandas as pd
import pytest

from adapters import fleet

FLAGS = ("--iterations", 50, "--threads", 1, "--json")
# Two stops on a line cost 8 on one van, and 14 on two.
ONE_VAN, TWO_VANS = 8, 14


@pytest.fixture
def run(book, tourwright):
    def with_columns(loads, limits, *flags):
        (header, first, second), (limit, cell) = loads.split(" / "), limits.split(" / ")
        path = book(
            stops=f"id,x,y,{header} / A,3,0,{first} / B,4,0,{second}",
            depots=f"id,x,y,vehicles,{limit} / D,0,0,2,{cell}",
        )
        return tourwright("fleet", path, *FLAGS, *flags)

    return with_columns


@pytest.mark.parametrize(
    ("loads", "limits"),
    [
        ("Weight kg / 600 / 500", "capacity_kg / 900"),
        ("Weight / 600 / 500", "Payload (kg) / 900"),
        ("Gewicht / 600 / 500", "Nutzlast / 900"),
        ("Gross weight (kg) / 600 / 500", "Max weight / 900"),
        ("Quantity,Weight / 1,600 / 2,500", "capacity_kg / 900"),
        ("Quantity / 6 / 5", "capacity_kg / 9"),
        ("Pallets / 6 / 5", "capacity / 9"),
        ("No. of pallets / 6 / 5", "Pallet spaces / 9"),
        ("ORDER_WEIGHT_KG,ORDER_VOLUME_M3 / 1,6 / 1,5", "TRUCK_WEIGHT_KG,TRUCK_VOLUME_M3 / 900,9"),
        ("demand_kg,Volume (m³) / 1,6 / 1,5", "capacity_kg,Max volume / 900,9"),
        ("demand,cbm / 1,6 / 1,5", "capacity,Volume limit m3 / 900,9"),
        ("Chilled,Frozen / 1,6 / 1,5", "capacity_chilled,capacity_frozen / 9,9"),
        ("Chilled kg,Frozen kg / 1,6 / 1,5", "Max chilled kg,Max frozen kg / 9,9"),
        ("demand_kg / 600 / 500", "capacity_t / 0.9"),
        ("Weight (lbs) / 1300 / 1100", "capacity_kg / 900"),
        ("Litres / 600 / 500", "capacity_m3 / 0.9"),
        ("demand / 600 kg / 0.5 t", "capacity / 900kg"),
        ('demand / "1,100 kg" / 900 kg', 'capacity / "1,500 kg"'),
        ("demand / 6 pallets / 1 pallet", "capacity / 6 pallets"),
        ('demand / "1,100" / 900', "capacity / 1500"),
        ("demand / 12.125 / 11.250", "capacity / 20"),
        ("demand,Pickup weight / 1,600 / 1,500", "capacity_kg / 900"),
        ("demand,Qty / 600,1 / 500,1", "capacity,Fuel capacity / 900,60"),
        ("demand / 600 / 500", "capacity,Tank capacity / 900,60"),
        ("demand,Weight / 1,600 / 1,500", "capacity,Payload / 10,900"),
        ("Net kg,Gross kg / 400,600 / 400,500", "capacity_kg / 900"),
        ("Quantity,Amount (EUR) / 6,1.5 / 5,2.5", "capacity / 9"),
        ("Gewicht / 600 / 500", "Zuladung,Gesamtgewicht / 900,3500"),
        ("Weight / 600 / 500", "Payload (kg),Weight / 900,2500"),
        ("Вес / 600 / 500", "Грузоподъемность / 900"),
        ("Weight,Unit / 0.6,t / 500,kg", "capacity_kg / 900"),
        ("Weight unit,Weight / t,0.6 / t,0.5", "capacity_kg / 900"),
        ("Weight (to) / 0.6 / 0.5", "capacity_kg / 900"),
        ("Volume (hl) / 60 / 50", "capacity_l / 9000"),
        ("Volume (yd3) / 6 / 5", "capacity (ft3) / 243"),
        ("demand_kg,Trays / 1,6 / 1,5", "capacity_kg,Max trays / 900,9"),
        ("Trays / 6 / 5", "Max Trays / 9"),
        ("demand_kg,Contents / 1,6 pallets / 1,5 pallets", "capacity_kg,Pallets / 900,9"),
        ("Load #1,Load #2 / 1,6 / 1,5", "Capacity #1,Capacity #2 / 9,9"),
        ("demand,Leergut / 1,6 / 1,5", "capacity / 9"),
    ],
)
def test_a_load_is_kept_within_its_limit(run, loads, limits):
    result = run(loads, limits)
    assert (result.code, result.err, result.plan["cost"]) == (0, "", TWO_VANS)


@pytest.mark.parametrize(
    ("loads", "limits"),
    [
        ("demand_kg / 600 / 500", "capacity_t / 1.1"),
        ("demand / 0.6 t / 500 kg", "capacity_kg / 1100"),
        ("Quantity,Weight / 1,60 / 2,50", "capacity / 900"),
        ("Weight,Volume / 1,600 / 2,500", "capacity_kg / 900"),
        ("Weight kg / 600 / 500", "Payload kg,Kerb weight kg / 1200,900"),
        ("demand,Invoice total,Floor / 1,5000,3 / 1,7000,9", "capacity,Year / 2,2019"),
    ],
)
def test_loads_that_fit_share_a_van(run, loads, limits):
    result = run(loads, limits)
    assert (result.code, result.err, result.plan["cost"]) == (0, "", ONE_VAN)


@pytest.mark.parametrize(
    ("loads", "limits", "named", "costs"),
    [
        ("Qty,Weight / 1,600 / 2,500", "capacity / 900", ["Qty", "Weight"], {ONE_VAN, TWO_VANS}),
        ("demand,Weight kg / 1,600 / 2,500", "capacity_kg / 900", ["demand"], {ONE_VAN, TWO_VANS}),
        ("Dry kg,Wet kg / 1,600 / 2,500", "capacity_kg / 900", ["Dry kg"], {ONE_VAN, TWO_VANS}),
        ("demand / 600 / 500", "Rated for / 900", ["Rated for"], {ONE_VAN, TWO_VANS}),
        ("demand / 600 / 500", "Max gross / 900", ["Max gross"], {ONE_VAN, TWO_VANS}),
        ("Goods / 600 / 500", "capacity / 900", ["Goods"], {ONE_VAN, TWO_VANS}),
        ("demand / 600 / 500", "capacity,Max weight / 2000,900", ["Max weight"], {ONE_VAN}),
        ("Qty,Unit weight / 6,100 / 5,100", "capacity_kg / 900", ["Unit weight"], {ONE_VAN}),
        ("demand / 1.200 / 1.100", "capacity / 2000", ["1.200"], {ONE_VAN, TWO_VANS}),
    ],
)
def test_two_readings_are_refused_and_each_remedy_works(run, loads, limits, named, costs):
    refusal = run(loads, limits)
    assert refusal.code == 2
    assert all(f'"{name}"' in refusal.err for name in named)
    (offered,) = refusal.remedies
    assert {run(loads, limits, *flags).plan["cost"] for flags in offered} == costs


def test_a_capacity_in_thousands_is_not_proven_too_small(run):
    assert "--decimal" in run("demand / 600 / 500", "capacity / 1.000").err
    assert run("demand / 600 / 500", "capacity / 1.000", "--decimal", ",").plan["cost"] == TWO_VANS


@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#DIV/0!", "#NV", "#WERT!", "Err:502"])
def test_an_error_value_is_no_blank(run, error):
    refusal = run("demand / 600 / 500", f"capacity / {error}")
    assert refusal.code == 2
    assert f'row 2, column "capacity": the formula in E2 gives "{error}"' in refusal.err


def test_a_fleet_with_no_such_column_has_no_limit(run):
    result = run("demand / 600 / 500", "Phone / 555")
    assert (result.code, result.plan["cost"]) == (0, ONE_VAN)
    assert "vehicles have no capacity" in result.err


def test_a_depots_capacity_is_the_default_for_its_vehicles(book, tourwright):
    path = book(
        stops="id,x,y,Weight / A,3,0,600 / B,4,0,500",
        depots="id,x,y,capacity / D,0,0,900",
        vehicles="id,capacity_kg / Big, / Small,550",
    )
    assert tourwright("fleet", path, *FLAGS).plan["cost"] == TWO_VANS


@pytest.mark.parametrize(("header", "code"), [("Cover", 0), ("Insured for", 0), ("Policy max", 2)])
def test_cash_stays_within_a_limit_under_another_name(book, tourwright, header, code):
    path = book(
        atms="id,x,y,deliver / A,3,0,90000 / B,4,0,80000",
        vehicles=f"id,x,y,{header} / V,0,0,100000 / W,0,0,100000",
    )
    result = tourwright("atm", path, *FLAGS)
    assert result.code == code
    flags = result.remedies[0][0] if code else ()
    assert tourwright("atm", path, *FLAGS, *flags).plan["cost"] == TWO_VANS


def test_the_depots_day_is_planned_under_all_its_rules_and_overloads_no_van(jobs, data, tourwright):
    job = ("fleet", jobs / "depot", "--roads", data / "osm" / "andorra.osm.pbf", *FLAGS)
    plan = tourwright(*job, "--iterations", 5_000).plan
    assert plan["ignored"] == []
    assert plan["status"] == "feasible"
    weights, capacities = (
        dict(pd.read_csv(jobs / "depot" / f"{sheet}.csv")[columns].to_numpy())
        for sheet, columns in (
            ("stops", ["Order No", "Weight kg"]),
            ("vehicles", ["id", "capacity_kg"]),
        )
    )
    served = [[stop["id"] for stop in route["stops"][1:-1]] for route in plan["routes"]]
    assert sorted(order for orders in served for order in orders) == sorted(weights)
    for route, orders in zip(plan["routes"], served, strict=True):
        assert sum(map(weights.get, orders)) <= capacities[route["vehicle"]]


@pytest.mark.parametrize(
    ("loads", "limits", "named"),
    [
        ("Chilled kg,Dry kg / 250,250 / 250,250", "capacity_kg / 900", "Dry kg"),
        ("demand_cold,demand_dry / 300,200 / 250,250", "capacity / 900", "demand_dry"),
        ("Cold kg,Dry kg / 100,500 / 100,400", "capacity_kg,Max cold kg / 1000,500", "Cold kg"),
        ("Weight,Gross weight / 400,600 / 400,500", "capacity_kg / 900", "Gross weight"),
        ("Qty,kg/unit / 150,4 / 125,4", "capacity_kg / 900", "kg/unit"),
        ("Cases,Case weight / 2,300 / 2,250", "capacity_kg / 900", "Case weight"),
        ("Weight (stone) / 100 / 90", "capacity_kg / 900", "Weight (stone)"),
        ("demand_kg / 6 / 5", "capacity_kg,Max weight / 20,9", "Max weight"),
        ("Trays / 6 / 5", "Trays / 9", "Trays"),
        ("demand / 6 / ?", "capacity / 9", "demand"),
        ("Invoice qty / 6 / 5", "capacity / 9", "Invoice qty"),
        ("Fuel (l) / 6 / 5", "capacity / 9", "Fuel (l)"),
    ],
)
def test_what_could_overload_a_van_is_refused(run, loads, limits, named):
    result = run(loads, limits)
    assert (result.code, f'"{named}"' in result.err) == (2, True)


def test_files_whose_sheets_have_one_name_keep_their_own_capacities(tmp_path):
    sheets = {
        "stops": {"id": ["B", "C"], "x": [1, 2], "y": [0, 0], "demand": [4, 6]},
        "depots": {"id": ["A"], "x": [0], "y": [0], "capacity": [6]},
        "vehicles": {"id": ["Small", "Usual"], "capacity": [4, None]},
    }
    for name, columns in sheets.items():
        pd.DataFrame(columns).to_excel(tmp_path / f"{name}.xlsx", sheet_name="Sheet1", index=False)
    plan = fleet.plan(tmp_path, iterations=50, threads=1)
    assert {r.vehicle: r.fields["load"][0] for r in plan.routes} == {"Small": 4, "Usual": 6}
