"""Columns that give a row one more place, such as pickup_lat or end_x."""

from __future__ import annotations

from adapters.io.cells.columns import EXACT, Column, words
from adapters.io.cells.vocabulary import ADDRESS, LAT, LON, POINT, X, Y
from adapters.io.tables.header import holds_a_pair
from adapters.io.tables.table import Table

AXES = (LAT, LON, X, Y)


def stem(header: str, prefix: Column) -> str | None:
    """The header's words without the `prefix`, wherever that stands; None if it has none."""
    parts = words(header)
    for size in (2, 1):
        for at in range(len(parts) - size + 1):
            if prefix.match(" ".join(parts[at : at + size])) == EXACT:
                return " ".join([*parts[:at], *parts[at + size :]])
    return None


def role_in_place(table: Table, index: int, name: str) -> Column | None:
    """Which part of a place this column holds, if it goes by this name."""
    if fitting := [axis for axis in AXES if axis.match(name)]:
        if len(fitting) == 1:
            return fitting[0]
    elif not POINT.match(name):
        return ADDRESS if ADDRESS.match(name) else None
    return POINT if any(map(holds_a_pair, table.sample(index)[:20])) else None


def coordinates_under(table: Table, prefix: Column, *, or_address: bool = False) -> list[int]:
    """The columns of a whole place whose headers have this prefix; none if they are all blank."""
    roles = {
        index: role_in_place(table, index, name)
        for index, header in enumerate(table.headers)
        if (name := stem(header, prefix)) and table.sample(index)
    }
    wholes = [{LAT, LON}, {X, Y}, {POINT}, *[{ADDRESS}] * or_address]
    found = {role for whole in wholes if whole <= set(roles.values()) for role in whole}
    return [index for index, role in roles.items() if role in found]


def coordinates_besides(table: Table, taken: list[int]) -> list[int]:
    """The other filled columns of coordinates."""
    return [
        index
        for index, header in enumerate(table.headers)
        if index not in taken and table.sample(index)
        if role_in_place(table, index, header) not in (None, ADDRESS)
    ]
