"""The costs that other solvers reach on a fleet, or on fair shares."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

import routing
from benchmarks.fleet_sets import Case, routes_in
from benchmarks.processes import run_program
from routing import TSP, Fleet
from routing.core.arrays import Floats

_STEPS = (1, 10, 100, 1000)  # in a unit
_PYVRP_NEVER = 2**63 - 1  # its own default for a limit
_VROOM_EXPLORATION = 5  # its highest
_VROOM_NEVER = 2**32 - 1


def verified(problem: Fleet | TSP, routes: list[list[int]]) -> float | None:
    """The cost, or None if the routes are no valid plan. Vehicles without a route are idle."""
    idle = len(problem.vehicles) - len(routes) if isinstance(problem, Fleet) else 0
    try:
        return routing.verify(problem, routes + [[]] * idle)
    except routing.InvalidRoutes:
        return None


def _in_steps(problem: Fleet) -> tuple[Floats, int]:
    """The legs among the depots and then the stops, in steps, and the steps in a unit.

    The steps are the coarsest that are exact, as in PyVRP's own benchmarks: its prices for an
    overload have fixed limits, so finer steps would weaken them.
    """
    nodes = np.array([*problem.depots, *problem.stop_at])
    legs = problem.costs.legs(nodes[:, None], nodes)
    exact = (n for n in _STEPS if np.abs(legs * n - np.rint(legs * n)).max() < 1e-6)
    factor = next(exact, _STEPS[-1])
    return legs * factor, factor


def with_pyvrp(problem: Fleet | TSP, seconds: float, seed: int) -> float | None:
    """Only for the limits that the research sets have. Its routes are costed by our verifier."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    if not isinstance(problem, Fleet):
        return None
    legs, factor = _in_steps(problem)

    def steps(figure: float) -> int:
        return round(figure * factor) if figure < np.inf else _PYVRP_NEVER

    kinds = list(dict.fromkeys(problem.vehicles))
    clients = [
        pyvrp.Client(
            location=place,
            delivery=[int(problem.amounts(stop.deliver)[0])],
            service_duration=steps(stop.service),
            tw_early=steps(stop.earliest),
            tw_late=steps(stop.latest),
        )
        for place, stop in enumerate(problem.stops, len(problem.depots))
    ]
    vehicle_types = [
        pyvrp.VehicleType(
            num_available=problem.vehicles.count(kind),
            capacity=[int(problem.amounts(kind.capacity)[0])],
            start_depot=problem.depots.index(kind.start or 0),
            end_depot=problem.depots.index(kind.start or 0),
            tw_early=steps(kind.shift_start),
            tw_late=steps(kind.shift_end),
            shift_duration=steps(kind.max_duration),
        )
        for kind in kinds
    ]
    distances: Any = np.rint(legs).astype(np.int64)  # PyVRP's stubs misstate an array's shape
    durations: Any = np.ceil(legs - 1e-6).astype(np.int64) * problem.is_timed
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in legs],
        clients=clients,
        depots=[pyvrp.Depot(location=place) for place in range(len(problem.depots))],
        vehicle_types=vehicle_types,
        distance_matrices=[distances],
        duration_matrices=[durations],
    )
    found = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False, display=False)
    routes: list[list[int]] = [[] for _ in problem.vehicles]
    for route in found.best.routes():
        kind = kinds[route.vehicle_type()]
        number = next(n for n, v in enumerate(problem.vehicles) if v == kind and not routes[n])
        stops = [problem.stops[visit.idx].node for visit in route if visit.is_client()]
        routes[number] = [kind.start or 0, *stops, kind.start or 0]
    return verified(problem, routes)


def with_vroom(problem: Fleet | TSP, seconds: float, seed: int) -> float | None:
    """Only for capacities and windows. It has no seed, and may end early or late."""
    import vroom  # type: ignore[import-untyped, import-not-found, unused-ignore]

    if not isinstance(problem, Fleet):
        return None
    legs, factor = _in_steps(problem)

    def window(*ends: float) -> object:
        return vroom.TimeWindow(*(round(min(end * factor, _VROOM_NEVER)) for end in ends))

    model = vroom.Input()
    model.set_durations_matrix("car", np.ceil(legs - 1e-6))  # which are also its costs
    for number, vehicle in enumerate(problem.vehicles):
        depot = problem.depots.index(vehicle.start or 0)
        capacity = [int(problem.amounts(vehicle.capacity)[0])]
        shift = window(vehicle.shift_start, vehicle.shift_end)
        model.add_vehicle(vroom.Vehicle(number, depot, depot, capacity=capacity, time_window=shift))
    for place, stop in enumerate(problem.stops, len(problem.depots)):
        job = vroom.Job(
            stop.node,
            place,
            default_service=round(stop.service * factor),
            delivery=[int(problem.amounts(stop.deliver)[0])],
            time_windows=[window(stop.earliest, stop.latest)],
        )
        model.add_job(job)
    steps = model.solve(_VROOM_EXPLORATION, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    routes: list[list[int]] = [[] for _ in problem.vehicles]
    for number, visits in steps[steps["type"] == "job"].groupby("vehicle_id"):
        start = problem.vehicles[number].start or 0
        routes[number] = [start, *map(int, visits["id"]), start]
    return verified(problem, routes)


def with_ortools(problem: Fleet | TSP, seconds: float, seed: int) -> float | None:
    nothing = routing.Solution(
        status="unknown",
        routes=[],
        cost=None,
        lower_bound=None,
        resolution=1,
        method="",
        seconds=0,
        stopped_by="time",
    )
    return routing.cross_check(problem, nothing, time_limit=seconds).cost


def with_filo2(program: Path, case: Case, iterations: int, seed: int) -> tuple[float | None, float]:
    """The cost, and the seconds of the whole process."""
    with tempfile.TemporaryDirectory() as folder:
        options = "--coreopt-iterations", iterations, "--seed", seed, "--outpath", f"{folder}/"
        run = run_program(program, case.path, *options)
        return _cost_in(Path(folder), case), run.seconds


def with_hgs(program: Path, case: Case, seconds: float, seed: int) -> tuple[float | None, float]:
    """The cost, and the seconds of the whole process."""
    with tempfile.TemporaryDirectory() as folder:
        options = "-t", seconds, "-seed", seed, "-log", 0
        run = run_program(program, case.path, Path(folder, "plan.sol"), *options)
        return _cost_in(Path(folder), case), run.seconds


def _cost_in(folder: Path, case: Case) -> float | None:
    """HGS writes no file if it has no plan."""
    path = next(folder.glob("*.sol"), None)
    return None if path is None else verified(case.load(), routes_in(path))


PEERS: dict[str, Callable[[Fleet | TSP, float, int], float | None]] = {
    "pyvrp": with_pyvrp,
    "ortools": with_ortools,
    "vroom": with_vroom,
}
