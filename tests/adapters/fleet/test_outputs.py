"""What a fleet's plan says under a depot's further rules, and what `check` says of one."""

import json
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

QUICK = ("--speed", 60, "--iterations", 200, "--threads", 1)
DEPOT = "id,x,y\nD,0,0\n"
PARTS = {"distance", "time", "fixed", "penalty", "late", "change", "interest"}

JOBS = {
    "rates": {
        "stops": "id,x,y,service_minutes,latest,late_cost\nA,30,0,30,08:10,60\n",
        "vehicles": "id,shift,cost_per_km,cost_per_hour,fixed_cost\nVan,08:00-17:00,0.5,20,7\n",
    },
    "pairs": {
        "stops": "id,pickup_x,pickup_y,delivery_x,delivery_y,demand\nS1,0,3,4,3,2\nS2,4,3,4,0,3\n",
        "vehicles": "id,capacity\nVan,3\n",
    },
    "own ends": {
        "stops": "id,x,y,demand\nA,0,3,2\nB,0,4,2\n",
        "vehicles": "id,capacity,start_x,start_y,end_x,end_y\nVan,2,1,3,1,4\n",
    },
    "skills": {
        "stops": "id,x,y,demand,skills\nA,0,3,2,fridge\nB,0,4,2,\nC,0,5,2,\n",
        "vehicles": "id,capacity,skills\nVan,3,\nCold,4,fridge\n",
    },
}


@pytest.fixture
def job(tourwright):
    def write(**sheets):
        Path("job").mkdir()
        for name, text in ({} if "atms" in sheets else {"depots": DEPOT}).items():
            Path(f"job/{name}.csv").write_text(text)
        for name, text in sheets.items():
            Path(f"job/{name}.csv").write_text(text)
        return "job"

    return write


def given(**routes):
    listed = [{"vehicle": name, "stops": list(stops)} for name, stops in routes.items()]
    Path("given.json").write_text(json.dumps({"routes": listed}))
    return "given.json"


def test_every_plan_has_km_minutes_and_the_parts_of_its_cost(tourwright, job):
    folder = job(stops="id,x,y\nA,0,3\n", vehicles="id,fixed_cost\nVan,5\n")
    plan = tourwright("fleet", folder, "--json", *QUICK).plan
    assert (plan["km"], plan["minutes"], plan["cost"]) == (6, 6, 11)
    assert plan["cost_parts"] == dict.fromkeys(PARTS, 0) | {"distance": 6, "fixed": 5}
    assert "money" not in plan["routes"][0]


def test_with_rates_the_cost_is_money_and_a_routes_cost_is_its_travel(tourwright, job):
    folder = job(**JOBS["rates"])
    plan = tourwright("fleet", folder, "--json", "--out", "p.xlsx", *QUICK).plan
    parts = {"distance": 30, "time": 30, "fixed": 7, "late": 20}
    assert plan["cost_parts"] == pytest.approx(dict.fromkeys(PARTS, 0) | parts)
    (route,) = plan["routes"]
    assert (plan["cost"], plan["unit"]) == (pytest.approx(87), None)
    assert (route["cost"], route["money"]) == pytest.approx((60, 87))
    late = route["stops"][1]
    assert (late["late_minutes"], late["late_cost"]) == pytest.approx((20, 20))
    assert ["Late", "1 stop, by 20 min"] in plan["facts"]
    header, row = CalamineWorkbook.from_path("p.xlsx").get_sheet_by_name("Costs").to_python()
    assert dict(zip(header, row, strict=True))["Total cost"] == pytest.approx(87)


def test_the_usual_hour_gives_way_to_a_cheaper_one(tourwright, job):
    folder = job(stops="id,x,y,latest,late_cost\nA,30,0,07:00,60\n", vehicles="id\nVan\n")
    plan = tourwright("fleet", folder, "--json", *QUICK).plan
    stop = plan["routes"][0]["stops"][1]
    assert (plan["cost"], stop["arrival"], "late_minutes" in stop) == (60, "06:30:00", False)


def test_a_shipments_stops_name_their_action_load_and_partner(tourwright, job):
    plan = tourwright("fleet", job(**JOBS["pairs"]), "--json", *QUICK).plan
    stops = plan["routes"][0]["stops"][1:-1]
    assert [stop["action"] for stop in stops] == ["pickup", "delivery"] * 2
    assert [(stop["shipment_load"], stop["load"]) for stop in stops[:2]] == [(2, 2), (2, 0)]
    assert (stops[0]["partner"], stops[1]["partner"]) == (stops[1]["id"], stops[0]["id"])


def test_a_set_up_is_shown_where_it_is_made(tourwright, job):
    folder = job(stops="id,x,y,setup_minutes\nA,0,3,10\nB,0,3,10\n", vehicles="id\nVan\n")
    stops = tourwright("fleet", folder, "--json", *QUICK).plan["routes"][0]["stops"]
    assert [stop.get("setup_minutes") for stop in stops] == [None, 10, None, None]


def test_a_vehicles_own_ends_are_not_stops(tourwright, job):
    flags = "--reloads", 1, "--out", "p.png", *QUICK
    assert "job: 2 stops\n" in tourwright("fleet", job(**JOBS["own ends"]), *flags).out


def test_an_unserved_stop_has_the_priority_that_was_written(tourwright, job):
    stops = "id,x,y,demand,priority\nA,0,3,2,low\nB,0,9,2,urgent\n"
    folder = job(stops=stops, vehicles="id,capacity\nVan,2\n")
    plan = tourwright("fleet", folder, "--json", *QUICK).plan
    assert [(each["id"], each["priority"]) for each in plan["unserved"]] == [("A", "low")]


def test_the_longest_shift_is_in_minutes(tourwright, job):
    folder = job(stops="id,x,y,service_minutes\nA,0,3,9\nB,0,4,9\n", vehicles="id\nV\nW\n")
    flags = "--objective", "longest-shift", *QUICK
    plan = tourwright("fleet", folder, "--json", "--out", "p.json", *flags).plan
    assert (plan["cost"], plan["unit"], plan["km"]) == (pytest.approx(17), "min", 14)
    assert plan["cost_parts"]["time"] == pytest.approx(17)
    assert tourwright("check", folder, "p.json", "--json", *flags).plan["warnings"] == []


def test_a_cheaper_plan_with_more_vehicles_is_not_the_best(tourwright, job):
    stops = "id,x,y,demand\nA,9,0,2\nB,-9,0,1\nC,9,0,2\nE,-9,0,1\n"
    folder = job(stops=stops, vehicles="id,capacity\nU,3\nV,3\nW,3\n")
    flags = "--objective", "vehicles", "--json", *QUICK
    best = tourwright("fleet", folder, *flags).plan
    assert (len(best["routes"]), best["least_vehicles"], best["cost"]) == (2, 2, 72)
    plan = tourwright("check", folder, given(U="A", V="C", W="BE"), *flags).plan
    assert (plan["status"], plan["cost"]) == ("feasible", 54)
    assert plan["claim"] == "3 vehicles, where any plan needs at least 2"


@pytest.mark.parametrize("name", JOBS)
def test_what_is_written_reads_back_at_its_cost(tourwright, job, name):
    folder, files = job(**JOBS[name]), ["p.xlsx", "p.csv", "p.json", "p.html"]
    flags = "--json", *QUICK, *("--reloads", 1) * (name == "own ends")
    outputs = [part for file in files for part in ("--out", file)]
    cost = pytest.approx(tourwright("fleet", folder, *outputs, *flags).plan["cost"])
    for file in files:
        plan = tourwright("check", folder, file, *flags).plan
        assert (plan["valid"], plan["cost"], plan["warnings"]) == (True, cost, [])
        plan = tourwright("fleet", folder, "--initial", file, *flags).plan
        assert "The search started from the earlier plan." in plan["notes"]


def test_check_lists_every_broken_rule_beside_unknown_ids_and_vehicles(tourwright, job):
    folder, plan = job(**JOBS["skills"]), given(Van="AXBY", Lorry="C")
    result = tourwright("check", folder, plan, "--json", *QUICK)
    found = [(each["rule"], each["id"], each["vehicle"]) for each in result.plan["violations"]]
    assert found == [
        ("mismatch", "X", None),
        ("mismatch", "Y", None),
        ("mismatch", None, "Lorry"),
        ("skills", "A", "Van"),
        ("capacity", "A", "Van"),
    ]
    assert (result.code, result.plan["cost"]) == (1, None)
    assert result.plan["routes"][0]["stops"][2]["arrival"] == "08:04:00"
    said = tourwright("check", folder, plan, *QUICK).out
    assert 'Also: "A" needs the skill "fridge", which "Van" lacks.' in said


def test_a_skill_that_nobody_has_is_the_reason(tourwright, job):
    stops = 'id,x,y,skills\nA,0,3,"fridge, lift"\n'
    folder = job(stops=stops, vehicles="id,skills\nV,fridge\nW,lift\n")
    reason = tourwright("fleet", folder, "--json", *QUICK).plan["reason"]
    assert reason.startswith('"A" needs the skills "fridge"')
    assert reason.endswith('"lift", which no vehicle has together')


def test_a_plan_over_a_missing_link_is_shown_without_times(tourwright, job):
    distances = ",D,A,B\nD,0,1,1\nA,1,0,\nB,1,1,0\n"
    folder = job(stops="id\nA\nB\n", vehicles="id,cost_per_km\nV,2\n", distances=distances)
    outputs = [part for end in ("xlsx", "html", "csv", "png") for part in ("--out", f"p.{end}")]
    result = tourwright("check", folder, given(V="AB"), "--json", *outputs, *QUICK)
    assert (result.code, result.plan["violations"][0]["rule"]) == (1, "no_link")
    assert "arrival" not in result.plan["routes"][0]["stops"][0]


def test_check_knows_a_lone_table_of_orders_by_its_flags(tourwright):
    Path("orders.csv").write_text("id,x,y,demand\nD,0,0,0\nA,0,3,2\nB,0,4,2\n")
    flags = "--vehicles", 2, "--capacity", 2, "--start", "D", "--json", *QUICK
    assert tourwright("fleet", "orders.csv", "--out", "p.csv", *flags).plan["cost"] == 14
    assert tourwright("check", "orders.csv", "p.csv", *flags).plan["cost"] == 14


def test_too_many_routes_do_not_hide_the_other_faults(tourwright, job):
    folder = job(stops=JOBS["skills"]["stops"], vehicles="id,capacity,skills\nVan,3,fridge\n")
    plan = tourwright("check", folder, given(**{"Route 2": "C", "Van": "AB"}), "--json").plan
    assert [each["rule"] for each in plan["violations"]] == ["route_count", "capacity"]
    assert [route["vehicle"] for route in plan["routes"]] == ["Van", "No vehicle 1"]


@pytest.mark.parametrize(
    ("name", "words"),
    [("pairs", "picked up before"), ("skills", "--ignore"), ("rates", "--ignore")],
)
def test_a_tsp_is_refused_in_plain_words(tourwright, job, name, words):
    result = tourwright("fleet", job(**JOBS[name]), "--out", "p.tsp")
    assert (result.code, words in result.err, "keeps the rule" in result.err) == (2, True, False)


@pytest.mark.parametrize("objective", ["total", "vehicles", "longest-shift"])
def test_several_days_of_cash_add_up_under_rates(tourwright, job, objective):
    atms = "id,x,y,deliver\n" + "".join(f"A{n},{n},{n * n % 7},100\n" for n in range(1, 7))
    vans = "id,x,y,insured_limit,cost_per_km,cost_per_hour\nV,0,0,900,2,30\nW,0,0,900,2,30\n"
    folder = job(atms=atms, vehicles=vans)
    flags = "--days", 2, "--objective", objective, "--json", *QUICK
    plan = tourwright("atm", folder, "--out", "p.xlsx", *flags).plan
    assert sum(plan["cost_parts"].values()) == pytest.approx(plan["cost"])
    assert sum(day["cost"] for day in plan["days"]) == pytest.approx(plan["cost"])
    assert plan["km"] == pytest.approx(sum(route["cost"] for route in plan["routes"]))
    again = tourwright("check", folder, "p.xlsx", *flags).plan
    assert again["cost"] == pytest.approx(plan["cost"])
