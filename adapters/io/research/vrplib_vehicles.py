"""The vehicles of a VRPLIB file. A keyword speaks for all, and its section has a line for each."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import numpy as np

from adapters.io.records import Indices
from adapters.io.research.instance import FleetRules, Instance
from adapters.io.research.tsplib_sections import Document, finite_numbers

ALLOWED = "VEHICLES_ALLOWED_CLIENTS_SECTION"
_STARTS, _RELOADS = "VEHICLES_DEPOT_SECTION", "VEHICLES_RELOAD_DEPOT_SECTION"
_FIGURES = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "cost_per_length",
    "VEHICLES_MAX_DISTANCE": "max_length",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_RELOADS": "reloads",
}
_SECTIONS = (*(f"{key}_SECTION" for key in _FIGURES), _STARTS, ALLOWED, _RELOADS)
KEYWORDS = ("VEHICLES", "SALESMEN", *_FIGURES, *_SECTIONS)
_HUNDREDTHS = 100


def read_vehicles(
    document: Document,
    instance: Instance,
    fleet: FleetRules,
    nodes: Indices,
    ignored: Collection[str],
) -> None:
    fleet.count = _count(document, instance.kind)
    listed = {
        section: _by_vehicle(document, section, fleet.count or 0)
        for section in _SECTIONS
        if section in document.sections
    }
    for key, name in _FIGURES.items():
        if (section := f"{key}_SECTION") in listed:
            if key in document.header:
                problem = f"{key} is given for all, and by vehicle"
                raise document.error(problem, "Keep one of them.", key)
            fleet.own[name] = [_figure(document, section, row) for row in listed[section]]
        elif key in document.header:
            further = finite_numbers(" ".join(document.header[key].split()[1:]))  # or a remark
            row = [document.amount(key), *([] if further is None else further.tolist())]
            fleet.shared[name] = _figure(document, key, row)
    if instance.kind == "OVRP":
        fleet.shared["open"] = True
    if instance.kind == "HFVRP" and "cost_per_length" in fleet.shared | fleet.own:
        _to_plain_costs(fleet)
        instance.notes.append("As in the HFVRP set, the vehicles' costs are read as hundredths.")
    if _STARTS in listed:
        fleet.own["start"] = _depots(document, _STARTS, listed[_STARTS], fleet, nodes)
    elif listed and len(fleet.depots) > 1:
        problem = "there are several depots, and the file does not say which vehicle is at which"
        raise document.error(problem, f"Add a {_STARTS}.", next(iter(listed)))
    if ALLOWED in listed:
        allowed: list[list[int]] = [[] for _ in nodes]
        numbers = np.array([node for row in listed[ALLOWED] for node in row])
        vehicles = [number for number, row in enumerate(listed[ALLOWED]) for _ in row]
        for node, vehicle in zip(
            document.positions(ALLOWED, numbers, nodes), vehicles, strict=True
        ):
            allowed[node].append(vehicle)
        fleet.stops["vehicles"] = allowed
    is_multi_trip = instance.kind.startswith("MT") and _RELOADS not in ignored
    _read_reloads(document, listed.get(_RELOADS), is_multi_trip, fleet, nodes)


def _count(document: Document, kind: str) -> int | None:
    keys = [key for key in ("VEHICLES", "SALESMEN") if key in document.header]
    for key in keys:
        count = document.amount(key)
        if count < 1 or count % 1 or count != document.amount(keys[0]):
            raise document.bad_value(key, "Give one number of vehicles, which is 1 or more.")
    if keys:
        return int(document.amount(keys[0]))
    if sections := [section for section in _SECTIONS if section in document.sections]:
        return max(1, *(len(document.rows(section)) for section in sections))
    return 1 if "TSP" in kind else None


def _by_vehicle(document: Document, section: str, count: int) -> list[list[float]]:
    """For each vehicle in turn, the numbers that follow its own."""
    rows = sorted(document.rows(section))
    if len(rows) != count or any(row[0] != number for number, row in enumerate(rows, 1)):
        problem = f"{section} needs one line for each of the vehicles 1 to {count:,}"
        raise document.error(
            problem, "Check VEHICLES, and that the file is not cut short.", section
        )
    return [row[1:] for row in rows]


def _figure(document: Document, keyword: str, row: list[float]) -> Any:
    """Only a capacity may have several numbers, one for each unit."""
    is_count = "RELOADS" in keyword
    if not row or min(row) < 0 or (len(row) > 1 and "CAPACITY" not in keyword):
        problem = f"{keyword} needs one number of 0 or more for a vehicle"
        raise document.error(problem, "Correct it.", keyword)
    if is_count and row[0] % 1:
        raise document.error(f"{keyword} needs whole numbers", "Correct it.", keyword)
    return tuple(row) if len(row) > 1 else int(row[0]) if is_count else row[0]


def _to_plain_costs(fleet: FleetRules) -> None:
    for name in ("fixed_cost", "cost_per_length"):
        if name in fleet.shared:
            fleet.shared[name] /= _HUNDREDTHS
        if name in fleet.own:
            fleet.own[name] = [cost / _HUNDREDTHS for cost in fleet.own[name]]


def _depots(
    document: Document, section: str, rows: list[list[float]], fleet: FleetRules, nodes: Indices
) -> list[int | None]:
    """A vehicle has one start, and at most one depot to reload at."""
    depots = {float(nodes[depot]): depot for depot in fleet.depots}
    for number, row in enumerate(rows, 1):
        if len(row) > 1 or (section == _STARTS and not row):
            problem = f"{section} gives vehicle {number} {len(row)} depots, and only one is kept"
            raise document.error(problem, "Give it one.", section)
        if row and row[0] not in depots:
            problem = f"{section} names node {row[0]:.15g}, which is not a depot"
            raise document.error(problem, "Correct it, or DEPOT_SECTION.", section)
    return [depots[row[0]] if row else None for row in rows]


def _read_reloads(
    document: Document,
    rows: list[list[float]] | None,
    is_multi_trip: bool,
    fleet: FleetRules,
    nodes: Indices,
) -> None:
    """With no depot named for it, only the file's type lets a vehicle reload, at its start."""
    most = max(0, len(nodes) - len(fleet.depots) - 1)
    shared = min(most, fleet.shared.pop("reloads", most))
    own = [min(most, count) for count in fleet.own.pop("reloads", ())]
    if rows is not None:
        depots = _depots(document, _RELOADS, rows, fleet, nodes)
        _check_hours(document, depots, fleet)
        counts = zip(depots, own or [shared] * len(depots), strict=True)
        fleet.own["reloads"] = [0 if depot is None else count for depot, count in counts]
        starts = fleet.own.get("start") or fleet.depots * len(depots)
        fleet.own["reload_at"] = [
            None if a == b else a for a, b in zip(depots, starts, strict=True)
        ]
    elif is_multi_trip and own:
        fleet.own["reloads"] = own
    elif is_multi_trip:
        if fleet.count is None:
            raise document.bad_value("VEHICLES", "Give the number of vehicles that make the trips.")
        fleet.shared["reloads"] = shared


def _check_hours(document: Document, depots: list[int | None], fleet: FleetRules) -> None:
    """A vehicle keeps the hours of its own depot, so those of another must be no shorter."""
    if "latest" not in fleet.stops or "start" not in fleet.own:
        return
    opens, closes = fleet.stops["earliest"], fleet.stops["latest"]
    for number, (start, depot) in enumerate(zip(fleet.own["start"], depots, strict=True), 1):
        if depot is not None and (opens[depot] > opens[start] or closes[depot] < closes[start]):
            problem = f"vehicle {number} reloads at a depot with shorter hours, which are not kept"
            raise document.error(problem, "Give both depots the same window.", _RELOADS)
