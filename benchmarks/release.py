"""This checkout beside another, such as the last release, in one run.

    python -m benchmarks.release CHECKOUT [tours] [proofs] [fleets] [command]
    python -m benchmarks.release CHECKOUT classic vrptw mdvrp mtsp

The other checkout must be built. The exit code is 1 if this one is worse beyond noise.
"""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.application import random_places
from benchmarks.datasets import DATA
from benchmarks.fleet_sets import cases, chosen
from benchmarks.targets import Benchmark, Verdict, Verdicts, print_heading, print_row

ROUNDS, TIME_NOISE, STANDARD_ERRORS = 9, 0.1, 2
FLEET_SECONDS = {"x": 10, "classic": 5, "vrptw": 5, "mdvrp": 5, "mtsp": 4}
MTSP_EVERY = 3

# These programs run in either checkout. Each prints a list of figures, of which less is better.
TOURS = """
from benchmarks.datasets import SURVEY_30
from benchmarks.tours import excess, search
print([excess(name, search(name, 1, seed).cost) for name in SURVEY_30 for seed in range(3)])
"""
PROOFS = """
import routing
from benchmarks.proofs import GROUPS, load
problems = [load(name) for name in GROUPS["small"]]
routing.solve(problems[0], method="branch-and-cut", threads=1)  # loads HiGHS
found = [
    routing.solve(problem, method="branch-and-cut", time_limit=60, seed=seed, threads=1)
    for problem in problems
    for seed in range(5)
]
assert all(solution.status == "optimal" for solution in found)
print([solution.seconds for solution in found])
"""
FLEETS = """
import json, math, sys
import routing
from benchmarks.fleet_sets import cases
group, seconds, *names = sys.argv[1:]
loads = {case.name: case.load for case in cases(group)}
found = [routing.solve(loads[name](), time_limit=float(seconds), threads=1) for name in names]
print(json.dumps([solution.cost or math.nan for solution in found]))
"""
WRITING = """
import sys, time
import adapters.stops
plan = adapters.stops.plan(sys.argv[1], time_limit=1, threads=1)
seconds = []
for path in sys.argv[2:]:
    started = time.perf_counter()
    plan.write(path)
    seconds.append(time.perf_counter() - started)
print(seconds)
"""


@dataclass(frozen=True)
class Checkout:
    root: Path
    bytecode: Path

    def python(self, *arguments: str | Path) -> str:
        """What Python prints there. A checkout's own .venv is preferred."""
        python = shutil.which("python", path=self.root / ".venv" / "bin") or sys.executable
        environment = os.environ | {
            "PYTHONPATH": str(self.root),
            "PYTHONPYCACHEPREFIX": str(self.bytecode),
            "PYTHONDONTWRITEBYTECODE": "",
            "TOURWRIGHT_DATA": str(DATA),
        }
        command = [python, *arguments]
        return subprocess.check_output(command, cwd=self.root, env=environment, text=True)

    def figures(self, program: str, *arguments: str | Path) -> list[float]:
        return list(json.loads(self.python("-c", program, *arguments).splitlines()[-1]))

    def seconds(self, *arguments: str | Path) -> float:
        """Of the command, from the start of its process."""
        program = "adapters" if (self.root / "adapters/__main__.py").exists() else "adapters.cli"
        started = time.perf_counter()
        self.python("-m", program, *arguments)
        return time.perf_counter() - started


def _checkouts(options: Namespace) -> list[Checkout]:
    """This one and the other, each of which must import its own code."""
    roots = (Path(__file__).parents[1], options.other)
    checkouts = [Checkout(root.resolve(), options.folder / "bytecode") for root in roots]
    for checkout in checkouts:
        source = Path(checkout.python("-c", "import routing; print(routing.__file__)").strip())
        if source.resolve().parents[1] != checkout.root:
            raise SystemExit(f"{checkout.root} imports {source}. Give it a .venv of its own.")
    return checkouts


def _side_by_side(program: str, options: Namespace, *arguments: str) -> np.ndarray:
    """Each checkout has a core, and both meet the same noise."""
    with ThreadPoolExecutor() as threads:
        figures = threads.map(lambda each: each.figures(program, *arguments), _checkouts(options))
        return np.array(list(figures))


def _excess(task: str, ours: np.ndarray, theirs: np.ndarray) -> Verdict:
    error = (ours - theirs).std(ddof=1) / np.sqrt(len(ours)) if len(ours) > 1 else 0
    text = f"{task}, mean excess of {len(ours)} runs: {ours.mean():.3f}% here"
    text += f", {theirs.mean():.3f}% there; standard error of the difference {error:.3f}"
    return text, ours.mean() <= theirs.mean() + STANDARD_ERRORS * error


def _time(task: str, ours: float, theirs: float) -> Verdict:
    return f"{task}: {ours:.3f} s here, {theirs:.3f} s there", ours <= theirs * (1 + TIME_NOISE)


def tours(options: Namespace) -> Verdicts:
    yield _excess("tours at 1 s", *_side_by_side(TOURS, options))


def fleet_set(group: str, options: Namespace) -> Verdicts:
    seconds = options.seconds or FLEET_SECONDS[group]
    every = options.every or (MTSP_EVERY if group == "mtsp" and not options.only else 1)
    if not (some := chosen(cases(group), options.only, every)):
        return
    costs = _side_by_side(FLEETS, options, group, str(seconds), *(case.name for case in some))
    # Rounded, so that the order in which equal plans are added up cannot decide.
    rows = np.round(
        [[*map(case.excess, both)] for case, both in zip(some, costs.T, strict=True)], 6
    )
    print_heading(f"{group}, {seconds:g} s each", "here", "there")
    for case, row in zip(some, rows, strict=True):
        print_row(case.name, *(f"{excess:.2f}" for excess in row))
    print_row("mean", *(f"{mean:.2f}" for mean in rows.mean(axis=0)))
    yield _excess(f"{group} at {seconds:g} s", *rows.T)


def proofs(options: Namespace) -> Verdicts:
    seconds = _side_by_side(PROOFS, options)
    task = f"small proofs, geometric mean of {seconds.shape[1]} runs"
    yield _time(task, *np.exp(np.log(seconds).mean(axis=1)))


def command(options: Namespace) -> Verdicts:
    """The checkouts take turns, so that a busy spell slows both."""
    checkouts = _checkouts(options)
    few, many = random_places(options.folder, 50), random_places(options.folder, 50_000)

    def times_in(checkout: Checkout) -> list[float]:
        with tempfile.TemporaryDirectory() as outputs:
            files = (Path(outputs, name) for name in ("plan.xlsx", "plan.html"))
            writing = checkout.figures(WRITING, many, *files)
        return [checkout.seconds("--help"), checkout.seconds("solve", few), *writing]

    rounds = [list(map(times_in, checkouts)) for _ in range(1 + ROUNDS)]
    medians = np.median(rounds[1:], axis=0)  # the first round compiles the modules
    tasks = ("--help", "solve, 50 stops", "a workbook of 50,000 stops", "a page of 50,000 stops")
    for task, ours, theirs in zip(tasks, *medians, strict=True):
        yield _time(f"{task}, median of {ROUNDS}", ours, theirs)


if __name__ == "__main__":
    sets = {"fleets" if name == "x" else name: partial(fleet_set, name) for name in FLEET_SECONDS}
    benchmark = Benchmark(__doc__, tours, proofs, command, **sets)
    benchmark.add_argument("--seconds", type=float, help="for each instance of a set of fleets")
    benchmark.add_argument("--only", nargs="+", help="names of such instances, or patterns")
    benchmark.add_argument("--every", type=int, help=f"take every n-th; {MTSP_EVERY} for mtsp")
    benchmark.add_argument("other", type=Path, metavar="CHECKOUT")
    with tempfile.TemporaryDirectory() as scratch:
        benchmark.set_defaults(folder=Path(scratch))
        benchmark.run()
