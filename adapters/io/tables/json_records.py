"""JSON as a table: a list of records, alone or inside an object, with a column for each field."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator
from typing import Any

from adapters.errors import InputError
from adapters.io import limits
from adapters.io.cells.columns import Column
from adapters.io.records import Cell, Grid, listed, quoted
from adapters.io.tables.fields import Record, record_grid, with_point
from adapters.io.text import Text

_START = re.compile(r'\s*(?:\{\s*"|\[\s*(?:[\[{]|\]\s*$))')
_ASIDE = re.compile(r"(?m)^[ \t]*(?:```\w*|//.*)$")  # a Markdown fence, or a line of comment
_HALF_A_CHARACTER = re.compile("[\ud800-\udfff]")
_LARGEST_WHOLE = 2**63
_REMEDY = 'Give one list of records, such as [{"name": "A", "lat": 60.1, "lon": 10.2}, ...].'
_BINDING = Column(
    "depot",
    "depots|warehouse|=start|=end|=origin|=destination|=home|vehicle|vehicles|vans|trucks|drivers|"
    "salesmen|capacity|shift|window|max distance|max duration|max stops|max km|max minutes",
)


def is_json(text: str) -> bool:
    return _START.match(_ASIDE.sub("", text[:20_000])) is not None


def split_json(content: Text, file: str) -> Grid:
    """Records are numbered from 1. A list of lists is the table's rows as they stand."""
    limits.check(content.text.count(","), limits.CELLS // 10, "values in JSON", file)
    try:
        items = _items(_parsed(_ASIDE.sub("", content.text), file), file)
        if not all(isinstance(item, list) for item in items):
            records = (_record(item, number, file) for number, item in enumerate(items, 1))
            return record_grid(records, file, content.notes)
        rows = {number: list(map(_cell, item)) for number, item in enumerate(items, 1) if item}
    except RecursionError:
        raise InputError("the JSON is nested too deeply", file=file, remedy=_REMEDY) from None
    if not rows:
        raise InputError("the JSON has no records", file=file, remedy=_REMEDY)
    width = max(map(len, rows.values()))
    limits.check(width, limits.COLUMNS, "columns", file)
    limits.check(width * len(rows), limits.CELLS, "cells", file)
    return Grid(file=file, cells=[*rows.values()], rows=[*rows], notes=list(content.notes))


def _parsed(text: str, file: str) -> Any:
    """JSON Lines, with a record on each line, are a list too."""
    try:
        try:
            return json.loads(text, strict=False)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return json.loads("[" + re.sub(r"\}(?=\s*\n\s*\{)", "},", text) + "]", strict=False)
    except ValueError as error:
        raise InputError(
            f"this is not valid JSON ({getattr(error, 'msg', 'a number is too long')})",
            file=file,
            line=getattr(error, "lineno", None),
            remedy="Correct it, and check that the file is not cut short.",
        ) from None


def _items(data: Any, file: str) -> list[Any]:
    if isinstance(data, list):
        return data
    if "vehicles" in data and ("jobs" in data or "shipments" in data):
        remedy = "tourwright fleet reads it, with its vehicles and their limits."
        raise InputError("this is a problem in VROOM's JSON", file=file, remedy=remedy)
    fields = dict(_leaves(data))
    lists = [key for key, value in fields.items() if _is_table(value)]
    if len(lists) != 1:
        names = listed([quoted(key) for key in lists])
        problem = f"has several lists of records: {names}" if lists else "has no list of records"
        raise InputError(f"the JSON {problem}", file=file, remedy=_REMEDY)
    for key, value in fields.items():
        if key not in lists and _cell(value) != "" and _binds(key, data):
            raise InputError(
                f"{quoted(key)} stands outside the list {quoted(lists[0])}, and would not be read",
                file=file,
                remedy="Move it into the list, as a record or as a field of each; or remove it.",
            )
    return list(fields[lists[0]])


def _binds(key: str, data: dict[str, Any]) -> bool:
    """Whether the field is, or is part of, a place or a limit."""
    return bool(_BINDING.match(key)) or any(
        key.startswith(f"{outer}_") and _BINDING.match(outer) for outer in data
    )


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict | list)


def _record(item: Any, number: int, file: str) -> Record:
    if item is None:
        return {}
    if not isinstance(item, dict):
        raise InputError(
            "this item of the list is no record", file=file, row=number, remedy=_REMEDY
        )
    leaves = list(_leaves(_of_feature(item) if item.get("type") == "Feature" else item))
    record = {_text(key): _cell(value) for key, value in leaves}
    if len(record) < len(leaves):
        problem = "a field has the same name as one inside another"
        raise InputError(problem, file=file, row=number, remedy="Rename one of them.")
    return record


def _of_feature(feature: dict[str, Any]) -> dict[str, Any]:
    """GeoJSON's properties and point. Any other shape is no place."""
    properties = feature.get("properties")
    record = {"id": feature["id"]} if "id" in feature else {}
    record |= properties if isinstance(properties, dict) else {}
    point = _point(feature.get("geometry"))
    return with_point(record, point.get("lat"), point.get("lon"))


def _point(shape: Any) -> dict[str, Any]:
    """The latitude and longitude, if this is a GeoJSON point."""
    is_point = isinstance(shape, dict) and shape.get("type") == "Point"
    pair = shape.get("coordinates") if is_point else None
    return {"lat": pair[1], "lon": pair[0]} if isinstance(pair, list) and len(pair) > 1 else {}


def _leaves(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """{"pickup": {"lat": 1}} has the field pickup_lat."""
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _leaves(_point(value) or value, f"{prefix}{key}_")
        else:
            yield f"{prefix}{key}", value


def _cell(value: Any) -> Cell:
    if value is None or value == [] or (isinstance(value, float) and not math.isfinite(value)):
        return ""
    if isinstance(value, float) or (isinstance(value, int) and abs(value) < _LARGEST_WHOLE):
        return value
    if isinstance(value, list) and all(isinstance(each, str) for each in value):
        value = ", ".join(value)
    return _text(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))


def _text(text: str) -> str:
    """An escape may stand for half of a character, which no output could hold."""
    return (text if text.isascii() else _HALF_A_CHARACTER.sub("\ufffd", text)).strip()
