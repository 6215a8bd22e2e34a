"""A sheet with headers, and its columns as text, numbers, times or flags."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TypeAlias, TypeVar

import numpy as np

from adapters.errors import InputError, flag
from adapters.io import intake
from adapters.io.cells.clock import holds_a_figure, seconds_of_day, with_zone, yes_or_no
from adapters.io.cells.columns import (
    BRACKETED,
    PARTIAL,
    Column,
    is_ignored,
    ranked,
    squeezed,
    words,
)
from adapters.io.cells.numerals import (
    DECIMAL_REMEDY,
    ambiguous_mark,
    is_blank,
    is_error,
    parse_numbers,
    reads_either_way,
    shown_decimal,
)
from adapters.io.cells.units import SECONDS_IN, unit_in
from adapters.io.cells.vocabulary import DESCRIPTION
from adapters.io.records import (
    RECALCULATE_REMEDY,
    UNCALCULATED,
    Cell,
    Floats,
    ReadOptions,
    cell_text,
    column_letter,
    listed,
    numbered_repeats,
    quoted,
)

Key: TypeAlias = Column | int
"""A column to be found by its header, or the index of one that has been."""

Value = TypeVar("Value")
SAMPLE_ROWS = 300


class WrongSheet(InputError):
    """The sheet does not hold the kind of table that is wanted, though another one may."""


@dataclass(kw_only=True)
class Table:
    """Records under unique headers. `rows` holds each record's row number in the user's sheet.

    The typed readers take a `default` for blank cells and absent columns; without one, either is
    an error that names the place.
    """

    file: str | None
    sheet: str | None
    headers: list[str]
    columns: list[Sequence[Cell]]
    rows: list[int]
    has_header: bool = True
    separator: str | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    expected: Sequence[Column] = ()
    overlong: frozenset[int] = frozenset()
    """The numbers of the rows that have more cells than the header."""
    notes: list[str] = field(default_factory=list)
    unclear_rows: Sequence[InputError] = ()
    """About rows that may be misread: hidden ones, those above the header, and the header."""
    carried: Mapping[str, Sequence[Cell]] = field(default_factory=dict)
    """The columns that `--ignore` names. Blank ones stand in for them, so no reader sees them."""

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, indices: Sequence[int]) -> Table:
        """The table with only these records."""
        columns: list[Sequence[Cell]] = [[cells[i] for i in indices] for cells in self.columns]
        carried = {header: [cells[i] for i in indices] for header, cells in self.carried.items()}
        return replace(self, columns=columns, carried=carried, rows=[self.rows[i] for i in indices])

    def with_cells(self, index: int, cells: Sequence[Cell]) -> Table:
        return replace(self, columns=[*self.columns[:index], cells, *self.columns[index + 1 :]])

    def with_column(self, column: Column, cells: Sequence[Cell]) -> Table:
        """The table with a new last column, which is the one that is read as `column`."""
        header = numbered_repeats([*self.headers, *self.carried, column.key])[-1]
        wider = replace(self, headers=[*self.headers, header], columns=[*self.columns, cells])
        return wider.with_choice(column, header)

    def with_header(self, index: int, header: str) -> Table:
        """The table with one column renamed, also where `--column` names it."""
        given = self.options.columns.items()
        columns = {key: header if self.index_of(name) == index else name for key, name in given}
        headers = [*self.headers[:index], header, *self.headers[index + 1 :]]
        return replace(self, headers=headers, options=replace(self.options, columns=columns))

    def only(self, indices: Collection[int]) -> Table:
        """The table with every other column blank and without its header."""
        others = [index for index in range(len(self.headers)) if index not in indices]
        given = self.options.columns.items()
        columns = {key: name for key, name in given if self.index_of(name) not in others}
        options = replace(self.options, columns=columns)
        return replace(self.set_aside(others), carried={}, options=options)

    def with_choice(self, column: Column, header: str) -> Table:
        """The table as if `--column` had named this header for the column."""
        columns = {**self.options.columns, column.key: header}
        return replace(self, options=replace(self.options, columns=columns))

    def set_aside(self, indices: Iterable[int]) -> Table:
        """The table with these columns moved to `carried`, where no reader sees them."""
        headers, columns, carried = list(self.headers), list(self.columns), dict(self.carried)
        for index in sorted(indices):
            carried[headers[index]] = columns[index]
            headers[index], columns[index] = f"column {column_letter(index)}", [""] * len(self)
        return replace(self, headers=headers, columns=columns, carried=carried)

    def as_input(self) -> Table:
        """Refuses the `unclear_rows`, and sets aside the columns that `--ignore` names."""
        for error in self.unclear_rows:
            intake.refuse(error)
        if self.separator == ";" or self.options.decimal == ",":
            intake.types().may_have_decimal_comma = True
        headers = enumerate(self.headers if self.options.ignore else ())
        ignored = [i for i, text in headers if is_ignored(self.options, self.sheet, text)]
        for index in ignored:
            intake.leave_aside(self.sheet, self.headers[index])
        return self.set_aside(ignored)

    def sample(self, index: int) -> list[Cell]:
        """Cells that are not blank, from all the way down a column."""
        cells = self.columns[index]
        spread = [cell for cell in cells[:: len(cells) // SAMPLE_ROWS + 1] if not is_blank(cell)]
        return spread or [cell for cell in filter(None, cells) if not is_blank(cell)][:SAMPLE_ROWS]

    def error(
        self,
        problem: str,
        *,
        at: int | None = None,
        column: Key | None = None,
        remedy: str | None = None,
    ) -> InputError:
        """An error about the record with index `at`, or about the whole table."""
        index = None if column is None else self.find(column)
        return InputError(
            problem,
            file=self.file,
            sheet=self.sheet,
            row=None if at is None else self.rows[at],
            column=None if index is None else self.headers[index],
            remedy=remedy,
        )

    def refuse(
        self, problem: str, *, at: int | None = None, column: Key | None = None, remedy: str
    ) -> None:
        """The job will be refused with this `error`, but the caller may read on."""
        intake.refuse(self.error(problem, at=at, column=column, remedy=remedy))

    def wrong_sheet(self, problem: str, remedy: str) -> WrongSheet:
        return WrongSheet(problem, file=self.file, sheet=self.sheet, remedy=remedy)

    def chosen(self, column: Column) -> int | None:
        """The column that the user named with `--column`, if any."""
        given = {squeezed(key): header for key, header in self.options.columns.items()}
        own = given.get(squeezed(f"{self.sheet}.{column.key}")) if self.sheet else None
        header = own or given.get(squeezed(column.key))
        if header is None:
            return None
        index = self.index_of(header)
        if index is None:
            raise self.error(
                f"there is no column {quoted(header)} to take {column.key} from",
                remedy=f"The columns are {self.listed_headers()}.",
            )
        return index

    def index_of(self, name: str) -> int | None:
        """A column by its header, else its number, else its letter."""
        count = len(self.headers)
        for wanted, names in (
            (name, self.headers),
            (squeezed(name), [squeezed(header) for header in self.headers]),
            (squeezed(name), [squeezed(header.partition(" (")[0]) for header in self.headers]),
            (name.strip(), [str(index + 1) for index in range(count)]),
            (name.strip().upper(), [column_letter(index) for index in range(count)]),
        ):
            if wanted and wanted in names:
                return names.index(wanted)
        return None

    def listed_headers(self) -> str:
        return listed([quoted(header) for header in self.headers], 20)

    def quoted(self, *indices: int) -> str:
        """The headers of these columns, for use in a message."""
        return " and ".join(quoted(self.headers[index]) for index in dict.fromkeys(indices))

    def matches(self, column: Column) -> dict[int, int]:
        """How well each fitting header matches, by index, the best first."""
        return dict(ranked(column, tuple(self.headers))) if self.has_header else {}

    def named(self, column: Column) -> list[int]:
        """The `matches` whose headers are a name of the column, and do not merely mention one."""
        return [index for index, fit in self.matches(column).items() if fit >= BRACKETED]

    def is_named(self, index: int | None, column: Column) -> bool:
        """Whether `--column` or the header leaves no doubt that this is the column."""
        if index is None:
            return False
        return self.chosen(column) == index or column.is_named_by(self.headers[index])

    def find(self, column: Key) -> int | None:
        """The index of a column. Two headers that fit it only loosely are an error."""
        if isinstance(column, int):
            return column
        if (index := self.chosen(column)) is not None:
            return index
        fits = self.claims(column)
        # The column's own name comes before any other word for it, wherever that stands.
        own = {i: fit for i, fit in fits.items() if column.is_own_name(self.headers[i])}
        fits = own if any(map(self.sample, own)) else fits
        best_fit = max(fits.values(), default=0)
        best = [i for i, fit in fits.items() if fit == best_fit]
        best = [i for i in best if self.sample(i)] or best[:1]
        if len(best) > 1 and fits[best[0]] == PARTIAL:
            raise self.choice_error(column, best)
        if not best and column.required:
            raise self.error(
                f'there is no column "{column.key}" among {self.listed_headers()}',
                remedy=f"Add one, or name it with --column {column.key}=HEADER.",
            )
        return best[0] if best else None

    def choice(self, column: Column, indices: Sequence[int]) -> str:
        """The flags that take the first of these columns, and leave the others aside."""
        first, *others = (self.headers[index] for index in indices)
        key = f"{self.sheet}.{column.key}" if self.sheet else column.key
        return " ".join(
            [flag("--column", f"{key}={first}"), *(flag("--ignore", h) for h in others)]
        )

    def choice_error(self, column: Column, indices: Sequence[int]) -> InputError:
        headers = listed([self.quoted(index) for index in indices])
        either = f"{self.choice(column, indices)}, or {self.choice(column, indices[::-1])}"
        return self.error(f"{headers} could each be {column.key}", remedy=f"Say which: {either}.")

    def rivals(self, column: Column) -> list[int]:
        """The filled columns that `find` passed over, though their headers name it as well.

        A copy of the column that was taken is no rival.
        """
        index = self.find(column)
        if index is None or self.chosen(column) is not None:
            return []
        is_own = column.is_own_name(self.headers[index])
        return [
            other
            for other, fit in self.claims(column).items()
            if other != index and fit >= BRACKETED and self.sample(other)
            if not is_own or column.is_own_name(self.headers[other])
            if list(self.columns[other]) != list(self.columns[index])
        ]

    def has(self, column: Column) -> bool:
        return self.find(replace(column, required=False)) is not None

    def has_named(self, column: Column) -> bool:
        """Whether a header names the column, and does not merely mention it as "Depot km" does."""
        best_fit = max(self.claims(column).values(), default=0)
        return best_fit >= BRACKETED or self.chosen(column) is not None

    def header_of(self, column: Column) -> str:
        """Empty if the table has no such column."""
        index = self.find(replace(column, required=False))
        return "" if index is None else self.headers[index]

    def alias_notes(self, columns: Iterable[Column]) -> list[str]:
        """A note on those of the columns that were found under another name, if any were."""
        taken = [
            f"{column.key} from {quoted(header)}"
            for column in columns
            if (header := self.header_of(column)) and not column.is_own_name(header)
        ]
        return [f"Took {', '.join(taken)}."] if taken else []

    def find_all(self, columns: Iterable[Column]) -> list[int]:
        """The indices of those of the columns that the table has."""
        return [self.find(column) or 0 for column in columns if self.has(column)]

    def texts(self, column: Column) -> list[str]:
        """A column as text; all empty if it is absent and not required."""
        index = self.find(column)
        if index is None:
            return [""] * len(self)
        cells = self.columns[index]
        if errors := set(filter(is_error, set(cells))):
            raise self._wrong(index, min(map(cells.index, errors)), "a value")
        return self.labels(index)

    def labels(self, index: int) -> list[str]:
        """A column as text, whose own type a plan's DataFrame can give back."""
        cells = self.columns[index]
        intake.note_labels(self.sheet, self.headers[index], cells, is_typed=self.file is None)
        return list(map(cell_text, cells))

    def numbers(
        self, column: Key, *, default: float | None = None, minimum: float | None = None
    ) -> Floats:
        if (index := self._to_read(column, default)) is None:
            return np.full(len(self), default, np.float64)
        values = self.floats(index)
        for at in np.flatnonzero(~np.isfinite(values)).tolist():
            values[at] = self._unread(index, at, default, "a number")
        if minimum is not None and (low := np.flatnonzero(values < minimum)).size:
            raise self._wrong(index, int(low[0]), f"a number of at least {minimum:g}")
        return values

    def integers(
        self, column: Column, *, default: int | None = None, minimum: int | None = None
    ) -> list[int]:
        values = self.numbers(column, default=default, minimum=minimum)
        index = self.find(column)
        if index is not None and (broken := np.flatnonzero(values % 1)).size:
            raise self._wrong(index, int(broken[0]), "a whole number")
        return [int(value) for value in values]

    def times(self, column: Column, *, default: float | None = None) -> Floats:
        """Times of day, in seconds after midnight. A header may say that numbers are minutes."""
        unit = None
        if (index := self.find(column)) is not None:
            unit = SECONDS_IN.get(unit_in(self.headers[index], ("min", "s")) or "")
            zoned = filter(None, map(with_zone, set(self.columns[index])))
            if len({time.utcoffset() for time in zoned}) > 1:
                remedy = "Write them all in local time."
                raise self.error("the times are in several zones", column=index, remedy=remedy)

        def read(cell: Cell) -> float | None:
            seconds = seconds_of_day(cell, unit)
            return None if math.isnan(seconds) else seconds

        kind = 'a time such as 08:30, or end the header with "(min)" for minutes after midnight'
        return np.array(self._each(column, read, default, kind), np.float64)

    def flags(self, column: Column, *, default: bool | None = None) -> list[bool]:
        return self._each(column, yes_or_no, default, "yes or no")

    def floats(self, index: int) -> Floats:
        """The numbers in a column, with nan for every other cell."""
        cells = self._without_unit(index)
        decimal = self.options.decimal or shown_decimal(cells[:: len(cells) // SAMPLE_ROWS + 1])
        if decimal is None:
            unclear = next((at for at, cell in enumerate(cells) if reads_either_way(cell)), None)
            decimal = "." if unclear is None else self._settle_decimal(index, unclear)
        return parse_numbers(cells, decimal)

    def _without_unit(self, index: int) -> Sequence[Cell]:
        """The cells less a unit that their header states too, as "12 kg" under "Load (kg)"."""
        units = {word[:size] for word in words(self.headers[index]) for size in (3, len(word))}
        suffix = re.compile(rf"(?i)(?<=\d) ?(?:{'|'.join(filter(str.isalpha, units))})\.? *$")
        cells = self.columns[index]
        if not any(isinstance(cell, str) and cell[-1:].isalpha() for cell in cells):
            return cells
        return [suffix.sub("", cell) if isinstance(cell, str) else cell for cell in cells]

    def refuse_overlong(self) -> None:
        if rows := self.overlong and self.overlong.intersection(self.rows):
            raise self.error(
                "the row has more cells than the header",
                at=self.rows.index(min(rows)),
                remedy=f'Put quotation marks round any cell that holds "{self.separator}", '
                "or give every column a header.",
            )

    def shown_decimal(self) -> str | None:
        """The decimal mark that the table's cells prove."""
        width = min(len(self.headers), 100)
        return shown_decimal([cell for index in range(width) for cell in self.sample(index)])

    def mark_error(self, index: int, at: int) -> InputError:
        problem = ambiguous_mark(self.columns[index][at])
        return self.error(problem, at=at, column=index, remedy=DECIMAL_REMEDY)

    def _settle_decimal(self, index: int, at: int) -> str:
        """The mark for a cell such as 1,500, from the rest of its column or of the table."""
        if decimal := shown_decimal(self.columns[index]) or self.shown_decimal():
            return decimal
        if "." in str(self.columns[index][at]) and self.separator != ";":
            return "."
        raise self.mark_error(index, at)

    def claims(self, column: Column) -> dict[int, int]:
        """The `matches` that are not better explained as something else."""
        return {
            index: fit
            for index, fit in self.matches(column).items()
            if not self._is_something_else(column, index, fit)
        }

    def _is_something_else(self, column: Column, index: int, fit: int) -> bool:
        """Whether another expected column fits the header better, or it is about something else.

        "Fuel capacity" is no capacity, and "Service" over "Express" no length of time.
        """
        header = self.headers[index]
        if any(other.match(header) > fit for other in self.expected):
            return True
        if fit == PARTIAL and DESCRIPTION.match(header) and not DESCRIPTION.match(column.key):
            return True
        if not column.numeric or column.is_own_name(header) or not (cells := self.sample(index)):
            return False
        return not any(is_error(cell) or holds_a_figure(cell) for cell in cells)

    def _each(
        self, column: Column, read: Callable[[Cell], Value | None], default: Value | None, kind: str
    ) -> list[Value]:
        if (index := self._to_read(column, default)) is None:
            assert default is not None
            return [default] * len(self)
        read = lru_cache(maxsize=None, typed=True)(read)  # a column repeats a few values
        return [
            self._unread(index, at, default, kind) if value is None else value
            for at, value in enumerate(map(read, self.columns[index]))
        ]

    def _to_read(self, column: Key, default: object) -> int | None:
        """The index of a column for a typed reader. Without a `default`, it is required."""
        if default is None and isinstance(column, Column):
            column = replace(column, required=True)
        if (index := self.find(column)) is not None:
            self.refuse_overlong()
        return index

    def _unread(self, index: int, at: int, default: Value | None, kind: str) -> Value:
        if default is None or not is_blank(self.columns[index][at]):
            raise self._wrong(index, at, kind)
        return default

    def _wrong(self, index: int, at: int, kind: str) -> InputError:
        cell = self.columns[index][at]
        problem = f"{quoted(cell)} cannot be used" if cell_text(cell) else "the cell is empty"
        if cell == UNCALCULATED:
            problem = f"the formula in {column_letter(index)}{self.rows[at]} was never worked out"
            return self.error(problem, at=at, column=index, remedy=RECALCULATE_REMEDY)
        if is_error(cell):
            problem = f"the formula in {column_letter(index)}{self.rows[at]} gives {quoted(cell)}"
        return self.error(problem, at=at, column=index, remedy=f"Enter {kind}.")
