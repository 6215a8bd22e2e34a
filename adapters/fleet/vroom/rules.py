"""What a problem must keep to beyond the form of its keys, and where our rules are stricter."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from adapters.errors import ignore_remedy
from adapters.fleet.vroom.records import Break, Listed, Problem, Task, Vehicle
from adapters.fleet.vroom.travel import Tables
from adapters.io.records import Floats, Indices
from routing.fleet import MOST_UNITS

FOREVER = float("inf")
Fault = tuple[str, str]
"""What is wrong, and the remedy."""


def units_of(problem: Problem) -> int:
    return max(len(vehicle.capacity or ()) for vehicle in problem.vehicles)


def spans_of(rest: Break, vehicle: Vehicle) -> list[tuple[float, float]]:
    """When a break may start, as all of it lies within the shift."""
    first, last = vehicle.time_window or (0, FOREVER)
    windows: list[tuple[float, float]] = [*sorted(rest.time_windows or ())] or [(first, last)]
    spans = ((max(opens, first), min(closes, last - rest.service)) for opens, closes in windows)
    return [(opens, closes) for opens, closes in spans if opens <= closes]


def work_of(task: Task, vehicle: Vehicle) -> tuple[int, int]:
    """The set-up and the service."""
    kind = vehicle.type
    return task.setup_per_type.get(kind, task.setup), task.service_per_type.get(kind, task.service)


def longest_route(legs: Floats) -> float:
    """No route has more of these legs than one from each node."""
    return float(legs.max(axis=1, where=legs < FOREVER, initial=0).sum())


def faults(problem: Problem) -> Iterator[Fault]:
    tasks, vehicles = list(problem.tasks()), problem.vehicles
    if not tasks:
        yield "there are no jobs and no shipments", "Add one."
    if all(vehicle.max_tasks == 0 for vehicle in vehicles):
        yield "every vehicle has a max_tasks of 0", "Let one of them work."
    names = [each.name for each in tasks] + [f"vehicle {each.id}" for each in vehicles]
    names += [f"break {b.id} of vehicle {v.id}" for v in vehicles for b in v.breaks]
    for name, count in Counter(names).items():
        if count > 1:
            yield f"{name} is listed {count} times", "Give each an id of its own."
    for job in problem.jobs:
        if job.amount not in (None, job.delivery) and (job.delivery, job.pickup) != (None, None):
            yield f"job {job.id} has an amount beside a delivery or a pickup", "Keep one form."
    yield from _load_faults(problem)
    known = {each.name for each in tasks}
    for vehicle in vehicles:
        yield from _vehicle_faults(vehicle, known)


def _load_faults(problem: Problem) -> Iterator[Fault]:
    units = units_of(problem)
    if units > MOST_UNITS:
        yield f"a capacity has {units} numbers", f"Give at most {MOST_UNITS}."
    loads = [(f"vehicle {v.id}", v.capacity) for v in problem.vehicles]
    loads += [(f"vehicle {v.id}", b.max_load) for v in problem.vehicles for b in v.breaks]
    loads += [(f"job {j.id}", x) for j in problem.jobs for x in (j.amount, j.delivery, j.pickup)]
    loads += [(f"pickup {each.pickup.id}", each.amount) for each in problem.shipments]
    for name, load in loads:
        if load is not None and len(load) != units:
            remedy = "Give every capacity and every load as many."
            yield f"{name} has a load of {len(load)} numbers, and capacities have {units}", remedy
            return
    orders = [each for name, each in loads if each and not name.startswith("vehicle")]
    everything = np.sum([[0] * units, *orders], axis=0, dtype=float)
    for vehicle in problem.vehicles:
        most = np.minimum(vehicle.capacity or [0] * units, everything)
        for rest in vehicle.breaks:
            if rest.max_load is not None and (most > rest.max_load).any():
                whose = f"break {rest.id} of vehicle {vehicle.id}"
                yield f"{whose} has a max_load, which cannot be kept", ignore_remedy("max_load")


def _vehicle_faults(vehicle: Vehicle, tasks: set[str]) -> Iterator[Fault]:
    name = f"vehicle {vehicle.id}"
    if vehicle.ends == (None, None):
        yield f"{name} has neither a start nor an end", "Give one of them, or both."
    free = 0.0
    for rest in vehicle.breaks:
        starts = [max(opens, free) for opens, closes in spans_of(rest, vehicle) if closes >= free]
        if not starts:
            remedy = "Change its time_windows, or list the breaks in the order of the day."
            yield f"{name} has no time in its shift for break {rest.id}", remedy
            break
        free = min(starts) + rest.service
    for step in vehicle.steps:
        if step.type in ("job", "pickup", "delivery") and step.name not in tasks:
            remedy = "Take it out of the steps."
            yield f"{name} has a step for {step.name}, which is not listed", remedy


def stricter_rules(
    vehicles: Sequence[Vehicle],
    starts: Sequence[int | None],
    tasks: Mapping[int, Listed],
    tables: Mapping[str, Tables],
    sites: Indices,
) -> list[str]:
    """The freedoms of VROOM's that our plan does not use, and that a better plan might.

    `starts` are the vehicles' nodes, `tasks` are by node, and `sites` number the nodes' locations.
    """
    found: dict[str, None] = {}
    longest = {
        name: each.seconds.max(where=each.seconds < FOREVER, initial=0)
        for name, each in tables.items()
    }
    set_up = [node for node, (_, task, _) in tasks.items() if task.setup or task.setup_per_type]
    sites_with_setup = set(sites[set_up].tolist())
    for vehicle, start in zip(vehicles, starts, strict=True):
        if _may_rest_under_way(vehicle, longest[vehicle.profile] * vehicle.slowness):
            found["breaks are taken at stops, and not on the road between them"] = None
        if start is not None and sites[start] in sites_with_setup:
            found["time is allowed for a set-up even where the vehicle starts"] = None
    if any(each.seconds[set_up, set_up].any() for each in tables.values()):
        found["time is allowed for a set-up after any travel, even within one location"] = None
    return list(found)


def _may_rest_under_way(vehicle: Vehicle, longest_leg: float) -> bool:
    """A break can move to an end of its leg, if its window is wider and no other is on that leg."""
    timed = [sorted(rest.time_windows) for rest in vehicle.breaks if rest.time_windows]
    if any(closes - opens < longest_leg for windows in timed for opens, closes in windows):
        return True
    if len(vehicle.breaks) < 2 or not timed:
        return False
    return len(timed) < len(vehicle.breaks) or any(
        later[0][0] - max(closes for _, closes in earlier) < longest_leg + rest.service
        for rest, (earlier, later) in zip(vehicle.breaks, pairwise(timed), strict=False)
    )
