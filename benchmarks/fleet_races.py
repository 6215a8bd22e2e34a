"""The parts of the fleet benchmark that race the best engines, and one thread against two."""

from __future__ import annotations

import shutil
from argparse import Namespace
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import fmean

import numpy as np

from benchmarks.fleet_peers import with_filo2, with_hgs
from benchmarks.fleet_runs import Race, Result, run_ours, run_peer, tabulate
from benchmarks.fleet_sets import Case, cases, chosen, is_chosen
from benchmarks.processes import in_new_process
from benchmarks.targets import Verdicts, at_most, is_on_time
from routing import Fleet, Points, Stop, Vehicle

X_ITERATIONS, BELGIAN_ITERATIONS = 25_000, 50_000  # FILO2's
CAPACITATED_SHARE, BELGIAN_GB = 0.8, 1
HUGE_STOPS, HUGE_LIMIT, HUGE_SECONDS, HUGE_GB = 100_000, 115, 120, 2
WINDOWS_SECONDS, WINDOWS_SHARE, LONG_ROUTES = 30, 0.5, ("C2_*", "R2_*", "RC2_*")
THREADS_SECONDS, SPEEDUP = 8, 1.6
THREADED = ("X-n502-k39", "X-n701-k44", "X-n1001-k43", "Leuven1", "R1_10_1", "RC2_10_1")


def x(options: Namespace) -> Verdicts:
    """To meet the target against each peer is to meet it against the better."""
    filo2, hgs = _program(options, "filo2"), _program(options, "hgs")
    race = partial(_in_filo2s_time, filo2, hgs, options.iterations or X_ITERATIONS)
    some = chosen(cases("x"), options.only, options.every)
    races = tabulate("x", race, some, _seeds(options), options.jobs)
    yield from plans_on_time(races)
    for peer in ("FILO2", "HGS"):
        yield from against(peer, races, CAPACITATED_SHARE)


def belgian(options: Namespace) -> Verdicts:
    iterations = options.iterations or BELGIAN_ITERATIONS
    race = partial(_in_filo2s_time, _program(options, "filo2"), None, iterations)
    some = chosen(cases("belgian"), options.only, options.every)
    if races := tabulate("belgian", race, some, [options.seed], options.jobs):
        yield from plans_on_time(races)
        yield from against("FILO2", races, CAPACITATED_SHARE)
        peak = max(race.ours.gigabytes for race in races)
        yield at_most("peak memory", peak, BELGIAN_GB, "{:.2f} GB")


def huge(options: Namespace) -> Verdicts:
    if not is_chosen("huge", options.only):
        return
    load = partial(clustered, HUGE_STOPS, options.seed)
    ours = in_new_process(run_ours, load, options.seconds or HUGE_LIMIT, options.seed)
    text = f"{HUGE_STOPS:,} stops: cost {ours.cost or np.nan:.0f}, bound {ours.bound or np.nan:.0f}"
    yield text, ours.cost is not None
    yield at_most("time", ours.seconds, HUGE_SECONDS, "{:.1f} s")
    yield at_most("peak memory", ours.gigabytes, HUGE_GB, "{:.2f} GB")


def windows(options: Namespace) -> Verdicts:
    seconds = options.seconds or WINDOWS_SECONDS

    def race(case: Case, seed: int) -> Race:
        results = {"ours": in_new_process(run_ours, case.load, seconds, seed)}
        for peer in ("PyVRP", "VROOM"):
            results[peer] = in_new_process(run_peer, peer.lower(), case.load, seconds, seed)
        return Race(case, seconds, results)

    some = chosen(cases("vrptw_large"), options.only, options.every)
    races = tabulate("windows", race, some, [options.seed], options.jobs)
    yield from plans_on_time(races)
    yield from against("PyVRP", races, WINDOWS_SHARE)
    long_routes = [race for race in races if is_chosen(race.case.name, LONG_ROUTES)]
    yield from against("PyVRP", long_routes, where=" on long routes")
    yield from against("VROOM", races)


def threads(options: Namespace) -> Verdicts:
    seconds = options.seconds or THREADS_SECONDS

    def race(case: Case, seed: int) -> Race:
        one = in_new_process(run_ours, case.load, seconds, seed)
        two = in_new_process(run_ours, case.load, seconds / SPEEDUP, seed, threads=2)
        return Race(case, seconds, {"one thread": one, "two threads": two})

    among = [c for g in ("x", "belgian", "vrptw_large") for c in cases(g) if c.name in THREADED]
    some = chosen(among, options.only, options.every)
    if races := tabulate("threads", race, some, _seeds(options)):
        one, two = (fmean(race.excess(side) for race in races) for side in races[0].results)
        yield at_most(f"two threads in 1/{SPEEDUP} of the time", two, one, "{:.3f}%")


def clustered(size: int, seed: int) -> Fleet:
    """Towns of many sizes round one depot, and vans that take about 50 stops."""
    random, towns = np.random.default_rng(seed), 200
    centres, weights = random.uniform(0, 100_000, (towns, 2)), random.lognormal(0, 1, towns)
    town = random.choice(towns, size, p=weights / weights.sum())
    places = random.normal(centres[town], 1000 * np.sqrt(weights[town, None]))
    demands = random.integers(1, 4, size).tolist()
    return Fleet(
        Points(np.vstack([(50_000, 50_000), places.round()]), metric="EUC_2D"),
        vehicles=[Vehicle(0, capacity=100)] * size,
        stops=[Stop(node, deliver=demand) for node, demand in enumerate(demands, 1)],
    )


def _program(options: Namespace, name: str) -> Path:
    path = getattr(options, name)
    if not (found := path and shutil.which(path)):
        raise SystemExit(f"this part needs --{name} with the path of that solver's executable")
    return Path(found)


def _seeds(options: Namespace) -> range:
    """From 1, as HGS makes the same run with 0 as with 1."""
    return range(options.seed + 1, options.seed + 1 + options.seeds)


def _in_filo2s_time(filo2: Path, hgs: Path | None, iterations: int, case: Case, seed: int) -> Race:
    pace = Result(*with_filo2(filo2, case, iterations, seed))
    results = {"ours": in_new_process(run_ours, case.load, pace.seconds, seed), "FILO2": pace}
    if hgs:
        results["HGS"] = Result(*with_hgs(hgs, case, pace.seconds, seed))
    return Race(case, pace.seconds, results)


def plans_on_time(races: Sequence[Race]) -> Verdicts:
    """A lead counts only if we kept to the time."""
    good = sum(r.ours.cost is not None and is_on_time(r.ours.seconds, r.limit) for r in races)
    if races:
        yield f"a valid plan on time in {good} of {len(races)} runs", good == len(races)


def against(peer: str, races: Sequence[Race], share: float = 1, where: str = "") -> Verdicts:
    """Our mean excess is below the peer's, and at most a share of it, where the peer has a plan."""
    what = f"against {peer}{where}"
    both = [race for race in races if race.results[peer].cost is not None]
    if both:
        ours, theirs = (fmean(race.excess(side) for race in both) for side in ("ours", peer))
        target = "below it" if share == 1 else f"{share * theirs:.3f}%"
        text = f"{ours:.3f}% to its {theirs:.3f}% in {len(both)} of {len(races)} runs"
        is_met = ours < theirs if share == 1 else ours <= share * theirs
        yield f"{what}: {text} (target {target})", is_met
    elif races:
        print(f"{what}: no verdict, as it has no valid plan", flush=True)
