"""A plan as a DataFrame that joins with the user's own: each value has the type that it came with.

Values from a DataFrame get their type back. Those from a file get the one that pandas would read.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from adapters.io.intake import InputTypes
from adapters.io.records import cell_text
from adapters.report import columns, timetable
from adapters.report.plan_data import PlanData, Values

# A zero or a plus in front marks a code, such as 007 or a telephone number.
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,19}")
_DECIMAL = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?([eE][-+]?[0-9]{1,2})?")
_PUPILS = ("board", "alight")
#: How the fields start that carry the columns of a sheet other than the places'.
_CARRIED = re.compile("^(street|pupil|group|bus)_")


def to_frame(plan: PlanData) -> pd.DataFrame:
    types, places = plan.input_types, plan.places
    visits = np.concatenate([np.empty(0, np.intp), *(route.visits for route in plan.routes)])
    # The ids and the user's columns are filled in below, for each place and not for each visit.
    ours = replace(plan, places=replace(places, ids=[""] * len(places), columns={}))
    table: dict[str, Any] = columns.joined(columns.table_blocks(ours))
    labels = [_Labels(types, *key) for key in types.labels]
    of_vehicles = [each for each in labels if each.sheet in types.vehicle_sheets]
    of_places = [each for each in labels if each not in of_vehicles]

    ids, source = _typed(list(map(str, columns.take(places.ids))), of_places, of_vehicles)
    table["id"] = _fitted(ids, visits, source and source.dtype)
    if table["id"].dtype == object and set(map(type, table["id"])) == {str, float}:
        table["id"] = table["id"].astype("category")  # or pandas refuses to join it with floats
    others = [each for each in of_places if each is not source]
    table |= _vehicles(plan, of_vehicles or others)
    for key in table.keys() & _PUPILS:
        pupils = iter(_typed([id_ for ids in table[key] for id_ in ids], of_places)[0])
        table[key] = [[next(pupils) for _ in ids] for ids in table[key]]
    for key in filter(timetable.CLOCK_FIELD.fullmatch, table):
        if any(isinstance(cell, str) for cell in table[key]):
            table[key] = _times(table[key], table.get("day", 1), types)
    for key in filter(_CARRIED.match, list(table)):
        table[key] = _own(_field(plan, key), np.arange(len(visits)), _CARRIED.sub("", key), types)
    for header, cells in places.columns.items():
        table[columns.unused_header(str(header), table)] = _own(cells, visits, str(header), types)
    return pd.DataFrame({key: _as_array(cells) for key, cells in table.items()})


def _vehicles(plan: PlanData, labels: Sequence[_Labels]) -> dict[str, Any]:
    """With several days, a route's name has two parts, which also get a column each."""
    routes = np.repeat(np.arange(len(plan.routes)), [len(route.visits) for route in plan.routes])

    def column(names: list[str]) -> pd.Series[Any]:
        values, source = _typed(names, labels)
        return _fitted(values, routes, source and source.dtype)

    found: dict[str, Any] = {"vehicle": column([str(route.vehicle) for route in plan.routes])}
    if any("day" in route.extra for route in plan.routes):
        found["day"] = np.array([route.extra["day"] for route in plan.routes])[routes]
        found["vehicle_id"] = column([route.vehicle.partition(", ")[2] for route in plan.routes])
    return found


def _times(clocks: list[str | None], days: Any, types: InputTypes) -> pd.Index[Any]:
    """Timestamps if the input's hours have a date, so that the two compare."""
    seconds = np.array([timetable.seconds_in(cell) if cell else np.nan for cell in clocks])
    if types.date is None:
        return pd.to_timedelta(seconds, unit="s")
    since_first_day = pd.to_timedelta(seconds + (days - 1) * timetable.DAY, unit="s")
    # A plan does not know when the clocks change. An hour that comes twice is taken as the first.
    is_first = np.ones(len(clocks), bool)
    times = pd.DatetimeIndex(pd.Timestamp(types.date) + since_first_day)
    return times.tz_localize(types.zone, ambiguous=is_first, nonexistent="shift_forward")


def _as_array(cells: Any) -> Any:
    """Numpy converts a list of numbers several times as fast as pandas does."""
    kinds = set(map(type, cells)) if isinstance(cells, list) else set()
    if float in kinds and kinds <= {float, type(None)}:
        return np.array(cells, dtype=float)
    with suppress(OverflowError):
        return np.array(cells, dtype=np.int64) if kinds == {int} else cells
    return cells


def _field(plan: PlanData, key: str) -> list[Any]:
    cells = (route.fields.get(key, [None] * len(route.visits)) for route in plan.routes)
    return list(chain.from_iterable(cells))


class _Labels:
    """The value that each text in one column of the input stands for."""

    def __init__(self, types: InputTypes, sheet: str | None, header: str) -> None:
        column = types.labels[sheet, header]
        self.sheet, self.dtype = sheet, column.dtype
        # For integers both give the same text, and `str` is faster.
        to_text: Any = str if str(column.dtype) == "int64" else cell_text
        cells: dict[str, Any] = dict(zip(map(to_text, column.cells), column.cells, strict=True))
        cells.pop("", None)
        texts = [text for text, cell in cells.items() if isinstance(cell, str)]
        if column.dtype is None and all(map(_WHOLE.fullmatch, texts)):
            cells.update(zip(texts, map(int, texts), strict=True))
        elif column.dtype is None and all(map(_is_a_float, texts)):
            cells.update(zip(texts, map(float, texts), strict=True))
        elif originals := types.originals.get(header):
            cells = {text: originals.get(cell, cell) for text, cell in cells.items()}
        self.values = cells


def _is_a_float(text: str) -> bool:
    """The ids 1.1 and 1.10 must not become one."""
    return bool(_DECIMAL.fullmatch(text)) and text.removesuffix(".0") == cell_text(float(text))


def _typed(
    texts: list[str], labels: Sequence[_Labels], last_resort: Sequence[_Labels] = ()
) -> tuple[list[Any], _Labels | None]:
    """The values, and the column that most of them are from.

    A plan's ids may be from several sheets. Any that are from none, we have made up or counted.
    """
    wanted = set(texts)
    shared = {each: len(wanted.intersection(each.values)) for each in labels}
    ranked = sorted(filter(shared.get, labels), key=lambda each: (-shared[each], len(each.values)))
    main = ranked[0] if ranked and 2 * shared[ranked[0]] >= len(wanted) else None
    if main is not None and shared[main] == len(wanted):
        values = list(map(main.values.get, texts))
        return values if main.dtype is not None else list(map(_whole, values)), main
    rising = [*last_resort, *reversed(ranked)]
    known = {text: value for each in rising for text, value in each.values.items()}
    known.update((text, int(text)) for text in wanted - known.keys() if _WHOLE.fullmatch(text))
    # Beside a depot's text, pandas joins 7 with 7.0, but refuses to join 7.0 with anything.
    return [_whole(known.get(text, text)) for text in texts], main


def _whole(value: Any) -> Any:
    return int(value) if type(value) is float and value.is_integer() else value


def _own(cells: Values, rows: Any, header: str, types: InputTypes) -> pd.Series[Any]:
    """These rows of one of the user's other columns."""
    values = _own_values(cells, types)
    if originals := types.originals.get(header):
        values = [originals.get(cell, cell) for cell in values]
    return _fitted(values, rows, types.dtypes.get(header))


def _own_values(cells: Values, types: InputTypes) -> list[Any]:
    """With None for a blank, and with numbers where a file has only numbers in the column."""
    values = [None if isinstance(cell, str) and not cell else cell for cell in cells]
    texts = {cell for cell in values if isinstance(cell, str)}
    if types.dtypes or not texts:
        return values
    if all(map(_WHOLE.fullmatch, texts)):
        return [int(cell) if isinstance(cell, str) else cell for cell in values]
    if not types.may_have_decimal_comma and all(map(_DECIMAL.fullmatch, texts)):
        return [float(cell) if isinstance(cell, str) else cell for cell in values]
    return values


def _fitted(values: list[Any], rows: Any, dtype: Any) -> pd.Series[Any]:
    """The values in these rows, in `dtype` or a form of it for blanks, if that changes none."""
    array = _as_array(values)
    if isinstance(array, np.ndarray) and (dtype is None or str(dtype) == str(array.dtype)):
        return pd.Series(array[rows])
    exact = pd.Series(values, dtype=object).take(rows).reset_index(drop=True)
    is_filled = exact.notna()
    kind = pd.api.types.infer_dtype(exact[is_filled])
    options = [] if dtype is None else [dtype]
    if isinstance(dtype, pd.CategoricalDtype) and not exact[is_filled].isin(dtype.categories).all():
        options = []
    if not is_filled.all():
        options += {"integer": ["Int64"], "boolean": ["boolean"]}.get(kind, [])
    for option in options:
        with suppress(TypeError, ValueError, OverflowError):
            cast: pd.Series[Any] = exact.astype(option)
            is_same = cast[is_filled].astype(object).equals(exact[is_filled])
            if is_same and cast.notna().equals(is_filled):
                return cast
    return pd.Series(exact.tolist(), dtype=None if len(exact) else object)
