"""The research sets of fleet problems, as ``routing`` problems."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from benchmarks.datasets import DATA, best_values, records
from routing import TSP, Fleet, Points, Shipment, Stop, Vehicle
from routing.core.arrays import Floats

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
        rows = [row for row in records("mtsp/best.csv") if row["objective"] == "minmax"]
        found = [
            Case(name, float(row["value"]), DATA / "mtsp" / f"{name}.txt", _salesmen)
            for row in rows
            if cities(name := row["instance"]) <= _LARGEST_SHARED_OUT
        ]
        return sorted(found, key=lambda case: cities(case.name))
    folder, suffix, read = {
        "x": ("cvrp", "vrp", _cvrplib),
        "classic": ("cvrp", "vrp", _cvrplib),
        "belgian": ("cvrp_large", "vrp", _cvrplib),
        "vrptw": ("vrptw", "txt", _solomon),
        "vrptw_large": ("vrptw_large", "vrp", _vrplib_with_windows),
        "hfvrp": ("hfvrp", "vrp", _vrplib_with_windows),
        "mtvrptw": ("mtvrptw", "vrp", _vrplib_with_windows),
        "pcvrptw": ("pcvrptw", "vrp", _vrplib_with_windows),
        "sdvrptw": ("sdvrptw", "vrp", _vrplib_with_windows),
        "mdvrp": ("mdvrp", "txt", _cordeau),
    }[group]
    return [
        Case(name, best, DATA / folder / f"{name}.{'txt' if 'ORTEC' in name else suffix}", read)
        for name, best in best_values(folder).items()
        if folder != "cvrp" or name.startswith("X") == (group == "x")
    ]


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


def _cut_to_tenths(coordinates: ArrayLike) -> Floats:
    places = Points(coordinates)
    nodes = np.arange(places.size)
    return np.floor(10 * places.legs(nodes[:, None], nodes) + 1e-9) / 10


def _vrplib_with_windows(path: Path) -> Fleet:
    head, *parts = re.split(r"(\w+)_SECTION", path.read_text().replace("EOF", ""))
    header = dict(re.findall(r"(\w+)\s*:\s*(\S+)", head))
    size, count = int(header["DIMENSION"]), int(header["VEHICLES"])
    tables = {
        name: [[float(word) for word in line.split()] for line in text.strip().splitlines()]
        for name, text in zip(parts[::2], parts[1::2], strict=True)
    }

    def column(name: str, length: int, default: float = 0, place: int = 1) -> list[float]:
        if name in tables:
            return [row[place] for row in tables[name]]
        return [float(header.get(name, default))] * length

    places = [row[1:] for row in tables["NODE_COORD"]]
    is_unrounded = header["TYPE"] in ("HFVRP", "SDVRPTW")
    legs = tables.get("EDGE_WEIGHT") or (Points(places) if is_unrounded else _cut_to_tenths(places))
    opens, closes = column("TIME_WINDOW", size), column("TIME_WINDOW", size, np.inf, 2)
    scale = 100 if header["TYPE"] == "HFVRP" else 1
    vehicles = [
        Vehicle(
            0,
            capacity=capacity,
            fixed_cost=fee / scale,
            cost_per_length=rate / scale,
            shift_start=opens[0],
            shift_end=closes[0],
            max_duration=float(header.get("VEHICLES_MAX_DURATION", np.inf)),
            reloads=size - 2 if "VEHICLES_RELOAD_DEPOT" in tables else 0,
        )
        for capacity, fee, rate in zip(
            column("CAPACITY", count),
            column("VEHICLES_FIXED_COST", count),
            column("VEHICLES_UNIT_DISTANCE_COST", count, scale),
            strict=True,
        )
    ]
    allowed = [set(row[1:]) for row in tables.get("VEHICLES_ALLOWED_CLIENTS", [])]
    demands, services = column("DEMAND", size), column("SERVICE_TIME", size)
    releases, prizes = column("RELEASE_TIME", size), column("PRIZE", size)
    stops = [
        Stop(
            node,
            deliver=demands[node],
            earliest=opens[node],
            latest=closes[node],
            service=services[node],
            release=releases[node],
            penalty=prizes[node] if "PRIZE" in tables else None,
            vehicles=[k for k in range(count) if node + 1 in allowed[k]] if allowed else None,
        )
        for node in range(1, size)
    ]
    return Fleet(legs, vehicles=vehicles, stops=stops)


def _pairs(path: Path) -> Fleet:
    """Li and Lim's files, and Sartori and Buriol's, which have a matrix and no fleet size."""
    rows, legs = _rows(path), None
    if header := dict(re.findall(r"([\w-]+):\s*(\S+)", path.read_text())):
        size = int(header["SIZE"])
        rows, legs = rows[:size], rows[size:]
        count, capacity = size // 2, float(header["CAPACITY"])
    else:
        (fleet_size, capacity, _), *rows = rows
        count = int(fleet_size)
    return Fleet(
        legs or Points([row[1:3] for row in rows]),
        vehicles=[Vehicle(0, capacity=capacity, shift_end=rows[0][5])] * count,
        stops=[Stop(int(r[0]), earliest=r[4], latest=r[5], service=r[6]) for r in rows[1:]],
        shipments=[Shipment(int(r[0]), int(r[8]), load=r[3]) for r in rows if r[8]],
        objective="vehicles",
    )


def _solomon(path: Path) -> Fleet:
    (count, capacity), depot, *stops = _rows(path)
    return Fleet(
        _cut_to_tenths([row[1:3] for row in (depot, *stops)]),
        vehicles=[Vehicle(0, capacity=capacity, shift_end=depot[5])] * int(count),
        stops=[
            Stop(int(node), deliver=demand, earliest=ready, latest=due, service=service)
            for node, _, _, demand, ready, due, service in stops
        ],
    )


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
