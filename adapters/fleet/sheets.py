"""The steps from a source to placed rows and their rules, which `fleet` and `atm` share."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from adapters.domain.multisheet import OTHER_NAMES, Reader
from adapters.errors import InputError
from adapters.fleet import builds, counted_times, ends, rates, statuses
from adapters.fleet.breaks import read_break_hours
from adapters.fleet.fields import cost_columns, read_fields, refuse_unknown_units
from adapters.fleet.hours import on_the_shifts_clock, shifts
from adapters.fleet.money import refuse_several_currencies
from adapters.fleet.one_row_pairs import in_two_rows
from adapters.fleet.options import FleetOptions
from adapters.fleet.shipments import Pairs
from adapters.fleet.skills import Skills
from adapters.fleet.unread import Screen
from adapters.fleet.vehicle_fields import COST_PER_HOUR, COST_PER_KM
from adapters.io import intake
from adapters.io.cells.columns import Column
from adapters.io.matrices.travel_tables import labelled, read_travel_tables, refuse_empty
from adapters.io.places.reader import PlacedRows
from adapters.io.records import Book, Skipped, quoted
from adapters.io.tables.coordinates.locate import has_coordinate_headers, locate
from adapters.io.tables.identity import identify
from adapters.io.tables.sheets import open_sheets, read_tables
from adapters.io.tables.table import Table
from adapters.travel import open_travel
from adapters.travel.base import Travel
from adapters.travel.own_tables import TableTravel


def read_book(
    source: Book,
    expect: Mapping[str, Sequence[Column]],
    options: FleetOptions,
    binding: Sequence[Column],
    other_names: Mapping[str, str] = OTHER_NAMES,
) -> tuple[dict[str, Table], Travel]:
    """The tables, of which only the first is required, and the travel between their rows."""
    own, sheets = read_travel_tables(open_sheets(source, options), options)
    first, *others = expect
    tables = read_tables(
        source,
        expect,
        options,
        optional=others,
        main=first if len(sheets) == 1 or options.start is not None else None,
        binding=binding,
        other_names=other_names,
        sheets=sheets,
    )
    tables = {key: table for key, table in tables.items() if key != "vehicles" or len(table)}
    if not own:
        if options.geocode is None and not _may_have_places(tables[first]):
            refuse_empty(sheets)
        return tables, open_travel(options)
    ids = [identify(table, ()).given_ids for key, table in tables.items() if key != "vehicles"]
    return tables, TableTravel(options, {kind: labelled(own[kind], ids) for kind in own})


def _may_have_places(table: Table) -> bool:
    try:
        return has_coordinate_headers(table) or locate(table, None) is not None
    except InputError:
        return False


class Sheets:
    """A job's `stops`, less the cancelled ones, and its `fleets`.

    The first of those has the depots' places, and the last has the vehicles.
    """

    def __init__(
        self,
        stops: Table,
        fleets: Sequence[Table],
        reader: Reader,
        *,
        is_data_set: bool = False,
        private: str | None = None,
    ) -> None:
        """`is_data_set` says that the stops' table held the vehicles too."""
        self.reader, self._private = reader, private
        stops, self.cancelled = _without_cancelled(stops)
        stops = Pairs(in_two_rows(stops)).unsigned()
        fleets = [rates.with_signs_read(table, COST_PER_KM, COST_PER_HOUR) for table in fleets]
        fleets = ends.with_depots_named(fleets)
        for table in (stops, *fleets):
            refuse_unknown_units(table)
        costs = [(table, index) for table in (*fleets, stops) for index in cost_columns(table)]
        refuse_several_currencies(costs, "Convert all costs to one currency.")
        self.stops, *self.fleets = counted_times.with_units(
            [stops, *fleets], reader.notes, is_data_set=is_data_set
        )
        self.skills = Skills(self.stops, self.fleets)

    def screen(
        self, table: Table, paired: Iterable[int] = (), home: Column | None = None
    ) -> Screen:
        """For the columns of one of these tables that are not read."""
        further = self.skills.columns(table)
        if table is self.stops:
            further += [*statuses.columns(table, statuses.OF_STOPS), *Pairs(table).columns]
        else:
            further += statuses.columns(table, statuses.OF_VEHICLES)
            further += [*builds.columns(table, self.reader.travel), *self._own_places(table)]
            further += ends.addresses(table, self.reader.travel, are_places=table is self.fleets[0])
        return Screen(table, paired, home, further)

    def place(
        self, stops: str, depots: str, *, strict: bool, label: Column | None = None
    ) -> tuple[PlacedRows, PlacedRows]:
        """Places the stops and the depots, which messages call by these words."""
        self.stops, self.fleets = on_the_shifts_clock(self.stops, self.fleets)
        pairs, reader = Pairs(self.stops), self.reader
        pairs.ends()
        builds.expect(reader.travel, self.fleets)
        placed = reader.place(self.stops, stops, strict=strict, private=self._private)
        placed = self._in_whole_pairs(placed, pairs)
        bases = self.fleets[0].set_aside(self._own_places(self.fleets[0]))
        return placed, reader.place(bases, depots, private=self._private, label=label)

    def limits(self, table: Table, depots: ends.Depots) -> list[dict[str, Any]]:
        """What each row of one of the `fleets` gives: mostly keywords of `routing.Vehicle`."""
        starts, finishes = shifts(table, self.reader.notes)
        columns: dict[str, Any] = {"shift_start": starts, "shift_end": finishes}
        columns |= {
            "skills": self.skills.had(table),
            **builds.read_builds(table, self.reader.travel),
        }
        with intake.reading_on():
            columns |= read_break_hours(table)
        rows = read_fields(table, columns)
        for at in statuses.ruled_out(table, statuses.OF_VEHICLES):
            rows[at]["is_absent"] = True
        places = ends.read_ends(
            table, depots, self.reader, are_places=table is self.fleets[0], private=self._private
        )
        return [row | own for row, own in zip(rows, places, strict=True)]

    def _own_places(self, table: Table) -> list[int]:
        are_places = table is self.fleets[0]
        found = ends.own_columns(table, self.reader.travel, are_places=are_places)
        halves = ends.refuse_half_places(table, are_places=are_places)
        return [*(index for columns in found.values() for index in columns), *halves]

    def _in_whole_pairs(self, placed: PlacedRows, pairs: Pairs) -> PlacedRows:
        """If one end of a shipment has no place, the other is left out with it."""
        alone = pairs.left_alone(set(range(len(self.stops))).difference(placed.indices))
        if not alone:
            return placed
        rows, skipped = self.stops.rows, self.reader.skipped
        listed = {each.row for each in skipped}
        for at, id_ in zip(placed.indices, placed.ids, strict=True):
            if at in alone and rows[at] not in listed:
                reason = f"the other end of its shipment, in row {rows[alone[at]]}, has no place"
                skipped.append(Skipped(rows[at], reason, skipped[0].sheet, id_))
        kept = [n for n, at in enumerate(placed.indices) if at not in alone]
        if not kept:
            problem = f"no shipment has a place at both ends: {skipped[0].reason}"
            raise self.stops.error(
                problem, at=rows.index(skipped[0].row or 0), remedy="Correct it."
            )
        return placed.take(kept)


def _without_cancelled(stops: Table) -> tuple[Table, list[Skipped]]:
    """A shipment is cancelled with either of its ends."""
    reasons = statuses.ruled_out(stops, statuses.OF_STOPS)
    if not reasons:
        return stops, []
    ids = identify(stops, ()).ids
    for at, other in Pairs(stops).left_alone(reasons).items():
        reasons[at] = f"the other end of its shipment, {quoted(ids[other])}, is cancelled"
    if len(reasons) == len(stops):
        raise stops.error(f"no row is left to plan: {reasons[0]}", at=0, remedy="Add some.")
    skipped = [Skipped(stops.rows[at], reasons[at], stops.sheet, ids[at]) for at in sorted(reasons)]
    return stops.take([at for at in range(len(stops)) if at not in reasons]), skipped
