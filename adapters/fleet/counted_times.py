"""Times that are bare numbers. Published data sets count them in minutes or seconds of the day."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from adapters.fleet.fields import is_length_of_time
from adapters.fleet.stop_fields import STOP_TIMES
from adapters.fleet.vehicle_fields import VEHICLE_TIMES
from adapters.io.cells.clock import seconds_of_day
from adapters.io.cells.columns import Column
from adapters.io.cells.numerals import is_blank
from adapters.io.cells.units import SECONDS_IN, unit_in
from adapters.io.records import cell_text
from adapters.io.tables.table import Table
from adapters.report.timetable import spoken_time

_BARE = re.compile(r"(?:0|[1-9]\d{0,8})(?:\.\d+)?")
_BETWEEN = re.compile(r" *[-–;] *|, +")
_DAY_IN_MINUTES = 1440
_LATEST_ON_A_CLOCK = 4800  # 4759 is 47:59
_SERIAL_DATES = (36_526, 60_000)  # how a spreadsheet counts the days from 2000 on
_SHORTEST_IN_SECONDS = 120
# Over numbers, this is Solomon's header, which nobody would put over 830.
_DUE_DATE = Column("due date")
_OF_A_PROGRAM = Column("ready time", "tw")


def with_units(tables: Sequence[Table], notes: list[str], *, is_data_set: bool) -> list[Table]:
    """The tables, with the unit in the headers of times that are counted from midnight.

    `is_data_set` says that the layout is one in which minutes are usual.
    """
    found = [_bare_times(table) for table in tables]
    values = {value for columns in found for each in columns.values() for value in each if value}
    headers = [t.headers[i] for t, columns in zip(tables, found, strict=True) for i in columns]
    is_data_set = is_data_set or any(map(_DUE_DATE.is_named_by, headers))
    is_likely = any(map(_OF_A_PROGRAM.match, headers))
    unit = _unit(values, is_data_set=is_data_set, is_likely=is_likely) if values else None
    if unit is None:
        _refuse_round_minutes(tables, found, values)
        return list(tables)
    counted = "minutes" if unit == "min" else "seconds"
    example = f"{max(values):g} is {spoken_time(max(values) * SECONDS_IN[unit])}"
    notes.append(f"Times are {counted} after midnight: {example}.")
    marked = []
    for table, columns in zip(tables, found, strict=True):
        for index in (*columns, *(_bare_durations(table) if unit == "s" else ())):
            table = table.with_header(index, f"{table.headers[index]} ({unit})")
        marked.append(table)
    return marked


def _unit(values: set[float], *, is_data_set: bool, is_likely: bool) -> str | None:
    """None for a clock, on which 830 is 08:30. Where minutes `is_likely`, one sign will do."""
    most = max(values)
    if most >= _LATEST_ON_A_CLOCK:
        are_dates = _SERIAL_DATES[0] <= min(values) and most <= _SERIAL_DATES[1]
        if are_dates and (len(values) < 2 or any(value % 60 for value in values)):
            return None
        # 123000 may be 12:30:00.
        may_be_clock = most > SECONDS_IN["days"] and not any(value % 500 for value in values)
        return None if may_be_clock else "s"
    unread = sum(math.isnan(seconds_of_day(value)) for value in values)
    if is_data_set:
        return "min" if unread or most <= _DAY_IN_MINUTES else None
    if most > _DAY_IN_MINUTES:
        return None
    odd = _odd_on_a_clock(values)
    is_round = not any(value % 15 for value in values)
    is_plain = len(odd) > 1 or _DAY_IN_MINUTES in odd or (is_likely and (unread or odd))
    return "min" if unread > 1 or (unread and is_round) or is_plain else None


def _odd_on_a_clock(values: set[float]) -> list[float]:
    """If all are whole half hours in minutes, those that would be times such as 7:20."""
    if any(value % 30 or value > _DAY_IN_MINUTES for value in values):
        return []
    return sorted(value for value in values if value % 100 % 15)


def _refuse_round_minutes(
    tables: Sequence[Table], found: Sequence[dict[int, set[float]]], values: set[float]
) -> None:
    for value in _odd_on_a_clock(values):
        for table, columns in zip(tables, found, strict=True):
            for index in (index for index, own in columns.items() if value in own):
                clock, counted = spoken_time(seconds_of_day(value)), spoken_time(60 * value)
                table.refuse(
                    f"{value:g} could be {clock} or, in minutes after midnight, {counted}",
                    column=index,
                    remedy=f'Write times as in {clock}, or end their headers with "(min)".',
                )


def _bare_times(table: Table) -> dict[int, set[float]]:
    """By column. There are none if any of the table's times is spelled as one, or all are hours."""
    fields = [each for each in (*STOP_TIMES, *VEHICLE_TIMES) if each in table.expected]
    found = {}
    for index in _indices(table, fields):
        if not unit_in(table.headers[index], SECONDS_IN):
            texts = (cell_text(cell) for cell in set(table.columns[index]) if not is_blank(cell))
            parts = [part for text in texts for part in _BETWEEN.split(text)]
            if not all(map(_BARE.fullmatch, parts)):
                return {}
            found[index] = set(map(float, parts))
    return found if any(value > 24 for each in found.values() for value in each) else {}


def _bare_durations(table: Table) -> list[int]:
    """Beside times in seconds, a service of 300 is in seconds too. One of 10 is in doubt."""
    found = []
    for index in _indices(table, list(filter(is_length_of_time, table.expected))):
        texts = set(map(cell_text, table.columns[index]))
        values = [float(text) for text in texts if _BARE.fullmatch(text)]
        if any(values) and not unit_in(table.headers[index], SECONDS_IN):
            if max(values) < _SHORTEST_IN_SECONDS and any(value % 60 for value in values):
                problem = "the times of day are in seconds, and these could be seconds or minutes"
                table.refuse(problem, column=index, remedy='End the header with "(s)" or "(min)".')
            found.append(index)
    return found


def _indices(table: Table, fields: Sequence[Column]) -> list[int]:
    found = {index for field in fields for index in (*table.claims(field), table.chosen(field))}
    return sorted(index for index in found if index is not None)
