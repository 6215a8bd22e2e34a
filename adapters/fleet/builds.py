"""Each vehicle's height, weight and speed, and the travel that follows from them."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

import routing
from adapters.domain.multisheet import timing
from adapters.fleet.brackets import Units, refuse_unknown_unit
from adapters.fleet.fields import refuse_other_meaning
from adapters.fleet.vehicle_fields import GROSS_WEIGHT, HEIGHT, SPEED
from adapters.io import intake
from adapters.io.cells.columns import Column, words
from adapters.io.cells.numerals import is_number
from adapters.io.cells.units import unit_in
from adapters.io.records import Floats, listed, quoted
from adapters.io.tables.quantities import amounts
from adapters.io.tables.rule_columns import refuse_column
from adapters.io.tables.table import Table
from adapters.travel.base import Build, Legs, Travel
from adapters.travel.maps.measures import KMH, METRES, TONNES, amount
from adapters.travel.options import DEFAULT_KMH
from adapters.travel.own_tables import TableTravel
from routing.core import Matrix

MOST_BUILDS = 20  # each has a street graph and tables of its own


class _Figure(NamedTuple):
    column: Column
    units: Mapping[str, float]
    #: Outside this range, a figure must be in another unit than it was read in.
    least: float
    most: float
    unit: str
    other_unit: str
    #: Further words that its header may have in brackets.
    harmless: str = ""

    def unit_in(self, header: str) -> str:
        return next((word for word in reversed(words(header)) if word in self.units), "")

    @property
    def in_brackets(self) -> Units:
        def size(header: str) -> float | None:
            return self.units[unit] if (unit := self.unit_in(header)) else None

        return Units((self.unit, self.other_unit), size, self.harmless)


# Whichever ton is meant, a tonne is about as much, or more.
_TONNES = {
    **{unit: size for unit, size in TONNES.items() if unit != "st"},  # it may be stones
    **dict.fromkeys(("ton", "tons"), 1),
    **dict.fromkeys(("kgs", "kilos", "kilograms"), TONNES["kg"]),
    "pounds": TONNES["lb"],
}
_KMH = {**KMH, **dict.fromkeys(("mi", "mile", "miles"), KMH["mph"])}
_FIGURES = {
    "height": _Figure(HEIGHT, METRES, 0.5, 6, "m", "cm"),
    "weight": _Figure(GROSS_WEIGHT, _TONNES, 0, 200, "t", "kg"),
    "speed": _Figure(SPEED, _KMH, 2, 1000, "km/h", "mph", "km kilometres kilometers h hr hour std"),
}


def columns(table: Table, travel: Travel) -> list[int]:
    """Those of sizes that are read. They bind nothing unless vehicles follow roads."""
    return table.find_all((HEIGHT, GROSS_WEIGHT)) if travel.on_roads else []


def read_builds(table: Table, travel: Travel) -> dict[str, Floats]:
    """By field of `Build`, each row's figure, or nan."""
    found = {}
    for key, figure in _FIGURES.items():
        with intake.reading_on():
            index = table.find(figure.column) if travel.on_roads or key == "speed" else None
            if index is None or not table.sample(index):
                continue
            if travel.on_roads and not travel.tells_builds_apart:
                problem = "an OSRM server has one vehicle, and cannot keep each one's own figure"
                refuse_column(table, index, problem, "Give a map with --roads FILE.")
            elif isinstance(travel, TableTravel) and travel.has_durations:
                refuse_column(table, index, "your own durations hold at any speed")
            else:
                refuse_other_meaning(table, figure.column)
                found[key] = _figures(table, index, figure)
    return found


def _figures(table: Table, index: int, figure: _Figure) -> Floats:
    header, cells = words(table.headers[index]), list(table.columns[index])
    stated = figure.unit_in(table.headers[index])
    if "%" in table.headers[index] or (
        figure.column is SPEED and unit_in(table.headers[index], ("m", "ft", "s", "min"))
    ):
        remedy = f'Convert it, and end the header with "({figure.unit})".'
        raise table.error("this unit is not read", column=index, remedy=remedy)
    if refuse_unknown_unit(table, index, figure.column, figure.in_brackets):
        return np.full(len(table), math.nan)
    sizes = [figure.units[stated]] * len(table)
    for at, cell in enumerate(cells):  # as "7.5 t" or 12'6"
        if isinstance(cell, str) and not is_number(cell) and (own := amount(cell, figure.units)):
            cells[at], sizes[at] = own, 1
    values = amounts(table.with_cells(index, cells), index, math.nan) * sizes
    least = 0 if stated or header[-1] == "h" else figure.least
    for at in np.flatnonzero((values <= least) | (values > figure.most))[:1].tolist():
        raise table.error(
            f"{quoted(table.columns[index][at])} is not likely to be in {stated or figure.unit}",
            at=at,
            column=index,
            remedy=f'Correct it, or end the header with its unit, as "({figure.unit})" or '
            f'"({figure.other_unit})".',
        )
    return values


def expect(travel: Travel, fleets: Sequence[Table]) -> None:
    """Tells a map of every build that a vehicle may have, with its depot's figures as defaults."""
    if not travel.tells_builds_apart:
        return
    sheets = []
    for table in fleets:
        figures = read_builds(table, travel)
        rows = (
            {k: float(v[at]) for k, v in figures.items() if v[at] > 0} for at in range(len(table))
        )
        sheets.append(list({Build(**row): row for row in rows}.values())[: MOST_BUILDS + 1])
    builds = list(dict.fromkeys(Build(**rows[0] | rows[-1]) for rows in product(*sheets)))
    if len(builds) > MOST_BUILDS:
        raise fleets[-1].error(
            f"the vehicles have over {MOST_BUILDS} combinations of height, weight and speed",
            remedy="Round the figures of similar vehicles to the same ones.",
        )
    travel.expect(builds or [Build()])


def take_build(row: dict[str, Any]) -> Build:
    """Takes it out of a row's keywords."""
    return Build(*(row.pop(key, None) for key in Build._fields))


class Ways:
    """The travel of each build. Those whose ways are the same share one `routing.Profile`."""

    def __init__(
        self,
        travel: Travel,
        called: Mapping[Build, Sequence[str]],
        measure: Callable[[Travel], Legs],
        *,
        by_length: bool,
    ) -> None:
        """`called` are each build's vehicles. With `by_length`, even the fastest ways cost km."""
        self._travel = travel
        self._legs: dict[Build, Legs] = {}
        self._profiles: dict[Legs, routing.Profile | None] = {}
        for build in called:
            if self._legs and not travel.tells_builds_apart:
                self._legs[build] = self.usual
                continue
            legs = measure(travel.of_build(build))
            if by_length and legs.unit == "min":
                legs = replace(legs, costs=Matrix(legs.matrices()[0]), unit="km")
            legs = next((each for each in self._profiles if _are_alike(each, legs)), legs)
            if not self._profiles:
                self._profiles[legs] = None
            elif legs not in self._profiles:
                costs, times, _ = timing(travel, legs)
                self._profiles[legs] = routing.Profile(costs, times=times)
            self._legs[build] = legs
        self.warnings = list(self.usual.warnings)
        if len(self._profiles) > 1:
            self.warnings = [
                f"For {listed([quoted(name) for name in called[build]], 3)}: {warning}"
                for build, legs in self._legs.items()
                for warning in legs.warnings
            ]

    @property
    def usual(self) -> Legs:
        """Those of the first build, which are the fleet's."""
        return next(iter(self._profiles))

    def legs_of(self, build: Build) -> Legs:
        return self._legs[build]

    def keywords(self, build: Build) -> dict[str, Any]:
        """Of `routing.Vehicle`."""
        return {"profile": self._profiles[self._legs[build]], "speed": self._pace(build)}

    def least_seconds(self, origins: Any, destinations: Any) -> float:
        """That any vehicle takes for any of these legs."""
        return min(
            60 * float(legs.minutes(origins, destinations).min()) / self._pace(build)
            for build, legs in self._legs.items()
        )

    def _pace(self, build: Build) -> float:
        if build.speed is None or self._travel.tells_builds_apart:
            return 1.0
        return build.speed / (self._travel.options.speed or DEFAULT_KMH)


def _are_alike(one: Legs, other: Legs) -> bool:
    pairs = zip(one.matrices(), other.matrices(), strict=True)
    return all(np.allclose(a, b, rtol=1e-12, atol=1e-9) for a, b in pairs)
