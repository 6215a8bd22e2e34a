"""The costs that other solvers reach on a fleet, or on fair shares."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Collection, Hashable, Sequence
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import routing
from benchmarks.fleet_sets import Case, routes_in
from benchmarks.processes import run_program
from routing import TSP, Fleet, Vehicle
from routing.core.arrays import Floats

Routes = list[list[int]]

_STEPS = (1, 10, 100, 1000)  # in a unit
_MONEY_STEPS = (1, 60, 1800, 3600, 360_000)  # the last suits cents an hour, for times in seconds
_PYVRP_NEVER = 2**63 - 1  # its own default for a limit
_PYVRP_BARRED = 10**9
_VROOM_EXPLORATION = 5  # its highest
_VROOM_NEVER = 2**32 - 1


def verified(problem: Fleet | TSP, routes: Routes) -> float | None:
    """The cost, or None if the routes are no valid plan. Vehicles without a route are idle."""
    idle = len(problem.vehicles) - len(routes) if isinstance(problem, Fleet) else 0
    try:
        return routing.verify(problem, routes + [[]] * idle)
    except routing.InvalidRoutes:
        return None


def _coarsest(figures: Sequence[ArrayLike], steps: Sequence[int]) -> int:
    """The fewest steps in a unit that make the figures whole, or else the most."""
    arrays = [np.asarray(each) for each in figures]
    exact = (n for n in steps if all(np.abs(a * n - np.rint(a * n)).max() < 1e-6 for a in arrays))
    return next(exact, steps[-1])


class _Steps:
    """A fleet's travel in whole numbers, among the depots and then the stops.

    The steps are the coarsest that are exact, as in PyVRP's own benchmarks: its prices for an
    overload have fixed limits, so finer steps would weaken them. Travel times are rounded up.
    """

    def __init__(self, problem: Fleet) -> None:
        self.kinds = list(dict.fromkeys(problem.vehicles))
        nodes = np.array([*problem.depots, *problem.stop_at])
        ways = {_way(kind): kind for kind in self.kinds}
        ends = nodes[:, None], nodes
        self._costs = {w: problem.costs_of(k).legs(*ends) for w, k in ways.items()}
        self._times = {w: problem.travel_times(*ends, k) for w, k in ways.items()}
        self.in_a_unit = _coarsest([*self._costs.values(), *self._times.values()], _STEPS)

    def of(self, figure: float, most: int = _PYVRP_NEVER) -> int:
        return round(min(figure * self.in_a_unit, most))

    def costs(self, vehicle: Vehicle) -> Floats:
        """What the vehicle pays for each leg's length and driving time. Not rounded."""
        lengths, times = self._costs[_way(vehicle)], self._times[_way(vehicle)]
        paid = vehicle.cost_per_length * lengths + vehicle.cost_per_driving * times
        return paid * self.in_a_unit

    def times(self, vehicle: Vehicle) -> Floats:
        return np.ceil(self._times[_way(vehicle)] * self.in_a_unit - 1e-6)


def _way(vehicle: Vehicle) -> Hashable:
    return vehicle.profile, vehicle.speed


def pyvrp_routes(problem: Fleet, seconds: float, seed: int) -> Routes:
    """For capacities, shifts, skills, several windows, and all costs but those of service.

    Skills are profiles without the legs to some stops, and a stop's windows a group of clients.
    """
    import pyvrp

    steps, first = _Steps(problem), len(problem.depots)
    rates = [kind.cost_per_duration for kind in steps.kinds]
    money = _coarsest([rates], _MONEY_STEPS)  # as its rates are whole numbers too
    load = steps.in_a_unit if any(rates) else 1
    clients: list[pyvrp.Client] = []
    groups: list[pyvrp.ClientGroup] = []
    for place, stop in enumerate(problem.stops, first):
        group = len(groups) if len(stop.spans) > 1 else None
        if group is not None:
            groups.append(pyvrp.ClientGroup([len(clients) + n for n in range(len(stop.spans))]))
        clients += [
            pyvrp.Client(
                location=place,
                delivery=[round(load * amount) for amount in problem.amounts(stop.deliver)],
                service_duration=steps.of(stop.service),
                tw_early=steps.of(opens),
                tw_late=steps.of(closes),
                required=group is None,
                group=group,
            )
            for opens, closes in stop.spans
        ]
    profiles = {_way_and_pay(kind): kind for kind in steps.kinds}
    vehicle_types = [
        pyvrp.VehicleType(
            num_available=problem.vehicles.count(kind),
            capacity=[round(load * amount) for amount in problem.amounts(kind.capacity)],
            start_depot=problem.depots.index(kind.start or 0),
            end_depot=problem.depots.index(kind.start or 0),
            tw_early=steps.of(kind.shift_start),
            tw_late=steps.of(kind.shift_end),
            shift_duration=steps.of(kind.max_duration),
            fixed_cost=steps.of(money * kind.fixed_cost),
            unit_duration_cost=round(money * kind.cost_per_duration),
            profile=list(profiles).index(_way_and_pay(kind)),
            name=",".join(str(n) for n, each in enumerate(problem.vehicles) if each == kind),
        )
        for kind in steps.kinds
    ]
    distances: list[Any] = []  # PyVRP's stubs misstate an array's shape
    for kind in profiles.values():
        legs, number = np.rint(money * steps.costs(kind)), problem.vehicles.index(kind)
        barred = [n for n, s in enumerate(problem.stops, first) if not kind.may_serve(s, number)]
        legs[:, barred] = legs[barred] = _PYVRP_BARRED
        np.fill_diagonal(legs, 0)
        distances.append(legs.astype(np.int64))
    durations: list[Any] = [
        steps.times(kind).astype(np.int64) * problem.is_timed for kind in profiles.values()
    ]
    nodes = [*problem.depots, *problem.stop_at]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in nodes],
        clients=clients,
        depots=[pyvrp.Depot(location=place) for place in range(first)],
        vehicle_types=vehicle_types,
        distance_matrices=distances,
        duration_matrices=durations,
        groups=groups,
    )
    return _solved_by_pyvrp(data, nodes, seconds, seed)


def _way_and_pay(vehicle: Vehicle) -> tuple[object, ...]:
    rates = vehicle.cost_per_length, vehicle.cost_per_driving, vehicle.cost_per_service
    return _way(vehicle), rates, vehicle.skills


def pyvrp_routes_for_file(path: Path, rounding: str, seconds: float, seed: int) -> Routes:
    """As PyVRP's own reader states a VRPLIB file, with one of its rules for rounding.

    Its "exact" times are rounded up here, so that no route is late by a fraction of a step.
    """
    import pyvrp

    data = pyvrp.read(path, rounding)
    if rounding == "exact" and data.vehicle_type(0).tw_late < _PYVRP_NEVER // 1000:
        above = pyvrp.read(path, lambda values: np.ceil(1000 * values - 1e-6).astype(np.int64))
        data = data.replace(duration_matrices=above.duration_matrices())
    if data.num_profiles > 1:  # with its own cost for a barred leg, its search may never return
        distances: Any = [np.minimum(table, _PYVRP_BARRED) for table in data.distance_matrices()]
        durations: Any = [np.minimum(table, _PYVRP_BARRED) for table in data.duration_matrices()]
        data = data.replace(distance_matrices=distances, duration_matrices=durations)
    return _solved_by_pyvrp(data, range(data.num_locations), seconds, seed)


def _solved_by_pyvrp(data: Any, nodes: Sequence[int], seconds: float, seed: int) -> Routes:
    """`nodes` are those of its locations. A vehicle type's name lists its vehicles' numbers."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    found = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False, display=False)
    idle = [map(int, kind.name.split(",")) for kind in data.vehicle_types()]
    routes: Routes = [[] for _ in range(data.num_vehicles)]
    for route in found.best.routes():
        calls = [(data.client if each.is_client() else data.depot)(each.idx) for each in route]
        routes[next(idle[route.vehicle_type()])] = [nodes[call.location] for call in calls]
    return routes


def vroom_routes(problem: Fleet, seconds: float, seed: int) -> Routes:
    """For capacities, shifts, skills, several windows, and all costs but those of waiting.

    pyvroom has no rate for service, so that cost is added to the leg before. It has no seed, and
    may end early or late.
    """
    import vroom  # type: ignore[import-untyped, import-not-found, unused-ignore]

    steps, first = _Steps(problem), len(problem.depots)
    skills = list({skill: None for stop in problem.stops for skill in stop.skills})
    services = np.array([0] * first + [steps.of(stop.service) for stop in problem.stops])

    def window(*ends: float) -> object:
        return vroom.TimeWindow(*(steps.of(end, _VROOM_NEVER) for end in ends))

    def numbered(some: Collection[Hashable]) -> set[int]:
        return {number for number, skill in enumerate(skills) if skill in some}

    model, profiles = vroom.Input(), {_way_and_pay(kind): kind for kind in steps.kinds}
    for number, kind in enumerate(profiles.values()):
        costs = np.rint(steps.costs(kind) + kind.cost_per_service * services)
        np.fill_diagonal(costs, 0)
        model.set_durations_matrix(f"p{number}", steps.times(kind))
        model.set_costs_matrix(f"p{number}", costs)
    for number, vehicle in enumerate(problem.vehicles):
        depot = problem.depots.index(vehicle.start or 0)
        stated = vroom.Vehicle(
            number,
            depot,
            depot,
            profile=f"p{list(profiles).index(_way_and_pay(vehicle))}",
            capacity=list(map(int, problem.amounts(vehicle.capacity))),
            skills=numbered(vehicle.skills),
            time_window=window(vehicle.shift_start, vehicle.shift_end),
            costs=vroom.VehicleCosts(fixed=steps.of(vehicle.fixed_cost)),
        )
        model.add_vehicle(stated)
    for place, stop in enumerate(problem.stops, first):
        job = vroom.Job(
            stop.node,
            place,
            default_service=steps.of(stop.service),
            delivery=list(map(int, problem.amounts(stop.deliver))),
            skills=numbered(stop.skills),
            time_windows=[window(*span) for span in stop.spans],
        )
        model.add_job(job)
    calls = model.solve(_VROOM_EXPLORATION, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    routes: Routes = [[] for _ in problem.vehicles]
    for number, visits in calls[calls["type"] == "job"].groupby("vehicle_id"):
        routes[number] = problem.vehicles[number].route_through(visits["id"].tolist())
    return routes


def _cost_by(
    solver: Callable[[Fleet, float, int], Routes], problem: Fleet | TSP, seconds: float, seed: int
) -> float | None:
    """Its routes are costed by our verifier."""
    return verified(problem, solver(problem, seconds, seed)) if isinstance(problem, Fleet) else None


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
    "pyvrp": partial(_cost_by, pyvrp_routes),
    "ortools": with_ortools,
    "vroom": partial(_cost_by, vroom_routes),
}
