"""Rows of stops and of vehicles as the records of a `routing.Fleet`."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

import routing
from adapters.domain.carried import Columns, record
from adapters.domain.multisheet import Reader, axes, refuse_total, timing
from adapters.errors import InputError
from adapters.fleet import rates
from adapters.fleet.breaks import take_breaks
from adapters.fleet.builds import Ways, take_build
from adapters.fleet.ends import Depots, with_own_places
from adapters.fleet.fields import read_fields
from adapters.fleet.hours import opening_hours, shift_of
from adapters.fleet.loads import Loads
from adapters.fleet.operation import LoadUnits, Operation
from adapters.fleet.options import VehicleRules
from adapters.fleet.pins import Labels, allowed_vehicles
from adapters.fleet.sheets import Sheets
from adapters.fleet.shipments import Pairs
from adapters.fleet.stop_fields import PIN
from adapters.fleet.vehicle_fields import SPEED
from adapters.io import intake
from adapters.io.cells.columns import Column
from adapters.io.places.reader import PlacedRows
from adapters.io.records import grouped, listed, quoted
from adapters.io.tables.identity import Identity
from adapters.io.tables.table import Table
from adapters.plan import Places, Plan
from adapters.travel.base import Build, Legs, Travel
from adapters.travel.own_tables import TableTravel

MOST_VEHICLES = 100_000


class VehicleRows(NamedTuple):
    """A sheet of vehicles, by column. A row stands for some vehicles that are alike."""

    called: Identity | PlacedRows
    depots: list[int]
    counts: list[int]
    #: What each row gives, as `Sheets.limits` has it.
    limits: list[dict[str, Any]]
    #: The user's other columns.
    columns: Columns


def read_counts(table: Table, column: Column, *, default: int | None) -> list[int]:
    """How many vehicles each row stands for."""
    counts = table.integers(column, default=default, minimum=0)
    refuse_total(table, counts, "vehicles", MOST_VEHICLES, column)
    return counts


def assemble(
    sheets: Sheets,
    depots: Depots,
    vehicles: VehicleRows,
    stops: PlacedRows,
    loads: Loads,
    rules: VehicleRules,
    *,
    home: Column,
    cargo: LoadUnits | None,
    **about: Any,
) -> Operation:
    """The fleet's problem. Its first nodes are the depots, and any other ends of routes.

    In the column `home` a stop may name its depot. `about` are keywords of `Plan`.
    """
    reader, table = sheets.reader, stops.table
    vehicles, absent = _available(vehicles, sheets)
    # More vehicles of a row than stops are never driven, unless they are named or must be.
    most = MOST_VEHICLES if rules.use_all or table.has(PIN) else len(stops)
    names, rows = _each_vehicle(vehicles, most)
    keywords = [dict(limits) for limits in vehicles.limits]
    depots = with_own_places(depots, keywords, vehicles.called.ids, vehicles.depots)
    first, is_money = len(depots.ids), rates.fill_in(keywords)
    builds = list(map(take_build, keywords))
    for at, row in enumerate(keywords):
        take_breaks(row, rules, sheets.fleets[-1], at)
        keywords[at] = _with_flags(row, vehicles.depots[at], rules, sheets.fleets[-1], at)

    @cache
    def ways() -> Ways:
        intake.settle()
        called = grouped((builds[row], name) for name, row in zip(names, rows, strict=True))
        return Ways(
            reader.travel, called, lambda way: _legs(way, depots, stops), by_length=is_money
        )

    def margins(at: int) -> tuple[float, float]:
        bases, stop = np.arange(first), np.full(first, first + at)
        is_open = any(row["open"] for row in keywords)
        return ways().least_seconds(bases, stop), 0 if is_open else ways().least_seconds(
            stop, bases
        )

    columns: dict[str, Any] = {"deliver": loads.deliver, "collect": loads.collect}
    columns["skills"] = sheets.skills.needed(table)
    with intake.reading_on():
        own, bases = _labels(names, rows, vehicles, depots)
        pins = {PIN: [*own, *bases], **({home: bases} if table.has_named(home) else {})}
        columns["vehicles"] = allowed_vehicles(table, pins, absent)
    with intake.reading_on():
        working = [shift_of(keywords[row]) for row in set(rows)]
        columns |= opening_hours(table, working, margins, reader.notes)
    visits = read_fields(table, columns)
    shipments = Pairs(table).shipments(visits, first)
    _refuse_what_cannot_be_minimised(sheets, visits, builds, rules, is_money=is_money)
    legs = ways().usual
    places = _places(reader, depots, stops, loads.shown)
    costs, times, pace = timing(reader.travel, legs)
    if legs.unit == "min" and any({"max_length", "max_exposure"} & k.keys() for k in keywords):
        problem = "limits on distance or exposure cannot be kept while time is made least"
        raise table.error(problem, remedy="Leave out --minimise time.")
    try:
        types = {r: routing.Vehicle(**keywords[r], **ways().keywords(builds[r])) for r in set(rows)}
        fleet = routing.Fleet(
            costs,
            vehicles=[types[row] for row in rows],
            stops=[routing.Stop(node, **visit) for node, visit in enumerate(visits, first)],
            shipments=shipments,
            times=times,
            speed=1 / pace,
            objective=rules.objective,
        )
    except ValueError as error:
        raise InputError(str(error), file=table.file) from error
    # The two ends of a shipment may be one row.
    skipped = {(each.sheet, each.row): each for each in [*sheets.cancelled, *reader.skipped]}
    blank = Plan(
        status="unknown",
        places=places,
        unit=legs.unit,
        notes=[*dict.fromkeys(reader.notes), *reader.travel.notes, *_speed_note(reader, builds)],
        warnings=reader.warnings,
        skipped=sorted(skipped.values(), key=lambda each: each.row or 0),
        skips_accepted=bool(sheets.cancelled) and not reader.skipped,
        **about,
    )
    return Operation(
        fleet=fleet,
        blank=blank,
        vehicles=names,
        absent=[*dict.fromkeys(filter(None, absent))],
        vehicle_extras=[record(vehicles.columns, row) for row in rows],
        cargo=cargo,
        legs=legs if legs.warnings == ways().warnings else replace(legs, warnings=ways().warnings),
        own_legs=[ways().legs_of(builds[row]) for row in rows],
        is_money=is_money,
        homes=[vehicles.depots[row] for row in rows],
        unscheduled={n for n, row in enumerate(rows) if "shift_start" not in keywords[row]},
    )


def _available(vehicles: VehicleRows, sheets: Sheets) -> tuple[VehicleRows, list[str]]:
    """The rows with a count of 0 for those that are not available, and what those are called."""
    called, counts = vehicles.called, list(vehicles.counts)
    rows = [at for at, limits in enumerate(vehicles.limits) if limits.pop("is_absent", False)]
    for at in rows:
        counts[at] = 0
    if not any(counts):
        raise sheets.fleets[-1].error(
            "no vehicle is available", remedy="Mark at least one as such."
        )
    if rows:
        sheets.reader.notes.append(
            f"Not available: {listed([quoted(called.ids[r]) for r in rows])}."
        )
    labels = [texts[at] for texts in (called.given_ids, called.names) for at in rows]
    return vehicles._replace(counts=counts), labels


def _legs(travel: Travel, depots: Depots, stops: PlacedRows) -> Legs:
    if isinstance(travel, TableTravel):
        if shared := set(depots.ids).intersection(stops.ids):
            problem = f"a depot and a stop are both {quoted(min(shared))} in your own tables"
            if stops.spots[stops.ids.index(min(shared))] in depots.spots:
                raise stops.table.error(problem, remedy="Give each an id of its own.")
        return travel.among([*depots.spots, *stops.spots])
    coordinates = np.vstack([depots.coordinates, stops.coordinates])
    labels = [*map(quoted, depots.ids), *(f"row {row}" for row in stops.rows)]
    return travel.between(coordinates, geographic=stops.geographic, labels=labels)


def _speed_note(reader: Reader, builds: Sequence[Build]) -> list[str]:
    has_own = any(build.speed for build in builds) and not reader.travel.on_roads
    return ["A vehicle with a speed of its own goes at that."] * has_own


def _refuse_what_cannot_be_minimised(
    sheets: Sheets,
    visits: Sequence[dict[str, Any]],
    builds: Sequence[Build],
    rules: VehicleRules,
    *,
    is_money: bool,
) -> None:
    travel = sheets.reader.travel
    has_speeds = any(build.speed for build in builds) and not travel.tells_builds_apart
    if travel.options.by_time and has_speeds and not is_money:
        problem = "--minimise time needs a map, if vehicles have speeds of their own"
        remedy = 'Leave it out, and give each vehicle a "cost_per_driving_hour" of 60.'
        sheets.fleets[-1].refuse(problem, column=SPEED, remedy=remedy)
    for key in ("penalty", "late_cost") if rules.objective.startswith("longest") else ():
        if any(key in visit for visit in visits):
            problem = f"a {key} adds to a total, which --objective {rules.objective} does not count"
            remedy = "Leave that flag out, or leave the column aside with --ignore."
            sheets.stops.refuse(problem, remedy=remedy)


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
        **axes(np.vstack([depots.coordinates, stops.coordinates]), bool(reader.geographic)),
    )


def _with_flags(
    limits: dict[str, Any], home: int, rules: VehicleRules, table: Table, at: int
) -> dict[str, Any]:
    """A row's keywords of `routing.Vehicle`, and the flags' or its depot where it gives none."""
    row = {
        "start": home,
        "max_stops": rules.max_stops,
        "max_duration": 60 * (rules.max_minutes or math.inf),
        "max_driving": 60 * (rules.max_driving_minutes or math.inf),
        "required": rules.use_all,
        "open": rules.open and "end" not in limits,
        "reloads": rules.reloads,
        "reload_time": 60 * rules.reload_minutes,
    } | limits
    if row["open"] and "end" in row:
        table.refuse(
            "the route has an end, and is open too", at=at, remedy="Give only one of them."
        )
    if not row["open"]:
        row.setdefault("end", home)
    if row["reloads"] and row["start"] != home:
        row["reload_at"] = home
    return row


def _each_vehicle(vehicles: VehicleRows, most: int) -> tuple[list[str], list[int]]:
    """Each vehicle's name and row. Copies are numbered, past any name that another row has."""
    stated = list(zip(vehicles.called.ids, vehicles.counts, strict=True))
    taken = {id_ for id_, count in stated if count == 1}
    row_of: dict[str, int] = {}
    for row, (id_, count) in enumerate(stated):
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
