"""Drivers' breaks, from a vehicle's row and, for what that leaves blank, from the flags."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import routing
from adapters.errors import InputError
from adapters.fleet.hours import is_by_night, shift_of
from adapters.fleet.options import VehicleRules
from adapters.fleet.spans import HALF_DAY, HOUR, in_one_column, in_two_columns
from adapters.fleet.vehicle_fields import BREAKS
from adapters.io.cells.clock import TimeStyle, span, span_ends, time_style
from adapters.io.records import quoted
from adapters.io.tables.table import Table
from adapters.report.timetable import DAY

_END_OF_NIGHT = 6 * HOUR


class _Window(NamedTuple):
    earliest: float
    latest: float
    #: Whether nothing says in which half of the day it ends.
    is_bare: bool


def read_break_hours(table: Table) -> dict[str, list[list[_Window] | None]]:
    """Each row's windows, under a key for each break that `take_breaks` knows."""
    found = {}
    for _, first, last, both in BREAKS:
        rows: list[list[_Window]] = [[] for _ in range(len(table))]
        for spans in (*in_two_columns(table, first, last), *in_one_column(table, both)):
            is_bare = spans.are(1, TimeStyle.BARE) | spans.are(1, TimeStyle.FORMATTED)
            for at in np.flatnonzero(spans.are_given).tolist():
                if spans.ends[at] == math.inf:
                    problem, remedy = "the break has no latest time", "Give two, as in 11:30-13:30."
                    raise table.error(problem, at=at, column=spans.columns[1], remedy=remedy)
                times = np.nan_to_num(spans.starts[at]), spans.ends[at]
                rows[at].append(_Window(float(times[0]), float(times[1]), bool(is_bare[at])))
        found[both.key] = [row or None for row in rows]
    return found


def take_breaks(row: dict[str, Any], rules: VehicleRules, table: Table, at: int) -> None:
    """Replaces what the row says of breaks by keywords of `routing.Vehicle`."""
    breaks = []
    for number, (length, _, _, hours) in enumerate(BREAKS):
        seconds, windows = row.pop(length.keyword, None), row.pop(hours.key, None)
        if not number and rules.break_minutes and rules.break_between:
            seconds = 60 * rules.break_minutes if seconds is None else seconds
            windows = windows or [_of_flag(rules.break_between)]
        if (seconds and not windows) or (windows and seconds is None):
            table.refuse(
                "a break needs a length and the hours in which it begins",
                at=at,
                column=length if seconds else hours,
                remedy=f'Give both "{length.key}" and "{hours.key}", as in 30 and 11:30-13:30.',
            )
        elif seconds and (spans := sorted(_within(windows, *shift_of(row)))):
            earliest, latest = spans[0][0], max(end for _, end in spans)
            several = spans if len(spans) > 1 else ()
            breaks.append(routing.Break(seconds, earliest=earliest, latest=latest, windows=several))
    if breaks:
        row["rest"], *row["breaks"] = sorted(breaks, key=lambda each: each.earliest)


def _of_flag(text: str) -> _Window:
    times = span(text)
    if times is None or times[1] == math.inf:
        problem = f"--break-between cannot use {quoted(text)}"
        raise InputError(problem, remedy="Give two times, as in 11:30-13:30.")
    return _Window(*times, time_style(span_ends(text)[1]) is TimeStyle.BARE)


def _within(windows: list[_Window], start: float, end: float) -> Iterator[tuple[float, float]]:
    """The windows on the shift's day, less those that are over before it."""
    by_night = is_by_night(start, end)
    for earliest, latest, is_bare in windows:
        may_be_afternoon = is_bare and not by_night
        if latest < earliest:  # as 11:30-1:30
            latest += HALF_DAY if may_be_afternoon and earliest < latest + HALF_DAY else DAY
        elif may_be_afternoon and latest < (start or _END_OF_NIGHT):  # as 1-2
            earliest, latest = earliest and earliest + HALF_DAY, latest + HALF_DAY
        if latest < start and by_night:
            earliest, latest = earliest + DAY, latest + DAY
        if latest >= start:
            yield earliest, latest
