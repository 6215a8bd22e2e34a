"""The sheets `stops` and `depots`, and `vehicles` if these differ within a depot."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from adapters.domain import multisheet
from adapters.domain.carried import Columns
from adapters.domain.multisheet import Reader
from adapters.errors import InputError
from adapters.fleet.ends import Depots
from adapters.fleet.hours import shift_of
from adapters.fleet.loads import Loads, Pairing, read_loads
from adapters.fleet.lone_table import LoneTable, no_such_sheet, with_flags
from adapters.fleet.measures import CAPACITY, DEMAND, LOADS
from adapters.fleet.operation import LoadUnits, Operation
from adapters.fleet.options import FleetOptions
from adapters.fleet.records import VehicleRows, assemble, read_counts
from adapters.fleet.second_places import coordinates_besides
from adapters.fleet.sheets import Sheets, read_book
from adapters.fleet.stop_fields import FURTHER_STOP_FIELDS, STOP_FIELDS
from adapters.fleet.unread import Unpaired, refuse_unread
from adapters.fleet.unsupported import BINDING_SHEETS
from adapters.fleet.vehicle_fields import (
    COUNT,
    FURTHER_VEHICLE_FIELDS,
    RETURN_FIELDS,
    SHIFT_COLUMNS,
    VEHICLE_FIELDS,
)
from adapters.io import intake
from adapters.io.cells.columns import Column
from adapters.io.inputs import is_research_file
from adapters.io.places.reader import PlacedRows
from adapters.io.records import Book, file_name, quoted
from adapters.io.tables.identity import identify
from adapters.io.tables.sheets import title_of
from adapters.io.tables.table import Table
from adapters.plan import Words
from adapters.report.timetable import DAY

HOME = Column(
    "depot",
    "=home|=base|=depot id|=depot name|=depot code|=home depot|=assigned depot|=start depot|"
    "=start location|=starts from|=warehouse|=lager",
    unless="end|return|finish|to|last|lat|lon|latitude|longitude|x|y",
)
_OF_VEHICLES = (COUNT, CAPACITY, *VEHICLE_FIELDS, *RETURN_FIELDS)
_SHEETS = {
    "stops": (*LOADS, *STOP_FIELDS),
    "depots": _OF_VEHICLES,
    "vehicles": (HOME, *_OF_VEHICLES),
}
_OPENING_HOURS = Column(
    "open", "opens|opening|close|closes|closing|earliest|latest|window|ready|due|tw"
)


def read_operation(source: Book, options: FleetOptions) -> Operation:
    further = (*FURTHER_STOP_FIELDS, *FURTHER_VEHICLE_FIELDS)
    multisheet.check_column_keys(options, [*_SHEETS["stops"], *_SHEETS["vehicles"], *further])
    sheets = _read_sheets(source, options)
    reader = sheets.reader
    pairing = Pairing(sheets.stops, sheets.fleets)
    carried = _screen(sheets, pairing, options)
    has_depots = HOME not in sheets.fleets[0].expected
    label = None if has_depots else HOME
    what = "depots" if has_depots else "vehicles"
    stops, bases = sheets.place("stops", what, strict=bool(options.strict), label=label)
    loads = read_loads(pairing.dimensions, stops.table, sheets.fleets)
    reader.notes += pairing.notes
    is_loaded = bool(loads.deliver.any() or loads.collect.any())
    if pairing.idle_limits or (is_loaded and not pairing.has_limit):
        lacking = "stops have no demand" if pairing.idle_limits else "vehicles have no capacity"
        reader.warnings.append(f"The {lacking}, so loads limit nothing.")
    if has_depots:
        depots = Depots(bases.ids, bases.names, bases.coordinates, carried[0], bases.spots)
        vehicles = _vehicle_rows(sheets, bases, depots, loads, carried[-1])
    else:
        depots, vehicles = at_their_places(sheets, bases, HOME, COUNT, loads, carried[0])
    return assemble(
        sheets,
        depots,
        vehicles,
        stops,
        loads,
        options,
        home=HOME,
        cargo=LoadUnits(units=loads.units) if is_loaded else None,
        words=Words(vehicle="vehicle", vehicles="vehicles", depots=True),
        title=title_of(source, "Fleet"),
        inputs=reader.inputs(source),
    )


def at_their_places(
    sheets: Sheets, placed: PlacedRows, home: Column, count: Column, loads: Loads, carried: Columns
) -> tuple[Depots, VehicleRows]:
    """For vehicles whose rows give their depots' places. In the column `home` they name those."""
    table = sheets.fleets[0]
    intake.types().vehicle_sheets.add(table.sheet)
    homes, names, places = multisheet.bases(placed, home)
    spots = list(dict.fromkeys(placed.spots))
    depots = Depots(names, [""] * len(names), places, {}, spots)
    counts = read_counts(table, count, default=1)
    capacities = np.nan_to_num(loads.capacities[0], nan=math.inf).tolist()
    rows = zip(sheets.limits(table, depots), capacities, strict=True)
    limits = [row | {"capacity": capacity} for row, capacity in rows]
    return depots, VehicleRows(placed, homes, counts, limits, carried)


def _read_sheets(source: Book, options: FleetOptions) -> Sheets:
    if is_research_file(source):
        remedy = "tourwright solve reads TSPLIB, VRPLIB, Solomon and Li and Lim files."
        raise InputError("this is no workbook", file=file_name(source), remedy=remedy)
    tables, travel = read_book(source, _SHEETS, options, BINDING_SHEETS)
    stops, *fleets = tables.values()
    reader, vehicles = Reader(travel), tables.get("vehicles")
    if "depots" in tables or (
        vehicles and options.start is None and coordinates_besides(vehicles, [])
    ):
        return Sheets(stops, with_flags(fleets, options, count=COUNT, capacity=CAPACITY), reader)
    lone = LoneTable(stops, options, _OF_VEHICLES, count=COUNT, capacity=CAPACITY)
    if not (
        lone.names_its_depot() or (lone.begins_with_no_load if vehicles else lone.states_vehicles)
    ):
        if vehicles and not travel.needs_positions and vehicles.has_named(HOME):
            return Sheets(stops, fleets, reader)
        raise no_such_sheet("depots", source)
    stops, depots = lone.split(reader.notes, with_count=not vehicles)
    return Sheets(stops, [depots, *fleets], reader, is_data_set=lone.has_vehicle_columns)


def _screen(sheets: Sheets, pairing: Pairing, options: FleetOptions) -> list[Columns]:
    """Refuses the columns that could bind and are not read. Returns the vehicles' other ones."""
    of_stops = sheets.screen(sheets.stops, pairing.read(sheets.stops), HOME)
    of_fleets = [sheets.screen(table, pairing.read(table)) for table in sheets.fleets]
    loads = Unpaired([] if pairing.has_limit else pairing.loads, CAPACITY)
    refuse_unread(of_stops, of_fleets, loads, Unpaired(pairing.idle_limits, DEMAND), options)
    return [each.carried(are_places=HOME not in each.table.expected) for each in of_fleets]


def _vehicle_rows(
    sheets: Sheets, placed: PlacedRows, depots: Depots, loads: Loads, carried: Columns
) -> VehicleRows:
    """From the sheet of vehicles, or else from that of depots."""
    table, is_listed = sheets.fleets[-1], len(sheets.fleets) > 1
    counts = read_counts(table, COUNT, default=1 if is_listed else None)
    called = identify(table, ()) if is_listed else placed
    if is_listed:
        intake.types().vehicle_sheets.add(table.sheet)
    elif len(placed) == 1:
        numbered = ["" if counts[0] > 1 else "1"]
        called = replace(called, ids=numbered, given_ids=numbered)
    # What a vehicle's row leaves blank, its depot's row may give.
    usual = sheets.limits(sheets.fleets[0], depots)
    own = sheets.limits(table, depots) if is_listed else usual
    homes = _homes(table, depots, own) if is_listed else list(range(len(placed)))
    at_depots = np.nan_to_num(loads.capacities[0], nan=math.inf)[homes]
    capacities = np.where(np.isnan(loads.capacities[-1]), at_depots, loads.capacities[-1]).tolist()
    limits = [usual[home] | own[at] | {"capacity": capacities[at]} for at, home in enumerate(homes)]
    has_opening_hours = is_listed and _gives_opening_hours(sheets.fleets[0])
    for at, (row, home) in enumerate(zip(limits, homes, strict=True)):
        start, end = shift_of(row)
        if end <= start:
            row["shift_end"] += DAY
        # A route that ends at another depot has to be there by that one's closing time.
        last = usual[row["end"]] if isinstance(row.get("end"), int) else usual[home]
        if has_opening_hours and not _narrow_shift(row, usual[home], last):
            remedy = "Change the shift, or the depot's hours."
            raise table.error("the depot is closed for all of this shift", at=at, remedy=remedy)
    return VehicleRows(called, homes, counts, limits, carried if is_listed else {})


def _gives_opening_hours(depots: Table) -> bool:
    """Under "Opens" and "Closes", a depot's hours bind its vehicles, and are no mere default."""
    found = (depots.find(column) for column in SHIFT_COLUMNS)
    return any(index is not None and _OPENING_HOURS.match(depots.headers[index]) for index in found)


def _narrow_shift(vehicle: dict[str, Any], first: dict[str, Any], last: dict[str, Any]) -> bool:
    """Cuts the vehicle's shift to the depots' hours, and says whether any of it is left."""
    for key, tighter, depot in (("shift_start", max, first), ("shift_end", min, last)):
        if key in depot:
            vehicle[key] = tighter(vehicle[key], depot[key])
    start, end = shift_of(vehicle)
    return start < end


def _homes(table: Table, depots: Depots, limits: list[dict[str, Any]]) -> list[int]:
    """A vehicle that has a start of its own and names no depot belongs to the nearest."""
    texts, homes = table.texts(HOME), []
    for at, (text, home) in enumerate(zip(texts, depots.find(texts), strict=True)):
        if not text and (len(depots.ids) == 1 or "start" in limits[at]):
            apart = depots.coordinates - limits[at].get("start", 0)
            home = int(np.nan_to_num(np.hypot(*apart.T)).argmin())
        if home is None:
            raise table.error(
                f"there is no depot {quoted(text)}" if text else "the vehicle has no depot",
                at=at,
                column=HOME,
                remedy=f'Name one in a column "depot", such as {quoted(depots.ids[0])}.',
            )
        homes.append(home)
    return homes
