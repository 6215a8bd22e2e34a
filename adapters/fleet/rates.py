"""Rates in money, from the unit that a header names to those of the problem: km and seconds."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

from adapters.io.cells.columns import Column
from adapters.io.cells.units import KM_IN, SECONDS_IN, unit_in
from adapters.io.records import Floats, quoted
from adapters.io.tables.quantities import amounts
from adapters.io.tables.table import Table

_KEYWORDS = ("cost_per_length", "cost_per_duration", "cost_per_driving")
_CENTS = Column("cents", "cent|ct|pence|centimes")
_CENT_SIGN = re.compile(r"(?i)¢|[(\[] *[pc] *(?:[)\]/]|per )")
_LENGTHS = {unit: KM_IN[unit] for unit in ("km", "miles", "m")}
_TIMES = {unit: SECONDS_IN[unit] for unit in ("h", "min", "s")}
_PER_UNIT = re.compile(r"(?i)(.{1,30}?) ?(?:/|per ) ?([a-z]{1,10})")
_SIGN_PER_UNIT = re.compile(r"(?i) *[€$£¥₹] ?(?:/|per ) ?([a-z]+) *")


def per_km(table: Table, column: Column) -> Floats:
    return _rates(table, column, _LENGTHS)


def per_second(table: Table, column: Column) -> Floats:
    """A rate is for an hour, unless its header or its cell names another unit."""
    return _rates(table, column, _TIMES)


def _rates(table: Table, column: Column, sizes: dict[str, float]) -> Floats:
    """The first of `sizes` is the usual unit."""
    if (index := table.find(column)) is None:
        return amounts(table, column, math.nan)
    header, cells = table.headers[index], list(table.columns[index])
    if re.search(r"(?i)(?:/|per) ?\d", header):
        problem = f"{quoted(header)} is a rate for several units"
        raise table.error(problem, column=index, remedy=f'Convert it, and head it "{column.key}".')
    units = [unit_in(header, sizes) or next(iter(sizes))] * len(table)
    for at, cell in enumerate(cells):  # as "0.40/mile"
        found = _PER_UNIT.fullmatch(cell.strip()) if isinstance(cell, str) else None
        if found and (unit := unit_in(f"({found[2]})", sizes)):
            cells[at], units[at] = found[1], unit
    stated = amounts(table.with_cells(index, cells), index, math.nan)
    coins = 100 if _CENTS.match(header) or _CENT_SIGN.search(header) else 1
    return stated / [sizes[unit] * coins for unit in units]


def with_signs_read(table: Table, of_length: Column, of_time: Column) -> Table:
    """Headers are matched by their words, so "€/km" has to be picked out as a rate."""
    for header in table.headers:
        if found := _SIGN_PER_UNIT.fullmatch(header):
            for column, sizes in ((of_length, _LENGTHS), (of_time, _TIMES)):
                if unit_in(f"({found[1]})", sizes) and not table.has(column):
                    table = table.with_choice(column, header)
    return table


def fill_in(vehicles: Sequence[dict[str, Any]]) -> bool:
    """Says whether these keywords of `routing.Vehicle` price in money, and then makes blanks 0.

    Where nothing at all has a price, a column of zeros was merely never filled in.
    """
    given = [row[key] for row in vehicles for key in _KEYWORDS if key in row]
    is_money = any(given) or (bool(given) and any(row.get("fixed_cost") for row in vehicles))
    for row in vehicles:
        for key in _KEYWORDS:
            if is_money:
                row.setdefault(key, 0.0)
            else:
                row.pop(key, None)
    return is_money
