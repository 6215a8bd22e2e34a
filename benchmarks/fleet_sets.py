"""The research sets of fleet problems, as ``routing`` problems."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.datasets import DATA, best_values, records
from routing import TSP, Fleet, Points, Stop, Vehicle

_LARGEST_SHARED_OUT = 1173  # cities


class Case(NamedTuple):
    name: str
    best: float
    path: Path
    read: Callable[[Path], Fleet | TSP]
    vehicles: int | None = None
    """The fewest known, where they count first."""

    def load(self) -> Fleet | TSP:
        return self.read(self.path)

    def excess(self, value: float | None) -> float:
        """In percent above the best known, or nan for no value."""
        return np.nan if value is None else 100 * (value / self.best - 1)


def cases(group: str) -> list[Case]:
    """``group`` is x, classic, belgian, or the name of a set's folder, such as vrptw."""
    if group == "pdptw":
        return [
            Case(
                name,
                float(row["value"]),
                DATA / group / f"{name}.txt",
                _pairs,
                int(row["vehicles"]),
            )
            for row in records("pdptw/best.csv")
            if (name := row["instance"])
        ]
    if group == "mtsp":
        return [case for case in min_max_cases() if cities(case.name) <= _LARGEST_SHARED_OUT]
    folder, suffix, read = {
        "x": ("cvrp", "vrp", _cvrplib),
        "classic": ("cvrp", "vrp", _cvrplib),
        "belgian": ("cvrp_large", "vrp", _cvrplib),
        "vrptw": ("vrptw", "txt", _as_solve_reads),
        "mdvrp": ("mdvrp", "txt", _cordeau),
    }.get(group, (group, "vrp", _as_solve_reads))
    return [
        Case(name, best, DATA / folder / f"{name}.{'txt' if 'ORTEC' in name else suffix}", read)
        for name, best in best_values(folder).items()
        if folder != "cvrp" or name.startswith("X") == (group == "x")
    ]


def min_max_cases() -> list[Case]:
    """The whole set for the longest route, the smallest first."""
    found = [
        Case(
            row["instance"],
            float(row["value"]),
            DATA / "mtsp" / f"{row['instance']}.txt",
            _salesmen,
        )
        for row in records("mtsp/best.csv")
        if row["objective"] == "minmax"
    ]
    return sorted(found, key=lambda case: cities(case.name))


def is_chosen(name: str, only: Sequence[str] | None) -> bool:
    """``only`` holds names or patterns such as ORTEC*. Without it, every name is chosen."""
    return not only or any(fnmatchcase(name, pattern) for pattern in only)


def chosen(among: Sequence[Case], only: Sequence[str] | None, every: int) -> list[Case]:
    found = [case for case in among if is_chosen(case.name, only)][::every]
    if not found:
        print(f"--only names none of {among[0].name} to {among[-1].name}", flush=True)
    return found


def cities(name: str) -> int:
    return int(re.findall(r"\d+", name)[0])


def routes_in(path: Path) -> list[list[int]]:
    """Those of a solution in CVRPLIB's format, each from the depot and back, or empty."""
    lines = re.findall(r"^Route.*:(.*)", path.read_text(), re.MULTILINE)
    return [[0, *map(int, line.split()), 0] if line.strip() else [] for line in lines]


def _rows(path: Path) -> list[list[float]]:
    """The lines that begin with a number."""
    lines = [line.split() for line in path.read_text().splitlines()]
    return [[float(word) for word in line] for line in lines if line and line[0].isdigit()]


def _cvrplib(path: Path) -> Fleet:
    rows = _rows(path)
    demands = [row[1] for row in rows if len(row) == 2]
    capacity = int(re.findall(r"CAPACITY\s*:\s*(\d+)", path.read_text())[0])
    is_classic = path.name[:2] in ("A-", "B-", "E-", "P-")  # their values are for exactly k routes
    count = int(path.stem.split("-k")[1]) if is_classic else len(demands) - 1
    return Fleet(
        Points([row[1:] for row in rows if len(row) == 3], metric="EUC_2D"),
        vehicles=[Vehicle(0, capacity=capacity, required=is_classic)] * count,
        stops=[Stop(node, deliver=demand) for node, demand in enumerate(demands) if node],
    )


def _as_solve_reads(path: Path) -> Fleet:
    # Imported late, so that the readers' libraries stay out of other benchmarks' peak memory.
    from adapters.stops.network import read_network
    from adapters.stops.options import StopsOptions
    from adapters.stops.research import research_operation

    options = StopsOptions()
    return research_operation(read_network(path, options), options).fleet


def _pairs(path: Path) -> Fleet:
    """Sartori and Buriol's road files are first restated in LKH-3's format."""
    header = dict(re.findall(r"([\w-]+):\s*(\S+)", text := path.read_text()))
    if not header:
        return _as_solve_reads(path)
    _, nodes, edges = re.split(r"(?m)^(?:NODES|EDGES)\s*$", text)
    rows = [line.split() for line in nodes.strip().splitlines()]
    lines = [
        f"TYPE: PDPTW\nDIMENSION: {header['SIZE']}\nCAPACITY: {header['CAPACITY']}",
        "PICKUP_AND_DELIVERY_SECTION",
        *(
            " ".join([_from_1(node, "1"), *figures, _from_1(pickup), _from_1(delivery)])
            for node, _, _, *figures, pickup, delivery in rows
        ),
        f"EDGE_WEIGHT_SECTION{edges}",
    ]
    with tempfile.TemporaryDirectory() as folder:
        (restated := Path(folder, path.name)).write_text("\n".join(lines))
        return _as_solve_reads(restated)


def _from_1(node: str, for_0: str = "0") -> str:
    """As a partner, 0 means none."""
    return for_0 if node == "0" else str(int(node) + 1)


def depot_job() -> Fleet:
    """A depot's day on its map, with skills, split opening hours and rates in money."""
    from adapters.fleet.options import FleetOptions
    from adapters.fleet.workbook import read_operation

    options = FleetOptions(roads=str(DATA / "osm" / "andorra.osm.pbf"))
    return read_operation(DATA.parent / "jobs" / "depot", options).fleet


def _cordeau(path: Path) -> Fleet:
    header, *rows = _rows(path)
    count, size, depots = map(int, header[1:])
    limits, places = rows[:depots], rows[depots:]
    vehicles = [
        Vehicle(size + depot, capacity=capacity, max_duration=duration or np.inf)
        for depot, (duration, capacity) in enumerate(limits)
    ]
    stops = [Stop(node, service=row[3], deliver=row[4]) for node, row in enumerate(places[:size])]
    return Fleet(Points([row[1:3] for row in places]), vehicles=vehicles * count, stops=stops)


def _salesmen(path: Path) -> TSP:
    header = path.read_text().split("\n")[0].split()
    metric = "ATT" if header[1] == "ATT" else "euclidean"
    points = Points([row[1:] for row in _rows(path)], metric=metric)
    return TSP(points, salesmen=int(header[-1]), objective="longest-route")
