"""Shifts and opening hours as seconds after the plan's first midnight."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adapters.fleet.vocabulary import EARLIEST, LATEST, SHIFT, SHIFT_END, SHIFT_START, WINDOW
from adapters.io.clock import date_in, seconds_of_day, span
from adapters.io.columns import Column
from adapters.io.numerals import is_blank
from adapters.io.records import Cell, Floats, cell_text, listed, quoted
from adapters.io.table import Table
from adapters.report.timetable import DAY, spoken_time

_HOUR = 3600
_END_OF_NIGHT = 6 * _HOUR
_HALF_DAY = 12 * _HOUR
_EVENING = 18 * _HOUR
_SEARCHED_COLUMNS = 200
_CLOCK = re.compile(r"(?i)\d(?::\d\d| ?[ap]\.?m\b)")


class Hours(NamedTuple):
    """Where the sheet is blank, `starts` is nan and `ends` is infinite."""

    starts: Floats
    ends: Floats


def shifts(table: Table, warnings: list[str]) -> Hours:
    """A shift that ends no later in the day than it starts ends the next day."""
    starts, ends = _as_written(table, (SHIFT_START, SHIFT_END, SHIFT), warnings)
    return Hours(starts, ends + DAY * (ends <= np.nan_to_num(starts)))


def runs_past_midnight(start: float, end: float) -> bool:
    """A shift with no end does so if it starts in the evening."""
    return end > DAY if end < math.inf else start >= _EVENING


def _as_written(table: Table, columns: tuple[Column, Column, Column], warnings: list[str]) -> Hours:
    """From a column of starts and one of ends or, where they are blank, one that holds both."""
    first, last, both = columns
    starts, ends = table.times(first, default=np.nan), table.times(last, default=np.inf)
    unread = []
    for at, text in enumerate(table.texts(both)):
        if not is_blank(text) and (math.isnan(starts[at]) or ends[at] == np.inf):
            start, end = span(text) or (math.nan, math.inf)
            starts[at] = start if math.isnan(starts[at]) else starts[at]
            ends[at] = end if ends[at] == np.inf else ends[at]
            unread += [at] if math.isnan(start) else []
    if unread:
        warnings.append(
            f"{_rows(table, unread)}: hours such as {quoted(table.texts(both)[unread[0]])} are "
            "not kept to; write them as in 8:30-12:00."
        )
    # From 9 to 5, on a clock of twelve hours.
    wraps = (ends > 0) & (ends < starts) & (starts < ends + _HALF_DAY) & (starts <= _HALF_DAY)
    if doubtful := np.flatnonzero(wraps).tolist():
        start, end = starts[doubtful[0]], ends[doubtful[0]]
        warnings.append(
            f"{_rows(table, doubtful)}: {spoken_time(start)} to {spoken_time(end)} was taken to "
            f"end the next morning; for the afternoon, write {spoken_time(end + _HALF_DAY)}."
        )
    _warn_of_dates(table, (first, last), warnings)
    if not table.has(both) and not (table.has(first) and table.has(last)):
        _warn_of_unread_times(table, columns, warnings)
    return Hours(starts, ends)


def _warn_of_dates(table: Table, columns: Sequence[Column], warnings: list[str]) -> None:
    dates = {date_in(text): None for column in columns for text in table.texts(column)}
    if len(given := list(filter(None, dates))) > 1:
        warnings.append(
            f"The times have several dates ({listed(given, 3)}), which are not read: "
            "all is planned for one day."
        )


def _warn_of_unread_times(table: Table, columns: Sequence[Column], warnings: list[str]) -> None:
    """Hours under a header that is not known would otherwise be broken without a word."""
    known = {index for column in table.expected for index in table.matches(column)}
    known |= {index for c in table.expected if (index := table.chosen(c)) is not None}
    unread = [
        quoted(header)
        for index, header in enumerate(table.headers[:_SEARCHED_COLUMNS])
        if index not in known and _are_times(table.sample(index)[:20])
    ]
    if unread:
        keys = ", ".join(column.key for column in columns[:-1]) + f" or {columns[-1].key}"
        warnings.append(
            f"The times under {listed(unread)} are not kept to. "
            f"If they should be, head them {keys}."
        )


def _are_times(cells: Sequence[Cell]) -> bool:
    texts = [text for text in map(cell_text, cells) if _CLOCK.search(text) and not date_in(text)]
    return 2 * sum(bool(span(text)) or seconds_of_day(text) >= 0 for text in texts) > len(cells)


def _rows(table: Table, indices: Iterable[int]) -> str:
    where = f" of {quoted(table.sheet)}" if table.sheet else ""
    return f"Row {listed([table.rows[at] for at in indices])}{where}"


def opening_hours(table: Table, working: Hours, warnings: list[str]) -> Hours:
    """Each stop's hours on the day on which they have most in common with the shifts."""
    opens, closes = _as_written(table, (EARLIEST, LATEST, WINDOW), warnings)
    opens = np.nan_to_num(opens)
    first = float(np.nan_to_num(working.starts).min())
    last = float(working.ends.max(where=working.ends < np.inf, initial=0))
    if any(runs_past_midnight(start, math.inf) for start in working.starts[working.ends == np.inf]):
        last = max(last, DAY + _END_OF_NIGHT)
    by_night = last > DAY
    closes = np.where(closes == 0, DAY, closes)
    overnight = closes < opens
    if not by_night and (wrong := np.flatnonzero(overnight & (closes > _END_OF_NIGHT))).size:
        at = int(wrong[0])
        raise table.error(
            f"the latest time, {spoken_time(closes[at])}, is before the earliest, "
            f"{spoken_time(opens[at])}",
            at=at,
            column=LATEST,
            remedy="Correct it; for a time on the next day, count on from 24:00.",
        )
    closes = closes + DAY * overnight
    if not by_night:
        _warn_of_small_hours(table, Hours(opens, closes), working, warnings)
        # Hours past midnight may meet a day's shifts as last night's or as tonight's.
        morning, evening = closes - DAY - first, working.ends.max() - opens
        from_last_night = overnight & ((evening < 0) | (morning > evening))
        _warn_of_two_spells(
            table, overnight & (np.minimum(morning, evening) > 0) & (first > 0), warnings
        )
        return Hours(np.where(from_last_night, 0, opens), closes - DAY * from_last_night)
    always = (closes - opens >= DAY - 60) & ((opens == 0) | (closes < np.inf))
    days = np.array([[0], [DAY], [-DAY]])
    # Without a closing time, an hour of the night means tonight, and any other means from then on.
    until = np.where(closes < np.inf, closes, np.where(opens + DAY <= last, opens + 1, np.inf))
    common = np.minimum(until + days, last) - np.maximum(opens + days, first)
    shift = np.where(always, 0, days[common.argmax(axis=0), 0])
    twice = ((common > 0).sum(axis=0) > 1) & ~always & (closes < np.inf)
    _warn_of_two_spells(table, twice, warnings)
    return Hours(np.maximum(opens + shift, 0), np.where(always, np.inf, closes + shift))


def _warn_of_small_hours(table: Table, hours: Hours, working: Hours, warnings: list[str]) -> None:
    """From 2 to 4 is more often the afternoon, unless a shift starts so early."""
    first = working.starts.min(where=working.starts > 0, initial=np.inf)
    early = (hours.starts >= _HOUR) & (hours.ends <= min(first, _END_OF_NIGHT))
    if doubtful := np.flatnonzero(early).tolist():
        start, end = hours.starts[doubtful[0]], hours.ends[doubtful[0]]
        warnings.append(
            f"{_rows(table, doubtful)}: {spoken_time(start)} to {spoken_time(end)} was taken to be "
            f"at night; for the afternoon, write {spoken_time(start + _HALF_DAY)} to "
            f"{spoken_time(end + _HALF_DAY)}."
        )


def _warn_of_two_spells(table: Table, twice: NDArray[np.bool_], warnings: list[str]) -> None:
    if twice.any():
        warnings.append(
            f"{_rows(table, np.flatnonzero(twice).tolist())}: the opening hours "
            "meet the shifts twice; only the longer spell is used."
        )
