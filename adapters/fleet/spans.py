"""Reads time windows and shifts as a sheet gives them, in two columns or in one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from adapters.io.cells.clock import (
    TimeStyle,
    names_a_half,
    span,
    span_ends,
    split_spans,
    time_style,
)
from adapters.io.cells.columns import Column
from adapters.io.cells.numerals import is_blank
from adapters.io.cells.units import SECONDS_IN, unit_in
from adapters.io.records import Cell, Floats, listed, quoted
from adapters.io.tables.rule_columns import refuse_column
from adapters.io.tables.table import Table
from adapters.report.timetable import spoken_time

MOST_SPANS = 24
HOUR = 3600
HALF_DAY = 12 * HOUR
Mask = NDArray[np.bool_]

_ALWAYS = Column(
    "any",
    "anytime|any time|all day|always|always open|flexible|open|24h|24 hours|24 hrs|24/7|h24|"
    "no restriction|no window|ganztags|jederzeit|toute la journee|todo el dia",
)


@dataclass
class Spans:
    """Seconds after midnight. Where the sheet is blank, `starts` is nan and `ends` is infinite."""

    table: Table
    #: Where the starts and the ends are written.
    columns: tuple[int, int]
    starts: Floats
    ends: Floats
    #: Each row's start and end as written.
    cells: list[tuple[Cell, Cell]]
    #: Whether any time of these rows is written as 13:00 or later.
    shows_24_hours: bool = field(init=False)

    def __post_init__(self) -> None:
        times = np.column_stack([self.starts, self.ends])
        late = np.argwhere((times >= 13 * HOUR) & (times < np.inf)).tolist()
        self.shows_24_hours = any(not any(map(names_a_half, self.cells[at])) for at, _ in late)

    @property
    def are_given(self) -> Mask:
        return np.isfinite(self.starts) | np.isfinite(self.ends)

    def are(self, side: int, style: TimeStyle) -> Mask:
        """The rows whose start (0) or end (1) is spelled in this style."""
        if unit_in(self.table.headers[self.columns[side]], ("min", "s")):
            return np.full(len(self.cells), style is TimeStyle.CERTAIN)
        known = {cell: time_style(cell) for cell in {pair[side] for pair in self.cells}}
        return np.array([known[pair[side]] is style for pair in self.cells], dtype=bool)

    @property
    def end_at_night(self) -> Mask:
        """The rows that end as in 05:00, among times on a clock of 24 hours."""
        return self.are(1, TimeStyle.PADDED) & self.shows_24_hours

    @property
    def wraps(self) -> Mask:
        """The rows such as 9 to 5, which on a clock of 12 hours end in the afternoon."""
        starts, ends = self.starts, self.ends
        is_before = (ends >= HOUR) & (ends < starts - 60) & (starts < ends + HALF_DAY)
        return is_before & (starts < 13 * HOUR) & ~self.are(1, TimeStyle.CERTAIN)

    def refuse_am_or_pm(self, rows: Mask) -> None:
        """Refuses these rows, whose early times may be meant for the afternoon."""
        for at in np.flatnonzero(rows)[:1].tolist():
            side = int(math.isfinite(self.ends[at]))
            time = (self.starts, self.ends)[side][at]
            others = [self.table.rows[each] for each in np.flatnonzero(rows)[1:]]
            self.table.refuse(
                f"{spoken_time(time)} could be at night or in the afternoon"
                + (f", here and in row {listed(others)}" if others else ""),
                at=at,
                column=self.columns[side],
                remedy=f"Write such times as {spoken_time(time + HALF_DAY)} for the afternoon, "
                f'or as "{spoken_time(time)} am".',
            )


def read_spans(table: Table, columns: Sequence[Column]) -> list[Spans]:
    """Reads a column of starts with one of ends, and a column of whole spans. Both apply."""
    first, last, both = columns
    return [*in_two_columns(table, first, last), *in_one_column(table, both, most=1)]


def read_windows(table: Table, numbered: Sequence[Sequence[Column]]) -> list[list[Spans]]:
    """Reads the first, second and further windows, each with columns as for `read_spans`.

    Every list in the result applies, and within one any span will do.
    """
    (first, last, both), *further = numbered
    pairs, cells = in_two_columns(table, first, last), in_one_column(table, both)
    for first, last, both in further:
        more = in_two_columns(table, first, last)
        for spans in more:
            for at in np.flatnonzero(spans.are_given & np.isnan(spans.starts))[:1].tolist():
                remedy = f'Give that in a column "{first.key}".'
                problem = "this further window does not say when it opens"
                table.refuse(problem, at=at, column=spans.columns[1], remedy=remedy)
        (pairs or cells or pairs).extend(more)
        (cells or pairs or cells).extend(in_one_column(table, both))
    for choices in (pairs, cells):
        if len(choices) > 1 and any(spans.shows_24_hours for spans in choices):
            for spans in choices:
                spans.shows_24_hours = True
    return [choices for choices in (pairs, cells) if choices]


def in_two_columns(table: Table, first: Column, last: Column | None = None) -> list[Spans]:
    """One, or none if the table has neither column."""
    indices = [table.find(first), table.find(last) if last else None]
    if not (given := [index for index in indices if index is not None]):
        return []
    cells = [[""] * len(table) if index is None else table.columns[index] for index in indices]
    starts = table.times(first, default=np.nan)
    ends = table.times(last, default=np.inf) if last else np.full(len(table), np.inf)
    pairs = list(zip(cells[0], cells[1], strict=True))
    return [Spans(table, (given[0], given[-1]), starts, ends, pairs)]


def in_one_column(table: Table, column: Column, most: int = MOST_SPANS) -> list[Spans]:
    """The first span of every cell, then the second, and so on."""
    if (index := table.find(column)) is None:
        return []
    texts = table.texts(column)
    unit = SECONDS_IN.get(unit_in(table.headers[index], ("min", "s")) or "")
    given = {t for t in set(texts) if not is_blank(t) and not _ALWAYS.is_named_by(t)}
    parts = {text: split_spans(text, unit) for text in given}
    unread = [at for at, t in enumerate(texts) if t in given and not 0 < len(parts[t]) <= most]
    if unread:
        text = texts[unread[0]]
        what = "too many spans" if parts[text] else "hours that cannot be read"
        example = "one span, as in 8:30-12:00" if most == 1 else "hours as in 8:30-12:00, 14-17"
        refuse_column(
            table,
            index,
            f"this holds {what}, as {quoted(text)}, in row "
            f"{listed([table.rows[at] for at in unread])}",
            f"Give each row {example}, or leave its cell empty.",
        )
    count = min(most, max([1, *map(len, parts.values())]))
    nth = ({t: each[n] for t, each in parts.items() if n < len(each)} for n in range(count))
    return [_spans_of(table, index, [own.get(t, "") for t in texts], unit) for own in nth]


def _spans_of(table: Table, index: int, texts: list[str], unit: float | None) -> Spans:
    times = {text: span(text, unit) or (math.nan, math.inf) for text in set(texts)}
    ends = {text: span_ends(text) or ["", ""] for text in times}
    values = np.array([times[text] for text in texts], float).reshape(-1, 2)
    cells: list[tuple[Cell, Cell]] = [(ends[text][0], ends[text][1]) for text in texts]
    starts = np.where([start == "" for start, _ in cells], math.nan, values[:, 0])
    return Spans(table, (index, index), starts, values[:, 1], cells)
