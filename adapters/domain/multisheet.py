"""What the domains with several sheets of places share: reading them as one list."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from adapters.errors import InputError
from adapters.io import intake
from adapters.io.cells.columns import PARTIAL, Column, check_keys
from adapters.io.cells.vocabulary import LAT, LON, PLACE_COLUMNS
from adapters.io.places import outliers, plane, unplaced
from adapters.io.places.reader import PlacedRows, Placing
from adapters.io.records import Book, Floats, ReadOptions, Sheets, extension_of
from adapters.io.tables.coordinates.locate import header_pairs
from adapters.io.tables.rival_sheets import unread_sheet
from adapters.io.tables.sheet_choice import role_of
from adapters.io.tables.sheets import WORKBOOK_EXTENSIONS, files_of, is_file, open_sheets
from adapters.io.tables.table import Table
from adapters.plan import Skipped
from adapters.report.wording import capital
from adapters.travel.base import Legs, Travel
from adapters.travel.options import DEFAULT_KMH
from routing import Points
from routing.core import Matrix

#: What a fleet's sheets may be called, if none has the usual name.
OTHER_NAMES = {
    "stops": "customers|orders|deliveries|delivery|jobs|clients|shipments|requests|tasks|drops|"
    "visits|consignments|stores|locations|nodes|kunden|auftrage|lieferungen|commandes|clientes|"
    "pedidos|klanten",
    "depots": "warehouses|hubs|bases|yards|distribution centres|distribution centers|lager|"
    "entrepots|almacenes|depositos",
    "vehicles": "trucks|vans|lorries|lorry|fleet|fahrzeuge|fuhrpark|vehicules|vehiculos|voertuigen",
}
_EXPORTED = re.compile(r"(?i)^(?:table|tbl)[ _-]")


@dataclass
class Reader:
    """Places the rows of each sheet, and gathers what there is to say about them."""

    travel: Travel
    geographic: bool | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    _has_begun: bool = False
    _sheets: list[PlacedRows] = field(default_factory=list)

    def place(
        self,
        table: Table,
        what: str,
        *,
        strict: bool = True,
        private: str | None = None,
        are_homes: bool = False,
        label: Column | None = None,
    ) -> PlacedRows:
        """Each sheet is checked against those before it, so the stops should come first."""
        is_first, self._has_begun = not self._has_begun, True
        among = np.vstack([sheet.coordinates for sheet in self._sheets]) if self._sheets else None
        headed = next((sheet.xy_unit for sheet in self._sheets if sheet.xy_unit), None)
        # A lone depot says too little about whether its x and y are degrees.
        is_plane = self.geographic is False and not header_pairs(table, LAT, LON)
        placing = Placing(
            strict=strict,
            may_skip=is_first,
            geographic=False if is_plane else None,
            among=among if is_plane or self.geographic else None,
            xy_unit=headed or "km",
            label=label,
        )
        found = self.travel.places(table, placing, private=private, are_homes=are_homes)
        if not self.travel.needs_positions and not np.isfinite(found.coordinates).any():
            found.geographic = bool(self.geographic)
        elif self.geographic not in (None, found.geographic):
            raise table.error(
                "some sheets have latitudes and longitudes, and others x and y on a plane",
                remedy="Head the columns lat and lon on every sheet, or x and y.",
            )
        else:
            self.geographic = found.geographic
        self._sheets.append(found)
        if len(self._sheets) == 2 and self.travel.needs_positions:
            self._judge_together()
        plain = (column for column in table.expected if len(table.matches(column)) < 2)
        notes = found.notes + table.alias_notes(plain)
        self.notes.append(f"{capital(what)}: {' '.join(notes)}")
        self.warnings += [f"{warning.removesuffix('.')} ({what})." for warning in found.warnings]
        self.skipped += [row._replace(sheet=table.sheet or what) for row in found.skipped]
        return found

    def inputs(self, *sources: object) -> list[str]:
        """All the files that were read."""
        return [*(str(file) for each in sources for file in files_of(each)), *self.travel.inputs]

    def _judge_together(self) -> None:
        """Checks the first sheet's units and outliers, for which it needs the second."""
        first, second = self._sheets
        options = self.travel.options
        if not (first.geographic or first.xy_unit or options.xy_unit):
            if second.xy_unit is None:
                plane.refuse_unless_km(self._sheets)
            elif second.xy_unit != "km":
                problem = f"x and y have no unit here, but are in {second.xy_unit} on another sheet"
                remedy = f"Give --xy-unit {second.xy_unit}, or --xy-unit km."
                first.table.refuse(problem, remedy=remedy)
        if len(first) <= 2 and not options.keep_outliers:
            together = np.vstack([first.coordinates, np.unique(second.coordinates, axis=0)])
            for at, reason in outliers.slipped(together, first.geographic).items():
                if at < len(first):
                    first.table.refuse(reason, at=at, remedy=unplaced.remedy_for(reason))


def axes(coordinates: Floats, geographic: bool) -> dict[str, Any]:
    """Coordinates as keywords of `Places`."""
    if len(coordinates) and np.isnan(coordinates).all():
        return {}
    return dict(zip(("lat", "lon") if geographic else ("x", "y"), coordinates.T, strict=False))


def refuse_total(
    table: Table, counts: Iterable[int], what: str, most: int, column: Column | None = None
) -> None:
    if not 0 < (total := sum(counts)) <= most:
        problem = f"the number of {what} is {total:,}"
        raise table.error(problem, column=column, remedy=f"Give from 1 to {most:,}.")


def bases(vehicles: PlacedRows, column: Column) -> tuple[list[int], list[str], Floats]:
    """The depots of vehicles that each give a place: each row's depot, their names and places."""
    numbers: dict[object, int] = {}
    places: Sequence[object] = vehicles.spots or [tuple(at) for at in vehicles.coordinates.tolist()]
    base_of = [numbers.setdefault(place, len(numbers)) for place in places]
    texts = vehicles.table.texts(column) if vehicles.table.has_named(column) else []
    given = {base: name for base, name in zip(base_of, texts, strict=False) if name}
    word = capital(column.key)
    if len(set(given.values())) == len(numbers):
        names = [given[base] for base in numbers.values()]
    else:
        names = [word] if len(numbers) == 1 else [f"{word} {k + 1}" for k in numbers.values()]
    return base_of, names, vehicles.coordinates[np.unique(base_of, return_index=True)[1]]


def timing(travel: Travel, legs: Legs) -> tuple[Points | Matrix, Matrix | None, float]:
    """The costs, the times (None if in proportion to the costs), and the seconds in a unit."""
    assert isinstance(legs.costs, Points | Matrix)
    if isinstance(legs.costs, Points):
        return legs.costs, None, 3600 / (travel.options.speed or DEFAULT_KMH)
    return legs.costs, None if legs.unit == "min" else Matrix(legs.matrices()[1]), 60.0


def check_column_keys(reading: ReadOptions, columns: Iterable[Column]) -> None:
    check_keys(reading, (*PLACE_COLUMNS, *columns))


def refuse_rule_sheets(
    sheets: Sheets, read: Collection[Table], names: Column, *, least_fit: int = PARTIAL
) -> None:
    """Refuses the sheets beside those that were `read` which have one of these names, and rows."""
    known = [table.sheet for table in read if table.sheet]
    for name, sheet in sheets.items():
        if (
            name not in known
            and names.match(name) >= least_fit
            and len((grid := sheet.read()).cells) > 1
        ):
            intake.refuse(unread_sheet(name, known, grid.file))


def has_sheet(source: Book, name: str) -> bool:
    """Whether there is a sheet of about this name. Never raises."""
    if is_file(source) and extension_of(source) not in WORKBOOK_EXTENSIONS:
        return False
    try:
        sheets = open_sheets(source, ReadOptions())
    except (InputError, OSError):
        return False
    wanted = role_of(f"{name}|{OTHER_NAMES[name]}" if name in OTHER_NAMES else name)
    return any(wanted.is_named_by(_EXPORTED.sub("", sheet)) for sheet in sheets)
