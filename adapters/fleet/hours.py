"""Shifts and opening hours as seconds after the plan's first midnight."""

from __future__ import annotations

import contextlib
import datetime as dt
import math
from collections.abc import Callable, Mapping, Sequence
from itertools import chain, product
from typing import Any, TypeAlias

import numpy as np

from adapters.errors import InputError
from adapters.fleet.spans import (
    HALF_DAY,
    HOUR,
    Mask,
    Spans,
    in_two_columns,
    read_spans,
    read_windows,
)
from adapters.fleet.stop_fields import RELEASE, STOP_TIMES, WINDOWS
from adapters.fleet.vehicle_fields import SHIFT_COLUMNS, VEHICLE_TIMES
from adapters.io import intake
from adapters.io.cells.clock import TimeStyle, date_in
from adapters.io.records import Floats, listed
from adapters.io.tables.table import Table
from adapters.io.tables.zones import on_one_clock
from adapters.report.timetable import DAY, clock, spoken_time

_END_OF_NIGHT = 6 * HOUR
_EVENING = 18 * HOUR
_LATEST_BARE_CLOSING = 7 * HOUR  # 10 to 9 is as likely to be two cells swapped
_FIRST_REAL_YEAR = 1971  # programs give a time with no date the first day of their calendar

Margins: TypeAlias = Callable[[int], tuple[float, float]]
"""For a stop's record, the least seconds from any depot to it, and from it to a route's end."""
Shift: TypeAlias = tuple[float, float]
Windows: TypeAlias = list[tuple[float, float]]


def on_the_shifts_clock(stops: Table, fleets: Sequence[Table]) -> tuple[Table, list[Table]]:
    """Converts times that state a time zone to the zone of the shifts."""
    sheets = [*((table, VEHICLE_TIMES) for table in fleets), (stops, STOP_TIMES)]
    *converted, stops = on_one_clock(sheets)
    return stops, converted


def shifts(table: Table, notes: list[str]) -> tuple[Floats, Floats]:
    """Starts and ends, not finite where blank. An end no later than its start is the next day."""
    stated = read_spans(table, SHIFT_COLUMNS)
    starts, ends = np.full(len(table), np.nan), np.full(len(table), np.inf)
    for spans in stated:
        spans.refuse_am_or_pm(spans.wraps & ~_read_as_afternoon(spans, notes))
        starts = np.fmax(starts, spans.starts)
    for spans in stated:
        spans.ends += DAY * (spans.ends <= np.nan_to_num(starts))
        _settle_date(spans)
        ends = np.minimum(ends, spans.ends)
    return starts, ends


def shift_of(keywords: Mapping[str, Any]) -> Shift:
    """From a row's keywords of `routing.Vehicle`."""
    return keywords.get("shift_start", 0.0), keywords.get("shift_end", math.inf)


def is_by_night(start: float, end: float) -> bool:
    """A shift with no end counts as a night shift if it starts in the evening."""
    return end > DAY if end < math.inf else start >= _EVENING


def opening_hours(
    table: Table, working: Sequence[Shift], margins: Margins, notes: list[str]
) -> dict[str, Any]:
    """The stops' hours, on the day on which the shifts can meet them, by keyword of `Stop`."""
    day = _WorkingDay(working, margins)
    hours: list[Windows] = [[(0, math.inf)]] * len(table)
    for choices in read_windows(table, WINDOWS):
        for at, windows in _any_of(choices, day, notes).items():
            both = [(max(a, c), min(b, d)) for (a, b), (c, d) in product(hours[at], windows)]
            hours[at] = [(opens, closes) for opens, closes in both if opens <= closes]
            if not hours[at]:
                raise _closed_error(choices[0], at, *both[0])
    return {
        "earliest": [own[0][0] if len(own) == 1 else None for own in hours],
        "latest": [own[0][1] if len(own) == 1 else None for own in hours],
        "windows": [own if len(own) > 1 else None for own in hours],
        "release": _releases(table, day, notes),
    }


def _any_of(choices: Sequence[Spans], day: _WorkingDay, notes: list[str]) -> dict[int, Windows]:
    """The windows of each record that has any."""
    found: dict[int, Windows] = {}
    before = None
    for spans in choices:
        given = np.flatnonzero(spans.are_given).tolist()
        if before is not None and not day.by_night:
            _settle_later_span(spans, before, notes)
        has_moved = _settle_wrapped(spans, day, notes)
        _settle_small_hours(spans, day, notes, is_clock_of_12=has_moved)
        repeats = day.place(spans)
        starts, ends = np.nan_to_num(spans.starts).tolist(), spans.ends.tolist()
        for at in given:
            if ends[at] < starts[at]:
                raise _closed_error(spans, at, starts[at], ends[at])
            found.setdefault(at, []).extend([(starts[at], ends[at]), *repeats.get(at, ())])
        before = spans
    _settle_date(*choices)
    return found


def _closed_error(spans: Spans, at: int, opens: float, closes: float) -> InputError:
    return spans.table.error(
        f"the latest time, {spoken_time(closes)}, is before the earliest, {spoken_time(opens)}",
        at=at,
        column=spans.columns[1],
        remedy="Correct it; for a time on the next day, count on from 24:00.",
    )


def _releases(table: Table, day: _WorkingDay, notes: list[str]) -> Floats:
    """When each stop's goods are ready. Those of a day before the plan's already are."""
    for spans in in_two_columns(table, RELEASE):
        today = intake.types().date
        for at, (cell, _) in enumerate(spans.cells if today else ()):
            with contextlib.suppress(ValueError):
                date = dt.date.fromisoformat(date_in(cell) or "")
                if today and not _is_placeholder(str(date)):
                    since = spans.starts[at] + DAY * (date - today).days
                    spans.starts[at] = since if since > 0 else math.nan
        _settle_small_hours(spans, day, notes, is_clock_of_12=False)
        day.place(spans)
        _settle_date(spans)
        intake.types().date = today or intake.types().date
        return spans.starts
    return np.full(len(table), np.nan)


class _WorkingDay:
    """The hours in which any vehicle may be out."""

    def __init__(self, working: Sequence[Shift], margins: Margins) -> None:
        starts, ends = np.unique(working, axis=0).T
        unending = np.where(starts >= _EVENING, DAY + _END_OF_NIGHT, DAY)
        self.starts, self.ends = starts, np.where(ends < np.inf, ends, unending)
        self.is_stated = (starts > 0) | (ends < np.inf)
        self.first, self.last = float(starts.min()), float(self.ends.max())
        self.by_night = self.last > DAY
        # Times that count on through several days do not come round again.
        self._outlasts_a_day = bool(((ends - starts > DAY) & (ends < np.inf)).any())
        self._margins = margins

    def is_worked(self, starts: Floats, ends: Floats) -> Mask:
        """Whether a shift that the sheet states meets these hours, today or tomorrow."""
        worked = np.zeros(len(starts), dtype=bool)
        for first, last in zip(self.starts[self.is_stated], self.ends[self.is_stated], strict=True):
            for day in (0, DAY):
                # A start of 0 is a blank one, unless the shift ends in the morning.
                if first + day > 0 or last < HALF_DAY:
                    worked |= (starts + day < last) & (ends + day > first)
        return worked

    def place(self, spans: Spans) -> dict[int, Windows]:
        """Moves each row's hours to their day. Returns any further times that shifts meet them."""
        repeats: dict[int, Windows] = {}
        ends = np.where(spans.ends == 0, DAY, spans.ends)
        pairs = zip(spans.starts.tolist(), ends.tolist(), strict=True)
        for at, (opens, closes) in enumerate(() if self._outlasts_a_day else pairs):
            if closes == math.inf:
                opens = self._opening(spans, at, opens)
            elif math.isnan(opens) or (opens == 0 and self.first < min(closes, HALF_DAY)):
                closes = self._deadline(closes)
            elif closes < opens and closes > _END_OF_NIGHT and not self.by_night:
                pass  # the caller refuses it
            else:
                closes += DAY * (closes < opens)
                (opens, closes), *repeats[at] = self._occurrences(spans, at, opens, closes)
            spans.starts[at], spans.ends[at] = opens, closes
        return repeats

    def _opening(self, spans: Spans, at: int, opens: float) -> float:
        """With no closing time, an hour of the night means tonight; any other, from then on."""
        if not 0 < opens < self.first or opens + DAY > self.last:
            return opens
        if self.first < HALF_DAY:
            problem = f"{spoken_time(opens)} could be before the first shift or in the night's"
            remedy = f"Write {clock(opens + DAY)[:5]} for tonight, or leave the cell empty."
            spans.table.refuse(problem, at=at, column=spans.columns[0], remedy=remedy)
        return opens + DAY

    def _deadline(self, closes: float) -> float:
        """A time that has passed before any shift begins means the coming night or morning."""
        if self.by_night and DAY - 60 <= closes <= DAY and self.first < HALF_DAY:
            return math.inf  # 00:00 to 24:00 is "always"
        is_tonight = closes + DAY <= self.last or closes <= HALF_DAY <= self.first
        return closes + DAY * (self.by_night and closes <= self.first and is_tonight)

    def _occurrences(self, spans: Spans, at: int, opens: float, closes: float) -> Windows:
        """Opening hours repeat daily. Picks the occurrences that the shifts can meet."""
        is_dated = date_in(spans.cells[at][0])
        if closes - opens >= DAY - 60 and opens < DAY and not is_dated:
            return [(0, math.inf)]
        if opens >= DAY or not self.is_stated.any() or (closes <= DAY and not self.by_night):
            return [(opens, closes)]
        windows = [(max(opens + day, 0), closes + day) for day in (0, DAY, -DAY)]
        met = [each for each in windows if self._meets(*each, 0, 0)]
        if len(met) > 1:
            met = [each for each in met if self._meets(*each, *self._margins(at))] or met[:1]
        if len(met) > 1 and is_dated:
            one, other = (
                f"{clock(max(start, self.first))[:5]}-{clock(min(end, self.last))[:5]}"
                for start, end in met[:2]
            )
            problem = "these hours meet the shifts twice, and their date is for only one time"
            remedy = f"Leave the date out, or choose one: {one} or {other}."
            spans.table.refuse(problem, at=at, column=spans.columns[1], remedy=remedy)
        return met or [(opens, closes)]

    def _meets(self, opens: float, closes: float, out: float, back: float) -> bool:
        return bool(
            (np.maximum(opens, self.starts + out) < np.minimum(closes, self.ends - back)).any()
        )


def _read_as_afternoon(spans: Spans, notes: list[str]) -> Mask:
    """Reads 9 to 5 as 9:00 to 17:00, unless other cells show that the clock has 24 hours."""
    rows = spans.wraps & spans.are(1, TimeStyle.BARE) & (spans.ends <= _LATEST_BARE_CLOSING)
    rows &= rows.any() and not spans.shows_24_hours
    _end_in_the_afternoon(spans, rows, notes)
    return rows


def _settle_later_span(spans: Spans, before: Spans, notes: list[str]) -> None:
    """In "9-1, 5-8" the second span follows the first, and so is in the afternoon."""
    is_before = (spans.starts < before.ends) & (before.ends <= spans.starts + HALF_DAY)
    rows = is_before & (spans.starts < spans.ends) & (spans.ends < HALF_DAY)
    rows &= spans.are(0, TimeStyle.BARE) & spans.are(1, TimeStyle.BARE) & (not spans.shows_24_hours)
    is_plain = spans.starts < _LATEST_BARE_CLOSING
    spans.refuse_am_or_pm(rows & ~is_plain)
    spans.starts[rows & is_plain] += HALF_DAY
    _end_in_the_afternoon(spans, rows & is_plain, notes)


def _settle_wrapped(spans: Spans, day: _WorkingDay, notes: list[str]) -> bool:
    """Reads or refuses hours such as 11 to 1, and says whether any now end in the afternoon."""
    unsure = spans.wraps & ~spans.end_at_night
    # Read either way, such hours may outlast every shift.
    unsure &= spans.ends + HALF_DAY < day.last
    unsure &= day.by_night | (spans.ends <= _END_OF_NIGHT)
    moved = np.zeros_like(unsure) if day.by_night else _read_as_afternoon(spans, notes)
    spans.refuse_am_or_pm(unsure & ~moved)
    return bool(moved.any())


def _settle_small_hours(
    spans: Spans, day: _WorkingDay, notes: list[str], *, is_clock_of_12: bool
) -> None:
    """Reads or refuses "2 to 4", "by 4" and "from 2", where no shift works at that hour."""
    starts, ends = np.nan_to_num(spans.starts), spans.ends
    starts_early = (starts >= HOUR) & (starts < _END_OF_NIGHT) & ~spans.are(0, TimeStyle.CERTAIN)
    before_work = min(max(day.first, _END_OF_NIGHT), HALF_DAY)
    both = starts_early & (starts < ends) & (ends <= before_work)
    deadlines = (starts == 0) & (ends >= HOUR) & (ends <= _END_OF_NIGHT)
    openings = starts_early & (starts < 5 * HOUR) & (ends == np.inf) & spans.are(0, TimeStyle.BARE)
    unsure = openings | (
        (both | deadlines) & ~spans.are(1, TimeStyle.CERTAIN) & ~spans.end_at_night
    )
    unsure &= ~day.is_worked(starts, np.where(ends < np.inf, ends, starts + HOUR))

    # If work starts at 8, then 2 to 4 can only be the afternoon, but 5 to 6 may be the morning.
    is_plain = is_clock_of_12 or (both & (starts < 4 * HOUR) & (day.first >= _END_OF_NIGHT))
    is_bare = spans.are(1, TimeStyle.BARE) & ~spans.are(0, TimeStyle.PADDED)
    afternoon = unsure & ~openings & is_plain & is_bare & (not spans.shows_24_hours)
    spans.refuse_am_or_pm(unsure & ~afternoon)
    spans.starts[afternoon & both] += HALF_DAY
    _end_in_the_afternoon(spans, afternoon, notes)


def _end_in_the_afternoon(spans: Spans, rows: Mask, notes: list[str]) -> None:
    for at in np.flatnonzero(rows)[:1].tolist():
        stated, meant = (spoken_time(spans.ends[at] + half) for half in (0, HALF_DAY))
        notes.append(f"The hours are on a clock of 12: {stated} was read as {meant}.")
    spans.ends[rows] += HALF_DAY


def _settle_date(*choices: Spans) -> None:
    """Dates must agree with the days that the times were put on: one, or two across midnight."""
    days: dict[str, set[int]] = {}
    for spans in choices:
        times = np.column_stack([spans.starts, spans.ends]).ravel().tolist()
        for cell, time in zip(chain.from_iterable(spans.cells), times, strict=True):
            if math.isfinite(time) and (date := date_in(cell)) and not _is_placeholder(date):
                days.setdefault(date, set()).add(int(time // DAY))
    dates = sorted(days, key=lambda date: min(days[date]))
    is_one_night = [days[date] for date in dates] == [{0}, {1}] and _may_follow(*dates)
    if len(dates) > 1 and not is_one_night:
        spans.table.refuse(
            f"the times are on several days ({listed(dates, 3)}), and a plan is for one",
            column=spans.columns[1],
            remedy="Plan each day's rows by themselves.",
        )
    with contextlib.suppress(ValueError):  # 03/04/2030 could be either of two days
        for date in dates[:1]:
            intake.types().date = dt.date.fromisoformat(date) - dt.timedelta(min(days[date]))


def _is_placeholder(date: str) -> bool:
    return date[:4].isdecimal() and int(date[:4]) < _FIRST_REAL_YEAR


def _may_follow(first: str, second: str) -> bool:
    with contextlib.suppress(ValueError):
        return (dt.date.fromisoformat(second) - dt.date.fromisoformat(first)).days == 1
    return True
