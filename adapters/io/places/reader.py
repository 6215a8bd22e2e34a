"""A list of places, from any table that holds one."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from adapters.errors import InputError
from adapters.io import intake
from adapters.io.cells.columns import Column
from adapters.io.cells.units import KM_IN, unit_of_axes
from adapters.io.cells.vocabulary import ADDRESS, LAT, LON, X, Y
from adapters.io.places import outliers, unplaced
from adapters.io.records import Cell, Floats, Skipped, listed, quoted
from adapters.io.tables.coordinates.locate import header_pairs, locate
from adapters.io.tables.coordinates.location import Location
from adapters.io.tables.identity import identify
from adapters.io.tables.table import Table

_LARGEST_WHOLE = 1e15
_Value = TypeVar("_Value")


@dataclass(kw_only=True)
class PlacedRows:
    """The rows that could be placed, in the file's order, and an account of the rest."""

    ids: list[str]
    given_ids: list[str]
    """The ids before repeated ones were told apart by their row."""
    names: list[str]
    coordinates: Floats
    """(lat, lon) in degrees if `geographic`, else (x, y): in km, if `xy_unit` was given."""
    geographic: bool
    extras: dict[str, list[Cell]]
    """The user's other columns, by header."""
    table: Table
    """The placed rows alone, for reading further columns."""
    indices: Sequence[int]
    """Where each place is in the whole table."""
    location: Location
    xy_unit: str | None
    """The unit that the headers of x and y name."""
    skipped: list[Skipped]
    notes: list[str]
    warnings: list[str]
    spots: Sequence[int] = ()
    """Where each place is in the user's own tables of travel, if there are any."""

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def rows(self) -> list[int]:
        return self.table.rows

    def take(self, kept: Sequence[int]) -> PlacedRows:
        """Only these of the places."""

        def of(values: Sequence[_Value]) -> list[_Value]:
            return [values[at] for at in kept] if values else []

        return replace(
            self,
            ids=of(self.ids),
            given_ids=of(self.given_ids),
            names=of(self.names),
            coordinates=self.coordinates[list(kept)],
            extras={header: of(cells) for header, cells in self.extras.items()},
            table=self.table.take(kept),
            indices=of(self.indices),
            spots=of(self.spots),
        )


@dataclass(frozen=True, kw_only=True)
class Placing:
    """How a table's rows are to be placed.

    `geographic` overrules the choice of sphere or plane. `faults` are further reasons to skip
    records, by index. `among` are the places of the job's other sheets, against which slips show.
    `may_skip` says that `--no-strict` would lift a refusal, as it would not for a depot.
    With `xy_unit`, x and y become km, from the unit that their headers name or else from that one.
    """

    geographic: bool | None = None
    strict: bool = False
    may_skip: bool = False
    faults: dict[int, str] = field(default_factory=dict)
    among: Floats | None = None
    xy_unit: str | None = None
    keep_outliers: bool = False
    #: A column that may give each row's label in the user's own tables of travel.
    label: Column | None = None


def places_from(table: Table, placing: Placing | None = None) -> PlacedRows:
    """The places of a table. A row without a usable place is skipped, or if `strict` refused."""
    placing = placing or Placing()
    among, xy_unit = placing.among, placing.xy_unit
    if 2 * len(table.overlong) > len(table):
        table.refuse_overlong()
    location = locate(table, placing.geographic) if len(table) else None
    if location is None:
        raise _no_coordinates(table)
    for ambiguity in location.ambiguities:
        intake.refuse(ambiguity)
    used = {*location.first, *location.second}
    identity = identify(table, used)
    faults = unplaced.faults_of(location, identity) | placing.faults
    notes = [*table.notes, _columns_note(location), *location.notes, *identity.notes]

    values, headed_unit = np.array(location.values, order="C"), None
    if location.geographic:
        values[values[:, 1] > 180, 1] -= 360
    else:
        headed_unit = unit_of_axes(*(table.headers[index] for index in location.columns))
    km = 1.0 if location.geographic or not xy_unit else KM_IN[headed_unit or xy_unit]
    if not (placing.keep_outliers or location.ambiguities):
        others = None if among is None else among / km
        faults |= unplaced.slipped_rows(values, location.geographic, faults, others)
    if km != 1:
        values *= km
        notes.append(f"They are in {headed_unit or xy_unit}, and the plan gives them in km.")
    if faults and (placing.strict or len(faults) == len(table)):
        may_skip = placing.may_skip and len(faults) < len(table)
        unplaced.refuse_rows(location, identity.ids, faults, may_skip=may_skip)
        # The job is refused. Stand-ins let the rest of it be read for further causes.
        sound = np.delete(values, list(faults), axis=0) if among is None else among
        if not len(sound):
            intake.settle()
        values[list(faults)], faults = sound[0], {}

    kept = np.delete(np.arange(len(table)), list(faults)).tolist() if faults else None
    placed = table if kept is None else table.take(kept)
    ids, given_ids, names = (
        texts if kept is None else [texts[at] for at in kept]
        for texts in (identity.ids, identity.given_ids, identity.names)
    )
    coordinates = values if kept is None else values[kept]
    if location.geographic and not location.is_chosen:
        _refuse_whole_degrees(location, coordinates)
    return PlacedRows(
        ids=ids,
        given_ids=given_ids,
        names=names,
        coordinates=coordinates,
        geographic=location.geographic,
        extras=carried_columns(placed, used | identity.columns),
        table=placed,
        indices=range(len(table)) if kept is None else kept,
        location=location,
        xy_unit=headed_unit,
        skipped=[
            Skipped(table.rows[at], faults[at], table.sheet, identity.ids[at])
            for at in sorted(faults)
        ],
        notes=notes,
        warnings=[
            *_overlong_warnings(placed),
            *outliers.remote_warnings(coordinates, location.geographic, placed.rows, ids),
        ],
    )


def carried_columns(table: Table, used: Collection[int | None]) -> dict[str, list[Cell]]:
    """The user's other columns, by header, with those that `--ignore` names."""
    return {
        header: _as_typed(cells)
        for index, (header, cells) in enumerate(zip(table.headers, table.columns, strict=True))
        if index not in used and (not header.startswith("column ") or cells.count("") < len(cells))
    } | {header: _as_typed(cells) for header, cells in table.carried.items()}


def _as_typed(cells: Sequence[Cell]) -> list[Cell]:
    """A workbook holds the postcode 80331 as 80331.0."""
    if float not in set(map(type, cells)):
        return list(cells)
    return [
        int(cell)
        if type(cell) is float and cell.is_integer() and abs(cell) < _LARGEST_WHOLE
        else cell
        for cell in cells
    ]


def _columns_note(location: Location) -> str:
    axes = (location.first, location.second)
    first, second = (" + ".join(map(location.table.quoted, axis)) for axis in axes)
    one, other = ("Latitude", "longitude") if location.geographic else ("x", "y")
    if first == second:
        return f"{one} and {other} from {first}."
    return f"{one} from {first}, {other} from {second}."


def _overlong_warnings(placed: Table) -> list[str]:
    rows = sorted(placed.overlong.intersection(placed.rows)) if placed.overlong else []
    text = f"Row {listed(rows)} has more cells than the header; its place is among the others."
    return [text] if rows else []


def _refuse_whole_degrees(location: Location, lat_lon: Floats) -> None:
    """The minutes are in columns that were not recognised, or an export has cut the decimals."""
    if np.any(lat_lon % 1) or 2 * len(np.unique(lat_lon, axis=0)) > len(lat_lon):
        return
    are_apart = abs(location.first[0] - location.second[0]) > 1
    if are_apart or (len(lat_lon) >= 10 and np.ptp(lat_lon, axis=0).any()):
        problem = "the coordinates are whole degrees, so most places coincide"
        remedy = (
            'If minutes and seconds have columns of their own, head them "lat min", "lat sec", '
            f'"lon min" and "lon sec". If the places are right, give {location.flags()}.'
        )
        location.table.refuse(problem, remedy=remedy)


def _no_coordinates(table: Table) -> InputError:
    if not len(table):
        return table.wrong_sheet("there are no rows below the header", "Add a row for each place.")
    for first, second in header_pairs(table, LAT, LON) + header_pairs(table, X, Y):
        if table.sample(first) and table.sample(second):
            return table.wrong_sheet(
                f"{table.quoted(first, second)} hold no usable coordinates, but values such as "
                f"{quoted(table.sample(first)[0])} and {quoted(table.sample(second)[0])}",
                "Write degrees as in 48.1372 or 48° 8' 14\" N, with E or W and never O. For "
                "millionths of a degree, head the columns latE6 and lonE6; for projected "
                "coordinates, head them x and y.",
            )
    if addresses := [index for index in table.matches(ADDRESS) if table.sample(index)]:
        return table.wrong_sheet(
            f"the rows have addresses ({table.quoted(addresses[0])}) but no coordinates",
            "Fill in columns lat and lon, or have them looked up with --geocode SERVICE.",
        )
    return table.wrong_sheet(
        f"found no coordinates in the columns {table.listed_headers()}",
        "Fill in columns lat and lon, or x and y, or name yours with "
        "--column lat=HEADER --column lon=HEADER.",
    )
