"""Times proofs of optimality, beside Concorde's if its path is given.

    python -m benchmarks.proofs [small|middle|survey|hard|matrix|guarantee|sheets|NAME ...]

`small` is the 13 instances of the paper on multistage insertion, and pr76; `survey` is the
survey's 30 and ts225, and `middle` those of them up to 318 cities. `hard` is eight instances with
1,000 to 1,889 cities, on which a failure counts as its limit of 150 s.
"""

from __future__ import annotations

import argparse
import itertools
import math
import statistics
import subprocess
import tempfile
import time
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

import routing
from benchmarks.datasets import DATA, SURVEY_30, best_values, load, records
from benchmarks.processes import in_new_process, peak_gigabytes, plan_of, side_by_side
from benchmarks.targets import Verdicts, at_most, judge, print_heading, print_row

# The test bed of the paper on multistage insertion.
MI_13 = (
    "bayg29", "bays29", "dantzig42", "swiss42", "att48", "hk48", "brazil58", "st70", "eil76",
    "rd100", "eil101", "lin105", "gr120",
)  # fmt: skip
GROUPS = {
    "small": (*MI_13, "pr76"),
    "middle": (*SURVEY_30[:14], "ts225"),
    "survey": (*SURVEY_30, "ts225"),
}
TARGET_SECONDS = dict.fromkeys(MI_13, 1.0) | {"pr76": 5.0, "ts225": 600.0}
TARGET_SURVEY_PROOFS = 27
TARGET_RATIO = 3.0
HARD = ("dsj1000", "u1060", "vm1084", "rl1323", "fl1400", "d1655", "vm1748", "rl1889")
HARD_SECONDS, TARGET_HARD_RATIO = 150.0, 0.2
MATRIX_CITIES, TARGET_MATRIX_SECONDS = 2000, 60.0
TARGET_GUARANTEE, TARGET_GIGABYTES = 0.0057, 2.0
SHEETS = ("ca_windsor_schools.csv", "es_bicimad_stations.xls")


def our_seconds(
    problem: routing.TSP, optimum: float | None, seed: int, options: Namespace
) -> float:
    """From costs in hand to the verified proof; infinite without one."""
    solution = routing.solve(
        problem,
        method="branch-and-cut",
        time_limit=options.time_limit,
        seed=seed,
        threads=options.threads,
    )
    bound, cost = solution.lower_bound or 0, solution.cost or math.inf
    if optimum is not None and not bound <= optimum <= cost:
        raise SystemExit(f"the optimum {optimum} is not between the bound {bound} and {cost}")
    return solution.seconds if solution.status == "optimal" else math.inf


def concorde_seconds(name: str, seed: int, options: Namespace) -> float:
    """The whole process, which reads the file; infinite without a proof."""
    if options.concorde is None:
        return math.inf
    file = (DATA / "tsp" / f"{name}.tsp").resolve()
    command = [str(options.concorde.resolve()), "-s", str(seed + 1), "-x", str(file)]
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        try:
            limit = options.concorde_limit
            output = subprocess.run(command, cwd=folder, capture_output=True, timeout=limit).stdout
        except subprocess.TimeoutExpired:
            return math.inf
        return time.perf_counter() - started if b"Optimal Solution" in output else math.inf


def prove_instances(names: list[str], options: Namespace) -> Verdicts:
    optima = best_values("tsp")
    times, ratios = {}, []
    print_heading("Instance", "Ours, s", "Concorde, s", "Ratio")
    for name in names:
        problem, seeds = load(name), range(options.seeds)
        ours = statistics.median(our_seconds(problem, optima[name], s, options) for s in seeds)
        theirs = statistics.median(concorde_seconds(name, seed, options) for seed in seeds)
        times[name] = ours
        ratio = ours / theirs if max(ours, theirs) < math.inf else math.inf
        if ratio < math.inf:
            ratios.append(ratio)
        print_row(name, *(f"{x:.3f}" if x < math.inf else "" for x in (ours, theirs, ratio)))
    for limit in sorted(set(TARGET_SECONDS.values())):
        if held := [name for name in names if TARGET_SECONDS.get(name) == limit]:
            slowest = max(times[name] for name in held)
            yield f"{', '.join(held)}: at most {slowest:.2f} s (target {limit:g})", slowest < limit
    if set(SURVEY_30) <= set(names):
        count = sum(times[name] <= 600 for name in SURVEY_30)
        target = TARGET_SURVEY_PROOFS
        yield f"{count} of the survey's 30 proven (target {target})", count >= target
    if ratios:
        mean = statistics.geometric_mean(ratios)
        yield at_most(f"geometric mean of {len(ratios)} ratios", mean, TARGET_RATIO, "{:.2f}")


def _our_seconds_for(name: str, seed: int, options: Namespace) -> float:
    return our_seconds(load(name), best_values("tsp")[name], seed, options)


def prove_hard(options: Namespace) -> Verdicts:
    options = Namespace(
        **vars(options) | dict.fromkeys(("time_limit", "concorde_limit"), HARD_SECONDS)
    )
    solvers = (concorde_seconds, _our_seconds_for)
    runs = list(itertools.product(solvers, HARD, range(options.seeds)))

    def timed(run: tuple[Any, str, int]) -> tuple[tuple[Any, str, int], float]:
        return run, in_new_process(*run, options)

    seconds = dict(side_by_side(timed, runs, options.jobs))
    theirs, ours = (
        [
            statistics.median(seconds[solver, name, seed] for seed in range(options.seeds))
            for name in HARD
        ]
        for solver in solvers
    )
    print_heading("Instance", "Ours, s", "Concorde, s")
    for name, *times in zip(HARD, ours, theirs, strict=True):
        print_row(name, *(f"{each:.1f}" if each < math.inf else "" for each in times))
    yield at_most("the slowest proof", max(ours), HARD_SECONDS, "{:.0f} s")
    if options.concorde:
        our_mean, their_mean = (
            statistics.geometric_mean(np.minimum(each, HARD_SECONDS)) for each in (ours, theirs)
        )
        text = f"geometric means, {our_mean:.1f} s over Concorde's {their_mean:.1f} s"
        yield at_most(text, our_mean / their_mean, TARGET_HARD_RATIO, "{:.2f}")


def prove_matrix(options: Namespace) -> Verdicts:
    upper = np.triu(np.random.default_rng(0).integers(0, 10**6, (MATRIX_CITIES,) * 2), 1)
    seconds = our_seconds(routing.TSP(upper + upper.T), None, 0, options)
    text = f"{MATRIX_CITIES} cities, random costs: {seconds:.1f} s"
    yield f"{text} (target {TARGET_MATRIX_SECONDS:g})", seconds < TARGET_MATRIX_SECONDS


def reach_guarantee(options: Namespace) -> Verdicts:
    solution = routing.solve(
        load("d18512"), gap=TARGET_GUARANTEE, time_limit=options.time_limit, threads=options.threads
    )
    gap = math.inf if solution.gap is None else solution.gap
    yield at_most("d18512, gap", gap, TARGET_GUARANTEE, "{:.3%}")
    yield at_most("d18512, time", solution.seconds, 600, "{:.0f} s")
    yield at_most("peak memory", peak_gigabytes(), TARGET_GIGABYTES, "{:.2f} GB")


def prove_sheets(_: Namespace) -> Verdicts:
    optima = {row["file"]: row["optimum_km"] for row in records("sheets/truth.csv")}
    for name in SHEETS:
        plan = plan_of("solve", DATA / "sheets" / name)
        right = plan["status"] == "optimal" and abs(plan["cost"] - float(optima[name])) < 1e-3
        yield f"{name}: {plan['status']} at {plan['cost']:.3f} in {plan['seconds']:.2f} s", right


CHECKS = {
    "guarantee": reach_guarantee,
    "matrix": prove_matrix,
    "sheets": prove_sheets,
    "hard": prove_hard,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=[*CHECKS, "small", "survey"])
    parser.add_argument("--concorde", type=Path, help="the path of Concorde's program")
    parser.add_argument("--concorde-limit", type=float, default=600, help="its seconds a run")
    parser.add_argument("--seeds", type=int, default=1, help="report the median of so many runs")
    parser.add_argument("--jobs", type=int, default=1, help="hard runs at once, one on each core")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=600, help="our seconds a run")
    options = parser.parse_args()
    parts = options.parts
    names = [name for part in parts if part not in CHECKS for name in GROUPS.get(part, [part])]
    runs = [CHECKS[part](options) for part in parts if part in CHECKS]
    if names:
        our_seconds(load("st70"), None, 0, options)  # loads the libraries
        runs.append(prove_instances(list(dict.fromkeys(names)), options))
    judge(runs)


if __name__ == "__main__":
    main()
