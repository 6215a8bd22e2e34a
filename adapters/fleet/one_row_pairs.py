"""Turns a row that has a pickup's place and a delivery's into the two rows of a shipment."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from adapters.fleet.brackets import IN_BRACKETS, refuse_unknown_unit
from adapters.fleet.measures import TAKEN_BACK
from adapters.fleet.second_places import coordinates_besides, coordinates_under, role_in_place, stem
from adapters.fleet.stop_fields import ACTION, PENALTY, SERVICE, SETUP, SHIPMENT, WINDOWS
from adapters.io.cells.clock import holds_a_figure
from adapters.io.cells.columns import Column
from adapters.io.cells.numerals import is_blank
from adapters.io.cells.units import SECONDS_IN, unit_in
from adapters.io.cells.vocabulary import ADDRESS, DESCRIPTION, ID, NAME, SUBJECT, TOWN
from adapters.io.records import Cell, numbered_repeats
from adapters.io.tables.identity import identify
from adapters.io.tables.table import Table

_PICKUP = Column("pickup", "pick|pu|collection|collect|abholung|abhol|recogida|enlevement")
_DELIVERY = Column("delivery", "deliver|del|dropoff|drop|lieferung|liefer|entrega|livraison")
# These mark a place's end only beside a header for the other end.
_FIRST = Column("origin", f"{_PICKUP.key}|{_PICKUP.aliases}|orig|from|source|start|sender")
_LAST = Column("destination", f"{_DELIVERY.key}|{_DELIVERY.aliases}|dest|to|target|end|recipient")
_STAYS = (SERVICE, SETUP)
_HOURS = tuple(field for fields in WINDOWS for field in fields)
_READY = Column("ready", "ready time")
_STOP_ID = Column("stop id")
_ENDS = ("pickup", "delivery")


class _Merge(NamedTuple):
    """One column of the result: its header, and the columns that each end's cells come from."""

    header: str
    pickup: int | None
    delivery: int | None


def in_two_rows(table: Table) -> Table:
    """The table as it is, unless its rows have two places."""
    pickup, delivery = _places(table)
    if not (pickup and delivery):
        return table
    # Beside a plain lat and lon, a row without a pickup is a delivery from the depot.
    is_optional = stem(table.headers[delivery[0]], _LAST) is None
    is_pair = [
        not (is_optional and all(is_blank(table.columns[index][at]) for index in pickup))
        for at in range(len(table))
    ]
    ends = [(at, end) for at, pair in enumerate(is_pair) for end in ((0, 1) if pair else (1,))]
    result = table.take([at for at, _ in ends])
    merges, blank = _merges(table), [""] * len(table)
    for header, *own in merges:
        index, *emptied = dict.fromkeys(each for each in own if each is not None)
        cells: list[Sequence[Cell]] = [blank if i is None else table.columns[i] for i in own]
        result = replace(result.set_aside(emptied), carried=result.carried)
        result = result.with_cells(index, [cells[end][at] for at, end in ends])
        others = [*result.headers[:index], *result.headers[index + 1 :]]
        result = result.with_header(index, numbered_repeats([*others, header])[-1])
    ids = identify(table, {index for _, *own in merges for index in own if index is not None}).ids
    result = result.with_column(SHIPMENT, [ids[at] * is_pair[at] for at, _ in ends])
    result = result.with_column(ACTION, [_ENDS[end] for _, end in ends])
    own_ids = [f"{ids[at]} {_ENDS[end]}" if is_pair[at] else ids[at] for at, end in ends]
    result = result.with_column(_STOP_ID, own_ids)
    return result.with_choice(ID, result.headers[-1])


def _places(table: Table) -> tuple[list[int], list[int]]:
    """The columns of the pickup's place and the delivery's. Addresses are the last resort."""
    by_address = not coordinates_besides(table, [])
    first, last, pickup = (
        coordinates_under(table, prefix, or_address=by_address)
        for prefix in (_FIRST, _LAST, _PICKUP)
    )
    if first and last:
        return first, last
    plain = [i for i in table.named(ADDRESS) if table.sample(i)] if by_address else []
    return pickup, plain or coordinates_besides(table, pickup)


def _merges(table: Table) -> list[_Merge]:
    """For each thing that the ends may have apart, its columns: the pickup's, the delivery's, and
    one whose header names no end."""
    groups: dict[tuple[Column | None, str], dict[int | None, tuple[int, str]]] = {}
    for index in range(len(table.headers)):
        if found := _understood(table, index):
            end, role, name = found
            key = name if role in (None, ADDRESS, *_STAYS, *_HOURS) else ""
            groups.setdefault((role, key.casefold()), {}).setdefault(end, (index, name))
    merges = []
    for (role, _), group in groups.items():
        pickup, delivery, plain = (group[e][0] if e in group else None for e in (0, 1, None))
        name = next(iter(group.values()))[1]
        if len(group) > 1 and (role or plain is None):
            own = (plain if each is None else each for each in (pickup, delivery))
            merges.append(_Merge(name, *own))
        elif plain is not None and role in _HOURS:
            is_first = _READY.is_named_by(header := table.headers[plain])
            merges.append(_Merge(header, plain, None) if is_first else _Merge(header, None, plain))
        elif plain is None and role in (*_STAYS, *_HOURS):
            merges.append(_Merge(name, pickup, delivery))
    # What would count twice goes to one end.
    merged = {index for _, *own in merges for index in own}
    for index in sorted({*table.matches(TAKEN_BACK), *table.matches(PENALTY)} - merged):
        is_load = stem(header := table.headers[index], _PICKUP) is not None and header != "collect"
        merges.append(_Merge(header, index, None) if is_load else _Merge(header, None, index))
    return merges


def _understood(table: Table, index: int) -> tuple[int | None, Column | None, str] | None:
    """The end that a header names, what the column holds, and a header for that without the end.

    What it holds is None for a description, such as a name.
    """
    header = table.headers[index]
    for end, name in _readings(header, _FIRST, _LAST):
        if role := role_in_place(table, index, name):
            return end, role, name
    end, name = _readings(header, _PICKUP, _DELIVERY)[0]
    if any(map(holds_a_figure, table.sample(index))) and not DESCRIPTION.match(name):
        bare = _readings(IN_BRACKETS.sub("", header), _PICKUP, _DELIVERY)[0][1]
        texts = (name, f"deliver {name}", bare) if end is not None else (name,)
        fits = {field: max(map(field.match, texts)) for field in (*_STAYS, *_HOURS)}
        if fits[field := max(fits, key=fits.__getitem__)]:
            if field.units:  # the new header keeps only a unit that is known
                refuse_unknown_unit(table, index, field, field.units)
            unit = unit_in(header, SECONDS_IN if field in _STAYS else ("min", "s"))
            is_usual = unit is None or (unit == "min" and field in _STAYS)
            return end, field, field.key if is_usual else f"{field.key} ({unit})"
    if end is not None and any(each.match(name) for each in (NAME, SUBJECT, TOWN, DESCRIPTION)):
        return end, None, name
    return None


def _readings(header: str, *prefixes: Column) -> list[tuple[int | None, str]]:
    names = enumerate(stem(header, prefix) for prefix in prefixes)
    return [*((end, name) for end, name in names if name), (None, header)]
