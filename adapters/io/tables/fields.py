"""A table from records with named fields, as JSON and KML have."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

from adapters.errors import InputError
from adapters.io import limits
from adapters.io.cells.vocabulary import LAT, LON, X, Y
from adapters.io.records import Cell, Grid

Record = dict[str, Cell]


def record_grid(records: Iterable[Record], file: str, notes: Sequence[str]) -> Grid:
    """A column for each field that any record has. The records are rows 1, 2 and so on."""
    headers: dict[str, None] = {}
    filled: dict[int, Record] = {}
    for number, record in enumerate(records, 1):
        if any(cell != "" for cell in record.values()):
            filled[number] = record
            headers.update(dict.fromkeys(record))
            limits.check(number, limits.ROWS, "rows", file)
            limits.check(len(headers), limits.COLUMNS, "columns", file)
    if not filled:
        raise InputError("there are no records", file=file, remedy="Add some places.")
    limits.check(len(filled) * len(headers), limits.CELLS, "cells", file)
    cells: list[Sequence[Cell]] = [list(headers)]
    cells += ([record.get(header, "") for header in headers] for record in filled.values())
    return Grid(file=file, cells=cells, rows=[0, *filled], notes=list(notes))


def with_point(fields: dict[str, Any], lat: Any, lon: Any) -> dict[str, Any]:
    """A map's point is the place. Fields often repeat it, and stay behind when it is moved."""
    return {k: v for k, v in fields.items() if not _is_coordinate(k)} | {"lat": lat, "lon": lon}


@lru_cache(maxsize=1024)
def _is_coordinate(header: str) -> bool:
    return any(column.is_named_by(header) for column in (LAT, LON, X, Y))
