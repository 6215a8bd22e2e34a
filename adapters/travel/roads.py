"""What travel on a map and by a server have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from adapters.errors import InputError
from adapters.io import intake
from adapters.io.places.reader import PlacedRows, Placing, places_from
from adapters.io.places.unplaced import FROM_A_STREET
from adapters.io.records import Floats, listed
from adapters.io.tables.table import Table
from adapters.travel.base import Legs, Travel
from routing.core import Mask, Matrix

_MOST_PLACES = 10_000  # the tables then take about 2.5 GB
_DEFAULT_MAX_SNAP_KM = 0.5
NOTABLE_SNAP_KM = 0.2
FRONT_GARDEN_KM = 0.05  # a vehicle that comes this near is at the door
_NEEDS_DEGREES = "--roads needs latitude and longitude, and these places lie on a plane"
_NAME_DEGREES = "If x and y are degrees, give --column lon=x --column lat=y."

Shapes = Callable[[list[int]], list["Floats | None"]]


class RoadTravel(Travel, ABC):
    on_roads = True

    @abstractmethod
    def _snap_km(self, coordinates: Floats) -> Floats:
        """How far each place is from the point on a street to which it is snapped."""

    @abstractmethod
    def _measure(self, coordinates: Floats, warnings: list[str]) -> tuple[Floats, Shapes]:
        """The tables of km and of minutes, and a function that gives the legs' geometry."""

    def _any_street_km(self, coordinates: Floats) -> Floats:
        """How far each place is from a street, even one that is closed to this vehicle."""
        return self._snap_km(coordinates)

    @property
    def _snap_limit(self) -> float:
        return self.options.max_snap or _DEFAULT_MAX_SNAP_KM

    def _placed(self, table: Table, placing: Placing, *, are_homes: bool) -> PlacedRows:
        places = places_from(table, placing)
        if not places.geographic:
            raise table.error(_NEEDS_DEGREES, remedy=_NAME_DEGREES)
        limit = self._snap_limit
        km = self._snap_km(places.coordinates)
        is_far = km > limit
        # A home's own street may be closed to the vehicle. The limit then applies twice: from the
        # door to that street, and from there to the vehicle.
        if are_homes and (close := is_far & (km <= 2 * limit)).any():
            is_far[close] = self._any_street_km(places.coordinates[close]) > limit
        snap_km = dict(zip(places.indices, km.tolist(), strict=True))
        too_far = {
            places.indices[at]: f"{_length(km[at])} {FROM_A_STREET}"
            for at in np.flatnonzero(is_far).tolist()
        }
        if too_far and len(too_far) == len(places):
            rows = listed([table.rows[at] for at in too_far][1:], 5)
            raise table.error(
                f"the place is {too_far[min(too_far)]}" + (rows and f"; also too far: row {rows}"),
                at=min(too_far),
                remedy="Check that latitude and longitude are not swapped and that the map covers "
                "the place, or raise --max-snap.",
            )
        if too_far:
            unplaced = (at for at in range(len(table)) if at not in snap_km)
            faults = {at: each.reason for at, each in zip(unplaced, places.skipped, strict=True)}
            placing = replace(placing, faults=faults | too_far, keep_outliers=True)
            places = places_from(table, placing)
        notable = [at for at in places.indices if snap_km[at] > NOTABLE_SNAP_KM]
        if notable and not are_homes:  # from a home, `kerbs` counts the stretch as a walk
            notable.sort(key=lambda at: -snap_km[at])
            named = listed([f"row {table.rows[at]} ({_length(snap_km[at])})" for at in notable])
            sheet = f' on sheet "{table.sheet}"' if table.sheet else ""
            places.warnings.append(
                f"Far from a usable street{sheet}: {named}. The last stretch is not counted."
            )
        return places

    def kerbs(self, homes: Floats) -> tuple[Floats, Floats]:
        km = self._snap_km(homes)
        return homes, np.where(km > FRONT_GARDEN_KM, km, 0.0)

    def between(
        self, coordinates: Floats, *, geographic: bool = True, labels: Sequence[str] | None = None
    ) -> Legs:
        if not geographic:
            raise InputError(_NEEDS_DEGREES, remedy=_NAME_DEGREES)
        if len(coordinates) > _MOST_PLACES:
            raise InputError(
                f"--roads takes at most {_MOST_PLACES:,} places, not {len(coordinates):,}",
                remedy="Split them by district, or leave out --roads.",
            )
        intake.settle()
        warnings: list[str] = []
        tables, shapes = self._measure(np.asarray(coordinates, float), warnings)
        for table in tables:
            np.fill_diagonal(table, 0)
        names = labels or [f"place {number + 1}" for number in range(len(coordinates))]
        warnings += _unreachable_warnings(np.isfinite(tables[0]), names)
        return Legs(
            costs=Matrix(tables[int(self.options.by_time)]),
            unit="min" if self.options.by_time else "km",
            km=partial(looked_up, tables[0]),
            minutes=partial(looked_up, tables[1]),
            shapes=lambda visits: shapes(np.asarray(visits, int).tolist()),
            warnings=warnings,
        )


def looked_up(table: Floats, origins: ArrayLike, destinations: ArrayLike) -> Floats:
    return np.asarray(table[np.asarray(origins, int), np.asarray(destinations, int)])


def _unreachable_warnings(linked: Mask, names: Sequence[str]) -> list[str]:
    """Names the places outside the largest group that can all reach each other."""
    centre = int((linked & linked.T).sum(axis=1).argmax())
    there, back = linked[centre], linked[:, centre]
    groups = {"to or from": ~there & ~back, "to": ~there & back, "back from": there & ~back}
    return [
        f"No road leads {way} {listed([names[at] for at in np.flatnonzero(group).tolist()])}."
        for way, group in groups.items()
        if group.any()
    ]


def _length(km: float) -> str:
    return f"{1000 * km:.0f} m" if km < 1 else f"{km:,.1f} km" if km < 100 else f"{km:,.0f} km"
