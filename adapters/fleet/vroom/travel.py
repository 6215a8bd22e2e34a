"""Each profile's travel between the nodes: from the problem's matrices, or from coordinates."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from adapters.errors import InputError, ignore_remedy
from adapters.fleet.vroom.records import USUAL_PROFILE, Location, Matrices, Problem
from adapters.io import intake, limits
from adapters.io.places.reader import Placing
from adapters.io.records import Floats, Grid, Indices, quoted
from adapters.io.tables.layout import lay_out
from adapters.travel import TravelOptions, open_travel
from adapters.travel.base import Travel

_ON_A_MAP = {"car": "car", "bus": "bus", "bike": "bicycle", "bicycle": "bicycle", "foot": "foot"}
_LARGEST = 2**53


class Tables(NamedTuple):
    seconds: Floats
    metres: Floats | None
    costs: Floats | None = None
    shapes: Callable[[ArrayLike], list[Floats | None] | None] = lambda visits: None


@dataclass
class TravelReader:
    """`names` say whose each of the `places` is, as in "job 7"."""

    problem: Problem
    places: Sequence[Location]
    names: Sequence[str]
    options: TravelOptions
    file: str | None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    inputs: list[str] = field(default_factory=list)

    def read(self) -> tuple[dict[str, Tables], Indices]:
        """The tables by profile, and a number for each node that those at one location share."""
        limits.check_matrix(len(self.places), self.file)
        given, vehicles = self._matrices(), self.problem.vehicles
        profiles = list(dict.fromkeys(vehicle.profile for vehicle in vehicles))
        by_length = {v.profile for v in vehicles if v.costs.per_km or v.max_distance is not None}
        lacking = [
            name
            for name in profiles
            if (own := given.get(name, Matrices())).durations is None
            or (own.distances is None and (name in by_length or self.options.roads is not None))
        ]
        if self.options.roads is not None and not lacking:
            raise self._error("the matrices hold all travel, so --roads is idle", "Leave it out.")
        if self.options.speed and all(
            given.get(name, Matrices()).durations is not None for name in profiles
        ):
            remedy = "Leave it out, or give the vehicles a speed_factor."
            raise self._error("the matrices hold all durations, so --speed is idle", remedy)
        rows = self._rows() if given.keys() & profiles else None
        found = {}
        for name in profiles:
            own = given.get(name, Matrices())
            cells = {key: self._cells(f"{name}.{key}", matrix, rows) for key, matrix in own}
            if name in lacking:
                measured = self._measured(name, len(lacking), cells["durations"] is not None)
            else:
                measured = Tables(np.empty(0), None)
            seconds, metres = cells["durations"], cells["distances"]
            found[name] = measured._replace(
                seconds=measured.seconds if seconds is None else seconds,
                metres=measured.metres if metres is None else metres,
                costs=cells["costs"],
            )
        return found, self._points()[1] if rows is None else rows

    def _matrices(self) -> dict[str, Matrices]:
        if self.problem.matrix is None:
            return self.problem.matrices
        if self.problem.matrices:
            raise self._error('there are both "matrix" and "matrices"', ignore_remedy("matrix"))
        return {USUAL_PROFILE: Matrices(durations=self.problem.matrix)}

    def _rows(self) -> Indices:
        for place, name in zip(self.places, self.names, strict=True):
            if place.row is None:
                remedy = "With matrices, give location_index, start_index or end_index."
                raise self._error(f"{name} has no index", remedy)
        return np.array([place.row for place in self.places])

    def _cells(self, name: str, matrix: Any, rows: Indices | None) -> Floats | None:
        """A row and a column for each node."""
        if matrix is None or rows is None:
            return None
        try:
            cells = np.asarray(matrix)
        except ValueError:
            cells = np.empty(0)
        if cells.ndim != 2 or len(cells) != cells.shape[1]:
            remedy = "Give as many rows as there are numbers in each."
            raise self._error(f"the matrix {quoted(name)} is not square", remedy)
        if cells.dtype.kind not in "iuf" or not 0 <= cells.min() <= cells.max() <= _LARGEST:
            remedy = "Give a number of 0 or more, and a very large one where there is no way."
            raise self._error(f"the matrix {quoted(name)} has a cell that cannot be used", remedy)
        if rows.max() >= len(cells):
            whose = f"{self.names[int(rows.argmax())]} has the index {rows.max()}"
            problem = f"{whose}, and the matrix {quoted(name)} has {len(cells):,} rows"
            raise self._error(problem, "Indices count from 0.")
        return cells[np.ix_(rows, rows)].astype(float)

    def _points(self) -> tuple[Floats, Indices]:
        """The different ones as (lat, lon), and which of them each node is at."""
        points, at = np.unique([p.point or () for p in self.places], axis=0, return_inverse=True)
        return points[:, ::-1], at.ravel()

    def _measured(self, profile: str, count: int, has_durations: bool) -> Tables:
        """In whole seconds and metres, as a routing engine gives them to VROOM."""
        for place, name in zip(self.places, self.names, strict=True):
            if place.point is None:
                what = f"{'distances' if has_durations else 'durations'} for {quoted(profile)}"
                problem = f"{name} has no coordinates, and there is no matrix of {what}"
                raise self._error(problem, "Give the one or the other.")
        travel, (points, at) = self._travel(profile, count), self._points()
        names = [self.names[node] for node in np.unique(at, return_index=True)[1]]
        self._refuse_unusable(travel, points, names)
        legs = travel.between(points, labels=names)
        km, minutes = (table[np.ix_(at, at)] for table in legs.matrices())
        notes = travel.notes
        if has_durations:
            notes = [f"Only the distances come from the coordinates. {note}" for note in notes]
        self.notes += notes
        self.warnings += legs.warnings
        self.inputs += travel.inputs
        return Tables(
            np.rint(60 * minutes),
            np.rint(1000 * km),
            shapes=lambda visits: legs.shapes(at[np.asarray(visits)]),
        )

    def _travel(self, profile: str, count: int) -> Travel:
        """VROOM's routing engines take the fastest way."""
        options = replace(self.options, minimise=self.options.minimise or "time")
        if options.roads is not None and not options.uses_server and options.profile is None:
            if profile not in _ON_A_MAP:
                problem = f"the profile {quoted(profile)} is none of {', '.join(_ON_A_MAP)}"
                raise self._error(problem, "Give it matrices, or say what it is with --profile.")
            name = _ON_A_MAP[profile]
            return open_travel(options if name == "car" else replace(options, profile=name))
        if count > 1:
            problem = f"{count} profiles have no matrices, and would all travel alike"
            remedy = "Give them matrices, or give a map with --roads and no --profile."
            raise self._error(problem, remedy)
        return open_travel(options)

    def _refuse_unusable(self, travel: Travel, points: Floats, names: Sequence[str]) -> None:
        cells = [("id", "lat", "lon"), *((f"P{n}", *at) for n, at in enumerate(points.tolist()))]
        grid = Grid(file=self.file, cells=list(cells), rows=list(range(1, len(cells) + 1)))
        remedy = "Check that it is [lon, lat], or see --max-snap and --keep-outliers."
        try:
            placed = travel.places(lay_out(grid, ()), Placing(geographic=True))
        except InputError as error:
            if error.row is None:
                raise
            raise self._error(f"{names[error.row - 2]}: {error.problem}", remedy) from error
        for skipped in placed.skipped:
            intake.refuse(self._error(f"{names[(skipped.row or 2) - 2]}: {skipped.reason}", remedy))
        intake.settle()

    def _error(self, problem: str, remedy: str) -> InputError:
        return InputError(problem, file=self.file, remedy=remedy)
