"""Fleets and fair shares, beside other solvers in the same run.

python -m benchmarks.fleets x belgian --filo2 PATH --hgs PATH --jobs 2
python -m benchmarks.fleets windows --jobs 2
python -m benchmarks.fleets pdptw hfvrp mtvrptw pcvrptw sdvrptw depot --jobs 2
python -m benchmarks.fleets huge threads
python -m benchmarks.fleets x-fixed --peers pyvrp ortools
python -m benchmarks.fleets classic vrptw mdvrp mtsp depots large
"""

from __future__ import annotations

from argparse import Namespace
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

import routing
from benchmarks.fleet_peers import PEERS
from benchmarks.fleet_races import belgian, huge, threads, windows, x
from benchmarks.fleet_rules import ROUNDING, beside_pyvrp, depot, pdptw
from benchmarks.fleet_sets import cases, chosen, cities, is_chosen
from benchmarks.processes import peak_gigabytes
from benchmarks.targets import Benchmark, Verdicts, at_most, print_heading, print_row
from routing import TSP, Fleet, Points, Stop, Vehicle

# For each instance.
SECONDS = {"x": 20, "classic": 10, "vrptw": 10, "mdvrp": 10, "mtsp": 20}
DEPOTS_SECONDS, LARGE_SECONDS = 30, 57
# In percent above the best known.
MEAN_EXCESS = {"classic": 0.1, "vrptw": 0.3, "mdvrp": 0.7, "mtsp": 1.0}
SMALL_CITIES, SMALL_EXCESS = 200, 0.2
SHARE_OF_PEERS_EXCESS = {"pyvrp": 1, "ortools": 1 / 3}
LARGE_SECONDS_AND_GB = {"shares": (60, 1), "limits": (120, 2)}


def compare(group: str, options: Namespace) -> Verdicts:
    """Prints each cost and bound, in percent above the best known value."""
    seconds, columns = options.seconds or SECONDS[group], ["ours", "bound", *options.peers]
    if not (some := chosen(cases(group), options.only, options.every)):
        return
    print_heading(f"{group}, {seconds:g} s each", *columns, "status")
    rows: dict[str, list[float]] = {}
    for case in some:
        problem = case.load()
        ours = routing.solve(problem, time_limit=seconds, threads=1, seed=options.seed)
        values = [ours.cost, ours.lower_bound]
        values += [PEERS[peer](problem, seconds, options.seed) for peer in options.peers]
        rows[case.name] = [case.excess(value) for value in values]
        status = f"{ours.status} in {ours.seconds:.1f} s"
        print_row(case.name, *(f"{excess:.2f}" for excess in rows[case.name]), status)
    means = dict(zip(columns, np.mean(list(rows.values()), axis=0), strict=True))
    print_row("mean", *(f"{mean:.2f}" for mean in means.values()), "")
    if group in MEAN_EXCESS:
        yield at_most("mean excess", means["ours"], MEAN_EXCESS[group], "{:.3f}%")
    if group == "mtsp" and (small := [rows[n][0] for n in rows if cities(n) <= SMALL_CITIES]):
        yield at_most(f"up to {SMALL_CITIES} cities", fmean(small), SMALL_EXCESS, "{:.3f}%")
    for peer in options.peers if group == "x" else ():
        target = SHARE_OF_PEERS_EXCESS.get(peer, 1) * means[peer]
        yield at_most(f"against {peer}", means["ours"], target, "{:.3f}%")


def several_depots(seed: int, **limits: Any) -> Fleet:
    points = Points(np.random.default_rng(seed).uniform(0, 100, (63, 2)))
    return Fleet(points, vehicles=[Vehicle(depot, **limits) for depot in range(3)] * 2)


def fair_shares(seed: int) -> TSP:
    points = Points(np.random.default_rng(seed).uniform(0, 100, (20_001, 2)))
    return TSP(points, salesmen=50, objective="longest-route")


def with_limits(seed: int) -> Fleet:
    """A city's deliveries and collections, in km and minutes."""
    random = np.random.default_rng(seed)
    points = Points(random.normal((48.8, 2.3), 0.08, (10_003, 2)), metric="great-circle")
    figures = random.integers((1, 0, 480), (30, 15, 780), (10_000, 3)).tolist()
    stops = [
        Stop(node, deliver=deliver, collect=collect, service=6, earliest=opens, latest=opens + 180)
        for node, (deliver, collect, opens) in enumerate(figures, 3)
    ]
    vans = [Vehicle(depot, capacity=600, shift_start=450, shift_end=1050) for depot in range(3)]
    return Fleet(points, vehicles=vans * 130, stops=stops, speed=0.5)


def depots(options: Namespace) -> Verdicts:
    seconds = options.seconds or DEPOTS_SECONDS
    rules: dict[str, dict[str, Any]] = {
        "any": {},
        "all": {"required": True},
        "fee": {"fixed_cost": 5},
    }
    for name, limits in rules.items():
        for seed in range(3):
            if not is_chosen(f"{name}-{seed}", options.only):
                continue
            problem = several_depots(seed, **limits)
            found = routing.solve(problem, time_limit=seconds, threads=1, seed=options.seed)
            yield f"{name}-{seed}: {_described(problem, found)}", found.status == "optimal"


def large(options: Namespace) -> Verdicts:
    """On all cores. The peak memory is that of the process so far."""
    for name, (most_seconds, most_gb) in LARGE_SECONDS_AND_GB.items():
        if not is_chosen(name, options.only):
            continue
        problem = fair_shares(options.seed) if name == "shares" else with_limits(options.seed)
        found = routing.solve(
            problem, time_limit=options.seconds or LARGE_SECONDS, seed=options.seed
        )
        is_met = bool(found.routes) and found.seconds <= most_seconds
        text = f"{name}: {_described(problem, found)}, {peak_gigabytes():.2f} GB"
        yield text, is_met and peak_gigabytes() <= most_gb


def _described(problem: Fleet | TSP, found: routing.Solution) -> str:
    lengths = [problem.costs.legs(r[:-1], r[1:]).sum() for r in found.routes if r] or [np.nan]
    return (
        f"{found.status} in {found.seconds:.1f} s, cost {found.cost or np.nan:.1f}, "
        f"bound {found.lower_bound or np.nan:.1f}, "
        f"{len(lengths)} routes of {min(lengths):.1f} to {max(lengths):.1f}"
    )


if __name__ == "__main__":
    groups = {"x-fixed" if group == "x" else group: partial(compare, group) for group in SECONDS}
    groups |= {group: partial(beside_pyvrp, group) for group in ROUNDING}
    parts = x, belgian, huge, windows, threads, depots, large, pdptw, depot
    benchmark = Benchmark(__doc__, *parts, **groups)
    benchmark.add_argument("--seconds", type=float, help="for each run; the target's by default")
    benchmark.add_argument(
        "--only", nargs="+", help="names of instances, or patterns such as ORTEC*"
    )
    benchmark.add_argument("--every", type=int, default=1, help="take every n-th instance")
    benchmark.add_argument(
        "--peers", nargs="+", choices=PEERS, default=[], help="for x-fixed to mtsp"
    )
    benchmark.add_argument("--filo2", type=Path, help="its executable, for x and belgian")
    benchmark.add_argument("--hgs", type=Path, help="its executable, for x")
    benchmark.add_argument(
        "--iterations", type=int, help="FILO2's, which set the time of x and belgian"
    )
    benchmark.add_argument(
        "--jobs", type=int, default=1, help="instances at once, in the races and pdptw"
    )
    benchmark.add_argument("--seeds", type=int, default=3, help="how many, for x and threads")
    benchmark.add_argument("--seed", type=int, default=0)
    benchmark.run()
