"""Hours are kept on the right day and in the right half of it, or the job is refused."""

import datetime as dt
from itertools import product

import openpyxl
import pandas as pd
import pytest

from adapters import InputError, fleet

QUICK = {"iterations": 50, "threads": 1}


def service_at(plan):
    stop = plan.to_dict()["routes"][0]["stops"][1]
    return stop.get("start", stop["arrival"])[:5]


@pytest.fixture
def plan(book):
    """One stop, 10 minutes from the depot."""

    def with_hours(hours, *shifts, **options):
        header, cells = hours.split(" / ")
        depots = [f"D{k},0,0,1,{shift}" for k, shift in enumerate(shifts or [""])]
        path = book(
            stops=f"id,x,y,{header} / A,5,0,{cells}",
            depots=" / ".join(["id,x,y,vehicles,shift", *depots]),
        )
        return fleet.plan(path, **QUICK, **options)

    return with_hours


@pytest.mark.parametrize(
    ("hours", "shifts", "served"),
    [
        ("earliest / 11:00", ["06:00-14:00", "16:00-00:30"], "11:00"),
        ("earliest / 02:00", ["22:00-06:00"], "26:00"),
        ("earliest / 20:00", ["22:00-06:00"], "22:10"),
        ("latest / 00:30", ["22:00-06:00"], "22:10"),
        ("time_window / before 1 am", ["23:00-05:00"], "23:10"),
        ("earliest,latest / 03:00,04:00", ["00:30-08:00"], "03:00"),
        ("earliest,latest / 3 am,4 am", [], "03:10"),
        ("earliest,latest / 00:00,06:00", ["22:00-06:00"], "24:00"),
        ("earliest,latest / 00:00,13:00", ["20:00-04:00"], "24:00"),
        ("earliest,latest / 00:00,12:00", ["06:00-14:00", "22:00-06:00"], "06:10"),
        ("earliest,latest / 10:00,02:00", ["08:00-13:00"], "10:00"),
        ("earliest,latest / 2027-05-04 01:00,2027-05-04 02:00", ["22:00-06:00"], "25:00"),
        ("earliest,latest / 2027-05-03 23:00,2027-05-04 02:00", ["22:00-06:00"], "23:00"),
        ("Time slot / 10-11", [], "10:00"),
        ("Time slot / 11-1", ["8:00-17:00"], "11:00"),
        ("Delivery window / 2-4", ["8:00-17:00"], "14:00"),
        ("Opening hours / any time", ["9:00-17:00"], "09:10"),
        ("Opening hours / 00:00-24:00", ["22:00-06:00"], "22:10"),
        ("Opening hours,earliest / 08:00-18:00,12:00", ["8:00-17:00"], "12:00"),
        ("earliest,latest,Time slot / 8:00,17:00,13:00-14:00", ["8:00-17:00"], "13:00"),
        ("WINDOW_FROM_MIN,WINDOW_TO_MIN / 630,720", [], "10:30"),
        ("earliest (minutes),latest (minutes) / 200,205", [], "03:20"),
        ("earliest (s) / 36000", ["8:00-17:00"], "10:00"),
        ("Service,Due,To / Express,2027-05-03,Ms Lee", ["8:00-17:00"], "08:10"),
    ],
)
def test_a_stop_is_served_when_it_says(plan, hours, shifts, served):
    result = plan(hours, *shifts)
    assert (result.status, service_at(result), result.warnings) == ("optimal", served, [])


@pytest.mark.parametrize(
    "header", ["Cutoff", "Cut-off time", "Deliver by", "No later than", "Visit deadline"]
)
def test_a_deadline_binds(plan, header):
    assert plan(f"{header} / 8:05", "8:00-17:00").status == "infeasible"


@pytest.mark.parametrize("shift", ["9:00-5:00", "9-5", "9am-5"])
def test_nine_to_five_ends_in_the_afternoon(plan, shift):
    statuses = [plan(f"service_minutes / {minutes}", shift).status for minutes in (460, 461)]
    assert statuses == ["optimal", "infeasible"]


@pytest.mark.parametrize(
    ("hours", "shifts", "message"),
    [
        ("earliest,latest / 2:00,4:00", [], "as 16:00 for the afternoon"),
        ("earliest,latest / 4:00,6:00", ["8:00-19:00"], 'or as "06:00 am"'),
        ("latest / 3:00", ["8:00-17:00"], "03:00 could be at night or in the afternoon"),
        ("earliest,latest / 02:00,10:00", ["20:00-23:00"], "could be at night"),
        ("earliest / 2:00", ["8:00-17:00"], "02:00 could be at night or in the afternoon"),
        ("earliest,latest / 09:00,03:00", ["8:00-17:00"], "03:00 could be at night"),
        ("service_minutes / 5", ["09:00-05:00"], "05:00 could be at night"),
        ("earliest / 03:00", ["06:00-14:00", "22:00-06:00"], "Write 27:00 for tonight"),
        ("time_window / mornings only", [], "hours that cannot be read"),
        ("time_window / 8-12 & 7-9", ["6:00-22:00"], "could be at night"),
        ("latest,latest2 / 9:00,15:00", [], "does not say when it opens"),
        (
            "earliest,latest / 600,720",
            [],
            "720 could be 07:20 or, in minutes after midnight, 12:00",
        ),
        ("earliest,latest / 2027-05-03 09:00,2027-05-04 10:00", [], "several days"),
        ("earliest,latest / 2027-05-03 23:00,2027-05-09 02:00", ["22:00-06:00"], "several days"),
        ("earliest / 2027-05-03T09:00:00Z", ["8:00-17:00"], "states a time zone"),
        ("Closes,Deadline / 17:00,9:00", [], '"Closes", "Deadline" could each be latest'),
    ],
)
def test_hours_that_read_two_ways_are_refused(plan, hours, shifts, message):
    with pytest.raises(InputError, match=message):
        plan(hours, *shifts)


@pytest.mark.parametrize(
    ("hours", "shifts", "served"),
    [
        ("earliest,latest / 14:00,16:00", [], "14:00"),
        ("earliest,latest / 02:00 am,04:00 am", [], "03:10"),
        ("earliest / 27:00", ["06:00-14:00", "22:00-06:00"], "27:00"),
        ("time_window / 22:00-23:00", ["22:00-07:00"], "22:10"),
        ("time_window / 29:00-31:00", ["22:00-07:00"], "29:00"),
        ("earliest / 23:00", ["09:00-05:00 am"], "23:00"),
        ("earliest / 2027-05-03T09:00:00+02:00", ["8:00-17:00"], "09:00"),
    ],
)
def test_the_remedies_for_hours_work(plan, hours, shifts, served):
    assert service_at(plan(hours, *shifts)) == served


@pytest.mark.parametrize("as_text", [False, True])
@pytest.mark.parametrize(("day", "served"), [("2027-01-12", "10:00"), ("2027-07-13", "11:00")])
def test_times_held_in_utc_are_served_on_the_shifts_clock(book, as_text, day, served):
    def times(*clocks, zone):
        return [pd.Timestamp(f"{day} {clock}", tz=zone) for clock in clocks]

    stop = ["A", 5, 0, *times("09:00", "10:00", zone="UTC")]
    depot = ["D", 0, 0, 1, *times("08:00", "17:00", zone="Europe/Madrid")]
    sheets = {
        "stops": pd.DataFrame([stop], columns=["id", "x", "y", "earliest", "latest"]),
        "depots": pd.DataFrame([depot], columns=["id", "x", "y", "vehicles", "start", "end"]),
    }
    if as_text:
        sheets = book(**{name: frame.to_csv(index=False) for name, frame in sheets.items()})
    assert service_at(fleet.plan(sheets, **QUICK)) == served


def test_a_spreadsheets_own_times_are_read(tmp_path):
    book = openpyxl.Workbook()
    stops, depots = book.active, book.create_sheet("depots")
    stops.title = "stops"
    stops.append(["id", "x", "y", "earliest", "latest", "Stop duration"])
    stops.append(["A", 5, 0, dt.time(21), dt.timedelta(hours=24), dt.time(1, 15)])
    depots.append(["id", "x", "y", "vehicles"])
    depots.append(["D", 0, 0, 1])
    book.save(tmp_path / "times.xlsx")
    stop = fleet.plan(tmp_path / "times.xlsx", **QUICK).to_dict()["routes"][0]["stops"][1]
    assert (stop["arrival"], stop["departure"]) == ("21:00:00", "22:15:00")


@pytest.mark.parametrize("header", ["Stop duration", "Visit minutes", "Time on site", "Dauer"])
def test_the_time_at_a_stop_counts(plan, header):
    assert plan(f"{header} / 101", "8:00-10:00").status == "infeasible"


def test_a_depots_opening_hours_bind_its_vehicles(book):
    path = book(
        stops="id,x,y / A,5,0",
        depots="id,x,y,Opens,Closes / D,0,0,9:00,18:00",
        vehicles="id,shift_start,shift_end / Van,7:00,15:00",
    )
    assert service_at(fleet.plan(path, **QUICK)) == "09:10"


def test_a_length_may_name_its_unit(book):
    for limit, status in (("7 mi", "optimal"), ("7 km", "infeasible")):
        path = book(stops="id,x,y / A,5,0", depots=f"id,x,y,vehicles,max_km / D,0,0,1,{limit}")
        assert fleet.plan(path, **QUICK).status == status


@pytest.mark.parametrize("shift", [(5, 13), (14, 22), (16, 2), (20, 8), (22, 6), (23, 3)])
def test_daily_hours_are_kept_whenever_a_shift_meets_them(plan, shift):
    """Each whole hour of the shift is tried against the stop's hours, which come round daily."""
    start, end = shift

    def spoken(*hours):
        return "-".join(f"{hour % 12 or 12} {'am' if hour < 12 else 'pm'}" for hour in hours)

    for opens, length in product(range(0, 24, 3), (2, 7)):
        worked = range(start, start + (end - start) % 24)
        hours = [hour for hour in worked if (hour - opens) % 24 < length]
        result = plan(f"time_window / {spoken(opens, (opens + length) % 24)}", spoken(start, end))
        assert result.status == ("optimal" if hours else "infeasible"), (opens, length)
        assert not hours or int(service_at(result)[:2]) in hours, (opens, length)
