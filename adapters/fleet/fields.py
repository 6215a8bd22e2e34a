"""A `Field` declares, once, a rule that a row of stops or of vehicles may state.

To add one, put it into `STOP_FIELDS` (stop_fields.py) or `VEHICLE_FIELDS` (vehicle_fields.py).
`fleet` and `atm` then read it, `--column` takes its key, their templates show it, and it is not
refused as an unread rule.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from adapters.fleet.brackets import (
    COSTS,
    IN_BRACKETS,
    Units,
    has_other_meaning,
    refuse_unknown_unit,
)
from adapters.io import intake
from adapters.io.cells.columns import Column
from adapters.io.cells.numerals import number
from adapters.io.cells.units import SECONDS_IN, unit_in
from adapters.io.records import Cell, Floats
from adapters.io.tables.quantities import amounts, durations
from adapters.io.tables.rule_columns import refuse_column
from adapters.io.tables.table import Table

_ORDINALS = {2: ("second", "2nd"), 3: ("third", "3rd")}
_MOST_HOURS_OF_WORK = 16
_OF_A_DAYS_WORK = Column("shift", "work|working|driving|drive|lenkzeit")


@dataclass(frozen=True, kw_only=True)
class Field(Column):
    """A column that states a rule. Most give one keyword of `routing.Stop` or `routing.Vehicle`."""

    #: Returns a value for each row. A blank is None in a list, and nan in an array. A field that
    #: depends on other columns or sheets, as hours and pins do, has no `read`.
    read: Callable[[Table, Column], Iterable[Any]] | None = None
    #: What the header may say that the numbers are in. Any other unit in brackets is refused.
    units: Units | None = None
    #: The keyword, if it is not the key.
    keyword: str = ""
    #: The template's line of help, and the first cells of the template's column.
    help: str = ""
    examples: tuple[Cell, ...] = ()


def read_fields(table: Table, worked_out: Mapping[str, Iterable[Any]]) -> list[dict[str, Any]]:
    """The keywords that each row gives: in its fields, and in columns already `worked_out`."""
    columns = dict(worked_out)
    for field in table.expected:
        if isinstance(field, Field) and field.read:
            with intake.reading_on():
                keyword = field.keyword or field.key
                if keyword in columns and table.has(field):
                    table.refuse("another column says the same", column=field, remedy="Keep one.")
                elif table.has(field):
                    refuse_other_meaning(table, field)
                    columns[keyword] = field.read(table, field)
    return [
        {keyword: value for keyword, value in zip(columns, row, strict=True) if value is not None}
        for row in zip(*map(_none_where_blank, columns.values()), strict=True)
    ]


def refuse_unknown_units(table: Table) -> None:
    for field, index in _with_units(table):
        assert field.units
        refuse_unknown_unit(table, index, field, field.units)


def cost_columns(table: Table) -> list[int]:
    """Those whose amounts go into the plan's cost."""
    return [index for field, index in _with_units(table) if field.units in COSTS]


def _with_units(table: Table) -> list[tuple[Field, int]]:
    found = []
    for field in table.expected:
        with intake.reading_on():
            if isinstance(field, Field) and field.units and table.has(field):
                found.append((field, table.find(field) or 0))
    return found


def refuse_other_meaning(table: Table, column: Column) -> None:
    """Brackets mostly hold a unit. In "Max hours (weekly)" they make it another rule."""
    index = table.find(column)
    if index is None or table.chosen(column) is not None or not table.sample(index):
        return
    for text in IN_BRACKETS.findall(table.headers[index]):
        if has_other_meaning(column, text):
            remedy = f'If it is {column.key}, take "{text}" out of the header.'
            refuse_column(
                table, index, f"this seems to hold something other than {column.key}", remedy
            )


def _none_where_blank(values: Iterable[Any]) -> Iterable[Any]:
    if isinstance(values, np.ndarray):
        values = np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist()
    return values


def nth(field: Field, n: int) -> Field:
    """The column of a second or further one, as earliest2 or "Window 2 start".

    The first is the field itself, which may then be numbered too.
    """
    names = [name.lstrip("=") for name in (field.key.replace("_", " "), *field.aliases.split("|"))]
    forms = [
        "=" + " ".join([*parts[:at], str(n), *parts[at:]])
        for parts in map(str.split, names)
        for at in range(1, len(parts) + 1)
    ]
    forms += [f"={word} {name}" for word in _ORDINALS.get(n, ()) for name in names]
    if n == 1:
        unless = "|".join([field.unless, *"23456789"]).strip("|")
        return replace(field, aliases="|".join([field.aliases, *forms]), unless=unless)
    keyword = f"{field.keyword or field.key}{n}"
    plain = replace(field, keyword=keyword, help="", examples=())
    return replace(plain, key=f"{field.key}{n}", aliases="|".join(forms))


def read_working_time(table: Table, column: Column) -> Floats:
    """A shift of 8 with no unit is as likely to be hours as minutes."""
    seconds, header = read_seconds(table, column), table.header_of(column)
    if _OF_A_DAYS_WORK.match(header) and not unit_in(header, SECONDS_IN):
        for at, text in enumerate(table.texts(column)):
            if 0 < number(text) <= _MOST_HOURS_OF_WORK:
                remedy = 'End the header with "(hours)" or "(min)".'
                raise table.error(
                    f"{text} could be hours or minutes", at=at, column=column, remedy=remedy
                )
    return seconds


read_amounts = partial(amounts, default=math.nan)
read_seconds = partial(durations, default=math.nan)


def is_length_of_time(column: Column) -> bool:
    return isinstance(column, Field) and column.read in (read_seconds, read_working_time)
