"""Wrong arguments, and several solves at once."""

import inspect
import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import routing

POINTS = np.random.default_rng(0).random((14, 2))
BRIEFLY = {"iterations": 0, "threads": 1, "method": "lk", "time_limit": 0.05}
ODD_VALUES = [
    *(None, True, -1, 0, 2**31, 2**64, 10**400, 0.5, 1e-320, 1e300, math.nan, -math.inf, 1j),
    *("", "1", b"1", object(), [], [[]], [None], [[0, 1], [2]], [[0, 99]], [[1.5, 2]], {1: 99}),
    *(np.zeros((2, 2, 2)), np.full((3, 3), np.nan), np.full((4, 2), 1e150), np.array(3)),
]


def points(coordinates=POINTS, **options):
    return routing.TSP(routing.Points(coordinates, **options))


def graph(size=3, edges=((0, 1), (1, 2), (2, 0)), **options):
    return routing.TSP(routing.Graph(size, edges, **options))


def machine(speed=(1, 2), **options):
    return points(metric=routing.AxisMotion(speed, **options))


def tsp(costs=None, **options):
    return routing.TSP(routing.Points(POINTS) if costs is None else costs, **options)


def fleet(costs=None, **options):
    costs = routing.Points(POINTS) if costs is None else costs
    return routing.Fleet(costs, **{"vehicles": [routing.Vehicle(0)] * 2} | options)


def vehicle(start=0, **options):
    return fleet(vehicles=[routing.Vehicle(start, **options), routing.Vehicle(0)])


def stop(node=1, **options):
    return fleet(stops=[routing.Stop(node, **options), *map(routing.Stop, range(2, 14))])


ENTRANCES = {
    routing.Points: points,
    routing.Graph: graph,
    routing.AxisMotion: machine,
    routing.TSP: tsp,
    routing.Fleet: fleet,
    routing.Vehicle: vehicle,
    routing.Stop: stop,
    routing.solve: None,
}


@pytest.mark.parametrize("entrance", ENTRANCES, ids=lambda entrance: entrance.__name__)
@pytest.mark.filterwarnings("ignore")
def test_any_argument_is_used_or_refused(entrance):
    make, faults = ENTRANCES[entrance], []
    for name in inspect.signature(entrance).parameters:
        for value in ODD_VALUES:
            try:
                if make:
                    routing.solve(make(**{name: value}), **BRIEFLY)
                else:
                    routing.solve(**{"problem": tsp()} | BRIEFLY | {name: value})
            except (ValueError, TypeError, OverflowError):
                pass
            except Exception as error:
                faults.append(f"{name}={value!r:.40}: {error!r:.100}")
    assert not faults, "\n".join(faults)


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_no_call_of_the_core_crashes_the_interpreter():
    command = [sys.executable, "-m", "scripts.fuzz.arguments", "30"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


SHORT_OF_THREADS = """
import resource, numpy, psutil, routing
problem = routing.TSP(routing.Points(numpy.random.default_rng(0).random((40_000, 2))))
routing.solve(problem, time_limit=0)
room = psutil.Process().memory_info().vms + (200 << 20)  # each thread takes 8 MB of addresses
resource.setrlimit(resource.RLIMIT_AS, (room, room))
try:
    routing.solve(problem, threads=256, iterations=0, method="lk")
except (RuntimeError, MemoryError):
    print("refused")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on addresses")
def test_more_threads_than_the_system_gives_raise_an_error():
    done = subprocess.run([sys.executable, "-c", SHORT_OF_THREADS], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "refused\n"), done.stderr


def test_threads_that_solve_at_once_get_what_each_gets_alone():
    random = np.random.default_rng(1)
    places = routing.Points(random.random((50, 2)))
    problems = [
        routing.TSP(places),
        routing.TSP(places, salesmen=2),
        routing.TSP(random.integers(1, 99, (20, 20))),
        routing.Fleet(places, vehicles=[routing.Vehicle(0, max_stops=20)] * 3),
    ]

    def solve(problem):
        solution = routing.solve(problem, iterations=60, threads=2)
        return solution.routes, solution.lower_bound

    with ThreadPoolExecutor(4) as executor:
        assert list(executor.map(solve, problems * 2)) == list(map(solve, problems)) * 2
