"""The parts of the fleet benchmark with further rules, such as pairs, trips, prizes and skills."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from functools import partial
from statistics import fmean

from benchmarks.fleet_peers import pyvrp_routes, pyvrp_routes_for_file, verified, vroom_routes
from benchmarks.fleet_races import against, plans_on_time
from benchmarks.fleet_runs import Race, Result, run_for_routes, run_ours, tabulate
from benchmarks.fleet_sets import Case, cases, chosen, depot_job, is_chosen
from benchmarks.processes import in_new_process, side_by_side
from benchmarks.targets import Verdicts, at_most, is_on_time, print_heading, print_row
from routing import Fleet

SECONDS = 30
MORE_VEHICLES, MORE_DISTANCE = 3.0, 1.5  # percent
# PyVRP's names for the rounding of each set.
ROUNDING = {"hfvrp": "exact", "mtvrptw": "dimacs", "pcvrptw": "dimacs", "sdvrptw": "exact"}


def pdptw(options: Namespace) -> Verdicts:
    """A plan with more vehicles is often shorter, so the mean at equal vehicles is shown too."""
    seconds = options.seconds or SECONDS
    if not (some := chosen(cases("pdptw"), options.only, options.every)):
        return

    def run(case: Case) -> Race:
        ours = in_new_process(run_ours, case.load, seconds, options.seed)
        return Race(case, seconds, {"ours": ours})

    print_heading(f"pdptw, {seconds:g} s each", "vehicles", "best known", "excess", "seconds")
    races = []
    for race in side_by_side(run, some, options.jobs):
        figures = f"{race.excess('ours'):.2f}", f"{race.ours.seconds:.1f}"
        print_row(race.case.name, _vehicles(race.ours), race.case.vehicles, *figures)
        races.append(race)
    yield from plans_on_time(races)
    if not (planned := [race for race in races if race.ours.cost is not None]):
        return
    if equal := [r.excess("ours") for r in planned if _vehicles(r.ours) == r.case.vehicles]:
        print(f"mean excess of the {len(equal)} with equal vehicles: {fmean(equal):.3f}%")
    used = sum(_vehicles(race.ours) for race in planned)
    known = sum(race.case.vehicles or 0 for race in planned)
    more = 100 * (used / known - 1)
    yield at_most(f"more vehicles, {used} to {known}", more, MORE_VEHICLES, "{:.2f}%")
    excess = fmean(race.excess("ours") for race in planned)
    yield at_most("mean excess distance", excess, MORE_DISTANCE, "{:.3f}%")


def beside_pyvrp(group: str, options: Namespace) -> Verdicts:
    seconds = options.seconds or SECONDS

    def race(case: Case, seed: int) -> Race:
        pyvrp = partial(pyvrp_routes_for_file, case.path, ROUNDING[group], seconds, seed)
        ours = in_new_process(run_ours, case.load, seconds, seed)
        theirs = in_new_process(run_for_routes, case.load, pyvrp, "pyvrp")
        return Race(case, seconds, {"ours": ours, "PyVRP": theirs})

    some = chosen(cases(group), options.only, options.every)
    races = tabulate(group, race, some, [options.seed], options.jobs)
    yield from plans_on_time(races)
    yield from against("PyVRP", races, where=f" on {group}")


def depot(options: Namespace) -> Verdicts:
    """PyVRP can state the whole job. For VROOM, and for us beside it, waiting is not paid."""
    if not is_chosen("depot", options.only):
        return
    seconds, job = options.seconds or SECONDS, depot_job()
    print_heading(
        f"depot, {seconds:g} s each", "solver", "cost", "on the whole job", "vehicles", "seconds"
    )
    for name, variant, peer, solver in (
        ("the whole job", job, "PyVRP", pyvrp_routes),
        ("waiting not paid", without_paid_waits(job), "VROOM", vroom_routes),
    ):
        load, solve = variant.changed, partial(solver, variant, seconds, options.seed)
        ours = in_new_process(run_ours, load, seconds, options.seed)
        theirs = in_new_process(run_for_routes, load, solve, peer.lower())
        for who, result in (("ours", ours), (peer, theirs)):
            costs = map(_money, (result.cost, verified(job, list(result.routes))))
            print_row(name, who, *costs, _vehicles(result), f"{result.seconds:.1f}")
        is_met = ours.cost is not None and ours.cost <= (theirs.cost or ours.cost) + 1e-6
        text = f"against {peer}: {_money(ours.cost)} to its {_money(theirs.cost)}, on time"
        yield text, is_met and is_on_time(ours.seconds, seconds)


def without_paid_waits(job: Fleet) -> Fleet:
    """Each hourly rate is paid for driving and for service alone."""
    vehicles = [
        replace(each, cost_per_duration=0, cost_per_driving=rate, cost_per_service=rate)
        for each in job.vehicles
        for rate in [each.cost_per_duration]
    ]
    return job.changed(vehicles=vehicles)


def _vehicles(result: Result) -> int:
    return sum(map(bool, result.routes))


def _money(cost: float | None) -> str:
    return "no plan" if cost is None else f"{cost:.2f}"
