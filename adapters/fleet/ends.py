"""Where each route starts and ends: at its depot, at another, or at a place of its own."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from adapters.domain.multisheet import Reader
from adapters.domain.names import Names
from adapters.fleet.second_places import AXES, coordinates_besides, coordinates_under, stem
from adapters.fleet.vehicle_fields import END_DEPOT, RETURN_FIELDS
from adapters.io.cells.columns import Column
from adapters.io.cells.numerals import is_blank, is_number
from adapters.io.cells.vocabulary import ADDRESS, ID, LAT, LON, X, Y
from adapters.io.records import Floats, cell_text, quoted
from adapters.io.tables.identity import identify
from adapters.io.tables.rule_columns import different_cells, filled, refuse_column
from adapters.io.tables.table import Table
from adapters.plan import Places
from adapters.travel.base import Travel

_PREFIXES = {
    "start": Column("start", "starting|begin|origin|from|departure"),
    "end": Column("end", "ending|finish|final|destination|dest|to"),
}
_NOWHERE = Column("open", "last stop|no return|one way")
_OTHER_AXIS = {LAT: LON, LON: LAT, X: Y, Y: X}


class Depots(NamedTuple):
    """The places that are no stops."""

    ids: list[str]
    names: list[str]
    coordinates: Floats
    #: The user's other columns.
    columns: dict[str, list[Any]]
    #: Where each is in the user's own tables of travel, if there are any.
    spots: Sequence[int] = ()

    def find(self, texts: Sequence[str]) -> list[int | None]:
        known = Names(Places(ids=self.ids, names=self.names))
        return [known.find(text) if text else None for text in texts]


def with_depots_named(fleets: Sequence[Table]) -> list[Table]:
    """A plain "start" or "end" is a time, unless its cells name depots."""
    *others, table = fleets
    called = identify(fleets[0], ())
    known = Names(Places(ids=called.ids, names=called.names))
    homes = [each for each in table.expected if each.key == "depot"] if others else []
    for column, header in (
        (END_DEPOT, _PREFIXES["end"]),
        *((c, _PREFIXES["start"]) for c in homes),
    ):
        for index in table.named(header):
            cells = filled(different_cells(table, index))
            are_depots = cells and not any(
                is_number(cell) or known.find(cell_text(cell)) is None for cell in cells
            )
            if are_depots and not table.has(column):
                table = table.with_choice(column, table.headers[index])
    return [*others, table]


def own_columns(table: Table, travel: Travel, *, are_places: bool) -> dict[str, list[int]]:
    """The columns of the "start" and the "end". Where rows `are_places`, a lone start is that."""
    if not travel.needs_positions:
        return {}
    by_address = travel.options.geocode is not None
    found = {
        key: coordinates_under(table, _PREFIXES[key], or_address=by_address) for key in _PREFIXES
    }
    if are_places and not coordinates_besides(table, [*found["start"], *found["end"]]):
        del found["start"]
    return {key: columns for key, columns in found.items() if columns}


def refuse_half_places(table: Table, *, are_places: bool) -> list[int]:
    """Refuses each column such as end_x whose other half is blank or absent, and returns those."""
    halves = []
    for key, prefix in _PREFIXES.items():
        whole = coordinates_under(table, prefix)
        for index, header in enumerate(table.headers):
            name = stem(header, prefix)
            axis = next((axis for axis in AXES if name and axis.is_named_by(name)), None)
            if axis is None or index in whole or not table.sample(index):
                continue
            if are_places and len(coordinates_besides(table, [index])) < 2:
                continue  # it is part of the row's own place
            problem = f"this gives only half of the route's {key}"
            remedy = f'Fill in "{key}_{_OTHER_AXIS[axis].key}" too.'
            refuse_column(table, index, problem, remedy)
            halves.append(index)
    return halves


def addresses(table: Table, travel: Travel, *, are_places: bool) -> list[int]:
    """The columns such as "End address" that only describe a place which is read."""
    read = [*own_columns(table, travel, are_places=are_places), *["start"] * are_places]
    return [
        i for i in table.matches(ADDRESS) if any(stem(table.headers[i], _PREFIXES[k]) for k in read)
    ]


def read_ends(
    table: Table, depots: Depots, reader: Reader, *, are_places: bool, private: str | None
) -> list[dict[str, Any]]:
    """For each row, the "start" and "end" that it gives: a depot's number, or coordinates."""
    rows: list[dict[str, Any]] = [{} for _ in range(len(table))]
    texts = table.texts(END_DEPOT)
    for key, columns in own_columns(table, reader.travel, are_places=are_places).items():
        cells = enumerate(zip(*(table.columns[index] for index in columns), strict=True))
        given = [at for at, own in cells if not all(map(is_blank, own))]
        if table.find(END_DEPOT) in columns:  # as "End location" over coordinates
            texts = [""] * len(table)
        own = table.only(columns).take(given).with_column(ID, [table.rows[at] for at in given])
        placed = reader.place(own, f"{key}s of routes", private=private)
        for at, place in zip(given, placed.coordinates.tolist(), strict=True):
            rows[at][key] = tuple(place)
    for at, (text, depot) in enumerate(zip(texts, depots.find(texts), strict=True)):
        if depot is None and is_blank(text):
            continue
        if "end" in rows[at]:
            problem, remedy = "the route has two ends", "Give a depot or a place, and not both."
            table.refuse(problem, at=at, column=END_DEPOT, remedy=remedy)
        elif depot is not None:
            rows[at]["end"] = depot
        elif _NOWHERE.is_named_by(text) and RETURN_FIELDS[0] in table.expected:
            rows[at]["open"] = True
        else:
            remedy = f"Name one, such as {quoted(depots.ids[0])}, or leave the cell empty."
            table.refuse(
                f"there is no depot {quoted(text)}", at=at, column=END_DEPOT, remedy=remedy
            )
    return rows


def with_own_places(
    depots: Depots, vehicles: Sequence[dict[str, Any]], called: Sequence[str], homes: Sequence[int]
) -> Depots:
    """The depots and then the vehicles' own places, which their keywords then give by number."""
    at_depots = {tuple(place): n for n, place in enumerate(depots.coordinates.tolist())}
    ids, places, taken = list(depots.ids), depots.coordinates.tolist(), set(depots.ids)
    for row, vehicle, home in zip(vehicles, called, homes, strict=True):
        known = {tuple(places[home]): home}
        is_round = row.get("start") == row.get("end")
        for key in (key for key in _PREFIXES if isinstance(row.get(key), tuple)):
            place = row[key]
            if place not in known and place not in at_depots:
                name = f"{vehicle} {'base' if is_round else key}".strip()
                while name in taken:
                    name += "'"
                known[place] = len(ids)
                taken.add(name)
                ids.append(name)
                places.append(list(place))
            row[key] = known[place] if place in known else at_depots[place]
    more = len(ids) - len(depots.ids)
    columns = {header: [*cells, *[None] * more] for header, cells in depots.columns.items()}
    return Depots(ids, [*depots.names, *[""] * more], np.array(places), columns, depots.spots)
