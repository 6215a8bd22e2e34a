"""Rows of stops and of vehicles as the records of a `routing.Fleet`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

import routing
from adapters.fleet import vocabulary as v
from adapters.fleet.hours import Hours, opening_hours, shifts
from adapters.fleet.operation import Operation
from adapters.fleet.rules import Rules
from adapters.io import places as io
from adapters.io.columns import Column
from adapters.io.numerals import is_blank
from adapters.io.quantities import amounts, durations, lengths
from adapters.io.records import Floats, quoted
from adapters.io.table import Table
from adapters.multisheet import Reader, axes, other_columns, timing
from adapters.names import Names
from adapters.plan import Places

MOST_VEHICLES = 100_000


class Depots(NamedTuple):
    ids: list[str]
    names: list[str]
    coordinates: Floats


@dataclass
class Kind:
    """Vehicles that are alike. `limits` are keywords of `routing.Vehicle`, where they are given."""

    name: str
    depot: int
    count: int
    limits: dict[str, Any] = field(default_factory=dict)


def read_counts(table: Table, column: Column, *, default: int | None) -> list[int]:
    """How many vehicles each row stands for."""
    counts = table.integers(column, default=default, minimum=0)
    if not 0 < sum(counts) <= MOST_VEHICLES:
        problem = f"the number of vehicles is {sum(counts):,}"
        raise table.error(problem, column=column, remedy=f"Give from 1 to {MOST_VEHICLES:,}.")
    return counts


def read_limits(table: Table, warnings: list[str]) -> list[dict[str, Any]]:
    hours = shifts(table, warnings)
    columns = {
        "fixed_cost": amounts(table, v.FIXED_COST, math.nan),
        "shift_start": hours.starts,
        "shift_end": hours.ends,
        "max_duration": durations(table, v.MAX_MINUTES, math.nan),
        "max_length": lengths(table, v.MAX_KM),
    }
    rows: list[dict[str, Any]] = [
        {key: float(values[at]) for key, values in columns.items() if math.isfinite(values[at])}
        for at in range(len(table))
    ]
    for row, most in zip(rows, table.integers(v.MAX_STOPS, default=10**9, minimum=1), strict=True):
        row |= {"max_stops": most} if most < 10**9 else {}
    return rows


def assemble(
    reader: Reader,
    depots: Depots,
    kinds: Sequence[Kind],
    stops: io.Places,
    loads: tuple[Floats, Floats],
    rules: Rules,
    *,
    shown: Sequence[Column],
    **named: Any,
) -> Operation:
    """The depots come first. `shown` are the stops' columns that the plan has fields for."""
    places = _places(reader, depots, stops, shown)
    coordinates = np.vstack([depots.coordinates, stops.coordinates])
    labels = [*map(quoted, depots.ids), *(f"row {row}" for row in stops.rows)]
    legs = reader.travel.between(coordinates, geographic=stops.geographic, labels=labels)
    costs, times, pace = timing(reader.travel, legs)
    if legs.unit == "min" and any({"max_length", "max_exposure"} & k.limits.keys() for k in kinds):
        problem = "limits on distance or exposure cannot be kept while time is made least"
        raise stops.table.error(problem, remedy="Leave out --minimise time.")
    reader.warn_of_rivals(stops.table, [*shown, *v.VISIT_COLUMNS])
    pins = _pins(stops.table)
    # More vehicles of a kind than stops are never driven, unless they are named or must be.
    most = MOST_VEHICLES if rules.use_all or any(pins) else len(stops)
    listed = [(kind, copy) for kind in kinds for copy in range(min(kind.count, most))]
    names = [
        f"{kind.name} {copy + 1}".strip() if kind.count > 1 else kind.name for kind, copy in listed
    ]
    records = {id(kind): _vehicle(kind, rules) for kind in kinds}
    vehicles = [records[id(kind)] for kind, _ in listed]
    allowed = _allowed(stops.table, names, [kind for kind, _ in listed], depots)
    hours = Hours(*np.array([(each.shift_start, each.shift_end) for each in vehicles]).T)
    visits = _stops(stops.table, len(depots.ids), loads, allowed, hours, reader.warnings)
    try:
        fleet = routing.Fleet(
            costs,
            vehicles=vehicles,
            stops=visits,
            times=times,
            speed=1 / pace,
            objective=rules.objective,
        )
    except ValueError as error:
        raise stops.table.error(str(error)) from error
    return Operation(
        fleet=fleet,
        places=places,
        vehicles=names,
        legs=legs,
        unit=legs.unit,
        unscheduled=frozenset(
            n for n, (k, _) in enumerate(listed) if "shift_start" not in k.limits
        ),
        notes=[*reader.notes, *reader.travel.notes],
        warnings=reader.warnings,
        skipped=reader.skipped,
        **named,
    )


def _places(reader: Reader, depots: Depots, stops: io.Places, shown: Sequence[Column]) -> Places:
    ids, taken = list(depots.ids), set(stops.ids)
    if not taken.isdisjoint(ids):
        while not taken.isdisjoint(ids):
            ids = [f"Depot {each}" for each in ids]
        reader.notes.append(
            f"Depots share ids with stops, so the first is called {quoted(ids[0])}."
        )
    names, blank = [*depots.names, *stops.names], [None] * len(ids)
    return Places(
        ids=[*ids, *stops.ids],
        names=names if any(names) else None,
        rows=[*blank, *stops.rows],
        columns={key: [*blank, *cells] for key, cells in other_columns(stops, shown).items()},
        **axes(np.vstack([depots.coordinates, stops.coordinates]), stops.geographic),
    )


def _vehicle(kind: Kind, rules: Rules) -> routing.Vehicle:
    flagged = {
        "max_stops": rules.max_stops,
        "max_duration": rules.max_minutes and 60 * rules.max_minutes,
    }
    limits: dict[str, Any] = {key: value for key, value in flagged.items() if value} | kind.limits
    start, end = limits.get("shift_start", 0.0), limits.get("shift_end", math.inf)
    return routing.Vehicle(kind.depot, **limits, **rules.for_vehicle(start, end))


def _pins(table: Table) -> list[str]:
    return ["" if is_blank(text) else text for text in table.texts(v.PIN)]


def _allowed(
    table: Table, names: list[str], kinds: list[Kind], depots: Depots
) -> list[frozenset[int] | None]:
    """The vehicles that may serve each stop. A stop names a vehicle, a kind of them or a depot."""
    groups: dict[str, set[int]] = {}
    for number, (name, kind) in enumerate(zip(names, kinds, strict=True)):
        for key in {name, kind.name, depots.ids[kind.depot]} - {""}:
            groups.setdefault(key, set()).add(number)
    members = [frozenset(group) for group in groups.values()]
    known = Names(Places(ids=list(groups)))
    allowed: list[frozenset[int] | None] = []
    for at, text in enumerate(_pins(table)):
        index = known.find(text) if text else None
        if text and index is None:
            raise table.error(
                f"there is no vehicle {quoted(text)}",
                at=at,
                column=v.PIN,
                remedy=f"Name one such as {quoted(names[0])}, or leave the cell empty.",
            )
        allowed.append(None if index is None else members[index])
    return allowed


def _stops(
    table: Table,
    first_node: int,
    loads: tuple[Floats, Floats],
    allowed: list[frozenset[int] | None],
    working: Hours,
    warnings: list[str],
) -> list[routing.Stop]:
    opens, closes = (each.tolist() for each in opening_hours(table, working, warnings))
    service = durations(table, v.SERVICE, 0).tolist()
    penalties = amounts(table, v.PENALTY, math.inf).tolist()
    deliver, collect = (each.tolist() for each in loads)
    return [
        routing.Stop(
            first_node + at,
            deliver=deliver[at],
            collect=collect[at],
            service=service[at],
            earliest=opens[at],
            latest=closes[at],
            penalty=penalties[at] if penalties[at] < math.inf else None,
            vehicles=allowed[at],
        )
        for at in range(len(table))
    ]
