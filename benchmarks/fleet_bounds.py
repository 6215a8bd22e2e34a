"""The lower bounds for fleets, on all cores.

python -m benchmarks.fleet_bounds x classic vrptw mdvrp vrptw_large belgian depot cash
python -m benchmarks.fleet_bounds hfvrp mtvrptw pcvrptw sdvrptw pdptw

`x` then solves each instance again with the search alone, on one thread.
"""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Sequence
from functools import partial
from statistics import fmean

import numpy as np
import pandas as pd

import routing
from adapters import atm, fleet
from adapters.plan import Plan
from benchmarks.atm import sheets
from benchmarks.datasets import DATA
from benchmarks.fleet_sets import Case, cases, chosen, cities
from benchmarks.processes import side_by_side
from benchmarks.targets import Benchmark, Verdicts, at_most, print_heading, print_row

SECONDS = 30
# The mean, in percent below the best known.
SHORTFALL = {"x": 3.0, "vrptw": 0.5, "mdvrp": 2.0, "vrptw_large": 8.0, "belgian": 10.0}
SMALL_X_NODES, SMALL_X_SHORTFALL = 300, 1.5
CLASSICS_PROVEN = 11
JOB_GAP = 8.0  # percent
ATMS = 600

_OTHER_SETS = "classic", "hfvrp", "mtvrptw", "pcvrptw", "sdvrptw", "pdptw"
_PUBLISHED_ROUNDING = 0.006  # the best known values have two decimals
_ROADS = str(DATA / "osm" / "andorra.osm.pbf")
_JOBS = DATA.parent / "jobs"


def public(group: str, options: Namespace) -> Verdicts:
    if not (some := chosen(cases(group), options.only, options.every)):
        return
    print_heading(f"{group}, {options.seconds:g} s each", "excess", "shortfall", "status")
    found = []
    for case in some:
        found.append(
            ours := routing.solve(case.load(), time_limit=options.seconds, seed=options.seed)
        )
        figures = case.excess(ours.cost), -case.excess(ours.lower_bound or 0)
        print_row(
            case.name,
            *(f"{each:.2f}" for each in figures),
            f"{ours.status} in {ours.seconds:.1f} s",
        )
    pairs = list(zip(some, found, strict=True))
    excess = fmean(case.excess(ours.cost) for case, ours in pairs)
    shortfalls = {case.name: -case.excess(ours.lower_bound or 0) for case, ours in pairs}
    proven = sum(ours.status == "optimal" for ours in found)
    print_row("mean", f"{excess:.3f}", f"{fmean(shortfalls.values()):.3f}", f"{proven} proven")

    wrong = [c.name for c, ours in pairs if (ours.lower_bound or 0) > c.best + _PUBLISHED_ROUNDING]
    yield f"{group}: bounds above the best known: {', '.join(wrong) or 'none'}", not wrong
    if group in SHORTFALL:
        yield at_most(
            f"{group}: mean shortfall", fmean(shortfalls.values()), SHORTFALL[group], "{:.2f}%"
        )
    if group == "classic":
        yield (
            f"{proven} of {len(some)} are proven (target {CLASSICS_PROVEN})",
            proven >= CLASSICS_PROVEN,
        )
    if group == "x":
        if small := [each for name, each in shortfalls.items() if cities(name) <= SMALL_X_NODES]:
            yield at_most(
                f"up to {SMALL_X_NODES} nodes", fmean(small), SMALL_X_SHORTFALL, "{:.2f}%"
            )
        yield at_most("excess, against the search alone", excess, _alone(some, options), "{:.3f}%")


def _alone(some: Sequence[Case], options: Namespace) -> float:
    """The mean excess of one thread that works out no bound."""

    def excess(case: Case) -> float:
        limits = {"time_limit": options.seconds, "seed": options.seed}
        return case.excess(routing.solve(case.load(), method="lk", threads=1, **limits).cost)

    figures = list(side_by_side(excess, some, options.jobs))
    print_row("the search alone", *(f"{each:.2f}" for each in figures))
    return fmean(figures)


def depot(options: Namespace) -> Verdicts:
    plan = fleet.plan(_JOBS / "depot", roads=_ROADS, time_limit=options.seconds, seed=options.seed)
    yield _gap_of("the depot", plan)


def cash(options: Namespace) -> Verdicts:
    """ATMs at doors in Andorra, with the week's job's hours and vans, and with a harder mix."""
    doors = pd.read_csv(_JOBS / "district_august" / "students.csv")[["lat", "lon"]]
    places = doors.drop_duplicates().sample(ATMS, random_state=options.seed).to_numpy()
    week = pd.read_csv(_JOBS / "cash_week" / "atms.csv")
    vans = pd.read_csv(_JOBS / "cash_week" / "vehicles.csv").drop(columns=["id", "cost_per_km"])

    mixed = sheets(places)
    mixed["vehicles"][["lat", "lon"]] = vans[["lat", "lon"]].iloc[0].to_numpy()
    like = week.iloc[np.arange(ATMS) % len(week)]
    atms = like[["service_minutes", "earliest", "latest"]].assign(
        lat=places[:, 0], lon=places[:, 1], deliver=like["capacity"] - like["balance"]
    )
    plain = {"atms": atms, "vehicles": vans.iloc[[0] * len(mixed["vehicles"])]}
    for name, tables in ("one insured limit", plain), ("two limits and short hours", mixed):
        plan = atm.plan(tables, roads=_ROADS, time_limit=options.seconds, seed=options.seed)
        yield _gap_of(f"{ATMS} ATMs, {name}", plan)


def _gap_of(name: str, plan: Plan) -> tuple[str, bool]:
    gap = np.inf if plan.gap is None else 100 * plan.gap
    return at_most(f"{name}: cost {plan.cost}, gap", gap, JOB_GAP, "{:.2f}%")


if __name__ == "__main__":
    groups = {group: partial(public, group) for group in (*SHORTFALL, *_OTHER_SETS)}
    benchmark = Benchmark(__doc__, depot, cash, **groups)
    benchmark.add_argument("--seconds", type=float, default=SECONDS, help="for each run")
    benchmark.add_argument("--only", nargs="+", help="names of instances, or patterns")
    benchmark.add_argument("--every", type=int, default=1, help="take every n-th instance")
    benchmark.add_argument("--jobs", type=int, default=1, help="runs of the search alone at once")
    benchmark.add_argument("--seed", type=int, default=0)
    benchmark.run()
