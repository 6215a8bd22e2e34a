import json

import numpy as np
import pytest

from adapters import InputError, fleet
from adapters.domain import checking
from adapters.fleet.job import FleetJob
from adapters.fleet.options import FleetOptions
from adapters.fleet.workbook import read_operation

QUICK = {"time_limit": 1, "threads": 1}
STOPS = "id,x,y,demand,latest / B,10,0,4, / C,20,0,4, / D,0,10,4,"
DEPOT = "id,x,y,vehicles,capacity,shift_start / A,0,0,3,10,8:00"


@pytest.fixture
def earlier(tmp_path):
    def save(*routes):
        (tmp_path / "earlier.json").write_text(json.dumps([list(route) for route in routes]))
        return tmp_path / "earlier.json"

    return save


@pytest.mark.parametrize(
    ("new", "routes", "rules", "mended"),
    [
        ("", ("ABXCA", "AYA", "ADA"), {}, ["ABCA", "ADA"]),
        (" / E,15,0,2,", ("ABCA", "ADA"), {}, ["ABECA", "ADA"]),
        (" / E,15,0,3,", ("ABCA", "ADA"), {}, ["ABCA", "AEDA"]),
        (" / E,15,0,7,", ("ABCA", "ADA"), {}, ["ABCA", "ADA", "AEA"]),
        (" / E,0,20,1,8:40", ("ABCEA", "ADA"), {}, ["ABCA", "AEDA"]),
        (" / E,30,0,2,", ("ABC", "AD"), {"open": True}, ["ABCE", "AD"]),
        ("", ("ABCAXADA",), {"reloads": 1}, ["ABCADA"]),
        ("", ("ABCA", "AXA"), {"use_all": True}, None),
    ],
)
def test_an_earlier_plan_is_mended(book, earlier, new, routes, rules, mended):
    path = book(stops=STOPS + new, depots=DEPOT)
    job = FleetJob(read_operation(path, FleetOptions(**rules, strict=True)))
    start = job.start(checking.read(earlier(*routes), job.names, drop_unknown=True))
    ids = job.names.ids
    assert mended == (start.routes and ["".join(ids[n] for n in r) for r in start.routes if r])


def test_a_new_stop_is_priced_on_all_routes_at_once(book, earlier, monkeypatch):
    ids = [f"S{number}" for number in range(1, 61)]
    stops = " / ".join(f"{id_},{at},5,4" for at, id_ in enumerate(ids, 1))
    path = book(stops=f"id,x,y,demand / {stops} / N,30,5,1", depots=DEPOT.replace("3,10", "60,5"))
    job = FleetJob(read_operation(path, FleetOptions(strict=True)))
    given = checking.read(earlier(*(["A", id_, "A"] for id_ in ids)), job.names)
    costs, asked = type(job.operation.fleet.costs), []
    legs = costs.legs
    monkeypatch.setattr(costs, "legs", lambda *args: asked.append(args) or legs(*args))
    routes = [[job.names.ids[node] for node in route] for route in job.start(given).routes]
    assert ["A", "N", "S30", "A"] in routes
    assert 1 <= sum(np.size(origins) >= len(ids) for _, origins, _ in asked) <= 5


def test_the_plan_says_what_changed_since(book, earlier):
    given = earlier("ABXCA")
    plan = fleet.plan(book(stops=STOPS, depots=DEPOT), initial=given, **QUICK)
    assert plan.cost == 60
    assert list(plan.notes[-2:]) == [
        'No longer in the input: "X".',
        "The search started from the earlier plan, with 1 stop put in.",
    ]
    assert given in plan.inputs


def test_a_plan_with_no_room_for_a_new_stop_gives_way_to_a_fresh_search(book, earlier):
    stops = "id,x,y,demand / B,1,0,5 / C,2,0,5 / D,3,0,6"
    path = book(stops=stops, depots="id,x,y,vehicles,capacity / A,0,0,2,10")
    plan = fleet.plan(path, initial=earlier("ABA", "ACA"), **QUICK)
    assert plan.cost == 10
    assert 'none of its routes has room for "D"' in " ".join(plan.warnings)


def test_a_plan_for_other_stops_is_refused(book, earlier):
    with pytest.raises(InputError, match=r"earlier.json.*none of its places"):
        fleet.plan(book(stops=STOPS, depots=DEPOT), initial=earlier("XYZ"), **QUICK)
