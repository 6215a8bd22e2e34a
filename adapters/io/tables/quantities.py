"""Columns of amounts, times and lengths, in whichever unit their headers name."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from adapters.io.cells.clock import clocked_seconds, spelled_seconds
from adapters.io.cells.columns import Column, words
from adapters.io.cells.numerals import (
    is_blank,
    is_number,
    number,
    plain_text,
    reads_either_way,
    shown_decimal,
)
from adapters.io.cells.units import KM_IN, SECONDS_IN, unit_in
from adapters.io.records import Cell, Floats, cell_text, quoted
from adapters.io.tables.table import Key, Table

LARGEST_NUMBER = 1e15
_CLOCK_FORMAT = re.compile(r"(?i)\b(?:hh?:mm|mm?:ss)\b")
_WITH_UNIT = re.compile(r"(.{0,40}?\d) ?([^\W\d][\w ]{0,20})\.?")
_LONGEST_CLOCKED_STAY = 5 * 3600
DISTANCES = ("km", "m", "miles", "yd", "ft")


def amounts(
    table: Table, column: Key, default: float | None = None, *, money: bool = False
) -> Floats:
    """Numbers of 0 or more."""
    values = table.numbers(column, default=default, minimum=0)
    if (vast := np.flatnonzero((values > LARGEST_NUMBER) & (values < np.inf))).size:
        remedy = f"Enter a number up to {LARGEST_NUMBER:g}."
        raise table.error("the number is too large", at=int(vast[0]), column=column, remedy=remedy)
    if (index := table.find(column)) is not None and not table.options.decimal:
        _refuse_ambiguous_marks(table, index, values, money=money)
    return values


def durations(table: Table, column: Column, default: float, usual_unit: str = "min") -> Floats:
    """Seconds, from the unit that a cell names, else its header, else from the usual one."""
    index = table.find(column)
    if index is None:
        return amounts(table, column, default)
    unit = SECONDS_IN[unit_in(table.headers[index], SECONDS_IN) or usual_unit]
    stated = np.array([_stated_seconds(table, index, at, unit) for at in range(len(table))])
    is_plain = np.isnan(stated)
    cells = [c if plain else 0 for c, plain in zip(table.columns[index], is_plain, strict=True)]
    plain = amounts(table.with_cells(index, cells), index, default / unit)
    if _CLOCK_FORMAT.search(table.headers[index][:200]):
        # Under "hh:mm", 15 may be hours or minutes, and 0.25 a part of an hour or of a day.
        for at in np.flatnonzero(is_plain & (plain > 0)).tolist():
            if not is_blank(cell := table.columns[index][at]):
                problem = f"{quoted(cell)} is not written as the header says, and has no unit"
                raise table.error(problem, at=at, column=index, remedy='Write it as in "15 min".')
    return np.where(is_plain, plain * unit, stated)


def lengths(table: Table, column: Column, usual_unit: float = 1.0) -> Floats:
    """Km, from the unit that a cell names, else its header, else the usual one; nan where blank."""
    index = table.find(column)
    if index is None:
        return amounts(table, column, np.nan)
    bare, stated = split_units(table, index, lambda word: unit_in(f"({word})", DISTANCES))
    named = {unit_in(table.headers[index], DISTANCES)} - {None} or set(stated) - {None}
    usual = KM_IN[str(named.pop())] if len(named) == 1 else usual_unit
    return amounts(bare, index, np.nan) * [KM_IN[unit] if unit else usual for unit in stated]


def split_units(
    table: Table, index: int, unit_of: Callable[[str], str | None]
) -> tuple[Table, list[str | None]]:
    """The table with "12 kg" as "12" in this column, and each cell's unit if it is known."""

    def split(cell: Cell) -> tuple[Cell, str | None]:
        found = isinstance(cell, str) and _WITH_UNIT.fullmatch(plain_text(cell))
        unit = unit_of(found[2]) if found and not is_number(cell) else None
        return (found[1], unit) if found and unit else (cell, None)

    pairs = list(map(lru_cache(maxsize=None, typed=True)(split), table.columns[index]))
    return table.with_cells(index, [cell for cell, _ in pairs]), [unit for _, unit in pairs]


def with_one_decimal_mark(
    loads: Sequence[tuple[Table, int]], limits: Sequence[tuple[Table, int]]
) -> list[Table]:
    """The tables of loads and of their limits, set to read 1,200 and 1.200 alike in all.

    Where the columns do not prove a mark, their sizes may: beside 950, 1,200 is twelve hundred.
    """
    columns = [*loads, *limits]
    cells = [cell for table, index in columns for cell in table.columns[index]]
    tables = [table for table, _ in columns]
    if not any(map(reads_either_way, cells)) or tables[0].options.decimal:
        return tables
    plain = [number(cell) for cell in cells if is_number(cell) and not reads_either_way(cell)]
    largest = max(plain, default=0)
    decimal = shown_decimal(cells)
    marks = {"," if "," in str(cell) else "." for cell in filter(reads_either_way, cells)}
    has_decimal_commas = any(t.separator == ";" or t.shown_decimal() == "," for t in tables)
    if not decimal and marks == {","} and not has_decimal_commas and not 0 < largest < 100:
        decimal = "."
    if decimal:
        return [replace(t, options=replace(t.options, decimal=decimal)) for t in tables]
    for position, (table, index) in enumerate(columns):
        unsure = [at for at, cell in enumerate(table.columns[index]) if reads_either_way(cell)]
        most = table.floats(index)[unsure].max(initial=0)
        # Read as thousands, a load above every limit makes no sense, so its mark is decimal.
        if 0 < most < 1000 and largest >= (1000 * most if position < len(loads) else 100):
            raise table.mark_error(index, unsure[0])
    return tables


def _stated_seconds(table: Table, index: int, at: int, unit: float) -> float:
    """The length of time in a cell that holds more than a number; else nan."""
    cell = table.columns[index][at]
    if (seconds := spelled_seconds(cell)) >= 0:
        return seconds
    seconds, hour = clocked_seconds(cell), SECONDS_IN["h"]
    # 5:30 may be minutes and seconds, or a time of day.
    may_be_seconds = unit == SECONDS_IN["s"] or ":s" in table.headers[index].lower()
    if math.isnan(seconds) or unit == hour or (seconds < hour and not may_be_seconds):
        return seconds
    # 1:30:00 has all three parts, but "Service time" over 10:30:00 may be an appointment.
    may_be_of_day = "time" in words(table.headers[index]) and seconds >= _LONGEST_CLOCKED_STAY
    has_all_parts = cell_text(cell).count(":") == 2 and (seconds < hour or not may_be_seconds)
    if has_all_parts and not may_be_of_day:
        return seconds
    raise table.error(
        f"{quoted(cell)} could be hours and minutes, or "
        + ("a time of day" if has_all_parts else "minutes and seconds"),
        at=at,
        column=index,
        remedy='Write it as in "1 h 30 min", or head the column with (hours) if it is the former.',
    )


def _refuse_ambiguous_marks(table: Table, index: int, values: Floats, *, money: bool) -> None:
    """In money, or beside 950, 1.200 may be twelve hundred, whatever the other columns show."""
    cells = table.columns[index]
    unclear = next(
        (at for at, c in enumerate(cells) if values[at] < 1000 and reads_either_way(c)), None
    )
    if unclear is None or shown_decimal(cells):
        return
    if money or any(len(text) == 3 and text.isdecimal() for text in map(cell_text, cells)):
        raise table.mark_error(index, unclear)
