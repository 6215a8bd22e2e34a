"""Tells VROOM's JSON from any other input."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Mapping
from typing import Any

from adapters.errors import InputError
from adapters.io.records import extension_of, file_name, quoted
from adapters.io.tables.sheets import peek_text

_TASKS = ("jobs", "shipments")
_OWN_KEYS = {"location", "location_index", "start", "start_index", "end", "end_index"}


def problem_in(source: object) -> Mapping[str, Any] | None:
    """The problem in a file or a dict, or None if that is something else."""
    if isinstance(source, Mapping):
        return source if _is_problem(source) else None
    text = peek_text(source)
    if text.lstrip()[:1] != "{" or not any(f'"{key}"' in text for key in _TASKS):
        return None
    repeated: list[str] = []

    def record(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(keys := dict(pairs)) < len(pairs):
            repeated.append(Counter(key for key, _ in pairs).most_common(1)[0][0])
        return keys

    file = file_name(source)
    try:
        data = json.loads(text, object_pairs_hook=record)
    except json.JSONDecodeError as error:
        problem = f"this is not complete JSON ({error.msg})"
        raise InputError(problem, file=file, line=error.lineno) from error
    except (RecursionError, ValueError) as error:
        raise InputError(
            "this JSON is nested too deeply, or has a huge number", file=file
        ) from error
    if not _is_problem(data):
        return None
    if repeated:
        problem = f"an object has the key {quoted(repeated[0])} twice"
        raise InputError(problem, file=file, remedy="Keep one of them.")
    return dict(data)


def is_problem(file: str) -> bool:
    try:
        return extension_of(file) == ".json" and problem_in(file) is not None
    except InputError:
        return True  # it has VROOM's keys, so `fleet` can best say what is wrong


def _is_problem(data: Mapping[Any, Any]) -> bool:
    """Tables of records may be called jobs and vehicles too, but give their places otherwise."""
    if "depots" in data or not any(isinstance(data.get(key), list) for key in _TASKS):
        return False
    lists = (data[key] for key in (*_TASKS, "vehicles") if isinstance(data.get(key), list))
    records = [each for records in lists for each in records if isinstance(each, Mapping)]
    places = (each[key] for each in records for key in _OWN_KEYS & each.keys())
    is_placed = any(isinstance(place, list | tuple | int) for place in places)
    return is_placed or not records or "matrices" in data or "matrix" in data
