"""Whole, partial or refused: the status, the claim, the exit code and Python's warnings."""

import pickle

import pytest

from adapters import InputError, PlanWarning, fleet

FLAGS = ("--iterations", 50, "--threads", 1, "--json")
WITH_TOLLS = "id,x,y,vehicles,Toll cost / D,0,0,1,2"
DEPOTS = "id,x,y,vehicles,Cost per km / D,0,0,1,"


def test_a_row_with_no_place_makes_the_plan_partial(book, tourwright, tmp_path):
    path = book(stops="id,x,y / A,3,0 / B,, / C,3,4", depots=DEPOTS)
    partial = tourwright("fleet", path, *FLAGS, "--out", "plan.xlsx")
    assert (partial.code, partial.plan["status"], partial.plan["cost"]) == (1, "partial", 12)
    assert partial.plan["gap"] == 0
    assert "left out" in partial.plan["claim"].partition(".")[0]
    assert (tmp_path / "plan.xlsx").exists()
    accepted = tourwright("fleet", path, *FLAGS, "--no-strict")
    assert (accepted.code, accepted.plan["status"]) == (0, "optimal")
    assert [each["row"] for each in accepted.plan["skipped"]] == [3]
    assert tourwright("fleet", path, *FLAGS, "--strict").code == 2


def test_python_hears_of_a_partial_plan_and_of_warnings(book):
    path = book(stops="id,x,y,demand / A,3,0,1 / B,,,1", depots=DEPOTS)
    with pytest.warns(PlanWarning) as heard:
        plan = fleet.plan(path, iterations=50)
    assert [str(each.message) for each in heard] == [plan.claim, *plan.warnings]
    assert {each.filename for each in heard} == {__file__}
    assert "vehicles have no capacity" in str(plan)


def test_every_cause_is_named_at_once(book, tourwright):
    path = book(
        stops="id,x,y,Needs,Window,Follows / A,3,0,crane,mornings,C / C,3,4,,,",
        depots=WITH_TOLLS,
        breaks="from,to / 9:00,9:30 / 12:00,12:30",
    )
    refusal = tourwright("fleet", path, *FLAGS)
    flags = [word for offered in refusal.remedies for word in offered[-1]]
    assert (refusal.code, refusal.out) == (2, "")
    assert set(flags[1::2]) == {"Needs", "Window", "Follows", "Toll cost", "breaks"}
    plan = tourwright("fleet", path, *FLAGS, *flags).plan
    assert plan["claim"].startswith("Optimal, leaving aside ")
    assert {"sheet": "breaks", "column": None} in plan["ignored"]
    assert {"sheet": "depots", "column": "Toll cost"} in plan["ignored"]
    carried = {stop["id"]: stop["columns"]["Needs"] for stop in plan["routes"][0]["stops"]}
    assert carried["A"] == "crane"


def test_a_refusal_lists_its_causes_and_can_be_pickled(book):
    with pytest.raises(InputError) as refusal:
        fleet.plan(book(stops="id,x,y,Needs / A,3,0,crane", depots=WITH_TOLLS))
    copy = pickle.loads(pickle.dumps(refusal.value))
    assert [cause.column for cause in copy.causes] == ["Needs", "Toll cost"]
    assert (copy.column, str(copy)) == ("Needs", str(refusal.value))


def test_a_column_that_could_be_kept_can_be_left_aside_on_one_sheet(book):
    path = book(
        stops="id,x,y,latest / A,30,0,8:10",
        depots="id,x,y,vehicles,start,latest / D,0,0,1,8:00,12:00",
    )
    assert fleet.plan(path, iterations=50).status == "infeasible"
    plan = fleet.plan(path, ignore="stops.latest", iterations=50)
    assert (plan.status, plan.ignored) == ("optimal", [("stops", "latest")])


def test_a_name_that_fits_nothing_is_pointed_out(book, tourwright):
    result = tourwright(
        "fleet", book(stops="id,x,y / A,3,0", depots=DEPOTS), *FLAGS, "--ignore", "Z"
    )
    assert (result.code, result.plan["ignored"]) == (0, [])
    assert '--ignore "Z" names no column' in result.err
