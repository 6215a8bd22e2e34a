"""The sheets `stops` and `depots`, and `vehicles` if these differ within a depot."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from adapters import multisheet
from adapters.errors import InputError
from adapters.fleet import vocabulary as v
from adapters.fleet.loads import Units, find_units, read_loads
from adapters.fleet.operation import Operation
from adapters.fleet.records import Depots, Kind, assemble, read_counts, read_limits
from adapters.fleet.rules import Rules
from adapters.io import places as io
from adapters.io.identity import identify
from adapters.io.inputs import is_research_file
from adapters.io.records import Book, ReadOptions, quoted
from adapters.io.sheets import files_of, read_tables, title_of
from adapters.io.table import Table
from adapters.multisheet import Reader
from adapters.names import Names
from adapters.plan import Places, Words
from adapters.report.timetable import DAY
from adapters.travel import TravelOptions, open_travel

_SHEETS = {
    "stops": (v.DEMAND, v.COLLECT, *v.VISIT_COLUMNS),
    "depots": (v.COUNT, v.CAPACITY, *v.LIMIT_COLUMNS),
    "vehicles": (v.HOME, v.COUNT, v.CAPACITY, *v.LIMIT_COLUMNS),
}


def read_operation(
    source: Book, rules: Rules, reading: ReadOptions, travel: TravelOptions, *, strict: bool
) -> Operation:
    multisheet.check_column_keys(reading, [c for columns in _SHEETS.values() for c in columns])
    tables = _read_sheets(source, reading)
    reader = Reader(open_travel(travel))
    stops = reader.place(tables["stops"], "stops", strict=strict)
    depots = reader.place(tables["depots"], "depots")
    units = find_units(stops.table, [table for key, table in tables.items() if key != "stops"])
    loads = (
        read_loads(stops.table, units.demands, 0),
        read_loads(stops.table, units.collections, 0),
    )
    kinds = _kinds(reader, depots, tables, units)
    is_loaded = any(each.any() for each in loads)
    is_limited = any(min(kind.limits["capacity"]) < math.inf for kind in kinds)
    if is_loaded != is_limited:
        lacking = "vehicles have no capacity" if is_loaded else "stops have no demand"
        reader.warnings.append(f"The {lacking}, so loads limit nothing.")
    return assemble(
        reader,
        Depots(depots.ids, depots.names, depots.coordinates),
        kinds,
        stops,
        loads,
        rules,
        shown=[*units.demands, *units.collections],
        cargo=units.cargo if is_loaded else None,
        words=Words(vehicle="vehicle", vehicles="vehicles", depots=True),
        title=title_of(source, "Fleet"),
        inputs=[*map(str, files_of(source)), *reader.travel.inputs],
    )


def _read_sheets(source: Book, reading: ReadOptions) -> dict[str, Table]:
    try:
        tables = read_tables(source, _SHEETS, reading, optional=["vehicles"])
    except InputError as error:
        if not is_research_file(source):
            raise
        remedy = "tourwright solve reads CVRPLIB and Solomon files, with their loads and hours."
        raise InputError("this is no workbook", file=error.file, remedy=remedy) from None
    return {key: table for key, table in tables.items() if key != "vehicles" or len(table)}


def _kinds(
    reader: Reader, depots: io.Places, tables: Mapping[str, Table], units: Units
) -> list[Kind]:
    table = tables.get("vehicles", depots.table)
    is_listed = "vehicles" in tables
    counts = read_counts(table, v.COUNT, default=1 if is_listed else None)
    homes = _homes(table, depots) if is_listed else list(range(len(depots)))
    names = identify(table, ()).ids if is_listed else depots.ids
    if not is_listed and len(depots) == 1:
        names = ["" if counts[0] > 1 else "1"]
    # What a vehicle's row leaves blank, its depot's row may give.
    usual = read_limits(depots.table, reader.warnings)
    own = read_limits(table, reader.warnings) if is_listed else usual
    reader.warn_of_rivals(table, [v.COUNT, *units.capacities, *v.LIMIT_COLUMNS])
    capacities = read_loads(table, units.capacities, math.nan)
    at_depots = read_loads(depots.table, units.capacities, math.inf)[homes]
    capacities = np.where(np.isnan(capacities), at_depots, capacities).tolist()
    kinds = []
    for at, home in enumerate(homes):
        limits = usual[home] | own[at] | {"capacity": capacities[at]}
        if limits.get("shift_end", math.inf) <= limits.get("shift_start", 0):
            limits["shift_end"] += DAY
        kinds.append(Kind(names[at], home, counts[at], limits))
    return kinds


def _homes(table: Table, depots: io.Places) -> list[int]:
    known = Names(Places(ids=depots.ids, names=depots.names))
    homes = []
    for at, text in enumerate(table.texts(v.HOME)):
        home = known.find(text) if text or len(depots) > 1 else 0
        if home is None:
            raise table.error(
                f"there is no depot {quoted(text)}" if text else "the vehicle has no depot",
                at=at,
                column=v.HOME,
                remedy=f'Name one in a column "depot", such as {quoted(depots.ids[0])}.',
            )
        homes.append(home)
    return homes
