"""The sheets `stops` and `depots`, and `vehicles` if these differ within a depot."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from adapters.domain import multisheet
from adapters.domain.carried import Columns
from adapters.domain.multisheet import Reader
from adapters.domain.names import Names
from adapters.errors import InputError
from adapters.fleet.fields import COUNT, SHIFT_COLUMNS, STOP_FIELDS, VEHICLE_FIELDS
from adapters.fleet.hours import on_the_shifts_clock, shift_of
from adapters.fleet.loads import Loads, Pairing, read_loads
from adapters.fleet.measures import CAPACITY, DEMAND, LOADS
from adapters.fleet.operation import LoadUnits, Operation
from adapters.fleet.options import FleetOptions
from adapters.fleet.records import Depots, VehicleRows, assemble, read_counts, read_limits
from adapters.fleet.skills import Skills
from adapters.fleet.unread import Screen, Unpaired, refuse_unread
from adapters.fleet.unsupported import BINDING_SHEETS
from adapters.io import intake
from adapters.io.cells.columns import Column
from adapters.io.inputs import is_research_file
from adapters.io.places.reader import PlacedRows
from adapters.io.records import Book, ReadOptions, quoted
from adapters.io.tables.identity import identify
from adapters.io.tables.sheets import read_tables, title_of
from adapters.io.tables.table import Table
from adapters.plan import Words
from adapters.report.timetable import DAY
from adapters.travel import open_travel

HOME = Column(
    "depot",
    "=home|=base|=depot id|=depot name|=depot code|=home depot|=assigned depot|=start depot|"
    "=start location|=starts from|=warehouse|=lager",
    unless="end|return|finish|to|last|lat|lon|latitude|longitude|x|y",
)
_SHEETS = {
    "stops": (*LOADS, *STOP_FIELDS),
    "depots": (COUNT, CAPACITY, *VEHICLE_FIELDS),
    "vehicles": (HOME, COUNT, CAPACITY, *VEHICLE_FIELDS),
}
_OPENING_HOURS = Column("open", "opens|opening|close|closes|closing|earliest|latest|window")


def read_operation(source: Book, options: FleetOptions) -> Operation:
    multisheet.check_column_keys(options, [c for columns in _SHEETS.values() for c in columns])
    orders, *fleets = _read_sheets(source, options)
    reader = Reader(open_travel(options))
    pairing = Pairing(orders, fleets)
    skills = Skills(orders, fleets)
    carried = _screen(orders, fleets, pairing, skills, options)
    orders, fleets = on_the_shifts_clock(orders, fleets)
    stops = reader.place(orders, "stops", strict=bool(options.strict))
    depots = reader.place(fleets[0], "depots")
    fleets[0] = depots.table
    loads = read_loads(pairing.dimensions, stops.table, fleets)
    reader.notes += pairing.notes
    is_loaded = bool(loads.deliver.any() or loads.collect.any())
    if pairing.idle_limits or (is_loaded and not pairing.has_limit):
        lacking = "stops have no demand" if pairing.idle_limits else "vehicles have no capacity"
        reader.warnings.append(f"The {lacking}, so loads limit nothing.")
    return assemble(
        reader,
        Depots(depots.ids, depots.names, depots.coordinates, carried[0]),
        _vehicle_rows(
            reader, depots, fleets[-1], loads, skills, carried[1] if len(fleets) > 1 else {}
        ),
        stops,
        loads,
        options,
        home=HOME,
        skills=skills,
        cargo=LoadUnits(units=loads.units) if is_loaded else None,
        words=Words(vehicle="vehicle", vehicles="vehicles", depots=True),
        title=title_of(source, "Fleet"),
        inputs=reader.inputs(source),
    )


def _read_sheets(source: Book, reading: ReadOptions) -> list[Table]:
    """The stops, the depots, and the vehicles if there are any."""
    try:
        tables = read_tables(
            source, _SHEETS, reading, optional=["vehicles"], binding=BINDING_SHEETS
        )
    except InputError as error:
        if not is_research_file(source):
            raise
        remedy = "tourwright solve reads CVRPLIB and Solomon files, with their loads and hours."
        raise InputError("this is no workbook", file=error.file, remedy=remedy) from None
    return [table for key, table in tables.items() if key != "vehicles" or len(table)]


def _screen(
    stops: Table, fleets: Sequence[Table], pairing: Pairing, skills: Skills, options: FleetOptions
) -> list[Columns]:
    """Refuses the columns that could bind and are not read. Returns the vehicles' other ones."""
    of_stops = Screen(stops, pairing.read(stops), HOME, skills.columns(stops))
    of_fleets = [
        Screen(table, pairing.read(table), None, skills.columns(table)) for table in fleets
    ]
    loads = Unpaired([] if pairing.has_limit else pairing.loads, CAPACITY)
    refuse_unread(of_stops, of_fleets, loads, Unpaired(pairing.idle_limits, DEMAND), options)
    return [each.carried(are_places=each is of_fleets[0]) for each in of_fleets]


def _vehicle_rows(
    reader: Reader, depots: PlacedRows, table: Table, loads: Loads, skills: Skills, carried: Columns
) -> VehicleRows:
    """From the sheet of vehicles, or else from that of depots."""
    is_listed = table is not depots.table
    counts = read_counts(table, COUNT, default=1 if is_listed else None)
    homes = _homes(table, depots) if is_listed else list(range(len(depots)))
    called = identify(table, ()) if is_listed else depots
    if is_listed:
        intake.types().vehicle_sheets.add(table.sheet)
    elif len(depots) == 1:
        numbered = ["" if counts[0] > 1 else "1"]
        called = replace(called, ids=numbered, given_ids=numbered)
    # What a vehicle's row leaves blank, its depot's row may give.
    usual = read_limits(depots.table, skills, reader.notes)
    own = read_limits(table, skills, reader.notes) if is_listed else usual
    at_depots = np.nan_to_num(loads.capacities[0], nan=math.inf)[homes]
    capacities = np.where(np.isnan(loads.capacities[-1]), at_depots, loads.capacities[-1]).tolist()
    limits = [usual[home] | own[at] | {"capacity": capacities[at]} for at, home in enumerate(homes)]
    has_opening_hours = is_listed and _gives_opening_hours(depots.table)
    for at, (row, home) in enumerate(zip(limits, homes, strict=True)):
        start, end = shift_of(row)
        if end <= start:
            row["shift_end"] += DAY
        if has_opening_hours and not _narrow_shift(row, usual[home]):
            remedy = "Change the shift, or the depot's hours."
            raise table.error("the depot is closed for all of this shift", at=at, remedy=remedy)
    return VehicleRows(called, homes, counts, limits, carried)


def _gives_opening_hours(depots: Table) -> bool:
    """Under "Opens" and "Closes", a depot's hours bind its vehicles, and are no mere default."""
    found = (depots.find(column) for column in SHIFT_COLUMNS)
    return any(index is not None and _OPENING_HOURS.match(depots.headers[index]) for index in found)


def _narrow_shift(vehicle: dict[str, Any], depot: dict[str, Any]) -> bool:
    """Cuts the vehicle's shift to the depot's hours, and says whether any of it is left."""
    for key, tighter in (("shift_start", max), ("shift_end", min)):
        if key in depot:
            vehicle[key] = tighter(vehicle[key], depot[key])
    start, end = shift_of(vehicle)
    return start < end


def _homes(table: Table, depots: PlacedRows) -> list[int]:
    known = Names(depots)
    homes = []
    for at, text in enumerate(table.texts(HOME)):
        home = known.find(text) if text or len(depots) > 1 else 0
        if home is None:
            raise table.error(
                f"there is no depot {quoted(text)}" if text else "the vehicle has no depot",
                at=at,
                column=HOME,
                remedy=f'Name one in a column "depot", such as {quoted(depots.ids[0])}.',
            )
        homes.append(home)
    return homes
