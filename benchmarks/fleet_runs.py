"""Timed runs on fleets, and tables that compare them."""

from __future__ import annotations

import importlib
import time
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

import routing
from benchmarks.fleet_peers import PEERS, verified
from benchmarks.fleet_sets import Case
from benchmarks.processes import peak_gigabytes, side_by_side
from benchmarks.targets import print_heading, print_row
from routing import TSP, Fleet


class Result(NamedTuple):
    cost: float | None
    seconds: float
    bound: float | None = None
    gigabytes: float = np.nan
    routes: Sequence[list[int]] = ()


class Race(NamedTuple):
    """One instance and one seed. The first of the results is ours."""

    case: Case
    limit: float
    results: dict[str, Result]

    @property
    def ours(self) -> Result:
        return next(iter(self.results.values()))

    def excess(self, solver: str) -> float:
        return self.case.excess(self.results[solver].cost)


def run_ours(
    load: Callable[[], Fleet | TSP], seconds: float, seed: int, threads: int = 1
) -> Result:
    """The memory is that of the whole process, so call this in a new one."""
    problem = load()
    started = time.perf_counter()
    found = routing.solve(problem, time_limit=seconds, threads=threads, seed=seed)
    taken = time.perf_counter() - started
    cost = verified(problem, found.routes)
    return Result(cost, taken, found.lower_bound, peak_gigabytes(), found.routes)


def run_peer(peer: str, load: Callable[[], Fleet | TSP], seconds: float, seed: int) -> Result:
    problem = load()
    importlib.import_module(peer)  # before the clock starts
    started = time.perf_counter()
    cost = PEERS[peer](problem, seconds, seed)
    return Result(cost, time.perf_counter() - started)


def run_for_routes(
    load: Callable[[], Fleet | TSP], solve: Callable[[], list[list[int]]], module: str
) -> Result:
    """A peer's routes, costed by our verifier. Its `module` is imported before the clock starts."""
    importlib.import_module(module)
    started = time.perf_counter()
    routes = solve()
    taken = time.perf_counter() - started
    return Result(verified(load(), routes), taken, routes=routes)


def tabulate(
    title: str,
    race: Callable[[Case, int], Race],
    cases: Sequence[Case],
    seeds: Iterable[int],
    jobs: int = 1,
) -> list[Race]:
    """Runs the races, and prints a row for each instance as it ends.

    A solver's cell has its mean percent above the best known, and the seconds that it really took.
    """
    races: list[Race] = []
    for some in side_by_side(lambda case: [race(case, seed) for seed in seeds], cases, jobs):
        if not races:
            print_heading(
                title, "seconds", *some[0].results, "our bound's shortfall", "our peak GB"
            )
        _print_means(some[0].case.name, some)
        races += some
    if races:
        _print_means("mean", races)
    return races


def _print_means(name: str, races: Sequence[Race]) -> None:
    print_row(
        name,
        f"{np.mean([race.limit for race in races]):.1f}",
        *(_cell(solver, races) for solver in races[0].results),
        f"{np.mean([-race.case.excess(race.ours.bound) for race in races]):.2f}",
        f"{max(race.ours.gigabytes for race in races):.2f}",
    )


def _cell(solver: str, races: Sequence[Race]) -> str:
    valid = [race.excess(solver) for race in races if race.results[solver].cost is not None]
    text = f"{np.mean(valid):.3f}" if valid else "no plan"
    if 0 < len(valid) < len(races):
        text += f" in {len(valid)} of {len(races)}"
    return f"{text} ({np.mean([race.results[solver].seconds for race in races]):.1f} s)"
