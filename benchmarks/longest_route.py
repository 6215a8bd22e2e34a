"""Lower bounds where the longest route is the objective.

    python -m benchmarks.longest_route [salesmen] [crews] [--only mtsp51_3 monaco ...]

`salesmen` times the min-max bounds alone, in their share of a run, and sets them against the best
known values. `crews` makes whole runs, as there are no published values.
"""

from __future__ import annotations

import time
import warnings
from argparse import Namespace
from pathlib import Path
from statistics import fmean

from benchmarks.datasets import DATA
from benchmarks.fleet_sets import chosen, is_chosen, min_max_cases
from benchmarks.targets import Benchmark, Verdicts, at_most, print_heading, print_row
from routing import TSP, Fleet, Vehicle
from routing.core.budget import Budget
from routing.core.run import Run
from routing.fleet.bounds.min_max import offer_min_max_bounds
from routing.fleet.incumbent import FleetIncumbent
from routing.fleet.model import FleetModel, in_curve_order

MEAN_SHORTFALL = {"salesmen": 4.6, "crews": 5.5}  # in percent
SHARE_OF_THE_TIME = 0.1
PUBLISHED_ROUNDING = 0.001  # in percent
CREWS = (3, 8)
STREETS = {
    "town": Path(__file__).parents[1] / "examples" / "data" / "town.osm",
    "West-Oakland": DATA / "osm" / "West-Oakland.osm.bz2",
    "piedmont": DATA / "osm" / "piedmont.graphml",
    **{name: DATA / "osm" / f"{name}.osm.pbf" for name in ("Helsinki", "monaco", "andorra")},
    "sleeping_giant": DATA / "rpp" / "sleeping_giant" / "edgelist_sleeping_giant.csv",
    **{name: DATA / "rpp" / "ur" / name for name in ("UR132", "UR557")},
}


def salesmen(options: Namespace) -> Verdicts:
    shortfalls, seconds = [], []
    print_heading("Instance", "Shortfall, %", "Seconds")
    for case in chosen(min_max_cases(), options.only, 1):
        problem = case.load()
        assert isinstance(problem, TSP)
        vehicles = [Vehicle(problem.start)] * problem.salesmen[1]
        fleet = Fleet(problem.costs, vehicles=vehicles, objective="longest-route")
        best = FleetIncumbent(
            FleetModel(in_curve_order(fleet)), Run(Budget(seconds=options.seconds))
        )
        started = time.perf_counter()
        offer_min_max_bounds(best)
        seconds.append(time.perf_counter() - started)
        shortfalls.append(-case.excess(best.bound))
        print_row(case.name, f"{shortfalls[-1]:.2f}", f"{seconds[-1]:.2f}")
    if shortfalls:
        yield "no bound is above the best known", min(shortfalls) >= -PUBLISHED_ROUNDING
        yield at_most("mean shortfall", fmean(shortfalls), MEAN_SHORTFALL["salesmen"], "{:.2f}%")
        yield at_most("longest time", max(seconds), SHARE_OF_THE_TIME * options.seconds, "{:.2f} s")


def crews(options: Namespace) -> Verdicts:
    from adapters import PlanWarning, postman

    shortfalls = []
    print_heading("Streets", "Crews", "Longest walk", "Bound", "Shortfall, %")
    for name in (name for name in STREETS if is_chosen(name, options.only)):
        for count in CREWS:
            with warnings.catch_warnings(action="ignore", category=PlanWarning):
                plan = postman.plan(
                    STREETS[name],
                    salesmen=count,
                    skip_unreachable=True,
                    time_limit=options.seconds,
                    threads=1,
                )
            assert plan.cost is not None
            bound = plan.lower_bound or 0
            shortfalls.append(100 * (1 - bound / plan.cost))
            print_row(name, count, f"{plan.cost:.3f}", f"{bound:.3f}", f"{shortfalls[-1]:.1f}")
    if shortfalls:
        yield at_most("mean shortfall", fmean(shortfalls), MEAN_SHORTFALL["crews"], "{:.2f}%")


if __name__ == "__main__":
    benchmark = Benchmark(__doc__, salesmen, crews)
    benchmark.add_argument("--only", nargs="+", metavar="NAME", help="these instances or maps")
    benchmark.add_argument("--seconds", type=float, default=10, help="the time limit of a run")
    benchmark.run()
