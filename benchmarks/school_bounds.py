"""How close the bounds on school buses come to the plans.

python -m benchmarks.school_bounds
python -m benchmarks.school_bounds districts --draws 3
python -m benchmarks.school_bounds park --seconds 30
"""

from __future__ import annotations

import csv
import math
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from random import Random

from adapters import school_bus
from adapters.plan import Plan
from benchmarks import school_sets
from benchmarks.datasets import DATA
from benchmarks.school_bus import DISTRICT
from benchmarks.targets import Benchmark, Verdicts, at_most, print_heading, print_row
from routing import solve

PUPILS, DISTRICT_GAP, PARK_SHARE = 300, 0.2, 0.85
DISTRICT_SECONDS, PARK_SECONDS = 30.0, 6.0
_AUGUST = DATA.parent / "jobs" / "district_august"
_ANDORRA = DATA / "osm" / "andorra.osm.pbf"
# How many schools there are, and whether pupils are dealt to them wherever they live.
_KINDS = {
    "Six local schools": (6, False),
    "Three local schools": (3, False),
    "One school, pupils anywhere": (1, True),
    "Three schools, pupils anywhere": (3, True),
}


def _rows(sheet: str) -> list[dict[str, str]]:
    with (_AUGUST / f"{sheet}.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _write_draw(folder: Path, school_count: int, is_dealt: bool, random: Random) -> None:
    pupils, schools = _rows("students"), random.sample(_rows("schools"), school_count)
    ids = [school["id"] for school in schools]
    if is_dealt:
        pupils = [pupil | {"school": random.choice(ids)} for pupil in pupils]
    pupils = random.sample([pupil for pupil in pupils if pupil["school"] in ids], PUPILS)
    for sheet, rows in (("students", pupils), ("schools", schools), ("buses", _rows("buses"))):
        with (folder / f"{sheet}.csv").open("w", newline="", encoding="utf-8") as file:
            headers = [header for header in rows[0] if header != "family"]
            writer = csv.DictWriter(file, headers, extrasaction="ignore")
            writer.writeheader()
            writer.writerows(rows)


def _plans(options: Namespace) -> Iterator[tuple[str, Plan]]:
    budget = {"time_limit": options.seconds or DISTRICT_SECONDS, "threads": options.threads}
    yield "The example", school_bus.plan(DISTRICT, **budget)
    for draw in range(1, options.draws + 1):
        for kind, shape in _KINDS.items():
            with tempfile.TemporaryDirectory() as folder:
                _write_draw(Path(folder), *shape, Random(f"{kind} {draw}"))
                plan = school_bus.plan(folder, roads=str(_ANDORRA), strict=False, **budget)
            yield f"{kind}, draw {draw}", plan


def districts(options: Namespace) -> Verdicts:
    """The example in straight lines, and draws of pupils who walk to Andorra's street corners."""
    print_heading("District", "Buses", "Bound", "km", "Bound", "Gap")
    gaps = []
    for name, plan in _plans(options):
        gaps.append(math.inf if plan.gap is None else plan.gap)
        buses = len(plan.routes), plan.extra["buses_lower_bound"]
        print_row(name, *buses, f"{plan.cost:.1f}", f"{plan.lower_bound:.1f}", f"{gaps[-1]:.1%}")
    yield at_most(f"{PUPILS} pupils, the widest gap", max(gaps), DISTRICT_GAP, "{:.1%}")


def park(options: Namespace) -> Verdicts:
    print_heading("Instance", "Buses", "Bound", "Gap in distance")
    ours = least = 0
    for name in school_sets.best_published("park"):
        seconds = options.seconds or PARK_SECONDS
        answer = solve(school_sets.park(name), time_limit=seconds, threads=options.threads)
        ours, least = ours + len(answer.routes), least + answer.least_vehicles
        print_row(name, len(answer.routes), answer.least_vehicles, f"{answer.gap:.1%}")
    print_row("Total", ours, least, "")
    text = f"Park, the bound's share of our buses: {least / ours:.1%} (target {PARK_SHARE:.0%})"
    yield text, least >= PARK_SHARE * ours


if __name__ == "__main__":
    benchmark = Benchmark(__doc__, districts, park)
    benchmark.add_argument("--seconds", type=float, help="for each run")
    benchmark.add_argument("--threads", type=int, help="all the cores by default")
    benchmark.add_argument("--draws", type=int, default=1, help="of each kind of district")
    benchmark.run()
