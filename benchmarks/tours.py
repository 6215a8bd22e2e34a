"""Tour quality against time on TSPLIB, with `method="lk"`, beside the peers.

    python -m benchmarks.tours survey [--seconds 0.1 1 10] [--peers fast-tsp or-tools]
    python -m benchmarks.tours middle
    python -m benchmarks.tours large --linkern PATH
    python -m benchmarks.tours lkh --lkh PATH
    python -m benchmarks.tours threads
    python -m benchmarks.tours preparation
    python -m benchmarks.tours gaps

Excess is in percent above the optimum.
"""

from __future__ import annotations

import math
import time
from argparse import Namespace
from pathlib import Path
from statistics import geometric_mean, mean

import numpy as np

import routing
from benchmarks import tour_peers
from benchmarks.datasets import DATA, SURVEY_30, best_values, load
from benchmarks.targets import Benchmark, Verdicts, at_most, is_on_time
from routing import _core
from routing.core.budget import Budget
from routing.core.scaling import scale
from routing.tsp.bounds.held_karp import Ascent
from routing.tsp.incumbent import TourIncumbent

BEYOND_THE_SURVEY = ("fl1577", "pcb3038", "fnl4461", "rl5915")
SURVEY_EXCESS_AT_1_S = 0.10
SURVEY_OPTIMAL_AT_10_S = 28
SURVEY_GAP = 1.5
EXCESS_AT_60_S = {
    "pcb3038": 0.01, "fnl4461": 0.01, "rl5915": 0.03, "pla7397": 0.03,
    "usa13509": 0.05, "d18512": 0.05, "pla85900": 0.5,
}  # fmt: skip
BESIDE_LKH = ("pr1002", "nrw1379", "fl1577", "pr2392", "pcb3038", "fnl4461", "rl5915", "usa13509")
SHARE_OF_LINKERNS_TIME = 0.9
SPEED_UP = 1.6
PREPARATION_SPEED_UP = 1.5
PEERS = {"fast-tsp": tour_peers.fast_tsp, "or-tools": tour_peers.or_tools}


def excess(name: str, cost: float | None) -> float:
    return 100 * ((cost or math.inf) / best_values("tsp")[name] - 1)


def search(name: str, seconds: float, seed: int, threads: int = 1) -> routing.Solution:
    problem = load(name)
    solution = routing.solve(problem, method="lk", time_limit=seconds, seed=seed, threads=threads)
    if not is_on_time(solution.seconds, seconds):
        print(f"{name} took {solution.seconds:.2f} s of {seconds} s")
    return solution


def our_excess(name: str, seconds: float, seeds: int) -> float:
    return mean(excess(name, search(name, seconds, seed).cost) for seed in range(seeds))


def survey(options: Namespace) -> Verdicts:
    for seconds in options.seconds or (0.1, 1, 10):
        runs: dict[str, dict[str, list[float]]] = {
            solver: {} for solver in ("ours", *options.peers)
        }
        for name in options.only or (*SURVEY_30, *BEYOND_THE_SURVEY):
            costs = {"ours": [search(name, seconds, seed).cost for seed in range(options.seeds)]}
            for peer in options.peers:
                matrix = tour_peers.full_matrix(load(name))
                costs[peer] = [PEERS[peer](matrix, seconds) for _ in range(options.seeds)]
            for solver, found in costs.items():
                if None not in found:
                    runs[solver][name] = [excess(name, cost) for cost in found]
            shown = (f"{s} {mean(run[name]):.3f}" for s, run in runs.items() if name in run)
            print(f"  {name} at {seconds} s:", ", ".join(shown), flush=True)
        overall, on_survey, optimal = {}, {}, {}
        for solver, run in runs.items():
            surveyed = [run[name] for name in run if name in SURVEY_30] or [[float("nan")]]
            overall[solver] = mean(map(mean, run.values()))
            on_survey[solver] = mean(map(mean, surveyed))
            optimal[solver] = sum(found.count(0) for found in surveyed) / options.seeds
            print(
                f"{solver} at {seconds} s: {overall[solver]:.4f} on {len(run)} instances, "
                f"{on_survey[solver]:.4f} on the survey's, of which {optimal[solver]:.1f} optimal"
            )
        if "fast-tsp" in runs:
            yield "below fast-tsp", overall["ours"] < overall["fast-tsp"]
        if seconds == 1:
            yield "survey's excess", on_survey["ours"] <= SURVEY_EXCESS_AT_1_S
        if seconds == 10:
            yield "survey's optima", optimal["ours"] >= SURVEY_OPTIMAL_AT_10_S


def middle(options: Namespace) -> Verdicts:
    for name in options.only or EXCESS_AT_60_S:
        found = our_excess(name, 60, options.seeds)
        yield at_most(f"{name} at 60 s", found, EXCESS_AT_60_S[name], "{:.4f}%")


def large(options: Namespace) -> Verdicts:
    if options.linkern is None:
        raise SystemExit("give the path of Concorde's linkern with --linkern")
    for name in options.only or ("pla33810", "pla85900"):
        file, seeds = DATA / "tsp" / f"{name}.tsp", range(options.seeds)
        runs = [tour_peers.linkern(options.linkern, file, seed) for seed in seeds]
        theirs, seconds = excess(name, mean(run[0] for run in runs)), mean(run[1] for run in runs)
        limit = SHARE_OF_LINKERNS_TIME * seconds
        ours = our_excess(name, limit, options.seeds)
        line = f"{name}: linkern {theirs:.3f} in {seconds:.1f} s, ours {ours:.3f} in {limit:.1f} s"
        yield line, ours <= theirs


def lkh(options: Namespace) -> Verdicts:
    """We get the time that LKH's process took, and must do as well on average."""
    if options.lkh is None:
        raise SystemExit("give the path of LKH with --lkh")
    limit, seeds, ours, theirs = (options.seconds or [10])[0], range(options.seeds), [], []
    for name in options.only or BESIDE_LKH:
        file, size = DATA / "tsp" / f"{name}.tsp", load(name).costs.size
        runs = [tour_peers.lkh(options.lkh, file, size, limit, seed) for seed in seeds]
        seconds = mean(run[1] for run in runs)
        theirs.append(excess(name, mean(run[0] for run in runs)))
        ours.append(our_excess(name, seconds, options.seeds))
        print(f"  {name} in {seconds:.1f} s: ours {ours[-1]:.3f}, LKH {theirs[-1]:.3f}", flush=True)
    line = f"mean excess: ours {mean(ours):.3f}, LKH {mean(theirs):.3f}"
    yield line, mean(ours) <= mean(theirs)


def threads(options: Namespace) -> Verdicts:
    """Two threads get 1/1.6 of the time that one gets, and must do as well."""
    seconds = (options.seconds or [10])[0]
    for name in options.only or ("rl5915", "usa13509", "pla33810"):
        one, two = (
            # Excesses near zero vary by factors, so the mean is geometric, with a floor.
            geometric_mean(
                max(excess(name, search(name, limit, seed, count).cost), 0.001)
                for seed in range(options.seeds)
            )
            for count, limit in ((1, seconds), (2, seconds / SPEED_UP))
        )
        line = (
            f"{name}: {one:.3f} on one in {seconds} s, {two:.3f} on two in {seconds / SPEED_UP} s"
        )
        yield line, two <= one


def seconds_to_prepare(instance: _core.Instance, threads: int) -> float:
    """All that comes before the first descent, with an ascent that the clock does not shorten."""
    budget = Budget(iterations=0, threads=threads)
    started = time.perf_counter()
    ascent = Ascent(TourIncumbent(instance), budget)
    ascent.climb(budget, 240, share=0.15, first=0.4, last=0.01)
    core, deadline = ascent.core, budget.deadline
    arcs = np.vstack([core.alpha_nearest(5, threads, deadline), core.quadrant_arcs()])
    core.neighbourhood(arcs, threads, deadline)
    core.greedy_tour(deadline)
    return time.perf_counter() - started


def preparation(options: Namespace) -> Verdicts:
    """Two threads must prepare the search 1.5 times as fast as one, in the best of three runs."""
    for name in options.only or ("usa13509", "d18512", "pla85900"):
        instance = scale(load(name).costs).instance
        one, two = (min(seconds_to_prepare(instance, count) for _ in range(3)) for count in (1, 2))
        line = (
            f"{name}: {one:.2f} s on one thread, {two:.2f} s on two, {one / two:.2f} times as fast"
        )
        yield line, one / two >= PREPARATION_SPEED_UP


def gaps(options: Namespace) -> Verdicts:
    """The default method and options."""
    solutions = [routing.solve(load(name)) for name in options.only or SURVEY_30]
    gap = 100 * mean(math.inf if each.gap is None else each.gap for each in solutions)
    proven = sum(solution.status == "optimal" for solution in solutions)
    yield f"mean gap {gap:.3f}%, {proven} of {len(solutions)} proven", gap <= SURVEY_GAP


if __name__ == "__main__":
    benchmark = Benchmark(__doc__, survey, middle, threads, preparation, gaps, large, lkh)
    benchmark.add_argument("--only", nargs="+", metavar="INSTANCE")
    benchmark.add_argument("--seconds", nargs="+", type=float)
    benchmark.add_argument("--seeds", type=int, default=3)
    benchmark.add_argument("--peers", nargs="*", choices=PEERS, default=["fast-tsp"])
    benchmark.add_argument("--linkern", type=Path)
    benchmark.add_argument("--lkh", type=Path)
    benchmark.run()
