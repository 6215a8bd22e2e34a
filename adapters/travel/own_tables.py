"""Travel by the user's own tables of distances and durations. Places then need no position."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from adapters.errors import InputError, flag
from adapters.io import intake
from adapters.io.cells.columns import Column
from adapters.io.cells.numerals import is_number, number
from adapters.io.cells.units import KM_IN, unit_of_axes
from adapters.io.matrices.matrix import LabelledMatrix
from adapters.io.matrices.travel_tables import DISTANCES, DURATIONS
from adapters.io.places.reader import PlacedRows, Placing, carried_columns
from adapters.io.records import Floats, Skipped, cell_text, label_key, listed, quoted
from adapters.io.tables.coordinates.locate import has_coordinate_headers, locate
from adapters.io.tables.coordinates.location import Location
from adapters.io.tables.identity import Identity, identify
from adapters.io.tables.table import Table
from adapters.travel.base import Legs, Travel
from adapters.travel.options import TravelOptions
from adapters.travel.roads import looked_up
from routing.core import Matrix

_LOCATION = Column(
    "location",
    "location id|location index|location name|place|place id|site|site id|node|node id|"
    "matrix id|matrix index|standort",
)


class TableTravel(Travel):
    needs_positions = False

    def __init__(self, options: TravelOptions, tables: Mapping[Column, LabelledMatrix]) -> None:
        """The `tables` are `DISTANCES` in km, `DURATIONS` in minutes, or both."""
        super().__init__(options)
        self._tables = tables
        self.has_durations = DURATIONS in tables
        self._called = " and ".join(kind.key for kind in tables)
        if options.roads is not None:
            raise InputError(
                f"your own {self._called} replace those of --roads",
                remedy="Leave out --roads, or leave their sheet aside, as with "
                f"{flag('--ignore', next(iter(tables)).key)}.",
            )
        self._indices = [_by_key(table.ids) for table in tables.values()]
        self._keys = [key for key in self._indices[0] if key in self._indices[-1]]
        self._spots = {key: spot for spot, key in enumerate(self._keys)}

    @property
    def notes(self) -> list[str]:
        notes = [note for table in self._tables.values() for note in table.notes]
        if len(self._tables) == 1:
            other = "Distances" if self.has_durations else "Times"
            notes.append(f"{other} follow from those at {self._kmh:g} km/h.")
        return list(dict.fromkeys(notes))

    def places(
        self, table: Table, placing: Placing, *, private: str | None = None, are_homes: bool = False
    ) -> PlacedRows:
        """A row is placed if the tables have it. Any coordinates serve only to draw it."""
        if not len(table):
            raise table.error("there are no rows below the header", remedy="Add some.")
        table.refuse_overlong()
        location = locate(table, None) if has_coordinate_headers(table) else None
        location = location or Location(table, np.full((len(table), 2), np.nan), False, (), ())
        used = {*location.first, *location.second}
        identity = identify(table, used)
        labels = self._labels(table, identity, placing.label)
        spots = [self._spots.get(_key(label), -1) for label in labels]
        missing = [at for at, spot in enumerate(spots) if spot < 0]
        if missing and (placing.strict or len(missing) == len(table)):
            known = listed([quoted(label) for label in next(iter(self._tables.values())).ids], 4)
            raise table.error(
                f"the {self._called} lack {listed([quoted(labels[at]) for at in missing])}",
                at=missing[0],
                remedy=f"Add each there, or correct its id. They have {known}.",
            )
        why = f"it is not among the {self._called}"
        return PlacedRows(
            ids=identity.ids,
            given_ids=identity.given_ids,
            names=identity.names,
            coordinates=self._to_draw(location),
            geographic=location.geographic,
            extras=carried_columns(table, used | identity.columns),
            table=table,
            indices=range(len(table)),
            location=location,
            xy_unit=None,
            skipped=[Skipped(table.rows[at], why, table.sheet, identity.ids[at]) for at in missing],
            notes=[*table.notes, *identity.notes],
            warnings=[],
            spots=spots,
        ).take([at for at, spot in enumerate(spots) if spot >= 0])

    def _labels(self, table: Table, identity: Identity, label: Column | None) -> list[str]:
        """From whichever of a column of locations, the ids and the names the tables know best."""
        indices = [*table.named(_LOCATION), *(table.named(label) if label else ())]
        columns = [list(map(cell_text, table.columns[index])) for index in indices]
        columns += [identity.given_ids, identity.names]
        return max(columns, key=lambda texts: sum(_key(text) in self._spots for text in texts))

    def _to_draw(self, location: Location) -> Floats:
        values = np.array(location.values)
        if location.geographic:
            values[(np.abs(values) > (90, 180)).any(axis=1) | ~values.any(axis=1)] = np.nan
        elif location.first:
            headed = unit_of_axes(*(location.table.headers[i] for i in location.columns))
            values *= KM_IN[headed or self.options.xy_unit or "km"]
        values[~np.isfinite(values).all(axis=1)] = np.nan
        return values

    def among(self, spots: Sequence[int]) -> Legs:
        """Travel between places, by their `PlacedRows.spots`."""
        intake.settle()
        own = {}
        for (kind, table), index_of in zip(self._tables.items(), self._indices, strict=True):
            indices = [index_of[self._keys[spot]] for spot in spots]
            own[kind] = table.costs[np.ix_(indices, indices)]
        km = own[DISTANCES] if DISTANCES in own else own[DURATIONS] * self._kmh / 60
        minutes = own[DURATIONS] if DURATIONS in own else km * 60 / self._kmh
        is_closed = np.isinf(km + minutes)
        km[is_closed] = minutes[is_closed] = np.inf
        return Legs(
            costs=Matrix(minutes if self.options.by_time else km),
            unit="min" if self.options.by_time else "km",
            km=partial(looked_up, km),
            minutes=partial(looked_up, minutes),
        )


def _by_key(labels: Sequence[str]) -> dict[str, int]:
    return {_key(label): index for index, label in enumerate(labels)}


def _key(label: str) -> str:
    """A program may write the id 7 as 7.0."""
    is_whole = label.endswith(".0") and is_number(label)
    return str(int(number(label))) if is_whole else label_key(label)
