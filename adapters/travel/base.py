"""Travel in straight lines, which travel on roads extends.

Coordinates are rows of (lat, lon), or of (x, y) in km.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from adapters.io import intake
from adapters.io.cells.vocabulary import LAT, LON, X, Y
from adapters.io.places.reader import PlacedRows, Placing, places_from
from adapters.io.places.sphere import chord, unit_vectors
from adapters.io.records import Floats, Indices
from adapters.io.tables.coordinates.locate import header_pairs
from adapters.io.tables.table import Table
from adapters.travel.options import DEFAULT_KMH, TravelOptions
from routing import Points
from routing.core import Costs, euclidean, great_circle

if TYPE_CHECKING:
    from adapters.travel.geocoder import Geocoder


@dataclass(kw_only=True, eq=False)
class Legs:
    """Travel between some places, numbered as they were given."""

    #: The costs that a `routing` problem minimises, and their unit: "km", "min" or None.
    costs: Costs
    unit: str | None
    #: The length of each leg, from origins to destinations, which are broadcast. It is infinite
    #: where there is no way.
    km: Callable[[ArrayLike, ArrayLike], Floats]
    #: The time that the same legs take.
    minutes: Callable[[ArrayLike, ArrayLike], Floats]
    #: The `geometry` of a `Route` through these places.
    shapes: Callable[[ArrayLike], list[Floats | None] | None] = lambda visits: None
    #: For example, that no road leads to some of the places.
    warnings: Sequence[str] = ()

    def matrices(self) -> tuple[Floats, Floats]:
        """Kilometres and minutes between all places. Rows are "from"."""
        every = np.arange(self.costs.size)
        return self.km(every[:, None], every), self.minutes(every[:, None], every)


class Build(NamedTuple):
    """A vehicle's own figures, in metres, tonnes and km/h. None is as the options say."""

    height: float | None = None
    weight: float | None = None
    speed: float | None = None


class Walks(NamedTuple):
    """Pairs of a home and a stop, ordered by home and then by the length of the walk."""

    homes: Indices
    stops: Indices
    km: Floats

    def within(self, limits: Floats) -> Walks:
        """The pairs that keep to their home's limit, in order."""
        kept = np.flatnonzero(self.km <= limits[self.homes])
        kept = kept[np.lexsort((self.stops[kept], self.km[kept], self.homes[kept]))]
        return Walks(self.homes[kept], self.stops[kept], self.km[kept])


class Travel:
    """A source of travel. Put its `notes` and `inputs` into the plan."""

    on_roads = False
    #: Whether each `Build` has ways of its own.
    tells_builds_apart = False
    #: Whether travel follows from where the places are.
    needs_positions = True

    def __init__(self, options: TravelOptions) -> None:
        self.options = options
        self._kmh = options.speed or DEFAULT_KMH

    @property
    def notes(self) -> list[str]:
        """Where the distances and times come from."""
        return [
            f"Distances are straight lines, and times are estimates at {self._kmh:g} km/h; "
            "--roads follows the streets."
        ]

    @property
    def inputs(self) -> list[str]:
        return []

    def expect(self, builds: Iterable[Build]) -> None:
        """Names the vehicles before anything is placed. A place is usable if any can get there."""

    def of_build(self, build: Build) -> Travel:
        """The travel of one of the vehicles that are expected."""
        return self

    def places(
        self, table: Table, placing: Placing, *, private: str | None = None, are_homes: bool = False
    ) -> PlacedRows:
        """Read places as `places_from` does, but geocode addresses and report far-off rows.

        `private` says what the rows are, as in "pupils' homes", if they are not for the public.
        With `are_homes`, people walk to the vehicle, so their own street may be closed to it.
        """
        placing = replace(placing, keep_outliers=self.options.keep_outliers)
        if self.options.xy_unit:
            if header_pairs(table, LAT, LON) and not header_pairs(table, X, Y):
                problem = "--xy-unit is for x and y, and these places have latitude and longitude"
                raise table.error(problem, remedy="Leave it out.")
            placing = replace(placing, geographic=False, xy_unit=self.options.xy_unit)
        notes, warnings = list[str](), self._before_sending(table, private) if private else []
        if self.options.geocode is not None:
            from adapters.travel.addresses import geocode

            intake.settle()
            found = geocode(table, self._geocoder, private)
            table, placing, notes = found.table, replace(placing, faults=found.faults), found.notes
            warnings += found.warnings
        places = self._placed(table, placing, are_homes=are_homes)
        places.notes += notes
        places.warnings += warnings
        return places

    @cached_property
    def _geocoder(self) -> Geocoder:
        from adapters.travel.geocoder import Geocoder

        return Geocoder(self.options)

    def _before_sending(self, table: Table, private: str) -> list[str]:
        """The warnings, or the refusal, if private places would go to a public server."""
        return []

    def _placed(self, table: Table, placing: Placing, *, are_homes: bool) -> PlacedRows:
        return places_from(table, placing)

    def between(
        self, coordinates: Floats, *, geographic: bool = True, labels: Sequence[str] | None = None
    ) -> Legs:
        """Travel between all these places. `labels`, such as "row 7", name them in warnings."""
        points = Points(coordinates, metric="great-circle" if geographic else "euclidean")
        return Legs(
            costs=points,  # time is in proportion to distance, so this minimises both
            unit="km" if geographic else None,
            km=points.legs,
            minutes=lambda *ends: points.legs(*ends) * 60 / self._kmh,
        )

    def walks(
        self, homes: Floats, stops: Floats, limit_km: ArrayLike, *, geographic: bool = True
    ) -> Walks:
        """Each home's stops within `limit_km` on foot, which is one number or one for each home."""
        from scipy.spatial import KDTree

        limits = np.broadcast_to(np.asarray(limit_km, dtype=float), len(homes))
        if geographic:
            tree, centres, radii = KDTree(unit_vectors(stops)), unit_vectors(homes), chord(limits)
        else:
            tree, centres, radii = KDTree(stops), homes, limits
        near = tree.query_ball_point(centres, radii * (1 + 1e-9) + 1e-12)
        home = np.repeat(np.arange(len(homes)), [len(found) for found in near])
        stop = np.fromiter(chain.from_iterable(near), np.int64, len(home))
        measure = great_circle if geographic else euclidean
        return Walks(home, stop, measure(homes[home], stops[stop])).within(limits)

    def kerbs(self, homes: Floats) -> tuple[Floats, Floats]:
        """Where a vehicle stops for each home, and the km on foot to there: 0 at the door."""
        return homes, np.zeros(len(homes))

    def corners(self, homes: Floats, limit_km: ArrayLike) -> Floats | None:
        """The street corners near any home at which a vehicle can stop; None without a map."""
        return None
