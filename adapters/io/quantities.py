"""Columns of amounts, times and lengths, in whichever unit their headers name."""

from __future__ import annotations

import math
import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from adapters.io.clock import clocked_seconds, spelled_seconds
from adapters.io.columns import Column
from adapters.io.numerals import (
    DECIMAL_REMEDY,
    doubtful_mark,
    is_blank,
    reads_either_way,
    shown_decimal,
)
from adapters.io.records import Floats, cell_text, quoted
from adapters.io.table import Table
from adapters.io.units import MM_IN, SECONDS_IN, unit_in

LARGEST_NUMBER = 1e15
KM_IN_A_MILE = 1.609344
_CLOCK_FORMAT = re.compile(r"(?i)\b(?:hh?:mm|mm?:ss)\b")
_KM_IN = {unit: float(MM_IN[unit] / MM_IN["km"]) for unit in ("km", "m", "miles", "yd", "ft")}


def amounts(
    table: Table, column: Column, default: float | None = None, *, money: bool = False
) -> Floats:
    """Numbers of 0 or more."""
    values = table.numbers(column, default=default, minimum=0)
    if (vast := np.flatnonzero((values > LARGEST_NUMBER) & (values < np.inf))).size:
        remedy = f"Enter a number up to {LARGEST_NUMBER:g}."
        raise table.error("the number is too large", at=int(vast[0]), column=column, remedy=remedy)
    if (index := table.find(column)) is not None and not table.options.decimal:
        _refuse_doubtful_marks(table, index, values, money=money)
    return values


def durations(table: Table, column: Column, default: float, usual_unit: str = "min") -> Floats:
    """Seconds, from the unit that a cell names, else its header, else from the usual one."""
    index = table.find(column)
    if index is None:
        return amounts(table, column, default)
    unit = SECONDS_IN[unit_in(table.headers[index], SECONDS_IN) or usual_unit]
    stated = np.array([_stated_seconds(table, index, at, unit) for at in range(len(table))])
    is_plain = np.isnan(stated)
    columns = list(table.columns)
    columns[index] = [c if plain else 0 for c, plain in zip(columns[index], is_plain, strict=True)]
    plain = amounts(replace(table, columns=columns), column, default / unit)
    if _CLOCK_FORMAT.search(table.headers[index][:200]):
        _refuse_bare_numbers(table, index, is_plain & (plain > 0))
    return np.where(is_plain, plain * unit, stated)


def lengths(table: Table, column: Column, usual_unit: float = 1.0) -> Floats:
    """Km, from the unit that the header names or else the usual one; nan where blank."""
    index = table.find(column)
    unit = None if index is None else unit_in(table.headers[index], _KM_IN)
    return amounts(table, column, np.nan) * (_KM_IN[unit] if unit else usual_unit)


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
    raise table.error(
        f"{quoted(cell)} could be hours and minutes, or minutes and seconds",
        at=at,
        column=index,
        remedy='Write it as in "1 h 30 min", or head the column with (hours) if it is the former.',
    )


def _refuse_bare_numbers(table: Table, index: int, is_plain: NDArray[np.bool_]) -> None:
    """Under "hh:mm", 15 may be hours or minutes, and 0.25 a part of an hour or of a day."""
    for at in np.flatnonzero(is_plain).tolist():
        if not is_blank(cell := table.columns[index][at]):
            problem = f"{quoted(cell)} is not written as the header says, so its unit is in doubt"
            raise table.error(problem, at=at, column=index, remedy='Write it as in "15 min".')


def _refuse_doubtful_marks(table: Table, index: int, values: Floats, *, money: bool) -> None:
    """As money, or beside 950, 1.200 is more often twelve hundred, whatever other columns show."""
    cells = table.columns[index]
    doubt = next(
        (at for at, c in enumerate(cells) if values[at] < 1000 and reads_either_way(c)), None
    )
    if doubt is None or shown_decimal(cells):
        return
    if money or any(len(text) == 3 and text.isdecimal() for text in map(cell_text, cells)):
        problem = doubtful_mark(cells[doubt])
        raise table.error(problem, at=doubt, column=index, remedy=DECIMAL_REMEDY)
