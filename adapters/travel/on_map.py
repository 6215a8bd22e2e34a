"""Travel on a street map, with no server."""

from __future__ import annotations

import copy
import os
from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from adapters.io.places.sphere import chord, unit_vectors
from adapters.io.records import FilePath, Floats
from adapters.travel.base import Build, Walks
from adapters.travel.maps import ATTRIBUTION, OSMNX_NOTE, check_map, read_map, read_maps
from adapters.travel.maps.profile import Profile, load_profile
from adapters.travel.maps.router import Router
from adapters.travel.maps.snapping import Snapper, stopping_streets
from adapters.travel.options import TravelOptions
from adapters.travel.roads import FRONT_GARDEN_KM, NOTABLE_SNAP_KM, RoadTravel, Shapes

_STREETS_AT_A_CORNER = 3
_LONGEST_WALK_KM = 5.0


class MapTravel(RoadTravel):
    tells_builds_apart = True

    def __init__(self, options: TravelOptions, path: FilePath) -> None:
        super().__init__(options)
        self._path = os.fspath(path)
        self._builds = [Build()]
        self._profile = self._profile_of(Build())
        self._format = check_map(path)
        #: For the travel of one build among several, that of them all.
        self._of_all: MapTravel | None = None

    def expect(self, builds: Iterable[Build]) -> None:
        self._builds = list(dict.fromkeys(builds))

    def of_build(self, build: Build) -> MapTravel:
        snapper, own = self._snappers[build], copy.copy(self)
        own._snappers, own._of_all = {build: snapper}, self if len(self._builds) > 1 else None
        return own

    def _profile_of(self, build: Build) -> Profile:
        options = self.options
        return load_profile(
            options.profile,
            height=build.height or options.height,
            weight=build.weight or options.weight,
            top_speed=build.speed or options.speed,
        )

    @cached_property
    def _snappers(self) -> dict[Build, Snapper]:
        profiles = list(map(self._profile_of, self._builds))
        maps = read_maps(self._path, profiles, is_default=self.options.profile is None)
        return dict(zip(self._builds, map(Snapper, maps), strict=True))

    @property
    def _streets(self) -> Snapper:
        return next(iter(self._snappers.values()))

    @cached_property
    def _footpaths(self) -> Snapper:
        return Snapper(read_map(self._path, load_profile("foot")))

    @property
    def notes(self) -> list[str]:
        best = "fastest" if self.options.by_time else "shortest"
        return [
            f'The {best} ways for the profile "{self._profile.name}" on {Path(self._path).name} '
            f"({ATTRIBUTION}); times are estimates, without traffic.",
            *[OSMNX_NOTE] * (self._format == "graphml"),
        ]

    @property
    def inputs(self) -> list[str]:
        profile = self.options.profile
        return [self._path, *([os.fspath(profile)] if profile and Path(profile).is_file() else [])]

    def _snap_km(self, coordinates: Floats) -> Floats:
        return np.asarray(
            np.min([each.snap(coordinates).km for each in self._snappers.values()], 0)
        )

    def _any_street_km(self, coordinates: Floats) -> Floats:
        return Snapper(read_map(self._path, load_profile("car"))).snap(coordinates).km

    def _measure(self, coordinates: Floats, warnings: list[str]) -> tuple[Floats, Shapes]:
        snaps = self._streets.snap(coordinates)
        router = Router(self._streets.map, snaps, snaps, by_time=self.options.by_time)
        tables = router.tables()
        if self._of_all:  # a place may be near only to the streets of another vehicle
            nearest = self._of_all._snap_km(coordinates)
            is_far = snaps.km > np.minimum(self._snap_limit, nearest + NOTABLE_SNAP_KM)
            tables[:, is_far] = tables[:, :, is_far] = np.inf
        return tables, lambda visits: [router.shape(*leg) for leg in pairwise(visits)]

    def walks(
        self, homes: Floats, stops: Floats, limit_km: ArrayLike, *, geographic: bool = True
    ) -> Walks:
        """Along footpaths, with the stretches from the door and to the stop counted."""
        limits = np.broadcast_to(np.asarray(limit_km, dtype=float), len(homes))
        origins, destinations = self._footpaths.snap(homes), self._footpaths.snap(stops)
        router = Router(self._footpaths.map, origins, destinations, avoids_local=False)
        home, stop, km = router.within(limits - origins.km)
        km += origins.km[home] + destinations.km[stop]
        # A stop at the door needs no footpath.
        doors = super().walks(homes, stops, 0.0)
        elsewhere = (homes[home] != stops[stop]).any(axis=1)
        return Walks(
            np.append(doors.homes, home[elsewhere]).astype(np.int64),
            np.append(doors.stops, stop[elsewhere]).astype(np.int64),
            np.append(doors.km, km[elsewhere]),
        ).within(limits)

    def kerbs(self, homes: Floats) -> tuple[Floats, Floats]:
        """Where the home's own street is closed to the vehicle, the shortest walk decides."""
        places, km = homes.copy(), super().kerbs(homes)[1]
        if (far := np.flatnonzero(km)).size:
            far = far[self._any_street_km(homes[far]) < km[far] - FRONT_GARDEN_KM]
        if far.size and len(stops := self._junctions(homes[far], _LONGEST_WALK_KM, 1)):
            walks = self.walks(homes[far], stops, _LONGEST_WALK_KM)
            walkers, nearest = np.unique(walks.homes, return_index=True)
            places[far[walkers]], km[far[walkers]] = stops[walks.stops[nearest]], walks.km[nearest]
        return places, km

    def corners(self, homes: Floats, limit_km: ArrayLike) -> Floats:
        return self._junctions(homes, limit_km, _STREETS_AT_A_CORNER)

    def _junctions(self, homes: Floats, limit_km: ArrayLike, least_streets: int) -> Floats:
        street_map = self._streets.map
        ends = street_map.streets[stopping_streets(street_map)]
        is_corner = np.bincount(ends.ravel(), minlength=street_map.size) >= least_streets
        corners = street_map.junctions[is_corner]
        near = KDTree(unit_vectors(corners)).query_ball_point(unit_vectors(homes), chord(limit_km))
        return corners[sorted(set().union(*near))]
