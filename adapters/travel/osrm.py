"""Travel by an OSRM server."""

from __future__ import annotations

from collections.abc import Callable
from itertools import product
from typing import Any, TypeVar

import numpy as np

from adapters.io.records import Floats
from adapters.io.table import Table
from adapters.travel.options import TravelOptions
from adapters.travel.osrm_client import OsrmClient, ServerError, TooBig
from adapters.travel.roads import RoadTravel, Shapes

_Result = TypeVar("_Result")
_DEFAULT_TABLE_SIZE = 100
_MALFORMED = (KeyError, IndexError, TypeError, ValueError)


class OsrmTravel(RoadTravel):
    def __init__(self, options: TravelOptions, url: str) -> None:
        super().__init__(options)
        self._client = OsrmClient(url)
        self._block = _DEFAULT_TABLE_SIZE

    @property
    def notes(self) -> list[str]:
        return [
            f"The fastest ways, by the OSRM server at {self._client.address} "
            "(© OpenStreetMap contributors)."
        ]

    def _before_sending(self, table: Table, private: str) -> list[str]:
        address = self._client.address
        if not self._client.is_public:
            return []
        if not self.options.roads_private:
            raise table.error(
                f"these are {private}, and {address} may be a public server; nothing was sent",
                remedy="Give --roads a street map or a server of your own. If this one is, or you "
                "may trust it with them, add --roads-private.",
            )
        return [f"The positions of {private} were sent to {address}."]

    def _in_blocks(self, work: Callable[[int], _Result]) -> _Result:
        """Calls `work` with the most places a side, and with fewer if the server refuses."""
        while True:
            try:
                return work(self._block)
            except TooBig:
                if self._block == 1:
                    raise
                self._block //= 2
            except ServerError:
                raise
            except _MALFORMED as error:
                raise self._client.error(f"leaves out part of its answer ({error})") from None

    def _table(self, coordinates: Floats, rows: range, columns: range) -> dict[str, Any]:
        sides = {}
        places = list(rows)
        if rows != columns or len(rows) == 1:  # a table needs two coordinates
            places += columns
            numbers = list(map(str, range(len(places))))
            sides["sources"] = ";".join(numbers[: len(rows)])
            sides["destinations"] = ";".join(numbers[len(rows) :])
        return self._client.ask(
            "table", coordinates[places], annotations="duration,distance", **sides
        )

    def _snap_km(self, coordinates: Floats) -> Floats:
        def snap(size: int) -> Floats:
            metres = [
                point.get("distance", 0)
                for rows in _blocks(len(coordinates), size)
                for point in self._table(coordinates, rows, rows[:1])["sources"]
            ]
            return np.asarray(np.array(metres, float).reshape(len(coordinates)) / 1000)

        return self._in_blocks(snap)

    def _measure(self, coordinates: Floats, warnings: list[str]) -> tuple[Floats, Shapes]:
        def fill(size: int) -> Floats:
            tables = np.empty((2, len(coordinates), len(coordinates)))
            for rows, columns in product(_blocks(len(coordinates), size), repeat=2):
                answer = self._table(coordinates, rows, columns)
                block = np.array([answer["distances"], answer["durations"]], float)
                block = block.reshape(2, len(rows), len(columns))
                block[:, np.isnan(block).any(axis=0)] = np.inf  # null: there is no route
                # Between two places on one stretch of road, OSRM can give a little below 0.
                tables[:, rows.start : rows.stop, columns.start : columns.stop] = block.clip(0)
            tables[0] /= 1000
            tables[1] /= 60
            return tables

        def shapes(visits: list[int]) -> list[Floats | None]:
            try:
                return self._in_blocks(lambda size: self._lines(coordinates[visits], size))
            except ServerError as error:
                warning = f"Legs are drawn straight, as {error.problem}."
                warnings.extend({warning}.difference(warnings))
                return [None] * (len(visits) - 1)

        return self._in_blocks(fill), shapes

    def _lines(self, route: Floats, size: int) -> list[Floats | None]:
        lines: list[Floats | None] = []
        for legs in _blocks(len(route) - 1, size):
            answer = self._client.ask(
                "route",
                route[legs.start : legs.stop + 1],
                steps="true",
                overview="false",
                geometries="geojson",
                continue_straight="false",  # as in a table, a vehicle may turn round at a stop
            )
            for _, leg in zip(legs, answer["routes"][0]["legs"], strict=True):
                points = np.vstack([step["geometry"]["coordinates"] for step in leg["steps"]])
                lines.append(points[np.append(True, np.diff(points, axis=0).any(axis=1))])
        return lines


def _blocks(count: int, size: int) -> list[range]:
    return [range(first, min(first + size, count)) for first in range(0, count, size)]
