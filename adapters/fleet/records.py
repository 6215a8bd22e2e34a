"""Rows of stops and of vehicles as the records of a `routing.Fleet`."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

import routing
from adapters.domain.carried import Columns, record
from adapters.domain.multisheet import Reader, axes, refuse_total, timing
from adapters.errors import InputError
from adapters.fleet import rates
from adapters.fleet.fields import PIN, read_fields
from adapters.fleet.hours import break_in, opening_hours, shift_of, shifts
from adapters.fleet.loads import Loads
from adapters.fleet.operation import LoadUnits, Operation
from adapters.fleet.options import VehicleRules
from adapters.fleet.pins import Labels, allowed_vehicles
from adapters.fleet.skills import Skills
from adapters.io import intake
from adapters.io.cells.columns import Column
from adapters.io.places.reader import PlacedRows
from adapters.io.records import Floats, quoted
from adapters.io.tables.identity import Identity
from adapters.io.tables.table import Table
from adapters.plan import Places, Plan
from adapters.travel.base import Legs
from routing.core import Matrix

MOST_VEHICLES = 100_000


class Depots(NamedTuple):
    ids: list[str]
    names: list[str]
    coordinates: Floats
    #: The user's other columns.
    columns: Columns


class VehicleRows(NamedTuple):
    """A sheet of vehicles, by column. A row stands for some vehicles that are alike."""

    called: Identity | PlacedRows
    depots: list[int]
    counts: list[int]
    #: The keywords of `routing.Vehicle` that each row gives.
    limits: list[dict[str, Any]]
    #: The user's other columns.
    columns: Columns


def read_counts(table: Table, column: Column, *, default: int | None) -> list[int]:
    """How many vehicles each row stands for."""
    counts = table.integers(column, default=default, minimum=0)
    refuse_total(table, counts, "vehicles", MOST_VEHICLES, column)
    return counts


def read_limits(table: Table, skills: Skills, notes: list[str]) -> list[dict[str, Any]]:
    """For each row of vehicles, the keywords of `routing.Vehicle` that it gives."""
    starts, ends = shifts(table, notes)
    return read_fields(
        table, {"shift_start": starts, "shift_end": ends, "skills": skills.had(table)}
    )


def assemble(
    reader: Reader,
    depots: Depots,
    vehicles: VehicleRows,
    stops: PlacedRows,
    loads: Loads,
    rules: VehicleRules,
    *,
    home: Column,
    skills: Skills,
    cargo: LoadUnits | None,
    **about: Any,
) -> Operation:
    """The fleet's problem, in which the depots are the first nodes.

    In the column `home` a stop may name its depot. `about` are keywords of `Plan`.
    """
    table, first = stops.table, len(depots.ids)
    # More vehicles of a row than stops are never driven, unless they are named or must be.
    most = MOST_VEHICLES if rules.use_all or table.has(PIN) else len(stops)
    names, rows = _each_vehicle(vehicles, most)
    keywords = [_with_flags(limits, rules) for limits in vehicles.limits]
    is_money = rates.fill_in(keywords)

    @cache
    def travel() -> Legs:
        intake.settle()
        coordinates = np.vstack([depots.coordinates, stops.coordinates])
        labels = [*map(quoted, depots.ids), *(f"row {row}" for row in stops.rows)]
        return reader.travel.between(coordinates, geographic=stops.geographic, labels=labels)

    def margins(at: int) -> tuple[float, float]:
        bases, stop = np.arange(first), np.full(first, first + at)
        out, back = (60 * travel().minutes(*ends).min() for ends in ((bases, stop), (stop, bases)))
        return out, 0 if rules.open else back

    columns: dict[str, Any] = {"deliver": loads.deliver, "collect": loads.collect}
    columns["skills"] = skills.needed(table)
    with intake.reading_on():
        own, bases = _labels(names, rows, vehicles, depots)
        pins = {PIN: [*own, *bases], **({home: bases} if table.has_named(home) else {})}
        columns["vehicles"] = allowed_vehicles(table, pins)
    with intake.reading_on():
        working = [shift_of(keywords[row]) for row in set(rows)]
        columns |= opening_hours(table, working, margins, reader.notes)
    visits = read_fields(table, columns)
    legs = travel()
    if is_money and legs.unit == "min":  # the ways are the fastest, and are paid for by the km
        legs = replace(legs, costs=Matrix(legs.matrices()[0]), unit="km")
    places = _places(reader, depots, stops, loads.shown)
    costs, times, pace = timing(reader.travel, legs)
    if legs.unit == "min" and any({"max_length", "max_exposure"} & k.keys() for k in keywords):
        problem = "limits on distance or exposure cannot be kept while time is made least"
        raise table.error(problem, remedy="Leave out --minimise time.")
    try:
        types = [routing.Vehicle(d, **k) for d, k in zip(vehicles.depots, keywords, strict=True)]
        fleet = routing.Fleet(
            costs,
            vehicles=[types[row] for row in rows],
            stops=[routing.Stop(node, **visit) for node, visit in enumerate(visits, first)],
            times=times,
            speed=1 / pace,
            objective=rules.objective,
        )
    except ValueError as error:
        raise InputError(str(error), file=table.file) from error
    blank = Plan(
        status="unknown",
        places=places,
        unit=legs.unit,
        notes=[*dict.fromkeys(reader.notes), *reader.travel.notes],
        warnings=reader.warnings,
        skipped=reader.skipped,
        **about,
    )
    return Operation(
        fleet=fleet,
        blank=blank,
        vehicles=names,
        vehicle_extras=[record(vehicles.columns, row) for row in rows],
        cargo=cargo,
        legs=legs,
        is_money=is_money,
        unscheduled={n for n, row in enumerate(rows) if "shift_start" not in keywords[row]},
    )


def _places(reader: Reader, depots: Depots, stops: PlacedRows, shown: Collection[int]) -> Places:
    ids, taken = depots.ids, set(stops.ids)
    while not taken.isdisjoint(ids):
        ids = [f"Depot {each}" for each in ids]
    if ids != depots.ids:
        note = f"Depots share ids with stops, so the first is called {quoted(ids[0])}."
        reader.notes.append(note)
    names, blank = [*depots.names, *stops.names], [None] * len(ids)
    hidden = {stops.table.headers[index] for index in shown}
    own = {header: cells for header, cells in stops.extras.items() if header not in hidden}
    return Places(
        ids=[*ids, *stops.ids],
        names=names if any(names) else None,
        rows=[*blank, *stops.rows],
        columns={
            header: [*depots.columns.get(header, blank), *own.get(header, [None] * len(stops))]
            for header in {**own, **depots.columns}
        },
        **axes(np.vstack([depots.coordinates, stops.coordinates]), stops.geographic),
    )


def _with_flags(limits: dict[str, Any], rules: VehicleRules) -> dict[str, Any]:
    """A row's keywords of `routing.Vehicle`, and the flags' where it gives none."""
    flags = {
        "max_stops": rules.max_stops,
        "max_duration": 60 * (rules.max_minutes or math.inf),
        "required": rules.use_all,
        "open": rules.open,
        "rest": break_in(*shift_of(limits), rules),
        "reloads": rules.reloads,
        "reload_time": 60 * rules.reload_minutes,
    }
    return flags | limits


def _each_vehicle(vehicles: VehicleRows, most: int) -> tuple[list[str], list[int]]:
    """Each vehicle's name and row. Copies are numbered, past any name that another row has."""
    listed = list(zip(vehicles.called.ids, vehicles.counts, strict=True))
    taken = {id_ for id_, count in listed if count == 1}
    row_of: dict[str, int] = {}
    for row, (id_, count) in enumerate(listed):
        for copy in range(min(count, most)):
            name = f"{id_} {copy + 1}".strip() if count > 1 else id_
            while count > 1 and (name in taken or name in row_of):
                name += "'"
            row_of[name] = row
    return list(row_of), list(row_of.values())


def _labels(
    names: list[str], rows: list[int], vehicles: VehicleRows, depots: Depots
) -> tuple[Labels, Labels]:
    """What a stop may call each vehicle, and its depot. Several rows may share a given id."""
    called = vehicles.called
    own = [[called.given_ids[row] for row in rows], names, [called.names[row] for row in rows]]
    return own, [[texts[vehicles.depots[r]] for r in rows] for texts in (depots.ids, depots.names)]
