"""A table of orders that has the depot among its rows, and the vehicles in columns or flags."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from adapters.domain.names import Names
from adapters.errors import InputError
from adapters.fleet.measures import CAPACITY, DEMAND, LOADS, NO_AMOUNT, names_a_measure
from adapters.fleet.options import FleetOptions
from adapters.fleet.second_places import coordinates_under, stem
from adapters.fleet.stop_fields import ACTION, PIN, SERVICE, WINDOWS
from adapters.fleet.vehicle_fields import COUNT, SHIFT_COLUMNS
from adapters.io.cells.clock import yes_or_no
from adapters.io.cells.columns import BRACKETED, Column
from adapters.io.cells.numerals import is_blank, is_number, number
from adapters.io.cells.vocabulary import DESCRIPTION, ID, LAT, LON, PLACE_COLUMNS, TOWN
from adapters.io.records import Book, cell_text, file_name, listed, quoted
from adapters.io.tables.coordinates.locate import header_pairs, locate
from adapters.io.tables.identity import identify
from adapters.io.tables.rule_columns import different_cells, filled
from adapters.io.tables.table import Table
from adapters.plan import Places

_DEPOT = Column("depot", "warehouse|vault|hub|lager")
_IS_DEPOT = Column("is depot", "depot")
_VEHICLE = Column("vehicle", "vehicles|van|truck|lorry|fleet")
_WORK = ("demand", "deliver", "collect", SERVICE.key)
_OWN_NAMES = Column("shift", "shift start|shift end")


class LoneTable:
    """`fields` are those of a sheet of vehicles. Among them are its `count` and its `capacity`."""

    def __init__(
        self,
        table: Table,
        options: FleetOptions,
        fields: Sequence[Column],
        *,
        count: Column,
        capacity: Column,
    ) -> None:
        self._options, self._fields, self._count, self._capacity = options, fields, count, capacity
        self._table = table
        self._of_vehicles = {
            index: header
            for index in range(len(table.headers))
            if table.sample(index) and (header := self._vehicles_header(index))
        }

    @property
    def has_vehicle_columns(self) -> bool:
        return bool(self._of_vehicles)

    @property
    def states_vehicles(self) -> bool:
        flags = self._options.vehicles, self._options.capacity, self._options.start
        return self.has_vehicle_columns or any(flag is not None for flag in flags)

    def names_its_depot(self) -> bool:
        table = self._table
        is_named = self._options.start is not None or bool(coordinates_under(table, _DEPOT))
        return is_named or bool(self._marked())

    @property
    def begins_with_no_load(self) -> bool:
        """Whether the first row, and no other, has no demand."""
        columns = [self._table.columns[index] for index in self._table.named(DEMAND)]
        return any(
            len(cells) > 1 and not number(cells[0]) > 0 and all(number(c) > 0 for c in cells[1:])
            for cells in columns
        )

    def split(self, notes: list[str], *, with_count: bool) -> tuple[Table, Table]:
        """The stops, and the depot as a row of a sheet of depots."""
        table = self._table
        if place := coordinates_under(table, _DEPOT):
            rows = []
            depot = table.only([*place, *self._of_vehicles]).take([0])
            for index in place:
                depot = depot.with_cells(index, [self._one_value(index)])
            depot = depot.with_column(ID, ["Depot"])
        else:
            rows = self._depot_rows()
            depot = self._depot_in(rows)
            notes.append(f"The depot is row {listed(depot.rows)}; --start names another.")
        for index, header in self._of_vehicles.items():
            own = [table.columns[index][at] for at in rows]
            has_own = len(rows) > 1 and not any(map(is_blank, own))
            cells = own if has_own else [self._one_value(index)] * len(depot)
            depot = depot.with_cells(index, cells).with_header(index, header)
        stops = table.take(sorted(set(range(len(table))) - set(rows)))
        stops = replace(
            stops.set_aside([*place, *self._of_vehicles, *self._marks()]), carried=stops.carried
        )
        if (
            self._options.use_all
            and with_count
            and not (self._options.vehicles or depot.has(self._count))
        ):
            raise InputError("--use-all needs the number of vehicles", remedy="Give --vehicles N.")
        return stops, self._with_flags(
            replace(depot, expected=self._fields), len(stops) * with_count
        )

    def _with_flags(self, depot: Table, most: int) -> Table:
        """A flag overrules a column. With neither, there are as many vehicles as are needed."""
        options = self._options
        count = options.vehicles or (None if depot.has(self._count) else most)
        for column, value in ((self._count, count), (self._capacity, options.capacity)):
            if value:
                overruled = list(depot.claims(column))
                if len(overruled) > 1:
                    problem = f"one {column.key} cannot stand for {depot.quoted(*overruled)}"
                    raise depot.error(problem, remedy="Leave the flag out.")
                depot = replace(depot.set_aside(overruled), carried={})
                depot = depot.with_column(column, [value] * len(depot))
        return depot

    def _vehicles_header(self, index: int) -> str | None:
        """The column's header on a sheet of vehicles, if it is about them."""
        table, header = self._table, self._table.headers[index]
        cells = filled(different_cells(table, index))
        if COUNT.is_named_by(header) and not any(load.match(header) for load in LOADS):
            is_count = not PIN.match(header) or (len(cells) == 1 and is_number(cells[0]))
            return self._count.key if is_count and header.lower() != "count" else None
        if _OWN_NAMES.is_named_by(header):
            return header
        of_stops = max(column.match(header) for column in table.expected)
        fields = [each for each in self._fields if each not in (self._count, *SHIFT_COLUMNS)]
        if of_stops >= BRACKETED or DESCRIPTION.match(header):
            return None
        if name := stem(header, _VEHICLE):
            if self._capacity.match(header):
                return header
            if _OWN_NAMES.is_named_by(name) or any(field.is_named_by(name) for field in fields):
                return name
        if self._capacity.match(header):
            # A capacity that differs between the rows is each place's own.
            is_a_places = self._capacity is not CAPACITY and CAPACITY.is_own_name(header)
            return (
                header
                if len({c for c in cells if number(c) != 0}) == 1 and not is_a_places
                else None
            )
        return header if len(cells) == 1 and any(f.is_named_by(header) for f in fields) else None

    def _one_value(self, index: int) -> str | float:
        cells = filled(different_cells(self._table, index))
        given = [cell for cell in cells if number(cell) != 0] or cells
        if len({number(cell) if is_number(cell) else cell for cell in given}) > 1:
            raise self._table.error(
                f"this holds for all vehicles, but has {listed(list(map(quoted, given)), 3)}",
                column=index,
                remedy='Give one value, or list what differs on sheets "depots" and "vehicles".',
            )
        return given[0] if isinstance(given[0], float) else cell_text(given[0])

    def _marks(self) -> list[int]:
        """The columns that say yes or no to whether a row is the depot."""
        table = self._table
        return [
            index
            for index in table.named(_IS_DEPOT)
            if len(answers := set(map(yes_or_no, filled(different_cells(table, index))))) > 0
            if None not in answers and (len(answers) > 1 or "" in different_cells(table, index))
        ]

    def _marked(self) -> list[int]:
        table, called = self._table, identify(self._table, ())
        for index in self._marks():
            return [at for at, cell in enumerate(table.columns[index]) if yes_or_no(cell)]
        kinds = [list(map(cell_text, table.columns[index])) for index in table.named(ACTION)]
        for texts in (*kinds, called.given_ids, called.names):
            if rows := [at for at, text in enumerate(texts) if _DEPOT.is_named_by(text)]:
                return rows if texts in kinds else rows[:1]
        return []

    def _depot_rows(self) -> list[int]:
        if not len(self._table):
            raise self._table.error("there are no rows below the header", remedy="Add some.")
        if (start := self._options.start) is None:
            return self._marked() or [0]
        called = identify(self._table, ())
        names = Names(Places(ids=called.ids, names=called.names))
        if (at := names.find(str(start))) is None:
            problem = f"--start cannot be used: {names.why_not(str(start), 'row', 'rows')}"
            raise self._table.error(problem, remedy="Give the id of the depot's row.")
        return [at]

    def _depot_in(self, rows: list[int]) -> Table:
        """These rows with only their places, and their hours as the vehicles' shifts."""
        table = self._table
        called, depot = identify(table, ()), table.take(rows)
        hours = {
            index: shift
            for window, shift in zip(WINDOWS[0], SHIFT_COLUMNS, strict=True)
            if (index := table.find(window)) is not None
        }
        amounts = [each for each in table.expected if each.key in _WORK]
        work = {index for each in amounts for index in (*table.claims(each), table.chosen(each))}
        kept = {*called.columns, *self._of_vehicles}
        for index, header in enumerate(table.headers):
            if index in kept or index in hours:
                continue
            if index in work or (names_a_measure(header) and not NO_AMOUNT.match(header)):
                _refuse_work(depot, index)
            elif any(column.match(header) for column in (*PLACE_COLUMNS, TOWN)):
                kept.add(index)
        kept |= {index for index in map(table.chosen, PLACE_COLUMNS) if index is not None}
        has_shifts = any(map(_OWN_NAMES.is_named_by, self._of_vehicles.values()))
        # One row says too little for its coordinates to be found by their values.
        location = None if header_pairs(table, LAT, LON) else locate(table, None)
        if location and location.geographic and len({*location.first, *location.second}) == 2:
            kept.update(location.columns)
            for axis, index in zip((LAT, LON), location.columns, strict=True):
                depot = depot.with_choice(axis, table.headers[index])
        depot = depot.only([*kept, *hours])
        for index, shift in hours.items():
            if has_shifts and depot.sample(index):
                problem = "the depot has hours, and the vehicles have a shift as well"
                depot.refuse(problem, at=0, column=index, remedy="Clear one of the two.")
            elif depot.sample(index):
                depot = depot.with_choice(shift, depot.headers[index])
        return depot


def _refuse_work(depot: Table, index: int) -> None:
    """A load or a stay in the depot's row would be lost, and suggests that it is a stop."""
    for at, cell in enumerate(depot.columns[index]):
        if re.search("[1-9]", cell_text(cell)):
            depot.refuse(
                f"this row is taken for the depot, but has {quoted(cell)} like a stop",
                at=at,
                column=index,
                remedy="Name the depot's row with --start ID or, if this is it, clear the cell.",
            )


def with_flags(
    fleets: Sequence[Table], options: FleetOptions, *, count: Column, capacity: Column
) -> list[Table]:
    """Beside sheets of depots or vehicles, the flags may give only what those do not."""
    *others, last = fleets
    is_listed = bool(others) or last.expected[0] is not count
    stated = {
        "--start": options.start is not None,
        "--vehicles": options.vehicles and (is_listed or last.has(count) or len(last) > 1),
        "--capacity": options.capacity and any(table.claims(capacity) for table in fleets),
    }
    for flag in (flag for flag, is_twice in stated.items() if is_twice):
        problem = f"{flag} is for a lone table of orders, and this sheet takes its place"
        last.refuse(problem, remedy="Leave the flag out, or the sheet aside with --ignore.")
    for column, value in ((count, options.vehicles), (capacity, options.capacity)):
        if value:
            last = last.with_column(column, [value] * len(last))
    return [*others, last]


def no_such_sheet(name: str, source: Book) -> InputError:
    return InputError(
        f'there is no sheet "{name}"',
        file=file_name(source),
        remedy="Add one or, if the depot is a row among the orders, give --start ID, "
        "with --vehicles N and --capacity AMOUNT.",
    )
