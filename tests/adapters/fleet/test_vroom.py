"""VROOM's JSON in and out, and where pyvroom is installed, against VROOM itself."""

import copy
import json
import pickle
import random
from pathlib import Path

import pytest

from adapters import fleet
from adapters.errors import InputError

QUICK = ("--iterations", 300, "--threads", 1)
MONDAY = 1_767_571_200
SECONDS = [[0, 600, 900, 300], [600, 0, 400, 700], [900, 400, 0, 800], [300, 700, 800, 0]]


def small(**more):
    return copy.deepcopy(
        {
            "vehicles": [{"id": 7, "start_index": 0, "end_index": 0}],
            "jobs": [{"id": 10 + at, "location_index": at} for at in (1, 2, 3)],
            "matrices": {"car": {"durations": SECONDS}},
        }
        | more
    )


def seeded(seed, *, breaks=False):
    """Few enough tasks that both programs find the best plan, under a mix of all the rules."""
    draw = random.Random(seed)
    maybe = lambda **keys: {key: value for key, value in keys.items() if draw.random() < 0.4}  # noqa: E731
    points = [(draw.randrange(900), draw.randrange(900)) for _ in range(7)]
    metres = [[abs(x - u) * 9 + abs(y - v) * 11 for u, v in points] for x, y in points]
    day = draw.choice([0, MONDAY + 30_000])

    def task(id_):
        opens = day + draw.randrange(4000)
        windows = [[opens, opens + 2500], [opens + 5000, opens + 9000]]
        return {"id": id_, "location_index": draw.randrange(2, 7)} | maybe(
            setup=draw.randrange(200),
            service=draw.randrange(300),
            service_per_type={"slow": 450},
            setup_per_type={"slow": 70},
            time_windows=windows,
            description=f"Task {id_}",
        )

    def vehicle(id_):
        ends = [{"start_index": 0, "end_index": 1}, {"start_index": 1}, {"end_index": 0}]
        rests = [
            {"id": 1, "service": 600, "time_windows": [[day + 1500, day + 4500]]},
            {"id": 2, "service": 300, "time_windows": [[day + 9000, day + 30_000]]},
        ]
        return (
            {"id": id_, "capacity": [12, 9], "skills": [1] * (id_ == 0), **draw.choice(ends)}
            | {"time_window": [day, day + 20_000], "breaks": rests * breaks}
            | {"costs": maybe(fixed=500, per_hour=1800, per_km=40, per_task_hour=900)}
            | maybe(speed_factor=draw.choice([0.7, 1.3]), type="slow", profile="bike")
            | maybe(max_tasks=5, max_travel_time=6000, max_distance=40_000, description="Van")
        )

    loads = ({"delivery": [3, 1]}, {"pickup": [2, 2]}, {"delivery": [1, 0], "pickup": [0, 3]})
    return {
        "vehicles": [vehicle(id_) for id_ in range(3)],
        "jobs": [task(n) | draw.choice(loads) | maybe(skills=[1], priority=n) for n in range(1, 4)],
        "shipments": [{"pickup": task(1), "delivery": task(1), "amount": [4, 4], "priority": 5}],
        "matrices": {
            name: {"durations": [[m // pace for m in row] for row in metres], "distances": metres}
            for name, pace in (("car", 12), ("bike", 7))
        },
    }


def saved(problem, name="problem.json"):
    Path(name).write_text(json.dumps(problem))
    return name


@pytest.fixture
def answer(tourwright):
    def solve(problem, *flags, code=0):
        result = tourwright("fleet", saved(problem), "--out", "out.vroom.json", *QUICK, *flags)
        assert result.code == code, result.err
        return json.loads(Path("out.vroom.json").read_text())

    return solve


@pytest.fixture
def by_vroom(tourwright):
    vroom = pytest.importorskip("vroom")

    def solve(problem, *, plan_mode=False):
        stated = vroom.Input.from_json(saved(problem, "theirs.json"))
        solution = stated.check() if plan_mode else stated.solve(5, 1)
        solution.to_json("theirs.vroom.json")
        return json.loads(Path("theirs.vroom.json").read_text())

    return solve


def without_distance(record):
    """pyvroom gives distances only with a routing server. The costs per km still depend on them."""
    return {key: value for key, value in record.items() if key != "distance"}


def kinds(route):
    return [(step["type"], step.get("id")) for step in route["steps"]]


@pytest.mark.parametrize("seed", range(8))
def test_for_vrooms_own_routes_we_write_vrooms_own_answer(tourwright, by_vroom, seed):
    theirs = by_vroom(seeded(seed))
    flags = "--out", "ours.vroom.json", "--iterations", 1
    result = tourwright("check", "theirs.json", "theirs.vroom.json", *flags)
    assert result.code == 0, result.out + result.err
    ours = json.loads(Path("ours.vroom.json").read_text(), object_hook=without_distance)
    assert (
        ours["summary"].pop("computing_times").keys()
        == theirs["summary"].pop("computing_times").keys()
    )
    assert ours == theirs


@pytest.mark.parametrize("seed", range(8))
def test_vroom_accepts_our_routes_and_finds_none_cheaper(answer, by_vroom, seed):
    problem = seeded(seed, breaks=seed % 2 == 1)
    ours = answer(problem)
    for route in ours["routes"]:
        steps = [{"type": kind, "id": id_ or 0} for kind, id_ in kinds(route)]
        problem["vehicles"][route["vehicle"]]["steps"] = steps
    theirs = by_vroom(problem)  # which raises if the steps break a rule
    assert by_vroom(problem, plan_mode=True)["summary"]["violations"] == []
    assert theirs["summary"]["unassigned"] == 0
    assert ours["summary"]["cost"] <= theirs["summary"]["cost"] + 2  # for its rounding


def test_the_answer_has_each_step_with_its_figures(answer):
    problem = small()
    problem["jobs"][0] |= {"service": 60, "time_windows": [[0, 700]], "description": "=Baker"}
    (route,) = answer(problem)["routes"]
    assert kinds(route) == [("start", None), ("job", 11), ("job", 12), ("job", 13), ("end", None)]
    assert [step["arrival"] for step in route["steps"]] == [0, 600, 1060, 1860, 2160]
    assert (route["vehicle"], route["cost"], route["service"]) == (7, 2100, 60)
    assert route["steps"][1]["description"] == "=Baker"


def test_the_old_keys_matrix_and_amount_are_read(answer):
    problem = small(matrix=SECONDS, matrices={})
    problem["vehicles"] = [{"id": n, "start_index": 0, "capacity": [2]} for n in (1, 2)]
    for job in problem["jobs"]:
        job["amount"] = [1]
    summary = answer(problem)["summary"]
    assert (summary["routes"], summary["delivery"], summary["cost"]) == (2, [3], 1300)


def test_timestamps_come_back_as_they_were_given(answer):
    problem = small()
    problem["jobs"][2]["time_windows"] = [[MONDAY + 100, MONDAY + 100]]
    steps = answer(problem)["routes"][0]["steps"]
    assert [step["arrival"] for step in steps if step.get("id") == 13] == [MONDAY + 100]


def test_a_matrix_of_costs_takes_the_place_of_time(answer):
    costs = [[0, 9, 1, 9], [9, 0, 9, 1], [9, 1, 0, 9], [1, 9, 9, 0]]
    (route,) = answer(small(matrices={"car": {"durations": SECONDS, "costs": costs}}))["routes"]
    assert (route["cost"], route["duration"]) == (4, 2300)


def test_a_set_up_is_skipped_only_at_the_same_location(answer):
    seconds = [[0, 50, 50], [50, 0, 0], [50, 0, 0]]
    jobs = [{"id": n, "location_index": at, "setup": 30} for n, at in enumerate((1, 1, 2))]
    problem = small(jobs=jobs, matrices={"car": {"durations": seconds}})
    problem["vehicles"][0]["time_window"] = [0, 160]
    assert answer(problem)["summary"]["setup"] == 60
    problem["vehicles"][0]["time_window"] = [0, 159]
    assert answer(problem, code=1)["summary"]["unassigned"] == 1


def test_every_break_is_listed_within_the_shift(answer):
    problem = small()
    rests = [[0, 3000], [10_000, 13_000], [20_000, 30_000]]
    problem["vehicles"][0] |= {
        "time_window": [1000, 21_000],
        "breaks": [{"id": n, "service": 500, "time_windows": [w]} for n, w in enumerate(rests)],
    }
    steps = answer(problem)["routes"][0]["steps"]
    starts = [s["arrival"] + s["waiting_time"] for s in steps if s["type"] == "break"]
    assert all(a <= start <= b for start, (a, b) in zip(starts, rests, strict=True))
    assert 1000 <= steps[0]["arrival"] <= steps[-1]["arrival"] <= 21_000


def test_nothing_is_proven_where_vroom_may_rest_on_the_road(tourwright):
    problem = small()
    problem["vehicles"][0]["breaks"] = [{"id": 1, "service": 60, "time_windows": [[100, 110]]}]
    plan = tourwright("fleet", saved(problem), "--json", *QUICK).plan
    assert (plan["status"], plan["lower_bound"]) == ("feasible", None)
    assert "breaks are taken at stops" in plan["notes"][-1]


def test_what_does_not_fit_is_unassigned_by_priority(answer):
    problem = small()
    problem["vehicles"][0]["max_tasks"] = 1
    problem["jobs"][1]["priority"] = 9
    found = answer(problem, code=1)
    assert (found["code"], found["summary"]["priority"]) == (0, 9)
    assert found["unassigned"] == [
        {"id": 11, "type": "job", "location_index": 1},
        {"id": 13, "type": "job", "location_index": 3},
    ]


def test_an_answer_is_written_even_if_nothing_fits(answer):
    problem = small(jobs=[{"id": 1, "location_index": 1, "skills": [4]}])
    found = answer(problem, code=1)
    assert (found["code"], found["routes"], found["summary"]["unassigned"]) == (0, [], 1)


def test_steps_are_where_the_search_starts(tourwright):
    problem = small()
    problem["vehicles"][0]["steps"] = [{"type": "start"}, {"type": "job", "id": 12}]
    notes = tourwright("fleet", saved(problem), "--json", *QUICK).plan["notes"]
    assert "The search started from the earlier plan, with 2 tasks put in." in notes


def test_coordinates_alone_take_the_usual_travel(answer):
    problem = {
        "vehicles": [{"id": 1, "start": [-120.2, 38.5]}],
        "jobs": [{"id": 1, "location": [-120.95, 40.7]}],
        "options": {"g": True},
    }
    (route,) = answer(problem, "--speed", 36)["routes"]
    assert route["distance"] == pytest.approx(252_900, rel=0.01)
    assert route["duration"] == pytest.approx(route["distance"] / 10, abs=1)
    assert route["geometry"] == "_p~iF~ps|U_ulLnnqC"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"colour": "red"}, '"vehicles[0].colour" is not a key'),
        ({"speed_factor": 6}, '"vehicles[0].speed_factor"'),
        ({"time_window": [9, 1]}, "ends before it starts"),
        ({"start_index": None, "end_index": None}, "neither a start nor an end"),
        ({"end_index": 4}, "the end of vehicle 7 has the index 4"),
        ({"profile": "truck"}, 'no matrix of durations for "truck"'),
        ({"costs": {"per_km": 1}}, 'no matrix of distances for "car"'),
        ({"capacity": [5, 5]}, "job 11 has a load of 1 numbers"),
        ({"breaks": [{"id": 1, "max_load": [0]}]}, "has a max_load"),
        ({"time_window": [0, 9], "breaks": [{"id": 1, "service": 10}]}, "no time in its shift"),
        ({"steps": [{"type": "job", "id": 99}]}, "job 99, which is not listed"),
        ({"steps": [{"type": "job", "id": 11, "service_at": 5}]}, "plan mode"),
    ],
)
def test_what_cannot_be_kept_is_refused(change, words):
    problem = small()
    problem["jobs"][0]["delivery"] = [1]
    problem["vehicles"][0] |= {"capacity": [5]} | change
    with pytest.raises(InputError) as refusal:
        fleet.plan(problem)
    assert words in str(refusal.value)


def test_a_key_can_be_left_aside_and_a_limit_that_cannot_bind_needs_no_flag(tourwright):
    problem = small()
    problem["vehicles"][0] |= {"driver": "Al", "capacity": [5]}
    problem["vehicles"][0]["breaks"] = [{"id": 1, "max_load": [5]}]
    plan = tourwright("fleet", saved(problem), "--ignore", "driver", "--json", *QUICK).plan
    assert plan["claim"].startswith("Optimal, leaving aside driver")


@pytest.mark.parametrize(
    "flag",
    [
        "--max-stops 2",
        "--max-driving-minutes 5",
        "--vehicles 2",
        "--capacity 2",
        "--start 1",
        "--sheet jobs",
        "--column lat=y",
        "--speed 50",
        "--minimise distance",
    ],
)
def test_a_flag_that_would_have_no_effect_is_refused(tourwright, flag):
    result = tourwright("fleet", saved(small()), *flag.split())
    assert result.code == 2
    assert flag.split()[0] in result.err


@pytest.mark.parametrize("name", ["p.vroom.json", "p.json", "p.xlsx", "p.csv", "p.html"])
def test_every_output_reads_back_at_its_cost(tourwright, name):
    problem = saved(seeded(3))
    plan = tourwright("fleet", problem, "--out", name, "--json", *QUICK).plan
    again = tourwright("check", problem, name, "--json", *QUICK).plan
    assert (again["valid"], again["cost"]) == (True, pytest.approx(plan["cost"]))
    assert sum(plan["cost_parts"].values()) == pytest.approx(plan["cost"])


def test_a_plan_can_be_pickled_with_its_answer(tmp_path):
    plan = pickle.loads(pickle.dumps(fleet.plan(small(), iterations=50)))
    plan.write(tmp_path / "a.vroom.json")
    assert json.loads((tmp_path / "a.vroom.json").read_text())["summary"]["cost"] == 2100


def sheets():
    Path("job").mkdir()
    Path("job/depots.csv").write_text("id,x,y,vehicles,capacity\nD,0,0,1,9\n")
    Path("job/stops.csv").write_text("id,x,y,demand,service_minutes\nA,0,3,2,5\nB,4,3,1,5\n")
    return "job"


def test_a_workbooks_plan_can_be_written_as_an_answer_and_read_back(tourwright):
    assert tourwright("fleet", sheets(), "--speed", 60, "--out", "a.vroom.json").code == 0
    (route,) = json.loads(Path("a.vroom.json").read_text())["routes"]
    assert (route["distance"], route["duration"], route["service"]) == (12_000, 720, 600)
    assert (route["steps"][0]["arrival"], route["steps"][0]["load"]) == (8 * 3600, [3])
    assert {step.get("tourwright_id") for step in route["steps"][1:-1]} == {"A", "B"}
    assert tourwright("check", "job", "a.vroom.json", "--json").plan["cost"] == 12


def test_what_an_answer_cannot_say_is_refused_before_the_search(tourwright):
    result = tourwright("fleet", sheets(), "--reloads", 1, "--out", "a.vroom.json")
    assert (result.code, "no step for a reload" in result.err) == (2, True)
    result = tourwright("solve", "job/stops.csv", "--out", "a.vroom.json")
    assert (result.code, "only the routes of a fleet" in result.err) == (2, True)
